use serde_json::json;

use crate::{DWARF, IMP, command, esilwars, file, json, refused};

#[test]
fn the_text_tells_who_won_when_and_what_killed_the_loser() {
    let folder = tempfile::tempdir().unwrap();
    let (sitter, quitter) = (
        file(folder.path(), "sitter.asm", "jmp $"),
        file(folder.path(), "quitter.asm", "nop\nint3"),
    );
    let text = esilwars(&["battle", &sitter, &quitter, "--seed", "0x10"]).out;
    for part in [
        "quitter dies on tick 8 (interrupt)",
        "`int3` (cc)",
        "line 2 of quitter",
        "sitter wins on tick 7",
        "sitter wins the match",
        "seed 16",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
    let round = json!({"addresses": [100, 700], "first": 0, "winner": 0, "ticks": 8, "instructions": 3,
        "deaths": [{"warrior": 1, "cause": "interrupt", "address": 701, "tick": 8}]});
    assert_eq!(
        json(&["battle", &sitter, &quitter, "--at", "100,0x2bc"])["rounds"],
        json!([round])
    );
}

#[test]
fn the_printed_seed_plays_the_same_match() {
    let first = json(&["battle", DWARF, IMP]);
    assert_eq!(
        json(&["battle", DWARF, IMP, "--seed", &first["seed"].to_string()]),
        first
    );
}

#[test]
fn the_trace_has_each_instruction_with_its_esil_and_changes() {
    let arguments = ["battle", DWARF, IMP, "--at", "0x100,0x200", "--trace"];
    let (text, round) = (
        esilwars(&arguments).out,
        json(&arguments)["rounds"][0].take(),
    );
    for part in [
        "mov eax, 0xcccccccc",
        "0xcccccccc,eax,=",
        "eax=0xcccccccc",
        "]=cccccccc",
        "dies: ",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
    assert_eq!(
        round["trace"].as_array().unwrap().len(),
        round["instructions"]
    );
}

#[test]
fn a_melee_of_16_plays_in_64_kib_from_a_rules_file() {
    let folder = tempfile::tempdir().unwrap();
    let rules = file(
        folder.path(),
        "melee.toml",
        "arena_size = 65536\nmax_ticks = 200_000\n",
    );
    let mut paths: Vec<_> = std::fs::read_dir("tests/reference/sparring")
        .unwrap()
        .map(|entry| entry.unwrap().path().display().to_string())
        .collect();
    paths.sort();
    let mut arguments = vec!["battle", "--rules", &rules, "--seed", "1"];
    arguments.extend(paths.iter().step_by(3).take(16).map(String::as_str));
    for round in json(&arguments)["rounds"].as_array().unwrap() {
        let (addresses, deaths) = (
            round["addresses"].as_array().unwrap(),
            round["deaths"].as_array().unwrap().len(),
        );
        assert!(
            addresses.len() == 16
                && addresses
                    .iter()
                    .any(|address| address.as_u64() > Some(32768))
        );
        assert!(
            if round["winner"].is_null() {
                round["ticks"] == 200_000 && (1..15).contains(&deaths)
            } else {
                deaths == 15
            },
            "{round}"
        );
    }
}

#[test]
fn rules_read_the_same_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let play = |rules: &[u8]| {
        json(&[
            "battle",
            DWARF,
            IMP,
            "--seed",
            "1",
            "--rules",
            &file(folder.path(), "my #1 правила.toml", rules),
        ])
    };
    let text = "# Café\narena_size = 2048\ncpu = 'hardware'\n";
    let expected = play(text.as_bytes());
    assert_ne!(expected, play(b""));
    let utf16: Vec<u8> = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let western: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let retyped = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{a0}"),
        text.trim_end().replace("hardware", "HARDWARE"),
    ];
    for variant in retyped
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16, western])
    {
        assert_eq!(play(&variant), expected, "{variant:x?}");
    }
}

#[test]
fn our_warriors_live_alone_and_each_can_win() {
    let paths = std::fs::read_dir("warriors")
        .unwrap()
        .map(|entry| entry.unwrap().path().display().to_string());
    let warriors: Vec<String> = paths.filter(|path| path.ends_with(".asm")).collect();
    let folder = tempfile::tempdir().unwrap();
    let target = file(
        folder.path(),
        "target.asm",
        "again: times 40 nop\njmp again",
    );
    assert!(warriors.len() >= 8);
    for warrior in &warriors {
        let highest = 0x3a0.min((1024 - json(&["asm", warrior])["size"].as_u64().unwrap()) & !3);
        for address in ["0", "0x104", &highest.to_string()] {
            assert_eq!(
                json(&["run", warrior, "--at", address, "--steps", "1000"])["death"],
                json!(null),
                "{warrior} at {address}"
            );
        }
        let is_for_hardware = std::fs::read_to_string(warrior)
            .unwrap()
            .contains("for `--cpu hardware`");
        let cpu = if is_for_hardware {
            "hardware"
        } else {
            "r2wars"
        };
        let wins = |seed: u8| {
            json(&[
                "battle",
                warrior,
                &target,
                "--cpu",
                cpu,
                "--seed",
                &seed.to_string(),
            ])["winner"]
                == 0
        };
        assert!((0..8).any(wins), "{warrior}");
    }
}

#[test]
fn bad_input_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, content: &str| file(folder.path(), name, content);
    refused(&["battle", DWARF, "missing.asm"], &["missing.asm"]);
    refused(
        &["battle", DWARF, &write("typo.asm", "nop\nmvo eax, 1")],
        &["typo.asm:2", "mvo eax, 1", "`mov`"],
    );
    refused(
        &["battle", DWARF, &write("other.sparc.asm", "nop")],
        &["other.sparc.asm", "for sparc"],
    );
    refused(
        &["battle", DWARF, &write("fat.asm", "times 513 nop")],
        &["fat.asm", "513", "512"],
    );
    refused(
        &["battle", DWARF, &write("empty.bin", "")],
        &["empty.bin", "0 bytes"],
    );
    refused(&["battle", DWARF, IMP, "--at", "0,4"], &["overlap"]);
    refused(
        &["battle", DWARF, IMP, "--at", "0,1020"],
        &["imp", "does not fit"],
    );
    refused(&["battle", DWARF, IMP, "--at", "0"], &["2 addresses"]);
    for (rules, parts) in [
        ("\narena_size = 99999999999", ["rules.toml:2", "1048576"]),
        ("max_ticks = 99999999999", ["rules.toml:1", "10000000"]),
        ("\n\narena = 4", ["rules.toml:3", "arena_size"]),
        ("cpu = 'z80'", ["rules.toml:1", "hardware"]),
        ("version = 3\nlasers = true", ["rules.toml:1", "newer"]),
    ] {
        refused(
            &["battle", DWARF, IMP, "--rules", &write("rules.toml", rules)],
            &parts,
        );
    }
    assert_eq!(esilwars(&["battle", DWARF]).code, Some(2));
    assert_eq!(
        esilwars(&["battle", DWARF, IMP, "--seed", "many"]).code,
        Some(2)
    );
}

#[test]
fn a_closed_pipe_is_no_error_and_loses_no_replay() {
    let folder = tempfile::tempdir().unwrap();
    let replay = folder.path().join("a.replay").display().to_string();
    for arguments in [
        &["run", DWARF, "--steps", "100000"][..],
        &["battle", DWARF, IMP, "--seed", "1", "--record", &replay],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(arguments)
            .arg("--trace")
            .stdout(writer)
            .output()
            .unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
    assert_eq!(json(&["replay", &replay, "--verify"])["seed"], 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let output = command(["battle", DWARF, IMP])
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output"));
}
