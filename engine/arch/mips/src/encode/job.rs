//! One statement at one address, and the words of real instructions.

use esilwars_syntax::{Checked, Fault, Instruction, Site, misuse};

use super::operand::Operand::{Memory, Number, Register};
use super::operand::{Operand, Written};
use super::options::Options;
use super::pseudo;
use crate::decode::LENGTH;
use crate::opcodes::{Field, Opcode};

/// An operand's value.
#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub value: i64,
    /// It is a label's offset, so its size must not decide which instructions are given.
    pub is_address: bool,
    /// It is 16 bits that `%lo` or the like cut out, and fits any field of that size.
    pub is_part: bool,
}

pub(super) type Argument = Operand<u32, Constant>;

pub(super) fn constant(value: i64) -> Constant {
    Constant {
        value,
        is_address: false,
        is_part: false,
    }
}

pub(super) fn number(value: i64) -> Argument {
    Number(constant(value))
}

pub(super) struct Statement {
    pub at: usize,
    pub name: String,
    pub operands: Vec<Operand<u32, Written>>,
    pub bits: u8,
    pub is_in_slot: bool,
    /// It is written for MARS or SPIM, whose pseudo-instructions differ a little.
    pub is_mars: bool,
    pub options: Options,
}

impl Statement {
    fn arguments(&self, site: &mut Site) -> Checked<Vec<Argument>> {
        let mut value = |(expression, part): &Written| {
            let value = site.value(expression)?;
            let whole = value.number as i64;
            // Each lower part is added with its sign, which the higher ones make up for.
            let cut = |start: u32| {
                i64::from(
                    (whole.wrapping_add(0x8000_8000_8000 & ((1 << start) - 1)) >> start) as i16,
                )
            };
            Ok(Constant {
                value: part.map_or(whole, cut),
                is_address: value.is_address(),
                is_part: part.is_some(),
            })
        };
        self.operands
            .iter()
            .map(|operand| operand.try_map(&mut value))
            .collect()
    }
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        let arguments = self.arguments(site)?;
        for operand in self.operands.iter().filter(|_| !self.name.starts_with('b')) {
            let advice =
                "jump with `b`, and find the warrior with `bal`, which leaves an address in `ra`";
            operand.try_map(|(expression, _)| site.absolute_label(expression, advice))?;
        }
        let is_label = |argument: &Argument| matches!(argument, Number(number) | Memory(number, _) if number.is_address && !number.is_part);
        if self.options.is_pic
            && !self.name.starts_with('b')
            && self.name != "j"
            && arguments.iter().any(is_label)
        {
            let fault =
                site.fault("after `.abicalls`, this needs a linker, and a warrior has none");
            return Err(fault.help("write `.option pic0`"));
        }
        let mut job = Job {
            statement: self,
            site,
        };
        pseudo::expand(&mut job, &self.name, &arguments)?;
        let is_branch = |&word: &[u8; 4]| {
            Opcode::of(u32::from_le_bytes(word)).is_some_and(Opcode::has_delay_slot)
        };
        if self.options.fills_slots && job.site.encoded.bytes.last_chunk().is_some_and(is_branch) {
            pseudo::expand(&mut job, "nop", &[])?;
        }
        if self.is_in_slot && site.encoded.bytes.len() > LENGTH.into() {
            site.warn(
                "this becomes several instructions, and only the first stands in the delay slot",
                "put a `nop` after the branch",
            );
        }
        Ok(())
    }

    fn alignment(&self) -> usize {
        LENGTH.into()
    }

    fn least_length(&self) -> usize {
        LENGTH.into()
    }
}

pub(super) struct Job<'j, 's, 'p> {
    pub statement: &'j Statement,
    pub site: &'j mut Site<'s, 'p>,
}

impl Job<'_, '_, '_> {
    /// The address of the instruction that many after the next one to be given.
    pub fn ahead(&self, instructions: i64) -> i64 {
        self.site
            .end()
            .wrapping_add(instructions * i64::from(LENGTH))
    }

    /// The register that the assembler may use up.
    pub fn spare(&self) -> Checked<u32> {
        let fault = || {
            self.site
                .fault(
                    "this becomes several instructions that need `$at`, which `.set noat` forbids",
                )
                .help("write `.set at` before it")
        };
        self.statement.options.spare.ok_or_else(fault)
    }

    /// The fault for operands of the wrong kinds.
    pub fn misuse(&self) -> Fault {
        let name = &self.statement.name;
        let example = |field: &Field| match field {
            Field::Rs | Field::Rt | Field::Rd | Field::RdAndRt => "register",
            Field::Memory => "offset(register)",
            Field::Branch | Field::Jump => "label",
            Field::BitRange => "first bit, size",
            _ => "number",
        };
        let form = |opcode: Opcode| Vec::from_iter(opcode.fields.iter().map(example)).join(", ");
        misuse(self.statement.at, name, Opcode::named(name).map(form))
    }

    pub fn within(&self, value: i64, least: i64, most: i64, what: &str) -> Checked<u32> {
        Ok(self.site.check(value, least..=most, 1, what)? as u32)
    }

    /// A distance or an address, counted in instructions.
    fn words(&self, bytes: i64, least: i64, most: i64, what: &str) -> Checked<u32> {
        Ok(self.site.check(bytes, 4 * least..=4 * most, 4, what)? as u32 / 4)
    }

    /// Adds one real instruction.
    pub fn emit(&mut self, name: &str, mut arguments: &[Argument]) -> Checked<()> {
        let opcode = Opcode::named(name).ok_or_else(|| self.misuse())?;
        if opcode.is_wide() && self.statement.bits == 32 {
            let fault = self.site.fault(format!(
                "`{}` is an instruction of MIPS64",
                self.statement.name
            ));
            return Err(fault.help("name the file `NAME.mips-64.asm`"));
        }
        let mut word = opcode.bits;
        for &field in opcode.fields {
            word |= match (field, arguments.split_off_first()) {
                (Field::Rs, Some(&Register(number))) => number << 21,
                (Field::Rt, Some(&Register(number))) => number << 16,
                (Field::Rd, Some(&Register(number))) => number << 11,
                (Field::RdAndRt, Some(&Register(number))) => number << 16 | number << 11,
                (Field::Memory, Some(&Memory(offset, base))) => {
                    base << 21 | self.within(offset.value, -0x8000, 0x7fff, "the offset")? & 0xffff
                }
                (Field::BitRange, Some(Number(start))) => match arguments.split_off_first() {
                    Some(Number(size)) => self.bit_field(name, start.value, size.value)?,
                    _ => return Err(self.misuse()),
                },
                (Field::Code(..), None) => 0,
                (_, Some(&Number(number))) => self.number_field(field, number)?,
                _ => return Err(self.misuse()),
            };
        }
        if !arguments.is_empty() {
            return Err(self.misuse());
        }
        self.site.encoded.bytes.extend(word.to_le_bytes());
        Ok(())
    }

    fn number_field(
        &self,
        field: Field,
        Constant { value, is_part, .. }: Constant,
    ) -> Checked<u32> {
        Ok(match field {
            Field::Signed | Field::Unsigned if is_part => value as u32 & 0xffff,
            // As in GNU as, the field's own 16 bits will do for a negative number.
            Field::Signed => self.within(value, -0x8000, 0xffff, "the number")? & 0xffff,
            Field::Unsigned => self.within(value, 0, 0xffff, "the number")?,
            Field::Shift => self.within(value, 0, 31, "a shift")? << 6,
            Field::Hint => self.within(value, 0, 31, "the hint")? << 16,
            Field::Code(start, width) => {
                self.within(value, 0, (1 << width) - 1, "the code")? << start
            }
            Field::Branch => {
                self.words(
                    value.wrapping_sub(self.ahead(1)),
                    -0x8000,
                    0x7fff,
                    "the distance",
                )? & 0xffff
            }
            Field::Jump => self.words(value, 0, (1 << 26) - 1, "the address")?,
            _ => return Err(self.misuse()),
        })
    }

    fn bit_field(&self, name: &str, start: i64, size: i64) -> Checked<u32> {
        let (is_long, is_upper) = (name.ends_with('m'), name.ends_with('u'));
        let first = if is_upper { 32 } else { 0 };
        self.within(start, first, first + 31, "the first bit")?;
        let (extracts, end) = (
            name.contains("ext"),
            if is_long || is_upper { 64 } else { 32 },
        );
        let least = if !is_long {
            1
        } else if extracts {
            33
        } else {
            33 - start
        };
        self.within(
            size,
            least,
            if name == "dext" { 32 } else { end - start },
            "the size",
        )?;
        let last = if extracts { size - 1 } else { start + size - 1 };
        Ok((last as u32 % 32) << 11 | (start as u32 % 32) << 6)
    }
}
