//! Pseudo-instructions that branch on a comparison, or set a register by one.

use esilwars_syntax::Checked;

use super::job::{Argument, Constant, Job, number};
use super::operand::Operand::{Number, Register};
use super::pseudo::{ZERO, expand, is_same, natural, through_at};

/// `slt` or `sltu`, as the end of `name` says.
fn less(name: &str) -> &'static str {
    if name.ends_with('u') { "sltu" } else { "slt" }
}

/// Branches on a comparison that takes an `slt` first, unless it is with zero.
pub(super) fn branch(
    job: &mut Job,
    name: &str,
    s: Argument,
    t: Argument,
    target: Argument,
) -> Checked<()> {
    let (relation, is_unsigned) = (&name[1..3], name.ends_with('u'));
    let (relation, t) = match (relation, t) {
        ("gt" | "le", Number(_)) if is_unsigned && is_same(s, ZERO) => {
            return match relation {
                "le" => job.emit("beq", &[ZERO, ZERO, target]),
                _ => expand(job, "nop", &[]),
            };
        }
        // More than a number is at least the next.
        ("gt" | "le", Number(n)) => {
            let value = natural(job, n.value)?;
            let most = if is_unsigned {
                -1
            } else {
                i64::MAX >> (64 - job.statement.bits)
            };
            if value == most {
                return Err(job
                    .site
                    .fault("no register can hold more than this number, so nothing is compared"));
            }
            (
                if relation == "gt" { "ge" } else { "lt" },
                number(value + 1),
            )
        }
        _ => (relation, t),
    };
    let mirrored = |relation: &str| {
        relation
            .replace('l', "x")
            .replace('g', "l")
            .replace('x', "g")
    };
    let with_zero = match (s, t) {
        (_, Register(0) | Number(Constant { value: 0, .. })) => Some((relation.to_owned(), s)),
        (_, Number(Constant { value: 1, .. })) => {
            Some((if relation == "ge" { "gt" } else { "le" }.to_owned(), s))
        }
        (Register(0), Register(_)) if is_unsigned && ["lt", "ge"].contains(&relation) => {
            return job.emit(
                if relation == "lt" { "bne" } else { "beq" },
                &[s, t, target],
            );
        }
        (Register(0), Register(_)) => Some((mirrored(relation), t)),
        _ => None,
    };
    match with_zero {
        Some((relation, s)) if !is_unsigned => job.emit(&format!("b{relation}z"), &[s, target]),
        Some((relation, s)) => match relation.as_str() {
            "gt" => job.emit("bne", &[s, ZERO, target]),
            "le" => job.emit("beq", &[s, ZERO, target]),
            "ge" => job.emit("beq", &[ZERO, ZERO, target]),
            _ => expand(job, "nop", &[]),
        },
        None => {
            let compared = if ["lt", "ge"].contains(&relation) {
                [Register(job.spare()?), s, t]
            } else {
                [Register(job.spare()?), t, s]
            };
            expand(job, less(name), &compared)?;
            job.emit(
                if relation.ends_with('t') {
                    "bne"
                } else {
                    "beq"
                },
                &[Register(job.spare()?), ZERO, target],
            )
        }
    }
}

/// Sets a register to whether a comparison holds.
pub(super) fn set_if(
    job: &mut Job,
    name: &str,
    d: Argument,
    s: Argument,
    t: Argument,
) -> Checked<()> {
    let relation = &name[1..3];
    if ["eq", "ne"].contains(&relation) {
        let add = if job.statement.bits == 64 {
            "daddiu"
        } else {
            "addiu"
        };
        let difference = match (s, t) {
            (Register(0), Register(_)) => t,
            (_, Register(0) | Number(Constant { value: 0, .. })) => s,
            (Register(0), Number(_)) if relation == "eq" => return expand(job, "move", &[d, ZERO]),
            (Register(0), Number(_)) => return job.emit(add, &[d, ZERO, number(1)]),
            (_, Number(n)) if (-0x7fff..0).contains(&natural(job, n.value)?) => job
                .emit(add, &[d, s, number(-natural(job, n.value)?)])
                .map(|()| d)?,
            _ => expand(job, "xor", &[d, s, t]).map(|()| d)?,
        };
        return match relation {
            "eq" => job.emit("sltiu", &[d, difference, number(1)]),
            _ => job.emit("sltu", &[d, ZERO, difference]),
        };
    }
    match t {
        _ if relation == "ge" => expand(job, less(name), &[d, s, t])?,
        Number(n) => through_at(job, n.value).and_then(|t| job.emit(less(name), &[d, t, s]))?,
        _ => job.emit(less(name), &[d, t, s])?,
    }
    if relation == "gt" {
        Ok(())
    } else {
        job.emit("xori", &[d, d, number(1)])
    }
}
