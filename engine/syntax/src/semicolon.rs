//! Whether a `;` separates statements or starts a comment. Assemblers disagree, and the wrong
//! answer drops code, so each doubtful case gets a warning.

use crate::lexer::{Lexer, Semicolon};
use crate::parse::{is_directive, is_nasm_data};
use crate::program::Warnings;
use crate::{Dialect, Fault, Kind, Token};

const OWN_LINE: &str = "to assemble it, put it on a line of its own";

#[derive(PartialEq)]
enum Start {
    Nothing,
    Instruction,
    /// A directive that is also a word of English, such as `section` or `at`.
    Word,
    /// Another directive, a label or an assignment.
    Other,
    Prose,
}

/// What the text after a `;` starts with.
fn start(lexer: &Lexer, text: &str) -> Start {
    let conventions = lexer.conventions;
    let text = text.trim_start();
    let end = text.find(|c| !conventions.is_name_character(c) && c != '%');
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    let (word, rest) = (word.to_ascii_lowercase(), rest.trim_start());
    let is_comment =
        text.starts_with("//") || text.starts_with("/*") || (conventions.is_comment)(&[], text);
    if text.is_empty() || is_comment {
        Start::Nothing
    } else if text.starts_with(';') {
        start(lexer, text.trim_start_matches([';', ' ']))
    } else if !word.is_empty() && rest.starts_with([':', '=']) {
        Start::Other
    } else if (conventions.is_mnemonic)(&word) {
        Start::Instruction
    } else if is_directive(&word, conventions)
        && word.starts_with(char::is_alphabetic)
        && !is_nasm_data(&word)
    {
        Start::Word
    } else if is_directive(&word, conventions)
        || lexer.survey.names.contains(text.split_at(word.len()).0) && rest.starts_with("equ ")
        || word
            .strip_prefix('.')
            .is_some_and(|name| name.starts_with(char::is_alphabetic))
        || lexer.survey.macros.contains(&word)
        || text.starts_with('\\')
        || rest.starts_with('\\')
    {
        Start::Other
    } else {
        Start::Prose
    }
}

fn is_instruction(lexer: &Lexer, statement: &[Token]) -> bool {
    statement
        .first()
        .is_some_and(|name| (lexer.conventions.is_mnemonic)(&name.lower()))
}

/// Whether a text has operands as an instruction has them, even if it is none that we can read out
/// of context: it names a register or a label, and no word follows one without a mark between.
fn has_operands(lexer: &Lexer, text: &str) -> bool {
    let Ok(lines) = lexer.split(text, &mut |_| false).checked() else {
        return false;
    };
    let operands = lines.first().map_or(&[][..], |line| &line[1..]);
    let is_operand = |token: &Token| {
        lexer.conventions.register_of(token.text).is_some()
            || lexer.survey.names.contains(token.text)
    };
    let runs_on = |pair: &[Token]| {
        let is_alone = pair[0].is_name() && !is_operand(&pair[0]);
        pair[1].kind == Kind::Word
            && pair[0].kind == Kind::Word
            && (!is_alone || is_operand(&pair[1]))
    };
    operands.iter().any(is_operand) && !operands.windows(2).any(runs_on)
}

/// The `;` of a source that rasm2 would split at them. Whether a statement follows one can depend
/// on all before it, so each is first taken to separate, and given up if the parser then fails.
#[derive(Default)]
pub(crate) struct Trials {
    /// Those that separate in the current reading.
    taken: Vec<usize>,
    /// Those given up, each with the parser's fault.
    refused: Vec<(usize, Fault)>,
}

impl Trials {
    /// Each further try reads the whole source again.
    const MOST_REFUSED: usize = 4;

    /// Gives up the `;` that starts the statement with this fault, and says whether there is one.
    pub fn give_up(&mut self, source: &str, fault: &Fault) -> bool {
        let taken = std::mem::take(&mut self.taken);
        let last = taken.into_iter().rfind(|&at| at < fault.at);
        let is_on_line = |at: &usize| {
            source
                .get(*at..fault.at)
                .is_some_and(|text| !text.contains('\n'))
        };
        let last = last.filter(|at| is_on_line(at) && self.refused.len() < Self::MOST_REFUSED);
        self.refused.extend(last.map(|at| (at, fault.clone())));
        last.is_some()
    }
}

/// `is_statement` tries out the text after the `;`, out of context.
pub(crate) fn separates(
    lexer: &Lexer,
    semicolon: Semicolon,
    trials: &mut Trials,
    is_statement: &mut dyn FnMut(&str) -> bool,
    warnings: &mut Warnings,
    cautions: &mut Warnings,
) -> bool {
    let Semicolon {
        at,
        before,
        is_spaced,
        after,
    } = semicolon;
    let survey = lexer.survey;
    let start = start(lexer, after);
    if start == Start::Nothing {
        return survey.dialect == Dialect::Gnu;
    }
    if survey.dialect == Dialect::Gnu {
        if start == Start::Prose {
            let fault = Fault::new(
                at,
                "in GNU syntax `;` separates statements, but none follows, so this is taken as a comment",
            );
            warnings.add(fault.help("write a comment as `/* … */`"));
        }
        return start != Start::Prose;
    }
    let is_touching = !is_spaced && !before.is_empty();
    if survey.is_short {
        let refusal = trials.refused.iter().find(|refused| refused.0 == at);
        let is_sentence = start == Start::Prose || (start == Start::Word && !is_statement(after));
        if !is_sentence && refusal.is_none() {
            trials.taken.push(at);
            return true;
        } else if !is_sentence || is_touching || has_operands(lexer, after) {
            let fault = Fault::new(
                at,
                "what follows this `;` is no valid statement, so it is taken as a comment",
            );
            warnings.add(match refusal {
                Some((_, refusal)) => fault.help(format!("as a statement: {}", refusal.cause)),
                None => fault,
            });
        }
    } else if survey.dialect == Dialect::Unknown && start != Start::Prose {
        // People explain `.hex` lines with the instruction, and comment out whole lines.
        let list = match is_touching {
            true => warnings,
            false if is_instruction(lexer, before) => cautions,
            false => return false,
        };
        if !list.is_full()
            && !after.trim_end().ends_with(':')
            && (is_statement(after) || (start == Start::Instruction && has_operands(lexer, after)))
        {
            list.add(
                Fault::new(
                    at,
                    "what follows this `;` is a comment, although it reads as a statement",
                )
                .help(OWN_LINE),
            );
        }
    }
    false
}

/// The rule for an assembler whose statements cannot be tried out: a `;` separates where GNU as
/// would be meant, or where it touches a statement and an instruction follows.
pub(crate) fn separates_for_others(
    lexer: &Lexer,
    semicolon: Semicolon,
    warnings: &mut Warnings,
) -> bool {
    match start(lexer, semicolon.after) {
        Start::Instruction | Start::Word | Start::Other if lexer.survey.dialect == Dialect::Gnu => {
            true
        }
        Start::Instruction if semicolon.before.is_empty() => false,
        Start::Instruction if !semicolon.is_spaced => true,
        Start::Instruction if is_instruction(lexer, semicolon.before) => {
            let fault = Fault::new(semicolon.at, "what follows this `;` is a comment");
            warnings.add(fault.help("to separate statements, write no space before the `;`"));
            false
        }
        _ => false,
    }
}
