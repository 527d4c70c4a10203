//! Which instructions the reference decodes, and which of those it gives a meaning.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::decode::Instruction;

type Names = LazyLock<FxHashSet<&'static str>>;

fn names(list: &'static str) -> FxHashSet<&'static str> {
    list.split(' ').collect()
}

static WITH_MEANING: Names = LazyLock::new(|| {
    names(
        "adc add adr adrp and asr b bfi bfxil bic bl blr br cbnz cbz ccmn ccmp cinc clz cmn \
    cmp csel cset csinc eon eor eret extr fabs fadd fccmp fccmpe fcmp fcmpe fcsel fcvt fcvtas fcvtau fcvtms \
    fcvtmu fcvtns fcvtnu fcvtps fcvtpu fcvtzs fcvtzu fdiv fmadd fmax fmin fmov fmsub fmul fneg fnmadd fnmsub \
    fnmul fsub ldar ldarb ldarh ldaxr ldaxrb ldaxrh ldp ldr ldrb ldrh ldrsb ldrsh ldrsw ldur ldurb ldurh ldursb \
    ldursh ldursw ldxr ldxrb ldxrh lsl lsr madd mneg mov movk movn movz msub mul mvn neg negs orn orr rbit ret \
    rev rev16 rev32 rev64 ror sbc sbfiz sbfx scvtf sdiv sel smaddl smulh smull smull2 stnp stp str strb strh stur \
    sturb sturh stxr stxrb stxrh sub svc sxtb sxth sxtw tbnz tbz tst ubfiz ubfx ucvtf udiv umaddl umulh umull \
    umull2 uxtb uxth",
    )
});

pub(super) fn has_meaning(instruction: &Instruction) -> bool {
    WITH_MEANING.contains(instruction.name()) && !instruction.is_scalar_move()
}

/// Whether it belongs to the scalable vector extension, whose registers the reference lacks.
pub(super) fn is_scalable(instruction: &Instruction) -> bool {
    instruction.field(25, 4) == 0b0010
}

/// Instructions outside the scalable extension that came after the reference's capstone.
static NEWER: Names = LazyLock::new(|| {
    names(
        "bc bfcvt bfcvtn bfcvtn2 bfdot bfmlalb bfmlalt bfmmla fmlal fmlal2 fmlsl fmlsl2 smmla sudot \
    tcancel tcommit tstart ttest ummla usdot usmmla",
    )
});

/// The same for the scalable extension, besides those that [`is_newer_scalable`] tells by their form.
static NEWER_SCALABLE: Names = LazyLock::new(|| {
    names(
        "bcax bfcvtnt bsl bsl1n bsl2n eor3 faddp fcvtlt fcvtnt fcvtx fcvtxnt flogb fmaxnmp fmaxp \
    fminnmp fminp fmlalb fmlalt fmlslb fmlslt fmmla ld1rob ld1rod ld1roh ld1row nbsl psel revd sqshl sqshlu srshr tbx \
    uqshl urshr whilege whilegt whilehi whilehs whilerw whilewr xar",
    )
});

/// Memory tagging, of which the reference takes more encodings than exist: mask, pattern and name.
const TAGGING: [(u32, u32, &str); 7] = [
    (0xffc0_0000, 0x9180_0000, "addg"),
    (0xffc0_0000, 0xd180_0000, "subg"),
    (0xffc0_0000, 0x6880_0000, "stgp"),
    (0xff40_0000, 0x6900_0000, "stgp"),
    (0xffe0_0c00, 0xd9e0_0000, "ldgm"),
    (0xffe0_0c00, 0xd9a0_0000, "stgm"),
    (0xffe0_0c00, 0xd920_0000, "stzgm"),
];

fn is_newer_scalable(i: &Instruction) -> bool {
    let is_stream = i.name().contains("nt1") && i.text.contains("[z");
    let is_permutation = i.matches(0xff00_0000, 0x0500_0000);
    let has_list = i
        .operands()
        .any(|operand| operand.starts_with('{') && operand.contains(','));
    let is_unpredicated_product = i.matches(0xff20_e000, 0x0420_6000);
    (i.matches(0xfe00_0000, 0x4400_0000) && !i.is(&["sdot", "udot"]))
        || (is_permutation && (has_list || i.matches(0xffe0_e000, 0x05a0_0000)))
        || is_stream
        || is_unpredicated_product
        || NEWER_SCALABLE.contains(i.name())
}

fn is_newer(i: &Instruction) -> bool {
    let is_matrix = i.field(25, 4) == 0;
    let copies_or_sets_memory = i.matches(0x3b20_0c00, 0x1900_0400);
    is_matrix
        || copies_or_sets_memory
        || NEWER.contains(i.name())
        || (is_scalable(i) && is_newer_scalable(i))
}

/// The reference's reading of a word, given today's capstone's.
pub(crate) fn as_decoded(word: u32, instruction: Option<Instruction>) -> Option<Instruction> {
    if let Some(instruction) = instruction {
        return Some(instruction).filter(|instruction| !is_newer(instruction));
    }
    let (.., name) = TAGGING
        .iter()
        .find(|(mask, pattern, _)| word & mask == *pattern)?;
    Some(Instruction::new(word, (*name).into()))
}
