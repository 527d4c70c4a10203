//! NASM's `%macro`, whose lines get `%1` and `%%name` replaced as each is read.

use std::rc::Rc;

use super::block::Flow;
use super::{Line, Parser, size_of, split_at_commas};
use crate::token::folded;
use crate::{Checked, Cursor, Kind, Token, joined};

const MAX_OVERLOADS: usize = 64;

pub(super) struct Macro<'a> {
    name: &'a str,
    ignores_case: bool,
    least: usize,
    most: usize,
    /// The last parameter takes the rest of the line.
    is_greedy: bool,
    defaults: Vec<String>,
    body: Vec<Line<'a>>,
}

pub(super) struct Call<'a> {
    called: Rc<Macro<'a>>,
    arguments: Vec<String>,
    /// How far `%rotate` has turned the arguments.
    turned: usize,
    serial: usize,
}

/// The text of each argument. Braces only hold one together.
fn arguments(tokens: &[Token]) -> Vec<String> {
    let text = |argument: &[Token]| match argument {
        [open, inside @ .., close] if open.is("{") && close.is("}") => joined(inside),
        _ => joined(argument),
    };
    split_at_commas(tokens, &[("{", "}")])
        .into_iter()
        .map(text)
        .collect()
}

impl<'a> Parser<'a> {
    pub(super) fn define_nasm_macro(
        &mut self,
        head: &[Token<'a>],
        body: Vec<Line<'a>>,
        ignores_case: bool,
    ) -> Checked<()> {
        let mut line = Cursor::new(head);
        let name = line.take("the macro's name", Token::is_name)?;
        let count = |line: &mut Cursor| {
            let number = line.peek().and_then(|token| {
                token
                    .lower()
                    .trim_end_matches(".nolist")
                    .parse::<usize>()
                    .ok()
            });
            let number = number.ok_or_else(|| line.expected("the number of parameters"));
            line.skip(1);
            number
        };
        let least = count(&mut line)?;
        let most = match line.eat("-") {
            true if line.eat("*") => usize::MAX,
            true => count(&mut line)?,
            false => least,
        };
        let is_greedy = line.eat("+");
        line.eat(".nolist");
        let defaults = arguments(line.rest);
        let overloads = self.nasm_macros.entry(name.lower()).or_default();
        overloads.retain(|other| (other.name, other.least, other.most) != (name.text, least, most));
        if overloads.len() == MAX_OVERLOADS {
            return Err(name.fault(format!(
                "macros of one name pass the limit of {MAX_OVERLOADS}"
            )));
        }
        overloads.push(Rc::new(Macro {
            name: name.text,
            ignores_case,
            least,
            most,
            is_greedy,
            defaults,
            body,
        }));
        Ok(())
    }

    /// Expands the line if it calls a macro.
    pub(super) fn call_nasm_macro(
        &mut self,
        line: &mut Cursor<'_, 'a>,
        depth: usize,
    ) -> Checked<Option<Flow>> {
        let name = line.rest[0];
        let Some(overloads) = self.nasm_macros.get(&*folded(name.text)) else {
            return Ok(None);
        };
        let mut arguments = arguments(&line.rest[1..]);
        let count = arguments.len();
        // Inside itself a macro's name is not expanded, so that it can wrap an instruction.
        let is_open =
            |each: &Rc<Macro<'a>>| self.calls.iter().any(|call| Rc::ptr_eq(&call.called, each));
        let fitting = overloads.iter().rev().find(|each| {
            (each.ignores_case || each.name == name.text)
                && count >= each.least
                && (count <= each.most || each.is_greedy)
                && !is_open(each)
        });
        let Some(called) = fitting.cloned() else {
            return match self.is_mnemonic(name) {
                true => Ok(None),
                false if overloads.iter().any(is_open) => {
                    Err(name.fault(format!("the macro `{}` cannot call itself", name.text)))
                }
                false => {
                    Err(name.fault(format!("no macro `{}` takes {count} arguments", name.text)))
                }
            };
        };
        if count > called.most {
            let rest = arguments.split_off(called.most.saturating_sub(1));
            arguments.push(rest.join(", "));
        }
        arguments.extend(called.defaults.iter().skip(count - called.least).cloned());
        let size = arguments
            .iter()
            .map(|argument| argument.len() + 1)
            .sum::<usize>();
        self.reader
            .count_expansion(size + size_of(&called.body), name.at)?;
        self.serial += 1;
        self.calls.push(Call {
            called: called.clone(),
            arguments,
            turned: 0,
            serial: self.serial,
        });
        let flow = self.block(&called.body, depth + 1)?;
        self.calls.pop();
        Ok(Some(if flow == Flow::End { flow } else { Flow::Next }))
    }

    pub(super) fn rotate_arguments(&mut self, directive: Token, by: i128) -> Checked<()> {
        let call = self
            .calls
            .last_mut()
            .ok_or_else(|| directive.fault("`%rotate` belongs inside a macro"))?;
        call.turned =
            (call.turned as i128 + by).rem_euclid(call.arguments.len().max(1) as i128) as usize;
        Ok(())
    }

    /// A line with the innermost macro's `%0`, `%1`, `%{1}` and `%%name` replaced.
    pub(super) fn substitute_arguments(&mut self, line: &[Token<'a>]) -> Checked<Line<'a>> {
        let Some(call) = self.calls.last() else {
            return self.interpolate(line);
        };
        let (mut made, mut rest, mut is_changed) = (String::new(), line, false);
        while let Some(&token) = rest.split_off_first() {
            made.extend(token.is_spaced.then_some(' '));
            let touching = if rest.first().is_some_and(|next| !next.is_spaced) {
                rest
            } else {
                &[]
            };
            let (word, length) = match (token.text, touching) {
                ("%%", [name, ..]) if name.kind == Kind::Word => {
                    made += &format!("..@{}.", call.serial);
                    is_changed = true;
                    continue;
                }
                ("%", [number, ..]) if number.is_number() => (number.text, 1),
                ("%", [plus, number, ..])
                    if plus.is("+") && number.is_number() && !number.is_spaced =>
                {
                    (number.text, 2)
                }
                ("%", [open, number, close, ..])
                    if open.is("{") && number.is_number() && close.is("}") =>
                {
                    (number.text, 3)
                }
                _ => {
                    made += token.text;
                    continue;
                }
            };
            let suffix = word.trim_start_matches(|c: char| c.is_ascii_digit());
            let count = call.arguments.len();
            let value = match word[..word.len() - suffix.len()].parse::<usize>() {
                Ok(0) => &count.to_string(),
                Ok(number) if number <= count => {
                    &call.arguments[(number - 1 + call.turned) % count]
                }
                _ => "",
            };
            self.reader.count_expansion(value.len(), token.at)?;
            made.extend([value, suffix]);
            (rest, is_changed) = (&rest[length..], true);
        }
        Ok(if is_changed {
            self.lines_of(&made, line[0])?.concat()
        } else {
            line.to_vec()
        })
    }
}
