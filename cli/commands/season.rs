//! `esilwars season`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use esilwars_load::short_names;
use esilwars_text::printable;
use esilwars_tournament::files::read_rounds;
use esilwars_tournament::{RoundScore, SeasonScoring};

use crate::options::number;
use crate::output::{self, Out, count};
use crate::table;

/// Add up several tournaments by player
#[derive(clap::Args)]
#[command(after_help = "In each round, a player's best entry counts.

Examples:
  esilwars season round1 round2 round3 --out season
  esilwars season round* --drop 1 --places 10,6,4,3,2,1")]
pub struct Season {
    /// The folders that `tournament --out` wrote, one for each round
    #[arg(required = true, value_name = "RESULTS")]
    rounds: Vec<PathBuf>,
    /// Leave out each player's N worst rounds; a missed round is worth 0
    #[arg(long, value_name = "N", default_value = "0", value_parser = number::<usize>)]
    drop: usize,
    /// Give these points for first place, second and so on, in place of each round's own
    #[arg(long, value_name = "N,N…", value_delimiter = ',', value_parser = points)]
    places: Vec<f64>,
    /// Write JSON, CSV and a page here; none of them shows code
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Print the season as JSON
    #[arg(long)]
    json: bool,
}

fn points(text: &str) -> Result<f64, &'static str> {
    let points = text
        .trim()
        .parse()
        .ok()
        .filter(|points| (0.0..=1e6).contains(points));
    points.ok_or("points are numbers from 0 to 1000000")
}

impl Season {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let rounds = count(self.rounds.len() as u64, "round");
        ensure!(
            self.drop < self.rounds.len(),
            "--drop {} would leave nothing of {rounds}",
            self.drop
        );
        let scoring = SeasonScoring {
            drop: self.drop,
            places: self.places,
        };
        let season = esilwars_tournament::Season::new(read_rounds(&self.rounds)?, scoring);
        if let Some(folder) = &self.out {
            esilwars_publish::write_season(&season, folder)?;
            let page = folder.join("season.html");
            output::note(format!(
                "wrote {}, with season.json and season.csv beside it",
                printable(&page.to_string_lossy())
            ));
        }
        for round in &season.rounds {
            for entry in &round.rejected {
                output::note(format!(
                    "note: {} was rejected in {}",
                    printable(&entry.file),
                    printable(&round.name)
                ));
            }
        }
        for [one, other] in &season.similar_names {
            let [one, other] = [one, other].map(|name| printable(name));
            output::note(format!(
                "note: `{one}` and `{other}` nearly match, and are counted as two players"
            ));
        }
        if self.json {
            return Ok(output::json(out, &season)?);
        }
        let figure = |points: f64| ((points * 1000.0).round() / 1000.0).to_string();
        let cell = |round: &RoundScore| {
            let points = round.place.map_or("-".into(), |_| figure(round.points));
            if round.dropped {
                format!("({points})")
            } else {
                points
            }
        };
        let headings = short_names(season.rounds.iter().map(|round| &*round.name), 16);
        let players = short_names(season.standings.iter().map(|line| &*line.player), 40);
        let mut rows = vec![table::row(["Rank", "Player", "Points"], &headings)];
        for (line, player) in season.standings.iter().zip(players) {
            rows.push(table::row(
                [line.rank.to_string(), player, figure(line.points)],
                line.rounds.iter().map(cell),
            ));
        }
        table::print(out, &rows, 1..2)?;
        writeln!(
            out,
            "{}",
            if self.drop > 0 {
                "\nRounds in brackets are dropped."
            } else {
                ""
            }
        )?;
        for (name, round) in headings.iter().zip(&season.rounds) {
            writeln!(out, "Rules of {name}: {}", round.rules)?;
        }
        Ok(())
    }
}
