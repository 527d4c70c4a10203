//! Operations that set a warrior's flags, which a table finds from the host's own.

use std::sync::Arc;

use esilwars_esil::operations::{Arithmetic, Flagged, Flags, Slot, fact};

use crate::fragment::FragmentWriter;
use crate::values::{RAX, RCX, offset};

/// The bits of an index: `lahf`'s, with the overflow flag in one that it leaves clear.
const CARRY: usize = 0;
const PARITY: usize = 2;
const OVERFLOW: usize = 3;
const HALF_CARRY: usize = 4;
const ZERO: usize = 6;
const SIGN: usize = 7;

pub(crate) const SIGN_FACTS: usize = 1 << fact::ZERO | 1 << fact::SIGN;
pub(crate) const PARITY_FACTS: usize = SIGN_FACTS | 1 << fact::PARITY;
const ALL_FACTS: usize = 63;

/// A CPU has few. Code points at them, so they must not move.
#[derive(Default)]
pub(crate) struct FlagTables(Vec<Arc<[u32; 256]>>);

impl FlagTables {
    /// The address of the table by the host's flags. Only the facts in `known` count.
    fn address(&mut self, flags: &Flags, known: usize) -> usize {
        let table = std::array::from_fn(|host| {
            let bit = |number: usize| host >> number & 1;
            let facts = bit(ZERO) << fact::ZERO
                | bit(SIGN) << fact::SIGN
                | bit(PARITY) << fact::PARITY
                | (bit(CARRY) ^ bit(OVERFLOW)) << fact::CARRY_INTO_SIGN
                | bit(CARRY) << fact::CARRY
                | bit(HALF_CARRY) << fact::LOW_CARRY;
            flags.table[facts & known]
        });
        let place = self.0.iter().position(|known| **known == table);
        let place = place.unwrap_or_else(|| {
            self.0.push(Arc::new(table));
            self.0.len() - 1
        });
        self.0[place].as_ptr().expose_provenance()
    }
}

/// Whether the host's half carry is the low carry that its flags ask for, if they ask.
pub(crate) fn has_host_form(arithmetic: &Arithmetic) -> bool {
    let (without, with) = arithmetic.flags.table.split_at(1 << fact::LOW_CARRY);
    arithmetic.low_carry == 1 << HALF_CARRY || without == with
}

/// Whether the host has a register of its width.
pub(crate) fn has_host_width(flagged: &Flagged) -> bool {
    [0xff, 0xffff, 0xffff_ffff, u64::MAX].contains(&{ flagged.combination.mask })
}

impl FragmentWriter<'_> {
    pub fn arithmetic(
        &mut self,
        arithmetic: &Arithmetic,
        bits: u8,
        subtracts: bool,
        tables: &mut FlagTables,
    ) {
        self.load(RCX, arithmetic.left);
        self.operand(RAX, arithmetic.right);
        match (bits, subtracts) {
            (8, false) => x64!(self.code; add cl, al; movzx ecx, cl),
            (8, true) => x64!(self.code; sub cl, al; movzx ecx, cl),
            (32, false) => x64!(self.code; add ecx, eax),
            (32, true) => x64!(self.code; sub ecx, eax),
            (_, false) => x64!(self.code; add rcx, rax),
            (_, true) => x64!(self.code; sub rcx, rax),
        }
        x64!(self.code
            ; lahf
            ; seto dl
            ; movzx eax, ah
            ; movzx edx, dl
            ; lea eax, [rax + rdx * 8]
        );
        let table = tables.address(&arithmetic.flags, ALL_FACTS);
        self.set_flags(arithmetic.flags_to, &arithmetic.flags, table);
        self.store(arithmetic.to, RCX);
    }

    pub fn flagged(&mut self, flagged: &Flagged, known: usize, tables: &mut FlagTables) {
        self.combine(flagged.combination);
        match flagged.combination.mask {
            0xff => x64!(self.code; test cl, cl),
            0xffff => x64!(self.code; test cx, cx),
            0xffff_ffff => x64!(self.code; test ecx, ecx),
            _ => x64!(self.code; test rcx, rcx),
        }
        x64!(self.code; lahf; movzx eax, ah);
        let table = tables.address(&flagged.flags, known);
        self.set_flags(flagged.flags_to, &flagged.flags, table);
        self.store(flagged.combination.to, RCX);
    }

    /// From the index in `rax`. It keeps `rcx`.
    fn set_flags(&mut self, slot: Slot, flags: &Flags, table: usize) {
        x64!(self.code
            ; mov rdx, QWORD table as i64
            ; mov eax, [rdx + rax * 4]
            ; mov rdx, QWORD flags.kept as i64
        );
        match slot == self.counter {
            true => x64!(self.code; and rdx, counter),
            false => x64!(self.code; and rdx, [registers + offset(slot)]),
        }
        x64!(self.code; or rax, rdx);
        self.store(slot, RAX);
    }
}
