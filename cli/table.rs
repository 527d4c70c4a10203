//! Columns of text, aligned for a terminal.

use std::io;
use std::ops::Range;

use esilwars_text::printable;
use unicode_width::UnicodeWidthStr;

use crate::output::{BOLD, Out};

/// A row of labels and then figures.
pub fn row(
    labels: impl IntoIterator<Item = impl Into<String>>,
    figures: impl IntoIterator<Item = impl Into<String>>,
) -> Vec<String> {
    labels
        .into_iter()
        .map(Into::into)
        .chain(figures.into_iter().map(Into::into))
        .collect()
}

/// Prints `rows` under the first of them. The `text_columns` are aligned left, the others right.
pub fn print(out: Out<'_>, rows: &[Vec<String>], text_columns: Range<usize>) -> io::Result<()> {
    let width = |column: usize| {
        rows.iter()
            .map(|row| printable(&row[column]).width())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    for (index, row) in rows.iter().enumerate() {
        let cells = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(column, (cell, width))| {
                let cell = printable(cell);
                let padding = " ".repeat(width - cell.width());
                if text_columns.contains(&column) {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
        let line = cells.collect::<Vec<_>>().join("  ");
        let style = if index == 0 {
            BOLD
        } else {
            anstyle::Style::new()
        };
        writeln!(out, "{style}{}{style:#}", line.trim_end())?;
    }
    Ok(())
}
