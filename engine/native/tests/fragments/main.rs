//! Fragments against the programs that they are written from, one instruction at a time.
#![cfg(all(unix, target_arch = "x86_64"))]

mod comparison;
mod guarded_arena;
mod move_order;
#[path = "../../../esil/tests/support/profile.rs"]
mod profile;
#[path = "../../../esil/tests/support/writer.rs"]
mod writer;

use esilwars_archs::{Arch, Cpu, Mode};
use esilwars_isa::kit::seeded::noise;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use comparison::Comparison;
use guarded_arena::STACK;
use profile::profile;
use writer::Writer;

#[test]
fn random_esil_does_the_same() {
    let mut writer = Writer(Xoshiro256PlusPlus::seed_from_u64(5));
    for profile in [profile(32), profile(64)] {
        // The second arena ends among the addresses that the programs use.
        for (arena_size, watches_order) in [(64, false), (64, true), (24, false), (24, true)] {
            let mut comparison = Comparison::new(&profile, arena_size, watches_order);
            for case in 0..2000 {
                let statements = (0..1 + case % 3).map(|_| writer.statement(case % 4));
                comparison.check(&Vec::from_iter(statements).join(","));
            }
            comparison.assert_many_ran_to_their_end();
        }
    }
}

#[test]
fn random_instructions_of_each_architecture_do_the_same() {
    for (arch, watches_order) in Arch::ALL
        .iter()
        .flat_map(|arch| [(arch, false), (arch, true)])
    {
        let mut comparison = Comparison::new(arch.profile(), 256, watches_order);
        for seed in 0..3000 {
            let cpu = [Cpu::R2wars, Cpu::Hardware][seed as usize % 2];
            let mode = match seed % 4 {
                3 => Mode((noise(seed, 2) % u64::from(arch.set().modes())) as u8),
                _ => arch.start_mode(),
            };
            let bytes = u128::from(noise(seed, 0)) << 64 | u128::from(noise(seed, 1));
            comparison.check(
                &arch
                    .decoder(cpu, mode)
                    .lift(&bytes.to_le_bytes(), None)
                    .esil,
            );
        }
        comparison.assert_many_ran_to_their_end();
    }
}

#[test]
fn no_access_passes_the_end_of_the_arena_the_stack_or_a_page() {
    let profile = profile(64);
    let mut comparisons =
        [false, true].map(|watches_order| Comparison::new(&profile, 64, watches_order));
    let run = |count: u64, size: u64| {
        let store = |index| format!("rbx,{},rax,+,=[{size}]", index * size);
        Vec::from_iter((0..count).rev().map(store)).join(",")
    };
    let mut accesses = Vec::from([1, 2, 4, 8].map(|size| format!("rax,[{size}],rbx,=")));
    for size in [1, 2, 4, 8] {
        accesses.extend([1, 2, 5, 8, 13].map(|count| run(count, size)));
    }
    for comparison in &mut comparisons {
        for access in &accesses {
            let edges = [0, STACK.start, STACK.start + 128, STACK.end];
            for address in edges
                .iter()
                .flat_map(|&edge| edge as i64 - 70..edge as i64 + 70)
            {
                comparison.check(&format!("{address},rax,=,{access}"));
            }
        }
        comparison.assert_many_ran_to_their_end();
    }
}

#[test]
fn loops_do_the_same_until_they_end_or_count_as_endless() {
    let profile = profile(64);
    for watches_order in [false, true] {
        let mut comparison = Comparison::new(&profile, 64, watches_order);
        // The longer ones use more pages of the stack than there are at first, and run off its end.
        for (start, count) in [(0, 5), (0, 9), (STACK.start, 200), (STACK.start + 3, 300)] {
            let body = "rax,[8],rcx,+,rax,=[8],rax,[4],rbx,+=,8,rax,+=,rcx,--=";
            comparison.check(&format!(
                "{start},rax,=,{count},rcx,=,{body},rcx,?{{,6,GOTO,}}"
            ));
        }
        comparison.check("1,8,+=[4],0,GOTO");
        comparison.assert_many_ran_to_their_end();
    }
}
