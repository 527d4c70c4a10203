//! Loads and stores as the reference has them.

use esilwars_esil::build::{Emit, Value, memory};

use crate::decode::Instruction;
use crate::lift::Lifter;
use crate::lift::memory::{Transfer, Writeback, addressed, is_pair, offset};

fn transfers(i: &Instruction) -> bool {
    i.bit(27) && !i.bit(25)
}

pub(super) fn is_quadword(i: &Instruction) -> bool {
    transfers(i) && Transfer::of(i).is_some_and(|transfer| transfer.bytes == 16)
}

/// Gets as far as the register, which the reference does not have.
pub(super) fn quadword(l: &mut Lifter) -> Option<()> {
    let loads = Transfer::of(l.instruction)?.loads;
    addressed(l, 16, |l, address| {
        if loads {
            drop(l.load_wide(address));
        }
        l.end_early();
    });
    Some(())
}

pub(super) fn looks_back(i: &Instruction) -> bool {
    i.is_literal() && i.signed_field(5, 19) < 0
}

pub(super) fn literal(l: &mut Lifter) -> Option<()> {
    let address = l.relative(4 * l.instruction.signed_field(5, 19));
    l.when(address.bit(63), Lifter::end_early);
    match is_quadword(l.instruction) {
        true => quadword(l),
        false => l.lift_modelled(),
    }
}

pub(super) fn subtracts_base(i: &Instruction) -> bool {
    i.is(&["stp", "stnp"]) && is_pair(i) && Writeback::of(i) == Writeback::Never && offset(i, 1) < 0
}

pub(super) fn store_pair(l: &mut Lifter) -> Option<()> {
    let (i, transfer) = (l.instruction, Transfer::of(l.instruction)?);
    let address = Value::from(-offset(i, transfer.bytes)) - l.read_with_sp(i.first(), 64);
    in_turn(l, transfer, address);
    Some(())
}

pub(super) fn load_pair(l: &mut Lifter) -> Option<()> {
    let transfer = Transfer::of(l.instruction)?;
    addressed(l, transfer.bytes, |l, address| {
        in_turn(l, transfer, address)
    });
    Some(())
}

/// Works out the address anew for the second register.
fn in_turn(l: &mut Lifter, transfer: Transfer, address: Value) {
    transfer.emit(l, l.instruction.target(), address.clone());
    transfer.emit(l, l.instruction.third(), address + transfer.bytes);
}

/// It always succeeds, and takes the value for the address.
pub(super) fn store_exclusive(l: &mut Lifter) -> Option<()> {
    let (i, transfer) = (l.instruction, Transfer::of(l.instruction)?);
    let value = l.read(i.target(), transfer.register_bits?);
    l.write(i.second(), 32, 0.into());
    l.set(memory(&value, transfer.bytes), value);
    Some(())
}

pub(super) fn load_plainly(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    Transfer::of(i)?.emit(l, i.target(), l.read_with_sp(i.first(), 64));
    Some(())
}
