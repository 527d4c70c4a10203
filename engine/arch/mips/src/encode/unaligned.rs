//! Pseudo-instructions that load and store at any address, in two parts.

use esilwars_syntax::Checked;

use super::job::{Argument, Constant, Job, constant, number};
use super::operand::Operand::{Memory, Register};
use super::pseudo::{ZERO, expand};

pub(super) fn access(
    job: &mut Job,
    name: &str,
    t: u32,
    offset: Constant,
    base: u32,
) -> Checked<()> {
    let last = match &name[2..3] {
        "h" => 1,
        "w" => 3,
        _ => 7,
    };
    let is_near = !offset.is_address && (-0x8000..0x8000 - last).contains(&offset.value);
    let (start, base) = if is_near {
        (offset.value, base)
    } else {
        let spare = job.spare()?;
        expand(job, "la", &[Register(spare), Memory(offset, base)])?;
        (0, spare)
    };
    let byte = |index: i64| -> Argument { Memory(constant(start + index), base) };
    let target = Register(t);
    match name {
        "ulh" | "ulhu" => {
            let spare = Register(job.spare()?);
            let (high, low) = if is_near {
                (spare, target)
            } else {
                (target, spare)
            };
            job.emit(if name == "ulh" { "lb" } else { "lbu" }, &[high, byte(1)])?;
            job.emit("lbu", &[low, byte(0)])?;
            job.emit("sll", &[high, high, number(8)])?;
            job.emit("or", &[target, target, spare])
        }
        "ush" => {
            let spare = Register(job.spare()?);
            let high = if is_near { spare } else { target };
            job.emit("sb", &[target, byte(0)])?;
            job.emit("srl", &[high, target, number(8)])?;
            job.emit("sb", &[high, byte(1)])?;
            if !is_near {
                // The spare register held the address, so the source was shifted, and is now put back.
                job.emit("lbu", &[spare, byte(0)])?;
                job.emit("sll", &[target, target, number(8)])?;
                job.emit("or", &[target, target, spare])?;
            }
            Ok(())
        }
        _ => {
            // The first half of a load must not replace the base of the second.
            let is_kept = name.starts_with("ul") && t == base && is_near;
            let data = if is_kept {
                Register(job.spare()?)
            } else {
                target
            };
            job.emit(&format!("{}l", &name[1..]), &[data, byte(last)])?;
            job.emit(&format!("{}r", &name[1..]), &[data, byte(0)])?;
            if is_kept {
                job.emit("or", &[target, data, ZERO])
            } else {
                Ok(())
            }
        }
    }
}
