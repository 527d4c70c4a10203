//! From the bytes that editors save to plain text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a text file: UTF-8, UTF-16 or UTF-32 with a byte-order mark; without one UTF-16, UTF-8
/// or else Windows-1252, unless the bytes show another script's code page.
/// Line ends become `\n`, and a trailing Ctrl-Z is dropped.
pub fn decode(bytes: &[u8]) -> String {
    characters(bytes)
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn characters(bytes: &[u8]) -> Cow<'_, str> {
    // UTF-32 comes first: its little-endian mark starts with UTF-16's.
    if let Some(body) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        return utf32(body, u32::from_le_bytes).into();
    }
    if let Some(body) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        return utf32(body, u32::from_be_bytes).into();
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    match (unmarked_utf16(bytes), str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding.decode_without_bom_handling(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => not_utf8(bytes),
    }
}

/// UTF-8 with a few stray bytes, Windows-1252, or the code page of another script.
fn not_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let accents: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum();
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if accents >= 2 * strays {
        return bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())])
            .collect::<String>()
            .into();
    }
    // Western text has its accents among plain letters, and repeats only spaces and dashes.
    let is_foreign = |run: &[u8]| {
        run.iter().all(|&byte| byte > 0x7f && byte != 0xa0) && run[0] != run[1] && run[2] != run[3]
    };
    if !bytes.windows(4).any(is_foreign) {
        return western(bytes);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector
        .guess(None, Utf8Detection::Deny)
        .decode_without_bom_handling(bytes)
        .0
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |chunk: &[u8]| char::from_u32(unit(chunk.try_into().ok()?));
    bytes
        .chunks(4)
        .map(|chunk| character(chunk).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Text holds no zero bytes, except as the upper halves of ASCII in UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, []) = bytes.as_chunks::<2>() else {
        return None;
    };
    let zeros = |half: usize| units.iter().filter(|unit| unit[half] == 0).count();
    let dominates = |many: usize, few: usize| many > few * 4 && many * 8 >= units.len();
    if dominates(zeros(1), zeros(0)) {
        Some(UTF_16LE)
    } else if dominates(zeros(0), zeros(1)) {
        Some(UTF_16BE)
    } else {
        None
    }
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
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let mut files = vec![marked.clone().into(), WINDOWS_1252.encode(TEXT).0.to_vec()];
        for text in [TEXT, &marked] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for unit in [u32::to_le_bytes, u32::to_be_bytes] {
            files.push(marked.chars().flat_map(|c| unit(c.into())).collect());
        }
        for file in files {
            assert_eq!(decode(&file), TEXT, "{file:x?}");
        }
    }

    #[test]
    fn other_scripts_and_stray_bytes_are_told_from_windows_1252() {
        use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251};
        for (encoding, title) in [
            (WINDOWS_1251, "Кубок клуба"),
            (GBK, "俱乐部冠军杯比赛"),
            (EUC_KR, "동아리 대회 결승전"),
            (SHIFT_JIS, "クラブの大会です"),
            (WINDOWS_1252, "«Été» ———— \u{a0}\u{a0}\u{a0}\u{a0} “größer”"),
        ] {
            let text = format!("title = '{title}'\n");
            assert_eq!(decode(&encoding.encode(&text).0), text);
        }
        assert_eq!(
            decode(&["Gébô-Viç ".as_bytes(), b"Te\xeb"].concat()),
            "Gébô-Viç Teë"
        );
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
