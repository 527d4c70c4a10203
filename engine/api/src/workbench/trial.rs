//! A draft against the house warriors.

use esilwars_battle::{Arch, Placement, Rules, Tick, Warrior};
use esilwars_odds::{ScoreQuery, Watcher, Workers};
use serde::Serialize;

use crate::{DeathsAnswer, Refusal};

/// Against each opponent.
const SAMPLES: u64 = 100;
/// A longer round counts as a timeout, so that no opponent takes long under any rules.
const MOST_TICKS: Tick = Tick(10_000);
/// The most ticks that are played between two looks at the clock.
const TICKS_A_BATCH: u64 = 1_400_000;

/// The shares of `score --samples 100`.
#[derive(Debug, Serialize)]
pub struct TryAnswer {
    /// The worst for the draft first.
    pub opponents: Vec<Opponent>,
    /// Rounds against each of them.
    samples: u64,
    /// Whether rounds were ended early, or the time ran out before all opponents were played.
    pub is_cut: bool,
}

#[derive(Debug, Serialize)]
pub struct Opponent {
    pub name: String,
    arch: Arch,
    pub won: f64,
    lost: f64,
    timeout: f64,
    /// A round that the draft loses, as the first warrior.
    pub loss: Option<Placement>,
    /// Where the draft most often dies.
    death: Option<String>,
}

impl TryAnswer {
    /// The rules that its workers must have.
    pub fn rules(rules: &Rules) -> Rules {
        let mut shorter = rules.clone();
        shorter.max_ticks = rules.max_ticks.min(MOST_TICKS);
        shorter
    }

    /// It leaves out the remaining opponents once `is_late` holds.
    pub fn play(
        warrior: &Warrior,
        field: &[Warrior],
        rules: &Rules,
        workers: &Workers,
        watcher: &dyn Watcher,
        is_late: Option<&dyn Fn() -> bool>,
    ) -> Result<Self, Refusal> {
        let query = ScoreQuery {
            samples: Some(SAMPLES),
            seed: 0,
            with_deaths: true,
        };
        let ticks = workers.rules().max_ticks;
        // Each batch traces the draft's moved code anew, so without a clock there is only one.
        let batch = is_late.map_or(field.len(), |_| {
            (TICKS_A_BATCH / (SAMPLES * ticks.0)) as usize
        });
        watcher.begin("opponents", field.len() as u64);
        let mut opponents = Vec::new();
        for batch in field.chunks(batch.max(1)) {
            if is_late.is_some_and(|is_late| is_late()) {
                break;
            }
            let score = query.play(warrior, &Vec::from_iter(batch), workers, watcher)?;
            opponents.extend(batch.iter().zip(score.pairings).map(|(other, pairing)| {
                let [won, lost, timeout] = pairing.rounds.map(|share| share.value);
                let sites = DeathsAnswer::new(&pairing.deaths, warrior, rules.cpu).sites;
                Opponent {
                    name: other.name.clone(),
                    arch: other.arch,
                    won,
                    lost,
                    timeout,
                    loss: pairing.loss,
                    death: sites.into_iter().next().map(|site| site.text),
                }
            }));
        }
        opponents.sort_by(|a, b| a.won.total_cmp(&b.won).then(b.lost.total_cmp(&a.lost)));
        Ok(TryAnswer {
            is_cut: opponents.len() < field.len() || ticks < rules.max_ticks,
            opponents,
            samples: SAMPLES,
        })
    }
}
