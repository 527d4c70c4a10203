//! Everyone in one arena.

use esilwars_battle::{Warrior, WarriorId};

use crate::bout::rounded;
use crate::digest::derive_seed;
use crate::pairs::Referee;
use crate::{Bout, EntrantId, Error, Outcome};

const DEFAULT_MATCHES: usize = 20;

/// Each round is worth a point, which its survivors share: in a crowd, many rounds have no winner.
pub(crate) fn play(referee: &Referee<'_>, outcome: &mut Outcome) -> Result<(), Error> {
    let tournament = referee.tournament;
    let matches = tournament
        .plan
        .matches
        .map_or(DEFAULT_MATCHES, |matches| matches.get().into());
    referee.watcher.begin("matches", matches as u64);
    outcome.matches = referee.workers.map(matches, |stage| {
        let seed = derive_seed(&[tournament.seed(), stage as u64]);
        // A new order of turns in each match, so that no name is worth more than another.
        let mut ids: Vec<EntrantId> = tournament.ids().collect();
        ids.sort_by_cached_key(|&id| derive_seed(&[seed, tournament.entrant(id).identity]));
        let warriors: Vec<&Warrior> = ids
            .iter()
            .map(|&id| &tournament.entrant(id).warrior)
            .collect();
        let result = referee
            .workers
            .with_engine(|engine| engine.play_match(&warriors, seed))?;
        let mut bout = Bout {
            stage,
            ..Bout::played(&ids, seed, &result)
        };
        for (index, seat) in bout.seats.iter_mut().enumerate() {
            let survived = result.rounds.iter().filter(|round| {
                round
                    .deaths
                    .iter()
                    .all(|death| death.warrior != WarriorId(index))
            });
            seat.points = rounded(
                survived
                    .map(|round| 1.0 / (ids.len() - round.deaths.len()) as f64)
                    .sum(),
            );
        }
        referee.watcher.advance(1);
        Ok(bout)
    })?;
    Ok(())
}
