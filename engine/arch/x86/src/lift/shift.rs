//! Shifts and rotates. A count of zero changes no flag.

use esilwars_esil::build::{Emit, Operator, Value, register, status};
use iced_x86::Mnemonic;

use super::{Lifter, Operand};

impl Lifter<'_> {
    pub(super) fn shift(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Shl | Sal => self.counted(Self::shift_left),
            Shr => self.counted(Self::shift_right),
            Sar => self.counted(Self::shift_right_signed),
            Rol => self.counted(Self::rotate_left),
            Ror => self.counted(Self::rotate_right),
            Rcl => self.counted(Self::rotate_left_through_carry),
            Rcr => self.counted(Self::rotate_right_through_carry),
            Shld => self.counted(Self::shift_left_double),
            Shrd => self.counted(Self::shift_right_double),
            Shlx => self.without_flags(Operator::ShiftLeft),
            Shrx => self.without_flags(Operator::ShiftRight),
            Sarx => self.without_flags(Operator::ShiftRightSigned),
            Rorx => self.without_flags(Operator::RotateRight),
            _ => return None,
        }
        Some(())
    }

    /// The count, which is the last operand.
    fn count(&self) -> Value {
        let bits = self.operand(0).bits();
        let count = self.operand(self.instruction.op_count() - 1).value()
            & if bits == 64 { 63 } else { 31 };
        match self.instruction.mnemonic() {
            Mnemonic::Rcl | Mnemonic::Rcr if bits < 32 => count % (bits + 1),
            _ => count,
        }
    }

    fn counted(&mut self, body: fn(&mut Self, &Operand, &Value)) {
        let (target, count) = (self.operand(0), self.count());
        self.either(
            &count,
            |l| body(l, &target, &count),
            |l| l.write(&target, &target),
        );
    }

    /// Sets of to whether the result's sign differs from `other`.
    fn overflow_against(&mut self, target: &Operand, other: Value) {
        self.set_flag("of", other ^ status::bit(target.bits() - 1));
    }

    fn shift_left(&mut self, target: &Operand, count: &Value) {
        self.set_flag("cf", target.value() << (count - 1) >> (target.bits() - 1));
        self.change(target, Operator::ShiftLeft, count);
        self.result_flags(target.bits());
        self.overflow_against(target, register("cf"));
    }

    fn shift_right(&mut self, target: &Operand, count: &Value) {
        self.set_flag("cf", target.value() >> (count - 1));
        self.set_flag("of", target.sign());
        self.change(target, Operator::ShiftRight, count);
        self.result_flags(target.bits());
    }

    fn shift_right_signed(&mut self, target: &Operand, count: &Value) {
        self.set_flag("cf", target.signed() >> (count - 1));
        self.set_flag("of", 0);
        self.change(target, Operator::ShiftRightSigned, count);
        self.result_flags(target.bits());
    }

    /// Rotates set only cf and of.
    fn rotate_left(&mut self, target: &Operand, count: &Value) {
        self.change(target, Operator::RotateLeft, count);
        self.set_flag("cf", status::bit(0));
        self.overflow_against(target, register("cf"));
    }

    fn rotate_right(&mut self, target: &Operand, count: &Value) {
        self.change(target, Operator::RotateRight, count);
        self.set_flag("cf", status::bit(target.bits() - 1));
        self.overflow_against(target, status::bit(target.bits() - 2));
    }

    fn rotate_left_through_carry(&mut self, target: &Operand, count: &Value) {
        let wrapped = self.hold(target.value() >> (Value::from(target.bits()) - count));
        self.write(
            target,
            target.value() << count | register("cf") << (count - 1) | &wrapped >> 1,
        );
        self.set_flag("cf", wrapped);
        self.overflow_against(target, register("cf"));
    }

    fn rotate_right_through_carry(&mut self, target: &Operand, count: &Value) {
        let last_out = self.hold(target.value() >> (count - 1));
        let wrapped =
            (target.value() << 1 | register("cf")) << (Value::from(target.bits()) - count);
        self.write(target, target.value() >> count | wrapped);
        self.set_flag("cf", last_out);
        self.overflow_against(target, status::bit(target.bits() - 2));
    }

    fn shift_left_double(&mut self, target: &Operand, count: &Value) {
        let rest = Value::from(target.bits()) - count;
        self.set_flag("cf", target.value() >> &rest);
        self.double(
            target,
            target.value() << count | self.operand(1).value() >> rest,
        );
    }

    fn shift_right_double(&mut self, target: &Operand, count: &Value) {
        let rest = Value::from(target.bits()) - count;
        self.set_flag("cf", target.value() >> (count - 1));
        self.double(
            target,
            target.value() >> count | self.operand(1).value() << rest,
        );
    }

    /// Finishes a double shift. Overflow is a change of sign.
    fn double(&mut self, target: &Operand, result: Value) {
        self.set_flag("of", target.sign());
        self.write(target, result);
        self.result_flags(target.bits());
        self.overflow_against(target, register("of"));
    }

    fn without_flags(&mut self, operator: Operator) {
        let (target, source) = self.operands();
        let count = self.hold(self.count());
        self.write(&target, source);
        self.change(&target, operator, count);
    }
}
