//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/arm.md` has a line for each entry of [`DEPARTURES`], and `tests/cases` its tests.

mod arithmetic;
mod memory;
mod other;

use esilwars_esil::build::{Emit, status};

use crate::State;
use crate::decode::{ALWAYS, Instruction, Operand};
use crate::lift::Lifter;
use crate::profile::{IF_THEN, LAST_NEGATIVE, LAST_ZERO, PC};

pub(crate) struct Departure {
    pub name: &'static str,
    applies: fn(&Instruction) -> bool,
    /// Lifts the instruction, in the first entry that applies and has one. The other entries are
    /// made by [`lift`] for every instruction.
    replace: Option<fn(&mut Lifter<'_>) -> Option<()>>,
}

const fn replace(
    name: &'static str,
    applies: fn(&Instruction) -> bool,
    lift: fn(&mut Lifter<'_>) -> Option<()>,
) -> Departure {
    Departure {
        name,
        applies,
        replace: Some(lift),
    }
}

const fn general(name: &'static str, applies: fn(&Instruction) -> bool) -> Departure {
    Departure {
        name,
        applies,
        replace: None,
    }
}

pub(crate) const DEPARTURES: &[Departure] = &[
    replace(
        "stale-flags",
        |i| !other::has_meaning(i) && i.reported_flags,
        other::stale_flags,
    ),
    replace("no-meaning", |i| !other::has_meaning(i), |_| Some(())),
    replace(
        "trap-survived",
        |i| i.is(&["udf"]) || (i.is(&["bkpt"]) && i.immediate(0) == Some(0)),
        other::survive,
    ),
    replace(
        "carry-accumulates",
        |i| i.is(&["adc", "sbc"]),
        arithmetic::with_carry,
    ),
    replace(
        "cmn-compares",
        |i| i.is(&["cmn"]),
        arithmetic::compare_negative,
    ),
    replace(
        "unmasked-shift",
        arithmetic::shifts_otherwise,
        arithmetic::shift,
    ),
    replace(
        "odd-operand",
        arithmetic::has_odd_operand,
        arithmetic::compute,
    ),
    replace(
        "target-flags",
        |i| i.reported_flags && arithmetic::computes(i),
        arithmetic::compute,
    ),
    replace(
        "pc-operand",
        |i| arithmetic::computes(i) && names_pc(i),
        arithmetic::compute,
    ),
    replace("movt-merges", |i| i.is(&["movt"]), other::merge_top),
    replace(
        "whole-word-lanes",
        |i| i.is(&["sadd16", "sadd8", "ssub16", "ssub8"]),
        arithmetic::whole_words,
    ),
    replace(
        "unsigned-smmla",
        |i| i.is(&["smmla", "smmlar"]),
        arithmetic::multiply_high,
    ),
    replace(
        "umull-flags",
        |i| i.is(&["umull"]) && i.reported_flags,
        arithmetic::multiply_long,
    ),
    replace("sign-extension", |i| i.is(&["sxtb", "sxth"]), other::extend),
    replace("in-place", other::overwrites_source, other::in_place),
    replace("store-offset", memory::stores_otherwise, memory::store),
    replace("word-load", memory::loads_otherwise, memory::load),
    replace("unwrapped-byte", |i| i.is(&["ldrb"]), memory::load),
    replace("list-base", memory::is_list, memory::list),
    replace(
        "no-interworking",
        |i| i.is(&["bx", "bxj", "blx"]),
        other::exchange,
    ),
    replace("tbb-adds-address", |i| i.is(&["tbb"]), other::table_branch),
    replace("whole-msr", |i| i.is(&["msr"]), other::write_status),
    replace("vfp-moves", |i| i.name.starts_with('v'), memory::floating),
    general("condition-ignored", |i| {
        i.condition != ALWAYS && ignores_condition(i)
    }),
    general("it-by-address", |i| i.is(&["it"])),
];

fn names_pc(instruction: &Instruction) -> bool {
    (0..instruction.operands.len()).any(|index| instruction.register(index) == Some(PC))
}

fn ignores_condition(instruction: &Instruction) -> bool {
    instruction.is(&[
        "svc", "nop", "udf", "bkpt", "bfi", "bfc", "rev", "rev16", "revsh", "vstmia", "vstmdb",
        "vldmia", "vldmdb",
    ])
}

/// The name of the departure that a warrior's author should hear of.
pub(crate) fn departure(instruction: &Instruction) -> Option<&'static str> {
    let found = DEPARTURES
        .iter()
        .find(|departure| (departure.applies)(instruction))?;
    let is_plain_list = found.name == "list-base" && !memory::list_names_base(instruction);
    let is_hint = instruction.is(&[
        "yield", "wfe", "wfi", "sev", "pld", "pldw", "pli", "dmb", "dsb", "isb",
    ]);
    (!is_plain_list && !is_hint && found.name != "unwrapped-byte").then_some(found.name)
}

pub(crate) fn lift(lifter: &mut Lifter<'_>) {
    let instruction = lifter.instruction;
    lifter.conventions.reads_pc_ahead = false;
    lifter.conventions.switches_state = false;
    let is_in_block = matches!(lifter.state, State::ThumbIf(_));
    if is_in_block {
        // A block is as many halfwords as it should be instructions.
        (0..instruction.length / 2).for_each(|_| lifter.advance_if_then());
    }
    let is_unconditional = ignores_condition(instruction) || instruction.is(&["it"]);
    lifter.when(
        if is_unconditional {
            1.into()
        } else {
            lifter.condition()
        },
        |l| {
            let found = DEPARTURES
                .iter()
                .find(|departure| departure.replace.is_some() && (departure.applies)(instruction));
            match found.and_then(|departure| departure.replace) {
                // Where the reference cannot make sense of an operand, it gives the instruction up.
                Some(replace) => replace(l).unwrap_or_else(|| l.end_early()),
                None if instruction.is(&["nop"]) => l.end_early(),
                None => l.lift_unconditionally(),
            }
            l.remember_result();
            if is_in_block && l.code.writes(PC) {
                l.set_flag(IF_THEN, 0);
            }
        },
    );
}

impl Lifter<'_> {
    /// Keeps what `stale-flags` needs of the last assignment or comparison, once.
    fn remember_result(&mut self) {
        if self.code.sets_status() && !self.code.writes(LAST_ZERO) {
            self.set_flag(LAST_ZERO, status::zero());
            self.set_flag(LAST_NEGATIVE, status::bit(31));
        }
    }

    /// Whether the reference sets flags for it. Nothing does in an IT block.
    fn reports_flags(&self) -> bool {
        self.instruction.reported_flags && !matches!(self.state, State::ThumbIf(_))
    }

    /// Sets zf and nf from the last assignment or comparison.
    fn status_flags(&mut self) {
        if self.reports_flags() {
            self.set_flag("zf", status::zero());
            self.set_flag("nf", status::bit(31));
        }
    }

    /// Sets all four, as if the last assignment had been an addition to its target.
    fn addition_flags(&mut self) {
        self.status_flags();
        if self.reports_flags() {
            self.set_flag("cf", status::carry_out_of(31));
            self.set_flag("vf", status::overflow_at(31));
        }
    }

    /// After pc was assigned like any register, brings it down to where an instruction can start.
    fn align_pc(&mut self) {
        if self.code.writes(PC) {
            self.write(PC, self.read(PC));
        }
    }
}

impl Instruction {
    /// The operand that says how far the base moves after the access.
    fn offset_after(&self) -> Option<Operand> {
        self.operands.get(self.memory_operand()? + 1).copied()
    }
}

/// The name of any departure that applies, however seldom it matters.
pub(crate) fn any_departure(instruction: &Instruction) -> Option<&'static str> {
    let found = DEPARTURES
        .iter()
        .find(|departure| (departure.applies)(instruction));
    let switches = instruction
        .is(&["bx", "blx", "pop", "ldm", "ldr"])
        .then_some("no-interworking");
    found.map(|departure| departure.name).or(switches)
}
