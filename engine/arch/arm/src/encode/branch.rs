//! Jumps and calls.

use esilwars_syntax::{Checked, Expression, Fault, shown};

use super::job::{Code, Job, bit};
use super::mnemonic::ALWAYS;
use super::mnemonic::Operation::{self, *};
use super::operand::Operand::{self, Immediate, Memory, Register, ShiftBy};
use super::operand::{PC, Shift};

pub(super) fn encode(job: &mut Job, operation: Operation, operands: &[Operand]) -> Checked<Code> {
    let is_thumb = job.is_thumb;
    Ok(match (operation, operands) {
        (Branch | BranchLink | BranchLinkExchange, [Immediate(target)]) => {
            direct(job, operation, &target.value)?
        }
        (BranchExchange | BranchLinkExchange, &[Register(m)]) => {
            let links = operation == BranchLinkExchange;
            job.require(!(links && is_thumb && m == PC), "`pc` is not allowed here")?;
            if is_thumb {
                Code::Narrow(0x4700 | bit(links, 7) | m << 3)
            } else {
                Code::Arm(0x012f_ff10 | bit(links, 5) | m)
            }
        }
        (BranchJazelle, &[Register(m)]) => {
            job.general(&[m])?;
            if is_thumb {
                Code::Wide(0xf3c0_8f00 | m << 16)
            } else {
                Code::Arm(0x012f_ff20 | m)
            }
        }
        (CompareBranch { if_zero }, &[Register(n), Immediate(ref target)]) => {
            job.only_in(true)?;
            job.require(n < 8, "only `r0` to `r7` can be tested here")?;
            match job.place(&target.value)?.0 - job.pc() {
                // The next instruction is out of reach, and going there is doing nothing.
                -2 => Code::Narrow(0xbf00),
                distance @ 0..=126 if distance % 2 == 0 => {
                    let distance = distance as u32;
                    Code::Narrow(
                        0xb100
                            | bit(!if_zero, 11)
                            | (distance >> 6) << 9
                            | (distance >> 1 & 31) << 3
                            | n,
                    )
                }
                distance => {
                    return Err(too_far(job, &target.value, distance).help(
                        "it reaches only forward, by up to 130 bytes; use `cmp` and `beq` or `bne`",
                    ));
                }
            }
        }
        (
            TableBranch { is_half },
            [
                Memory {
                    base,
                    offset,
                    updates: false,
                },
            ],
        ) => {
            job.only_in(true)?;
            let m = match offset[..] {
                [Register(m)] if !is_half => m,
                [Register(m), ShiftBy(Shift::Lsl, ref one)]
                    if is_half && job.site.number(one)? == 1 =>
                {
                    m
                }
                _ => return Err(job.wrong_operands(usual(operation))),
            };
            job.general(&[m, base % PC])?;
            Code::Wide(0xe8d0_f000 | base << 16 | bit(is_half, 4) | m)
        }
        (Branch | BranchLink, [Register(_)]) => {
            return Err(job
                .wrong_operands("label")
                .help("to go to the address in a register, use `bx` or `blx`"));
        }
        _ => return Err(job.wrong_operands(usual(operation))),
    })
}

fn usual(operation: Operation) -> &'static str {
    match operation {
        Branch | BranchLink => "label",
        CompareBranch { .. } => "r0, label",
        TableBranch { is_half: false } => "[pc, r0]",
        TableBranch { is_half: true } => "[pc, r0, lsl #1]",
        _ => "r0",
    }
}

fn too_far(job: &Job, target: &Expression, from_pc: i128) -> Fault {
    let distance = shown(from_pc + job.pc() - job.site.address);
    Fault::new(
        target.at,
        format!(
            "the target is {distance} bytes away, out of reach for this `{}`",
            job.statement.name
        ),
    )
}

fn direct(job: &mut Job, mut operation: Operation, target: &Expression) -> Checked<Code> {
    let (place, _) = job.place(target)?;
    let condition = job.statement.mnemonic.condition;
    let label = job.site.value(target)?.label().unwrap_or_default();
    let must_switch = label
        .is_second_mode
        .map(|is_thumb| is_thumb != job.is_thumb);
    // A call to a function arrives in the function's state, however it is written.
    if let Some(must_switch) = must_switch
        && label.is_function
        && operation != Branch
        && (job.is_thumb || condition == ALWAYS)
    {
        operation = if must_switch {
            BranchLinkExchange
        } else {
            BranchLink
        };
    }
    let exchanges = operation == BranchLinkExchange;
    if must_switch.is_some_and(|must_switch| must_switch != exchanges) {
        let [arrives, written] = if job.is_thumb != exchanges {
            ["Thumb", "ARM"]
        } else {
            ["ARM", "Thumb"]
        };
        let cause =
            format!("this jump arrives in {arrives} state, but its target is {written} code");
        job.site.warn(
            cause,
            "`blx` and `bx` switch between the states, and `b` and `bl` do not",
        );
    }
    let alignment = if job.is_thumb != exchanges { 2 } else { 4 };
    let distance = place - if exchanges { job.base_pc() } else { job.pc() };
    if distance % alignment != 0 {
        let fault = Fault::new(
            target.at,
            format!("the target is not at a multiple of {alignment} bytes from here"),
        );
        return Err(fault.help(format!("put `.balign {alignment}` before it")));
    }
    let reaches = |bits: u32| (-1 << (bits - 1)..1 << (bits - 1)).contains(&distance);
    let field = |lowest: u32, count: u32| (distance >> lowest) as u32 & ((1 << count) - 1);
    let is_conditional = condition != ALWAYS && !job.statement.is_in_block;
    let may_narrow = operation == Branch && job.may_narrow();
    Ok(match (job.is_thumb, is_conditional) {
        (false, _) if reaches(26) && exchanges => {
            Code::Unconditional(0xfa00_0000 | field(1, 1) << 24 | field(2, 24))
        }
        (false, _) if reaches(26) => {
            Code::Arm(0x0a00_0000 | bit(operation == BranchLink, 24) | field(2, 24))
        }
        (true, true) if may_narrow && reaches(9) => {
            Code::Narrow(0xd000 | condition << 8 | field(1, 8))
        }
        (true, false) if may_narrow && reaches(12) => Code::Narrow(0xe000 | field(1, 11)),
        (true, true) if reaches(21) => {
            let high = field(20, 1) << 26 | condition << 22 | field(12, 6) << 16;
            Code::Wide(0xf000_8000 | high | field(18, 1) << 13 | field(19, 1) << 11 | field(1, 11))
        }
        (true, false) if reaches(25) => {
            let sign = field(24, 1);
            let kind = bit(operation != Branch, 14) | bit(!exchanges, 12);
            let upper = bit(field(23, 1) == sign, 13) | bit(field(22, 1) == sign, 11);
            Code::Wide(0xf000_8000 | sign << 26 | field(12, 10) << 16 | kind | upper | field(1, 11))
        }
        _ => return Err(too_far(job, target, distance)),
    })
}
