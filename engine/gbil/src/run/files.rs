//! `print`, and `file` variables.

use std::fs::{self, OpenOptions};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use esilwars_text::{printable_lines, read_text, write_whole};

use super::numbers::excerpt;
use super::{Failure, Machine, Result, ill_typed};
use crate::value::Value;

/// What the system calls take, in simple steps.
const PRINT_STEPS: u64 = 300;
const OPEN_STEPS: u64 = 1_000;
const REPLACE_STEPS: u64 = 20_000;
/// For each byte printed, which escaping can turn into several.
const ESCAPE_STEPS: u64 = 8;

/// Names that Windows gives to devices in every folder.
fn is_windows_device(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    matches!(
        name.as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}

impl Machine<'_> {
    pub(super) fn print(&mut self) -> Result<()> {
        let value = self.pop();
        let text = self.show(&value, ESCAPE_STEPS)?;
        self.spend(PRINT_STEPS)?;
        let mut line = String::new();
        // Tabs are harmless, and `printable_lines` would turn them into spaces.
        for cell in text.split('\t') {
            line += &printable_lines(cell);
            line.push('\t');
        }
        line.pop();
        line.push('\n');
        Ok(self
            .output
            .write_all(line.as_bytes())
            .map_err(|error| format!("cannot print: {error}"))?)
    }

    /// A name is an identifier, so only a link or a device could lead out of the folder.
    fn path(&mut self, name: &str) -> Result<PathBuf> {
        self.spend(OPEN_STEPS)?;
        let path = self.folder.join(name);
        let special = fs::symlink_metadata(&path).is_ok_and(|found| !found.is_file());
        if special || (cfg!(windows) && is_windows_device(name)) {
            return Err(format!("`{name}` is a link, folder or device; a probe can use only plain files in the current folder").into());
        }
        Ok(path)
    }

    pub(super) fn read_file(&mut self) -> Result<Value> {
        let Value::File(name) = self.pop() else {
            return ill_typed();
        };
        // Bytes and text are both held while decoding, and a byte can become three.
        let room = self.limits.memory.saturating_sub(self.memory_used()) / 4;
        let text = read_text(self.path(&name)?, room).map_err(|error| match error.kind() {
            ErrorKind::FileTooLarge => Failure::Limit(error.to_string()),
            _ => Failure::Error(error.to_string()),
        })?;
        self.spend(text.len() as u64)?;
        Ok(Value::string(text, &self.meter))
    }

    pub(super) fn write_file(&mut self) -> Result<()> {
        let (mode, Value::String(text), Value::File(name)) = (self.pop(), self.pop(), self.pop())
        else {
            return ill_typed();
        };
        let path = self.path(&name)?;
        self.spend(text.len() as u64 / 16)?;
        self.file_output += text.len() as u64;
        let limit = self.limits.file_output;
        if self.file_output > limit {
            return Err(Failure::Limit(format!(
                "the probe wrote more than the limit of {limit} bytes to files"
            )));
        }
        let written = match &mode {
            Value::String(mode) if mode.as_str() == "w" => {
                self.spend(REPLACE_STEPS)?;
                write_whole(path, text.as_bytes()).map_err(|error| error.to_string())
            }
            Value::String(mode) if mode.as_str() == "a" => {
                (OpenOptions::new().create(true).append(true).open(path))
                    .and_then(|mut file| file.write_all(text.as_bytes()))
                    .map_err(|error| format!("{}: cannot write: {error}", name.as_str()))
            }
            _ => Err(format!(
                "the mode must be \"w\" or \"a\", not {}",
                excerpt(&mode)
            )),
        };
        Ok(written?)
    }
}
