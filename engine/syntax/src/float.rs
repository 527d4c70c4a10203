//! Floating-point literals.

use rustc_apfloat::ieee::{Double, Half, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, Round, Status};

use crate::{Checked, Cursor, Kind, Token};

const MAX_LITERAL_BYTES: usize = 128;

/// Whether the line goes on with a number, perhaps signed, that has a point or an exponent.
pub(crate) fn is_next(mut line: Cursor) -> bool {
    let _ = line.eat("-") || line.eat("+");
    line.peek().filter(Token::is_number).is_some_and(|token| {
        let text = token.lower();
        let has_exponent = match text.starts_with("0x") {
            true => text.contains('p'),
            false => text.split_once('e').is_some_and(|(whole, exponent)| {
                whole.parse::<u64>().is_ok() && exponent.parse::<i32>().is_ok()
            }),
        };
        text.contains('.') || has_exponent
    })
}

/// Reads a float, and gives its bits in the IEEE format of `size` bytes.
pub(crate) fn read(line: &mut Cursor, size: usize) -> Checked<i128> {
    let sign = if line.eat("-") { "-" } else { "" };
    line.eat("+");
    let token = line.take("a number", |token| {
        token.kind == Kind::Word && token.text.len() <= MAX_LITERAL_BYTES
    })?;
    let mut text = token.lower().replace('_', "");
    if text.starts_with("0x") && text.contains('.') && !text.contains('p') {
        text += "p0";
    }
    // GNU may name the format first, as in `0f1.5`.
    let digits = ["0f", "0d"]
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix));
    let text = format!("{sign}{}", digits.unwrap_or(&text));
    let bits = match size {
        2 => bits::<Half>(&text),
        4 => bits::<Single>(&text),
        8 => bits::<Double>(&text),
        10 => bits::<X87DoubleExtended>(&text),
        16 => bits::<Quad>(&text),
        _ => return Err(token.fault("a float takes 2, 4, 8, 10 or 16 bytes")),
    };
    bits.ok_or_else(|| {
        token.fault(format!(
            "`{}` is not a float that fits in {} bits",
            token.text,
            8 * size
        ))
    })
}

fn bits<F: Float>(text: &str) -> Option<i128> {
    let read = F::from_str_r(text, Round::NearestTiesToEven).ok()?;
    (!read.status.contains(Status::OVERFLOW)).then(|| read.value.to_bits() as i128)
}
