//! What the hardware does, as ESIL.

mod internal;

use esilwars_esil::build::{Builder, Emit, Value, memory, number, register, status};

use crate::decode::{Argument, Instruction, PAGE};
use crate::opcodes::{Field, byte_of_bit};
use crate::profile::{PROFILE, SFR};

/// The port that gives the high byte of the address for `movx` through r0 or r1.
const PORT_2: u8 = 0xa0;

pub(crate) struct Lifter {
    code: Builder<'static>,
    /// The registers have addresses in internal memory.
    pub maps_registers: bool,
}

impl Emit<'static> for Lifter {
    fn builder(&mut self) -> &mut Builder<'static> {
        &mut self.code
    }
}

impl Lifter {
    pub fn new() -> Self {
        Lifter {
            code: Builder::new(&PROFILE),
            maps_registers: true,
        }
    }

    /// The ESIL, in which the parity flag follows `a`.
    pub fn finish(mut self) -> String {
        if self.code.writes("a") || self.code.writes("psw") {
            self.compare(register("a"), 0);
            self.set_flag("p", status::parity().is_zero());
        }
        self.code.finish()
    }

    fn external(pointer: &'static str) -> Value {
        match pointer {
            "dptr" => register(pointer),
            _ => register(SFR.byte(PORT_2)) << 8 | register(pointer),
        }
    }

    pub fn read(&mut self, (field, held): Argument) -> Value {
        match field {
            Field::Named(name) => register(name),
            Field::At(pointer) => self.read_indirect(&register(pointer)),
            Field::External(pointer) => memory(Self::external(pointer), 1).value(),
            Field::Indexed(base) => memory((register("a") + register(base)).low(16), 1).value(),
            Field::Direct => self.read_direct(held as u8),
            Field::Bit => self
                .read_direct(byte_of_bit(held as u8))
                .bit(held as u8 % 8),
            Field::NotBit => self.read((Field::Bit, held)).is_zero(),
            Field::InPage => register("pc") & number(PAGE.into()) | number(held.into()),
            _ => number(held.into()),
        }
    }

    fn write(&mut self, (field, held): Argument, value: Value) {
        match field {
            Field::Named(name) => self.set(name, value),
            Field::At(pointer) => self.write_indirect(&register(pointer), value),
            Field::External(pointer) => self.set(memory(Self::external(pointer), 1), value),
            Field::Bit => {
                let (address, bit) = (byte_of_bit(held as u8), held as u8 % 8);
                self.write_direct(
                    address,
                    self.read_direct(address) & !(1u8 << bit) | value << bit,
                );
            }
            _ => self.write_direct(held as u8, value),
        }
    }

    fn change(&mut self, target: Argument, new: impl FnOnce(Value) -> Value) {
        let old = self.read(target);
        self.write(target, new(old));
    }

    fn branch(&mut self, condition: Value, (_, distance): Argument) {
        self.when(condition, |this| {
            this.advance("pc", (distance as i8).into())
        });
    }

    fn push(&mut self, value: Value) {
        self.increment("sp");
        self.write_indirect(&register("sp"), value);
    }

    fn pop(&mut self) -> Value {
        let value = self.read_indirect(&register("sp"));
        self.decrement("sp");
        value
    }

    pub fn lift(&mut self, instruction: &Instruction) {
        let (name, a) = (instruction.opcode.name, register("a"));
        match (name, &instruction.arguments[..]) {
            ("mov" | "movx" | "movc", &[target, source]) => {
                let value = self.read(source);
                self.write(target, value);
            }
            ("inc", &[target]) => self.change(target, |old| old + 1),
            ("dec", &[target]) => self.change(target, |old| old - 1),
            ("clr" | "setb", &[target]) => self.write(target, u8::from(name == "setb").into()),
            ("cpl", &[target]) => self.change(target, |old| {
                old ^ if target.0 == Field::Named("a") {
                    0xff
                } else {
                    1
                }
            }),
            ("orl" | "anl" | "xrl", &[target, source]) => {
                let other = self.read(source);
                self.change(target, |old| match name {
                    "orl" => old | other,
                    "anl" => old & other,
                    _ => old ^ other,
                });
            }
            ("add" | "addc" | "subb", &[_, source]) => self.arithmetic(name, source),
            ("rr", _) => self.set("a", &a >> 1 | &a << 7),
            ("rl", _) => self.set("a", &a << 1 | &a >> 7),
            ("swap", _) => self.set("a", &a << 4 | &a >> 4),
            ("rrc", _) => self.set_with_carry(&a >> 1 | register("c") << 7 | &a << 8),
            ("rlc", _) => self.set_with_carry(&a << 1 | register("c")),
            ("xch" | "xchd", &[_, other]) => {
                let old = self.read(other);
                let old = self.hold(old);
                let difference = self.hold((&old ^ &a).low(if name == "xch" { 8 } else { 4 }));
                let new = self.hold(a ^ &difference);
                self.write(other, old ^ difference);
                self.set("a", new);
            }
            ("mul" | "div", _) => self.multiply_or_divide(name == "mul"),
            ("da", _) => {
                self.when(register("ac") | (a.low(4) + 6) >> 4, |this| {
                    this.add_keeping_carry(6)
                });
                self.when(register("c") | (a + 0x60) >> 8, |this| {
                    this.add_keeping_carry(0x60)
                });
            }
            ("push", &[source]) => {
                // `push sp` stores the raised value.
                let value = self.read(source);
                self.push(value);
            }
            ("pop", &[target]) => {
                let value = self.pop();
                self.write(target, value);
            }
            ("nop", _) => {}
            (_, arguments) => self.transfer(name, arguments),
        }
    }

    fn transfer(&mut self, name: &str, arguments: &[Argument]) {
        match (name, arguments) {
            ("sjmp", &[target]) => self.branch(1.into(), target),
            ("jc", &[target]) => self.branch(register("c"), target),
            ("jnc", &[target]) => self.branch(register("c").is_zero(), target),
            ("jz", &[target]) => self.branch(register("a").is_zero(), target),
            ("jnz", &[target]) => self.branch(register("a"), target),
            ("jmp", _) => self.set("pc", register("a") + register("dptr")),
            (_, &[target]) => {
                if name.ends_with("call") {
                    self.push(register("pc"));
                    self.push(register("pc") >> 8);
                }
                let target = self.read(target);
                self.set("pc", target);
            }
            ("djnz", &[counter, target]) => {
                let old = self.read(counter);
                let new = self.hold((old - 1).low(8));
                self.write(counter, new.clone());
                self.branch(new, target);
            }
            (_, &[bit, target]) => {
                let is_set = self.read(bit);
                self.when(
                    if name == "jnb" {
                        is_set.is_zero()
                    } else {
                        is_set
                    },
                    |this| {
                        if name == "jbc" {
                            this.write(bit, 0.into());
                        }
                        this.branch(1.into(), target);
                    },
                );
            }
            (_, &[left, right, target]) => {
                let difference = self.read(left) - self.read(right);
                let difference = self.hold(difference);
                self.set_flag("c", difference.bit(8));
                self.branch(difference, target);
            }
            _ => {
                let address = self.pop() << 8 | self.pop();
                self.set("pc", address);
            }
        }
    }

    fn set_with_carry(&mut self, value: Value) {
        let value = self.hold(value);
        self.set_flag("c", value.bit(8));
        self.set("a", value);
    }

    fn add_keeping_carry(&mut self, amount: u8) {
        self.set_with_carry((register("a") + amount) | register("c") << 8);
    }

    fn arithmetic(&mut self, name: &str, source: Argument) {
        let (a, source) = (register("a"), self.read(source));
        let source = self.hold(source);
        let amount = if name == "add" {
            source.clone()
        } else {
            &source + register("c")
        };
        let result = self.hold(if name == "subb" {
            &a - amount
        } else {
            &a + amount
        });
        let carries = self.hold(a ^ source ^ &result);
        self.set_flag("ac", carries.bit(4));
        self.set_flag("ov", carries.bit(7) ^ carries.bit(8));
        self.set_with_carry(result);
    }

    /// Dividing by 0 leaves `a` and `b` as they are.
    fn multiply_or_divide(&mut self, multiplies: bool) {
        let (a, b) = (register("a"), register("b"));
        let set_both = |this: &mut Self, both: Value| {
            let both = this.hold(both);
            this.set("a", &both);
            this.set("b", both >> 8);
        };
        self.set_flag("c", 0);
        if multiplies {
            set_both(self, a * &b);
            self.set_flag("ov", b.is_not_zero());
        } else {
            self.set_flag("ov", b.is_zero());
            self.when(&b, |this| set_both(this, (&a % &b) << 8 | (a / &b)));
        }
    }
}
