//! A CSV file in which cells can be replaced while every other byte stays.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};
use esilwars_text::decode;

pub(crate) struct Cell {
    pub text: String,
    /// Of the cell as it is written, with its quotes.
    span: Range<usize>,
}

pub(crate) struct Sheet {
    /// As they were read, unless they were UTF-16. Then they are kept as UTF-8.
    bytes: Vec<u8>,
    utf16: Option<fn(u16) -> [u8; 2]>,
    pub separator: u8,
    pub rows: Vec<Vec<Cell>>,
}

fn parse(bytes: &[u8], separator: u8) -> Vec<Vec<Cell>> {
    let (mut reader, mut text) = (
        ReaderBuilder::new().delimiter(separator).build(),
        vec![0; bytes.len() + 1],
    );
    let (mut rows, mut row, mut start, mut at, mut length) = (Vec::new(), Vec::new(), 0, 0, 0);
    loop {
        let (result, read, written) = reader.read_field(&bytes[at..], &mut text[length..]);
        (at, length) = (at + read, length + written);
        match result {
            ReadFieldResult::Field { record_end } => {
                // What was read ends with a separator or a line end, unless the file ends here.
                let end = at - usize::from(read > 0);
                start += bytes[start..end]
                    .iter()
                    .take_while(|byte| b"\r\n".contains(byte))
                    .count();
                row.push(Cell {
                    text: decode(&text[..length]).trim().into(),
                    span: start..end,
                });
                (start, length) = (at, 0);
                rows.extend(record_end.then(|| std::mem::take(&mut row)));
            }
            ReadFieldResult::End => return rows,
            _ => {}
        }
    }
}

impl Sheet {
    pub fn new(mut bytes: Vec<u8>) -> Self {
        let utf16: Option<fn(u16) -> [u8; 2]> = match bytes[..] {
            [0xff, 0xfe, ..] => Some(u16::to_le_bytes),
            [0xfe, 0xff, ..] => Some(u16::to_be_bytes),
            _ => None,
        };
        if let Some(order) = utf16 {
            let units = bytes
                .as_chunks()
                .0
                .iter()
                .map(|&unit| u16::from_ne_bytes(order(u16::from_ne_bytes(unit))));
            bytes = String::from_utf16_lossy(&Vec::from_iter(units)).into_bytes();
        }
        // The right separator gives the most rows that are all equally long, and longer than one cell.
        let evenness = |rows: &Vec<Vec<Cell>>| {
            let widest = rows
                .iter()
                .take(3)
                .map(Vec::len)
                .max()
                .filter(|&cells| cells > 1);
            (
                rows.iter().filter(|row| Some(row.len()) == widest).count(),
                widest,
            )
        };
        let readings = b"\t;,"
            .iter()
            .map(|&separator| (separator, parse(&bytes, separator)));
        let (separator, rows) = readings
            .max_by_key(|(_, rows)| evenness(rows))
            .expect("there are three");
        Sheet {
            bytes,
            utf16,
            separator,
            rows,
        }
    }

    /// The file with other texts in some cells, which are given in the file's order.
    pub fn with<'a>(&self, changes: impl IntoIterator<Item = (&'a Cell, String)>) -> Vec<u8> {
        let (mut bytes, mut copied) = (Vec::new(), 0);
        for (cell, text) in changes {
            let needs_quotes = text.contains(char::from(self.separator))
                || self.bytes[cell.span.clone()].starts_with(b"\"");
            bytes.extend(&self.bytes[copied..cell.span.start]);
            bytes.extend(
                if needs_quotes {
                    format!("\"{text}\"")
                } else {
                    text
                }
                .bytes(),
            );
            copied = cell.span.end;
        }
        bytes.extend(&self.bytes[copied..]);
        match self.utf16 {
            Some(order) => String::from_utf8_lossy(&bytes)
                .encode_utf16()
                .flat_map(order)
                .collect(),
            None => bytes,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_given_cells_change() {
        for (old, new) in [
            (
                "a,b\r\n1,\r\n\r\n\"x\ny\",\"\"\r\n",
                "a,b\r\n1,\"7,5\"\r\n\r\n\"x\ny\",\"7,5\"\r\n",
            ),
            ("\u{feff}a;b\n1,5;2\n2,5;", "\u{feff}a;b\n1,5;7,5\n2,5;7,5"),
            ("a\tb\tc\nx, y\t1\t\u{e9}", "a\tb\tc\nx, y\t7,5\t\u{e9}"),
        ] {
            let filled = |bytes| {
                let sheet = Sheet::new(bytes);
                sheet.with(sheet.rows[1..].iter().map(|row| (&row[1], "7,5".into())))
            };
            assert_eq!(String::from_utf8(filled(old.into())).unwrap(), new);
            let wide = |text: &str| {
                Vec::from_iter(
                    format!("\u{feff}{text}")
                        .encode_utf16()
                        .flat_map(u16::to_be_bytes),
                )
            };
            assert_eq!(filled(wide(old)), wide(new));
        }
    }
}
