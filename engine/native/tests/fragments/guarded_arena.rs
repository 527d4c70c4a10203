use std::ops::Range;

use esilwars_esil::Memory;
use esilwars_native::{Arena, PADDING, Pages};

/// Bytes before the arena and after its padding, where a stray write would show.
const MARGIN: usize = 256;
pub const STACK: Range<u64> = 0x1000..0x1800;

/// As in a round, only an access's first byte must exist, and the rest of a write is dropped.
#[derive(Clone, Debug)]
pub struct GuardedArena {
    bytes: Vec<u8>,
    size: usize,
    stack: Pages,
}

impl PartialEq for GuardedArena {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |address| self.stack.read::<64>(address) == other.stack.read(address);
        self.bytes == other.bytes && STACK.step_by(64).all(is_same)
    }
}

impl GuardedArena {
    /// `word` gives each eight bytes, those of the margins and the padding too.
    pub fn new(size: usize, word: impl Fn(u64) -> u64) -> Self {
        let words = (0..(2 * MARGIN + size + PADDING) as u64 / 8).map(word);
        let bytes = words.flat_map(u64::to_le_bytes).collect();
        GuardedArena {
            bytes,
            size,
            stack: Pages::new(STACK),
        }
    }
}

impl Memory for GuardedArena {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        if STACK.contains(&address) {
            let byte = |offset| {
                self.stack
                    .read(address + u64::from(offset))
                    .map_or(0xff, |[byte]| byte)
            };
            return Some((0..size).rfold(0, |value, offset| value << 8 | u64::from(byte(offset))));
        }
        (address < self.size as u64).then(|| self.parts().0.peek(address, size))?
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        if STACK.contains(&address) {
            self.stack
                .write(address, &value.to_le_bytes()[..size.into()]);
            return Some(());
        }
        let room = (self.size as u64)
            .checked_sub(address)
            .filter(|&room| room > 0)?;
        self.parts()
            .0
            .store(address, room.min(size.into()) as u8, value)
    }
}

impl Arena for GuardedArena {
    fn parts(&mut self) -> (&mut [u8], &mut Pages) {
        (
            &mut self.bytes[MARGIN..][..self.size + PADDING],
            &mut self.stack,
        )
    }
}
