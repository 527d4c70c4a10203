//! A round's events with source lines and registers, for a debugger in a page.

use esilwars_battle::{
    Death, Engine, Flow, Observer, Placement, Round, Rules, SetupError, Step, Tick, Warrior,
    WarriorId,
};
use esilwars_odds::MovedInRun;
use serde::Serialize;

use crate::EventLog;
use crate::blame::{Blame, Blamer};
use crate::event_log::MOST_STEPS;

/// Deaths after this tick are not traced to lines, which takes far longer than playing.
const MOST_TICKS: Tick = Tick(20_000);

/// An [`EventLog`] with more keys. It quotes whatever sources the warriors have.
#[derive(Debug, Serialize)]
pub struct DebugLog {
    #[serde(flatten)]
    events: EventLog,
    placement: Placement,
    rules: Rules,
    programs: Vec<Program>,
    /// Each step's source line, also in code that moved.
    lines: Vec<Option<usize>>,
    /// The registers that each step changed: their places in `registers`, and their new values.
    changes: Vec<Vec<(usize, String)>>,
    blames: Vec<Blame>,
}

#[derive(Debug, Serialize)]
struct Program {
    source: Option<String>,
    /// Names, and values at the start. Values are in hex, since JavaScript's numbers hold 53 bits.
    registers: Vec<(&'static str, String)>,
}

fn values(round: &Round, warrior: WarriorId) -> Vec<u64> {
    let registers = round.arch(warrior).main_registers().iter();
    registers
        .map(|&register| round.registers(warrior).get(register))
        .collect()
}

struct Changes {
    latest: Vec<Vec<u64>>,
    steps: Vec<Vec<(usize, String)>>,
}

impl Observer for Changes {
    fn after(&mut self, step: &Step, _: Option<&Death>, round: &mut Round) -> Flow {
        if self.steps.len() < MOST_STEPS {
            let (old, new) = (
                &mut self.latest[step.warrior.0],
                values(round, step.warrior),
            );
            let changed = (0..new.len()).filter(|&index| old[index] != new[index]);
            self.steps.push(
                changed
                    .map(|index| (index, format!("{:x}", new[index])))
                    .collect(),
            );
            *old = new;
        }
        Flow::Continue
    }
}

impl DebugLog {
    pub fn record(
        mut engine: Engine,
        warriors: &[Warrior],
        placement: &Placement,
    ) -> Result<Self, SetupError> {
        let rules = engine.rules().clone();
        let mut round = engine.start(&Vec::from_iter(warriors), placement)?;
        let latest = Vec::from_iter(round.warriors().map(|id| values(&round, id)));
        let program = |(warrior, values): (&Warrior, &Vec<u64>)| {
            let names = warrior
                .arch
                .main_registers()
                .iter()
                .map(|&one| warrior.arch.profile().name(one));
            Program {
                source: warrior.source.as_ref().map(|source| source.text.clone()),
                registers: names
                    .zip(values.iter().map(|value| format!("{value:x}")))
                    .collect(),
            }
        };
        let programs = warriors.iter().zip(&latest).map(program).collect();
        let moved = warriors
            .iter()
            .zip(&placement.addresses)
            .map(|(warrior, &start)| {
                (
                    start,
                    MovedInRun::trace(&mut engine, warrior, start, rules.max_ticks),
                )
            });
        let mut blamer = Blamer::new(warriors, moved, MOST_STEPS);
        let mut changes = Changes {
            latest,
            steps: Vec::new(),
        };
        engine.advance(&mut round, MOST_TICKS, &mut (&mut blamer, &mut changes));
        Ok(DebugLog {
            events: EventLog::record(engine, warriors, placement)?,
            placement: placement.clone(),
            rules,
            programs,
            lines: blamer.lines,
            changes: changes.steps,
            blames: blamer.blames,
        })
    }
}
