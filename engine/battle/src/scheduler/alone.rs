//! One warrior's turns, with no opponent. It has every tick.

use std::ops::ControlFlow;

use esilwars_esil::Registers;

use super::turns::{Break, TurnRunner};
use super::{AccessListener, death};
use crate::code::{CodeCaches, CompiledInstruction};
use crate::memory::Memory;
use crate::round::WarriorState;
use crate::{Address, Death, Tick, WarriorId};

/// Hears of a lone warrior's accesses and waits, and ends its run.
pub(crate) trait SoloListener: AccessListener {
    /// The warrior waits until `due`, by the cost of `code` at `ip`.
    fn wait(
        &mut self,
        due: Tick,
        ip: u64,
        code: &CompiledInstruction,
        registers: &Registers,
    ) -> ControlFlow<()>;
}

/// Plays until the listener stops the warrior, or it dies.
pub(crate) fn play_alone(
    cache: &mut CodeCaches,
    memory: &mut Memory,
    warrior: WarriorId,
    state: &mut WarriorState,
    listener: &mut impl SoloListener,
) -> Option<Death> {
    let mut is_fetched = false;
    loop {
        let reason = take_turns(cache, memory, warrior, state, listener, is_fetched);
        is_fetched = matches!(reason, Break::Overwritten);
        match reason {
            Break::Late => return None,
            Break::Overwritten => _ = state.fetch(cache, memory),
            Break::Uncached => state.wait(cache, memory, 1, listener),
            Break::Died(address, stop) => {
                return Some(death(warrior, state.due, Address(address), stop));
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
    listener: &mut impl SoloListener,
    mut is_checked: bool,
) -> Break {
    let mut runner = TurnRunner::new(cache, memory, listener, 1);
    let mut active = runner.activate(warrior.0, state);
    let reason = loop {
        let (due, ip, code) = (active.due, active.ip, active.expected);
        if runner
            .listener
            .wait(due, ip, code, active.registers)
            .is_break()
        {
            break Break::Late;
        }
        // Nobody else writes, so only the first instruction needs it.
        if !std::mem::replace(&mut is_checked, true) {
            runner.check_code(&mut active);
        }
        if let Err(reason) = runner.run(&mut active) {
            break reason;
        }
    };
    state.due = active.due;
    reason
}
