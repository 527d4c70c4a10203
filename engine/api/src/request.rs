//! Requests, their limits, and answering them.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use esilwars_battle::{Address, Arch, CacheBudget, Engine, Match, Placement, Rules, Warrior};
use esilwars_inspect::EventLog;
use esilwars_load::{LoadError, Loaded, Loader, load_content};
use esilwars_odds::{OddsQuery, Watcher, Workers};
use esilwars_publish::Results;
use esilwars_text::Diagnostic;
use esilwars_tournament::{Outcome, Settings, Tournament};
use serde::{Deserialize, Serialize, Serializer};

use crate::cache::Cache;
use crate::workbench::{WorkbenchAnswer, WorkbenchQuestion};
use crate::{AssembleAnswer, BattleAnswer, LiftAnswer, OddsAnswer, Refusal, ScoreAnswer};
use crate::{MapAnswer, ScoresAnswer, candidates};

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
        /// `false` leaves out where the warrior dies and the rounds that it loses.
        deaths: Option<bool>,
    },
    /// The same for each of `warriors`.
    ScoreMany {
        warriors: Vec<WarriorRequest>,
        field: Vec<WarriorRequest>,
        samples: Option<u64>,
        #[serde(default)]
        seed: u64,
        deaths: Option<bool>,
    },
    /// Who wins at each pair of addresses.
    Map {
        warriors: [WarriorRequest; 2],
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
    ScoreMany(ScoresAnswer),
    Map(MapAnswer),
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
        self.admit(&loaded.warrior, rules)?;
        Ok(loaded)
    }

    pub(crate) fn admit(&self, warrior: &Warrior, rules: &Rules) -> Result<(), Refusal> {
        if let Err(error) = rules.admit(warrior) {
            let fault = Box::new(Diagnostic::of_file(self.file()?, error.to_string()));
            return Err(LoadError::from(fault).into());
        }
        Ok(())
    }
}

pub(crate) fn unless_stopped(workers: &Workers) -> Result<(), Refusal> {
    match workers.is_stopped() {
        true => Err(Refusal::new("interrupted")),
        false => Ok(()),
    }
}

/// Answers requests. It keeps the warriors that it has assembled, and their recorded runs.
#[derive(Default)]
pub struct Api {
    /// `None` is one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Set from another thread, this ends the work early. No request is answered after that.
    pub stop: Arc<AtomicBool>,
    workers: Option<Workers>,
    budget: CacheBudget,
    cache: Cache,
}

impl Api {
    /// The warrior of a request, whatever its size. Later requests find it assembled.
    pub fn assemble(&mut self, warrior: &WarriorRequest) -> Result<Warrior, Refusal> {
        self.cache.assemble(warrior)
    }

    pub fn answer(&mut self, request: &Request) -> Result<Answer, Refusal> {
        self.answer_watched(request, &())
    }

    /// The same, while `watcher` hears how a ranking or a try is going.
    pub fn answer_watched(
        &mut self,
        request: &Request,
        watcher: &dyn Watcher,
    ) -> Result<Answer, Refusal> {
        let answer = self.play(request, watcher);
        self.workers.as_ref().map_or(Ok(()), unless_stopped)?;
        answer
    }

    fn play(&mut self, request: &Request, watcher: &dyn Watcher) -> Result<Answer, Refusal> {
        let cache = &mut self.cache;
        let rules = &cache.use_rules(&request.rules)?;
        let workers = match self
            .workers
            .take()
            .filter(|workers| workers.rules() == rules)
        {
            Some(workers) => workers,
            None => Workers::sharing(rules, self.threads, self.budget.clone())?
                .stopping_on(self.stop.clone()),
        };
        let workers = &*self.workers.insert(workers);
        let mut lineup = |warriors| cache.load_all(warriors, 2, Rules::MAX_WARRIORS);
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
                    unless_stopped(workers)?;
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
                deaths,
            } => {
                let query = candidates::query(*samples, *seed, *deaths)?;
                Answer::Score(candidates::score(
                    &cache.load(warrior)?,
                    &*cache.field(field)?,
                    query,
                    workers,
                )?)
            }
            Question::ScoreMany {
                warriors,
                field,
                samples,
                seed,
                deaths,
            } => {
                let (query, field) = (
                    candidates::query(*samples, *seed, *deaths)?,
                    cache.field(field)?,
                );
                Answer::ScoreMany(ScoresAnswer::play(warriors, &field, query, cache, workers)?)
            }
            Question::Map {
                warriors,
                samples,
                seed,
            } => {
                let warriors = lineup(warriors)?;
                let query = OddsQuery::new(rules, [&warriors[0], &warriors[1]], *samples, *seed)?;
                Answer::Map(MapAnswer::play(&query, workers)?)
            }
            Question::Rank { warriors } => {
                let settings = Settings {
                    is_exact: true,
                    rules: rules.clone(),
                    ..Settings::default()
                };
                let entries = cache.load_all(warriors, 2, Tournament::MAX_ENTRANTS)?;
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
