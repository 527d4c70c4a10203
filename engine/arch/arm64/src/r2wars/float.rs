//! The scalar floating-point instructions that the reference runs. It computes in doubles, and
//! knows no rounding modes.

use esilwars_esil::build::{Emit, Value, float, number, register};

use super::arithmetic::conditionally;
use crate::decode::Instruction;
use crate::lift::Lifter;
use crate::profile::scalar;

pub(super) fn computes(i: &Instruction) -> bool {
    let has_float = i.is(&["fmov"]) && i.text.contains('#');
    has_float || i.is(&["scvtf", "ucvtf"]) || (i.name().starts_with('f') && !i.is(&["fmov"]))
}

/// The width of single and double precision, from a type field.
fn width(kind: u32) -> Option<u8> {
    [32, 64].get(kind as usize).copied()
}

fn double(l: &Lifter, number: u32) -> Option<Value> {
    let bits = width(l.instruction.field(22, 2))?;
    Some(float::widened(register(scalar(number, bits)), bits))
}

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    use float::{difference, negated, product, sum};
    let i = l.instruction;
    let mut bits = width(i.field(22, 2)).filter(|_| i.matches(0x5e00_0000, 0x1e00_0000))?;
    let (a, b, c) = (
        double(l, i.first())?,
        double(l, i.second())?,
        double(l, i.third())?,
    );
    let result = match i.name() {
        "fcmp" | "fcmpe" => return compare(l),
        "fccmp" | "fccmpe" => {
            conditionally(l, compare);
            return Some(());
        }
        "fcsel" => {
            let [chosen, other] =
                [i.first(), i.second()].map(|number| register(scalar(number, bits)));
            l.write_scalar(
                i.target(),
                bits,
                l.holds(i.field(12, 4)).select(chosen, other),
            );
            return Some(());
        }
        "fcvt" => {
            bits = width(i.field(15, 2))?;
            a
        }
        name if name.starts_with("fcvt") => {
            l.give(float::to_signed(a));
            return Some(());
        }
        "scvtf" => float::from_signed(l.read(i.first(), i.bits()).signed(i.bits())),
        "ucvtf" => float::from_unsigned(l.read(i.first(), i.bits())),
        "fabs" => a.low(63),
        "fneg" => negated(a),
        "fmin" => float::less(a.clone(), b.clone()).select(a, b),
        "fmax" => float::less(a.clone(), b.clone()).select(b, a),
        "fadd" => sum(a, b),
        "fsub" => difference(a, b),
        "fmul" => product(a, b),
        "fnmul" => product(a, negated(b)),
        "fdiv" => float::quotient(a, b),
        "fmadd" => sum(c, product(a, b)),
        "fmsub" => difference(c, product(a, b)),
        "fnmadd" => difference(product(a, b), c),
        "fnmsub" => negated(sum(c, product(a, b))),
        _ => return None,
    };
    l.write_scalar(i.target(), bits, float::narrowed(result, bits));
    Some(())
}

fn compare(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let is_with_zero = i.is(&["fcmp", "fcmpe"]) && i.bit(3);
    let (left, right) = (
        double(l, i.first())?,
        if is_with_zero {
            number(0)
        } else {
            double(l, i.second())?
        },
    );
    l.set_flag(
        "vf",
        float::is_nan(left.clone()) | float::is_nan(right.clone()),
    );
    l.set_flag(
        "zf",
        float::equal(left.clone(), right.clone()) | register("vf"),
    );
    l.set_flag("nf", float::less(left, right) | register("vf"));
    Some(())
}
