//! Loads and stores of register lists, and the exclusive and swapping ones.

use esilwars_syntax::Checked;

use super::job::{Code, Job, bit};
use super::memory::{self, Access, Address, Indexing, Offset};
use super::operand::Operand::{self, Immediate, List, Memory, Register, Updated};
use super::operand::{LR, PC, SP};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Block {
    pub loads: bool,
    pub ascends: bool,
    /// The address moves before each transfer rather than after it.
    pub steps_first: bool,
}

impl Block {
    fn of_stack(loads: bool) -> Self {
        Self {
            loads,
            ascends: loads,
            steps_first: !loads,
        }
    }

    fn fields(self, base: u32, updates: bool) -> u32 {
        bit(self.steps_first, 24)
            | bit(self.ascends, 23)
            | bit(updates, 21)
            | bit(self.loads, 20)
            | base << 16
    }

    /// Thumb has only `ia` and `db`.
    fn check_thumb(self, job: &Job) -> Checked<()> {
        if self.ascends == self.steps_first {
            job.only_in(false)
        } else {
            Ok(())
        }
    }

    /// A list of one register as a plain load or store.
    fn single(self, job: &mut Job, base: u32, updates: bool, mask: u32) -> Checked<Code> {
        let (size, indexing) = match (self.steps_first, updates) {
            (true, true) => (4, Indexing::Before),
            (true, false) => (4, Indexing::Offset),
            (false, true) => (4, Indexing::After),
            (false, false) => (0, Indexing::Offset),
        };
        let address = Address {
            base,
            offset: Offset::Constant(size),
            adds: self.ascends,
            indexing,
            is_label: false,
        };
        memory::transfer(
            job,
            Access::word(self.loads),
            mask.trailing_zeros(),
            address,
        )
    }
}

fn base(operand: &Operand) -> Option<(u32, bool)> {
    match *operand {
        Register(base) => Some((base, false)),
        Updated(base) => Some((base, true)),
        _ => None,
    }
}

pub(super) fn stack(job: &mut Job, loads: bool, operands: &[Operand]) -> Checked<Code> {
    let [List { mask, is_user }] = *operands else {
        return Err(job.wrong_operands("{r0, r4-r7}"));
    };
    let block = Block::of_stack(loads);
    if !job.is_thumb && !is_user && mask.count_ones() == 1 && (loads || mask != 1 << SP) {
        return block.single(job, SP, true, mask);
    }
    match narrow_stack(loads, mask).filter(|_| job.may_narrow() && !is_user) {
        Some(code) => Ok(code),
        None => list(job, block, SP, true, mask, is_user),
    }
}

fn narrow_stack(loads: bool, mask: u32) -> Option<Code> {
    let extra = 1 << if loads { PC } else { LR };
    (mask & !extra < 256)
        .then(|| Code::Narrow(0xb400 | bit(loads, 11) | bit(mask & extra != 0, 8) | mask & 0xff))
}

pub(super) fn block(job: &mut Job, block: Block, operands: &[Operand]) -> Checked<Code> {
    if let [first, List { mask, is_user }] = operands
        && let Some((base, updates)) = base(first)
    {
        return list(job, block, base, updates, *mask, *is_user);
    }
    Err(job.wrong_operands("r0, {r1, r4-r7}`, with `r0!` to move `r0"))
}

fn list(
    job: &mut Job,
    block: Block,
    n: u32,
    updates: bool,
    mask: u32,
    is_user: bool,
) -> Checked<Code> {
    job.not_pc(&[n])?;
    let has = |register: u32| mask >> register & 1 != 0;
    let loads = block.loads;
    let overlap = "the base is written back and also transferred, so the result is unpredictable";
    let is_unpredictable = updates && has(n) && (loads || mask.trailing_zeros() != n);
    if !job.is_thumb || is_user {
        job.only_in(false)?;
        // Warriors push `sp` on purpose, and the emulated processors agree on what that stores.
        if is_unpredictable && loads {
            job.warn(overlap);
        }
        return Ok(Code::Arm(
            0x0800_0000 | block.fields(n, updates) | bit(is_user, 22) | mask,
        ));
    }
    block.check_thumb(job)?;
    // GNU as shortens a load from the stack to `pop`, but no store to `push`.
    let is_pop = n == SP && updates && block == Block::of_stack(true) && mask < 256;
    if let Some(code) = narrow_stack(true, mask).filter(|_| is_pop && job.may_narrow()) {
        return Ok(code);
    } else if job.may_narrow()
        && n < 8
        && mask < 256
        && block.ascends
        && updates != (loads && has(n))
    {
        if is_unpredictable {
            job.warn(overlap);
        }
        return Ok(Code::Narrow(0xc000 | bit(loads, 11) | n << 8 | mask));
    }
    job.require(!has(SP), "in Thumb code, `sp` cannot be in a list")?;
    job.require(
        !has(PC) || (loads && !has(LR)),
        "in Thumb code, `pc` can only be loaded, and not along with `lr`",
    )?;
    job.require(!(updates && has(n)), overlap)?;
    match mask.count_ones() {
        1 => block.single(job, n, updates, mask),
        _ => Ok(Code::Wide(0xe800_0000 | block.fields(n, updates) | mask)),
    }
}

/// `rfe` and `srs`.
pub(super) fn exception_state(job: &mut Job, block: Block, operands: &[Operand]) -> Checked<Code> {
    let (n, updates, low) = match (operands.first().and_then(base), operands) {
        (Some((n, updates)), [_]) if block.loads => (n, updates, 0),
        (Some((SP, updates)), [_, Immediate(mode)]) if !block.loads => {
            (SP, updates, job.field(&mode.value, 31, "the mode")?)
        }
        (_, [Immediate(mode)]) if !block.loads => {
            (SP, false, job.field(&mode.value, 31, "the mode")?)
        }
        _ => return Err(job.wrong_operands(if block.loads { "sp!" } else { "sp!, #19" })),
    };
    job.not_pc(&[n])?;
    if !job.is_thumb {
        return Ok(Code::Unconditional(
            block.fields(n, updates)
                | low
                | if block.loads {
                    0xf800_0a00
                } else {
                    0xf840_0500
                },
        ));
    }
    block.check_thumb(job)?;
    let block = Block {
        steps_first: block.ascends,
        ..block
    };
    Ok(Code::Wide(0xe800_c000 | block.fields(n, updates) | low))
}

pub(super) fn exclusive(
    job: &mut Job,
    loads: bool,
    size: u32,
    operands: &[Operand],
) -> Checked<Code> {
    let usual = match (loads, size) {
        (true, 8) | (false, 1..8) => "r0, r1, [r4]",
        (true, _) => "r0, [r4]",
        (false, _) => "r0, r2, r3, [r4]",
    };
    let (status, rest) = match *operands {
        [Register(status), ref rest @ ..] if !loads => (status, rest),
        _ => (PC, operands),
    };
    let (t, u, place) = match *rest {
        [Register(t), Register(u), ref place @ Memory { .. }] if size == 8 => (t, u, place),
        [Register(t @ 0..PC), ref place @ Memory { .. }] if size == 8 => (t, t + 1, place),
        [Register(t), ref place @ Memory { .. }] => (t, t, place),
        _ => return Err(job.wrong_operands(usual)),
    };
    let address = memory::address(job, std::slice::from_ref(place))?
        .filter(|address| address.adds && address.indexing == Indexing::Offset);
    let address = address.ok_or_else(|| job.wrong_operands(usual))?;
    let offset = address.constant(job, if job.is_thumb && size == 4 { 1020 } else { 0 }, 4)?;
    let n = address.base;
    job.general(&[t])?;
    job.not_pc(&[n])?;
    if size == 8 {
        memory::check_pair(job, t, u)?;
        job.require(!loads || t != u, "the two registers must differ")?;
    }
    if !loads {
        job.general(&[status])?;
        if [t, u, n].contains(&status) {
            let cause = "the register for the status is another operand too, so the result is unpredictable";
            job.require(job.is_thumb && size == 4, cause)?;
            job.warn(cause);
        }
    }
    let shared = bit(loads, 20) | n << 16;
    let order = size.ilog2() as usize;
    Ok(match (job.is_thumb, size) {
        (false, _) if loads => {
            Code::Arm(0x0180_0f9f | [2, 3, 0, 1][order] << 21 | shared | t << 12)
        }
        (false, _) => {
            Code::Arm(0x0180_0f90 | [2, 3, 0, 1][order] << 21 | shared | status << 12 | t)
        }
        (true, 4) => Code::Wide(0xe840_0000 | shared | t << 12 | status << 8 | offset >> 2),
        (true, _) => Code::Wide(
            0xe8c0_0040
                | shared
                | t << 12
                | if size == 8 { u } else { PC } << 8
                | (order as u32) << 4
                | status,
        ),
    })
}

pub(super) fn swap(job: &mut Job, is_byte: bool, operands: &[Operand]) -> Checked<Code> {
    job.only_in(false)?;
    match *operands {
        [
            Register(t),
            Register(u),
            Memory {
                base,
                ref offset,
                updates: false,
            },
        ] if offset.is_empty() => {
            job.not_pc(&[t, u, base])?;
            job.require(
                base != t && base != u,
                "the base cannot be another operand too",
            )?;
            Ok(Code::Arm(
                0x0100_0090 | bit(is_byte, 22) | base << 16 | t << 12 | u,
            ))
        }
        _ => Err(job.wrong_operands("r0, r1, [r2]")),
    }
}
