//! Reads operands, whatever the instruction.

use esilwars_syntax::{Checked, Cursor, Dialect, Expression, Fault, Reader, Token, rasm2_differs};

pub(super) const SP: u32 = 13;
pub(super) const LR: u32 = 14;
pub(super) const PC: u32 = 15;

const MAX_OPERANDS: usize = 64;

#[rustfmt::skip]
pub(super) const REGISTERS: &[(&str, u32)] = &[
    ("r0", 0), ("r1", 1), ("r2", 2), ("r3", 3), ("r4", 4), ("r5", 5), ("r6", 6), ("r7", 7), ("r8", 8),
    ("r9", 9), ("r10", 10), ("r11", 11), ("r12", 12), ("r13", SP), ("r14", LR), ("r15", PC),
    ("sb", 9), ("sl", 10), ("fp", 11), ("ip", 12), ("sp", SP), ("lr", LR), ("pc", PC),
];

/// The names of the calling convention, which people also use for labels.
const ALIASES: [&str; 12] = [
    "a1", "a2", "a3", "a4", "v1", "v2", "v3", "v4", "v5", "v6", "v7", "v8",
];

/// Looks up a name in lower case.
pub(super) fn register(name: &str) -> Option<u32> {
    REGISTERS
        .iter()
        .find(|(each, _)| *each == name)
        .map(|&(_, number)| number)
}

fn register_in(token: Token, reader: &Reader) -> Option<u32> {
    let name = token.lower();
    let alias = ALIASES
        .iter()
        .position(|each| *each == name)
        .filter(|_| !reader.defines(token.text));
    register(&name).or(alias.map(|number| number as u32))
}

/// In the order of their encodings.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shift {
    Lsl,
    Lsr,
    Asr,
    Ror,
}

impl Shift {
    pub fn named(name: &str) -> Option<Self> {
        let names = [
            ("lsl", Self::Lsl),
            ("asl", Self::Lsl),
            ("lsr", Self::Lsr),
            ("asr", Self::Asr),
            ("ror", Self::Ror),
        ];
        names
            .into_iter()
            .find(|(each, _)| name.eq_ignore_ascii_case(each))
            .map(|(_, shift)| shift)
    }
}

#[derive(Clone)]
pub(super) struct Number {
    pub value: Expression,
    /// It starts with `-`, which tells an offset of -0 from one of 0.
    pub is_minus: bool,
}

#[derive(Clone)]
pub(super) enum Operand {
    Register(u32),
    /// `r0!`
    Updated(u32),
    /// `-r0`, as an offset.
    Subtracted(u32),
    Immediate(Number),
    /// `#:lower16:value` or `#:upper16:value`, and how far up that half is.
    Half(Expression, u32),
    /// `=value`
    Literal(Expression),
    ShiftBy(Shift, Expression),
    ShiftByRegister(Shift, u32),
    Rrx,
    /// `[base, offset…]`, and whether `!` follows.
    Memory {
        base: u32,
        offset: Vec<Operand>,
        updates: bool,
    },
    /// `{r0-r3}`, and whether `^` follows.
    List {
        mask: u32,
        is_user: bool,
    },
    /// A keyword, in lower case.
    Word(String),
}

pub(super) fn parse_all(
    line: &mut Cursor,
    reader: &mut Reader,
    takes_words: bool,
) -> Checked<Vec<Operand>> {
    let mut operands = Vec::new();
    while !line.rest.is_empty() {
        if !operands.is_empty() && !line.eat(",") && !starts_shift(line) {
            return Err(line.expected("`,` or the end of the line"));
        } else if operands.len() == MAX_OPERANDS {
            return Err(Fault::new(line.at(), "too many operands"));
        }
        operands.push(match line.peek() {
            Some(word)
                if takes_words
                    && word.is_name()
                    && register_in(word, reader).is_none()
                    && !reader.defines(word.text) =>
            {
                line.skip(1);
                Operand::Word(word.lower())
            }
            _ if line.eat("[") => memory(line, reader)?,
            _ if line.eat("{") => list(line, reader)?,
            _ if line.eat("=") => {
                line.eat("#");
                Operand::Literal(reader.expression(line)?)
            }
            _ => plain(line, reader)?,
        });
    }
    Ok(operands)
}

/// rasm2 lets a shift follow its register without a comma.
fn starts_shift(line: &Cursor) -> bool {
    matches!(line.rest, [name, next, ..] if Shift::named(name.text).is_some() && !next.is(","))
}

fn take_register(line: &mut Cursor, reader: &Reader) -> Checked<u32> {
    let Some(number) = line.peek().and_then(|token| register_in(token, reader)) else {
        let written = line
            .peek()
            .filter(Token::is_name)
            .map_or("", |token| token.text);
        return Err(line
            .expected("a register")
            .suggest(written, REGISTERS.iter().map(|&(name, _)| name)));
    };
    line.skip(1);
    Ok(number)
}

/// A register, a shift or a number.
fn plain(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    let register_at = |line: &Cursor, ahead: usize| {
        line.rest
            .get(ahead)
            .and_then(|&token| register_in(token, reader))
    };
    if let Some(number) = register_at(line, 0) {
        line.skip(1);
        return Ok(if line.eat("!") {
            Operand::Updated(number)
        } else {
            Operand::Register(number)
        });
    } else if let Some(number) =
        register_at(line, 1).filter(|_| line.sees(0, "-") || line.sees(0, "+"))
    {
        let is_minus = line.sees(0, "-");
        line.skip(2);
        return Ok(if is_minus {
            Operand::Subtracted(number)
        } else {
            Operand::Register(number)
        });
    } else if let Some(shift) = line
        .peek()
        .and_then(|name| Shift::named(name.text))
        .filter(|_| starts_shift(line))
    {
        if let Some(number) = register_at(line, 1) {
            line.skip(2);
            return Ok(Operand::ShiftByRegister(shift, number));
        }
        line.skip(1);
        line.eat("#");
        return Ok(Operand::ShiftBy(shift, reader.expression(line)?));
    } else if line.sees(0, "rrx") && !reader.defines("rrx") {
        line.skip(1);
        return Ok(Operand::Rrx);
    }
    line.eat("#");
    for (name, position) in [("lower16", 0), ("upper16", 16)] {
        if line.sees(0, ":") && line.sees(1, name) && line.sees(2, ":") {
            line.skip(3);
            return Ok(Operand::Half(reader.expression(line)?, position));
        }
    }
    let is_minus = line.sees(0, "-");
    let mut number = *line;
    // `!` is an operator too, but at the end of an operand it is not.
    if let [rest @ .., last] = line.rest
        && last.is("!")
    {
        number.rest = rest;
    }
    let before = number.rest.len();
    let value = reader.expression(&mut number)?;
    if let [open, kind, ..] = number.rest
        && open.is("(")
    {
        return Err(kind.fault(format!(
            "`({})` needs a linker, and a warrior has none",
            kind.text
        )));
    }
    line.skip(before - number.rest.len());
    Ok(Operand::Immediate(Number { value, is_minus }))
}

fn memory(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    let base = take_register(line, reader).map_err(|fault| match fault.help {
        Some(_) => fault,
        None => fault.help("ARM has no absolute addresses: put the address in a register, or load from a label with `ldr r0, label`"),
    })?;
    let mut offset = Vec::new();
    while offset.len() < 2 && (line.eat(",") || starts_shift(line)) {
        offset.push(plain(line, reader)?);
    }
    line.expect("]")
        .map_err(|fault| fault.help("an offset follows a comma, as in `[r0, #4]`"))?;
    Ok(Operand::Memory {
        base,
        offset,
        updates: line.eat("!"),
    })
}

fn list(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    let mut mask = 0;
    while mask == 0 || line.eat(",") {
        let at = line.at();
        if line.sees(0, "sb") && reader.dialect() == Dialect::Unknown {
            reader.caution(rasm2_differs(at, "it drops `sb` from a list of registers"));
        }
        let first = take_register(line, reader)?;
        let last = if line.eat("-") {
            take_register(line, reader)?
        } else {
            first
        };
        if last < first {
            return Err(Fault::new(at, "a range of registers goes upward")
                .help(format!("write `r{last}-r{first}`")));
        } else if mask >> first != 0 {
            let fault = Fault::new(
                at,
                "this list is not in ascending order, or repeats a register",
            );
            reader.warn(fault.help("each is transferred once, the lowest at the lowest address"));
        }
        mask |= (2 << last) - (1 << first);
    }
    line.expect("}")?;
    Ok(Operand::List {
        mask,
        is_user: line.eat("^"),
    })
}
