//! The values of one block, as a graph that simplifies as it grows. Equal values share one node.

use rustc_hash::FxHashMap;

use crate::Profile;
use crate::operator::{Binary, Unary, low_bits};
use crate::registers::Slot;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Value(u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(u64),
    /// A slot as the block found it.
    Input(Slot),
    /// What an effect gives. `serial` keeps it apart from all others.
    Result {
        serial: usize,
        possible: u64,
    },
    Unary(Unary, Value),
    /// Never one that traps.
    Binary(Binary, Value, Value),
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    /// `base` with the bits of `mask << shift` replaced by `field`, which fits `mask`.
    Insert {
        base: Value,
        field: Value,
        shift: u8,
        mask: u64,
    },
}

pub(super) struct Graph<'p> {
    pub profile: &'p Profile,
    /// Each node, with the bits that may be set in it.
    nodes: Vec<(Node, u64)>,
    known: FxHashMap<Node, Value>,
}

impl<'p> Graph<'p> {
    pub fn new(profile: &'p Profile) -> Self {
        const USUAL_SIZE: usize = 56;
        let known = FxHashMap::with_capacity_and_hasher(USUAL_SIZE, Default::default());
        Graph {
            profile,
            nodes: Vec::with_capacity(USUAL_SIZE),
            known,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, value: Value) -> Node {
        self.nodes[value.index()].0
    }

    pub fn possible(&self, value: Value) -> u64 {
        self.nodes[value.index()].1
    }

    pub fn as_constant(&self, value: Value) -> Option<u64> {
        match self.node(value) {
            Node::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// `value` as `x operator constant`.
    pub fn as_immediate(&self, value: Value, operator: Binary) -> Option<(Value, u64)> {
        match self.node(value) {
            Node::Binary(found, left, right) if found == operator => {
                Some((left, self.as_constant(right)?))
            }
            _ => None,
        }
    }

    /// `value` as `x & mask`, which anything is.
    pub fn as_masked(&self, value: Value) -> (Value, u64) {
        self.as_immediate(value, Binary::And)
            .unwrap_or((value, u64::MAX))
    }

    pub fn add(&mut self, node: Node) -> Value {
        if let Some(&value) = self.known.get(&node) {
            return value;
        }
        let value = Value(self.nodes.len() as u32);
        self.nodes.push((node, self.possible_bits(node)));
        self.known.insert(node, value);
        value
    }

    pub fn result(&mut self, possible: u64) -> Value {
        self.add(Node::Result {
            serial: self.len(),
            possible,
        })
    }

    pub fn constant(&mut self, constant: u64) -> Value {
        self.add(Node::Constant(constant))
    }

    pub fn unary(&mut self, operator: Unary, operand: Value) -> Value {
        match (operator, self.node(operand)) {
            (_, Node::Constant(constant)) => self.constant(operator.apply(constant)),
            (Unary::Not, Node::Unary(Unary::Not, inner)) if self.possible(inner) == 1 => inner,
            _ => self.add(Node::Unary(operator, operand)),
        }
    }

    pub fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        use Binary::*;
        match (self.as_constant(left), self.as_constant(right), operator) {
            (_, Some(right), _) => self.immediate(operator, left, right),
            (Some(left), _, Add | Multiply | And | Or | Xor) => {
                self.immediate(operator, right, left)
            }
            (_, _, Subtract | Xor | Below) if left == right => self.constant(0),
            (_, _, And | Or) if left == right => left,
            // A select adds its constants for nothing.
            (_, _, Add)
                if let Node::Select {
                    condition,
                    then,
                    otherwise,
                } = self.node(right)
                    && let (Some(first), Some(second)) =
                        (self.as_constant(then), self.as_constant(otherwise)) =>
            {
                let [then, otherwise] =
                    [first, second].map(|offset| self.immediate(Add, left, offset));
                self.select(condition, then, otherwise)
            }
            _ => self.add(Node::Binary(operator, left, right)),
        }
    }

    pub fn immediate(&mut self, operator: Binary, left: Value, right: u64) -> Value {
        use Binary::*;
        if let Some(folded) = self
            .as_constant(left)
            .and_then(|left| operator.apply(left, right))
        {
            return self.constant(folded);
        }
        match (operator, right) {
            (Add | Or | Xor | ShiftLeft | ShiftRight, 0) | (SignExtend, 64..) => return left,
            (Subtract, _) => return self.immediate(Add, left, right.wrapping_neg()),
            (Multiply, _) if right.is_power_of_two() => {
                return self.immediate(ShiftLeft, left, right.trailing_zeros().into());
            }
            (And, _) => return self.mask(left, right),
            (Add, _) => {
                if let Some((inner, offset)) = self.as_immediate(left, Add) {
                    return self.immediate(Add, inner, offset.wrapping_add(right));
                }
            }
            _ => {}
        }
        let right = self.constant(right);
        self.add(Node::Binary(operator, left, right))
    }

    pub fn mask(&mut self, value: Value, mask: u64) -> Value {
        if let Some(constant) = self.as_constant(value) {
            return self.constant(constant & mask);
        }
        if self.possible(value) & mask == 0 {
            return self.constant(0);
        }
        if self.possible(value) & !mask == 0 {
            return value;
        }
        if let Some((inner, inner_mask)) = self.as_immediate(value, Binary::And) {
            return self.mask(inner, inner_mask & mask);
        }
        match self.widen(value, mask) {
            widened if widened != value => self.mask(widened, mask),
            _ => {
                let mask = self.constant(mask);
                self.add(Node::Binary(Binary::And, value, mask))
            }
        }
    }

    /// A simpler value that equals `value` in the bits of `wanted`.
    pub fn widen(&mut self, value: Value, wanted: u64) -> Value {
        self.widen_within(value, low_bits(64 - wanted.leading_zeros() as u8), 4)
    }

    fn widen_within(&mut self, value: Value, wanted: u64, depth: u8) -> Value {
        use Binary::*;
        let Some(depth) = depth.checked_sub(1) else {
            return value;
        };
        match self.node(value) {
            Node::Binary(And, inner, mask)
                if self
                    .as_constant(mask)
                    .is_some_and(|mask| wanted & !mask == 0) =>
            {
                self.widen_within(inner, wanted, depth)
            }
            Node::Binary(SignExtend, inner, bits)
                if self
                    .as_constant(bits)
                    .is_some_and(|bits| bits < 64 && wanted >> bits == 0) =>
            {
                self.widen_within(inner, wanted, depth)
            }
            Node::Binary(operator @ (Add | Subtract | Multiply | And | Or | Xor), left, right) => {
                let widened = [left, right].map(|side| self.widen_within(side, wanted, depth));
                if widened == [left, right] {
                    value
                } else {
                    self.binary(operator, widened[0], widened[1])
                }
            }
            Node::Binary(ShiftLeft, left, count) => {
                let left = self.widen_within(left, wanted, depth);
                self.binary(ShiftLeft, left, count)
            }
            _ => value,
        }
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        if then == otherwise {
            return then;
        }
        // Selecting the field alone keeps the rest of the register out of it.
        if let Node::Insert {
            base,
            field,
            shift,
            mask,
        } = self.node(then)
        {
            let (other_base, other_field) = (
                self.without_field(otherwise, shift, mask),
                self.extract(otherwise, shift, mask),
            );
            if other_base == base {
                let field = self.select(condition, field, other_field);
                return self.insert(base, field, shift, mask);
            }
        }
        self.add(Node::Select {
            condition,
            then,
            otherwise,
        })
    }

    pub fn extract(&mut self, mut source: Value, shift: u8, mask: u64) -> Value {
        while let Node::Insert {
            base,
            field,
            shift: at,
            mask: width,
        } = self.node(source)
        {
            if (at, width) == (shift, mask) {
                return field;
            }
            if (width << at) & (mask << shift) != 0 {
                break;
            }
            source = base;
        }
        let shifted = self.immediate(Binary::ShiftRight, source, shift.into());
        self.mask(shifted, mask)
    }

    pub fn insert(&mut self, base: Value, field: Value, shift: u8, mask: u64) -> Value {
        let (base, field) = (
            self.without_field(base, shift, mask),
            self.mask(field, mask),
        );
        self.add(Node::Insert {
            base,
            field,
            shift,
            mask,
        })
    }

    fn without_field(&self, value: Value, shift: u8, mask: u64) -> Value {
        match self.node(value) {
            Node::Insert {
                base,
                shift: at,
                mask: width,
                ..
            } if (at, width) == (shift, mask) => base,
            _ => value,
        }
    }

    fn possible_bits(&self, node: Node) -> u64 {
        use Binary::*;
        match node {
            Node::Constant(constant) => constant,
            Node::Input(slot) => self.profile.slot_mask(slot),
            Node::Result { possible, .. } => possible,
            Node::Unary(Unary::Not | Unary::Parity | Unary::IsNan, _)
            | Node::Binary(Less(_) | Below, ..) => 1,
            Node::Unary(..) => u64::MAX,
            Node::Binary(operator, left, right) => match (operator, self.as_constant(right)) {
                (And, _) => self.possible(left) & self.possible(right),
                (Or | Xor, _) => self.possible(left) | self.possible(right),
                (ShiftLeft | ShiftRight, Some(count)) => operator
                    .apply(self.possible(left), count)
                    .unwrap_or(u64::MAX),
                (RotateLeft(bits) | RotateRight(bits), _) => low_bits(bits),
                _ => u64::MAX,
            },
            Node::Select {
                then, otherwise, ..
            } => self.possible(then) | self.possible(otherwise),
            Node::Insert {
                base, shift, mask, ..
            } => self.possible(base) | mask << shift,
        }
    }
}
