//! Spellings, directives and messages that random lines do not reach.

use crate::assemble;

use crate::{assembled, assert_none};

/// In a source, `|` stands for a line end. An answer is its bytes, or words of its error.
#[track_caller]
fn check(bits: u32, cases: &[(&str, &str)]) {
    let failure = |(source, wanted): &(&str, &str)| {
        let ours = assembled(bits, &(source.replace('|', "\n") + "\n\n"));
        let agrees = if ours.starts_with("w.asm") {
            ours.contains(wanted)
        } else {
            ours == wanted.replace(' ', "")
        };
        (!agrees).then(|| format!("{source}: wanted {wanted}, got {ours}"))
    };
    assert_none(&cases.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn spellings_of_rasm2_and_of_old_manuals() {
    check(
        32,
        &[
            (
                "mov r0, 1|str r0, [r0, 0]|ldr r1, [r2], 4|add r0, r1, r2, lsl 2|add r0, r1, r2 lsl 2",
                "0100a0e3 000080e5 041092e4 020181e0 020181e0",
            ),
            (
                "ADDEQS R0, R0, #1|ldreqb r0, [r1]|ldmnefd sp!, {r0, r1}",
                "01009002 0000d105 0300bd18",
            ),
            ("mov r0, #4, 2|ldr r0, [r1, #-0]", "0401a0e3 000011e5"),
            (
                "base .req r4|.equ count, r5|v1: add base, count, a1|b v1",
                "004085e0 fdffffea",
            ),
        ],
    );
}

#[test]
fn a_hash_is_a_comment_where_no_operand_is_due() {
    check(
        32,
        &[
            (
                "# a|  #b|top: # c|mov r0, #1 # d|nop #e|bx lr #1|push {r0, r1} # it's",
                "0100a0e3 00f020e3 1eff2fe1 03002de9",
            ),
            (
                "mov r0, # 1 @ a|svc #1 // b|lsl r0, #1 ; c|ldr r0, [r1, #4]! #d|.word 1 #2|.arm # e",
                "0100a0e3 010000ef 8000a0e1 0400b1e5 01000000",
            ),
            (".macro put n|mov r0, \\n|.endm|put #1", "0100a0e3"),
            (
                ".syntax unified|mov r0, #1; mov r1, #2",
                "0100a0e3 0210a0e3",
            ),
        ],
    );
}

#[test]
fn literals_go_to_pools() {
    check(
        32,
        &[
            (
                "ldr r0, =0x12345678|ldr r1, =0x12345678|ldr r2, =1|ldr r3, =-1",
                "08009fe5 04109fe5 0120a0e3 0030e0e3 78563412",
            ),
            (
                "ldr r0, =later|.ltorg|later: ldr r0, =later",
                "04001fe5 08000000 04001fe5 08000000",
            ),
            ("ldr r0, =0x12345|.space 5000", ".ltorg"),
        ],
    );
    check(
        16,
        &[(
            "ldr r0, =0x12345678|ldr r1, =1",
            "0148 4ff00101 0000 78563412",
        )],
    );
}

#[test]
fn states_switch_and_calls_follow() {
    check(
        32,
        &[
            (
                "adr r0, f|bl f|.thumb_func|f: nop|.arm|.word f",
                "01008fe2 ffffff fa c046 0000 09000000",
            ),
            (
                "nop|blx f|.code 16|nop|f: blx g|.balign 4|.code 32|g: nop",
                "00f020e3 fffffffb c046 00f002e8 00bf 00f020e3",
            ),
            (
                "it eq|moveq r0, #1|.align 4",
                "0100a003 00f020e3 00f020e3 00f020e3",
            ),
        ],
    );
    check(
        16,
        &[(
            "cbz r0, a|nop|nop|a: .inst 0xbf00, 0xf3af8000",
            "08b1 00bf 00bf 00bf aff30080",
        )],
    );
    let lines = assemble(32, "w.asm", "nop\n.thumb\nnop\n").unwrap().lines;
    assert_eq!(
        lines.iter().map(|line| line.bits).collect::<Vec<_>>(),
        [32, 16]
    );
}

#[test]
fn errors_say_what_would_do() {
    check(
        32,
        &[
            ("add r0, r1, #0x101", "0x101 cannot be an ARM immediate"),
            ("add r0, r1, #0x101", "0x100 or 0x104 would do"),
            ("mov r3, #0x12345", "ldr r3, =0x12345"),
            ("mvo r0, r1", "`mov`?"),
            ("mov r0, r16", "unknown label, constant or register `r16`"),
            ("mov x0, #1", "ARM64"),
            ("ldr r0, [0x100]", "no absolute addresses"),
            ("ldr r0, [r1, #4096]", "reaches 4095"),
            ("add r0, [r1]", "only loads and stores"),
            ("b r0", "`bx`"),
            ("push {r3-r1}", "r1-r3"),
            ("cbz r0, .+8", "only Thumb"),
            ("vadd.f32 s0, s1, s2", "NEON"),
            (".arch x86", "for x86"),
        ],
    );
    check(
        16,
        &[
            ("moveq r0, #1", "`it eq`"),
            ("ite eq|moveq r0, #1|moveq r0, #2", "`ne`"),
            ("itt eq|bxeq lr|nopeq", "last instruction"),
            ("add.n r8, r1, #1", "no 16-bit form"),
        ],
    );
}

#[test]
fn surprises_are_pointed_out() {
    let shown = |source: &str| {
        let assembly = assemble(32, "w.asm", source).unwrap();
        [assembly.warnings, assembly.cautions]
            .map(|all| all.into_iter().map(|each| each.cause).collect::<String>())
    };
    for (source, words) in [
        (".byte 1\nnop", "multiple of 4"),
        (".thumb\nnop", "starts the warrior in ARM"),
        ("ldr r0, [r0], #4", "unpredictable"),
    ] {
        assert!(shown(source)[0].contains(words), "{source}");
    }
    for source in ["b 0x100", "ldr r0, 0x100", "a: ldr r0, =a", "a: mov pc, #a"] {
        assert!(
            matches!(&shown(source), [none, caution] if none.is_empty() && caution.contains("loaded anywhere")),
            "{source}"
        );
    }
    assert!(shown("push {r0, sb}")[1].contains("drops `sb`"));
    assert_eq!(shown(".syntax unified\npush {r0, sb}"), ["", ""]);
    assert_eq!(shown("a: adr r0, a\nldr r1, a\nb a"), ["", ""]);
}

#[test]
fn a_statement_after_a_semicolon_is_read_in_the_state_before_it() {
    assert_eq!(
        assembled(16, "ite eq; moveq r0, #1; movne r0, #2"),
        "0cbf01200220"
    );
    assert_eq!(
        assembled(32, "n .req r1; .thumb; cbz n, a; nop; a: nop"),
        "01b1c046c046"
    );
    let long = assemble(16, "w.asm", "nop\nit eq;moveq r0, #1\nmoveq r1, #1\n").unwrap();
    assert!(long.warnings[0].cause.contains("reads as a statement"));
}
