//! Writing a stage as a folder that `esilwars tournament` and the window play.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use esilwars_battle::Rules;
use esilwars_text::write_whole;
use serde::Serialize;

use crate::standings::Brief;
use crate::{folder, names};

/// All that an export holds.
#[derive(PartialEq)]
pub struct Export {
    pub title: String,
    pub rules: Rules,
    /// With their sources.
    pub entries: Vec<(Brief, String)>,
}

/// Remembers the last export, so that a repeated request writes no second folder.
#[derive(Default)]
pub struct Exporter(Option<(Export, PathBuf)>);

/// `tournament.toml`.
#[derive(Serialize)]
struct Plan<'a> {
    version: u32,
    title: &'a str,
    format: &'a str,
    entrants: [&'a str; 1],
    rules: &'a str,
    /// The names as they were typed, by the path of each file and folder.
    names: BTreeMap<String, &'a str>,
}

/// Adds a number to a name until no file system could take it for one in `taken`.
fn unique(name: &str, taken: &mut HashSet<String>) -> String {
    let name = names::for_file(name);
    let mut candidates = (1..).map(|number| {
        if number == 1 {
            name.clone()
        } else {
            format!("{name}-{number}")
        }
    });
    candidates
        .find(|candidate| taken.insert(candidate.to_lowercase()))
        .unwrap_or_default()
}

impl Exporter {
    /// Writes a folder inside `parent`, whole or not at all.
    pub fn write(&mut self, parent: &Path, export: Export) -> Result<PathBuf> {
        if let Some((last, path)) = &self.0
            && *last == export
            && path.exists()
        {
            return Ok(path.clone());
        }
        let partial = parent.join(".export.tmp");
        let _ = fs::remove_dir_all(&partial);
        fs::create_dir(&partial).context("cannot make a folder")?;
        export.write(&partial)?;
        let path = folder::unused_path(parent, "export");
        fs::rename(&partial, &path).context("cannot rename the folder")?;
        self.0 = Some((export, path.clone()));
        Ok(path)
    }
}

impl Export {
    fn write(&self, root: &Path) -> Result<()> {
        let (mut players, mut names) = (HashMap::new(), BTreeMap::new());
        let mut folders = HashSet::from(["tournament.toml".into(), "rules.toml".into()]);
        for (entry, source) in &self.entries {
            let (folder, files) = players
                .entry(entry.player_id)
                .or_insert_with(|| (unique(&entry.player, &mut folders), HashSet::new()));
            let file = format!("{folder}/{}.{}.asm", unique(&entry.name, files), entry.arch);
            fs::create_dir_all(root.join(&*folder)).context("cannot make a folder")?;
            write_whole(root.join(&file), source.as_bytes())?;
            names.extend([(folder.clone(), &*entry.player), (file, &*entry.name)]);
        }
        let plan = Plan {
            version: 3,
            title: &self.title,
            format: "exact",
            entrants: ["*/*.asm"],
            rules: "rules.toml",
            names,
        };
        write_whole(
            root.join("tournament.toml"),
            toml::to_string(&plan)?.as_bytes(),
        )?;
        write_whole(
            root.join(plan.rules),
            toml::to_string(&self.rules)?.as_bytes(),
        )?;
        Ok(())
    }
}
