use std::thread;
use std::time::Duration;

use esilwars_battle::{Address, Engine, Replay, Rules, Tick, WarriorId};
use esilwars_load::Loader;
use esilwars_odds::Workers;
use esilwars_tournament::files::Plan;

use super::{Folder, SITTER, SNIPER, play_out, session, tick};
use crate::Session;
use crate::playback::Marker;
use crate::session::{Command, Notice};
use crate::show::Scene;

pub fn notice(session: &Session) -> &str {
    match &session.notice {
        Some(Notice::Error { text, .. } | Notice::Note { text, .. }) => text,
        None => "",
    }
}

pub fn wait_until(session: &mut Session, is_done: impl Fn(&Session) -> bool) {
    for _ in 0..3000 {
        session.pass(Duration::ZERO);
        if is_done(session) {
            return;
        }
        thread::sleep(Duration::from_millis(20));
    }
    panic!("it did not happen; the notice is {:?}", notice(session));
}

#[test]
fn instruction_steps_go_both_ways() {
    let mut session = session(&["--seed=4"]);
    let mut ticks = Vec::new();
    for count in 1..=20 {
        ticks.push(tick(&session));
        session.apply(Command::InstructionForward);
        assert_eq!(
            session.watched.playback.now().round.result().instructions,
            count
        );
    }
    for earlier in ticks.into_iter().rev() {
        session.apply(Command::InstructionBack);
        assert_eq!(tick(&session), earlier);
    }
    session.apply(Command::TickBack);
    assert_eq!(tick(&session), Tick(0));
}

#[test]
fn the_clock_keeps_its_speed_between_frames() {
    let mut session = session(&["--seed=4", "--speed=2", "--tick=0"]);
    session.apply(Command::TogglePlay);
    (0..80).for_each(|_| session.pass(Duration::from_millis(125)));
    assert_eq!(tick(&session), Tick(20));
    session.apply(Command::TogglePlay);
    assert_eq!(session.next_change(), None);
}

#[test]
fn stops_pause_and_a_death_names_the_writer() {
    let folder = Folder::new("markers");
    let mut session = folder.duel();
    session.apply(Command::ToggleMarker(Marker::Breakpoint, Address(0x109)));
    session.apply(Command::ToggleMarker(Marker::Watchpoint, Address(0x300)));
    for expected in [
        "Watchpoint: sniper read 0x300",
        "Breakpoint: sniper is about to run 0x109",
        "Watchpoint: sniper wrote 0x300",
    ] {
        play_out(&mut session, |_| {});
        assert_eq!(notice(&session), expected);
    }
    let written = tick(&session);
    play_out(&mut session, |_| {});
    let report = &session.watched.playback.dead()[0];
    let author = report.blamed().author.unwrap();
    assert_eq!(
        (report.death.warrior, &*report.blamed().instruction.text),
        (WarriorId(1), "int3")
    );
    assert_eq!(
        (author.warrior, author.tick, author.instruction),
        (WarriorId(0), written, Some(Address(0x108)))
    );
}

#[test]
fn saving_reloads_at_the_same_placement_and_an_error_keeps_the_last_good_version() {
    let folder = Folder::new("reload");
    let files = [folder.write("a.asm", SITTER), folder.write("b.asm", SITTER)];
    let mut session = session(&[&files[0], &files[1], "--seed=3", "--round=2", "--tick=9"]);
    let placement = session.watched.playback.result.placement.clone();

    folder.write("a.asm", "nop\nfrobnicate eax\n");
    wait_until(&mut session, |session| session.notice.is_some());
    assert!(notice(&session).contains("a.asm:2"), "{}", notice(&session));
    assert_eq!(
        (&*session.watched.warriors[0].bytes, tick(&session)),
        (&[0xeb, 0xfe][..], Tick(9))
    );

    folder.write("a.asm", "nop\nnop\nint3\n");
    wait_until(&mut session, |session| {
        session.watched.warriors[0].bytes.len() == 3
    });
    assert_eq!(notice(&session), "Reloaded, at the same placement");
    assert_eq!(session.watched.playback.result.placement, placement);
    assert_eq!(session.watched.playback.result.winner, Some(WarriorId(1)));
}

#[test]
fn a_bad_drop_loses_nothing_and_a_warrior_joins() {
    let folder = Folder::new("drop");
    let mut session = folder.duel();
    session.apply(Command::Seek(Tick(5)));
    for (name, text) in [
        ("bad.asm", &b"mov eax,"[..]),
        ("bad.replay", b"{"),
        ("bad.toml", b"format = 3"),
        ("cat.png", b"\x89PNG\0\0"),
        ("empty.asm", b""),
    ] {
        session.drop_files(vec![folder.write(name, text).into()]);
        wait_until(&mut session, |session| notice(session).contains(name));
        assert!(matches!(session.notice, Some(Notice::Error { .. })));
        assert_eq!(
            (session.watched.warriors.len(), tick(&session)),
            (2, Tick(5))
        );
    }
    for _ in 0..2 {
        session.drop_files(vec![folder.write("third.asm", SNIPER).into()]);
        assert_eq!(session.watched.name(WarriorId(2)), "third");
        assert_eq!(session.watched.warriors.len(), 3);
    }
}

#[test]
fn a_warrior_alone_gets_an_opponent() {
    let folder = Folder::new("alone");
    let session = session(&[&folder.write("dwarf.asm", SITTER)]);
    assert_eq!(
        [0, 1].map(|id| session.watched.name(WarriorId(id))),
        ["dwarf#0", "dwarf#1"]
    );
}

#[test]
fn a_replay_plays_to_its_recorded_result() {
    let (folder, warriors) = (Folder::new("replay"), crate::open::built_in().unwrap());
    let (lineup, mut engine) = (
        [&warriors[1], &warriors[2]],
        Engine::new(Rules::default()).unwrap(),
    );
    let result = engine.play_match(&lineup, 11).unwrap();
    let path = folder.0.join("no-extension");
    Replay::record(&mut engine, &lineup, &result)
        .unwrap()
        .save(&path)
        .unwrap();
    let mut session = session(&[path.to_str().unwrap()]);
    play_out(&mut session, |_| {});
    assert_eq!(session.watched.outcome(), Some(&result));
}

#[test]
fn a_show_goes_through_its_scenes_to_the_headless_standings() {
    let folder = Folder::new("show").with_built_in(3);
    let mut plan = Plan::read(&folder.0).unwrap();
    plan.seed = Some(0);
    let tournament = plan.load(Loader::default()).unwrap();
    let outcome = tournament
        .play(&Workers::new(tournament.rules(), None).unwrap(), &())
        .unwrap();
    let mut session = session(&[folder.0.to_str().unwrap(), "--speed=max"]);
    let (mut scenes, mut instructions) = (Vec::new(), Vec::new());
    play_out(&mut session, |session| {
        if scenes.last() != Some(&session.scene()) {
            scenes.push(session.scene());
            if session.scene() == Scene::Standings {
                instructions.push(session.watched.outcome().unwrap().instructions());
            }
        }
    });
    assert_eq!(
        scenes,
        [
            [Scene::Pairing, Scene::Match, Scene::Standings].repeat(3),
            vec![Scene::Podium]
        ]
        .concat()
    );
    assert_eq!(
        instructions,
        Vec::from_iter(outcome.matches().iter().map(|watched| watched.instructions))
    );
    let shown = session
        .show()
        .unwrap()
        .standings
        .iter()
        .map(|row| (row.name.as_str(), row.points));
    let headless = outcome
        .standings()
        .into_iter()
        .map(|line| (&*tournament.entrant(line.entrant).warrior.name, line.points));
    assert_eq!(Vec::from_iter(shown), Vec::from_iter(headless));
}
