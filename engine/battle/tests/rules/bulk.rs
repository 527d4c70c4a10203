//! Long `repne` steps, which unwatched rounds run in bulk, against their single iterations.

use esilwars_battle::{
    Address, Arch, DuelRound, Engine, Observer, Placement, Rules, Tick, Warrior,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

struct Watching;

impl Observer for Watching {}

const REPEATED: &str = "ac ad 66ad 48ad aa ab 66ab 48ab a4 a5 66a5 48a5 67a4 67a5 a6 a7 \
    c3 c20800 e800000000 ffd0 ff10 ff11 ff1424 ffe0 ff26";

/// Sets the pointers, near each other or the ends of memory, and then repeats one instruction twice.
fn repeater(random: &mut Xoshiro256PlusPlus) -> Warrior {
    let near = *[
        300,
        500,
        700,
        1000,
        0xffc0,
        0x10_0040,
        0x17_8000,
        0x1e_ff00u32,
    ]
    .choose(random)
    .unwrap();
    let mut bytes = Vec::new();
    // `mov` to eax, esp, esi and edi.
    for opcode in [0xb8, 0xbc, 0xbe, 0xbf] {
        let reach = *[10, 200, 500].choose(random).unwrap();
        let base = if random.random_bool(0.8) { near } else { 500 };
        bytes.push(opcode);
        bytes.extend((base + random.random_range(0..reach) - reach / 2).to_le_bytes());
    }
    let count = *[0, 1, 2, 3, 30, 140, 200, 400, u32::MAX]
        .choose(random)
        .unwrap();
    bytes.push(0xb9);
    bytes.extend(count.to_le_bytes());
    // `std`, `cld`, or `cmp eax, eax`
    bytes.extend(
        *[&[0xfd][..], &[0xfc], &[0xfd], &[0xfc], &[0x39, 0xc0]]
            .choose(random)
            .unwrap(),
    );
    let forms = Vec::from_iter(REPEATED.split_whitespace());
    let repeated = format!("f2{}", forms.choose(random).unwrap());
    bytes.extend(hex::decode(repeated.repeat(2) + "ebfe").unwrap());
    let arch = *[Arch::X86_32, Arch::X86_64].choose(random).unwrap();
    Warrior::new("repeater", arch, bytes)
}

#[test]
fn a_long_step_leaves_the_same_state_watched_or_not() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(31);
    let mut engine = Engine::new(Rules::parse("", "max_ticks = 80").unwrap()).unwrap();
    let (placement, mut survivors) = (Placement::at(vec![Address(0), Address(500)]), 0);
    for _ in 0..3000 {
        let mut data = vec![0; 500];
        random.fill(&mut data[..]);
        data[..2].copy_from_slice(&[0xeb, 0xfe]);
        let pair = [
            repeater(&mut random),
            Warrior::new("data", Arch::X86_32, data),
        ];
        let mut rounds = [(); 2].map(|()| engine.start(&pair.each_ref(), &placement).unwrap());
        engine.advance(&mut rounds[0], Tick::NEVER, &mut Watching);
        engine.advance(&mut rounds[1], Tick::NEVER, &mut ());
        let states = rounds.each_ref().map(|round| {
            let own = round.warriors().next().unwrap();
            let stack = [0x10_0000, 0x17_7400, 0x1e_f400].map(|start| start..start + 0x1400);
            let stack = stack
                .into_iter()
                .flatten()
                .map(|at| round.byte(Address(at)));
            let registers = round.registers(own).words(pair[0].arch.profile());
            let registers = round.death(own).is_none().then_some(registers);
            (
                round.result(),
                round.arena(),
                Vec::from_iter(stack),
                registers,
            )
        });
        assert!(states[0] == states[1], "{:02x?}", pair[0]);
        survivors += usize::from(states[0].3.is_some());
        let native = engine.play(&pair.each_ref(), &placement).unwrap();
        assert_eq!(native, rounds[0].result(), "{:02x?}", pair[0]);
    }
    assert!(survivors > 500, "{survivors}");
}

#[test]
fn every_placement_of_repeaters_ends_as_it_does_watched() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(32);
    let rules = Rules::parse("", "max_ticks = 80\nalignment = 128").unwrap();
    let [mut engine, mut watched] = [(); 2].map(|()| Engine::new(rules.clone()).unwrap());
    for _ in 0..150 {
        let pair = [(); 2].map(|()| repeater(&mut random));
        let compare = |_, found: &DuelRound| {
            let mut round = watched.start(&pair.each_ref(), &found.placement()).unwrap();
            watched.advance(&mut round, Tick::NEVER, &mut Watching);
            assert_eq!(*found, round.result().into(), "{pair:02x?}");
        };
        (engine.play_every_placement(pair.each_ref(), 0..usize::MAX, compare)).unwrap();
    }
}
