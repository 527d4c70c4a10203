mod budget;
mod bulk;
mod edges;
mod exhaustive;
mod move_order;
mod native;
mod placement;
mod random;
mod same_reads;
mod scheduler;
mod settings;
mod templates;

use esilwars_battle::{Address, Arch, Engine, Placement, Round, Rules, Tick, Warrior};

fn warrior(code: &str) -> Warrior {
    Warrior::new(
        code,
        Arch::X86_32,
        hex::decode(code.replace(' ', "")).unwrap(),
    )
}

/// Plays 32-bit warriors, in hex, at 0x100, 0x200 and so on.
fn play(codes: &[&str]) -> Round {
    let warriors: Vec<Warrior> = codes.iter().map(|code| warrior(code)).collect();
    let placement = Placement::at(
        (1..=codes.len() as u64)
            .map(|place| Address(place * 0x100))
            .collect(),
    );
    let mut engine = Engine::new(Rules::default()).unwrap();
    let mut round = engine
        .start(&warriors.iter().collect::<Vec<_>>(), &placement)
        .unwrap();
    engine.advance(&mut round, Tick(3000), &mut ());
    round
}
