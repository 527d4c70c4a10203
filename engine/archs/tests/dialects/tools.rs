//! Runs other assemblers, linkers and compilers. One that is missing fails the test.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs commands in turn, and gives the messages of the first that fails or warns.
pub fn run(folder: &Path, commands: &[String]) -> Result<(), String> {
    for line in commands {
        let mut words = line.split_whitespace();
        let output = Command::new(words.next().unwrap())
            .args(words)
            .current_dir(folder)
            .output();
        let output = output.unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"));
        let messages =
            String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
        if !output.status.success() || messages.contains("arning") {
            return Err(format!("{line}: {messages}"));
        }
    }
    Ok(())
}

/// The bytes that GNU as and ld, or sdcc's assembler and linker, make of a source at address 0.
pub fn by_other(folder: &Path, tag: &str, source: &str) -> Result<Vec<u8>, String> {
    fs::write(folder.join("a.s"), source).unwrap();
    let script = "SECTIONS { .text 0 : SUBALIGN(1) { *(.text) *(.data) } /DISCARD/ : { *(*) } }";
    fs::write(folder.join("a.ld"), script).unwrap();
    let gnu = |target: &str, options: &str, linking: &str| {
        vec![
            format!("{target}-as {options} a.s -o a.o"),
            format!("{target}-ld {linking} -T a.ld a.o -o a.elf"),
            format!("{target}-objcopy -O binary a.elf a.bin"),
        ]
    };
    let sdcc = |assembler: &str, linker: &str| {
        vec![
            format!("{assembler} -o a.s"),
            format!("{linker} -i a.ihx a.rel"),
            "makebin -p a.ihx a.bin".into(),
        ]
    };
    let commands = match tag {
        "arm-32" => gnu("arm-linux-gnueabi", "-march=armv7-a", ""),
        "arm-16" => gnu("arm-linux-gnueabi", "-march=armv7-a -mthumb", ""),
        "arm-64" => gnu("aarch64-linux-gnu", "", ""),
        "mips-32" => gnu(
            "mips-linux-gnu",
            "-EL -O0 -G0 -mips32r2 -mno-fix-loongson3-llsc",
            "-EL",
        ),
        "mips-64" => gnu(
            "mips-linux-gnu",
            "-EL -O0 -G0 -mips64r2 -mabi=o64 -mno-fix-loongson3-llsc",
            "-EL",
        ),
        "riscv-32" => gnu(
            "riscv64-linux-gnu",
            "-march=rv32im -mabi=ilp32 -mno-relax",
            "-m elf32lriscv",
        ),
        "riscv-64" => gnu(
            "riscv64-linux-gnu",
            "-march=rv64im -mabi=lp64 -mno-relax",
            "",
        ),
        "8051" => sdcc("sdas8051", "sdld"),
        _ => sdcc("sdasgb", "sdldgb"),
    };
    run(folder, &commands).map(|()| fs::read(folder.join("a.bin")).unwrap())
}
