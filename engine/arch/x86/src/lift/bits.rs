//! Bit tests, scans, counts and the BMI instructions.

use esilwars_esil::build::bits::{count_ones, reverse, significant_bits, trailing_zeros};
use esilwars_esil::build::{Emit, Operator, Value, number, register, status};
use iced_x86::Mnemonic;

use super::{Lifter, Operand};

const CASTAGNOLI: u32 = 0x82f6_3b78;

impl Lifter<'_> {
    pub(super) fn bits(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        let source = |index| self.operand(index).value();
        match mnemonic {
            Bt | Bts | Btr | Btc => self.test_bit(&self.tested_word()),
            Bsf => self.scan(trailing_zeros),
            Bsr => self.scan(|l, value, bits| significant_bits(l, value, bits) - 1),
            Tzcnt => self.count_zeros(trailing_zeros),
            Lzcnt => self
                .count_zeros(|l, value, bits| Value::from(bits) - significant_bits(l, value, bits)),
            Popcnt => self.count_ones(),
            Bswap => self.swap_bytes(&self.operand(0)),
            Andn => self.manipulate(!source(1) & source(2), 0.into()),
            Blsi => self.manipulate(source(1) & -source(1), source(1).is_not_zero()),
            Blsr => self.manipulate(source(1) & (source(1) - 1), source(1).is_zero()),
            Blsmsk => self.manipulate(source(1) ^ (source(1) - 1), source(1).is_zero()),
            Bzhi => self.zero_high_bits(),
            Bextr => self.extract_field(),
            Pdep => self.each_mask_bit(|source, bit, index| bit * (source >> index & 1)),
            Pext => self.each_mask_bit(|source, bit, index| (source & bit).is_not_zero() << index),
            Crc32 => self.checksum(),
            _ => return None,
        }
        Some(())
    }

    /// Sets the first operand to `source` with its bytes reversed.
    pub(super) fn swap_bytes(&mut self, source: &Operand) {
        let target = self.operand(0);
        let swapped = reverse(self, source.value(), 8, target.bits(), target.bits());
        self.write(&target, swapped);
    }

    /// A bit offset in a register reaches outside a memory operand, both ways.
    fn tested_word(&self) -> Operand {
        match self.operands() {
            (Operand::Memory { address, bits }, offset @ Operand::Register { .. }) => {
                let shift = bits.ilog2() as u8;
                let words = (offset.signed() >> shift).signed(64 - shift);
                let address = self.wrap(address + words * (bits / 8));
                Operand::Memory { address, bits }
            }
            (target, _) => target,
        }
    }

    /// Sets only cf.
    pub fn test_bit(&mut self, word: &Operand) {
        let position = self.operand(1).value() & (word.bits() - 1);
        let bit = number(1) << &position;
        self.set_flag("cf", word.value() >> position);
        match self.instruction.mnemonic() {
            Mnemonic::Bts => self.change(word, Operator::Or, bit),
            Mnemonic::Btc => self.change(word, Operator::Xor, bit),
            Mnemonic::Btr => self.change(word, Operator::And, !bit),
            _ => {}
        }
    }

    /// Sets only zf. A source of zero leaves the target alone.
    fn scan(&mut self, position: fn(&mut Self, Value, u8) -> Value) {
        let (target, source) = self.operands();
        self.set_flag("zf", source.value().is_zero());
        self.when(register("zf").is_zero(), |l| {
            let position = position(l, source.value(), source.bits());
            l.write(&target, position);
        });
    }

    fn count_zeros(&mut self, count: fn(&mut Self, Value, u8) -> Value) {
        let (target, source) = self.operands();
        self.set_flag("cf", source.value().is_zero());
        let count = count(self, source.value(), source.bits());
        self.write(&target, count);
        self.set_flag("zf", status::zero());
    }

    fn count_ones(&mut self) {
        let (target, source) = self.operands();
        let count = count_ones(self, source.value());
        self.write(&target, count);
        self.set_flag("zf", status::zero());
        self.clear_flags(&["cf", "of", "sf", "af", "pf"]);
    }

    fn manipulate(&mut self, result: Value, carry: Value) {
        let target = self.operand(0);
        self.set_flag("cf", carry);
        self.write(&target, result);
        self.set_flag("of", 0);
        self.result_flags(target.bits());
    }

    fn zero_high_bits(&mut self) {
        let (source, index) = (self.operand(1), self.operand(2).value().low(8));
        self.manipulate(
            source.value() & ((number(1) << &index) - 1),
            index.less(source.bits()).is_zero(),
        );
    }

    fn extract_field(&mut self) {
        let (source, control) = (self.operand(1).value(), self.operand(2).value());
        let (start, length) = (control.low(8), control.field(8, 8));
        self.manipulate(
            (start.less(64) * (source >> start)) & ((number(1) << length) - 1),
            0.into(),
        );
    }

    /// Joins into the target what `part` makes of the source, each set bit of the mask, and that
    /// bit's number among them.
    fn each_mask_bit(&mut self, part: fn(&Value, Value, Value) -> Value) {
        let target = self.operand(0);
        let [source, mask] = [1, 2].map(|index| self.hold(self.operand(index)));
        self.write(&target, 0);
        self.repeat(&mask, |l, rest| {
            let index = count_ones(l, &mask ^ &rest);
            l.change(&target, Operator::Or, part(&source, &rest & -&rest, index));
            &rest & (&rest - 1)
        });
    }

    fn checksum(&mut self) {
        let (target, data) = self.operands();
        let sum = target.value();
        self.write(&target, sum.low(32) ^ &data);
        self.repeat(data.bits(), |l, bits_left| {
            l.write(&target, (&sum >> 1) ^ (sum.low(1) * CASTAGNOLI));
            bits_left - 1
        });
    }
}
