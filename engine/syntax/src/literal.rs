//! Whole numbers, strings and runs of hex digits.

use crate::{Checked, Dialect, Fault, Token};

/// A number's value, and a warning if the dialect is unknown and assemblers disagree about it.
/// `rules` is the dialect that expressions follow.
pub(crate) fn number(
    token: Token,
    dialect: Dialect,
    rules: Dialect,
) -> Checked<(u64, Option<Fault>)> {
    let text = token.lower().replace('_', "");
    let with_prefix = |prefix, radix| Some((text.strip_prefix(prefix)?, radix));
    let with_suffix = |suffix, radix| Some((text.strip_suffix(suffix)?, radix));
    let prefixed = [
        ("0b", 2),
        ("0y", 2),
        ("0o", 8),
        ("0q", 8),
        ("0d", 10),
        ("0t", 10),
        ("0h", 16),
    ];
    let suffixed = [
        ('b', 2),
        ('y', 2),
        ('o', 8),
        ('q', 8),
        ('d', 10),
        ('t', 10),
        ('x', 16),
    ];
    let (digits, radix) = [
        with_prefix("0x", 16),
        with_prefix("$", 16),
        with_suffix('h', 16),
    ]
    .into_iter()
    .chain(prefixed.map(|(prefix, radix)| with_prefix(prefix, radix)))
    .chain(suffixed.map(|(suffix, radix)| with_suffix(suffix, radix).filter(|_| text != "0x")))
    .chain([
        with_prefix("0", 8).filter(|_| matches!(rules, Dialect::Gnu | Dialect::Unknown)),
        with_prefix("", 10),
    ])
    .flatten()
    .find(|&(digits, radix)| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)))
    .ok_or_else(|| {
        let fault = token.fault(format!("`{}` is not a whole number", token.text));
        fault.help("numbers are written 255, 0xff, 0FFh, 0b11111111 or 0o377")
    })?;
    let value = u64::from_str_radix(digits, radix)
        .map_err(|_| token.fault("this number does not fit in 64 bits"))?;
    let octal = text
        .strip_prefix('0')
        .and_then(|digits| u64::from_str_radix(digits, 8).ok());
    let readings = text
        .parse::<u64>()
        .ok()
        .zip(octal)
        .filter(|(decimal, octal)| decimal != octal);
    let warning = readings
        .filter(|_| dialect == Dialect::Unknown)
        .map(|(decimal, octal)| {
            let fault = token.fault(match value == octal {
                true => format!("a leading zero makes this octal, so it is {value}"),
                false => format!(
                    "this is taken as decimal; rasm2 would take it as octal, which is {octal}"
                ),
            });
            fault.help(format!(
                "write {decimal} for decimal, or 0o{octal:o} for octal"
            ))
        });
    Ok((value, warning))
}

/// The text between a token's quotes.
pub(crate) fn unquoted<'a>(token: Token<'a>) -> &'a str {
    let (quote, inside) = token.text.split_at(1);
    match inside {
        // GNU's `'\'` has no closing quote.
        "'" if token.has_escapes => "",
        _ => inside.strip_suffix(quote).unwrap_or(inside),
    }
}

/// The UTF-8 bytes between a token's quotes, with C's escapes if it has them.
pub(crate) fn string(token: Token, dialect: Dialect) -> Checked<Vec<u8>> {
    if token.text == r"'\'" && token.has_escapes && dialect == Dialect::Gnu {
        return Ok(vec![b'\'']);
    }
    let is_nasm = token.text.starts_with('`');
    let mut rest = unquoted(token).as_bytes();
    let mut bytes = Vec::new();
    while let Some(&byte) = rest.split_off_first() {
        let (b'\\', Some(&escape), true) = (byte, rest.first(), token.has_escapes) else {
            bytes.push(byte);
            // Only a doubled quote can stand within single quotes.
            if byte == b'\'' && token.text.starts_with('\'') && rest.first() == Some(&byte) {
                rest = &rest[1..];
            }
            continue;
        };
        let unknown = || token.fault(r"unknown escape in this string: write a backslash as `\\`");
        let after_letter =
            |most| leading_digits(&rest[1..], 16, most).map(|(value, length)| (value, length + 1));
        let (value, length) = match escape {
            b'a' if dialect != Dialect::Gnu => Some((7, 1)),
            b'e' if dialect != Dialect::Gnu => Some((0x1b, 1)),
            b'b' => Some((8, 1)),
            b't' => Some((9, 1)),
            b'n' => Some((10, 1)),
            b'v' => Some((11, 1)),
            b'f' => Some((12, 1)),
            b'r' => Some((13, 1)),
            b'\\' | b'\'' | b'"' | b'`' | b'?' | b'{' | b'}' => Some((escape.into(), 1)),
            // GNU takes every hex digit that follows, and keeps the low byte.
            b'x' | b'X' => after_letter(if dialect == Dialect::Gnu && !is_nasm {
                usize::MAX
            } else {
                2
            }),
            b'u' | b'U' if is_nasm => {
                let (code, length) =
                    after_letter(if escape == b'u' { 4 } else { 8 }).ok_or_else(unknown)?;
                bytes.extend(
                    char::from_u32(code)
                        .ok_or_else(unknown)?
                        .to_string()
                        .bytes(),
                );
                rest = &rest[length..];
                continue;
            }
            _ => leading_digits(rest, 8, 3).filter(|&(value, _)| value < 256),
        }
        .ok_or_else(unknown)?;
        bytes.push(value as u8);
        rest = &rest[length..];
    }
    Ok(bytes)
}

/// The low 32 bits of the number that a text starts with, and how many digits it has.
fn leading_digits(text: &[u8], radix: u32, most: usize) -> Option<(u32, usize)> {
    let digits = text
        .iter()
        .take(most)
        .map_while(|&byte| char::from(byte).to_digit(radix));
    let read = digits.fold((0u32, 0), |(value, length), digit| {
        (value.wrapping_mul(radix).wrapping_add(digit), length + 1)
    });
    Some(read).filter(|&(_, length)| length > 0)
}

/// Pairs of hex digits as bytes, in the order written.
pub(crate) fn hex_bytes(token: Token) -> Checked<Vec<u8>> {
    let text = token.lower();
    let digits = text
        .trim_matches(['"', '\''])
        .replace("0x", "")
        .replace(' ', "");
    let byte = |pair| leading_digits(pair, 16, 2).filter(|&(_, length)| length == 2);
    digits
        .as_bytes()
        .chunks(2)
        .map(|pair| Some(byte(pair)?.0 as u8))
        .collect::<Option<Vec<u8>>>()
        .filter(|bytes| !bytes.is_empty())
        .ok_or_else(|| token.fault("`.hex` takes pairs of hex digits, such as `90c3`"))
}
