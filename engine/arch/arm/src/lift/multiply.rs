//! Multiplication and division.

use esilwars_esil::build::{Emit, Value, number};

use super::Lifter;

/// The signed bottom or top half of a register, as a mnemonic's letter chooses it.
fn half(value: &Value, letter: char) -> Value {
    (value >> if letter == 't' { 16 } else { 0 }).signed(16)
}

impl Lifter<'_> {
    pub(super) fn multiply(&mut self) -> Option<()> {
        let name = self.instruction.name.as_str();
        if ["umull", "umlal", "umaal", "smull", "smlal", "smlsld"]
            .iter()
            .any(|stem| name.starts_with(stem))
        {
            return self.multiply_long();
        }
        let (target, left, right) = (
            self.instruction.register(0)?,
            self.source(1)?,
            self.source(2)?,
        );
        let addend = self.source(3).unwrap_or(0.into());
        let (signed_left, signed_right) = (left.signed(32), right.signed(32));
        let result = match name {
            "mul" | "mla" => left * right + addend,
            "mls" => addend - left * right,
            "udiv" => right.select(left / &right, 0),
            "sdiv" => right.select(signed_left.signed_quotient(signed_right), 0),
            "smmul" | "smmulr" | "smmla" | "smmlar" | "smmls" | "smmlsr" => {
                let rounding = number(if name.ends_with('r') { 1 << 31 } else { 0 });
                let (high, product) = ((addend << 32) + rounding, signed_left * signed_right);
                (if name.starts_with("smmls") {
                    high - product
                } else {
                    high + product
                }) >> 32
            }
            _ => {
                let sum = self.hold(self.halves_product(&left, &right)? + addend.signed(32));
                self.note_overflow(sum.signed(32) ^ &sum);
                sum
            }
        };
        self.write(target, result);
        if self.instruction.sets_flags() {
            self.result_flags(&self.read(target));
        }
        Some(())
    }

    /// The product of the multiplications that work on 16-bit halves.
    fn halves_product(&self, left: &Value, right: &Value) -> Option<Value> {
        let name = self.instruction.name.as_str();
        if let Some(stem) = name
            .trim_end_matches('x')
            .strip_suffix('d')
            .filter(|stem| stem.starts_with("sm"))
        {
            let [first, second] = if name.ends_with('x') {
                ['t', 'b']
            } else {
                ['b', 't']
            };
            let (low, high) = (
                half(left, 'b') * half(right, first),
                half(left, 't') * half(right, second),
            );
            return Some(if stem[2..].contains('s') {
                low - high
            } else {
                low + high
            });
        }
        let letters = ["smlal", "smla", "smul"]
            .iter()
            .find_map(|stem| name.strip_prefix(stem))?;
        match letters.chars().collect::<Vec<_>>()[..] {
            ['w', letter] => Some(((left.signed(32) * half(right, letter)) >> 16).signed(48)),
            [first, second] => Some(half(left, first) * half(right, second)),
            _ => None,
        }
    }

    fn multiply_long(&mut self) -> Option<()> {
        let (low, high) = (self.instruction.register(0)?, self.instruction.register(1)?);
        let (left, right) = (self.source(2)?, self.source(3)?);
        let addend = self.read(high) << 32 | self.read(low);
        let result = match self.instruction.name.as_str() {
            "umull" => left * right,
            "umlal" => left * right + addend,
            "umaal" => left * right + self.read(low) + self.read(high),
            "smull" => left.signed(32) * right.signed(32),
            "smlal" => left.signed(32) * right.signed(32) + addend,
            _ => self.halves_product(&left, &right)? + addend,
        };
        let result = self.hold(result);
        self.write(low, &result);
        self.write(high, &result >> 32);
        if self.instruction.sets_flags() {
            self.set_flag("nf", &result >> 63);
            self.set_flag("zf", result.is_zero());
        }
        Some(())
    }
}
