//! The likely leaders of a long exact run, shown as it goes.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use esilwars_odds::Workers;
use esilwars_publish::Results;
use esilwars_tournament::{Bout, EntrantId, Format, Tournament};

use crate::progress::Bar;

const LEAST_ENTRANTS: usize = 24;
/// They take about a hundredth of the exact run's time.
const SAMPLES: u64 = 100;
const SHOWN: usize = 5;

/// Each entrant's points: exact for the pairs that are finished, and estimated for the rest.
pub struct Leaders {
    names: Vec<String>,
    /// Each entrant's, by its opponent.
    estimates: HashMap<[EntrantId; 2], f64>,
    points: Mutex<Vec<f64>>,
}

impl Leaders {
    /// `None` unless the run is long, and someone watches it.
    pub fn estimate(tournament: &Tournament, workers: &Workers, bar: &Bar) -> Result<Option<Self>> {
        let (settings, count) = (tournament.settings(), tournament.entrants().len());
        let is_long = settings.format == Format::Exact && settings.samples.is_none();
        if !is_long || count < LEAST_ENTRANTS || !std::io::stderr().is_terminal() {
            return Ok(None);
        }
        let outcome = tournament.estimate(SAMPLES, workers, bar)?;
        let (mut estimates, mut points) = (HashMap::new(), vec![0.0; count]);
        for (pair, share) in outcome.all().flat_map(sides) {
            estimates.insert(pair, share);
            points[pair[0].0] += share;
        }
        Ok(Some(Leaders {
            names: Results::new(tournament, &outcome).short_names,
            estimates,
            points: Mutex::new(points),
        }))
    }

    /// Takes an exact bout in place of its estimate.
    pub fn update(&self, bout: &Bout, bar: &Bar) {
        let mut points = self.points.lock().unwrap_or_else(PoisonError::into_inner);
        for (pair, share) in sides(bout) {
            points[pair[0].0] += share - self.estimates[&pair];
        }
        let mut ranked = Vec::from_iter(points.iter().zip(&self.names));
        ranked.sort_by(|a, b| b.0.total_cmp(a.0));
        let lines = ranked.iter().take(SHOWN);
        let lines = lines.map(|(points, name)| format!("  about {points:.1}  {name}\n"));
        bar.set_heading(format!("Likely leaders:\n{}", String::from_iter(lines)));
    }
}

/// Each entrant with its opponent, and its points.
fn sides(bout: &Bout) -> [([EntrantId; 2], f64); 2] {
    [(0, 1), (1, 0)].map(|(own, other)| {
        let [own, other] = [bout.seats[own], bout.seats[other]];
        ([own.entrant, other.entrant], own.points)
    })
}
