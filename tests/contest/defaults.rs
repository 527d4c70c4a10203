//! The rules and the seed that a command plays under when it is given no flag.

use crate::*;

#[test]
fn an_entry_that_cannot_reach_the_arena_is_rejected_and_the_rest_go_on() {
    let desk = Desk::new();
    desk.write("w/small.8051.asm", "nop");
    desk.write("big.toml", "arena_size = 131072\nmax_ticks = 20");
    for line in ["tournament w", "score w/a.asm w --samples 8"] {
        let results = desk.json(&format!("{line} --rules big.toml"));
        assert_eq!(column(&results["rejected"], "file"), ["small.8051.asm"]);
    }
}

#[test]
fn a_folder_s_tournament_file_gives_the_rules_of_every_command() {
    let desk = Desk::new();
    let rules = "[rules]\ncpu = 'hardware'\nalignment = 64\nmax_ticks = 100";
    desk.write("w/tournament.toml", rules);
    desk.write("players/tournament.toml", rules);
    desk.enter("players/Kim.S/a.asm", "dwarf06");
    desk.enter("players/Lee/b.asm", "hopper08");
    desk.write("mine.asm", "mov eax, 1 ; tune 1..2\njmp $");
    for (number, line) in [
        "tournament w",
        "tournament players",
        "tournament mine.asm w",
        "score mine.asm w",
        "score mine.asm players/tournament.toml",
        "tune mine.asm --against w --out tuned.asm",
        "evolve mine.asm --against players --out bred --candidates 10",
    ]
    .iter()
    .enumerate()
    {
        let results = desk.json(line);
        assert_eq!(results["rules"]["max_ticks"], 100, "{number}");
        assert!(
            desk.text(line)
                .contains("Rules: the hardware CPU, alignment = 64, max_ticks = 100\n"),
            "{line}"
        );
    }
    assert_eq!(
        column(&desk.json("tournament players")["standings"], "player"),
        ["Kim.S", "Lee"]
    );
    desk.write("players/tournament.toml", "rules.wins = 5");
    desk.refuses(
        "score mine.asm w players",
        "its rules are not those of w/tournament.toml",
    );
    assert_eq!(
        desk.json("score mine.asm w players --rules small.toml --samples 4")["rules"]["max_ticks"],
        600
    );
    desk.write(
        "w/tournament.toml",
        "entrants = ['a.asm', 'b.asm', 'c.asm']",
    );
    assert_eq!(
        column(&desk.json("tournament w")["passed_over"], "file"),
        ["d.asm"]
    );
}

#[test]
fn every_result_names_its_cpu_and_changed_rules() {
    let desk = Desk::new();
    desk.write("r.toml", "alignment = 64\ncosts.nop = 9");
    desk.text("tournament w --hill h --rules r.toml");
    for line in [
        "battle w/a.asm w/b.asm --rules r.toml --record m.replay",
        "replay m.replay",
        "odds w/a.asm w/b.asm --rules r.toml",
        "run w/a.asm --rules r.toml",
        "hill h",
    ] {
        let text = desk.text(line);
        assert!(
            text.contains("Rules: the r2wars CPU, alignment = 64, costs = { nop = 9 }\n"),
            "{text}"
        );
        let rules = &desk.json(line)["rules"];
        assert!(
            rules["cpu"] == "r2wars" && rules["costs"]["nop"] == 9,
            "{line}"
        );
    }
}

#[test]
fn a_seed_that_decides_ranks_is_drawn_and_repeats_the_run() {
    let desk = Desk::new();
    for format in ["round-robin", "melee", "elimination --exact"] {
        let line = format!("tournament w --rules small.toml --format {format}");
        let [one, other] = [(); 2].map(|()| desk.json(&line));
        assert_ne!(one["seed"], other["seed"]);
        assert_eq!(desk.json(&format!("{line} --seed {}", one["seed"])), one);
        assert!(desk.notes(&line).contains("drew the seed"));
    }
    for line in [
        "tournament w --exact --rules small.toml",
        "battle w/a.asm w/b.asm",
        "score w/a.asm w --samples 4",
    ] {
        assert_eq!(desk.json(line)["seed"], 0);
    }
    let [one, other] = ["one", "other"].map(|folder| {
        desk.text(&format!("init {folder}"));
        desk.read(&format!("{folder}/tournament.toml"))
    });
    assert_ne!(one, other);
}

#[test]
fn a_new_hill_is_exact_unless_it_is_asked_to_be_seeded() {
    let desk = Desk::new();
    let start = |flags: &str| desk.json(&format!("tournament w --rules small.toml --hill {flags}"));
    let (exact, seeded) = (start("e"), start("s --seeded"));
    assert!(exact["exact"] == true && seeded["exact"] == false);
    assert_ne!(exact["seed"], seeded["seed"]);
    assert_eq!(start("s")["seed"], seeded["seed"]);
    desk.refuses(
        "tournament w --hill e --seeded",
        "this hill has exact matches",
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_cannot_print_keeps_its_seed() {
    let desk = Desk::new();
    for out in ["", " --out o"] {
        let line = format!("tournament w --rules small.toml --format elimination --exact{out}");
        let failed = desk
            .command(&line)
            .stdout(fs::File::create("/dev/full").unwrap())
            .output()
            .unwrap();
        assert_eq!(failed.status.code(), Some(1));
        let drawn = String::from_utf8(failed.stderr)
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .to_owned();
        let notes = desk.notes(&line);
        assert!(
            drawn.contains("drew the seed") && notes.contains(&drawn),
            "{notes}"
        );
        let notes = desk.notes(&line);
        assert!(!notes.contains(&drawn), "{notes}");
    }
}

#[test]
fn a_drawn_seed_of_version_1_is_kept() {
    let desk = Desk::new();
    desk.write(
        "o/drawn.seed",
        fs::read(repository("tests/fixtures/drawn-v1.seed")).unwrap(),
    );
    let seed = desk.read_json("o/drawn.seed")["seed"].clone();
    assert_eq!(
        desk.json("tournament w --rules small.toml --out o")["seed"],
        seed
    );
}
