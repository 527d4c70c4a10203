//! Names of labels and constants, and which definition each use refers to.

use std::collections::HashMap;

use crate::errors::Faults;
use crate::expression::Term;
use crate::{Checked, Conventions, Expression, Fault, Token};

const MAX_NAME_BYTES: usize = 128;
/// The numeric label that stands for a label without a name.
pub(crate) const ANONYMOUS: &str = "000";

pub(crate) struct Symbol {
    pub name: String,
    /// Where it is defined, or else first used.
    pub at: usize,
    pub meaning: Meaning,
    pub kind: LabelKind,
}

/// What a CPU with two modes, such as ARM and Thumb, must know of a label.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct LabelKind {
    /// Whether it stands in code of the second mode. It is `None` for an address that is no label.
    pub is_second_mode: Option<bool>,
    /// The source has declared it a function.
    pub is_function: bool,
}

pub(crate) enum Meaning {
    Undefined,
    /// An error about it has been reported.
    Faulty,
    /// The address of the statement with this index.
    Label(usize),
    Constant(Expression),
}

#[derive(Default)]
pub(crate) struct Symbols {
    /// GNU syntax: a name with a leading dot belongs to no label.
    pub is_flat: bool,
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
                kind: LabelKind::default(),
            });
            self.all.len() - 1
        })
    }

    /// A label that the source cannot name. Like a numeric one, it stays out of the listing.
    pub fn unnamed(&mut self, at: usize) -> usize {
        self.id(format!("0 {}", self.all.len()), at)
    }

    /// The symbol that a name stands for here, whether or not it is defined yet.
    pub fn refer(&mut self, token: Token) -> Checked<usize> {
        if token.text.len() > MAX_NAME_BYTES {
            return Err(token.fault(format!("a name is limited to {MAX_NAME_BYTES} bytes")));
        }
        Ok(self.id(self.full_name(token.text), token.at))
    }

    fn full_name(&self, name: &str) -> String {
        if is_numbered(name) {
            return format!("{} {name}", self.scope);
        }
        let is_local = name.starts_with('.') && !name.starts_with("..") && !self.is_flat;
        let scope = if is_local { &self.scope } else { "" };
        [scope, name].concat()
    }

    pub fn is_defined(&self, name: &str) -> bool {
        let id = self.by_name.get(&self.full_name(name));
        id.is_some_and(|&id| !matches!(self.all[id].meaning, Meaning::Undefined))
    }

    /// Makes the names with a leading dot that follow belong to `name`.
    pub fn enter(&mut self, name: &str) {
        if !name.starts_with('.')
            && !is_numbered(name)
            && !name
                .strip_prefix(&self.scope)
                .is_some_and(|rest| rest.starts_with('.'))
        {
            name.clone_into(&mut self.scope);
        }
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

    /// The symbol for RGBDS's `:+`, `:--` and so on: the `count`th label without a name from here.
    pub fn refer_anonymous(
        &mut self,
        colon: Token,
        is_ahead: bool,
        count: usize,
    ) -> Checked<usize> {
        let defined = self.numeric.get(ANONYMOUS).copied().unwrap_or(0);
        let serial = if is_ahead {
            defined + count
        } else {
            (defined + 1).saturating_sub(count)
        };
        match serial {
            0 => Err(colon.fault("there are not that many `:` labels before this line")),
            _ => Ok(self.id(format!("{ANONYMOUS}:{serial}"), colon.at)),
        }
    }

    /// Gives the label's symbol.
    pub fn define_label(&mut self, token: Token, statement: usize) -> Checked<usize> {
        if token.text.parse::<u32>().is_ok() {
            let serial = self.numeric.entry(token.text.to_owned()).or_default();
            *serial += 1;
            let name = format!("{}:{serial}", token.text);
            let id = self.id(name, token.at);
            self.all[id].meaning = Meaning::Label(statement);
            return Ok(id);
        }
        let id = self.define(token, Meaning::Label(statement), false)?;
        self.enter(token.text);
        Ok(id)
    }

    /// With `may_replace`, later uses of a constant see the new value and earlier ones the old.
    pub fn define(&mut self, token: Token, meaning: Meaning, may_replace: bool) -> Checked<usize> {
        let mut id = self.refer(token)?;
        match self.all[id].meaning {
            Meaning::Undefined | Meaning::Faulty => {}
            Meaning::Constant(_) if may_replace => {
                self.by_name.remove(&self.all[id].name);
                id = self.refer(token)?;
            }
            _ => return Err(token.fault(format!("`{}` is defined twice", token.text))),
        }
        (self.all[id].at, self.all[id].meaning) = (token.at, meaning);
        Ok(id)
    }

    /// Lets the name be defined anew.
    pub fn forget(&mut self, name: &str) {
        self.by_name.remove(&self.full_name(name));
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Ties each undefined name to the one definition that differs from it only in case or, for a
    /// name with a dot, in the label it belongs to: GNU's `.L1` belongs to none.
    ///
    /// The others are errors, unless `is_excused` says that an earlier error may have hidden their definitions.
    pub fn resolve(
        mut self,
        conventions: &Conventions,
        is_linked: impl Fn(&str) -> bool,
        is_excused: impl Fn(&str) -> bool,
        faults: &mut Faults,
    ) -> Vec<Symbol> {
        let keys = |name: &str| {
            let lower = name.to_lowercase();
            let local = lower.find('.').map(|dot| format!("*{}", &lower[dot..]));
            [Some(lower), local].into_iter().flatten()
        };
        let mut similar: HashMap<String, Vec<usize>> = HashMap::new();
        let (undefined, defined): (Vec<usize>, Vec<usize>) =
            (0..self.all.len()).partition(|&id| matches!(self.all[id].meaning, Meaning::Undefined));
        for &id in defined.iter().filter(|_| !undefined.is_empty()) {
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
                if !faults.is_final && !is_excused(name) {
                    faults.add(unknown(name, *at, known, is_linked(name), conventions));
                }
                self.all[id].meaning = Meaning::Faulty;
                continue;
            };
            self.all[id].meaning = Meaning::Constant(Expression::of(*at, Term::Symbol(*only)));
        }
        self.all
    }
}

/// Whether it is a local label of sdcc's, such as `00101$`.
pub(crate) fn is_numbered(name: &str) -> bool {
    name.strip_suffix('$')
        .is_some_and(|digits| digits.parse::<u32>().is_ok())
}

fn unknown<'a>(
    name: &str,
    at: usize,
    known: impl Iterator<Item = &'a str>,
    is_linked: bool,
    conventions: &Conventions,
) -> Fault {
    if let Some((digits, _)) = name.split_once(':') {
        let digits = if digits == ANONYMOUS { "" } else { digits };
        return Fault::new(at, format!("no label `{digits}:` follows this line"));
    }
    if let Some(block) = name.strip_suffix(crate::held::SIZE_SUFFIX) {
        return Fault::new(at, format!("there is no `.block {block}`"));
    }
    let name = name.rsplit(' ').next().unwrap_or(name);
    let fault = Fault::new(at, format!("unknown label, constant or register `{name}`"));
    let hex = name.strip_suffix(['h', 'H']).unwrap_or(name);
    if let Some(help) = (conventions.explain_name)(&name.to_lowercase()) {
        return fault.help(help);
    }
    let registers = (conventions.register_names)();
    let fault = fault
        .suggest(name, registers.into_iter())
        .suggest(name, known);
    if fault.help.is_none() && hex.chars().all(|c| c.is_ascii_hexdigit()) {
        return fault.help(format!("as a hex number it is written 0x{hex}"));
    }
    match fault.help {
        Some(_) => fault,
        None if is_linked => fault.help("a warrior is one file, and is not linked with libraries or other files, so define it here"),
None => fault.help(format!("define it with `{name}:`; for a file that relies on rasm2 taking it for 0, try `--assembler rasm2`")),
    }
}
