//! Keeps users' text from driving a terminal.

use std::borrow::Cow;

/// The text on one line, with control, escape and direction-changing characters written out as
/// `\n` or `\u{1b}`. A tab becomes a space.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape(text, is_unsafe)
}

/// Like [`printable`], but keeps newlines.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    escape(text, |c| c != '\n' && is_unsafe(c))
}

/// JSON text that is safe for a terminal and still has the same value: what [`printable`] would
/// write out becomes a `\u` escape.
pub fn printable_json(json: &str) -> Cow<'_, str> {
    // Below a space, JSON has escaped all but its own layout.
    let needs_escape = |c: char| c > ' ' && is_unsafe(c);
    if !json.contains(needs_escape) {
        return json.into();
    }
    let mut shown = String::with_capacity(json.len());
    for c in json.chars() {
        match needs_escape(c) {
            true => shown += &format!("\\u{:04x}", u32::from(c)),
            false => shown.push(c),
        }
    }
    shown.into()
}

fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, needs_escape: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(needs_escape) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => shown.push(' '),
            _ if needs_escape(c) => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_become_visible_and_scripts_stay() {
        let text = "\x1b[2J\u{9b}\u{202e}현수\t\n";
        assert_eq!(printable(text), r"\u{1b}[2J\u{9b}\u{202e}현수 \n");
        assert_eq!(printable_lines("a\r\nb"), "a\\r\nb");
        assert_eq!(
            printable_json("[\n\"\x7f\u{9b}\u{202e}é\"]"),
            "[\n\"\\u007f\\u009b\\u202eé\"]"
        );
    }
}
