//! From files to something to watch.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use esilwars_battle::{Placement, Replay, Rules, Warrior};
use esilwars_load::{Assembler, assemble_warrior, load_warrior};
use esilwars_odds::fresh_seed;
use esilwars_text::{printable, read_text};

use crate::options::Setup;
use crate::show::Show;
use crate::watched_match::WatchedMatch;

/// The built-in opponent of a warrior that comes alone.
const SPARRING_PARTNER: &str = "dwarf";

/// What a match is part of.
pub(crate) enum Content {
    Demonstration,
    /// Warriors from these files, in order. One alone is followed by the sparring partner.
    Battle(Vec<PathBuf>),
    Replay,
    Tournament(Box<Show>),
}

pub(crate) struct Opened {
    pub content: Content,
    pub watched: WatchedMatch,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Warrior,
    Replay,
    Tournament,
}

impl Kind {
    pub fn of(path: &Path) -> Kind {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let is_json =
            || read_text(path, 32 << 20).is_ok_and(|text| text.trim_start().starts_with('{'));
        match extension.to_str() {
            _ if path.is_dir() => Kind::Tournament,
            Some("toml") => Kind::Tournament,
            Some("replay" | "json") => Kind::Replay,
            Some("asm" | "bin" | "s") => Kind::Warrior,
            _ if is_json() => Kind::Replay,
            _ => Kind::Warrior,
        }
    }
}

pub(crate) fn open(
    paths: &[PathBuf],
    setup: &Setup,
    seed: Option<u64>,
    at: Option<Placement>,
) -> Result<Opened> {
    let mut warnings = Vec::new();
    let whole = paths
        .iter()
        .map(|path| (path, Kind::of(path)))
        .find(|found| found.1 != Kind::Warrior);
    let (content, watched) = match whole {
        Some((path, _)) if paths.len() > 1 => bail!(
            "{}: a replay, folder or tournament file is opened alone",
            printable(&path.to_string_lossy())
        ),
        Some(_) if at.is_some() => {
            bail!("--at places warriors, and a replay or tournament has its own placements")
        }
        Some((path, Kind::Replay)) => {
            let replay = Replay::load(path)?;
            let rules = setup.rules.over(replay.rules.clone())?;
            if rules != replay.rules {
                warnings
                    .push("These are not the replay's own rules, so its result may differ.".into());
            } else if let Err(error) = replay.verify() {
                warnings.push(error.to_string());
            }
            (
                Content::Replay,
                WatchedMatch::recorded(rules, replay.warriors, &replay.result)?,
            )
        }
        Some((path, _)) => {
            let show = Show::open(path, setup, seed, &mut warnings)?;
            let watched = show.watched()?;
            (Content::Tournament(show.into()), watched)
        }
        None => {
            let rules = setup.rules.over(Rules::default())?;
            let seed = seed.unwrap_or_else(fresh_seed);
            let (content, warriors) = match paths {
                [] => (
                    Content::Demonstration,
                    demonstration(
                        &rules,
                        seed,
                        at.as_ref().map_or(2, |at| at.addresses.len().max(2)),
                    )?,
                ),
                _ => (
                    Content::Battle(paths.to_vec()),
                    warriors(paths, setup, &rules, &mut warnings)?,
                ),
            };
            let watched = match at {
                Some(placement) => WatchedMatch::given(rules, warriors, [placement].into(), None)?,
                None => WatchedMatch::seeded(rules, warriors, seed)?,
            };
            (content, watched)
        }
    };
    Ok(Opened {
        content,
        watched,
        warnings,
    })
}

pub(crate) fn warriors(
    paths: &[PathBuf],
    setup: &Setup,
    rules: &Rules,
    warnings: &mut Vec<String>,
) -> Result<Vec<Warrior>> {
    let mut warriors = Vec::new();
    for path in paths {
        let loaded = load_warrior(path, setup.assembler.get(), Some(rules))?;
        warnings.extend(loaded.warnings);
        warriors.push(loaded.warrior);
    }
    if warriors.len() == 1 {
        warriors.extend(
            built_in()?
                .into_iter()
                .find(|warrior| warrior.name == SPARRING_PARTNER),
        );
    }
    Ok(warriors)
}

/// `count` built-in warriors, chosen by `seed`.
pub(crate) fn demonstration(rules: &Rules, mut seed: u64, count: usize) -> Result<Vec<Warrior>> {
    let mut pool = built_in()?;
    pool.retain(|warrior| rules.admit(warrior).is_ok());
    if pool.len() < count {
        bail!(
            "only {} of the built-in warriors fit these rules, and {count} are needed",
            pool.len()
        );
    }
    let mut draw = || {
        let choices = pool.len() as u64;
        let warrior = pool.remove((seed % choices) as usize);
        seed /= choices;
        warrior
    };
    Ok((0..count).map(|_| draw()).collect())
}

pub(crate) fn built_in() -> Result<Vec<Warrior>> {
    let assemble = |&(file, text): &(&str, &str)| {
        Ok(assemble_warrior(Path::new(file), text.into(), Assembler::Builtin)?.warrior)
    };
    esilwars_warriors::ALL.iter().map(assemble).collect()
}
