//! Loads and stores of one register or a pair, and their addressing modes.

use esilwars_syntax::{Checked, Expression, Fault, Reader, fits, shown};

use super::data::Arithmetic;
use super::immediate;
use super::job::{Code, Job, Statement, are_low, bit};
use super::mnemonic::{Operation, Width};
use super::operand::Operand::{
    self, Immediate, Literal, Memory, Register, Rrx, ShiftBy, Subtracted,
};
use super::operand::{LR, Number, PC, SP};
use super::processor::Processor;

const USUAL: &str = "r0, [r1, #4]`, or with `[r1, r2]`, `[r1, #4]!`, `[r1], #4` or `label";

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Access {
    pub loads: bool,
    /// In bytes.
    pub size: u32,
    pub is_signed: bool,
    pub is_unprivileged: bool,
}

impl Access {
    pub const fn word(loads: bool) -> Self {
        Self {
            loads,
            size: 4,
            is_signed: false,
            is_unprivileged: false,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Indexing {
    Offset,
    Before,
    After,
}

#[derive(Clone, Copy)]
pub(super) enum Offset {
    Constant(u32),
    /// A register, and the `type` and `imm5` fields of its shift if one is written.
    Register(u32, Option<(u32, u32)>),
}

#[derive(Clone, Copy)]
pub(super) struct Address {
    pub base: u32,
    pub offset: Offset,
    pub adds: bool,
    pub indexing: Indexing,
    /// It was written as a label.
    pub is_label: bool,
}

impl Address {
    fn updates(self) -> bool {
        self.indexing != Indexing::Offset
    }

    /// The `P`, `U`, `W` and `Rn` fields. Only some instructions set `W` after the access.
    pub fn fields(self, marks_after: bool) -> u32 {
        let is_marked =
            self.indexing == Indexing::Before || (self.indexing == Indexing::After && marks_after);
        bit(self.indexing != Indexing::After, 24)
            | bit(self.adds, 23)
            | bit(is_marked, 21)
            | self.base << 16
    }

    /// The size of a constant offset, which must be a multiple of `step` up to `most`.
    pub fn constant(self, job: &Job, most: u32, step: u32) -> Checked<u32> {
        let Offset::Constant(size) = self.offset else {
            return Err(job.site.fault(format!(
                "here `{}` cannot take a register as its offset",
                job.statement.name
            )));
        };
        let signed = shown(if self.adds {
            size.into()
        } else {
            -i128::from(size)
        });
        let what = if self.is_label {
            "the distance from `pc`,"
        } else {
            "the offset"
        };
        let comma = if self.is_label { "," } else { "" };
        if size % step != 0 {
            return Err(job.site.fault(format!(
                "{what} {signed}{comma} is not a multiple of {step}"
            )));
        } else if size > most {
            let help = if self.is_label {
                "move it nearer; `.ltorg` places the values of `ldr =`"
            } else {
                "put the offset or the address in a register"
            };
            return Err(job
                .site
                .fault(format!(
                    "{what} {signed}{comma} is too far: this form reaches {most} bytes"
                ))
                .help(help));
        }
        Ok(size)
    }
}

/// Turns `ldr r0, =value` into a move if one will do, and otherwise into a load from a pool.
pub(super) fn place_literal(statement: &mut Statement, reader: &mut Reader) {
    let (Operation::Transfer(access), [Register(d), Literal(value)]) =
        (statement.mnemonic.operation, &statement.operands[..])
    else {
        return;
    };
    if !access.loads || access.is_unprivileged {
        return;
    }
    let (d, at, is_thumb) = (*d, value.at, statement.is_thumb);
    let known = reader
        .known(value)
        .filter(|&number| fits(number, 4))
        .map(|number| number as u32);
    let is_immediate = |number| match is_thumb {
        true => immediate::thumb(number).is_some(),
        false => immediate::arm(number).is_some(),
    };
    let may_move = access.size == 4
        && (!is_thumb || statement.processor == Processor::Thumb2)
        && !(is_thumb && (d == SP || d == PC || statement.mnemonic.width == Width::Narrow));
    let value = match known {
        Some(number)
            if may_move
                && (is_immediate(number)
                    || is_immediate(!number)
                    || (is_thumb && number <= 0xffff)) =>
        {
            statement.mnemonic.operation = Operation::Data(Arithmetic::Mov);
            statement.mnemonic.width = Width::Wide;
            statement.operands[1] = Immediate(Number {
                value: Expression::number(at, number.into()),
                is_minus: false,
            });
            return;
        }
        _ => value.clone(),
    };
    let place = Immediate(Number {
        value: reader.literal(&value, 4),
        is_minus: false,
    });
    statement.operands = vec![Register(d), Literal(value), place];
}

/// Reads the operands that give an address.
pub(super) fn address(job: &mut Job, operands: &[Operand]) -> Checked<Option<Address>> {
    let (base, written, indexing) = match operands {
        [Immediate(label)] => {
            let distance = job.place(&label.value)?.0 - job.base_pc();
            let offset = Offset::Constant(distance.unsigned_abs() as u32);
            return Ok(Some(Address {
                base: PC,
                offset,
                adds: distance >= 0,
                indexing: Indexing::Offset,
                is_label: true,
            }));
        }
        [
            Memory {
                base,
                offset,
                updates: false,
            },
        ] => (*base, &offset[..], Indexing::Offset),
        [
            Memory {
                base,
                offset,
                updates: true,
            },
        ] => (*base, &offset[..], Indexing::Before),
        [
            Memory {
                base,
                offset,
                updates: false,
            },
            after @ ..,
        ] if offset.is_empty() => (*base, after, Indexing::After),
        _ => return Ok(None),
    };
    let (offset, adds) = match written {
        [] => (Offset::Constant(0), true),
        [Immediate(number)] => {
            let signed = job.word(&number.value)? as i32;
            // Thumb has no use for an offset of -0.
            (
                Offset::Constant(signed.unsigned_abs()),
                signed > 0 || (signed == 0 && (job.is_thumb || !number.is_minus)),
            )
        }
        [index @ (Register(m) | Subtracted(m)), shift @ ..] => {
            job.general(&[*m])?;
            let shift = match shift {
                [] => None,
                [ShiftBy(shift, amount)] => Some(job.shift_fields(*shift, amount)?),
                [Rrx] => Some((3, 0)),
                _ => return Ok(None),
            };
            (Offset::Register(*m, shift), matches!(index, Register(_)))
        }
        _ => return Ok(None),
    };
    job.require(
        base != PC || indexing == Indexing::Offset,
        "`pc` cannot be a base that is written back",
    )?;
    Ok(Some(Address {
        base,
        offset,
        adds,
        indexing,
        is_label: false,
    }))
}

pub(super) fn single(job: &mut Job, access: Access, operands: &[Operand]) -> Checked<Code> {
    let (t, rest) = match *operands {
        [Register(t), Literal(ref value), ref place @ Immediate(_)] => {
            job.word(value)?;
            (t, std::slice::from_ref(place))
        }
        [Register(t), ref rest @ ..] => (t, rest),
        _ => (0, &[][..]),
    };
    let address = address(job, rest)?.ok_or_else(|| job.wrong_operands(USUAL))?;
    transfer(job, access, t, address)
}

/// The base is both transferred and written back. Thumb refuses that, and ARM gets a warning.
fn check_overlap(job: &mut Job, address: Address, registers: &[u32]) -> Checked<()> {
    let cause = "the base is written back and also transferred, so the result is unpredictable";
    if address.updates() && registers.contains(&address.base) {
        job.require(!job.is_thumb, cause)?;
        job.warn(cause);
    }
    Ok(())
}

pub(super) fn transfer(
    job: &mut Job,
    access: Access,
    t: u32,
    mut address: Address,
) -> Checked<Code> {
    let Access {
        loads,
        size,
        is_signed,
        is_unprivileged,
    } = access;
    if job.is_thumb {
        return thumb_transfer(job, access, t, address);
    } else if size != 4 || (is_unprivileged && loads) {
        job.not_pc(&[t])?;
    }
    if is_unprivileged && address.indexing != Indexing::After {
        job.require(
            matches!(address.offset, Offset::Constant(0)) && address.base != PC,
            "in ARM code, this takes its offset after the brackets",
        )?;
        address.indexing = Indexing::After;
    }
    check_overlap(job, address, &[t])?;
    let shared = address.fields(is_unprivileged) | bit(loads, 20) | t << 12;
    if size == 2 || is_signed {
        return Ok(Code::Arm(
            shared | bit(is_signed, 6) | bit(size == 2, 5) | split_offset(job, address)?,
        ));
    } else if t == PC && address.base == PC && matches!(address.offset, Offset::Constant(_)) {
        address.constant(job, 4095, 4)?;
    }
    Ok(Code::Arm(
        0x0400_0000 | shared | bit(size == 1, 22) | whole_offset(job, address)?,
    ))
}

/// The offset of an ARM word or byte.
fn whole_offset(job: &Job, address: Address) -> Checked<u32> {
    match address.offset {
        Offset::Register(m, shift) => {
            Ok(1 << 25 | shift.map_or(0, |(kind, amount)| amount << 7 | kind << 5) | m)
        }
        Offset::Constant(_) => address.constant(job, 4095, 1),
    }
}

/// The offset of an ARM halfword, signed byte or pair.
fn split_offset(job: &Job, address: Address) -> Checked<u32> {
    match address.offset {
        Offset::Register(m, None) => Ok(0x90 | m),
        Offset::Register(..) => Err(job.site.fault(format!(
            "in ARM code, `{}` cannot shift its offset",
            job.statement.name
        ))),
        Offset::Constant(_) => address
            .constant(job, 255, 1)
            .map(|size| 1 << 22 | (size >> 4) << 8 | 0x90 | size & 15),
    }
}

fn narrow_transfer(access: Access, t: u32, address: Address) -> Option<u32> {
    let Access {
        loads,
        size,
        is_signed,
        ..
    } = access;
    let n = address.base;
    Some(match address.offset {
        Offset::Register(m, None) if are_low(&[n, m]) => {
            let kind = match (is_signed, size) {
                (true, 1) => 3,
                (true, _) => 7,
                _ => bit(loads, 2) | [2, 1, 0][size.ilog2() as usize],
            };
            0x5000 | kind << 9 | m << 6 | n << 3 | t
        }
        Offset::Constant(offset) if !is_signed && offset % size == 0 => match (n, offset / size) {
            (0..8, steps @ 0..32) => {
                [0x7000, 0x8000, 0x6000][size.ilog2() as usize]
                    | bit(loads, 11)
                    | steps << 6
                    | n << 3
                    | t
            }
            (SP, steps @ 0..256) if size == 4 => 0x9000 | bit(loads, 11) | t << 8 | steps,
            (PC, steps @ 0..256) if size == 4 && loads => 0x4800 | t << 8 | steps,
            _ => return None,
        },
        _ => return None,
    })
}

fn thumb_transfer(job: &mut Job, access: Access, t: u32, address: Address) -> Checked<Code> {
    let Access {
        loads,
        size,
        is_signed,
        is_unprivileged,
    } = access;
    let is_plain = address.adds && !address.updates();
    if let Some(half) = narrow_transfer(access, t, address)
        .filter(|_| job.may_narrow() && t < 8 && is_plain && !is_unprivileged)
    {
        return Ok(Code::Narrow(half));
    } else if size != 4 || is_unprivileged {
        job.general(&[t])?;
    } else if !loads {
        job.not_pc(&[t])?;
    }
    job.require(
        address.base != PC || (loads && !is_unprivileged),
        "in Thumb code, only a plain load can have `pc` as its base",
    )?;
    check_overlap(job, address, &[t])?;
    let word = 0xf800_0000 | bit(is_signed, 24) | size.ilog2() << 21 | bit(loads, 20) | t << 12;
    if is_unprivileged {
        job.require(
            is_plain,
            "in Thumb code, this only adds a constant to its base",
        )?;
        return Ok(Code::Wide(
            word | address.base << 16 | 0xe00 | address.constant(job, 255, 1)?,
        ));
    }
    Ok(Code::Wide(word | wide_offset(job, address)?))
}

/// The base and offset of a wide Thumb load or store.
fn wide_offset(job: &Job, address: Address) -> Checked<u32> {
    let is_plain = address.adds && !address.updates();
    let offset = match address.offset {
        Offset::Register(m, shift) => {
            let (kind, amount) = shift.unwrap_or_default();
            job.not_pc(&[address.base])?;
            if !(is_plain && kind == 0 && amount <= 3) {
                return Err(job.site.fault("in Thumb code, an index register is only added, shifted left by up to 3, and not written back"));
            }
            amount << 4 | m
        }
        Offset::Constant(_) if is_plain || address.base == PC => {
            bit(address.adds, 23) | address.constant(job, 4095, 1)?
        }
        Offset::Constant(_) => {
            0x800
                | bit(address.indexing != Indexing::After, 10)
                | bit(address.adds, 9)
                | bit(address.updates(), 8)
                | address.constant(job, 255, 1)?
        }
    };
    Ok(address.base << 16 | offset)
}

/// Refuses two registers that cannot be a pair.
pub(super) fn check_pair(job: &Job, first: u32, second: u32) -> Checked<()> {
    if !job.is_thumb && (first % 2 == 1 || first == LR || second != first + 1) {
        return Err(Fault::new(
            job.statement.at,
            "in ARM code, a pair is an even register up to `r12` and the next one",
        ));
    }
    job.general(&[first, second])
}

pub(super) fn pair(job: &mut Job, loads: bool, operands: &[Operand]) -> Checked<Code> {
    let (t, u, rest) = match *operands {
        [Register(t), Register(u), ref rest @ ..] => (t, u, rest),
        [Register(t @ 0..PC), ref rest @ ..] => (t, t + 1, rest),
        _ => (0, 1, &[][..]),
    };
    let address = address(job, rest)?.ok_or_else(|| job.wrong_operands("r0, r1, [r2, #8]"))?;
    check_pair(job, t, u)?;
    let is_index_loaded = matches!(address.offset, Offset::Register(m, _) if m == t || m == u);
    if (address.updates() && [t, u].contains(&address.base))
        || (loads && (t == u || is_index_loaded))
    {
        job.warn("a register has two roles here, so the result is unpredictable");
    }
    if !job.is_thumb {
        return Ok(Code::Arm(
            address.fields(false) | t << 12 | 0x40 | bit(!loads, 5) | split_offset(job, address)?,
        ));
    }
    job.require(
        loads || address.base != PC,
        "in Thumb code, a store cannot have `pc` as its base",
    )?;
    Ok(Code::Wide(
        0xe840_0000
            | address.fields(true)
            | bit(loads, 20)
            | t << 12
            | u << 8
            | address.constant(job, 1020, 4)? >> 2,
    ))
}

pub(super) fn preload(job: &mut Job, arm: u32, thumb: u32, operands: &[Operand]) -> Checked<Code> {
    let address = address(job, operands)?.filter(|address| !address.updates());
    let address = address.ok_or_else(|| job.wrong_operands("[r0, #4]"))?;
    Ok(match job.is_thumb {
        true => Code::Wide(thumb | wide_offset(job, address)?),
        false => Code::Unconditional(
            arm | bit(address.adds, 23) | address.base << 16 | whole_offset(job, address)?,
        ),
    })
}
