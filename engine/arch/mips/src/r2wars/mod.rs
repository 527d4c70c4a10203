//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/mips.md` has a line for each entry of [`DEPARTURES`], and `tests/cases` its tests.

mod branch;
mod plain;

use esilwars_esil::build::Emit;
use esilwars_esil::{Lifted, Lookahead};

use crate::decode::{self, Instruction, LENGTH};
use crate::lift::Lifter;
use crate::opcodes::Field;

type Departure = esilwars_isa::Departure<Instruction, fn(&mut Lifter<'_>)>;

/// Those for which the reference has ESIL, as they are shown.
const WITH_MEANING: &str = "add addi addiu addu and andi b bal beq beql beqz bgez bgezal bgezl bgtz bgtzl blez blezl \
    bltz bltzal bltzl bne bnel bnez break bz dadd daddi daddiu daddu dsra dsub dsubu j jal jalr jr lb lbu ld ldc1 \
    ldc2 ldl lh lhu ll lld lui lw lwc1 lwc2 lwl lwr lwu mfhi mflo move movz mthi mtlo mul mult multu neg negu nor \
    or ori sb sd sh sll sllv slt slti sltiu sltu sra srl srlv sub subu sw swc1 swc2 swl swr xor xori";

/// Those that the reference skips if their target is `zero`.
const SPARING_ZERO: &str = "add addi addiu addu daddiu daddu dsub dsubu jalr lb lbu ld ldl lh lhu ll lld lw lwl lwr \
    lwu mfhi mflo move movz nor or ori sub subu xor xori";

fn is(instruction: &Instruction, names: &str) -> bool {
    names
        .split(' ')
        .any(|name| name == instruction.shown_name())
}

fn has_meaning(i: &Instruction) -> bool {
    is(i, WITH_MEANING) && i.name() != "jalr.hb"
}

fn is_access(i: &Instruction) -> bool {
    i.opcode
        .is_some_and(|opcode| opcode.fields.contains(&Field::Memory))
}

pub(crate) const DEPARTURES: &[Departure] = &[
    Departure::new("no-meaning", |i| !has_meaning(i), |_| {}),
    Departure::new(
        "zero-skips",
        |i| is(i, SPARING_ZERO) && i.operands().next() == Some("$zero") && i.text.contains(','),
        |_| {},
    ),
    Departure::new(
        "coprocessor-access",
        |i| is(i, "lwc1 lwc2 ldc1 ldc2 swc1 swc2"),
        plain::coprocessor,
    ),
    Departure::new(
        "unknown-register",
        |i| i.opcode.is_none(),
        |l| l.end_early(),
    ),
    Departure::new("slot-in-same-turn", branch::has_slot, |l| {
        branch::jump(l, None)
    }),
    Departure::new(
        "break-faults",
        |i| is(i, "break"),
        |l| l.raise_if(1.into(), 9),
    ),
    Departure::new(
        "whole-access",
        |i| is(i, "lwl lwr swl swr ldl"),
        plain::access,
    ),
    Departure::new("unsigned-load", |i| is(i, "lb lh"), plain::access),
    Departure::new("any-alignment", is_access, plain::access),
    Departure::new(
        "odd-overflow",
        |i| is(i, "add addi dadd daddi"),
        plain::add_checked,
    ),
    Departure::new(
        "sub-never-traps",
        |i| is(i, "sub dsub neg"),
        plain::subtract,
    ),
    Departure::new(
        "unmasked-shift",
        |i| is(i, "sllv srlv"),
        plain::shift_by_register,
    ),
    Departure::new(
        "word-compare",
        |i| is(i, "sltu sltiu"),
        plain::compare_words,
    ),
    Departure::new(
        "whole-product",
        |i| is(i, "mul mult multu mthi mtlo"),
        plain::multiply,
    ),
    Departure::new("word-sign", |i| is(i, "sra dsra"), plain::shift_signed),
    Departure::new("word-nor", |i| is(i, "nor"), plain::nor),
    Departure::new(
        "no-sign-extension",
        |i| is(i, "addu addiu subu negu lui sll srl"),
        plain::unextended,
    ),
];

fn find(instruction: &Instruction) -> Option<&'static Departure> {
    Departure::all_for(DEPARTURES, instruction).next()
}

/// The name of the departure that a warrior's author should hear of.
pub(crate) fn departure(i: &Instruction) -> Option<&'static str> {
    let is_harmless = |name: &&str| match *name {
        "no-meaning" => is(i, "nop ssnop ehb sync synci pref"),
        "word-compare" | "word-sign" | "word-nor" => i.bits == 32,
        "whole-product" => i.bits == 32 && !is(i, "mult"),
        // These are in most warriors, and matter in few.
        name => ["slot-in-same-turn", "any-alignment", "no-sign-extension"].contains(&name),
    };
    Some(find(i)?.name).filter(|name| !is_harmless(name))
}

/// `next` is the word after the instruction, if the instruction has asked for it.
pub(crate) fn lift(instruction: &Instruction, next: Option<u32>) -> Lifted {
    let slot = next.and_then(|word| decode::decode(instruction.bits, word, 0));
    let mut l = Lifter::new(instruction);
    l.extends_words = false;
    let has_slot = branch::has_slot(instruction);
    match has_slot {
        true => branch::jump(&mut l, slot.as_ref()),
        false => lift_alone(&mut l),
    }
    let mut lifted = Lifted::new(LENGTH, 0, l.code.finish());
    lifted.lookahead = has_slot.then_some(Lookahead {
        offset: LENGTH.into(),
        mask: 0,
        pattern: 0,
    });
    lifted
}

fn lift_alone(l: &mut Lifter) {
    match find(l.instruction) {
        Some(departure) => (departure.lift)(l),
        None => l.lift_plain(),
    }
}

/// The name of any departure that applies, however seldom it matters.
pub(crate) fn any_departure(instruction: &Instruction) -> Option<&'static str> {
    Some(find(instruction)?.name)
}
