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
                "tournament w --rules small.toml --format {format} --threads {threads} --seed 0 --out o"
            ));
            [
                "results.json",
                "standings.csv",
                "matches.csv",
                "tournament.r2wars.txt",
                "report.html",
                "standings.html",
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
fn a_melee_counts_whom_each_outlives() {
    let desk = Desk::new();
    for (name, wait) in [("first", 0), ("second", 9), ("third", 19)] {
        desk.write(&format!("m/{name}.asm"), "nop\n".repeat(wait) + "int3");
    }
    desk.write("m/last.asm", "jmp $");
    let table = |results: Value| {
        let line = |line: &Value| ["rank", "points", "outlived"].map(|key| number(&line[key]));
        ["last", "third", "second", "first"].map(|name| line(standing(&results, name)))
    };
    // The last wins each of three matches in two rounds.
    assert_eq!(
        table(desk.json("tournament m --format melee --matches 3")),
        [[1., 6., 18.], [2., 0., 12.], [3., 0., 6.], [4., 0., 0.]]
    );
    desk.write(
        "m.toml",
        "entrants = ['m']\nformat = 'melee'\nscoring = 'survival'\nmatches = 3",
    );
    assert_eq!(
        table(desk.json("tournament m.toml")),
        [[1., 18., 18.], [2., 12., 12.], [3., 6., 6.], [4., 0., 0.]]
    );
    assert!(desk.text("tournament m.toml --out o").contains("Outlived"));
    assert!(desk.read("o/report.html").contains("Outlived"));
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn corpus_the_r2con_2021_final_ranks_all_nine() {
    let corpus = std::env::var_os("R2WARS_CORPUS").unwrap();
    let output = Desk::new()
        .command("tournament --json")
        .arg(Path::new(&corpus).join("examples/r2con2021/final"))
        .output()
        .unwrap();
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(list(&results["standings"]).len(), 9);
    assert!(list(&results["rejected"]).is_empty());
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn corpus_the_champion_beats_each_finalist_of_r2con_2021() {
    let corpus = std::env::var_os("R2WARS_CORPUS").unwrap();
    let desk = Desk::new();
    let mut command = desk.command("score --json --samples 400");
    command.arg(repository("warriors/champion.arm-32.asm"));
    command.arg(Path::new(&corpus).join("examples/r2con2021/final"));
    let score: Value = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
    assert!(number(&score["points"]) > 8.4, "{score}");
}

#[test]
fn the_log_has_the_layout_of_the_official_engine() {
    let desk = Desk::new();
    desk.write("l/sit.asm", "jmp $");
    desk.write("l/wait.x86-64.asm", "nop\njmp $");
    desk.write("l/trap.asm", "nop\nint3");
    // These rules leave two addresses.
    desk.write(
        "l.toml",
        "arena_size = 512\nalignment = 256\nmax_ticks = 50\nrounds = 1",
    );
    desk.text("tournament l --rules l.toml --seating names --seed 0 --out o");
    assert_eq!(
        desk.read("o/tournament.r2wars.txt"),
        fs::read_to_string(repository("tests/fixtures/tournament.r2wars.txt")).unwrap()
    );
}

#[test]
fn the_example_of_equal_costs_holds_for_every_architecture() {
    let path = repository("tournaments/equal-costs-rules.toml");
    let costs = esilwars_battle::Rules::load(&path).unwrap().costs;
    for &arch in esilwars_battle::Arch::ALL {
        for mnemonic in arch.set().mnemonics() {
            assert_eq!(costs.of(arch, &mnemonic), Some(1), "{mnemonic} of {arch}");
        }
    }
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
