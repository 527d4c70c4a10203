//! The debugger as an author uses it: `reload`, `wa`, memory in values, and scripts that must not fail.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::probes::CALLERS;
use crate::{Bench, holds};

#[test]
fn a_value_reads_memory() {
    let bench = Bench::new();
    bench.write("w.asm", "push 0x40\nmov ecx, 2\nagain: jmp again\n");
    let commands = "2aes; wx 1122334455667788 @ 0x40; print [esp]; print [[esp]] + 1; print byte [0x40 + ecx*2]; print qword[[esp]]; print -word [0x40] + 0x2212; watch [esp + 0] 2";
    let printed = bench.debug("w.asm", commands);
    holds(
        &printed,
        "0x40\n0x44332212\n0x55\n0x8877665544332211\n0x1\n",
    );
    holds(&printed, "0x040");
    let deep = format!("print {}0{}", "[".repeat(99), "]".repeat(99));
    for (command, cause) in [
        ("print [0x400]", "outside the arena"),
        ("print [esp", "does not end"),
        ("print dwrod [0]", "`dword`"),
        (&deep, "nest deeper"),
    ] {
        holds(&bench.pipe("debug w.asm", command).err, cause);
    }
}

#[test]
fn wa_assembles_for_the_place_and_the_mode() {
    let bench = Bench::new();
    bench.write("w.asm", "nop\nloop: nop\nnop\n");
    let commands = "wa loop loop @ 0x110; p8 2 @ 0x110; \"wa inc eax; jmp $\"; p8 3; aes; ar eax";
    assert_eq!(
        bench.debug("w.asm --at 0x100", commands),
        "e2ef\n40ebfe\n0x00000001\n"
    );
    bench.write("w.arm-32.asm", "blx thumb\n.thumb\nthumb: nop\n");
    let commands = "assemble mov r0, #1 @ 0x20; aes; assemble movs r0, #1";
    assert_eq!(
        bench.debug("w.arm-32.asm --cpu hardware", commands),
        "4 bytes at 0x020: 0100a0e3\n2 bytes at 0x004: 0120\n"
    );
    let ran = bench.pipe("debug w.asm", "wa mvo eax, 1; p8 1");
    holds(&ran.err, "unknown instruction `mvo`");
    assert_eq!(ran.out, "90\n");
}

#[test]
fn next_steps_over_a_call_on_every_architecture() {
    let bench = Bench::new();
    for (arch, source, [.., after]) in CALLERS {
        bench.write(&format!("w.{arch}.asm"), source);
        let steps = 1 + u8::from(source.lines().next().unwrap().contains("sp,"));
        let printed = bench.debug(
            &format!("w.{arch}.asm --cpu hardware"),
            &format!("aeso {steps}; print pc"),
        );
        assert_eq!(printed, format!("{after:#x}\n"), "{arch}");
    }
}

#[test]
fn reload_keeps_the_places_and_moves_stops_with_their_labels() {
    let bench = Bench::new();
    bench.write("w.asm", "mov al, 1\nagain: jmp again\n");
    let mut child = Command::new(env!("CARGO_BIN_EXE_esilwars"))
        .args("debug w.asm imp.x86-32.asm --at 0x100,0x120 --json".split(' '))
        .current_dir(&bench.0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    let mut ask = |command: &str| {
        writeln!(input, "{command}").unwrap();
        serde_json::from_str::<serde_json::Value>(&answers.next().unwrap().unwrap()).unwrap()
    };
    ask("break again");
    assert_eq!(ask("continue")["registers"]["eax"], 1);
    bench.write("w.asm", "mvo al, 2\n");
    let refused = ask("reload");
    holds(refused["error"].as_str().unwrap(), "w.asm:1");
    assert_eq!(refused["registers"]["eax"], 1);
    bench.write("w.asm", "nop\nmov al, 2\nagain: jmp again\n");
    assert_eq!(ask("reload")["tick"], 0);
    let registers = &ask("continue")["registers"];
    assert_eq!([&registers["eax"], &registers["eip"]], [2, 0x103]);
    bench.write("w.asm", "times 0x40 nop\nagain: jmp again\n");
    holds(
        &ask("reload")["output"].to_string(),
        "new places in round 1",
    );
    ask("quit");
    assert_eq!(
        child.wait().unwrap().code(),
        Some(1),
        "one reload has failed"
    );
}

#[test]
fn a_strict_script_ends_at_its_first_error() {
    let bench = Bench::new();
    let ran = bench.pipe(
        "debug imp.x86-32.asm --strict",
        "print 1\n\nprint nothing; print 2\nprint 3\n",
    );
    assert_eq!((ran.code, ran.out.as_str()), (Some(1), "0x1\n"));
    holds(&ran.err, "line 3");
    assert_eq!(bench.debug("imp.x86-32.asm --strict", "print 1\n"), "0x1\n");
}

#[test]
fn asm_names_only_departures_that_change_something() {
    let bench = Bench::new();
    bench.write("w.asm", "nop\nnop dword [eax]\npause\nud2\n");
    let warnings = bench.run("asm w.asm").err;
    assert_eq!(warnings.matches("warning").count(), 1, "{warnings}");
    holds(&warnings, "w.asm:4:1: warning: under the r2wars CPU");
    assert_eq!(bench.run("asm w.asm --cpu hardware").err, "");
}
