//! Operands as rasm2, sdcc and Intel's manual write them.

use esilwars_syntax::{Checked, Cursor, Expression, Reader, Token};

use crate::opcodes::BYTE_NAMES;

pub(super) const REGISTERS: [&str; 12] = [
    "a", "c", "ab", "dptr", "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7",
];

/// The usual names of the bits of tcon, scon, ie, ip and psw, from the lowest up.
const BIT_NAMES: [(u8, &str); 5] = [
    (0x88, "it0 ie0 it1 ie1 tr0 tf0 tr1 tf1"),
    (0x98, "ri ti rb8 tb8 ren sm2 sm1 sm0"),
    (0xa8, "ex0 et0 ex1 et1 es - - ea"),
    (0xb8, "px0 pt0 px1 pt1 ps"),
    (0xd0, "p f1 ov rs0 rs1 f0 ac cy"),
];

/// An address of some kind, or a number.
#[derive(Clone)]
pub(super) struct Number {
    pub value: Expression,
    /// The 3 of `acc.3`.
    pub bit: Option<u8>,
}

#[derive(Clone)]
pub(super) enum Operand {
    Named(&'static str),
    At(&'static str),
    Indexed(&'static str),
    Immediate(Number),
    Inverted(Number),
    Plain(Number),
}

pub(super) fn parse(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand> {
    // rasm2 also takes `[r0]` for `@r0`.
    let is_bracketed = line.eat("[");
    if is_bracketed || line.eat("@") {
        let operand = match line.eat_any(&["r0", "r1", "dptr", "a"]) {
            Some("a") => line
                .expect("+")
                .map(|()| line.eat_any(&["dptr", "pc"]).map(Operand::Indexed))?,
            pointer => pointer.map(Operand::At),
        };
        let operand =
            operand.ok_or_else(|| line.expected("`r0`, `r1`, `dptr`, `a+dptr` or `a+pc`"))?;
        return if is_bracketed {
            line.expect("]").map(|()| operand)
        } else {
            Ok(operand)
        };
    }
    match line.eat_any(&REGISTERS) {
        Some(name) => Ok(Operand::Named(name)),
        None if line.eat("#") => number(line, reader).map(Operand::Immediate),
        None if line.eat("/") => number(line, reader).map(Operand::Inverted),
        None => number(line, reader).map(Operand::Plain),
    }
}

/// The address that a name has unless the source defines it.
fn predefined(name: &str) -> Option<u8> {
    let byte = BYTE_NAMES
        .iter()
        .find(|known| known.0 == name)
        .map(|known| known.1);
    let bit = |&(first, names): &(u8, &str)| {
        Some(first + names.split(' ').position(|known| known == name)? as u8)
    };
    // sdcc calls the addresses of the first bank `ar0` to `ar7`.
    let in_bank = || {
        name.strip_prefix("ar")?
            .parse()
            .ok()
            .filter(|&address| address < 8)
    };
    byte.or_else(|| BIT_NAMES.iter().find_map(bit))
        .or_else(in_bank)
}

fn number(line: &mut Cursor, reader: &mut Reader) -> Checked<Number> {
    let (mut tokens, mut bit) = (
        line.rest[..line
            .rest
            .iter()
            .position(|token| token.is(","))
            .unwrap_or(line.rest.len())]
            .to_vec(),
        None,
    );
    if tokens.is_empty() {
        return Err(line.expected("a value"));
    }
    line.skip(tokens.len());
    // A dot is a letter of names, so `acc.3` is one word.
    if let Some(last) = tokens.last_mut().filter(|last| !reader.defines(last.text))
        && let Some((byte, digit)) = last.text.rsplit_once('.')
        && let Ok(digit) = digit.parse::<u8>()
    {
        if digit > 7 {
            return Err(last.fault("a byte's bits are numbered from 0 to 7"));
        }
        (last.text, bit) = (byte, Some(digit));
        tokens.retain(|token| !token.text.is_empty());
    }
    let address = |token: &Token| {
        predefined(&token.lower()).filter(|_| token.is_name() && !reader.defines(token.text))
    };
    if let [only] = &tokens[..]
        && let Some(address) = address(only).or(only.is("a").then_some(0xe0))
    {
        return Ok(Number {
            value: Expression::number(only.at, address.into()),
            bit,
        });
    }
    let mut inside = Cursor::new(&tokens);
    let value = reader.expression(&mut inside)?;
    inside.expect_end().map(|()| Number { value, bit })
}
