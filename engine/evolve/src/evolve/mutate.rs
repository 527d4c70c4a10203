//! Making a new warrior from one or two others, or from nothing.

use std::ops::Range;

use esilwars_battle::Address;
use fastrand::Rng;

use super::solo::HeldCode;
use super::vocabulary::{Role, Vocabulary};
use crate::code::{BASE, BLANK, Instruction, Language, words};
use crate::{pick, pick_weighted};

/// How often to try for a change that assembles.
const ATTEMPTS: usize = 4;
/// About as many bytes as one instruction can load.
const PADDING: usize = 48;

/// A warrior, taken apart for changing.
pub(super) struct Parent {
    /// As far as it is seen to run or read.
    pub code: Vec<Instruction>,
    /// The rest, which may matter only by its length.
    pub tail: Vec<u8>,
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
    Prepare,
    Follow,
    Delete,
    Repeat,
    Move,
    Copy,
    Splice,
    Cross,
}

const WEIGHTS: [(Change, u64); 16] = [
    (Change::Bit, 10),
    (Change::Byte, 4),
    (Change::Nudge, 6),
    (Change::Number, 18),
    (Change::Register, 8),
    (Change::Mnemonic, 4),
    (Change::Replace, 8),
    (Change::Insert, 9),
    (Change::Prepare, 8),
    (Change::Follow, 2),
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
    /// A loop that stores, with instructions that set or step the registers that the store uses.
    pub fn invent(&mut self) -> Vec<u8> {
        // A CPU that cannot write to the arena can still outlive its enemy.
        let store = self.fresh(Role::Store, &[]);
        let Some(store) = store.or_else(|| self.fresh(Role::Step, &[])) else {
            return Vec::new();
        };
        let mut code = Vec::new();
        // What it loads is what it stores, which may be a bomb or its own code.
        let loads = self.random.bool();
        code.extend(
            self.vocabulary
                .draw(&mut self.random, Role::Load)
                .filter(|_| loads),
        );
        for _ in 0..self.random.usize(..4) {
            code.extend(self.preparing(&store, Role::Constant));
        }
        let start = self.random.usize(code.len().saturating_sub(1)..=code.len());
        for _ in 0..self.random.usize(..3) {
            code.extend(self.preparing(&store, Role::Step));
        }
        code.extend(vec![store.clone(); 1 << self.random.u8(..4)]);
        if self.random.u8(..3) == 0 {
            code.extend(self.preparing(&store, Role::IndirectJump));
        }
        let mut bytes = self.language.join(&code);
        let start = code.iter().take(start).map(|old| old.bytes.len()).sum();
        if let Some(jump) = self.vocabulary.draw(&mut self.random, Role::Jump) {
            let jump = self.language.read(&jump.bytes, bytes.len());
            bytes.extend(self.aimed(&jump, start).unwrap_or(jump).bytes);
        }
        bytes.extend(std::iter::repeat_n(BLANK, if loads { PADDING } else { 0 }));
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
            let is_parent = bytes
                .iter()
                .eq(parent.code.iter().flat_map(|old| &old.bytes));
            let code = if is_parent {
                parent.code.clone()
            } else {
                self.language.read_all(&bytes)
            };
            bytes = self.changed(code, donor);
        }
        let size = bytes.len() + parent.tail.len();
        bytes.extend(&parent.tail);
        // Its size decides where it can be loaded.
        match self.random.u8(..16) {
            0 => bytes.resize(size + (4 << self.random.u8(..7)), BLANK),
            1 | 2 => bytes.truncate(size - self.random.usize(..=parent.tail.len())),
            _ => {}
        }
        bytes
    }

    fn changed(&mut self, mut code: Vec<Instruction>, donor: &[Instruction]) -> Vec<u8> {
        for _ in 0..if code.is_empty() { 0 } else { ATTEMPTS } {
            let (change, _) = WEIGHTS[pick_weighted(&mut self.random, &WEIGHTS.map(|row| row.1))];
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
            Change::Prepare => {
                let role = *pick(&mut self.random, &[Role::Constant, Role::Step]);
                let new = self.preparing(&code[at], role)?;
                code.insert(gap.min(at), new);
            }
            Change::Follow => {
                let new = self.preparing(&code[at], Role::IndirectJump)?;
                code.insert(gap.max(at + 1), new);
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
        use Role::{Constant, IndirectJump, Jump, Load, Other, Step, Store};
        let roles = [
            Store,
            Store,
            Store,
            Constant,
            Constant,
            Step,
            Step,
            Other,
            Load,
            Jump,
            IndirectJump,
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

    /// An instruction that sets, steps or jumps to a register which `user` reads, most often for an address.
    fn preparing(&mut self, user: &Instruction, role: Role) -> Option<Instruction> {
        let Language { arch, cpu, .. } = self.language;
        let analysis = arch.instruction(cpu, &user.bytes, Address(BASE)).analysis();
        let mut names =
            Vec::from_iter(analysis.reads.iter().map(|&read| arch.profile().name(read)));
        let store = analysis
            .stores
            .first()
            .filter(|_| role != Role::Constant || analysis.reads.len() > 3 || self.random.bool());
        if let Some(address) = store.map(|store| &store.address) {
            names.retain(|name| words::has(address, name));
        }
        let (name, counter) = (
            self.random.choice(names)?,
            arch.profile().name(arch.profile().program_counter()),
        );
        (0..2 * ATTEMPTS).find_map(|_| {
            let example = self.vocabulary.draw(&mut self.random, role)?;
            let registers = self.registers_in(&example.text).into_iter().rev();
            let registers = registers.filter(|word| example.text[word.clone()] != *counter);
            let text = registers.fold(example.text.clone(), |text, word| {
                words::replaced(&text, word, name)
            });
            let text = match (words::numbers(&text).pop(), role) {
                (Some((word, _)), Role::IndirectJump) => {
                    words::replaced(&text, word, 4 * self.random.u8(..3))
                }
                (Some((word, _)), _) => words::replaced(&text, word, self.any_number()),
                (None, Role::IndirectJump) => text,
                (None, _) => return None,
            };
            self.language.rewrite(&example, &text)
        })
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
        let sign = if self.random.bool() { 1 } else { -1 };
        match self.random.u8(..14) {
            0 => old + sign,
            1..=3 => old + sign * (1 << self.random.u8(1..8)),
            4 | 5 => old + sign * 4 * self.random.i128(1..16),
            6 => (old * 2) >> (2 * self.random.u8(..2)),
            _ => self.any_number(),
        }
    }

    /// An address, a mask for one, a stride or a bomb.
    fn any_number(&mut self) -> i128 {
        let (random, arena) = (&mut self.random, self.arena_size as i128);
        match random.u8(..8) {
            0 => random.i128(0..=arena / 4) * 4,
            1 => arena,
            2 | 3 => arena - (1 << random.u8(..7)),
            4 => random.i128(0..=16) << random.u8(..4),
            5 => -random.i128(1..=16) << random.u8(..4),
            _ => -1,
        }
    }

    fn registers_in(&self, text: &str) -> Vec<Range<usize>> {
        let conventions = self.language.arch.set().target(true).conventions;
        let mut operands = words::words(text);
        operands.retain(|word| {
            word.start > 0 && conventions.register_of(&text[word.clone()]).is_some()
        });
        operands
    }

    fn other_register(&mut self, old: &Instruction, code: &[Instruction]) -> Option<Instruction> {
        let word = self.random.choice(self.registers_in(&old.text))?;
        (0..ATTEMPTS).find_map(|_| {
            let user = self.random.choice(code).filter(|_| self.random.u8(..3) > 0);
            let used = user.and_then(|user| {
                Some(&user.text[self.random.choice(self.registers_in(&user.text))?])
            });
            let any = pick(&mut self.random, &self.vocabulary.registers);
            let new = self.language.rewrite(
                old,
                &words::replaced(&old.text, word.clone(), used.unwrap_or(any)),
            );
            new.filter(|new| new.bytes != old.bytes)
        })
    }

    fn other_mnemonic(&mut self, old: &Instruction) -> Option<Instruction> {
        let word = words::words(&old.text).into_iter().next()?;
        (0..2 * ATTEMPTS).find_map(|_| {
            let role = *pick(
                &mut self.random,
                &[Role::Store, Role::Jump, Role::Step, Role::Other],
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
