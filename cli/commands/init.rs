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

const ASSIGNMENT: [(&str, &str); 7] = [
    (
        "assignment.toml",
        include_str!("../../tournaments/assignment/assignment.toml"),
    ),
    (
        "bot.asm",
        include_str!("../../tournaments/assignment/bot.asm"),
    ),
    (
        "field/dwarf.x86-32.asm",
        include_str!("../../tournaments/assignment/field/dwarf.x86-32.asm"),
    ),
    (
        "field/imp.x86-32.asm",
        include_str!("../../tournaments/assignment/field/imp.x86-32.asm"),
    ),
    (
        "field/scanner.x86-32.asm",
        include_str!("../../tournaments/assignment/field/scanner.x86-32.asm"),
    ),
    (
        "field/sweeper.x86-32.asm",
        include_str!("../../tournaments/assignment/field/sweeper.x86-32.asm"),
    ),
    (
        "field/vampire.x86-32.asm",
        include_str!("../../tournaments/assignment/field/vampire.x86-32.asm"),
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
    /// Write an assignment for `grade` instead: its settings, a field, and a warrior to start from
    #[arg(long)]
    assignment: bool,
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
        let files = match self.assignment {
            true => Vec::from(ASSIGNMENT.map(|(name, text)| (self.folder.join(name), text))),
            false => warriors
                .chain(others.map(|(name, text)| (self.folder.join(name), text)))
                .collect(),
        };
        let (mut written, mut kept) = (0, Vec::new());
        for (path, text) in files {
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
        let commands = match self.assignment {
            true => vec!["grade bot.asm --out check".into()],
            false => vec![
                format!("battle {duel}"),
                format!("battle {duel} --probe probes/self-inflicted.gbil"),
                format!("odds {duel}"),
                "tournament tournament.toml --out results".into(),
            ],
        };
        writeln!(
            out,
            "Wrote {}. Try:\n  cd {}",
            count(written, "file"),
            shell::quote(&self.folder)
        )?;
        Ok(commands
            .iter()
            .try_for_each(|command| writeln!(out, "  esilwars {command}"))?)
    }
}
