//! Runaway probes end in an error at their line.

use super::{Outcome, fails, init, lines, run, run_in};
use crate::Limits;

const SMALL: Limits = Limits {
    steps: 1_000_000,
    recursion: 100,
    memory: 1 << 18,
    file_output: 1000,
};

fn run_with(limits: Limits, source: &str) -> Outcome {
    run_in(tempfile::tempdir().unwrap().path(), limits, source)
}

#[test]
fn each_limit_stops_a_probe_and_can_be_raised() {
    let cases = [
        (
            "@init { uint i;\n^while (i < 200000) { i = i + 1; } }",
            "1000000 steps",
        ),
        (
            "@utility f(uint n) { if (n > 0) {\n^f(n - 1); } } @init { f(200); }",
            "100 calls",
        ),
        (
            "@init { string s; s = \"x\"; while (s.len() < 300000) {\ns = s ^+ s; } }",
            "262144 bytes",
        ),
        (
            "@init { list<uint> l; while (l.len() < 20000) {\nl.^append(1); } }",
            "262144 bytes",
        ),
        (
            "@init { map<uint, uint> m; while (m.len() < 9000) {\n^m[m.len()] = 1; } }",
            "262144 bytes",
        ),
        (
            "@init { file f; uint i; for (; i < 200; i = i + 1) {\nf.^write(\"0123456789\", \"a\"); } }",
            "bytes to files",
        ),
    ];
    for (marked, cause) in cases {
        fails(marked, cause, |source| run_with(SMALL, source));
        assert_eq!(
            lines(run_with(SMALL.times(10), &marked.replace('^', ""))),
            ""
        );
    }
}

#[test]
fn freed_values_give_their_memory_back() {
    let source = init(
        "uint i; for (; i < 20000; i = i + 1) { list<string> l; l.append(\"a\" + \"b\"); } print(i);",
    );
    assert_eq!(lines(run_with(SMALL, &source)), "20000");
}

#[test]
fn a_value_that_shares_its_parts_is_paid_for_when_walked() {
    let build = "list<uint> a; list<list<uint>> b; list<list<list<uint>>> c; list<list<list<list<uint>>>> d;
        while (a.len() < 1000) { a.append(0); } while (b.len() < 1000) { b.append(a); }
        while (c.len() < 1000) { c.append(b); } while (d.len() < 1000) { d.append(c); }";
    for walk in [
        "^print(d);",
        "d ^== d;",
        "c ^in d;",
        "d.^remove(c);",
        "^string(d);",
    ] {
        fails(&init(&format!("{build}\n{walk}")), "steps", |source| {
            run_with(SMALL, source)
        });
    }
}

#[test]
fn recursion_does_not_use_the_native_stack() {
    let source = "uint @utility f(uint n) { if (n == 0) { return 0; } return 1 + f(n - 1); } @init { print(f(500000)); }";
    assert_eq!(
        lines(run_with(Limits::default().times(100), source)),
        "500000"
    );
}

#[test]
fn nesting_is_bounded_but_length_is_not() {
    let shapes = [
        ("(", "1", ")"),
        ("!", "True", ""),
        ("", "x", "[0]"),
        ("f(", "1", ")"),
        ("if (True) {", "", "}"),
        ("list<", "uint", ">"),
    ];
    for (open, middle, close) in shapes {
        let source = init(&format!(
            "{}{middle}{};",
            open.repeat(50_000),
            close.repeat(50_000)
        ));
        assert!(
            run(&source).unwrap_err().cause.contains("nested more than"),
            "{open}"
        );
    }
    assert_eq!(
        lines(run(&init(&format!(
            "print({}1{});",
            "-(".repeat(45),
            ")".repeat(45)
        )))),
        "-1"
    );
    assert_eq!(
        lines(run(&init(&format!("print(0{});", " + 1".repeat(50_000))))),
        "50000"
    );
    assert_eq!(
        lines(run(&init(&format!(
            "{} {{ print(1); }}",
            "if (False) { } else ".repeat(20_000)
        )))),
        "1"
    );
}
