//! Requests, their limits, and answering them.

use std::num::NonZeroUsize;

use esilwars_battle::{Address, Arch, Engine, Match, Placement, Rules, Warrior};
use esilwars_inspect::EventLog;
use esilwars_load::{LoadError, Loaded, Loader, load_content};
use esilwars_odds::{OddsQuery, ScoreQuery, Watcher, Workers};
use esilwars_publish::Results;
use esilwars_text::Diagnostic;
use esilwars_tournament::{Outcome, Settings, Tournament};
use serde::{Deserialize, Serialize, Serializer};

use crate::workbench::{WorkbenchAnswer, WorkbenchQuestion};
use crate::{AssembleAnswer, BattleAnswer, LiftAnswer, OddsAnswer, Refusal, ScoreAnswer};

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
    Assemble {
        warrior: WarriorRequest,
    },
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
    Rank {
        warriors: Vec<WarriorRequest>,
    },
    Workbench(WorkbenchQuestion),
}

/// The answer to the [`Question`] of the same name.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Answer {
    Assemble(Box<AssembleAnswer>),
    Lift(Box<LiftAnswer>),
    Battle(BattleAnswer),
    Round(EventLog),
    Odds(Box<OddsAnswer>),
    Score(Box<ScoreAnswer>),
    #[serde(serialize_with = "results")]
    Rank(Box<Tournament>, Outcome),
    Workbench(Box<WorkbenchAnswer>),
}

fn results<S: Serializer>(
    tournament: &Tournament,
    outcome: &Outcome,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Results::new(tournament, outcome).serialize(serializer)
}

impl WarriorRequest {
    /// The name of a file that would give this warrior. It heads the messages.
    pub fn file(&self) -> Result<String, Refusal> {
        let arch = self.arch.as_deref().map(str::parse::<Arch>).transpose();
        let tag = arch.map_err(Refusal::new)?.map(|arch| format!(".{arch}"));
        let ending = if self.hex.is_some() { "bin" } else { "asm" };
        Ok(format!("source{}.{ending}", tag.unwrap_or_default()))
    }

    /// Gives what a file with this content would, whatever its size.
    pub fn assemble(&self) -> Result<Loaded, Refusal> {
        let content = match (&self.source, &self.hex) {
            (Some(source), None) => source.clone().into_bytes(),
            (None, Some(digits)) => hex::decode(String::from_iter(digits.split_whitespace()))
                .map_err(|error| {
                    Refusal::new(format!("`hex` must be pairs of hex digits: {error}"))
                })?,
            _ => return Err(Refusal::new("a warrior has either `source` or `hex`")),
        };
        let file = self.file()?;
        let loaded = load_content(file.as_ref(), content, Loader::default(), None);
        let mut loaded = loaded.map_err(|error| Refusal::of_file(&error, &file))?;
        loaded.warrior.name = self.name.as_deref().unwrap_or("warrior").into();
        Ok(loaded)
    }

    /// The same, if the rules admit it.
    pub fn load(&self, rules: &Rules) -> Result<Loaded, Refusal> {
        let loaded = self.assemble()?;
        if let Err(error) = rules.admit(&loaded.warrior) {
            let fault = Box::new(Diagnostic::of_file(self.file()?, error.to_string()));
            return Err(LoadError::from(fault).into());
        }
        Ok(loaded)
    }
}

fn load_all(
    warriors: &[WarriorRequest],
    least: usize,
    most: usize,
    rules: &Rules,
) -> Result<Vec<Warrior>, Refusal> {
    match warriors.len() {
        count if (least..=most).contains(&count) => warriors
            .iter()
            .map(|one| Ok(one.load(rules)?.warrior))
            .collect(),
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
        self.answer_watched(request, &())
    }

    /// The same, while `watcher` hears how a ranking or a try is going.
    pub fn answer_watched(
        &mut self,
        request: &Request,
        watcher: &dyn Watcher,
    ) -> Result<Answer, Refusal> {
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
            Question::Assemble { warrior } => Answer::Assemble(
                AssembleAnswer::new(&warrior.assemble()?, &warrior.file()?, rules).into(),
            ),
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
                    warrior.load(rules)?.warrior,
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
                let outcome = tournament.play(workers, watcher)?;
                Answer::Rank(tournament.into(), outcome)
            }
            Question::Workbench(question) => {
                Answer::Workbench(question.answer(workers, watcher)?.into())
            }
        })
    }
}
