//! Checks a source for what keystone gets wrong, and rewrites it with a label before each line.

use esilwars_syntax::limits::{MAX_STATEMENTS, repeat_count, too_many_statements};
use esilwars_syntax::{
    Checked, Fault, Kind, Target, Token, joined, no_includes, statements, without_labels,
};

use super::child;

const MARK: &str = "esilwars_mark_";

/// One statement, or a whole block such as `.rept`, inside which a label would be repeated.
pub(super) struct Unit {
    pub at: usize,
    pub labels: Vec<String>,
    pub is_instruction: bool,
    text: String,
}

#[derive(Default)]
pub(super) struct Script {
    pub bits: u32,
    /// What the child process is told.
    pub setting: String,
    pub units: Vec<Unit>,
    pub warnings: Vec<Fault>,
    preamble: &'static str,
    epilogue: &'static str,
}

impl Script {
    pub fn new(source: &str, target: &Target) -> Checked<Self> {
        let (lines, warnings) = statements(source, target.conventions)?;
        let (preamble, epilogue) = ((target.keystone_preamble)(&lines), target.keystone_epilogue);
        let mut script = Self {
            warnings,
            preamble,
            epilogue,
            ..Self::default()
        };
        let mut bits = target.named_bits;
        let mut open_blocks = 0usize;
        for line in lines {
            check(&line)?;
            let statement = without_labels(&line);
            let name = statement.first().map(Token::lower).unwrap_or_default();
            let labels = &line[..line.len() - statement.len()];
            let mut kept = line.as_slice();
            if name == ".end" {
                break;
            } else if let Some(declared) = declared_width(target, &name, statement)? {
                if *bits.get_or_insert(declared) != declared {
                    return Err(
                        statement[0].fault("this is not the width that the warrior already has")
                    );
                }
                kept = labels;
            } else if name == ".text"
                || is_own_arch(target, statement)
                || (name == ".section" && statement.iter().any(|token| token.is(".text")))
            {
                // keystone has only this section, and crashes when it is named. It lacks rasm2's `.arch`.
                kept = labels;
            }
            if open_blocks == 0 {
                script.start_unit(labels, statement, (target.conventions.is_mnemonic)(&name))?;
            }
            if let Some(unit) = script.units.last_mut() {
                unit.text += &(joined(kept) + "\n");
            }
            match name.as_str() {
                ".endr" | ".endm" | ".endmacro" | ".endif" => {
                    open_blocks = open_blocks.saturating_sub(1)
                }
                ".rept" | ".rep" | ".irp" | ".irpc" | ".macro" => open_blocks += 1,
                _ => open_blocks += usize::from(name.starts_with(".if")),
            }
        }
        let bits = bits.unwrap_or(target.widths[0]);
        let numbers = (target.keystone)(bits)
            .ok_or_else(|| Fault::new(0, "keystone does not know this architecture"))?;
        Ok(Self {
            bits,
            setting: child::setting(numbers, target.takes_number),
            ..script
        })
    }

    fn start_unit(
        &mut self,
        labels: &[Token],
        statement: &[Token],
        is_mnemonic: bool,
    ) -> Checked<()> {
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
            is_instruction: !is_assignment && is_mnemonic,
            text: String::new(),
        });
        Ok(())
    }

    /// The first `count` units, the labels of the others, and the table of offsets.
    pub fn text(&self, count: usize) -> String {
        let (included, others) = self.units.split_at(count);

        let body = included
            .iter()
            .zip(0..)
            .map(|(unit, index)| format!("{MARK}{index}:\n{}", unit.text));
        let later_labels = others
            .iter()
            .flat_map(|unit| &unit.labels)
            .map(|name| format!("{name}:\n"));
        let table = (0..=count).map(|index| format!(".long {MARK}{index} - {MARK}0\n"));
        let end = [format!("{}{MARK}{count}:\n", self.epilogue)];
        self.preamble.to_owned()
            + &body
                .chain(later_labels)
                .chain(end)
                .chain(table)
                .collect::<String>()
    }
}

fn check(line: &[Token]) -> Checked<()> {
    let mut open = Vec::new();
    for token in line {
        match token.lower().trim_matches('"') {
            ".include" | ".incbin" => return Err(no_includes(*token)),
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
        && let Ok(number) = esilwars_text::number::<u64>(count.text)
    {
        repeat_count(number.into(), count.at)?;
    }
    Ok(())
}

/// The width that a `.bits 32` or `.code32` gives.
fn declared_width(target: &Target, name: &str, statement: &[Token]) -> Checked<Option<u32>> {
    let digits = match (name, statement) {
        (".bits", [_, width]) => Some(width.text),
        _ => name
            .strip_prefix(".code")
            .filter(|digits| !digits.is_empty()),
    };
    let width = |digits: &str| {
        digits
            .parse()
            .ok()
            .filter(|bits| target.widths.contains(bits))
    };
    let unsupported = || statement[0].fault("this width is not supported");
    digits
        .map(|digits| width(digits).ok_or_else(unsupported))
        .transpose()
}

fn is_own_arch(target: &Target, statement: &[Token]) -> bool {
    let names = target.conventions.arch_names;
    matches!(statement, [directive, name] if directive.is(".arch") && names.iter().any(|each| name.is(each)))
}
