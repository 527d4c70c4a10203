//! Addition, subtraction, comparison and logic. Flags that Intel leaves undefined are kept.

use esilwars_esil::build::{Emit, Operator, Value, memory, ones, register, status};
use iced_x86::{Mnemonic, Register};

use super::{GENERAL_PROTECTION, Lifter, Operand};

impl Lifter<'_> {
    pub(super) fn arithmetic(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Add => self.combine(Operator::Add, Self::addition_flags),
            Sub => self.combine(Operator::Subtract, Self::subtraction_flags),
            And => self.combine(Operator::And, Self::logic_flags),
            Or => self.combine(Operator::Or, Self::logic_flags),
            Xor => self.combine(Operator::Xor, Self::logic_flags),
            Cmp => self.compare_operands(&self.operand(0), &self.operand(1)),
            Adc => self.with_carry(Operator::Add),
            Sbb => self.with_carry(Operator::Subtract),
            Adcx => self.add_through("cf"),
            Adox => self.add_through("of"),
            Inc => self.add_one(),
            Dec => self.subtract_one(),
            Neg => self.negate(),
            Not => self.change(
                &self.operand(0),
                Operator::Xor,
                ones(self.operand(0).bits()),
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
        self.set_flag("zf", status::zero());
        self.set_flag("pf", status::parity());
        self.set_flag("sf", status::bit(bits - 1));
    }

    /// Sets of and af too.
    fn sum_flags(&mut self, bits: u8) {
        self.result_flags(bits);
        self.set_flag("of", status::overflow_at(bits - 1));
        self.set_flag("af", status::carry_out_of(3));
    }

    /// Sets of and af too. Overflow is a borrow into the sign that differs from the one out of it.
    fn difference_flags(&mut self, bits: u8) {
        self.result_flags(bits);
        self.set_flag(
            "of",
            status::borrow_from(bits - 1) ^ status::borrow_from(bits),
        );
        self.set_flag("af", status::borrow_from(self.conventions.half_borrow_bit));
    }

    pub fn subtraction_flags(&mut self, bits: u8) {
        self.difference_flags(bits);
        self.set_flag("cf", status::borrow_from(bits));
    }

    pub fn addition_flags(&mut self, bits: u8) {
        self.sum_flags(bits);
        self.set_flag("cf", status::carry_out_of(bits - 1));
    }

    pub fn logic_flags(&mut self, bits: u8) {
        self.result_flags(bits);
        self.clear_flags(&["of", "cf"]);
    }

    pub fn clear_flags(&mut self, flags: &[&'static str]) {
        flags.iter().for_each(|flag| self.set_flag(flag, 0));
    }

    fn combine(&mut self, operator: Operator, set_flags: fn(&mut Self, u8)) {
        let (target, source) = self.operands();
        self.change(&target, operator, source);
        set_flags(self, target.bits());
    }

    pub fn compare_operands(&mut self, left: &Operand, right: &Operand) {
        self.compare(left, right);
        self.subtraction_flags(left.bits());
    }

    /// Keeps cf.
    fn add_one(&mut self) {
        let target = self.operand(0);
        self.assign(&target, Self::increment);
        self.sum_flags(target.bits());
    }

    /// Keeps cf.
    fn subtract_one(&mut self) {
        let target = self.operand(0);
        self.assign(&target, Self::decrement);
        self.difference_flags(target.bits());
    }

    fn negate(&mut self) {
        let target = self.operand(0);
        self.compare(0, &target);
        self.subtraction_flags(target.bits());
        self.write(&target, -target.value());
    }

    /// `adc` and `sbb`.
    fn with_carry(&mut self, operator: Operator) {
        let (target, source) = self.operands();
        let (bits, carry) = (target.bits(), register("cf"));
        let amount = self.hold(source.value() + &carry);
        let out_of = |bits| carry_out_of(bits, operator, &amount, &carry);
        self.change(&target, operator, &amount);
        self.result_flags(bits);
        self.set_flag("af", out_of(4));
        self.set_flag("of", out_of(bits) ^ out_of(bits - 1));
        self.set_flag("cf", out_of(bits));
    }

    /// `adcx` and `adox` set only the flag that they add.
    fn add_through(&mut self, flag: &'static str) {
        let (target, source) = self.operands();
        let amount = self.hold(source.value() + register(flag));
        self.change(&target, Operator::Add, &amount);
        self.set_flag(
            flag,
            carry_out_of(target.bits(), Operator::Add, &amount, &register(flag)),
        );
    }

    fn test(&mut self) {
        let (left, right) = self.operands();
        self.compare(left.value() & right, 0);
        self.logic_flags(left.bits());
    }

    fn exchange_and_add(&mut self) {
        let (target, source) = self.operands();
        let old = self.hold(&target);
        self.change(&target, Operator::Add, &source);
        self.addition_flags(target.bits());
        if target != source {
            self.write(&source, old);
        }
    }

    fn compare_and_exchange(&mut self) {
        let (target, source) = self.operands();
        let accumulator = self.sized(Register::AX, target.bits());
        self.compare_operands(&accumulator, &target);
        self.either(
            register("zf"),
            |l| l.write(&target, source),
            |l| l.write(&accumulator, &target),
        );
    }

    /// `cmpxchg8b` and `cmpxchg16b` set only zf.
    fn compare_and_exchange_pair(&mut self, bits: u8) {
        let [a, b, c, d] = [Register::AX, Register::BX, Register::CX, Register::DX]
            .map(|word| self.sized(word, bits));
        let address = self.address();
        let [low, high] = if bits == 64 {
            self.fault_if(address.low(4), GENERAL_PROTECTION);
            self.load_wide(&address)
        } else {
            let both = self.hold(memory(&address, 8));
            [both.low(32), both >> 32]
        };
        self.set_flag("zf", (&low ^ &a | &high ^ &d).is_zero());
        let store = |l: &mut Self| match bits {
            64 => l.store_wide(&address, [b.value(), c.value()]),
            _ => l.set(memory(&address, 8), c.value() << 32 | b),
        };
        self.either(register("zf"), store, |l| {
            l.write(&d, high);
            l.write(&a, low);
        });
    }
}

/// The carry or borrow out of the low `bits` bits, after `amount`, which includes `carry_in`, was
/// added or subtracted. The status misses the case in which the carry made the amount wrap to zero.
fn carry_out_of(bits: u8, operator: Operator, amount: &Value, carry_in: &Value) -> Value {
    let seen = match operator {
        Operator::Add => status::carry_out_of(bits - 1),
        _ => status::borrow_from(bits),
    };
    seen | carry_in & amount.low(bits).is_zero()
}
