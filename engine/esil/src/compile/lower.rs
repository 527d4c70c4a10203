//! Picks operations for a block's values. Each result gets a temporary of its own, and registers
//! are written by copies at the end, most of which `fuse` removes.

use std::ops::Range;

use super::block::{Block, Effect, Exit};
use super::fuse::fuse;
use super::graph::{Graph, Node, Value};
use super::op::{Condition, FlagPlace, Insert, Op, Operand, Select, Sum, Test};
use super::patterns::{self, FlagRun};
use crate::operator::{Binary, low_bits};
use crate::registers::Slot;
use crate::status::Status;

pub(super) struct OutOfSlots;

struct Lowering<'p> {
    graph: Graph<'p>,
    consulted: Vec<Status<Value>>,
    ops: Vec<Op>,
    places: Vec<Option<Slot>>,
    free: Range<usize>,
    exhausted: bool,
}

/// Appends the block's operations to `ops`, and gives the test if it ends in a branch.
pub(super) fn lower(
    block: Block<'_>,
    exit: Exit,
    temporaries: Range<usize>,
    ops: &mut Vec<Op>,
) -> Result<Option<Test>, OutOfSlots> {
    let Block {
        graph,
        state,
        effects,
        consulted,
    } = block;
    let mut writes = state.writes;
    writes.retain(|&(slot, value)| graph.node(value) != Node::Input(slot));
    // Flag updates go first, since their operation computes the result too.
    writes.sort_by_key(|&(_, value)| !is_flag(&graph, value));
    let peeks_matter = !consulted.is_empty() || writes.iter().any(|write| write.0 == Slot::OLD);
    let mut lowering = Lowering {
        graph,
        consulted,
        ops: Vec::new(),
        places: Vec::new(),
        free: temporaries.clone(),
        exhausted: false,
    };
    let last_effect = effects.len().wrapping_sub(1);
    let is_store = |effect: &&Effect| matches!(effect, Effect::Store { .. });
    let has_one_store = effects.iter().filter(is_store).count() == 1;
    for (index, effect) in effects.into_iter().enumerate() {
        // Before a lone store too, which may be of that result.
        if index == last_effect
            && has_one_store
            && matches!(effect, Effect::Store { .. })
            && let Some(&(_, flags)) = writes
                .first()
                .filter(|write| is_flag(&lowering.graph, write.1))
        {
            lowering.slot(flags);
        }
        if peeks_matter || !matches!(effect, Effect::Peek { .. }) {
            lowering.effect(effect);
        }
    }
    let mut last = match exit {
        Exit::Leave => None,
        Exit::Branch(condition) => Some(Op::JumpUnless {
            test: lowering.test(condition),
            target: Op::END,
        }),
        Exit::Halt(halt, first, second) => Some(Op::Halt {
            halt,
            first: lowering.operand(first),
            second: lowering.operand(second),
        }),
    };
    // What is read after the registers are written must not be one of them.
    let survive = |lowering: &mut Lowering<'_>, slot: Slot| match writes
        .iter()
        .any(|write| write.0 == slot)
    {
        true => lowering.emit(|to| Op::Sum {
            to,
            sum: Sum::copy(slot),
        }),
        false => slot,
    };
    if let Some(last) = &mut last {
        last.each_input(|slot| *slot = survive(&mut lowering, *slot));
    }
    let mut copies = Vec::with_capacity(writes.len() + 1);
    for &(to, value) in &writes {
        let source = lowering.slot(value);
        copies.push(Op::Sum {
            to,
            sum: Sum::copy(survive(&mut lowering, source)),
        });
    }
    if lowering.exhausted {
        return Err(OutOfSlots);
    }
    lowering.ops.extend(copies.into_iter().chain(last));
    fuse(&mut lowering.ops, &temporaries);
    ops.append(&mut lowering.ops);
    Ok(match ops.pop_if(|_| matches!(exit, Exit::Branch(_))) {
        Some(Op::JumpUnless { test, .. }) => Some(test),
        _ => None,
    })
}

fn is_flag(graph: &Graph<'_>, value: Value) -> bool {
    matches!(graph.node(value), Node::Insert { mask: 1, .. })
}

impl Lowering<'_> {
    fn temporary(&mut self) -> Slot {
        let index = self.free.next();
        self.exhausted |= index.is_none();
        index.map_or(Slot::DISCARD, |index| Slot(index as u8))
    }

    fn emit(&mut self, op: impl FnOnce(Slot) -> Op) -> Slot {
        let to = self.temporary();
        self.ops.push(op(to));
        to
    }

    fn place(&self, value: Value) -> Option<Slot> {
        self.places.get(value.index()).copied().flatten()
    }

    fn set_place(&mut self, value: Value, slot: Slot) {
        self.places.resize(self.graph.len(), None);
        self.places[value.index()] = Some(slot);
    }

    fn effect(&mut self, effect: Effect) {
        match effect {
            Effect::Load {
                result,
                address,
                size,
            }
            | Effect::Peek {
                result,
                address,
                size,
            } => {
                let address = self.sum(address);
                let slot = self.emit(|to| match effect {
                    Effect::Load { .. } => Op::Load { to, size, address },
                    _ => Op::Peek { to, size, address },
                });
                self.set_place(result, slot);
            }
            Effect::Store {
                address,
                value,
                size,
            } => {
                let (address, value) = (
                    self.sum(address),
                    self.low_operand(value, low_bits(size * 8)),
                );
                self.ops.push(Op::Store {
                    to: Slot::DISCARD,
                    size,
                    address,
                    value,
                });
            }
            Effect::LoadWide { results, address } => {
                let (address, to) = (self.sum(address), [self.temporary(), self.temporary()]);
                self.ops.push(Op::LoadWide { to, address });
                results
                    .into_iter()
                    .zip(to)
                    .for_each(|(result, slot)| self.set_place(result, slot));
            }
            Effect::StoreWide { address, halves } => {
                let (address, halves) = (self.sum(address), halves.map(|half| self.slot(half)));
                self.ops.push(Op::StoreWide { address, halves });
            }
            Effect::Divide {
                result,
                operator,
                left,
                right,
            } => {
                let slot = self.binary(operator, left, right, u64::MAX);
                self.set_place(result, slot);
            }
        }
    }

    fn slot(&mut self, value: Value) -> Slot {
        self.place(value).unwrap_or_else(|| {
            let slot = self.compute(value);
            self.set_place(value, slot);
            slot
        })
    }

    fn compute(&mut self, value: Value) -> Slot {
        let (inner, mask) = self.graph.as_masked(value);
        match self.graph.node(inner) {
            Node::Input(slot) if inner == value => slot,
            _ if self.place(inner).is_some() => self.emit_sum(value),
            Node::Binary(Binary::Add, ..) | Node::Constant(_) | Node::Input(_) => {
                self.emit_sum(value)
            }
            Node::Binary(operator, left, right) => self.binary(operator, left, right, mask),
            Node::Select {
                condition,
                then,
                otherwise,
            } => self.select(condition, then, otherwise, mask),
            _ if inner != value => self.emit_sum(value),
            Node::Unary(operator, operand) => {
                let operand = self.slot(operand);
                self.emit(|to| Op::Unary {
                    to,
                    operator,
                    operand,
                })
            }
            Node::Insert {
                base,
                field,
                shift,
                mask,
            } => match patterns::flag_run(&mut self.graph, value, &self.consulted) {
                Some(run) => self.flags(&run),
                None => {
                    let (base, field) = (self.slot(base), self.low_operand(field, mask));
                    self.emit(|to| {
                        Op::Insert(Insert {
                            to,
                            base,
                            field,
                            shift,
                            mask,
                        })
                    })
                }
            },
            // Only a dropped peek has no place, and nothing reads those.
            Node::Result { .. } => Slot::ZERO,
        }
    }

    fn emit_sum(&mut self, value: Value) -> Slot {
        let sum = self.sum(value);
        self.emit(|to| Op::Sum { to, sum })
    }

    fn binary(&mut self, operator: Binary, left: Value, right: Value, mask: u64) -> Slot {
        let (left, right) = (self.operand(left), self.operand(right));
        self.emit(|to| Op::Binary {
            to,
            operator,
            left,
            right,
            mask,
        })
    }

    fn select(&mut self, condition: Value, then: Value, otherwise: Value, outer_mask: u64) -> Slot {
        let mask = outer_mask & (self.graph.possible(then) | self.graph.possible(otherwise));
        let test = self.test(condition);
        let (then, otherwise) = (
            self.low_operand(then, mask),
            self.low_operand(otherwise, mask),
        );
        self.emit(|to| {
            Op::Select(Select {
                to,
                test,
                then,
                otherwise,
                mask,
            })
        })
    }

    fn flags(&mut self, run: &FlagRun) -> Slot {
        let Status { old, current, bits } = run.status;
        let (width, zero) = (low_bits(bits), self.graph.constant(0));
        let result = self.graph.mask(current, width);
        let base = self.slot(run.base);
        let flags = FlagPlace {
            to: self.temporary(),
            base,
            shift: run.shift(),
            mask: run.mask(),
            spare_bits: 64 - bits,
        };
        let (flags_to, needs_carries) = (flags.to, run.needs_carries());
        let (operator, left, right) = match self.graph.node(current) {
            _ if self.place(current).or(self.place(result)).is_some() => {
                (Binary::Add, current, zero)
            }
            Node::Binary(operator @ (Binary::Add | Binary::Subtract), left, right) => {
                (operator, left, right)
            }
            Node::Binary(operator @ (Binary::And | Binary::Or | Binary::Xor), left, right)
                if !needs_carries =>
            {
                (operator, left, right)
            }
            _ => (Binary::Add, current, zero),
        };
        let (left, is_passed) = (self.low_operand(left, width), right == zero);
        let right = self.low_operand(right, width);
        let slot = if needs_carries
            || (matches!(operator, Binary::Add | Binary::Subtract) && !is_passed)
        {
            let old = if needs_carries {
                self.low_operand(old, width)
            } else {
                left
            };
            let (subtract, borrow, low_mask) = (
                operator == Binary::Subtract,
                run.borrow,
                low_bits(run.low_bits) as u8,
            );
            let table = Box::new(run.table());
            self.emit(|to| Op::Arithmetic {
                to,
                left,
                right,
                old,
                subtract,
                borrow,
                low_mask,
                flags,
                table,
            })
        } else {
            let (both, one) = (operator != Binary::Xor, operator != Binary::And);
            self.emit(|to| Op::Logic {
                to,
                left,
                right,
                both,
                one,
                flags,
                table: run.table(),
            })
        };
        if self.place(result).is_none() {
            self.set_place(result, slot);
        }
        flags_to
    }

    fn test(&mut self, value: Value) -> Test {
        let any_bit = |slot| Test {
            slot,
            expected: true,
            mask: u64::MAX,
        };
        let Some(condition) = patterns::condition(&self.graph, value) else {
            return any_bit(self.slot(value));
        };
        let operand = self.slot(condition.source);
        match condition.as_any_bit() {
            Some((mask, expected)) => Test {
                slot: operand,
                expected,
                mask,
            },
            None => any_bit(self.emit(|to| {
                Op::Condition(Condition {
                    to,
                    operand,
                    table: condition.table,
                    fields: condition.fields,
                })
            })),
        }
    }

    /// An operand that equals `value` in the bits of `wanted`.
    fn low_operand(&mut self, value: Value, wanted: u64) -> Operand {
        let masked = self.graph.mask(value, wanted);
        let value = [value, masked]
            .into_iter()
            .find(|&value| self.place(value).is_some())
            .unwrap_or_else(|| self.graph.widen(value, wanted));
        self.operand(value)
    }

    fn operand(&mut self, value: Value) -> Operand {
        if let Some(constant) = self.graph.as_constant(value) {
            return Operand::constant(constant);
        }
        let (base, offset) = self.split_offset(value);
        Operand {
            slot: self.slot(base),
            offset,
        }
    }

    fn split_offset(&self, value: Value) -> (Value, u64) {
        self.graph
            .as_immediate(value, Binary::Add)
            .filter(|_| self.place(value).is_none())
            .unwrap_or((value, 0))
    }

    fn sum(&mut self, value: Value) -> Sum {
        if let Some(slot) = self.place(value) {
            return Sum::copy(slot);
        }
        let (inner, mask) = self.graph.as_masked(value);
        let (inner, offset) = self.split_offset(inner);
        let mut sum = Sum {
            offset,
            mask,
            ..Sum::copy(Slot::ZERO)
        };
        let base = match self.graph.node(inner) {
            Node::Binary(Binary::Add, left, right) if self.place(inner).is_none() => {
                let scaled = |term| {
                    self.graph
                        .as_immediate(term, Binary::ShiftLeft)
                        .filter(|shift| shift.1 < 64)
                };
                let (base, (index, scale)) = scaled(left)
                    .map_or((left, scaled(right).unwrap_or((right, 0))), |index| {
                        (right, index)
                    });
                (sum.index, sum.scale) = (self.slot(index), scale as u8);
                base
            }
            _ => inner,
        };
        let base = self.operand(base);
        Sum {
            base: base.slot,
            offset: offset.wrapping_add(base.offset),
            ..sum
        }
    }
}
