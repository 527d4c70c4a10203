//! `score`, confidence intervals, and deaths in moved code.

use crate::*;

const SCORE: &str = "score w/a.asm w --rules small.toml";

#[test]
fn a_score_is_what_an_exact_tournament_gives_that_warrior() {
    let desk = Desk::new();
    desk.write("w/broken.asm", "mvo");
    let score = desk.json(SCORE);
    let results = desk.json("tournament w --exact --rules small.toml");
    assert!((number(&score["points"]) - number(&standing(&results, "a")["points"])).abs() < 1e-9);
    assert_eq!(column(&score["opponents"], "name"), ["b", "c", "d"]);
    let points = list(&score["opponents"])
        .iter()
        .map(|line| number(&line["points"]));
    assert!(points.is_sorted());
    let deaths: f64 = score["causes"]
        .as_object()
        .unwrap()
        .values()
        .map(number)
        .sum();
    assert!((deaths - number(&score["lost"])).abs() < 1e-9);
    assert!(score["sites"][0]["line"].is_number() && score["confidence_interval"].is_null());
    let notes = desk.notes(&format!("{SCORE} --samples 4"));
    assert!(notes.contains("a.asm: it is the warrior itself") && notes.contains("broken.asm:1"));
    desk.refuses("score w/a.asm w/broken.asm", "there is no opponent");
}

#[test]
fn intervals_are_narrow_and_mostly_hold_the_exact_figure() {
    let desk = Desk::new();
    for (line, figure, interval, widest) in [
        (SCORE, "/points", "/confidence_interval/points", 0.25),
        (SCORE, "/won", "/confidence_interval/won", 0.06),
        (
            "odds w/a.asm w/b.asm --rules small.toml",
            "/match/wins/0",
            "/confidence_interval/match/wins/0",
            0.18,
        ),
    ] {
        let exact = number(desk.json(line).pointer(figure).unwrap());
        let holds = |seed: &u32| {
            let sample = desk.json(&format!("{line} --samples 400 --seed {seed}"));
            let [low, high] = [0, 1].map(|end| number(&sample.pointer(interval).unwrap()[end]));
            assert!(high - low < widest, "{line}: {low} to {high}");
            (low..=high).contains(&exact)
        };
        assert!((0..12).filter(holds).count() >= 10, "{line}");
    }
}

#[test]
fn deaths_in_moved_code_are_traced_to_their_lines() {
    let desk = Desk::new();
    let carpet = fs::read(repository("warriors/carpet.x86-32.asm")).unwrap();
    desk.write("carpet.asm", carpet);
    // Lines 2 and 3 hold eight nops, and line 4 the jump back to them.
    let held = "mov esp, 0x220\nmov edi, 0x40904090\nmov esi, 0x41904190\nmov ebp, 0xccccf6eb\npushad\njmp esp";
    // The loop of lines 7 and 8 runs only in its copy.
    let copied = "adr r0, body\nldm r0, {r1, r2}\nmov sp, #0x220\npush {r1, r2}\nmov pc, sp\nbody:\nadd r3, r3, #1\nmov pc, sp";
    for (file, source, lines) in [
        ("m/held.asm", held, 2..=4),
        ("m/copied.arm-32.asm", copied, 7..=8),
    ] {
        desk.write(file, source);
        let odds = desk.json(&format!("odds {file} carpet.asm --rules small.toml"));
        let score = desk.json(&format!("score {file} carpet.asm --rules small.toml"));
        for site in [&odds["warriors"][0]["sites"][0], &score["sites"][0]] {
            assert!(lines.contains(&site["line"].as_u64().unwrap()), "{site}");
            assert!(site["text"].as_str().unwrap().ends_with(", in moved code"));
        }
    }
    desk.write("long.toml", "alignment = 16\nrounds = 20");
    for flags in ["--exact --rules small.toml", "--rules long.toml"] {
        desk.text(&format!("tournament m/held.asm carpet.asm {flags} --out o"));
        assert!(
            desk.read("o/report.html")
                .contains("0x40904090, in moved code"),
            "{flags}"
        );
    }
}

#[test]
fn each_opponent_comes_with_a_round_that_is_lost_under_the_field_s_rules() {
    let desk = Desk::new();
    desk.write(
        "w/tournament.toml",
        "[rules]\narena_size = 2048\nalignment = 64",
    );
    desk.enter("mine.asm", "dwarf18");
    let (score, text) = (desk.json("score mine.asm w"), desk.text("score mine.asm w"));
    let losing = Vec::from_iter(
        list(&score["opponents"])
            .iter()
            .filter(|one| one["lost"] != 0.0),
    );
    assert!(losing.len() > 2);
    for opponent in losing {
        let command = opponent["loss"]["command"].as_str().unwrap();
        let played = desk.json(command.strip_prefix("esilwars ").unwrap());
        assert!(
            text.contains(command) && played["winner"] == 1 && played["rules"] == score["rules"]
        );
        let causes: f64 = opponent["causes"]
            .as_object()
            .unwrap()
            .values()
            .map(number)
            .sum();
        assert!(
            (causes - number(&opponent["lost"])).abs() < 1e-6
                && !list(&opponent["sites"]).is_empty()
        );
    }
}
