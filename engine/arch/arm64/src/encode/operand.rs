//! Operands as they are written.

use esilwars_syntax::{Checked, Cursor, Expression, Reader, Token, joined};

use crate::profile::SP_OR_ZERO;

/// A general register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct General {
    pub number: u32,
    pub is_wide: bool,
    pub is_sp: bool,
}

impl General {
    fn named(name: &str) -> Option<General> {
        let (number, is_wide, is_sp) = match name {
            "sp" | "wsp" => (SP_OR_ZERO, name == "sp", true),
            "xzr" | "wzr" => (SP_OR_ZERO, name == "xzr", false),
            "ip0" => (16, true, false),
            "ip1" => (17, true, false),
            "fp" => (29, true, false),
            "lr" => (30, true, false),
            _ => (
                numbered(name, ['x', 'w']).filter(|&number| number < 31)?,
                name.starts_with('x'),
                false,
            ),
        };
        Some(General {
            number,
            is_wide,
            is_sp,
        })
    }

    pub fn bits(self) -> u32 {
        if self.is_wide { 64 } else { 32 }
    }

    /// The zero register of its width.
    pub fn zero(self) -> General {
        General {
            number: SP_OR_ZERO,
            is_sp: false,
            ..self
        }
    }

    pub fn with_width(self, is_wide: bool) -> General {
        General { is_wide, ..self }
    }
}

/// The number of a register whose name is one of `letters` and then digits.
fn numbered<const N: usize>(name: &str, letters: [char; N]) -> Option<u32> {
    let digits = name.strip_prefix(letters)?;
    digits
        .parse()
        .ok()
        .filter(|number: &u32| *number < 32 && number.to_string() == digits)
}

/// The letters for 1, 2, 4, 8 and 16 bytes.
const SIZES: [char; 5] = ['b', 'h', 's', 'd', 'q'];

/// A vector register, or a run of them, cut into elements of `1 << size` bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Vector {
    pub number: u32,
    pub size: u32,
    /// Whether it has 16 bytes or 8, if the number of elements is given.
    pub is_full: Option<bool>,
}

impl Vector {
    fn named(name: &str) -> Option<Vector> {
        let (register, shape) = name.split_once('.')?;
        let size = SIZES[..4]
            .iter()
            .position(|&letter| shape.ends_with(letter))? as u32;
        let is_full = match &shape[..shape.len() - 1] {
            "" => None,
            count => Some(u32::from(count.parse::<u8>().ok()?) << size)
                .filter(|bytes| [8, 16].contains(bytes))
                .map(|bytes| Some(bytes == 16))?,
        };
        Some(Vector {
            number: numbered(register, ['v'])?,
            size,
            is_full,
        })
    }
}

pub(super) fn register_number(name: &str) -> Option<u16> {
    let vector = || numbered(name, SIZES).or(Vector::named(name).map(|vector| vector.number));
    let number = General::named(name).map(|general| general.number);
    number
        .or_else(|| Some(32 + vector()?))
        .map(|number| number as u16)
}

/// What is done to the operand before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Modifier {
    /// Each by the number that instructions hold.
    Shift(u32),
    Extend(u32),
    /// `msl`, which shifts ones in.
    ShiftOnes,
}

pub(super) const LSL: Modifier = Modifier::Shift(0);

impl Modifier {
    pub fn named(name: &str) -> Option<Modifier> {
        let index = |names: &[&str]| {
            names
                .iter()
                .position(|known| *known == name)
                .map(|index| index as u32)
        };
        let extends = [
            "uxtb", "uxth", "uxtw", "uxtx", "sxtb", "sxth", "sxtw", "sxtx",
        ];
        let shift = index(&["lsl", "lsr", "asr", "ror"]).map(Modifier::Shift);
        shift
            .or(index(&extends).map(Modifier::Extend))
            .or((name == "msl").then_some(Modifier::ShiftOnes))
    }
}

#[derive(Clone)]
pub(super) struct Number {
    pub value: Expression,
    pub has_hash: bool,
    /// With `:lo12:` or the like: the first bit that is taken, and how many.
    pub part: Option<(u32, u32)>,
}

#[derive(Clone)]
pub(super) enum Operand {
    Register(General),
    /// The low `1 << size` bytes of a vector register.
    Scalar {
        number: u32,
        size: u32,
    },
    Whole(Vector),
    Element(Vector, Expression),
    /// The first register, how many there are, and perhaps an element of each.
    List(Vector, u32, Option<Expression>),
    Immediate(Number),
    Float(f64),
    Modified(Modifier, Option<Expression>),
    /// What stands in the brackets, and whether `!` follows them.
    Memory(Vec<Operand>, bool),
    /// `=value`, and then the address of the value.
    Literal(Expression),
    /// A condition or another keyword, in lower case.
    Word(String),
}

/// `word_at` is the number of the operand that is a keyword, if one is.
pub(super) fn parse_all(
    line: &mut Cursor,
    reader: &mut Reader,
    mnemonic: &str,
    word_at: Option<usize>,
) -> Checked<Vec<Operand>> {
    let mut operands = Vec::new();
    while !line.rest.is_empty() && (operands.is_empty() || line.eat(",")) {
        let word = line
            .peek()
            .filter(|word| word.is_name() && word_at == Some(operands.len()));
        operands.push(match word {
            Some(word) => {
                line.skip(1);
                Operand::Word(word.lower())
            }
            None if line.eat("[") => memory(line, reader)?,
            None if line.eat("{") => list(line, reader)?,
            None if line.eat("=") => Operand::Literal(reader.expression(line)?),
            None if mnemonic == "fmov" && !line.peek().is_some_and(|next| next.is_name()) => {
                float(line)?
            }
            None => plain(line, reader)?,
        });
    }
    Ok(operands)
}

fn plain(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    let name = line.peek().map(|token| token.lower()).unwrap_or_default();
    let scalar = SIZES
        .iter()
        .position(|&letter| name.starts_with(letter))
        .zip(numbered(&name, SIZES));
    let mut after = *line;
    after.skip(1);
    let operand = if let Some(general) = General::named(&name) {
        Operand::Register(general)
    } else if let Some((size, number)) = scalar {
        Operand::Scalar {
            number,
            size: size as u32,
        }
    } else if let Some(vector) = Vector::named(&name) {
        index(&mut after, reader)?.map_or(Operand::Whole(vector), |index| {
            Operand::Element(vector, index)
        })
    } else if let Some(modifier) = Modifier::named(&name) {
        let has_amount = after.eat("#") || !(after.rest.is_empty() || after.sees(0, "]"));
        Operand::Modified(
            modifier,
            has_amount
                .then(|| reader.expression(&mut after))
                .transpose()?,
        )
    } else {
        return number(line, reader).map(Operand::Immediate);
    };
    *line = after;
    Ok(operand)
}

fn number(line: &mut Cursor, reader: &mut Reader) -> Checked<Number> {
    let (has_hash, mut part) = (line.eat("#"), None);
    if line.eat(":") {
        let name = line.take("`lo12` or `abs_g0`", Token::is_name)?;
        part = Some(match name.lower().trim_end_matches("_nc") {
            "lo12" => (0, 12),
            "abs_g0" => (0, 16),
            "abs_g1" => (16, 16),
            "abs_g2" => (32, 16),
            "abs_g3" => (48, 16),
            _ => {
                return Err(name.fault(format!(
                    "`:{}:` needs a linker, and a warrior has none",
                    name.text
                )));
            }
        });
        line.expect(":")?;
    }
    Ok(Number {
        value: reader.expression(line)?,
        has_hash,
        part,
    })
}

fn float(line: &mut Cursor) -> Checked<Operand> {
    line.eat("#");
    let value = joined(line.rest)
        .parse()
        .map_err(|_| line.expected("a number such as 1.5"))?;
    line.skip_rest();
    Ok(Operand::Float(value))
}

fn index(line: &mut Cursor, reader: &mut Reader) -> Checked<Option<Expression>> {
    if !line.eat("[") {
        return Ok(None);
    }
    let index = reader.expression(line)?;
    line.expect("]").map(|()| Some(index))
}

fn memory(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    let mut parts = vec![plain(line, reader)?];
    while line.eat(",") {
        parts.push(plain(line, reader)?);
    }
    line.expect("]")?;
    Ok(Operand::Memory(parts, line.eat("!")))
}

fn list(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    let next = |line: &mut Cursor| {
        let vector = line.peek().and_then(|name| Vector::named(&name.lower()));
        vector
            .ok_or_else(|| line.expected("a vector register such as `v0.16b`"))
            .inspect(|_| line.skip(1))
    };
    let (first, mut count) = (next(line)?, 1);
    while line.sees(0, ",") || line.sees(0, "-") {
        let (separator, is_range) = (line.rest[0], line.sees(0, "-"));
        line.skip(1);
        let vector = next(line)?;
        let distance = vector.number.wrapping_sub(first.number) % 32;
        if (vector.size, vector.is_full) != (first.size, first.is_full)
            || distance < count
            || (distance > count && !is_range)
        {
            return Err(separator
                .fault("a list's registers must follow each other, and have the same shape"));
        }
        count = distance + 1;
    }
    line.expect("}")?;
    Ok(Operand::List(first, count, index(line, reader)?))
}
