//! Everyone in one arena.

use esilwars_battle::{Warrior, WarriorId};
use esilwars_odds::rounded;

use crate::pairs::PairPlayer;
use crate::{Bout, EntrantId, Error, Outcome, Scoring, Seating};

const DEFAULT_MATCHES: usize = 20;

pub(crate) fn play(player: &PairPlayer<'_>, outcome: &mut Outcome) -> Result<(), Error> {
    let (tournament, seating) = (player.tournament, player.tournament.settings.seating);
    let matches = tournament
        .settings
        .matches
        .map_or(DEFAULT_MATCHES, |matches| matches.get().into());
    player.watcher.begin("matches", matches as u64);
    outcome.matches = player.workers.map(matches, |stage| {
        let seed = seating.match_seed(&[tournament.seed(), stage as u64]);
        // A new order of turns in each match, so that no name is worth more than another.
        let mut ids: Vec<EntrantId> = tournament.ids().collect();
        ids.sort_by_cached_key(|&id| seating.place(seed, tournament.entrant(id)));
        let warriors: Vec<&Warrior> = ids
            .iter()
            .map(|&id| &tournament.entrant(id).warrior)
            .collect();
        let result = player
            .workers
            .with_engine(|engine| engine.play_match(&warriors, seed))?;
        let mut bout = Bout {
            stage,
            ..Bout::played(&ids, seed, &result)
        };
        for (index, seat) in bout.seats.iter_mut().enumerate() {
            let mut shares = 0.0;
            for round in &result.rounds {
                let died_after = round
                    .deaths
                    .iter()
                    .position(|death| death.warrior == WarriorId(index));
                seat.outlived += died_after.unwrap_or(round.deaths.len()) as f64;
                if died_after.is_none() {
                    shares += 1.0 / (ids.len() - round.deaths.len()) as f64;
                }
            }
            seat.points = match tournament.settings.scoring.unwrap_or_default() {
                Scoring::Shared => rounded(shares),
                Scoring::Survival => seat.outlived,
            };
        }
        if seating == Seating::Fair {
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
