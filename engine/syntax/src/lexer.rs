//! Splits a source into statements of tokens, without comments.

use crate::dialect::Survey;
use crate::parse::{is_directive, is_nasm_data};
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
    pub survey: &'s Survey,
}

/// The start of a text, up to the end of its line. Bounded, as a line may hold many statements.
fn rest_of_line(text: &str) -> &str {
    let near = &text[..text.floor_char_boundary(400)];
    near.split('\n').next().unwrap_or_default()
}

impl Lexer<'_> {
    /// The statements that hold any tokens, and warnings.
    pub fn split<'a>(
        &self,
        source: &'a str,
        judge: Judge,
    ) -> Checked<(Vec<Vec<Token<'a>>>, Vec<Fault>)> {
        let (mut lines, mut warnings) = (Vec::new(), Vec::new());
        let mut line: Vec<Token> = Vec::new();
        let (mut at, mut labels, mut is_spaced) = (0, 0, false);
        while let Some(first) = source[at..].chars().next() {
            let rest = &source[at..];
            let statement = &line[labels..];
            let comment = || (None, rest.find('\n').unwrap_or(rest.len()));
            let (mut ends_statement, mut has_escapes) = (first == '\n', false);
            let (kind, length) = match first {
                ';' => {
                    let after = rest_of_line(&rest[1..]);
                    ends_statement = judge(Semicolon {
                        at,
                        before: statement,
                        is_spaced,
                        after,
                    });
                    if ends_statement { (None, 1) } else { comment() }
                }
                '/' if rest.starts_with("//") => {
                    match (self.may_divide(statement, rest), self.survey.dialect) {
                        (true, Dialect::Nasm) => (Some(Kind::Punctuation), 2),
                        (true, Dialect::Unknown) => {
                            let fault = Fault::new(
                                at,
                                "`//` is taken as a comment, where NASM would divide",
                            );
                            warnings.push(fault.help("write `/` to divide, or `;` for a comment"));
                            comment()
                        }
                        _ => comment(),
                    }
                }
                '/' if rest.starts_with("/*") => {
                    let unclosed = || Fault::new(at, "this comment is never closed with `*/`");
                    let inside = rest[2..].find("*/").ok_or_else(unclosed)?;
                    ends_statement = rest[..inside + 2].contains('\n');
                    (None, inside + 4)
                }
                '"' | '\'' | '`' => {
                    has_escapes = first == '`' || self.has_escapes(statement);
                    let unclosed = || Fault::new(at, "this quote is never closed");
                    (
                        Some(Kind::Quoted),
                        self.quoted_length(rest, first, has_escapes)
                            .ok_or_else(unclosed)?,
                    )
                }
                '\0' => {
                    let fault = Fault::new(at, "this is not text: it holds a zero byte");
                    return Err(fault.help("a file of machine code must end in `.bin`"));
                }
                '\\' if rest.starts_with("\\\n") => (None, 2),
                _ if is_space(first) => (None, first.len_utf8()),
                _ if (self.conventions.is_comment)(statement, rest) => comment(),
                '‘' | '’' | '“' | '”' | '„' | '‚' | '´' => {
                    let fault = Fault::new(
                        at,
                        format!(
                            "`{first}` is a smart quote, which a word processor may have put in"
                        ),
                    );
                    return Err(fault.help("write a plain `'` or `\"`"));
                }
                '−' | '–' | '—' => {
                    let fault = Fault::new(
                        at,
                        format!("`{first}` is a dash, which a word processor may have put in"),
                    );
                    return Err(fault.help("write a plain `-`"));
                }
                _ if self.conventions.is_name_character(first) => {
                    (Some(Kind::Word), self.word_length(rest))
                }
                _ => {
                    let long = LONG_MARKS.iter().find(|mark| rest.starts_with(**mark));
                    (
                        Some(Kind::Punctuation),
                        long.map_or(first.len_utf8(), |mark| mark.len()),
                    )
                }
            };
            if let Some(kind) = kind {
                let text = &rest[..length];
                let ends_label =
                    text == ":" && matches!(statement, [name] if name.kind == Kind::Word);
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
                lines.push(line.split_off(0));
                labels = 0;
            }
            is_spaced = kind.is_none();
            at += length;
        }
        lines.extend((!line.is_empty()).then_some(line));
        Ok((lines, warnings))
    }

    /// The tokens of a text that a macro made, all pointing to `place`.
    pub fn made<'a>(&self, text: &'a str, place: Token) -> Checked<Vec<Vec<Token<'a>>>> {
        let relocate = |fault| Fault {
            at: place.at,
            ..fault
        };
        let (mut lines, _) = self.split(text, &mut |_| true).map_err(relocate)?;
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
        self.conventions.has_nasm
            && follows_value
            && (is_made_of_values || divisor.trim_start().starts_with(['\'', '%']))
    }

    /// Escapes follow the directive: NASM's `db` has none in plain quotes, and GNU's `.ascii` has.
    fn has_escapes(&self, statement: &[Token]) -> bool {
        let is_dotted = statement
            .first()
            .is_some_and(|name| name.text.starts_with('.') && is_directive(&name.lower()));
        let is_nasm = self.survey.dialect == Dialect::Nasm
            || (self.conventions.has_nasm
                && statement
                    .iter()
                    .take(2)
                    .any(|name| is_nasm_data(&name.lower())));
        is_dotted || !is_nasm
    }

    fn quoted_length(&self, text: &str, quote: char, has_escapes: bool) -> Option<usize> {
        let is_gnu = self.survey.dialect == Dialect::Gnu || !self.conventions.has_nasm;
        if quote == '\'' && has_escapes {
            // GNU's character constant, `'a`, needs no closing quote.
            let length = if text[1..].starts_with('\\') { 3 } else { 2 };
            let is_open = text
                .as_bytes()
                .get(1..length)
                .is_some_and(|inside| inside.is_ascii() && !inside.contains(&b'\n'))
                && !text[length..].starts_with(|c: char| c == '\'' || c.is_alphanumeric());
            if text.starts_with(r"'\'") && !text.starts_with(r"'\''") && !is_gnu {
                return Some(3);
            } else if is_gnu && is_open {
                return Some(length);
            }
        }
        let mut escaped = false;
        for (at, c) in text.char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
            if c == quote && !escaped {
                return Some(at + 1);
            }
            escaped = has_escapes && c == '\\' && !escaped;
        }
        None
    }
}

pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
