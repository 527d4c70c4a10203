//! Instructions a second in plain rounds, with placement and reset counted.

use std::path::{Path, PathBuf};

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use esilwars_battle::{Address, Arch, Engine, Placement, Placer, Rules, Tick, Warrior};
use esilwars_tournament::{Assembler, load_warrior};

const ROUNDS_PER_PAIR: usize = 100;

/// The warriors of one set of `warriors.tsv`.
fn load_set(set: &str, folder: &Path) -> Vec<Warrior> {
    let rows = include_str!("../tests/reference/warriors.tsv")
        .lines()
        .map(|row| row.split('\t').collect::<Vec<_>>());
    let load = |row: Vec<&str>| {
        load_warrior(&folder.join(row[1]), Assembler::Builtin, None)
            .expect("a reference warrior")
            .warrior
    };
    rows.filter(|row| row[0] == set).map(load).collect()
}

/// Gives the number of instructions run.
fn play_all_pairs(engine: &mut Engine, warriors: &[Warrior]) -> u64 {
    let mut instructions = 0;
    for (index, first) in warriors.iter().enumerate() {
        for (seed, second) in warriors[..index].iter().enumerate() {
            let mut placer = Placer::new(
                engine.rules(),
                &[first, second],
                (index * warriors.len() + seed) as u64,
            )
            .expect("they fit");
            for _ in 0..ROUNDS_PER_PAIR {
                instructions += engine
                    .play(&[first, second], &placer.draw())
                    .expect("they fit")
                    .instructions;
            }
        }
    }
    instructions
}

/// Loops over `add dword [3], step` and the `mov eax, imm32` whose operand that changes.
fn rewriter(step: u8) -> Warrior {
    Warrior::new(
        "rewriter",
        Arch::X86_32,
        vec![
            0x90, 0x90, 0xb8, 0, 0, 0, 0, 0x83, 0x05, 3, 0, 0, 0, step, 0xeb, 0xf2,
        ],
    )
}

fn rounds(criterion: &mut Criterion) {
    let mut engine = Engine::new(Rules::default()).expect("the official rules");
    let mut group = criterion.benchmark_group("rounds");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let sparring = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/sparring");
    for (set, folder) in [
        ("sparring", Some(sparring)),
        (
            "r2con",
            std::env::var_os("R2WARS_CORPUS").map(PathBuf::from),
        ),
    ] {
        let Some(warriors) = folder.map(|folder| load_set(set, &folder)) else {
            continue;
        };
        group.throughput(Throughput::Elements(play_all_pairs(&mut engine, &warriors)));
        group.bench_function(set, |bencher| {
            bencher.iter(|| play_all_pairs(&mut engine, &warriors))
        });
    }
    // The loop's three instructions take 7 ticks.
    const LAPS: u64 = 100_000;
    for (name, step) in [("same-code", 0), ("new-code", 1)] {
        let mut round = engine
            .start(&[&rewriter(step)], &Placement::at(vec![Address(0)]))
            .expect("it fits");
        group.throughput(Throughput::Elements(3 * LAPS));
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let until = Tick(round.tick().0 + 7 * LAPS);
                engine.advance(&mut round, until, &mut ());
            });
        });
        assert!(!round.is_over());
    }
}

criterion_group!(benches, rounds);
criterion_main!(benches);
