use esilwars_battle::{Arch, Cpu, DuelPlacements, Engine, Rules, Tick, Warrior};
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
    let assemble = |path: &std::path::PathBuf| {
        let name = path.file_name().unwrap().to_str().unwrap();
        let assembly =
            esilwars_asm::assemble(name, &std::fs::read_to_string(path).unwrap()).unwrap();
        Warrior::new(
            name,
            if assembly.bits.get() == 64 {
                Arch::X86_64
            } else {
                Arch::X86_32
            },
            assembly.bytes,
        )
    };
    paths.iter().map(assemble).collect()
}

/// Compares two random rows of each pair, placement by placement.
fn check(rules: &Rules, pairs: impl Iterator<Item = [Warrior; 2]>) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(6);
    let (mut shared, mut plain) = (
        Engine::new(rules.clone()).unwrap(),
        Engine::new(rules.clone()).unwrap(),
    );
    for pair in pairs {
        let (pair, mut visited) = (pair.each_ref(), 0);
        let rows = DuelPlacements::new(rules, pair).unwrap().rows();
        for row in [random.random_range(0..rows), random.random_range(0..rows)] {
            let compare = |_, result: &_| {
                let esilwars_battle::RoundResult { placement, .. } = result;
                assert_eq!(result, plain.play(&pair, placement).unwrap(), "{pair:02x?}");
                visited += 1;
            };
            shared
                .play_every_placement(pair, row..row + 1, compare)
                .unwrap();
        }
        assert!(visited >= 4);
    }
}

fn random_pairs(pool: &[Warrior], count: usize, seed: u64) -> impl Iterator<Item = [Warrior; 2]> {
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
