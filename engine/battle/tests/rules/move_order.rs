//! One round of a placement stands for the other only if it does not matter who moves first.

use esilwars_battle::{Arch, Rules, Tick, Warrior};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::exhaustive::{check_whole, every_pair, random_pairs, source};

/// Loops that read, write and run the same few bytes, so that many turns hang on who moves first.
fn quarreller(random: &mut Xoshiro256PlusPlus) -> Warrior {
    const LINES: [&str; 22] = [
        "mov [@], al",
        "mov [@], eax",
        "add eax, [@]",
        "add al, [@]",
        "add [@], ax",
        "xchg eax, [@]",
        "inc eax",
        "nop",
        "mov esi, @ | mov edi, @ | movsd",
        "mov esi, @ | mov edi, @ | cmpsd | adc eax, 0",
        "mov esp, @ | pushad",
        "mov esp, @ | popad",
        "add [0x180000], eax | add eax, [0x180000]",
        // Native code leaves these to Rust, in whole or in part.
        "mov esp, 0x180010 | pushad",
        "mov esp, 0x17fff0 | popad | add eax, ebx",
        "mov esp, 0x180004 | push dword [@]",
        "mov esp, 0x180000 | pop dword [@]",
        "movd xmm0, eax | movups [@], xmm0",
        "mov esp, 0x180000 | pop dword [#]",
        // These rewrite whatever runs there into an instruction of another cost.
        "mov word [#], 0x9090",
        "mov word [#], 0x00eb",
        "call $+5",
    ];
    let mut text = String::from("mov eax, esp | again:");
    for _ in 0..random.random_range(1..4) {
        for character in LINES[random.random_range(0..LINES.len())].chars() {
            match character {
                '@' => text += &random.random_range(244..252).to_string(),
                '#' => text += &random.random_range(0..128).to_string(),
                _ => text.push(character),
            }
        }
        text += " | ";
    }
    // When and where it dies tells what it has read.
    source(&format!("{text} test al, 0x1f | jnz again | int3"))
}

#[test]
fn the_first_mover_may_decide_a_turn_that_both_have() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(9);
    let pool = Vec::from_iter((0..400).map(|_| quarreller(&mut random)));
    for (seed, costs, max_ticks) in [
        (1, "", 200),
        (2, "default = 0", 120),
        (3, "default = 1", 61),
    ] {
        let mut rules = Rules::parse("", &format!("[costs]\n{costs}")).unwrap();
        (rules.arena_size, rules.max_warrior_size) = (256, 100);
        (rules.alignment, rules.max_ticks) = (16, Tick(max_ticks));
        check_whole(&rules, random_pairs(&pool, 500, seed));
    }
}

#[test]
fn the_first_mover_may_decide_a_single_access_of_any_kind() {
    let mut rules = Rules::parse("", "[costs]\ndefault = 0\nloop = 5").unwrap();
    (rules.arena_size, rules.max_warrior_size) = (256, 100);
    (rules.alignment, rules.max_ticks) = (32, Tick(60));
    // Both are disturbed at once, so that either may be the first mover of the round that is played.
    let duellist = |(own, line): (u8, &str)| {
        source(&format!(
            "mov [0x180100 + {own}], al | mov bx, [0x180100] | mov esp, 0xc0 | mov cl, 0xfe | {line}
             or eax, edi | jz $ | int3"
        ))
    };
    for (reader, writer) in [
        ("popad", "mov byte [0xc0], 1"),
        ("popad", "mov byte [0xdc], 1"),
        ("mov eax, [0x180000]", "mov byte [0x180000], 1"),
        ("mov al, [0xfe]", "mov dword [0xfe], 1"),
        // It writes `loop $`, which has another cost.
        ("jmp ecx", "mov dword [0xfe], 0xfee2"),
        // Code on the stack never has a fragment.
        ("jmp ebp", "mov dword [ebp], 0xfee2"),
    ] {
        let pool = [(0, reader), (1, writer)].map(duellist);
        check_whole(&rules, every_pair(&pool, &pool));
    }
}

#[test]
fn the_first_mover_may_decide_any_word_of_an_instruction_that_moves_several() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(10);
    let mut quarreller = || {
        let mut text = String::from("mov r0, pc\nagain: mov r1, r0\nmov r2, r0, lsr #2\n");
        for _ in 0..random.random_range(1..3) {
            let moves = [
                "push {r0, r1, r2}",
                "pop {r1, r2, r3}",
                "stm sp, {r0, r2}",
                "swp r1, r0, [sp]",
            ];
            let (sp, line) = (
                4 * random.random_range(56..62),
                moves[random.random_range(0..4)],
            );
            text += &format!("mov sp, #{sp}\n{line}\nadd r0, r1, r2\nadd r0, r0, r3\n");
        }
        text += "add r0, r0, #1\ntst r0, #15\nbne again\nsvc #0";
        let (arch, assembly) = Arch::assemble(Some(Arch::Arm32), "w.asm", &text).unwrap();
        Warrior::new("w", arch, assembly.bytes)
    };
    let pool = Vec::from_iter((0..100).map(|_| quarreller()));
    let mut rules = Rules::parse("", "[costs]\ndefault = 0").unwrap();
    (rules.arena_size, rules.max_warrior_size) = (256, 100);
    (rules.alignment, rules.max_ticks) = (16, Tick(200));
    check_whole(&rules, random_pairs(&pool, 200, 1));
}
