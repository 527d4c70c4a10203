use esilwars_battle::{Arch, Authorship, Cpu, Engine, Placer, Rules, Tick, Warrior};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Random bytes, with many small ones so that addresses land in the arena and rounds last.
pub fn random_warrior(random: &mut Xoshiro256PlusPlus) -> Warrior {
    let arch = if random.random() {
        Arch::X86_32
    } else {
        Arch::X86_64
    };
    let (length, tameness) = (random.random_range(1..80), random.random_range(0..4));
    let byte = |_| {
        if random.random_ratio(tameness, 4) {
            [0, 0, 1, 2, 0x50, 0x60, 0x89, 0xab, 0xeb, 0xf0][random.random_range(0..10)]
        } else {
            random.random()
        }
    };
    Warrior::new("noise", arch, (0..length).map(byte).collect())
}

pub fn rules(cpu: Cpu) -> Rules {
    let mut rules = Rules::default();
    rules.cpu = cpu;
    rules
}

#[test]
fn random_bytes_end_every_round_the_same_watched_or_not() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(4);
    for cpu in [Cpu::R2wars, Cpu::Hardware] {
        let (mut engine, mut watched) = (
            Engine::new(rules(cpu)).unwrap(),
            Engine::new(rules(cpu)).unwrap(),
        );
        for seed in 0..10_000 {
            let warriors: Vec<Warrior> = (0..2 + seed % 3)
                .map(|_| random_warrior(&mut random))
                .collect();
            let lineup: Vec<&Warrior> = warriors.iter().collect();
            let placement = Placer::new(&rules(cpu), &lineup, seed).unwrap().draw();
            let result = engine.play(&lineup, &placement).unwrap();
            assert!(
                if result.winner.is_some() {
                    result.deaths.len() == lineup.len() - 1
                } else {
                    result.ticks == Tick(2000)
                },
                "{warriors:?}"
            );

            let mut round = watched.start(&lineup, &placement).unwrap();
            let (mut authorship, loaded) =
                (Authorship::new(&round, &lineup), round.arena().to_vec());
            while !round.is_over() {
                let until = Tick(round.tick().0 + random.random_range(1..20));
                watched.advance(&mut round, until, &mut authorship);
            }
            assert_eq!(round.result(), result, "{warriors:?}");
            let mut changed = (0..1024).filter(|&at| round.arena()[at] != loaded[at]);
            assert!(changed.all(|at| {
                authorship
                    .of(esilwars_battle::Address(at as u64))
                    .is_some_and(|author| author.tick > Tick(0))
            }));
        }
    }
}
