//! `esilwars asm` on sources in other assemblers' dialects, and its messages.

use serde_json::Value;

use crate::{IMP, esilwars, file, json};

/// Each case has the bytes that the author's own assembler gave, or `refusal`, or `warning`.
#[test]
fn sources_give_what_their_own_assemblers_give() {
    let folder = tempfile::tempdir().unwrap();
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../fixtures/dialects.json")).unwrap();
    assert_eq!(cases.len(), 46);
    for case in &cases {
        let [arch, source, wanted] =
            ["arch", "source", "expect"].map(|key| case[key].as_str().unwrap());
        let ran = esilwars(&[
            "asm",
            "--hex",
            &file(folder.path(), &format!("w.{arch}.asm"), source),
        ]);
        let holds = match wanted {
            "refusal" => ran.code == Some(1) && ran.err.contains(&format!("w.{arch}.asm:")),
            "warning" => ran.code == Some(0) && ran.err.contains("warning"),
            bytes => ran.out.trim() == bytes,
        };
        assert!(holds, "{case}: {}{}", ran.out, ran.err);
    }
}

fn places(answer: &Value) -> Vec<(u64, u64, bool)> {
    let place = |each: &Value| {
        (
            each["line"].as_u64().unwrap(),
            each["column"].as_u64().unwrap(),
            each["warning"].as_bool().unwrap(),
        )
    };
    answer["messages"]
        .as_array()
        .unwrap()
        .iter()
        .map(place)
        .collect()
}

#[test]
fn json_has_the_messages_whether_or_not_the_source_assembles() {
    let folder = tempfile::tempdir().unwrap();
    let bad = file(folder.path(), "bad.asm", "jmp nowhere\npush 010\n  bogus\n");
    let ran = esilwars(&["asm", "--json", &bad]);
    assert_eq!(ran.code, Some(1));
    assert_eq!(
        places(&serde_json::from_str(&ran.out).unwrap()),
        [(1, 5, false), (2, 6, true), (3, 3, false)]
    );
    assert!(
        ran.err.contains("`nowhere`") && ran.err.contains("`bogus`"),
        "{}",
        ran.err
    );
    let good = file(folder.path(), "good.asm", "a: push 010\njmp a\n\n");
    assert_eq!(places(&json(&["asm", &good])), [(1, 9, true)]);
    let missing = esilwars(&["asm", "--json", "missing.asm"]);
    assert_eq!(
        places(&serde_json::from_str(&missing.out).unwrap()),
        [(0, 0, false)]
    );
}

#[test]
fn the_rules_give_the_costs_the_size_and_the_cpu() {
    let folder = tempfile::tempdir().unwrap();
    let rules = file(
        folder.path(),
        "rules.toml",
        "cpu = \"hardware\"\nmax_warrior_size = 2\n[costs]\nnop = 9\n",
    );
    let answer = json(&[
        "asm",
        &file(folder.path(), "w.asm", "nop\nud2\n"),
        "--rules",
        &rules,
    ]);
    assert_eq!(answer["lines"][0]["cost"], 9);
    assert_eq!(places(&answer), [(0, 0, true)]);
    assert_eq!(
        answer["messages"][0]["cause"],
        "the warrior is 3 bytes, and the rules allow 2"
    );
}

#[test]
fn a_battle_tells_of_an_entry_that_is_not_first() {
    let folder = tempfile::tempdir().unwrap();
    let warrior = file(
        folder.path(),
        "w.riscv-32.asm",
        ".globl main\nhelper: ret\nmain: j main\n",
    );
    let ran = esilwars(&["battle", &warrior, IMP, "--seed", "1"]);
    assert!(
        ran.code == Some(0) && ran.err.contains("`j main`"),
        "{}",
        ran.err
    );
}

#[test]
fn departures_that_change_the_run_are_named_and_others_are_not() {
    let folder = tempfile::tempdir().unwrap();
    for (arch, source, wanted) in [
        (
            "arm-64",
            "mov x2, #-1|mov w2, #7|a: b a",
            &[(2, "rest-kept")][..],
        ),
        ("arm-64", "mov w2, #7|cmp w2, #1|a: b.ne a", &[]),
        (
            "arm-64",
            "mov x1, #1|lsl x1, x1, #63|cmp x0, x1|nop|a: b.vs a|c: b c",
            &[(3, "compare-overflow")],
        ),
        (
            "mips-32",
            ".set noreorder|li $t2, 4|beql $t2, $0, a|li $t3, 8|a: b a|nop",
            &[(3, "slot-in-same-turn")],
        ),
        (
            "mips-32",
            ".set noreorder|beql $0, $0, a|li $t3, 8|a: b a|addiu $t3, 1",
            &[],
        ),
        (
            "mips-32",
            ".set noreorder|li $t0, 1|lw $t1, ($t0)|a: b a|nop",
            &[(3, "any-alignment")],
        ),
        (
            "mips-64",
            ".set noreorder|li $t0, 0x7fffffff|addiu $t0, 1|a: b a|nop",
            &[(3, "no-sign-extension")],
        ),
        (
            "riscv-32",
            "la a0, a + 1|jalr a0|a: j a",
            &[(2, "odd-target")],
        ),
        (
            "8051",
            "mov a, #1|setb c|addc a, #0xff|a1: jc a1|a2: sjmp a2",
            &[(3, "carry-joins-source")],
        ),
        (
            "mips-64",
            ".set noreorder|li $t0, 0x7fffffff|a: b a|addiu $t0, 1",
            &[(4, "no-sign-extension")],
        ),
        ("8051", "a1: inc a|sjmp a1", &[]),
        (
            "x86-32",
            "a: add eax, 3|cmp eax, 99|jb a|xor eax, eax|jmp a",
            &[],
        ),
    ] {
        let path = file(
            folder.path(),
            &format!("w.{arch}.asm"),
            source.replace('|', "\n") + "\n\n",
        );
        let answer = json(&["asm", &path]);
        let named = answer["messages"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|each| {
                let (_, name) = each["cause"].as_str()?.split_once("its departure is ")?;
                Some((each["line"].as_u64()?, name.trim_matches('`')))
            });
        assert_eq!(Vec::from_iter(named), wanted, "{source}");
        assert!(
            !esilwars(&["asm", &path, "--cpu", "hardware"])
                .err
                .contains("departure")
        );
    }
}

#[cfg(unix)]
#[test]
fn rasm2_is_found_on_the_path_and_runs_under_limits_or_is_said_to_be_missing() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let source = file(folder.path(), "untagged.asm", "nop\n");
    let assemble = || {
        let mut command = crate::command(["asm", "--hex", "--assembler", "rasm2", &source]);
        let output = command.env("PATH", folder.path()).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert!(assemble().contains("rasm2 is not installed"));

    let script = "#!/bin/sh\n[ $(ulimit -d) = 409600 ] && [ $2 = x86 ] && echo 90\n";
    let mock = file(folder.path(), "rasm2", script);
    std::fs::set_permissions(mock, std::fs::Permissions::from_mode(0o700)).unwrap();
    assert_eq!(assemble(), "90\n");
}
