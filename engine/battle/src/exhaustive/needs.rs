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
    first_read: Turn,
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
    /// The first turn that another's write of `bytes` on `turn` may change, whoever moves first;
    /// or `until`, if that is sooner.
    #[inline(never)]
    pub fn harm(&self, turn: Turn, bytes: Range<u64>, mut until: Turn) -> Turn {
        if bytes.start >= STACK.start {
            return if overlap(&bytes, &self.stack) {
                turn.min(until)
            } else {
                until
            };
        }
        for (number, bytes) in by_line(bytes.start as usize..bytes.end as usize) {
            let line = &self.lines[number];
            if line.first_read >= until || line.ever_read & bytes == 0 {
                continue;
            }
            let marks = self.marks_of(line);
            let needed = marks
                .get(marks.partition_point(|mark| mark.turn < turn))
                .map_or(0, |mark| mark.bytes);
            for offset in set_bits(needed & bytes) {
                let first_read = self.first_read[number * LINE + offset];
                if first_read <= turn {
                    return turn.min(until);
                }
                until = until.min(first_read);
            }
        }
        until
    }

    fn marks_of(&self, line: &Line) -> &[Mark] {
        &self.marks[line.marks.start as usize..line.marks.end as usize]
    }

    /// Shows `visit` patches with the strides in which they are needed.
    pub fn each_patch(&self, mut visit: impl FnMut(Patches, Range<usize>)) {
        for (number, line) in self.lines.iter().enumerate() {
            let mut since = 0;
            for &Mark { turn, bytes } in self.marks_of(line) {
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
    /// For each line, a place in `touches`.
    latest_touch: Vec<usize>,
    ever_read: Vec<u64>,
    first_read: Box<[Turn]>,
    stack: Range<u64>,
    last_in_stack: Turn,
}

impl NeedsBuilder {
    pub fn new(arena_size: usize) -> Self {
        NeedsBuilder {
            touches: Vec::with_capacity(1024),
            latest_touch: vec![usize::MAX; arena_size.div_ceil(LINE)],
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
        let latest = &mut self.latest_touch[line];
        if self
            .touches
            .get(*latest)
            .is_none_or(|touch| touch.turn != turn)
        {
            *latest = self.touches.len();
            self.touches.push(Touch {
                turn,
                line,
                read: 0,
                written: 0,
            });
        }
        &mut self.touches[*latest]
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
            .zip(self.first_read.chunks(LINE))
            .map(|((of_line, ever_read), first_reads)| {
                let start = marks.len() as u32;
                marks.extend(of_line.iter().rev());
                Line {
                    ever_read,
                    first_read: first_reads.iter().copied().fold(NEVER, Turn::min),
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
