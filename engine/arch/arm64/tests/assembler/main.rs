//! Tests of the ARM64 assembler.

#[path = "../../../../syntax/tests/support/gnu.rs"]
mod gnu;
mod lines;
#[path = "../../../../syntax/tests/support/random.rs"]
mod random;

use esilwars_arm64::ARM_64;
use esilwars_isa::InstructionSet;

use random::Templates;

fn assembled(source: &str) -> gnu::Answer {
    let assembly = ARM_64.assemble(true, "w.asm", source);
    assembly
        .map(|assembly| hex::encode(assembly.bytes))
        .map_err(|error| error.cause.clone())
}

#[test]
fn random_lines_agree_with_gnu_as() {
    let gnu = gnu::Gnu {
        target: "aarch64-linux-gnu",
        options: "-march=armv8.2-a",
        preamble: "",
        after_case: ".ltorg",
    };
    let mut lines = lines::Lines(random::seeded());
    gnu.compare(
        || lines.one_of(lines::TEMPLATES),
        assembled,
        |_, _, _| false,
    );
}

#[test]
fn rasm2_s_spelling_and_comments() {
    let source = "# sets up\nmov x9, 0x3d0 # a mask\nagain: stp x0, x1, [x20, 120]; // stomp\nret # done\nb again\n";
    assert_eq!(
        assembled(source).unwrap(),
        "097a80d2808607a9c0035fd6feffff17"
    );
}

#[test]
fn a_plain_number_as_a_target_follows_the_dialect() {
    let unknown = ARM_64.assemble(true, "w.asm", "nop\nb 12\n\n").unwrap();
    assert_eq!(hex::encode(&unknown.bytes[4..]), "02000014");
    assert!(
        unknown.warnings[0]
            .cause
            .contains("GNU as would count from this instruction")
    );
    for source in [".text\nnop\nb 12\n", "nop\nb #12\n\n"] {
        assert_eq!(assembled(source).unwrap()[8..], *"03000014");
    }
}

#[test]
fn errors_say_what_would_do() {
    for (source, wanted) in [
        ("and x0, x0, #5", "one run of ones"),
        ("mov x0, #0x12345", "`movz` and `movk`"),
        ("add x0, x0, #0x1001", "0 to 4095"),
        ("add x0, w1, w2", "all be `w` or all be `x`"),
        ("stp x0, x1, [x2, #4]", "a multiple of 8"),
        ("mov r0, #1", "a register of ARM32"),
        ("fsqrt d0, d1", "`.inst`"),
        ("ldr x0", "it takes `x0, [x1, #8]`"),
    ] {
        let message = ARM_64
            .assemble(true, "w.asm", source)
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with("w.asm:1") && message.contains(wanted),
            "{source}: {message}"
        );
    }
}

#[test]
fn rasm2_s_slips_get_a_caution_unless_the_source_is_for_gnu_as() {
    let cautions = |source: &str| ARM_64.assemble(true, "w.asm", source).unwrap().cautions;
    for line in ["a: adr x0, a", "ldp x1, x2, [x0], 16", "stp x1, x2, [x0]"] {
        assert!(cautions(line)[0].cause.contains("rasm2"), "{line}");
        assert!(cautions(&format!(".text\n{line}")).is_empty(), "{line}");
    }
    assert!(cautions("str x1, [x0]").is_empty());
}
