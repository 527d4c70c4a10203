//! From a file to a warrior.

use std::path::Path;

use esilwars_asm::{Assembly, Bits, FileName, MAX_OUTPUT_BYTES, MAX_SOURCE_BYTES};
use esilwars_battle::{Arch, Label, Rules, Source, SourceLine, Warrior};
use esilwars_text::{FileError, printable, read_bytes, read_text};

/// Who turns source into bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assembler {
    #[default]
    Builtin,
    /// Needs the cargo feature `keystone`, and [`Assembler::serve_if_child`] at the start of `main`.
    Keystone,
}

impl Assembler {
    /// keystone runs in a copy of this program. In such a copy, this does that work and exits.
    pub fn serve_if_child() {
        #[cfg(feature = "keystone")]
        esilwars_asm::keystone::serve_if_child();
    }

    fn assemble(self, file: &str, text: &str) -> Result<Assembly, LoadError> {
        Ok(match self {
            Assembler::Builtin => esilwars_asm::assemble(file, text)?,
            #[cfg(feature = "keystone")]
            Assembler::Keystone => esilwars_asm::keystone::assemble(file, text)?,
            #[cfg(not(feature = "keystone"))]
            Assembler::Keystone => return Err(LoadError::NoKeystone),
        })
    }
}

/// Why a file gives no warrior. Its message names the file, and is safe for a terminal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Assembly(#[from] esilwars_asm::Error),
    #[error(
        "{}: the warrior is {size} bytes, and must be 1 to {limit}",
        printable(file)
    )]
    Size {
        file: String,
        size: usize,
        limit: usize,
    },
    #[error("this esilwars was built without keystone; install it with `--features keystone`")]
    NoKeystone,
}

/// A warrior, with the assembler's warnings ready to print.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    pub warrior: Warrior,
    pub warnings: Vec<String>,
}

fn arch(bits: Bits) -> Arch {
    match bits {
        Bits::B32 => Arch::X86_32,
        Bits::B64 => Arch::X86_64,
    }
}

/// Assembles source text. `path` gives the warrior's name and width, and is not read.
pub fn assemble_warrior(
    path: &Path,
    text: String,
    assembler: Assembler,
) -> Result<Loaded, LoadError> {
    let file = path.display().to_string();
    let (name, assembly) = (FileName::parse(&file)?, assembler.assemble(&file, &text)?);
    let lines = assembly.lines.iter().map(|line| SourceLine {
        offset: line.offset,
        length: line.length,
        number: line.number,
        is_code: line.is_code,
    });
    let labels = assembly.labels.into_iter().map(|label| Label {
        name: label.name,
        offset: label.offset,
    });
    let file = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let mut warrior = Warrior::new(name.warrior, arch(assembly.bits), assembly.bytes);
    warrior.source = Some(Source {
        file,
        text,
        lines: lines.collect(),
        labels: labels.collect(),
    });
    Ok(Loaded {
        warrior,
        warnings: assembly.warnings.iter().map(ToString::to_string).collect(),
    })
}

/// Reads assembly source, or raw bytes from a `.bin` file. With `rules`, it also checks the size.
pub fn load_warrior(
    path: &Path,
    assembler: Assembler,
    rules: Option<&Rules>,
) -> Result<Loaded, LoadError> {
    let file = path.display().to_string();
    let name = FileName::parse(&file)?;
    let loaded = if name.is_binary {
        let bytes = read_bytes(path, MAX_OUTPUT_BYTES as u64)?;
        Loaded {
            warrior: Warrior::new(name.warrior, arch(name.bits.unwrap_or_default()), bytes),
            warnings: Vec::new(),
        }
    } else {
        assemble_warrior(path, read_text(path, MAX_SOURCE_BYTES as u64)?, assembler)?
    };
    let (size, limit) = (
        loaded.warrior.bytes.len(),
        rules.map_or(MAX_OUTPUT_BYTES, |rules| rules.max_warrior_size),
    );
    if (1..=limit).contains(&size) {
        Ok(loaded)
    } else {
        Err(LoadError::Size { file, size, limit })
    }
}
