//! The answer of `score`.

use esilwars_battle::{Rules, Warrior};
use esilwars_load::PassedOver;
use esilwars_odds::{Estimate, Score};
use esilwars_tournament::{Entries, Rejected};
use serde::Serialize;

use crate::{DeathsAnswer, LEVEL, Loss};

#[derive(Debug, Serialize)]
pub struct Shares<T> {
    pub points: T,
    pub won: T,
    pub lost: T,
    pub timeout: T,
}

/// Points, and the shares of rounds won, lost and timed out.
#[derive(Debug, Serialize)]
pub struct Figures {
    #[serde(flatten)]
    pub values: Shares<f64>,
    /// `None` if they are exact.
    pub confidence_interval: Option<Intervals>,
}

#[derive(Debug, Serialize)]
pub struct Intervals {
    level: f64,
    #[serde(flatten)]
    pub ranges: Shares<Option<[f64; 2]>>,
}

impl Figures {
    fn new(points: Estimate, [won, lost, timeout]: [Estimate; 3]) -> Self {
        fn each<T>(all: [Estimate; 4], figure: fn(Estimate) -> T) -> Shares<T> {
            let [points, won, lost, timeout] = all.map(figure);
            Shares {
                points,
                won,
                lost,
                timeout,
            }
        }

        let all = [points, won, lost, timeout];
        let ranges = each(all, |one| one.interval());
        Figures {
            values: each(all, |one| one.value),
            confidence_interval: ranges.points.map(|_| Intervals {
                level: LEVEL,
                ranges,
            }),
        }
    }

    /// Against the whole field.
    pub fn of(score: &Score) -> Self {
        Self::new(score.points(), score.shares())
    }
}

/// One warrior against a field.
#[derive(Debug, Serialize)]
pub struct ScoreAnswer {
    #[serde(flatten)]
    pub figures: Figures,
    pub name: String,
    exact: bool,
    /// `None` if every placement was played.
    pub seed: Option<u64>,
    pub rounds: u64,
    /// The worst for the warrior first.
    pub opponents: Vec<Opponent>,
    #[serde(flatten)]
    pub deaths: DeathsAnswer,
    rejected: Vec<Rejected>,
    passed_over: Vec<PassedOver>,
    pub rules: Rules,
}

#[derive(Debug, Serialize)]
pub struct Opponent {
    #[serde(flatten)]
    pub figures: Figures,
    pub name: String,
    pub file: String,
    /// Where the warrior dies against this opponent.
    #[serde(flatten)]
    pub deaths: DeathsAnswer,
    pub loss: Option<Loss>,
    /// Its place in the field.
    pub index: usize,
}

impl ScoreAnswer {
    pub fn new(score: &Score, warrior: &Warrior, field: &Entries, rules: &Rules) -> Self {
        let opponents = field.entrants.iter().zip(&score.pairings).enumerate();
        let mut opponents = Vec::from_iter(opponents.map(|(index, (entrant, pairing))| Opponent {
            figures: Figures::new(pairing.points, pairing.rounds),
            name: entrant.warrior.name.clone(),
            file: entrant.file.clone(),
            deaths: DeathsAnswer::new(&pairing.deaths, warrior, rules.cpu),
            loss: pairing.loss.clone().map(|placement| Loss {
                placement,
                command: None,
            }),
            index,
        }));
        opponents.sort_by(|a, b| a.figures.values.points.total_cmp(&b.figures.values.points));
        ScoreAnswer {
            figures: Figures::of(score),
            name: warrior.name.clone(),
            exact: score.seed.is_none(),
            seed: score.seed,
            rounds: score.rounds,
            opponents,
            deaths: DeathsAnswer::new(&score.deaths, warrior, rules.cpu),
            rejected: field.rejected.clone(),
            passed_over: field.passed_over.clone(),
            rules: rules.clone(),
        }
    }
}
