//! Which assembler a source was written for, judged by its directives.

use std::collections::HashSet;
use std::rc::Rc;

use crate::Conventions;
use crate::parse::{is_directive, is_nasm_data};

/// The assembler whose rules a source follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Nothing shows it, as in most sources for rasm2.
    #[default]
    Unknown,
    Nasm,
    Gnu,
}

const NASM_DIRECTIVES: &[&str] = &[
    "absolute", "align", "bits", "cpu", "default", "extern", "global", "org", "section", "segment",
    "struc", "use32", "use64",
];
const DEFINING: &[&str] = &[
    ".equ", ".set", ".equiv", "%define", "%xdefine", "%assign", "struc", ".block",
];

/// What must be known of a whole source before it can be split into tokens.
pub(crate) struct Survey {
    pub dialect: Dialect,
    /// The words that look like the names of labels and constants.
    pub names: Rc<HashSet<String>>,
    /// In lower case.
    pub macros: HashSet<String>,
    /// There are fewer than two line breaks, so that rasm2 splits the source at `;`.
    pub is_short: bool,
}

impl Survey {
    pub fn new(text: &str, conventions: &Conventions) -> Self {
        let mut survey = Self {
            dialect: Dialect::Unknown,
            names: Rc::default(),
            macros: HashSet::new(),
            is_short: text.matches('\n').nth(1).is_none(),
        };
        let (mut is_gnu, mut has_nasm, mut has_dotted) = (false, false, false);
        for line in uncommented(text) {
            for (index, statement) in line.split(';').enumerate() {
                let [first, second] = survey.leading_words(statement, conventions);
                if index > 0 && !survey.is_short {
                    continue;
                }
                is_gnu |= conventions.gnu_directives.contains(&first.as_str())
                    && !(first == ".syntax" && second == "intel");
                // `.block` and `.endblock` are our own, and so in every dialect.
                has_dotted |=
                    first.starts_with('.') && is_directive(&first) && !first.ends_with("block");
                has_nasm |= index == 0
                    && (NASM_DIRECTIVES.contains(&first.as_str())
                        || (first.starts_with('%') && is_directive(&first))
                        || is_nasm_data(&first)
                        || (is_nasm_data(&second) && !(conventions.is_mnemonic)(&first))
                        || second == "equ");
            }
        }
        if is_gnu {
            survey.dialect = Dialect::Gnu;
        } else if conventions.has_nasm && has_nasm && !has_dotted {
            survey.dialect = Dialect::Nasm;
        }
        survey
    }

    /// The two words after a statement's labels, in lower case. It notes the names defined.
    fn leading_words<'a>(&mut self, statement: &'a str, conventions: &Conventions) -> [String; 2] {
        let word = |text: &'a str| {
            let text = text.trim_start_matches(|c: char| crate::lexer::is_space(c) || c == '[');
            let end = text.find(|c| !conventions.is_name_character(c) && c != '%');
            let (word, rest) = text.split_at(end.unwrap_or(text.len()));
            (word, rest.trim_start_matches(crate::lexer::is_space))
        };
        let (mut first, mut rest) = word(statement);
        while let Some(after) = rest.strip_prefix(':') {
            Rc::make_mut(&mut self.names).insert(first.to_owned());
            (first, rest) = word(after);
        }
        let second = if rest.starts_with('[') {
            ""
        } else {
            word(rest).0
        };
        let lower = [first, second].map(str::to_ascii_lowercase);
        if DEFINING.contains(&lower[0].as_str()) {
            Rc::make_mut(&mut self.names).insert(second.to_owned());
        } else if lower[0] == ".macro" {
            self.macros.insert(lower[1].clone());
        } else if lower[1] == "equ" || is_nasm_data(&lower[1]) || rest.starts_with('=') {
            Rc::make_mut(&mut self.names).insert(first.to_owned());
        }
        lower
    }
}

/// The text between the `/* */` comments that start a line, which may hold any prose.
fn uncommented(text: &str) -> impl Iterator<Item = &str> {
    let mut is_open = false;
    text.lines().filter_map(move |mut line| {
        is_open |= line.trim_start().starts_with("/*");
        if is_open {
            line = line.split_once("*/")?.1;
            is_open = false;
        }
        Some(line)
    })
}
