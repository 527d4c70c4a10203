use esilwars_battle::{
    Address, Arch, Cause, Engine, Placement, Placer, Rules, Tick, Warrior, WarriorId,
};

use crate::capture::storyboard;
use crate::clock::Speed;
use crate::open::{built_in, demonstration};
use crate::playback::{Markers, Moment, Playback};
use crate::watched_match::WatchedMatch;

fn assert_same(one: &Moment, other: &Moment) {
    assert_eq!(one.round.result(), other.round.result());
    assert_eq!(one.round.arena(), other.round.arena());
    assert_eq!(one.traces, other.traces);
    for id in one.round.warriors() {
        let words = |moment: &Moment| {
            moment
                .round
                .registers(id)
                .words(moment.round.arch(id).profile())
                .to_vec()
        };
        assert_eq!(
            (words(one), one.round.wait(id)),
            (words(other), other.round.wait(id))
        );
    }
}

#[test]
fn scrubbing_to_any_tick_equals_playing_to_it() {
    let rules = Rules::default();
    let mut longest = 0;
    for (seed, count) in [(1, 2), (17, 2), (42, 2), (5, 3), (9, 7)] {
        let warriors = demonstration(&rules, seed, count).unwrap();
        let lineup = Vec::from_iter(&warriors);
        let placement = Placer::new(&rules, &lineup, seed).unwrap().draw();
        let [mut played, mut scrubbed] =
            [(); 2].map(|()| Playback::new(&rules, &lineup, &placement).unwrap());
        let length = played.result.ticks.0;
        longest = longest.max(length);
        for tick in 0..=length {
            scrubbed.seek(Tick(tick * 7919 % (length + 1)));
            scrubbed.seek(Tick(tick));
            assert_eq!(scrubbed.now().tick(), Tick(tick));
            assert_same(scrubbed.now(), played.now());
            played.play(1, &Markers::default());
        }
        assert_eq!(
            played.now().round.result(),
            Engine::new(rules.clone())
                .unwrap()
                .play(&lineup, &placement)
                .unwrap()
        );
    }
    assert!(longest > 600, "no round was long enough to need snapshots");
}

#[test]
fn matches_equal_the_headless_ones() {
    let mut engine = Engine::new(Rules::default()).unwrap();
    for seed in 0..30 {
        let warriors = demonstration(engine.rules(), seed * 13, 2 + seed as usize % 3).unwrap();
        let headless = engine.play_match(&Vec::from_iter(&warriors), seed).unwrap();
        let mut watched = WatchedMatch::seeded(Rules::default(), warriors, seed).unwrap();
        assert!(!watched.go_to(usize::MAX));
        watched.playback.seek(Tick::NEVER);
        assert_eq!(watched.outcome(), Some(&headless));
        assert!(watched.go_to(0));
        assert_eq!(
            (&watched.playback.result, watched.score(WarriorId(0))),
            (&headless.rounds[0], 0)
        );
    }
}

#[test]
fn leaving_the_arena_is_blamed_on_the_jump() {
    let sitter = Warrior::new("sitter", Arch::X86_32, vec![0xeb, 0xfe]);
    let leaver = Warrior::new(
        "leaver",
        Arch::X86_32,
        vec![0xb8, 0, 0x10, 0, 0, 0xff, 0xe0],
    );
    let placement = Placement::at(vec![Address(0), Address(0x100)]);
    let mut playback = Playback::new(&Rules::default(), &[&sitter, &leaver], &placement).unwrap();
    playback.seek(Tick::NEVER);
    let report = &playback.dead()[0];
    assert_eq!(
        (report.death.cause, report.death.address),
        (Cause::LeftArena, Address(0x1000))
    );
    assert_eq!(
        (
            report.blamed().instruction.address,
            &*report.blamed().instruction.text
        ),
        (Address(0x105), "jmp eax")
    );
}

#[test]
fn a_recording_has_the_start_each_death_and_the_end() {
    let warriors = built_in().unwrap().split_off(4);
    let playback = WatchedMatch::seeded(Rules::default(), warriors, 1)
        .unwrap()
        .playback;
    assert!(playback.result.deaths.len() > 1);
    for speed in [
        Speed::TicksPerSecond(1),
        Speed::TicksPerSecond(60),
        Speed::Max,
    ] {
        let ticks = Vec::from_iter(
            storyboard(&playback, speed)
                .into_iter()
                .map(|frame| frame.0),
        );
        assert_eq!(
            (ticks[0], ticks[ticks.len() - 1]),
            (Tick(0), playback.result.ticks)
        );
        assert!(
            ticks.len() < 420
                && playback
                    .result
                    .deaths
                    .iter()
                    .all(|death| ticks.contains(&death.tick))
        );
    }
}
