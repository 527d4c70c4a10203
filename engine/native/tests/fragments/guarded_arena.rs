use esilwars_esil::Memory;
use esilwars_native::{Arena, PADDING};

/// Bytes before the arena and after its padding, where a stray write would show.
const MARGIN: usize = 256;

/// As in a round, only an access's first byte must exist, and the rest of a write is dropped.
#[derive(Clone, PartialEq, Debug)]
pub struct GuardedArena {
    bytes: Vec<u8>,
    size: usize,
}

impl GuardedArena {
    /// `word` gives each eight bytes, those of the margins and the padding too.
    pub fn new(size: usize, word: impl Fn(u64) -> u64) -> Self {
        let words = (0..(2 * MARGIN + size + PADDING) as u64 / 8).map(word);
        let bytes = words.flat_map(u64::to_le_bytes).collect();
        GuardedArena { bytes, size }
    }
}

impl Memory for GuardedArena {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        (address < self.size as u64).then(|| self.padded().peek(address, size))?
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        let room = (self.size as u64)
            .checked_sub(address)
            .filter(|&room| room > 0)?;
        self.padded()
            .store(address, room.min(size.into()) as u8, value)
    }
}

impl Arena for GuardedArena {
    fn padded(&mut self) -> &mut [u8] {
        &mut self.bytes[MARGIN..][..self.size + PADDING]
    }
}
