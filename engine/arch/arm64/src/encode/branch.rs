//! Branches, addresses of labels, and instructions with a condition.

use esilwars_syntax::Checked;

use super::job::Job;
use super::operand::Operand::{self, Immediate, Register, Word};

pub(super) fn direct(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Immediate(target)] = operands else {
        return job.misuse();
    };
    Ok(bits | job.words_to(target, 26)?)
}

pub(super) fn conditional(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Immediate(target)] = operands else {
        return job.misuse();
    };
    Ok(bits | job.words_to(target, 19)? << 5)
}

pub(super) fn on_zero(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(t), Immediate(target)] = operands else {
        return job.misuse();
    };
    Ok(bits | job.registers(&[*t])? | job.words_to(target, 19)? << 5)
}

pub(super) fn on_bit(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(t), Immediate(bit), Immediate(target)] = operands else {
        return job.misuse();
    };
    let bit = job.up_to(&bit.value, t.bits() - 1, "the bit")?;
    Ok(bits
        | (bit / 32) << 31
        | (bit % 32) << 19
        | job.words_to(target, 14)? << 5
        | job.plain(*t)?)
}

pub(super) fn indirect(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [] if job.statement.name == "ret" => Ok(bits | 30 << 5),
        [Register(n)] if n.is_wide => Ok(bits | job.plain(n)? << 5),
        _ => job.misuse(),
    }
}

pub(super) fn address(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Immediate(target)] = operands else {
        return job.misuse();
    };
    job.require(d.is_wide)?;
    let (distance, here) = (job.distance(target)?, job.site.address);
    let count = if bits >> 31 == 1 {
        ((here + distance) >> 12) - (here >> 12)
    } else {
        distance
    };
    let field = job.scaled(count, 1, 21, "the distance")?;
    Ok(bits | (field % 4) << 29 | (field / 4) << 5 | job.plain(*d)?)
}

pub(super) fn select(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(n), Register(m), Word(ref condition)] = *operands else {
        return job.misuse();
    };
    Ok(bits | job.registers(&[d, n, m])? | job.condition(condition)? << 12)
}

/// The aliases that select between a register and the same one changed.
pub(super) fn change_if(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let (d, n, condition) = match *operands {
        [Register(d), Register(n), Word(ref condition)] => (d, n, job.condition(condition)?),
        [Register(d), Word(ref condition)] => (d, d.zero(), job.condition(condition)?),
        _ => return job.misuse(),
    };
    job.require(condition < 14)?;
    Ok(bits | job.registers(&[d, n, n])? | (condition ^ 1) << 12)
}

pub(super) fn compare_if(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(n), other, Immediate(flags), Word(condition)] = operands else {
        return job.misuse();
    };
    let other = match other {
        Register(m) => job.width(&[*n, *m])? | job.plain(*m)? << 16,
        Immediate(number) => {
            job.width(&[*n])? | job.up_to(&number.value, 31, "the number")? << 16 | 1 << 11
        }
        _ => return job.misuse(),
    };
    Ok(bits
        | other
        | job.condition(condition)? << 12
        | job.plain(*n)? << 5
        | job.up_to(&flags.value, 15, "the flags")?)
}
