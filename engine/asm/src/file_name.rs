//! What a warrior's file name says about it.

use std::path::Path;

use esilwars_syntax::file_error;

use crate::{Bits, Error};

/// Names that radare2 and its users give to other architectures, without their widths.
const OTHER_ARCHITECTURES: &[&str] = &[
    "6502", "8051", "aarch64", "arm", "arm32", "arm64", "avr", "bpf", "gb", "m68k", "mips",
    "mips32", "mips64", "msp430", "powerpc", "ppc", "ppc64", "riscv", "riscv32", "riscv64", "s390",
    "sparc", "thumb", "v850", "wasm", "xtensa", "z80",
];

/// The parts of a name such as `imp.x86-64.asm` or `imp.x86-32.bin`, in either case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileName {
    /// The warrior's name: no folder, architecture or extension. Not escaped for a terminal.
    pub warrior: String,
    /// The width, if the name gives one.
    pub bits: Option<Bits>,
    /// The file ends in `.bin`, so it holds machine code rather than source.
    pub is_binary: bool,
}

impl FileName {
    /// Splits a file name or path, and refuses one that names another architecture.
    pub fn parse(path: &str) -> Result<Self, Error> {
        let file = Path::new(path).file_name().and_then(|name| name.to_str());
        let file = file.unwrap_or(path);
        let mut parts: Vec<&str> = file.split('.').collect();
        let extension = parts[1..].last().map(|last| last.to_ascii_lowercase());
        if matches!(
            extension.as_deref(),
            Some("asm" | "bin" | "s" | "nasm" | "txt")
        ) {
            parts.pop();
        }
        let mut bits = None;
        let mut warrior = parts[0].to_owned();
        for part in &parts[1..] {
            let lower = part.to_ascii_lowercase();
            let family = lower.split(['-', '_', ' ']).next().unwrap_or_default();
            if let Some((width, length)) = x86_width(&lower) {
                bits = Some(width);
                // What follows the width tells copies apart, as in `imp.x86-32 (1).asm`.
                warrior += &part[length..];
            } else if OTHER_ARCHITECTURES.contains(&family) || lower == "x86-16" {
                return Err(file_error(path, &other_architecture(part)));
            } else if lower != "x86" {
                warrior = format!("{warrior}.{part}");
            }
        }
        Ok(Self {
            warrior: if warrior.is_empty() {
                file.to_owned()
            } else {
                warrior
            },
            bits,
            is_binary: extension.as_deref() == Some("bin"),
        })
    }
}

/// The width that a part of a name starts with, and how long that tag is.
fn x86_width(part: &str) -> Option<(Bits, usize)> {
    let digits = part.strip_prefix("x86")?.strip_prefix(['-', '_'])?;
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let bits = Bits::new(digits[..digits.len() - rest.len()].parse().ok()?)?;
    Some((bits, part.len() - rest.len()))
}

fn other_architecture(name: &str) -> String {
    format!("this warrior is for {name}, but only x86-32 and x86-64 are supported")
}
