//! Recognises AT&T syntax, in order to refuse it by name.

use esilwars_syntax::{Dialect, Fault, Token};

use super::names::register;

pub(super) fn refusal(token: Token) -> Fault {
    token
        .fault("this is AT&T syntax, and the assembler reads Intel syntax")
        .help("write `movl $1, (%eax)` as `mov dword [eax], 1`, or use `--assembler keystone`")
}

/// The first token of a line that only AT&T syntax would write: `%eax` or `$1`.
pub(super) fn first_token<'a>(line: &[Token<'a>], dialect: Dialect) -> Option<Token<'a>> {
    let is_register = |token: &Token| register(token.text).is_some();
    if let Some(pair) = line
        .windows(2)
        .find(|pair| pair[0].is("%") && is_register(&pair[1]))
    {
        return Some(pair[0]);
    }
    // NASM's `$0cc` is a hex number, and its `$name` a label.
    let is_intel = line.iter().any(is_register);
    let is_immediate =
        |token: &&Token| match token.text.strip_prefix('$').unwrap_or_default().as_bytes() {
            [b'0', b'x' | b'X', ..] => true,
            _ if dialect == Dialect::Nasm => false,
            [b'0', _, ..] => false,
            [first, ..] if first.is_ascii_digit() => !is_intel,
            [first, ..] => first.is_ascii_alphabetic() || *first == b'_',
            [] => false,
        };
    line.iter().skip(1).find(is_immediate).copied()
}

/// Whether a word starts an instruction in either syntax. AT&T names end in up to two sizes, as
/// `movzbl` does.
pub(super) fn starts_instruction(word: &str) -> bool {
    let is_known = super::parse::starts_instruction;
    let is_sized =
        |stem: &str| is_known(stem) || stem.starts_with("movz") || stem.starts_with("movs");
    is_known(word)
        || word
            .strip_suffix(['b', 'w', 'l', 'q'])
            .is_some_and(is_sized)
}
