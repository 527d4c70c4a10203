//! Shapes in the graph that one operation can compute: conditions, and runs of flag updates.

use super::block::flag_value;
use super::graph::{Graph, Node, Value};
use super::op::fact;
use crate::operator::{Binary, Unary};
use crate::status::{Flag, Status, mask_through};

/// For each of six variables, the rows of a truth table in which it is 1.
const VARIABLES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The truth table of "`value` is not zero", if it is a formula over what `variable` has a table for.
fn truth_table(
    graph: &Graph<'_>,
    value: Value,
    depth: u8,
    variable: &mut impl FnMut(Value) -> Option<u64>,
) -> Option<u64> {
    if let Some(constant) = graph.as_constant(value) {
        return Some(if constant == 0 { 0 } else { u64::MAX });
    }
    if let Some(table) = variable(value) {
        return Some(table);
    }
    let mut table = |operand| truth_table(graph, operand, depth.checked_sub(1)?, variable);
    match graph.node(value) {
        Node::Unary(Unary::Not, operand) => Some(!table(operand)?),
        Node::Binary(operator @ (Binary::And | Binary::Or | Binary::Xor), left, right)
            if is_logic(graph, value) =>
        {
            operator.apply(table(left)?, table(right)?)
        }
        _ => None,
    }
}

fn is_logic(graph: &Graph<'_>, value: Value) -> bool {
    match graph.node(value) {
        Node::Unary(Unary::Not, _) => true,
        Node::Binary(Binary::And | Binary::Or | Binary::Xor, left, right) => {
            (graph.possible(left) | graph.possible(right)) <= 1
        }
        _ => false,
    }
}

/// A condition as a table over up to three fields of one value.
pub(super) struct Condition {
    pub source: Value,
    pub fields: [u64; 3],
    pub table: u8,
}

impl Condition {
    /// The same as "any of these bits is set", or as its opposite.
    pub fn as_any_bit(&self) -> Option<(u64, bool)> {
        let used = self
            .fields
            .iter()
            .zip(VARIABLES)
            .filter(|(field, _)| **field != 0);
        let (mask, any) = used.fold((0, 0), |(mask, any), (field, rows)| {
            (mask | field, any | rows as u8)
        });
        (self.table == any || self.table == !any).then_some((mask, self.table == any))
    }
}

pub(super) fn condition(graph: &Graph<'_>, value: Value) -> Option<Condition> {
    let (mut source, mut fields, mut count) = (None, [0; 3], 0);
    let mut fits = true;
    let table = truth_table(graph, value, 6, &mut |leaf| {
        if is_logic(graph, leaf) {
            return None;
        }
        let (shifted, mask) = graph.as_masked(leaf);
        let (whole, shift) = graph
            .as_immediate(shifted, Binary::ShiftRight)
            .unwrap_or((shifted, 0));
        // A computed value is wanted as it is, mask and all, by the register that gets it.
        let (whole, field) = if matches!(graph.node(whole), Node::Binary(..)) {
            (leaf, u64::MAX)
        } else {
            (whole, mask << shift.min(63))
        };
        fits &= *source.get_or_insert(whole) == whole;
        fields[..count]
            .iter()
            .position(|&known| known == field)
            .or_else(|| {
                *fields.get_mut(count)? = field;
                count += 1;
                Some(count - 1)
            })
            .map(|number| VARIABLES[number])
    })?;
    Some(Condition {
        source: source.filter(|_| fits)?,
        fields,
        table: table as u8,
    })
}

/// One-bit fields of a register that all follow from one flag state.
pub(super) struct FlagRun {
    /// The register before them.
    pub base: Value,
    pub status: Status<Value>,
    pub borrow: bool,
    pub low_bits: u8,
    /// Each flag's position, and its truth table over the facts.
    pub flags: Vec<(u8, u64)>,
}

impl FlagRun {
    pub fn shift(&self) -> u8 {
        let positions = self.flags.iter().map(|flag| flag.0);
        if positions.clone().all(|position| position < 16) {
            0
        } else {
            positions.min().unwrap_or(0)
        }
    }

    pub fn mask(&self) -> u16 {
        self.flags
            .iter()
            .fold(0, |mask, flag| mask | 1 << (flag.0 - self.shift()))
    }

    pub fn needs_carries(&self) -> bool {
        self.flags
            .iter()
            .any(|&(_, table)| table != table.rotate_left(8))
    }

    pub fn table<const ROWS: usize>(&self) -> [u16; ROWS] {
        let (mut rows, shift) = ([0; ROWS], self.shift());
        for &(position, table) in &self.flags {
            for (row, entry) in rows.iter_mut().enumerate() {
                *entry |= ((table >> row & 1) as u16) << (position - shift);
            }
        }
        rows
    }
}

/// The longest run of flag updates that `value` ends with.
pub(super) fn flag_run(
    graph: &mut Graph<'_>,
    value: Value,
    consulted: &[Status<Value>],
) -> Option<FlagRun> {
    if !matches!(graph.node(value), Node::Insert { mask: 1, .. }) {
        return None;
    }
    let mut best: Option<FlagRun> = None;
    // A later state may depend on `value` itself.
    let is_usable = |status: &&Status<Value>| {
        (8..=64).contains(&status.bits)
            && status.old.index().max(status.current.index()) < value.index()
    };
    for &status in consulted.iter().rev().filter(is_usable).take(2) {
        for (borrow, low_bits) in [(false, 4), (true, 3), (true, 4)] {
            let run = extend(
                graph,
                FlagRun {
                    base: value,
                    status,
                    borrow,
                    low_bits,
                    flags: Vec::new(),
                },
            );
            let complete = !matches!(graph.node(run.base), Node::Insert { mask: 1, .. });
            // One flag alone is worth a table only if it compares two carries.
            let is_overflow = |flag: &(u8, u64)| {
                flag.1 == VARIABLES[fact::CARRY] ^ VARIABLES[fact::CARRY_INTO_SIGN]
            };
            let least = usize::from(!run.flags.iter().any(is_overflow));
            if run.flags.len() > best.as_ref().map_or(least, |best| best.flags.len()) {
                best = Some(run);
                if complete {
                    return best;
                }
            }
        }
    }
    best
}

fn extend(graph: &mut Graph<'_>, mut run: FlagRun) -> FlagRun {
    let (status, top) = (run.status, u64::from(run.status.bits) - 1);
    let (carry, above) = if run.borrow {
        (Flag::Borrow, 1)
    } else {
        (Flag::Carry, 0)
    };
    let mut facts = [(Flag::Zero, 0); 6];
    facts[fact::SIGN] = (Flag::Sign, top);
    facts[fact::PARITY] = (Flag::Parity, 0);
    facts[fact::CARRY] = (carry, top + above);
    facts[fact::CARRY_INTO_SIGN] = (carry, top - 1 + above);
    facts[fact::LOW_CARRY] = (carry, u64::from(run.low_bits) - 1 + above);
    let facts = facts.map(|(flag, bit)| flag_value(graph, status, flag, bit));
    let mut tables: Vec<_> = facts.into_iter().zip(VARIABLES).collect();
    // Adding a constant that changes the value carries unless it borrows.
    let change = graph
        .as_immediate(status.current, Binary::Add)
        .filter(|sum| run.borrow && sum.0 == status.old);
    for (fact, bit) in [(fact::CARRY, top), (fact::CARRY_INTO_SIGN, top - 1)] {
        if change.is_some_and(|(_, constant)| constant & mask_through(bit) != 0) {
            tables.push((
                flag_value(graph, status, Flag::Carry, bit),
                !VARIABLES[fact],
            ));
        }
    }
    while let Node::Insert {
        base,
        field,
        shift,
        mask: 1,
    } = graph.node(run.base)
    {
        let mut variable = |leaf| Some(tables.iter().find(|known| known.0 == leaf)?.1);
        let Some(table) = truth_table(graph, field, 4, &mut variable) else {
            break;
        };
        if run.flags.iter().any(|flag| flag.0.abs_diff(shift) > 15) {
            break;
        }
        if run.flags.iter().all(|flag| flag.0 != shift) {
            run.flags.push((shift, table));
        }
        run.base = base;
    }
    run
}
