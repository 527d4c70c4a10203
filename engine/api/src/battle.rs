//! The answers of `battle`, `replay` and `run`.

use esilwars_battle::{
    Arch, Death, MatchResult, Round, RoundResult, Rules, Tick, Warrior, WarriorId,
};
use serde::Serialize;

use crate::MainRegisters;

/// A match.
#[derive(Debug, Serialize)]
pub struct BattleAnswer {
    /// `None` is a draw.
    pub winner: Option<WarriorId>,
    pub seed: Option<u64>,
    pub rules: Rules,
    warriors: Vec<Summary>,
    /// Empty only where the rounds were written out as they were played.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<RoundAnswer>,
}

#[derive(Debug, Serialize)]
struct Summary {
    name: String,
    player: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    side: Option<esilwars_battle::Side>,
    arch: Arch,
    size: usize,
}

/// One of its rounds.
#[derive(Debug, Serialize)]
pub struct RoundAnswer {
    #[serde(flatten)]
    pub result: RoundResult,
    /// A probe changed it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub modified: bool,
}

impl BattleAnswer {
    pub fn new(result: &MatchResult, warriors: &[&Warrior], rules: &Rules) -> Self {
        let summary = |warrior: &&Warrior| Summary {
            name: warrior.name.clone(),
            player: warrior.player.clone(),
            side: warrior.side,
            arch: warrior.arch,
            size: warrior.bytes.len(),
        };
        let round = |result| RoundAnswer {
            result,
            modified: false,
        };
        BattleAnswer {
            winner: result.winner,
            seed: result.seed,
            rules: rules.clone(),
            warriors: warriors.iter().map(summary).collect(),
            rounds: result.rounds.iter().cloned().map(round).collect(),
        }
    }
}

/// A warrior that has run alone.
#[derive(Debug, Serialize)]
pub struct RunAnswer {
    pub registers: MainRegisters,
    pub instructions: u64,
    pub ticks: Tick,
    pub death: Option<Death>,
    pub rules: Rules,
}

impl RunAnswer {
    pub fn new(round: &Round, rules: &Rules) -> Self {
        const ALONE: WarriorId = WarriorId(0);
        RunAnswer {
            registers: MainRegisters::of(round.arch(ALONE), round.registers(ALONE)),
            instructions: round.result().instructions,
            ticks: round.tick(),
            death: round.death(ALONE).copied(),
            rules: rules.clone(),
        }
    }
}
