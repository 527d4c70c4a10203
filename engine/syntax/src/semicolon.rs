//! Whether a `;` separates statements or starts a comment. Assemblers disagree, and the wrong
//! answer drops code, so each doubtful case gets a warning.

use crate::lexer::{Lexer, Semicolon};
use crate::parse::is_directive;
use crate::program::Warnings;
use crate::{Dialect, Fault, Token};

const OWN_LINE: &str = "to assemble it, put it on a line of its own";

#[derive(PartialEq)]
enum Start {
    Nothing,
    Instruction,
    /// A directive, a label or an assignment.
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
    } else if is_directive(&word)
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

/// `is_statement` tries out the text after the `;`.
pub(crate) fn separates(
    lexer: &Lexer,
    semicolon: Semicolon,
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
        if start != Start::Prose && is_statement(after) {
            return true;
        } else if start == Start::Instruction || (is_touching && !after.starts_with(' ')) {
            warnings.add(Fault::new(
                at,
                "what follows this `;` is no valid statement, so it is taken as a comment",
            ));
        }
    } else if survey.dialect == Dialect::Unknown && start != Start::Prose {
        // People explain `.hex` lines with the instruction, and comment out whole lines.
        let list = match is_touching {
            true => warnings,
            false if is_instruction(lexer, before) => cautions,
            false => return false,
        };
        if !list.is_full() && !after.trim_end().ends_with(':') && is_statement(after) {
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
        Start::Instruction | Start::Other if lexer.survey.dialect == Dialect::Gnu => true,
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
