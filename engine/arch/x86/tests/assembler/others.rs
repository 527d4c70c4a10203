//! Compares us with NASM and GNU as, on seeded random programs and instructions.
//!
//! `ESILWARS_CASES` sets how many programs each must accept, and `ESILWARS_SEED` the seed.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::assemble;
use iced_x86::{Decoder, Mnemonic};

use crate::common::{assert_none, hex};
use crate::programs::Programs;
use crate::random::{report, setting};

fn run(folder: &Path, line: &str) -> Output {
    let mut words = line.split(' ');
    let output = Command::new(words.next().unwrap())
        .args(words)
        .current_dir(folder)
        .output();
    output.unwrap_or_else(|error| panic!("cannot run `{line}`: {error}"))
}

/// The other assembler's bytes, or its messages if it has any.
fn by_other(folder: &Path, is_gnu: bool, bits: u32, source: &str) -> Result<Vec<u8>, String> {
    fs::write(folder.join("a.s"), source).unwrap();
    let script = "SECTIONS { .text 0 : { *(.text) *(.text.*) } .data : { *(.data*) *(.rodata*) } \
                  PROVIDE(_GLOBAL_OFFSET_TABLE_ = 0); \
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
        let output = run(folder, &command);
        if !output.status.success() || !output.stderr.is_empty() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
    }
    Ok(fs::read(folder.join("a.bin")).unwrap())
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

/// Sizes can fit each other in more than one way. This says whether NASM gives our bytes once it is
/// told where we put the labels `l0` to `l9`.
fn is_another_layout(folder: &Path, source: &str, bits: u32) -> bool {
    let Ok(ours) = assemble(&format!("w.x86-{bits}.asm"), source) else {
        return false;
    };
    let mut pinned = source.to_owned();
    for label in ours
        .labels
        .iter()
        .filter(|label| label.name.len() == 2 && label.name.starts_with('l'))
    {
        let definition = format!("\n{} equ $$ + {}\n", label.name, label.offset);
        pinned = pinned
            .replace(&format!("\n{}:\n", label.name), "\n")
            .replacen('\n', &definition, 1);
    }
    by_other(folder, false, bits, &pinned) == Ok(ours.bytes)
}

fn compare_programs(name: &str, is_gnu: bool) {
    let folder = tempfile::tempdir().unwrap();
    let (mut programs, wanted) = (Programs::new(is_gnu), setting("ESILWARS_CASES", 200));
    let (mut accepted, mut refused, mut failures) = (0, 0, Vec::new());
    let mut other_layouts = 0;
    while accepted < wanted {
        let bits = if accepted % 2 == 0 { 32 } else { 64 };
        let source = programs.program(bits);
        let answer = by_other(folder.path(), is_gnu, bits, &source);
        let Ok(theirs) = answer else {
            refused += 1;
            assert!(refused < 100 + accepted, "{answer:?}\n{source}");
            continue;
        };
        accepted += 1;
        let difference = difference(&source, bits, &theirs);
        if difference.is_some() && !is_gnu && is_another_layout(folder.path(), &source, bits) {
            other_layouts += 1;
        } else if let Some(difference) = difference {
            let kept = format!(
                "{}/{name}-{accepted}.x86-{bits}.asm",
                env!("CARGO_TARGET_TMPDIR")
            );
            fs::write(&kept, source).unwrap();
            failures.push(format!("{kept}: {difference}"));
        }
    }
    report(&format!(
        "{name} took {accepted} programs and found fault with {refused}; {other_layouts} settle in another way, and {} differ",
        failures.len()
    ));
    assert_none(&failures);
    assert!(other_layouts <= accepted / 100);
}

#[test]
fn random_programs_agree_with_nasm() {
    compare_programs("nasm", false);
}

#[test]
fn random_programs_agree_with_gnu_as() {
    compare_programs("as", true);
}

/// GNU as pads code with these.
const PADDING: [Mnemonic; 2] = [Mnemonic::Nop, Mnemonic::Lea];

/// Needs a switch's table, a string, a float, zeroed and set data, and calls.
const C_PROGRAM: &str = r#"
static int seen[4];
int step = 52;
static const char name[] = "bomb\t\377";
__attribute__((noinline)) static int pick(int n) {
    switch (n) {
        case 0: return step; case 1: return name[step & 3]; case 2: return seen[step & 3]++;
        case 3: return step * 1.5; case 4: return step / 7; case 5: return -step; default: return n;
    }
}
void start(volatile unsigned *at) {
    for (int n = 0;; n++) at[pick(n) & 255] = 0xcccccccc;
}
"#;

#[test]
fn the_output_of_gcc_is_read_as_gnu_as_reads_it() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), C_PROGRAM).unwrap();
    for bits in [32, 64] {
        for options in ["-O0", "-O2", "-O0 -fno-pic", "-O2 -fno-pic"] {
            let line = format!("gcc -S -masm=intel -m{bits} {options} a.c -o c.s");
            let output = run(folder.path(), &line);
            assert!(output.status.success(), "{line}: {output:?}");
            let source = fs::read_to_string(folder.path().join("c.s")).unwrap();
            let ours = assemble(&format!("w.x86-{bits}.asm"), &source);
            let ours = ours.unwrap_or_else(|error| panic!("{line}: {error}"));
            assert_eq!(ours.warnings, [], "{line}");
            // Encodings differ by rasm2's choices, and so addresses do. The mnemonics must not.
            let theirs = by_other(folder.path(), true, bits, &source);
            let mnemonics = |bytes: &[u8]| {
                let all = Decoder::new(bits, bytes, 0).into_iter();
                let all = all.map(|each| each.mnemonic());
                let real = all.filter(|name| !PADDING.contains(name));
                real.map(|name| format!("{name:?}").replace("Sal", "Shl"))
                    .take(30)
                    .collect::<Vec<_>>()
            };
            assert_eq!(
                mnemonics(&ours.bytes),
                mnemonics(&theirs.unwrap()),
                "{line}"
            );
            assert!(
                ours.bytes.windows(6).any(|six| six == b"bomb\t\xff"),
                "{line}"
            );
        }
    }
}
