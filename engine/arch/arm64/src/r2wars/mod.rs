//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/arm64.md` has a line for each entry of [`DEPARTURES`], and `tests/cases` its tests.

mod arithmetic;
mod float;
mod known;
mod memory;

use esilwars_esil::build::{Emit, register};

use crate::decode::Instruction;
use crate::lift::{Conventions, Lifter};
use crate::profile::{self, LR, PC};
pub(crate) use known::as_decoded;

/// Lifting gives `None` for an instruction that the reference gives up.
type Departure = esilwars_isa::Departure<Instruction, fn(&mut Lifter<'_>) -> Option<()>>;

/// For the departures that are [`Conventions`], which hold in every instruction.
fn plainly(l: &mut Lifter) -> Option<()> {
    l.lift_modelled()
}

pub(crate) const DEPARTURES: &[Departure] = &[
    Departure::new("no-meaning", |i| !known::has_meaning(i), |_| Some(())),
    Departure::new("scalable-given-up", known::is_scalable, |_| None),
    Departure::new("loose-floats", float::computes, float::lift),
    Departure::new(
        "whole-vector-move",
        |i| {
            i.is(&["mov", "mvn"])
                && i.operands()
                    .filter(|operand| operand.starts_with('v'))
                    .count()
                    == 2
        },
        move_vector,
    ),
    Departure::new(
        "compare-subtracts",
        |i| i.is(&["cmn", "tst"]),
        arithmetic::compare,
    ),
    Departure::new("compare-overflow", |i| i.is(&["cmp"]), arithmetic::compare),
    Departure::new(
        "ccmp-after",
        |i| i.is(&["ccmp", "ccmn"]),
        arithmetic::compare_if,
    ),
    Departure::new("negs-keeps-flags", |i| i.is(&["negs"]), arithmetic::negate),
    Departure::new(
        "odd-carry",
        |i| i.is(&["adc", "sbc"]),
        arithmetic::with_carry,
    ),
    Departure::new(
        "bic-unshifted",
        |i| i.is(&["bic"]) && (i.bit(26) || i.field(10, 6) != 0),
        arithmetic::clear_bits,
    ),
    Departure::new(
        "unsigned-smulh",
        |i| i.is(&["smulh"]),
        arithmetic::multiply_high,
    ),
    Departure::new(
        "unsigned-division",
        |i| i.is(&["sdiv", "udiv"]),
        arithmetic::divide,
    ),
    Departure::new(
        "extr-shifts-alike",
        |i| i.is(&["extr"]),
        arithmetic::extract,
    ),
    Departure::new("bfxil-inserts", |i| i.is(&["bfxil"]), arithmetic::insert),
    Departure::new(
        "ret-uses-lr",
        |i| i.is(&["eret"]) || (i.is(&["ret"]) && i.first() != 30),
        jump,
    ),
    Departure::new("jump-aligned", |i| i.is(&["br", "blr", "ret"]), jump),
    Departure::new("literal-below-zero", memory::looks_back, memory::literal),
    Departure::new("no-q-registers", memory::is_quadword, memory::quadword),
    Departure::new(
        "stp-negative-offset",
        memory::subtracts_base,
        memory::store_pair,
    ),
    Departure::new(
        "ldp-loses-base",
        |i| i.is(&["ldp"]) && !i.bit(26) && i.target() == i.first(),
        memory::load_pair,
    ),
    Departure::new(
        "stxr-address",
        |i| i.name().starts_with("stxr"),
        memory::store_exclusive,
    ),
    Departure::new(
        "plain-ordered-load",
        |i| i.name().starts_with("ld") && i.field(27, 3) == 1,
        memory::load_plainly,
    ),
    Departure::new("late-extension", arithmetic::extends_otherwise, plainly),
    Departure::new("rest-kept", writes_part, plainly),
];

fn writes_part(i: &Instruction) -> bool {
    let is_part =
        |text: &str| text.starts_with(['w', 'b', 'h', 's', 'd']) && text != "sp" && text != "wzr";
    !i.name().starts_with("st")
        && !i.is(&["cbz", "cbnz", "tbz", "tbnz"])
        && i.operands().next().is_some_and(is_part)
}

fn find(instruction: &Instruction) -> Option<&'static Departure> {
    Departure::all_for(DEPARTURES, instruction).next()
}

/// The name of the departure that a warrior's author should hear of.
pub(crate) fn departure(instruction: &Instruction) -> Option<&'static str> {
    let is_hint =
        instruction.matches(0xffff_e01f, 0xd503_201f) || instruction.is(&["prfm", "prfum"]);
    // These are in most warriors, and matter in few.
    let is_common = |name: &&str| {
        [
            "jump-aligned",
            "literal-below-zero",
            "compare-overflow",
            "rest-kept",
        ]
        .contains(name)
    };
    Some(find(instruction)?.name).filter(|name| !is_hint && !is_common(name))
}

pub(crate) fn lift(lifter: &mut Lifter<'_>) {
    lifter.conventions = Conventions {
        clears_rest: false,
        extension: arithmetic::extended_late,
    };
    let lift = find(lifter.instruction).map_or(plainly as fn(&mut Lifter<'_>) -> _, |departure| {
        departure.lift
    });
    // Where the reference cannot make sense of an operand, it gives the instruction up.
    lift(lifter).unwrap_or_else(|| lifter.end_early());
}

fn jump(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    if i.is(&["blr"]) {
        l.set(LR, register(PC));
    }
    let target = if i.is(&["br", "blr"]) {
        l.read(i.first(), 64)
    } else {
        register(LR)
    };
    l.set(PC, target & -4);
    Some(())
}

fn move_vector(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    for (target, source) in profile::halves(i.target())
        .into_iter()
        .zip(profile::halves(i.first()))
    {
        l.set(
            target,
            if i.is(&["mvn"]) {
                !register(source)
            } else {
                register(source)
            },
        );
    }
    Some(())
}

/// The name of any departure that applies, however seldom it matters.
pub(crate) fn any_departure(instruction: &Instruction) -> Option<&'static str> {
    Some(find(instruction)?.name)
}
