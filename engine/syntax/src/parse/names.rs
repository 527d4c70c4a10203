//! Directives, under the names that each assembler gives them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::token::folded;
use crate::{Conventions, Dialect, Token};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Directive {
    Emit(Emit),
    Block(Block),
    Define(Define),
    Constant { may_replace: bool },
    Bits,
    Architecture,
    Origin,
    PadTo,
    Section,
    NamedSection,
    PushSection,
    PopSection,
    PreviousSection,
    Common,
    Pool,
    Held,
    EndHeld,
    Structure,
    Absolute,
    EndStructure,
    Instance,
    Field,
    EndInstance,
    Error,
    Warning,
    Assert,
    Counter,
    Shift,
    End,
    Ignored,
    Include,
}

/// Directives that make bytes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Emit {
    /// Integers of this many bytes.
    Data(usize),
    /// Integers of the architecture's word size.
    Words,
    Floats(usize),
    /// A count of zeroed integers of this many bytes.
    Reserve(usize),
    Text {
        terminated: bool,
    },
    Hex,
    Fill,
    Space,
    /// A count of bytes, and a pattern to fill them with.
    Pattern,
    /// Integers of 7 bits to a byte.
    Leb {
        is_signed: bool,
    },
    /// Padding to an even or an odd address.
    Parity {
        is_odd: bool,
    },
    /// By exponent or by bytes, unless that depends on the architecture; and the size of the fill.
    Align(Option<bool>, usize),
    AlignWithZeros,
    Times,
}

/// Directives that decide which lines are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Block {
    Repeat,
    Count,
    EachArgument,
    EachCharacter,
    EndRepeat,
    ExitRepeat,
    Macro,
    EndMacro,
    ExitMacro,
    ForgetMacro,
    Rotate,
    If,
    ElseIf,
    Else,
    EndIf,
}

/// Directives that name a text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Define {
    Text {
        is_eager: bool,
        ignores_case: bool,
    },
    Number,
    Length,
    Forget,
    /// `.eqv`
    Equivalent,
    /// RGBDS's `def` and `redef`.
    Any {
        may_replace: bool,
    },
    Purge,
}

type Table = &'static [(Directive, &'static [&'static str])];

#[rustfmt::skip]
const DIRECTIVES: Table = {
    use Directive as D;
    &[
        (D::Emit(Emit::Data(1)), &["db", ".db", ".byte", ".int8", ".dc.b"]),
        (D::Emit(Emit::Data(2)), &["dw", ".dw", ".short", ".hword", ".half", ".int16", ".2byte", ".value", ".dc.w"]),
        (D::Emit(Emit::Data(4)), &["dd", ".dd", ".long", ".int", ".int32", ".4byte", ".dc.l"]),
        (D::Emit(Emit::Data(8)), &["dq", ".dq", ".qword", ".quad", ".xword", ".int64", ".8byte"]),
        (D::Emit(Emit::Words), &[".word", ".dword"]),
        (D::Emit(Emit::Floats(2)), &[".hfloat", ".float16"]),
        (D::Emit(Emit::Floats(4)), &[".float", ".single"]),
        (D::Emit(Emit::Floats(8)), &[".double"]),
        (D::Emit(Emit::Floats(10)), &["dt", ".tfloat"]),
        (D::Emit(Emit::Floats(16)), &["do"]),
        (D::Emit(Emit::Reserve(1)), &["resb"]),
        (D::Emit(Emit::Reserve(2)), &["resw"]),
        (D::Emit(Emit::Reserve(4)), &["resd"]),
        (D::Emit(Emit::Reserve(8)), &["resq"]),
        (D::Emit(Emit::Reserve(10)), &["rest"]),
        (D::Emit(Emit::Reserve(16)), &["reso"]),
        (D::Emit(Emit::Text { terminated: false }), &[".ascii"]),
        (D::Emit(Emit::Text { terminated: true }), &[".asciz", ".asciiz", ".string"]),
        (D::Emit(Emit::Hex), &[".hex"]),
        (D::Emit(Emit::Fill), &[".fill"]),
        (D::Emit(Emit::Space), &[".space", ".skip", ".zero", ".ds", ".ds.b", ".dcb.b"]),
        (D::Emit(Emit::Leb { is_signed: false }), &[".uleb128"]),
        (D::Emit(Emit::Leb { is_signed: true }), &[".sleb128"]),
        (D::Emit(Emit::Parity { is_odd: false }), &[".even"]),
        (D::Define(Define::Equivalent), &[".eqv"]),
        (D::Emit(Emit::Align(None, 1)), &[".align"]),
        (D::Emit(Emit::Align(Some(false), 1)), &["align", ".balign"]),
        (D::Emit(Emit::Align(Some(false), 2)), &[".balignw"]),
        (D::Emit(Emit::Align(Some(false), 4)), &[".balignl"]),
        (D::Emit(Emit::Align(Some(true), 1)), &[".p2align"]),
        (D::Emit(Emit::Align(Some(true), 2)), &[".p2alignw"]),
        (D::Emit(Emit::Align(Some(true), 4)), &[".p2alignl"]),
        (D::Emit(Emit::AlignWithZeros), &["alignb"]),
        (D::Emit(Emit::Times), &["times"]),
        (D::Block(Block::Repeat), &[".rept", ".rep", "%rep"]),
        (D::Block(Block::EachArgument), &[".irp"]),
        (D::Block(Block::EachCharacter), &[".irpc"]),
        (D::Block(Block::EndRepeat), &[".endr", "%endrep"]),
        (D::Block(Block::ExitRepeat), &["%exitrep"]),
        (D::Block(Block::Macro), &[".macro", "%macro", "%imacro"]),
        (D::Block(Block::EndMacro), &[".endm", ".endmacro", "%endmacro", "%endm"]),
        (D::Block(Block::ExitMacro), &[".exitm", "%exitmacro"]),
        (D::Block(Block::ForgetMacro), &[".purgem", "%unmacro"]),
        (D::Block(Block::Rotate), &["%rotate"]),
        (D::Block(Block::If), &[".if", "%if"]),
        (D::Block(Block::ElseIf), &[".elseif", "%elif"]),
        (D::Block(Block::Else), &[".else", "%else"]),
        (D::Block(Block::EndIf), &[".endif", "%endif"]),
        (D::Define(Define::Text { is_eager: false, ignores_case: false }), &["%define"]),
        (D::Define(Define::Text { is_eager: false, ignores_case: true }), &["%idefine"]),
        (D::Define(Define::Text { is_eager: true, ignores_case: false }), &["%xdefine"]),
        (D::Define(Define::Text { is_eager: true, ignores_case: true }), &["%ixdefine"]),
        (D::Define(Define::Number), &["%assign"]),
        (D::Define(Define::Length), &["%strlen"]),
        (D::Define(Define::Forget), &["%undef", ".unreq"]),
        (D::Constant { may_replace: true }, &[".equ", ".set"]),
        (D::Constant { may_replace: false }, &[".equiv"]),
        (D::Bits, &[".bits"]),
        (D::Architecture, &[".arch"]),
        (D::Origin, &["org"]),
        (D::PadTo, &[".org"]),
        (D::Section, &["section", "segment", ".section"]),
        (D::NamedSection, &[".text", ".data", ".bss", ".rodata", ".rdata", ".sdata"]),
        (D::PushSection, &[".pushsection"]),
        (D::PopSection, &[".popsection"]),
        (D::PreviousSection, &[".previous"]),
        (D::Common, &[".comm", ".lcomm"]),
        (D::Pool, &[".ltorg", ".pool"]),
        (D::Held, &[".block"]),
        (D::EndHeld, &[".endblock"]),
        (D::Structure, &["struc"]),
        (D::Absolute, &["absolute"]),
        (D::EndStructure, &["endstruc"]),
        (D::Instance, &["istruc"]),
        (D::Field, &["at"]),
        (D::EndInstance, &["iend"]),
        (D::Error, &[".error", ".err", "%error", "%fatal"]),
        (D::Warning, &[".warning", "%warning"]),
        (D::End, &[".end"]),
        (D::Ignored, &[
            "global", ".global", ".globl", "extern", ".extern", ".local", ".weak", ".hidden",
            ".protected", ".internal", "cpu", ".cpu", ".os", ".type", ".size", ".file", ".loc",
            ".ident", ".addrsig", ".addrsig_sym", ".func", ".endfunc", ".list", ".nolist", "%line",
            ".title", ".sbttl", ".psize", ".eject", ".print",
        ]),
        (D::Include, &[".include", "%include", "include", ".incbin", "incbin"]),
    ]
};

/// Each name's meanings, with the dialect that an architecture must read for each, if any.
type Meanings = Vec<(Option<Dialect>, Directive)>;

static BY_NAME: LazyLock<FxHashMap<&str, Meanings>> = LazyLock::new(|| {
    let own = OF_DIALECTS
        .iter()
        .map(|&(dialect, rows)| (Some(dialect), rows));
    let mut all = FxHashMap::<_, Meanings>::default();
    for (dialect, rows) in own.chain([(None, DIRECTIVES)]) {
        for &(directive, names) in rows {
            names
                .iter()
                .for_each(|&name| all.entry(name).or_default().push((dialect, directive)));
        }
    }
    all
});

/// Directives that only an architecture with that dialect has.
#[rustfmt::skip]
const OF_DIALECTS: &[(Dialect, Table)] = {
    use Directive as D;
    &[
        (Dialect::Mars, &[(D::Block(Block::EndMacro), &[".end_macro"])]),
        (Dialect::Sdcc, &[
            (D::Emit(Emit::Reserve(1)), &[".blkb", ".rmb"]),
            (D::Emit(Emit::Reserve(2)), &[".blkw"]),
            (D::Emit(Emit::Text { terminated: false }), &[".str"]),
            (D::Emit(Emit::Text { terminated: true }), &[".strz"]),
            (D::Emit(Emit::Align(Some(false), 1)), &[".bndry"]),
            (D::Emit(Emit::Parity { is_odd: true }), &[".odd"]),
            (D::Block(Block::ExitMacro), &[".mexit"]),
            (D::Ignored, &[".module", ".optsdcc", ".page"]),
        ]),
        (Dialect::Keil, &[
            (D::Emit(Emit::Reserve(1)), &["ds", "dbit"]),
            (D::Block(Block::Macro), &["macro"]),
            (D::Block(Block::Repeat), &["rept"]),
            (D::Block(Block::EndMacro), &["endm"]),
            (D::Block(Block::ExitMacro), &["exitm"]),
            (D::Block(Block::If), &["if"]),
            (D::Block(Block::ElseIf), &["elseif"]),
            (D::Block(Block::Else), &["else"]),
            (D::Block(Block::EndIf), &["endif"]),
            (D::Constant { may_replace: false }, &["sfr", "sbit"]),
            (D::End, &["end"]),
            (D::Ignored, &["name", "public", "extrn"]),
        ]),
        (Dialect::Rgbds, &[
            (D::Emit(Emit::Pattern), &["ds"]),
            (D::Emit(Emit::Data(4)), &["dl"]),
            (D::Block(Block::Macro), &["macro"]),
            (D::Block(Block::EndMacro), &["endm"]),
            (D::Block(Block::Repeat), &["rept"]),
            (D::Block(Block::Count), &["for"]),
            (D::Block(Block::EndRepeat), &["endr"]),
            (D::Block(Block::ExitRepeat), &["break"]),
            (D::Block(Block::If), &["if"]),
            (D::Block(Block::ElseIf), &["elif"]),
            (D::Block(Block::Else), &["else"]),
            (D::Block(Block::EndIf), &["endc"]),
            (D::Define(Define::Any { may_replace: false }), &["def"]),
            (D::Define(Define::Any { may_replace: true }), &["redef"]),
            (D::Define(Define::Purge), &["purge"]),
            (D::Counter, &["rsreset", "rsset"]),
            (D::Shift, &["shift"]),
            (D::Assert, &["assert", "static_assert"]),
            (D::Error, &["fail"]),
            (D::Warning, &["warn"]),
            (D::Ignored, &["export", "print", "println"]),
        ]),
    ]
};

pub(crate) fn directive_names<'a>() -> impl Iterator<Item = &'a str> {
    DIRECTIVES
        .iter()
        .flat_map(|(_, names)| names.iter().copied())
}

fn named(name: &str, conventions: &Conventions) -> Option<Directive> {
    let is_read = |(dialect, _): &&(Option<Dialect>, _)| {
        dialect.is_none_or(|dialect| conventions.reads(dialect))
    };
    let found = BY_NAME
        .get(name)
        .and_then(|meanings| meanings.iter().find(is_read));
    found
        .map(|&(_, directive)| directive)
        .or_else(|| match name {
            _ if name.starts_with(".cfi_") => Some(Directive::Ignored),
            _ if name.starts_with("%if") => Some(Directive::Block(Block::If)),
            _ if name.starts_with("%elif") => Some(Directive::Block(Block::ElseIf)),
            _ => name
                .strip_prefix(".if")
                .filter(|test| super::condition::GNU_TESTS.contains(test))
                .map(|_| Directive::Block(Block::If)),
        })
}

/// Whether a name in lower case is a directive's.
pub(crate) fn is_directive(name: &str, conventions: &Conventions) -> bool {
    named(name, conventions).is_some()
}

/// Whether a name in lower case is one of NASM's directives for data, which a label may precede
/// without a colon.
pub(crate) fn is_nasm_data(name: &str) -> bool {
    [
        "db", "dw", "dd", "dq", "dt", "resb", "resw", "resd", "resq", "rest", "reso", "times",
    ]
    .contains(&name)
}

/// The directive that these tokens start with, and how many tokens its name takes.
pub(super) fn find(tokens: &[Token], conventions: &Conventions) -> Option<(Directive, usize)> {
    match tokens {
        [percent, word, ..] if percent.is("%") => {
            Some((named(&format!("%{}", word.lower()), conventions)?, 2))
        }
        _ => Some((named(&folded(tokens.first()?.text), conventions)?, 1)),
    }
}
