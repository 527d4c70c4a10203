//! keystone behind its guards, and as a second opinion on our own assembler.

#[path = "../../arch/x86/tests/assembler/common.rs"]
mod common;

use common::{assert_none, hex, meaning, random_instructions, text};
use esilwars_external::keystone;
use esilwars_isa::InstructionSet;
use esilwars_x86::{X86_32, X86_64};
use iced_x86::Instruction;
use keystone_engine::{Arch, Keystone, Mode};

fn main() {
    keystone::serve_if_child();
    sources_written_for_keystone_assemble();
    lines_and_labels_are_mapped();
    each_trap_is_refused();
    no_file_is_read();
    both_assemblers_agree(32, Mode::MODE_32);
    both_assemblers_agree(64, Mode::MODE_64);
}

fn outcome(source: &str) -> String {
    keystone::assemble(&X86_32.target(false), "w.asm", source)
        .map_or_else(|error| error.to_string(), |ours| hex(&ours.bytes))
}

fn sources_written_for_keystone_assemble() {
    for (source, bytes) in [
        ("push 10", "6a0a"),
        ("pushl $10\nmovl %eax, 12(%ebx)", "6a0a89430c"),
        (".att_syntax\nup: incl (%eax)\njmp up", "ff00ebfc"),
        (
            ".intel_syntax noprefix\n.text\n.globl _start\n_start: mov dword ptr [eax], 10",
            "c7000a000000",
        ),
        ("inc ecx; dec edx; ret", "414ac3"),
        ("; nop\npushal ; all of them\nret # done", "60c3"),
        (".code64\npush\u{a0}r8", "4150"),
        (".rept 3\nnop\n.endr\n.fill 2,1,0xcc", "909090cccc"),
        (
            ".macro twice r\npush \\r\npush \\r\n.endm\ntwice eax",
            "5050",
        ),
    ] {
        assert_eq!(outcome(source), bytes, "{source}");
    }
}

fn lines_and_labels_are_mapped() {
    let source = "jmp go ; nop\n.byte 1\ngo: push r8\n";
    let ours = keystone::assemble(&X86_64.target(true), "w.asm", source).unwrap();
    let lines: Vec<_> = ours
        .lines
        .iter()
        .map(|line| (line.number, line.offset, line.is_code))
        .collect();
    assert_eq!(lines, [(1, 0, true), (2, 2, false), (3, 3, true)]);
    assert_eq!(
        (ours.labels[0].name.as_str(), ours.labels[0].offset),
        ("go", 3)
    );
    assert!(ours.warnings[0].cause.contains("is a comment"));
}

fn each_trap_is_refused() {
    let failure = |(source, expected): (&str, &str)| {
        let message = outcome(source);
        (!message.starts_with("w.asm:") || !message.contains(expected))
            .then(|| format!("{source}: {message}"))
    };
    let cases = [
        (".fill 999999999,8,1", "1:7: the repeat count"),
        (".fill 9*111111111,8,1", "limit"),
        (".rept 100000000\nnop\n.endr", "1:7: the repeat count"),
        (".rept 10000*10000\nnop\n.endr", "limit"),
        (".rept 99999\n.rept 99999\nnop\n.endr\n.endr", "limit"),
        ("nop\nmov eax, [\nnop", "2:10: this bracket is never closed"),
        ("nop\nmov eax, [ebx+]\nnop", "2:1: keystone"),
        ("nop\nmov eax,\nnop", "2:1: keystone"),
        ("jmp end\nmov [edi], 1\nend: nop", "2:1: keystone refuses"),
        ("jmp end\njmp nowhere\nend: nop", "2:1: keystone refuses"),
        (".ascii \"a\0b\"", "zero byte"),
        ("nop\n.rept 2\nmov [edi], 1\n.endr", "2:1: keystone"),
        ("nop\n.bogus 1\nnop", "2:1: keystone"),
        ("nop\n.byte 1,'a\nnop", "2:9: this quote"),
        ("nop\n.byte 300\nnop", "2:1: keystone"),
        ("nop\nbogus\nnop", "2:1: keystone"),
        (
            ".irp x,clude\n.in\\x \"f\"\n.endr",
            "put together by a macro",
        ),
        ("# nothing", "empty"),
    ];
    assert_none(&cases.into_iter().filter_map(failure).collect::<Vec<_>>());
}

fn no_file_is_read() {
    let path = format!("{}/included.s", env!("CARGO_TARGET_TMPDIR")).replace('\\', "/");
    std::fs::write(&path, "nop\n").unwrap();
    assert!(outcome(&format!(".incbin \"{path}\"")).contains("may not include"));
    let spelt_by_macro =
        format!("ret\n.macro join a,b\n\\a\\b \"{path}\"\n.endm\njoin .in,clude\n");
    let unguarded = Keystone::new(Arch::X86, Mode::MODE_32)
        .unwrap()
        .asm(spelt_by_macro.clone(), 0);
    assert_eq!(unguarded.unwrap().bytes, [0xc3, 0x90]);
    assert_ne!(outcome(&spelt_by_macro), "c390");
}

/// Forms that keystone itself gets wrong.
fn keystone_misreads(instruction: &Instruction, source: &str) -> bool {
    // It emits these as a bare prefix, and assembles the rest for the usual size.
    let has_size_prefix = ["data16", "addr16", "addr32"]
        .iter()
        .any(|prefix| source.contains(prefix));
    // It pushes and pops a segment register as 16 bits.
    let stacks_segment =
        instruction.is_stack_instruction() && instruction.op0_register().is_segment_register();
    // Its long `nop` is a reserved op-code, it ignores `xlat`'s operand, and it widens the others.
    let is_odd = ["nop ", "xlat ", "sysexit", "sysret"]
        .iter()
        .any(|name| source.starts_with(name));
    // It drops `ds:` even where the default is `ss`.
    has_size_prefix || stacks_segment || is_odd || source.contains("ds:")
}

/// keystone runs in this process here, since the text is our own and a child each would be slow.
fn both_assemblers_agree(bits: u32, mode: Mode) {
    let (mut compared, mut failures) = (0, Vec::new());
    for instruction in random_instructions(bits).take(6000) {
        let source = text(&instruction);
        if keystone_misreads(&instruction, &source) {
            continue;
        }
        let theirs = Keystone::new(Arch::X86, mode)
            .unwrap()
            .asm(source.clone(), 0);
        let Some(theirs) = theirs.ok().filter(|output| !output.bytes.is_empty()) else {
            continue;
        };
        let set = if bits == 64 { X86_64 } else { X86_32 };
        let ours = set.assemble(true, "w.asm", &source).unwrap();
        let (ours, theirs) = (
            meaning(bits, &ours.bytes, 0),
            meaning(bits, &theirs.bytes, 0),
        );
        compared += 1;
        if ours != theirs {
            failures.push(format!(
                "{bits} `{source}`: ours `{ours}`, keystone's `{theirs}`"
            ));
        }
    }
    println!("{bits}-bit: {compared} instructions compared with keystone");
    assert_none(&failures);
    assert!(compared > 4000);
}
