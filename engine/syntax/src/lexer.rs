//! Splits a source into statements of tokens, without comments.

use std::rc::Rc;

use esilwars_text::{NOT_UTF8, UNDECODABLE};

use crate::dialect::Survey;
use crate::limits::MAX_ERRORS;
use crate::parse::{is_directive, is_nasm_data};
use crate::source::Reach;
use crate::token::ends_value;
use crate::{Checked, Conventions, Dialect, Fault, Kind, Token};

#[rustfmt::skip]
const LONG_MARKS: &[&str] = &[
    "<<<", ">>>", "<<", ">>", "<=", ">=", "==", "!=", "<>", "&&", "||", "^^", "%%", "\\@",
];

/// A `;`, which either separates statements or starts a comment.
#[derive(Clone, Copy)]
pub(crate) struct Semicolon<'t, 'a> {
    pub at: usize,
    /// The statement that it ends, without labels.
    pub before: &'t [Token<'a>],
    /// A space comes before it.
    pub is_spaced: bool,
    /// The rest of the line, or enough of it.
    pub after: &'a str,
}

/// Says whether a `;` separates statements.
pub(crate) type Judge<'j> = &'j mut dyn FnMut(Semicolon) -> bool;

#[derive(Clone, Copy)]
pub(crate) struct Lexer<'s> {
    pub conventions: &'static Conventions,
    pub survey: &'s Rc<Survey>,
}

/// The start of a text, up to the end of its line. Bounded, as a line may hold many statements.
fn rest_of_line(text: &str) -> &str {
    let near = &text[..text.floor_char_boundary(400)];
    near.split('\n').next().unwrap_or_default()
}

/// A text as statements. One that has a fault keeps only its labels.
#[derive(Default)]
pub(crate) struct Split<'a> {
    pub lines: Vec<Vec<Token<'a>>>,
    pub warnings: Vec<Fault>,
    pub faults: Vec<Fault>,
}

impl<'a> Split<'a> {
    /// The statements, or the first fault.
    pub fn checked(self) -> Checked<Vec<Vec<Token<'a>>>> {
        self.faults.into_iter().next().map_or(Ok(self.lines), Err)
    }
}

/// The fault for a character that no token can hold.
fn misfit(character: char, at: usize) -> Option<Fault> {
    let typeset = |what| {
        Fault::new(
            at,
            format!("`{character}` is {what}, which a word processor may have put in"),
        )
    };
    Some(match character {
        '\0' => Fault::new(at, "this is not text: it holds a zero byte")
            .help("a file of machine code must end in `.bin`")
            .fatal(),
        UNDECODABLE => Fault::new(at, NOT_UTF8),
        '‘' | '’' | '“' | '”' | '„' | '‚' | '´' => {
            typeset("a smart quote").help("write a plain `'` or `\"`")
        }
        '−' | '–' | '—' => typeset("a dash").help("write a plain `-`"),
        _ => return None,
    })
}

impl Lexer<'_> {
    /// The statements that hold any tokens.
    pub fn split<'a>(&self, source: &'a str, judge: Judge) -> Split<'a> {
        let mut split = Split::default();
        let mut line: Vec<Token> = Vec::new();
        let (mut at, mut labels, mut is_spaced) = (0, 0, false);
        while let Some(first) = source[at..].chars().next() {
            if first == ' ' {
                (at, is_spaced) = (at + 1, true);
                continue;
            }
            let rest = &source[at..];
            let statement = &line[labels..];
            let comment = || Ok((None, rest.find('\n').unwrap_or(rest.len())));
            let (mut ends_statement, mut has_escapes) = (first == '\n', false);
            let found = match first {
                ';' => {
                    let after = rest_of_line(&rest[1..]);
                    ends_statement = judge(Semicolon {
                        at,
                        before: statement,
                        is_spaced,
                        after,
                    });
                    if ends_statement {
                        Ok((None, 1))
                    } else {
                        comment()
                    }
                }
                '/' if rest.starts_with("//") => {
                    match (self.may_divide(statement, rest), self.survey.dialect) {
                        (true, Dialect::Nasm) => Ok((Some(Kind::Punctuation), 2)),
                        (true, Dialect::Unknown) => {
                            let fault = Fault::new(
                                at,
                                "`//` is taken as a comment, where NASM would divide",
                            );
                            split
                                .warnings
                                .push(fault.help("write `/` to divide, or `;` for a comment"));
                            comment()
                        }
                        _ => comment(),
                    }
                }
                '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                    Some(inside) => {
                        ends_statement = rest[..inside + 2].contains('\n');
                        Ok((None, inside + 4))
                    }
                    None => Err(Fault::new(at, "this comment is never closed with `*/`").fatal()),
                },
                // RGBDS writes a row of pixels after one backquote.
                '`' if self.survey.rules == Dialect::Rgbds && is_pixels(rest) => {
                    Ok((Some(Kind::Word), 1 + self.word_length(&rest[1..])))
                }
                '"' | '\'' | '`' => {
                    has_escapes = first == '`' || self.has_escapes(statement, first);
                    let length = self.quoted_length(rest, first, has_escapes);
                    let text = length.map_or(rest_of_line(rest), |length| &rest[..length]);
                    let undecoded = text.find(UNDECODABLE);
                    match undecoded.and_then(|offset| misfit(UNDECODABLE, at + offset)) {
                        Some(fault) => Err(fault),
                        None => length
                            .map(|length| (Some(Kind::Quoted), length))
                            .ok_or_else(|| Fault::new(at, "this quote is never closed")),
                    }
                }
                '\\' if rest.starts_with("\\\n") => Ok((None, 2)),
                // `::` after a name is one colon, and after an instruction RGBDS's separator.
                ':' if rest.starts_with("::") && self.conventions.reads(Dialect::Sdcc) => {
                    ends_statement = is_spaced;
                    Ok(((!is_spaced).then_some(Kind::Punctuation), 2))
                }
                _ if is_space(first) => Ok((None, first.len_utf8())),
                _ if self.is_comment(statement, rest) => {
                    if line.is_empty()
                        && rest_of_line(rest).split_whitespace().next() == Some("#endif")
                    {
                        let fault = Fault::new(
                            at,
                            "the C preprocessor is not run, so `#if` and `#endif` are comments",
                        );
                        split.warnings.push(fault.help("write `.if` and `.endif`"));
                    }
                    comment()
                }
                _ if self.conventions.is_name_character(first) => {
                    Ok((Some(Kind::Word), self.word_length(rest)))
                }
                _ => misfit(first, at).map_or_else(
                    || {
                        let long = LONG_MARKS.iter().find(|mark| rest.starts_with(**mark));
                        Ok((
                            Some(Kind::Punctuation),
                            long.map_or(first.len_utf8(), |mark| mark.len()),
                        ))
                    },
                    Err,
                ),
            };
            let (kind, length) = found.unwrap_or_else(|fault| {
                let goes_on = fault.reach != Reach::Source && split.faults.len() <= MAX_ERRORS;
                split.faults.push(fault);
                line.truncate(labels);
                (
                    None,
                    rest.find('\n').filter(|_| goes_on).unwrap_or(rest.len()),
                )
            });
            if let Some(kind) = kind {
                let text = &rest[..if first == ':' { 1 } else { length }];
                let ends_label =
                    text == ":" && matches!(line[labels..], [name] if name.kind == Kind::Word);
                line.push(Token {
                    kind,
                    text,
                    at,
                    end: at + length,
                    is_spaced,
                    has_escapes,
                });
                labels += 2 * usize::from(ends_label);
            } else if ends_statement && !line.is_empty() {
                split
                    .lines
                    .push(self.with_colon(std::mem::replace(&mut line, Vec::with_capacity(8))));
                labels = 0;
            }
            is_spaced = kind.is_none();
            at += length;
        }
        split
            .lines
            .extend((!line.is_empty()).then(|| self.with_colon(line)));
        split
    }

    /// Adds the colon that RGBDS lets a local label do without.
    fn with_colon<'a>(&self, mut line: Vec<Token<'a>>) -> Vec<Token<'a>> {
        let (conventions, name) = (self.conventions, line[0]);
        if self.survey.rules != Dialect::Rgbds
            || !name.is_name()
            || name.text.len() < 2
            || !name.text.contains('.')
        {
            return line;
        }
        let is_statement = |next: &Token| {
            let word = next.lower();
            (conventions.is_mnemonic)(&word)
                || is_directive(&word, conventions)
                || self.survey.macros.contains(&word)
        };
        let is_directive = is_directive(&name.lower(), conventions)
            && !self.survey.dotted_operands.contains(name.text)
            && (self.survey.dialect != Dialect::Rgbds || name.text.ends_with("block"));
        if !is_directive && line.get(1).is_none_or(is_statement) {
            line.insert(
                1,
                Token {
                    kind: Kind::Punctuation,
                    text: ":",
                    is_spaced: false,
                    ..name
                },
            );
        }
        line
    }

    /// Where an operand is optional, a `#` starts one if it touches a word, or if a value follows.
    fn is_comment(&self, statement: &[Token], rest: &str) -> bool {
        let is_macro = |name: &Token| self.survey.macros.contains(&name.lower());
        if let (Some(after), Some(is_optional)) = (
            rest.strip_prefix('#'),
            self.conventions.has_optional_operand,
        ) && (is_optional(statement) || statement.first().is_some_and(is_macro))
        {
            let text = rest_of_line(after)
                .split([',', ']', ';', '@', '#'])
                .next()
                .unwrap_or_default();
            let text = text.split("//").next().unwrap_or_default();
            let is_value = |word: &str| {
                word.starts_with(|c: char| c.is_ascii_digit()) || self.survey.names.contains(word)
            };
            let words = Vec::from_iter(
                text.split(|c| !self.conventions.is_name_character(c))
                    .filter(|word| !word.is_empty()),
            );
            let is_expression = text.trim_start().starts_with(['\\', '\''])
                || (!words.is_empty() && words.into_iter().all(is_value));
            return !is_expression && (text.is_empty() || text.starts_with(is_space));
        }
        (self.conventions.is_comment)(statement, rest)
    }

    /// The tokens of a text that a macro made, all pointing to `place`.
    pub fn made<'a>(&self, text: &'a str, place: Token) -> Checked<Vec<Vec<Token<'a>>>> {
        let relocate = |fault| Fault {
            at: place.at,
            ..fault
        };
        let mut lines = self
            .split(text, &mut |_| true)
            .checked()
            .map_err(relocate)?;
        for token in lines.iter_mut().flatten() {
            (token.at, token.end) = (place.at, place.end);
        }
        Ok(lines)
    }

    fn word_length(&self, text: &str) -> usize {
        let run = |text: &str| {
            text.find(|c| !self.conventions.is_name_character(c))
                .unwrap_or(text.len())
        };
        let (word, rest) = text.split_at(run(text));
        // The sign of a float's exponent, as in `1.5e-3` and `0x1p+4`.
        let is_hex = word.starts_with("0x") || word.starts_with("0X");
        let mantissa = word.strip_suffix(if is_hex { ['p', 'P'] } else { ['e', 'E'] });
        let is_mantissa = |text: &str| {
            text.contains(|c: char| c.is_ascii_digit())
                && (is_hex
                    || text
                        .chars()
                        .all(|c| c.is_ascii_digit() || c == '.' || c == '_'))
        };
        match rest.strip_prefix(['+', '-']) {
            Some(exponent)
                if mantissa.is_some_and(is_mantissa)
                    && exponent.starts_with(|c: char| c.is_ascii_digit()) =>
            {
                word.len() + 1 + run(exponent)
            }
            _ => word.len(),
        }
    }

    /// Whether `//` stands between two values, where it is NASM's signed division.
    fn may_divide(&self, statement: &[Token], rest: &str) -> bool {
        let is_value = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_digit() || c == '$')
                || self.survey.names.contains(word)
        };
        let follows_value = matches!(statement, [_, .., last] if ends_value(last) && (last.kind == Kind::Quoted || last.is(")") || is_value(last.text)));
        let divisor = rest_of_line(&rest[2..])
            .split([';', ',', ']'])
            .next()
            .unwrap_or_default();
        let mut words = divisor
            .split(|c| !self.conventions.is_name_character(c))
            .filter(|word| !word.is_empty());
        let is_made_of_values = words.next().is_some_and(is_value)
            && words.all(|word| is_value(word) || is_nasm_data(word) || word == "dup");
        self.conventions.reads(Dialect::Nasm)
            && follows_value
            && (is_made_of_values || divisor.trim_start().starts_with(['\'', '%']))
    }

    /// Escapes follow the directive: NASM's `db` has none in plain quotes, and GNU's `.ascii` has.
    fn has_escapes(&self, statement: &[Token], quote: char) -> bool {
        let is_dotted = statement.first().is_some_and(|name| {
            name.text.starts_with('.') && is_directive(&name.lower(), self.conventions)
        });
        let is_nasm = self.survey.dialect == Dialect::Nasm
            || ((self.conventions.reads(Dialect::Nasm)
                || (self.conventions.reads(Dialect::Sdcc) && quote == '\''))
                && statement
                    .iter()
                    .take(2)
                    .any(|name| is_nasm_data(&name.lower())));
        is_dotted || !is_nasm
    }

    fn quoted_length(&self, text: &str, quote: char, has_escapes: bool) -> Option<usize> {
        let is_gnu = self.survey.rules == Dialect::Gnu || self.survey.dialect == Dialect::Sdcc;
        let closed = || {
            let mut inside = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
            loop {
                let (at, c) = inside.next()?;
                // Keil writes a quote within a string twice.
                let is_doubled = c == '\''
                    && c == quote
                    && self.conventions.reads(Dialect::Keil)
                    && text[at + 1..].starts_with(c);
                if is_doubled || (has_escapes && c == '\\') {
                    inside.next();
                } else if c == quote {
                    return Some(at + 1);
                }
            }
        };
        if quote != '\'' || !has_escapes {
            return closed();
        }
        // A character constant of GNU as or sdcc, `'a`, needs no closing quote.
        let length = if text[1..].starts_with('\\') { 3 } else { 2 };
        let is_open = text
            .as_bytes()
            .get(1..length)
            .is_some_and(|inside| inside.is_ascii() && !inside.contains(&b'\n'))
            && !text[length..].starts_with(|c: char| c == '\'' || c.is_alphanumeric());
        if text.starts_with(r"'\'") && !text.starts_with(r"'\''") && !is_gnu {
            Some(3)
        } else if is_open && is_gnu {
            Some(length)
        } else if is_open && self.conventions.reads(Dialect::Sdcc) {
            closed()
                .filter(|&end| !text[end..].starts_with(char::is_alphanumeric))
                .or(Some(length))
        } else {
            closed()
        }
    }
}

fn is_pixels(text: &str) -> bool {
    let after = text[1..].trim_start_matches(['0', '1', '2', '3', '_']);
    after.len() + 1 < text.len() && !after.starts_with(|c: char| c == '`' || c.is_alphanumeric())
}

pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
