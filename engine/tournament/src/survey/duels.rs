//! The matches and the placement map of each pair among the leaders.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, OnceLock, PoisonError};

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use esilwars_battle::{DuelPlacements, MatchResult, Rules, SetupError, Warrior};
use esilwars_odds::{Job, MovedCode, Odds, PairDetail, PlacementMap};

use super::{Survey, Surveyor};
use crate::pairs::{Pair, tiled};
use crate::{Bout, EntrantId, Format, Seating};

/// Under the official tick limit, maps show every placement if that is at most this many rounds in all.
const EXHAUSTIVE_ROUNDS: u64 = 5_000_000;
/// Otherwise they share this many cells.
const SKETCHED_CELLS: u64 = 1_000_000;

/// The matches of two entrants, and their map.
#[non_exhaustive]
pub struct Duel<'a> {
    pub pair: [EntrantId; 2],
    /// Each with its index among all matches, and its rounds.
    pub matches: Vec<(usize, &'a Bout, MatchResult)>,
    /// A PNG file in base 64.
    pub map: String,
    pub chances: [f64; 3],
}

/// What an exact pair gathered as it played, and its chances.
fn gathered(bout: &Bout) -> Option<(&PairDetail, [f64; 3])> {
    let tally = bout.tally.as_ref()?;
    Some((tally.detail.as_ref()?, tally.sums.chances()))
}

impl<'a> Surveyor<'a, '_> {
    /// Also adds the deaths, where those come from the maps.
    pub(super) fn add_duels(&self, survey: &mut Survey<'a>) -> Result<(), SetupError> {
        let (rules, shown) = (
            self.tournament.rules(),
            BTreeSet::from_iter(&survey.leaders),
        );
        let mut meetings: BTreeMap<Pair, Vec<(usize, &Bout)>> = BTreeMap::new();
        for (index, bout) in self.outcome.all().enumerate() {
            if self.tournament.format() != Format::Melee
                && bout.pair().iter().all(|id| shown.contains(id))
            {
                meetings.entry(bout.pair()).or_default().push((index, bout));
            }
        }
        let pairs = Vec::from_iter(meetings.keys().copied());
        let is_gathered =
            !pairs.is_empty() && self.outcome.all().all(|bout| gathered(bout).is_some());
        if is_gathered {
            for (bout, (detail, _)) in self
                .outcome
                .all()
                .zip(self.outcome.all().filter_map(gathered))
            {
                (0..2).for_each(|side| {
                    detail.add_deaths(side, &mut survey.deaths[bout.pair()[side].0][0])
                });
            }
            let side = self
                .outcome
                .all()
                .filter_map(gathered)
                .map(|one| one.0.side)
                .min();
            survey.sketch_side = side.filter(|&side| side < rules.arena_size / rules.alignment);
            survey.has_map_deaths = true;
        } else {
            survey.sketch_side = self.sketch_side(&pairs)?;
        }
        survey.has_exact_shares = is_gathered || survey.sketch_side.is_none();
        let (moved, deaths) = (
            vec![OnceLock::new(); survey.deaths.len()],
            Mutex::new(&mut survey.deaths),
        );
        let chart = |pair: Pair| {
            let trace = |id: EntrantId| match survey.has_map_deaths {
                true => MovedCode::trace(rules, self.warrior(id)),
                false => MovedCode::default(),
            };
            let map = PlacementMap::new(rules, survey.sketch_side.unwrap_or(usize::MAX));
            let moved = pair.map(|id| moved[id.0].get_or_init(|| trace(id)));
            let odds = self.chart(pair, moved, survey.sketch_side.is_some(), &map)?;
            for side in (0..2).filter(|_| survey.has_map_deaths) {
                deaths.lock().unwrap_or_else(PoisonError::into_inner)[pair[side].0][0]
                    .merge(&odds.deaths[side]);
            }
            Ok::<_, SetupError>((BASE64_STANDARD.encode(map.png(0)), odds.tally.chances()))
        };
        let order = if is_gathered {
            (0..pairs.len()).collect()
        } else {
            tiled(&pairs)
        };
        self.watcher.begin("maps", pairs.len() as u64);
        survey.duels = self.workers.map(order.len(), |job| {
            let (pair, bouts) = (pairs[order[job]], &meetings[&pairs[order[job]]]);
            let (map, chances) = match gathered(bouts[0].1).filter(|_| is_gathered) {
                Some((detail, chances)) => (detail.map.clone(), chances),
                // A map has room for the addresses of two warriors only.
                None if self.tournament.has_sides() => Default::default(),
                None => chart(pair)?,
            };
            let matches = bouts
                .iter()
                .map(|&(index, bout)| Ok((index, bout, self.replay(bout)?)));
            let matches = matches.collect::<Result<_, SetupError>>()?;
            self.watcher.advance(1);
            Ok::<_, SetupError>(Duel {
                pair,
                matches,
                map,
                chances,
            })
        })?;
        Ok(())
    }

    fn warrior(&self, id: EntrantId) -> &'a Warrior {
        &self.tournament.entrant(id).warrior
    }

    fn sketch_side(&self, pairs: &[Pair]) -> Result<Option<usize>, SetupError> {
        let rules = self.tournament.rules();
        let slowness = rules.max_ticks.0.div_ceil(Rules::default().max_ticks.0);
        let mut rounds = 0;
        for pair in pairs {
            rounds += DuelPlacements::new(rules, pair.map(|id| self.warrior(id)))?.rounds();
        }
        let cells = SKETCHED_CELLS / slowness / pairs.len().max(1) as u64;
        Ok((rounds > EXHAUSTIVE_ROUNDS / slowness).then_some(cells.isqrt().clamp(4, 128) as usize))
    }

    /// Paints a pair's map.
    fn chart(
        &self,
        pair: Pair,
        moved: [&MovedCode; 2],
        is_sketch: bool,
        map: &PlacementMap,
    ) -> Result<Odds, SetupError> {
        let (settings, warriors) = (&self.tournament.settings, pair.map(|id| self.warrior(id)));
        let (seed, is_either_seat) = (
            settings.seed,
            settings.is_exact && settings.seating == Seating::Fair,
        );
        if is_sketch {
            let sketch =
                |engine: &mut _| Odds::sketch(engine, warriors, moved, is_either_seat, seed, map);
            return self.workers.with_engine(sketch);
        }
        let job = match is_either_seat {
            true => Job::new(&settings.rules, warriors, seed)?,
            false => Job::in_given_seats(&settings.rules, warriors, seed)?,
        };
        Odds::of_job(&job, moved, map, self.workers)
    }
}
