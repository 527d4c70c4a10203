//! From bytes to a source that gives exactly those bytes.

use std::collections::BTreeMap;

use esilwars_battle::Address;

use super::solo::HeldCode;
use crate::code::{BASE, Language, words};

/// Between a label's column and a comment's.
const CODE_COLUMNS: usize = 39;

struct Line {
    label: Option<String>,
    /// Empty for a run of one byte.
    text: String,
    bytes: Vec<u8>,
    is_data: bool,
}

impl Line {
    fn show(&self) -> String {
        let label = self.label.as_ref().map(|name| format!("{name}:"));
        let (label, text) = (label.unwrap_or_default(), &self.text);
        if !self.is_data {
            return format!("{label:7} {text}\n");
        }
        if let [byte, rest @ ..] = &self.bytes[..]
            && self.text.is_empty()
            && !rest.is_empty()
        {
            return format!("{label:7} .fill {}, 1, {byte:#04x}\n", self.bytes.len());
        }
        let bytes = Vec::from_iter(self.bytes.iter().map(|byte| format!("{byte:#04x}")));
        let data = format!(".byte {}", bytes.join(", "));
        format!("{label:7} {data:CODE_COLUMNS$} ; `{text}`\n")
    }
}

/// Instructions with labels for their targets. Where the assembler would give other bytes for an
/// instruction's text, it stands as data, with the text in a comment.
pub(super) fn listing(language: Language, bytes: &[u8]) -> String {
    let mut lines = labelled(language, bytes);
    loop {
        let mut text = language.arch.set().preamble().to_owned();
        text.extend(lines.iter().map(Line::show));
        let Some(wrong) = first_wrong(language, &text, &lines, bytes) else {
            return text;
        };
        // If that line is data already, an earlier one wanted something of it.
        let (before, after) = lines.split_at_mut(wrong + 1);
        match before
            .iter_mut()
            .rev()
            .chain(after)
            .find(|line| !line.is_data)
        {
            Some(line) => line.is_data = true,
            None => return text,
        }
    }
}

fn labelled(language: Language, bytes: &[u8]) -> Vec<Line> {
    // This listing follows changes of mode, such as an IT block's.
    let listed = language
        .arch
        .instructions(language.cpu, bytes, Address(BASE));
    let offsets = Vec::from_iter(listed.iter().map(|one| (one.address.0 - BASE) as usize));
    let (mut lines, mut jumps) = (Vec::new(), Vec::new());
    for (index, (listed, &offset)) in listed.into_iter().zip(&offsets).enumerate() {
        let reference = language.read(&bytes[offset..], offset).reference;
        let target = reference
            .filter(|to| to.ahead.is_none())
            .map(|to| to.target);
        let mut numbers = words::numbers(&listed.text).into_iter();
        let word = numbers.rfind(|number| Some(i64::from(number.1 as i32) - BASE as i64) == target);
        if let Some((target, (word, _))) = target.zip(word) {
            let line = offsets.partition_point(|&start| start as i64 <= target);
            jumps.push((index, word, line.saturating_sub(1), target));
        }
        let whole = bytes.get(offset..offset + listed.bytes.len());
        lines.push(Line {
            label: None,
            is_data: whole.is_none() || listed.mnemonic == "invalid",
            bytes: whole.unwrap_or(&bytes[offset..]).to_vec(),
            text: listed.text,
        });
    }
    let mut is_loop = BTreeMap::new();
    for (from, _, to, _) in &jumps {
        *is_loop.entry(*to).or_insert(false) |= to <= from;
    }
    for (number, (&line, &is_loop)) in (1..).zip(&is_loop) {
        lines[line].label = Some(format!(
            "{}{number}",
            if is_loop { "again" } else { "ahead" }
        ));
    }
    for (from, word, to, target) in jumps {
        let mut place = lines[to].label.clone().unwrap_or_default();
        match target - offsets[to] as i64 {
            0 => {}
            more => place += &format!("{more:+}"),
        }
        lines[from].text = words::replaced(&lines[from].text, word, place);
    }
    lines.dedup_by(|next, line| {
        let is_blank =
            |one: &Line| one.is_data && one.bytes.iter().all(|&byte| byte == line.bytes[0]);
        let joins = next.label.is_none() && is_blank(line) && is_blank(next);
        if joins {
            line.bytes.append(&mut next.bytes);
            line.text.clear();
        }
        joins
    });
    lines
}

/// The line to blame if `text` does not give `bytes` without a warning.
fn first_wrong(language: Language, text: &str, lines: &[Line], bytes: &[u8]) -> Option<usize> {
    let first = 1 + language.arch.set().preamble().lines().count();
    let index = |number: usize| number.saturating_sub(first).min(lines.len() - 1);
    let assembly = match language.arch.set().assemble(true, "", text) {
        Ok(assembly) => assembly,
        Err(error) => return Some(index(error.line)),
    };
    let mut made = vec![Vec::new(); lines.len()];
    for line in &assembly.lines {
        made[index(line.number)].extend_from_slice(&assembly.bytes[line.offset..][..line.length]);
    }
    // A wrong length also puts out the jumps across it.
    let pairs = || lines.iter().zip(&made);
    (pairs().position(|(line, made)| line.bytes.len() != made.len()))
        .or_else(|| pairs().position(|(line, made)| line.bytes != *made))
        .or_else(|| assembly.warnings.first().map(|warning| index(warning.line)))
        .or_else(|| (assembly.bytes != bytes).then_some(lines.len() - 1))
}

/// A comment that shows code which the listing hides in operands. It is empty if there is none.
pub(super) fn held_comment(language: Language, held: &HeldCode) -> String {
    if !held.is_scattered() {
        return String::new();
    }
    let listed = language
        .arch
        .instructions(language.cpu, &held.bytes, Address(0));
    let lines = listed
        .iter()
        .map(|one| format!(";   {:#04x}  {}\n", one.address.0, one.text));
    "\n; Its operands hold this code, which it writes and then runs:\n".to_owned()
        + &String::from_iter(lines)
}

#[cfg(test)]
mod tests {
    use esilwars_battle::{Arch, Cpu};

    use super::*;

    #[test]
    fn any_bytes_come_back_on_every_architecture() {
        let mut random = crate::random(&[]);
        for &arch in Arch::ALL {
            for size in 1..48 {
                let bytes = Vec::from_iter((0..size).map(|_| random.u8(..)));
                let text = listing(Language::new(arch, Cpu::R2wars), &bytes);
                let assembly = arch.set().assemble(true, "", &text).unwrap();
                assert_eq!(assembly.bytes, bytes, "{arch}:\n{text}");
            }
        }
    }

    #[test]
    fn jumps_get_labels_and_odd_encodings_stay() {
        let language = Language::new(Arch::default(), Cpu::R2wars);
        let text = listing(language, &[0x74, 0x02, 0x8b, 0xc3, 0x60, 0xeb, 0xfb]);
        let lines = text
            .lines()
            .map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
        assert_eq!(
            Vec::from_iter(lines),
            [
                "je ahead2",
                "again1: .byte 0x8b, 0xc3 ; `mov eax, ebx`",
                "ahead2: pushad",
                "jmp again1"
            ]
        );
    }
}
