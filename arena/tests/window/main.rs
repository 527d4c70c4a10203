//! The real window. The tests that need Xvfb and xdotool are ignored unless `.ci/arena` runs them.

mod desk;

use std::collections::BTreeMap;
use std::fs::{self, File};

use esilwars_battle::{Address, Authorship, Engine, Placement, Round, Rules, Tick, WarriorId};
use esilwars_load::{Assembler, load_warrior};

use desk::{Desk, Picture, arena, eventually, folder};

/// They stay in the arena's last rows, so that no mark covers the rows that they paint.
const DUEL: [&str; 4] = [
    "up.asm",
    "down.asm",
    "--at=0x3a0,0x3e0",
    "--rules=rules.toml",
];
const PAINTED_BYTES: usize = 0x340;

fn set_up(test: &str) -> Desk {
    let desk = Desk::new(test);
    let painter = |stride: i32| {
        format!(
            "again: add edi, {stride}\nand edi, 0x2fc\nadd eax, 0x01030507\nmov [edi], eax\njmp again\n"
        )
    };
    desk.write("up.asm", &painter(20));
    desk.write("down.asm", &painter(-12));
    desk.write("rules.toml", "max_ticks = 100000");
    desk
}

fn engine_state(desk: &Desk, tick: u64) -> (Round, Authorship) {
    let warriors = ["up.asm", "down.asm"].map(|name| {
        load_warrior(&desk.folder.join(name), Assembler::Builtin, None)
            .unwrap()
            .warrior
    });
    let mut engine = Engine::new(Rules::load(&desk.folder.join("rules.toml")).unwrap()).unwrap();
    let mut round = engine
        .start(
            &warriors.each_ref(),
            &Placement::at(vec![Address(0x3a0), Address(0x3e0)]),
        )
        .unwrap();
    let mut authorship = Authorship::new(&round, &warriors.each_ref());
    engine.advance(&mut round, Tick(tick), &mut authorship);
    (round, authorship)
}

/// Checks each painted byte's colour against its writer, and its digits against its value.
fn assert_shows(picture: &Picture, desk: &Desk, tick: u64) {
    let (round, authorship) = engine_state(desk, tick);
    let mut looks = BTreeMap::new();
    for address in 0..PAINTED_BYTES {
        let (cell, author) = (
            picture.cell(address),
            authorship.of(Address(address as u64)),
        );
        let [red, green, blue] = cell[0][4];
        let Some(author) = author else {
            assert!(red.max(green).max(blue) < 70, "{address:#x} is not dark");
            continue;
        };
        match tick - author.tick.0 {
            0..3 => assert!(red.min(blue) > 200, "{address:#x} does not flash"),
            3..30 => {}
            _ => {
                let seen = WarriorId(usize::from(blue > red));
                assert!(
                    seen == author.warrior && red.abs_diff(blue) > 120,
                    "{address:#x} has the wrong colour"
                );
                let ink = Vec::from_iter(
                    cell.concat()
                        .into_iter()
                        .filter(|pixel| pixel[1].abs_diff(green) > 20),
                );
                let value = round.arena()[address];
                assert_eq!(
                    *looks.entry(ink).or_insert(value),
                    value,
                    "{address:#x} has the digits of another value"
                );
            }
        }
    }
    assert!(
        tick < 1000 || looks.len() > 100,
        "only {} looks were compared",
        looks.len()
    );
}

#[test]
#[ignore = "needs Xvfb"]
fn a_screenshot_shows_the_engines_state() {
    let desk = set_up("screenshot");
    let (_, authorship) = engine_state(&desk, 1200);
    let tick = authorship.latest(Address(0), PAINTED_BYTES).unwrap().tick.0;
    let window = desk.start(
        &[
            &DUEL[..],
            &["--screenshot=frame.png", &format!("--tick={tick}")],
        ]
        .concat(),
    );
    assert_eq!(desk.finish(window), Some(0));
    assert_shows(&desk.picture("frame.png"), &desk, tick);

    let window = desk.start(&[&DUEL[..], &["--screenshot=missing/frame.png"]].concat());
    assert_eq!(desk.finish(window), Some(1));
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn real_keys_pause_step_and_step_back() {
    let desk = set_up("keys");
    let window = desk.start(&[&DUEL[..], &["--tick=1500"]].concat());
    let expect_tick = |tick: u64| {
        eventually(|| match desk.title_after("paused at tick ") {
            shown if shown == tick.to_string() => Ok(()),
            shown => Err(format!("it is at tick {shown}, not {tick}")),
        })
    };
    expect_tick(1500);
    desk.focus();
    // A busy machine may not finish starting up within one try.
    let paused = eventually(|| {
        desk.xdotool(&["key", "space"]);
        desk.title_after("playing");
        desk.xdotool(&["sleep", "1", "key", "space"]);
        let tick: u64 = desk.title_after("paused at tick ").parse().unwrap();
        (tick > 1500)
            .then_some(tick)
            .ok_or("it does not play".into())
    });

    desk.xdotool(&["key", "Right", "Right", "Right"]);
    expect_tick(paused + 3);
    desk.xdotool(&["key", "Left"]);
    expect_tick(paused + 2);
    desk.xdotool(&["key", "period"]);
    let next = engine_state(&desk, paused + 2).0.next_turn().unwrap().1.0;
    expect_tick(next);
    desk.xdotool(&["key", "p"]);
    assert_shows(&desk.picture("arena-1.png"), &desk, next);

    // A paused window sleeps, and wakes for a saved file.
    if cfg!(target_os = "linux") {
        let cpu_time = || {
            let stat = fs::read_to_string(format!("/proc/{}/stat", window.0.id())).unwrap();
            stat.split(' ')
                .skip(13)
                .take(2)
                .map(|field| field.parse::<u64>().unwrap())
                .sum::<u64>()
        };
        eventually(|| {
            let before = cpu_time();
            std::thread::sleep(std::time::Duration::from_secs(1));
            (cpu_time() <= before + 2)
                .then_some(())
                .ok_or("it never sleeps".into())
        });
    }
    desk.write("up.asm", "frobnicate\n");
    desk.title_after("error");
    desk.xdotool(&["key", "Escape"]);
    expect_tick(next);
    desk.xdotool(&["key", "q"]);
    assert_eq!(desk.finish(window), Some(0));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_gif_records_the_round_to_its_end() {
    let desk = set_up("gif");
    desk.write("rules.toml", "max_ticks = 1200");
    let window = desk.start(&[&DUEL[..], &["--gif=round.gif", "--speed=5000"]].concat());
    assert_eq!(desk.finish(window), Some(0));
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options
        .read_info(File::open(desk.folder.join("round.gif")).unwrap())
        .unwrap();
    let (mut shown, mut frames) = (Picture(vec![[0; 3]; 1280 * 720]), 0);
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        for (pixel, &[red, green, blue, alpha]) in
            shown.0.iter_mut().zip(frame.buffer.as_chunks().0)
        {
            if alpha > 0 {
                *pixel = [red, green, blue];
            }
        }
        frames += 1;
    }
    assert_eq!(frames, 4);
    // The last header has letters that no earlier frame had.
    desk.finish(desk.start(&[&DUEL[..], &["--screenshot=end.png", "--tick=1200"]].concat()));
    let header = shown
        .0
        .iter()
        .zip(desk.picture("end.png").0)
        .take(1280 * 46);
    assert_eq!(
        header
            .filter(|(one, other)| one[1].abs_diff(other[1]) > 60)
            .count(),
        0
    );
    let (_, authorship) = engine_state(&desk, 1200);
    for address in 0..PAINTED_BYTES {
        let is_lit = shown.cell(address)[0][4]
            .into_iter()
            .any(|channel| channel > 150);
        assert_eq!(
            is_lit,
            authorship.of(Address(address as u64)).is_some(),
            "at {address:#x}"
        );
    }
}

#[test]
fn bad_input_and_bad_usage_have_their_exit_codes() {
    let folder = folder("usage");
    fs::write(folder.join("bad.asm"), "nop\nfrobnicate\n").unwrap();
    let mut cases = vec![
        (&["bad.asm", "bad.asm"][..], 1, "bad.asm:2"),
        (&["missing.replay"], 1, "missing.replay"),
        (&["--at=0,0"], 1, "overlap"),
        (&["--round=99"], 1, "no round 99"),
        (&["--speed=0"], 2, "a speed is"),
        (&["--size=1x1"], 2, "a size is"),
    ];
    if cfg!(target_os = "linux") {
        cases.push((&[], 1, "esilwars battle"));
    }
    for (arguments, code, words) in cases {
        let output = arena(&folder, arguments).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(words),
            "{arguments:?}: {message}"
        );
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn a_screenshot_has_the_size_that_was_asked_for_at_any_scale_factor() {
    let desk = set_up("scale");
    let arguments = [&DUEL[..], &["--screenshot=frame.png", "--tick=1200"]].concat();
    assert_eq!(desk.finish(desk.start_scaled(&arguments, "2")), Some(0));
    let picture = desk.picture("frame.png");
    assert_eq!(picture.0.len(), 1280 * 720);
    assert_shows(&picture, &desk, 1200);
}
