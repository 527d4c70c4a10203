//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/rules.md` has a line for each entry of [`DEPARTURES`], and `departures.tsv` its tests.

mod decoding;
mod effects;
mod meaning;
#[cfg(test)]
mod tests;

use esilwars_esil::Lookahead;
use iced_x86::Mnemonic::{self, *};
use iced_x86::{OpKind, Register};

use crate::lift::{Lifter, StringOperation, emit};
pub(crate) use decoding::decode;

struct Departure {
    name: &'static str,
    applies: fn(&Lifter<'_>) -> bool,
    effect: Effect,
}

enum Effect {
    /// Bends whichever lifting follows.
    Habit(fn(&mut Lifter<'_>)),
    /// Lifts the instruction. The first entry that applies is the only one.
    Replace(fn(&mut Lifter<'_>)),
}

const fn habit(
    name: &'static str,
    applies: fn(&Lifter<'_>) -> bool,
    bend: fn(&mut Lifter<'_>),
) -> Departure {
    Departure {
        name,
        applies,
        effect: Effect::Habit(bend),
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
    habit(
        "unwrapped-address",
        |_| true,
        |l| l.habits.wraps_addresses = false,
    ),
    habit(
        "upper-half-kept",
        |l| !is(l, &[Mov, Movzx, Movbe, And, Xor]),
        |l| l.habits.clears_upper_half = false,
    ),
    habit(
        "word-branch",
        |l| l.instruction.op0_kind() == OpKind::NearBranch16,
        effects::word_branch,
    ),
    habit("half-borrow", |_| true, |l| l.habits.half_borrow_bit = 3),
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
        |l| l.append("eax,POP"),
    ),
    replace(
        "always-interrupt",
        |l| is(l, &[Into, Vmcall, Vmmcall]),
        |l| l.append("0,$"),
    ),
    replace("empty-index", effects::has_empty_index, |l| {
        l.append("BREAK")
    }),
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
        |l| l.pop_all(4, "esp,="),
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
        |l| emit!(l, "16,{},~,{}", l.operand(0), l.push(l.mode.bytes())),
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
        |l| l.instruction.op_count() == 2 && l.condition() != "1",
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
        |l| emit!(l, "{},{}", l.operand(1), l.operand(0).set()),
    ),
    replace("xor-swap", |l| is(l, &[Xchg, Xadd]), effects::xor_swap),
    replace(
        "wide-compare",
        effects::compares_wide,
        effects::wide_compare,
    ),
    replace("second-read", effects::reads_twice, effects::second_read),
    replace(
        "carry-joins-source",
        |l| is(l, &[Adc, Sbb]),
        effects::with_carry,
    ),
    replace("neg-flags", |l| is(l, &[Neg]), effects::negate),
    replace(
        "plain-rotate",
        |l| is(l, &[Rol, Ror, Rcl, Rcr]),
        effects::rotate,
    ),
    replace(
        "unmasked-shift",
        |l| is(l, &[Shl, Sal, Shr, Sar, Shld, Shrd, Shlx, Shrx]),
        effects::shift,
    ),
    replace(
        "wide-imul",
        |l| is(l, &[Imul]) && l.operand(0).bits() == 64,
        effects::wide_multiply,
    ),
    replace(
        "byte-mul",
        |l| is(l, &[Mul]) && l.operand(0).bits() == 8,
        |l| {
            emit!(
                l,
                "{},ax,*,DUP,ax,=,8,SWAP,>>,!,!,DUP,cf,:=,of,:=",
                l.operand(0)
            )
        },
    ),
    replace(
        "word-bswap",
        |l| is(l, &[Bswap]) && l.operand(0).bits() == 16,
        |l| emit!(l, "0,{}", l.operand(0).set()),
    ),
    replace(
        "division-survived",
        |l| is(l, &[Div, Idiv]),
        effects::divide,
    ),
    replace(
        "bit-offset",
        |l| {
            is(l, &[Bt, Bts, Btr, Btc])
                && l.instruction.op1_kind() == OpKind::Register
                && l.operand(0).is_memory()
        },
        effects::test_bit,
    ),
    replace("bit-scan", |l| is(l, &[Bsf, Bsr]), effects::scan),
    replace("decimal", |l| is(l, &[Aaa, Aad, Aam]), effects::decimal),
    replace("salc", |l| is(l, &[Salc]), |l| l.append("zf,al,=")),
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
            let register = crate::profile::name(Register::EAX + (thunk >> 11 & 7));
            emit!(lifter, "{},{register},=", lifter.mode.ip());
        }
        None => lift_with(lifter, DEPARTURES.iter()),
    }
    lookahead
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

fn lift_with<'d>(lifter: &mut Lifter<'_>, departures: impl Iterator<Item = &'d Departure>) {
    for departure in departures {
        match departure.effect {
            _ if lifter.instruction.is_invalid() || !(departure.applies)(lifter) => {}
            Effect::Habit(bend) => bend(lifter),
            Effect::Replace(lift) => return lift(lifter),
        }
    }
    lifter.lift();
}
