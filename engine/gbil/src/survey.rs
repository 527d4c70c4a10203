//! Finds the bounds of a block or a function in the bytes as they are now.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::limits::Meter;
use crate::object::{Block, Function, Instruction};
use crate::target::{Decoded, Flow, Target};
use crate::value::Shared;

/// Zeroed memory is valid code with no jump in it, so bounds need a limit.
pub(crate) const MAX_BLOCK: usize = 512;
const MAX_FUNCTION: usize = 1024;

pub(crate) fn instruction(target: &mut Target, address: u64, meter: &Meter) -> Shared<Instruction> {
    let decoded = target.decode(address);
    meter.hold(Instruction::new(decoded, target))
}

/// The instructions from ip to the first that can transfer control.
pub(crate) fn block(target: &mut Target, meter: &Meter) -> Shared<Block> {
    let mut instructions = Vec::new();
    let mut next = Some(target.ip());
    while let Some(address) = next.filter(|_| instructions.len() < MAX_BLOCK) {
        let found = instruction(target, address, meter);
        next = (found.decoded.flow == Flow::Next).then(|| found.decoded.end());
        instructions.push(found);
    }
    meter.hold(Block { instructions })
}

/// What can be reached from ip through direct jumps and past calls.
pub(crate) fn function(target: &mut Target, meter: &Meter) -> Shared<Function> {
    let entry = target.ip();
    let mut found = BTreeMap::<u64, Rc<Decoded>>::new();
    let mut leaders = BTreeSet::from([entry]);
    let mut waiting = vec![entry];
    while let Some(address) = waiting.pop().filter(|_| found.len() < MAX_FUNCTION) {
        if found.contains_key(&address) {
            // Two paths meet here.
            leaders.insert(address);
            continue;
        }
        let decoded = target.decode(address);
        let successors = match decoded.flow {
            Flow::Next | Flow::Call => [None, Some(decoded.end())],
            Flow::Branch(destination) => [Some(destination), Some(decoded.end())],
            Flow::Jump(destination) => [destination, None],
            Flow::Return | Flow::Interrupt | Flow::Invalid => [None, None],
        };
        waiting.extend(successors.iter().flatten());
        if decoded.flow != Flow::Next {
            leaders.extend(successors.iter().flatten());
        }
        found.insert(address, decoded);
    }
    let block_at = |leader: &u64| {
        let following = |last: &&Rc<Decoded>| {
            found
                .get(&last.end())
                .filter(|_| last.flow == Flow::Next && !leaders.contains(&last.end()))
        };
        let run = std::iter::successors(Some(found.get(leader)?), following);
        let instructions = run
            .map(|decoded| meter.hold(Instruction::new(decoded.clone(), target)))
            .collect();
        Some(meter.hold(Block { instructions }))
    };
    let blocks = leaders.iter().filter_map(block_at).collect();
    meter.hold(Function {
        address: entry,
        blocks,
    })
}
