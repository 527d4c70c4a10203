//! Several tournaments, added up by player.

use std::collections::BTreeMap;

use esilwars_battle::Rules;
use esilwars_load::{appearance, composed};
use esilwars_odds::rounded;
use esilwars_text::closest;
use serde::{Deserialize, Serialize};

use crate::{Merit, rank};

/// One tournament of a season, as far as its `results.json` matters.
#[derive(Debug, Deserialize, Serialize)]
pub struct SeasonRound {
    /// Its folder's.
    #[serde(default)]
    pub name: String,
    pub title: Option<String>,
    pub rules: Rules,
    /// Entries that did not play.
    pub rejected: Vec<RejectedFile>,
    #[serde(skip_serializing)]
    standings: Vec<Line>,
}

/// Its error is left out, since that may quote code.
#[derive(Debug, Deserialize, Serialize)]
pub struct RejectedFile {
    pub file: String,
}

#[derive(Debug, Deserialize)]
struct Line {
    rank: usize,
    name: String,
    points: f64,
    #[serde(default)]
    player: Option<String>,
}

/// How rounds add up.
#[derive(Clone, Debug, Default, Serialize)]
pub struct SeasonScoring {
    /// So many of each player's worst rounds do not count. A round that was missed is worth 0.
    pub drop: usize,
    /// The points for first place, second and so on. Without any, a round is worth its own points.
    pub places: Vec<f64>,
}

/// A player's part in one round.
#[derive(Clone, Debug, Default, Serialize)]
pub struct RoundScore {
    /// Their best entry, and their place among the round's players. `None` if they missed it.
    pub entry: Option<String>,
    pub place: Option<usize>,
    pub points: f64,
    pub dropped: bool,
}

#[derive(Debug, Serialize)]
pub struct SeasonStanding {
    pub rank: usize,
    pub player: String,
    pub points: f64,
    pub rounds: Vec<RoundScore>,
}

/// It serialises as `season.json`.
#[derive(Debug, Serialize)]
pub struct Season {
    format: &'static str,
    version: u32,
    #[serde(flatten)]
    pub scoring: SeasonScoring,
    pub rounds: Vec<SeasonRound>,
    /// Equal points share a rank.
    pub standings: Vec<SeasonStanding>,
    /// Names that nearly match, and never stand in one round. They are counted apart.
    pub similar_names: Vec<[String; 2]>,
}

impl Season {
    /// An entry without a player stands for a player of its own name.
    pub fn new(rounds: Vec<SeasonRound>, scoring: SeasonScoring) -> Self {
        let mut players: BTreeMap<String, Vec<RoundScore>> = BTreeMap::new();
        for (index, round) in rounds.iter().enumerate() {
            let mut best: BTreeMap<String, &Line> = BTreeMap::new();
            for line in &round.standings {
                let known = best
                    .entry(composed(line.player.as_ref().unwrap_or(&line.name)))
                    .or_insert(line);
                *known = if line.rank < known.rank { line } else { known };
            }
            for (place, (player, line)) in
                rank(best, |(_, line)| Merit::new(-(line.rank as f64), 0.0, 0.0))
            {
                let points = match scoring.places.is_empty() {
                    true => line.points,
                    false => scoring.places.get(place - 1).copied().unwrap_or(0.0),
                };
                let all = players
                    .entry(player)
                    .or_insert_with(|| vec![RoundScore::default(); rounds.len()]);
                all[index] = RoundScore {
                    entry: Some(line.name.clone()),
                    place: Some(place),
                    points,
                    dropped: false,
                };
            }
        }
        let similar_names = similar_names(&players);
        let totals = players.into_iter().map(|(player, mut rounds)| {
            let mut worst_first = Vec::from_iter(&mut rounds);
            worst_first.sort_by(|a, b| a.points.total_cmp(&b.points));
            worst_first
                .into_iter()
                .take(scoring.drop)
                .for_each(|round| round.dropped = true);
            let counted = rounds.iter().filter(|round| !round.dropped);
            let points = rounded(counted.map(|round| round.points).sum());
            SeasonStanding {
                rank: 0,
                player,
                points,
                rounds,
            }
        });
        let ranked = rank(totals, |line| Merit::new(line.points, 0.0, 0.0)).into_iter();
        Season {
            format: "esilwars-season",
            version: 1,
            standings: ranked
                .map(|(rank, line)| SeasonStanding { rank, ..line })
                .collect(),
            scoring,
            rounds,
            similar_names,
        }
    }
}

fn similar_names(players: &BTreeMap<String, Vec<RoundScore>>) -> Vec<[String; 2]> {
    // Case, punctuation and the order of words often change from one form to the next.
    let words = |name: &str| {
        let name = appearance(name).to_lowercase();
        let mut words = Vec::from_iter(name.split([' ', '_', '-', '.', ',']));
        let joined = words.concat();
        words.sort_unstable();
        [joined, words.concat()]
    };
    let all = Vec::from_iter(
        players
            .iter()
            .map(|(name, rounds)| (name, rounds, words(name))),
    );
    let mut similar = Vec::new();
    for (index, (name, rounds, own)) in all.iter().enumerate() {
        for (other, theirs, words) in &all[index + 1..] {
            let have_met = rounds
                .iter()
                .zip(*theirs)
                .any(|(a, b)| a.place.and(b.place).is_some());
            if !have_met
                && (own[1] == words[1]
                    || own[0].len() > 3 && closest(&own[0], [&words[0]]).is_some())
            {
                similar.push([name.to_string(), other.to_string()]);
            }
        }
    }
    similar
}
