//! Which assembler a source was written for, judged by its directives.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::Conventions;
use crate::parse::{is_directive, is_nasm_data};
use crate::token::folded;

/// The assembler whose rules a source follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Nothing shows it, as in most sources for rasm2.
    #[default]
    Unknown,
    Nasm,
    Gnu,
    /// Keil's A51, and the assemblers that follow Intel's ASM51.
    Keil,
    /// The assemblers that come with sdcc.
    Sdcc,
    Rgbds,
    /// The simulators MARS, RARS and SPIM. Their syntax adds to that of GNU as, so no source has
    /// this dialect: see [`Reader::shows_mars`](crate::Reader::shows_mars).
    Mars,
}

impl Dialect {
    /// The assembler's name in messages.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Unknown => "rasm2",
            Self::Nasm => "NASM",
            Self::Gnu => "GNU as",
            Self::Keil => "Keil's A51",
            Self::Sdcc => "sdcc's assembler",
            Self::Rgbds => "RGBDS",
            Self::Mars => "MARS",
        }
    }

    /// Whether only its sources have a statement with these first two words, in lower case. `rest`
    /// follows the first word.
    fn is_shown_by(self, first: &str, second: &str, rest: &str) -> bool {
        match self {
            Self::Sdcc => [".area", ".module", ".optsdcc"].contains(&first),
            Self::Keil => KEIL_FIRST.contains(&first) || KEIL_SECOND.contains(&second),
            Self::Rgbds => {
                RGBDS_FIRST.contains(&first)
                    || second == "equs"
                    || (first == "section" && rest.starts_with('"'))
            }
            Self::Mars => first == ".end_macro" || (first == ".eqv" && !rest.contains(',')),
            _ => false,
        }
    }
}

const KEIL_FIRST: &[&str] = &[
    "bseg", "cseg", "db", "dbit", "ds", "dseg", "dw", "end", "endm", "iseg", "org", "rseg",
    "using", "xseg",
];
const KEIL_SECOND: &[&str] = &["bit", "equ", "idata", "segment", "xdata"];
const RGBDS_FIRST: &[&str] = &[
    "def", "ds", "endc", "endm", "endr", "macro", "redef", "rept",
];
const NASM_DIRECTIVES: &[&str] = &[
    "absolute", "align", "bits", "cpu", "default", "extern", "global", "org", "section", "segment",
    "struc", "use32", "use64",
];
const DEFINING: &[&str] = &[
    ".equ", ".set", ".equiv", "%define", "%xdefine", "%assign", "struc", ".block", ".eqv",
    "%idefine", "def", "redef", "sfr", "sbit",
];
/// Words that define the name before them.
const NAMING: &[&str] = &["equ", ".equ", ".req", "equs"];
const KEIL_NAMING: &[&str] = &["set", "bit", "data", "idata", "xdata", "code"];

/// What must be known of a whole source before it can be split into tokens.
#[derive(Default)]
pub(crate) struct Survey {
    pub dialect: Dialect,
    /// The dialect that expressions follow.
    pub rules: Dialect,
    pub shows_mars: bool,
    /// The words that look like the names of labels and constants.
    pub names: HashSet<String>,
    /// For assemblers that ignore case: each of those names, by its lower case.
    pub spellings: HashMap<String, String>,
    /// Labels such as `s1`, which are no registers where those have a `$`.
    pub register_labels: HashSet<String>,
    /// The names that other files could use.
    pub exported: HashSet<String>,
    /// The word that each statement starts with, in lower case. Only the targets of GNU as need them.
    pub first_words: Vec<String>,
    /// The operands that start with a dot, which tell a local label such as `.end` from a directive.
    pub dotted_operands: HashSet<String>,
    /// Whether any operand starts with `[`.
    pub has_brackets: bool,
    /// In lower case.
    pub macros: HashSet<String>,
    /// There are fewer than two line breaks, so that rasm2 splits the source at `;`.
    pub is_short: bool,
}

impl Survey {
    pub fn new(text: &str, conventions: &Conventions) -> Rc<Self> {
        let mut survey = Self {
            is_short: text.matches('\n').nth(1).is_none(),
            ..Self::default()
        };
        let (mut is_gnu, mut has_nasm, mut has_dotted, mut has_hash) = (false, false, false, false);
        let (mut shown, mut locals) = (Vec::new(), Vec::new());
        for line in uncommented(text) {
            for (index, statement) in line.split(';').enumerate() {
                // On the 8-bit CPUs this is a comment, and its words must not hide predefined names.
                if index > 0 && !survey.is_short && conventions.reads(Dialect::Sdcc) {
                    break;
                }
                let ([first, second], rest) = survey.leading_words(statement, conventions);
                if index == 0
                    && conventions.reads(Dialect::Mars)
                    && let Some((label, _)) = statement.split_once(':')
                {
                    let label = label.trim();
                    if conventions.register_of(label).is_some()
                        && conventions.register_of(&format!("${label}")).is_some()
                    {
                        survey.register_labels.insert(label.to_owned());
                    }
                }
                if first.is_empty() || (index > 0 && !survey.is_short) {
                    continue;
                }
                is_gnu |= conventions.gnu_directives.contains(&&*first)
                    && !(first == ".syntax" && second == "intel");
                if conventions.reads(Dialect::Nasm) {
                    // `.block` and `.endblock` are our own, and so in every dialect.
                    has_dotted |= first.starts_with('.')
                        && is_directive(&first, conventions)
                        && !first.ends_with("block");
                    has_nasm |= index == 0
                        && (NASM_DIRECTIVES.contains(&&*first)
                            || (first.starts_with('%') && is_directive(&first, conventions))
                            || is_nasm_data(&first)
                            || (is_nasm_data(&second) && !(conventions.is_mnemonic)(&first))
                            || second == "equ");
                }
                for &dialect in conventions.dialects {
                    if !shown.contains(&dialect) && dialect.is_shown_by(&first, &second, rest) {
                        shown.push(dialect);
                    }
                }
                if conventions.reads(Dialect::Rgbds) {
                    let operands = || rest.split(',').map(str::trim_start);
                    survey.has_brackets |= operands().any(|operand| operand.starts_with('['));
                    survey.dotted_operands.extend(
                        operands()
                            .map(str::trim_end)
                            .filter(|operand| operand.starts_with('.'))
                            .map(String::from),
                    );
                    has_hash |= operands()
                        .any(|operand| operand.starts_with('#') && !operand.starts_with("# "));
                }
                let listed = || {
                    rest.split(|c| !conventions.is_name_character(c))
                        .filter(|word| !word.is_empty())
                };
                match &*first {
                    ".globl" | ".global" | "global" | ".weak" | ".extern" | "extern" => {
                        survey.exported.extend(listed().map(String::from))
                    }
                    ".comm" => survey.exported.extend(listed().next().map(String::from)),
                    ".local" => locals.extend(listed()),
                    _ => {}
                }
                if conventions.usual_rules == Dialect::Gnu {
                    survey.first_words.push(first.into_owned());
                }
            }
        }
        locals
            .into_iter()
            .for_each(|name| _ = survey.exported.remove(name));
        survey.shows_mars = shown.contains(&Dialect::Mars);
        let own = [Dialect::Sdcc, Dialect::Keil, Dialect::Rgbds]
            .into_iter()
            .find(|dialect| shown.contains(dialect));
        survey.dialect = match own {
            _ if is_gnu => Dialect::Gnu,
            _ if has_nasm && !has_dotted => Dialect::Nasm,
            own => own.unwrap_or_default(),
        };
        survey.rules = match survey.dialect {
            // RGBDS has no `#` before numbers.
            Dialect::Unknown if has_hash => Dialect::Sdcc,
            Dialect::Unknown => conventions.usual_rules,
            dialect => dialect,
        };
        Rc::new(survey)
    }

    fn define(&mut self, name: &str, conventions: &Conventions) {
        self.names.insert(name.to_owned());
        if conventions.reads(Dialect::Keil) {
            self.spellings.insert(name.to_lowercase(), name.to_owned());
        }
    }

    /// The name as its definition spells it.
    pub fn spelling<'s>(&'s self, name: &'s str) -> &'s str {
        if self.spellings.is_empty() || self.names.contains(name) {
            return name;
        }
        self.spellings
            .get(&name.to_lowercase())
            .map_or(name, String::as_str)
    }

    /// The two words after a statement's labels in lower case, and the text after the first. It notes
    /// the names defined.
    fn leading_words<'a>(
        &mut self,
        statement: &'a str,
        conventions: &Conventions,
    ) -> ([Cow<'a, str>; 2], &'a str) {
        let word = |text: &'a str| {
            let text = text.trim_start_matches(|c: char| crate::lexer::is_space(c) || c == '[');
            let end = text.find(|c| !conventions.is_name_character(c) && c != '%');
            let (word, rest) = text.split_at(end.unwrap_or(text.len()));
            (word, rest.trim_start_matches(crate::lexer::is_space))
        };
        let (mut first, mut rest) = word(statement);
        while let Some(after) = rest.strip_prefix(':') {
            self.define(first, conventions);
            (first, rest) = word(after);
        }
        let second = if rest.starts_with('[') {
            ""
        } else {
            word(rest).0
        };
        let lower = [first, second].map(folded);
        let [lower_first, lower_second] = lower.each_ref().map(|word| &**word);
        let is_keil = conventions.reads(Dialect::Keil);
        if DEFINING.contains(&lower_first) {
            self.define(second, conventions);
        } else if [".macro", "macro", "%macro"].contains(&lower_first) {
            self.macros.insert(lower[1].to_string());
        } else if is_keil && lower_second == "macro" {
            self.macros.insert(lower[0].to_string());
        } else if NAMING.contains(&lower_second)
            || (is_keil && KEIL_NAMING.contains(&lower_second))
            || is_nasm_data(lower_second)
            || rest.starts_with('=')
        {
            self.define(first, conventions);
        }
        (lower, rest)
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
