//! Tests of the RISC-V assembler.

#[path = "../../../../syntax/tests/support/gnu.rs"]
mod gnu;
mod lines;
#[path = "../../../../syntax/tests/support/random.rs"]
mod random;

use esilwars_isa::InstructionSet;
use esilwars_riscv::{RISCV_32, RISCV_64, RiscVSet};

use gnu::Answer;
use random::Templates;

fn assembled(set: RiscVSet, source: &str) -> Answer {
    let assembly = set.assemble(true, "w.asm", source);
    assembly
        .map(|assembly| hex::encode(assembly.bytes))
        .map_err(|error| error.cause.clone())
}

fn compare(set: RiscVSet, options: &'static str) {
    let gnu = gnu::Gnu {
        target: "riscv64-linux-gnu",
        options,
        preamble: ".option norvc",
        after_case: ".option norvc",
    };
    let mut lines = lines::Lines(random::seeded(), options.contains("rv64"));
    let draw = || {
        lines
            .one_of(lines::TEMPLATES)
            .replace('<', "(")
            .replace('>', ")")
    };
    // We also take a compressed shift by 0, which is a hint, and compress a -1 written as 0xffffffff.
    let is_known = |line: &str, _: &Answer, theirs: &Answer| match theirs {
        Ok(_) => line.starts_with(".option rvc") && line.ends_with(" 0xffffffff"),
        Err(_) => line.contains("c.s") && (line.ends_with(" 0") || line.ends_with("-0")),
    };
    gnu.compare(draw, |source| assembled(set, source), is_known);
}

#[test]
fn random_32_bit_lines_agree_with_gnu_as() {
    compare(
        RISCV_32,
        "-march=rv32imac_zicsr_zifencei_zihintpause -mabi=ilp32 -mno-relax",
    );
}

#[test]
fn random_64_bit_lines_agree_with_gnu_as() {
    compare(
        RISCV_64,
        "-march=rv64imac_zicsr_zifencei_zihintpause -mabi=lp64 -mno-relax",
    );
}

/// GNU as leaves these to its linker, so the random lines have none.
#[test]
fn addresses_of_labels_are_relative() {
    let source = "a: la a0, b\nlw a1, b\nsw a1, a, t0\ncall b\ntail a\n\
                  1: auipc a2, %pcrel_hi(b)\naddi a2, a2, %pcrel_lo(1b)\n.space 0x900\nb: nop\n";
    let wanted = "17150000130505939715000083a585929702000023a8b2fe97100000e780809117030000670003fe1716000013068690";
    assert_eq!(assembled(RISCV_32, source).unwrap()[..96], *wanted);
}

#[test]
fn only_the_source_asks_for_compression() {
    let source = "addi a0, a0, 1\nc.addi a0, 1\n.option push\n.option rvc\naddi a0, a0, 1\n.option pop\nnop\n";
    assert_eq!(
        assembled(RISCV_64, source).unwrap(),
        "130515000505050513000000"
    );
}

#[test]
fn an_absolute_label_gets_a_caution() {
    let cautions = |source| {
        RISCV_32
            .assemble(true, "w.asm", source)
            .unwrap()
            .cautions
            .len()
    };
    assert_eq!(
        ["a: lui a0, %hi(a)", "a: li a0, a", "a: la a0, a", "a: j a"].map(cautions),
        [1, 1, 0, 0]
    );
}

#[test]
fn errors_say_what_would_do() {
    for (source, wanted) in [
        ("addi a0, a0, a1", "it takes `register, register, number`"),
        ("andi a0, a0, 0x800", "from -2048 to 2047"),
        ("c.lw t0, 0(a0)", "one of s0, s1 and a0 to a5"),
        ("c.lw a0, 2(a0)", "a multiple of 4"),
        ("li a0, 1 << 32", "does not fit in 32 bits"),
        ("sd a0, (a1)", "NAME.riscv-64.asm"),
        ("a: addi a0, a0, %pcrel_lo(a)", "label of a `%pcrel_hi`"),
        ("fadd.s f0, f1, f2", "`.word`"),
    ] {
        let message = RISCV_32
            .assemble(true, "w.asm", source)
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with("w.asm:1") && message.contains(wanted),
            "{source}: {message}"
        );
    }
}
