//! One warrior's turns, with no opponent. It has every tick.

use esilwars_esil::Registers;

use super::turns::{Break, TurnRunner};
use super::{AccessListener, death};
use crate::code::{Code, CodeCaches};
use crate::memory::Memory;
use crate::round::WarriorState;
use crate::{Address, Death, Tick, WarriorId};

/// What came of a wait.
pub(crate) enum Wait {
    Quiet,
    /// Memory was written meanwhile.
    Disturbed,
    /// The instruction is not to be run.
    Stop,
}

/// What a lone warrior plays in: it sees each access, may write between turns, and ends the run.
pub(crate) trait Surroundings: AccessListener {
    /// The warrior waits until `due`, by the cost of `code` at `ip`. A wait may be told twice,
    /// and then `code` is whatever stands there now.
    fn wait(
        &mut self,
        due: Tick,
        ip: u64,
        code: &Code,
        registers: &Registers,
        memory: &mut Memory,
    ) -> Wait;
}

/// Plays until the warrior is stopped or dies. Gives the number of instructions run, and the death.
#[inline]
pub(crate) fn play_alone(
    cache: &mut CodeCaches,
    memory: &mut Memory,
    warrior: WarriorId,
    state: &mut WarriorState,
    surroundings: &mut impl Surroundings,
) -> (u64, Option<Death>) {
    let mut total = 0;
    loop {
        let (reason, instructions) = take_turns(cache, memory, warrior, state, surroundings);
        total += instructions;
        match reason {
            Break::Late => return (total, None),
            Break::Overwritten => _ = state.fetch(cache, memory),
            Break::Uncached => state.wait(cache, memory, 1, surroundings),
            Break::Died(address, stop) => {
                return (
                    total,
                    Some(death(warrior, state.due, Address(address), stop)),
                );
            }
        }
    }
}

#[inline(never)]
fn take_turns(
    cache: &CodeCaches,
    memory: &mut Memory,
    warrior: WarriorId,
    state: &mut WarriorState,
    surroundings: &mut impl Surroundings,
) -> (Break, u64) {
    let mut runner = TurnRunner::new(cache, memory, surroundings, 1);
    let mut active = runner.activate(warrior.0, state);
    let mut is_code_current = false;
    let reason = loop {
        match runner.listener.wait(
            active.due,
            active.ip,
            active.expected,
            active.registers,
            runner.memory,
        ) {
            Wait::Stop => break Break::Late,
            Wait::Quiet if is_code_current => {}
            _ => runner.check_code(&mut active),
        }
        if let Err(reason) = runner.run(&mut active) {
            break reason;
        }
        is_code_current = true;
    };
    state.due = active.due;
    (reason, runner.instructions)
}
