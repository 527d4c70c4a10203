//! Every example that we ship, and all that `init` writes.

use crate::*;

fn copy(desk: &Desk, folder: &str) -> Vec<String> {
    let files = fs::read_dir(repository(folder)).unwrap().flatten();
    let files = files.filter(|file| {
        file.path().is_file() && file.path().extension().is_some_and(|end| end != "hill")
    });
    let copy = |file: fs::DirEntry| {
        let name = format!("{folder}/{}", file.file_name().to_string_lossy());
        desk.write(&name, fs::read(file.path()).unwrap());
        name
    };
    files.map(copy).collect()
}

fn play(desk: &Desk, file: &str, warriors: &str) {
    let duel = format!("battle {warriors}/dwarf.x86-32.asm {warriors}/imp.x86-32.asm");
    if file.ends_with("rules.toml") {
        assert!(!list(&desk.json(&format!("{duel} --rules {file}"))["rounds"]).is_empty());
    } else if file.ends_with(".gbil") {
        assert_ne!(
            desk.text(&format!("{duel} --probe {file}")),
            desk.text(&duel),
            "{file}"
        );
    } else {
        let results = desk.json(&format!("tournament {file}"));
        assert!(list(&results["standings"]).len() > 5, "{file}");
        assert!(list(&results["rejected"]).is_empty(), "{file}");
    }
}

#[test]
fn every_shipped_example_plays_to_its_end() {
    let desk = Desk::new();
    copy(&desk, "warriors");
    let examples = [
        copy(&desk, "tournaments"),
        copy(&desk, "tournaments/probes"),
    ]
    .concat();
    assert!(examples.len() >= 13);
    examples
        .iter()
        .for_each(|file| play(&desk, file, "warriors"));
}

#[test]
fn all_that_init_writes_plays_and_so_do_the_commands_that_it_prints() {
    let desk = Desk::new();
    let advice = desk.text("init .");
    let commands = Vec::from_iter(
        advice
            .lines()
            .filter_map(|line| line.strip_prefix("  esilwars ")),
    );
    assert_eq!(commands.len(), 4);
    commands.into_iter().for_each(|line| drop(desk.text(line)));
    for file in [
        "tournament.toml",
        "melee-rules.toml",
        "probes/self-inflicted.gbil",
    ] {
        play(&desk, file, "warriors");
    }
    desk.text("tournament tournament.toml --format melee --matches 2 --rules melee-rules.toml");
}
