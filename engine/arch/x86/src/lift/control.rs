//! Jumps, calls and interrupts. The instruction pointer is already past the instruction.

use iced_x86::{Code, Mnemonic, OpKind, Register};

use super::operand::Number;
use super::{BOUND_RANGE, Lifter, emit};

impl Lifter<'_> {
    pub(super) fn control(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        let instruction = self.instruction;
        match mnemonic {
            _ if self.is_far() => return None,
            _ if instruction.is_jcc_short_or_near() => {
                emit!(self, "{},?{{,{},}}", self.condition(), self.branch())
            }
            Jmp if instruction.is_jmp_near_indirect() => {
                emit!(self, "{},{},=", self.operand(0), self.mode.ip())
            }
            Jmp => self.append(&self.branch()),
            Call => self.call(self.stack_bytes()),
            Ret => self.return_near(),
            Jcxz | Jecxz | Jrcxz => emit!(
                self,
                "{},!,?{{,{},}}",
                self.sized(Register::CX, self.counter_bits()),
                self.branch()
            ),
            Loop | Loope | Loopne => self.count_down(self.counter_bits()),
            Int => emit!(self, "{},$", self.operand(0)),
            Int1 => self.append("1,$"),
            Int3 => self.append("3,$"),
            Into => self.append("of,?{,4,$,}"),
            Syscall | Sysenter => emit!(self, "{},()", self.sized(Register::AX, self.mode.bits())),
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
    pub fn branch(&self) -> String {
        let (ip, distance) = (
            self.mode.ip(),
            self.habits.branch_distance.unwrap_or(self.distance()),
        );
        let jump = format!(
            "{},{ip},{}=",
            Number(distance.unsigned_abs()),
            if distance < 0 { '-' } else { '+' }
        );
        if self.instruction.op0_kind() == OpKind::NearBranch16
            && self.habits.branch_distance.is_none()
        {
            format!("{jump},0xffff,{ip},&=")
        } else {
            jump
        }
    }

    pub fn call(&mut self, bytes: u8) {
        let ip = self.mode.ip();
        if self.instruction.is_call_near_indirect() {
            emit!(
                self,
                "{},{ip},{},{ip},=",
                self.operand(0).value(),
                self.push(bytes)
            );
        } else {
            emit!(self, "{ip},{},{}", self.push(bytes), self.branch());
        }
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
        let (sp, ip) = (self.mode.sp(), self.mode.ip());
        emit!(
            self,
            "{sp},[{bytes}],{ip},=,{},{sp},+=",
            u32::from(bytes) + self.dropped_bytes()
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
        emit!(self, "{},{counter}", counter.update("--"));
        if self.instruction.is_loopcc() {
            emit!(self, "!,!,{},&", self.condition());
        }
        emit!(self, "?{{,{},}}", self.branch());
    }

    fn bound(&mut self) {
        let index = self.operand(0);
        let (address, bits) = (self.address(), index.bits());
        let limits = format!("{address},[{}]", bits / 4);
        let outside = format!(
            "{bits},{limits},~,{0},<,{bits},{bits},{limits},>>,~,{0},>,|",
            index.signed()
        );
        self.fault_if(&outside, BOUND_RANGE);
    }
}
