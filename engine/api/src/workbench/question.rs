//! The workbench's requests.

use esilwars_battle::{Arch, Engine, Placement, Rules};
use esilwars_inspect::DebugLog;
use esilwars_odds::{Watcher, Workers};
use serde::{Deserialize, Serialize};

use super::{
    ExplainAnswer, FileAnswer, GuideAnswer, LessonAnswer, TryAnswer, house, seeded_placement,
};
use crate::{Refusal, WarriorRequest};

/// In JSON, `ask` names it, beside `"op": "workbench"`.
#[derive(Debug, Deserialize)]
#[serde(tag = "ask", rename_all = "kebab-case", deny_unknown_fields)]
pub enum WorkbenchQuestion {
    Guide {},
    Explain {
        warrior: WarriorRequest,
        line: usize,
    },
    /// Against the house warriors.
    Try {
        warrior: WarriorRequest,
    },
    /// The round at a placement, or else the one that `seed` draws.
    Debug {
        warriors: [WarriorRequest; 2],
        at: Option<Placement>,
        #[serde(default)]
        seed: u64,
    },
    Lesson {
        lesson: String,
        warrior: WarriorRequest,
    },
    File {
        file: String,
        hex: String,
    },
}

/// The answer to the [`WorkbenchQuestion`] of the same name.
#[derive(Serialize)]
#[serde(untagged)]
pub enum WorkbenchAnswer {
    Guide(GuideAnswer),
    Explain(ExplainAnswer),
    Try(TryAnswer),
    Debug(DebugLog),
    Lesson(LessonAnswer),
    File(FileAnswer),
}

impl WorkbenchQuestion {
    pub(crate) fn answer(
        &self,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<WorkbenchAnswer, Refusal> {
        let rules: &Rules = workers.rules();
        Ok(match self {
            Self::Guide {} => {
                WorkbenchAnswer::Guide(GuideAnswer::new(rules, Arch::ALL, &house(rules)))
            }
            Self::Explain { warrior, line } => {
                WorkbenchAnswer::Explain(ExplainAnswer::new(&warrior.assemble()?, *line, rules))
            }
            Self::Try { warrior } => {
                let (warrior, shorter) = (warrior.load(rules)?.warrior, TryAnswer::rules(rules));
                let own = (shorter != *rules)
                    .then(|| Workers::new(&shorter, None))
                    .transpose()?;
                let workers = own.as_ref().unwrap_or(workers);
                WorkbenchAnswer::Try(TryAnswer::play(
                    &warrior,
                    &house(rules),
                    rules,
                    workers,
                    watcher,
                    false,
                )?)
            }
            Self::Debug {
                warriors: [a, b],
                at,
                seed,
            } => {
                let pair = [a.load(rules)?.warrior, b.load(rules)?.warrior];
                let at = at
                    .clone()
                    .map_or_else(|| seeded_placement(rules, pair.each_ref(), *seed), Ok)?;
                WorkbenchAnswer::Debug(DebugLog::record(Engine::new(rules.clone())?, &pair, &at)?)
            }
            Self::Lesson { lesson, warrior } => {
                WorkbenchAnswer::Lesson(LessonAnswer::check(lesson, warrior)?)
            }
            Self::File { file, hex } => WorkbenchAnswer::File(FileAnswer::new(file, hex, rules)?),
        })
    }
}
