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
    let pair = desk.json("tournament w/a.asm w/b.asm --exact --rules small.toml");
    let expected = number(&exact["match"]["wins"][0]) + number(&exact["match"]["draw"]) / 2.0;
    assert!((number(&pair["matches"][0]["points"][0]) - expected).abs() < 1e-9);
    assert_eq!(pair["instructions"], exact["instructions"]);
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
    let output = desk.exits("odds w/a.asm w/b.asm --rules big.toml", 0);
    assert!(String::from_utf8_lossy(&output.stderr).contains("sampling 100000"));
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
