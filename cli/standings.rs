//! A tournament's results, for a terminal.

use std::io;

use esilwars_publish::Results;
use esilwars_text::{printable, printable_lines};
use esilwars_tournament::{EntrantId, Format, Outcome, Seating, Standing, Tournament};

use crate::output::{BOLD, Out, count};
use crate::table;

/// `1 match`, `2 matches`.
pub fn matches(number: usize) -> String {
    format!("{number} {}", if number == 1 { "match" } else { "matches" })
}

pub fn print(
    out: Out<'_>,
    tournament: &Tournament,
    outcome: &Outcome,
    results: &Results<'_>,
) -> io::Result<()> {
    if let Some(title) = &tournament.settings().title {
        writeln!(out, "{BOLD}{}{BOLD:#}", printable(title))?;
    }
    writeln!(out, "{}", summary(tournament, outcome))?;
    writeln!(out, "Rules: {}\n", tournament.rules())?;
    print_table(out, tournament, outcome, results)?;
    let members = |id| {
        Vec::from_iter(
            tournament
                .entrant(id)
                .members()
                .map(|one| printable(&one.file)),
        )
        .join(", ")
    };
    let teams = tournament.ids().filter(|_| tournament.settings().has_teams);
    section(
        out,
        "Tie-breaks",
        results
            .tie_breaks()
            .into_iter()
            .chain(drawn_ties(tournament, outcome, results)),
    )?;
    section(
        out,
        "Teams",
        teams.map(|id| format!("{}: {}", results.short_name(id), members(id))),
    )?;
    section(
        out,
        "Neutral",
        tournament
            .entries()
            .neutrals
            .iter()
            .map(|one| printable(&one.name).into()),
    )?;
    let names =
        |ids: &[EntrantId]| Vec::from_iter(ids.iter().map(|&id| results.short_name(id))).join(", ");
    let fallen = outcome.fallen();
    if !fallen.is_empty() {
        writeln!(out, "\n{BOLD}Off the hill:{BOLD:#} {}", names(&fallen))?;
    }
    for id in fallen
        .into_iter()
        .filter(|&id| tournament.entrant(id).path.is_some())
    {
        writeln!(out, "  {}", scores(id, tournament, outcome, results))?;
    }
    let same_bytes = tournament.same_bytes().iter().map(|group| names(group));
    section(out, "Same bytes", same_bytes)?;
    let rejected = tournament
        .entries()
        .rejected
        .iter()
        .map(|entry| printable_lines(&entry.error).into());
    section(out, "Rejected", rejected)?;
    let passed_over = tournament
        .entries()
        .passed_over
        .iter()
        .map(ToString::to_string);
    section(out, "Passed over", passed_over)
}

/// The ties of an elimination that no match decided.
fn drawn_ties(tournament: &Tournament, outcome: &Outcome, results: &Results<'_>) -> Vec<String> {
    let standings = outcome.standings();
    let sentence = |line: &Standing| {
        let mut bouts = outcome
            .matches()
            .iter()
            .filter(|bout| bout.entrants().contains(&line.entrant));
        let last = bouts
            .next_back()
            .filter(|last| line.out_at.is_some() && last.winner().is_none())?;
        let other = last.entrants().into_iter().find(|&id| id != line.entrant)?;
        let [loser, winner] = [line.entrant, other].map(|id| results.short_name(id));
        Some(format!(
            "{winner} drew with {loser}, and went through by being earlier in the draw."
        ))
    };
    standings
        .iter()
        .filter(|_| tournament.format() == Format::Elimination)
        .filter_map(sentence)
        .collect()
}

fn summary(tournament: &Tournament, outcome: &Outcome) -> String {
    let mut basis = match tournament.is_exact() {
        true if outcome.is_estimate() => "estimated values".into(),
        true => "expected values".into(),
        false => format!("seed {}", tournament.seed()),
    };
    if tournament.is_exact() && (tournament.format() != Format::Exact || outcome.is_estimate()) {
        basis += &format!(", seed {}", tournament.seed());
    }
    if tournament.settings().seating == Seating::Names {
        basis += ", seated by name";
    }
    let (format, played) = (tournament.format(), outcome.matches());
    if played.is_empty() {
        return format!(
            "{format}, {basis}: no new match, and {} before",
            matches(outcome.earlier_matches().len())
        );
    }
    format!(
        "{format}, {basis}: {}, {}, {}",
        matches(played.len()),
        count(played.iter().map(|bout| bout.rounds).sum(), "round"),
        count(outcome.instructions(), "instruction")
    )
}

fn print_table(
    out: Out<'_>,
    tournament: &Tournament,
    outcome: &Outcome,
    results: &Results<'_>,
) -> io::Result<()> {
    let (has_players, is_melee) = (results.has_players(), tournament.format() == Format::Melee);
    let mut headings = vec![
        "Rank",
        if tournament.settings().has_teams {
            "Team"
        } else {
            "Warrior"
        },
    ];
    headings.extend(has_players.then_some("Player"));
    let text_columns = 1..headings.len();
    headings.extend(["Points", "Won", "Drawn", "Lost", "Rounds won"]);
    headings.extend(is_melee.then_some("Outlived"));
    let standings = outcome.standings();
    headings.extend(
        standings
            .iter()
            .find_map(|line| line.interval)
            .map(|_| "Points, with 95% confidence"),
    );
    let mut rows = vec![Vec::from_iter(headings.into_iter().map(String::from))];
    for line in standings {
        let mut row = vec![
            line.rank.to_string(),
            results.short_name(line.entrant).into(),
        ];
        row.extend(has_players.then(|| results.short_player(line.entrant).unwrap_or_default()));
        let figures = [
            line.points,
            line.won,
            line.drawn,
            line.lost,
            line.rounds_won,
        ];
        let figures = figures.into_iter().chain(is_melee.then_some(line.outlived));
        row.extend(figures.map(|figure| results.figure(figure)));
        row.extend(
            line.interval
                .map(|ends| ends.map(|end| results.figure(end)).join(" to ")),
        );
        rows.push(row);
    }
    table::print(out, &rows, text_columns)
}

/// How a challenger did in its matches, which the standings no longer show.
fn scores(
    id: EntrantId,
    tournament: &Tournament,
    outcome: &Outcome,
    results: &Results<'_>,
) -> String {
    let (mut points, mut parts) = (0.0, Vec::new());
    for bout in outcome.matches() {
        let Some(side) = bout.seats.iter().position(|seat| seat.entrant == id) else {
            continue;
        };
        let (own, other) = (bout.seats[side], bout.seats[1 - side]);
        let score = match tournament.is_exact() {
            true => results.figure(own.points),
            false => [own, other]
                .map(|seat| results.figure(seat.rounds_won))
                .join("–"),
        };
        points += own.points;
        parts.push(format!(
            "{score} against {}",
            results.short_name(other.entrant)
        ));
    }
    let by = results
        .short_player(id)
        .map(|player| format!(", by {player},"));
    format!(
        "{}{} scored {} of {}: {}",
        results.short_name(id),
        by.unwrap_or_default(),
        results.figure(points),
        count(parts.len() as u64, "point"),
        parts.join(", ")
    )
}

fn section(out: Out<'_>, heading: &str, lines: impl Iterator<Item = String>) -> io::Result<()> {
    for (index, line) in lines.enumerate() {
        if index == 0 {
            writeln!(out, "\n{BOLD}{heading}{BOLD:#}")?;
        }
        writeln!(out, "  {line}")?;
    }
    Ok(())
}
