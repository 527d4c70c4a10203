//! The tests of `.if`, `%if` and their relatives.

use super::{Parser, split_at_commas};
use crate::{Checked, Cursor, Kind, Token, joined};

/// What may follow `.if`.
pub(super) const GNU_TESTS: &[&str] = &[
    "def", "ndef", "notdef", "b", "nb", "c", "nc", "eq", "ne", "lt", "le", "gt", "ge", "eqs", "nes",
];

impl<'a> Parser<'a> {
    /// Whether the test that a directive's name stands for holds for its arguments.
    pub(super) fn condition(&mut self, name: Token, arguments: &[Token<'a>]) -> Checked<bool> {
        let lower = name.lower();
        let is_gnu = lower.starts_with('.');
        let test = [".elseif", ".if", "elseif", "elif", "if"]
            .iter()
            .find_map(|stem| lower.strip_prefix(stem));
        let (test, is_negated) = match test.unwrap_or_default() {
            "notdef" => ("def", true),
            "nes" => ("eqs", true),
            "ne" => ("", false),
            "num" => ("num", false),
            test => test
                .strip_prefix('n')
                .map_or((test, false), |test| (test, true)),
        };
        let first = arguments.first().filter(|token| token.is_name());
        let named = || first.ok_or_else(|| name.fault("expected a name after this"));
        let holds = match test {
            "" => self.constant_argument(name, arguments)? != 0,
            "eq" if is_gnu => self.constant_argument(name, arguments)? == 0,
            "lt" if is_gnu => self.constant_argument(name, arguments)? < 0,
            "le" if is_gnu => self.constant_argument(name, arguments)? <= 0,
            "gt" if is_gnu => self.constant_argument(name, arguments)? > 0,
            "ge" if is_gnu => self.constant_argument(name, arguments)? >= 0,
            "def" => {
                Cursor::new(&arguments[arguments.len().min(1)..]).expect_end()?;
                self.text(named()?.text).is_some()
                    || (is_gnu && self.reader.symbols.is_defined(named()?.text))
            }
            "macro" => self.nasm_macros.contains_key(&named()?.lower()),
            "b" | "empty" => self.expand(arguments)?.is_empty(),
            "c" | "eqs" | "idn" | "idni" => {
                let tokens = self.expand(arguments)?;
                let [left, right] = split_at_commas(&tokens, &[])[..] else {
                    return Err(name.fault("expected two texts with a comma between them"));
                };
                let [left, right] = [left, right].map(|side| joined(side).replace(' ', ""));
                left == right || (test == "idni" && left.eq_ignore_ascii_case(&right))
            }
            "num" | "id" | "str" => {
                let tokens = self.expand(arguments)?;
                let mut unsigned = tokens
                    .iter()
                    .skip_while(|token| test == "num" && (token.is("-") || token.is("+")));
                unsigned.next().is_some_and(|token| match test {
                    "num" => token.is_number(),
                    "id" => token.is_name(),
                    _ => token.kind == Kind::Quoted,
                })
            }
            _ => return Err(name.fault(format!("the test `{}` is not supported", name.text))),
        };
        Ok(holds != is_negated)
    }
}
