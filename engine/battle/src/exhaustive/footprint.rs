//! Which bytes a solo run writes and relies on, and when, so that two runs can be laid over each other.

use std::ops::Range;

/// A count of one warrior's own ticks. At 0 it is loaded.
pub(super) type Turn = u16;
pub(super) const NEVER: Turn = Turn::MAX;

/// The arena is cut into lines of 64 bytes, so that a set of a line's bytes is one word.
const LINE: usize = 64;
pub(super) const LARGEST_ARENA: usize = 64 * LINE;

#[derive(Clone, Copy)]
#[repr(Rust, packed)]
struct Mark {
    turn: Turn,
    bytes: u64,
    /// These bytes and those of all marks of later turns.
    from_here_on: u64,
}

#[derive(Clone, Default)]
struct Line {
    ever_read: u64,
    ever_written: u64,
    first_read: Turn,
    first_written: Turn,
    /// The bytes that are going to be read as they stand, up to each turn. Latest first.
    needed: Vec<Mark>,
    /// Earliest first.
    written: Vec<Mark>,
}

pub(super) struct Footprint {
    lines: Vec<Line>,
    /// A bit for each line.
    lines_read: u64,
    lines_written: u64,
    first_read: Vec<Turn>,
    /// From its lowest to its highest access outside the arena that could meet memory.
    stack: Range<u64>,
}

impl Footprint {
    /// A turn before which this run reads nothing that `other` has written: at most `until`, and
    /// the sooner found the lower that is.
    #[inline]
    pub fn undisturbed_until(&self, other: &Footprint, mut until: Turn) -> Turn {
        if self.stack.start < other.stack.end && other.stack.start < self.stack.end {
            return 0;
        }
        for number in set_bits(self.lines_read & other.lines_written) {
            let (reader, writer) = (&self.lines[number], &other.lines[number]);
            if reader.first_read.max(writer.first_written) >= until {
                continue;
            }
            // The bytes still in question. Of each, only the first harmful write counts.
            let mut open = reader.ever_read & writer.ever_written;
            let (mut needs, mut writes) = (&reader.needed[..], &writer.written[..]);
            while open != 0
                && let ([.., need], [write, later @ ..]) = (needs, writes)
                && write.turn < until
            {
                if need.turn < write.turn {
                    needs = &needs[..needs.partition_point(|need| need.turn >= write.turn)];
                    continue;
                }
                let harmed = need.bytes & write.bytes & open;
                for offset in set_bits(harmed) {
                    until = until.min(self.first_read[number * LINE + offset].max(write.turn));
                    if until == write.turn {
                        break;
                    }
                }
                open &= need.from_here_on & write.from_here_on & !harmed;
                writes = later;
            }
        }
        until
    }

    pub fn heap_bytes(&self) -> usize {
        let marks: usize = self
            .lines
            .iter()
            .map(|line| line.needed.capacity() + line.written.capacity())
            .sum();
        marks * size_of::<Mark>() + size_of_val(&self.lines[..]) + size_of_val(&self.first_read[..])
    }
}

#[inline]
fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// What one turn did in one line.
struct Touch {
    turn: Turn,
    line: usize,
    read: u64,
    written: u64,
}

/// Collects accesses, in order of turn.
pub(super) struct FootprintBuilder {
    touches: Vec<Touch>,
    footprint: Footprint,
}

impl FootprintBuilder {
    pub fn new(arena_size: usize) -> Self {
        let lines = vec![Line::default(); arena_size.div_ceil(LINE)];
        let stack = Range {
            start: u64::MAX,
            end: 0,
        };
        let footprint = Footprint {
            lines,
            lines_read: 0,
            lines_written: 0,
            first_read: vec![NEVER; arena_size],
            stack,
        };
        FootprintBuilder {
            touches: Vec::with_capacity(1024),
            footprint,
        }
    }

    /// The bytes are relied on from turn `since` to `turn`.
    pub fn read(&mut self, since: Turn, turn: Turn, address: u64, length: usize) {
        self.touch(turn, address, length, false);
        let bytes = self.in_arena(address, length);
        self.footprint.first_read[bytes]
            .iter_mut()
            .for_each(|first| *first = since.min(*first));
    }

    pub fn write(&mut self, turn: Turn, address: u64, length: usize) {
        self.touch(turn, address, length, true);
    }

    /// A read that starts below address 0 wraps into the arena.
    fn in_arena(&self, address: u64, length: usize) -> Range<usize> {
        let clamp = |address: u64| {
            (address as i64).clamp(0, self.footprint.first_read.len() as i64) as usize
        };
        let start = clamp(address);
        start..clamp(address.wrapping_add(length as u64)).max(start)
    }

    fn touch(&mut self, turn: Turn, address: u64, length: usize, is_write: bool) {
        let (stack, end) = (
            &mut self.footprint.stack,
            address.saturating_add(length as u64),
        );
        if address < crate::memory::STACK.end && end > crate::memory::STACK.start {
            *stack = stack.start.min(address)..stack.end.max(end);
        }
        let Range { mut start, end } = self.in_arena(address, length);
        while start < end {
            let (line, count) = (start / LINE, (end - start).min(LINE - start % LINE));
            let bytes = u64::MAX >> (LINE - count) << (start % LINE);
            let (read, written) = if is_write { (0, bytes) } else { (bytes, 0) };
            match self
                .touches
                .iter_mut()
                .rev()
                .take_while(|touch| touch.turn == turn)
                .find(|touch| touch.line == line)
            {
                Some(touch) => {
                    (touch.read, touch.written) = (touch.read | read, touch.written | written)
                }
                None => self.touches.push(Touch {
                    turn,
                    line,
                    read,
                    written,
                }),
            }
            start += count;
        }
    }

    /// Going backwards, a read makes bytes needed, and a write frees those that it does not read.
    pub fn finish(self) -> Footprint {
        let mut footprint = self.footprint;
        for &Touch {
            turn,
            line: number,
            read,
            written,
        } in self.touches.iter().rev()
        {
            let line = &mut footprint.lines[number];
            line.change_needed(turn, |needed| needed | read);
            if let Some(before) = turn.checked_sub(1) {
                line.change_needed(before, |needed| needed & !written | read);
            }
            if written != 0 {
                line.first_written = turn;
                line.written.push(Mark {
                    turn,
                    bytes: written,
                    from_here_on: line.ever_written | written,
                });
            }
            line.ever_read |= read;
            line.ever_written |= written;
            footprint.lines_read |= u64::from(read != 0) << number;
            footprint.lines_written |= u64::from(written != 0) << number;
        }
        for (line, first_reads) in footprint
            .lines
            .iter_mut()
            .zip(footprint.first_read.chunks(LINE))
        {
            line.first_read = first_reads.iter().copied().min().unwrap_or(NEVER);
            line.written.reverse();
            line.written.shrink_to_fit();
            line.needed.shrink_to_fit();
        }
        footprint
    }
}

impl Line {
    fn change_needed(&mut self, turn: Turn, change: impl FnOnce(u64) -> u64) {
        let old = self.needed.last().map_or(0, |mark| mark.bytes);
        let bytes = change(old);
        if bytes != old {
            let from_here_on = self.needed.last().map_or(0, |mark| mark.from_here_on) | bytes;
            self.needed.pop_if(|mark| mark.turn == turn);
            self.needed.push(Mark {
                turn,
                bytes,
                from_here_on,
            });
        }
    }
}
