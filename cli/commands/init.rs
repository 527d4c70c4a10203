//! `esilwars init`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_text::{printable, write_whole};

use crate::output::{Out, count};
use crate::shell;

const STARTER: [(&str, &str); 2] = [
    (
        "melee-rules.toml",
        include_str!("../../tournaments/melee-rules.toml"),
    ),
    (
        "probes/self-inflicted.gbil",
        include_str!("../../tournaments/probes/self-inflicted.gbil"),
    ),
];

/// Write a starter folder: warriors, a tournament file and a probe
#[derive(clap::Args)]
#[command(after_help = "Files that are already there are left as they are.

Example:
  esilwars init contest
  esilwars tournament contest/tournament.toml --out contest/results")]
pub struct Init {
    /// The folder, which is made if it does not exist
    folder: PathBuf,
}

impl Init {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let warriors = esilwars_warriors::ALL
            .iter()
            .map(|&(name, text)| (self.folder.join("warriors").join(name), text));
        let seed = esilwars_odds::fresh_seed().to_string();
        let tournament = include_str!("starter.toml").replace("SEED", &seed);
        let others = STARTER
            .into_iter()
            .chain([("tournament.toml", &*tournament)]);
        let (mut written, mut kept) = (0, Vec::new());
        for (path, text) in
            warriors.chain(others.map(|(name, text)| (self.folder.join(name), text)))
        {
            // A link is the user's too, even one that leads nowhere.
            if path.symlink_metadata().is_ok() {
                kept.push(path);
                continue;
            }
            esilwars_publish::Folder::make(path.parent().unwrap_or(&self.folder))?;
            write_whole(&path, text.as_bytes())?;
            written += 1;
        }
        for path in kept {
            writeln!(
                out,
                "Kept {}, which already exists",
                printable(&path.to_string_lossy())
            )?;
        }
        let duel = "warriors/dwarf.x86-32.asm warriors/imp.x86-32.asm";
        Ok(writeln!(
            out,
            "Wrote {}. Try:
  cd {}
  esilwars battle {duel}
  esilwars battle {duel} --probe probes/self-inflicted.gbil
  esilwars odds {duel}
  esilwars tournament tournament.toml --out results",
            count(written, "file"),
            shell::quote(&self.folder)
        )?)
    }
}
