//! Operands as they are written.

use esilwars_syntax::{Checked, Cursor, Expression, Reader, Token};

use crate::profile::GENERAL;

/// A number of type `N`, which is first an expression and then its value.
#[derive(Clone, Copy)]
pub(super) enum Operand<N> {
    Register(u32),
    Number(N),
    /// An offset from a base register.
    Memory(N, u32),
}

/// An expression, perhaps within `%lo` or the like, which takes the 16 bits from this one up.
pub(super) type Written = (Expression, Option<u32>);

/// The `$` is optional before a name.
pub(super) fn register(text: &str) -> Option<u32> {
    let name = text.strip_prefix('$').unwrap_or(text);
    let by_number = || {
        name.parse()
            .ok()
            .filter(|&number| number < 32 && name != text)
    };
    match name {
        "s8" => Some(30),
        // The 64-bit conventions' names for t0 to t3.
        "a4" | "a5" | "a6" | "a7" if name != text => Some(u32::from(name.as_bytes()[1] - b'0') + 4),
        _ => GENERAL
            .iter()
            .position(|&known| known == name)
            .map(|number| number as u32)
            .or_else(by_number),
    }
}

pub(super) fn parse_all(line: &mut Cursor, reader: &mut Reader) -> Checked<Vec<Operand<Written>>> {
    let mut operands = Vec::new();
    while !line.rest.is_empty() && (operands.is_empty() || line.eat(",")) {
        operands.push(parse(line, reader)?);
    }
    Ok(operands)
}

fn register_at(line: &Cursor, ahead: usize) -> Option<u32> {
    register(&line.rest.get(ahead)?.lower())
}

fn parse(line: &mut Cursor, reader: &mut Reader) -> Checked<Operand<Written>> {
    if let Some(number) = register_at(line, 0) {
        line.skip(1);
        return Ok(Operand::Register(number));
    }
    let number = match line.sees(0, "(") && register_at(line, 1).is_some() {
        true => (Expression::number(line.at(), 0), None),
        false => number(line, reader)?,
    };
    if !line.eat("(") {
        return Ok(Operand::Number(number));
    }
    let base = register_at(line, 0).ok_or_else(|| line.expected("a base register"))?;
    line.skip(1);
    line.expect(")").map(|()| Operand::Memory(number, base))
}

fn number(line: &mut Cursor, reader: &mut Reader) -> Checked<Written> {
    if !line.eat("%") {
        return Ok((reader.expression(line)?, None));
    }
    let name = line.take("`hi` or `lo`", Token::is_name)?;
    let Some(index) = ["lo", "hi", "higher", "highest"]
        .iter()
        .position(|part| name.is(part))
    else {
        return Err(name.fault(format!(
            "`%{}` needs a linker, and a warrior has none",
            name.text
        )));
    };
    line.expect("(")?;
    let value = reader.expression(line)?;
    line.expect(")").map(|()| (value, Some(16 * index as u32)))
}
