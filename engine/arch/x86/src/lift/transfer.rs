//! Moves, conversions, and instructions on the flags themselves.

use esilwars_esil::build::{Emit, Value, memory, register};
use iced_x86::{ConditionCode, Mnemonic, Register};

use super::{Lifter, Operand};

/// sf, zf, af, pf and cf.
const LOW_FLAGS: u32 = 0xd5;

impl Lifter<'_> {
    pub(super) fn transfer(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Mov | Movzx | Movnti => self.copy(),
            Movsx | Movsxd => self.write(&self.operand(0), self.operand(1).signed()),
            Movbe => self.swap_bytes(&self.operand(1)),
            Lea if self.operand(0).bits() <= self.address_bits() => {
                self.write(&self.operand(0), self.address_sum().0)
            }
            Lea => self.write(&self.operand(0), self.address()),
            Xchg => self.exchange(),
            Xlatb => self.set("al", memory(self.address(), 1)),
            Cbw => self.widen_accumulator(8),
            Cwde => self.widen_accumulator(16),
            Cdqe => self.widen_accumulator(32),
            Cwd => self.spread_sign(16),
            Cdq => self.spread_sign(32),
            Cqo => self.spread_sign(64),
            Cmovo | Cmovno | Cmovb | Cmovae | Cmove | Cmovne | Cmovbe | Cmova | Cmovs | Cmovns
            | Cmovp | Cmovnp | Cmovl | Cmovge | Cmovle | Cmovg => self.conditional_move(),
            Seto | Setno | Setb | Setae | Sete | Setne | Setbe | Seta | Sets | Setns | Setp
            | Setnp | Setl | Setge | Setle | Setg => self.write(&self.operand(0), self.condition()),
            Clc => self.set_flag("cf", 0),
            Stc => self.set_flag("cf", 1),
            Cmc => self.toggle("cf"),
            Cld => self.set_flag("df", 0),
            Std => self.set_flag("df", 1),
            Cli => self.set_flag("if", 0),
            Sti => self.set_flag("if", 1),
            Lahf => self.set("ah", register("eflags") & LOW_FLAGS | 2),
            Sahf => self.set(
                "eflags",
                register("eflags") & !LOW_FLAGS | register("ah") & LOW_FLAGS,
            ),
            Salc => self.set("al", -register("cf")),
            _ => return None,
        }
        Some(())
    }

    fn copy(&mut self) {
        match self.operands() {
            (
                Operand::Register {
                    cleared: Some(whole),
                    ..
                },
                source,
            ) => self.set(whole, source),
            (target, source) => self.write(&target, source),
        }
    }

    /// The memory operand comes first, and is written before a register in its address can change.
    fn exchange(&mut self) {
        let (first, second) = self.operands();
        let old = self.hold(&first);
        self.write(&first, &second);
        self.write(&second, old);
    }

    fn widen_accumulator(&mut self, bits: u8) {
        self.write(
            &self.sized(Register::AX, bits * 2),
            self.sized(Register::AX, bits).signed(),
        );
    }

    fn spread_sign(&mut self, bits: u8) {
        let (high, low) = self.accumulator_pair(bits);
        self.write(&high, -low.sign());
    }

    /// The source is read, and the target written, whatever the condition.
    fn conditional_move(&mut self) {
        let (target, source) = self.operands();
        let source = self.hold(source);
        self.write(&target, self.condition().select(source, &target));
    }

    /// 1 if the instruction's condition holds, else 0.
    pub fn condition(&self) -> Value {
        use ConditionCode::*;
        let [of, cf, zf, sf, pf] = ["of", "cf", "zf", "sf", "pf"].map(register);
        let code = self.instruction.condition_code();
        let holds = match code {
            None => return 1.into(),
            o | no => of,
            b | ae => cf,
            e | ne => zf,
            be | a => cf | zf,
            s | ns => sf,
            p | np => pf,
            l | ge => sf ^ of,
            le | g => zf | (sf ^ of),
        };
        if matches!(code, no | ae | ne | a | ns | np | ge | g) {
            holds.is_zero()
        } else {
            holds
        }
    }
}
