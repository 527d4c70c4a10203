//! Jumps, calls and interrupts. The instruction pointer is already past the instruction.

use esilwars_esil::build::{Emit, Operator, Value, memory, register};
use iced_x86::{Code, Mnemonic, OpKind, Register};

use super::{BOUND_RANGE, Lifter};

impl Lifter<'_> {
    pub(super) fn control(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        let instruction = self.instruction;
        match mnemonic {
            _ if self.is_far() => return None,
            _ if instruction.is_jcc_short_or_near() => self.when(self.condition(), Self::branch),
            Jmp if instruction.is_jmp_near_indirect() => self.set(self.mode.ip(), self.operand(0)),
            Jmp => self.branch(),
            Call => self.call(self.stack_bytes()),
            Ret => self.return_near(),
            Jcxz | Jecxz | Jrcxz => {
                let counter = self.sized(Register::CX, self.counter_bits());
                self.when(counter.value().is_zero(), Self::branch);
            }
            Loop | Loope | Loopne => self.count_down(self.counter_bits()),
            Int => self.interrupt(self.operand(0)),
            Int1 => self.interrupt(1),
            Int3 => self.interrupt(3),
            Into => self.when(register("of"), |l| l.interrupt(4)),
            Syscall | Sysenter => self.syscall(self.sized(Register::AX, self.mode.bits())),
            Bound => self.bound(),
            _ => return None,
        }
        Some(())
    }

    pub fn is_far(&self) -> bool {
        let instruction = self.instruction;
        instruction.is_jmp_far()
            || instruction.is_jmp_far_indirect()
            || instruction.is_call_far()
            || instruction.is_call_far_indirect()
    }

    /// From the next instruction to the target of a relative branch.
    pub fn distance(&self) -> i64 {
        let distance = self
            .instruction
            .near_branch_target()
            .wrapping_sub(self.instruction.next_ip());
        if self.instruction.op0_kind() == OpKind::NearBranch16 {
            (distance as i16).into()
        } else {
            (distance as i32).into()
        }
    }

    /// Takes a relative branch.
    pub fn branch(&mut self) {
        let (ip, changed) = (self.mode.ip(), self.conventions.branch_distance);
        self.advance(ip, changed.unwrap_or(self.distance()));
        if self.instruction.op0_kind() == OpKind::NearBranch16 && changed.is_none() {
            self.update(ip, Operator::And, 0xffff);
        }
    }

    pub fn call(&mut self, bytes: u8) {
        if self.instruction.is_call_near_indirect() {
            self.call_through(self.operand(0).value(), bytes);
        } else {
            self.push(self.ip(), bytes);
            self.branch();
        }
    }

    pub fn call_through(&mut self, target: Value, bytes: u8) {
        let target = self.hold(target);
        self.push(self.ip(), bytes);
        self.set(self.mode.ip(), target);
    }

    /// The bytes of arguments that a return drops.
    pub fn dropped_bytes(&self) -> u32 {
        if self.instruction.op_count() == 0 {
            0
        } else {
            self.instruction.immediate16().into()
        }
    }

    fn return_near(&mut self) {
        self.return_with(
            (self.instruction.stack_pointer_increment().unsigned_abs() - self.dropped_bytes())
                as u8,
        );
    }

    pub fn return_with(&mut self, bytes: u8) {
        self.set(self.mode.ip(), memory(self.sp(), bytes));
        self.update(
            self.mode.sp(),
            Operator::Add,
            i64::from(bytes) + i64::from(self.dropped_bytes()),
        );
    }

    fn counter_bits(&self) -> u8 {
        use Code::*;
        match self.instruction.code() {
            Jcxz_rel8_16 | Jcxz_rel8_32 | Loop_rel8_16_CX | Loop_rel8_32_CX | Loope_rel8_16_CX
            | Loope_rel8_32_CX | Loopne_rel8_16_CX | Loopne_rel8_32_CX => 16,
            Jecxz_rel8_64 | Loop_rel8_64_ECX | Loope_rel8_64_ECX | Loopne_rel8_64_ECX => 32,
            _ => self.mode.bits(),
        }
    }

    pub fn count_down(&mut self, bits: u8) {
        let counter = self.sized(Register::CX, bits);
        self.assign(&counter, Self::decrement);
        let goes_on = match self.instruction.is_loopcc() {
            true => self.condition() & counter.value().is_not_zero(),
            false => counter.value(),
        };
        self.when(goes_on, Self::branch);
    }

    fn bound(&mut self) {
        let (index, bits) = (self.operand(0).signed(), self.operand(0).bits());
        let limits = self.hold(memory(self.address(), bits / 4));
        let (lower, upper) = (limits.signed(bits), (limits >> bits).signed(bits));
        self.fault_if(index.less(lower) | upper.less(index), BOUND_RANGE);
    }
}
