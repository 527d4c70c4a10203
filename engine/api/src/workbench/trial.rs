//! A draft against the house warriors.

use esilwars_battle::{Arch, Placement, Rules, Tick, Warrior, WarriorId};
use esilwars_odds::{ScoreQuery, Watcher, Workers};
use serde::Serialize;

use crate::{DeathsAnswer, Refusal};

/// Against each opponent.
const SAMPLES: u64 = 100;
/// A longer round counts as a timeout, so that no opponent takes long under any rules.
const MOST_TICKS: Tick = Tick(10_000);
/// A larger score would not list its rounds.
const MOST_AT_ONCE: usize = 100;
/// The most ticks whose results a stop can lose.
const TICKS_A_BATCH: u64 = 1_400_000;

/// The rounds of `score --samples 100`.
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
    /// The seeds of those rounds, for [`TryAnswer::placement`].
    pub won: Vec<u64>,
    lost: Vec<u64>,
    timeouts: Vec<u64>,
    /// A round that the draft loses, as the first warrior.
    pub loss: Option<Placement>,
    /// Where the draft most often dies.
    death: Option<String>,
}

fn query(seed: u64) -> ScoreQuery {
    ScoreQuery {
        samples: Some(SAMPLES),
        seed,
        with_deaths: true,
    }
}

impl TryAnswer {
    /// That of the round with this seed. Seeds beyond those of a try give further samples.
    pub fn placement(rules: &Rules, pair: [&Warrior; 2], seed: u64) -> Result<Placement, Refusal> {
        let mut all = query(seed / SAMPLES).placements(rules, pair)?;
        Ok(all.swap_remove((seed % SAMPLES) as usize))
    }

    /// The rules that its workers must have.
    pub fn rules(rules: &Rules) -> Rules {
        let mut shorter = rules.clone();
        shorter.max_ticks = rules.max_ticks.min(MOST_TICKS);
        shorter
    }

    /// If it `may_stop`, it keeps the opponents that were finished before the workers were stopped.
    pub fn play(
        warrior: &Warrior,
        field: &[Warrior],
        rules: &Rules,
        workers: &Workers,
        watcher: &dyn Watcher,
        may_stop: bool,
    ) -> Result<Self, Refusal> {
        let ticks = workers.rules().max_ticks;
        // Each batch traces the draft's moved code anew, so there is only one unless it may stop.
        let batch = if may_stop {
            (TICKS_A_BATCH / (SAMPLES * ticks.0)) as usize
        } else {
            field.len()
        };
        watcher.begin("opponents", field.len() as u64);
        let mut opponents = Vec::new();
        for batch in field.chunks(batch.clamp(1, MOST_AT_ONCE)) {
            let score = query(0).play(warrior, &Vec::from_iter(batch), workers, watcher)?;
            if workers.is_stopped() {
                break;
            }
            opponents.extend(batch.iter().zip(score.pairings).map(|(other, pairing)| {
                let [won, lost, timeouts] =
                    [Some(WarriorId(0)), Some(WarriorId(1)), None].map(|outcome| {
                        let rounds = (0..)
                            .zip(&pairing.winners)
                            .filter(|round| *round.1 == outcome);
                        rounds.map(|(seed, _)| seed).collect()
                    });
                let sites = DeathsAnswer::new(&pairing.deaths, warrior, rules.cpu).sites;
                Opponent {
                    name: other.name.clone(),
                    arch: other.arch,
                    won,
                    lost,
                    timeouts,
                    loss: pairing.loss,
                    death: sites.into_iter().next().map(|site| site.text),
                }
            }));
        }
        opponents.sort_by_key(|one| (one.won.len(), one.timeouts.len()));
        Ok(TryAnswer {
            is_cut: opponents.len() < field.len() || ticks < rules.max_ticks,
            opponents,
            samples: SAMPLES,
        })
    }
}
