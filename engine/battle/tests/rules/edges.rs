//! Warriors that run off either end of the arena.

use std::sync::mpsc;
use std::time::Duration;

use esilwars_battle::{
    Address, Arch, Authorship, Cpu, Engine, Placement, Rules, Tick, Warrior, WarriorId,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::warrior;

/// A scheduler that spins must fail the test, not stall the suite.
fn ends(work: impl FnOnce() + Send + 'static) {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        work();
        sender.send(())
    });
    receiver.recv_timeout(Duration::from_secs(600)).unwrap();
}

fn rules(cpu: Cpu, arena_size: usize) -> Rules {
    let text = format!("cpu = '{cpu}'\narena_size = {arena_size}\nalignment = 1\nmax_ticks = 90");
    Rules::parse("", &text).unwrap()
}

fn assembled(arch: Arch, source: &str) -> Option<Vec<u8>> {
    let (_, assembly) = Arch::assemble(Some(arch), "", source).ok()?;
    Some(assembly.bytes)
}

/// One that walks forwards, those that jump back past their start, and some noise.
fn runners(arch: Arch, random: &mut Xoshiro256PlusPlus) -> Vec<Vec<u8>> {
    let mut all = vec![assembled(arch, "nop").unwrap()];
    for jump in ["jmp", "sjmp", "jr", "b", "j"] {
        let code = assembled(arch, &format!("back: nop\nnop\n{jump} back\nnop"));
        all.extend(code.map(|code| code[2 * all[0].len()..].to_vec()));
    }
    assert!(all.len() > 1, "{arch} has no jump");
    for length in 1..=8 {
        all.push((0..length).map(|_| random.random()).collect());
    }
    all
}

#[test]
fn every_round_at_an_edge_ends_alike_in_native_code_interpreted_and_watched() {
    ends(|| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(24);
        let idler = warrior("ebfe");
        let sizes = [32, 254, 256, 258, 1024, 65_534, 65_536, 65_538, 1 << 20];
        for (cpu, size) in [Cpu::R2wars, Cpu::Hardware]
            .into_iter()
            .flat_map(|cpu| sizes.map(|size| (cpu, size)))
        {
            let rules = rules(cpu, size);
            let new = || Engine::new(rules.clone()).unwrap();
            let (mut native, mut interpreter) = (new(), new().without_native_code());
            for &arch in Arch::ALL {
                for bytes in runners(arch, &mut random) {
                    let runner = Warrior::new("runner", arch, bytes);
                    if rules.admit(&runner).is_err() {
                        assert!(size > 65_536);
                        continue;
                    }
                    let last = size - runner.bytes.len();
                    for (start, count) in [(0, 2), (last, 2), (last - 3, 2), (last, 3)] {
                        let lineup = &[&runner, &idler, &idler][..count];
                        let starts = [start, size / 2, size / 2 - 2].map(|at| Address(at as u64));
                        let placement = Placement::at(starts[..count].into());
                        let mut round = interpreter.start(lineup, &placement).unwrap();
                        let mut observer = Authorship::new(&round, lineup);
                        interpreter.advance(&mut round, Tick::NEVER, &mut observer);
                        assert!(round.is_over());
                        for engine in [&mut native, &mut interpreter] {
                            let result = engine.play(lineup, &placement).unwrap();
                            assert_eq!(result, round.result(), "{cpu} {size} {runner:x?}");
                        }
                    }
                }
            }
        }
    });
}

#[test]
fn a_16_bit_program_counter_goes_on_at_zero() {
    ends(|| {
        let narrow = |arch: &&Arch| arch.profile().program_counter().bits() == 16;
        let archs = Vec::from_iter(Arch::ALL.iter().filter(narrow));
        assert_eq!(archs.len(), 2);
        for &arch in archs {
            let walker = Warrior::new("walker", arch, assembled(arch, "nop").unwrap());
            let mut engine = Engine::new(rules(Cpu::Hardware, 65_536)).unwrap();
            let placement = Placement::at(vec![Address(0xffff), Address(0x100)]);
            let mut round = engine
                .start(&[&walker, &warrior("ebfe")], &placement)
                .unwrap();
            engine.advance(&mut round, Tick::NEVER, &mut ());
            assert_eq!(round.result().deaths, []);
            assert!((1..0x100).contains(&round.ip(WarriorId(0)).0));
        }
    });
}
