//! Writing the contest as a folder that `esilwars tournament` and the window play.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use esilwars_text::write_whole;

use crate::contest::Entry;
use crate::names;
use crate::settings::Settings;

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

/// Writes a new folder inside `parent`, whole or not at all, and gives its name.
pub fn write(parent: &Path, settings: &Settings, entries: &[Entry]) -> Result<String> {
    let partial = parent.join(".export.tmp");
    let _ = fs::remove_dir_all(&partial);
    fs::create_dir(&partial).context("cannot make a folder")?;
    let mut players = HashMap::new();
    let mut folders = HashSet::from(["tournament.toml".into(), "rules.toml".into()]);
    for Entry { owner, warrior } in entries {
        let (folder, files) = players.entry(owner).or_insert_with(|| {
            (
                partial.join(unique(
                    warrior.player.as_deref().unwrap_or_default(),
                    &mut folders,
                )),
                HashSet::new(),
            )
        });
        fs::create_dir_all(&folder).context("cannot make a folder")?;
        let file = folder.join(format!(
            "{}.{}.asm",
            unique(&warrior.name, files),
            warrior.arch
        ));
        write_whole(
            file,
            warrior
                .source
                .as_ref()
                .map_or(&[], |source| source.text.as_bytes()),
        )?;
    }
    let title = toml::Value::from(settings.title.as_str());
    let plan = format!(
        "version = 2\ntitle = {title}\nformat = \"exact\"\nentrants = [\"*/*.asm\"]\nrules = \"rules.toml\"\n"
    );
    write_whole(partial.join("tournament.toml"), plan.as_bytes())?;
    write_whole(
        partial.join("rules.toml"),
        toml::to_string(&settings.rules)?.as_bytes(),
    )?;
    let mut names = (1..).map(|number| format!("export-{number}"));
    let name = names
        .find(|name| parent.join(name).symlink_metadata().is_err())
        .unwrap_or_default();
    fs::rename(&partial, parent.join(&name)).context("cannot rename the folder")?;
    Ok(name)
}
