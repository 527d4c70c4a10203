//! The lifter: one decoded instruction to ESIL, true to an ARMv7-A processor in user mode.
//!
//! Each family gives `None` for what it does not model, and for operands that the architecture
//! leaves unpredictable.

mod branch;
mod data;
mod fields;
mod memory;
mod multiply;
mod parallel;
mod shifter;
mod system;

use esilwars_esil::build::{Builder, Emit, Value, register};

use crate::State;
use crate::decode::{ALWAYS, Instruction};
use crate::profile::{IF_THEN, PC, Register, THUMB, profile};
pub(crate) use memory::{access_size, list_layout};

/// What a CPU model can change about every instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conventions {
    /// pc reads as two instructions ahead, and not as the next.
    pub reads_pc_ahead: bool,
    /// Bit 0 of a jump's target chooses between ARM and Thumb.
    pub switches_state: bool,
}

pub(crate) struct Lifter<'a> {
    pub instruction: &'a Instruction,
    pub state: State,
    pub conventions: Conventions,
    pub code: Builder<'static>,
}

impl Emit<'static> for Lifter<'_> {
    fn builder(&mut self) -> &mut Builder<'static> {
        &mut self.code
    }
}

impl<'a> Lifter<'a> {
    /// `instruction` was decoded at address 0.
    pub fn new(instruction: &'a Instruction, state: State) -> Self {
        Lifter {
            instruction,
            state,
            conventions: Conventions {
                reads_pc_ahead: true,
                switches_state: true,
            },
            code: Builder::new(profile()),
        }
    }

    pub fn lift(&mut self) {
        if let State::ThumbIf(_) = self.state {
            self.advance_if_then();
        }
        if self.instruction.is(&["it", "bkpt"]) {
            return self.lift_unconditionally();
        }
        self.when(self.condition(), Self::lift_unconditionally);
    }

    pub fn lift_unconditionally(&mut self) {
        let families = [
            Self::data,
            Self::memory,
            Self::branch,
            Self::multiply,
            Self::fields,
            Self::parallel,
            Self::system,
        ];
        if !families.iter().any(|family| family(self).is_some()) {
            self.unsupported();
        }
    }

    /// Moves on to the next condition of the IT block, or out of it.
    pub fn advance_if_then(&mut self) {
        let state = register(IF_THEN);
        self.set_flag(
            IF_THEN,
            state.low(3).select(&state & 0xe0 | (&state << 1).low(5), 0),
        );
    }

    /// Not zero if the instruction's condition holds.
    pub fn condition(&self) -> Value {
        let [n, z, c, v] = ["nf", "zf", "cf", "vf"].map(register);
        let code = self.instruction.condition;
        let holds = match code / 2 {
            _ if code == ALWAYS => return 1.into(),
            0 => z,
            1 => c,
            2 => n,
            3 => v,
            4 => c & z.is_zero(),
            5 => n.equals(v),
            _ => (z | (n ^ v)).is_zero(),
        };
        if code.is_multiple_of(2) {
            holds
        } else {
            holds.is_zero()
        }
    }

    /// What the hardware reads from pc: the instruction's address and 8, or 4 in Thumb state.
    pub fn pc_ahead(&self) -> Value {
        register(PC) + (if self.instruction.is_thumb { 4 } else { 8 } - self.instruction.length)
    }

    /// The same, as literal loads and `adr` use it.
    pub fn pc_aligned(&self) -> Value {
        if self.instruction.is_thumb {
            self.pc_ahead() & !3u32
        } else {
            self.pc_ahead()
        }
    }

    pub fn read(&self, name: Register) -> Value {
        if name == PC && self.conventions.reads_pc_ahead {
            self.pc_ahead()
        } else {
            register(name)
        }
    }

    /// The register that is operand `index`, without any shift.
    pub fn source(&self, index: usize) -> Option<Value> {
        Some(self.read(self.instruction.register(index)?))
    }

    /// Writes the result of a computation. To pc, that is a jump.
    pub fn write(&mut self, target: Register, value: impl Into<Value>) {
        match target {
            PC if self.instruction.is_thumb => self.jump_in_state(value.into()),
            _ => self.write_loaded(target, value),
        }
    }

    /// Writes a loaded value. To pc, that is a jump that may switch state.
    pub fn write_loaded(&mut self, target: Register, value: impl Into<Value>) {
        match target {
            PC if self.conventions.switches_state => {
                let address = self.hold(value);
                self.set_flag(THUMB, &address);
                self.set(PC, address & !1u32);
            }
            PC => self.jump_in_state(value.into()),
            _ => self.set(target, value),
        }
    }

    fn jump_in_state(&mut self, address: Value) {
        self.set(
            PC,
            address
                & if self.instruction.is_thumb {
                    !1u32
                } else {
                    !3u32
                },
        );
    }

    /// Sets nf and zf from a 32-bit result.
    pub fn result_flags(&mut self, result: &Value) {
        self.set_flag("nf", result >> 31);
        self.set_flag("zf", result.low(32).is_zero());
    }

    /// `value` limited to `lowest..=highest`, all being signed.
    fn clamp(&mut self, value: Value, lowest: i64, highest: i64) -> Value {
        let value = self.hold(value);
        value.less(lowest).select(
            lowest,
            Value::from(highest).less(&value).select(highest, &value),
        )
    }

    /// The same, and sets qf if that changed it.
    fn saturate(&mut self, value: Value, lowest: i64, highest: i64) -> Value {
        let value = self.hold(value);
        let clamped = self.clamp(value.clone(), lowest, highest);
        let clamped = self.hold(clamped);
        self.note_overflow(&clamped ^ value);
        clamped
    }

    /// Sets qf, which stays set, if `difference` is not zero.
    fn note_overflow(&mut self, difference: Value) {
        self.set_flag("qf", register("qf") | difference.is_not_zero());
    }
}
