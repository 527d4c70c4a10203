//! Settles the address of every statement, and emits the bytes.
//!
//! Sizes depend on addresses and addresses on sizes, so passes repeat until one moves nothing.
//! The first pass takes every label ahead to be near, so jumps start short and grow as needed.
//! Only that last pass saw true addresses, so only its faults count.

use crate::errors::{Errors, Faults};
use crate::evaluate::{Addresses, Evaluator};
use crate::held::Image;
use crate::limits::{
    MAX_OUTPUT_BYTES, MAX_PASSES, MAX_STATEMENTS, MAX_STEPS, empty_warrior, repeat_count,
    too_many_statements, too_much_output,
};
use crate::program::{Body, Datum, Fill, Program, Statement, Warnings};
use crate::symbols::{Meaning, Symbol};
use crate::{
    Assembly, Checked, Dialect, Encoded, Expression, Fault, Instruction, Label, Site, Source,
    Value, does_not_fit, fits, shown,
};

/// After this many passes an instruction may no longer shrink, which ends any oscillation.
const FREE_PASSES: usize = 8;

/// The bytes of one line of the listing.
struct Piece {
    at: usize,
    offset: usize,
    length: usize,
    is_code: bool,
    bits: u32,
}

/// An instruction's latest encoding, and what it was made from.
struct Remembered {
    inputs: Vec<(Expression, Value)>,
    address: i128,
    encoded: Encoded,
}

struct Pass<'a> {
    program: &'a Program,
    evaluator: Evaluator<'a>,
    /// By statement.
    remembered: Vec<Option<Remembered>>,
    grow_only: bool,
    bytes: Vec<u8>,
    pieces: Vec<Piece>,
    cautions: Warnings,
    faults: Faults,
    /// By statement.
    addresses: Vec<i128>,
    /// Where the room that is only reserved starts.
    end: usize,
}

pub(crate) fn lay_out(program: &Program, source: &Source) -> Result<Assembly, Errors> {
    let finished = match settle(program, &program.symbols, None) {
        Ok(pass) => pass.finish(source),
        Err(fault) => {
            let mut faults = program.faults.clone();
            faults.add(fault);
            Err(faults)
        }
    };
    finished.map_err(|faults| faults.into_errors(program.warnings.clone(), source))
}

/// The addresses of a program that is still being read, and the steps spent so far.
pub(crate) fn provisional_addresses(
    program: &Program,
    symbols: &[Symbol],
) -> Checked<(Vec<i128>, usize)> {
    let pass = settle(program, symbols, Some(program.statements.len() - 1))?;
    Ok((pass.addresses, pass.evaluator.steps))
}

fn settle<'a>(
    program: &'a Program,
    symbols: &'a [Symbol],
    undefined: Option<usize>,
) -> Checked<Pass<'a>> {
    let mut positions = vec![0; program.order.len()];
    for (position, &statement) in program.order.iter().enumerate() {
        positions[statement] = position;
    }
    // One offset for each position in the order, and one for the end.
    let mut offsets = vec![0; positions.len() + 1];
    let mut remembered: Vec<_> = positions.iter().map(|_| None).collect();
    let (mut steps, mut restless, mut bytes) = (program.steps, 0, Vec::new());
    for number in 0..MAX_PASSES {
        let mut pass = Pass {
            program,
            evaluator: Evaluator::new(symbols),
            remembered,
            grow_only: number >= FREE_PASSES,
            bytes: Vec::new(),
            pieces: Vec::new(),
            cautions: Warnings::default(),
            faults: program.faults.clone(),
            addresses: Vec::new(),
            end: 0,
        };
        (pass.evaluator.steps, pass.evaluator.undefined) = (steps, undefined);
        pass.evaluator.image = Some(Image {
            origin: program.origin.into(),
            bytes,
            is_big_endian: program.conventions.is_big_endian,
            taken: Vec::new(),
        });
        let previous = offsets.clone();
        pass.run(&positions, &previous, &mut offsets)?;
        let moved = previous
            .iter()
            .zip(&offsets)
            .position(|(old, new)| old != new);
        let Some(moved) = moved.or_else(|| {
            let stale = pass.evaluator.image.as_ref()?.first_stale(&pass.bytes)?;
            Some(offsets.partition_point(|&offset| offset <= stale))
        }) else {
            let address =
                |&position: &usize| i128::from(program.origin) + offsets[position] as i128;
            pass.addresses = positions.iter().map(address).collect();
            pass.end = offsets[program.emitted];
            return Ok(pass);
        };
        restless = program.statements[program.order[moved - 1]].at;
        (steps, remembered, bytes) = (pass.evaluator.steps, pass.remembered, pass.bytes);
    }
    let cause =
        format!("the size of this line does not settle in the limit of {MAX_PASSES} passes");
    Err(Fault::new(restless, cause)
        .help("it may depend on a label that it moves")
        .fatal())
}

impl Pass<'_> {
    /// Emits every statement, and notes the faults. Running out of steps is the only error.
    fn run(
        &mut self,
        positions: &[usize],
        previous: &[usize],
        offsets: &mut [usize],
    ) -> Checked<()> {
        let origin = i128::from(self.program.origin);
        let is_align = |&position: &usize| {
            matches!(
                self.program.statements[self.program.order[position]].body,
                Body::Align { .. }
            )
        };
        let alignments: Vec<usize> = match self.program.dialect {
            Dialect::Gnu => (0..positions.len()).filter(is_align).collect(),
            _ => Vec::new(),
        };
        for (position, &index) in self.program.order.iter().enumerate() {
            let statement = &self.program.statements[index];
            let start = self.bytes.len();
            // What lies ahead has moved by about as much as this statement has.
            let drift = start as i128 - previous[position] as i128;
            // GNU as hopes that the next alignment will absorb any growth.
            let absorber = alignments.get(alignments.partition_point(|&other| other <= position));
            let addresses = |other: usize| match *positions.get(other)? {
                other if other <= position => Some(origin + offsets[other] as i128),
                other if drift > 0 && absorber.is_some_and(|&absorber| absorber < other) => {
                    Some(origin + previous[other].max(start) as i128)
                }
                other => Some(origin + previous[other] as i128 + drift),
            };
            if let Err(fault) = self.statement(index, statement, &addresses) {
                self.faults.add(fault);
                let least = match &statement.body {
                    Body::Instruction(instruction) => instruction.least_length(),
                    Body::Data(data) if statement.count.is_none() => {
                        data.iter().map(Datum::least_length).sum()
                    }
                    _ => 0,
                };
                let old_end = start + least.max(previous[position + 1] - previous[position]);
                self.evaluator.steps += self.bytes.len().abs_diff(old_end) / 16;
                self.bytes.resize(old_end.min(MAX_OUTPUT_BYTES), 0);
            }
            offsets[position + 1] = self.bytes.len();
            if let Err(exhausted) = self.spend(2, statement.at) {
                let first = self.faults.all.get(self.program.faults.all.len());
                return Err(first.cloned().unwrap_or(exhausted).fatal());
            }
        }
        Ok(())
    }

    fn spend(&mut self, steps: usize, at: usize) -> Checked<()> {
        self.evaluator.steps += steps;
        if self.evaluator.steps > MAX_STEPS {
            let cause = format!("laying out this source passes the limit of {MAX_STEPS} steps");
            return Err(Fault::new(at, cause).fatal());
        }
        Ok(())
    }

    fn count(&mut self, count: &Expression, addresses: Addresses) -> Checked<usize> {
        repeat_count(self.evaluator.number(count, addresses)?, count.at)
    }

    fn statement(
        &mut self,
        index: usize,
        statement: &Statement,
        addresses: Addresses,
    ) -> Checked<()> {
        let at = statement.at;
        let count = statement
            .count
            .as_ref()
            .map_or(Ok(1), |count| self.count(count, addresses))?;
        match &statement.body {
            Body::Mark => Ok(()),
            Body::Instruction(instruction) => (0..count)
                .try_for_each(|_| self.instruction(index, at, instruction.as_ref(), addresses)),
            Body::Data(data) => {
                let bytes = self.data(data, at, addresses)?;
                self.emit(at, &bytes, count, None)
            }
            Body::Align {
                boundary,
                fill,
                most,
            } => {
                let boundary = self.evaluator.number(boundary, addresses)?;
                if boundary <= 0 || boundary.count_ones() != 1 {
                    return Err(Fault::new(at, "an alignment must be a power of two"));
                }
                let length = repeat_count((-self.address()).rem_euclid(boundary), at)?;
                let most = most
                    .as_ref()
                    .map_or(Ok(0), |most| self.count(most, addresses))?;
                match fill {
                    _ if most > 0 && length > most => Ok(()),
                    Fill::Code(padding) => self.emit(at, &padding(length), 1, None),
                    Fill::Value { size, .. } if length % size != 0 => Err(Fault::new(
                        at,
                        format!("{length} bytes cannot be padded with values of {size}"),
                    )),
                    Fill::Value { size, value } => {
                        let fill = self.integer(value, *size, addresses)?;
                        self.emit(at, &fill, length / size, None)
                    }
                }
            }
            Body::PadTo {
                place,
                section,
                fill,
            } => {
                let target = self.evaluator.value(place, addresses)?;
                let base = addresses(*section).filter(|_| !target.is_address());
                let length = base.unwrap_or(0) + target.number - self.address();
                if length < 0 {
                    return Err(Fault::new(
                        at,
                        format!("this would move back by {} bytes", shown(-length)),
                    ));
                }
                let fill = self.integer(fill, 1, addresses)?;
                self.emit(at, &fill, repeat_count(length, at)?, None)
            }
            Body::Assert(condition, fault) => match self.evaluator.number(condition, addresses)? {
                0 => Err(fault.clone()),
                _ => Ok(()),
            },
            Body::Place(address) => match address - self.address() {
                length @ 0.. => self.emit(at, &[0], repeat_count(length, at)?, None),
                length => Err(Fault::new(
                    at,
                    format!(
                        "the code before this address reaches {} bytes past it",
                        shown(-length)
                    ),
                )),
            },
            Body::Assume(expression, assumed) => {
                match self.evaluator.number(expression, addresses)? {
                    number if number == *assumed => Ok(()),
                    _ => Err(Fault::new(
                        at,
                        "this value is needed at once, but it depends on later lines",
                    )
                    .consequence()),
                }
            }
        }
    }

    fn address(&self) -> i128 {
        i128::from(self.program.origin) + self.bytes.len() as i128
    }

    fn data(&mut self, data: &[Datum], at: usize, addresses: Addresses) -> Checked<Vec<u8>> {
        let mut bytes = Vec::new();
        for datum in data {
            match datum {
                Datum::Bytes(literal) => bytes.extend(literal),
                Datum::Integer { size, value } => {
                    bytes.extend(self.integer(value, *size, addresses)?)
                }
                Datum::Repeated(count, data) => {
                    let (count, once) = (
                        self.count(count, addresses)?,
                        self.data(data, at, addresses)?,
                    );
                    let length = once.len().saturating_mul(count);
                    if length.saturating_add(bytes.len()) > MAX_OUTPUT_BYTES {
                        return Err(too_much_output(at));
                    }
                    self.spend(length / 16, at)?;
                    bytes.extend(once.repeat(count));
                }
            }
        }
        Ok(bytes)
    }

    fn integer(
        &mut self,
        value: &Expression,
        size: usize,
        addresses: Addresses,
    ) -> Checked<Vec<u8>> {
        match self.evaluator.value(value, addresses)?.pointer() {
            number if fits(number, size) || self.program.dialect == Dialect::Sdcc => {
                Ok(self.program.conventions.bytes(number, size))
            }
            number => Err(Fault::new(value.at, does_not_fit(number, size))),
        }
    }

    fn instruction(
        &mut self,
        index: usize,
        at: usize,
        instruction: &dyn Instruction,
        addresses: Addresses,
    ) -> Checked<()> {
        let address = self.address();
        let old = self.remembered[index].take();
        let is_current = old.as_ref().is_some_and(|old| {
            let is_same = |(input, value): &(Expression, Value)| {
                self.evaluator
                    .value(input, addresses)
                    .is_ok_and(|now| now == *value)
            };
            (old.address == address || !old.encoded.is_relative) && old.inputs.iter().all(is_same)
        });
        let latest = match old {
            Some(old) if is_current => old,
            old => {
                self.spend(instruction.steps(), at)?;
                let old_length = old.map_or(0, |old| old.encoded.bytes.len());
                let mut site = Site {
                    address,
                    bits: self.program.bits,
                    min_length: if self.grow_only { old_length } else { 0 },
                    evaluator: &mut self.evaluator,
                    addresses,
                    inputs: Vec::new(),
                    encoded: Encoded::new(Vec::new()),
                    at,
                };
                instruction.encode(&mut site)?;
                let alignment = instruction.alignment();
                if address % alignment as i128 != 0 {
                    let cause = format!(
                        "this instruction is not at a multiple of {alignment} bytes, so it cannot run as written"
                    );
                    site.warn(cause, format!("put `.balign {alignment}` before it"));
                }
                Remembered {
                    inputs: site.inputs,
                    address,
                    encoded: site.encoded,
                }
            }
        };
        let encoded = &latest.encoded;
        self.evaluator
            .warnings
            .add_all(encoded.warnings.iter().cloned());
        self.cautions.add_all(encoded.cautions.iter().cloned());
        let bits = encoded
            .is_code
            .then(|| encoded.bits.unwrap_or(self.program.bits));
        let emitted = self.emit(at, &encoded.bytes, 1, bits);
        self.remembered[index] = Some(latest);
        emitted
    }

    /// `code_bits` is the width of an instruction, and nothing for data.
    fn emit(
        &mut self,
        at: usize,
        bytes: &[u8],
        count: usize,
        code_bits: Option<u32>,
    ) -> Checked<()> {
        let (offset, length) = (self.bytes.len(), bytes.len().saturating_mul(count));
        if length > MAX_OUTPUT_BYTES - offset {
            return Err(too_much_output(at));
        }
        if self.pieces.len() == MAX_STATEMENTS {
            return Err(too_many_statements(at));
        }
        self.spend(2 + length / 16, at)?;
        if length > 0 {
            match count {
                1 => self.bytes.extend(bytes),
                _ => self.bytes.extend(bytes.repeat(count)),
            }
            let (is_code, bits) = (code_bits.is_some(), code_bits.unwrap_or(self.program.bits));
            self.pieces.push(Piece {
                at,
                offset,
                length,
                is_code,
                bits,
            });
        }
        Ok(())
    }

    fn finish(mut self, source: &Source) -> Result<Assembly, Faults> {
        let program = self.program;
        let addresses = |statement: usize| self.addresses.get(statement).copied();
        let mut labels = Vec::new();
        for (id, symbol) in program.symbols.iter().enumerate() {
            // A cycle or a division by zero is an error even in a constant that nothing uses.
            let offset = match self.evaluator.symbol(id, symbol.at, &addresses) {
                Ok(value) => value.number - i128::from(program.origin),
                Err(fault) => {
                    if !matches!(symbol.meaning, Meaning::Faulty) {
                        self.faults.add(fault);
                    }
                    continue;
                }
            };
            if matches!(symbol.meaning, Meaning::Label(statement) if program.block_of(statement).is_none())
                && !symbol.name.starts_with(|c: char| c.is_ascii_digit())
                && !symbol.name.contains(' ')
                && offset <= self.end as i128
            {
                labels.push((symbol.at, Label::new(symbol.name.clone(), offset as usize)));
            }
        }
        if let Some(image) = &self.evaluator.image {
            let lost = image.lost_bytes(program, &self.addresses);
            self.evaluator.warnings.add_all(lost);
        }
        labels.sort_by_key(|(at, label)| (label.offset, *at));
        self.bytes.truncate(self.end);
        self.pieces.retain(|piece| piece.offset < self.end);
        if self.bytes.is_empty() {
            self.faults.add(empty_warrior().consequence());
        }
        if !self.faults.all.is_empty() {
            return Err(self.faults);
        }
        if let Some((statement, warning)) = &program.entry
            && self.addresses[*statement] != program.origin.into()
        {
            self.evaluator.warnings.add(warning.clone());
        }
        let line = |piece: &Piece| {
            source.line(
                piece.at,
                piece.offset..piece.offset + piece.length,
                piece.is_code,
                piece.bits,
            )
        };
        let merged = |read: &Warnings, laid_out: Warnings| {
            let mut all = read.clone();
            all.add_all(laid_out.into_sorted());
            all.into_sorted()
                .into_iter()
                .map(|each| source.warning(each))
                .collect()
        };
        Ok(Assembly {
            bits: program.bits,
            lines: self.pieces.iter().map(line).collect(),
            bytes: self.bytes,
            labels: labels.into_iter().map(|(_, label)| label).collect(),
            warnings: merged(&program.warnings, self.evaluator.warnings),
            cautions: merged(&program.cautions, self.cautions),
        })
    }
}
