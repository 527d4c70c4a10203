//! The decimal adjustments.

use esilwars_esil::build::{Emit, Operator, number, register};
use iced_x86::Mnemonic;

use super::Lifter;

impl Lifter<'_> {
    pub(super) fn decimal(&mut self, mnemonic: Mnemonic) -> Option<()> {
        match mnemonic {
            Mnemonic::Aaa => self.adjust_unpacked(Operator::Add),
            Mnemonic::Aas => self.adjust_unpacked(Operator::Subtract),
            Mnemonic::Daa => self.adjust_packed(Operator::Add),
            Mnemonic::Das => self.adjust_packed(Operator::Subtract),
            Mnemonic::Aam => {
                self.split_digits(self.instruction.immediate8());
                self.result_flags(8);
            }
            Mnemonic::Aad => {
                self.update("al", Operator::Add, register("ah") * self.operand(0));
                self.set_flag("ah", 0);
                self.result_flags(8);
            }
            _ => return None,
        }
        Some(())
    }

    /// Sets af if the low digit needs adjusting.
    fn check_low_digit(&mut self) {
        self.set_flag("af", register("af") | number(9).less(register("al").low(4)));
    }

    fn adjust_unpacked(&mut self, operator: Operator) {
        self.check_low_digit();
        self.set_flag("cf", register("af"));
        self.update("ax", operator, register("af") * 0x106);
        self.update("al", Operator::And, 0xfu32);
    }

    fn adjust_packed(&mut self, operator: Operator) {
        let (al, adjusts_low) = (register("al"), register("af"));
        self.check_low_digit();
        let adjusts_high = self.hold(register("cf") | number(0x99).less(&al));
        let low_borrows = match operator {
            Operator::Subtract => &adjusts_low & al.less(6),
            _ => 0.into(),
        };
        self.set_flag("cf", &adjusts_high | low_borrows);
        self.update("al", operator, adjusts_high * 0x60 + adjusts_low * 6);
        self.result_flags(8);
    }

    pub fn split_digits(&mut self, base: u8) {
        self.set("ah", register("al") / base);
        self.update("al", Operator::Remainder, base);
    }
}
