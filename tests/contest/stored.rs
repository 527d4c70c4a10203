//! Files of each version, in `tests/fixtures`, which every later release must read or write alike.
//! Those of version 1 were made by the first release.

use crate::*;

fn desk() -> Desk {
    let desk = Desk::new();
    for file in fs::read_dir(repository("tests/fixtures"))
        .unwrap()
        .flatten()
        .filter(|file| file.path().is_file())
    {
        fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
    }
    desk
}

/// Every key of `old` has the same value in `new`, which may have more.
#[track_caller]
fn assert_extends(new: &Value, old: &Value) {
    match old {
        Value::Object(keys) => keys
            .iter()
            .for_each(|(key, old)| assert_extends(&new[key], old)),
        Value::Array(items) => {
            assert_eq!(list(new).len(), items.len());
            list(new)
                .iter()
                .zip(items)
                .for_each(|(new, old)| assert_extends(new, old));
        }
        _ => assert_eq!(new, old),
    }
}

#[track_caller]
fn assert_results_extend(desk: &Desk, new: &Value, fixture: &str) {
    let mut old = desk.read_json(fixture);
    old["version"] = 2.into();
    assert_extends(new, &old);
}

#[test]
fn a_tournament_of_version_2_gives_its_pinned_files() {
    let desk = desk();
    desk.text("tournament tournament-v2.toml --out o");
    for (file, fixture) in [
        ("results.json", "results-v2.json"),
        ("standings.csv", "standings-v2.csv"),
        ("matches.csv", "matches-v2.csv"),
    ] {
        assert_eq!(desk.read(&format!("o/{file}")), desk.read(fixture));
    }
}

#[test]
fn a_tournament_of_version_3_names_its_entrants() {
    let results = desk().json("tournament tournament-v3.toml");
    assert_eq!(
        column(&results["standings"], "name"),
        ["AC/DC", "b", "c", "d"]
    );
}

#[test]
fn seating_by_name_gives_the_first_release_in_every_format() {
    let desk = desk();
    for format in ["exact", "elimination", "melee"] {
        let results = desk.json(&format!(
            "tournament w --rules small.toml --format {format} --seating names --seed 0"
        ));
        assert_results_extend(&desk, &results, &format!("results-{format}-v1.json"));
    }
}

#[test]
fn a_tournament_of_version_1_gives_its_pinned_results_and_digests() {
    let desk = desk();
    desk.text("tournament tournament-v1.toml --seating names --out o");
    assert_results_extend(&desk, &desk.read_json("o/results.json"), "results-v1.json");
    for table in ["standings", "matches"] {
        let (new, old) = (
            desk.read(&format!("o/{table}.csv")),
            desk.read(&format!("{table}-v1.csv")),
        );
        assert_eq!(new.lines().count(), old.lines().count());
        let cells = new
            .lines()
            .zip(old.lines())
            .flat_map(|(new, old)| new.split(',').zip(old.split(',')));
        for (new, old) in cells {
            match old.parse::<u64>() {
                Ok(seed) if old.len() > 15 => assert_eq!(new, format!("{seed:#x}")),
                _ => assert_eq!(new, old),
            }
        }
    }
    let pinned: Value = serde_json::from_str(&desk.read("digests.json")).unwrap();
    assert_eq!(pinned.as_object().unwrap().len(), 6);
    for (file, digests) in pinned.as_object().unwrap() {
        assert_eq!(
            &serde_json::from_str::<Value>(&desk.read(&format!("o/replays/{file}"))).unwrap()["digests"],
            digests,
            "{file}"
        );
    }
}

#[test]
fn a_seed_gives_the_recorded_placements_and_a_changed_replay_fails() {
    let desk = desk();
    assert!(
        desk.notes("replay match-v1.replay --verify")
            .contains("not covered: the warriors' names and sources")
    );
    let text = desk.read("match-v1.replay");
    let mut replay: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(
        desk.json("battle w/a.asm w/b.asm --seed 7")["rounds"],
        replay["result"]["rounds"]
    );
    replay["digests"][1] = "0".into();
    for (changed, cause) in [
        (replay.to_string(), "round 2 differs"),
        (text[..99].into(), "damaged"),
        (text.replacen("\"version\":1", "\"version\":9", 1), "newer"),
    ] {
        desk.write("x", changed);
        desk.refuses("replay x --verify", cause);
    }
}

#[test]
fn a_replay_of_version_2_covers_names_and_sources() {
    let desk = desk();
    assert!(
        !desk
            .notes("replay match-v2.replay --verify")
            .contains("not covered")
    );
    let replay = desk.read_json("match-v2.replay");
    let (mut swapped, mut edited, mut stripped) = (replay.clone(), replay.clone(), replay.clone());
    for index in [0, 1] {
        swapped["warriors"][index]["name"] = replay["warriors"][1 - index]["name"].clone();
    }
    edited["warriors"][1]["source"]["text"] = "; mine".into();
    stripped["warrior_digests"] = Value::Array(Vec::new());
    for (changed, warrior) in [(swapped, 0), (edited, 1), (stripped, 0)] {
        desk.write("x", changed.to_string());
        desk.refuses(
            "replay x --verify",
            &format!("warrior {warrior} is not as recorded"),
        );
    }
}

#[test]
fn a_hill_takes_a_challenger_unless_it_is_damaged_or_newer() {
    let desk = desk();
    let text = desk.read("hill-v1.json");
    let flipped = text
        .replacen("\"entrant\":0", "\"entrant\":x", 1)
        .replacen("\"entrant\":1", "\"entrant\":0", 1)
        .replace("\"entrant\":x", "\"entrant\":1");
    for (changed, cause) in [
        (text.replace("\"entrant\":1", "\"entrant\":9"), "damaged"),
        (flipped, "a match differs"),
        (text.replacen("\"version\":1", "\"version\":3", 1), "newer"),
    ] {
        desk.write("x", changed);
        desk.refuses("tournament w --hill x", cause);
        desk.refuses("hill x --verify", cause);
    }
    assert!(
        desk.notes("hill hill-v1.json --verify")
            .contains("no checksum")
    );
    assert_results_extend(
        &desk,
        &desk.json("tournament w/d.asm --hill hill-v1.json"),
        "results-hill-v1.json",
    );
    desk.enter("new.asm", "dwarf18");
    for hill in ["hill-v1.json", "hill-exact-v1.json", "hill-v2.json"] {
        let members = list(&desk.read_json(hill)["members"]).len();
        assert_eq!(
            list(&desk.json(&format!("tournament new.asm --hill {hill}"))["matches"]).len(),
            members
        );
        assert!(
            !desk
                .notes(&format!("hill {hill} --verify"))
                .contains("no checksum")
        );
    }
}

#[test]
fn a_progress_file_is_resumed() {
    let desk = desk();
    for (fixture, seating) in [
        ("exact-v1.progress", "names"),
        ("exact-v2.progress", "fair"),
    ] {
        let (text, line) = (
            desk.read(fixture),
            format!("tournament w --exact --rules small.toml --seating {seating} --json"),
        );
        desk.write("o/exact.progress", &text);
        let output = desk.exits(&format!("{line} --out o"), 0);
        assert!(String::from_utf8_lossy(&output.stderr).contains("pairs finished: 6"));
        assert_eq!(output.stdout, desk.text(&line).as_bytes());
        assert!(!desk.path("o/exact.progress").exists());
        desk.write("o/exact.progress", &text);
        assert!(
            !desk
                .notes(&format!("{line} --out o --cpu hardware"))
                .contains("resuming")
        );
        assert_eq!(desk.read("o/exact.progress"), text);
    }
}
