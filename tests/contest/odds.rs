use crate::*;

const DUEL: &str = "odds w/a.asm w/b.asm --rules small.toml";

#[test]
fn exact_odds_sum_to_one_and_agree_with_a_sample() {
    let desk = Desk::new();
    let (exact, sample) = (
        desk.json(DUEL),
        desk.json(&format!("{DUEL} --samples 40000")),
    );
    let chances = |odds: &Value| [&odds["wins"][0], &odds["wins"][1], &odds["timeout"]].map(number);
    assert!((chances(&exact).iter().sum::<f64>() - 1.0).abs() < 1e-12);
    for (exact, sampled) in chances(&exact).into_iter().zip(chances(&sample)) {
        assert!(exact > 0.01, "this duel should have every outcome");
        assert!((exact - sampled).abs() <= 4.0 * (exact * (1.0 - exact) / 40000.0).sqrt());
    }
    let pair = desk.json("tournament w/a.asm w/b.asm --exact --rules small.toml --seating names");
    let expected = number(&exact["match"]["wins"][0]) + number(&exact["match"]["draw"]) / 2.0;
    assert!((number(&pair["matches"][0]["points"][0]) - expected).abs() < 1e-9);
    assert_eq!(pair["instructions"], exact["instructions"]);
}

#[test]
fn the_odds_for_either_seat_are_the_mean_of_both_orders_and_decide_an_exact_tournament() {
    let desk = Desk::new();
    let (given, swapped) = (
        desk.json(DUEL),
        desk.json("odds w/b.asm w/a.asm --rules small.toml"),
    );
    let either = &given["either_seat"];
    assert_ne!(given["wins"][0], swapped["wins"][1]);
    for (own, other) in [
        ("/wins/0", "/wins/1"),
        ("/timeout", "/timeout"),
        ("/match/wins/1", "/match/wins/0"),
    ] {
        let [given, swapped, either] = [(&given, own), (&swapped, other), (either, own)]
            .map(|(odds, key)| number(odds.pointer(key).unwrap()));
        assert!((given.midpoint(swapped) - either).abs() < 1e-12, "{own}");
    }
    assert_eq!(either["by_first_seat"][1]["wins"][0], swapped["wins"][1]);
    let rounds = [either, &given, &swapped].map(|odds| number(&odds["rounds"]));
    assert!(
        rounds[0] < 0.7 * (rounds[1] + rounds[2]),
        "shared placements are played once"
    );
    let pair = desk.json("tournament w/a.asm w/b.asm --exact --rules small.toml");
    let expected = number(&either["match"]["wins"][0]) + number(&either["match"]["draw"]) / 2.0;
    assert!((number(&standing(&pair, "a")["points"]) - expected).abs() < 1e-9);
}

#[test]
fn odds_and_maps_do_not_depend_on_threads() {
    let desk = Desk::new();
    for samples in ["", " --samples 999"] {
        let run = |threads| {
            (
                desk.text(&format!(
                    "{DUEL}{samples} --json --map m.png --threads {threads}"
                )),
                fs::read(desk.path("m.png")).unwrap(),
            )
        };
        assert_eq!(run(1), run(3));
    }
}

#[test]
fn too_many_placements_are_sampled_with_a_note() {
    let desk = Desk::new();
    desk.write("big.toml", "arena_size = 65536\nmax_ticks = 4\n");
    assert!(
        desk.notes("odds w/a.asm w/b.asm --rules big.toml")
            .contains("an estimate")
    );
}

#[test]
fn an_estimated_pair_has_one_answer_and_is_called_an_estimate() {
    let desk = Desk::new();
    desk.write("big.toml", "arena_size = 16384\nmax_ticks = 24\n");
    desk.write("a.asm", "call here\nhere: pop eax\ntest ah, 16\njz $\nint3");
    desk.write(
        "b.asm",
        "call here\nhere: pop eax\nnop\ntest al, 16\njz $\nint3",
    );
    for (pair, own, seed) in [("a.asm b.asm", "a", 0), ("b.asm a.asm", "b", 5)] {
        let ask =
            |command: &str| desk.json(&format!("{command} {pair} --rules big.toml --seed {seed}"));
        let [tournament, score, odds] = ["tournament --exact", "score", "odds"].map(ask);
        let points = number(&standing(&tournament, own)["points"]);
        let either = &odds["either_seat"]["match"];
        assert!((0.05..0.95).contains(&points));
        assert!((number(&score["points"]) - points).abs() < 1e-9);
        assert!((number(&either["wins"][0]) + number(&either["draw"]) / 2.0 - points).abs() < 1e-9);
        assert!(
            [tournament, score, odds]
                .iter()
                .all(|answer| answer["exact"] == false)
        );
    }
}

#[cfg(unix)]
#[test]
fn printed_commands_lose_when_pasted_into_a_shell() {
    let desk = Desk::new();
    let names = ["-it's $(a) #1 현수.asm", "b\x1b[2J\n%s.asm"];
    desk.enter(names[0], "dwarf06");
    desk.enter(names[1], "hopper08");
    let output = desk
        .command("odds --rules small.toml --cpu hardware --")
        .args(names)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(!text.contains('\x1b'));
    let commands: Vec<&str> = text
        .lines()
        .filter(|line| line.contains("esilwars battle"))
        .collect();
    assert_eq!(commands.len(), 6, "{text}");
    for (index, command) in commands.into_iter().enumerate() {
        let script = format!("esilwars() {{ \"$0\" \"$@\"; }}; {command} --json");
        let played = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_esilwars")])
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        assert_eq!(
            serde_json::from_slice::<Value>(&played.stdout).unwrap()["winner"],
            1 - index / 3
        );
    }
}
