//! Moves, conversions, and instructions on the flags themselves.

use iced_x86::{ConditionCode, Mnemonic, Register};

use super::bits::byte_swap;
use super::{Lifter, Place, emit};

/// sf, zf, af, pf and cf.
const LOW_FLAGS: u8 = 0xd5;

impl Lifter<'_> {
    pub(super) fn transfer(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Mov | Movzx | Movnti => self.copy(),
            Movsx | Movsxd => emit!(
                self,
                "{},{}",
                self.operand(1).signed(),
                self.operand(0).set()
            ),
            Movbe => emit!(
                self,
                "{},{},{}",
                self.operand(1),
                byte_swap(self.operand(0).bits()),
                self.operand(0).set()
            ),
            Lea if self.operand(0).bits() <= self.address_bits() => {
                emit!(self, "{},{}", self.address_sum().0, self.operand(0).set())
            }
            Lea => emit!(self, "{},{}", self.address(), self.operand(0).set()),
            Xchg => self.exchange(),
            Xlatb => emit!(self, "{},[1],al,=", self.address()),
            Cbw => self.widen_accumulator(8),
            Cwde => self.widen_accumulator(16),
            Cdqe => self.widen_accumulator(32),
            Cwd => self.spread_sign(16),
            Cdq => self.spread_sign(32),
            Cqo => self.spread_sign(64),
            Cmovo | Cmovno | Cmovb | Cmovae | Cmove | Cmovne | Cmovbe | Cmova | Cmovs | Cmovns
            | Cmovp | Cmovnp | Cmovl | Cmovge | Cmovle | Cmovg => self.conditional_move(),
            Seto | Setno | Setb | Setae | Sete | Setne | Setbe | Seta | Sets | Setns | Setp
            | Setnp | Setl | Setge | Setle | Setg => {
                emit!(self, "{},{}", self.condition(), self.operand(0).set())
            }
            Clc => self.append("0,cf,:="),
            Stc => self.append("1,cf,:="),
            Cmc => self.append("cf,!="),
            Cld => self.append("0,df,:="),
            Std => self.append("1,df,:="),
            Cli => self.append("0,if,:="),
            Sti => self.append("1,if,:="),
            Lahf => emit!(self, "{LOW_FLAGS:#x},eflags,&,2,|,ah,="),
            Sahf => emit!(
                self,
                "{LOW_FLAGS:#x},ah,&,{:#x},eflags,&,|,eflags,=",
                !u32::from(LOW_FLAGS)
            ),
            Salc => self.append("cf,0,-,al,="),
            _ => return None,
        }
        Some(())
    }

    fn copy(&mut self) {
        match self.operands() {
            (
                Place::Register {
                    cleared: Some(whole),
                    ..
                },
                source,
            ) => emit!(self, "{source},{whole},="),
            (target, source) => emit!(self, "{source},{}", target.set()),
        }
    }

    /// The memory operand comes first, and is written before a register in its address can change.
    fn exchange(&mut self) {
        let (first, second) = self.operands();
        emit!(
            self,
            "{},{second},{},{}",
            first.value(),
            first.set(),
            second.set()
        );
    }

    fn widen_accumulator(&mut self, bits: u8) {
        emit!(
            self,
            "{},{}",
            self.sized(Register::AX, bits).signed(),
            self.sized(Register::AX, bits * 2).set()
        );
    }

    fn spread_sign(&mut self, bits: u8) {
        let (high, low) = self.accumulator_pair(bits);
        emit!(self, "{},{low},>>,0,-,{}", bits - 1, high.set());
    }

    /// The source is read, and the target written, whatever the condition.
    fn conditional_move(&mut self) {
        let (target, source) = self.operands();
        emit!(
            self,
            "{},{},!,?{{,POP,{},}},{}",
            source.value(),
            self.condition(),
            target.value(),
            target.set()
        );
    }

    /// Pushes 1 if the instruction's condition holds, else 0.
    pub fn condition(&self) -> &'static str {
        match self.instruction.condition_code() {
            ConditionCode::None => "1",
            ConditionCode::o => "of",
            ConditionCode::no => "of,!",
            ConditionCode::b => "cf",
            ConditionCode::ae => "cf,!",
            ConditionCode::e => "zf",
            ConditionCode::ne => "zf,!",
            ConditionCode::be => "zf,cf,|",
            ConditionCode::a => "zf,cf,|,!",
            ConditionCode::s => "sf",
            ConditionCode::ns => "sf,!",
            ConditionCode::p => "pf",
            ConditionCode::np => "pf,!",
            ConditionCode::l => "of,sf,^",
            ConditionCode::ge => "of,sf,^,!",
            ConditionCode::le => "of,sf,^,zf,|",
            ConditionCode::g => "of,sf,^,zf,|,!",
        }
    }
}
