use std::process::Stdio;

use crate::*;

#[test]
fn every_format_writes_the_same_files_on_any_number_of_threads() {
    let desk = Desk::new();
    for (format, matches) in [
        ("round-robin", 6),
        ("exact", 6),
        ("elimination", 3),
        ("melee", 20),
    ] {
        let run = |threads| {
            desk.text(&format!(
                "tournament w --rules small.toml --format {format} --threads {threads} --out o"
            ));
            [
                "results.json",
                "standings.csv",
                "matches.csv",
                "report.html",
            ]
            .map(|file| desk.read(&format!("o/{file}")))
        };
        assert!(run(1) == run(2), "{format}");
        let results: Value = serde_json::from_str(&desk.read("o/results.json")).unwrap();
        let replays: Vec<_> = fs::read_dir(desk.path("o/replays"))
            .unwrap()
            .flatten()
            .collect();
        assert!(replays.len() >= matches && replays.len() == list(&results["matches"]).len());
        desk.text(&format!(
            "replay o/replays/{} --verify",
            replays[0].file_name().display()
        ));
    }
}

#[test]
fn a_new_entrant_changes_no_other_match() {
    let desk = Desk::new();
    let before = desk.json("tournament w --seed 5");
    desk.enter("w/bb.asm", "mixer11");
    let after = desk.json("tournament w --seed 5");
    assert_eq!(list(&after["matches"]).len(), 10);
    assert!(
        list(&before["matches"])
            .iter()
            .all(|played| list(&after["matches"]).contains(played))
    );
    assert_ne!(
        after["matches"],
        desk.json("tournament w --seed 6")["matches"]
    );
}

#[test]
fn a_killed_exact_run_goes_on() {
    let desk = Desk::new();
    desk.write("small.toml", "alignment = 8\nmax_ticks = 600\n");
    let line = "tournament w --exact --rules small.toml --threads 1 --json";
    let whole = desk.text(line);
    let mut child = desk
        .command(&format!("{line} --out o"))
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while fs::read_to_string(desk.path("o/exact.progress"))
        .unwrap_or_default()
        .matches('\n')
        .count()
        < 3
    {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    desk.write(
        "o/exact.progress",
        desk.read("o/exact.progress") + "0123 [[1,",
    );
    let resumed = desk.exits(&format!("{line} --out o"), 0);
    assert!(String::from_utf8_lossy(&resumed.stderr).contains("resuming"));
    assert_eq!(resumed.stdout, whole.as_bytes());
    assert!(!desk.path("o/exact.progress").exists());
}

#[test]
fn a_challenge_plays_only_new_pairs_and_a_killed_one_changes_nothing() {
    let desk = Desk::new();
    desk.text("tournament w --hill h --hill-size 3 --exact --rules small.toml");
    assert!(list(&desk.json("tournament w --hill h")["matches"]).is_empty());
    let before = desk.read("h");
    desk.enter("new.asm", "dwarf18");
    let mut child = desk
        .command("tournament new.asm --hill h --out o")
        .spawn()
        .unwrap();
    while !desk.path("o/exact.progress").exists() {
        assert!(child.try_wait().unwrap().is_none());
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(desk.read("h"), before);
    let results = desk.json("tournament new.asm --hill h");
    assert_eq!(
        ["standings", "matches", "earlier_matches", "fallen"].map(|key| list(&results[key]).len()),
        [3, 3, 3, 1]
    );
    desk.refuses(
        "tournament new.asm --hill h --seed 9",
        "this hill has the seed 0",
    );
}

#[test]
fn the_r2con_2021_final_plays_without_its_arm_entries() {
    let Some(corpus) = std::env::var_os("R2WARS_CORPUS") else {
        return eprintln!("skipped: R2WARS_CORPUS is not set");
    };
    let output = Desk::new()
        .command("tournament --json")
        .arg(Path::new(&corpus).join("examples/r2con2021/final"))
        .output()
        .unwrap();
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(list(&results["standings"]).len(), 4);
    assert_eq!(
        column(&results["rejected"], "file")
            .iter()
            .filter(|file| file.contains(".arm-"))
            .count(),
        5
    );
}

#[test]
fn init_writes_a_playable_folder_and_keeps_users_files() {
    let desk = Desk::new();
    desk.write("s/warriors/imp.x86-32.asm", "jmp $");
    desk.text("init s");
    assert_eq!(desk.read("s/warriors/imp.x86-32.asm"), "jmp $");
    assert_eq!(
        list(&desk.json("tournament s")["standings"]).len(),
        esilwars_warriors::ALL.len()
    );
}
