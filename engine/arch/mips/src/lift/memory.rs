//! Loads and stores.

use esilwars_esil::build::{Emit, Value, memory, ones, register};

use super::Lifter;
use crate::profile::LINKED;

const BAD_LOAD_ADDRESS: u8 = 4;
const BAD_STORE_ADDRESS: u8 = 5;

/// The bytes of the unit that a load or store of this name works on.
pub(crate) fn access_size(name: &str) -> u8 {
    match name.as_bytes() {
        [_, b'b', ..] => 1,
        [_, b'h', ..] => 2,
        [_, b'd', ..] | [.., b'd'] => 8,
        _ => 4,
    }
}

/// The base plus the offset. It does not wrap at 32 bits.
pub(crate) fn address(l: &Lifter) -> Value {
    l.read(l.instruction.rs()).offset(l.instruction.signed())
}

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let (name, size, source) = (i.name(), access_size(i.name()), l.read(i.rt()));
    let address = l.hold(address(l).low(i.bits));
    let (place, loads) = (memory(&address, size), name.starts_with('l'));
    if name.len() == 3 && name.ends_with(['l', 'r']) {
        partial(l, &address, size);
        return Some(());
    }
    if size > 1 {
        l.raise_if(
            &address & (size - 1),
            if loads {
                BAD_LOAD_ADDRESS
            } else {
                BAD_STORE_ADDRESS
            },
        );
    }
    if name.starts_with("ll") {
        l.set(LINKED, &address + 1);
    }
    match name {
        "sc" | "scd" => {
            let is_linked = l.hold(register(LINKED).equals(&address + 1));
            l.when(&is_linked, |l| l.set(place, source));
            l.set(LINKED, 0);
            l.give(is_linked);
        }
        _ if !loads => l.set(place, source),
        _ if name.ends_with('u') || 8 * size == i.bits => l.give(place.value()),
        _ => l.give(place.value().signed(8 * size)),
    }
    Some(())
}

/// The left or the right part of a unit that is not aligned. Only its own bytes are touched.
fn partial(l: &mut Lifter, address: &Value, size: u8) {
    let i = l.instruction;
    let (old, is_left) = (l.read(i.rt()), i.name().ends_with('l'));
    for within in 0..size {
        // The address of the part, its bytes, and where they stand in the register.
        let (start, bytes, place) = match is_left {
            true => (address - within, within + 1, 8 * (size - 1 - within)),
            false => (address.clone(), size - within, 0),
        };
        // ESIL has no access of 5 to 7 bytes.
        let first = if bytes == 8 { 8 } else { bytes.min(4) };
        let pieces = [(0, first), (first, bytes - first)]
            .into_iter()
            .filter(|piece| piece.1 > 0);
        let pieces =
            pieces.map(|(offset, bytes)| (memory(&start + offset, bytes), place + 8 * offset));
        l.when((address & (size - 1)).equals(within), |l| {
            if i.name().starts_with('s') {
                return pieces.for_each(|(piece, place)| l.set(piece, &old >> place));
            }
            let kept = &old & !(ones(8 * bytes) << place);
            l.give(
                l.widened(pieces.fold(kept, |all, (piece, place)| all | piece.value() << place)),
            );
        });
    }
}
