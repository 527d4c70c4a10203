//! A source in an editor: its messages, what each line gives, and the names that it can use.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use esilwars_battle::{Arch, Instruction, Rules};
use esilwars_load::{Loaded, Loader, assemble_warrior};
use esilwars_syntax::{Conventions, Kind, Token, statements, without_labels};

use crate::assemble::instructions;
use crate::{AssembleAnswer, Message, Row};

/// Directives whose first operand is a new name.
const DEFINING: [&str; 8] = [
    ".equ", ".equiv", ".eqv", ".set", ".macro", "define", "assign", "macro",
];
/// Directives that follow a new name.
const AFTER_NAME: [&str; 5] = ["equ", "=", ".req", "set", "macro"];

/// A source as it stands, which need not assemble. Offsets are in bytes of [`text`](Self::text).
pub struct Document {
    /// With `\n` for every line end.
    pub text: String,
    pub messages: Vec<Message>,
    arch: Arch,
    rules: Rules,
    assembled: Option<(Loaded, Vec<Row>)>,
    /// Where labels, constants and macros get their names, in order.
    definitions: Vec<Range<usize>>,
}

/// All that one source line gave.
pub struct LineSummary {
    /// Counted from 1.
    pub line: usize,
    pub bytes: Vec<u8>,
    /// `None` for data.
    pub cost: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameKind {
    Label,
    Register,
    Mnemonic,
}

impl Document {
    /// `file` gives the architecture, and is not read.
    pub fn new(file: &str, text: &str, loader: Loader, rules: &Rules) -> Self {
        let text = esilwars_text::decode(text.as_bytes());
        let (arch, messages, assembled) =
            match assemble_warrior(file.as_ref(), text.clone(), loader) {
                Ok(loaded) => {
                    let answer = AssembleAnswer::new(&loaded, file, rules);
                    (answer.arch, answer.warnings, Some((loaded, answer.lines)))
                }
                Err(error) => (
                    loader.arch_of_file(Path::new(file)).unwrap_or_default(),
                    error.messages(file),
                    None,
                ),
            };
        let mut document = Document {
            text,
            messages: messages.iter().map(Message::from).collect(),
            arch,
            rules: rules.clone(),
            assembled,
            definitions: Vec::new(),
        };
        document.definitions = document.find_definitions();
        document
    }

    fn conventions(&self) -> &'static Conventions {
        Arch::target(Some(self.arch)).conventions
    }

    /// From tokens, so that they are also found in a source with errors.
    fn find_definitions(&self) -> Vec<Range<usize>> {
        let labels = self
            .assembled
            .iter()
            .flat_map(|(loaded, _)| &loaded.assembly)
            .flat_map(|assembly| &assembly.labels);
        let labels = BTreeSet::from_iter(labels.map(|label| &*label.name));
        let is_any = |token: &Token, words: &[&str]| words.iter().any(|word| token.is(word));
        let mut found = Vec::new();
        for statement in statements(&self.text, self.conventions())
            .unwrap_or_default()
            .0
        {
            let rest = without_labels(&statement);
            let before_colons = statement[..statement.len() - rest.len()].iter().step_by(2);
            let other = match rest {
                [mark, directive, name, ..] if mark.is("%") && is_any(directive, &DEFINING) => {
                    Some(name)
                }
                [directive, name, ..]
                    if DEFINING.iter().any(|word| {
                        directive
                            .text
                            .trim_start_matches('%')
                            .eq_ignore_ascii_case(word)
                    }) =>
                {
                    Some(name)
                }
                [def, name, directive, ..] if def.is("def") && is_any(directive, &AFTER_NAME) => {
                    Some(name)
                }
                [name, directive, ..] if is_any(directive, &AFTER_NAME) => Some(name),
                [name, ..] if labels.contains(name.text) => Some(name),
                _ => None,
            };
            let names = before_colons
                .chain(other)
                .filter(|name| name.kind == Kind::Word);
            found.extend(
                names
                    .map(|name| name.at..name.end)
                    .filter(|span| self.text.get(span.clone()).is_some()),
            );
        }
        found
    }

    /// The lines that gave bytes, in order. There are none while the source has errors.
    pub fn lines(&self) -> Vec<LineSummary> {
        let mut rows = Vec::from_iter(self.assembled.iter().flat_map(|(_, rows)| rows));
        rows.sort_by_key(|row| row.line);
        let summary = |rows: &[&Row]| {
            Some(LineSummary {
                line: rows[0].line?,
                bytes: rows.iter().flat_map(|row| &row.bytes).copied().collect(),
                cost: rows
                    .iter()
                    .filter_map(|row| row.cost)
                    .reduce(u32::saturating_add),
            })
        };
        rows.chunk_by(|a, b| a.line == b.line)
            .filter_map(summary)
            .collect()
    }

    /// Those that a line gave, at the addresses of a warrior that is loaded at 0.
    pub fn instructions(&self, line: usize) -> impl Iterator<Item = Instruction> {
        self.assembled.iter().flat_map(move |(loaded, _)| {
            let all = loaded.assembly.iter().flat_map(|assembly| &assembly.lines);
            all.filter(move |statement| statement.number == line)
                .flat_map(|statement| instructions(&loaded.warrior, statement, self.rules.cpu))
        })
    }

    /// The name or number that touches `offset`. It is empty if there is none.
    pub fn word_at(&self, offset: usize) -> Range<usize> {
        let marks = self.conventions().name_characters;
        let is_part = |c: char| c.is_alphanumeric() || marks.contains(c);
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        before.trim_end_matches(is_part).len()
            ..self.text.len() - after.trim_start_matches(is_part).len()
    }

    /// Where the name at `offset` is defined.
    pub fn definition(&self, offset: usize) -> Option<Range<usize>> {
        let word = &self.text[self.word_at(offset)];
        let name = |span: &Range<usize>| &self.text[span.clone()];
        let (above, below) = self.definitions.split_at(
            self.definitions
                .partition_point(|span| span.start <= offset),
        );
        let is_number = |digits: &&str| digits.parse::<u32>().is_ok();
        let found = if let Some(number) = word.strip_suffix('b').filter(is_number) {
            above.iter().rfind(|span| name(span) == number)
        } else if let Some(number) = word.strip_suffix('f').filter(is_number) {
            below.iter().find(|span| name(span) == number)
        } else if is_number(&word) {
            None
        } else {
            // A label that starts with a dot may be local to the last one that does not.
            let is_local = |span: &&Range<usize>| name(span).starts_with('.');
            let scope = above
                .iter()
                .rev()
                .take_while(is_local)
                .chain(below.iter().take_while(is_local));
            let all = || self.definitions.iter();
            let exact = scope.chain(all()).find(|span| name(span) == word);
            exact.or_else(|| all().find(|span| name(span).eq_ignore_ascii_case(word)))
        };
        found.cloned()
    }

    /// What may stand at `offset`: mnemonics where a statement starts, and else registers and labels.
    pub fn completions(&self, offset: usize) -> BTreeSet<(NameKind, String)> {
        let (conventions, word) = (self.conventions(), self.word_at(offset));
        let before = self.text[..word.start]
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        let split = statements(before, conventions).unwrap_or_default().0;
        let is_operand = split
            .last()
            .is_some_and(|statement| !without_labels(statement).is_empty());
        let named = |kind| move |name: &str| (kind, name.to_owned());
        if !is_operand {
            let decoded = self.arch.set().mnemonics();
            let decoded = decoded
                .iter()
                .map(String::as_str)
                .filter(|name| (conventions.is_mnemonic)(name));
            return decoded
                .chain((conventions.mnemonic_names)())
                .map(named(NameKind::Mnemonic))
                .collect();
        }
        let registers = self
            .arch
            .profile()
            .names()
            .filter(|name| (conventions.register)(name).is_some());
        // MIPS also has each with a dollar sign.
        let spellings = |name: &str| {
            let marked =
                Some(format!("${name}")).filter(|marked| (conventions.register)(marked).is_some());
            marked.into_iter().chain([name.to_owned()])
        };
        let registers = registers
            .chain((conventions.register_names)())
            .flat_map(spellings);
        let labels = self.definitions.iter().map(|span| &self.text[span.clone()]);
        let labels = labels.filter(|name| !name.starts_with(|c: char| c.is_ascii_digit()));
        registers
            .map(|name| (NameKind::Register, name))
            .chain(labels.map(named(NameKind::Label)))
            .collect()
    }
}
