//! Unwatched duels, which run as native code, against the interpreter.

use esilwars_battle::{Address, Arch, Cpu, Engine, Placement, Placer, Rules, Tick, Warrior};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::random::{random_warrior, rules};
use crate::warrior;

fn engines(rules: &Rules) -> [Engine; 2] {
    let new = || Engine::new(rules.clone()).unwrap();
    [new(), new().without_native_code()]
}

/// Gives the round's last tick.
fn compare(engines: &mut [Engine; 2], pair: [&Warrior; 2], placement: &Placement) -> Tick {
    let [native, interpreted] = engines
        .each_mut()
        .map(|engine| engine.play(&pair, placement).unwrap());
    assert_eq!(native, interpreted, "{pair:02x?}");
    native.ticks
}

#[test]
fn random_duels_end_alike_in_arenas_of_any_size() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(10);
    for (cpu, arena_size, max_ticks) in [
        (Cpu::R2wars, 1024, 2000),
        (Cpu::R2wars, 202, 7),
        (Cpu::Hardware, 202, 333),
        (Cpu::Hardware, 1 << 16, 1000),
    ] {
        let mut rules = rules(cpu);
        (rules.arena_size, rules.max_warrior_size) = (arena_size, 100);
        (rules.alignment, rules.max_ticks) = (1, Tick(max_ticks));
        let mut engines = engines(&rules);
        for seed in 0..500 {
            let pair = [(); 2].map(|()| {
                let arch = Arch::ALL[random.random_range(0..Arch::ALL.len())];
                Warrior::new("noise", arch, random_warrior(&mut random).bytes)
            });
            let mut placer = Placer::new(&rules, &pair.each_ref(), seed).unwrap();
            // Instructions become native only once they have run often.
            for _ in 0..30 {
                compare(&mut engines, pair.each_ref(), &placer.draw());
            }
        }
    }
}

#[test]
fn a_round_of_millions_of_ticks_ends_alike() {
    let mut rules = Rules::parse("", "[costs]\ndefault = 0").unwrap();
    rules.max_ticks = Tick(5_000_001);
    let (mut engines, idler) = (engines(&rules), warrior("ebfe"));
    // `mov ecx, 0x123456`, `loop $`, `int3`
    let counter = warrior("b9 56341200 e2fe cc");
    let placement = Placement::at(vec![Address(0), Address(512)]);
    let ends =
        [[&idler, &idler], [&idler, &counter]].map(|pair| compare(&mut engines, pair, &placement));
    assert_eq!(ends, [Tick(5_000_001), Tick(2 * (0x12_3456 + 2))]);
}
