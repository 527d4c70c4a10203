//! Operands as rasm2, sdcc, Keil and Intel's manual write them.

use esilwars_syntax::{Checked, Cursor, Expression, Fault, Reader, Token};

use crate::opcodes::{BYTE_NAMES, byte_of_bit};

pub(super) const REGISTERS: [&str; 12] = [
    "a", "c", "ab", "dptr", "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7",
];

/// The registers that the 8052 adds.
const LATER_NAMES: [(&str, u8); 6] = [
    ("t2con", 0xc8),
    ("t2mod", 0xc9),
    ("rcap2l", 0xca),
    ("rcap2h", 0xcb),
    ("tl2", 0xcc),
    ("th2", 0xcd),
];

/// The usual names of the bits of tcon, p1, scon, ie, p3, ip, t2con and psw, from the lowest up.
const BIT_NAMES: [(u8, &str); 9] = [
    (0x88, "it0 ie0 it1 ie1 tr0 tf0 tr1 tf1"),
    (0x90, "t2 t2ex"),
    (0x98, "ri ti rb8 tb8 ren sm2 sm1 sm0"),
    (0xa8, "ex0 et0 ex1 et1 es et2 - ea"),
    (0xb0, "rxd txd int0 int1 t0 t1 wr rd"),
    (0xb8, "px0 pt0 px1 pt1 ps pt2"),
    (0xc8, "cp_rl2 c_t2 tr2 exen2 tclk rclk exf2 tf2"),
    (0xc8, "cprl2 ct2"),
    (0xd0, "p f1 ov rs0 rs1 f0 ac cy"),
];

/// An address of some kind, or a number.
#[derive(Clone)]
pub(super) struct Number {
    pub value: Expression,
    /// It is written as a bit of a byte, such as `acc.3`.
    pub is_bit: bool,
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

/// `bank` is that of `ar0` to `ar7`.
pub(super) fn parse(line: &mut Cursor, reader: &mut Reader, bank: u8) -> Checked<Operand> {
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
        None if line.eat("#") => number(line, reader, bank).map(Operand::Immediate),
        None if line.eat("/") => number(line, reader, bank).map(Operand::Inverted),
        None => number(line, reader, bank).map(Operand::Plain),
    }
}

/// The address that a name has unless the source defines it.
pub(super) fn predefined(name: &str) -> Option<u8> {
    let byte = BYTE_NAMES
        .iter()
        .chain(&LATER_NAMES)
        .find(|known| known.0 == name)
        .map(|known| known.1);
    let bit = |&(first, names): &(u8, &str)| {
        Some(first + names.split(' ').position(|known| known == name)? as u8)
    };
    byte.or_else(|| BIT_NAMES.iter().find_map(bit))
        .or_else(|| in_bank(name))
}

/// The number in `ar0` to `ar7`, which are the addresses of the registers.
fn in_bank(name: &str) -> Option<u8> {
    name.strip_prefix("ar")?
        .parse()
        .ok()
        .filter(|&number| number < 8)
}

fn bit_address(byte: i64, bit: i64) -> Result<i64, &'static str> {
    let first = (0..=255)
        .step_by(8)
        .find(|&first| i64::from(byte_of_bit(first)) == byte);
    let refusal = "the bits of this byte have no addresses: those of 0x20 to 0x2f have, and those of 0x80, 0x88 and so on";
    first.map(|first| i64::from(first) + bit).ok_or(refusal)
}

pub(super) fn number(line: &mut Cursor, reader: &mut Reader, bank: u8) -> Checked<Number> {
    let length = line
        .rest
        .iter()
        .position(|token| token.is(","))
        .unwrap_or(line.rest.len());
    let (mut tokens, mut bit) = (line.rest[..length].to_vec(), None);
    if tokens.is_empty() {
        return Err(line.expected("a value"));
    }
    line.skip(length);
    // A dot is a letter of names, so `acc.3` is one word.
    if let Some(last) = tokens.last_mut().filter(|last| !reader.defines(last.text))
        && let Some((byte, digit)) = last.text.rsplit_once('.')
        && let Ok(digit) = digit.parse::<u8>()
    {
        if digit > 7 {
            return Err(last.fault("a byte's bits are numbered from 0 to 7"));
        }
        (last.text, bit) = (byte, Some(Expression::number(last.at, digit.into())));
        let at = last.at;
        tokens.retain(|token| !token.text.is_empty());
        if tokens.is_empty() {
            return Err(Fault::new(
                at,
                "expected a byte before the number of its bit",
            ));
        }
    }
    let address = |name: &Token| match in_bank(&name.lower()) {
        Some(number) if !reader.defines(name.text) => Some(8 * bank + number),
        _ => name.is("a").then_some(0xe0),
    };
    let value = if let [only] = &tokens[..]
        && let Some(address) = address(only)
    {
        Expression::number(only.at, address.into())
    } else {
        let mut inside = Cursor::new(&tokens);
        let value = reader.expression(&mut inside)?;
        inside.expect_end().map(|()| value)?
    };
    Ok(Number {
        is_bit: bit.is_some(),
        value: bit
            .iter()
            .fold(value, |byte, bit| byte.through(bit_address, bit)),
    })
}
