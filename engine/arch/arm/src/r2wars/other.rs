//! Which instructions the reference knows at all, and how it runs its jumps and bit operations.

use esilwars_esil::build::{Emit, Operator, memory, ones, register};

use super::arithmetic::computes;
use crate::decode::{Instruction, Operand};
use crate::lift::{Lifter, list_layout};
use crate::profile::{LAST_NEGATIVE, LAST_ZERO, PC, THUMB};

pub(super) fn has_meaning(instruction: &Instruction) -> bool {
    match instruction.name.as_str() {
        "adc" | "sbc" | "cmn" | "lsl" | "lsr" | "asr" | "movt" | "adr" | "clz" | "mls"
        | "umull" => true,
        "smmla" | "smmlar" | "sadd16" | "sadd8" | "ssub16" | "ssub8" | "sxtb" | "sxth" => true,
        "bfi" | "bfc" | "rev" | "rev16" | "revsh" | "msr" | "nop" | "it" | "svc" | "udf"
        | "bkpt" => true,
        "b" | "bl" | "blx" | "bx" | "bxj" | "cbz" | "cbnz" | "tbb" | "tbh" => true,
        "vmov" | "vstmia" | "vstmdb" | "vldmia" | "vldmdb" => true,
        "ubfx" => instruction
            .immediate(2)
            .zip(instruction.immediate(3))
            .is_some_and(|(start, width)| start + width <= 32),
        name if name.starts_with("strex") => false,
        name if name.starts_with("ldr") || name.starts_with("str") => true,
        _ => computes(instruction) || list_layout(instruction).is_some(),
    }
}

/// The flags are those of the last result of any instruction.
pub(super) fn stale_flags(lifter: &mut Lifter<'_>) -> Option<()> {
    if lifter.reports_flags() {
        lifter.set_flag("zf", register(LAST_ZERO));
        lifter.set_flag("nf", register(LAST_NEGATIVE));
    }
    Some(())
}

pub(super) fn survive(lifter: &mut Lifter<'_>) -> Option<()> {
    lifter.end_early();
    Some(())
}

pub(super) fn merge_top(lifter: &mut Lifter<'_>) -> Option<()> {
    lifter.update(
        lifter.instruction.register(0)?,
        Operator::Or,
        lifter.instruction.immediate(1)? << 16,
    );
    lifter.align_pc();
    Some(())
}

/// The rotation is ignored, and `sxth` of a positive halfword gives 0xffff.
pub(super) fn extend(lifter: &mut Lifter<'_>) -> Option<()> {
    let source = lifter.source(1)?;
    let result = match lifter.instruction.name.as_str() {
        "sxtb" => source.signed(8),
        _ => source.bit(15).select(source.signed(16), ones(16)),
    };
    lifter.set_flag(lifter.instruction.register(0)?, result);
    lifter.align_pc();
    Some(())
}

pub(super) fn overwrites_source(instruction: &Instruction) -> bool {
    instruction.is(&["clz", "rev", "rev16", "revsh"])
        && instruction.register(0) == instruction.register(1)
}

/// These build their result in the target, and so read back a part of it as their source.
pub(super) fn in_place(lifter: &mut Lifter<'_>) -> Option<()> {
    let source = lifter.source(1)?;
    let result = match lifter.instruction.name.as_str() {
        "clz" => source.select(27, 32),
        "rev" => source.low(8) * 0x0100_0001,
        "rev16" => ((source >> 8) & 0x00ff_00ff) * 0x101,
        _ => (source.field(8, 8) * 0x101).signed(16),
    };
    lifter.write(lifter.instruction.register(0)?, result);
    Some(())
}

/// The state never changes. A Thumb jump takes 1 from its target, and `blx lr` sets lr first.
pub(super) fn exchange(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    if instruction.name == "blx" {
        lifter.link();
    }
    match (instruction.immediate(0), instruction.register(0)) {
        (Some(target), _) if instruction.is_thumb => {
            lifter.branch_to(target);
            lifter.update(PC, Operator::And, !3u32);
        }
        (Some(target), _) => lifter.branch_to(target & !3),
        (None, Some(PC)) => lifter.set(PC, lifter.pc_aligned()),
        (None, source) => lifter.write(PC, register(source?) - u8::from(instruction.is_thumb)),
    }
    Some(())
}

pub(super) fn table_branch(lifter: &mut Lifter<'_>) -> Option<()> {
    let Operand::Memory { base, index, .. } = lifter.instruction.operand(0) else {
        return None;
    };
    let entry = (register(base) + register(index?.register)).low(32);
    lifter.write(PC, register(PC) + &entry + memory(&entry, 1).value() * 2);
    Some(())
}

/// Every flag is written from a register, whichever fields are named.
pub(super) fn write_status(lifter: &mut Lifter<'_>) -> Option<()> {
    lifter.set("cpsr", lifter.source(1)?);
    lifter.set_flag(THUMB, u8::from(lifter.instruction.is_thumb));
    Some(())
}
