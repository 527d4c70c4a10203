//! Sources made to exhaust the assembler. Each runs in a process of its own, which the kernel ends
//! if it passes the caps on memory and processor time.

use std::env;
use std::process::Command;

use rlimit::Resource;

const CASE_VARIABLE: &str = "ESILWARS_HOSTILE_CASE";
const MAX_MEMORY: u64 = 500_000_000;
/// Far above what a case takes on a slow machine: it ends work that runs away, and times nothing.
const MAX_SECONDS: u64 = 60;

fn numbered(count: usize, line: fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// Makes a source, and gives words of its refusal, or `bytes` if it assembles.
type Case = (fn() -> String, &'static str);

#[rustfmt::skip]
const CASES: &[Case] = &[
    (|| ".equ a, b\n.equ b, a\npush a".into(), "cycle"),
    (|| ".equ a, a+1\nnop".into(), "cycle"),
    (|| "push 1/0".into(), "division by zero"),
    (|| "a: push 1%(b-a-2)\nb:\n.equ unused, 1/0".into(), "division by zero"),
    (|| "push 1<<64<<64".into(), "overflows"),
    (|| "push 1<<999999".into(), "shift count"),
    (|| ".fill 999999999,8,1".into(), "limit"),
    (|| ".fill 500000,8,1".into(), "limit"),
    (|| ".fill 500000\n".repeat(50_000), "limit"),
    (|| ".fill -1".into(), "negative"),
    (|| "times 99999999999 nop".into(), "limit"),
    (|| "times 500000 jmp $".into(), "limit"),
    (|| "times 500000 jmp $\n".repeat(40_000), "limit"),
    (|| "times 500000 db ''\n".repeat(40_000), "empty"),
    (|| "nop\nalign 1<<40".into(), "limit"),
    (|| ".rept 100000000\nnop\n.endr".into(), "limit"),
    (|| ".rept 9999\n".repeat(9) + &".endr\n".repeat(9), "limit"),
    (|| ".rept 1\n".repeat(50_000) + &".endr\n".repeat(50_000), "limit"),
    (|| format!(".rept 90000\nnop ;{}\n.endr", "x".repeat(900_000)), "bytes"),
    (|| format!("push {}1", "(".repeat(500_000)), "nests deeper"),
    (|| format!("push {}1", "-".repeat(500_000)), "nests deeper"),
    (|| format!("push 0{}", "+0".repeat(500_000)), "bytes"),
    (|| format!("push 0{}", "+1/0".repeat(80_000)), "division by zero"),
    (|| format!("push {}", "9".repeat(900_000)), "does not fit"),
    (|| "x".repeat(1_000_000), "unknown instruction"),
    (|| "rep ".repeat(200_000), "too many prefixes"),
    (|| "nop\n".repeat(300_000), "limit"),
    (|| "nop\n".repeat(200_000), "limit"),
    (|| "push 010\n".repeat(90_000), "bytes"),
    (|| numbered(40_000, |n| format!(".equ a{n}, a{}\n", n + 1)) + ".equ a40000, 1\npush a0", "nests constants"),
    (|| numbered(60, |n| format!(".equ a{n}, a{0}-a{0}\n", n + 1)) + ".equ a60, 1\npush a0", "bytes"),
    (|| numbered(60, |n| format!("%define a{} a{n} a{n}\n", n + 1)) + "db a60", "limit"),
    (|| numbered(7_000, |n| format!("{n:a>120}: nop\n")) + &format!("jmp {:a>120}", "bcd"), "unknown label"),
    (|| "a: times 1-(b-a) nop\nb: nop".into(), "does not settle"),
    (|| "%macro a 0\na\na\n%endmacro\na".into(), "cannot call itself"),
    (|| ".macro a\na\na\n.endm\na".into(), "limit"),
    (|| numbered(40, |n| format!(".macro m{}\nm{n}\nm{n}\n.endm\n", n + 1)) + ".macro m0\n.endm\nm40", "limit"),
    (|| numbered(40, |n| format!("%macro m{} 0\nm{n}\nm{n}\n%endmacro\n", n + 1)) + "%macro m0 0\n%endmacro\nm40", "limit"),
    (|| ".macro a x\na \\x\\x\\x\\x\n.endm\na 1".into(), "limit"),
    (|| numbered(60, |n| format!("%xdefine a{} a{n} a{n}\n", n + 1)), "limit"),
    (|| ".irpc x, 1234567890\n".repeat(20) + &".endr\n".repeat(20), "limit"),
    (|| ".if 1\n".repeat(50_000) + &".endif\n".repeat(50_000) + "nop", "bytes"),
    (|| "db 9999 dup (9999 dup (9999 dup (1)))".into(), "limit"),
    (|| "nop;".repeat(200_000), "limit"),
    (|| "nop;".repeat(50_000) + &"push [;".repeat(50_000), "bytes"),
    (|| numbered(30_000, |n| format!("jmp a{n};")), "unknown label"),
    // Each jump grows only once the next one has, so a pass mends just one.
    (|| numbered(30_000, |n| format!("a{n}: jmp a{}+123\n", n + 2)) + "a30000: .fill 5\na30001:", "limit"),
];

#[test]
fn each_case_holds_under_the_caps() {
    if let Ok(index) = env::var(CASE_VARIABLE) {
        Resource::DATA.set(MAX_MEMORY, MAX_MEMORY).unwrap();
        Resource::CPU.set(MAX_SECONDS, MAX_SECONDS).unwrap();
        let (source, words) = CASES[index.parse::<usize>().unwrap()];
        match crate::assemble("w.asm", &source()) {
            Ok(_) => assert_eq!(words, "bytes"),
            Err(error) => assert!(
                words != "bytes"
                    && error.cause.contains(words)
                    && error.iter().all(|each| each.to_string().len() < 2000),
                "{error}"
            ),
        }
        return;
    }
    let failure = |index: usize| {
        let output = Command::new(env::current_exe().unwrap())
            .args(["--exact", "hostile::each_case_holds_under_the_caps"])
            .env(CASE_VARIABLE, index.to_string())
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        (!report.contains("1 passed")).then(|| format!("case {index}, {}: {report}", output.status))
    };
    crate::common::assert_none(&(0..CASES.len()).filter_map(failure).collect::<Vec<_>>());
}
