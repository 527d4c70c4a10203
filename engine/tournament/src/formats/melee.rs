//! Everyone in one arena, or drawn groups of them.

use esilwars_odds::rounded;

use crate::pairs::PairPlayer;
use crate::sides::eliminated;
use crate::{Bout, EntrantId, Error, Outcome, Scoring, Seating, Tournament};

const DEFAULT_MATCHES: usize = 20;

/// Each match's seed and entrants, in the order of their turns.
///
/// A draw seats everyone round a table, and each group takes the next seats. That goes on, round
/// the table again if need be, until a group ends on the last seat: then all have played equally often.
fn schedule(tournament: &Tournament) -> Vec<(u64, Vec<EntrantId>)> {
    let (settings, count, size) = (
        &tournament.settings,
        tournament.entrants().len(),
        tournament.group_size(),
    );
    let groups = (1..=count)
        .find(|groups| (groups * size).is_multiple_of(count))
        .unwrap_or(count);
    let wanted = settings
        .matches
        .map_or(DEFAULT_MATCHES, |matches| matches.get().into());
    let mut matches = Vec::new();
    for _ in 0..wanted.div_ceil(groups * size / count) {
        let seed = |number: usize| settings.seating.match_seed(&[settings.seed, number as u64]);
        // A new order each time, so that no name is worth more than another.
        let (draw, mut ids) = (seed(matches.len()), Vec::from_iter(tournament.ids()));
        ids.sort_by_cached_key(|&id| settings.seating.place(draw, tournament.entrant(id)));
        let mut seats = ids.into_iter().cycle();
        for _ in 0..groups {
            matches.push((seed(matches.len()), seats.by_ref().take(size).collect()));
        }
    }
    matches
}

pub(crate) fn play(player: &PairPlayer<'_>, outcome: &mut Outcome) -> Result<(), Error> {
    let (tournament, matches) = (player.tournament, schedule(player.tournament));
    player.watcher.begin("matches", matches.len() as u64);
    outcome.matches = player.workers.map(matches.len(), |stage| {
        let ((seed, ids), settings) = (&matches[stage], &tournament.settings);
        let (lineup, places) = (tournament.lineup_of(ids), tournament.places(ids));
        let result = player
            .workers
            .with_engine(|engine| engine.play_match(&lineup, *seed))?;
        let mut bout = Bout {
            stage,
            ..Bout::played(tournament, ids, *seed, &result)
        };
        let mut shares = vec![0.0; ids.len()];
        for round in &result.rounds {
            let out = eliminated(&places, round);
            for (index, seat) in bout.seats.iter_mut().enumerate() {
                let out_after = out.iter().position(|&other| other == index);
                seat.outlived += out_after.unwrap_or(out.len()) as f64;
                if out_after.is_none() {
                    shares[index] += 1.0 / (ids.len() - out.len()) as f64;
                }
            }
        }
        for (seat, shares) in bout.seats.iter_mut().zip(shares) {
            seat.points = match settings.scoring.unwrap_or_default() {
                Scoring::Shared => rounded(shares),
                Scoring::Survival => seat.outlived,
            };
        }
        if settings.seating == Seating::Fair {
            tournament
                .same_bytes()
                .iter()
                .for_each(|duplicates| bout.share_among(duplicates));
        }
        player.watcher.advance(1);
        Ok::<_, Error>(bout)
    })?;
    Ok(())
}
