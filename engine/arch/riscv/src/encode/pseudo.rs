//! Pseudo-instructions, and other spellings of real ones.

use esilwars_syntax::{Checked, does_not_fit};

use super::job::{Argument, Job};
use super::operand::CONTROL_REGISTERS;
use super::operand::Operand::{Memory, Number, Register};
use super::statement::split;
use crate::profile::{self, RA};

const ZERO: Argument = Register(profile::ZERO);
/// The register that `tail` and `call` with a target register use up.
const T1: u8 = 6;

const NAMES: &str = "nop li la lla mv move not neg negw sext.b sext.h sext.w zext.b zext.h zext.w seqz snez sltz sgtz sgt sgtu \
    beqz bnez blez bgez bltz bgtz bgt ble bgtu bleu b j jr ret call tail jump scall sbreak \
    csrr csrw csrs csrc csrwi csrsi csrci rdcycle rdtime rdinstret rdcycleh rdtimeh rdinstreth";

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    NAMES.split(' ')
}

/// Gives the instructions that a statement stands for.
pub(super) fn expand(job: &mut Job, name: &str, arguments: &[Argument]) -> Checked<()> {
    let bits = i64::from(job.statement.bits);
    // GNU as compresses only the usual spellings.
    job.compresses &= !matches!(
        (name, arguments),
        ("jal", _)
            | ("li", [Register(profile::ZERO), Number(0)])
            | ("mv", [_, Register(profile::ZERO)])
            | ("jr" | "jalr", [Memory(..)] | [_, _, ..])
            | ("add", [_, Register(profile::ZERO), Number(_)])
    );
    match (name, arguments) {
        ("nop", []) => job.emit("addi", &[ZERO, ZERO, Number(0)]),
        ("c.nop", &[number]) => job.emit("c.addi", &[ZERO, number]),
        ("la" | "lla", &[Register(rd), Number(target)]) if job.has_label => {
            let low = reach(job, rd, target)?;
            job.emit("addi", &[Register(rd), Register(rd), Number(low)])
        }
        ("li" | "la" | "lla", &[Register(rd), Number(value)]) => {
            load_constant(job, rd, value, "addi")
        }
        ("mv" | "move", &[rd, rs]) => job.emit("addi", &[rd, rs, Number(0)]),
        ("not", &[rd, rs]) => job.emit("xori", &[rd, rs, Number(-1)]),
        ("neg", &[rd, rs]) => job.emit("sub", &[rd, ZERO, rs]),
        ("negw", &[rd, rs]) => job.emit("subw", &[rd, ZERO, rs]),
        ("sext.w", &[rd, rs]) => job.emit("addiw", &[rd, rs, Number(0)]),
        ("zext.b", &[rd, rs]) => job.emit("andi", &[rd, rs, Number(0xff)]),
        ("sext.b", &[rd, rs]) => extend(job, [rd, rs], "srai", bits - 8),
        ("sext.h", &[rd, rs]) => extend(job, [rd, rs], "srai", bits - 16),
        ("zext.h", &[rd, rs]) => extend(job, [rd, rs], "srli", bits - 16),
        ("zext.w", &[rd, rs]) if bits == 64 => extend(job, [rd, rs], "srli", 32),
        ("seqz", &[rd, rs]) => job.emit("sltiu", &[rd, rs, Number(1)]),
        ("snez", &[rd, rs]) => job.emit("sltu", &[rd, ZERO, rs]),
        ("sltz", &[rd, rs]) => job.emit("slt", &[rd, rs, ZERO]),
        ("sgtz", &[rd, rs]) => job.emit("slt", &[rd, ZERO, rs]),
        ("sgt" | "sgtu", &[rd, left, right]) => {
            job.emit(&name.replace('g', "l"), &[rd, right, left])
        }
        ("add", &[Register(rd), Register(rs), zero @ Number(0)]) => {
            match std::mem::take(&mut job.compresses) && rd == rs {
                true => job.emit("c.addi", &[Register(rd), zero]),
                false => job.emit("addi", arguments),
            }
        }
        ("sltu", [_, _, Number(_)]) => job.emit("sltiu", arguments),
        (
            "add" | "and" | "or" | "xor" | "slt" | "sll" | "srl" | "sra" | "csrrw" | "csrrs"
            | "csrrc",
            [_, _, Number(_)],
        ) => job.emit(&format!("{name}i"), arguments),
        ("addw" | "sllw" | "srlw" | "sraw", [_, _, Number(_)]) => {
            job.emit(&name.replace('w', "iw"), arguments)
        }
        ("beqz" | "bnez" | "bgez" | "bltz" | "blez" | "bgtz", &[rs, target]) => {
            expand(job, &name[..3], &[rs, ZERO, target])
        }
        ("bgt" | "bgtu", &[left, right, target]) => {
            expand(job, &name.replace("gt", "lt"), &[right, left, target])
        }
        ("ble" | "bleu", &[left, right, target]) => {
            expand(job, &name.replace("le", "ge"), &[right, left, target])
        }
        ("beq" | "bne" | "blt" | "bge" | "bltu" | "bgeu", &[left, right, Number(target)]) => {
            branch(job, name, [left, right], target)
        }
        ("j" | "b", &[target]) => job.emit("jal", &[ZERO, target]),
        ("jal", &[target]) => job.emit("jal", &[Register(RA), target]),
        ("ret", []) => job.emit("jalr", &[ZERO, Memory(0, RA)]),
        ("jr" | "jalr", [_] | [_, Number(_)]) => {
            let link = if name == "jr" { ZERO } else { Register(RA) };
            match *arguments {
                [Register(base)] => job.emit("jalr", &[link, Memory(0, base)]),
                _ => expand(job, "jalr", &[&[link], arguments].concat()),
            }
        }
        ("jalr", &[rd, Register(base)]) => job.emit(name, &[rd, Memory(0, base)]),
        ("jalr", &[rd, Register(base), Number(offset)]) => {
            job.emit(name, &[rd, Memory(offset, base)])
        }
        ("call", &[Number(target)]) => far_jump(job, Register(RA), RA, target),
        ("call", &[link, Number(target)]) => far_jump(job, link, T1, target),
        ("tail", &[Number(target)]) => far_jump(job, ZERO, T1, target),
        ("jump", &[Number(target), Register(spare)]) => far_jump(job, ZERO, spare, target),
        (
            "lb" | "lh" | "lw" | "ld" | "lbu" | "lhu" | "lwu",
            &[data @ Register(base), Number(target)],
        ) if job.has_label => {
            let low = reach(job, base, target)?;
            job.emit(name, &[data, Memory(low, base)])
        }
        ("sb" | "sh" | "sw" | "sd", &[data, Number(target), Register(base)]) => {
            let low = reach(job, base, target)?;
            job.emit(name, &[data, Memory(low, base)])
        }
        ("fence", []) => job.emit(name, &[Number(15), Number(15)]),
        ("scall" | "sbreak", []) => job.emit(&name.replacen('s', "e", 1), &[]),
        ("csrr", &[rd, csr]) => job.emit("csrrs", &[rd, csr, ZERO]),
        ("csrw" | "csrs" | "csrc" | "csrwi" | "csrsi" | "csrci", &[csr, source]) => {
            expand(job, &name.replace("csr", "csrr"), &[ZERO, csr, source])
        }
        (_, &[rd])
            if let Some(&(_, csr)) = CONTROL_REGISTERS
                .iter()
                .find(|known| Some(known.0) == name.strip_prefix("rd")) =>
        {
            job.emit("csrrs", &[rd, Number(csr), ZERO])
        }
        _ => job.emit(name, arguments),
    }
}

fn extend(job: &mut Job, [rd, rs]: [Argument; 2], shift_back: &str, count: i64) -> Checked<()> {
    job.emit("slli", &[rd, rs, Number(count)])?;
    job.emit(shift_back, &[rd, rd, Number(count)])
}

/// Gives the `auipc` that brings `base` near `target`, and says what is left to add.
fn reach(job: &mut Job, base: u8, target: i64) -> Checked<i64> {
    let distance = job.distance(target);
    if i32::try_from(distance.saturating_add(0x800)).is_err() {
        return Err(job.site.fault("the address is more than 2 GiB away"));
    }
    let (high, low) = split(distance);
    job.compresses = false;
    job.emit("auipc", &[Register(base), Number(high)])
        .map(|()| low)
}

fn far_jump(job: &mut Job, link: Argument, base: u8, target: i64) -> Checked<()> {
    let low = reach(job, base, target)?;
    job.emit("jalr", &[link, Memory(low, base)])
}

/// A branch that cannot reach becomes its opposite, over a jump.
fn branch(job: &mut Job, name: &str, [left, right]: [Argument; 2], target: i64) -> Checked<()> {
    if (-0x1000..0x1000).contains(&job.distance(target)) && job.site.min_length <= 4 {
        return job.emit(name, &[left, right, Number(target)]);
    }
    let opposite = match &name[1..3] {
        "eq" => "ne",
        "ne" => "eq",
        "lt" => "ge",
        _ => "lt",
    };
    let (name, start) = (
        format!("b{opposite}{}", &name[3..]),
        job.site.encoded.bytes.len(),
    );
    job.emit(&name, &[left, right, Number(job.site.end() + 8)])?;
    if job.site.encoded.bytes.len() == start + 2 {
        job.site.encoded.bytes.truncate(start);
        job.emit(&name, &[left, right, Number(job.site.end() + 6)])?;
    }
    job.compresses = false;
    job.emit("jal", &[ZERO, Number(target)])
}

/// Builds a number from its top down, 12 bits at a time after the first 32. A small one is added to 0
/// with `add_first`.
fn load_constant(job: &mut Job, rd: u8, value: i64, add_first: &str) -> Checked<()> {
    let (target, (high, low)) = (Register(rd), split(value));
    if value == low {
        return job.emit(add_first, &[target, ZERO, Number(low)]);
    }
    let add = if i32::try_from(value).is_ok() {
        job.emit("lui", &[target, Number(high)])?;
        if job.statement.bits == 64 {
            "addiw"
        } else {
            "addi"
        }
    } else if job.statement.bits == 32 {
        return Err(job.site.fault(does_not_fit(value.into(), 4)));
    } else {
        let upper = value.wrapping_sub(low);
        load_constant(job, rd, upper >> upper.trailing_zeros(), "addiw")?;
        job.emit(
            "slli",
            &[target, target, Number(upper.trailing_zeros().into())],
        )?;
        "addi"
    };
    // GNU as also adds a 0 to `zero`.
    if low == 0 && (rd != profile::ZERO || i32::try_from(value).is_err()) {
        Ok(())
    } else {
        job.emit(add, &[target, target, Number(low)])
    }
}
