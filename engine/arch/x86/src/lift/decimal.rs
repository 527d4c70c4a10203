//! The decimal adjustments.

use iced_x86::Mnemonic;

use super::{Lifter, emit};

/// Sets af if the low digit needs adjusting.
const LOW_DIGIT_CARRY: &str = "9,0xf,al,&,>,af,|,af,:=";

impl Lifter<'_> {
    pub(super) fn decimal(&mut self, mnemonic: Mnemonic) -> Option<()> {
        match mnemonic {
            Mnemonic::Aaa => self.adjust_unpacked('+'),
            Mnemonic::Aas => self.adjust_unpacked('-'),
            Mnemonic::Daa => self.adjust_packed('+', "0"),
            Mnemonic::Das => self.adjust_packed('-', "6,al,NUM,<,af,&"),
            Mnemonic::Aam => self.split_digits(self.instruction.immediate8()),
            Mnemonic::Aad => {
                emit!(self, "{},ah,*,al,+=,0,ah,:=", self.operand(0));
                self.result_flags(8);
            }
            _ => return None,
        }
        Some(())
    }

    fn adjust_unpacked(&mut self, operator: char) {
        emit!(
            self,
            "{LOW_DIGIT_CARRY},af,cf,:=,0x106,af,*,ax,{operator}=,0xf,al,&="
        );
    }

    /// `low_carry` pushes whether adjusting the low digit alone carries.
    fn adjust_packed(&mut self, operator: char, low_carry: &str) {
        emit!(
            self,
            "{LOW_DIGIT_CARRY},0x99,al,NUM,>,cf,|,DUP,{low_carry},|,cf,:=,0x60,*,6,af,*,+,al,{operator}="
        );
        self.result_flags(8);
    }

    fn split_digits(&mut self, base: u8) {
        emit!(self, "{base},al,/,ah,=,{base},al,%=");
        self.result_flags(8);
    }
}
