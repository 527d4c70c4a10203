//! Blocks: code that is assembled but left out of the warrior, so that `bytes(…)` can give it as
//! immediates. A warrior can then hold code in registers, and store it where it is to run.

use std::ops::Range;

use crate::expression::{Operator, Term};
use crate::program::{Body, Program};
use crate::section::Content;
use crate::symbols::Meaning;
use crate::{Checked, Expression, Fault, Reader, Token, shown};

/// A block starts at a multiple of this, so that alignments inside it count from its start.
const ALIGNMENT: i128 = 16;
/// Ends the name of a block's size that no source can write, and so only a block can define.
pub(crate) const SIZE_SUFFIX: &str = " size";

pub(crate) struct Block {
    pub at: usize,
    pub statements: Range<usize>,
}

pub(crate) struct OpenBlock {
    pub at: usize,
    first_statement: usize,
    end_label: usize,
    /// The current and the previous section around it.
    outer: (usize, usize),
}

impl Reader {
    pub(crate) fn open_block(&mut self, name: Token) -> Checked<()> {
        if self.block.is_some() || self.offset.is_some() {
            return Err(name.fault("a block cannot start inside a block or a structure"));
        }
        let outer = (self.sections.current(), self.sections.previous);
        self.enter_section(&format!("block {}", name.text), Content::Held, name.at)?;
        self.sections.set_alignment(ALIGNMENT);
        let (start, end_label) = (self.symbols.refer(name)?, self.symbols.unnamed(name.at));
        let symbol = |id| Expression::of(name.at, Term::Symbol(id));
        let size = symbol(end_label).combined(Operator::Subtract, &symbol(start));
        // A local name belongs to the label before it, so the sizes come before the label does.
        for suffix in ["_size", SIZE_SUFFIX] {
            let text = &format!("{}{suffix}", name.text);
            let meaning = Meaning::Constant(size.clone());
            self.symbols
                .define(Token { text, ..name }, meaning, false)?;
        }
        self.define_label(name)?;
        self.block = Some(OpenBlock {
            at: name.at,
            first_statement: self.program.statements.len(),
            end_label,
            outer,
        });
        Ok(())
    }

    pub(crate) fn close_block(&mut self, word: Token) -> Checked<()> {
        let open = self.block.take();
        let open = open.ok_or_else(|| word.fault("there is no `.block` to end"))?;
        self.emit_literals()?;
        let end = self.program.statements.len();
        self.symbols.all[open.end_label].meaning = Meaning::Label(end);
        self.push(word.at, None, Body::Mark)?;
        self.program.blocks.push(Block {
            at: open.at,
            statements: open.first_statement..end,
        });
        self.resume_section(open.outer.0, word.at)?;
        self.sections.previous = open.outer.1;
        Ok(())
    }

    /// Refuses an open block, and warns of labels that are used across a block's border.
    pub(crate) fn check_blocks(&mut self) -> Checked<()> {
        if let Some(open) = &self.block {
            return Err(Fault::new(open.at, "this block has no `.endblock`"));
        }
        for &(id, at, user) in &self.references {
            if let Meaning::Label(statement) = self.symbols.all[id].meaning
                && self.program.block_of(statement) != self.program.block_of(user)
            {
                let cause = "a block has no place in the warrior, so this label across its border is no true address";
                self.program.warnings.add(
                    Fault::new(at, cause)
                        .help("`bytes(NAME, OFFSET, COUNT)` gives a block's bytes"),
                );
            }
        }
        Ok(())
    }

    /// The terms for the start and the size of the block that `bytes(…)` names.
    pub(crate) fn block_terms(&mut self, name: Token) -> Checked<[Term; 2]> {
        let text = &format!("{}{SIZE_SUFFIX}", name.text);
        let size = self.symbols.refer(Token { text, ..name })?;
        Ok([self.symbols.refer(name)?, size].map(Term::Symbol))
    }
}

impl Program {
    pub(crate) fn block_of(&self, statement: usize) -> Option<usize> {
        let next = self
            .blocks
            .partition_point(|block| block.statements.end < statement);
        let block = self.blocks.get(next)?;
        (block.statements.start <= statement).then_some(next)
    }
}

/// What the pass before this one assembled, and the parts of it that `bytes(…)` has given.
#[derive(Default)]
pub(crate) struct Image {
    pub origin: i128,
    pub bytes: Vec<u8>,
    pub is_big_endian: bool,
    pub taken: Vec<Range<usize>>,
}

impl Image {
    /// The number that `bytes(block, offset, count)` stands for. Zeros follow the block.
    pub fn take(&mut self, [start, size, offset, count]: [i128; 4]) -> Result<i64, String> {
        if !(1..=8).contains(&count) {
            return Err(format!("a number holds 1 to 8 bytes, not {}", shown(count)));
        } else if !(0..size).contains(&offset) {
            let [size, offset] = [size, offset].map(shown);
            return Err(format!(
                "the block has {size} bytes, so it has none at offset {offset}"
            ));
        }
        let index = |offset: i128| usize::try_from(start - self.origin + offset).unwrap_or(0);
        let range = index(offset)..index(size.min(offset + count));
        let mut bytes = self.bytes.get(range.clone()).unwrap_or_default().to_vec();
        self.taken.push(range);
        bytes.resize(count as usize, 0);
        if !self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes
            .iter()
            .fold(0, |high, &low| high << 8 | i64::from(low)))
    }

    /// The first byte that was taken, and is another one in `current`.
    pub fn first_stale(&self, current: &[u8]) -> Option<usize> {
        let mut taken = self.taken.iter().cloned().flatten();
        taken.find(|&index| index < current.len() && self.bytes.get(index) != current.get(index))
    }

    /// A warning for each block with bytes that nothing takes, as after it has grown.
    pub fn lost_bytes(&self, program: &Program, addresses: &[i128]) -> Vec<Fault> {
        let mut is_taken = vec![false; self.bytes.len()];
        for index in self.taken.iter().cloned().flatten() {
            if let Some(flag) = is_taken.get_mut(index) {
                *flag = true;
            }
        }
        let lost = |block: &Block| {
            let index = |statement: usize| (addresses[statement] - self.origin) as usize;
            let flags = is_taken.get(index(block.statements.start)..index(block.statements.end))?;
            let (size, offset) = (flags.len(), flags.iter().position(|&flag| !flag)?);
            let cause = format!(
                "this block has {size} bytes, and no `bytes(…)` takes the one at offset {offset}"
            );
            Some(Fault::new(block.at, cause))
        };
        program.blocks.iter().filter_map(lost).collect()
    }
}
