//! What each word does in the interpreter.

use super::Interpreter;
use crate::operator::{Binary, low_bits};
use crate::registers::Slot;
use crate::stack::Item;
use crate::status::{Flag, Status, comparison_width};
use crate::word::{Amount, Ordering, Word};
use crate::{Action, Expression, Hooks, Memory, Problem, Register, Stop};

pub(super) enum Halt {
    Stop(Stop),
    Problem(Problem),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stop(stop)
    }
}

impl From<Problem> for Halt {
    fn from(problem: Problem) -> Self {
        Halt::Problem(problem)
    }
}

pub(super) struct Step<'a, 'p, M: ?Sized, H> {
    pub machine: &'a mut Interpreter<'p>,
    pub memory: &'a mut M,
    pub hooks: &'a mut H,
}

impl<M: Memory + ?Sized, H: Hooks> Step<'_, '_, M, H> {
    /// Runs one word, and gives the number of the next.
    pub fn run(&mut self, expression: &Expression, index: usize) -> Result<usize, Halt> {
        match expression.words[index] {
            Word::If(otherwise) if self.pop()? == 0 => return Ok(otherwise),
            Word::Else(end) => return Ok(end),
            Word::Goto | Word::Skip => return Ok(expression.jump_target(index, self.pop()?)?),
            Word::Loop => return Ok(0),
            Word::Break => return Ok(expression.words.len()),
            Word::If(_) | Word::EndIf | Word::ShowStack => {}
            Word::Host => return Err(Problem::NeedsHost.into()),
            Word::Todo => return Err(Stop::Todo.into()),
            Word::Trap => {
                let kind = self.pop()?;
                let code = self.pop().unwrap_or(0);
                unless_overridden(
                    self.hooks.trap(kind, code, self.machine),
                    Stop::Trap { kind, code },
                )?;
            }
            Word::Interrupt => {
                let number = self.pop()?;
                unless_overridden(
                    self.hooks.interrupt(number, self.machine),
                    Stop::Interrupt(number),
                )?;
            }
            Word::Syscall => {
                let number = self.pop()?;
                unless_overridden(
                    self.hooks.syscall(number, self.machine),
                    Stop::Syscall(number),
                )?;
            }

            Word::Number(value) => self.machine.push(value)?,
            Word::QuietNumber(value) => self.machine.stack.push(Item::Quiet(value))?,
            Word::Shuffle(shuffle) => self.machine.stack.shuffle(shuffle)?,
            Word::Pick => self
                .pop()
                .and_then(|depth| self.machine.stack.pick(depth))?,
            Word::ReversePick => self
                .pop()
                .and_then(|index| self.machine.stack.pick_from_base(index))?,
            Word::Resolve => self.pop().and_then(|value| self.machine.push(value))?,
            Word::Drop => _ = self.machine.stack.pop()?,

            Word::Unary(operator) => self
                .pop()
                .and_then(|value| self.machine.push(operator.apply(value)))?,
            Word::Binary(operator, amount) => {
                let (left, bits) = self.pop_sized()?;
                let result = self.combine(operator, left, bits, amount)?;
                self.machine.push(result)?;
            }
            Word::LongMultiply => {
                let product = u128::from(self.pop()?) * u128::from(self.pop()?);
                self.machine.push((product >> 64) as u64)?;
                self.machine.push(product as u64)?;
            }
            Word::Compare(ordering) => self.compare(ordering)?,
            Word::Flag(flag, bit) => {
                let value = self.flag(flag, bit)?;
                self.push_flag(&expression.spelling(index), value.into())?;
            }
            Word::ReadState(slot) => {
                self.push_flag(&expression.spelling(index), self.machine.registers[slot])?
            }
            Word::WriteState(slot) => {
                self.machine.registers[slot] = self.pop()?;
                if slot == Slot::JUMP_TARGET {
                    self.machine.registers[Slot::JUMP_TARGET_SET] = 1;
                }
            }

            Word::Assign => self.assign(true)?,
            Word::AssignWeakly => self.assign(false)?,
            Word::AssignNot => {
                let register = self.machine.stack.pop_register()?;
                let value = self.read(register) == 0;
                self.write(register, value.into());
            }
            Word::Update(operator, amount) => {
                let register = self.machine.stack.pop_register()?;
                let (old, bits) = (self.read(register), register.bits());
                let current = self.combine(operator, old, bits, amount)?;
                self.write(register, current);
                self.machine.status = Status { old, current, bits };
            }

            Word::Load(size) => self.load_word(size)?,
            Word::Store(size) => self.store_word(size)?,
            Word::UpdateMemory(operator, amount, size) => {
                let (address, right) = (self.pop()?, self.amount(amount)?);
                let (old, bits) = (self.load(address, size)?, size * 8);
                let current = operator
                    .at_width(bits)
                    .apply(old, right)
                    .ok_or(Stop::DIVISION)?;
                self.store(address, size, current)?;
                self.machine.status = Status { old, current, bits };
            }
            Word::LoadMany => {
                let mut address = self.pop()?;
                for _ in 0..self.pop()? {
                    let register = self.machine.stack.pop_register()?;
                    let value = self.load(address, 4)?;
                    self.write(register, value);
                    address = address.wrapping_add(4);
                }
            }
            Word::StoreMany => {
                let mut address = self.pop()?;
                for _ in 0..self.pop()? {
                    let (value, bits) = self.pop_sized()?;
                    let size = bits.min(64).div_ceil(8);
                    self.store(address, size, value)?;
                    address = address.wrapping_add(size.into());
                }
            }
        }
        Ok(index + 1)
    }

    fn compare(&mut self, ordering: Option<Ordering>) -> Result<(), Problem> {
        let (left, right) = (self.machine.stack.pop()?, self.machine.stack.pop()?);
        let bits = comparison_width(left.register(), right.register());
        let (left, right) = (self.value(left), self.value(right));
        self.machine.status = Status {
            old: left,
            current: left.wrapping_sub(right),
            bits,
        };
        let Some(Ordering { swapped, negated }) = ordering else {
            return Ok(());
        };
        let (left, right) = if swapped {
            (right, left)
        } else {
            (left, right)
        };
        let less = Binary::Less(bits).apply(left, right) == Some(1);
        self.machine.push((less != negated).into())
    }

    fn flag(&mut self, flag: Flag, bit: Option<u64>) -> Result<bool, Problem> {
        let bit = match bit {
            None if flag.takes_bit() => self.pop()?,
            bit => bit.unwrap_or(0),
        };
        Ok(self.machine.status.flag(flag, bit))
    }

    fn push_flag(&mut self, spelling: &str, value: u64) -> Result<(), Problem> {
        self.machine
            .push(self.hooks.read_flag(spelling, value).unwrap_or(value))
    }

    fn assign(&mut self, strong: bool) -> Result<(), Problem> {
        let register = self.machine.stack.pop_register()?;
        if let Some(halves) = register.halves() {
            for (half, value) in halves.into_iter().zip(self.pop_wide()?) {
                self.write(half, value);
            }
            return Ok(());
        }
        let source = self.machine.stack.pop()?;
        let (old, current) = (self.machine.registers.get(register), self.value(source));
        self.write(register, current);
        if strong && !matches!(source, Item::Quiet(_)) {
            self.machine.status = Status {
                old,
                current,
                bits: register.bits(),
            };
        }
        Ok(())
    }

    fn load_word(&mut self, size: u8) -> Result<(), Halt> {
        let address = self.pop()?;
        if size < 16 {
            let value = self.load(address, size)?;
            self.machine.status.bits = size * 8;
            return Ok(self.machine.push(value)?);
        }
        let [low, high] =
            match [0, 8].map(|offset| self.hooks.read_memory(address.wrapping_add(offset), 8)) {
                [Some(low), Some(high)] => [low, high],
                [low, high] => {
                    let stored = self
                        .memory
                        .load_wide(address)
                        .ok_or(Stop::BadRead(address))?;
                    [low.unwrap_or(stored[0]), high.unwrap_or(stored[1])]
                }
            };
        self.machine.push(low)?;
        Ok(self.machine.push(high)?)
    }

    fn store_word(&mut self, size: u8) -> Result<(), Halt> {
        let address = self.pop()?;
        if size == 16 {
            let [low, high] = self.pop_wide()?;
            let upper = address.wrapping_add(8);
            let stored = match (
                self.hooks.write_memory(address, 8, low),
                self.hooks.write_memory(upper, 8, high),
            ) {
                (Action::Proceed, Action::Proceed) => self.memory.store_wide(address, [low, high]),
                (Action::Proceed, Action::Override) => self.memory.store(address, 8, low),
                (Action::Override, Action::Proceed) => self.memory.store(upper, 8, high),
                (Action::Override, Action::Override) => Some(()),
            };
            return Ok(stored.ok_or(Stop::BadWrite(address))?);
        }
        let (old, current) = (self.memory.peek(address, size).unwrap_or(0), self.pop()?);
        self.store(address, size, current)?;
        self.machine.status = Status {
            old,
            current,
            bits: size * 8,
        };
        Ok(())
    }

    fn combine(
        &mut self,
        operator: Binary,
        left: u64,
        bits: u8,
        amount: Amount,
    ) -> Result<u64, Halt> {
        Ok(operator
            .at_width(bits)
            .apply(left, self.amount(amount)?)
            .ok_or(Stop::DIVISION)?)
    }

    fn amount(&mut self, amount: Amount) -> Result<u64, Problem> {
        match amount {
            Amount::Popped => self.pop(),
            Amount::One => Ok(1),
        }
    }

    fn pop(&mut self) -> Result<u64, Problem> {
        self.machine.stack.pop().map(|item| self.value(item))
    }

    fn pop_sized(&mut self) -> Result<(u64, u8), Problem> {
        let item = self.machine.stack.pop()?;
        let bits = item
            .register()
            .map_or(self.machine.profile.bits(), Register::bits);
        Ok((self.value(item), bits))
    }

    /// Low and high half: a 128-bit register, two values as `[16]` leaves them, or a last value.
    fn pop_wide(&mut self) -> Result<[u64; 2], Problem> {
        let top = self.machine.stack.pop()?;
        if let Some(halves) = top.register().and_then(Register::halves) {
            return Ok(halves.map(|half| self.read(half)));
        }
        let top = self.value(top);
        Ok(self.pop().map_or([top, 0], |low| [low, top]))
    }

    fn value(&mut self, item: Item<u64>) -> u64 {
        match item {
            Item::Number(value) | Item::Quiet(value) => value,
            Item::Register(register) => self.read(register),
        }
    }

    fn read(&mut self, register: Register) -> u64 {
        self.hooks
            .read_register(register)
            .unwrap_or_else(|| self.machine.registers.get(register))
    }

    fn write(&mut self, register: Register, value: u64) {
        if self.hooks.write_register(register, value & register.mask()) == Action::Proceed {
            self.machine.registers.set(register, value);
        }
    }

    fn load(&mut self, address: u64, size: u8) -> Result<u64, Stop> {
        let value = self
            .hooks
            .read_memory(address, size)
            .or_else(|| self.memory.load(address, size));
        Ok(value.ok_or(Stop::BadRead(address))? & low_bits(size * 8))
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Result<(), Stop> {
        let value = value & low_bits(size * 8);
        match self.hooks.write_memory(address, size, value) {
            Action::Proceed => self
                .memory
                .store(address, size, value)
                .ok_or(Stop::BadWrite(address)),
            Action::Override => Ok(()),
        }
    }
}

fn unless_overridden(action: Action, stop: Stop) -> Result<(), Stop> {
    match action {
        Action::Proceed => Err(stop),
        Action::Override => Ok(()),
    }
}
