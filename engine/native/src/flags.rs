//! Operations that set a warrior's flags, which a table finds from the host's own.

use std::sync::Arc;

use esilwars_esil::operations::{Arithmetic, FlagPlace, Flagged, Flags, Op, Slot, fact};

use crate::fragment::FragmentWriter;
use crate::values::{RAX, RCX, immediate, offset};

/// The bits of an index: those of `lahf`, and two more where it leaves zeros.
const CARRY: usize = 0;
const PARITY: usize = 2;
const OTHER_LOW_CARRY: usize = 3;
const HALF_CARRY: usize = 4;
const OVERFLOW: usize = 5;
const ZERO: usize = 6;
const SIGN: usize = 7;

pub(crate) const SIGN_FACTS: usize = 1 << fact::ZERO | 1 << fact::SIGN;
pub(crate) const PARITY_FACTS: usize = SIGN_FACTS | 1 << fact::PARITY;

/// `to = base & kept | by_facts[facts]`
struct FlagUpdate {
    to: Slot,
    base: Slot,
    kept: u64,
    by_facts: [u64; 64],
}

impl FlagUpdate {
    /// Only the facts in `known` count.
    fn in_place(slot: Slot, flags: &Flags, known: usize) -> Self {
        FlagUpdate {
            to: slot,
            base: slot,
            kept: flags.kept,
            by_facts: std::array::from_fn(|facts| flags.table[facts & known].into()),
        }
    }

    fn at(place: &FlagPlace, rows: &[u16]) -> Self {
        FlagUpdate {
            to: place.to,
            base: place.base,
            kept: !(u64::from(place.mask) << place.shift),
            by_facts: std::array::from_fn(|facts| {
                u64::from(rows[facts % rows.len()]) << place.shift
            }),
        }
    }

    fn needs_low_carry(&self) -> bool {
        let (without, with) = self.by_facts.split_at(1 << fact::LOW_CARRY);
        without != with
    }

    /// `low_carry` is the bit of an index that tells of it.
    fn by_host_flags(&self, low_carry: usize) -> [u64; 256] {
        std::array::from_fn(|index| {
            let bit = |number: usize| index >> number & 1;
            self.by_facts[bit(ZERO) << fact::ZERO
                | bit(SIGN) << fact::SIGN
                | bit(PARITY) << fact::PARITY
                | (bit(CARRY) ^ bit(OVERFLOW)) << fact::CARRY_INTO_SIGN
                | bit(CARRY) << fact::CARRY
                | bit(low_carry) << fact::LOW_CARRY]
        })
    }
}

/// A CPU has few. Code points at them, so they must not move.
#[derive(Default)]
pub(crate) struct FlagTables(Vec<Arc<[u64; 256]>>);

impl FlagTables {
    fn address_of(&mut self, table: [u64; 256]) -> usize {
        let place = self.0.iter().position(|known| **known == table);
        let place = place.unwrap_or_else(|| {
            self.0.push(Arc::new(table));
            self.0.len() - 1
        });
        self.0[place].as_ptr().expose_provenance()
    }
}

/// Whether the host has registers of so many bits.
pub(crate) fn is_host_width(bits: u32) -> bool {
    matches!(bits, 8 | 16 | 32 | 64)
}

impl FragmentWriter<'_> {
    pub fn arithmetic(&mut self, arithmetic: &Arithmetic, bits: u32, subtracts: bool) {
        self.load(RCX, arithmetic.left);
        self.operand(RAX, arithmetic.right);
        let update = FlagUpdate::in_place(arithmetic.flags_to, &arithmetic.flags, 63);
        self.with_carries(bits, subtracts, arithmetic.low_carry, &update);
        self.store(arithmetic.to, RCX);
    }

    pub fn flagged(&mut self, flagged: &Flagged, known: usize) {
        self.combine(flagged.combination);
        let update = FlagUpdate::in_place(flagged.flags_to, &flagged.flags, known);
        self.without_carries(flagged.combination.mask.count_ones(), &update);
        self.store(flagged.combination.to, RCX);
    }

    /// Writes it, if it is one of the general operations with flags and the host has its width.
    pub fn try_with_flags(&mut self, op: &Op) -> bool {
        let bits = |place: &FlagPlace| 64 - u32::from(place.spare_bits);
        match *op {
            Op::Arithmetic {
                to,
                left,
                right,
                old,
                subtract,
                borrow,
                low_mask,
                ref flags,
                ref table,
            } if is_host_width(bits(flags)) => {
                self.operand(RAX, left);
                self.operand(RCX, right);
                match subtract {
                    true => x64!(self.code; sub rax, rcx),
                    false => x64!(self.code; add rax, rcx),
                }
                // Its carries are those of getting from `old` to the result.
                self.operand(RCX, old);
                x64!(self.code; sub rax, rcx);
                if borrow {
                    x64!(self.code; neg rax);
                }
                let update = FlagUpdate::at(flags, &table[..]);
                self.with_carries(bits(flags), borrow, low_mask + 1, &update);
                self.store(to, RCX);
            }
            Op::Logic {
                to,
                left,
                right,
                both,
                one,
                ref flags,
                ref table,
            } if is_host_width(bits(flags)) && (both || one) => {
                self.operand(RCX, left);
                self.operand(RAX, right);
                match (both, one) {
                    (true, true) => x64!(self.code; or rcx, rax),
                    (true, false) => x64!(self.code; and rcx, rax),
                    _ => x64!(self.code; xor rcx, rax),
                }
                self.and(RCX, u64::MAX >> flags.spare_bits);
                self.without_carries(bits(flags), &FlagUpdate::at(flags, table));
                self.store(to, RCX);
            }
            _ => return false,
        }
        true
    }

    /// Adds `rax` to `rcx`, or takes it away. `low_carry` is the bit that the low carry goes into.
    fn with_carries(&mut self, bits: u32, subtracts: bool, low_carry: u8, update: &FlagUpdate) {
        let is_other = low_carry != 1 << HALF_CARRY && update.needs_low_carry();
        if is_other {
            x64!(self.code; mov edx, ecx; xor edx, eax);
        }
        match (bits, subtracts) {
            (8, false) => x64!(self.code; add cl, al; movzx ecx, cl),
            (8, true) => x64!(self.code; sub cl, al; movzx ecx, cl),
            (16, false) => x64!(self.code; add cx, ax; movzx ecx, cx),
            (16, true) => x64!(self.code; sub cx, ax; movzx ecx, cx),
            (32, false) => x64!(self.code; add ecx, eax),
            (32, true) => x64!(self.code; sub ecx, eax),
            (_, false) => x64!(self.code; add rcx, rax),
            (_, true) => x64!(self.code; sub rcx, rax),
        }
        x64!(self.code; lahf; seto al; shl al, OVERFLOW as i8; or al, ah; movzx eax, al);
        if is_other {
            x64!(self.code; xor edx, ecx; and edx, low_carry.into());
            if let turn @ 1.. = (32 + OTHER_LOW_CARRY as u32 - low_carry.trailing_zeros()) % 32 {
                x64!(self.code; rol edx, turn as i8);
            }
            x64!(self.code; or eax, edx);
        }
        self.set_flags(update, [HALF_CARRY, OTHER_LOW_CARRY][usize::from(is_other)]);
    }

    /// From the result in `rcx`.
    fn without_carries(&mut self, bits: u32, update: &FlagUpdate) {
        match bits {
            8 => x64!(self.code; test cl, cl),
            16 => x64!(self.code; test cx, cx),
            32 => x64!(self.code; test ecx, ecx),
            _ => x64!(self.code; test rcx, rcx),
        }
        x64!(self.code; lahf; movzx eax, ah);
        self.set_flags(update, HALF_CARRY);
    }

    /// From the index in `rax`. It keeps `rcx`.
    fn set_flags(&mut self, update: &FlagUpdate, low_carry: usize) {
        let table = self.flag_tables.address_of(update.by_host_flags(low_carry));
        x64!(self.code; mov rdx, QWORD table as i64; mov rax, [rdx + rax * 8]);
        match (update.base == self.counter, immediate(update.kept)) {
            (false, Some(kept)) => {
                x64!(self.code; mov rdx, [registers + offset(update.base)]; and rdx, kept)
            }
            (false, None) => x64!(self.code
                ; mov rdx, QWORD update.kept as i64
                ; and rdx, [registers + offset(update.base)]
            ),
            (true, _) => x64!(self.code; mov rdx, QWORD update.kept as i64; and rdx, ip),
        }
        x64!(self.code; or rax, rdx);
        self.store(update.to, RAX);
    }
}
