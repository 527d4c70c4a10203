//! Entries that come in a zip.

use std::path::Path;

use esilwars_battle::Rules;
use esilwars_load::{
    Download, Loader, MAX_SOURCE_BYTES, PassedOver, Platform, Refusal, is_warrior_file,
    load_content,
};

use crate::{Entrant, Entries, Error, Rejected, Tournament};

impl Entries {
    /// As in a folder, a player's entries are the warrior files at the top of what they handed in.
    pub(super) fn add_zip(
        &mut self,
        path: &Path,
        rules: &Rules,
        loader: Loader,
    ) -> Result<(), Error> {
        let mut download = Download::open(path)?;
        let (platform, submissions, strays) = download.submissions();
        if strays.contains(&"tournament.toml") {
            return Err(Error::refused(
                path,
                "it has a tournament.toml; unpack it, so that those settings are played",
            ));
        }
        self.passed_over.extend(
            strays
                .iter()
                .map(|&file| PassedOver::new(file, "it is no warrior's file")),
        );
        let files = Vec::from_iter(
            submissions
                .iter()
                .flat_map(|one| one.files.iter().map(move |file| (one, file))),
        );
        let (entries, others): (Vec<_>, Vec<_>) = files
            .into_iter()
            .partition(|(_, file)| is_warrior_file(file.name.as_ref()) && !file.name.contains('/'));
        if entries.len() > Tournament::MAX_ENTRANTS {
            let (count, limit) = (entries.len(), Tournament::MAX_ENTRANTS);
            return Err(Error::refused(
                path,
                format!("there are {count} entries, and the limit is {limit}"),
            ));
        }
        for submission in submissions
            .iter()
            .filter(|one| !entries.iter().any(|entry| entry.0.id == one.id))
        {
            self.passed_over.push(PassedOver::new(
                &submission.student,
                "this player has handed in no warrior file",
            ));
        }
        for (_, file) in others
            .iter()
            .filter(|(_, file)| is_warrior_file(file.name.as_ref()))
        {
            self.passed_over.push(PassedOver::new(
                &download.files[file.index],
                "it is in a deeper folder",
            ));
        }
        for (submission, file) in entries {
            let (shown, name) = (download.files[file.index].clone(), Path::new(&file.name));
            let refuse = |cause: String| Refusal::new(&shown, &cause);
            let content = download
                .read(file.index, MAX_SOURCE_BYTES as u64)
                .map_err(refuse);
            let loaded = content.and_then(|content| {
                let content = content.ok_or_else(|| {
                    refuse(format!(
                        "it is larger than the limit of {MAX_SOURCE_BYTES} bytes"
                    ))
                })?;
                let loaded = load_content(name, content, loader, Some(rules));
                let loaded = loaded.map_err(|error| Refusal::of_load(name, &shown, &error))?;
                rules
                    .admit(&loaded.warrior)
                    .map_err(|error| refuse(error.to_string()))
                    .map(|()| loaded)
            });
            match loaded {
                Ok(mut loaded) => {
                    let has_folder = platform != Platform::Plain
                        || shown.ends_with(&format!("{}/{}", submission.student, file.name));
                    loaded.warrior.player = has_folder.then(|| submission.student.clone());
                    self.warnings.extend(loaded.warnings);
                    self.entrants
                        .push(Entrant::new(loaded.warrior, shown, None));
                }
                Err(refusal) => self.rejected.push(Rejected::new(shown, refusal)),
            }
        }
        Ok(())
    }
}
