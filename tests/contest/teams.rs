//! Teams, neutral programs, groups and tie-breaks.

use std::collections::BTreeMap;

use crate::*;

fn desk() -> Desk {
    let desk = Desk::new();
    let dies_after = |steps: usize| "nop\n".repeat(steps) + "int3";
    for (file, source) in [
        ("t/red/quick.asm", dies_after(0)),
        ("t/red/stayer.asm", "jmp $".into()),
        ("t/blue/a.asm", dies_after(9)),
        ("t/blue/b.asm", dies_after(19)),
        ("t/green/a.asm", dies_after(3)),
        ("t/green/b.asm", dies_after(4)),
        ("zombie.asm", "nop\njmp $".into()),
    ] {
        desk.write(file, source);
    }
    desk
}

fn points(results: &Value) -> Vec<(&str, f64)> {
    let lines = list(&results["standings"]).iter();
    lines
        .map(|line| (line["name"].as_str().unwrap(), number(&line["points"])))
        .collect()
}

#[test]
fn a_team_wins_while_one_of_it_lives_and_a_neutral_never_does() {
    let desk = desk();
    let results = desk.json("tournament t --teams --neutral zombie.asm --out o");
    assert_eq!(
        points(&results),
        [("red", 2.0), ("blue", 1.0), ("green", 0.0)]
    );
    assert!(
        list(&results["matches"])
            .iter()
            .all(|one| one["timeouts"] == 0.0)
    );
    for file in fs::read_dir(desk.path("o/replays")).unwrap() {
        let file = format!("o/replays/{}", file.unwrap().file_name().to_string_lossy());
        let text = desk.text(&format!("replay {file} --verify"));
        assert!(
            text.contains("zombie [neutral] at") && text.contains("\nTeam "),
            "{text}"
        );
        assert_eq!(desk.read_json(&file)["version"], 3);
    }
    let report = desk.read("o/report.html");
    assert!(
        report.contains("stayer [red]")
            && report.contains("quick [red]")
            && report.contains("zombie [neutral]")
    );
    let melee =
        desk.json("tournament t --teams --neutral zombie.asm --format melee --matches 1 --out m");
    assert_eq!(
        ["red", "blue", "green"].map(|team| number(&standing(&melee, team)["outlived"])),
        [4.0, 2.0, 0.0]
    );
    desk.refuses("tournament t --teams --exact", "need seeded matches");
    desk.write("zombie.asm", "nopp");
    desk.refuses(
        "tournament t --neutral zombie.asm",
        "the neutral programs cannot all play",
    );
}

#[test]
fn a_replay_of_version_3_verifies() {
    let desk = Desk::new();
    desk.write(
        "m.replay",
        fs::read(repository("tests/fixtures/match-v3.replay")).unwrap(),
    );
    assert!(
        desk.text("replay m.replay --verify")
            .contains("Team red wins the match")
    );
}

#[test]
fn only_a_team_s_bytes_count() {
    let desk = Desk::new();
    let warriors = [
        "dwarf06",
        "hopper08",
        "scanner07",
        "sweeper05",
        "dwarf18",
        "carpet03",
    ];
    let play = |folder: &str, files: [&str; 6]| {
        for (file, warrior) in files.iter().zip(warriors) {
            desk.enter(&format!("{folder}/{file}.asm"), warrior);
        }
        let results = desk.json(&format!(
            "tournament {folder} --teams --format melee --group-size 2 --seed 3"
        ));
        files.map(|file| standing(&results, &file[..1])["points"].clone())
    };
    assert_eq!(
        play("one", ["a/1", "a/2", "b/1", "b/2", "c/1", "c/2"]),
        play("two", ["z/2", "z/1", "y/2", "y/1", "x/2", "x/1"])
    );
}

#[test]
fn everyone_plays_in_equally_many_groups() {
    let desk = Desk::new();
    (0..7).for_each(|number| {
        desk.write(
            &format!("g/{number}x.asm"),
            "nop\n".repeat(9 * number) + "int3",
        )
    });
    for (size, each) in [(2, 6), (3, 6), (4, 8), (7, 5), (9, 5)] {
        let results = desk.json(&format!(
            "tournament g --format melee --group-size {size} --matches 5 --out o --no-replays"
        ));
        let mut played: BTreeMap<&str, usize> = BTreeMap::new();
        for one in list(&results["matches"]) {
            let mut names = Vec::from_iter(
                list(&one["warriors"])
                    .iter()
                    .map(|name| name.as_str().unwrap()),
            );
            names.sort_unstable();
            names.dedup();
            assert_eq!(names.len(), size.min(7));
            names
                .into_iter()
                .for_each(|name| *played.entry(name).or_default() += 1);
        }
        assert_eq!(Vec::from_iter(played.into_values()), [each; 7], "{size}");
    }
}

#[test]
fn a_tie_break_that_decides_a_place_is_shown() {
    let desk = Desk::new();
    let (seed, results) = (0..200)
        .map(|seed| (seed, desk.json(&format!("tournament w --seed {seed}"))))
        .find(|(_, all)| {
            all["standings"][0]["points"] == all["standings"][1]["points"]
                && all["standings"][1]["rank"] == 2
        })
        .unwrap();
    assert_eq!(
        [0, 1].map(|place| &results["standings"][place]["tie_break"]),
        ["rounds_won"; 2]
    );
    assert!(
        desk.text(&format!("tournament w --seed {seed} --out o"))
            .contains("and go by rounds won.")
    );
    assert!(desk.read("o/standings.html").contains("(rounds won: "));
    desk.write("s/a.asm", "jmp $");
    desk.write("s/b.asm", "nop\njmp $");
    assert!(
        desk.text("tournament s --format elimination")
            .contains("by being earlier in the draw")
    );
}
