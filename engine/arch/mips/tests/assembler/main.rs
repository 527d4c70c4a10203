//! Tests of the MIPS assembler.

#[path = "../../../../syntax/tests/support/gnu.rs"]
mod gnu;
mod lines;
#[path = "../../../../syntax/tests/support/random.rs"]
mod random;

use esilwars_isa::InstructionSet;
use esilwars_mips::{MIPS_32, MIPS_64, MipsSet};

use gnu::Answer;
use random::Templates;

fn assembled(set: MipsSet, source: &str) -> Answer {
    let assembly = set.assemble(true, "w.asm", source);
    assembly
        .map(|assembly| hex::encode(assembly.bytes))
        .map_err(|error| error.cause.clone())
}

fn compare(set: MipsSet, options: &'static str, is_wide: bool) {
    let gnu = gnu::Gnu {
        target: "mips-linux-gnu",
        options,
        preamble: ".set noreorder",
        after_case: "",
    };
    let mut lines = lines::Lines {
        random: random::seeded(),
        is_wide,
    };
    // We refuse what GNU as turns into a `break`, a constant branch, a shift by another count, an
    // empty bit field, or `jal $ra`. It loads a 64-bit number into `zero` by other steps.
    let is_stricter = |line: &str, ours: &Answer, _: &Answer| {
        let causes = [
            "this divides by zero",
            "no register can hold more",
            "a shift must be",
            "the link would overwrite the address",
            "the size must be from 1",
        ];
        line.starts_with("dli $0,")
            || line.starts_with("dli $zero,")
            || ours
                .as_ref()
                .is_err_and(|cause| causes.iter().any(|start| cause.starts_with(start)))
    };
    gnu.compare(
        || {
            lines
                .one_of(lines::TEMPLATES)
                .replace('<', "(")
                .replace('>', ")")
        },
        |source| assembled(set, source),
        is_stricter,
    );
}

#[test]
fn random_32_bit_lines_agree_with_gnu_as() {
    compare(MIPS_32, "-EL -mips32r2 -mno-fix-loongson3-llsc", false);
}

#[test]
fn random_64_bit_lines_agree_with_gnu_as() {
    compare(
        MIPS_64,
        "-EL -mips64r2 -mabi=o64 -mno-fix-loongson3-llsc",
        true,
    );
}

#[test]
fn rasm2_s_spelling_and_labels() {
    let source =
        "bal here\nhere: move t0, ra\nagain: subu t0, t0, 8\nsw t0, 0(t0)\nj again\nla a0, here\n";
    assert_eq!(
        assembled(MIPS_32, source).unwrap(),
        "000011042540e003f8ff0825000008ad020000080000043c04008424"
    );
}

#[test]
fn surprises_are_named() {
    for (source, wanted) in [
        (
            "b 0\nli a0, 0x12345678\n",
            "only the first stands in the delay slot",
        ),
        ("div a0, a1\n\n", "only sets hi and lo"),
        ("again: j again\n\n", "warriors are loaded anywhere"),
    ] {
        let assembly = MIPS_32.assemble(true, "w.asm", source).unwrap();
        let mut all = assembly.warnings.iter().chain(&assembly.cautions);
        assert!(
            all.any(|message| message.cause.contains(wanted)),
            "{source}"
        );
    }
}

#[test]
fn errors_say_what_would_do() {
    for (source, wanted) in [
        ("addiu v1, v1, v0", "it takes `register, register, number`"),
        ("andi a0, a0, -4", "from 0 to 0xffff"),
        ("sd a0, (a1)", "NAME.mips-64.asm"),
        ("sqrt.d $f0, $f2", "`.word`"),
    ] {
        let message = MIPS_32
            .assemble(true, "w.asm", source)
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with("w.asm:1") && message.contains(wanted),
            "{source}: {message}"
        );
    }
}
