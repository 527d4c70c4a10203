//! Source text to tokens.

use esilwars_text::{NOT_UTF8, UNDECODABLE};

use crate::fault::{Fault, Result, fault};

const KEYWORDS: [&str; 26] = [
    "uint",
    "sint",
    "string",
    "float",
    "file",
    "list",
    "map",
    "bool",
    "instruction",
    "basic_block",
    "function",
    "if",
    "else",
    "for",
    "while",
    "return",
    "break",
    "continue",
    "len",
    "append",
    "remove",
    "pop",
    "write",
    "read",
    "in",
    "not",
];
const ROUTINES: [&str; 6] = [
    "@init",
    "@term",
    "@instruction",
    "@basic_block",
    "@function",
    "@utility",
];
const SYMBOLS: [&str; 28] = [
    "&&", "||", "!=", "==", "<=", ">=", "*", "+", "-", "/", "%", "!", "=", "<", ">", "[", "]", ".",
    "(", ")", "{", "}", ";", ",", "&", "|", "^", "~",
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Name,
    Special,
    Keyword,
    Symbol,
    Integer(u64),
    Float(f64),
    String(String),
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub at: usize,
}

/// The tokens of `source`, ending in [`Kind::End`].
pub(crate) fn tokens(source: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = source;
    loop {
        rest = rest.trim_start_matches(is_space);
        let at = source.len() - rest.len();
        if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || fault(at, "this comment has no closing `*/`");
            rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
        } else if rest.is_empty() {
            let at = source.trim_end().len();
            tokens.push(Token {
                kind: Kind::End,
                text: "",
                at,
            });
            return Ok(tokens);
        } else {
            let (kind, length) =
                token(rest, at).map_err(|fault| unclosed_string(&tokens).unwrap_or(fault))?;
            let text;
            (text, rest) = rest.split_at(length);
            tokens.push(Token { kind, text, at });
        }
    }
}

/// A string may hold a line break. But if what follows makes no sense, its closing quote is missing.
fn unclosed_string(tokens: &[Token]) -> Option<Box<Fault>> {
    let long = tokens.iter().find(|token| token.text.contains('\n'))?;
    Some(fault(
        long.at,
        "this string has no closing `\"` on its line",
    ))
}

/// Text pasted from a web page brings non-breaking and zero-width spaces with it.
fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}')
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The end of the run of `wanted` characters that starts at `from`.
fn span(text: &str, from: usize, wanted: impl Fn(char) -> bool) -> usize {
    text.len() - text[from..].trim_start_matches(wanted).len()
}

fn token(rest: &str, at: usize) -> Result<(Kind, usize)> {
    let mut chars = rest.chars();
    let (first, second) = (chars.next().unwrap_or(' '), chars.next().unwrap_or(' '));
    let word = || &rest[..span(rest, 1, is_word)];
    match (first, second) {
        ('"', _) => string(rest, at),
        (UNDECODABLE | '\0', _) => Err(fault(at, NOT_UTF8)),
        ('0'..='9', _) | ('.', '0'..='9') => number(rest, at),
        ('$', _) if is_word(second) => Ok((Kind::Special, word().len())),
        ('@', _) if ROUTINES.contains(&word()) => Ok((Kind::Keyword, word().len())),
        ('@', _) => {
            Err(fault(at, format!("unknown kind of routine `{}`", word()))
                .suggest(word(), ROUTINES))
        }
        _ if is_word(first) && KEYWORDS.contains(&word()) => Ok((Kind::Keyword, word().len())),
        _ if is_word(first) => Ok((Kind::Name, word().len())),
        _ if first.is_alphabetic() => {
            Err(fault(at, format!("a name cannot hold `{first}`"))
                .help("use A to Z, digits and `_`"))
        }
        ('/', '/') | ('#', _) => Err(fault(at, "comments are written `/* like this */`")),
        ('*', '/') => Err(fault(at, "this `*/` closes no comment").help("comments do not nest")),
        ('“' | '”' | '\'', _) => Err(fault(
            at,
            "strings are written in straight double quotes: `\"`",
        )),
        ('+', '+') | ('+' | '-' | '*' | '/' | '&' | '|' | '^', '=') => {
            Err(fault(at, format!("there is no `{first}{second}` operator"))
                .help(format!("write it out, as in `n = n {first} 1`")))
        }
        _ => match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            Some(symbol) => Ok((Kind::Symbol, symbol.len())),
            None => Err(fault(at, format!("unexpected character `{first}`"))),
        },
    }
}

fn string(rest: &str, at: usize) -> Result<(Kind, usize)> {
    let mut text = String::new();
    let mut chars = rest.char_indices().skip(1);
    while let Some((offset, c)) = chars.next() {
        let meant = match c {
            '"' => return Ok((Kind::String(text), offset + 1)),
            '\\' => match chars.next() {
                Some((_, 'n')) => '\n',
                Some((_, 'r')) => '\r',
                Some((_, 't')) => '\t',
                Some((_, quoted @ ('"' | '\\'))) => quoted,
                Some((_, other)) => {
                    text.push('\\');
                    other
                }
                None => break,
            },
            _ => c,
        };
        if meant == UNDECODABLE {
            return Err(fault(at + offset, NOT_UTF8));
        }
        text.push(meant);
    }
    Err(fault(at, "this string has no closing `\"`"))
}

fn number(rest: &str, at: usize) -> Result<(Kind, usize)> {
    let is_part = |c| is_word(c) || c == '.';
    let mut end = span(rest, 0, is_part);
    let hex = rest.starts_with("0x") || rest.starts_with("0X");
    if !hex && rest[..end].ends_with(['e', 'E']) && rest[end..].starts_with(['+', '-']) {
        end = span(rest, end + 1, is_part);
    }
    let text = &rest[..end];
    let malformed = || fault(at, format!("`{text}` is not a number"));
    let too_large = || fault(at, "this number does not fit in 64 bits");
    if !hex && text.contains(['.', 'e', 'E']) {
        let digits = text.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(text);
        let float: f64 = digits.parse().map_err(|_| malformed())?;
        return float
            .is_finite()
            .then_some((Kind::Float(float), end))
            .ok_or_else(too_large);
    }
    match integer(text) {
        Ok(integer) => Ok((Kind::Integer(integer), end)),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Err(too_large()),
        Err(_) => Err(malformed()),
    }
}

/// Reads decimal or `0x` hex.
pub(crate) fn integer(text: &str) -> std::result::Result<u64, std::num::ParseIntError> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text.parse(),
    }
}
