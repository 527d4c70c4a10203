//! `results.json`, written as a stream, since it may list millions of matches.

use std::io::{self, Write};

use esilwars_battle::{Arch, Rules};
use esilwars_load::PassedOver;
use serde::{Serialize, Serializer};

use crate::Results;
use crate::layout::Lines;
use esilwars_tournament::{
    Bout, EntrantId, Format, Rejected, Scoring, Seat, Seating, Standing, TieBreak,
};

#[derive(Serialize)]
struct Document<'a> {
    format: &'static str,
    version: u32,
    title: Option<&'a str>,
    tournament: Format,
    exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    samples: Option<u64>,
    seed: u64,
    seating: Seating,
    #[serde(skip_serializing_if = "Option::is_none")]
    scoring: Option<Scoring>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group_size: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    neutral: Vec<&'a str>,
    rules: &'a Rules,
    standings: Vec<Row<'a>>,
    rejected: &'a [Rejected],
    passed_over: &'a [PassedOver],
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

#[derive(Serialize)]
struct Row<'a> {
    rank: usize,
    name: &'a str,
    points: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    interval: Option<[f64; 2]>,
    won: f64,
    drawn: f64,
    lost: f64,
    rounds_won: f64,
    arch: Arch,
    size: usize,
    file: &'a str,
    player: Option<&'a str>,
    outlived: Option<f64>,
    same_bytes_as: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tie_break: Option<TieBreak>,
    /// A team's files.
    #[serde(skip_serializing_if = "Option::is_none")]
    team: Option<Vec<&'a str>>,
}

impl Serialize for Results<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (settings, entries, outcome) = (
            self.tournament.settings(),
            self.tournament.entries(),
            self.outcome,
        );
        let is_hill = settings.format == Format::Hill;
        let names = |ids: &Vec<EntrantId>| ids.iter().map(|&id| self.name(id)).collect();
        let document = Document {
            format: "esilwars-results",
            version: 2,
            title: settings.title.as_deref(),
            tournament: settings.format,
            exact: settings.is_exact && !outcome.is_estimate(),
            samples: settings.samples,
            seed: settings.seed,
            seating: settings.seating,
            scoring: self.in_melee(settings.scoring.unwrap_or_default()),
            group_size: settings.group_size,
            neutral: entries.neutrals.iter().map(|one| &*one.name).collect(),
            rules: &settings.rules,
            standings: self.standings.iter().map(|line| self.row(line)).collect(),
            rejected: &entries.rejected,
            passed_over: &entries.passed_over,
            same_bytes: self.tournament.same_bytes().iter().map(names).collect(),
            instructions: outcome.instructions(),
            matches: Matches(self, outcome.matches()),
            earlier_matches: is_hill.then_some(Matches(self, outcome.earlier_matches())),
            fallen: is_hill.then(|| names(&outcome.fallen())),
        };
        document.serialize(serializer)
    }
}

impl Results<'_> {
    /// Writes the same bytes for the same tournament, on any machine.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        Ok(self.serialize(&mut serde_json::Serializer::with_formatter(
            out,
            Lines::default(),
        ))?)
    }

    fn row(&self, line: &Standing) -> Row<'_> {
        let entrant = self.tournament.entrant(line.entrant);
        Row {
            rank: line.rank,
            name: entrant.name(),
            points: line.points,
            interval: line.interval,
            won: line.won,
            drawn: line.drawn,
            lost: line.lost,
            rounds_won: line.rounds_won,
            arch: entrant.warrior.arch,
            size: entrant.warrior.bytes.len(),
            file: &entrant.file,
            player: self.player(line.entrant),
            outlived: self.in_melee(line.outlived),
            same_bytes_as: self.same_bytes_as(line.entrant),
            tie_break: line.tie_break,
            team: entrant
                .warrior
                .team()
                .map(|_| entrant.members().map(|one| &*one.file).collect()),
        }
    }
}
