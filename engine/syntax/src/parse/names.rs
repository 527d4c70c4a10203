//! Directives, under the names that rasm2, NASM and GNU give them.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::Token;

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
    /// By exponent or by bytes, unless that depends on the architecture; and the size of the fill.
    Align(Option<bool>, usize),
    AlignWithZeros,
    Times,
}

/// Directives that decide which lines are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Block {
    Repeat,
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
    Text { is_eager: bool, ignores_case: bool },
    Number,
    Length,
    Forget,
}

#[rustfmt::skip]
const DIRECTIVES: &[(Directive, &[&str])] = {
    use Directive as D;
    &[
        (D::Emit(Emit::Data(1)), &["db", ".db", ".byte", ".int8"]),
        (D::Emit(Emit::Data(2)), &["dw", ".dw", ".short", ".hword", ".half", ".int16", ".2byte", ".value"]),
        (D::Emit(Emit::Data(4)), &["dd", ".dd", ".long", ".int", ".int32", ".4byte"]),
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
        (D::Emit(Emit::Space), &[".space", ".skip", ".zero", ".ds"]),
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
        (D::NamedSection, &[".text", ".data", ".bss"]),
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
        ]),
        (D::Include, &[".include", "%include", "include", ".incbin", "incbin"]),
    ]
};

static BY_NAME: LazyLock<HashMap<&str, Directive>> = LazyLock::new(|| {
    let named = |&(directive, names): &(Directive, &'static [&'static str])| {
        names.iter().map(move |&name| (name, directive))
    };
    DIRECTIVES.iter().flat_map(named).collect()
});

pub(crate) fn directive_names<'a>() -> impl Iterator<Item = &'a str> {
    DIRECTIVES
        .iter()
        .flat_map(|(_, names)| names.iter().copied())
}

fn named(name: &str) -> Option<Directive> {
    BY_NAME.get(name).copied().or_else(|| match name {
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
pub(crate) fn is_directive(name: &str) -> bool {
    named(name).is_some()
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
pub(super) fn find(tokens: &[Token]) -> Option<(Directive, usize)> {
    match tokens {
        [percent, word, ..] if percent.is("%") => Some((named(&format!("%{}", word.lower()))?, 2)),
        _ => Some((named(&tokens.first()?.lower())?, 1)),
    }
}
