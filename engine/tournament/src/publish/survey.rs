//! Plays what the report shows beyond the scores: rounds, placement maps and deaths.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, OnceLock, PoisonError};

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use esilwars_battle::{DuelPlacements, Engine, MatchResult, RoundResult, Rules, Tick};

use super::Results;
use crate::odds::{MAX_IN_MATRIX, MovedCode, MovedInRun, PairDetail, sketch};
use crate::pairs::{Pair, tiled};
use crate::{
    Bout, Deaths, EntrantId, Error, Format, Odds, PlacementMap, Seating, Site, Watcher, Workers,
};

/// Under the official tick limit, maps show every placement if that is at most this many rounds in all.
const EXHAUSTIVE_ROUNDS: u64 = 5_000_000;
/// Otherwise they share this many cells.
const SKETCHED_CELLS: u64 = 1_000_000;

/// An invalid instruction costs nothing, so it can kill this many ticks before the one that it replaced is due.
const SLACK: u64 = u8::MAX as u64;

/// The matches of two entrants, and their map.
pub(super) struct Duel<'a> {
    pub pair: Pair,
    /// Each with its index among all matches, and its rounds.
    pub matches: Vec<(usize, &'a Bout, MatchResult)>,
    /// A PNG file in base 64.
    pub map: String,
    pub chances: [f64; 3],
}

pub(super) struct Survey<'a> {
    /// Those in the matrix, best first.
    pub leaders: Vec<EntrantId>,
    pub duels: Vec<Duel<'a>>,
    /// The cells a side of the maps, unless they show every placement.
    pub sketch_side: Option<usize>,
    /// Whether the shares are of every placement, even where the maps are not.
    pub has_exact_shares: bool,
    pub deaths: Vec<Deaths>,
    /// Whether the deaths are those on the maps, or those of the seeded matches.
    pub has_map_deaths: bool,
    /// In a melee, how many rounds each entrant outlived each other one in.
    pub outlived: Vec<Vec<u64>>,
}

/// What threads add to. Its sums are of integers, so their order does not matter.
struct Totals {
    deaths: Vec<Deaths>,
    outlived: Vec<Vec<u64>>,
}

fn detail(bout: &Bout) -> Option<(&PairDetail, [f64; 3])> {
    let tally = bout.tally.as_ref()?;
    Some((tally.detail.as_ref()?, tally.sums.chances()))
}

impl<'a> Results<'a> {
    pub(super) fn survey(
        &self,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Survey<'a>, Error> {
        let (count, is_melee) = (
            self.tournament.entrants().len(),
            self.tournament.format() == Format::Melee,
        );
        let leaders: Vec<EntrantId> = self
            .standings
            .iter()
            .take(MAX_IN_MATRIX)
            .map(|line| line.entrant)
            .collect();
        let shown: BTreeSet<EntrantId> = leaders.iter().copied().collect();
        let mut meetings: BTreeMap<Pair, Vec<(usize, &Bout)>> = BTreeMap::new();
        for (index, bout) in self.outcome.all().enumerate().filter(|_| !is_melee) {
            let pair = [0, 1].map(|side| bout.seats[side].entrant);
            if pair.iter().all(|id| shown.contains(id)) {
                meetings.entry(pair).or_default().push((index, bout));
            }
        }
        let pairs: Vec<Pair> = meetings.keys().copied().collect();
        if !pairs.is_empty() && self.outcome.all().all(|bout| detail(bout).is_some()) {
            return self.survey_details(leaders, meetings.into_iter().collect(), workers);
        }
        let sketch_side = self.sketch_side(&pairs)?;
        let has_map_deaths = self.tournament.is_exact() && self.standings.len() <= MAX_IN_MATRIX;
        let outlived = if is_melee {
            vec![vec![0; count]; count]
        } else {
            Vec::new()
        };
        let totals = Mutex::new(Totals {
            deaths: vec![Deaths::default(); count],
            outlived,
        });
        let lock = || totals.lock().unwrap_or_else(PoisonError::into_inner);
        let replay = |bout: &Bout| {
            workers
                .with_engine(|engine| engine.play_match(&self.tournament.lineup(bout), bout.seed))
        };

        if !has_map_deaths {
            let bouts: Vec<&Bout> = self.outcome.counted().collect();
            watcher.begin("deaths", bouts.len() as u64);
            workers.map(bouts.len(), |index| {
                let played = replay(bouts[index])?;
                for round in &played.rounds {
                    let moved = workers
                        .with_engine(|engine| self.moved_offsets(engine, bouts[index], round));
                    self.enter(&mut lock(), bouts[index], round, &moved);
                }
                watcher.advance(1);
                Ok(())
            })?;
        }
        watcher.begin("maps", pairs.len() as u64);
        let order = tiled(&pairs);
        let moved = vec![OnceLock::new(); count];
        let duels = workers.map(order.len(), |job| {
            let pair = pairs[order[job]];
            let trace = |id: EntrantId| match has_map_deaths {
                true => MovedCode::trace(workers.rules(), &self.warriors[id.0]),
                false => MovedCode::default(),
            };
            let moved = pair.map(|id| moved[id.0].get_or_init(|| trace(id)));
            let (odds, map) = self.chart(workers, pair, moved, sketch_side)?;
            for side in (0..2).filter(|_| has_map_deaths) {
                lock().deaths[pair[side].0].merge(&odds.deaths[side]);
            }
            let matches = meetings[&pair]
                .iter()
                .map(|&(index, bout)| Ok((index, bout, replay(bout)?)));
            watcher.advance(1);
            Ok(Duel {
                pair,
                matches: matches.collect::<Result<_, Error>>()?,
                map: BASE64_STANDARD.encode(map.png(0)),
                chances: odds.tally.chances(),
            })
        })?;
        let Totals { deaths, outlived } =
            totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Survey {
            leaders,
            duels,
            sketch_side,
            has_exact_shares: sketch_side.is_none(),
            deaths,
            has_map_deaths,
            outlived,
        })
    }

    /// The survey of a tournament whose pairs have gathered their own detail.
    fn survey_details(
        &self,
        leaders: Vec<EntrantId>,
        meetings: Vec<(Pair, Vec<(usize, &'a Bout)>)>,
        workers: &Workers,
    ) -> Result<Survey<'a>, Error> {
        let (rules, mut deaths) = (
            self.tournament.rules(),
            vec![Deaths::default(); self.warriors.len()],
        );
        let mut side = usize::MAX;
        for (bout, (detail, _)) in self
            .outcome
            .all()
            .filter_map(|bout| Some((bout, detail(bout)?)))
        {
            side = side.min(detail.side);
            for (seat, own) in bout.seats.iter().zip(&detail.deaths) {
                own.add_to(&mut deaths[seat.entrant.0]);
            }
        }
        let duels = workers.map(meetings.len(), |job| {
            let (pair, bouts) = &meetings[job];
            let matches = bouts.iter().map(|&(index, bout)| {
                let played = workers.with_engine(|engine| {
                    engine.play_match(&self.tournament.lineup(bout), bout.seed)
                });
                Ok((index, bout, played?))
            });
            let (map, chances) = detail(bouts[0].1)
                .map(|(detail, chances)| (detail.map.clone(), chances))
                .unwrap_or_default();
            Ok(Duel {
                pair: *pair,
                matches: matches.collect::<Result<_, Error>>()?,
                map,
                chances,
            })
        })?;
        Ok(Survey {
            leaders,
            duels,
            sketch_side: Some(side).filter(|&side| side < rules.arena_size / rules.alignment),
            has_exact_shares: true,
            deaths,
            has_map_deaths: true,
            outlived: Vec::new(),
        })
    }

    fn sketch_side(&self, pairs: &[Pair]) -> Result<Option<usize>, Error> {
        let rules = self.tournament.rules();
        let slowness = rules.max_ticks.0.div_ceil(Rules::default().max_ticks.0);
        let mut rounds = 0;
        for pair in pairs {
            rounds +=
                DuelPlacements::new(rules, pair.map(|id| &self.tournament.entrant(id).warrior))?
                    .rounds();
        }
        let cells = SKETCHED_CELLS / slowness / pairs.len().max(1) as u64;
        Ok((rounds > EXHAUSTIVE_ROUNDS / slowness).then_some(cells.isqrt().clamp(4, 128) as usize))
    }

    fn chart(
        &self,
        workers: &Workers,
        pair: Pair,
        moved: [&MovedCode; 2],
        sketch_side: Option<usize>,
    ) -> Result<(Odds, PlacementMap), Error> {
        let (rules, warriors) = (
            self.tournament.rules(),
            pair.map(|id| &self.tournament.entrant(id).warrior),
        );
        let is_either_seat =
            self.tournament.is_exact() && self.tournament.seating() == Seating::Fair;
        let map = PlacementMap::new(rules, sketch_side.unwrap_or(usize::MAX));
        let odds = workers.with_engine(|engine| match sketch_side {
            Some(_) => sketch(
                engine,
                warriors,
                moved,
                is_either_seat,
                self.tournament.seed(),
                &map,
            ),
            None => Odds::of_all(engine, warriors, moved, is_either_seat, &map),
        })?;
        Ok((odds, map))
    }

    /// For each death in moved code, the offset of the line that the code came from.
    fn moved_offsets(
        &self,
        engine: &mut Engine,
        bout: &Bout,
        round: &RoundResult,
    ) -> Vec<Option<usize>> {
        // Ticks go to the living in turn.
        let (mut own_ticks, mut earlier) = (Tick(0), Tick(0));
        let living = (1..=bout.seats.len() as u64).rev();
        let offsets = round.deaths.iter().zip(living).map(|(death, living)| {
            own_ticks.0 += (death.tick.0 - earlier.0).div_ceil(living);
            earlier = death.tick;
            let warrior = &self.warriors[bout.seats[death.warrior.0].entrant.0];
            let start = round.placement.addresses[death.warrior.0];
            MovedInRun::trace(engine, warrior, start, Tick(own_ticks.0 + SLACK))
                .offset(death.address, own_ticks)
        });
        offsets.collect()
    }

    fn enter(
        &self,
        totals: &mut Totals,
        bout: &Bout,
        round: &RoundResult,
        moved: &[Option<usize>],
    ) {
        let mut alive: Vec<EntrantId> = bout.seats.iter().map(|seat| seat.entrant).collect();
        alive.iter().for_each(|id| totals.deaths[id.0].whole += 1);
        for (death, &moved) in round.deaths.iter().zip(moved) {
            let dead = bout.seats[death.warrior.0].entrant;
            let start = round.placement.addresses[death.warrior.0];
            let size = self.tournament.entrant(dead).warrior.bytes.len();
            let site = Site::of(death, start, size, self.tournament.rules().arena_size);
            match moved {
                Some(offset) => totals.deaths[dead.0].add_moved(offset, death.cause, 1),
                None => totals.deaths[dead.0].add(site, death.cause, 1),
            }
            alive.retain(|&id| id != dead);
            for survivor in &alive {
                if let Some(row) = totals.outlived.get_mut(survivor.0) {
                    row[dead.0] += 1;
                }
            }
        }
    }
}
