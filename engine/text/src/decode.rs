//! From the bytes that editors save to plain text.

use std::borrow::Cow;

use encoding_rs::UTF_8;

/// What [`decode`] gives for bytes that it cannot read.
pub const UNDECODABLE: char = char::REPLACEMENT_CHARACTER;
/// The cause to give where [`UNDECODABLE`] would change a result.
pub const NOT_UTF8: &str = "this text is not UTF-8; save the file as UTF-8";

/// Decodes a text file as its byte-order mark says, or else as UTF-8. Line ends become `\n`, and
/// a trailing Ctrl-Z is dropped.
pub fn decode(bytes: &[u8]) -> String {
    (UTF_8.decode(bytes).0)
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Turns non-breaking, zero-width and other exotic spaces into plain ones, except inside quoted
/// strings. Each becomes one space, so lines and columns stay as they were.
pub fn plain_spaces(text: &str) -> Cow<'_, str> {
    if !text.contains(is_exotic_space) {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    let mut quote = None;
    let mut escaped = false;
    for c in text.chars() {
        match (quote, c) {
            // An apostrophe in a comment must not hide the following lines.
            (_, '\n') => quote = None,
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if open == c && !escaped => quote = None,
            _ => {}
        }
        escaped = quote == Some('"') && c == '\\' && !escaped;
        let replace = quote.is_none() && is_exotic_space(c);
        plain.push(if replace { ' ' } else { c });
    }
    plain.into()
}

fn is_exotic_space(c: char) -> bool {
    (c.is_whitespace() && !matches!(c, ' ' | '\t' | '\n' | '\r'))
        || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "nop ; café €\nret\n";

    #[test]
    fn a_byte_order_mark_chooses_the_encoding_and_nothing_is_guessed() {
        let marked = format!("\u{feff}{TEXT}");
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let file = Vec::from_iter(marked.encode_utf16().flat_map(unit));
            assert_eq!(decode(&file), TEXT);
        }
        assert_eq!(
            [&marked, TEXT].map(|text| decode(text.as_bytes())),
            [TEXT; 2]
        );
        assert_eq!(decode(b"caf\xe9 \xcc\xcd"), "caf\u{fffd} \u{fffd}\u{fffd}");
    }

    #[test]
    fn line_ends_are_unified() {
        assert_eq!(decode(b"a\r\nb\rc\n\x1a"), "a\nb\nc\n");
        assert_eq!(decode(b""), "");
    }

    #[test]
    fn exotic_spaces_survive_only_in_strings() {
        assert_eq!(
            plain_spaces("a\u{a0}=\u{2003}\"x\\\"\u{a0}y\"\u{a0}# it's\n\u{200b}b"),
            "a = \"x\\\"\u{a0}y\" # it's\n b"
        );
    }
}
