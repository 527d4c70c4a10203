//! `ld1` to `ld4` and `st1` to `st4`, which move lists of vector registers.

use esilwars_esil::build::{Emit, Value, memory, register};

use super::Lifter;
use super::memory::Transfer;
use super::vector::{element, set_element, set_repeated};
use crate::decode::Instruction;
use crate::profile::{self, SP_OR_ZERO};

/// Which elements of each register are moved.
#[derive(Clone, Copy)]
enum Elements {
    /// Register after register.
    Whole,
    /// The first of each register, then the second of each, and so on.
    Interleaved,
    One(u32),
    /// One is loaded into all.
    Repeated,
}

/// The number of registers, the bytes of an element, and which elements.
fn shape(i: &Instruction) -> (u8, u8, Elements) {
    let bytes = 1 << i.field(10, 2);
    if !i.bit(24) {
        let registers = [4, 3, 2][i.field(14, 2) as usize % 3];
        return match i.field(12, 4) {
            7 => (1, bytes, Elements::Whole),
            _ if i.bit(13) => (registers, bytes, Elements::Whole),
            _ => (registers, bytes, Elements::Interleaved),
        };
    }
    let registers = (2 * i.field(13, 1) + i.field(21, 1) + 1) as u8;
    let exponent = match i.field(14, 2) {
        3 => return (registers, bytes, Elements::Repeated),
        2 => 2 + i.field(10, 1),
        exponent => exponent,
    };
    let lane = (i.field(30, 1) << 3 | i.field(10, 3)) >> exponent;
    (registers, 1 << exponent, Elements::One(lane))
}

fn register_bytes(i: &Instruction) -> u8 {
    8 << i.field(30, 1)
}

/// The bytes that it moves.
pub(super) fn size(i: &Instruction) -> u8 {
    match shape(i) {
        (registers, _, Elements::Whole | Elements::Interleaved) => registers * register_bytes(i),
        (registers, bytes, _) => registers * bytes,
    }
}

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let ((registers, bytes, elements), loads) = (shape(i), i.bit(22));
    let base = profile::general(i.first(), 64);
    let numbers = (0..registers).map(|index| (index, i.target() + u32::from(index)));
    let move_lane = |l: &mut Lifter, lane: u32, start: u8| {
        for (index, number) in numbers.clone() {
            let place = memory(register(base) + (start + index * bytes), bytes);
            match (elements, loads) {
                (Elements::Repeated, _) => set_repeated(l, number, 8 * bytes, place.value()),
                (_, true) => set_element(l, number, 8 * bytes, lane, place.value()),
                (_, false) => l.set(place, element(number, 8 * bytes, lane)),
            }
        }
    };
    match elements {
        Elements::Whole => {
            let bytes = register_bytes(i);
            let transfer = Transfer {
                bytes,
                loads,
                is_signed: false,
                register_bits: None,
            };
            for (index, number) in numbers.clone() {
                transfer.emit(l, number, register(base) + index * bytes);
            }
        }
        Elements::Interleaved => {
            for lane in 0..register_bytes(i) / bytes {
                move_lane(l, lane.into(), lane * registers * bytes);
            }
            for (_, number) in numbers.clone().filter(|_| loads && !i.bit(30)) {
                l.set(profile::halves(number)[1], 0);
            }
        }
        Elements::One(lane) => move_lane(l, lane, 0),
        Elements::Repeated => move_lane(l, 0, 0),
    }
    if i.bit(23) {
        let step: Value = match i.second() {
            SP_OR_ZERO => size(i).into(),
            number => l.read(number, 64),
        };
        l.set(base, register(base) + step);
    }
    Some(())
}
