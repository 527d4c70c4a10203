//! Compares us with NASM and GNU as, on seeded random programs and instructions.
//!
//! `ESILWARS_CASES` sets how many programs each must accept, and `ESILWARS_SEED` the seed.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use esilwars_asm::assemble;

use crate::common::{assert_none, hex};
use crate::programs::Programs;
use crate::random::{report, setting};

pub fn run(folder: &Path, line: &str) -> Option<Output> {
    let mut words = line.split(' ');
    let output = Command::new(words.next()?)
        .args(words)
        .current_dir(folder)
        .output()
        .ok();
    if output.is_none() {
        report(&format!("skipped: cannot run `{line}`"));
    }
    output
}

/// The other assembler's bytes, or its messages if it has any. Nothing if it is not installed.
pub fn by_other(
    folder: &Path,
    is_gnu: bool,
    bits: u32,
    source: &str,
) -> Option<Result<Vec<u8>, String>> {
    fs::write(folder.join("a.s"), source).unwrap();
    let script = "SECTIONS { .text 0 : { *(.text) *(.text.*) } .data : { *(.data*) *(.rodata*) } \
                  .bss : { *(.bss) *(COMMON) } /DISCARD/ : { *(.note*) *(.comment) *(.eh_frame) } }";
    fs::write(folder.join("a.ld"), script).unwrap();
    let machine = if bits == 64 { "elf_x86_64" } else { "elf_i386" };
    let commands = match is_gnu {
        true => vec![
            format!("as --{bits} a.s -o a.o"),
            format!("ld -m {machine} -T a.ld --oformat binary a.o -o a.bin"),
        ],
        false => vec!["nasm -w-zeroing -f bin a.s -o a.bin".to_owned()],
    };
    for command in commands {
        let output = run(folder, &command)?;
        if !output.status.success() || !output.stderr.is_empty() {
            return Some(Err(String::from_utf8_lossy(&output.stderr).into()));
        }
    }
    Some(Ok(fs::read(folder.join("a.bin")).unwrap()))
}

/// Says where our bytes for a source first differ from theirs. A warning excuses nothing here.
fn difference(source: &str, bits: u32, theirs: &[u8]) -> Option<String> {
    let ours = match assemble(&format!("w.x86-{bits}.asm"), source) {
        Ok(ours) if ours.bytes == theirs => return None,
        Ok(ours) => ours,
        Err(error) => return Some(error.to_string()),
    };
    let at = ours
        .bytes
        .iter()
        .zip(theirs)
        .take_while(|(ours, theirs)| ours == theirs)
        .count();
    let line = ours.lines.iter().rfind(|line| line.offset <= at).unwrap();
    let from_line = |bytes: &[u8]| hex(&bytes[line.offset..bytes.len().min(at + 8)]);
    Some(format!(
        "line {}, `{}`: ours {}, theirs {}",
        line.number,
        line.text,
        from_line(&ours.bytes),
        from_line(theirs)
    ))
}

fn compare_programs(name: &str, is_gnu: bool) {
    let folder = tempfile::tempdir().unwrap();
    let (mut programs, wanted) = (Programs::new(is_gnu), setting("ESILWARS_CASES", 200));
    let (mut accepted, mut refused, mut failures) = (0, 0, Vec::new());
    while accepted < wanted {
        let bits = if accepted % 2 == 0 { 32 } else { 64 };
        let source = programs.program(bits);
        let Some(answer) = by_other(folder.path(), is_gnu, bits, &source) else {
            return;
        };
        let Ok(theirs) = answer else {
            refused += 1;
            assert!(refused < 100 + accepted, "{answer:?}\n{source}");
            continue;
        };
        accepted += 1;
        if let Some(difference) = difference(&source, bits, &theirs) {
            let kept = format!(
                "{}/{name}-{accepted}.x86-{bits}.asm",
                env!("CARGO_TARGET_TMPDIR")
            );
            fs::write(&kept, source).unwrap();
            failures.push(format!("{kept}: {difference}"));
        }
    }
    report(&format!(
        "{name} took {accepted} programs and found fault with {refused}; {} differ",
        failures.len()
    ));
    assert_none(&failures);
}

#[test]
fn random_programs_agree_with_nasm() {
    compare_programs("nasm", false);
}

#[test]
fn random_programs_agree_with_gnu_as() {
    compare_programs("as", true);
}
