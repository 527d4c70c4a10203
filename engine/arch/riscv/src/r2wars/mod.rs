//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/riscv.md` has a line for each entry of [`DEPARTURES`], and `tests/cases` its tests.

pub(crate) mod decoding;
mod effects;

use esilwars_esil::build::Emit;

use crate::decode::Instruction;
use crate::lift::Lifter;
use crate::profile::ZERO;
use decoding::{FLOAT, UNKNOWN};

/// The departure for a word that is no instruction to the reference: it traps.
pub(crate) const UNDECODED: &str = "undecoded-faults";

type Departure = esilwars_isa::Departure<Instruction, fn(&mut Lifter)>;

fn is(instruction: &Instruction, meanings: &str) -> bool {
    meanings
        .split(' ')
        .any(|meaning| meaning == instruction.meaning())
}

fn is_atomic(instruction: &Instruction) -> bool {
    instruction.meaning().ends_with(".w") || instruction.meaning().ends_with(".d")
}

pub(crate) const DEPARTURES: &[Departure] = &[
    Departure::new("zeros-skipped", |i| is(i, "unimp"), |_| {}),
    Departure::new(
        "no-meaning",
        |i| {
            is_atomic(i)
                || is(i, "uret sret hret mret dret wfi")
                || [FLOAT, UNKNOWN].contains(&i.meaning())
        },
        |_| {},
    ),
    Departure::new(
        "trap-survived",
        |i| is(i, "ecall ebreak") || i.meaning().starts_with("csr"),
        |l| l.end_early(),
    ),
    Departure::new(
        "float-access",
        |i| is(i, "flw fld flq fsw fsd fsq"),
        effects::float_access,
    ),
    Departure::new(
        "jalr-to-zero",
        |i| i.opcode.name == "c.jalr",
        effects::short_jalr,
    ),
    Departure::new(
        "unsigned-auipc",
        |i| is(i, "auipc") && i.bits == 64 && i.operands.number < 0,
        effects::add_upper,
    ),
    Departure::new("odd-target", |i| is(i, "jalr"), effects::jump_register),
    Departure::new(
        "signed-compare",
        |i| is(i, "bltu bgeu sltu sltiu"),
        effects::compare,
    ),
    Departure::new("signed-lhu", |i| is(i, "lhu"), effects::access),
    Departure::new(
        "unwrapped-address",
        |i| i.bits == 32 && is(i, "lb lbu lh lw sb sh sw"),
        effects::access,
    ),
    Departure::new(
        "low-product",
        |i| is(i, "mulh mulhsu mulhu"),
        |l| l.set_rd(l.rs1() * l.rs2()),
    ),
    Departure::new(
        "plain-division",
        |i| is(i, "div divu divw divuw rem remu remw remuw"),
        effects::divide,
    ),
    Departure::new(
        "whole-shift",
        |i| is(i, "sraw sraiw srlw srliw"),
        effects::shift,
    ),
    Departure::new(
        "unmasked-shift",
        |i| {
            is(i, "sll sllw srl sra")
                || (is(i, "slli srli srai") && i.operands.number >= i.bits.into())
        },
        effects::shift,
    ),
];

fn find(instruction: &Instruction) -> Option<&'static Departure> {
    Departure::all_for(DEPARTURES, instruction).next()
}

/// The name of the departure that a warrior's author should hear of.
pub(crate) fn departure(instruction: &Instruction) -> Option<&'static str> {
    // These are in most warriors, and matter in few.
    let is_harmless = |name: &&str| ["unwrapped-address", "odd-target"].contains(name);
    Some(find(instruction)?.name).filter(|name| !is_harmless(name))
}

pub(crate) fn lift(lifter: &mut Lifter) {
    let i = lifter.instruction;
    match find(&i) {
        Some(departure) => (departure.lift)(lifter),
        None => lifter.lift(),
    }
    // The reference has ESIL for an instruction that only writes `zero`, which stops at that write.
    if i.operands.rd == ZERO
        && lifter.code.finish().is_empty()
        && !i.opcode.fields.is_empty()
        && !is_atomic(&i)
        && !is(&i, "fence")
        && i.shown().0 != "nop"
    {
        lifter.end_early();
    }
}

/// The name of any departure that applies, however seldom it matters.
pub(crate) fn any_departure(instruction: &Instruction) -> Option<&'static str> {
    Some(find(instruction)?.name)
}
