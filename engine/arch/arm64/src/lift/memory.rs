//! Loads and stores of one register or a pair.

use esilwars_esil::build::{Emit, Value, memory, register};

use super::{Lifter, data, structure};
use crate::decode::Instruction;
use crate::profile::{self, EXCLUSIVE};

/// The kind of the trap for an access that must be aligned and is not.
const ALIGNMENT_TRAP: u64 = 4;

/// What moves between memory and each register.
#[derive(Clone, Copy)]
pub(crate) struct Transfer {
    pub bytes: u8,
    pub loads: bool,
    pub is_signed: bool,
    /// The width of a general register, or `None` for a vector register.
    pub register_bits: Option<u8>,
}

impl Transfer {
    /// `None` for a prefetch.
    pub fn of(i: &Instruction) -> Option<Transfer> {
        let (size, kind, is_vector) = (i.field(30, 2), i.field(22, 2), i.bit(26));
        let (exponent, loads, is_signed) = match i.field(28, 2) {
            0 => (size, i.bit(22), false),
            1 if size == 3 => return None,
            1 | 2 if is_vector => (2 + size, i.bit(28) || i.bit(22), false),
            1 => (2 + size % 2, true, size == 2),
            2 => (2 + size / 2, i.bit(22), size == 1),
            _ if is_vector => (size + kind / 2 * 4, i.bit(22), false),
            _ if size == 3 && kind == 2 => return None,
            _ => (size, kind != 0, kind >= 2),
        };
        let is_wide = exponent == 3 || (is_signed && !(i.field(28, 2) == 3 && kind == 3));
        let register_bits = (!is_vector).then_some(if is_wide { 64 } else { 32 });
        Some(Transfer {
            bytes: 1 << exponent,
            loads,
            is_signed,
            register_bits,
        })
    }

    /// Loads or stores one register.
    pub fn emit(self, l: &mut Lifter, number: u32, address: Value) {
        let (place, [low, high]) = (memory(&address, self.bytes), profile::halves(number));
        match (self.register_bits, self.loads) {
            (Some(bits), true) if self.is_signed => {
                l.write(number, bits, place.value().signed(8 * self.bytes))
            }
            (Some(bits), true) => l.write(number, bits, place.value()),
            (Some(_), false) => l.set(place, l.read(number, 64)),
            (None, true) if self.bytes == 16 => {
                let [low_half, high_half] = l.load_wide(address);
                l.set(high, high_half);
                l.set(low, low_half);
            }
            (None, true) => l.write_scalar(number, 8 * self.bytes, place.value()),
            (None, false) if self.bytes == 16 => l.store_wide(address, [low, high].map(register)),
            (None, false) => l.set(place, register(low)),
        }
    }
}

/// When an offset is added to the base register, if ever.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Writeback {
    Never,
    Before,
    After,
}

impl Writeback {
    pub fn of(i: &Instruction) -> Writeback {
        let field = match i.field(28, 2) {
            2 => i.field(23, 2),
            3 if !i.bit(24) => i.field(10, 2),
            _ => 0,
        };
        match field {
            1 => Writeback::After,
            3 => Writeback::Before,
            _ => Writeback::Never,
        }
    }
}

pub(crate) fn is_pair(i: &Instruction) -> bool {
    i.field(27, 3) == 0b101
}

/// The bytes that an instruction loads or stores.
pub(crate) fn access_size(i: &Instruction) -> usize {
    let each = Transfer::of(i).map_or(0, |transfer| transfer.bytes.into());
    match i.field(26, 4) {
        0b0011 => structure::size(i).into(),
        0b0010 if i.bit(21) => 2 * each,
        _ if is_pair(i) => 2 * each,
        _ => each,
    }
}

/// The constant offset of a load or store of `bytes` for each register.
pub(crate) fn offset(i: &Instruction, bytes: u8) -> i64 {
    match i.field(28, 2) {
        2 => i.signed_field(15, 7) * i64::from(bytes),
        3 if i.bit(24) => i64::from(i.field(10, 12)) * i64::from(bytes),
        3 => i.signed_field(12, 9),
        _ => 0,
    }
}

/// Gives `access` the address, and moves the base register before or after it.
pub(crate) fn addressed(l: &mut Lifter, bytes: u8, access: impl FnOnce(&mut Lifter, Value)) {
    let i = l.instruction;
    let (base, offset) = (profile::general(i.first(), 64), offset(i, bytes));
    match Writeback::of(i) {
        _ if i.is_literal() => access(l, l.relative(4 * i.signed_field(5, 19))),
        _ if i.matches(0x3b20_0c00, 0x3820_0800) => {
            let shift = if i.bit(12) { bytes.ilog2() as u8 } else { 0 };
            access(l, register(base) + data::extended_second(l, true, shift));
        }
        Writeback::Never => access(l, register(base).offset(offset)),
        Writeback::Before => {
            l.advance(base, offset);
            access(l, register(base));
        }
        Writeback::After if i.bit(22) && i.first() == i.target() && !is_pair(i) => {
            let address = l.hold(register(base));
            access(l, address.clone());
            l.set(base, address.offset(offset));
        }
        Writeback::After => {
            access(l, register(base));
            l.advance(base, offset);
        }
    }
}

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let is_of_base_set = match i.field(28, 2) {
        0 => i.matches(0x3f00_0000, 0x0800_0000) && !i.name().starts_with("cas"),
        1 => !i.bit(24),
        2 => i.name() != "stgp",
        _ => i.bit(24) || !i.bit(21) || i.field(10, 2) == 2,
    };
    if !is_of_base_set {
        return None;
    }
    match Transfer::of(i) {
        None => {}
        Some(transfer) if i.field(28, 2) == 0 => ordered(l, transfer),
        Some(transfer) if is_pair(i) => {
            addressed(l, transfer.bytes, |l, address| pair(l, transfer, address))
        }
        Some(transfer) => addressed(l, transfer.bytes, |l, address| {
            transfer.emit(l, i.target(), address)
        }),
    }
    Some(())
}

fn pair(l: &mut Lifter, transfer: Transfer, address: Value) {
    let i = l.instruction;
    let loses_base = transfer.loads && i.target() == i.first();
    let address = if loses_base { l.hold(address) } else { address };
    transfer.emit(l, i.target(), address.clone());
    transfer.emit(l, i.third(), address + transfer.bytes);
}

/// Exclusive accesses, and those that acquire or release.
fn ordered(l: &mut Lifter, transfer: Transfer) {
    let i = l.instruction;
    let (address, is_exclusive) = (l.read_with_sp(i.first(), 64), !i.bit(23));
    let access = |l: &mut Lifter| match i.bit(21) {
        true => pair(l, transfer, address.clone()),
        false => transfer.emit(l, i.target(), address.clone()),
    };
    l.when(&address & (access_size(i) as u64 - 1), |l| {
        l.trap(ALIGNMENT_TRAP, 0)
    });
    if is_exclusive && !transfer.loads {
        let has_failed = l.hold((register(EXCLUSIVE) ^ (&address + 1)).is_not_zero());
        l.when(has_failed.is_zero(), access);
        l.set(EXCLUSIVE, 0);
        return l.write(i.second(), 32, has_failed);
    } else if is_exclusive {
        l.set(EXCLUSIVE, &address + 1);
    }
    access(l);
}
