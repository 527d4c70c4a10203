//! The answer of `odds`.

use esilwars_battle::{Placement, Rules, Warrior, WarriorId};
use esilwars_odds::{MatchOdds, Odds, OddsQuery, Workers};
use serde::Serialize;

use crate::{DeathsAnswer, LEVEL};

/// A pair's chances. All but `either_seat` are with the first warrior in the first seat.
#[derive(Debug, Serialize)]
pub struct OddsAnswer {
    pub rounds: u64,
    pub instructions: u64,
    #[serde(flatten)]
    pub round: Chances<f64>,
    /// How many rounds a probe changed.
    pub modified_rounds: u64,
    exact: bool,
    /// `None` if every placement was played.
    pub seed: Option<u64>,
    pub confidence_interval: Option<Intervals>,
    pub by_first_mover: [Chances<f64>; 2],
    pub r#match: MatchOdds,
    pub either_seat: Option<EitherSeat>,
    pub warriors: [Side; 2],
    pub rules: Rules,
}

/// For a round.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Chances<T> {
    pub wins: [T; 2],
    pub timeout: T,
}

impl<T> From<[T; 3]> for Chances<T> {
    fn from([a, b, timeout]: [T; 3]) -> Self {
        Chances {
            wins: [a, b],
            timeout,
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Intervals {
    level: f64,
    #[serde(flatten)]
    pub round: Chances<[f64; 2]>,
    pub r#match: MatchIntervals,
}

#[derive(Debug, Serialize)]
pub struct MatchIntervals {
    pub wins: [[f64; 2]; 2],
    pub draw: [f64; 2],
}

#[derive(Debug, Serialize)]
pub struct Seated {
    #[serde(flatten)]
    pub round: Chances<f64>,
    pub r#match: MatchOdds,
}

#[derive(Debug, Serialize)]
pub struct EitherSeat {
    #[serde(flatten)]
    pub mean: Seated,
    by_first_seat: [Seated; 2],
    rounds: u64,
    instructions: u64,
}

#[derive(Debug, Serialize)]
pub struct Side {
    pub name: String,
    #[serde(flatten)]
    pub deaths: DeathsAnswer,
    pub losses: Vec<Loss>,
}

/// A round that a warrior loses.
#[derive(Debug, Serialize)]
pub struct Loss {
    #[serde(flatten)]
    pub placement: Placement,
    /// The command that plays it, if the warriors are in files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
}

impl OddsAnswer {
    pub fn new(odds: &Odds, warriors: [&Warrior; 2], rules: &Rules) -> Self {
        let seated = |chances: [f64; 3], r#match| Seated {
            round: chances.into(),
            r#match,
        };
        let either_seat = odds.either_seat.map(|both| {
            let (chances, matches) = (
                both.chances_by_first_seat(),
                both.match_odds_by_first_seat(rules),
            );
            EitherSeat {
                mean: seated(both.chances(), both.match_odds(rules)),
                by_first_seat: [0, 1].map(|seat| seated(chances[seat], matches[seat])),
                rounds: both.rounds,
                instructions: both.instructions,
            }
        });
        let intervals = |_| {
            let estimates = odds.tally.match_estimates(rules);
            let [a, b, draw] =
                estimates.map(|chance| chance.interval().unwrap_or([chance.value; 2]));
            let r#match = MatchIntervals { wins: [a, b], draw };
            Intervals {
                level: LEVEL,
                round: odds.intervals().into(),
                r#match,
            }
        };
        let loss = |placement| Loss {
            placement,
            command: None,
        };
        OddsAnswer {
            rounds: odds.tally.rounds,
            instructions: odds.tally.instructions,
            round: odds.tally.chances().into(),
            modified_rounds: 0,
            exact: odds.seed.is_none(),
            seed: odds.seed,
            confidence_interval: odds.seed.map(intervals),
            by_first_mover: odds.tally.chances_by_first_mover().map(Chances::from),
            r#match: odds.tally.match_odds(rules),
            either_seat,
            warriors: [0, 1].map(|side| Side {
                name: warriors[side].name.clone(),
                deaths: DeathsAnswer::new(&odds.deaths[side], warriors[side], rules.cpu),
                losses: odds.losses(WarriorId(side)).cloned().map(loss).collect(),
            }),
            rules: rules.clone(),
        }
    }
}

/// The picture that `odds --map` draws.
#[derive(Debug, Serialize)]
pub struct MapAnswer {
    #[serde(with = "hex")]
    pub png: Vec<u8>,
}

impl MapAnswer {
    pub(crate) fn play(query: &OddsQuery<'_>, workers: &Workers) -> Result<Self, crate::Refusal> {
        const PIXELS: usize = 512;
        let map = query.blank_map();
        query.play(workers, Some(&map), &())?;
        Ok(MapAnswer {
            png: map.png(PIXELS),
        })
    }
}
