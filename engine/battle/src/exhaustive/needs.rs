//! Which bytes a solo run relies on, and when: a byte is needed while its next use is a read.

use std::ops::Range;

use super::region::{LINE, NOWHERE, Patches, by_line, overlap, set_bits, widen};
use super::turn::{NEVER, Turn, stride_of};
use crate::memory::STACK;

/// The bytes of a line that are needed after the mark before, up to `turn`.
#[derive(Clone, Copy)]
#[repr(Rust, packed)]
struct Mark {
    turn: Turn,
    bytes: u64,
}

struct Line {
    ever_read: u64,
    /// Earliest first.
    marks: Range<u32>,
}

pub(super) struct Needs {
    lines: Box<[Line]>,
    marks: Box<[Mark]>,
    first_read: Box<[Turn]>,
    /// From its lowest to its highest read in the stack.
    pub stack: Range<u64>,
    /// The turn of its last read in the stack, or 0.
    pub last_in_stack: Turn,
}

impl Needs {
    /// The first turn that another's write of `bytes` on `turn` may change, whoever moves first.
    #[inline(always)]
    pub fn harm(&self, turn: Turn, bytes: Range<u64>) -> Turn {
        if bytes.start >= STACK.start {
            return if overlap(&bytes, &self.stack) {
                turn
            } else {
                NEVER
            };
        }
        let mut harm = NEVER;
        for (line, bytes) in by_line(bytes.start as usize..bytes.end as usize) {
            if self.lines[line].ever_read & bytes != 0 {
                harm = harm.min(self.harm_in_line(turn, line, bytes));
            }
        }
        harm
    }

    fn harm_in_line(&self, turn: Turn, line: usize, bytes: u64) -> Turn {
        let Range { start, end } = self.lines[line].marks;
        let marks = &self.marks[start as usize..end as usize];
        let needed = marks
            .get(marks.partition_point(|mark| mark.turn < turn))
            .map_or(0, |mark| mark.bytes);
        let mut harm = NEVER;
        for offset in set_bits(needed & bytes) {
            harm = harm.min(self.first_read[line * LINE + offset]);
            if harm <= turn {
                return turn;
            }
        }
        harm
    }

    /// Shows `visit` patches with the strides in which they are needed.
    pub fn each_patch(&self, mut visit: impl FnMut(Patches, Range<usize>)) {
        for (number, line) in self.lines.iter().enumerate() {
            let mut since = 0;
            for &Mark { turn, bytes } in
                &self.marks[line.marks.start as usize..line.marks.end as usize]
            {
                if bytes != 0 {
                    visit(
                        Patches::of_line(number, bytes),
                        stride_of(since)..stride_of(turn) + 1,
                    );
                }
                since = turn + 1;
            }
        }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.lines) + size_of_val(&*self.marks) + size_of_val(&*self.first_read)
    }
}

/// What one turn did in one line.
struct Touch {
    turn: Turn,
    line: usize,
    read: u64,
    written: u64,
}

/// Collects accesses, in order of turn.
pub(super) struct NeedsBuilder {
    touches: Vec<Touch>,
    ever_read: Vec<u64>,
    first_read: Box<[Turn]>,
    stack: Range<u64>,
    last_in_stack: Turn,
}

impl NeedsBuilder {
    pub fn new(arena_size: usize) -> Self {
        NeedsBuilder {
            touches: Vec::with_capacity(1024),
            ever_read: vec![0; arena_size.div_ceil(LINE)],
            first_read: vec![NEVER; arena_size].into(),
            stack: NOWHERE,
            last_in_stack: 0,
        }
    }

    /// The bytes are relied on from turn `since` to `turn`.
    #[inline]
    pub fn read(&mut self, since: Turn, turn: Turn, address: u64, length: usize) {
        let range = address..address.saturating_add(length as u64);
        if overlap(&range, &STACK) {
            widen(&mut self.stack, &range);
            self.last_in_stack = turn;
        }
        for (line, bytes) in by_line(self.in_arena(address, length)) {
            for offset in set_bits(bytes & !self.ever_read[line]) {
                self.first_read[line * LINE + offset] = since;
            }
            self.ever_read[line] |= bytes;
            self.touch(turn, line).read |= bytes;
        }
    }

    #[inline]
    pub fn write(&mut self, turn: Turn, address: u64, length: usize) {
        for (line, bytes) in by_line(self.in_arena(address, length)) {
            self.touch(turn, line).written |= bytes;
        }
    }

    /// A read that starts below address 0 wraps into the arena.
    #[inline]
    fn in_arena(&self, address: u64, length: usize) -> Range<usize> {
        let clamp = |address: u64| (address as i64).clamp(0, self.first_read.len() as i64) as usize;
        clamp(address)..clamp(address.wrapping_add(length as u64))
    }

    #[inline]
    fn touch(&mut self, turn: Turn, line: usize) -> &mut Touch {
        let mut this_turn = self
            .touches
            .iter()
            .rev()
            .take_while(|touch| touch.turn == turn);
        let back = this_turn
            .position(|touch| touch.line == line)
            .unwrap_or_else(|| self.touches.len());
        if back == self.touches.len() {
            self.touches.push(Touch {
                turn,
                line,
                read: 0,
                written: 0,
            });
            return &mut self.touches[back];
        }
        let place = self.touches.len() - 1 - back;
        &mut self.touches[place]
    }

    /// Going backwards, a read makes bytes needed, and a write frees those that it does not read.
    pub fn finish(self) -> Needs {
        let mut by_line = vec![Vec::new(); self.ever_read.len()];
        for &Touch {
            turn,
            line,
            read,
            written,
        } in self.touches.iter().rev()
        {
            let marks = &mut by_line[line];
            change_needed(marks, turn, |needed| needed | read);
            if let Some(before) = turn.checked_sub(1) {
                change_needed(marks, before, |needed| needed & !written | read);
            }
        }
        let mut marks = Vec::with_capacity(by_line.iter().map(Vec::len).sum());
        let lines = by_line
            .iter()
            .zip(self.ever_read)
            .map(|(of_line, ever_read)| {
                let start = marks.len() as u32;
                marks.extend(of_line.iter().rev());
                Line {
                    ever_read,
                    marks: start..marks.len() as u32,
                }
            });
        Needs {
            lines: lines.collect(),
            marks: marks.into(),
            first_read: self.first_read,
            stack: self.stack,
            last_in_stack: self.last_in_stack,
        }
    }
}

/// `marks` are latest first.
#[inline]
fn change_needed(marks: &mut Vec<Mark>, turn: Turn, change: impl FnOnce(u64) -> u64) {
    let old = marks.last().map_or(0, |mark| mark.bytes);
    let bytes = change(old);
    if bytes != old {
        marks.pop_if(|mark| mark.turn == turn);
        marks.push(Mark { turn, bytes });
    }
}
