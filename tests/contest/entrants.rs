//! Players, names, and what is published of an entry.

use crate::*;

/// The text of every file that a run wrote into `o`.
fn published(desk: &Desk) -> Vec<String> {
    let files = ["o", "o/replays"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(desk.path(folder)).unwrap());
    files
        .filter_map(|file| fs::read_to_string(file.unwrap().path()).ok())
        .collect()
}

#[test]
fn a_player_shows_in_every_output_and_nothing_vanishes() {
    let desk = Desk::new();
    desk.enter("c/Zoë/bot.asm", "dwarf06");
    desk.enter("c/현수/bot.asm", "dwarf06");
    desk.enter("c/현수/bot.asm.rtf", "hopper08");
    let text = desk.text("tournament c --out o --hill h");
    let results = desk.read_json("o/results.json");
    assert_eq!(
        column(&results["standings"], "name"),
        ["bot (Zoë)", "bot (현수)"]
    );
    assert_eq!(column(&results["standings"], "player"), ["Zoë", "현수"]);
    assert_eq!(
        column(&results["passed_over"], "file"),
        ["현수/bot.asm.rtf"]
    );
    assert_eq!(
        standing(&results, "bot (Zoë)")["same_bytes_as"],
        "bot (현수)"
    );
    for shown in [text, desk.read("o/report.html")] {
        assert!(
            ["Player", "ame bytes", "Passed over", "bot.asm.rtf"]
                .iter()
                .all(|part| shown.contains(part))
        );
    }
    for table in ["o/standings.csv", "o/matches.csv"].map(|file| desk.read(file)) {
        assert!(table.starts_with('\u{feff}') && table.contains(",Zoë,"));
    }
    let replay = fs::read_dir(desk.path("o/replays"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert!(
        desk.text(&format!(
            "replay o/replays/{}",
            replay.file_name().display()
        ))
        .contains("is by Zoë")
    );
    assert_eq!(
        column(&desk.json("hill h")["standings"], "player"),
        ["Zoë", "현수"]
    );
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn corpus_the_r2con_2020_folders_play_as_they_are() {
    let corpus = std::env::var_os("R2WARS_CORPUS").unwrap();
    let folder = Path::new(&corpus).join("examples/r2con2020/round4");
    let output = Desk::new()
        .command("tournament --json")
        .arg(folder)
        .output()
        .unwrap();
    let results: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(standing(&results, "soo")["player"], "현수 차");
    assert_eq!(
        list(&results["standings"]).len() + list(&results["rejected"]).len(),
        17
    );
    assert_eq!(column(&results["passed_over"], "file"), ["#/old"]);
}

#[cfg(unix)]
#[test]
fn names_are_told_apart_cut_in_tables_and_whole_in_json() {
    let desk = Desk::new();
    let (long, odd) = ("long".repeat(50), "odd\u{7f}\u{9b}\u{202e}");
    for name in ["a ", "b\u{200b}", &long, odd] {
        desk.write(
            &format!("w/{name}.asm"),
            format!("push {}\njmp $", name.len()),
        );
    }
    let results = desk.json("tournament w");
    assert_eq!(
        column(&results["standings"], "name"),
        [
            "a  (a .asm)",
            "a (a.asm)",
            "b#2",
            "b\u{200b}#3",
            "c",
            "d",
            &long,
            odd
        ]
    );
    assert!(
        desk.text("tournament w")
            .lines()
            .all(|line| line.chars().count() < 90)
    );
    let battle = desk.text(&format!("battle w/{odd}.asm w/a.asm --json"));
    assert!(!battle.contains(['\u{7f}', '\u{9b}', '\u{202e}']));
    assert_eq!(
        serde_json::from_str::<Value>(&battle).unwrap()["warriors"][0]["name"],
        odd
    );
}

#[test]
fn neither_absolute_paths_nor_withheld_sources_are_published() {
    let desk = Desk::new();
    desk.write("w/sly.asm", "secret_label: int3 ; secret_plan");
    desk.write("w/broken.asm", "secret_mnemonic eax");
    let root = desk.path("").display().to_string();
    desk.write(
        "c/t.toml",
        format!(
            "entrants = ['{root}w', '{root}gone.asm', '{root}none/*']\nrules = '{root}small.toml'"
        ),
    );
    let secrets = |flags: &str| {
        desk.text(&format!("tournament {root}c/t.toml --out {root}o{flags}"));
        let files = published(&desk);
        let folder_name = desk.0.path().file_name().unwrap().to_str().unwrap();
        assert!(files.iter().all(|text| !text.contains(folder_name)));
        files.iter().filter(|text| text.contains("secret_")).count()
    };
    // The results, the report and four replays.
    assert_eq!((secrets(""), secrets(" --no-sources")), (6, 0));
    assert!(
        desk.read("o/report.html")
            .contains("broken.asm:1: it does not assemble")
    );
    desk.text("battle w/sly.asm w/a.asm --record r --no-sources");
    assert!(
        !desk.read("r").contains("secret") && desk.notes("replay r --verify").contains("verified")
    );
}

#[test]
fn an_earlier_replay_goes_even_if_only_its_case_differs() {
    let desk = Desk::new();
    let line = "tournament w/a.asm w/b.asm --out o --rules small.toml --seed 0";
    let names = || {
        Vec::from_iter(
            fs::read_dir(desk.path("o/replays"))
                .unwrap()
                .map(|file| file.unwrap().file_name().into_string().unwrap()),
        )
    };
    desk.text(line);
    let first = names();
    let path = |name: &str| desk.path(&format!("o/replays/{name}"));
    fs::rename(path(&first[0]), path(&first[0].replace("-b", "-B"))).unwrap();
    desk.text(line);
    assert_eq!(names(), first);
}

#[cfg(target_os = "linux")]
#[test]
fn a_replay_for_standard_output_is_added_to_the_log() {
    let desk = Desk::new();
    desk.write("log", "earlier\n");
    let log = fs::File::options()
        .append(true)
        .open(desk.path("log"))
        .unwrap();
    let mut command = desk.command("battle w/a.asm w/b.asm --seed 1 --record /dev/stdout");
    assert!(command.stdout(log).status().unwrap().success());
    let log = desk.read("log");
    assert!(log.starts_with("earlier\nRules: "));
    desk.write("r", log.lines().last().unwrap());
    desk.text("replay r --verify");
}
