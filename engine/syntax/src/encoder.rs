//! What an architecture implements.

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
    /// The bytes at one site. They may depend on nothing else.
    ///
    /// Early calls see provisional addresses, so a fault such as "too far" counts only if it is
    /// still there once the addresses have settled.
    fn encode(&self, site: &mut Site) -> Checked<Encoded>;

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
    pub(crate) evaluator: &'s mut Evaluator<'p>,
    pub(crate) addresses: Addresses<'s>,
    /// What the encoding depends on, so that it is redone only when that changes.
    pub(crate) inputs: Vec<(Expression, Value)>,
}

impl Site<'_, '_> {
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
        let number = self.number(expression)?;
        if !(least..=most).contains(&number) {
            let [number, least, most] = [number, least, most].map(shown);
            let cause = format!("{what} must be from {least} to {most}, and this is {number}");
            return Err(Fault::new(expression.at, cause));
        }
        Ok(number)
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
        i8::try_from(distance).map(i128::from).map_err(|_| {
            let cause = format!("the distance must be from -128 to 127, and this is {distance}");
            Fault::new(target.at, cause)
        })
    }

    /// The caution for an absolute operand that is a label's address. `advice` says what to do instead.
    pub fn absolute_label(&mut self, operand: &Expression, advice: &str) -> Checked<Option<Fault>> {
        let cause = "a label's value is its offset in the warrior, not an absolute address: warriors are loaded anywhere";
        let is_label = self.value(operand)?.is_address();
        Ok(is_label.then(|| Fault::new(operand.at, cause).help(advice)))
    }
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
