//! How `results.json` is laid out in lines.

use std::io::{self, Write};

use esilwars_text::printable_json;
use serde_json::ser::Formatter;

/// A line for each key and for each item of its list. It escapes whatever could drive a terminal.
#[derive(Default)]
pub(crate) struct Lines {
    depth: usize,
}

impl Lines {
    fn separate<W: ?Sized + Write>(
        &self,
        out: &mut W,
        is_first: bool,
        is_item: bool,
    ) -> io::Result<()> {
        let gap = match self.depth {
            1 => "\n  ",
            2 if is_item => "\n    ",
            _ if is_first => "",
            _ => " ",
        };
        out.write_all(if is_first { b"" } else { b"," })?;
        out.write_all(gap.as_bytes())
    }
}

impl Formatter for Lines {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(b"]")
    }

    fn begin_array_value<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        self.separate(out, is_first, true)
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 0 { b"\n}\n" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        is_first: bool,
    ) -> io::Result<()> {
        self.separate(out, is_first, false)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        out.write_all(printable_json(text).as_bytes())
    }
}
