//! A block: effects in order, then all register writes at once, then an exit.

use super::graph::{Graph, Node, Value};
use super::op::Halt;
use crate::operator::{Binary, Unary, low_bits};
use crate::registers::Slot;
use crate::stack::{Item, Stack};
use crate::status::{Flag, Status, mask_through, zero_mask};
use crate::{Problem, Register};

#[derive(Clone, Copy, Debug)]
pub(super) enum Effect {
    Load {
        result: Value,
        address: Value,
        size: u8,
    },
    /// Dropped unless a flag needs its result.
    Peek {
        result: Value,
        address: Value,
        size: u8,
    },
    Store {
        address: Value,
        value: Value,
        size: u8,
    },
    LoadWide {
        results: [Value; 2],
        address: Value,
    },
    StoreWide {
        address: Value,
        halves: [Value; 2],
    },
    Divide {
        result: Value,
        operator: Binary,
        left: Value,
        right: Value,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Exit {
    Leave,
    /// Goes one way if the value is not zero, and another if it is.
    Branch(Value),
    Halt(Halt, Value, Value),
}

/// What an arm of a conditional can change.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub stack: Stack<Value>,
    pub status: Status<Value>,
    pub writes: Vec<(Slot, Value)>,
}

pub(super) struct Block<'p> {
    pub graph: Graph<'p>,
    pub state: State,
    pub effects: Vec<Effect>,
    /// The flag states that `$` words have looked at.
    pub consulted: Vec<Status<Value>>,
}

impl Block<'_> {
    pub fn slot(&mut self, slot: Slot) -> Value {
        written(&self.state.writes, slot).unwrap_or_else(|| self.graph.add(Node::Input(slot)))
    }

    pub fn set_slot(&mut self, slot: Slot, value: Value) {
        match self.state.writes.iter_mut().find(|write| write.0 == slot) {
            Some(write) => write.1 = value,
            None => self.state.writes.push((slot, value)),
        }
    }

    pub fn read(&mut self, register: Register) -> Value {
        let whole = self.slot(register.slot);
        self.graph.extract(whole, register.shift, register.mask())
    }

    pub fn write(&mut self, register: Register, value: Value) {
        let whole = if register.mask() == self.graph.profile.slot_mask(register.slot) {
            self.graph.mask(value, register.mask())
        } else {
            let base = self.slot(register.slot);
            self.graph
                .insert(base, value, register.shift, register.mask())
        };
        self.set_slot(register.slot, whole);
    }

    pub fn value(&mut self, item: Item<Value>) -> Value {
        match item {
            Item::Number(value) | Item::Quiet(value) => value,
            Item::Register(register) => self.read(register),
        }
    }

    pub fn pop(&mut self) -> Result<Value, Problem> {
        self.state.stack.pop().map(|item| self.value(item))
    }

    pub fn pop_constant(&mut self) -> Result<u64, Problem> {
        self.pop()
            .and_then(|value| self.graph.as_constant(value).ok_or(Problem::NotConstant))
    }

    pub fn push(&mut self, value: Value) -> Result<(), Problem> {
        self.state.stack.push_number(value)
    }

    pub fn load(&mut self, address: Value, size: u8) -> Value {
        let mut since_store = self.effects.iter().rev().take_while(|effect| {
            !matches!(effect, Effect::Store { .. } | Effect::StoreWide { .. })
        });
        let earlier = since_store.find_map(|effect| match *effect {
            Effect::Load {
                result,
                address: at,
                size: length,
            } if (at, length) == (address, size) => Some(result),
            _ => None,
        });
        earlier.unwrap_or_else(|| {
            self.effect(low_bits(size * 8), |result| Effect::Load {
                result,
                address,
                size,
            })
        })
    }

    pub fn load_wide(&mut self, address: Value) -> [Value; 2] {
        let results = [self.graph.result(u64::MAX), self.graph.result(u64::MAX)];
        self.effects.push(Effect::LoadWide { results, address });
        results
    }

    pub fn peek(&mut self, address: Value, size: u8) -> Value {
        self.effect(low_bits(size * 8), |result| Effect::Peek {
            result,
            address,
            size,
        })
    }

    pub fn store(&mut self, address: Value, size: u8, value: Value) {
        self.effects.push(Effect::Store {
            address,
            value,
            size,
        });
    }

    pub fn combine(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        if operator.can_trap() && matches!(self.graph.as_constant(right), None | Some(0 | u64::MAX))
        {
            return self.effect(u64::MAX, |result| Effect::Divide {
                result,
                operator,
                left,
                right,
            });
        }
        self.graph.binary(operator, left, right)
    }

    fn effect(&mut self, possible: u64, make: impl FnOnce(Value) -> Effect) -> Value {
        let result = self.graph.result(possible);
        self.effects.push(make(result));
        result
    }

    pub fn flag(&mut self, flag: Flag, bit: u64) -> Value {
        let status = self.state.status;
        if !self.consulted.contains(&status) {
            self.consulted.push(status);
        }
        flag_value(&mut self.graph, status, flag, bit)
    }

    /// Joins the present state, that of the second arm, with the first arm's.
    /// `None` if their stacks differ in more than numbers.
    pub fn merge(&mut self, condition: Value, then: &State) -> Option<()> {
        if then.stack.0.len() != self.state.stack.0.len() {
            return None;
        }
        for (&first, second) in then.stack.0.iter().zip(&mut self.state.stack.0) {
            match (first, *second) {
                (Item::Number(a), Item::Number(b)) => {
                    *second = Item::Number(self.graph.select(condition, a, b))
                }
                _ if first == *second => {}
                _ => return None,
            }
        }
        let slots: Vec<Slot> = then
            .writes
            .iter()
            .chain(&self.state.writes)
            .map(|write| write.0)
            .collect();
        for (position, &slot) in slots.iter().enumerate() {
            if !slots[..position].contains(&slot) {
                let first = written(&then.writes, slot)
                    .unwrap_or_else(|| self.graph.add(Node::Input(slot)));
                let second = self.slot(slot);
                let merged = self.graph.select(condition, first, second);
                self.set_slot(slot, merged);
            }
        }
        let status = &mut self.state.status;
        status.old = self.graph.select(condition, then.status.old, status.old);
        status.current = self
            .graph
            .select(condition, then.status.current, status.current);
        Some(())
    }
}

fn written(writes: &[(Slot, Value)], slot: Slot) -> Option<Value> {
    writes
        .iter()
        .find(|write| write.0 == slot)
        .map(|write| write.1)
}

/// A `$` flag in terms of plain operators.
pub(super) fn flag_value(
    graph: &mut Graph<'_>,
    status: Status<Value>,
    flag: Flag,
    bit: u64,
) -> Value {
    let Status { old, current, bits } = status;
    let mut below = |left, right, bit| {
        let [left, right] = [left, right].map(|side| graph.mask(side, mask_through(bit)));
        graph.binary(Binary::Below, left, right)
    };
    match flag {
        Flag::Carry => below(current, old, bit),
        Flag::Borrow => below(old, current, bit.wrapping_sub(1)),
        Flag::Overflow => {
            let (out, into) = (
                below(current, old, bit),
                below(current, old, bit.wrapping_sub(1)),
            );
            graph.binary(Binary::Xor, out, into)
        }
        Flag::Zero => {
            let result = graph.mask(current, zero_mask(bits));
            graph.unary(Unary::Not, result)
        }
        Flag::Parity => graph.unary(Unary::Parity, current),
        Flag::Sign if bit < 64 => graph.extract(current, bit as u8, 1),
        Flag::Sign => graph.constant(0),
    }
}
