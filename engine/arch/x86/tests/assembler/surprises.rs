//! No program changes silently: reported faults, `;`, dialects that disagree, and cautions.

use crate::assemble;

use crate::assembled;
use crate::common::{assert_none, hex};

#[test]
fn reported_sources_have_the_right_bytes() {
    let failure = |row: &str| {
        let [arch, source, right, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            return Some(format!("{row}: a row has four fields"));
        };
        let source = source.replace(r"\n", "\n").replace(r"\\", r"\");
        let ours = assembled(arch[4..].parse().unwrap(), &source);
        (ours != right).then(|| format!("{row}: {ours}"))
    };
    let rows = include_str!("reported.tsv").lines().skip(1);
    assert_none(&rows.filter_map(failure).collect::<Vec<_>>());
}

/// Each case is a source, its bytes, and words of its only warning if it has one.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    let failure = |&(source, bytes, words): &(&str, &str, &str)| {
        let ours = match assemble("w.asm", source) {
            Ok(ours) => ours,
            Err(error) => return Some(format!("{source:?}: {error}")),
        };
        let warnings: Vec<_> = ours.warnings.iter().map(ToString::to_string).collect();
        let is_told = match &warnings[..] {
            [] => words.is_empty(),
            [only] => !words.is_empty() && only.contains(words),
            _ => false,
        };
        let ours = hex(&ours.bytes);
        (ours != bytes || !is_told).then(|| format!("{source:?}: {ours} {warnings:?}"))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn in_a_short_source_a_statement_after_a_semicolon_sees_all_before_it() {
    check(&[
        ("nop ; int3 ;ret", "90ccc3", ""),
        (".bits 64; inc rax; push r8", "48ffc04150", ""),
        ("%define counter ecx; inc counter", "41", ""),
        (
            ".equ base, ebx; mov al, [base]; jmp a; a: nop",
            "8a03eb0090",
            "",
        ),
        ("n equ 2; m equ 3; db n, m", "0203", ""),
        (".rept 2; nop; .endr; int3", "9090cc", ""),
        ("nop; 1: jmp 1b", "90ebfe", ""),
    ]);
}

#[test]
fn a_semicolon_that_may_drop_code_is_warned_of() {
    let (invalid, reads) = ("no valid statement", "reads as a statement");
    check(&[
        ("jmp $ ; stay here", "ebfe", ""),
        ("nop ; at the start", "90", ""),
        ("nop ; jmp nowhere", "90", "unknown label"),
        ("nop; mov eax, [", "90", "expected a value"),
        ("nop; mvo", "90", invalid),
        ("nop ; mvo eax, 1", "90", invalid),
        ("nop\nnop;int3\nret\n", "9090c3", reads),
        (".bits 64\nnop;inc qword [rax]\nret\n", "90c3", reads),
        ("nop\nnop;add eax to the sum\nret\n", "9090c3", ""),
        ("bits 32\nnop;int3\nret\n", "90c3", ""),
        (".intel_syntax\nnop ; the end\nret\n", "90c3", "GNU syntax"),
    ]);
}

#[test]
fn expressions_follow_the_dialect_and_warn_where_it_is_unknown() {
    check(&[
        ("bits 32\ndb (-8 / 3) >> 56, -8 // 3\n", "55fe", ""),
        (".intel_syntax\n.byte -8 / 3, -8 % 3\n", "fefe", ""),
        ("push -8 / 2\n\n", "6afc", "NASM would make it"),
        ("bits 32\npush 1 + 2 << 3\n", "6a18", ""),
        (".intel_syntax\npush 1 + 2 << 3\n", "6a11", ""),
        ("push 1 + 2 << 3\n\n", "6a18", "GNU as would make it 17"),
        ("push 8 // 2\n\n", "6a08", "NASM would divide"),
        ("and cx, ~0x8000\n.byte -0xff", "6681e1ff7f01", ""),
        ("db 'a\\n', `\\n`\n.ascii \"\\n\"", "615c6e0a0a", ""),
    ]);
}

#[test]
fn only_its_own_section_makes_a_distance_late() {
    check(&[
        (
            ".intel_syntax\na: nop\n.data\n.balign 8\n.byte 7\n.text\nb: and edi, b - a\n",
            "9083e7010000000007",
            "",
        ),
        (
            ".intel_syntax\na: nop\n.balign 1\nb: and edi, b - a\n",
            "9081e701000000",
            "",
        ),
    ]);
}

#[test]
fn in_gnu_syntax_an_alignment_absorbs_the_growth_before_it() {
    let source =
        ".intel_syntax\n.space 13\njg a\njmp a\n.space 10\n.balign 16\n.space 113\na: nop\n";
    assert_eq!(&assembled(32, source)[26..42], "0f8f7e000000eb7c");
}

#[test]
fn what_will_surprise_in_battle_gets_a_caution_and_no_warning() {
    for (source, words) in [
        ("jmp 0x100", "offset 256 of the warrior"),
        ("a: mov eax, [a]", "label as an absolute address"),
        ("a: push a", "offset in the warrior"),
        ("mov eax, [0x100]", "absolute address 256"),
        ("shl word [ebx], 1", "rasm2 5.4.2"),
        ("nop\nnop ; int3\nret\n", "reads as a statement"),
    ] {
        let ours = assemble("w.x86-32.asm", source).unwrap();
        let is_told = matches!(&ours.cautions[..], [only] if only.cause.contains(words));
        assert!(is_told && ours.warnings.is_empty(), "{source}: {ours:?}");
    }
    let plain = assemble("w.x86-32.asm", "a: mov [0x100], ebx\njmp a").unwrap();
    assert_eq!(plain.cautions, []);
}

#[test]
fn a_block_gives_its_bytes_as_immediates() {
    let block = ".block a\nagain: pushad\nsub esp, 4\njmp again\n.endblock\n";
    let (whole, half) = (
        format!("mov eax, bytes(a, 0, 4)\n{block}mov ebx, bytes(a, 4, 4)\npush a_size"),
        format!("{block}push bytes(a, 0, 4)"),
    );
    check(&[
        (&whole, "b86083ec04bbebfa00006a06", ""),
        (&half, "686083ec04", "takes the one at offset 4"),
        // The size of the `push` depends on the block's bytes, and those on another block's.
        (
            ".block a\npush bytes(b, 0, 1)\n.endblock\n.block b\ninc eax\n.endblock\npush bytes(a, 1, 1)\n.byte bytes(a, 0, 1)",
            "6a406a",
            "",
        ),
        (
            "bits 32\n.block a\nnop\nalign 4\nret\n.endblock\ndq bytes(a, 0, 8)\ndb -8 // 3",
            "90909090c3000000fe",
            "",
        ),
        (
            "b: push bytes(a, 0, 1)\n.block a\n.byte 1\n.endblock\njmp a",
            "6a01eb0c",
            "no true address",
        ),
    ]);
    for (source, words) in [
        ("a: push bytes(a, 0, 4)", "there is no `.block a`"),
        (".block a\nnop\n", "no `.endblock`"),
        (
            ".block a\nnop\n.endblock\npush bytes(a, 1, 4)",
            "none at offset 1",
        ),
        (
            ".block a\nnop\n.endblock\npush bytes(a, 0, 9)",
            "1 to 8 bytes",
        ),
        (".block a\n.data\nnop\n.endblock", "cannot change"),
        (
            ".block a\nnop\n.endblock\n.if bytes(a, 0, 1)\nnop\n.endif",
            "not known yet",
        ),
        (
            "nop\n.block a\n.byte bytes(a, 0, 1) ^ 1\n.endblock",
            "does not settle",
        ),
    ] {
        let message = assembled(32, source);
        assert!(message.contains(words), "{source}: {message}");
    }
}
