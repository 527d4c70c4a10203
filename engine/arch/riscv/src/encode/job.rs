//! Encodes real instructions, and compresses them where the source asks.

use esilwars_syntax::{Checked, Fault, Site, misuse};

use super::operand::Operand::{self, Memory, Number, Register};
use super::statement::Statement;
use crate::field::{Choice, Field, Layout, Operands};
use crate::opcodes::{self, Opcode};
use crate::profile::{ZERO, name};

pub(super) type Argument = Operand<u8, i64>;

/// The encoding of one statement, in the making.
pub(super) struct Job<'j, 's, 'p> {
    pub statement: &'j Statement,
    pub site: &'j mut Site<'s, 'p>,
    pub compresses: bool,
    /// Its last operand is a label's address.
    pub has_label: bool,
    /// It has taken an address as a distance.
    pub is_relative: bool,
}

impl Job<'_, '_, '_> {
    /// From the next instruction to be given to `target`.
    pub fn distance(&mut self, target: i64) -> i64 {
        self.is_relative = true;
        target.wrapping_sub(self.site.end())
    }

    /// The fault for operands of the wrong kinds.
    pub fn misuse(&self) -> Fault {
        let name = &self.statement.name;
        let example = |field: &Field| match field {
            Field::Register(..) => "register",
            Field::Memory(layout, _) if layout.runs.is_empty() => "(register)",
            Field::Memory(..) => "offset(register)",
            Field::Target(_) => "label",
            Field::Sets => "iorw, iorw",
            _ => "number",
        };
        let form = |opcode: &Opcode| Vec::from_iter(opcode.fields.iter().map(example)).join(", ");
        misuse(
            self.statement.at,
            name,
            opcodes::named(self.statement.bits, name).map(form),
        )
    }

    fn register(&self, choice: Choice, number: u8) -> Checked<u8> {
        let refusal = || {
            self.site.fault(format!(
                "`{}` cannot stand here: it takes {}",
                name(number),
                choice.wanted()
            ))
        };
        choice.write(number).map(|_| number).ok_or_else(refusal)
    }

    fn number(&self, layout: Layout, value: i64, what: &str) -> Checked<i64> {
        let (least, most, step) = layout.range();
        self.site.check(value, least..=most, step, what)?;
        let is_zero = || self.site.fault(format!("{what} cannot be 0"));
        layout.write(value).map(|_| value).ok_or_else(is_zero)
    }

    fn operands(&mut self, opcode: &Opcode, mut arguments: &[Argument]) -> Checked<Operands> {
        const SET: Layout = Layout::unsigned(&[(0, 0, 4)]);
        const SMALL: Layout = Layout::unsigned(&[(0, 0, 5)]);
        const UPPER: Layout = Layout::unsigned(&[(0, 0, 20)]);
        let mut operands = opcode.implied();
        for &field in &opcode.fields {
            match (field, arguments.split_off_first()) {
                (Field::Register(role, choice), Some(&Register(number))) => {
                    operands.set(role, self.register(choice, number)?)
                }
                (Field::Number(layout), Some(&Number(value))) => {
                    operands.number = self.number(layout, value, "the number")?
                }
                (Field::Upper(layout), Some(&Number(value))) => {
                    operands.number = self.number(UPPER, value, "the number")? << 44 >> 32;
                    if layout.write(operands.number).is_none() {
                        return Err(self
                            .site
                            .fault("the number must be from 1 to 31, or from 0xfffe0 to 0xfffff"));
                    }
                }
                (Field::Target(layout), Some(&Number(target))) => {
                    let distance = self.distance(target);
                    operands.number = self.number(layout, distance, "the distance")?;
                }
                (Field::Memory(layout, choice), Some(&Memory(offset, base))) => {
                    (operands.number, operands.rs1) = (
                        self.number(layout, offset, "the offset")?,
                        self.register(choice, base)?,
                    );
                }
                (Field::Small, Some(&Number(value))) => {
                    operands.rs1 = self.number(SMALL, value, "the number")? as u8
                }
                (Field::Sets, Some(&Number(before))) => match arguments.split_off_first() {
                    Some(&Number(after)) => {
                        operands.number = self.number(SET, before, "a set")? << 4
                            | self.number(SET, after, "a set")?
                    }
                    _ => return Err(self.misuse()),
                },
                _ => return Err(self.misuse()),
            }
        }
        if arguments.is_empty() {
            Ok(operands)
        } else {
            Err(self.misuse())
        }
    }

    /// Adds one real instruction.
    pub fn emit(&mut self, name: &str, arguments: &[Argument]) -> Checked<()> {
        let bits = self.statement.bits;
        let Some(opcode) = opcodes::named(bits, name) else {
            let other = if bits == 32 { 64 } else { 32 };
            return Err(match opcodes::named(other, name) {
                Some(_) => self
                    .site
                    .fault(format!(
                        "`{}` is an instruction of RV{other}",
                        self.statement.name
                    ))
                    .help(format!("name the file `NAME.riscv-{other}.asm`")),
                None => self.misuse(),
            });
        };
        let operands = self.operands(opcode, arguments)?;
        let may_compress = self.compresses
            && (self.site.min_length <= 2
                || !self.site.encoded.bytes.is_empty()
                || !self.is_relative);
        let short = may_compress
            .then(|| compressed(bits, opcode, operands))
            .flatten();
        let word = short
            .or_else(|| opcode.write(operands))
            .ok_or_else(|| self.misuse())?;
        self.site
            .encoded
            .bytes
            .extend(&word.to_le_bytes()[..opcodes::length(word).into()]);
        Ok(())
    }
}

/// The compressed word that does the same, unless that is one that RISC-V keeps for hints.
fn compressed(bits: u8, opcode: &Opcode, operands: Operands) -> Option<u32> {
    let Operands {
        rd,
        rs1,
        rs2,
        number,
    } = operands;
    let (meaning, operands) = match opcode.name.as_str() {
        "addi" if number == 0 && rs1 != ZERO => (
            "add",
            Operands {
                rs1: ZERO,
                rs2: rs1,
                ..operands
            },
        ),
        name @ ("add" | "addw" | "and" | "or" | "xor") if rd == rs2 && rd != rs1 && rs1 != ZERO => {
            (
                name,
                Operands {
                    rs1: rs2,
                    rs2: rs1,
                    ..operands
                },
            )
        }
        "slli" | "srli" | "srai" if number == 0 => return None,
        name => (name, operands),
    };
    let is_nop = meaning == "addi" && operands == Operands::default();
    if rd == ZERO && ["add", "addi", "lui", "slli"].contains(&meaning) && !is_nop {
        return None;
    }
    let mut forms = opcodes::all(bits)
        .iter()
        .filter(|form| form.length() == 2 && form.meaning == meaning);
    forms.find_map(|form| form.write(operands))
}
