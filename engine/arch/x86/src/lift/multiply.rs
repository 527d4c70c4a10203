//! Multiplication and division.

use iced_x86::{Mnemonic, Register};

use super::{DIVIDE_ERROR, Lifter, Place, emit, mask};

impl Lifter<'_> {
    pub(super) fn multiply(&mut self, mnemonic: Mnemonic) -> Option<()> {
        match mnemonic {
            Mnemonic::Mul => self.multiply_accumulator(false),
            Mnemonic::Imul if self.instruction.op_count() == 1 => self.multiply_accumulator(true),
            Mnemonic::Imul => self.multiply_truncating(),
            Mnemonic::Mulx => self.multiply_without_flags(),
            Mnemonic::Div | Mnemonic::Idiv => self.divide(mnemonic == Mnemonic::Idiv),
            _ => return None,
        }
        Some(())
    }

    /// Pushes the high half of the product, then the low.
    pub fn product(&mut self, left: &Place, right: &Place, is_signed: bool) {
        let bits = left.bits();
        match (bits, is_signed) {
            (64, false) => emit!(self, "{right},{left},L*"),
            // The unsigned high half counts the other factor once too often for each negative one.
            (64, true) => emit!(
                self,
                "{right},{left},L*,SWAP,63,{left},>>,{right},*,63,{right},>>,{left},*,+,SWAP,-,SWAP"
            ),
            (_, false) => emit!(self, "{right},{left},*,{bits},2,PICK,>>,SWAP"),
            (_, true) => emit!(
                self,
                "{},{},*,{bits},2,PICK,>>,SWAP",
                right.signed(),
                left.signed()
            ),
        }
    }

    /// Sets cf and of to whether the product on the stack needs its high half.
    pub fn product_flags(&mut self, bits: u8, is_signed: bool) {
        match is_signed {
            true => emit!(self, "{},2,PICK,>>,1,&,3,PICK,+,{},&", bits - 1, mask(bits)),
            false => self.append("2,PICK"),
        }
        self.append("!,!,DUP,cf,:=,of,:=");
    }

    pub fn multiply_accumulator(&mut self, is_signed: bool) {
        let factor = self.operand(0);
        let (high, low) = self.accumulator_pair(factor.bits());
        self.product(&low, &factor, is_signed);
        self.product_flags(factor.bits(), is_signed);
        emit!(self, "{},{}", low.set(), high.set());
    }

    fn multiply_truncating(&mut self) {
        let (target, last) = (self.operand(0), self.instruction.op_count() - 1);
        self.product(&self.operand(last - 1), &self.operand(last), true);
        self.product_flags(target.bits(), true);
        emit!(self, "{},POP", target.set());
    }

    fn multiply_without_flags(&mut self) {
        let (high, low) = self.operands();
        self.product(
            &self.sized(Register::DX, high.bits()),
            &self.operand(2),
            false,
        );
        emit!(self, "{},{}", low.set(), high.set());
    }

    /// Faults if the divisor is zero or the quotient does not fit. No flag changes.
    fn divide(&mut self, is_signed: bool) {
        let divisor = self.operand(0);
        let bits = divisor.bits();
        let (high, low) = self.accumulator_pair(bits);
        let joined = format!("{bits},{high},<<,{low},|");
        let (operands, sign, too_large) = match (bits, is_signed) {
            (64, false) => return self.divide_long(&divisor.value()),
            (64, true) => return self.divide_long_signed(&divisor),
            (_, false) => (
                format!("{divisor},{joined}"),
                "",
                format!("{bits},2,PICK,>>"),
            ),
            (_, true) => (
                format!("{},{},{joined},~", divisor.signed(), bits * 2),
                "~",
                format!("{bits},2,PICK,~,2,PICK,^"),
            ),
        };
        emit!(self, "{operands},{sign}%,{operands},{sign}/");
        self.fault_if(&too_large, DIVIDE_ERROR);
        emit!(self, "{},{}", low.set(), high.set());
    }

    /// ESIL has no 128-bit division, so rdx:rax is divided a bit at a time.
    fn divide_long(&mut self, divisor: &str) {
        self.append(divisor);
        self.fault_if("DUP,rdx,==,64,$b,!", DIVIDE_ERROR);
        self.append("64");
        let again = self.label();
        self.append("63,rdx,>>,1,rdx,<<,63,rax,>>,|,rdx,=,1,rax,<<=");
        self.append("3,PICK,rdx,==,64,$b,!,|,?{,2,PICK,rdx,-=,rax,++=,}");
        emit!(self, "--,DUP,?{{,{again},GOTO,}},POP,POP");
    }

    /// Divides the magnitudes, with the signs of remainder and quotient waiting on the stack.
    fn divide_long_signed(&mut self, divisor: &Place) {
        emit!(
            self,
            "63,rdx,>>,63,{divisor},rdx,^,>>,{},63,2,PICK,>>,?{{,0,-,}}",
            divisor.value()
        );
        self.fault_if("DUP,!", DIVIDE_ERROR);
        self.append("3,PICK,?{,rax,!,!,rdx,+,0,-,rdx,=,rax,0,-,rax,=,}");
        self.divide_long("");
        self.append("DUP,?{,rax,0,-,rax,=,}");
        self.fault_if("63,rax,>>,^,rax,!,!,&", DIVIDE_ERROR);
        self.append("?{,rdx,0,-,rdx,=,}");
    }
}
