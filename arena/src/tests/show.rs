use std::time::Duration;

use esilwars_battle::Tick;
use esilwars_load::Loader;
use esilwars_odds::Workers;
use esilwars_tournament::Bout;
use esilwars_tournament::files::Plan;

use super::session::{notice, wait_until};
use super::{Folder, SITTER, session, tick};
use crate::Session;
use crate::clock::Speed;
use crate::session::Command;
use crate::show::Scene;

const FRAME: Duration = Duration::from_millis(20);

/// The tick in each frame of the round, from its first tick on.
fn frames_of_round(session: &mut Session) -> Vec<Tick> {
    let mut ticks = Vec::new();
    while !session.watched.playback.is_over() {
        session.pass(FRAME);
        ticks.extend(Some(tick(session)).filter(|tick| tick.0 > 0));
    }
    ticks
}

#[test]
fn a_show_paces_rounds_by_their_length_and_slows_for_the_death() {
    let (folder, mut count) = (Folder::new("pace").with_built_in(6), 0);
    for number in 1..=15 {
        let mut session = session(&[
            folder.0.to_str().unwrap(),
            "--scene=match",
            &format!("--match={number}"),
        ]);
        let (result, frames) = (
            session.watched.playback.result.clone(),
            frames_of_round(&mut session),
        );
        let seconds = (FRAME * frames.len() as u32).as_secs_f64();
        if result.winner.is_none() {
            assert!(seconds < 7.0, "{seconds} s for a stalemate");
        } else if result.ticks >= Tick(50) {
            assert!(
                (7.0..16.0).contains(&seconds),
                "{seconds} s for {} ticks",
                result.ticks
            );
            assert!(
                frames[frames.len() - 50].0 + 6 >= result.ticks.0,
                "its last second is fast"
            );
            count += 1;
        }
    }
    assert!(count > 5);
}

#[test]
fn a_flag_or_a_key_sets_the_speed_of_a_show() {
    let folder = Folder::new("speed").with_built_in(2);
    let mut session = session(&[folder.0.to_str().unwrap(), "--scene=match", "--speed=5"]);
    (0..100).for_each(|_| session.pass(FRAME));
    assert_eq!(
        (session.clock.speed, session.is_paced()),
        (Speed::TicksPerSecond(5), false)
    );
    session.apply(Command::Pace);
    assert!(session.is_paced());
    session.apply(Command::Faster);
    assert!(!session.is_paced());
}

#[test]
fn a_cut_show_keeps_to_its_minutes_with_close_matches_and_the_whole_result() {
    let folder = Folder::new("minutes").with_built_in(8);
    let path = folder.0.to_str().unwrap();
    let (mut cut, mut time) = (session(&[path, "--minutes=4"]), Duration::ZERO);
    let lead = |bout: &Bout| (bout.seats[0].rounds_won - bout.seats[1].rounds_won).abs() as u32;
    let (mut shown, mut scene) = (Vec::new(), cut.scene());
    while scene != Scene::Podium {
        cut.pass(FRAME);
        time += FRAME;
        if std::mem::replace(&mut scene, cut.scene()) != scene && scene == Scene::Standings {
            shown.push(lead(cut.show().unwrap().result().unwrap()));
        }
    }
    let mut plan = Plan::read(&folder.0).unwrap();
    plan.seed = Some(0);
    let tournament = plan.load(Loader::default()).unwrap();
    let outcome = tournament
        .play(&Workers::new(tournament.rules(), None).unwrap(), &())
        .unwrap();
    let is_decided = |bout: &&Bout| bout.seats.iter().any(|seat| seat.rounds_won > 0.0);
    let mut leads = Vec::from_iter(outcome.matches().iter().filter(is_decided).map(lead));
    leads.sort_unstable();
    shown.sort_unstable();
    assert!(shown.len() > 2 && leads[0] < leads[leads.len() - 1]);
    assert_eq!(shown, leads[..shown.len()]);
    assert!((170..245).contains(&time.as_secs()), "{time:?}");
    let points = |session: &Session| {
        Vec::from_iter(
            session
                .show()
                .unwrap()
                .standings
                .iter()
                .map(|row| row.points),
        )
    };
    assert_eq!(points(&cut), points(&session(&[path, "--scene=podium"])));
}

#[test]
fn an_exact_show_starts_before_any_pair_is_counted_and_ends_with_them_all() {
    let folder = Folder::new("exact").with_built_in(4);
    let path = folder.write(
        "t.toml",
        "format = \"exact\"\n[rules]\narena_size = 256\nmax_warrior_size = 128\nmax_ticks = 300",
    );
    let mut show = crate::show::Show::open(
        path.as_ref(),
        &<crate::Options as clap::Parser>::parse_from(["x"]).setup,
        None,
        &mut Vec::new(),
    )
    .unwrap();
    let tournament = Plan::read(path.as_ref())
        .unwrap()
        .load(Loader::default())
        .unwrap();
    let outcome = tournament
        .play(&Workers::new(tournament.rules(), None).unwrap(), &())
        .unwrap();
    assert_eq!(
        show.watched().unwrap().seed(),
        Some(outcome.matches()[0].seed)
    );
    show.skip(true);
    assert_eq!(show.awaited(), Some([0, outcome.matches().len()]));
    show.update(true).unwrap();
    let shown = show.standings.iter().map(|row| row.points);
    assert!(shown.eq(outcome.standings().iter().map(|line| line.points)));
}

#[test]
fn saving_an_entry_of_a_folder_reloads_it_at_the_same_match() {
    let folder = Folder::new("saved");
    for name in ["a.asm", "b.asm", "c.asm"] {
        folder.write(name, SITTER);
    }
    folder.write("d.asm", "frobnicate\n");
    let mut session = session(&[folder.0.to_str().unwrap(), "--match=2", "--tick=3"]);
    let names = |session: &Session| {
        std::collections::BTreeSet::from_iter(
            session
                .watched
                .warriors
                .iter()
                .map(|warrior| warrior.name.clone()),
        )
    };
    let before = names(&session);
    let file = format!("{}.asm", before.first().unwrap());
    folder.write(&file, "nop\nbogus\n");
    wait_until(&mut session, |session| {
        notice(session).contains(&format!("{file}:2"))
    });
    assert_eq!(tick(&session), Tick(3));
    folder.write(&file, "nop\nnop\nint3\n");
    wait_until(&mut session, |session| {
        session
            .watched
            .warriors
            .iter()
            .any(|warrior| warrior.bytes.len() == 3)
    });
    assert_eq!((names(&session), session.scene()), (before, Scene::Match));
    folder.write("d.asm", SITTER);
    wait_until(&mut session, |session| {
        session.show().unwrap().rejected.is_empty()
    });
}
