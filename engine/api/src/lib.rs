//! The requests and answers that every front end of esilwars shares. It knows no files, clocks or
//! HTTP, and builds for wasm.
//!
//! An answer serialises as the `--json` of the command with the same name.
//!
//! ```
//! let request = r#"{"op": "battle", "warriors": [{"source": "jmp $"}, {"hex": "cc"}]}"#;
//! let answer = esilwars_api::Api::default().answer(&serde_json::from_str(request)?);
//! assert_eq!(serde_json::to_value(answer.unwrap())?["winner"], 0);
//! # Ok::<(), serde_json::Error>(())
//! ```

mod assemble;
mod battle;
mod cache;
mod candidates;
mod deaths;
mod document;
mod lift;
mod model_difference;
mod odds;
mod refusal;
mod request;
mod score;
mod stepper;
pub mod workbench;

pub use assemble::{AssembleAnswer, Row};
pub use battle::{BattleAnswer, RoundAnswer, RunAnswer};
pub use candidates::{Scored, ScoresAnswer};
pub use deaths::DeathsAnswer;
pub use document::{Document, LineSummary, NameKind};
pub use esilwars_odds::Watcher;
pub use lift::{InstructionAnswer, LiftAnswer};
pub use odds::{Loss, MapAnswer, OddsAnswer};
pub use refusal::{Message, Refusal};
pub use request::{Answer, Api, Question, Request, WarriorRequest};
pub use score::{Figures, ScoreAnswer};
pub use stepper::{DeathAnswer, StepAnswer, Stepper, StepperRequest};

use serde::{Serialize, Serializer};

/// Rules with the keys of a rules file.
pub type RulesTable = toml::Table;

/// The level of every confidence interval.
const LEVEL: f64 = 0.95;

/// Keys and values that serialise as one object, in their order.
#[derive(Clone, Debug, Default)]
pub struct Pairs<K, V>(pub Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Pairs<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// The registers that people look at first, by name.
pub type MainRegisters = Pairs<&'static str, u64>;

impl MainRegisters {
    pub fn of(arch: esilwars_battle::Arch, registers: &esilwars_battle::esil::Registers) -> Self {
        let named = |&register| (arch.profile().name(register), registers.get(register));
        Pairs(arch.main_registers().iter().map(named).collect())
    }
}
