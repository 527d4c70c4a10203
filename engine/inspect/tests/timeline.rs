//! Going back and forth, breakpoints, and reports of deaths.

use esilwars_battle::{Address, Arch, Engine, Placement, Rules, Tick, Warrior, WarriorId};
use esilwars_inspect::{Breakpoints, Timeline, Trigger};

/// A sitter at 8, and at 0x100 a warrior that waits a while and then writes `int3` over it.
fn duel() -> (Timeline, Vec<Warrior>) {
    let sniper = ["b164", "e2fe", "c60508000000cc", "ebfe"].concat();
    let warriors = [("sitter", "ebfe"), ("sniper", &sniper)]
        .map(|(name, code)| Warrior::new(name, Arch::X86_32, hex::decode(code).unwrap()));
    let mut engine = Engine::new(Rules::default()).unwrap();
    let placement = Placement::at(vec![Address(8), Address(0x100)]);
    let round = engine.start(&warriors.each_ref(), &placement).unwrap();
    (Timeline::new(engine, round), warriors.into())
}

#[test]
fn a_watchpoint_finds_the_write_that_a_death_is_blamed_on() {
    let ((mut timeline, warriors), mut breakpoints) = (duel(), Breakpoints::default());
    breakpoints.add(Trigger::Write(Address(8)..Address(10)), None);
    let hit = timeline.run(Tick::NEVER, |event| {
        Some(breakpoints.hit(event, |_| true)?.bytes)
    });
    assert_eq!(hit, Some(Address(8)..Address(9)));
    let written = timeline.now().tick();
    timeline.go_to(Tick::NEVER);
    let death = timeline.now().round.result().deaths[0];
    let report = timeline.report(&death, &warriors).unwrap().unwrap();
    let author = report.blamed().author.unwrap();
    assert_eq!((author.warrior, author.tick), (WarriorId(1), written));
    assert_eq!(report.previous.unwrap().instruction.bytes, [0xeb, 0xfe]);
    timeline.go_to(Tick(written.0 - 1));
    assert_eq!(timeline.now().round.byte(Address(8)), 0xeb);
}

#[test]
fn an_edit_is_undone_and_redone_and_takes_the_blame() {
    for tick in [Tick(0), Tick(256), Tick(301)] {
        let (mut timeline, warriors) = duel();
        timeline.go_to(tick);
        let mut edited = timeline.now().round.clone();
        edited.poke(Address(8), &[0xcc]);
        timeline.edit(edited, [Address(8)]);
        timeline.go_to(Tick(1));
        assert_eq!(
            timeline.now().round.byte(Address(8)) == 0xcc,
            tick == Tick(0)
        );
        timeline.go_to(Tick::NEVER);
        let death = timeline.now().round.result().deaths[0];
        let why = timeline.why(&death, &warriors).unwrap();
        assert_eq!(why[1], "  The fatal instruction is `int3` (cc) at 0x008");
        assert_eq!(
            why[3],
            format!("    written in the debugger on tick {tick}")
        );
    }
}
