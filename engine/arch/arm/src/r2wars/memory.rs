//! How the reference loads and stores.

use esilwars_esil::build::{Emit, Operator, Value, memory, register};

use super::arithmetic::shifted;
use crate::decode::{Instruction, Operand, Shift, ShiftKind, Shifted};
use crate::lift::{Lifter, access_size, list_layout};
use crate::profile::{self, PC, Register, SP};

/// The parts of the memory operand.
fn parts(instruction: &Instruction) -> Option<(Register, Option<Shifted>, i64)> {
    match instruction.operand(instruction.memory_operand()?) {
        // Capstone gives `#-0` as the lowest number.
        Operand::Memory {
            base,
            index,
            offset,
        } => Some((base, index, (offset % 0x1_0000).into())),
        _ => None,
    }
}

/// Whether the address is formed in a way that the reference gets right for every access.
fn is_plain(instruction: &Instruction) -> bool {
    let adds = |index: Shifted| {
        !index.is_subtracted && matches!(index.shift, Shift::None | Shift::By(ShiftKind::Left, _))
    };
    let Some((base, index, offset)) = parts(instruction) else {
        return false;
    };
    let moves_base = instruction.writes_back || instruction.offset_after().is_some();
    let is_offset_plain = match instruction.offset_after() {
        Some(Operand::Immediate(amount, is_subtracted)) => amount >= 0 && !is_subtracted,
        Some(_) => false,
        None => {
            index.is_none_or(|index| adds(index) && index.register != PC && !moves_base)
                && (offset >= 0 || !moves_base)
        }
    };
    is_offset_plain && base != PC && !(moves_base && instruction.register(0) == Some(base))
}

pub(super) fn stores_otherwise(instruction: &Instruction) -> bool {
    instruction.name.starts_with("str")
        && !(instruction.is(&["str", "strb", "strh"]) && is_plain(instruction))
}

pub(super) fn loads_otherwise(instruction: &Instruction) -> bool {
    let is_literal = instruction.is(&["ldr"])
        && !instruction.writes_back
        && matches!(parts(instruction), Some((PC, None, _)));
    instruction.name.starts_with("ldr")
        && !is_literal
        && !(instruction.is(&["ldr", "ldrb", "ldrh"]) && is_plain(instruction))
}

fn wrapped(base: &Value, offset: i64) -> Value {
    if offset == 0 {
        base.clone()
    } else {
        base.offset(offset).low(32)
    }
}

/// An index, and an offset after the brackets, is added whatever its sign.
pub(super) fn store(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    let (base, index, offset) = parts(instruction)?;
    let after = match instruction.offset_after() {
        Some(Operand::Register(amount)) => Some(shifted(amount)?),
        Some(Operand::Immediate(amount, _)) => Some(amount.into()),
        _ => None,
    };
    let address = match index {
        Some(index) => (register(base) + shifted(index)?).low(32),
        None => wrapped(&register(base), offset),
    };
    // After the brackets, each register of a pair is stored as 8 bytes.
    let size = access_size(instruction).min(if after.is_some() { 8 } else { 4 });
    lifter.set(memory(&address, size), lifter.source(0)?);
    if instruction.name == "strd" {
        lifter.set(
            memory(wrapped(&address, if offset < 0 { -4 } else { 4 }), size),
            lifter.source(1)?,
        );
    }
    match after {
        Some(amount) => lifter.update(base, Operator::Add, amount),
        None if instruction.writes_back => lifter.set(base, address),
        None => {}
    }
    lifter.align_pc();
    Some(())
}

/// Any shift of an index is a shift left.
fn scaled(index: Shifted) -> Value {
    match index.shift {
        Shift::By(_, count) => register(index.register) << count,
        _ => register(index.register),
    }
}

fn moved(base: Value, index: Shifted) -> Value {
    if index.is_subtracted {
        base - scaled(index)
    } else {
        base + scaled(index)
    }
}

/// Only `ldrb` and the halfword loads are narrow, and none has a sign. The base moves last.
pub(super) fn load(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    let (is_byte, is_pair) = (instruction.name == "ldrb", instruction.name == "ldrd");
    let (base, index, offset) = match instruction.name.as_str() {
        "ldrexd" => (instruction.register(1).filter(|&base| base != PC)?, None, 0),
        _ => parts(instruction)?,
    };
    let is_literal = base == PC && !is_byte;
    let start = if is_literal {
        lifter.pc_aligned()
    } else {
        register(base)
    };
    let address = match index {
        Some(index) if is_byte || matches!(index.shift, Shift::By(..)) => {
            (start + scaled(index)).low(32)
        }
        Some(index) if is_pair || !is_literal => moved(start, index).low(32),
        _ if is_byte => start.offset(offset),
        _ => wrapped(&start, offset),
    };
    let is_half = instruction.is(&["ldrh", "ldrht", "ldrsh", "ldrsht"]);
    let address = lifter.hold(address);
    lifter.set(
        instruction.register(0)?,
        memory(
            &address,
            if is_byte {
                1
            } else if is_half {
                2
            } else {
                4
            },
        ),
    );
    if is_pair {
        lifter.set(instruction.register(1)?, memory(address + 4, 4));
    }
    if instruction.writes_back && (is_byte || (offset >= 0 && !is_literal)) {
        match (instruction.offset_after(), index) {
            (Some(Operand::Immediate(amount, _)), _) => lifter.advance(base, amount.into()),
            _ if is_byte => lifter.advance(base, offset),
            (Some(Operand::Register(index)), _) | (_, Some(index)) => {
                lifter.set(base, moved(register(base), index))
            }
            _ => lifter.advance(base, offset),
        }
    }
    lifter.align_pc();
    Some(())
}

pub(super) fn is_list(instruction: &Instruction) -> bool {
    list_layout(instruction).is_some()
}

pub(super) fn list_names_base(instruction: &Instruction) -> bool {
    list_layout(instruction)
        .is_some_and(|layout| layout.slots.iter().any(|slot| slot.0 == layout.base))
}

/// Addresses do not wrap. `ldm` goes on from a base that it has just loaded, `push` stores sp as it
/// ends, and the base is written back even if it was loaded.
pub(super) fn list(lifter: &mut Lifter<'_>) -> Option<()> {
    let (name, layout) = (
        lifter.instruction.name.as_str(),
        list_layout(lifter.instruction)?,
    );
    let (mut start, mut step, mut moved) = (register(layout.base), layout.step, 0);
    match name {
        "push" => {
            moved = step.take()?;
            lifter.advance(SP, moved);
            lifter.remember_result();
        }
        "pop" => start = lifter.hold(start),
        _ => {}
    }
    for (listed, offset) in layout.slots {
        let place = memory(start.offset(offset - moved), 4);
        if name.starts_with("ldm") || name == "pop" {
            lifter.set(listed, place);
        } else {
            lifter.set(place, register(listed));
        }
    }
    if let Some(step) = step {
        lifter.advance(layout.base, step);
    }
    lifter.align_pc();
    Some(())
}

/// `vmov` copies its second operand to its first, and lists of floating-point registers move.
pub(super) fn floating(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    let first = instruction.register(0)?;
    if instruction.name == "vmov" {
        let source = lifter
            .source(1)
            .or(instruction.immediate(1).map(Value::from))?;
        lifter.write(first, source);
        return Some(());
    }
    let list = instruction.registers(1)?;
    let size = profile::profile().register(list.first()?)?.bits() / 8;
    let total = i64::from(size) * list.len() as i64;
    let step = if instruction.name.ends_with("db") {
        -total
    } else {
        total
    };
    for (listed, offset) in list.into_iter().zip((step.min(0)..).step_by(size.into())) {
        let place = memory(register(first).offset(offset), size);
        if instruction.name.starts_with("vld") {
            lifter.set(listed, place);
        } else {
            lifter.set(place, register(listed));
        }
    }
    if instruction.writes_back || step < 0 {
        lifter.advance(first, step);
    }
    lifter.align_pc();
    Some(())
}
