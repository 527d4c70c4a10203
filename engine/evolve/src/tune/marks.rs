//! The numbers that a source marks for tuning, as in `STEP equ 44 ; tune 4..1020 by 4`.

use std::ops::Range;

use esilwars_battle::Arch;
use esilwars_syntax::Token;
use esilwars_text::Diagnostic;

use crate::code::words;

const EXAMPLE: &str = "write it as in `STEP equ 44 ; tune 4..1020 by 4`";
/// More would make the search's memory of what it has tried too large.
const MOST_MARKS: usize = 64;

/// A marked number, and the values that it may take.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub line: usize,
    /// The line without its comment.
    pub code: String,
    /// Where the number stands in the source.
    pub span: Range<usize>,
    pub original: i128,
    spelling: String,
    low: i128,
    step: i128,
    pub count: u64,
}

impl Mark {
    pub fn value(&self, index: u64) -> i128 {
        self.low + self.step * i128::from(index)
    }

    /// The index of the value nearest to the source's own.
    pub fn start(&self) -> u64 {
        self.nearest(self.original)
    }

    pub fn nearest(&self, value: i128) -> u64 {
        let steps = (value - self.low + self.step / 2) / self.step;
        steps.clamp(0, i128::from(self.count) - 1) as u64
    }

    /// In the manner of the source's own number.
    pub fn spell(&self, value: i128) -> String {
        let (sign, size) = (if value < 0 { "-" } else { "" }, value.unsigned_abs());
        let old = self.spelling.trim_start_matches('-').to_ascii_lowercase();
        match old {
            _ if value == self.original => self.spelling.clone(),
            old if old.starts_with("0x") => format!("{sign}{size:#x}"),
            old if old.starts_with('$') => format!("{sign}${size:x}"),
            old if old.ends_with('h') => format!("{sign}0{size:x}h"),
            old if old.starts_with("0b") => format!("{sign}{size:#b}"),
            _ => value.to_string(),
        }
    }
}

/// The marks of a source that assembles. It is an error if there is none.
pub(super) fn find(arch: Arch, file: &str, text: &str) -> Result<Vec<Mark>, Box<Diagnostic>> {
    let conventions = arch.set().target(true).conventions;
    let statements = esilwars_syntax::statements(text, conventions).unwrap_or_default();
    let mut tokens = &statements.0.concat()[..];
    let (mut marks, mut start) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let own;
        (own, tokens) =
            tokens.split_at(tokens.partition_point(|token| token.at < start + line.len()));
        let code_end = own
            .last()
            .map_or(start, |token| token.end)
            .min(start + line.len());
        if let Some(at) = range_in(&text[code_end..start + line.len()]).map(|at| code_end + at) {
            let fault =
                |cause: &str| Diagnostic::at_offset(file, text, at, cause).with_help(EXAMPLE);
            if marks.len() == MOST_MARKS {
                return Err(Diagnostic::at_offset(
                    file,
                    text,
                    at,
                    format!("at most {MOST_MARKS} numbers can be tuned"),
                )
                .into());
            }
            let (low, high, step) = read_range(&text[at..start + line.len()]).map_err(fault)?;
            let count = u64::try_from((high - low) / step + 1)
                .map_err(|_| fault("the range is too large"))?;
            let numbers = numbers_in(own, low < 0, conventions.dollar_is_hex);
            let (span, original) = choose(numbers, low..high + 1).map_err(fault)?;
            marks.push(Mark {
                line: number,
                code: Vec::from_iter(text[start..code_end].split_whitespace()).join(" "),
                spelling: text[span.clone()].into(),
                span,
                original,
                low,
                step,
                count,
            });
        }
        start += line.len();
    }
    if marks.is_empty() {
        let cause = "no number is marked for tuning";
        return Err(Diagnostic::of_file(file, cause).with_help(EXAMPLE).into());
    }
    Ok(marks)
}

pub(super) fn is_marked(line: &str) -> bool {
    range_in(line).is_some()
}

/// Where the range starts, if a number follows the word `tune`.
fn range_in(comment: &str) -> Option<usize> {
    let mut tunes = words::words(comment).into_iter();
    tunes.find_map(|word| {
        let rest = comment[word.end..].trim_start_matches(|c: char| c == ':' || c.is_whitespace());
        let has_number = rest
            .trim_start_matches('-')
            .starts_with(|c: char| c.is_ascii_digit());
        (has_number && comment[word].eq_ignore_ascii_case("tune"))
            .then(|| comment.len() - rest.len())
    })
}

/// `LOW..HIGH` or `LOW..HIGH by STEP`, and then any other words.
fn read_range(text: &str) -> Result<(i128, i128, i128), &'static str> {
    fn signed(text: &str) -> Option<(i128, &str)> {
        let text = text.trim_start();
        let digits = text.strip_prefix('-').unwrap_or(text);
        let end = digits.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let (word, rest) = digits.split_at(end.unwrap_or(digits.len()));
        let sign = if digits.len() < text.len() { -1 } else { 1 };
        Some((sign * i128::from(words::number(word)?), rest.trim_start()))
    }
    let ends = || {
        let (low, rest) = signed(text)?;
        let rest = ["..=", "...", "..", "…"]
            .iter()
            .find_map(|dots| rest.strip_prefix(dots))?;
        Some((low, signed(rest)?))
    };
    let (low, (high, rest)) = ends().ok_or("this is no range")?;
    let rest = rest.trim_start_matches([',', ' ']).to_ascii_lowercase();
    let step = match rest.split(|c: char| !c.is_alphabetic()).next() {
        Some(word @ ("by" | "step")) => {
            signed(&rest[word.len()..])
                .ok_or("a number must follow `by`")?
                .0
        }
        _ => 1,
    };
    match (low <= high, step > 0) {
        (false, _) => Err("the range ends below its start"),
        (_, false) => Err("the step must be at least 1"),
        _ => Ok((low, high, step)),
    }
}

/// A minus sign counts as part of a number only if the range has negative values.
fn numbers_in(tokens: &[Token], is_signed: bool, dollar_is_hex: bool) -> Vec<(Range<usize>, i128)> {
    let valued = |(index, token): (usize, &Token)| {
        let hex = token.text.strip_prefix('$').filter(|_| dollar_is_hex);
        let value = hex.map_or(words::number(token.text), |hex| {
            u64::from_str_radix(hex, 16).ok()
        });
        let value = i128::from(value?);
        Some(match &tokens[..index] {
            [.., before, minus]
                if is_signed
                    && minus.is("-")
                    && !token.is_spaced
                    && (minus.is_spaced || "#,([=".contains(before.text)) =>
            {
                (minus.at..token.end, -value)
            }
            _ => (token.at..token.end, value),
        })
    };
    tokens.iter().enumerate().filter_map(valued).collect()
}

fn choose(
    mut numbers: Vec<(Range<usize>, i128)>,
    range: Range<i128>,
) -> Result<(Range<usize>, i128), &'static str> {
    match numbers.len() {
        0 => return Err("this line has no number to tune"),
        1 => {}
        _ => numbers.retain(|number| range.contains(&number.1)),
    }
    let only = numbers.pop().filter(|_| numbers.is_empty());
    only.ok_or("this line has several numbers; give the one to tune a line of its own")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(tag: &str, line: &str) -> Result<(i128, i128, u64, String), String> {
        let marks = find(
            tag.parse().unwrap(),
            "w",
            &format!("nop ; tune me\n{line}\nnop"),
        );
        let mark = &marks.map_err(|error| error.cause)?[0];
        let last = mark.value(mark.count - 1);
        Ok((mark.original, mark.value(0), mark.count, mark.spell(last)))
    }

    #[test]
    fn marks_are_read_as_people_write_them() {
        for (tag, line, original, low, count, last) in [
            (
                "x86-32",
                "STEP equ 44 ; tune 4..1020 by 4",
                44,
                4,
                255,
                "1020",
            ),
            (
                "x86-32",
                ".equ S, 0x2c # stride, Tune: 1 .. 0x10",
                44,
                1,
                16,
                "0x10",
            ),
            (
                "x86-32",
                "push -8 // tune -16..-1, step 8, or so",
                -8,
                -16,
                2,
                "-8",
            ),
            (
                "x86-32",
                "mov dword [ebx - 4], 900 ; tune 0..9",
                4,
                0,
                10,
                "9",
            ),
            (
                "arm-32",
                "add r1, r2, #-4 @ tune -8..8 by 4",
                -4,
                -8,
                5,
                "8",
            ),
        ] {
            assert_eq!(
                found(tag, line),
                Ok((original, low, count, last.into())),
                "{line}"
            );
        }
    }

    #[test]
    fn a_bad_mark_is_an_error() {
        for (line, cause) in [
            ("push 4 ; tune 4-9", "no range"),
            ("push 4 ; tune 9..4", "below its start"),
            ("push 4 ; tune 4..9 by 0", "at least 1"),
            ("push eax ; tune 4..9", "no number to tune"),
            ("db 4, 5 ; tune 4..9", "several numbers"),
            ("db '; tune 4..9'", "no number is marked"),
        ] {
            assert!(found("x86-32", line).unwrap_err().contains(cause), "{line}");
        }
    }
}
