//! Names of labels and constants, and which definition each use refers to.

use std::collections::HashMap;

use super::lexer::Token;
use crate::diagnostic::{Fault, Outcome};
use crate::encode::{register, register_names};
use crate::program::{Expression, Meaning, Symbol, Term};

const MAX_NAME_BYTES: usize = 128;

#[derive(Default)]
pub(super) struct Symbols {
    pub all: Vec<Symbol>,
    by_name: HashMap<String, usize>,
    /// The latest label without a leading dot: NASM's local labels belong to it.
    scope: String,
    /// How often each of GNU's numeric labels has been defined so far.
    numeric: HashMap<String, usize>,
}

impl Symbols {
    fn id(&mut self, name: String, at: usize) -> usize {
        *self.by_name.entry(name).or_insert_with_key(|name| {
            self.all.push(Symbol {
                name: name.clone(),
                at,
                meaning: Meaning::Undefined,
            });
            self.all.len() - 1
        })
    }

    /// The symbol that a name stands for here, whether or not it is defined yet.
    pub fn refer(&mut self, token: Token) -> Outcome<usize> {
        if token.text.len() > MAX_NAME_BYTES {
            return Err(token.fault(format!("a name is limited to {MAX_NAME_BYTES} bytes")));
        }
        let scope = if token.text.starts_with('.') {
            &self.scope
        } else {
            ""
        };
        Ok(self.id(format!("{scope}{}", token.text), token.at))
    }

    /// The symbol for `1f` or `1b`. Without an earlier `1:`, the latter is a binary number.
    pub fn refer_numeric(&mut self, token: Token) -> Option<usize> {
        let text = token.lower();
        let digits = text.strip_suffix(['b', 'f'])?;
        digits.parse::<u32>().ok()?;
        let defined = self.numeric.get(digits).copied().unwrap_or(0);
        let serial = if text.ends_with('f') {
            defined + 1
        } else {
            defined
        };
        (serial > 0).then(|| self.id(format!("{digits}:{serial}"), token.at))
    }

    pub fn define_label(&mut self, token: Token, statement: usize) -> Outcome<()> {
        if token.text.parse::<u32>().is_ok() {
            let serial = self.numeric.entry(token.text.to_owned()).or_default();
            *serial += 1;
            let name = format!("{}:{serial}", token.text);
            let id = self.id(name, token.at);
            self.all[id].meaning = Meaning::Label(statement);
            return Ok(());
        }
        self.define(token, Meaning::Label(statement), false)?;
        if !token.text.starts_with('.') {
            token.text.clone_into(&mut self.scope);
        }
        Ok(())
    }

    /// With `may_replace`, later uses of a constant see the new value and earlier ones the old.
    pub fn define(&mut self, token: Token, meaning: Meaning, may_replace: bool) -> Outcome<()> {
        if !token.is_name() || token.text.starts_with('$') || register(token.text).is_some() {
            let cause = format!(
                "`{}` is a register or a number, so it cannot be a name",
                token.text
            );
            return Err(token.fault(cause));
        }
        let mut id = self.refer(token)?;
        match self.all[id].meaning {
            Meaning::Undefined => {}
            Meaning::Constant(_) if may_replace => {
                self.by_name.remove(&self.all[id].name);
                id = self.refer(token)?;
            }
            _ => return Err(token.fault(format!("`{}` is defined twice", token.text))),
        }
        (self.all[id].at, self.all[id].meaning) = (token.at, meaning);
        Ok(())
    }

    /// Ties each undefined name to the one definition that differs from it only in case or, for a
    /// name with a dot, in the label it belongs to: GNU's `.L1` belongs to none.
    pub fn resolve(mut self) -> Outcome<Vec<Symbol>> {
        let keys = |name: &str| {
            let lower = name.to_lowercase();
            let local = lower.find('.').map(|dot| format!("*{}", &lower[dot..]));
            [Some(lower), local].into_iter().flatten()
        };
        let mut similar: HashMap<String, Vec<usize>> = HashMap::new();
        let (undefined, defined): (Vec<usize>, Vec<usize>) =
            (0..self.all.len()).partition(|&id| matches!(self.all[id].meaning, Meaning::Undefined));
        for &id in &defined {
            for key in keys(&self.all[id].name) {
                similar.entry(key).or_default().push(id);
            }
        }
        for id in undefined {
            let Symbol { name, at, .. } = &self.all[id];
            let Some([only]) = keys(name)
                .find_map(|key| similar.get(&key))
                .map(Vec::as_slice)
            else {
                let known = defined.iter().map(|&id| self.all[id].name.as_str());
                return Err(unknown(name, *at, known));
            };
            let terms = vec![Term::Symbol(*only)];
            self.all[id].meaning = Meaning::Constant(Expression { at: *at, terms });
        }
        Ok(self.all)
    }
}

fn unknown<'a>(name: &str, at: usize, known: impl Iterator<Item = &'a str>) -> Fault {
    if let Some((digits, _)) = name.split_once(':') {
        return Fault::new(at, format!("no label `{digits}:` follows this line"));
    }
    let fault = Fault::new(at, format!("unknown label, constant or register `{name}`"));
    let hex = name.strip_suffix(['h', 'H']).unwrap_or(name);
    let fault = fault.suggest(name, register_names()).suggest(name, known);
    if fault.help.is_none() && hex.chars().all(|c| c.is_ascii_hexdigit()) {
        return fault.help(format!("as a hex number it is written 0x{hex}"));
    }
    fault
}
