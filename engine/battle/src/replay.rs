//! Replays: a match in one file, with what it takes to play it again and check it.

use std::path::Path;

use esilwars_text::{FileError, Kind, printable};
use serde::{Deserialize, Serialize};

use crate::engine::check_placement;
use crate::running_score::RunningScore;
use crate::{
    Address, Death, Engine, Flow, Match, MatchResult, Observer, Round, Rules, SetupError, Step,
    Tick, Warrior, WarriorId,
};

const FORMAT: &str = "esilwars-replay";
const VERSION: u32 = 3;
const MAX_FILE_BYTES: u64 = 32 << 20;

/// An observer that digests one round's course: each instruction's tick, warrior and address, and
/// each byte that it writes. The order of writes within an instruction does not count.
#[derive(Clone, Debug, Default)]
pub struct Recorder {
    digest: u64,
    writes: u64,
}

/// SplitMix64's finaliser, over `state` and one more word.
fn mix(state: u64, word: u64) -> u64 {
    let mut value = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
    value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

impl Recorder {
    /// For a round at tick 0, whose arena starts the digest.
    pub fn new(round: &Round) -> Self {
        Recorder {
            digest: round
                .arena()
                .iter()
                .fold(0, |digest, &byte| mix(digest, byte.into())),
            writes: 0,
        }
    }

    fn finish(&self) -> String {
        format!("{:016x}", self.digest)
    }
}

impl Observer for Recorder {
    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        for (offset, &byte) in bytes.iter().enumerate() {
            self.writes = self
                .writes
                .wrapping_add(mix(address.plus(offset).0 << 8, byte.into()));
        }
    }

    fn after(&mut self, step: &Step, _: Option<&Death>, _: &mut Round) -> Flow {
        let words = [
            step.tick.0,
            step.warrior.0 as u64,
            step.address.0,
            std::mem::take(&mut self.writes),
        ];
        self.digest = words.into_iter().fold(self.digest, mix);
        Flow::Continue
    }
}

/// A digest of all that is recorded of a warrior, and of its place in the lineup.
fn warrior_digest((index, warrior): (usize, &Warrior)) -> String {
    let text = serde_json::to_vec(warrior).expect("a warrior has only strings for keys");
    let start = mix(0, index as u64);
    let digest = text.into_iter().map(u64::from).fold(start, mix);
    format!("{digest:016x}")
}

fn warrior_digests(warriors: &[Warrior]) -> Vec<String> {
    warriors.iter().enumerate().map(warrior_digest).collect()
}

/// A recorded match.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Replay {
    format: String,
    version: u32,
    pub rules: Rules,
    pub warriors: Vec<Warrior>,
    pub result: MatchResult,
    /// One for each round, in hex.
    pub digests: Vec<String>,
    /// One for each warrior, from version 2 on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    warrior_digests: Vec<String>,
    #[serde(skip)]
    score: RunningScore,
}

/// Why a replay cannot be made, opened or confirmed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(
        "{}: not an esilwars replay, or a damaged one: {}",
        printable(file),
        printable(cause)
    )]
    Damaged { file: String, cause: String },
    #[error(
        "{}: the replay is of version {version}, and this esilwars reads up to {VERSION}; a newer esilwars is needed",
        printable(file)
    )]
    Newer { file: String, version: u64 },
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error("round {0} was modified, so it cannot be recorded as a replay")]
    Modified(usize),
    /// Rounds are numbered from 1.
    #[error("round {round} differs from the recording: {what}")]
    Differs { round: usize, what: String },
    #[error(
        "warrior {warrior} is not as recorded: `{:.60}` has had its name, player, source or bytes changed",
        printable(name)
    )]
    WarriorChanged { warrior: WarriorId, name: String },
}

impl Replay {
    /// A replay with no round yet. `seed` is the match's, if it has one.
    pub fn new(rules: &Rules, warriors: &[&Warrior], seed: Option<u64>) -> Self {
        let (warriors, result): (Vec<Warrior>, _) = (
            warriors.iter().map(|&warrior| warrior.clone()).collect(),
            MatchResult {
                seed,
                ..MatchResult::default()
            },
        );
        Replay {
            format: FORMAT.into(),
            // Older releases can then open all that they can play.
            version: if warriors.iter().any(|one| one.side.is_some()) {
                VERSION
            } else {
                2
            },
            rules: rules.clone(),
            warrior_digests: warrior_digests(&warriors),
            warriors,
            result,
            digests: Vec::new(),
            score: RunningScore::default(),
        }
    }

    /// Adds a finished round that `recorder` watched.
    pub fn push(&mut self, round: &Round, recorder: &Recorder) -> Result<(), ReplayError> {
        if round.is_modified() {
            return Err(ReplayError::Modified(self.digests.len() + 1));
        }
        self.score.push(&mut self.result, round.result().clone());
        self.digests.push(recorder.finish());
        Ok(())
    }

    /// Records a match that has been played, by playing its placements again.
    pub fn record(
        engine: &mut Engine,
        warriors: &[&Warrior],
        played: &MatchResult,
    ) -> Result<Replay, ReplayError> {
        let mut replay = Replay::new(engine.rules(), warriors, played.seed);
        for placement in played.rounds.iter().map(|round| &round.placement) {
            let mut round = engine.start(warriors, placement)?;
            let mut recorder = Recorder::new(&round);
            engine.advance(&mut round, Tick::NEVER, &mut recorder);
            replay.push(&round, &recorder)?;
        }
        Ok(replay)
    }

    /// The warriors as an [`Engine`] takes them.
    pub fn lineup(&self) -> Vec<&Warrior> {
        self.warriors.iter().collect()
    }

    /// Whether [`verify`](Self::verify) covers the warriors' names and sources. Version 1 has no
    /// digest of them.
    pub fn covers_names_and_sources(&self) -> bool {
        self.version > 1
    }

    /// Plays it again, and checks each round's result and course, that the placements are the seed's,
    /// and that the match has all its rounds and the right winner, and that the warriors are unchanged.
    pub fn verify(&self) -> Result<(), ReplayError> {
        let (lineup, rounds) = (self.lineup(), &self.result.rounds);
        let again = Replay::record(
            &mut Engine::new(self.rules.clone()).map_err(SetupError::from)?,
            &lineup,
            &self.result,
        )?;
        let mut seeded = self
            .result
            .seed
            .map(|seed| Match::new(&self.rules, &lineup, seed))
            .transpose()?;
        let differs = |index: usize, what: String| {
            Err(ReplayError::Differs {
                round: index + 1,
                what,
            })
        };
        for (index, (recorded, played)) in rounds.iter().zip(&again.result.rounds).enumerate() {
            if recorded != played {
                let show = |round| serde_json::to_string(round).unwrap_or_default();
                return differs(
                    index,
                    format!(
                        "it plays as {}, and was recorded as {}",
                        show(played),
                        show(recorded)
                    ),
                );
            }
            if self.digests.get(index) != again.digests.get(index) {
                return differs(
                    index,
                    "the result is the same, but not the digest of its course".into(),
                );
            }
            if let Some(seeded) = &mut seeded {
                if seeded.next_placement().as_ref() != Some(&played.placement) {
                    return differs(
                        index,
                        "its placement is not what the seed and the rules give".into(),
                    );
                }
                seeded.record(played.clone());
            }
        }
        if seeded.is_some_and(|mut seeded| seeded.next_placement().is_some()) {
            return differs(
                rounds.len(),
                "it is missing, for the match is not over".into(),
            );
        }
        if self.result.winner != again.result.winner {
            return differs(
                rounds.len().saturating_sub(1),
                "the match ends there with another winner".into(),
            );
        }
        let now = warrior_digests(&self.warriors);
        let is_changed = |&index: &usize| self.warrior_digests.get(index) != now.get(index);
        match (0..now.len()).find(is_changed) {
            Some(index) if self.covers_names_and_sources() => Err(ReplayError::WarriorChanged {
                warrior: WarriorId(index),
                name: self.warriors[index].name.clone(),
            }),
            _ => Ok(()),
        }
    }

    /// Reads a replay of any released version.
    pub fn load(path: &Path) -> Result<Replay, ReplayError> {
        Self::parse(
            &path.display().to_string(),
            &esilwars_text::read_text(path, MAX_FILE_BYTES)?,
        )
    }

    /// Parses the text of a replay, which messages call `file`. Its rounds are sure to start.
    pub fn parse(file: &str, text: &str) -> Result<Replay, ReplayError> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }

        let damaged = |cause: &dyn ToString| ReplayError::Damaged {
            file: file.into(),
            cause: cause.to_string().chars().take(300).collect(),
        };
        let Header { format, version } =
            serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if format != FORMAT || version == 0 {
            return Err(damaged(&format!(
                "its format is `{format}`, version {version}"
            )));
        }
        if version > VERSION.into() {
            return Err(ReplayError::Newer {
                file: file.into(),
                version,
            });
        }
        let replay: Replay = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        replay.rules.check().map_err(|error| damaged(&error))?;
        let (lineup, rounds) = (replay.lineup(), &replay.result.rounds);
        let rules = &replay.rules;
        let most_rounds = rules.rounds.map_or(
            lineup.len() * (rules.wins as usize - 1) + rules.max_timeouts as usize,
            |rounds| rounds as usize,
        );
        if lineup.len() < 2
            || !(1..=most_rounds).contains(&rounds.len())
            || rounds.len() != replay.digests.len()
        {
            return Err(damaged(&format!(
                "it has {} warriors, {} rounds and {} digests",
                lineup.len(),
                rounds.len(),
                replay.digests.len()
            )));
        }
        for (index, round) in rounds.iter().enumerate() {
            let in_round =
                |cause: &dyn std::fmt::Display| damaged(&format!("round {}: {cause}", index + 1));
            check_placement(&replay.rules, &lineup, &round.placement)
                .map_err(|error| in_round(&error))?;
            let mut named = round
                .deaths
                .iter()
                .map(|death| death.warrior)
                .chain(round.winner)
                .chain(replay.result.winner);
            if named.any(|warrior| warrior.0 >= lineup.len()) {
                return Err(in_round(&"it names a warrior that is not there"));
            }
        }
        Ok(replay)
    }

    /// For [`check_output`](esilwars_text::check_output).
    pub const KIND: Kind = Kind {
        name: "a replay",
        has: |head| Kind::has_format(head, FORMAT),
    };

    /// Writes the file whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        esilwars_text::write_whole(path, self.text().as_bytes())
    }

    /// The file's text. Sources are left out if they would make it too large to open.
    pub fn text(&self) -> String {
        let json = |replay: &Replay| {
            serde_json::to_string(replay).expect("a replay has only strings for keys") + "\n"
        };
        let mut text = json(self);
        if text.len() as u64 > MAX_FILE_BYTES {
            let mut lean = self.clone();
            lean.warriors
                .iter_mut()
                .for_each(|warrior| warrior.source = None);
            if lean.covers_names_and_sources() {
                lean.warrior_digests = warrior_digests(&lean.warriors);
            }
            text = json(&lean);
        }
        text
    }
}
