//! Requests, their limits, and answering them.

use std::num::NonZeroUsize;

use esilwars_battle::{Address, Arch, Engine, Match, Placement, Rules, Warrior};
use esilwars_inspect::EventLog;
use esilwars_load::{Assembler, assemble_warrior};
use esilwars_odds::{OddsQuery, ScoreQuery, Workers};
use esilwars_publish::Results;
use esilwars_text::decode;
use esilwars_tournament::{Outcome, Settings, Tournament};
use serde::{Deserialize, Serialize, Serializer};

use crate::{BattleAnswer, LiftAnswer, OddsAnswer, Refusal, ScoreAnswer};

/// A warrior, as source or as bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WarriorRequest {
    /// A tag, as in file names. Without one, it is as for a file without one.
    pub arch: Option<String>,
    pub source: Option<String>,
    pub hex: Option<String>,
    pub name: Option<String>,
}

/// A question, and the rules to answer it under.
#[derive(Debug, Deserialize)]
pub struct Request {
    /// With the keys of a rules file.
    #[serde(default)]
    pub rules: toml::Table,
    #[serde(flatten)]
    pub question: Question,
}

/// In JSON, `op` names it. Seeds are 0 unless they are given.
#[derive(Debug, Deserialize)]
#[serde(tag = "op", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Question {
    Lift {
        code: String,
        arch: Option<Arch>,
        #[serde(default)]
        at: Address,
    },
    /// A match, or with `at` one round.
    Battle {
        warriors: Vec<WarriorRequest>,
        #[serde(default)]
        seed: u64,
        at: Option<Placement>,
    },
    /// One round's events, for the round player.
    Round {
        warriors: Vec<WarriorRequest>,
        at: Placement,
    },
    Odds {
        warriors: [WarriorRequest; 2],
        samples: Option<u64>,
        #[serde(default)]
        seed: u64,
    },
    Score {
        warrior: WarriorRequest,
        field: Vec<WarriorRequest>,
        samples: Option<u64>,
        #[serde(default)]
        seed: u64,
    },
    /// An exact round-robin.
    Rank { warriors: Vec<WarriorRequest> },
}

/// The answer to the [`Question`] of the same name.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Answer {
    Lift(Box<LiftAnswer>),
    Battle(BattleAnswer),
    Round(EventLog),
    Odds(Box<OddsAnswer>),
    Score(Box<ScoreAnswer>),
    #[serde(serialize_with = "results")]
    Rank(Box<Tournament>, Outcome),
}

fn results<S: Serializer>(
    tournament: &Tournament,
    outcome: &Outcome,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Results::new(tournament, outcome).serialize(serializer)
}

impl WarriorRequest {
    /// Gives the warrior that a file with this content would.
    pub fn load(&self, rules: &Rules) -> Result<Warrior, Refusal> {
        let arch = self
            .arch
            .as_deref()
            .map(str::parse::<Arch>)
            .transpose()
            .map_err(Refusal::new)?;
        let mut warrior = match (&self.source, &self.hex) {
            (Some(source), None) => {
                let file = arch.map_or("source.asm".into(), |arch| format!("source.{arch}.asm"));
                assemble_warrior(file.as_ref(), decode(source.as_bytes()), Assembler::Builtin)?
                    .warrior
            }
            (None, Some(digits)) => {
                let bytes = hex::decode(String::from_iter(digits.split_whitespace()));
                let bytes = bytes.map_err(|error| {
                    Refusal::new(format!("`hex` must be pairs of hex digits: {error}"))
                })?;
                Warrior::new("", arch.unwrap_or_default(), bytes)
            }
            _ => return Err(Refusal::new("a warrior has either `source` or `hex`")),
        };
        warrior.name = self.name.as_deref().unwrap_or("warrior").into();
        rules.admit(&warrior)?;
        Ok(warrior)
    }
}

fn load_all(
    warriors: &[WarriorRequest],
    least: usize,
    most: usize,
    rules: &Rules,
) -> Result<Vec<Warrior>, Refusal> {
    match warriors.len() {
        count if (least..=most).contains(&count) => {
            warriors.iter().map(|one| one.load(rules)).collect()
        }
        count => Err(Refusal::new(format!(
            "this takes {least} to {most} warriors, not {count}"
        ))),
    }
}

/// Answers requests. It keeps its engines, and what they have learnt, while the rules stay the same.
#[derive(Default)]
pub struct Api {
    /// `None` is one for each core.
    pub threads: Option<NonZeroUsize>,
    workers: Option<Workers>,
}

impl Api {
    pub fn answer(&mut self, request: &Request) -> Result<Answer, Refusal> {
        let rules = &Rules::parse("rules", &request.rules.to_string())?;
        let workers = match self
            .workers
            .take()
            .filter(|workers| workers.rules() == rules)
        {
            Some(workers) => workers,
            None => Workers::new(rules, self.threads)?,
        };
        let workers = &*self.workers.insert(workers);
        let lineup = |warriors| load_all(warriors, 2, Rules::MAX_WARRIORS, rules);
        Ok(match &request.question {
            Question::Lift { code, arch, at } => Answer::Lift(
                LiftAnswer::new(code, arch.unwrap_or_default(), rules.cpu, *at)?.into(),
            ),
            Question::Battle { warriors, seed, at } => {
                let warriors = lineup(warriors)?;
                let warriors = Vec::from_iter(&warriors);
                let mut contest = match at {
                    Some(placement) => Match::single(placement.clone()),
                    None => Match::new(rules, &warriors, *seed)?,
                };
                while let Some(placement) = contest.next_placement() {
                    contest.record(
                        workers
                            .with_engine(|engine| engine.play(&warriors, &placement).cloned())?,
                    );
                }
                Answer::Battle(BattleAnswer::new(contest.result(), &warriors, rules))
            }
            Question::Round { warriors, at } => Answer::Round(EventLog::record(
                Engine::new(rules.clone())?,
                &lineup(warriors)?,
                at,
            )?),
            Question::Odds {
                warriors,
                samples,
                seed,
            } => {
                let warriors = lineup(warriors)?;
                let pair = [&warriors[0], &warriors[1]];
                let odds =
                    OddsQuery::new(rules, pair, *samples, *seed)?.play(workers, None, &())?;
                Answer::Odds(OddsAnswer::new(&odds, pair, rules).into())
            }
            Question::Score {
                warrior,
                field,
                samples,
                seed,
            } => {
                let (warrior, field) = (
                    warrior.load(rules)?,
                    load_all(field, 1, Tournament::MAX_ENTRANTS, rules)?,
                );
                let query = ScoreQuery {
                    samples: *samples,
                    seed: *seed,
                    with_deaths: true,
                };
                let score = query.play(&warrior, &Vec::from_iter(&field), workers, &())?;
                Answer::Score(
                    ScoreAnswer::new(&score, &warrior, &field.into_iter().collect(), rules).into(),
                )
            }
            Question::Rank { warriors } => {
                let settings = Settings {
                    is_exact: true,
                    rules: rules.clone(),
                    ..Settings::default()
                };
                let entries = load_all(warriors, 2, Tournament::MAX_ENTRANTS, rules)?;
                let tournament = Tournament::new(settings, entries.into_iter().collect())?;
                let outcome = tournament.play(workers, &())?;
                Answer::Rank(tournament.into(), outcome)
            }
        })
    }
}
