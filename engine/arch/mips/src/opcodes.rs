//! The integer instructions of release 2, for the assembler and the lifter alike.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use Field::*;

/// An operand, as an instruction's word holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Rs,
    Rt,
    Rd,
    /// A register that stands in both `Rd` and `Rt`.
    RdAndRt,
    Shift,
    Signed,
    Unsigned,
    /// A signed offset from `Rs`.
    Memory,
    /// A small number in `Rt`'s place.
    Hint,
    /// A distance in words from the delay slot.
    Branch,
    /// An address in words.
    Jump,
    /// A number for an exception's handler, with its first bit and its width. It may be left out.
    Code(u8, u8),
    /// The first bit and the size of a bit field.
    BitRange,
}

impl Field {
    fn mask(self) -> u32 {
        match self {
            Rs => 31 << 21,
            Rt | Hint => 31 << 16,
            Rd => 31 << 11,
            RdAndRt => Rd.mask() | Rt.mask(),
            Shift => 31 << 6,
            Signed | Unsigned | Branch => 0xffff,
            Memory => Rs.mask() | 0xffff,
            Jump => (1 << 26) - 1,
            Code(start, width) => ((1 << width) - 1) << start,
            BitRange => Rd.mask() | Shift.mask(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Opcode {
    pub name: &'static str,
    pub bits: u32,
    /// In the order in which they are written.
    pub fields: &'static [Field],
}

/// Instructions with the same operands, and the bits that pick out each.
type Group = (&'static [Field], &'static [(&'static str, u32)]);

#[rustfmt::skip]
const GROUPS: &[Group] = &[
    (&[Rd, Rs, Rt], &[
        ("movz", 0x0a), ("movn", 0x0b), ("add", 0x20), ("addu", 0x21), ("sub", 0x22), ("subu", 0x23), ("and", 0x24), ("or", 0x25),
        ("xor", 0x26), ("nor", 0x27), ("slt", 0x2a), ("sltu", 0x2b), ("dadd", 0x2c), ("daddu", 0x2d), ("dsub", 0x2e), ("dsubu", 0x2f),
        ("mul", 0x7000_0002),
    ]),
    (&[Rd, Rt, Shift], &[
        ("sll", 0), ("srl", 2), ("rotr", 0x20_0002), ("sra", 3), ("dsll", 0x38), ("dsrl", 0x3a), ("drotr", 0x20_003a), ("dsra", 0x3b),
        ("dsll32", 0x3c), ("dsrl32", 0x3e), ("drotr32", 0x20_003e), ("dsra32", 0x3f),
    ]),
    (&[Rd, Rt, Rs], &[("sllv", 4), ("srlv", 6), ("rotrv", 0x46), ("srav", 7), ("dsllv", 0x14), ("dsrlv", 0x16), ("drotrv", 0x56), ("dsrav", 0x17)]),
    (&[Rs, Rt], &[
        ("mult", 0x18), ("multu", 0x19), ("div", 0x1a), ("divu", 0x1b), ("dmult", 0x1c), ("dmultu", 0x1d), ("ddiv", 0x1e), ("ddivu", 0x1f),
        ("madd", 0x7000_0000), ("maddu", 0x7000_0001), ("msub", 0x7000_0004), ("msubu", 0x7000_0005),
    ]),
    (&[Rd], &[("mfhi", 0x10), ("mflo", 0x12)]),
    (&[Rs], &[("mthi", 0x11), ("mtlo", 0x13), ("jr", 8), ("jr.hb", 0x408)]),
    (&[Rd, Rs], &[("jalr", 9), ("jalr.hb", 0x409)]),
    (&[RdAndRt, Rs], &[("clz", 0x7000_0020), ("clo", 0x7000_0021), ("dclz", 0x7000_0024), ("dclo", 0x7000_0025)]),
    (&[Rd, Rt], &[("wsbh", 0x7c00_00a0), ("seb", 0x7c00_0420), ("seh", 0x7c00_0620), ("dsbh", 0x7c00_00a4), ("dshd", 0x7c00_0164)]),
    (&[Rt, Rs, BitRange], &[
        ("ext", 0x7c00_0000), ("dextm", 0x7c00_0001), ("dextu", 0x7c00_0002), ("dext", 0x7c00_0003),
        ("ins", 0x7c00_0004), ("dinsm", 0x7c00_0005), ("dinsu", 0x7c00_0006), ("dins", 0x7c00_0007),
    ]),
    (&[Rt, Rs, Signed], &[("addi", 8 << 26), ("addiu", 9 << 26), ("slti", 10 << 26), ("sltiu", 11 << 26), ("daddi", 24 << 26), ("daddiu", 25 << 26)]),
    (&[Rt, Rs, Unsigned], &[("andi", 12 << 26), ("ori", 13 << 26), ("xori", 14 << 26)]),
    (&[Rt, Unsigned], &[("lui", 15 << 26)]),
    (&[Rt, Memory], &[
        ("ldl", 26 << 26), ("ldr", 27 << 26), ("lb", 32 << 26), ("lh", 33 << 26), ("lwl", 34 << 26), ("lw", 35 << 26), ("lbu", 36 << 26),
        ("lhu", 37 << 26), ("lwr", 38 << 26), ("lwu", 39 << 26), ("sb", 40 << 26), ("sh", 41 << 26), ("swl", 42 << 26), ("sw", 43 << 26),
        ("sdl", 44 << 26), ("sdr", 45 << 26), ("swr", 46 << 26), ("ll", 48 << 26), ("lld", 52 << 26), ("ld", 55 << 26), ("sc", 56 << 26),
        ("scd", 60 << 26), ("sd", 63 << 26),
    ]),
    (&[Hint, Memory], &[("cache", 47 << 26), ("pref", 51 << 26)]),
    (&[Memory], &[("synci", 0x041f_0000)]),
    (&[Jump], &[("j", 2 << 26), ("jal", 3 << 26)]),
    (&[Rs, Rt, Branch], &[("beq", 4 << 26), ("bne", 5 << 26), ("beql", 20 << 26), ("bnel", 21 << 26)]),
    (&[Rs, Branch], &[
        ("blez", 6 << 26), ("bgtz", 7 << 26), ("blezl", 22 << 26), ("bgtzl", 23 << 26), ("bltz", 0x0400_0000), ("bgez", 0x0401_0000),
        ("bltzl", 0x0402_0000), ("bgezl", 0x0403_0000), ("bltzal", 0x0410_0000), ("bgezal", 0x0411_0000), ("bltzall", 0x0412_0000),
        ("bgezall", 0x0413_0000),
    ]),
    (&[Rs, Rt, Code(6, 10)], &[("tge", 0x30), ("tgeu", 0x31), ("tlt", 0x32), ("tltu", 0x33), ("teq", 0x34), ("tne", 0x36)]),
    (&[Rs, Signed], &[("tgei", 0x0408_0000), ("tgeiu", 0x0409_0000), ("tlti", 0x040a_0000), ("tltiu", 0x040b_0000), ("teqi", 0x040c_0000), ("tnei", 0x040e_0000)]),
    (&[Code(6, 20)], &[("syscall", 0x0c), ("sdbbp", 0x7000_003f)]),
    (&[Code(16, 10), Code(6, 10)], &[("break", 0x0d)]),
    (&[Code(6, 5)], &[("sync", 0x0f)]),
    (&[], &[("eret", 0x4200_0018), ("wait", 0x4200_0020)]),
];

pub(crate) fn all() -> impl Iterator<Item = Opcode> {
    GROUPS.iter().flat_map(|&(fields, members)| {
        members
            .iter()
            .map(move |&(name, bits)| Opcode { name, bits, fields })
    })
}

impl Opcode {
    pub fn named(name: &str) -> Option<Opcode> {
        static BY_NAME: LazyLock<BTreeMap<&str, Opcode>> =
            LazyLock::new(|| all().map(|opcode| (opcode.name, opcode)).collect());
        BY_NAME.get(name).copied()
    }

    pub fn of(word: u32) -> Option<Opcode> {
        let operands = |opcode: &Opcode| {
            opcode
                .fields
                .iter()
                .fold(0, |all, field| all | field.mask())
        };
        all().find(|opcode| word & !operands(opcode) == opcode.bits)
    }

    /// Whether only MIPS64 has it.
    pub fn is_wide(self) -> bool {
        let name = self.name;
        (name.starts_with('d') && !name.starts_with("div"))
            || ["ld", "sd", "lld", "scd", "lwu", "ldl", "ldr", "sdl", "sdr"].contains(&name)
    }

    pub fn has_delay_slot(self) -> bool {
        self.name.starts_with('j') || self.fields.contains(&Branch)
    }
}
