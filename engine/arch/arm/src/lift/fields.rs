//! Bit fields, extensions, reversals and saturation.

use esilwars_esil::build::bits::{reverse, significant_bits};
use esilwars_esil::build::{Emit, Value, number, ones};

use super::Lifter;

impl Lifter<'_> {
    pub(super) fn fields(&mut self) -> Option<()> {
        let instruction = self.instruction;
        let (name, target) = (instruction.name.as_str(), instruction.register(0)?);
        let last = instruction.operands.len() - 1;
        let result = match name {
            "clz" => number(32) - significant_bits(self, self.source(1)?, 32),
            "rbit" => reverse(self, self.source(1)?, 1, 32, 32),
            "rev" => reverse(self, self.source(1)?, 8, 32, 32),
            "rev16" => reverse(self, self.source(1)?, 8, 16, 32),
            "revsh" => reverse(self, self.source(1)?, 8, 16, 16).signed(16),
            "ubfx" | "sbfx" | "bfi" | "bfc" => {
                let (start, width) = (
                    instruction.immediate(last - 1)?,
                    instruction.immediate(last)?,
                );
                if width == 0 || start.saturating_add(width) > 32 {
                    return None;
                }
                let (start, width) = (start as u8, width as u8);
                let rest = self.read(target) & !(ones(width) << start);
                match name {
                    "ubfx" => self.source(1)?.field(start, width),
                    "sbfx" => (self.source(1)? >> start).signed(width),
                    "bfi" => rest | self.source(1)?.low(width) << start,
                    _ => rest,
                }
            }
            "pkhbt" => self.source(1)?.low(16) | self.second_operand(2)?.value & 0xffff_0000u32,
            "pkhtb" => self.source(1)? & 0xffff_0000u32 | self.second_operand(2)?.value.low(16),
            "ssat" | "usat" => self.saturate_to_width(self.second_operand(2)?.value.signed(32))?,
            "ssat16" | "usat16" => {
                let source = self.source(2)?;
                let low = self.saturate_to_width(source.signed(16))?;
                self.saturate_to_width((source >> 16).signed(16))? << 16 | low.low(16)
            }
            "qadd" | "qsub" | "qdadd" | "qdsub" => {
                let (lowest, highest) = (i32::MIN.into(), i32::MAX.into());
                let (left, mut right) = (self.source(1)?.signed(32), self.source(2)?.signed(32));
                if name.starts_with("qd") {
                    right = self.saturate(right * 2, lowest, highest);
                }
                self.saturate(
                    if name.ends_with("add") {
                        left + right
                    } else {
                        left - right
                    },
                    lowest,
                    highest,
                )
            }
            _ => self.extend()?,
        };
        self.write(target, result);
        Some(())
    }

    /// Saturates to as many bits as the second operand says.
    fn saturate_to_width(&mut self, value: Value) -> Option<Value> {
        let bits = self.instruction.immediate(1).filter(|&bits| bits <= 32)?;
        Some(match self.instruction.name.starts_with('s') {
            true => self.saturate(value, -(1 << bits) / 2, (1 << bits) / 2 - 1),
            false => self.saturate(value, 0, (1 << bits) - 1),
        })
    }

    /// `sxtb` to `uxtab16`.
    fn extend(&mut self) -> Option<Value> {
        let name = self.instruction.name.as_str();
        let size = name.strip_prefix("sxt").or(name.strip_prefix("uxt"))?;
        let source = self.hold(
            self.second_operand(self.instruction.operands.len() - 1)?
                .value,
        );
        let addend = if size.starts_with('a') {
            self.source(1)?
        } else {
            0.into()
        };
        let widen = |value: Value, bits: u8| {
            if name.starts_with('s') {
                value.signed(bits)
            } else {
                value.low(bits)
            }
        };
        Some(match size.trim_start_matches('a') {
            "b" => addend + widen(source, 8),
            "h" => addend + widen(source, 16),
            _ => {
                ((&addend >> 16) + widen(&source >> 16, 8)) << 16
                    | (addend + widen(source, 8)).low(16)
            }
        })
    }
}
