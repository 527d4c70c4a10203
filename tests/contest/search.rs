//! `tune` and `evolve`.

use std::process::Stdio;

use esilwars_battle::Arch;

use crate::*;

const TINY_RULES: &str = "alignment = 32\nmax_ticks = 300\n";
const BOMBER: &str = "; Caf\u{e9} 44\r\nSTEP equ 44 ; tune 4..92 by 8\r\nmov eax, 0xcccccccc\r\nmov edi, 0x10 ; tune 0..16 by 16\r\n\
    a: mov [edi], eax\r\nadd edi, STEP\r\nand edi, 0x3ff\r\njmp a\r\n";
const TUNE: &str = "tune bomber.asm --against w --rules small.toml --out tuned.asm";
const EVOLVE: &str = "evolve bomber.asm --against w --rules small.toml";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("small.toml", TINY_RULES);
    desk.write("bomber.asm", BOMBER);
    desk
}

fn points(desk: &Desk, file: &str, field: &str) -> f64 {
    number(&desk.json(&format!("score {file} {field} --rules small.toml"))["points"])
}

fn with_values(step: impl std::fmt::Display, start: u64) -> String {
    let text = BOMBER.replace("equ 44", &format!("equ {step}"));
    text.replace("0x10", &format!("{start:#x}"))
}

/// Kills the command once `file` has changed, which it does when a search saves its state.
fn kill_after_saving(desk: &Desk, line: &str, file: &str, is_saved: impl Fn(&str) -> bool) {
    let mut child = desk.command(line).stdout(Stdio::null()).spawn().unwrap();
    while !fs::read_to_string(desk.path(file)).is_ok_and(|text| is_saved(&text)) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn tuning_finds_the_true_best_and_changes_only_the_numbers() {
    let desk = desk();
    let tuned = desk.json(&format!("{TUNE} --candidates 24"));
    let choices = (4..=92).step_by(8).flat_map(|step| [(step, 0), (step, 16)]);
    let scored = choices.map(|(step, start)| {
        desk.write("one.asm", with_values(step, start));
        (points(&desk, "one.asm", "w"), step, start)
    });
    let (best, step, start) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert_eq!(desk.read("tuned.asm"), with_values(step, start));
    assert!((number(&tuned["after"]["training"]["points"]) - best).abs() < 1e-9);
    assert!(best > number(&tuned["before"]["training"]["points"]));
    assert_eq!(
        (&tuned["complete"], &tuned["space"]),
        (&true.into(), &24.into())
    );
    assert_eq!(tuned["numbers"][0]["after"], step);
    assert_eq!(list(&tuned["numbers"][1]["curve"]).len(), 2);
    assert!(!desk.path("tuned.asm.progress").exists());
}

#[test]
fn tuning_keeps_the_encoding_and_does_not_depend_on_threads() {
    let desk = desk();
    let utf16 = |text: &str| {
        Vec::from_iter(
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        )
    };
    desk.write("bomber.asm", utf16(BOMBER));
    let [one, three] = [1, 3].map(|threads| {
        desk.json(&format!(
            "{TUNE} --candidates 12 --hold-out 25 --threads {threads}"
        ))
    });
    assert_eq!(one, three);
    assert!(one["complete"] == false && one["after"]["held_out"]["points"].is_number());
    let text = with_values(
        &one["numbers"][0]["after"],
        one["numbers"][1]["after"].as_u64().unwrap(),
    );
    assert!(text != BOMBER && fs::read(desk.path("tuned.asm")).unwrap() == utf16(&text));
}

#[test]
fn tuning_names_a_bad_mark() {
    let desk = desk();
    for (source, cause) in [
        ("nop", "bomber.asm: no number is marked"),
        (
            "nop\npush 1 ; tune 5 to 9",
            "bomber.asm:2:15: this is no range",
        ),
        ("mov al, 1 ; tune 300..303", "none of the values"),
    ] {
        desk.write("bomber.asm", source);
        desk.refuses(TUNE, cause);
    }
}

#[test]
fn evolving_gains_and_gives_one_result_at_any_threads_and_across_a_kill() {
    let desk = desk();
    let evolved = desk.json(&format!("{EVOLVE} --out a --candidates 1200 --threads 3"));
    let gain =
        number(&evolved["best"]["training"]["won"]) - number(&evolved["start"]["training"]["won"]);
    assert!(
        gain > 0.05 && list(&evolved["strategies"]).len() > 1,
        "{evolved}"
    );
    assert_eq!(
        desk.json("asm a/best.x86-32.asm")["bytes"],
        evolved["bytes"]
    );
    let held_out = format!(
        "w/{}.asm",
        evolved["opponents"]["held_out"][0].as_str().unwrap()
    );
    assert_eq!(
        points(&desk, "a/best.x86-32.asm", &held_out),
        number(&evolved["best"]["held_out"]["points"])
    );
    assert_eq!(
        list(&desk.read_json("a/evolution.json")["state"]["champions"]).len(),
        1
    );

    let has_begun = |text: &str| !text.contains("\"state\":{\"candidates\":0,");
    kill_after_saving(
        &desk,
        &format!("{EVOLVE} --out b --candidates 1152 --threads 1"),
        "b/evolution.json",
        has_begun,
    );
    assert!(
        desk.notes(&format!("{EVOLVE} --out b --candidates 1200 --threads 1"))
            .contains("resuming after")
    );
    for file in ["best.x86-32.asm", "progress.svg"] {
        assert_eq!(
            desk.read(&format!("a/{file}")),
            desk.read(&format!("b/{file}"))
        );
    }
    desk.refuses(
        &format!("{EVOLVE} --out b --seed 1"),
        "other warriors, opponents, rules or seed",
    );
    desk.write("own.x86-32.asm", "jmp $");
    desk.refuses(
        "evolve own.x86-32.asm --against w --out c --arch arm-32",
        "own.x86-32.asm: it is x86-32",
    );
}

const LEAGUE: &str = "evolve --arch x86-32 --rules small.toml";

#[test]
fn a_league_needs_no_opponent_and_gives_one_result_at_any_threads_and_in_steps() {
    let desk = desk();
    let evolved = desk.json(&format!("{LEAGUE} --out a --candidates 2816 --threads 3"));
    // It is paused while it breeds its own warriors, between two periods, and while it breeds counters.
    for candidates in [512, 1024, 1792, 2816] {
        desk.text(&format!(
            "{LEAGUE} --out b --candidates {candidates} --threads 1"
        ));
    }
    let counter = &evolved["counter"];
    let file = format!("counter.{}.asm", counter["arch"].as_str().unwrap());
    for file in ["best.x86-32.asm", "progress.svg", &file] {
        assert_eq!(
            desk.read(&format!("a/{file}")),
            desk.read(&format!("b/{file}"))
        );
    }
    let state = &desk.read_json("a/evolution.json")["state"];
    let league = list(&state["league"]);
    assert!(
        league.iter().any(|member| member["arch"] != "x86-32"),
        "{state}"
    );
    assert_eq!(list(&evolved["opponents"]["training"]).len(), league.len());
    assert!(
        !list(&state["exploited"]).is_empty()
            && desk.read("a/progress.svg").contains("best counter")
    );
    let score = desk.json(&format!(
        "score a/{file} a/best.x86-32.asm --rules small.toml"
    ));
    assert_eq!(score["won"], counter["won"]);
    assert!(desk.read("a/best.x86-32.asm").contains(&file));
    desk.write("idle.asm", "jmp $");
    assert!(points(&desk, "a/best.x86-32.asm", "w") > points(&desk, "idle.asm", "w"));
}

#[test]
fn the_champion_s_header_gives_it_again() {
    let (desk, file) = (Desk::new(), "champion.arm-32.asm");
    let source = fs::read_to_string(repository("warriors").join(file)).unwrap();
    let commands = source.lines().filter_map(|line| line.strip_prefix(";   "));
    let script = format!(
        "esilwars() {{ \"$0\" \"$@\"; }}; {}",
        Vec::from_iter(commands).join("; ")
    );
    desk.write(file, &source);
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script, env!("CARGO_BIN_EXE_esilwars")]);
    assert!(
        shell
            .current_dir(desk.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    let [bred, shipped] =
        ["bred/best.arm-32.asm", file].map(|file| desk.json(&format!("asm {file}")));
    assert_eq!(bred["bytes"], shipped["bytes"]);
}

#[test]
fn a_league_of_version_2_is_resumed() {
    let desk = desk();
    let fixture = fs::read_to_string(repository("tests/fixtures/evolution-v2.json")).unwrap();
    desk.write("a/evolution.json", &fixture);
    let line = format!("{LEAGUE} --out a --candidates 1800");
    assert!(desk.notes(&line).contains("resuming after 1792"));
    desk.write(
        "a/evolution.json",
        fixture.replace("\"countering\":[", "\"countering\":[99,"),
    );
    desk.refuses(&line, "damaged");
}

#[test]
fn a_killed_tuning_goes_on() {
    let desk = desk();
    let line = format!("{TUNE} --candidates 24");
    let whole = desk.text(&line);
    kill_after_saving(&desk, &line, "tuned.asm.progress", |_| true);
    let resumed = desk.exits(&line, 0);
    assert_eq!(
        (&resumed.stdout[..], &resumed.stderr[..]),
        (whole.as_bytes(), &b"resuming\n"[..])
    );
}

#[test]
fn every_architecture_evolves_from_nothing() {
    let desk = desk();
    desk.write("small.toml", "alignment = 64\nmax_ticks = 100");
    for arch in Arch::ALL {
        let line = format!(
            "evolve --arch {arch} --against w/d.asm --rules small.toml --out {arch} --candidates 256"
        );
        let (evolved, file) = (desk.json(&line), format!("{arch}/best.{arch}.asm"));
        assert_eq!(desk.json(&format!("asm {file}"))["bytes"], evolved["bytes"]);
        assert!(
            number(&evolved["best"]["training"]["lost"]) < 0.5,
            "{}",
            desk.read(&file)
        );
    }
}

#[test]
fn an_arena_beyond_the_cpu_s_reach_is_refused() {
    let desk = desk();
    desk.write("big.toml", "arena_size = 1048576");
    let line = "evolve --arch gb --against w --rules big.toml --out o";
    desk.refuses(line, "reach only 65536 bytes");
}

#[test]
fn searches_of_version_1_are_resumed() {
    let desk = desk();
    let fixture =
        |name: &str| fs::read_to_string(repository(&format!("tests/fixtures/{name}"))).unwrap();
    desk.write("a/evolution.json", fixture("evolution-v1.json"));
    assert!(
        desk.notes(&format!("{EVOLVE} --out a --candidates 300"))
            .contains("resuming after 256")
    );
    desk.write("tuned.asm.progress", fixture("tuning-v1.json"));
    assert!(
        desk.notes(&format!("{TUNE} --candidates 4"))
            .contains("resuming")
    );
    for (old, new, cause) in [
        ("\"version\":1", "\"version\":3", "a newer esilwars"),
        ("\"members\":[", "\"members\":[\"\",", "damaged"),
    ] {
        desk.write(
            "a/evolution.json",
            fixture("evolution-v1.json").replace(old, new),
        );
        desk.refuses(&format!("{EVOLVE} --out a"), cause);
    }
}
