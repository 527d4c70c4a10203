//! Numbers as commands take them, and the names that addresses have.

use anyhow::{Context, Result, anyhow, ensure};
use esilwars_battle::{Address, Instruction, Warrior, WarriorId};
use esilwars_esil::{Memory, Register};
use esilwars_text::closest;

use super::{Debugger, Request, sandbox};
use crate::options::number;

/// radare2's `$r`: the rows of a screen.
const ROWS: u64 = 20;

/// What may come before `[`, and how many bytes it reads.
pub const SIZES: [(&str, u8); 4] = [("byte", 1), ("word", 2), ("dword", 4), ("qword", 8)];
const MAX_NESTING: usize = 32;

/// The parts of `text` between the marks that are in no brackets, each with the mark before it.
fn split_outside<'a>(text: &'a str, marks: &[char]) -> Vec<(char, &'a str)> {
    let (mut parts, mut depth, mut start, mut mark) = (Vec::new(), 0, 0, ' ');
    for (at, c) in text.char_indices() {
        depth += i64::from(c == '[') - i64::from(c == ']');
        if depth == 0 && marks.contains(&c) {
            parts.push((mark, text[start..at].trim()));
            (mark, start) = (c, at + 1);
        }
    }
    parts.push((mark, text[start..].trim()));
    parts
}

pub fn unknown<S: AsRef<str>>(
    kind: &str,
    word: &str,
    known: impl IntoIterator<Item = S>,
) -> anyhow::Error {
    let shown: String = word.chars().take(60).collect();
    match closest(&shown, known) {
        Some(name) => anyhow!(
            "unknown {kind} `{shown}`; did you mean `{}`?",
            name.as_ref()
        ),
        None => anyhow!("unknown {kind} `{shown}`"),
    }
}

impl Debugger {
    /// Each warrior with its number and the address that it was loaded at.
    fn loaded(&self) -> impl Iterator<Item = (WarriorId, &Warrior, Address)> {
        let starts = &self.round().result().placement.addresses;
        self.round()
            .warriors()
            .map(|id| (id, &self.rounds.warriors[id.0], starts[id.0]))
    }

    /// The current warrior's labels, then everyone's as `warrior.label`.
    pub(super) fn labels(&self) -> Vec<(String, Address)> {
        let (mut own, mut all) = (Vec::new(), Vec::new());
        for (id, warrior, start) in self.loaded() {
            for label in warrior.source.iter().flat_map(|source| &source.labels) {
                let address = start.plus(label.offset);
                own.extend((id == self.warrior).then(|| (label.name.clone(), address)));
                all.push((format!("{}.{}", warrior.name, label.name), address));
            }
            own.extend((id == self.warrior).then(|| ("entry0".into(), start)));
            all.push((warrior.name.clone(), start));
        }
        [own, all].concat()
    }

    /// The warrior that was loaded over `address`, and the offset in it.
    pub(super) fn loaded_at(&self, address: Address) -> Option<(WarriorId, usize)> {
        esilwars_inspect::loaded_at(
            &self.rounds.warriors,
            &self.round().result().placement,
            address,
        )
    }

    /// The line that an instruction was assembled from, if its bytes are still those.
    pub(super) fn line_of(&self, instruction: &Instruction) -> Option<(WarriorId, usize)> {
        let (id, offset) = self.loaded_at(instruction.address)?;
        let warrior = &self.rounds.warriors[id.0];
        let line = warrior.line_at(offset)?.0;
        warrior.bytes[offset..]
            .starts_with(&instruction.bytes)
            .then_some((id, line))
    }

    pub(super) fn register(&self, name: &str) -> Result<Register> {
        let arch = self.round().arch(self.warrior);
        let (base, profile) = (arch.profile(), sandbox::profile(arch));
        let found = match name.to_lowercase().as_str() {
            "pc" => Some(base.program_counter()),
            _ if name == "SP" => base.stack_pointer(),
            _ if name == "BP" => base.frame_pointer(),
            name => profile.register(name),
        };
        found.ok_or_else(|| unknown("register", name, profile.names()))
    }

    /// Sums, differences and products of numbers, registers, labels and memory.
    pub(super) fn value(&self, text: &str) -> Result<u64> {
        self.sum(text.trim(), &self.labels(), 0)
    }

    fn sum(&self, text: &str, labels: &[(String, Address)], depth: usize) -> Result<u64> {
        ensure!(
            depth <= MAX_NESTING,
            "brackets nest deeper than {MAX_NESTING}"
        );
        let label = |name: &str| {
            labels
                .iter()
                .find(|label| label.0 == name)
                .map(|label| label.1.0)
        };
        // A warrior's name can hold a hyphen.
        if let Some(value) = label(text) {
            return Ok(value);
        }
        let factor = |word: &str| match word {
            "" => Err(anyhow!("a number, register or label is missing")),
            "$$" => Ok(self.here().0),
            "$r" => Ok(ROWS),
            _ if let Some((size, rest)) = word.split_once('[') => {
                let inside = rest
                    .strip_suffix(']')
                    .with_context(|| format!("`{word:.60}` does not end with `]`"))?;
                self.read_word(
                    size.trim(),
                    Address(self.sum(inside.trim(), labels, depth + 1)?),
                )
            }
            _ if word.starts_with(|c: char| c.is_ascii_digit()) => {
                number(word).map_err(|error| anyhow!("`{word}`: {error}"))
            }
            _ => label(word)
                .or_else(|| {
                    Some(
                        self.sandbox()
                            .interpreter
                            .registers
                            .get(self.register(word).ok()?),
                    )
                })
                .ok_or_else(|| unknown("register or label", word, self.names())),
        };
        let mut sum = 0u64;
        for (sign, term) in split_outside(text, &['+', '-'])
            .into_iter()
            .skip(text.starts_with('-').into())
        {
            let mut product = if sign == '-' { u64::MAX } else { 1 };
            for (_, word) in split_outside(term, &['*']) {
                product = product.wrapping_mul(factor(word)?);
            }
            sum = sum.wrapping_add(product);
        }
        Ok(sum)
    }

    /// Without a size, as many bytes as an address has.
    fn read_word(&self, size: &str, address: Address) -> Result<u64> {
        let bytes = match SIZES
            .iter()
            .find(|known| known.0.eq_ignore_ascii_case(size))
        {
            Some(&(_, bytes)) => bytes,
            None if size.is_empty() => self.round().arch(self.warrior).profile().bits() / 8,
            None => return Err(unknown("size", size, SIZES.map(|known| known.0))),
        };
        let value = self.sandbox().memory.peek(address.0, bytes);
        value.with_context(|| format!("{address} is outside the arena and the stack"))
    }

    /// The labels and registers that a value can name.
    pub(super) fn names(&self) -> Vec<String> {
        let registers = sandbox::profile(self.round().arch(self.warrior))
            .names()
            .map(String::from);
        self.labels()
            .into_iter()
            .map(|label| label.0)
            .chain(registers)
            .collect()
    }

    pub(super) fn address(&self, text: &str) -> Result<Address> {
        self.value(text).map(Address)
    }

    /// A count or length.
    pub(super) fn amount(&self, text: &str, default: u64, limit: u64) -> Result<u64> {
        let amount = if text.is_empty() {
            default
        } else {
            self.value(text)?
        };
        ensure!(amount <= limit, "`{text}` is outside 0 to {limit}");
        Ok(amount)
    }

    pub(super) fn print_value(&mut self, request: &Request) -> Result<()> {
        let value = self.value(request.arguments)?;
        self.say(format!("{value:#x}"));
        Ok(())
    }

    pub(super) fn seek_to(&mut self, request: &Request) -> Result<()> {
        match request.arguments {
            "" => self.say(format!("{:#x}", self.here().0)),
            address => self.seek = Some(self.address(address)?),
        }
        Ok(())
    }

    pub(super) fn switch_warrior(&mut self, request: &Request) -> Result<()> {
        let wanted = request.arguments;
        if wanted.is_empty() {
            return self.info(request);
        }
        let numbered = self
            .round()
            .warriors()
            .find(|id| number(wanted) == Ok(id.0));
        let found =
            numbered.or_else(|| self.round().warriors().find(|&id| self.name(id) == wanted));
        self.warrior = found.with_context(|| {
            let all: Vec<_> = self
                .round()
                .warriors()
                .map(|id| format!("{id} {}", self.name(id)))
                .collect();
            format!("unknown warrior `{wanted}`; there are {}", all.join(", "))
        })?;
        self.arrive(true);
        Ok(())
    }
}
