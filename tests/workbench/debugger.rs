//! What the debugger has beyond radare2.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::{Bench, holds};

const DUEL: &str = "counter.x86-32.asm sniper.x86-32.asm --at 0x100,0x200";

fn bench() -> Bench {
    let bench = Bench::new();
    bench.write(
        "counter.x86-32.asm",
        "nop\nagain: inc eax\nmov [0x40], eax\njmp again",
    );
    bench.write(
        "sniper.x86-32.asm",
        "mov ecx, 20\nidle: loop idle\nmov ebx, [0x40]\nmov byte [0x101], 0xcc\nrest: jmp rest",
    );
    bench
}

#[test]
fn why_names_the_instruction_its_writer_the_tick_and_the_line() {
    let bench = bench();
    let trace = bench.json(&format!("battle {DUEL} --trace"))["rounds"][0]["trace"].take();
    let shot = trace
        .as_array()
        .unwrap()
        .iter()
        .find(|step| step["writes"][0]["bytes"] == "cc")
        .unwrap();
    let told = bench.debug(DUEL, "continue; why");
    holds(&told, "`int3` (cc) at 0x101\n    over line 2 of counter");
    holds(
        &told,
        &format!(
            "written by sniper on tick {}, with `mov byte ptr [0x101], 0xcc`",
            shot["tick"]
        ),
    );
    holds(
        &told,
        "from line 4 of sniper (sniper.x86-32.asm:4): mov byte [0x101], 0xcc",
    );

    holds(
        &bench.debug(DUEL, "goto 9; wx cc @ again; continue; why"),
        "written in the debugger on tick 9",
    );
    bench.write("stray.asm", "jmp 0x5000");
    holds(
        &bench.debug("stray.asm", "c; why"),
        "where there is no memory\n  Before that it ran `jmp 0x5000`",
    );
}

#[test]
fn why_follows_copies_back_to_a_source_line() {
    let bench = bench();
    bench.write("sitter.asm", "jmp $");
    let told = bench.debug("sitter.asm imp.x86-32.asm --at 0x3e0,0", "continue; why");
    holds(&told, "more copies");
    holds(&told, "of imp (imp.x86-32.asm:");
}

#[test]
fn stops_work_in_both_directions() {
    let cases = [
        ("break again; 3c; ar eax", "0x00000002"),
        ("break 0x101; 3c; reverse; ar eax", "0x00000001"),
        ("break again if 4,eax,-,!; c; ar eax", "0x00000004"),
        ("break if 2,0x40,[4],>; c; ar eax", "0x00000003"),
        ("watch 0x40 4; c; c; p8 1 @ 0x40", "02"),
        (
            "goto end; watch again; reverse; goto -1; p8 1 @ again",
            "40",
        ),
        ("rwatch 0x43; c; warrior sniper; ar eip", "0x0000020d"),
        (
            "warrior 1; break idle; c; delete 1; until rest; ar ecx",
            "0x00000000",
        ),
        ("break again; c; reverse; ar eip", "0x00000100"),
    ];
    for (input, wanted) in cases {
        assert_eq!(
            bench().debug(DUEL, input).lines().last(),
            Some(wanted),
            "{input}"
        );
    }
}

#[test]
fn an_edit_is_undone_and_redone_with_its_tick() {
    let input = "2aes; ar ebx=7; wx aa@0x80; aes; aesb; ar ebx; aesb; ar ebx; p8 1@0x80; 5aes; ar ebx; p8 1@0x80; restart~none; 7aes; ar ebx";
    assert_eq!(
        bench().debug(DUEL, input),
        "0x00000007\n0x00000000\n00\n0x00000007\naa\n0x00000000\n"
    );
    let ran = bench().pipe(
        &format!("debug {DUEL}"),
        "2aes; ar ebx=7; aesb; ar ecx=1; 5aes; ar ebx",
    );
    assert_eq!(ran.out, "0x00000000\n");
    holds(&ran.err, "drops the edits on 1 later tick");
}

#[test]
fn a_bad_command_prints_its_error_changes_nothing_and_the_rest_go_on() {
    let cases = [
        ("contineu", "did you mean `continue`?"),
        ("ar exa", "did you mean `eax`?"),
        ("ae 5,eax,=,+", "stack underflow"),
        ("ae 5,eax,=,0x5000,[4]", "read outside memory at 0x5000"),
        ("ae 1,eax,=,0,GOTO", "endless loop"),
        ("!touch file", "no shell"),
        ("ae #!touch file", "needs a host"),
        ("\"ae 1", "closing"),
        ("wx 123", "hex digits"),
        ("wx 9090 @ 0x3ff", "0x400 is outside"),
        ("px 99999999999", "outside 0 to"),
        ("99999999999999999999aes", "too large"),
        ("break nowhere", "unknown register or label"),
        ("warrior 2", "0 counter, 1 sniper"),
        ("round 2", "no round 2"),
        ("why", "nobody has died"),
        ("back", "at its start"),
        ("\x1b[2J", "\\u{1b}"),
    ];
    let bench = bench();
    for (command, cause) in cases {
        let ran = bench.pipe(
            &format!("debug {DUEL}"),
            &format!("{command}\r\nar eax\nquit\nar"),
        );
        assert_eq!(
            (ran.code, ran.out.as_str()),
            (Some(1), "0x00000000\n"),
            "{command}"
        );
        holds(&ran.err, cause);
    }
}

#[test]
fn a_seed_and_its_replay_give_the_rounds_of_the_battle() {
    let (bench, seeded) = (Bench::new(), "dwarf.x86-32.asm hopper.x86-64.asm --seed 3");
    let played = bench.json(&format!("battle {seeded} --record match.replay"));
    for source in [seeded, "match.replay"] {
        for (flag, input) in [("--round 2", "continue"), ("", "round 2; continue")] {
            let answers = bench.debug(&format!("{source} {flag} --json"), input);
            let last: Value = serde_json::from_str(answers.lines().last().unwrap()).unwrap();
            assert_eq!(last["tick"], played["rounds"][1]["ticks"]);
        }
    }
    let followed = bench.debug(seeded, "break again; round 2; continue; print eip - again");
    assert!(followed.ends_with("\n0x0\n"), "{followed}");
}

#[test]
fn a_long_round_can_be_walked_back_after_its_snapshots_thin_out() {
    let show = "ar eax~; p8 4@0x40";
    let walked = bench().debug(
        "counter.x86-32.asm --at 0x100",
        &format!("goto 1001~none; ar eax=0; goto 600000~none; goto 1100~none; {show}"),
    );
    let straight = bench().debug(
        "counter.x86-32.asm --at 0x100",
        &format!("goto 1001~none; ar eax=0; goto 1100~none; {show}"),
    );
    assert_eq!(walked, straight);
    assert!(walked.starts_with("0x0000000e\n"), "{walked}");
}

fn a_move() -> impl Strategy<Value = String> {
    prop_oneof![
        (1..400u32).prop_map(|count| format!("step {count}")),
        (1..400u32).prop_map(|count| format!("back {count}")),
        (1..9u32).prop_map(|count| format!("next {count}")),
        (0..5000u32).prop_map(|tick| format!("goto {tick}")),
        (0..3u32).prop_map(|warrior| format!("warrior {warrior}")),
        (0..1000u32).prop_map(|address| format!("watch {address} 16")),
        prop::sample::select(&["continue", "reverse", "delete", "why"][..]).prop_map(String::from),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_walk_equals_playing_straight_to_its_tick(
        seed in 0..1000u32,
        edit_tick in 0..60u32,
        walk in prop::collection::vec(a_move(), 1..30),
    ) {
        let bench = bench();
        bench.write("rules.toml", "max_ticks = 5000\narena_size = 4096");
        let arguments = format!("debug dwarf.x86-32.asm hopper.x86-64.asm counter.x86-32.asm --rules rules.toml --seed {seed} --json");
        let look = "warrior 0; info; ar; p8 4096@0; p8 64@esp-32; warrior 1; ar; warrior 2; ar";
        let state = |moves: &str| {
            let ran = bench.pipe(&arguments, &format!("goto {edit_tick}; ar edx=9; wx 90@0x30\n{moves}\n{look}"));
            assert_eq!(ran.code, Some(ran.err.contains("error:").into()), "{}", ran.err);
            let answers = ran.out.lines().rev().take(look.split(';').count());
            answers.map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
        };
        let walked = state(&walk.join("\n"));
        let tick = walked[0]["tick"].as_u64().unwrap();
        // Before the edit's tick, the round is one that was never edited.
        let fresh = if tick < edit_tick.into() { "restart;" } else { "" };
        prop_assert_eq!(walked, state(&format!("{fresh} goto {tick}")));
    }
}
