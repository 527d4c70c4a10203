//! Numbers, strings and runs of hex digits.

use super::lexer::Token;
use crate::diagnostic::{Fault, Outcome};

/// A number's value, and a warning if assemblers disagree about it.
pub(crate) fn number(token: Token) -> Outcome<(u64, Option<Fault>)> {
    let text = token.lower().replace('_', "");
    let with_prefix = |prefix, radix| Some((text.strip_prefix(prefix)?, radix));
    let with_suffix = |suffix, radix| Some((text.strip_suffix(suffix)?, radix));
    let readings = [
        with_prefix("0x", 16),
        with_suffix('h', 16),
        with_prefix("0b", 2),
        with_prefix("0o", 8),
        with_suffix('b', 2),
        with_suffix('o', 8),
        with_suffix('q', 8),
        with_suffix('d', 10),
        with_prefix("0", 8),
        with_prefix("", 10),
    ];
    let (digits, radix) = readings
        .into_iter()
        .flatten()
        .find(|&(digits, radix)| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)))
        .ok_or_else(|| {
            let fault = token.fault(format!("`{}` is not a whole number", token.text));
            fault.help("numbers are written 255, 0xff, 0FFh, 0b11111111 or 0o377")
        })?;
    let value = u64::from_str_radix(digits, radix)
        .map_err(|_| token.fault("this number does not fit in 64 bits"))?;
    let decimal = text.parse::<u64>().ok().filter(|&decimal| decimal != value);
    let warning = decimal.map(|decimal| {
        let fault = token.fault(format!("a leading zero makes this octal, so it is {value}"));
        fault.help(format!(
            "write {decimal} for decimal, or 0o{value:o} for octal"
        ))
    });
    Ok((value, warning))
}

/// The UTF-8 bytes between a token's quotes, with C's escapes.
pub(super) fn string(token: Token) -> Outcome<Vec<u8>> {
    let mut rest = &token.text.as_bytes()[1..token.text.len() - 1];
    let mut bytes = Vec::new();
    while let Some(&byte) = rest.split_off_first() {
        let (b'\\', Some(&escape)) = (byte, rest.first()) else {
            bytes.push(byte);
            continue;
        };
        let (value, length) = match escape {
            b'n' => Some((b'\n', 1)),
            b'r' => Some((b'\r', 1)),
            b't' => Some((b'\t', 1)),
            b'e' => Some((0x1b, 1)),
            b'\\' | b'\'' | b'"' | b'`' => Some((escape, 1)),
            b'x' | b'X' => {
                leading_digits(&rest[1..], 16, 2).map(|(value, length)| (value, length + 1))
            }
            _ => leading_digits(rest, 8, 3),
        }
        .ok_or_else(|| token.fault(r"unknown escape in this string: write a backslash as `\\`"))?;
        bytes.push(value);
        rest = &rest[length..];
    }
    Ok(bytes)
}

fn leading_digits(text: &[u8], radix: u32, most: usize) -> Option<(u8, usize)> {
    let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
    let length = text.iter().take(most).take_while(is_digit).count();
    let digits = str::from_utf8(&text[..length]).ok()?;
    Some((u8::from_str_radix(digits, radix).ok()?, length))
}

/// Pairs of hex digits as bytes, in the order written.
pub(super) fn hex_bytes(token: Token) -> Outcome<Vec<u8>> {
    let text = token.lower();
    let digits = text
        .trim_matches(['"', '\''])
        .replace("0x", "")
        .replace(' ', "");
    let byte = |pair| leading_digits(pair, 16, 2).filter(|&(_, length)| length == 2);
    digits
        .as_bytes()
        .chunks(2)
        .map(|pair| Some(byte(pair)?.0))
        .collect::<Option<Vec<u8>>>()
        .filter(|bytes| !bytes.is_empty())
        .ok_or_else(|| token.fault("`.hex` takes pairs of hex digits, such as `90c3`"))
}
