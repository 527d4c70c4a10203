//! Every mnemonic, with the function that encodes it and the bits that are its own.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use esilwars_syntax::Checked;

use super::job::Job;
use super::operand::Operand;
use super::{branch, data, memory, system, vector};

type Encode = fn(&mut Job, u32, &[Operand]) -> Checked<u32>;

/// Mnemonics that take the same operands.
pub(super) struct Family {
    pub encode: Encode,
    /// Operands by example, for messages.
    pub usage: &'static str,
    /// The number of the operand that is a keyword, if one is.
    pub word_at: Option<usize>,
    members: &'static [(&'static str, u32)],
}

const fn family(
    encode: Encode,
    usage: &'static str,
    members: &'static [(&'static str, u32)],
) -> Family {
    Family {
        encode,
        usage,
        word_at: None,
        members,
    }
}

impl Family {
    const fn with_word(mut self, index: usize) -> Family {
        self.word_at = Some(index);
        self
    }
}

static CONDITIONAL_BRANCH: Family = family(branch::conditional, "a label", &[]);

#[rustfmt::skip]
static FAMILIES: &[Family] = &[
    family(data::add, "`x0, x1, #4`, `x0, x1, x2, lsl #2` or `x0, x1, w2, uxtw`", &[("add", 0), ("adds", 1 << 29), ("sub", 2 << 29), ("subs", 3 << 29)]),
    family(data::compare, "`x0, #4` or `x0, x1, lsl #2`", &[("cmn", 1 << 29), ("cmp", 3 << 29)]),
    family(data::negate, "`x0, x1` or `x0, x1, lsl #2`", &[("neg", 0x4b00_0000), ("negs", 0x6b00_0000), ("mvn", 0x2a20_0000), ("not", 0x2a20_0000)]),
    family(data::logic, "`x0, x1, #0xff` or `x0, x1, x2, lsl #2`", &[
        ("and", 0), ("orr", 0x2000_0000), ("eor", 0x4000_0000), ("ands", 0x6000_0000),
        ("bic", 0x0020_0000), ("orn", 0x2020_0000), ("eon", 0x4020_0000), ("bics", 0x6020_0000),
    ]),
    family(data::test, "`x0, #0xff` or `x0, x1, lsl #2`", &[("tst", 0x6000_0000)]),
    family(data::copy, "`x0, x1`, `x0, #4`, `v0.16b, v1.16b` or an element such as `v0.s[1]`", &[("mov", 0)]),
    family(data::move_wide, "`x0, #0x1234` or `x0, #0x1234, lsl #16`", &[("movn", 0x1280_0000), ("movz", 0x5280_0000), ("movk", 0x7280_0000)]),
    family(data::shift, "`x0, x1, #4` or `x0, x1, x2`", &[("lsl", 0), ("lsr", 1), ("asr", 2), ("ror", 3)]),
    family(data::three, "`x0, x1, x2`", &[
        ("adc", 0x1a00_0000), ("adcs", 0x3a00_0000), ("sbc", 0x5a00_0000), ("sbcs", 0x7a00_0000),
        ("udiv", 0x1ac0_0800), ("sdiv", 0x1ac0_0c00), ("lslv", 0x1ac0_2000), ("lsrv", 0x1ac0_2400),
        ("asrv", 0x1ac0_2800), ("rorv", 0x1ac0_2c00), ("mul", 0x1b00_7c00), ("mneg", 0x1b00_fc00),
        ("smulh", 0x9b40_7c00), ("umulh", 0x9bc0_7c00),
    ]),
    family(data::negate_with_carry, "`x0, x1`", &[("ngc", 0x5a00_0000), ("ngcs", 0x7a00_0000)]),
    family(data::two, "`x0, x1`", &[
        ("rbit", 0x5ac0_0000), ("rev16", 0x5ac0_0400), ("rev", 0x5ac0_0800), ("rev32", 0xdac0_0800),
        ("rev64", 0xdac0_0c00), ("clz", 0x5ac0_1000), ("cls", 0x5ac0_1400),
    ]),
    family(data::four, "`x0, x1, x2, x3`", &[("madd", 0x1b00_0000), ("msub", 0x1b00_8000)]),
    family(data::long, "`x0, w1, w2, x3`", &[("smaddl", 0x9b20_0000), ("smsubl", 0x9b20_8000), ("umaddl", 0x9ba0_0000), ("umsubl", 0x9ba0_8000)]),
    family(data::long, "`x0, w1, w2`", &[("smull", 0x9b20_7c00), ("smnegl", 0x9b20_fc00), ("umull", 0x9ba0_7c00), ("umnegl", 0x9ba0_fc00)]),
    family(data::bit_move, "`x0, x1, #rotation, #last`", &[("sbfm", 0x1300_0000), ("bfm", 0x3300_0000), ("ubfm", 0x5300_0000)]),
    family(data::bit_extract, "`x0, x1, #start, #width`", &[("sbfx", 0x1300_0000), ("bfxil", 0x3300_0000), ("ubfx", 0x5300_0000)]),
    family(data::bit_insert, "`x0, x1, #start, #width`", &[("sbfiz", 0x1300_0000), ("bfi", 0x3300_0000), ("ubfiz", 0x5300_0000)]),
    family(data::bit_clear, "`x0, #start, #width`", &[("bfc", 0x3300_0000)]),
    family(data::extend, "`x0, w1`", &[
        ("sxtb", 0x1300_1c00), ("sxth", 0x1300_3c00), ("sxtw", 0x1300_7c00),
        ("uxtb", 0x5300_1c00), ("uxth", 0x5300_3c00), ("uxtw", 0x5300_7c00),
    ]),
    family(data::extract, "`x0, x1, x2, #start`", &[("extr", 0x1380_0000)]),
    family(branch::select, "`x0, x1, x2, eq`", &[("csel", 0x1a80_0000), ("csinc", 0x1a80_0400), ("csinv", 0x5a80_0000), ("csneg", 0x5a80_0400)]).with_word(3),
    family(branch::change_if, "`x0, x1, eq`", &[("cinc", 0x1a80_0400), ("cinv", 0x5a80_0000), ("cneg", 0x5a80_0400)]).with_word(2),
    family(branch::change_if, "`x0, eq`", &[("cset", 0x1a80_0400), ("csetm", 0x5a80_0000)]).with_word(1),
    family(branch::compare_if, "`x0, x1, #flags, eq` or `x0, #4, #flags, eq`", &[("ccmn", 0x3a40_0000), ("ccmp", 0x7a40_0000)]).with_word(3),
    family(branch::address, "`x0, label`", &[("adr", 0x1000_0000), ("adrp", 0x9000_0000)]),
    family(branch::direct, "a label", &[("b", 0x1400_0000), ("bl", 0x9400_0000)]),
    family(branch::on_zero, "`x0, label`", &[("cbz", 0x3400_0000), ("cbnz", 0x3500_0000)]),
    family(branch::on_bit, "`x0, #bit, label`", &[("tbz", 0x3600_0000), ("tbnz", 0x3700_0000)]),
    family(branch::indirect, "a register such as `x0`", &[("br", 0xd61f_0000), ("blr", 0xd63f_0000), ("ret", 0xd65f_0000)]),
    family(memory::single, "`x0, [x1, #8]`, `x0, [x1, #8]!`, `x0, [x1], #8` or `x0, [x1, x2]`", &[
        ("str", 0xb800_0000), ("ldr", 0xb840_0000), ("strb", 0x3800_0000), ("ldrb", 0x3840_0000), ("strh", 0x7800_0000),
        ("ldrh", 0x7840_0000), ("ldrsb", 0x3880_0000), ("ldrsh", 0x7880_0000), ("ldrsw", 0xb880_0000),
    ]),
    family(memory::unscaled, "`x0, [x1, #-3]`", &[
        ("stur", 0xb800_0000), ("ldur", 0xb840_0000), ("sturb", 0x3800_0000), ("ldurb", 0x3840_0000), ("sturh", 0x7800_0000),
        ("ldurh", 0x7840_0000), ("ldursb", 0x3880_0000), ("ldursh", 0x7880_0000), ("ldursw", 0xb880_0000),
        ("sttr", 0xb800_0800), ("ldtr", 0xb840_0800), ("sttrb", 0x3800_0800), ("ldtrb", 0x3840_0800), ("sttrh", 0x7800_0800),
        ("ldtrh", 0x7840_0800), ("ldtrsb", 0x3880_0800), ("ldtrsh", 0x7880_0800), ("ldtrsw", 0xb880_0800),
    ]),
    family(memory::single, "`pldl1keep, [x1, #8]`", &[("prfm", 0xf880_0000)]).with_word(0),
    family(memory::unscaled, "`pldl1keep, [x1, #-3]`", &[("prfum", 0xf880_0000)]).with_word(0),
    family(memory::pair, "`x0, x1, [x2, #16]`, `x0, x1, [x2, #16]!` or `x0, x1, [x2], #16`", &[("stp", 0x2900_0000), ("ldp", 0x2940_0000), ("ldpsw", 0x6940_0000)]),
    family(memory::pair, "`x0, x1, [x2, #16]`", &[("stnp", 0x2800_0000), ("ldnp", 0x2840_0000)]),
    family(memory::ordered, "`w0, [x1]`", &[
        ("ldxr", 0x885f_7c00), ("ldxrb", 0x085f_7c00), ("ldxrh", 0x485f_7c00), ("ldaxr", 0x885f_fc00), ("ldaxrb", 0x085f_fc00), ("ldaxrh", 0x485f_fc00),
        ("ldar", 0x88df_fc00), ("ldarb", 0x08df_fc00), ("ldarh", 0x48df_fc00), ("stlr", 0x889f_fc00), ("stlrb", 0x089f_fc00), ("stlrh", 0x489f_fc00),
    ]),
    family(memory::ordered, "`w0, w1, [x2]`", &[
        ("stxr", 0x8800_7c00), ("stxrb", 0x0800_7c00), ("stxrh", 0x4800_7c00), ("stlxr", 0x8800_fc00), ("stlxrb", 0x0800_fc00), ("stlxrh", 0x4800_fc00),
        ("ldxp", 0x887f_0000), ("ldaxp", 0x887f_8000),
    ]),
    family(memory::ordered, "`w0, x1, x2, [x3]`", &[("stxp", 0x8820_0000), ("stlxp", 0x8820_8000)]),
    family(vector::structure, "`{v0.16b}, [x0]` or `{v0.s}[1], [x0]`, with as many registers as it moves, and perhaps a step after them", &[
        ("st1", 1), ("st2", 2), ("st3", 3), ("st4", 4), ("ld1", 0x40_0001), ("ld2", 0x40_0002), ("ld3", 0x40_0003), ("ld4", 0x40_0004),
        ("ld1r", 0x40_c001), ("ld2r", 0x40_c002), ("ld3r", 0x40_c003), ("ld4r", 0x40_c004),
    ]),
    family(vector::duplicate, "`v0.4s, w1`, `v0.4s, v1.s[2]` or `s0, v1.s[2]`", &[("dup", 0)]),
    family(vector::insert, "`v0.s[1], w1` or `v0.s[1], v1.s[2]`", &[("ins", 0)]),
    family(vector::to_general, "`w0, v1.h[2]`", &[("smov", 0x0e00_2c00), ("umov", 0x0e00_3c00)]),
    family(vector::fill, "`v0.4s, #0xff, lsl #8`, `v0.16b, #0xff` or `v0.2d, #0xff00ff`", &[("movi", 0), ("mvni", 1 << 29)]),
    family(vector::move_float, "`d0, d1`, `d0, x1`, `x0, d1`, `v0.d[1], x1` or `d0, #1.5`", &[("fmov", 0)]),
    family(vector::bitwise, "`v0.16b, v1.16b, v2.16b`", &[("bsl", 0x2e60_1c00), ("bit", 0x2ea0_1c00), ("bif", 0x2ee0_1c00)]),
    family(system::alone, "no operands", &[
        ("nop", system::NOP), ("yield", 0xd503_203f), ("wfe", 0xd503_205f), ("wfi", 0xd503_207f), ("sev", 0xd503_209f),
        ("sevl", 0xd503_20bf), ("eret", 0xd69f_03e0), ("drps", 0xd6bf_03e0),
    ]),
    family(system::with_number, "a number", &[
        ("svc", 0xd400_0001), ("hvc", 0xd400_0002), ("smc", 0xd400_0003), ("brk", 0xd420_0000), ("hlt", 0xd440_0000), ("udf", 0), ("hint", system::NOP),
    ]),
    family(system::barrier, "an option such as `sy` or `ish`", &[("clrex", 0xd503_305f), ("dsb", 0xd503_309f), ("dmb", 0xd503_30bf), ("isb", 0xd503_30df)]).with_word(0),
    family(system::transfer, "`x0, nzcv`", &[("mrs", 0xd520_0000)]).with_word(1),
    family(system::transfer, "`nzcv, x0`", &[("msr", 0xd500_0000)]).with_word(0),
    family(system::word, "a 32-bit number", &[(".inst", 0)]),
];

pub(super) fn condition(name: &str) -> Option<u32> {
    let all = [
        "eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", "al",
        "nv",
    ];
    match name {
        "cs" => Some(2),
        "cc" | "ul" => Some(3),
        _ => all
            .iter()
            .position(|known| *known == name)
            .map(|index| index as u32),
    }
}

/// A mnemonic's family and its own bits.
pub(super) fn find(name: &str) -> Option<(&'static Family, u32)> {
    static BY_NAME: LazyLock<FxHashMap<&str, (&Family, u32)>> = LazyLock::new(|| {
        let members = |family: &'static Family| {
            family
                .members
                .iter()
                .map(move |&(name, bits)| (name, (family, bits)))
        };
        // Of two families with one name, the first has it.
        FAMILIES.iter().flat_map(members).rev().collect()
    });
    BY_NAME.get(name).copied().or_else(|| {
        let after = name.strip_prefix("b.").or(name.strip_prefix('b'))?;
        Some((&CONDITIONAL_BRANCH, 0x5400_0000 | condition(after)?))
    })
}

pub(super) fn names() -> Vec<&'static str> {
    FAMILIES
        .iter()
        .flat_map(|family| family.members)
        .map(|member| member.0)
        .collect()
}

/// Whether it is a whole instruction without operands, or no instruction at all.
pub(super) fn may_stand_alone(name: &str) -> bool {
    ["ret", "isb", "clrex"].contains(&name)
        || find(name).is_none_or(|(family, _)| family.usage == "no operands")
}
