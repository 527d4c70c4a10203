//! The names of registers and mnemonics: iced-x86's own, and what other assemblers call them.

use std::sync::LazyLock;

use iced_x86::{Code, DecoderOptions, EncodingKind, Mnemonic, OpCodeInfo, Register};
use rustc_hash::FxHashMap;

static REGISTERS: LazyLock<FxHashMap<String, Register>> = LazyLock::new(|| {
    let mut names = FxHashMap::from_iter([("st".to_owned(), Register::ST0)]);
    for register in Register::values().filter(|each| (Register::AL..=Register::TMM7).contains(each))
    {
        let name = format!("{register:?}").to_ascii_lowercase();
        if (Register::R8L..=Register::R15L).contains(&register) {
            names.insert(name.replace('l', "b"), register);
        }
        names.insert(name, register);
    }
    names
});

static MNEMONICS: LazyLock<FxHashMap<String, Vec<Code>>> = LazyLock::new(|| {
    let mut codes = vec![Vec::new(); Mnemonic::values().len()];
    // Knights Corner's forms need an iced-x86 feature that the engine does not use.
    let is_x86 =
        |form: &OpCodeInfo| form.is_instruction() && form.decoder_option() != DecoderOptions::KNC;
    for code in Code::values().filter(|code| is_x86(code.op_code())) {
        codes[code.mnemonic() as usize].push(code);
    }
    // Of the reserved two-operand forms, 0F 19 is one that no later instruction has taken over.
    let mut reserved = std::mem::take(&mut codes[Mnemonic::Reservednop as usize]);
    reserved.retain(|code| code.op_code().op_code() == 0x19);
    codes[Mnemonic::Nop as usize].extend(&reserved);
    codes[Mnemonic::Reservednop as usize] = reserved;
    codes[Mnemonic::Movsx as usize].push(Code::Movsxd_r64_rm32);
    let names = Mnemonic::values().map(|mnemonic| format!("{mnemonic:?}").to_ascii_lowercase());
    names
        .zip(codes)
        .filter(|(_, codes)| !codes.is_empty())
        .collect()
});

/// A name on the left means iced-x86's name on the right, even where iced-x86 uses it otherwise.
#[rustfmt::skip]
const SYNONYMS: &[(&str, &str)] = &[
    ("pusha", "pushad"), ("pushal", "pushad"), ("pushaw", "pusha"),
    ("popa", "popad"), ("popal", "popad"), ("popaw", "popa"),
    ("pushfw", "pushf"), ("pushfl", "pushfd"), ("popfw", "popf"), ("popfl", "popfd"),
    ("iret", "iretd"), ("iretw", "iret"), ("retn", "ret"), ("lret", "retf"),
    ("loopz", "loope"), ("loopnz", "loopne"), ("xlat", "xlatb"), ("fwait", "wait"),
    ("icebp", "int1"), ("int01", "int1"), ("int03", "int3"), ("setalc", "salc"),
    ("ud2a", "ud2"), ("ud2b", "ud1"), ("fcompi", "fcomip"), ("fucompi", "fucomip"),
    ("movabs", "mov"), ("ljmp", "jmp"), ("lcall", "call"),
];

/// NASM's names for retired forms, which iced-x86 files under one name with others.
#[rustfmt::skip]
const RETIRED: &[(&str, &[Code])] = &[
    ("cmpxchg486", &[Code::Cmpxchg486_rm8_r8, Code::Cmpxchg486_rm16_r16, Code::Cmpxchg486_rm32_r32]),
    ("loadall286", &[Code::Loadall286]),
    ("loadall386", &[Code::Loadall386]),
    ("smintold", &[Code::Smint_0F7E]),
];

/// Each group names one condition.
#[rustfmt::skip]
const CONDITIONS: &[&[&str]] = &[
    &["e", "z"], &["ne", "nz"], &["b", "c", "nae"], &["ae", "nc", "nb"], &["be", "na"], &["a", "nbe"],
    &["p", "pe"], &["np", "po"], &["l", "nge"], &["ge", "nl"], &["le", "ng"], &["g", "nle"],
];

/// These take `w`, `d` or `q` for an operand size that no operand shows.
const SIZED_BY_SUFFIX: &[&str] = &[
    "push", "pop", "ret", "retf", "call", "jmp", "enter", "leave",
];
/// These stand for all their `b`, `w`, `d` and `q` forms, and an operand picks one.
const STRING_STEMS: &[&str] = &["movs", "cmps", "stos", "lods", "scas", "ins", "outs"];

/// Comparisons such as `cmpltps`: a stem, then a predicate whose position is the immediate.
#[rustfmt::skip]
const PREDICATES: &[(&str, &[&str])] = &[
    ("cmp", &["eq", "lt", "le", "unord", "neq", "nlt", "nle", "ord"]),
    ("vpcmp", &["eq", "lt", "le", "false", "neq", "nlt", "nle", "true"]),
    ("vpcom", &["lt", "le", "gt", "ge", "eq", "neq", "false", "true"]),
    ("vcmp", &[
        "eq", "lt", "le", "unord", "neq", "nlt", "nle", "ord", "eq_uq", "nge", "ngt", "false",
        "neq_oq", "ge", "gt", "true", "eq_os", "lt_oq", "le_oq", "unord_s", "neq_us", "nlt_uq",
        "nle_uq", "ord_s", "eq_us", "nge_uq", "ngt_uq", "false_os", "neq_os", "ge_oq", "gt_oq",
        "true_us",
    ]),
];

pub(super) fn register(name: &str) -> Option<Register> {
    REGISTERS
        .get(&name.get(..name.len().min(6))?.to_ascii_lowercase())
        .copied()
}

/// The general registers: those worth suggesting for a mistyped name.
pub(super) fn register_names<'a>() -> impl Iterator<Item = &'a str> {
    let general = REGISTERS.iter().filter(|(_, register)| register.is_gpr());
    general.map(|(name, _)| name.as_str())
}

pub(super) fn mnemonic_names<'a>() -> impl Iterator<Item = &'a str> {
    let synonyms = SYNONYMS.iter().map(|&(name, _)| name);
    MNEMONICS
        .keys()
        .map(String::as_str)
        .chain(synonyms)
        .chain(["jz", "jnz", "rep", "lock"])
}

/// What prefixes such as `o16` and `{evex}`, or a suffix, demand of the form that is chosen.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Wanted {
    pub operand_bits: Option<u32>,
    pub address_bits: Option<u32>,
    pub encoding: Option<EncodingKind>,
}

/// What a written mnemonic can stand for.
pub(super) struct Spelling {
    pub codes: Vec<Code>,
    pub wanted: Wanted,
    /// A last operand that the name implies.
    pub predicate: Option<u8>,
}

impl Spelling {
    /// Looks up a name in lower case.
    pub fn of(name: &str, mut wanted: Wanted) -> Option<Self> {
        let mut predicate = None;
        let codes = if let Some(codes) = plain(name).or_else(|| conditional(name)) {
            codes.clone()
        } else if let Some((_, codes)) = RETIRED.iter().find(|(retired, _)| *retired == name) {
            codes.to_vec()
        } else if STRING_STEMS.contains(&name) {
            let sized = ["b", "w", "d", "q"].map(|suffix| plain(&format!("{name}{suffix}")));
            let codes = sized.into_iter().flatten().flatten().copied();
            codes.filter(|code| code.is_string_instruction()).collect()
        } else if let Some((codes, bits)) = suffixed(name) {
            wanted.operand_bits = Some(bits);
            codes.clone()
        } else {
            let (codes, number) = comparison(name)?;
            predicate = Some(number);
            codes.clone()
        };
        Some(Self {
            codes,
            wanted,
            predicate,
        })
    }
}

type Codes = &'static Vec<Code>;

fn plain(name: &str) -> Option<Codes> {
    let synonym = SYNONYMS.iter().find(|(from, _)| *from == name);
    MNEMONICS.get(synonym.map_or(name, |&(_, to)| to))
}

fn conditional(name: &str) -> Option<Codes> {
    [("j", ""), ("set", ""), ("cmov", ""), ("cmp", "xadd")]
        .into_iter()
        .find_map(|(stem, ending)| {
            let written = name.strip_prefix(stem)?.strip_suffix(ending)?;
            let group = CONDITIONS.iter().find(|group| group.contains(&written))?;
            group
                .iter()
                .find_map(|condition| plain(&format!("{stem}{condition}{ending}")))
        })
}

fn suffixed(name: &str) -> Option<(Codes, u32)> {
    [('w', 16), ('d', 32), ('l', 32), ('q', 64)]
        .into_iter()
        .find_map(|(suffix, bits)| {
            let stem = name
                .strip_suffix(suffix)
                .filter(|stem| SIZED_BY_SUFFIX.contains(stem))?;
            Some((plain(stem)?, bits))
        })
}

fn comparison(name: &str) -> Option<(Codes, u8)> {
    let types = [
        "ps", "pd", "ph", "ss", "sd", "sh", "b", "w", "d", "q", "ub", "uw", "ud", "uq",
    ];
    PREDICATES.iter().find_map(|(stem, predicates)| {
        let rest = name.strip_prefix(stem)?;
        predicates.iter().zip(0..).find_map(|(predicate, number)| {
            let suffix = rest
                .strip_prefix(predicate)
                .filter(|suffix| types.contains(suffix))?;
            Some((plain(&format!("{stem}{suffix}"))?, number))
        })
    })
}
