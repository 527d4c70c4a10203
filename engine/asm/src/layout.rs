//! Settles the address of every statement, and emits the bytes.
//!
//! Sizes depend on addresses and addresses on sizes, so passes repeat until one moves nothing.
//! The first pass takes every label ahead to be near, so jumps start short and grow as needed.
//! Only that last pass saw true addresses, so only its faults count.

use crate::diagnostic::{Fault, Outcome, Source};
use crate::encode::{self, Encoded, Site};
use crate::evaluate::{Addresses, Evaluator, Value, does_not_fit, fits, shown};
use crate::limits::{MAX_OUTPUT_BYTES, MAX_PASSES, MAX_STATEMENTS, MAX_STEPS, MAX_WARNINGS};
use crate::program::{Body, Datum, Expression, Head, Meaning, Operand, Program, Statement};
use crate::{Assembly, Label, Line};

/// After this many passes an instruction may no longer shrink, which ends any oscillation.
const FREE_PASSES: usize = 8;

/// The bytes of one [`Line`].
struct Piece {
    at: usize,
    offset: usize,
    length: usize,
    is_code: bool,
}

/// An instruction's latest encoding, and what it was made from.
struct Remembered {
    operands: Vec<Operand<Value>>,
    address: i128,
    encoded: Encoded,
}

struct Pass<'a> {
    program: &'a Program,
    evaluator: Evaluator<'a>,
    remembered: &'a mut [Option<Remembered>],
    grow_only: bool,
    bytes: Vec<u8>,
    pieces: Vec<Piece>,
    warnings: Vec<Fault>,
}

pub(crate) fn lay_out(program: &Program, source: &Source) -> Outcome<Assembly> {
    // One offset for each statement, and one for the end.
    let mut offsets = vec![0; program.statements.len() + 1];
    let mut remembered: Vec<_> = program.statements.iter().map(|_| None).collect();
    let mut steps = 0;
    let mut restless = 0;
    for number in 0..MAX_PASSES {
        let mut pass = Pass {
            program,
            evaluator: Evaluator::new(&program.symbols),
            remembered: &mut remembered,
            grow_only: number >= FREE_PASSES,
            bytes: Vec::new(),
            pieces: Vec::new(),
            warnings: program.warnings.clone(),
        };
        pass.evaluator.steps = steps;
        let previous = offsets.clone();
        let fault = pass.run(&previous, &mut offsets)?;
        steps = pass.evaluator.steps;
        match previous
            .iter()
            .zip(&offsets)
            .position(|(old, new)| old != new)
        {
            Some(moved) => restless = program.statements[moved - 1].at,
            None => return fault.map_or_else(|| pass.finish(&offsets, source), Err),
        }
    }
    let cause =
        format!("the size of this line does not settle in the limit of {MAX_PASSES} passes");
    Err(Fault::new(restless, cause).help("it may depend on a label that it moves"))
}

impl Pass<'_> {
    /// Emits every statement, and gives the first fault. Running out of steps is the only error.
    fn run(&mut self, previous: &[usize], offsets: &mut [usize]) -> Outcome<Option<Fault>> {
        let mut first_fault = None;
        let origin = i128::from(self.program.origin);
        for (index, statement) in self.program.statements.iter().enumerate() {
            let start = self.bytes.len();
            // What lies ahead has moved by at least as much as this statement has.
            let drift = start as i128 - previous[index] as i128;
            let addresses = |other: usize| match other <= index {
                true => Some(origin + offsets[other] as i128),
                false => Some(origin + previous[other] as i128 + drift),
            };
            if let Err(fault) = self.statement(index, statement, &addresses) {
                first_fault.get_or_insert(fault);
                let old_end = start + previous[index + 1] - previous[index];
                self.evaluator.steps += self.bytes.len().abs_diff(old_end) / 16;
                self.bytes.resize(old_end.min(MAX_OUTPUT_BYTES), 0);
            }
            offsets[index + 1] = self.bytes.len();
            if let Err(exhausted) = self.spend(2, statement.at) {
                return Err(first_fault.unwrap_or(exhausted));
            }
        }
        Ok(first_fault)
    }

    fn spend(&mut self, steps: usize, at: usize) -> Outcome<()> {
        self.evaluator.steps += steps;
        if self.evaluator.steps > MAX_STEPS {
            let cause = format!("laying out this source passes the limit of {MAX_STEPS} steps");
            return Err(Fault::new(at, cause));
        }
        Ok(())
    }

    fn statement(
        &mut self,
        index: usize,
        statement: &Statement,
        addresses: Addresses,
    ) -> Outcome<()> {
        let at = statement.at;
        let count = match &statement.count {
            Some(count) => repeat_count(self.evaluator.number(count, addresses)?, count.at)?,
            None => 1,
        };
        match &statement.body {
            Body::Instruction(head, operands) => {
                let operands = operands
                    .iter()
                    .map(|each| self.evaluator.operand(each, addresses));
                let operands = operands.collect::<Outcome<Vec<_>>>()?;
                (0..count).try_for_each(|_| self.instruction(index, head, &operands))
            }
            Body::Data(data) => {
                let mut bytes = Vec::new();
                for datum in data {
                    match datum {
                        Datum::Bytes(literal) => bytes.extend(literal),
                        Datum::Integer { size, value } => {
                            bytes.extend(&self.integer(value, *size, addresses)?[..*size]);
                        }
                    }
                }
                self.emit(at, &bytes, count, false)
            }
            Body::Align { boundary, fill } => {
                let boundary = self.evaluator.number(boundary, addresses)?;
                if boundary <= 0 || boundary.count_ones() != 1 {
                    return Err(Fault::new(at, "an alignment must be a power of two"));
                }
                let padding = repeat_count((-self.address()).rem_euclid(boundary), at)?;
                let fill = self.integer(fill, 1, addresses)?;
                self.emit(at, &fill[..1], padding * count.min(1), false)
            }
        }
    }

    fn address(&self) -> i128 {
        i128::from(self.program.origin) + self.bytes.len() as i128
    }

    fn integer(
        &mut self,
        value: &Expression,
        size: usize,
        addresses: Addresses,
    ) -> Outcome<[u8; 16]> {
        match self.evaluator.number(value, addresses)? {
            number if fits(number, size) => Ok(number.to_le_bytes()),
            number => Err(Fault::new(value.at, does_not_fit(number, size))),
        }
    }

    fn instruction(
        &mut self,
        index: usize,
        head: &Head,
        operands: &[Operand<Value>],
    ) -> Outcome<()> {
        let address = self.address();
        let latest = match self.remembered[index].take() {
            Some(old)
                if old.operands == operands
                    && (old.address == address || !old.encoded.is_relative) =>
            {
                old
            }
            old => {
                self.spend(20 + head.spelling.codes.len(), head.at)?;
                let old_length = old.map_or(0, |old| old.encoded.bytes.len());
                let min_length = if self.grow_only { old_length } else { 0 };
                let site = Site {
                    bits: self.program.bits,
                    address,
                    min_length,
                };
                let encoded = encode::encode(head, operands, site)?;
                Remembered {
                    operands: operands.to_vec(),
                    address,
                    encoded,
                }
            }
        };
        if let Some(warning) = &latest.encoded.warning
            && self.warnings.len() < MAX_WARNINGS
            && !self.warnings.contains(warning)
        {
            self.warnings.push(warning.clone());
        }
        let emitted = self.emit(head.at, &latest.encoded.bytes, 1, true);
        self.remembered[index] = Some(latest);
        emitted
    }

    fn emit(&mut self, at: usize, bytes: &[u8], count: usize, is_code: bool) -> Outcome<()> {
        let (offset, length) = (self.bytes.len(), bytes.len().saturating_mul(count));
        if length > MAX_OUTPUT_BYTES - offset {
            return Err(too_much_output(at));
        }
        if self.pieces.len() == MAX_STATEMENTS {
            return Err(too_many_statements(at));
        }
        self.spend(2 + length / 16, at)?;
        if length > 0 {
            self.bytes.extend(bytes.repeat(count));
            self.pieces.push(Piece {
                at,
                offset,
                length,
                is_code,
            });
        }
        Ok(())
    }

    fn finish(mut self, offsets: &[usize], source: &Source) -> Outcome<Assembly> {
        let origin = i128::from(self.program.origin);
        let addresses = |statement: usize| Some(origin + offsets[statement] as i128);
        let mut labels = Vec::new();
        for (id, symbol) in self.program.symbols.iter().enumerate() {
            // A cycle or a division by zero is an error even in a constant that nothing uses.
            self.evaluator.symbol(id, symbol.at, &addresses)?;
            if let Meaning::Label(statement) = symbol.meaning
                && !symbol.name.starts_with(|c: char| c.is_ascii_digit())
            {
                let (name, offset) = (symbol.name.clone(), offsets[statement]);
                labels.push((symbol.at, Label { name, offset }));
            }
        }
        labels.sort_by_key(|(at, label)| (label.offset, *at));
        if self.bytes.is_empty() {
            return Err(empty_warrior());
        }
        let line = |piece: &Piece| {
            Line::new(
                source,
                piece.at,
                piece.offset..piece.offset + piece.length,
                piece.is_code,
            )
        };
        self.warnings.sort_by_key(|warning| warning.at);
        Ok(Assembly {
            bits: self.program.bits,
            lines: self.pieces.iter().map(line).collect(),
            bytes: self.bytes,
            labels: labels.into_iter().map(|(_, label)| label).collect(),
            warnings: self
                .warnings
                .into_iter()
                .map(|each| source.warning(each))
                .collect(),
        })
    }
}

pub(crate) fn repeat_count(count: i128, at: usize) -> Outcome<usize> {
    let problem = match usize::try_from(count) {
        Ok(count) if count <= MAX_OUTPUT_BYTES => return Ok(count),
        _ if count < 0 => "is negative".to_owned(),
        _ => format!("is over the limit of {MAX_OUTPUT_BYTES}"),
    };
    Err(Fault::new(
        at,
        format!("the repeat count {} {problem}", shown(count)),
    ))
}

pub(crate) fn too_many_statements(at: usize) -> Fault {
    Fault::new(
        at,
        format!("the source passes the limit of {MAX_STATEMENTS} statements"),
    )
}

pub(crate) fn empty_warrior() -> Fault {
    Fault::new(0, "the warrior is empty: it has no instructions or data")
}

pub(crate) fn too_much_output(at: usize) -> Fault {
    Fault::new(
        at,
        format!("the output grows past the limit of {MAX_OUTPUT_BYTES} bytes"),
    )
}
