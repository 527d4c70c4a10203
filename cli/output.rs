//! Writing results and diagnostics. Styles are dropped for pipes and under `NO_COLOR`.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use esilwars_text::{printable_json, printable_lines};
use serde::Serialize;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();

pub const TOO_MANY_PLACEMENTS: &str = "note: these rules allow too many placements to play them all, so this is an estimate from samples";

/// Standard output, buffered.
pub type Out<'a> = &'a mut dyn Write;

/// Drops output once its reader has gone, for a command that still has a file to write.
pub struct PastClosedPipe<'a>(pub Out<'a>);

fn unless_closed<T>(outcome: io::Result<T>, instead: T) -> io::Result<T> {
    outcome.or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Ok(instead)
        } else {
            Err(error)
        }
    })
}

impl Write for PastClosedPipe<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

pub fn json(out: Out<'_>, value: &impl Serialize) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        printable_json(&serde_json::to_string_pretty(value)?)
    )
}

/// The same on one line, with no line end.
pub fn json_line(value: &impl Serialize) -> io::Result<String> {
    Ok(printable_json(&serde_json::to_string(value)?).into())
}

/// A JSON object that starts with a list, whose items are written as they come.
pub struct JsonList {
    separator: &'static str,
}

impl JsonList {
    pub fn open(out: Out<'_>, key: &str) -> io::Result<Self> {
        write!(out, "{{\"{key}\":[").map(|()| JsonList { separator: "\n" })
    }

    /// Starts an item, which the caller writes.
    pub fn next(&mut self, out: Out<'_>) -> io::Result<()> {
        out.write_all(std::mem::replace(&mut self.separator, ",\n").as_bytes())
    }

    /// Ends the list, and then the object with the keys of `rest`.
    pub fn close(self, out: Out<'_>, rest: &impl Serialize) -> io::Result<()> {
        writeln!(out, "\n],{}", &json_line(rest)?[1..])
    }
}

/// A line on standard error. There is nowhere to report it failing.
pub fn note(message: impl Display) {
    let _ = writeln!(
        anstream::stderr(),
        "{}",
        printable_lines(&message.to_string())
    );
}

pub fn error(error: &anyhow::Error) {
    let style = AnsiColor::Red.on_default().bold();
    let context = if error.is::<io::Error>() && error.chain().count() == 1 {
        "cannot write the output: "
    } else {
        ""
    };
    let _ = writeln!(
        anstream::stderr(),
        "{style}error:{style:#} {context}{}",
        printable_lines(&error.to_string())
    );
}

/// `1 round`, `2 rounds`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Only what is impossible or certain shows as 0% or 100%.
pub fn percent(chance: f64) -> String {
    match 100.0 * chance {
        rare if rare > 0.0 && rare < 0.005 => "<0.01%".into(),
        likely if likely > 99.995 && likely < 100.0 - 1e-11 => ">99.99%".into(),
        other => format!("{other:.2}%"),
    }
}

/// `1.20–3.40%`.
pub fn percent_range([low, high]: [f64; 2]) -> String {
    format!("{:.2}–{:.2}%", 100.0 * low, 100.0 * high)
}
