use std::ops::Range;

use esilwars_battle::{
    Address, Arch, Cpu, DuelPlacements, DuelRound, Engine, Rules, Tick, Warrior,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::random::{random_warrior, rules};
use crate::warrior;

fn sparring() -> Vec<Warrior> {
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../tests/reference/sparring"
    );
    let mut paths: Vec<_> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let load = |path: &std::path::PathBuf| {
        assemble(
            path.file_name().unwrap().to_str().unwrap(),
            &std::fs::read_to_string(path).unwrap(),
        )
    };
    paths.iter().map(load).collect()
}

fn assemble(name: &str, source: &str) -> Warrior {
    let named = name.split('.').find_map(Arch::from_tag);
    let (arch, assembly) = Arch::assemble(named, name, source).unwrap();
    Warrior::new(name, arch, assembly.bytes)
}

/// 32-bit source, with `|` between lines.
pub fn source(lines: &str) -> Warrior {
    assemble("test.x86-32.asm", &lines.replace('|', "\n"))
}

/// Compares `rows`, placement by placement.
fn compare([shared, plain]: &mut [Engine; 2], pair: [&Warrior; 2], rows: Range<usize>) {
    let (mut visited, least) = (0, 2 * rows.len());
    let compare = |_, round: &DuelRound| {
        assert_eq!(
            *round,
            plain.play(&pair, &round.placement()).unwrap().into(),
            "{pair:02x?}"
        );
        visited += 1;
    };
    shared.play_every_placement(pair, rows, compare).unwrap();
    assert!(visited >= least);
}

/// The second only interprets, so that it shares no fault with the first.
fn engines(rules: &Rules) -> [Engine; 2] {
    let new = || Engine::new(rules.clone()).unwrap();
    [new(), new().without_native_code()]
}

/// Compares two random rows of each pair.
fn check(rules: &Rules, pairs: impl Iterator<Item = [Warrior; 2]>) {
    let (mut random, mut engines) = (Xoshiro256PlusPlus::seed_from_u64(6), engines(rules));
    for pair in pairs {
        let rows = DuelPlacements::new(rules, pair.each_ref()).unwrap().rows();
        for row in [random.random_range(0..rows), random.random_range(0..rows)] {
            compare(&mut engines, pair.each_ref(), row..row + 1);
        }
    }
}

/// Rules with few placements.
fn sparse(cpu: Cpu) -> Rules {
    let mut rules = rules(cpu);
    rules.alignment = 64;
    rules
}

pub fn every_pair(firsts: &[Warrior], seconds: &[Warrior]) -> impl Iterator<Item = [Warrior; 2]> {
    firsts
        .iter()
        .flat_map(move |first| seconds.iter().map(|second| [first.clone(), second.clone()]))
}

/// Compares all rows of each pair.
pub fn check_whole(rules: &Rules, pairs: impl Iterator<Item = [Warrior; 2]>) {
    let mut engines = engines(rules);
    for pair in pairs {
        let rows = DuelPlacements::new(rules, pair.each_ref()).unwrap().rows();
        compare(&mut engines, pair.each_ref(), 0..rows);
    }
}

pub fn random_pairs(
    pool: &[Warrior],
    count: usize,
    seed: u64,
) -> impl Iterator<Item = [Warrior; 2]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(move |_| [(); 2].map(|()| pool[random.random_range(0..pool.len())].clone()))
}

#[test]
fn shared_work_equals_plain_rounds_for_sparring_warriors() {
    for (seed, cpu) in [(1, Cpu::R2wars), (2, Cpu::Hardware)] {
        check(&rules(cpu), random_pairs(&sparring(), 40, seed));
    }
}

#[test]
fn shared_work_equals_plain_rounds_for_random_bytes() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut pool: Vec<Warrior> = (0..100).map(|_| random_warrior(&mut random)).collect();
    pool.extend(sparring().into_iter().step_by(6));
    for (seed, cpu) in [(3, Cpu::R2wars), (4, Cpu::Hardware)] {
        check(&rules(cpu), random_pairs(&pool, 150, seed));
    }
}

#[test]
fn shared_work_equals_plain_rounds_in_the_corners() {
    let mut pool = vec![
        // Meet in the stack: one pushes down through the other's return address, or polls it.
        warrior("68 cccccccc ebf9"),
        warrior("e8 00000000 83 3c24 00 79 fa cc"),
        // An instruction that ends in the neighbour's bytes
        warrior("909090 e9"),
        // A call whose target, outside its own bytes, the other turns into a thunk
        warrior("e8 00010000 ebf9"),
        warrior("b8 8b1c24c3 31ff ab 81ff fc030000 72f7 ebfe"),
        // Many writes in one step, until the recording is cut short
        warrior("31ff 47 b9 40000000 f2ab ebf4"),
        // Jump into the stack, and read around address 0
        warrior("50 ffe4"),
        warrior("a1 00000000 85c0 74f7 cc"),
    ];
    pool.extend(sparring().into_iter().step_by(15));
    for (seed, (arena_size, alignment, max_ticks)) in [
        (1024, 4, 2000),
        (1024, 4, 41),
        (200, 1, 333),
        (2048, 8, 5000),
        (8192, 512, 100),
    ]
    .into_iter()
    .enumerate()
    {
        let mut rules = Rules::default();
        (
            rules.arena_size,
            rules.max_warrior_size,
            rules.alignment,
            rules.max_ticks,
        ) = (arena_size, 100, alignment, Tick(max_ticks));
        check(&rules, random_pairs(&pool, 40, seed as u64));
    }
}

#[test]
fn shared_work_equals_plain_rounds_for_mutated_warriors() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(8);
    let mut pool = [sparring(), sparring(), sparring()].concat();
    for warrior in &mut pool[60..] {
        let place = random.random_range(0..warrior.bytes.len());
        warrior.bytes[place] ^= 1 << random.random_range(0..8);
    }
    for (seed, cpu) in [(5, Cpu::R2wars), (6, Cpu::Hardware)] {
        check_whole(&sparse(cpu), random_pairs(&pool, 200, seed));
    }
}

#[test]
fn a_first_wait_may_hang_on_the_neighbours_bytes() {
    let mut rules = Rules::default();
    (rules.arena_size, rules.max_warrior_size, rules.max_ticks) = (64, 32, Tick(100));
    rules.alignment = 1;
    // Two instructions cut short, each with bytes that change its cost. The call also looks back at its neighbour.
    let pool = ["ff", "e0 00 ebfc", "0f", "36 e8 f8ffffff"].map(warrior);
    check_whole(&rules, every_pair(&pool, &pool));
}

#[test]
fn a_disturbed_warrior_may_strike_back_through_the_stack() {
    let pool = [
        source("mov byte [0x3ff], 1 | poll: cmp byte [0x180000], 0 | jz poll | int3"),
        source("poll: cmp byte [0x3ff], 0 | jz poll | mov byte [0x180000], 1 | jmp $"),
    ];
    check_whole(&sparse(Cpu::R2wars), every_pair(&pool, &pool));
}

#[test]
fn the_first_mover_may_decide_what_was_left_in_the_stack_before_the_contact() {
    let leave = |value: u8| format!("mov byte [0x180000], {value} | mov ecx, 12 | loop $");
    let look = "poll: cmp byte [0x3ff], 0 | jz poll | cmp byte [0x180000], 1 | jz $ | int3";
    let pool = [
        source(&format!("{} | mov byte [0x3ff], 1 | jmp $", leave(1))),
        source(&format!("{} | {look}", leave(2))),
    ];
    check_whole(&sparse(Cpu::R2wars), every_pair(&pool, &pool));
}

/// Runs `at_home` with its own address in eax, then moves to 0x3d0 and forgets that address.
/// There it idles, and then runs `away`.
fn traveller(at_home: &str, away: &str) -> Warrior {
    let payload = source(&format!("loop $ | {away} | jmp $")).bytes;
    let stores: String = (0x3d0..)
        .zip(payload)
        .map(|(address, byte)| format!("mov byte [{address}], {byte} | "))
        .collect();
    source(&format!(
        "call here | here: pop eax | mov esp, 0x180000 | {at_home} | on: {stores}
         mov ecx, 9 | xor eax, eax | mov ah, 3 | mov al, 0xd0 | jmp eax"
    ))
}

#[test]
fn warriors_that_move_to_a_fixed_address_share_only_the_rounds_that_are_alike() {
    let (slow, quick) = ("jmp $+2 | jmp $+2", "nop | nop | nop");
    let fork = |one: &str, other: &str| {
        format!("test al, 0x40 | jz other | {one} | jmp on | other: {other} | jmp on")
    };
    let travellers = [
        traveller("nop", "mov byte [0x3ff], 0x80"),
        // They arrive on the same turn, by another pace or another number of instructions.
        traveller(
            &fork(&format!("{slow} | {quick}"), &format!("{quick} | {slow}")),
            "nop",
        ),
        traveller(&fork(slow, quick), "nop"),
        // They take a part of their address along, in the arena or the stack, and bomb by it.
        traveller(
            "and eax, 0x1c0 | mov [0x3c0], eax",
            "mov ebx, [0x3c0] | mov byte [ebx], 0xcc",
        ),
        traveller(
            "and eax, 0x1c0 | push eax",
            "pop ebx | mov byte [ebx], 0xcc",
        ),
        // It looks at the stack only once it has been woken.
        traveller(
            "and eax, 0x1c0 | push eax",
            "poll: cmp byte [0x3ff], 0 | jz poll | pop ecx | inc ecx | loop $ | int3",
        ),
    ];
    let idle = "mov ecx, 40 | loop $";
    let mut opponents = vec![
        source("jmp $"),
        source(&format!("{idle} | mov byte [0x3ff], 1 | jmp $")),
        // They look where a traveller may have been loaded: unprompted, or once it has signalled.
        source(&format!("{idle} | cmp dword [0x200], 0 | jz $ | int3")),
        source(&format!(
            "{idle} | movzx eax, byte [0x3ff] | cmp dword [eax*2+0x100], 0 | jz $ | int3"
        )),
        // It sends a traveller there.
        source(&format!(
            "{idle} | mov dword [0x3d3], 0xfffe28e9 | mov byte [0x3d7], 0xff | jmp $"
        )),
    ];
    opponents.extend((0..16).map(|nops| source(&format!("{} int3", "nop | ".repeat(nops)))));
    opponents.extend(travellers.clone());
    let pairs = every_pair(&travellers, &opponents).chain(every_pair(&opponents, &travellers));
    // A round is shared only among many converged runs.
    let mut rules = rules(Cpu::R2wars);
    (rules.alignment, rules.max_ticks) = (16, Tick(500));
    check_whole(&rules, pairs);
}

#[test]
fn a_bomb_or_its_victim_may_hang_on_either_address() {
    let own_address = "call here | here: pop eax";
    let bomb = "mov ecx, 6 | loop $ | mov byte [0x3fc], 1";
    let bombers = [
        format!("{bomb} | jmp $"),
        // What they write, when they write it or how long they live hangs on their address.
        format!("{own_address} | {bomb} | mov [0x3fd], ah | jmp $"),
        format!("{own_address} | movzx ecx, ah | inc ecx | loop $ | {bomb} | jmp $"),
        format!("{own_address} | {bomb} | shr eax, 5 | lea ecx, [eax+1] | loop $ | int3"),
        // They need a byte that the other may write: in the stack, or by their address.
        format!("{bomb} | poll: cmp byte [esp+0x40], 0 | jz poll | int3"),
        format!(
            "{own_address} | {bomb} | xor eax, 0x200 | poll: cmp byte [eax], 0 | jz poll | int3"
        ),
    ];
    let (woken, idle) = (
        "poll: cmp byte [0x3fc], 0 | jz poll",
        "mov ecx, 12 | loop $",
    );
    let victims = [
        format!("{woken} | {idle} | int3"),
        format!("{woken} | jmp $"),
        format!("{woken} | {idle} | cmp byte [0x3fd], 2 | jz $ | int3"),
        format!("{woken} | cmp dword [0x204], 0 | jz $ | int3"),
        format!("{woken} | mov dword [0x205], -1 | mov dword [0x211], -1 | {idle} | int3"),
        format!("{woken} | mov byte [0x178240], 1 | {idle} | int3"),
        format!("mov byte [0x2a5], 1 | {woken} | {idle} | int3"),
        format!("cmp dword [0x2a0], 0 | jnz $ | {woken} | {idle} | int3"),
    ];
    let [bombers, victims] =
        [&bombers[..], &victims].map(|all| Vec::from_iter(all.iter().map(|text| source(text))));
    let mut rules = sparse(Cpu::R2wars);
    (rules.alignment, rules.max_ticks) = (32, Tick(400));
    check_whole(
        &rules,
        every_pair(&bombers, &victims).chain(every_pair(&victims, &bombers)),
    );
}

#[test]
fn shared_work_equals_plain_rounds_under_other_costs() {
    for costs in ["default = 0", "default = 255", "jmp = 0\npushad = 40"] {
        let rules = Rules::parse("", &format!("[costs]\n{costs}")).unwrap();
        check(&rules, random_pairs(&sparring(), 10, 8));
    }
}

#[test]
fn both_seatings_at_once_give_the_rounds_of_each() {
    let mut pool = sparring();
    pool.truncate(8);
    pool.push(warrior(&("ebfe".to_owned() + &"00".repeat(510))));
    let mut engine = Engine::new(sparse(Cpu::R2wars)).unwrap();
    // The row, then each warrior's address, whether it moves first and whether it wins; and the ticks.
    let brief = |row, round: &DuelRound, order: [usize; 2]| {
        let (placement, winner) = (round.placement(), round.winner().map(|winner| winner.0));
        let each = order.map(|id| {
            (
                placement.addresses[id],
                placement.first.0 == id,
                winner == Some(id),
            )
        });
        (row, each, round.ticks)
    };
    for [a, b] in every_pair(&pool[5..], &pool[3..]) {
        let (mut together, mut apart) = ([vec![], vec![]], [vec![], vec![]]);
        for part in [Address(0)..Address(300), Address(300)..Address(1024)] {
            let visit = |rows: [Option<usize>; 2], round: &DuelRound| {
                assert_ne!(rows, [None; 2]);
                for (rounds, row) in together.iter_mut().zip(rows) {
                    rounds.extend(row.map(|row| brief(row, round, [0, 1])));
                }
            };
            engine.play_both_seatings([&a, &b], part, visit).unwrap();
        }
        for (rounds, (pair, order)) in apart
            .iter_mut()
            .zip([([&a, &b], [0, 1]), ([&b, &a], [1, 0])])
        {
            let visit = |row, round: &DuelRound| rounds.push(brief(row, round, order));
            engine
                .play_every_placement(pair, 0..usize::MAX, visit)
                .unwrap();
        }
        together
            .iter_mut()
            .chain(&mut apart)
            .for_each(|rounds| rounds.sort());
        assert!(together == apart && !apart[0].is_empty());
    }
}
