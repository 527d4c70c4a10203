//! From a file to a warrior.

use std::path::Path;

use esilwars_battle::{Label, Rules, Source, SourceLine, Warrior};
use esilwars_syntax::{Assembly, Errors, MAX_OUTPUT_BYTES, MAX_SOURCE_BYTES};
use esilwars_text::{Diagnostic, FileError, printable, read_bytes, read_text};

use crate::Assembler;
use crate::file_name::FileName;

/// Why a file gives no warrior. Its message names the file, and is safe for a terminal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Assembly(#[from] Errors),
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

impl From<Box<Diagnostic>> for LoadError {
    fn from(error: Box<Diagnostic>) -> Self {
        Self::Assembly(error.into())
    }
}

/// A warrior, with its warnings ready to print.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    pub warrior: Warrior,
    pub warnings: Vec<String>,
    /// All that the assembler gave, unless the file held machine code.
    pub assembly: Option<Assembly>,
    /// The same warnings with their lines and causes apart.
    pub messages: Vec<Diagnostic>,
}

impl LoadError {
    /// Every error and warning, in the order of the source. `file` heads a message that has no line.
    pub fn messages(&self, file: &str) -> Vec<Diagnostic> {
        match self {
            Self::Assembly(errors) => errors.messages().to_vec(),
            other => {
                let text = other.to_string();
                let cause = text
                    .strip_prefix(&format!("{}: ", printable(file)))
                    .unwrap_or(&text);
                vec![Diagnostic::of_file(file, cause)]
            }
        }
    }
}

fn read_name(path: &Path) -> Result<FileName, LoadError> {
    FileName::parse(path)
        .map_err(|cause| Box::new(Diagnostic::of_file(path.to_string_lossy(), cause)).into())
}

fn loaded(path: &Path, name: FileName, warrior: Warrior, assembly: Option<Assembly>) -> Loaded {
    let of_name = name.warning.map(|cause| {
        let mut warning = Diagnostic::of_file(path.to_string_lossy(), cause);
        warning.is_warning = true;
        warning
    });
    let of_source = assembly
        .iter()
        .flat_map(|assembly| assembly.warnings.iter().cloned());
    let messages = Vec::from_iter(of_name.into_iter().chain(of_source));
    Loaded {
        warrior,
        warnings: messages.iter().map(ToString::to_string).collect(),
        assembly,
        messages,
    }
}

fn assemble(
    path: &Path,
    name: FileName,
    text: String,
    assembler: Assembler,
) -> Result<Loaded, LoadError> {
    let (arch, assembly) = assembler.assemble(name.arch, &path.to_string_lossy(), &text)?;
    let lines = assembly.lines.iter().map(|line| SourceLine {
        offset: line.offset,
        length: line.length,
        number: line.number,
        is_code: line.is_code,
    });
    let labels = assembly.labels.iter().map(|label| Label {
        name: label.name.clone(),
        offset: label.offset,
    });
    let mut warrior = Warrior::new(&name.warrior, arch, assembly.bytes.clone());
    // rasm2 does not say which line made which bytes.
    warrior.source = (!assembly.lines.is_empty()).then(|| Source {
        file: path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into(),
        text,
        lines: lines.collect(),
        labels: labels.collect(),
    });
    Ok(loaded(path, name, warrior, Some(assembly)))
}

/// Assembles source text. `path` gives the warrior's name and architecture, and is not read.
pub fn assemble_warrior(
    path: &Path,
    text: String,
    assembler: Assembler,
) -> Result<Loaded, LoadError> {
    assemble(path, read_name(path)?, text, assembler)
}

/// Reads assembly source, or raw bytes from a `.bin` file. With `rules`, it also checks the size.
pub fn load_warrior(
    path: &Path,
    assembler: Assembler,
    rules: Option<&Rules>,
) -> Result<Loaded, LoadError> {
    let name = read_name(path)?;
    let limit = rules.map_or(MAX_OUTPUT_BYTES, |rules| rules.max_warrior_size);
    let loaded = if name.is_binary {
        let bytes = read_bytes(path, MAX_OUTPUT_BYTES.max(limit) as u64)?;
        let warrior = Warrior::new(&name.warrior, name.arch.unwrap_or_default(), bytes);
        loaded(path, name, warrior, None)
    } else {
        assemble(
            path,
            name,
            read_text(path, MAX_SOURCE_BYTES as u64)?,
            assembler,
        )?
    };
    match loaded.warrior.bytes.len() {
        size if (1..=limit).contains(&size) => Ok(loaded),
        size => Err(LoadError::Size {
            file: path.display().to_string(),
            size,
            limit,
        }),
    }
}
