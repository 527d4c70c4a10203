//! The tables for spreadsheets.

use std::io::{self, Write};

use esilwars_text::printable;

use crate::Results;

/// The words that a spreadsheet allows within a number, a date or a time.
const WORDS_IN_VALUES: &str = "e t z a p am pm january february march april may june july august september october november december jan feb mar apr jun jul aug sep sept oct nov dec";

/// Whether a spreadsheet would show it otherwise than it is written, as it does `007`, `1e5` and `mar-1`.
fn is_value(text: &str) -> bool {
    let text = text.trim().to_lowercase();
    let mut words = text.split(|c: char| !c.is_alphabetic());
    let is_allowed =
        |word| str::is_empty(word) || WORDS_IN_VALUES.split(' ').any(|known| known == word);
    ["true", "false"].contains(&&*text) || text.contains(char::is_numeric) && words.all(is_allowed)
}

/// Users' text as a cell that no spreadsheet takes for a formula or a value. Some split cells at semicolons.
pub fn text(text: &str) -> String {
    let parts = text.split(';').map(|part| {
        let is_formula = part
            .trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!(
            "{}{}",
            if is_formula || is_value(part) {
                "'"
            } else {
                ""
            },
            printable(part)
        )
    });
    parts.collect::<Vec<_>>().join(";")
}

/// A spreadsheet keeps 15 digits of a number, so a longer seed is in hex, which it takes for text.
fn seed(seed: u64) -> String {
    if seed < 10_u64.pow(15) {
        seed.to_string()
    } else {
        format!("{seed:#x}")
    }
}

/// Excel reads a table as UTF-8 only after a byte-order mark. One that is all ASCII needs none.
pub fn for_spreadsheets(
    out: &mut Vec<u8>,
    write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    write(out)?;
    if !out.is_ascii() {
        out.splice(..0, "\u{feff}".bytes());
    }
    Ok(())
}

impl Results<'_> {
    pub(crate) fn write_standings_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        let has_intervals = self.standings.iter().any(|line| line.interval.is_some());
        table.write_record(
            [
                "rank",
                "name",
                "points",
                "won",
                "drawn",
                "lost",
                "rounds_won",
                "arch",
                "size",
                "file",
                "player",
                "outlived",
                "same_bytes_as",
            ]
            .into_iter()
            .chain(["low", "high"].into_iter().filter(|_| has_intervals)),
        )?;
        for line in &self.standings {
            let entrant = self.tournament.entrant(line.entrant);
            let warrior = &entrant.warrior;
            let figures = [
                line.points,
                line.won,
                line.drawn,
                line.lost,
                line.rounds_won,
            ]
            .map(|figure| figure.to_string());
            table.serialize((
                line.rank,
                text(entrant.name()),
                figures,
                warrior.arch,
                warrior.bytes.len(),
                text(&entrant.file),
                self.player(line.entrant).map(text),
                self.in_melee(line.outlived.to_string()),
                self.same_bytes_as(line.entrant).map(text),
                Vec::from_iter(line.interval.into_iter().flatten()),
            ))?;
        }
        table.flush()
    }

    /// A row for each warrior of each match, which suits a melee as well as a duel.
    pub(crate) fn write_matches_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names: Vec<String> = self
            .tournament
            .ids()
            .map(|id| text(self.name(id)))
            .collect();
        let mut table = csv::Writer::from_writer(out);
        table.write_record([
            "match",
            "name",
            "opponent",
            "points",
            "rounds_won",
            "timeouts",
            "seed",
            "player",
            "outlived",
        ])?;
        for (number, bout) in (1_usize..).zip(self.outcome.all()) {
            for (index, seat) in bout.seats.iter().enumerate() {
                let opponent = if bout.seats.len() == 2 {
                    &names[bout.seats[1 - index].entrant.0]
                } else {
                    ""
                };
                let figures =
                    [seat.points, seat.rounds_won, bout.timeouts].map(|figure| figure.to_string());
                table.serialize((
                    number,
                    &names[seat.entrant.0],
                    opponent,
                    figures,
                    seed(bout.seed),
                    self.player(seat.entrant).map(text),
                    self.in_melee(seat.outlived)
                        .map(|figure| figure.to_string()),
                ))?;
            }
        }
        table.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn numbers_and_dates_become_text() {
        for name in [
            "007", "1e5", "1-2", "Mar 1", "3:15pm", "TRUE", "(5)", "１２",
        ] {
            assert_eq!(text(name), format!("'{name}"));
        }
        for name in ["may", "imp2", "8051bot", "007.asm", "현수1"] {
            assert_eq!(text(name), name);
        }
    }

    #[test]
    fn formulas_become_text() {
        assert_eq!(
            ["=1+1", " @x", "a;-2", "a-b"].map(text),
            ["'=1+1", "' @x", "a;'-2", "a-b"]
        );
    }
}
