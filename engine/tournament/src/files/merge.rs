//! Puts shards together.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::Run;
use super::progress::Progress;
use super::shard::{Contest, ShardFile};
use crate::{Error, Shard};

/// So many missing shards are named.
const MAX_NAMED: usize = 20;

/// The shards of one tournament.
struct Group {
    contest: Contest,
    count: usize,
    files: Vec<(Shard, PathBuf)>,
}

/// The shards' files in a folder, or the file itself.
pub fn shard_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if path.is_file() {
        return Ok(vec![path.into()]);
    }
    let unreadable = |error| Error::refused(path, format!("cannot read: {error}"));
    let mut files = Vec::new();
    for entry in fs::read_dir(path).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
        if name.starts_with("shard-") && name.ends_with(".json") && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

/// Takes the entrants' text out of the shards in a folder. They still merge.
pub fn drop_shard_sources(folder: &Path) -> Result<(), Error> {
    for path in shard_files(folder)?
        .iter()
        .filter(|path| ShardFile::KIND.is_at(path))
    {
        let mut file = ShardFile::read(path)?;
        if file.contest.drop_sources() {
            ShardFile::new(file.shard, file.contest, file.pairs).write(path)?;
        }
    }
    Ok(())
}

impl Group {
    fn check_complete(&self, empty_folders: &[&PathBuf]) -> Result<(), Error> {
        let mut seen = BTreeMap::new();
        for (shard, path) in &self.files {
            if let Some(earlier) = seen.insert(shard.number, path) {
                let cause = format!(
                    "shard {shard} is repeated: {} is that too",
                    earlier.display()
                );
                return Err(Error::refused(path, cause));
            }
        }
        let missing = Vec::from_iter((1..=self.count).filter(|number| !seen.contains_key(number)));
        if missing.is_empty() {
            return Ok(());
        }
        let named = missing.iter().take(MAX_NAMED);
        let mut named = Vec::from_iter(named.map(|number| format!("{number}/{}", self.count)));
        if missing.len() > MAX_NAMED {
            named.push(format!("and {} more", missing.len() - MAX_NAMED));
        }
        let mut cause = format!(
            "this tournament is missing shard {}; `tournament --shard` plays one, or goes on with it",
            named.join(", ")
        );
        for folder in empty_folders.iter().take(MAX_NAMED) {
            cause += &format!("\n  {} holds no finished shard", folder.display());
        }
        Err(Error::refused(&self.files[0].1, cause))
    }
}

impl Run {
    /// The tournament whose shards are in these folders. [Playing](Self::play) it only adds them up.
    /// A shard that is missing, repeated or another tournament's is refused.
    pub fn merge(folders: &[PathBuf], with_sources: bool) -> Result<Run, Error> {
        let (mut groups, mut pairs, mut empty) = (Vec::<Group>::new(), Vec::new(), Vec::new());
        for folder in folders {
            let paths = shard_files(folder)?;
            empty.extend(paths.is_empty().then_some(folder));
            for path in paths {
                let mut file = ShardFile::read(&path)?;
                if !with_sources {
                    file.contest.drop_sources();
                }
                pairs.extend(file.pairs);
                let is_own = |group: &&mut Group| {
                    group.count == file.shard.count
                        && group.contest.difference(&file.contest).is_none()
                };
                match groups.iter_mut().find(is_own) {
                    Some(group) => group.files.push((file.shard, path)),
                    None => groups.push(Group {
                        contest: file.contest,
                        count: file.shard.count,
                        files: vec![(file.shard, path)],
                    }),
                }
            }
        }
        // The tournament with the most shards is taken to be the one that was meant.
        groups.sort_by_key(|group| std::cmp::Reverse(group.files.len()));
        let mut groups = groups.into_iter();
        let Some(main) = groups.next() else {
            let cause = "it holds no finished shard, such as `tournament --exact --shard 1/2 --out FOLDER` writes";
            return Err(Error::refused(
                folders.first().map_or(Path::new("."), |first| first),
                cause,
            ));
        };
        let first = &main.files[0].1;
        if let Some(foreign) = groups.next() {
            let (shard, path) = &foreign.files[0];
            let difference = foreign.contest.difference(&main.contest);
            let difference = difference
                .unwrap_or_else(|| format!("{} shards in all, not {}", shard.count, main.count));
            let cause = format!(
                "shard {shard} is not of the same tournament as {}: it has {difference}",
                first.display()
            );
            return Err(Error::refused(path, cause));
        }
        main.check_complete(&empty)?;
        let mut progress = Progress::default();
        progress.finished.extend(pairs);
        Ok(Run {
            tournament: main
                .contest
                .into_tournament()
                .map_err(|error| error.in_file(first))?,
            hill: None,
            progress,
            progress_path: None,
            drawn_seed: None,
        })
    }
}
