//! The arena and the shared stack. Only an access's first byte is checked; bytes beyond either
//! read as 0xff, and writes to them are dropped.

use std::ops::Range;

use esilwars_esil::MAX_INSTRUCTION_LENGTH;

use esilwars_isa::STACK_MIDDLE;
use esilwars_native::Pages;

use crate::{Placement, Warrior};

/// The stack, unless the arena is so large that it ends later.
pub(crate) const STACK: Range<u64> = 0x10_0000..0x1f_0000;
/// The least room above any warrior's first stack pointer.
const STACK_HEADROOM: u64 = 0x3_8000;
const UNMAPPED: u8 = 0xff;

/// An address as an index that is small enough to add to.
#[inline(always)]
fn index(address: u64) -> Option<usize> {
    (address < STACK.start).then_some(address as usize)
}

#[derive(Clone, Debug)]
pub(crate) struct Memory {
    /// The arena, and enough unmapped bytes after it for any fetch or read that starts inside.
    bytes: Vec<u8>,
    stack: Pages,
}

impl Memory {
    pub fn new(size: usize) -> Self {
        let mut bytes = vec![0; size + MAX_INSTRUCTION_LENGTH];
        bytes[size..].fill(UNMAPPED);
        // A stack pointer starts higher by its warrior's address, so a large arena needs more stack.
        let end = STACK.end.max(STACK_MIDDLE + size as u64 + STACK_HEADROOM);
        Memory {
            bytes,
            stack: Pages::new(STACK.start..end),
        }
    }

    pub fn clear(&mut self) {
        self.arena_mut().fill(0);
        self.stack.clear();
    }

    /// Clears it, and writes the warriors in.
    pub fn load(&mut self, warriors: &[&Warrior], placement: &Placement) {
        self.clear();
        for (warrior, address) in warriors.iter().zip(&placement.addresses) {
            self.write(address.0, &warrior.bytes);
        }
    }

    /// Clears the stack, and gives the arena these bytes.
    #[inline]
    pub fn reset_to(&mut self, arena: &[u8]) {
        self.arena_mut().copy_from_slice(arena);
        self.stack.clear();
    }

    pub fn arena(&self) -> &[u8] {
        &self.bytes[..self.size()]
    }

    pub fn arena_mut(&mut self) -> &mut [u8] {
        let size = self.size();
        &mut self.bytes[..size]
    }

    /// The arena with the unmapped bytes after it, which must stay as they are, and the stack.
    #[inline(always)]
    pub fn parts_mut(&mut self) -> (&mut [u8], &mut Pages) {
        (&mut self.bytes, &mut self.stack)
    }

    #[inline(always)]
    pub fn in_arena(&self, address: u64) -> bool {
        address < self.size() as u64
    }

    #[inline]
    pub fn is_mapped(&self, address: u64) -> bool {
        self.in_arena(address) || self.stack.range().contains(&address)
    }

    /// How many of `length` bytes from `address` exist.
    #[inline]
    pub fn mapped_length(&self, address: u64, length: usize) -> usize {
        let end = if self.in_arena(address) {
            self.size() as u64
        } else {
            self.stack.range().end
        };
        if self.is_mapped(address) {
            length.min((end - address) as usize)
        } else {
            0
        }
    }

    /// The eight bytes at an address in the arena.
    #[inline(always)]
    pub fn arena_word(&self, address: u64) -> Option<u64> {
        self.arena_chunk(address).map(u64::from_le_bytes)
    }

    /// The padding makes one comparison serve as both the rule and the bounds check.
    #[inline(always)]
    fn arena_chunk<const N: usize>(&self, address: u64) -> Option<[u8; N]> {
        let start = index(address)?;
        self.bytes
            .get(start..start + MAX_INSTRUCTION_LENGTH + 1)?
            .first_chunk()
            .copied()
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.bytes.len().saturating_sub(MAX_INSTRUCTION_LENGTH)
    }

    /// Reads if the first byte exists.
    #[inline(always)]
    pub fn read_mapped<const N: usize>(&self, address: u64) -> Option<[u8; N]> {
        self.arena_chunk(address).or_else(|| {
            self.stack
                .range()
                .contains(&address)
                .then(|| self.read_elsewhere(address))
        })
    }

    /// The bytes at any address at all.
    #[inline(always)]
    pub fn read<const N: usize>(&self, address: u64) -> [u8; N] {
        self.arena_chunk(address)
            .unwrap_or_else(|| self.read_elsewhere(address))
    }

    #[cold]
    #[inline(never)]
    fn read_elsewhere<const N: usize>(&self, address: u64) -> [u8; N] {
        if let Some(bytes) = self.stack.read(address) {
            return bytes;
        }
        if !self.is_mapped(address) && !self.is_mapped(address.wrapping_add(N as u64 - 1)) {
            return [UNMAPPED; N];
        }
        std::array::from_fn(|offset| match address.wrapping_add(offset as u64) {
            at if self.in_arena(at) => self.bytes[at as usize],
            at => self.stack.read(at).map_or(UNMAPPED, |[byte]| byte),
        })
    }

    /// The bytes must all be in the arena, or all in the stack.
    pub fn read_into(&self, address: u64, bytes: &mut [u8]) {
        match index(address) {
            Some(start) => bytes.copy_from_slice(&self.bytes[start..][..bytes.len()]),
            None => self.stack.read_into(address, bytes),
        }
    }

    /// Writes if the first byte exists.
    #[inline(always)]
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Option<()> {
        if let Some(place) = self.place(address, bytes.len()) {
            place.copy_from_slice(bytes);
            return Some(());
        }
        self.write_anywhere(address, bytes)
    }

    /// `length` bytes, if they are all in the arena.
    #[inline(always)]
    pub fn place(&mut self, address: u64, length: usize) -> Option<&mut [u8]> {
        let start = index(address)?;
        self.bytes
            .get_mut(start..start + length + MAX_INSTRUCTION_LENGTH)?
            .get_mut(..length)
    }

    /// `length` bytes, if they are all in the arena or in one page of the stack.
    #[inline(always)]
    pub fn place_anywhere(&mut self, address: u64, length: usize) -> Option<&mut [u8]> {
        match index(address) {
            Some(_) => self.place(address, length),
            None => self.stack.place(address, length),
        }
    }

    /// The slow way of [`write`](Self::write).
    #[cold]
    #[inline(never)]
    pub fn write_anywhere(&mut self, address: u64, bytes: &[u8]) -> Option<()> {
        if let Some(place) = self.stack.place(address, bytes.len()) {
            match (place.first_chunk_mut::<4>(), <[u8; 4]>::try_from(bytes)) {
                (Some(word), Ok(bytes)) => *word = bytes,
                _ => place.copy_from_slice(bytes),
            }
            return Some(());
        }
        let bytes = &bytes[..self.mapped_length(address, bytes.len())];
        match self.place(address, bytes.len()) {
            Some(place) => place.copy_from_slice(bytes),
            None => self.stack.write(address, bytes),
        }
        self.is_mapped(address).then_some(())
    }
}
