//! What an architecture implements.

use std::ops::RangeInclusive;

use crate::evaluate::{Addresses, Evaluator};
use crate::{
    Checked, Conventions, Cursor, Dialect, Expression, Fault, Reader, Value, does_not_fit, fits,
    shown,
};

/// Makes that many bytes of padding for code.
pub type Padding = fn(length: usize) -> Vec<u8>;

/// Reads the instructions of one source. It may keep state, such as the current mode.
pub trait Encoder {
    fn conventions(&self) -> &'static Conventions;

    /// The width that the warrior starts in, as far as the source has been read.
    fn bits(&self) -> u32;

    /// Reads one instruction, from its mnemonic on. Tokens that it leaves are an error.
    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>>;

    /// Sees each statement first. If it is a directive of this architecture, such as a change of
    /// mode, this reads and obeys it, and returns true.
    fn directive(&mut self, _line: &mut Cursor, _reader: &mut Reader) -> Checked<bool> {
        Ok(false)
    }

    /// Reads the value of a constant that the source defines.
    fn constant(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Expression> {
        reader.expression(line)
    }

    /// Prepares for the first statement.
    fn begin(&mut self, _reader: &mut Reader) {}

    /// What to add at the start of the source so that it goes to `label`, in words.
    fn jump_lines(&self, label: &str) -> String {
        format!("the line `{} {label}`", self.conventions().jump)
    }

    /// How an alignment pads code in the current mode.
    fn padding(&self, _dialect: Dialect) -> Padding {
        |length| vec![0; length]
    }

    /// Deals with whatever is still open at the end of the source.
    fn finish(&mut self, _reader: &mut Reader) -> Checked<()> {
        Ok(())
    }
}

/// A parsed instruction, whose operands have yet to get values.
pub trait Instruction {
    /// Puts its bytes in [`Site::encoded`]. They may depend on nothing but the site.
    ///
    /// Early calls see provisional addresses, so a fault such as "too far" counts only if it is
    /// still there once the addresses have settled.
    fn encode(&self, site: &mut Site) -> Checked<()>;

    /// What its address must be a multiple of, for it to run.
    fn alignment(&self) -> usize {
        1
    }

    /// The room to leave while [`encode`](Self::encode) fails: that of the shortest form.
    fn least_length(&self) -> usize;

    /// Whether its length may depend on an address. See [`Reader::is_settled`].
    fn may_relax(&self) -> bool {
        true
    }

    /// The work of one encoding, in steps of about 50 ns, for the limit on layout.
    fn steps(&self) -> usize {
        20
    }
}

/// Where an instruction goes, and what its operands are worth there.
pub struct Site<'s, 'p> {
    /// The instruction's offset in the warrior, plus any `org`.
    pub address: i128,
    /// The last word of [`Encoder::bits`].
    pub bits: u32,
    /// Give fewer bytes only if there is no other way. This ends the flipping between two sizes.
    pub min_length: usize,
    /// The encoding so far.
    pub encoded: Encoded,
    pub(crate) at: usize,
    pub(crate) evaluator: &'s mut Evaluator<'p>,
    pub(crate) addresses: Addresses<'s>,
    /// What the encoding depends on, so that it is redone only when that changes.
    pub(crate) inputs: Vec<(Expression, Value)>,
}

impl Site<'_, '_> {
    /// A fault that points at the instruction.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.at, cause)
    }

    /// Warns that the bytes may not be what the author meant.
    pub fn warn(&mut self, cause: impl Into<String>, help: impl Into<String>) {
        self.encoded.warnings.push(self.fault(cause).help(help));
    }

    /// The address after the bytes so far.
    pub fn end(&self) -> i64 {
        (self.address + self.encoded.bytes.len() as i128) as i64
    }

    /// Refuses a value that is outside `range` or no multiple of `step`. `what` names it.
    pub fn check(
        &self,
        value: impl Into<i128>,
        range: RangeInclusive<i64>,
        step: i64,
        what: &str,
    ) -> Checked<i128> {
        let (least, most) = range.into_inner();
        checked(
            self.at,
            value.into(),
            least.into()..=most.into(),
            step.into(),
            what,
        )
    }

    /// An expression's value at this site.
    pub fn value(&mut self, expression: &Expression) -> Checked<Value> {
        let value = self.evaluator.value(expression, self.addresses)?;
        self.inputs.push((expression.clone(), value.clone()));
        Ok(value)
    }

    /// A signed 64-bit number.
    pub fn number(&mut self, expression: &Expression) -> Checked<i128> {
        Ok(self.value(expression)?.number)
    }

    /// A number from `least` to `most`. `what` names it in the fault, as "a shift" does.
    pub fn within(
        &mut self,
        expression: &Expression,
        least: i128,
        most: i128,
        what: &str,
    ) -> Checked<i128> {
        checked(
            expression.at,
            self.number(expression)?,
            least..=most,
            1,
            what,
        )
    }

    /// A number that [`fits`] in `size` bytes.
    pub fn fitting(&mut self, expression: &Expression, size: usize) -> Checked<i128> {
        match self.number(expression)? {
            number if fits(number, size) => Ok(number),
            number => Err(Fault::new(expression.at, does_not_fit(number, size))),
        }
    }

    /// The signed byte that leads to `target` from the end of an instruction of `length` bytes, on a
    /// CPU whose addresses wrap at 16 bits.
    pub fn short_distance(&mut self, target: &Expression, length: usize) -> Checked<i128> {
        let distance = (self.fitting(target, 2)? - self.address - length as i128) as i16;
        checked(target.at, distance.into(), -128..=127, 1, "the distance")
    }

    /// Adds a caution if an absolute operand is a label's address. `advice` says what to do instead.
    pub fn absolute_label(&mut self, operand: &Expression, advice: &str) -> Checked<()> {
        let cause = "a label's value is its offset in the warrior, not an absolute address: warriors are loaded anywhere";
        if self.value(operand)?.is_address() {
            self.encoded
                .cautions
                .push(Fault::new(operand.at, cause).help(advice));
        }
        Ok(())
    }
}

fn checked(
    at: usize,
    value: i128,
    range: RangeInclusive<i128>,
    step: i128,
    what: &str,
) -> Checked<i128> {
    let wanted = match (*range.start(), *range.end()) {
        _ if range.contains(&value) && value % step == 0 => return Ok(value),
        _ if range.contains(&value) => format!("a multiple of {step}"),
        (least, most) if least == most => shown(least),
        (least, most) => format!("from {} to {}", shown(least), shown(most)),
    };
    Err(Fault::new(
        at,
        format!("{what} must be {wanted}, and this is {}", shown(value)),
    ))
}

/// An instruction's bytes.
#[non_exhaustive]
pub struct Encoded {
    pub bytes: Vec<u8>,
    /// The width that it is for, if not [`Site::bits`].
    pub bits: Option<u32>,
    /// False for bytes that are no whole instruction.
    pub is_code: bool,
    /// False promises the same bytes at any address, which saves encoding again.
    pub is_relative: bool,
    /// For [`Assembly::warnings`](crate::Assembly::warnings).
    pub warnings: Vec<Fault>,
    /// For [`Assembly::cautions`](crate::Assembly::cautions).
    pub cautions: Vec<Fault>,
}

impl Encoded {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            bits: None,
            is_code: true,
            is_relative: true,
            warnings: Vec::new(),
            cautions: Vec::new(),
        }
    }
}

/// The caution for text that rasm2 silently assembles to something else. `slip` says how.
pub fn rasm2_differs(at: usize, slip: &str) -> Fault {
    Fault::new(at, format!("rasm2 5.4.2 assembles this otherwise: {slip}")).help(
        "where a contest uses rasm2, give the bytes with `.hex`; `--assembler rasm2` shows its own",
    )
}
