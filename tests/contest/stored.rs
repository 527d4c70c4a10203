//! Files of version 1, in `tests/fixtures`, which every later release must read or write alike.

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

#[test]
fn a_tournament_gives_its_pinned_results_and_digests() {
    let desk = desk();
    desk.text("tournament tournament-v1.toml --out o");
    for (file, fixture) in [
        ("results.json", "results-v1.json"),
        ("standings.csv", "standings-v1.csv"),
        ("matches.csv", "matches-v1.csv"),
    ] {
        assert_eq!(desk.read(&format!("o/{file}")), desk.read(fixture));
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
    desk.text("replay match-v1.replay --verify");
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
        (text.replacen("\"version\":1", "\"version\":3", 1), "newer"),
    ] {
        desk.write("x", changed);
        desk.refuses("replay x --verify", cause);
    }
}

#[test]
fn a_hill_takes_a_challenger_unless_it_is_damaged_or_newer() {
    let desk = desk();
    let text = desk.read("hill-v1.json");
    for (changed, cause) in [
        (text.replace("\"entrant\":1", "\"entrant\":9"), "damaged"),
        (text.replacen("\"version\":1", "\"version\":3", 1), "newer"),
    ] {
        desk.write("x", changed);
        desk.refuses("tournament w --hill x", cause);
    }
    assert_eq!(
        list(&desk.json("tournament w/d.asm --hill hill-v1.json")["matches"]).len(),
        3
    );
}

#[test]
fn a_progress_file_is_resumed() {
    let desk = desk();
    desk.write(
        "o/exact.progress",
        desk.read("exact-v1.progress")
            .replace("0.1.0", env!("CARGO_PKG_VERSION")),
    );
    let output = desk.exits("tournament w --exact --rules small.toml --out o", 0);
    assert!(String::from_utf8_lossy(&output.stderr).contains("pairs finished: 6"));
}
