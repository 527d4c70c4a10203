//! Moves to, from and between vector registers, and their plainest arithmetic.

use esilwars_esil::build::{Emit, Value, number, register};

use super::{Lifter, data};
use crate::immediate::{self, repeated};
use crate::profile::halves;

/// The half of a vector register that holds an element, and the bit at which it starts.
fn locate(number: u32, bits: u8, lane: u32) -> (&'static str, u8) {
    let start = lane * u32::from(bits);
    (halves(number)[start as usize / 64 % 2], start as u8 % 64)
}

pub(super) fn element(number: u32, bits: u8, lane: u32) -> Value {
    let (half, start) = locate(number, bits, lane);
    register(half).field(start, bits)
}

pub(super) fn set_element(l: &mut Lifter, number: u32, bits: u8, lane: u32, value: Value) {
    let (half, start) = locate(number, bits, lane);
    l.set(half, data::inserted(register(half), value, start, bits));
}

/// Sets each half that the instruction works on, from the half's number.
fn set_halves(l: &mut Lifter, number: u32, value: impl Fn(usize) -> Value) {
    if l.instruction.bit(30) {
        for (index, half) in halves(number).into_iter().enumerate() {
            l.set(half, value(index));
        }
    } else {
        l.write_scalar(number % 32, 64, value(0));
    }
}

pub(super) fn set_repeated(l: &mut Lifter, number: u32, bits: u8, value: Value) {
    let half = l.hold(value.low(bits) * repeated(1, bits.into()));
    set_halves(l, number, |_| half.clone());
}

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let (target, first) = (i.target(), i.first());
    let float_bits = 32 << i.field(22, 1);
    match () {
        () if i.matches(0x8fe0_8400, 0x0e00_0400) => copy(l),
        () if i.matches(0x9ff8_0c00, 0x0f00_0400) => with_immediate(l),
        () if i.matches(0x9f20_fc00, 0x0e20_1c00) => bitwise(l),
        () if i.matches(0xbfff_fc00, 0x2e20_5800) => {
            set_halves(l, target, |half| !register(halves(first)[half]))
        }
        () if i.matches(0x9f20_fc00, 0x0e20_8400) || i.matches(0xbf20_fc00, 0x0e20_9c00) => {
            by_lanes(l)
        }
        () if i.matches(0xffbf_fc00, 0x1e20_4000) => {
            l.write_scalar(target, float_bits, element(first, float_bits, 0))
        }
        () if i.matches(0xffa0_1fe0, 0x1e20_1000) => {
            let value = immediate::float(i.field(13, 8), float_bits.into());
            l.write_scalar(target, float_bits, number(value));
        }
        // `fmov` to or from a general register, but for half precision.
        () if i.matches(0x7f36_fc00, 0x1e26_0000) && i.field(22, 2) != 3 => {
            match (i.bit(16), i.field(19, 1)) {
                (false, lane) => l.give(element(first, i.bits(), lane)),
                (true, 0) => l.write_scalar(target, i.bits(), l.read(first, i.bits())),
                (true, _) => l.set(halves(target)[1], l.read(first, 64)),
            }
        }
        () => return None,
    }
    Some(())
}

/// `dup`, `ins`, `smov` and `umov`.
fn copy(l: &mut Lifter) {
    let i = l.instruction;
    let exponent = i.second().trailing_zeros().min(3);
    let (bits, lane, target) = (8 << exponent, i.second() >> (exponent + 1), i.target());
    let (source, general_bits) = (element(i.first(), bits, lane), 32 << i.field(30, 1));
    match i.field(11, 4) {
        other if i.bit(29) => set_element(
            l,
            target,
            bits,
            lane,
            element(i.first(), bits, other >> exponent),
        ),
        0 if i.bit(28) => l.write_scalar(target, bits, source),
        0 => set_repeated(l, target, bits, source),
        1 => set_repeated(l, target, bits, l.read(i.first(), 64)),
        3 => set_element(l, target, bits, lane, l.read(i.first(), 64)),
        5 => l.write(target, general_bits, source.signed(bits)),
        _ => l.write(target, general_bits, source),
    }
}

/// `movi`, `mvni`, `orr`, `bic` and `fmov`.
fn with_immediate(l: &mut Lifter) {
    let i = l.instruction;
    let (byte, kind, inverts) = (i.field(16, 3) << 5 | i.first(), i.field(12, 4), i.bit(29));
    let wide = u64::from(byte);
    let pattern = match kind {
        0..8 => repeated(wide << (8 * (kind / 2)), 32),
        8..12 => repeated(wide << (8 * (kind / 2 % 2)), 16),
        12 | 13 => repeated(((wide + 1) << (8 * (kind - 11))) - 1, 32),
        14 if inverts => immediate::byte_mask(byte),
        14 => repeated(wide, 8),
        _ if inverts => immediate::float(byte, 64),
        _ => repeated(immediate::float(byte, 32), 32),
    };
    let pattern = if inverts && kind < 14 {
        !pattern
    } else {
        pattern
    };
    set_halves(l, i.target(), |half| {
        match register(halves(i.target())[half]) {
            _ if kind >= 12 || kind % 2 == 0 => number(pattern),
            old if inverts => old & pattern,
            old => old | pattern,
        }
    });
}

fn bitwise(l: &mut Lifter) {
    let i = l.instruction;
    set_halves(l, i.target(), |half| {
        let [old, left, right] =
            [i.target(), i.first(), i.second()].map(|number| register(halves(number)[half]));
        let choose = |mask: Value, set: &Value, clear: &Value| (set ^ clear) & mask ^ clear;
        match i.field(29, 1) << 2 | i.field(22, 2) {
            0 => left & right,
            1 => left & !right,
            2 => left | right,
            3 => left | !right,
            4 => left ^ right,
            5 => choose(old, &left, &right),
            6 => choose(right, &left, &old),
            _ => choose(right, &old, &left),
        }
    });
}

/// `add`, `sub` and `mul`.
fn by_lanes(l: &mut Lifter) {
    let i = l.instruction;
    let bits: u8 = 8 << i.field(22, 2);
    set_halves(l, i.target(), |half| {
        let lane = |start: u8| {
            let [left, right] =
                [i.first(), i.second()].map(|number| register(halves(number)[half]) >> start);
            let result = match (i.bit(11), i.bit(29)) {
                (true, _) => left * right,
                (false, true) => left - right,
                (false, false) => left + right,
            };
            result.low(bits) << start
        };
        (0..64)
            .step_by(bits.into())
            .map(lane)
            .fold(number(0), |all, lane| all | lane)
    });
}
