//! What each word that does not steer control means on symbols.

use super::block::{Block, Effect};
use super::graph::Value;
use crate::operator::{Binary, Unary};
use crate::registers::Slot;
use crate::stack::Item;
use crate::status::{Status, comparison_width};
use crate::word::{Amount, Ordering, Word};
use crate::{Problem, Register};

impl Block<'_> {
    pub fn apply(&mut self, word: Word) -> Result<(), Problem> {
        let result = match word {
            Word::Number(number) => self.graph.constant(number),
            Word::QuietNumber(number) => {
                return self
                    .state
                    .stack
                    .push(Item::Quiet(self.graph.constant(number)));
            }
            Word::Shuffle(shuffle) => return self.state.stack.shuffle(shuffle),
            Word::Pick => {
                return self
                    .pop_constant()
                    .and_then(|depth| self.state.stack.pick(depth));
            }
            Word::ReversePick => {
                return self
                    .pop_constant()
                    .and_then(|index| self.state.stack.pick_from_base(index));
            }
            Word::Drop => return self.state.stack.pop().map(drop),
            Word::Resolve => self.pop()?,
            Word::Unary(operator) => self
                .pop()
                .map(|operand| self.graph.unary(operator, operand))?,
            Word::Binary(operator, amount) => {
                let ((left, bits), right) = (self.pop_with_width()?, self.right_operand(amount)?);
                self.combine(operator.at_width(bits), left, right)
            }
            Word::LongMultiply => {
                let (left, right) = (self.pop()?, self.pop()?);
                let high = self.combine(Binary::MultiplyHigh, left, right);
                self.push(high)?;
                self.combine(Binary::Multiply, left, right)
            }
            Word::Compare(ordering) => return self.compare(ordering),
            Word::Flag(flag, None) if flag.takes_bit() => {
                self.pop_constant().map(|bit| self.flag(flag, bit))?
            }
            Word::Flag(flag, bit) => self.flag(flag, bit.unwrap_or(0)),
            Word::ReadState(slot) => self.slot(slot),
            Word::Load(16) => {
                let [low, high] = self.pop().map(|address| self.load_wide(address))?;
                self.push(low)?;
                high
            }
            Word::Load(size) => {
                self.state.status.bits = size * 8;
                self.pop().map(|address| self.load(address, size))?
            }
            _ => return self.perform(word),
        };
        self.push(result)
    }

    /// The words that leave nothing on the stack.
    fn perform(&mut self, word: Word) -> Result<(), Problem> {
        match word {
            Word::EndIf | Word::ShowStack => {}
            Word::WriteState(slot) => {
                self.pop().map(|value| self.set_slot(slot, value))?;
                if slot == Slot::JUMP_TARGET {
                    let one = self.graph.constant(1);
                    self.set_slot(Slot::JUMP_TARGET_SET, one);
                }
            }
            Word::Assign | Word::AssignWeakly => {
                let register = self.state.stack.pop_register()?;
                if let Some([low, high]) = register.halves() {
                    let (low_value, high_value) = self.pop_pair()?;
                    self.write(low, low_value);
                    self.write(high, high_value);
                    return Ok(());
                }
                let source = self.state.stack.pop()?;
                let current = self.value(source);
                if word == Word::Assign && !matches!(source, Item::Quiet(_)) {
                    self.state.status = Status {
                        old: self.read(register),
                        current,
                        bits: register.bits(),
                    };
                }
                self.write(register, current);
            }
            Word::AssignNot => {
                let register = self.state.stack.pop_register()?;
                let old = self.read(register);
                let inverse = self.graph.unary(Unary::Not, old);
                self.write(register, inverse);
            }
            Word::Update(operator, amount) => {
                let register = self.state.stack.pop_register()?;
                let (old, right) = (self.read(register), self.right_operand(amount)?);
                let current = self.update(operator, old, right, register.bits());
                self.write(register, current);
            }
            Word::UpdateMemory(operator, amount, size) => {
                let (address, right) = (self.pop()?, self.right_operand(amount)?);
                let old = self.load(address, size);
                let current = self.update(operator, old, right, size * 8);
                self.store(address, size, current);
            }
            Word::Store(16) => {
                let (address, (low, high)) = (self.pop()?, self.pop_pair()?);
                self.effects.push(Effect::StoreWide {
                    address,
                    halves: [low, high],
                });
            }
            Word::Store(size) => {
                let (address, current) = (self.pop()?, self.pop()?);
                self.state.status = Status {
                    old: self.peek(address, size),
                    current,
                    bits: size * 8,
                };
                self.store(address, size, current);
            }
            Word::LoadMany | Word::StoreMany => {
                let mut address = self.pop()?;
                for _ in 0..self.pop_constant()? {
                    let size = self.transfer(word, address)?;
                    address = self.graph.immediate(Binary::Add, address, size.into());
                }
            }
            _ => return Err(Problem::NeedsHost),
        }
        Ok(())
    }

    /// One register of a `[*]` or `=[*]`. Gives its size.
    fn transfer(&mut self, word: Word, address: Value) -> Result<u8, Problem> {
        if word == Word::LoadMany {
            let (register, value) = (self.state.stack.pop_register()?, self.load(address, 4));
            self.write(register, value);
            return Ok(4);
        }
        let (value, bits) = self.pop_with_width()?;
        let size = bits.min(64).div_ceil(8);
        self.store(address, size, value);
        Ok(size)
    }

    fn update(&mut self, operator: Binary, old: Value, right: Value, bits: u8) -> Value {
        let current = self.combine(operator.at_width(bits), old, right);
        self.state.status = Status { old, current, bits };
        current
    }

    fn compare(&mut self, ordering: Option<Ordering>) -> Result<(), Problem> {
        let items = [self.state.stack.pop()?, self.state.stack.pop()?];
        let bits = comparison_width(items[0].register(), items[1].register());
        let mut sides = items.map(|item| self.value(item));
        // `$z` is the same at any width that holds both sides, and the narrowest suits the other flags.
        let used = self.graph.possible(sides[0]) | self.graph.possible(sides[1]);
        let narrowest = [8, 16, 32]
            .into_iter()
            .find(|&width| bits == 64 && used >> width == 0);
        self.update(
            Binary::Subtract,
            sides[0],
            sides[1],
            narrowest.unwrap_or(bits),
        );
        let Some(ordering) = ordering else {
            return Ok(());
        };
        if ordering.swapped {
            sides.reverse();
        }
        let less = self.graph.binary(Binary::Less(bits), sides[0], sides[1]);
        let result = self
            .graph
            .immediate(Binary::Xor, less, ordering.negated.into());
        self.push(result)
    }

    fn right_operand(&mut self, amount: Amount) -> Result<Value, Problem> {
        if amount == Amount::One {
            Ok(self.graph.constant(1))
        } else {
            self.pop()
        }
    }

    fn pop_with_width(&mut self) -> Result<(Value, u8), Problem> {
        let item = self.state.stack.pop()?;
        Ok((
            self.value(item),
            item.register()
                .map_or(self.graph.profile.bits(), Register::bits),
        ))
    }

    fn pop_pair(&mut self) -> Result<(Value, Value), Problem> {
        let top = self.state.stack.pop()?;
        Ok(match top.register().and_then(Register::halves) {
            Some([low, high]) => (self.read(low), self.read(high)),
            None => match self.pop() {
                Ok(low) => (low, self.value(top)),
                Err(_) => (self.value(top), self.graph.constant(0)),
            },
        })
    }
}
