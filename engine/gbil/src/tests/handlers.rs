//! Handlers and special identifiers. The first warrior is at 0x100, and the second at 0x200.

use esilwars_battle::{Address, Arch, Cpu, Round};

use super::battles::{WIDTHS, play, play_as, play_rounds};
use super::{fails, lines};
use crate::field::Field;
use crate::syntax::Scope;

pub const IDLER: &str = "again: jmp again";
pub const LOOPER: &str = "mov ecx, 3\nagain: nop\nloop again\nint3";
pub const CALLER: &str =
    "call outer\nint3\nouter: mov ecx, 2\nagain: call inner\nloop again\nret\ninner: ret";

/// What the probe prints for one warrior that fights an idler. `ME` is true for the warrior.
#[track_caller]
fn watch_as(arch: Arch, probe: &str, warrior: &str) -> String {
    lines(play_as(
        arch,
        &probe.replace("ME", "$warrior == 0"),
        &[warrior, IDLER],
    ))
}

/// The same, where the width must make no difference.
#[track_caller]
fn watch(probe: &str, warrior: &str) -> String {
    let [narrow, wide] = WIDTHS.map(|arch| watch_as(arch, probe, warrior));
    assert_eq!(narrow, wide);
    narrow
}

#[test]
fn registers_and_memory_have_the_warriors_width() {
    let probe = "if ME && $mnem == \"int3\" { $ah = 0x12; print(hex($ax)); print($zf); print(hex(*(0x3fe))); } @instruction";
    let printed = WIDTHS.map(|arch| watch_as(arch, probe, "xor eax, eax\nint3"));
    assert_eq!(
        printed,
        ["0x1200|1|0xffff0000", "0x1200|1|0xffffffffffff0000"]
    );
    let probe = "if ME @instruction { print($op_count); print(hex($r9)); }";
    assert_eq!(
        watch_as(Arch::X86_64, probe, "dec r9\nint3"),
        "1|0xffffffffffffffff|0|0xffffffffffffffff"
    );
}

#[test]
fn where_nothing_can_run_is_invalid() {
    let probe = "if ME @basic_block { print($last_instr.kind + $death); }";
    assert_eq!(watch(probe, "jmp 0x100000"), "jump|invalidleft-arena");
    assert_eq!(
        watch(probe, "nop\n.byte 0xff, 0xff"),
        "invalidinvalid-instruction"
    );
}

#[test]
fn handlers_run_in_order_around_the_instruction() {
    let probe = r#"@term { print("term"); }
        if ME && $mnem == "mov" { print("a" + string($eax)); } @instruction { print("c" + string($eax)); }
        if False { print("never"); } @instruction { print("never"); }
        if ME && $eax == 0 { print("b"); } @instruction { print("d"); }
        if ME { print("block"); } @basic_block { print("end"); }
        @init { print("init"); }"#;
    assert_eq!(
        watch(probe, "mov eax, 7\nint3"),
        "init|block|a0|b|c7|d|end|term"
    );
}

#[test]
fn instruction_identifiers() {
    let setup = "mov ebx, 0x300\nmov ecx, 2\nmov eax, 5\nmov [ebx + ecx*4 + 8], eax\nint3";
    let cases = [
        ("$mnem", "mov"),
        ("$address", "271"),
        ("$eip", "271"),
        ("$size", "4"),
        ("$cost", "1"),
        ("$kind", "plain"),
        ("$bytes", "[137, 68, 139, 8]"),
        ("$op_count", "2"),
        ("$op0_type", "memory"),
        ("$op1_type", "register"),
        ("$op0_addr", "784"),
        ("$op0_mem_text", "[ebx + ecx*4 + 0x8]"),
        ("$op0_mem_op_count", "3"),
        ("$op0_mem_scale", "4"),
        ("$op0_mem_op0_type", "register"),
        ("$op0_mem_op2_type", "constant"),
        ("$op0_mem_op0_val", "768"),
        ("$op0_mem_op1_val", "2"),
        ("$op0_mem_op2_val", "8"),
        ("$op0_val", "0"),
        ("$op1_val + \"!\"", "5!"),
        ("$instr.op1_type", "register"),
        ("$writes", "[]"),
        ("$death", ""),
        ("$round", "1"),
        ("$warrior", "0"),
        ("$text", "mov [ebx + ecx*4 + 8], eax"),
        ("$esil", "eax,8,4,ecx,*,ebx,+,+,=[4]"),
        ("$tick", "15"),
    ];
    for (identifier, wanted) in cases {
        let probe = format!("if $eip == 0x10f {{ print({identifier}); }} @instruction {{ }}");
        assert_eq!(
            watch_as(Arch::X86_32, &probe, setup),
            wanted,
            "{identifier}"
        );
    }
    let after = "if $eip == 0x10f @instruction { print($op0_val); print($instr.op0_val); print(*($op0_addr)); print($writes); }";
    assert_eq!(
        watch_as(Arch::X86_32, after, setup),
        "5|0|5|[784, 785, 786, 787]"
    );
    assert_eq!(
        watch(
            r#"if $kind == "interrupt" @instruction { print($death); }"#,
            setup
        ),
        "interrupt"
    );
}

#[test]
fn blocks_end_at_transfers_of_control() {
    let probe = "if ME { print(hex($bb_begin) + \"-\" + hex($bb_end) + \" \" + string($num_instrs) + \" \" + $instrs[0].mnem + \" \" + $last_instr.mnem); } @basic_block";
    assert_eq!(
        watch(probe, LOOPER),
        "0x100-0x108 3 mov loop|0x105-0x108 2 nop loop|0x105-0x108 2 nop loop|0x108-0x109 1 int3 int3"
    );
}

#[test]
fn a_block_that_overwrites_itself_ends_as_it_ran() {
    let probe = "if ME { print($num_instrs); } @basic_block { print($num_instrs); print($last_instr.mnem); }";
    assert_eq!(
        watch(probe, "mov byte [AX + 0x107], 0xcc\nnop\nnop\nret"),
        "4|2|int3"
    );
}

#[test]
fn a_repeated_instruction_is_listed_once() {
    let probe = "uint n; if $mnem == \"stosd\" { n = n + 1; } @instruction if ME @basic_block { print($num_instrs); print(n); }";
    assert_eq!(
        watch(probe, "mov edi, 0x300\nmov ecx, 3\nrep stosd\nint3"),
        "4|3"
    );
}

#[test]
fn functions_nest() {
    let probe = "if True { print(hex($address) + \" \" + string($num_instrs) + \" \" + string($num_blocks)); } @function { print(\"end \" + hex($address)); }";
    assert_eq!(
        watch(probe, CALLER),
        "0x106 4 4|0x113 1 1|end 0x113|0x113 1 1|end 0x113|end 0x106"
    );
}

#[test]
fn objects_can_be_passed_to_utilities() {
    let probe = "
        @utility show(function f) { list<basic_block> left; left = f.basic_blocks; while (left.len() > 0) { tail(left.pop()); } }
        @utility tail(basic_block b) { print(b.last_instr.mnem + \" \" + string(*(b.bb_begin) % 256 == b.instrs[0].bytes[0])); }
        if $num_blocks > 1 { show($func); print($instrs[1].op0_val); print($basic_blocks.len()); } @function";
    assert_eq!(
        watch(probe, CALLER),
        "ret True|loop True|call True|mov True|275|4"
    );
}

#[test]
fn what_is_open_ends_with_the_warrior_or_the_round() {
    let probe = "if True @function { print(string($warrior) + $death); }";
    assert_eq!(
        lines(play(probe, &["call f\nf: jmp f", "call f\nf: nop\nint3"])),
        "1interrupt|0"
    );
}

#[test]
fn writing_takes_effect_and_marks_only_that_round() {
    let cases = [
        ("$eip = 0x101;", "nop|int3"),
        (
            "*($eip) = *($eip) / 0x100000000 * 0x100000000 + 0x90909090;",
            "nop|nop|nop|nop|int3",
        ),
    ];
    for (write, wanted) in cases {
        let probe = format!(
            "if $round == 2 && $eip == 0x100 {{ {write} }} @instruction
             if $round == 2 && $warrior == 0 @instruction {{ print($mnem); }}"
        );
        for arch in WIDTHS {
            let (warriors, mut rounds) = (["int3\nnop\nint3\nint3\nint3", IDLER], Vec::new());
            assert_eq!(
                lines(play_rounds(arch, &probe, &warriors, 3, &mut rounds)),
                wanted
            );
            assert!(
                rounds
                    .iter()
                    .map(Round::is_modified)
                    .eq([false, true, false])
            );
        }
    }
}

#[test]
fn errors_in_handlers() {
    let cases = [
        ("^$op0_mem_text;", "is a register, not memory"),
        ("^$op1_addr;", "is a constant, not memory"),
        ("^$op2_type;", "no operand 2"),
        ("^$op5_val;", "no operand 5"),
        ("^*(0x50000);", "0x50000 is outside"),
        ("^*(0x50000) = 1;", "0x50000 is outside"),
        ("^$r8;", "no register `r8`"),
        ("^$r8 = 1;", "no register `r8`"),
    ];
    for (statement, cause) in cases {
        fails(
            &format!("if True {{\n{statement} }} @instruction"),
            cause,
            |source| play(source, &[LOOPER, IDLER]),
        );
    }
    fails(
        "if True { ^$op1_mem_op1_val; } @instruction",
        "`[ebx]` has no operand 1",
        |source| play(source, &["lea eax, [ebx]\nint3", IDLER]),
    );
}

#[test]
fn a_mnemonic_is_never_a_prefix() {
    let probe = "if ME { print($mnem); } @instruction";
    let warrior = ".hex 3e7400\n.hex 2e7400\n.hex 6690\n.hex 6790\n.hex 67f8\n.hex f2eb00\n.hex 666a01\n.hex 67e300\nint3";
    let printed = watch_as(Arch::X86_32, probe, warrior);
    assert_eq!(printed, "je|je|xchg|nop|clc|jmp|push|jcxz|int3");
    for (arch, prefix) in WIDTHS
        .into_iter()
        .flat_map(|arch| [0x66, 0x67, 0x2e, 0x3e, 0xf2, 0xf3, 0x48].map(|prefix| (arch, prefix)))
    {
        let (decoder, known) = (
            arch.decoder(Cpu::R2wars, arch.start_mode()),
            arch.set().mnemonics(),
        );
        for start in (0..=255).flat_map(|opcode| [[prefix, opcode, 0x10], [prefix, 0x0f, opcode]]) {
            let window = std::array::from_fn(|index| start.get(index).copied().unwrap_or(0));
            let mnemonic = decoder.describe(&window, Address(0)).mnemonic;
            assert!(known.contains(&mnemonic), "{start:02x?}: {mnemonic}");
        }
    }
}

#[test]
fn no_register_hides_a_field() {
    for name in Arch::ALL.iter().flat_map(|arch| arch.profile().names()) {
        assert!(
            Scope::ALL
                .iter()
                .all(|&scope| Field::named(scope, name).is_none()),
            "{name}"
        );
    }
}
