//! Input past the limits gets a quick refusal. The assembler's and the probes' own cases are with them.

use std::fs;

use crate::capped::capped;
use crate::file;

#[test]
fn each_is_refused_within_the_cap() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let write = |name: &str, content: &str| drop(file(folder, name, content));
    write("a.asm", "jmp $");
    write("escape.asm", "\x1b[2Jmov eax, \x1b]0;title\x07");
    write("include.asm", ".include \"../secret\"");
    write("fill.asm", ".fill 999999999,8,1");
    for huge in [
        "huge.asm",
        "huge.bin",
        "huge.toml",
        "huge.replay",
        "huge.gbil",
    ] {
        fs::File::create(folder.join(huge))
            .unwrap()
            .set_len(1 << 30)
            .unwrap();
    }
    write("arena.toml", "arena_size = 1_000_000_000_000");
    write("ticks.toml", "max_ticks = 1_000_000_000_000");
    write("deep.toml", &format!("wins = {}", "[".repeat(100_000)));
    write(
        "deep.gbil",
        &format!("@init {{ print({}1); }}", "(".repeat(100_000)),
    );
    write(
        "deep.replay",
        &format!(
            r#"{{"format":"esilwars-replay","version":1,"rules":{}"#,
            "[".repeat(100_000)
        ),
    );
    let replay = include_str!("../fixtures/match-v1.replay");
    write(
        "arena.replay",
        &replay.replace(r#""arena_size":1024"#, r#""arena_size":1099511627776"#),
    );
    write(
        "wide.replay",
        &replay.replacen(
            r#""addresses":["#,
            &format!(r#""addresses":[{}"#, "0,".repeat(1_000_000)),
            1,
        ),
    );
    fs::create_dir(folder.join("crowd")).unwrap();
    (0..2001).for_each(|number| write(&format!("crowd/{number}.asm"), "nop"));

    let crowd = format!("battle {}", "a.asm ".repeat(257));
    let blocks = format!("esil {}", "1,?{,".repeat(20_000));
    for (line, cause) in [
        ("asm escape.asm", "escape.asm:1"),
        ("asm include.asm", "include.asm:1"),
        ("asm fill.asm", "limit"),
        ("asm huge.asm", "limit"),
        ("asm huge.bin", "limit"),
        ("battle a.asm a.asm --rules huge.toml", "limit"),
        ("battle a.asm a.asm --rules arena.toml", "1048576"),
        ("odds a.asm a.asm --rules ticks.toml", "10000000"),
        ("battle a.asm a.asm --rules deep.toml", "deep.toml:1"),
        ("battle a.asm a.asm --probe huge.gbil", "limit"),
        ("battle a.asm a.asm --probe deep.gbil", "deep.gbil:1"),
        (&crowd, "256"),
        ("odds a.asm a.asm --samples 1000000000000", "100000000"),
        ("run a.asm --steps 1000000000000", "limit"),
        ("replay huge.replay", "limit"),
        ("replay deep.replay", "damaged"),
        ("replay arena.replay", "arena_size"),
        ("replay wide.replay", "addresses"),
        ("tournament huge.toml", "limit"),
        ("tournament deep.toml", "deep.toml:1"),
        ("tournament crowd", "2000"),
        ("esil 0,GOTO", "endless"),
        ("esil 1,LOOP", "overflow"),
        (&blocks, "unbalanced"),
    ] {
        let output = capped()
            .args(line.split_whitespace())
            .current_dir(folder)
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{line:.60}: {message}");
        assert!(
            message.contains(cause) && message.len() < 1000 && !message.contains(['\x1b', '\x07']),
            "{line:.60}: {message}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_long_trace_streams_as_json() {
    let folder = tempfile::tempdir().unwrap();
    let idler = file(folder.path(), "idler.asm", "jmp $");
    let rules = file(
        folder.path(),
        "r.toml",
        "max_ticks = 40000\ncosts.default = 0",
    );
    let battle = ["battle", &idler, &idler, "--at", "0,512", "--rules", &rules];
    for (arguments, pointer) in [
        (&battle[..], "/rounds/0"),
        (&["run", &idler, "--steps", "40000"], ""),
    ] {
        // Held in memory, these steps would take over 80 MB.
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            r#"ulimit -d 40000; exec "$0" "$@" --trace --json"#,
            env!("CARGO_BIN_EXE_esilwars"),
        ]);
        let output = shell.args(arguments).output().unwrap();
        let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let round = answer.pointer(pointer).unwrap();
        assert_eq!(round["trace"].as_array().unwrap().len(), 40_000);
        assert!(round["instructions"] == 40_000 && answer["rules"]["cpu"] == "r2wars");
    }
}
