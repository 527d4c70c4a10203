//! One warrior's turns, with no other at the table. It has every tick.

use esilwars_esil::Registers;

use super::table::{Break, Table};
use super::{Witness, death};
use crate::code_cache::{Code, CodeCaches};
use crate::memory::Memory;
use crate::round::Fighter;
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
pub(crate) trait Surroundings: Witness {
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
    fighter: &mut Fighter,
    surroundings: &mut impl Surroundings,
) -> (u64, Option<Death>) {
    let mut total = 0;
    loop {
        let (reason, instructions) = take_turns(cache, memory, warrior, fighter, surroundings);
        total += instructions;
        match reason {
            Break::Late => return (total, None),
            Break::Overwritten => _ = fighter.fetch(cache, memory),
            Break::Uncached => fighter.wait(cache, memory, 1, surroundings),
            Break::Died(address, stop) => {
                return (
                    total,
                    Some(death(warrior, fighter.due, Address(address), stop)),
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
    fighter: &mut Fighter,
    surroundings: &mut impl Surroundings,
) -> (Break, u64) {
    let mut table = Table::new(cache, memory, surroundings, 1, Tick::NEVER);
    let mut seat = table.seat(warrior.0, fighter);
    let mut is_code_current = false;
    let reason = loop {
        match table.witness.wait(
            seat.due,
            seat.ip,
            seat.expected,
            seat.registers,
            table.memory,
        ) {
            Wait::Stop => break Break::Late,
            Wait::Quiet if is_code_current => {}
            _ => {
                if let Err(reason) = table.check_code(&mut seat) {
                    break reason;
                }
            }
        }
        if let Err(reason) = table.run(&mut seat) {
            break reason;
        }
        is_code_current = true;
    };
    fighter.due = seat.due;
    (reason, table.instructions)
}
