//! `it`, hints, barriers, exceptions, status registers and coprocessors.

use esilwars_syntax::{Checked, Fault};

use super::job::{Code, Job, Statement, bit};
use super::mnemonic::Operation::{self, *};

use super::mnemonic::{ALWAYS, Width, condition};
use super::operand::Operand::{self, Immediate, Register, Word};
use super::operand::PC;
use super::{immediate, memory};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CoprocessorOperation {
    Process,
    Move { reads: bool },
    MovePair { reads: bool },
    Memory { loads: bool, is_long: bool },
}

#[rustfmt::skip]
pub(super) const COPROCESSOR: [(&str, CoprocessorOperation); 9] = {
    use CoprocessorOperation::*;
    [
        ("cdp", Process), ("mcr", Move { reads: false }), ("mrc", Move { reads: true }),
        ("mcrr", MovePair { reads: false }), ("mrrc", MovePair { reads: true }),
        ("ldc", Memory { loads: true, is_long: false }), ("ldcl", Memory { loads: true, is_long: true }),
        ("stc", Memory { loads: false, is_long: false }), ("stcl", Memory { loads: false, is_long: true }),
    ]
};

#[rustfmt::skip]
const BARRIERS: &[(&str, u32)] = &[
    ("sy", 15), ("st", 14), ("ish", 11), ("sh", 11), ("ishst", 10), ("shst", 10), ("nsh", 7), ("un", 7),
    ("nshst", 6), ("unst", 6), ("osh", 3), ("oshst", 2),
];

/// The condition of an `it`.
pub(super) fn block_condition(statement: &Statement) -> Checked<u32> {
    let has_else = matches!(statement.mnemonic.operation, IfThen { inverted: 1.., .. });
    let written = match &statement.operands[..] {
        [Word(name)] => condition(name).filter(|&first| first != ALWAYS || !has_else),
        _ => None,
    };
    written.ok_or_else(|| {
        Fault::new(
            statement.at,
            format!("`{}` takes a condition, such as `eq`", statement.name),
        )
    })
}

/// An instruction without variants: its ARM encoding, or its Thumb one.
fn either(job: &Job, arm: Code, thumb: Code) -> Code {
    if job.is_thumb { thumb } else { arm }
}

/// A number that may be left out.
fn optional(job: &mut Job, operands: &[Operand], most: u32) -> Checked<u32> {
    match operands {
        [] => Ok(0),
        [Immediate(number)] => job.field(&number.value, most, "the number"),
        _ => Err(job.wrong_operands("#0")),
    }
}

/// The bits that the letters of a word stand for, the first of `letters` being bit 0.
fn letter_bits(word: &str, letters: &str) -> Option<u32> {
    let mask = word.chars().try_fold(0, |mask, letter| {
        let bit = 1 << letters.find(letter)?;
        (mask & bit == 0).then_some(mask | bit)
    });
    mask.filter(|&mask| mask != 0)
}

pub(super) fn encode(job: &mut Job, operation: Operation, operands: &[Operand]) -> Checked<Code> {
    let is_thumb = job.is_thumb;
    Ok(match (operation, operands) {
        (IfThen { count, inverted }, _) => {
            let first = block_condition(job.statement)?;
            let mask = (1..count).fold(1 << (4 - count), |mask, index| {
                mask | ((first ^ inverted >> index) & 1) << (4 - index)
            });
            either(
                job,
                Code::Several(Vec::new()),
                Code::Narrow(0xbf00 | first << 4 | mask),
            )
        }
        (Hint(0), [])
            if job.statement.mnemonic.width != Width::Wide
                && (job.statement.is_divided
                    || !job.statement.processor.has_hints(job.is_thumb)) =>
        {
            either(job, Code::Arm(0x01a0_0000), Code::Narrow(0x46c0))
        }
        (Hint(hint), []) if job.may_narrow() => Code::Narrow(0xbf00 | hint << 4),
        (Hint(hint), []) => either(
            job,
            Code::Arm(0x0320_f000 | hint),
            Code::Wide(0xf3af_8000 | hint),
        ),
        (Debug, [_]) => {
            let hint = 0xf0 | optional(job, operands, 15)?;
            either(
                job,
                Code::Arm(0x0320_f000 | hint),
                Code::Wide(0xf3af_8000 | hint),
            )
        }
        (ClearExclusive, []) => either(
            job,
            Code::Unconditional(0xf57f_f01f),
            Code::Wide(0xf3bf_8f2f),
        ),
        (Hint(_) | ClearExclusive, _) => return Err(job.wrong_operands("")),
        (Barrier(kind), _) => {
            let option = match operands {
                [] => 15,
                [Word(name)] => {
                    let found = BARRIERS
                        .iter()
                        .find(|(each, option)| each == name && (kind != 6 || *option == 15));
                    found.ok_or_else(|| job.wrong_operands("sy"))?.1
                }
                _ => optional(job, operands, 15)?,
            };
            either(
                job,
                Code::Unconditional(0xf57f_f000 | kind << 4 | option),
                Code::Wide(0xf3bf_8f00 | kind << 4 | option),
            )
        }
        (Supervisor, [_]) if is_thumb => Code::Narrow(0xdf00 | optional(job, operands, 255)?),
        (Supervisor, [_]) => Code::Arm(0x0f00_0000 | optional(job, operands, 0xff_ffff)?),
        (Monitor, [_]) => {
            let number = optional(job, operands, 15)?;
            either(
                job,
                Code::Arm(0x0160_0070 | number),
                Code::Wide(0xf7f0_8000 | number << 16),
            )
        }
        (Breakpoint, _) if is_thumb => Code::Narrow(0xbe00 | optional(job, operands, 255)?),
        (Breakpoint | Undefined, _) => {
            let number = optional(job, operands, 0xffff)?;
            match operation {
                Undefined if job.may_narrow() && number < 256 => Code::Narrow(0xde00 | number),
                Undefined if is_thumb => {
                    Code::Wide(0xf7f0_a000 | (number >> 12) << 16 | number & 0xfff)
                }
                Undefined => Code::Unconditional(0xe7f0_00f0 | (number >> 4) << 8 | number & 15),
                _ => Code::Unconditional(0xe120_0070 | (number >> 4) << 8 | number & 15),
            }
        }
        (ReadStatus, &[Register(d), Word(ref name)])
            if ["apsr", "cpsr", "spsr"].contains(&name.as_str()) =>
        {
            job.general(&[d])?;
            let is_saved = name == "spsr";
            either(
                job,
                Code::Arm(0x010f_0000 | bit(is_saved, 22) | d << 12),
                Code::Wide(0xf3ef_8000 | bit(is_saved, 20) | d << 8),
            )
        }
        (ReadStatus, _) => return Err(job.wrong_operands("r0, cpsr")),
        (WriteStatus, _) => write_status(job, operands)?,
        (ChangeState(change), _) => change_state(job, change, operands)?,
        (SetEndian, [Word(order)]) if order == "be" || order == "le" => either(
            job,
            Code::Unconditional(0xf101_0000 | bit(order == "be", 9)),
            Code::Narrow(0xb650 | bit(order == "be", 3)),
        ),
        (SetEndian, _) => return Err(job.wrong_operands("le")),
        (Operation::Coprocessor { kind, is_second }, _) => {
            let word = coprocessor(job, kind, operands)?;
            either(
                job,
                if is_second {
                    Code::Unconditional(0xf000_0000 | word)
                } else {
                    Code::Arm(word)
                },
                Code::Wide(0xe000_0000 | bit(is_second, 28) | word),
            )
        }
        (Raw, [_, ..]) => Code::Several(
            operands
                .iter()
                .map(|operand| raw(job, operand))
                .collect::<Checked<_>>()?,
        ),
        _ => return Err(job.wrong_operands("#0")),
    })
}

fn raw(job: &mut Job, operand: &Operand) -> Checked<Code> {
    let Immediate(number) = operand else {
        return Err(job.wrong_operands("0xe1a00000"));
    };
    let word = job.word(&number.value)?;
    Ok(match job.statement.mnemonic.width {
        _ if !job.is_thumb => Code::Unconditional(word),
        Width::Narrow | Width::Any if word <= 0xffff => Code::Narrow(word),
        _ => Code::Wide(word),
    })
}

fn write_status(job: &mut Job, operands: &[Operand]) -> Checked<Code> {
    let usual = "cpsr_f, r0";
    let [Word(name), source] = operands else {
        return Err(job.wrong_operands(usual));
    };
    let (register, fields) = name
        .split_once('_')
        .map_or((name.as_str(), None), |(register, fields)| {
            (register, Some(fields))
        });
    let mask = match (register, fields) {
        ("apsr", None | Some("nzcvq")) | ("cpsr" | "spsr", Some("flg")) => Some(8),
        ("apsr", Some("g")) => Some(4),
        ("apsr", Some("nzcvqg")) => Some(12),
        ("cpsr" | "spsr", None | Some("all")) => Some(9),
        ("cpsr" | "spsr", Some(fields)) => letter_bits(fields, "cxsf"),
        _ => None,
    };
    let (mask, is_saved) = (
        mask.ok_or_else(|| job.wrong_operands(usual))?,
        register == "spsr",
    );
    let arm = 0x0120_f000 | bit(is_saved, 22) | mask << 16;
    match source {
        &Register(n) => {
            job.general(&[n])?;
            Ok(either(
                job,
                Code::Arm(arm | n),
                Code::Wide(0xf380_8000 | bit(is_saved, 20) | n << 16 | mask << 8),
            ))
        }
        Immediate(number) => {
            job.only_in(false)?;
            let value = job.word(&number.value)?;
            let field = immediate::arm(value)
                .ok_or_else(|| immediate::refusal(number.value.at, value, false, None))?;
            Ok(Code::Arm(arm | 1 << 25 | field))
        }
        _ => Err(job.wrong_operands(usual)),
    }
}

fn change_state(job: &mut Job, change: u32, operands: &[Operand]) -> Checked<Code> {
    let (flags, mode) = match operands {
        [Word(flags), mode @ ..] if change != 0 => (letter_bits(flags, "fia"), mode),
        [_] if change == 0 => (Some(0), operands),
        _ => (None, operands),
    };
    let flags = flags.ok_or_else(|| job.wrong_operands(if change == 0 { "#19" } else { "if" }))?;
    let (has_mode, mode) = (!mode.is_empty(), optional(job, mode, 31)?);
    Ok(match job.is_thumb {
        true if job.may_narrow() && !has_mode => Code::Narrow(0xb660 | (change & 1) << 4 | flags),
        true => Code::Wide(0xf3af_8000 | change << 9 | bit(has_mode, 8) | flags << 5 | mode),
        false => {
            Code::Unconditional(0xf100_0000 | change << 18 | bit(has_mode, 17) | flags << 6 | mode)
        }
    })
}

/// The low 28 bits, which are the same in ARM and Thumb.
fn coprocessor(job: &mut Job, kind: CoprocessorOperation, operands: &[Operand]) -> Checked<u32> {
    // Each operand: `p` or `c` and a number, a register, or a number up to 7 or 15; then its position.
    let (code, usual, fields): (u32, _, &[(char, u32)]) = match kind {
        CoprocessorOperation::Process => (
            0x0e00_0000,
            "p7, 0, c1, c2, c3, 0",
            &[
                ('p', 8),
                ('F', 20),
                ('c', 12),
                ('c', 16),
                ('c', 0),
                ('7', 5),
            ],
        ),
        CoprocessorOperation::Move { reads } => (
            0x0e00_0010 | bit(reads, 20),
            "p15, 0, r0, c1, c0, 0",
            &[
                ('p', 8),
                ('7', 21),
                ('r', 12),
                ('c', 16),
                ('c', 0),
                ('7', 5),
            ],
        ),
        CoprocessorOperation::MovePair { reads } => (
            0x0c40_0000 | bit(reads, 20),
            "p15, 0, r0, r1, c2",
            &[('p', 8), ('F', 4), ('r', 12), ('r', 16), ('c', 0)],
        ),
        CoprocessorOperation::Memory { loads, is_long } => (
            0x0c00_0000 | bit(is_long, 22) | bit(loads, 20),
            "p14, c5, [r0, #4]",
            &[('p', 8), ('c', 12)],
        ),
    };
    let (mut word, mut rest) = (code, operands);
    for (index, &(wanted, position)) in fields.iter().enumerate() {
        let value = match (wanted, rest.split_off_first()) {
            ('p' | 'c', Some(Word(name))) => name
                .strip_prefix(wanted)
                .and_then(|digits| digits.trim_start_matches('r').parse().ok())
                .filter(|&number| number < 16),
            ('r', Some(Word(name)))
                if name == "apsr_nzcv" && kind == (CoprocessorOperation::Move { reads: true }) =>
            {
                Some(PC)
            }
            ('r', Some(&Register(register))) => {
                if matches!(kind, CoprocessorOperation::MovePair { .. })
                    || (job.is_thumb && register != PC)
                {
                    job.general(&[register])?;
                }
                Some(register)
            }
            ('p' | 'F', Some(Immediate(number))) => {
                Some(job.field(&number.value, 15, "this number")?)
            }
            ('7', Some(Immediate(number))) => Some(job.field(&number.value, 7, "this number")?),
            ('7', None) if index == 5 => Some(0),
            _ => None,
        };
        word |= value.ok_or_else(|| job.wrong_operands(usual))? << position;
    }
    let is_one_register = (word >> 12 ^ word >> 16) & 15 == 0;
    job.require(
        !(is_one_register && kind == CoprocessorOperation::MovePair { reads: true }),
        "the two registers must differ",
    )?;
    if matches!(kind, CoprocessorOperation::Memory { .. }) {
        let address = memory::address(job, rest)?.ok_or_else(|| job.wrong_operands(usual))?;
        return Ok(word | address.fields(true) | address.constant(job, 1020, 4)? >> 2);
    }
    rest.is_empty()
        .then_some(word)
        .ok_or_else(|| job.wrong_operands(usual))
}
