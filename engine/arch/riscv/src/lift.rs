//! What the hardware does, as ESIL.

use esilwars_esil::build::{Builder, Emit, Place, Value, bits, memory, number, register};

use crate::decode::Instruction;
use crate::field::Field;
use crate::profile::{PC, RESERVED, ZERO, name, profile};

/// The kind of the trap for an exception. Its code is the one that RISC-V gives the cause.
pub(crate) const EXCEPTION: u64 = 1;
pub(crate) const ILLEGAL_INSTRUCTION: u8 = 2;
const MISALIGNED_LOAD: u8 = 4;
const MISALIGNED_STORE: u8 = 6;

pub(crate) struct Lifter {
    pub code: Builder<'static>,
    pub instruction: Instruction,
}

impl Emit<'static> for Lifter {
    fn builder(&mut self) -> &mut Builder<'static> {
        &mut self.code
    }
}

/// The bytes that a load, a store or an atomic instruction moves.
pub(crate) fn access_size(name: &str) -> u8 {
    match name.trim_end_matches('u').chars().last() {
        Some('b') => 1,
        Some('h') => 2,
        Some('w') => 4,
        Some('q') => 16,
        _ => 8,
    }
}

fn source(number: u8) -> Value {
    if number == ZERO {
        0.into()
    } else {
        register(name(number))
    }
}

impl Lifter {
    pub fn new(instruction: Instruction) -> Self {
        Lifter {
            code: Builder::new(profile(instruction.bits)),
            instruction,
        }
    }

    pub fn rs1(&self) -> Value {
        source(self.instruction.operands.rs1)
    }

    pub fn rs2(&self) -> Value {
        source(self.instruction.operands.rs2)
    }

    /// The number, or else rs2.
    pub fn second(&self) -> Value {
        match self.instruction.opcode.fields.last() {
            Some(Field::Number(_)) => self.instruction.operands.number.into(),
            _ => self.rs2(),
        }
    }

    /// `value` must have no effect of its own, since it is dropped for the register `zero`.
    pub fn set_rd(&mut self, value: impl Into<Value>) {
        if self.instruction.operands.rd != ZERO {
            self.set(name(self.instruction.operands.rd), value);
        }
    }

    /// The instruction's own address plus its number.
    pub fn relative(&self) -> Value {
        register(PC).offset(self.distance())
    }

    /// The number, counted from the next instruction.
    fn distance(&self) -> i64 {
        self.instruction.operands.number - i64::from(self.instruction.opcode.length())
    }

    fn address(&self) -> Value {
        match self.instruction.operands.number {
            0 => self.rs1(),
            offset => self.rs1().offset(offset).low(self.instruction.bits),
        }
    }

    pub fn lift(&mut self) {
        let (meaning, width) = (self.instruction.meaning(), self.instruction.bits);
        match meaning {
            "fence" | "fence.i" | "fence.tso" | "pause" => {}
            "ecall" => self.syscall(register("a7")),
            "ebreak" => self.interrupt(3),
            "unimp" => self.invalid(),
            "sret" | "mret" | "wfi" => self.unsupported(),
            "lui" => self.set_rd(number(self.instruction.operands.number as u64).low(width)),
            "auipc" => self.set_rd(self.relative()),
            "jal" => {
                self.set_rd(register(PC));
                self.advance(PC, self.distance());
            }
            "jalr" => {
                let target = self.hold(self.rs1().offset(self.instruction.operands.number) & -2);
                self.set_rd(register(PC));
                self.set(PC, target);
            }
            "beq" => self.branch(self.rs1().equals(self.rs2())),
            "bne" => self.branch(self.rs1() ^ self.rs2()),
            "blt" => self.branch(less(&self.rs1(), &self.rs2(), width)),
            "bge" => self.branch(less(&self.rs1(), &self.rs2(), width).is_zero()),
            "bltu" => self.branch(self.rs1().below(self.rs2())),
            "bgeu" => self.branch(self.rs1().below(self.rs2()).is_zero()),
            "lb" | "lh" | "lw" | "ld" | "lbu" | "lhu" | "lwu" => {
                self.load(
                    memory(self.address(), access_size(meaning)),
                    !meaning.ends_with('u'),
                );
            }
            "sb" | "sh" | "sw" | "sd" => {
                self.set(memory(self.address(), access_size(meaning)), self.rs2())
            }
            _ if meaning.starts_with("csr") => self.unsupported(),
            _ if meaning.contains('.') => self.atomic(),
            _ => self.compute(),
        }
    }

    pub fn branch(&mut self, condition: Value) {
        let distance = self.distance();
        self.when(condition, |this| this.advance(PC, distance));
    }

    pub fn load(&mut self, place: Place, is_signed: bool) {
        let width = 8 * access_size(self.instruction.meaning());
        match self.instruction.operands.rd {
            ZERO => self.discard(place),
            _ if is_signed && width < self.instruction.bits => {
                self.set_rd(place.value().signed(width))
            }
            _ => self.set_rd(place),
        }
    }

    fn compute(&mut self) {
        let (meaning, cpu_width) = (self.instruction.meaning(), self.instruction.bits);
        let (operation, width) = meaning
            .strip_suffix('w')
            .map_or((meaning, cpu_width), |operation| (operation, 32));
        if self.instruction.operands.rd == ZERO {
            return;
        }
        let (left, right) = (self.rs1(), self.second());
        let unsigned = |value: &Value| {
            if width < cpu_width {
                value.low(width)
            } else {
                value.clone()
            }
        };
        let count = right.low(width.ilog2() as u8);
        let result = match operation {
            "addi" => left.offset(self.instruction.operands.number),
            "add" => left + right,
            "sub" => left - right,
            "and" | "andi" => left & right,
            "or" | "ori" => left | right,
            "xor" | "xori" => left ^ right,
            "slt" | "slti" => less(&left, &right, width),
            "sltu" => left.below(right),
            "sltiu" => left.below(right.low(width)),
            "sll" | "slli" => left << count,
            "srl" | "srli" => unsigned(&left) >> count,
            "sra" | "srai" if width == 32 => left.signed(32) >> count,
            "sra" | "srai" => left.shift_right_signed(count),
            "mul" => left * right,
            "mulh" | "mulhsu" | "mulhu" => {
                self.high_product(operation != "mulhu", operation == "mulh")
            }
            "divu" => unsigned(&right).select(unsigned(&left) / unsigned(&right), -1),
            "remu" => unsigned(&right).select(unsigned(&left) % unsigned(&right), &left),
            _ => divide(
                &left.signed(width),
                &right.signed(width),
                operation == "rem",
            ),
        };
        self.set_rd(if width < cpu_width {
            result.signed(width)
        } else {
            result
        });
    }

    fn high_product(&mut self, is_left_signed: bool, is_right_signed: bool) -> Value {
        let (left, right) = (self.rs1(), self.rs2());
        if self.instruction.bits == 32 {
            let extended =
                |value: Value, is_signed| if is_signed { value.signed(32) } else { value };
            return (extended(left, is_left_signed) * extended(right, is_right_signed)) >> 32;
        }
        let [high, _] = self.multiply_wide(&left, &right);
        match (is_left_signed, is_right_signed) {
            (true, true) => bits::signed_high(&high, &left, &right),
            (true, false) => high - left.bit(63) * right,
            _ => high,
        }
    }

    fn atomic(&mut self) {
        let meaning = self.instruction.meaning();
        let (operation, size) = (&meaning[..meaning.len() - 2], access_size(meaning));
        let (place, operand, width) = (memory(self.rs1(), size), self.rs2(), 8 * size);
        let cause = if operation == "lr" {
            MISALIGNED_LOAD
        } else {
            MISALIGNED_STORE
        };
        self.when(self.rs1() & (size - 1), |this| this.trap(EXCEPTION, cause));
        if operation == "lr" {
            self.set(RESERVED, self.rs1() + 1);
            return self.load(place, true);
        } else if operation == "sc" {
            let is_reserved = self.hold(register(RESERVED).equals(self.rs1() + 1));
            self.when(&is_reserved, |this| this.set(place, operand));
            self.set(RESERVED, 0);
            return self.set_rd(is_reserved.is_zero());
        }
        let old = self.hold(place.value());
        let new = match operation {
            "amoswap" => operand,
            "amoadd" => &old + operand,
            "amoand" => &old & operand,
            "amoor" => &old | operand,
            "amoxor" => &old ^ operand,
            "amomin" => less(&old, &operand, width).select(&old, operand),
            "amomax" => less(&old, &operand, width).select(operand, &old),
            "amominu" => old.below(operand.low(width)).select(&old, operand),
            _ => old.below(operand.low(width)).select(operand, &old),
        };
        self.set(place, new);
        self.set_rd(old.signed(width));
    }
}

pub(crate) fn less(left: &Value, right: &Value, width: u8) -> Value {
    left.signed(width).less(right.signed(width))
}

/// Signed division never traps: by 0 it gives all ones, and an overflow wraps.
fn divide(left: &Value, right: &Value, wants_remainder: bool) -> Value {
    let (by_zero, by_minus_one, plain) = match wants_remainder {
        true => (left.clone(), 0.into(), left.signed_remainder(right)),
        false => ((-1).into(), -left, left.signed_quotient(right)),
    };
    right.select((right + 1).select(plain, by_minus_one), by_zero)
}
