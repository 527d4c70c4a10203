//! The words of an instruction's text, which is all that is known of its operands.

use std::ops::Range;

/// Where each name and number stands.
pub(crate) fn words(text: &str) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    let is_inside = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    for (at, _) in text.match_indices(is_inside) {
        match found.last_mut() {
            Some(word) if word.end == at => word.end += 1,
            _ => found.push(at..at + 1),
        }
    }
    found
}

pub(crate) fn has(text: &str, name: &str) -> bool {
    words(text).into_iter().any(|word| text[word] == *name)
}

/// The value of a word in decimal, or in hex as `0xff` or `0ffh`, or in binary as `0b11`.
pub(crate) fn number(word: &str) -> Option<u64> {
    word.starts_with(|c: char| c.is_ascii_digit())
        .then_some(())?;
    let word = word.to_ascii_lowercase().replace('_', "");
    let marked = [
        (word.strip_prefix("0x"), 16),
        (word.strip_suffix('h'), 16),
        (word.strip_prefix("0b"), 2),
        (Some(&word), 10),
    ];
    let (digits, radix) = marked
        .into_iter()
        .find_map(|(digits, radix)| Some((digits?, radix)))?;
    u64::from_str_radix(digits, radix).ok()
}

/// Where each number stands, and its value.
pub(crate) fn numbers(text: &str) -> Vec<(Range<usize>, u64)> {
    let valued = |word: Range<usize>| Some((word.clone(), number(&text[word])?));
    words(text).into_iter().filter_map(valued).collect()
}

pub(crate) fn replaced(text: &str, word: Range<usize>, new: impl std::fmt::Display) -> String {
    format!("{}{new}{}", &text[..word.start], &text[word.end..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn registers_and_names_are_no_numbers() {
        let found = numbers("ldr.w r10, [ah + 0x1c], #-12, 0FFh, v0.16b");
        let values = Vec::from_iter(found.iter().map(|number| number.1));
        assert_eq!(values, [0x1c, 12, 255]);
    }
}
