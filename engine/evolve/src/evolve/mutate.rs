//! Making a new warrior from one or two others, or from nothing.

use std::ops::Range;

use fastrand::Rng;

use super::solo::HeldCode;
use super::vocabulary::{Role, Vocabulary};
use crate::code::{BASE, Instruction, Language, words};
use crate::pick;

/// How often to try for a change that assembles.
const ATTEMPTS: usize = 4;

/// A warrior, taken apart for changing.
pub(super) struct Parent {
    pub code: Vec<Instruction>,
    pub held: HeldCode,
}

#[derive(Clone, Copy)]
enum Change {
    Bit,
    Byte,
    Nudge,
    Number,
    Register,
    Mnemonic,
    Replace,
    Insert,
    Delete,
    Repeat,
    Move,
    Copy,
    Splice,
    Cross,
}

const WEIGHTS: [(Change, u32); 14] = [
    (Change::Bit, 10),
    (Change::Byte, 4),
    (Change::Nudge, 6),
    (Change::Number, 18),
    (Change::Register, 8),
    (Change::Mnemonic, 4),
    (Change::Replace, 8),
    (Change::Insert, 9),
    (Change::Delete, 9),
    (Change::Repeat, 7),
    (Change::Move, 6),
    (Change::Copy, 5),
    (Change::Splice, 3),
    (Change::Cross, 3),
];

pub(super) struct Mutator<'a> {
    pub language: Language,
    pub vocabulary: &'a Vocabulary,
    pub arena_size: usize,
    pub random: Rng,
}

impl Mutator<'_> {
    /// A few constants, then a loop that stores.
    pub fn invent(&mut self) -> Vec<u8> {
        let mut roles = vec![Role::Constant; self.random.usize(..3)];
        let start = roles.len();
        roles.extend(vec![Role::Store; self.random.usize(1..3)]);
        roles.extend(vec![Role::Other; self.random.usize(..2)]);
        let mut code = Vec::new();
        for role in roles {
            code.extend(self.fresh(role, &code));
        }
        let mut bytes = self.language.join(&code);
        let start = code.iter().take(start).map(|old| old.bytes.len()).sum();
        if let Some(jump) = self.vocabulary.draw(&mut self.random, Role::Jump) {
            let jump = self.language.read(&jump.bytes, bytes.len());
            bytes.extend(self.aimed(&jump, start).unwrap_or(jump).bytes);
        }
        bytes
    }

    /// `parent` with one or a few changes, which may take instructions from `donor`.
    pub fn child(&mut self, parent: &Parent, donor: &Parent) -> Vec<u8> {
        let mut bytes = self.language.join(&parent.code);
        let mut changes = 1 + (0..4).take_while(|_| self.random.u8(..10) < 4).count();
        let donor = match donor.held.bytes.is_empty() || self.random.bool() {
            true => &donor.code,
            false => &self.language.read_all(&donor.held.bytes),
        };
        if !parent.held.bytes.is_empty() && self.random.bool() {
            let mut held = parent.held.bytes.clone();
            for _ in 0..self.random.usize(1..=changes) {
                held = self.changed(self.language.read_all(&held), donor);
                changes -= 1;
            }
            parent.held.store(&held, &mut bytes);
        }
        for _ in 0..changes {
            bytes = self.changed(self.language.read_all(&bytes), donor);
        }
        bytes
    }

    fn changed(&mut self, mut code: Vec<Instruction>, donor: &[Instruction]) -> Vec<u8> {
        for _ in 0..if code.is_empty() { 0 } else { ATTEMPTS } {
            let mut ticket = self
                .random
                .u32(..WEIGHTS.iter().map(|row| row.1).sum::<u32>());
            let mut rows = WEIGHTS.iter().skip_while(|row| {
                let rest = ticket.checked_sub(row.1);
                ticket = rest.unwrap_or(0);
                rest.is_some()
            });
            let change = rows.next().map_or(Change::Bit, |row| row.0);
            if self.apply(change, &mut code, donor).is_some() {
                break;
            }
        }
        self.language.join(&code)
    }

    /// `None` if it does not apply here, and the code is as it was.
    fn apply(
        &mut self,
        change: Change,
        code: &mut Vec<Instruction>,
        donor: &[Instruction],
    ) -> Option<()> {
        let (at, gap) = (
            self.random.usize(..code.len()),
            self.random.usize(..=code.len()),
        );
        match change {
            Change::Bit | Change::Byte | Change::Nudge => {
                let byte = self.random.usize(..code[at].bytes.len());
                let byte = &mut code[at].bytes[byte];
                *byte = match change {
                    Change::Bit => *byte ^ 1 << self.random.u8(..8),
                    Change::Byte => self.random.u8(..),
                    _ => byte.wrapping_add_signed(self.random.i8(-8..=8) << self.random.u8(..3)),
                };
            }
            Change::Number => code[at] = self.other_number(&code[at], code)?,
            Change::Register => code[at] = self.other_register(&code[at], code)?,
            Change::Mnemonic => code[at] = self.other_mnemonic(&code[at])?,
            Change::Replace => {
                let new = self.any_fresh(code)?;
                code.insert(at + 1, new);
                replace_with_next(code, at);
            }
            Change::Insert => {
                let new = self.any_fresh(code)?;
                code.insert(gap, new);
            }
            Change::Delete if code.len() > 1 => {
                let run = self.run(code.len(), (code.len() - 1).min(3));
                code.drain(run);
            }
            Change::Delete => return None,
            Change::Repeat => {
                let run = self.run(code.len(), 4);
                let copies = copied(&code[run.clone()]);
                for _ in 0..self.random.usize(1..=3) {
                    code.splice(run.end..run.end, copies.clone());
                }
            }
            Change::Move => {
                let moved = code.remove(at);
                let near = at.saturating_add_signed(*pick(&mut self.random, &[-2, -1, 1, 2]));
                let place = if self.random.bool() { near } else { gap };
                code.insert(place.min(code.len()), moved);
            }
            Change::Copy => {
                let copy = copied(&code[at..=at]);
                code.splice(gap..gap, copy);
                if gap > 0 && self.random.bool() {
                    replace_with_next(code, gap - 1);
                }
            }
            Change::Splice => {
                let theirs = foreign(&donor[self.run(donor.len(), 6)]);
                let end = (gap + self.random.usize(..=theirs.len())).min(code.len());
                code.splice(gap..end, theirs);
            }
            Change::Cross => {
                let theirs = foreign(&donor[self.random.usize(..donor.len())..]);
                code.splice(gap.., theirs);
            }
        }
        Some(())
    }

    /// Some neighbours among `count`, most often one.
    fn run(&mut self, count: usize, longest: usize) -> Range<usize> {
        let longest = self.random.usize(1..=longest.min(count));
        let length = self.random.usize(1..=longest);
        let start = self.random.usize(..=count - length);
        start..start + length
    }

    fn any_fresh(&mut self, code: &[Instruction]) -> Option<Instruction> {
        use Role::{Constant, Jump, Other, Store};
        let roles = [
            Store, Store, Store, Constant, Constant, Other, Other, Other, Jump,
        ];
        let role = *pick(&mut self.random, &roles);
        self.fresh(role, code)
    }

    /// An instruction from the vocabulary, with numbers and registers likelier to suit `code`.
    fn fresh(&mut self, role: Role, code: &[Instruction]) -> Option<Instruction> {
        let mut new = self.vocabulary.draw(&mut self.random, role)?;
        if self.random.u8(..4) > 0 || new.reference.is_some() {
            new = self.other_number(&new, code).unwrap_or(new);
        }
        for _ in 0..self.random.usize(..3) {
            new = self.other_register(&new, code).unwrap_or(new);
        }
        Some(new)
    }

    /// The jump with another target.
    fn aimed(&self, jump: &Instruction, offset: usize) -> Option<Instruction> {
        let word = jump.reference.as_ref()?.word.clone();
        let text = words::replaced(&jump.text, word, BASE + offset as u64);
        self.language.rewrite(jump, &text)
    }

    fn other_number(&mut self, old: &Instruction, code: &[Instruction]) -> Option<Instruction> {
        let is_jump = old.reference.as_ref().is_some_and(|to| to.ahead.is_none());
        if is_jump && !code.is_empty() {
            let target = pick(&mut self.random, code).offset;
            return self.aimed(old, target);
        }
        let (word, value) = self.random.choice(words::numbers(&old.text))?;
        (0..ATTEMPTS).find_map(|_| {
            let text = words::replaced(&old.text, word.clone(), self.number_near(value.into()));
            let new = self.language.rewrite(old, &text);
            new.filter(|new| new.bytes != old.bytes)
        })
    }

    fn number_near(&mut self, old: i128) -> i128 {
        let (random, arena) = (&mut self.random, self.arena_size as i128);
        let sign = if random.bool() { 1 } else { -1 };
        match random.u8(..14) {
            0 => old + sign,
            1..=3 => old + sign * (1 << random.u8(1..8)),
            4 | 5 => old + sign * 4 * random.i128(1..16),
            6 => (old * 2) >> (2 * random.u8(..2)),
            7 | 8 => random.i128(0..=arena / 4) * 4,
            9 => arena - (1 << random.u8(..7)) * random.i128(0..2),
            10 | 11 => random.i128(0..=16) << random.u8(..4),
            12 => -random.i128(1..=16) << random.u8(..4),
            _ => *pick(random, &[0, -1]),
        }
    }

    fn other_register(&mut self, old: &Instruction, code: &[Instruction]) -> Option<Instruction> {
        let conventions = self.language.arch.set().target(true).conventions;
        let registers = |text: &str| {
            let mut operands = words::words(text);
            operands.retain(|word| {
                word.start > 0 && conventions.register_of(&text[word.clone()]).is_some()
            });
            operands
        };
        let word = self.random.choice(registers(&old.text))?;
        (0..ATTEMPTS).find_map(|_| {
            let user = self.random.choice(code).filter(|_| self.random.u8(..3) > 0);
            let used =
                user.and_then(|user| Some(&user.text[self.random.choice(registers(&user.text))?]));
            let name =
                used.unwrap_or_else(|| pick(&mut self.random, &self.vocabulary.registers).as_str());
            let new = self
                .language
                .rewrite(old, &words::replaced(&old.text, word.clone(), name));
            new.filter(|new| new.bytes != old.bytes)
        })
    }

    fn other_mnemonic(&mut self, old: &Instruction) -> Option<Instruction> {
        let word = words::words(&old.text).into_iter().next()?;
        (0..2 * ATTEMPTS).find_map(|_| {
            let role = *pick(
                &mut self.random,
                &[Role::Store, Role::Jump, Role::Other, Role::Other],
            );
            let other = self.vocabulary.draw(&mut self.random, role)?;
            let text = words::replaced(&old.text, word.clone(), other.text.split(' ').next()?);
            self.language.rewrite(old, &text)
        })
    }
}

/// Removes an instruction, so that jumps to it lead to the newcomer after it.
fn replace_with_next(code: &mut Vec<Instruction>, at: usize) {
    let old = code.remove(at);
    let new = &mut code[at];
    if new.reference.is_none() {
        (new.offset, new.is_original) = (old.offset, old.is_original);
    }
}

/// Copies whose jumps lead where the originals' do.
fn copied(code: &[Instruction]) -> Vec<Instruction> {
    let mut copies = code.to_vec();
    copies.iter_mut().for_each(|copy| copy.is_original = false);
    copies
}

/// Copies from another warrior, whose jumps keep their distances.
fn foreign(code: &[Instruction]) -> Vec<Instruction> {
    let mut copies = copied(code);
    copies.iter_mut().for_each(|copy| copy.reference = None);
    copies
}
