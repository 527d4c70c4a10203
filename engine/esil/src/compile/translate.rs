//! Control flow: cuts an expression into blocks, and links their operations.
//!
//! A block starts at a word with a known shape of stack, so a word that is reached with two
//! shapes is translated twice. A conditional without effects becomes selects, and ends no block.

use super::block::{Block, Effect, Exit, State};
use super::graph::{Graph, Node, Value};
use super::lower::lower;
use super::op::{Halt, Op};
use crate::registers::Slot;
use crate::stack::{Shuffle, Stack};
use crate::status::Status;
use crate::word::Word;
use crate::{Error, Expression, Problem, Profile};

/// A block ends after this many values, so that its temporaries fit in the register file.
const BLOCK_SIZE: usize = 120;
const BLOCK_LIMIT: usize = 4096;
const SELECT_ARM_WORDS: usize = 64;

/// Where a block starts. A stack value is `None` when it waits in its place's slot.
#[derive(Clone, PartialEq, Eq)]
struct Entry {
    index: usize,
    stack: Stack<Option<u64>>,
    /// The flag state's width, if a later word may read that state.
    status_bits: Option<u8>,
}

/// Word numbers at which a block goes on.
enum Next {
    End,
    Word(usize),
    Jump(usize),
    Either { then: usize, otherwise: usize },
}

struct Translator<'a> {
    expression: &'a Expression,
    profile: &'a Profile,
    has_jumps: bool,
    entries: Vec<Entry>,
}

pub(super) fn translate(expression: &Expression, profile: &Profile) -> Result<Vec<Op>, Error> {
    let has_jumps = expression
        .words
        .iter()
        .any(|word| matches!(word, Word::Goto | Word::Skip | Word::Loop));
    let first = Entry {
        index: 0,
        stack: Stack::default(),
        status_bits: None,
    };
    let mut translator = Translator {
        expression,
        profile,
        has_jumps,
        entries: vec![first],
    };
    let (mut ops, mut starts) = (Vec::new(), Vec::new());
    while let Some(entry) = translator.entries.get(starts.len()).cloned() {
        starts.push(ops.len() as u32);
        translator.block(&entry, starts.len(), &mut ops)?;
    }
    for op in &mut ops {
        if let Op::Jump { target, .. } | Op::JumpUnless { target, .. } = op {
            *target = starts.get(*target as usize).copied().unwrap_or(Op::END);
        }
    }
    Ok(ops)
}

impl<'a> Translator<'a> {
    /// Appends one block's operations. Its jumps name blocks, of which `following` is the next.
    fn block(&mut self, entry: &Entry, following: usize, ops: &mut Vec<Op>) -> Result<(), Error> {
        let expression = self.expression;
        let mut block = self.open(entry);
        let mut index = entry.index;
        let (exit, next) = loop {
            if index == expression.words.len() {
                break (Exit::Leave, Next::End);
            }
            if block.graph.len() > BLOCK_SIZE + entry.stack.0.len() {
                break (Exit::Leave, Next::Word(index));
            }
            let at = index;
            if let Some(ending) = self
                .word(&mut block, &mut index)
                .map_err(|problem| expression.error(at, problem))?
            {
                break ending;
            }
        };
        let too_large =
            || expression.error(index.min(expression.words.len() - 1), Problem::TooLarge);
        let is_loop = matches!(next, Next::Jump(target) if target <= index);
        let depth = entry.stack.0.len().max(block.state.stack.0.len());
        if depth + self.profile.slot_count() > Slot::FIRST_RESERVED {
            return Err(too_large());
        }
        let (then, otherwise) = match next {
            Next::End => (Op::END, Op::END),
            Next::Word(target) | Next::Jump(target) => {
                (self.link(&mut block, target, is_loop), Op::END)
            }
            Next::Either { then, otherwise } => (
                self.link(&mut block, then, false),
                self.link(&mut block, otherwise, false),
            ),
        };
        let temporaries = self.profile.slot_count()..Slot::FIRST_RESERVED - depth;
        let test = lower(block, exit, temporaries, ops)
            .ok()
            .filter(|_| following < BLOCK_LIMIT)
            .ok_or_else(too_large)?;
        ops.extend(test.map(|test| Op::JumpUnless {
            test,
            target: otherwise,
        }));
        let falls_through =
            then as usize == following || (then == Op::END && following == self.entries.len());
        if is_loop || !(falls_through || matches!(exit, Exit::Halt(..))) {
            ops.push(Op::Jump {
                target: then,
                is_loop,
            });
        }
        Ok(())
    }

    fn open(&self, entry: &Entry) -> Block<'a> {
        let mut graph = Graph::new(self.profile);
        let stack = entry.stack.map(|place, constant| {
            graph.add(constant.map_or_else(|| Node::Input(spill_slot(place)), Node::Constant))
        });
        let [old, current] = [Slot::OLD, Slot::CURRENT].map(|slot| {
            graph.add(
                entry
                    .status_bits
                    .map_or(Node::Constant(0), |_| Node::Input(slot)),
            )
        });
        let status = Status {
            old,
            current,
            bits: entry.status_bits.unwrap_or(0),
        };
        Block {
            graph,
            state: State {
                stack,
                status,
                writes: Vec::new(),
            },
            effects: Vec::new(),
            consulted: Vec::new(),
        }
    }

    /// Hands the stack and flag state on to the block that starts at word `index`, and gives its number.
    fn link(&mut self, block: &mut Block<'_>, index: usize, is_loop: bool) -> u32 {
        if self.ends_at(index) {
            return Op::END;
        }
        // A loop would get a block for each value of a constant that it changes.
        let stack = block.state.stack.clone().map(|place, value| {
            let constant = block.graph.as_constant(value).filter(|_| !is_loop);
            if constant.is_none() {
                block.set_slot(spill_slot(place), value);
            }
            constant
        });
        let status = block.state.status;
        let status_bits = self.reads_status(index).then(|| {
            block.set_slot(Slot::OLD, status.old);
            block.set_slot(Slot::CURRENT, status.current);
            status.bits
        });
        let entry = Entry {
            index,
            stack,
            status_bits,
        };
        let number = self
            .entries
            .iter()
            .position(|known| *known == entry)
            .unwrap_or_else(|| {
                self.entries.push(entry);
                self.entries.len() - 1
            });
        number as u32
    }

    fn ends_at(&self, index: usize) -> bool {
        matches!(
            self.expression.words[index..]
                .iter()
                .find(|&&word| word != Word::EndIf),
            None | Some(Word::Break)
        )
    }

    /// Whether the flag state may be read from word `index` on, before it is replaced.
    fn reads_status(&self, index: usize) -> bool {
        let reads = |words: &[Word]| words.iter().any(|word| matches!(word, Word::Flag(..)));
        let words = &self.expression.words;
        for (at, word) in words.iter().enumerate().skip(index) {
            match word {
                Word::Flag(..) => return true,
                Word::Compare(_) | Word::Update(..) | Word::UpdateMemory(..) => return false,
                Word::Store(1..=8) => return false,
                Word::Assign if self.assigns_status(at) => return false,
                Word::If(_) | Word::Else(_) | Word::Goto | Word::Skip | Word::Loop => {
                    return reads(if self.has_jumps { words } else { &words[at..] });
                }
                _ => {}
            }
        }
        false
    }

    /// Whether the `=` at `index` surely replaces the flag state.
    fn assigns_status(&self, index: usize) -> bool {
        let words = &self.expression.words;
        let is_narrow = matches!(words[..index], [.., Word::Shuffle(Shuffle::Name(register))] if register.halves().is_none());
        is_narrow
            && !self.has_jumps
            && !words
                .iter()
                .any(|word| matches!(word, Word::QuietNumber(_)))
    }

    /// Translates the word at `index`. It moves `index` on, unless the word ends the block.
    fn word(
        &self,
        block: &mut Block<'_>,
        index: &mut usize,
    ) -> Result<Option<(Exit, Next)>, Problem> {
        let halt = |halt, first, second| Ok(Some((Exit::Halt(halt, first, second), Next::End)));
        match self.expression.words[*index] {
            Word::If(otherwise) => {
                let condition = block.pop()?;
                let then = *index + 1;
                *index = match block.graph.as_constant(condition) {
                    Some(0) => otherwise,
                    Some(_) => then,
                    None => match self.select(block, condition, then, otherwise) {
                        Some(end) => end,
                        None => {
                            return Ok(Some((
                                Exit::Branch(condition),
                                Next::Either { then, otherwise },
                            )));
                        }
                    },
                };
            }
            Word::Else(end) => *index = end,
            Word::Goto | Word::Skip => {
                let target = self.expression.jump_target(*index, block.pop_constant()?)?;
                return Ok(Some((Exit::Leave, Next::Jump(target))));
            }
            Word::Loop => return Ok(Some((Exit::Leave, Next::Jump(0)))),
            Word::Break => return Ok(Some((Exit::Leave, Next::End))),
            Word::Trap => {
                return halt(
                    Halt::Trap,
                    block.pop()?,
                    block.pop().unwrap_or(block.graph.constant(0)),
                );
            }
            Word::Interrupt => return halt(Halt::Interrupt, block.pop()?, block.graph.constant(0)),
            Word::Syscall => return halt(Halt::Syscall, block.pop()?, block.graph.constant(0)),
            Word::Todo => {
                return halt(Halt::Todo, block.graph.constant(0), block.graph.constant(0));
            }
            word => {
                block.apply(word)?;
                *index += 1;
            }
        }
        Ok(None)
    }

    /// Translates both arms of a conditional into the block, and gives the word after it.
    /// If they cannot be merged, the block is left as it was.
    fn select(
        &self,
        block: &mut Block<'_>,
        condition: Value,
        then: usize,
        otherwise: usize,
    ) -> Option<usize> {
        let end = match self.expression.words[otherwise - 1] {
            Word::Else(end) => end,
            _ => otherwise,
        };
        let is_pure = |word: &Word| !word.touches_memory() && !word.leaves_line();
        if end - then > SELECT_ARM_WORDS || !self.expression.words[then..end].iter().all(is_pure) {
            return None;
        }
        let (before, effects) = (block.state.clone(), block.effects.len());
        let arm = |block: &mut Block<'_>, mut index: usize| {
            while index < end {
                matches!(self.word(block, &mut index), Ok(None)).then_some(())?;
            }
            (!block.effects[effects..]
                .iter()
                .any(|effect| matches!(effect, Effect::Divide { .. })))
            .then_some(())
        };
        let merged = arm(block, then).and_then(|()| {
            // To end early is quicker than to select several registers.
            let changed = block
                .state
                .writes
                .iter()
                .filter(|write| !before.writes.contains(write));
            (changed.count() < 2 || !self.ends_at(otherwise)).then_some(())?;
            let first = std::mem::replace(&mut block.state, before.clone());
            arm(block, otherwise)?;
            (first.status.bits == block.state.status.bits || !self.reads_status(end))
                .then_some(())?;
            block.merge(condition, &first)
        });
        if merged.is_none() {
            block.state = before;
            block.effects.truncate(effects);
        }
        merged.map(|()| end)
    }
}

fn spill_slot(place: usize) -> Slot {
    Slot((Slot::FIRST_RESERVED - 1 - place) as u8)
}
