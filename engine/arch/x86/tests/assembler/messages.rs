//! What is refused or warned about, and in which words.

use crate::assemble;

use crate::assembled;
use crate::common::assert_none;

#[track_caller]
fn check(bits: u32, cases: &[(&str, &str)]) {
    let failure = |(source, words): &(&str, &str)| {
        let message = assembled(bits, source);
        (!message.starts_with("w.x86-") || !message.contains(words))
            .then(|| format!("{source}: {message}"))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn an_error_shows_file_line_text_and_cause() {
    let error = assemble("w.asm", "nop\n\tmov\teax, exb ; oops").unwrap_err();
    assert_eq!(
        (error.file.as_str(), error.line, error.column),
        ("w.asm", 2, 11)
    );
    assert_eq!(error.cause, "unknown label, constant or register `exb`");
    assert_eq!(error.help.as_deref(), Some("did you mean `ebx`?"));
    assert!(error.to_string().contains("mov eax, exb ; oops"));
}

#[test]
fn slips_get_a_suggestion() {
    check(
        32,
        &[
            ("mvo eax, 1", "`mov`?"),
            ("pushadd", "`pushad`?"),
            ("jpm eax", "`jmp`?"),
            ("mov eaxx, 1", "`eax`?"),
            ("again: jmp agian", "`again`?"),
            (".btye 1", "`.byte`?"),
            ("mov dwrod [eax], 1", "`dword`?"),
            ("mov eax, FFFFh", "0xFFFF"),
            ("somewhere\nnop", "end it with `:`"),
            ("mov rax, 1", "NAME.x86-64.asm"),
        ],
    );
}

#[test]
fn at_and_t_syntax_is_named() {
    check(
        32,
        &[
            "movl $1, %eax",
            "push %eax",
            "int $0x80",
            "jmp *%esp",
            ".att_syntax",
        ]
        .map(|source| (source, "AT&T")),
    );
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    let too_big = [
        "mov al, 256",
        "mov al, -257",
        "mov ax, 0x10000",
        "push 0x100000000",
        "int 256",
        "ret 65536",
        "add byte [eax], 300",
        ".byte 256",
        "dw -65537",
        ".fill 1,1,256",
        "mov eax, [0x100000000]",
        "dq 0x10000000000000000",
        "jmp 0x100000000",
    ];
    check(32, &too_big.map(|source| (source, "does not fit")));
    let sign_extended = [
        "push 0x80000000",
        "and rsp, 0xfffffff0",
        "mov [rax], 0x90909090",
        "mov eax, [rbx+0x80000000]",
    ];
    check(64, &sign_extended.map(|source| (source, "does not fit")));
    check(
        32,
        &[
            ("a: .fill 200\nloop a", "too far"),
            ("jmp short a\n.fill 128\na:", "too far"),
        ],
    );
}

#[test]
fn nothing_doubtful_is_assembled() {
    check(
        32,
        &[
            ("mov eax, [", "expected a value"),
            ("mov eax, 1 2", "expected `,`"),
            ("mov eax, ebx + 1", "brackets"),
            ("mov eax, bx", "no form"),
            ("mov [eax], [ebx]", "no form"),
            ("mov byte [eax], ebx", "no form"),
            ("mov eax, [ebx-ecx]", "subtracted"),
            ("mov eax, [ebx+ecx*3]", "scale"),
            ("mov eax, [eax+ebx+ecx]", "two registers"),
            ("mov eax, [esp*2]", "no address"),
            ("mov eax, [al]", "one size"),
            ("mov cs, ax", "rejects"),
            ("mov eax, [byte ebx+128]", "displacement"),
            ("somewhere nop", "end it with `:`"),
            ("fld [eax]", "size"),
            ("stos", "size"),
            ("stosb [eax]", "es:[edi]"),
            ("a: nop\na: nop", "twice"),
            ("eax: nop", "cannot be a name"),
            (".hex 123", "pairs"),
            ("push 1.5", "whole number"),
            ("nop\norg 8", "before the first"),
            ("nop\n.bss\ndb 1", "would be lost"),
            (".rept 2\nnop", ".endr"),
            ("; nothing", "empty"),
            (".arch arm", "for arm"),
            (".bits 16", "16-bit"),
            (".include \"other.asm\"", "may not include"),
            ("incbin \"../other.bin\"", "may not include"),
            ("%include \"other.asm\"", "may not include"),
        ],
    );
    check(
        64,
        &[
            ("pushad", "no `pushad` in 64-bit"),
            ("push eax", "no form"),
            ("mov ah, sil", "cannot be encoded"),
        ],
    );
}

#[test]
fn surprises_are_warned_about() {
    for (source, words) in [
        ("push 010", "octal"),
        ("lea rsp, [0x25]", "offset 37 of the warrior"),
        ("movzx eax, [rbx]", "reads a byte"),
        ("lock nop", "invalid instruction"),
        (".bits 32\npush rax", "name says 64-bit"),
    ] {
        let warnings = assemble("w.x86-64.asm", source).unwrap().warnings;
        let shown: Vec<String> = warnings.iter().map(ToString::to_string).collect();
        assert!(
            matches!(&shown[..], [only] if only.contains(": warning: ") && only.contains(words)),
            "{shown:?}"
        );
    }
}

#[test]
fn no_escape_code_reaches_the_terminal() {
    let shown = assemble("\x1b[2J.asm", "nop \x1b]0;x\x07 ; \u{202e}\u{9b}현수")
        .unwrap_err()
        .to_string();
    assert!(
        !shown.contains(['\x1b', '\x07', '\u{202e}', '\u{9b}']),
        "{shown}"
    );
    assert!(shown.contains("현수"));
}
