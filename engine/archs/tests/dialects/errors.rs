//! Every error of a source is reported, in order, and none that only follows from another.

use esilwars_archs::Arch;

use crate::assemble;

fn lines(tag: &str, source: &str) -> Vec<usize> {
    assemble(tag, source)
        .unwrap_err()
        .iter()
        .map(|error| error.line)
        .collect()
}

#[test]
fn errors_of_every_stage_come_in_the_order_of_the_source() {
    let source = ".byte 999\nbogus\n.byte nowhere\n.ascii \"open\n.byte 1/0\nx:\nx: .byte 1\n.else\n.byte 1 +\n";
    for arch in Arch::ALL {
        assert_eq!(
            lines(arch.name(), source),
            [1, 2, 3, 4, 5, 7, 8, 9],
            "{arch}"
        );
    }
}

#[test]
fn an_error_is_reported_once_and_brings_no_others() {
    for (tag, source, wanted) in [
        (
            "x86-32",
            ".rept 5000\nbogus\n.endr\nmov eax,\n",
            &[2, 4][..],
        ),
        ("x86-32", ".macro m\nbogus\n.endm\nm\nm\n", &[2]),
        (
            "x86-32",
            "jmp nowhere\njmp nowhere\njmp elsewhere\n",
            &[1, 3],
        ),
        (
            "x86-32",
            ".equ a, 1 +\npush a\n.if a\nnop\n.else\nbogus\n.endif\n",
            &[1],
        ),
        ("x86-32", ".equ a, 1/0\npush a\npush a + 1\n", &[1]),
        (
            "x86-32",
            "a: db 'open\njmp a\nb equ 'open\npush b\n",
            &[1, 3],
        ),
        ("x86-32", "%include \"names\"\npush from_there\nnop\n", &[1]),
        ("arm-16", "ite eq\nmoveq r0,\nmovne r0, #1\nnop\n", &[2]),
        (
            "riscv-32",
            "a: addi a0, a0, 9999\nj a\nsd a0, (a0)\n",
            &[1, 3],
        ),
        ("8051", "nop\nbogus\nend\nit's “over”\n", &[2]),
    ] {
        assert_eq!(lines(tag, source), wanted, "{source}");
    }
}

#[test]
fn warnings_come_with_the_errors() {
    let errors = assemble("x86-32", "bogus\npush 010\nbogus\n").unwrap_err();
    let messages = errors
        .messages()
        .iter()
        .map(|each| (each.line, each.is_warning));
    assert_eq!(
        Vec::from_iter(messages),
        [(1, false), (2, true), (3, false)]
    );
}

#[test]
fn the_list_of_errors_has_a_limit_and_says_so() {
    let errors = assemble("gb", &"bogus\n".repeat(5000)).unwrap_err();
    assert_eq!(errors.iter().count(), 201);
    assert!(
        errors
            .iter()
            .last()
            .unwrap()
            .cause
            .contains("too many errors")
    );
}

#[test]
fn bytes_that_are_not_utf_8_are_harmless_only_in_comments() {
    for arch in Arch::ALL {
        for line in [
            ".ascii \"a?\"",
            "db 'a?'",
            "db `?`",
            ".byte '?'",
            ".byte '?",
            "caf?: .byte 1",
            ".byte ?",
        ] {
            let source = format!(".byte 1\n{}\n.byte 2\n", line.replace('?', "\u{fffd}"));
            let errors = assemble(arch.name(), &source).unwrap_err();
            let is_told = errors.line == 2 && errors.cause.contains("save the file as UTF-8");
            assert!(is_told && errors.iter().count() == 1, "{arch}: {errors}");
        }
        let source = ".byte 1 // \u{fffd}\n; \u{fffd}'\n/* \u{fffd} */\n# \u{fffd}\n";
        assert_eq!(assemble(arch.name(), source).unwrap().bytes, [1], "{arch}");
    }
}

#[test]
fn sources_that_would_never_end_are_refused() {
    for (tag, source) in [
        ("gb", "MACRO m\nm\nm\nENDM\nm\n"),
        ("gb", "MACRO m\nm \\1\\1\\1\\1\nENDM\nm 1\n"),
        ("gb", "FOR a1, 500000\nFOR a2, 500000\nENDR\nENDR\n"),
        (
            "gb",
            "DEF x EQUS \"ab\"\nREPT 99\nREDEF x EQUS \"{x}{x}\"\nENDR\n",
        ),
        ("gb", "ds 99999999, 1, 2\n"),
        ("8051", "m MACRO x\nm x x x x\nENDM\nm 1\n"),
        ("8051", "org 0\nnop\norg 0xfffffff\nnop\n"),
        ("mips-32", ".macro m\nm\nm\n.end_macro\nm\n"),
        ("mips-32", ".word 0:99999999\n"),
    ] {
        let errors = assemble(tag, source).unwrap_err();
        assert!(errors.cause.contains("limit"), "{source}: {errors}");
    }
}
