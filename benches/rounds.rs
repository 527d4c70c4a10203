//! Instructions a second in plain rounds, with placement and reset counted.

use std::fs;
use std::path::{Path, PathBuf};

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use esilwars_battle::{Address, Arch, Engine, Placement, Placer, Rules, Tick, Warrior};
use esilwars_load::{Assembler, load_warrior};

const ROUNDS_PER_PAIR: usize = 100;

/// The warriors in a folder, in the order of their names.
fn load_set(folder: &Path) -> Vec<Warrior> {
    let entries = fs::read_dir(folder).expect("a folder of warriors");
    let mut paths = Vec::from_iter(entries.map(|entry| entry.expect("it can be read").path()));
    paths.sort();
    let load = |path: &PathBuf| {
        load_warrior(path, Assembler::Builtin, None)
            .expect("a warrior")
            .warrior
    };
    paths.iter().map(load).collect()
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

/// Loops at address 0 that add STEP to numbers in their own code.
const REWRITERS: [(&str, &str); 3] = [
    (
        "immediate",
        "nop; nop; lap: mov eax, 0; add dword [lap + 1], STEP; jmp lap",
    ),
    (
        "offset-and-immediate",
        "mov ebp, 0x1000100; lap: mov dword [ebp - 0x1000000], 0; add dword [lap + 6], STEP; \
        add dword [lap + 2], STEP; sub ebp, STEP; jmp lap",
    ),
    (
        "address-and-immediate",
        "lap: mov dword [0x100], 0; add dword [lap + 6], STEP; add byte [lap + 2], STEP; jmp lap",
    ),
];

fn rewriter(source: &str, step: &str) -> Warrior {
    let source = source.replace(';', "\n").replace("STEP", step);
    let (arch, assembly) = Arch::assemble(Some(Arch::X86_32), "", &source).expect("it assembles");
    Warrior::new("rewriter", arch, assembly.bytes)
}

fn new_engine(rules: Rules) -> Engine {
    Engine::new(rules).expect("the rules are sound")
}

fn rounds(criterion: &mut Criterion) {
    let mut engine = new_engine(Rules::default());
    let mut group = criterion.benchmark_group("rounds");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    // `tools/benchmark.py` names each of its sets here.
    let sparring = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference/sparring");
    let warriors = load_set(&std::env::var_os("ESILWARS_SET").map_or(sparring, PathBuf::from));
    group.throughput(Throughput::Elements(play_all_pairs(&mut engine, &warriors)));
    group.bench_function("set", |bencher| {
        bencher.iter(|| play_all_pairs(&mut engine, &warriors))
    });
    let mut interpreter = new_engine(Rules::default()).without_native_code();
    group.bench_function("interpreted-set", |bencher| {
        bencher.iter(|| play_all_pairs(&mut interpreter, &warriors))
    });
    let mut long = Rules::default();
    long.max_ticks = Tick(1_000_000);
    let mut engine = new_engine(long);
    let idler = Warrior::new("idler", Arch::X86_32, vec![0xeb, 0xfe]);
    let placement = Placement::at(vec![Address(0), Address(768)]);
    let rewriters = REWRITERS.iter().flat_map(|(numbers, source)| {
        [("same", "0"), ("new", "1")]
            .map(|(kind, step)| (format!("{kind}-{numbers}"), rewriter(source, step)))
    });
    for (name, rewriter) in rewriters {
        let mut play = || {
            let result = engine
                .play(&[&rewriter, &idler], &placement)
                .expect("they fit");
            assert!(result.deaths.is_empty());
            result.instructions
        };
        group.throughput(Throughput::Elements(play()));
        group.bench_function(name, |bencher| bencher.iter(&mut play));
    }
}

criterion_group!(benches, rounds);
criterion_main!(benches);
