//! The lifter against its oracles: Unicorn, the reference's table, and the ESIL interpreter.

mod cases;
mod compiled;
mod hardware;
mod table;

use std::collections::BTreeMap;

use esilwars_esil::Memory;
use esilwars_x86::Mode;

fn mode(bits: u32) -> Mode {
    if bits == 64 {
        Mode::Bits64
    } else {
        Mode::Bits32
    }
}

fn padded(bytes: &[u8]) -> [u8; 16] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

/// Memory that `initial` fills, with `None` where it is unmapped.
struct Overlay<F> {
    initial: F,
    written: BTreeMap<u64, u8>,
}

impl<F: Fn(u64) -> Option<u8>> Overlay<F> {
    fn new(initial: F) -> Self {
        Overlay {
            initial,
            written: BTreeMap::new(),
        }
    }

    fn changes(&self) -> Vec<(u64, u8)> {
        self.written
            .iter()
            .map(|(&address, &byte)| (address, byte))
            .filter(|&(address, byte)| (self.initial)(address) != Some(byte))
            .collect()
    }
}

impl<F: Fn(u64) -> Option<u8>> Memory for Overlay<F> {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        (0..u64::from(size)).rev().try_fold(0, |value, offset| {
            let at = address.wrapping_add(offset);
            Some(
                value << 8
                    | u64::from(
                        self.written
                            .get(&at)
                            .copied()
                            .or_else(|| (self.initial)(at))?,
                    ),
            )
        })
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        (self.initial)(address)?;
        self.written.extend((0..size).map(|offset| {
            (
                address.wrapping_add(offset.into()),
                (value >> (8 * offset)) as u8,
            )
        }));
        Some(())
    }
}
