use std::fs;

use esilwars_archs::{Arch, Cpu};
use esilwars_battle::{DuelPlacements, DuelRound, Engine, Placer, Rules, Tick, Warrior};
use esilwars_isa::kit::seeded::noise;

use crate::reference::warrior;
use crate::{for_each, root};

/// Our own warriors and the sparring ones.
fn warriors() -> Vec<Warrior> {
    let folders = [
        "warriors",
        "tests/reference/sparring",
        "tests/reference/mixed/sparring",
    ];
    let entries = folders
        .into_iter()
        .flat_map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter_map(|path| warrior(path)).collect()
}

fn pick<T>(items: &[T], seed: u64, slot: u64) -> &T {
    &items[noise(seed, slot) as usize % items.len()]
}

/// Random bytes, or for odd seeds a real warrior with a few bytes changed, which lives longer.
fn hostile(arch: Arch, pool: &[Warrior], seed: u64) -> Warrior {
    let own: Vec<_> = pool.iter().filter(|warrior| warrior.arch == arch).collect();
    let mut bytes = pick(&own, seed, 0).bytes.clone();
    let rarity = if seed.is_multiple_of(2) { 1 } else { 16 };
    for (byte, slot) in bytes.iter_mut().zip(1..) {
        if noise(seed, slot).is_multiple_of(rarity) {
            *byte = (noise(seed, slot) >> 32) as u8;
        }
    }
    Warrior::new("noise", arch, bytes)
}

fn engine(cpu: Cpu) -> Engine {
    let mut rules = Rules::default();
    rules.cpu = cpu;
    Engine::new(rules).unwrap()
}

#[test]
fn exact_odds_equal_plain_rounds() {
    let pool = warriors();
    for_each(|arch| {
        let (own, mut faults) = (
            pool.iter()
                .filter(|warrior| warrior.arch == arch)
                .collect::<Vec<_>>(),
            Vec::new(),
        );
        for cpu in [Cpu::R2wars, Cpu::Hardware] {
            let (mut shared, mut plain) = (engine(cpu), engine(cpu).without_native_code());
            for seed in 0..24 {
                let changed = hostile(arch, &pool, seed);
                let mut pair = [
                    if seed % 3 == 0 {
                        &changed
                    } else {
                        *pick(&own, seed, 0)
                    },
                    pick(&pool, seed, 1),
                ];
                pair.rotate_left(seed as usize % 2);
                let row = noise(seed, 2) as usize
                    % DuelPlacements::new(shared.rules(), pair).unwrap().rows();
                let mut visited = 0;
                let compare = |_, result: &DuelRound| {
                    visited += 1;
                    if *result != plain.play(&pair, &result.placement()).unwrap().into() {
                        faults.push(format!(
                            "{} against {} under {cpu}: {result:?}",
                            pair[0].name, pair[1].name
                        ));
                    }
                };
                shared
                    .play_every_placement(pair, row..row + 1, compare)
                    .unwrap();
                assert!(visited > 0);
            }
        }
        faults
    });
}

/// `KIT_ROUNDS` sets how many rounds each architecture plays under each CPU model.
#[test]
fn random_bytes_end_every_round_the_same_stepped_or_not() {
    let (pool, rounds) = (
        warriors(),
        std::env::var("KIT_ROUNDS").map_or(1500, |count| count.parse().unwrap()),
    );
    for_each(|arch| {
        let mut faults = Vec::new();
        for cpu in [Cpu::R2wars, Cpu::Hardware] {
            let (mut plain, mut stepped) = (engine(cpu), engine(cpu));
            for seed in 0..rounds {
                let pair = [
                    &hostile(arch, &pool, seed),
                    &hostile(*pick(Arch::ALL, seed, 0), &pool, !seed),
                ];
                let placement = Placer::new(plain.rules(), &pair, seed).unwrap().draw();
                let result = plain.play(&pair, &placement).unwrap();
                let mut round = stepped.start(&pair, &placement).unwrap();
                while !round.is_over() {
                    stepped.step(&mut round, &mut ());
                }
                if round.result() != result
                    || (result.winner.is_none() && result.ticks != Tick(2000))
                {
                    faults.push(format!("seed {seed} under {cpu}: {result:?}"));
                }
            }
        }
        faults
    });
}

#[test]
fn a_warrior_plays_only_in_an_arena_that_it_can_reach() {
    let mut rules = Rules::default();
    rules.arena_size = 1 << 17;
    for_each(|arch| {
        let is_narrow = arch.profile().program_counter().bits() <= 16;
        let is_refused = rules.admit(&Warrior::new("w", arch, vec![0])).is_err();
        Vec::from_iter((is_narrow != is_refused).then(|| format!("refused: {is_refused}")))
    });
}
