//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/x86.md` has a line for each entry of [`DEPARTURES`], and `tests/cases` its tests.

mod arithmetic;
mod decoding;
mod effects;
mod meaning;
#[cfg(test)]
mod tests;

use esilwars_esil::Lookahead;
use esilwars_esil::build::{Emit, register};
use iced_x86::Mnemonic::{self, *};
use iced_x86::{ConditionCode, OpKind, Register};

use crate::lift::{Lifter, StringOperation};
pub(crate) use decoding::decode;

struct Departure {
    name: &'static str,
    applies: fn(&Lifter<'_>) -> bool,
    effect: Effect,
}

enum Effect {
    /// Changes the conventions of whichever lifting follows.
    Adjust(fn(&mut Lifter<'_>)),
    /// Lifts the instruction. The first entry that applies is the only one.
    Replace(fn(&mut Lifter<'_>)),
}

const fn adjust(
    name: &'static str,
    applies: fn(&Lifter<'_>) -> bool,
    change: fn(&mut Lifter<'_>),
) -> Departure {
    Departure {
        name,
        applies,
        effect: Effect::Adjust(change),
    }
}

const fn replace(
    name: &'static str,
    applies: fn(&Lifter<'_>) -> bool,
    lift: fn(&mut Lifter<'_>),
) -> Departure {
    Departure {
        name,
        applies,
        effect: Effect::Replace(lift),
    }
}

fn is(lifter: &Lifter<'_>, mnemonics: &[Mnemonic]) -> bool {
    mnemonics.contains(&lifter.instruction.mnemonic())
}

const DEPARTURES: &[Departure] = &[
    adjust(
        "unwrapped-address",
        |_| true,
        |l| l.conventions.wraps_addresses = false,
    ),
    adjust(
        "upper-half-kept",
        |l| !is(l, &[Mov, Movzx, Movbe, And, Xor]),
        |l| l.conventions.clears_upper_half = false,
    ),
    adjust(
        "word-branch",
        |l| l.instruction.op0_kind() == OpKind::NearBranch16,
        effects::word_branch,
    ),
    adjust(
        "half-borrow",
        |_| true,
        |l| l.conventions.half_borrow_bit = 3,
    ),
    replace(
        "repeat-per-step",
        |l| l.instruction.is_string_instruction() && l.instruction.has_rep_prefix(),
        effects::repeat_per_step,
    ),
    replace(
        "repeat-at-once",
        effects::repeats_at_once,
        effects::repeat_at_once,
    ),
    replace("no-meaning", |l| !meaning::has_meaning(l), |_| {}),
    replace(
        "syscall-survived",
        |l| is(l, &[Syscall]),
        |l| l.discard(register("eax")),
    ),
    replace(
        "always-interrupt",
        |l| is(l, &[Into, Vmcall, Vmmcall]),
        |l| l.interrupt(0),
    ),
    replace("empty-index", effects::has_empty_index, |l| l.end_early()),
    replace(
        "address-zero",
        effects::targets_address_zero,
        effects::skip_write,
    ),
    replace(
        "missing-register",
        meaning::uses_missing_register,
        effects::read_only,
    ),
    replace(
        "half-vector",
        |l| l.registers().any(Register::is_xmm),
        effects::vector,
    ),
    replace(
        "segment-register",
        |l| l.registers().any(Register::is_segment_register) && is(l, &[Mov, Push]),
        effects::segment,
    ),
    replace(
        "string-pointers",
        |l| StringOperation::of(l.instruction).is_some(),
        effects::string_iteration,
    ),
    replace("pop-then-add", |l| is(l, &[Pop]), effects::pop),
    replace(
        "popad-loads-esp",
        |l| is(l, &[Popa, Popad]),
        |l| {
            let saved = l.pop_all(4);
            l.set("esp", saved)
        },
    ),
    replace(
        "full-width-stack",
        |l| is(l, &[Pusha, Leave, Ret, Call]) && !l.is_far(),
        effects::full_width,
    ),
    replace(
        "raw-flags",
        |l| is(l, &[Pushf, Pushfd, Pushfq, Popf, Popfd, Popfq]),
        effects::raw_flags,
    ),
    replace(
        "enter-pushes-size",
        |l| is(l, &[Enter]),
        |l| l.push(l.operand(0).signed(), l.mode.bytes()),
    ),
    replace(
        "far-transfer",
        |l| l.is_far() || is(l, &[Retf, Iret, Iretd, Iretq, Sysret]),
        effects::far_transfer,
    ),
    replace(
        "full-width-counter",
        |l| is(l, &[Loop, Loope, Loopne]),
        |l| l.count_down(l.mode.bits()),
    ),
    replace(
        "lazy-cmov",
        |l| l.instruction.op_count() == 2 && l.instruction.condition_code() != ConditionCode::None,
        effects::conditional_move,
    ),
    replace(
        "signed-move-fills-64",
        |l| is(l, &[Movsx, Movsxd]),
        effects::signed_move,
    ),
    replace(
        "movbe-keeps-order",
        |l| is(l, &[Movbe]),
        |l| l.write(&l.operand(0), l.operand(1)),
    ),
    replace("xor-swap", |l| is(l, &[Xchg, Xadd]), effects::xor_swap),
    replace(
        "wide-compare",
        arithmetic::compares_wide,
        arithmetic::wide_compare,
    ),
    replace(
        "second-read",
        arithmetic::reads_twice,
        arithmetic::second_read,
    ),
    replace(
        "carry-joins-source",
        |l| is(l, &[Adc, Sbb]),
        arithmetic::with_carry,
    ),
    replace("neg-flags", |l| is(l, &[Neg]), arithmetic::negate),
    replace(
        "plain-rotate",
        |l| is(l, &[Rol, Ror, Rcl, Rcr]),
        arithmetic::rotate,
    ),
    replace(
        "unmasked-shift",
        |l| is(l, &[Shl, Sal, Shr, Sar, Shld, Shrd, Shlx, Shrx]),
        arithmetic::shift,
    ),
    replace(
        "wide-imul",
        |l| is(l, &[Imul]) && l.operand(0).bits() == 64,
        arithmetic::wide_multiply,
    ),
    replace(
        "byte-mul",
        |l| is(l, &[Mul]) && l.operand(0).bits() == 8,
        arithmetic::byte_multiply,
    ),
    replace(
        "word-bswap",
        |l| is(l, &[Bswap]) && l.operand(0).bits() == 16,
        |l| l.write(&l.operand(0), 0),
    ),
    replace(
        "division-survived",
        |l| is(l, &[Div, Idiv]),
        arithmetic::divide,
    ),
    replace(
        "bit-offset",
        |l| {
            is(l, &[Bt, Bts, Btr, Btc])
                && l.instruction.op1_kind() == OpKind::Register
                && l.operand(0).is_memory()
        },
        arithmetic::test_bit,
    ),
    replace("bit-scan", |l| is(l, &[Bsf, Bsr]), arithmetic::scan),
    replace("decimal", |l| is(l, &[Aaa, Aad, Aam]), arithmetic::decimal),
    replace("salc", |l| is(l, &[Salc]), |l| l.set("al", register("zf"))),
    replace("cpuid", |l| is(l, &[Cpuid]), effects::cpuid),
];

/// `mov r32, [esp]` and `ret`, with any register and any scale.
const THUNK_MASK: u32 = 0xff3f_c7ff;
const THUNK: u32 = 0xc324_048b;

/// Lifts the instruction. A direct call also departs by its target's bytes (`call-thunk`).
pub(crate) fn lift(lifter: &mut Lifter<'_>, ahead: Option<u32>) -> Option<Lookahead> {
    let lookahead = lifter.instruction.is_call_near().then(|| {
        let offset = lifter.distance() + lifter.instruction.len() as i64;
        Lookahead {
            offset,
            mask: THUNK_MASK,
            pattern: THUNK,
        }
    });
    match ahead.filter(|&word| lookahead.is_some_and(|lookahead| lookahead.matches(word))) {
        Some(thunk) => {
            let target = crate::profile::name(Register::EAX + (thunk >> 11 & 7));
            lifter.set(target, lifter.ip());
        }
        None => lift_with(lifter, DEPARTURES.iter()),
    }
    lookahead
}

/// Decoding comes before the table, and a call to a thunk depends on more than its own bytes.
pub(crate) fn names() -> Vec<&'static str> {
    let listed = DEPARTURES.iter().map(|departure| departure.name);
    listed.chain(["decoding", "call-thunk"]).collect()
}

/// The name of the departure that lifts the instruction, if one does.
pub(crate) fn replacement(lifter: &Lifter<'_>) -> Option<&'static str> {
    let replaces = |departure: &&Departure| {
        matches!(departure.effect, Effect::Replace(_)) && (departure.applies)(lifter)
    };
    let mut valid = DEPARTURES
        .iter()
        .filter(|_| !lifter.instruction.is_invalid());
    valid.find(replaces).map(|departure| departure.name)
}

/// The name of any departure that applies, however seldom it matters.
pub(crate) fn any_departure(lifter: &Lifter<'_>) -> Option<&'static str> {
    let calls =
        lifter.instruction.is_call_near() && lifter.instruction.op0_kind() != OpKind::NearBranch16;
    // Of those that only adjust the lifting, the last is the narrowest.
    let adjusting = || {
        DEPARTURES
            .iter()
            .rfind(|departure| (departure.applies)(lifter))
            .map(|departure| departure.name)
    };
    calls
        .then_some("call-thunk")
        .or_else(|| replacement(lifter))
        .or_else(adjusting)
}

fn lift_with<'d>(lifter: &mut Lifter<'_>, departures: impl Iterator<Item = &'d Departure>) {
    for departure in departures {
        match departure.effect {
            _ if lifter.instruction.is_invalid() || !(departure.applies)(lifter) => {}
            Effect::Adjust(change) => change(lifter),
            Effect::Replace(lift) => return lift(lifter),
        }
    }
    lifter.lift();
}
