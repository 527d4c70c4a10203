//! `--probe`

use crate::{Bench, holds, project_file};

const DUEL: &str = "dwarf.x86-32.asm hopper.x86-64.asm";
const COUNTER: &str =
    r#"uint n; @init { print("init"); } if True @instruction { n = n + 1; } @term { print(n); }"#;

#[test]
fn a_probe_that_only_reads_changes_no_result() {
    let bench = Bench::new();
    let commands = [
        format!("battle {DUEL} --seed 3 --record match.replay"),
        "replay match.replay --verify".into(),
        format!("odds {DUEL} --samples 20"),
    ];
    for name in [
        "call-trace",
        "hot-blocks",
        "instruction-mix",
        "self-inflicted",
        "write-heat-map",
    ] {
        bench.write(
            "p.gbil",
            &project_file(&format!("tournaments/probes/{name}.gbil")),
        );
        for command in &commands {
            let plain = bench.json(command);
            assert_eq!(
                bench.json(&format!("{command} --probe p.gbil")),
                plain,
                "{name}"
            );
        }
    }
}

#[test]
fn a_probe_sees_every_instruction_and_prints_beside_json() {
    let bench = Bench::new();
    bench.write("p.gbil", COUNTER);
    let odds = format!("odds {DUEL} --samples 30 --probe p.gbil");
    let printed = bench.run(&format!("{odds} --json")).err;
    assert_eq!(
        printed,
        format!("init\n{}\n", bench.json(&odds)["instructions"])
    );

    let battle = format!("battle {DUEL} --at 0,512 --probe p.gbil");
    let (text, count) = (
        bench.run(&battle).out,
        &bench.json(&battle)["rounds"][0]["instructions"],
    );
    assert!(
        text.starts_with("init\nRules: the r2wars CPU\nRound 1"),
        "{text}"
    );
    assert!(
        text.ends_with(&format!("{count} instructions\n{count}\n")),
        "{text}"
    );
    assert_eq!(
        bench.run(&format!("odds {DUEL} --probe p.gbil")).code,
        Some(2)
    );
}

#[test]
fn a_modified_round_is_marked_and_cannot_be_recorded() {
    let bench = Bench::new();
    bench.write(
        "p.gbil",
        "if $round == 2 && $warrior == 0 { *($eip) = 0xcc; } @instruction",
    );
    let battle = format!("battle {DUEL} --seed 3 --probe p.gbil");
    let rounds = &bench.json(&battle)["rounds"];
    assert!(rounds[0]["modified"].is_null());
    assert_eq!(rounds[1]["modified"], true);
    assert_eq!(rounds[1]["deaths"][0]["cause"], "interrupt");
    assert_eq!(bench.run(&battle).out.matches("modified").count(), 1);

    let refused = bench.run(&format!("{battle} --record match.replay"));
    assert_eq!(refused.code, Some(1));
    holds(&refused.err, "round 2 was modified");
    assert!(!bench.0.path().join("match.replay").exists());

    let odds = format!("odds {DUEL} --samples 5 --probe p.gbil");
    assert_eq!(bench.json(&odds)["modified_rounds"], 1);
    holds(&bench.run(&odds).out, "modified 1 round");

    bench.json(&format!("battle {DUEL} --seed 3 --record match.replay"));
    let verified = bench.run("replay match.replay --verify --probe p.gbil");
    assert_eq!(verified.code, Some(1));
    holds(&verified.err, "modified");
}

#[test]
fn runaway_probes_end_at_their_line() {
    let long = |text: &str| {
        format!("string s; s = \"{text}\"; while (s.len() < 30000000) {{ s = s + s; }}")
    };
    let wide = "list<float> a; list<list<float>> b; while (a.len() < 1000) { a.append(0.1 * 3.0); b.append(a); }";
    let cases = [
        ("if True {\nwhile (True) { } } @instruction".into(), "steps"),
        (
            "@utility f {\nf(); } if True { f(); } @instruction".into(),
            "recursion",
        ),
        (
            "@init { string s; s = \"x\"; while (True) {\ns = s + s; } }".into(),
            "bytes",
        ),
        (
            "@init { list<uint> l; while (True) {\nl.append(1); } }".into(),
            "limit",
        ),
        (
            "@init { map<uint, uint> m;\nwhile (True) { m[m.len()] = 1; } }".into(),
            "limit",
        ),
        ("@term {\nwhile (True) { print(1); } }".into(), "steps"),
        (format!("@init {{ {}\nprint(s); }}", long("\\r")), "steps"),
        (
            format!(
                "@init {{ list<string> l; {} l.append(s); l.append(s);\nprint(l); }}",
                long("é\\r")
            ),
            "steps",
        ),
        (
            format!("@init {{ {wide}\nwhile (True) {{ print(b); }} }}"),
            "steps",
        ),
    ];
    let bench = Bench::new();
    for (source, cause) in cases {
        bench.write("p.gbil", &source);
        let ran = bench.launch(
            crate::capped::capped(),
            &format!("battle {DUEL} --at 0,512 --probe p.gbil"),
            "",
        );
        assert_eq!(ran.code, Some(1), "{source}");
        for part in ["p.gbil:2:", cause, "--probe-limit"] {
            holds(&ran.err, part);
        }
    }
}

#[test]
fn a_flag_raises_the_limits() {
    let bench = Bench::new();
    bench.write(
        "p.gbil",
        "@utility f(uint n) { if (n > 0) { f(n - 1); } } @init { f(15000); }",
    );
    let battle = format!("battle {DUEL} --at 0,512 --probe p.gbil");
    assert_eq!(bench.run(&battle).code, Some(1));
    assert_eq!(
        bench.run(&format!("{battle} --probe-limit 2")).code,
        Some(0)
    );
}

/// On each architecture, a call to `outer` that calls `inner`, with the addresses of `outer` and
/// `inner`, and those that `inner` and `outer` return to.
#[rustfmt::skip]
pub const CALLERS: [(&str, &str, [u64; 4]); 7] = [
    ("x86-32", "call outer\njmp $\nouter: call inner\nret\ninner: nop\nret\n", [7, 13, 12, 5]),
    ("arm-32", "bl outer\nb .\nouter: push {lr}\nbl inner\npop {pc}\ninner: bx lr\n", [8, 20, 16, 4]),
    ("arm-64", "bl outer\nb .\nouter: mov x1, x30\nbl inner\nret x1\ninner: ret\n", [8, 20, 16, 4]),
    ("mips-32", "bal outer\nnop\nb .\nnop\nouter: move s0, ra\nbal inner\nnop\nmove ra, s0\njr ra\nnop\ninner: jr ra\nnop\n", [16, 40, 28, 8]),
    ("riscv-32", "jal outer\nj .\nouter: mv s1, ra\njal inner\nmv ra, s1\nret\ninner: ret\n", [8, 24, 16, 4]),
    ("8051", "mov sp, #0x40\nlcall outer\nsjmp .\nouter: lcall inner\nret\ninner: ret\n", [8, 12, 11, 6]),
    ("gb", "ld sp, 0x80\ncall outer\njr .\nouter: call inner\nret\ninner: ret\n", [8, 12, 11, 6]),
];

#[test]
fn calls_and_returns_are_followed_on_every_architecture() {
    let bench = Bench::new();
    let probe = r#"if $warrior == 0 && ($kind == "call" || $kind == "return") { print($destination); } @instruction
        if $warrior == 0 { print("in " + string($address)); } @function { print("out " + string($address)); }"#;
    bench.write("calls.gbil", probe);
    bench.write("idler.asm", "jmp $\n");
    for (arch, source, [outer, inner, to_outer, to_start]) in CALLERS {
        bench.write(&format!("w.{arch}.asm"), source);
        let ran = bench.run(&format!(
            "battle w.{arch}.asm idler.asm --at 0,0x200 --cpu hardware --probe calls.gbil --json"
        ));
        let wanted = format!(
            "{outer}\nin {outer}\n{inner}\nin {inner}\n{to_outer}\nout {inner}\n{to_start}\nout {outer}\n"
        );
        assert_eq!(ran.err, wanted, "{arch}");
    }
}
