//! Checks a source for what keystone gets wrong, and rewrites it with a label before each line.

use crate::Bits;
use crate::diagnostic::{Fault, Outcome};
use crate::encode::{Spelling, Wanted};
use crate::layout::{repeat_count, too_many_statements};
use crate::limits::{MAX_STATEMENTS, MAX_WARNINGS};
use crate::parse::lexer::{Kind, Token, tokenize};
use crate::parse::{at_and_t_token, literal, no_includes, without_labels};

const MARK: &str = "esilwars_mark_";
const MAX_STATEMENTS_ON_A_LINE: usize = 256;

/// One statement, or a whole block such as `.rept`, inside which a label would be repeated.
pub(super) struct Unit {
    pub at: usize,
    pub labels: Vec<String>,
    pub is_instruction: bool,
    text: String,
}

#[derive(Default)]
pub(super) struct Script {
    pub bits: Bits,
    pub units: Vec<Unit>,
    pub warnings: Vec<Fault>,
    is_at_and_t: bool,
}

impl Script {
    pub fn new(source: &str, named_bits: Option<Bits>) -> Outcome<Self> {
        let mut script = Self::default();
        let separated = script.separate(source)?;
        let mut bits = named_bits;
        let mut open_blocks = 0usize;
        for line in tokenize(&separated)? {
            check(&line)?;
            script.is_at_and_t |= at_and_t_token(&line).is_some();
            let statement = without_labels(&line);
            let name = statement.first().map(Token::lower).unwrap_or_default();
            let labels = &line[..line.len() - statement.len()];
            let mut kept = line.as_slice();
            if name == ".end" {
                break;
            } else if let Some(declared) = declared_width(&name, statement)? {
                if *bits.get_or_insert(declared) != declared {
                    return Err(
                        statement[0].fault("this is not the width that the warrior already has")
                    );
                }
                kept = labels;
            } else if name == ".text"
                || (name == ".section" && statement.iter().any(|token| token.is(".text")))
            {
                // keystone has only this section, and crashes when it is named.
                kept = labels;
            }
            if open_blocks == 0 {
                script.start_unit(labels, statement)?;
            }
            if let Some(unit) = script.units.last_mut() {
                unit.text += &joined(kept);
            }
            match name.as_str() {
                ".endr" | ".endm" | ".endmacro" | ".endif" => {
                    open_blocks = open_blocks.saturating_sub(1)
                }
                ".rept" | ".rep" | ".irp" | ".irpc" | ".macro" => open_blocks += 1,
                _ => open_blocks += usize::from(name.starts_with(".if")),
            }
        }
        Ok(Self {
            bits: bits.unwrap_or_default(),
            ..script
        })
    }

    /// To keystone `;` separates statements, and to r2wars it starts a comment. It separates only
    /// where it touches a statement and an instruction follows; there it becomes a line end.
    fn separate(&mut self, source: &str) -> Outcome<String> {
        let mut text = source.to_owned();
        let last_end = |line: &Vec<Token>| line.last().map_or(0, |token| token.end);
        for mut end in tokenize(source)?.iter().map(last_end) {
            for count in 1.. {
                let rest = source[end..].lines().next().unwrap_or_default();
                let comment = rest.trim_start();
                let Some(next) = comment
                    .strip_prefix(';')
                    .filter(|next| starts_with_instruction(next))
                else {
                    break;
                };
                if comment.len() < rest.len() {
                    let fault = Fault::new(
                        end + rest.len() - comment.len(),
                        "what follows this `;` is a comment",
                    );
                    self.warnings
                        .push(fault.help("to separate statements, write no space before the `;`"));
                    break;
                }
                if count == MAX_STATEMENTS_ON_A_LINE {
                    return Err(Fault::new(
                        end,
                        format!("a line is limited to {count} statements"),
                    ));
                }
                text.replace_range(end..=end, "\n");
                end += 1 + tokenize(next).map_or(0, |lines| lines.first().map_or(0, last_end));
            }
        }
        self.warnings.truncate(MAX_WARNINGS);
        Ok(text)
    }

    fn start_unit(&mut self, labels: &[Token], statement: &[Token]) -> Outcome<()> {
        let at = statement
            .first()
            .or(labels.first())
            .map_or(0, |token| token.at);
        if self.units.len() == MAX_STATEMENTS {
            return Err(too_many_statements(at));
        }
        let labels = labels.iter().filter(|token| token.is_name());
        let is_assignment = statement.get(1).is_some_and(|token| token.is("="));
        self.units.push(Unit {
            at,
            labels: labels.map(|token| token.text.to_owned()).collect(),
            is_instruction: !is_assignment
                && statement
                    .first()
                    .is_some_and(|token| starts_with_instruction(token.text)),
            text: String::new(),
        });
        Ok(())
    }

    /// The first `count` units, the labels of the others, and the table of offsets.
    pub fn text(&self, count: usize) -> String {
        let (included, others) = self.units.split_at(count);
        let syntax = if self.is_at_and_t {
            ".att_syntax\n"
        } else {
            ""
        };
        let body = included
            .iter()
            .zip(0..)
            .map(|(unit, index)| format!("{MARK}{index}:\n{}", unit.text));
        let later_labels = others
            .iter()
            .flat_map(|unit| &unit.labels)
            .map(|name| format!("{name}:\n"));
        let table = (0..=count).map(|index| format!(".long {MARK}{index} - {MARK}0\n"));
        let end = [format!("{MARK}{count}:\n")];
        syntax.to_owned()
            + &body
                .chain(later_labels)
                .chain(end)
                .chain(table)
                .collect::<String>()
    }
}

fn starts_with_instruction(text: &str) -> bool {
    let text = text.trim_start_matches([' ', '\t']);
    let word: String = text
        .chars()
        .take_while(|&c| c.is_alphanumeric() || c == '_')
        .take(32)
        .collect();
    let word = word.to_ascii_lowercase();
    let known = |name: &str| Spelling::of(name, Wanted::default()).is_some();
    // AT&T names end in up to two sizes, as `movzbl` does.
    let stem = word.strip_suffix(['b', 'w', 'l', 'q']);
    known(&word)
        || stem
            .is_some_and(|stem| known(stem) || stem.starts_with("movz") || stem.starts_with("movs"))
        || ["rep", "repe", "repz", "repne", "repnz", "lock"].contains(&word.as_str())
}

/// The tokens as written, with plain spaces for comments and exotic ones.
fn joined(line: &[Token]) -> String {
    let mut text = String::new();
    let mut end = None;
    for token in line {
        text.extend(
            end.replace(token.end)
                .filter(|&end| end < token.at)
                .map(|_| ' '),
        );
        text += token.text;
    }
    text + "\n"
}

fn declared_width(name: &str, statement: &[Token]) -> Outcome<Option<Bits>> {
    let digits = match (name, statement) {
        (".bits", [_, width]) => Some(width.text),
        _ => name.strip_prefix(".code"),
    };
    let width = |digits: &str| digits.parse().ok().and_then(Bits::new);
    let unsupported = || statement[0].fault("only 32-bit and 64-bit code is supported");
    digits
        .map(|digits| width(digits).ok_or_else(unsupported))
        .transpose()
}

fn check(line: &[Token]) -> Outcome<()> {
    let mut open = Vec::new();
    for token in line {
        match token.lower().trim_matches('"') {
            ".include" | ".incbin" => return Err(no_includes(*token)),
            // A macro can spell out `.include`, and only on Unix is the child barred from files.
            ".macro" | ".irp" | ".irpc" if !cfg!(unix) => {
                return Err(token.fault("macros are not supported on this system"));
            }
            text if text.contains('\0') => return Err(token.fault("this holds a zero byte")),
            _ if token.kind != Kind::Punctuation => {}
            "[" | "(" => open.push(token),
            "]" | ")" if open.pop().is_none() => {
                return Err(token.fault("this bracket was never opened"));
            }
            _ => {}
        }
    }
    if let Some(bracket) = open.pop() {
        return Err(bracket.fault("this bracket is never closed"));
    }
    if let [name, paste, ..] = without_labels(line)
        && name.text.starts_with('.')
        && paste.is("\\")
        && name.end == paste.at
    {
        return Err(name.fault("a directive's name may not be put together by a macro"));
    }
    // Counts that are not plain numbers run into the child's limits instead.
    if let [name, count, ..] = without_labels(line)
        && [".fill", ".rept", ".rep", ".space", ".skip", ".zero"]
            .iter()
            .any(|each| name.is(each))
        && let Ok((number, _)) = literal::number(*count)
    {
        repeat_count(number.into(), count.at)?;
    }
    Ok(())
}
