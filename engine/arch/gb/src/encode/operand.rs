//! Operands as rasm2, RGBDS and sdcc write them.

use esilwars_syntax::{Checked, Cursor, Expression, Reader};

use crate::opcodes::HIGH_PAGE;

pub(super) const REGISTERS: [&str; 12] = [
    "a", "b", "c", "d", "e", "h", "l", "af", "bc", "de", "hl", "sp",
];

#[derive(Clone)]
pub(super) enum Operand {
    /// A register or a condition.
    Name(&'static str),
    /// A register in brackets.
    At(&'static str),
    /// `[hl+]` or `[hl-]`, by the mnemonic that means the same.
    Stepping(&'static str),
    NearStack(Expression),
    Number(Expression),
    Memory(Expression),
    /// An expression in parentheses: memory if the instruction can take that.
    Enclosed(Expression),
}

pub(super) fn parse(
    line: &mut Cursor,
    reader: &mut Reader,
    may_be_condition: bool,
) -> Checked<Operand> {
    let is_condition = may_be_condition
        && (line.sees(1, ",") || line.peek().is_some_and(|word| !reader.defines(word.text)));
    if is_condition && let Some(condition) = line.eat_any(&["nz", "z", "nc"]) {
        return Ok(Operand::Name(condition));
    }
    match line.eat_any(&REGISTERS) {
        Some("sp") if line.sees(0, "+") || line.sees(0, "-") => {
            return reader.expression(line).map(Operand::NearStack);
        }
        Some(name) => return Ok(Operand::Name(name)),
        None if line.eat("#") => return reader.expression(line).map(Operand::Number),
        None => {}
    }
    if line.eat("[") {
        let inside = inside(line, reader, "]")?;
        return line.expect("]").map(|()| inside);
    } else if line.is_enclosed() && line.eat("(") {
        let inside = match inside(line, reader, ")")? {
            Operand::Memory(address) => Operand::Enclosed(address),
            other => other,
        };
        return line.expect(")").map(|()| inside);
    }
    let number = reader.expression(line)?;
    if line.sees(0, "(") && line.sees(1, "sp") && line.sees(2, ")") {
        line.skip(3);
        return Ok(Operand::NearStack(number));
    }
    Ok(Operand::Number(number))
}

/// What stands before the bracket `close`.
fn inside(line: &mut Cursor, reader: &mut Reader, close: &str) -> Checked<Operand> {
    for (word, sign, mnemonic) in [("hli", "+", "ldi"), ("hld", "-", "ldd")] {
        if line.sees(0, "hl") && line.sees(1, sign) && line.sees(2, close) {
            line.skip(2);
            return Ok(Operand::Stepping(mnemonic));
        } else if line.eat(word) {
            return Ok(Operand::Stepping(mnemonic));
        }
    }
    if let Some(name) = line.eat_any(&REGISTERS) {
        return Ok(Operand::At(name));
    }
    if line.sees(1, "+") && line.sees(2, "c") {
        let base = line.rest[0];
        if reader.constant(&mut Cursor::new(&[base]))? != HIGH_PAGE.into() {
            return Err(base.fault("`c` can only be added to 0xff00"));
        }
        line.skip(3);
        return Ok(Operand::At("c"));
    }
    line.eat("#");
    reader.expression(line).map(Operand::Memory)
}
