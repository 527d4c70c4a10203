//! Arithmetic, logic, shifts, bit fields and conditional traps.

use esilwars_esil::build::{Emit, Value, bits, number, ones, register};

use super::{Lifter, OVERFLOW};
use crate::opcodes::Field;

const TRAP: u8 = 13;

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    let (i, width, [a, b]) = (l.instruction, l.width(), l.sources());
    let whole = |value: &Value| value.low(i.bits);
    let signed_less = || a.signed(i.bits).less(b.signed(i.bits));
    let result = match i.name() {
        "and" | "andi" => a & b,
        "or" | "ori" => a | b,
        "xor" | "xori" => a ^ b,
        "nor" => !(a | b),
        "slt" | "slti" => signed_less(),
        "sltu" | "sltiu" => a.below(whole(&b)),
        "mfhi" => register("hi"),
        "mflo" => register("lo"),
        "seb" => b.signed(8),
        "seh" => b.signed(16),
        "clz" | "dclz" => Value::from(width) - bits::significant_bits(l, a.low(width), width),
        "clo" | "dclo" => Value::from(width) - bits::significant_bits(l, (!a).low(width), width),
        name => {
            match name {
                "movz" => l.when(b.is_zero(), |l| l.give(a)),
                "movn" => l.when(b, |l| l.give(a)),
                "mthi" => l.set("hi", a),
                "mtlo" => l.set("lo", a),
                "teq" | "teqi" => l.raise_if(a.equals(whole(&b)), TRAP),
                "tne" | "tnei" => l.raise_if(&a ^ whole(&b), TRAP),
                "tlt" | "tlti" => l.raise_if(signed_less(), TRAP),
                "tge" | "tgei" => l.raise_if(signed_less().is_zero(), TRAP),
                "tltu" | "tltiu" => l.raise_if(a.below(whole(&b)), TRAP),
                "tgeu" | "tgeiu" => l.raise_if(a.below(whole(&b)).is_zero(), TRAP),
                _ if i.opcode?.fields == [Field::Rs, Field::Rt] => into_hi_and_lo(l),
                _ => {
                    let result = of_own_width(l)?;
                    l.give(l.widened(result));
                }
            }
            return Some(());
        }
    };
    l.give(result);
    Some(())
}

/// The name that the 32-bit and the 64-bit form share.
fn stem(l: &Lifter) -> &'static str {
    let name = l.instruction.name();
    if l.width() == 64 { &name[1..] } else { name }
}

/// The result of an instruction that has a form for each width.
fn of_own_width(l: &mut Lifter) -> Option<Value> {
    let (i, width, [a, b]) = (l.instruction, l.width(), l.sources());
    let count = match stem(l) {
        name if name.ends_with('v') => &a & (width - 1),
        name if name.ends_with("32") => (i.shift() + 32).into(),
        _ => i.shift().into(),
    };
    Some(match stem(l).trim_end_matches(['v', '3', '2']) {
        "addu" | "addiu" => a + b,
        "subu" => a - b,
        "add" | "addi" => {
            let sum = l.hold(&a + &b);
            l.raise_if(((a ^ &sum) & (b ^ &sum)).bit(width - 1), OVERFLOW);
            sum
        }
        "sub" => {
            let difference = l.hold(&a - &b);
            l.raise_if(((&a ^ b) & (a ^ &difference)).bit(width - 1), OVERFLOW);
            difference
        }
        "mul" => a * b,
        "lui" => b << 16,
        "sll" => b << count,
        "srl" => b.low(width) >> count,
        "sra" if width == 32 => b.signed(32) >> count,
        "sra" => b.shift_right_signed(count),
        "rotr" => b.low(width) >> &count | b << (Value::from(width) - count),
        "wsbh" | "sbh" => bits::reverse(l, b.low(width), 8, 16, width),
        "shd" => bits::reverse(l, b, 16, 64, 64),
        name @ ("ext" | "extm" | "extu") => {
            let start = i.shift() + if name == "extu" { 32 } else { 0 };
            (a >> start).low(i.rd() as u8 + if name == "extm" { 33 } else { 1 })
        }
        name @ ("ins" | "insm" | "insu") => {
            let start = i.shift() + if name == "insu" { 32 } else { 0 };
            let end = i.rd() as u8 + if name == "ins" { 1 } else { 33 };
            let mask = ones(end) & !ones(start);
            b & !&mask | a << start & mask
        }
        _ => return None,
    })
}

/// Multiplications and divisions.
fn into_hi_and_lo(l: &mut Lifter) {
    let (width, is_signed) = (l.width(), !stem(l).ends_with('u'));
    let [a, b] = l.sources().map(|source| {
        if is_signed {
            source.signed(width)
        } else {
            source.low(width)
        }
    });
    let halves = |l: &mut Lifter, sum: Value| {
        let sum = l.hold(sum);
        [&sum >> 32, sum]
    };
    let total = register("hi") << 32 | register("lo").low(32);
    let [high, low] = match stem(l).trim_end_matches('u') {
        "mult" if width == 64 => match l.multiply_wide(&a, &b) {
            [high, low] if is_signed => [bits::signed_high(&high, &a, &b), low],
            both => both,
        },
        "mult" => halves(l, a * b),
        "madd" => halves(l, total + a * b),
        "msub" => halves(l, total - a * b),
        // MIPS leaves the result of a division by zero open. Here it divides by 1.
        _ if is_signed => {
            let overflows = b.equals(-1) & a.equals(1_u64 << 63);
            let divisor = l.hold((b.is_zero() | overflows).select(number(1), b));
            [a.signed_remainder(&divisor), a.signed_quotient(divisor)]
        }
        _ => {
            let divisor = l.hold(b.is_zero() | b);
            [&a % &divisor, a / divisor]
        }
    };
    l.set("hi", l.widened(high));
    l.set("lo", l.widened(low));
}
