//! The debugger at a terminal, which util-linux's `script` provides.

use std::fs;
use std::process::Command;

use crate::{Bench, holds};

/// What the screen shows when all of `keys` is typed at once.
fn typed(bench: &Bench, kind: &str, arguments: &str, keys: &str) -> String {
    let mut command = Command::new("timeout");
    let debugger = format!("'{}' debug {arguments}", env!("CARGO_BIN_EXE_esilwars"));
    command
        .args(["60", "script", "-qec", &debugger, "/dev/null"])
        .env("TERM", kind);
    let ran = bench.launch(command, "", keys);
    assert_eq!(ran.code, Some(0), "{}", ran.out);
    ran.out.replace('\r', "")
}

#[test]
fn lines_typed_ahead_all_run_and_the_prompt_stays_out_of_a_file() {
    let bench = Bench::new();
    bench.write("w.asm", "jmp $\n");
    for kind in ["xterm", "dumb"] {
        let screen = typed(
            &bench,
            kind,
            "w.asm > log",
            "goto 300000~none\nprint 1\nprint 2\nprint 3\nquit\n",
        );
        holds(&screen, "[0x00000000]> ");
        assert_eq!(
            fs::read_to_string(bench.0.path().join("log")).unwrap(),
            "0x1\n0x2\n0x3\n"
        );
    }
}

#[test]
fn aev_shows_one_word_for_each_key() {
    let keys = "aev 2,3,+,eax,=\n\n\nb\nprint 0x70 + 7\naev 8,9,*\nc\nquit\n";
    let screen = typed(&Bench::new(), "xterm", "imp.x86-32.asm", keys);
    holds(&screen, "2,3,+,eax,=\n    ^\n  2  +     [0x5]\n");
    assert_eq!(
        screen.matches("  1  3     [0x2, 0x3]").count(),
        2,
        "{screen}"
    );
    assert!(!screen.contains("eax=0x5"), "{screen}");
    holds(&screen, "0x77\n");
    holds(&screen, "  2  *     [0x48]\n");
}
