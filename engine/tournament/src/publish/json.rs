//! `results.json`, written as a stream, since it may list millions of matches.

use std::io::{self, Write};

use esilwars_battle::Rules;
use esilwars_text::printable;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::{Value, json};

use super::Results;
use crate::{Bout, Format, Rejected, Seat, Standing};

#[derive(Serialize)]
struct Document<'a> {
    format: &'static str,
    version: u32,
    title: Option<&'a str>,
    tournament: Format,
    exact: bool,
    seed: u64,
    rules: &'a Rules,
    standings: Vec<Value>,
    rejected: &'a [Rejected],
    instructions: u64,
    matches: Matches<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    earlier_matches: Option<Matches<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fallen: Option<Vec<&'a str>>,
}

struct Matches<'a>(&'a Results<'a>, &'a [Bout]);

#[derive(Serialize)]
struct Match<'a> {
    warriors: Vec<&'a str>,
    winner: Option<usize>,
    points: Vec<f64>,
    rounds_won: Vec<f64>,
    timeouts: f64,
    rounds: u64,
    instructions: u64,
    seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    stage: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    sampled: bool,
}

impl Serialize for Matches<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Matches(results, bouts) = *self;
        serializer.collect_seq(bouts.iter().map(|bout| {
            let each = |figure: fn(&Seat) -> f64| bout.seats.iter().map(figure).collect();
            Match {
                warriors: bout
                    .seats
                    .iter()
                    .map(|seat| results.name(seat.entrant))
                    .collect(),
                winner: bout
                    .winner()
                    .and_then(|winner| bout.seats.iter().position(|seat| seat.entrant == winner)),
                points: each(|seat| seat.points),
                rounds_won: each(|seat| seat.rounds_won),
                timeouts: bout.timeouts,
                rounds: bout.rounds,
                instructions: bout.instructions,
                seed: bout.seed,
                stage: (results.tournament.format() == Format::Elimination).then_some(bout.stage),
                sampled: bout.is_sampled,
            }
        }))
    }
}

/// A line for each key and for each item of its list. It escapes whatever could drive a terminal.
#[derive(Default)]
struct Lines {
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
        if printable(text) == text {
            return out.write_all(text.as_bytes());
        }
        text.encode_utf16()
            .try_for_each(|unit| write!(out, "\\u{unit:04x}"))
    }
}

impl Results<'_> {
    /// Writes the same bytes for the same tournament, on any machine.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (tournament, outcome) = (self.tournament, self.outcome);
        let is_hill = tournament.format() == Format::Hill;
        let document = Document {
            format: "esilwars-results",
            version: 1,
            title: tournament.title(),
            tournament: tournament.format(),
            exact: tournament.is_exact(),
            seed: tournament.seed(),
            rules: tournament.rules(),
            standings: self
                .standings
                .iter()
                .map(|line| self.standing(line))
                .collect(),
            rejected: tournament.rejected(),
            instructions: outcome.instructions(),
            matches: Matches(self, outcome.matches()),
            earlier_matches: is_hill.then_some(Matches(self, &outcome.earlier)),
            fallen: is_hill.then(|| {
                outcome
                    .fallen()
                    .into_iter()
                    .map(|id| self.name(id))
                    .collect()
            }),
        };
        Ok(
            document.serialize(&mut serde_json::Serializer::with_formatter(
                out,
                Lines::default(),
            ))?,
        )
    }

    pub(super) fn standing(&self, line: &Standing) -> Value {
        let entrant = self.tournament.entrant(line.entrant);
        json!({
            "rank": line.rank,
            "name": entrant.warrior.name,
            "points": line.points,
            "won": line.won,
            "drawn": line.drawn,
            "lost": line.lost,
            "rounds_won": line.rounds_won,
            "arch": entrant.warrior.arch,
            "size": entrant.warrior.bytes.len(),
            "file": entrant.file,
        })
    }
}
