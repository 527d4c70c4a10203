//! A parsed instruction, and what all of its encodings need.

use esilwars_syntax::{Checked, Expression, Fault, Instruction, Site, shown};

use super::mnemonic::{ALWAYS, Mnemonic, Operation, Width};
use super::operand::{Operand, PC, SP, Shift};
use super::processor::Processor;
use super::{ARM, THUMB, branch, data, memory, multiple, regular, system};

pub(super) struct Statement {
    pub at: usize,
    /// The mnemonic as written.
    pub name: String,
    pub mnemonic: Mnemonic,
    pub operands: Vec<Operand>,
    pub is_thumb: bool,
    /// An `it` makes it conditional.
    pub is_in_block: bool,
    /// It is Thumb code in divided syntax.
    pub is_divided: bool,
    pub processor: Processor,
}

pub(super) enum Code {
    /// An ARM instruction without its condition.
    Arm(u32),
    /// An ARM instruction that cannot have a condition.
    Unconditional(u32),
    /// An ARM instruction as it is, whatever the condition.
    Word(u32),
    Narrow(u32),
    /// The first halfword is the upper one.
    Wide(u32),
    Several(Vec<Code>),
}

/// One instruction at one address.
pub(super) struct Job<'j, 's, 'p> {
    pub statement: &'j Statement,
    pub site: &'j mut Site<'s, 'p>,
    pub is_thumb: bool,
    pub sets_flags: bool,
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        let (is_thumb, sets_flags) = (self.is_thumb, self.mnemonic.sets_flags);
        let mut job = Job {
            statement: self,
            site,
            is_thumb,
            sets_flags,
        };
        let code = job.code(&self.operands)?;
        job.site.encoded.bits = Some(if is_thumb { THUMB } else { ARM });
        job.append(code)
    }

    fn alignment(&self) -> usize {
        if self.is_thumb { 2 } else { 4 }
    }

    fn least_length(&self) -> usize {
        if self.is_thumb && self.mnemonic.width != Width::Wide {
            2
        } else {
            4
        }
    }
}

impl Job<'_, '_, '_> {
    fn code(&mut self, operands: &[Operand]) -> Checked<Code> {
        use Operation::*;
        match self.statement.mnemonic.operation {
            Data(arithmetic) => data::arithmetic(self, arithmetic, operands),
            PlainImmediate(arithmetic) => data::plain_immediate(self, arithmetic, operands),
            Shift(shift) => data::shift(self, shift, operands),
            RotateWithCarry => data::rotate_with_carry(self, operands),
            Negate => data::negate(self, operands),
            MoveHalf { is_top } => data::move_half(self, is_top, operands),
            Address { is_long } => data::address(self, is_long, operands),
            Regular(form) => regular::encode(self, form, operands),
            Transfer(access) => memory::single(self, access, operands),
            TransferPair { loads } => memory::pair(self, loads, operands),
            Preload(arm, thumb) => memory::preload(self, arm, thumb, operands),
            Exclusive { loads, size } => multiple::exclusive(self, loads, size, operands),
            Swap { is_byte } => multiple::swap(self, is_byte, operands),
            Multiple {
                loads,
                ascends,
                steps_first,
            } => multiple::block(
                self,
                multiple::Block {
                    loads,
                    ascends,
                    steps_first,
                },
                operands,
            ),
            ExceptionState {
                loads,
                ascends,
                steps_first,
            } => multiple::exception_state(
                self,
                multiple::Block {
                    loads,
                    ascends,
                    steps_first,
                },
                operands,
            ),
            Push => multiple::stack(self, false, operands),
            Pop => multiple::stack(self, true, operands),
            operation @ (Branch
            | BranchLink
            | BranchLinkExchange
            | BranchExchange
            | BranchJazelle
            | CompareBranch { .. }
            | TableBranch { .. }) => branch::encode(self, operation, operands),
            operation => system::encode(self, operation, operands),
        }
    }

    fn append(&mut self, code: Code) -> Checked<()> {
        let Mnemonic {
            condition, width, ..
        } = self.statement.mnemonic;
        let name = &self.statement.name;
        match code {
            Code::Unconditional(_) if condition != ALWAYS => {
                return Err(self.site.fault(format!(
                    "in ARM code, `{name}` cannot have a condition here"
                )));
            }
            Code::Narrow(_) if width == Width::Wide => {
                return Err(self
                    .site
                    .fault(format!("`{name}` has no 32-bit form"))
                    .help("leave out the `.w`"));
            }
            Code::Wide(_) if width == Width::Narrow && self.statement.is_divided => {
                let fault = self.site.fault(format!("without `.syntax unified`, `{name}` must be 16 bits long, and no such form takes these operands"));
                return Err(fault.help("start the source with `.syntax unified`, and write an `s` where the flags are to be set, as in `subs`"));
            }
            Code::Wide(_) if width == Width::Narrow => {
                let fault = self
                    .site
                    .fault(format!("`{name}` has no 16-bit form with these operands"));
                return Err(fault.help("most 16-bit forms take only `r0` to `r7` and small numbers, and set the flags; or leave out the `.n`"));
            }
            Code::Arm(word) => self
                .site
                .encoded
                .bytes
                .extend((condition << 28 | word).to_le_bytes()),
            Code::Unconditional(word) | Code::Word(word) => {
                self.site.encoded.bytes.extend(word.to_le_bytes())
            }
            Code::Narrow(half) => self.site.encoded.bytes.extend((half as u16).to_le_bytes()),
            Code::Wide(word) => self
                .site
                .encoded
                .bytes
                .extend(word.rotate_left(16).to_le_bytes()),
            Code::Several(codes) => {
                return codes.into_iter().try_for_each(|code| self.append(code));
            }
        }
        Ok(())
    }

    /// The fault for operands of the wrong kinds. `usual` shows some right ones.
    pub fn wrong_operands(&self, usual: &str) -> Fault {
        let name = &self.statement.name;
        let fault = self
            .site
            .fault(format!("`{name}` has no form that takes these operands"));
        fault.help(format!(
            "it is written as in `{}`",
            format!("{name} {usual}").trim_end()
        ))
    }

    /// Refuses, with this cause, what the architecture leaves undefined or unpredictable.
    pub fn require(&self, holds: bool, cause: &str) -> Checked<()> {
        let fault = || {
            self.site
                .fault(cause)
                .help("to emit such an instruction anyway, give its encoding with `.inst`")
        };
        holds.then_some(()).ok_or_else(fault)
    }

    pub fn only_in(&self, is_thumb: bool) -> Checked<()> {
        let state = if is_thumb { "Thumb" } else { "ARM" };
        let fault = || {
            self.site.fault(format!(
                "only {state} code has this form of `{}`",
                self.statement.name
            ))
        };
        (self.is_thumb == is_thumb).then_some(()).ok_or_else(fault)
    }

    pub fn not_pc(&self, registers: &[u32]) -> Checked<()> {
        self.require(!registers.contains(&PC), "`pc` is not allowed here")
    }

    /// Refuses `pc`, and in Thumb code `sp` too.
    pub fn general(&self, registers: &[u32]) -> Checked<()> {
        self.not_pc(registers)?;
        self.require(
            !(self.is_thumb && registers.contains(&SP)),
            "in Thumb code, `sp` is not allowed here",
        )
    }

    pub fn warn(&mut self, cause: &str) {
        self.site.encoded.warnings.push(self.site.fault(cause));
    }

    pub fn caution(&mut self, caution: Fault) {
        self.site.encoded.cautions.push(caution);
    }

    /// Whether a 16-bit form is to be taken if there is one.
    pub fn may_narrow(&self) -> bool {
        match self.statement.mnemonic.width {
            Width::Any => self.is_thumb && self.site.min_length <= 2,
            width => width == Width::Narrow,
        }
    }

    /// The same for the forms that take low registers, and set the flags except in an `it` block.
    pub fn may_narrow_with_flags(&self, registers: &[u32]) -> bool {
        self.may_narrow() && self.sets_flags != self.statement.is_in_block && are_low(registers)
    }

    pub fn field(&mut self, value: &Expression, most: u32, what: &str) -> Checked<u32> {
        Ok(self.site.within(value, 0, most.into(), what)? as u32)
    }

    /// A value of 32 bits. A label here is only a number, which gets a caution.
    pub fn word(&mut self, expression: &Expression) -> Checked<u32> {
        self.site.fitting(expression, 4)?;
        self.site
            .absolute_label(expression, "`adr r0, label` gives its address")?;
        Ok(self.site.value(expression)?.pointer() as u32)
    }

    /// The `type` and `imm5` fields of a shift by a constant.
    pub fn shift_fields(&mut self, shift: Shift, amount: &Expression) -> Checked<(u32, u32)> {
        let most = if matches!(shift, Shift::Lsr | Shift::Asr) {
            32
        } else {
            31
        };
        Ok(match self.field(amount, most, "the shift")? {
            0 => (0, 0),
            amount => (shift as u32, amount % 32),
        })
    }

    /// The value of `pc` as this instruction reads it.
    pub fn pc(&self) -> i128 {
        self.site.address + if self.is_thumb { 4 } else { 8 }
    }

    /// The same as a base for addresses, which Thumb rounds down to a word.
    pub fn base_pc(&self) -> i128 {
        if self.is_thumb {
            self.pc() & !3
        } else {
            self.pc()
        }
    }

    /// A place that is reached from `pc`, with the lowest bit set for a Thumb function.
    pub fn place(&mut self, expression: &Expression) -> Checked<(i128, bool)> {
        self.site.fitting(expression, 4)?;
        let value = self.site.value(expression)?;
        if !value.is_address() {
            let cause = format!(
                "this is offset {} of the warrior, not that absolute address: warriors are loaded anywhere",
                shown(value.number)
            );
            self.caution(
                Fault::new(expression.at, cause)
                    .help("use a label, or a register for an address in the arena"),
            );
        }
        // Addresses wrap round at 32 bits.
        let distance = (value.number - self.site.address) as i32;
        Ok((
            self.site.address + i128::from(distance),
            value.pointer() != value.number,
        ))
    }
}

pub(super) fn are_low(registers: &[u32]) -> bool {
    registers.iter().all(|&register| register < 8)
}

/// Bit `position`, set if `is_set`.
pub(super) fn bit(is_set: bool, position: u32) -> u32 {
    u32::from(is_set) << position
}
