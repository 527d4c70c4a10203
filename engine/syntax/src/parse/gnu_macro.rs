//! GNU's `.macro`, `.irp` and `.irpc`, which replace `\name` in the text of their lines.

use std::collections::HashMap;
use std::rc::Rc;

use super::block::Flow;
use super::{Line, Parser, size_of, split_at_commas};
use crate::token::{ends_value, folded};
use crate::{Checked, Cursor, Kind, Token, joined, literal};

pub(super) struct Macro<'a> {
    parameters: Vec<Parameter<'a>>,
    body: Vec<Line<'a>>,
}

struct Parameter<'a> {
    name: &'a str,
    default: String,
    is_required: bool,
    takes_rest: bool,
}

/// Splits arguments at commas, and at spaces between two values.
pub(super) fn arguments<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut all = Vec::new();
    for part in split_at_commas(tokens, &[("(", ")"), ("[", "]")]) {
        let (mut start, mut depth) = (0, 0);
        for (index, pair) in part.windows(2).enumerate() {
            depth += i32::from(pair[0].is("(") || pair[0].is("["))
                - i32::from(pair[0].is(")") || pair[0].is("]"));
            let starts_value =
                pair[1].kind != Kind::Punctuation || ["(", "[", "#"].contains(&pair[1].text);
            if depth == 0 && pair[1].is_spaced && ends_value(&pair[0]) && starts_value {
                all.push(&part[start..=index]);
                start = index + 1;
            }
        }
        all.push(&part[start..]);
    }
    all
}

/// An argument's text. Quotes only hold it together.
fn text(argument: &[Token]) -> String {
    match argument {
        [quoted] if quoted.text.starts_with('"') => literal::unquoted(*quoted).to_owned(),
        _ => joined(argument),
    }
}

impl<'a> Parser<'a> {
    pub(super) fn define_gnu_macro(
        &mut self,
        head: &[Token<'a>],
        body: Vec<Line<'a>>,
    ) -> Checked<()> {
        let mut line = Cursor::new(head);
        let name = line.take("the macro's name", Token::is_name)?;
        line.eat(",");
        let mut parameters = Vec::new();
        for written in arguments(line.rest) {
            let mut line = Cursor::new(written);
            let name = line
                .take("the name of a parameter", Token::is_name)
                .map_err(|_| name.fault("this macro has a parameter without a name"))?
                .text;
            let is_qualified = line.eat(":");
            let (is_required, takes_rest) = (
                is_qualified && line.eat("req"),
                is_qualified && line.eat("vararg"),
            );
            if !line.eat("=") {
                line.expect_end()?;
            }
            parameters.push(Parameter {
                name,
                default: text(line.rest),
                is_required,
                takes_rest,
            });
        }
        match self
            .gnu_macros
            .insert(name.lower(), Rc::new(Macro { parameters, body }))
        {
            Some(_) => Err(name.fault(format!("the macro `{}` is defined twice", name.text))),
            None => Ok(()),
        }
    }

    /// Expands the line if it calls a macro.
    pub(super) fn call_gnu_macro(
        &mut self,
        line: &mut Cursor<'_, 'a>,
        depth: usize,
    ) -> Checked<Option<Flow>> {
        let name = line.rest[0];
        let Some(called) = self.gnu_macros.get(&*folded(name.text)).cloned() else {
            return Ok(None);
        };
        let parameters = &called.parameters;
        let size = parameters.iter().map(|each| 1 + each.default.len()).sum();
        self.reader.count_expansion(size, name.at)?;
        let mut values: HashMap<&str, String> = parameters
            .iter()
            .map(|each| (each.name, each.default.clone()))
            .collect();
        let (mut unnamed, written) = (parameters.iter(), &line.rest[1..]);
        for argument in arguments(written) {
            if let [key, equals, value @ ..] = argument
                && equals.is("=")
                && let Some(slot) = values.get_mut(key.text)
            {
                *slot = text(value);
                continue;
            }
            let too_many = || {
                name.fault(format!(
                    "`{}` takes {} arguments, and this gives more",
                    name.text,
                    parameters.len()
                ))
            };
            let parameter = unnamed.next().ok_or_else(too_many)?;
            let Some(first) = argument.first() else {
                continue;
            };
            if parameter.takes_rest {
                let start = written
                    .iter()
                    .position(|token| std::ptr::eq(token, first))
                    .unwrap_or(0);
                values.insert(parameter.name, joined(&written[start..]));
                break;
            }
            values.insert(parameter.name, text(argument));
        }
        if let Some(missing) = parameters
            .iter()
            .find(|each| each.is_required && values[each.name].is_empty())
        {
            return Err(name.fault(format!(
                "`{}` needs a value for `{}`",
                name.text, missing.name
            )));
        }
        let lines = self.replace(&called.body, &values, name)?;
        self.serial += 1;
        Ok(Some(match self.block(&lines, depth + 1)? {
            Flow::End => Flow::End,
            _ => Flow::Next,
        }))
    }

    pub(super) fn for_each(
        &mut self,
        by_character: bool,
        directive: Token,
        head: &[Token<'a>],
        body: &[Line<'a>],
        depth: usize,
    ) -> Checked<Flow> {
        let mut line = Cursor::new(head);
        let name = line
            .take("a name", Token::is_name)
            .map_err(|_| directive.fault("expected a name after this"))?;
        line.eat(",");
        let mut values: Vec<String> = match by_character {
            true => text(line.rest)
                .chars()
                .filter(|&c| c != ' ')
                .map(String::from)
                .collect(),
            false => arguments(line.rest).into_iter().map(text).collect(),
        };
        values.resize(values.len().max(1), String::new());
        for value in values {
            let lines = self.replace(body, &HashMap::from([(name.text, value)]), name)?;
            match self.turn(&lines, depth)? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    /// The lines with `\name`, `\@` and `\()` replaced.
    fn replace(
        &mut self,
        body: &[Line<'a>],
        values: &HashMap<&str, String>,
        call: Token,
    ) -> Checked<Vec<Line<'a>>> {
        self.reader.count_expansion(size_of(body), call.at)?;
        let mut lines = Vec::new();
        for line in body {
            if !line.iter().any(|token| token.text.contains('\\')) {
                lines.push(line.clone());
                continue;
            }
            let (written, mut made) = (joined(line), String::new());
            let mut rest = written.as_str();
            while let Some((before, after)) = rest.split_once('\\') {
                let end = after.find(|c: char| !(c.is_alphanumeric() || "_.$".contains(c)));
                let name = &after[..end.unwrap_or(after.len())];
                let (value, length) = match values.get(name) {
                    Some(value) => (value.clone(), name.len()),
                    None if after.starts_with('@') => (self.serial.to_string(), 1),
                    None if after.starts_with("()") => (String::new(), 2),
                    None => ("\\".to_owned(), 0),
                };
                self.reader.count_expansion(value.len(), call.at)?;
                made.extend([before, &value]);
                rest = &after[length..];
            }
            lines.extend(self.lines_of(&(made + rest), line[0])?);
        }
        Ok(lines)
    }
}
