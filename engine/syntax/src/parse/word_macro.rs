//! The macros of MARS, Keil and sdcc, in which a parameter is a word of its own: `%r` or `r`.

use std::collections::HashMap;
use std::rc::Rc;

use super::block::Flow;
use super::gnu_macro::arguments;
use super::{Line, Parser, size_of, split_at_commas};
use crate::{Checked, Cursor, Kind, Token};

pub(super) struct Macro<'a> {
    /// Each as [`Macro::key`] gives it.
    parameters: Vec<String>,
    /// The labels that get a new name in each call.
    locals: Vec<String>,
    body: Vec<Line<'a>>,
    /// MARS tells macros of one name apart by their count of parameters. The others ignore case,
    /// and let arguments be left out.
    is_mars: bool,
}

impl Macro<'_> {
    /// The parameter or label that these tokens would start with, and how many it takes.
    fn key(tokens: &[Token], is_mars: bool) -> Option<(String, usize)> {
        match tokens {
            [percent, name, ..] if is_mars && percent.is("%") => {
                Some((format!("%{}", name.text), 2))
            }
            [name, ..] if name.kind == Kind::Word => Some((
                if is_mars {
                    name.text.to_owned()
                } else {
                    name.lower()
                },
                1,
            )),
            _ => None,
        }
    }
}

/// The tokens without the parentheses that MARS lets stand around them.
fn unenclosed<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    match tokens {
        [open, inside @ .., close] if open.is("(") && close.is(")") => inside,
        _ => tokens,
    }
}

impl<'a> Parser<'a> {
    pub(super) fn define_word_macro(
        &mut self,
        head: &[Token<'a>],
        mut body: Vec<Line<'a>>,
        is_mars: bool,
    ) -> Checked<()> {
        let mut line = Cursor::new(head);
        let name = line.take("the macro's name", Token::is_name)?;
        line.rest = unenclosed(line.rest);
        let (mut parameters, mut locals) = (Vec::new(), Vec::new());
        while !line.rest.is_empty() {
            line.eat(",");
            // sdcc's `?name` is a label that is made up if the call gives none.
            let is_local = line.eat("?");
            let (key, length) = Macro::key(line.rest, is_mars)
                .ok_or_else(|| line.expected("the name of a parameter"))?;
            line.skip(length);
            locals.extend(is_local.then(|| key.clone()));
            parameters.push(key);
        }
        let key = |token: &Token| Macro::key(&[*token], is_mars).map(|(key, _)| key);
        for line in &body {
            match &line[..] {
                [label, colon, ..] if is_mars && colon.is(":") && label.is_name() => {
                    locals.extend(key(label))
                }
                [local, names @ ..] if !is_mars && local.is("local") => {
                    locals.extend(names.iter().filter_map(key))
                }
                _ => {}
            }
        }
        body.retain(|line| is_mars || !line[0].is("local"));
        let overloads = self.word_macros.entry(name.lower()).or_default();
        if overloads
            .iter()
            .any(|other| !is_mars || other.parameters.len() == parameters.len())
        {
            return Err(name.fault(format!("the macro `{}` is defined twice", name.text)));
        }
        overloads.push(Rc::new(Macro {
            parameters,
            locals,
            body,
            is_mars,
        }));
        Ok(())
    }

    /// Expands the line if it calls a macro.
    pub(super) fn call_word_macro(
        &mut self,
        line: &mut Cursor<'_, 'a>,
        depth: usize,
    ) -> Checked<Option<Flow>> {
        let name = line.rest[0];
        let overloads = (!self.word_macros.is_empty())
            .then(|| self.word_macros.get(&name.lower()))
            .flatten();
        let Some(overloads) = overloads else {
            return Ok(None);
        };
        let given = match overloads[0].is_mars {
            true => arguments(unenclosed(&line.rest[1..])),
            false => split_at_commas(&line.rest[1..], &[("(", ")")]),
        };
        let takes = |each: &&Rc<Macro>| {
            given.len() == each.parameters.len()
                || (!each.is_mars && given.len() < each.parameters.len())
        };
        let Some(called) = overloads.iter().find(takes).cloned() else {
            let cause = format!("no macro `{}` takes {} arguments", name.text, given.len());
            return if self.is_mnemonic(name) {
                Ok(None)
            } else {
                Err(name.fault(cause))
            };
        };
        self.serial += 1;
        self.reader.count_expansion(
            size_of(&called.body) + called.parameters.len() + 8 * called.locals.len(),
            name.at,
        )?;
        let mut values: HashMap<&str, Line> = called
            .parameters
            .iter()
            .map(|key| (key.as_str(), Vec::new()))
            .collect();
        for local in &called.locals {
            values.insert(
                local,
                vec![self.word(&format!("{local}_M{}", self.serial), name)],
            );
        }
        values.extend(
            called
                .parameters
                .iter()
                .zip(given)
                .map(|(key, value)| (key.as_str(), value.to_vec())),
        );
        let mut lines = Vec::new();
        for written in &called.body {
            let (mut made, mut rest) = (Vec::new(), &written[..]);
            while let Some(&first) = rest.first() {
                let found = Macro::key(rest, called.is_mars)
                    .and_then(|(key, length)| Some((&values.get(key.as_str())?[..], length)));
                let (value, length) = found.unwrap_or((&rest[..1], 1));
                self.reader.count_expansion(value.len(), name.at)?;
                let start = made.len();
                made.extend(value);
                if let Some(token) = made.get_mut(start) {
                    *token = Token {
                        is_spaced: first.is_spaced,
                        ..*token
                    };
                }
                rest = &rest[length..];
            }
            lines.extend((!made.is_empty()).then_some(made));
        }
        let flow = self.block(&lines, depth + 1)?;
        Ok(Some(if flow == Flow::End { flow } else { Flow::Next }))
    }
}
