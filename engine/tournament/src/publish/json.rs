//! `results.json`, written as a stream, since it may list millions of matches.

use std::io::{self, Write};

use esilwars_battle::Rules;
use esilwars_text::printable_json;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::{Value, json};

use super::Results;
use crate::{Bout, Format, Rejected, Scoring, Seat, Seating, Standing};

#[derive(Serialize)]
struct Document<'a> {
    format: &'static str,
    version: u32,
    title: Option<&'a str>,
    tournament: Format,
    exact: bool,
    seed: u64,
    seating: Seating,
    #[serde(skip_serializing_if = "Option::is_none")]
    scoring: Option<Scoring>,
    rules: &'a Rules,
    standings: Vec<Value>,
    rejected: &'a [Rejected],
    passed_over: Vec<Value>,
    same_bytes: Vec<Vec<&'a str>>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    players: Option<Vec<Option<&'a str>>>,
    winner: Option<usize>,
    points: Vec<f64>,
    rounds_won: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outlived: Option<Vec<f64>>,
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
        let has_players = results.has_players();
        serializer.collect_seq(bouts.iter().map(|bout| {
            let each = |figure: fn(&Seat) -> f64| bout.seats.iter().map(figure).collect();
            Match {
                warriors: bout
                    .seats
                    .iter()
                    .map(|seat| results.name(seat.entrant))
                    .collect(),
                players: has_players.then(|| {
                    bout.seats
                        .iter()
                        .map(|seat| results.player(seat.entrant))
                        .collect()
                }),
                winner: bout
                    .winner()
                    .and_then(|winner| bout.seats.iter().position(|seat| seat.entrant == winner)),
                points: each(|seat| seat.points),
                rounds_won: each(|seat| seat.rounds_won),
                outlived: results.in_melee(()).map(|()| each(|seat| seat.outlived)),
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
        out.write_all(printable_json(text).as_bytes())
    }
}

impl Results<'_> {
    /// Writes the same bytes for the same tournament, on any machine.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (tournament, outcome) = (self.tournament, self.outcome);
        let is_hill = tournament.format() == Format::Hill;
        let document = Document {
            format: "esilwars-results",
            version: 2,
            title: tournament.title(),
            tournament: tournament.format(),
            exact: tournament.is_exact(),
            seed: tournament.seed(),
            seating: tournament.seating(),
            scoring: self.in_melee(tournament.scoring()),
            rules: tournament.rules(),
            standings: self
                .standings
                .iter()
                .map(|line| self.standing(line))
                .collect(),
            rejected: self.rejected(),
            passed_over: Vec::from_iter(
                tournament
                    .passed_over()
                    .iter()
                    .map(|item| json!({"file": item.file, "reason": item.reason})),
            ),
            same_bytes: Vec::from_iter(
                tournament
                    .same_bytes()
                    .iter()
                    .map(|group| group.iter().map(|&id| self.name(id)).collect()),
            ),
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
            "player": entrant.warrior.player,
            "outlived": self.in_melee(line.outlived),
            "same_bytes_as": self.same_bytes_as(line.entrant),
        })
    }
}
