//! Addition, subtraction, comparison and logic. Flags that Intel leaves undefined are kept.

use iced_x86::{Mnemonic, Register};

use super::{GENERAL_PROTECTION, Lifter, Place, emit, mask};

impl Lifter<'_> {
    pub(super) fn arithmetic(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Add => self.add(),
            Sub => self.subtract(),
            Cmp => self.compare(&self.operand(0), &self.operand(1)),
            Adc => self.with_carry("+"),
            Sbb => self.with_carry("-"),
            Adcx => self.add_through("cf"),
            Adox => self.add_through("of"),
            Inc => self.increment(),
            Dec => self.decrement(),
            Neg => self.negate(),
            And => self.logic("&"),
            Or => self.logic("|"),
            Xor => self.logic("^"),
            Not => emit!(
                self,
                "{},{}",
                mask(self.operand(0).bits()),
                self.operand(0).update("^")
            ),
            Test => self.test(),
            Xadd => self.exchange_and_add(),
            Cmpxchg => self.compare_and_exchange(),
            Cmpxchg8b => self.compare_and_exchange_pair(32),
            Cmpxchg16b => self.compare_and_exchange_pair(64),
            _ => return None,
        }
        Some(())
    }

    /// Sets zf, pf and sf from the last result.
    pub fn result_flags(&mut self, bits: u8) {
        emit!(self, "$z,zf,:=,$p,pf,:=,{},$s,sf,:=", bits - 1);
    }

    /// Sets of and af too.
    fn sum_flags(&mut self, bits: u8) {
        self.result_flags(bits);
        emit!(self, "{},$o,of,:=,3,$c,af,:=", bits - 1);
    }

    /// Sets of and af too. Overflow is a borrow into the sign that differs from the one out of it.
    fn difference_flags(&mut self, bits: u8) {
        self.result_flags(bits);
        emit!(
            self,
            "{bits},$b,{},$b,^,of,:=,{},$b,af,:=",
            bits - 1,
            self.habits.half_borrow_bit
        );
    }

    pub fn subtraction_flags(&mut self, bits: u8) {
        self.difference_flags(bits);
        emit!(self, "{bits},$b,cf,:=");
    }

    pub fn addition_flags(&mut self, bits: u8) {
        self.sum_flags(bits);
        emit!(self, "{},$c,cf,:=", bits - 1);
    }

    pub fn logic_flags(&mut self, bits: u8) {
        self.result_flags(bits);
        self.append("0,of,:=,0,cf,:=");
    }

    fn add(&mut self) {
        let (target, source) = self.operands();
        emit!(self, "{source},{}", target.update("+"));
        self.addition_flags(target.bits());
    }

    fn subtract(&mut self) {
        let (target, source) = self.operands();
        emit!(self, "{source},{}", target.update("-"));
        self.subtraction_flags(target.bits());
    }

    pub fn compare(&mut self, left: &Place, right: &Place) {
        emit!(self, "{right},{left},==");
        self.subtraction_flags(left.bits());
    }

    /// Keeps cf.
    fn increment(&mut self) {
        let target = self.operand(0);
        self.append(&target.update("++"));
        self.sum_flags(target.bits());
    }

    /// Keeps cf.
    fn decrement(&mut self) {
        let target = self.operand(0);
        self.append(&target.update("--"));
        self.difference_flags(target.bits());
    }

    fn negate(&mut self) {
        let target = self.operand(0);
        self.compare(
            &Place::Immediate {
                value: 0,
                bits: target.bits(),
            },
            &target,
        );
        emit!(self, "{target},0,-,{}", target.set());
    }

    /// `adc` and `sbb`.
    fn with_carry(&mut self, operator: &str) {
        let (target, source) = self.operands();
        let bits = target.bits();
        let out_of = |bits, depth| carry_out_of(bits, operator, "cf", depth);
        emit!(self, "cf,{source},+,DUP,{}", target.update(operator));
        self.result_flags(bits);
        emit!(
            self,
            "{},af,:=,{},{},2,PICK,^,of,:=,cf,:=,POP",
            out_of(4, 1),
            out_of(bits, 1),
            out_of(bits - 1, 2)
        );
    }

    /// `adcx` and `adox` set only the flag that they add.
    fn add_through(&mut self, flag: &str) {
        let (target, source) = self.operands();
        emit!(
            self,
            "{flag},{source},+,DUP,{},{},{flag},:=,POP",
            target.update("+"),
            carry_out_of(target.bits(), "+", flag, 1)
        );
    }

    fn logic(&mut self, operator: &str) {
        let (target, source) = self.operands();
        emit!(self, "{source},{}", target.update(operator));
        self.logic_flags(target.bits());
    }

    fn test(&mut self) {
        let (left, right) = self.operands();
        emit!(self, "0,{right},{left},&,==");
        self.logic_flags(left.bits());
    }

    fn exchange_and_add(&mut self) {
        let (target, source) = self.operands();
        emit!(self, "{},{source},{}", target.value(), target.update("+"));
        self.addition_flags(target.bits());
        self.append(&if target == source {
            "POP".into()
        } else {
            source.set()
        });
    }

    fn compare_and_exchange(&mut self) {
        let (target, source) = self.operands();
        let accumulator = self.sized(Register::AX, target.bits());
        self.compare(&accumulator, &target);
        emit!(
            self,
            "zf,?{{,{source},{},}}{{,{target},{},}}",
            target.set(),
            accumulator.set()
        );
    }

    /// `cmpxchg8b` and `cmpxchg16b` set only zf.
    fn compare_and_exchange_pair(&mut self, bits: u8) {
        let [a, b, c, d] = [Register::AX, Register::BX, Register::CX, Register::DX]
            .map(|word| self.sized(word, bits));
        let address = self.address();
        let (load, store) = if bits == 64 {
            self.fault_if(&format!("{address},15,&"), GENERAL_PROTECTION);
            (
                format!("{address},[16]"),
                format!("{b},{c},{address},=[16]"),
            )
        } else {
            (
                format!("{address},[8],DUP,{},&,SWAP,32,SWAP,>>", mask(32)),
                format!("32,{c},<<,{b},|,{address},=[8]"),
            )
        };
        emit!(self, "{load},DUP,{d},^,3,PICK,{a},^,|,!,zf,:=");
        emit!(
            self,
            "zf,?{{,POP,POP,{store},}}{{,{},{},}}",
            d.set(),
            a.set()
        );
    }
}

/// Pushes the carry or borrow out of the low `bits` bits, after an amount that includes `flag` was
/// added or subtracted. The amount is `depth` down the stack. The internal flags miss the case
/// in which the flag made it wrap to zero.
fn carry_out_of(bits: u8, operator: &str, flag: &str, depth: u8) -> String {
    let internal = if operator == "+" {
        format!("{},$c", bits - 1)
    } else {
        format!("{bits},$b")
    };
    format!("{depth},PICK,{},&,!,{flag},&,{internal},|", mask(bits))
}
