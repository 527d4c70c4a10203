//! Any bytes fight to an end, and shared work and native code give what the interpreter's rounds give.

#![no_main]

use std::cell::RefCell;

use esilwars_battle::{Arch, Cpu, DuelPlacements, DuelRound, Engine, Rules, Tick, Warrior};

/// A small arena has few placements, and makes warriors meet.
fn engine(cpu: Cpu) -> Engine {
    let mut rules = Rules::default();
    (rules.cpu, rules.arena_size, rules.max_warrior_size) = (cpu, 256, 128);
    (rules.alignment, rules.max_ticks) = (32, Tick(301));
    Engine::new(rules).unwrap()
}

thread_local! {
    static ENGINES: RefCell<[[Engine; 2]; 2]> = RefCell::new([Cpu::R2wars, Cpu::Hardware].map(|cpu| [engine(cpu), engine(cpu).without_native_code()]));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[choices, archs, cut, ref code @ ..] = input else {
        return;
    };
    let (first, second) = code.split_at(usize::from(cut).min(code.len()));
    let warrior = |bytes: &[u8], choice: u8| {
        Warrior::new(
            "noise",
            Arch::ALL[usize::from(choice) % Arch::ALL.len()],
            bytes.to_vec(),
        )
    };
    let pair = [&warrior(first, archs & 0xf), &warrior(second, archs >> 4)];
    ENGINES.with_borrow_mut(|engines| {
        let [shared, plain] = &mut engines[usize::from(choices & 1)];
        let Ok(placements) = DuelPlacements::new(shared.rules(), pair) else {
            return;
        };
        let row = usize::from(choices >> 3) % placements.rows();
        let compare = |_, result: &DuelRound| {
            assert_eq!(
                *result,
                plain.play(&pair, &result.placement()).unwrap().into()
            )
        };
        shared
            .play_every_placement(pair, row..row + 1, compare)
            .unwrap();
    });
});
