//! The single values in an expression: numbers, characters, names and places.

use crate::expression::{Operator, Term};
use crate::{Checked, Cursor, Dialect, Kind, Reader, Token, literal};

impl Reader {
    pub(crate) fn atom(&mut self, token: Token, terms: &mut Vec<Term>) -> Checked<()> {
        let after_dollar = token.text.strip_prefix('$').filter(|rest| !rest.is_empty());
        let is_hex =
            after_dollar.is_some_and(|digits| match self.conventions.reads(Dialect::Nasm) {
                true => digits.starts_with(|c: char| c.is_ascii_digit()),
                false => {
                    self.conventions.dollar_is_hex
                        && digits.chars().all(|c| c.is_ascii_hexdigit() || c == '_')
                }
            });
        let term = if token.kind == Kind::Quoted {
            Term::Number(self.character_constant(token)?)
        } else if let Some(label) = token
            .is_number()
            .then(|| self.symbols.refer_numeric(token))
            .flatten()
        {
            Term::Symbol(label)
        } else if (token.is_number() && !self.is_sdcc_local(token)) || is_hex {
            let (number, warning) = literal::number(token, self.dialect(), self.rules())?;
            warning.into_iter().for_each(|warning| self.warn(warning));
            Term::Number((number as i64).into())
        } else if let Some(register) = self.register_of(token.text) {
            Term::Register(register)
        } else if let Some(number) = self.predefined(token) {
            Term::Number(number)
        } else {
            // gcc finds its data from a table's address. With no table, the first byte stands in.
            let from = |term, base| [term, Term::Address(base), Term::Apply(Operator::Subtract)];
            match (token.text, token.text.rsplit_once('@')) {
                // NASM and Keil keep `$` at the start of a list of data.
                ("$", _) if self.rules() != Dialect::Gnu => self.here(),
                ("$" | ".", _) => {
                    self.push_here(terms);
                    return Ok(());
                }
                ("$$", _) => Term::Address(self.sections.start()),
                ("_GLOBAL_OFFSET_TABLE_", _) => {
                    terms.extend(from(Term::Address(0), self.program.statements.len()));
                    return Ok(());
                }
                (_, Some((text, "GOTOFF"))) => {
                    terms.extend(from(
                        Term::Symbol(self.symbols.refer(Token { text, ..token })?),
                        0,
                    ));
                    return Ok(());
                }
                (_, Some((text, "PLT" | "plt"))) => {
                    Term::Symbol(self.symbols.refer(Token { text, ..token })?)
                }
                _ => {
                    let name = self.unescaped(token);
                    Term::Symbol(self.symbols.refer(Token {
                        text: self.survey.spelling(name.text),
                        ..name
                    })?)
                }
            }
        };
        terms.push(term);
        Ok(())
    }

    /// Reads a value that only RGBDS writes so, if one is next.
    pub(crate) fn rgbds_value(&mut self, line: &mut Cursor) -> Checked<Option<Term>> {
        let touching = line
            .rest
            .iter()
            .skip(1)
            .take_while(|token| !token.is_spaced);
        let (term, length) = match *line.rest {
            [mark, digits, ..] if (mark.is("%") || mark.is("&")) && digits.is_number() => {
                let number = u32::from_str_radix(
                    &digits.text.replace('_', ""),
                    if mark.is("%") { 2 } else { 8 },
                );
                let number = number.map_err(|_| {
                    mark.fault("`%` starts a binary number of up to 32 bits, and `&` an octal one")
                })?;
                (Term::Number((number as i32).into()), 2)
            }
            [colon, sign, ..] if colon.is(":") && (sign.is("+") || sign.is("-")) => {
                let count = touching.take_while(|token| token.text == sign.text).count();
                (
                    Term::Symbol(self.symbols.refer_anonymous(colon, sign.is("+"), count)?),
                    1 + count,
                )
            }
            [def, open, name, close, ..] if def.is("def") && open.is("(") && close.is(")") => {
                let is_defined =
                    self.symbols.is_defined(name.text) || self.predefined(name).is_some();
                (Term::Number(is_defined.into()), 4)
            }
            [name, open, memory, close, ..]
                if name.is_name()
                    && open.is("(")
                    && close.is(")")
                    && let Some(number) = (self.conventions.predefined)(&format!(
                        "{}({})",
                        name.lower(),
                        memory.lower()
                    )) =>
            {
                (Term::Number(number), 4)
            }
            [name, open, ..]
                if name.is_name()
                    && open.is("(")
                    && !open.is_spaced
                    && !["low", "high", "bytes"].iter().any(|known| name.is(known))
                    && !line.sees(2, "sp") =>
            {
                return Err(name.fault(format!("the function `{}` is not supported", name.text)));
            }
            [pixels, ..] if pixels.kind == Kind::Word && pixels.text.starts_with('`') => {
                let digits = pixels.text.chars().filter_map(|digit| digit.to_digit(4));
                let planes = digits.fold(0, |planes, digit| {
                    (planes << 1 & 0xfefe) | (digit & 2) << 7 | digit & 1
                });
                (Term::Number(planes.into()), 1)
            }
            _ => return Ok(None),
        };
        line.skip(length);
        Ok(Some(term))
    }

    /// The address of the item that is being read, which in a list of data follows those before it.
    pub(crate) fn push_here(&self, terms: &mut Vec<Term>) {
        terms.push(self.here());
        if self.listed_bytes > 0 {
            terms.extend([
                Term::Number(self.listed_bytes as i128),
                Term::Apply(Operator::Add),
            ]);
        }
    }

    fn predefined(&self, name: Token) -> Option<i128> {
        // Only the 8-bit CPUs have such names, and looking one up takes time.
        let may_be = self.conventions.reads(Dialect::Sdcc) && !self.defines(name.text);
        may_be
            .then(|| (self.conventions.predefined)(&name.lower()))
            .flatten()
    }

    fn character_constant(&mut self, token: Token) -> Checked<i128> {
        let mut bytes = literal::string(token, self.rules())?;
        if !(1..=8).contains(&bytes.len()) {
            return Err(token.fault("a character constant holds 1 to 8 bytes"));
        }
        let is_escaped =
            bytes != literal::unquoted(token).as_bytes() && !token.text.starts_with('`');
        if is_escaped && self.rules() == Dialect::Unknown {
            let fault = token
                .fault("the backslash is taken as an escape, as in GNU as; NASM would keep it");
            self.warn(fault.help("write the number, or use backquotes"));
        }
        if self.dialect() == Dialect::Keil {
            bytes.reverse();
        }
        Ok(bytes
            .iter()
            .rev()
            .fold(0, |high, &low| high << 8 | i64::from(low))
            .into())
    }
}
