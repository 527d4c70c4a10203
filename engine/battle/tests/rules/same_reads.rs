//! A victim's round stands for other placements only if it reads the same in them.

use esilwars_battle::{Rules, Tick, Warrior};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::exhaustive::{check_whole, random_pairs, source};

/// It keeps its address in `ebx`, so its runs never converge, but most of its writes are the same in all.
fn sweeper(random: &mut Xoshiro256PlusPlus) -> Warrior {
    const LINES: [&str; 16] = [
        "push eax",
        "push eax | push eax",
        "push ebx",
        "pushad",
        "mov [@], eax",
        "mov [@], bl",
        "mov word [@], 0x9090",
        "add eax, [@]",
        "add [@], al",
        "mov [ebp], bl",
        "add eax, [ebp]",
        "test bl, 0x40 | jz $+3 | push eax",
        "test bl, 0x10 | jz $+3 | nop",
        "mov esp, @",
        "dec ecx | jnz $+3 | int3",
        "nop",
    ];
    let bomb = ["-1", "0x90909090", "0xfeebfeeb", "0x50505050", "0"][random.random_range(0..5)];
    let mut text = format!("mov ebx, esp | mov eax, {bomb} | mov cl, 6 | mov esp, 256 | again:");
    for _ in 0..random.random_range(1..4) {
        let line = LINES[random.random_range(0..LINES.len())];
        text += &(line.replace('@', &random.random_range(1..256).to_string()) + " | ");
    }
    source(&format!("{text} jmp again"))
}

#[test]
fn shared_victims_end_as_plain_rounds_do() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(11);
    let pool = Vec::from_iter((0..200).map(|_| sweeper(&mut random)));
    for (seed, costs, max_ticks) in [(1, "", 300), (2, "default = 0", 41), (3, "", 2600)] {
        let mut rules = Rules::parse("", &format!("[costs]\n{costs}")).unwrap();
        (rules.arena_size, rules.max_warrior_size) = (256, 100);
        rules.max_ticks = Tick(max_ticks);
        check_whole(&rules, random_pairs(&pool, 60, seed));
    }
}
