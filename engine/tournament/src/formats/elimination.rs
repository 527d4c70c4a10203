//! Single elimination.

use crate::outcome::Exit;
use crate::pairs::{Pair, PairPlayer};
use crate::{EntrantId, Error, Outcome};

/// After this many drawn matches, whoever stands earlier in the draw goes through.
const MAX_MATCHES: u64 = 3;

pub(crate) fn play(player: &PairPlayer<'_>, outcome: &mut Outcome) -> Result<(), Error> {
    let tournament = player.tournament;
    let mut left: Vec<EntrantId> = tournament.ids().collect();
    left.sort_by_cached_key(|&id| {
        tournament
            .settings
            .seating
            .place(tournament.seed(), tournament.entrant(id))
    });
    player.watcher.begin("matches", left.len() as u64 - 1);
    let mut stage = 0;
    while left.len() > 1 {
        let byes = left.len().next_power_of_two() - left.len();
        let mut ties: Vec<Pair> = left[byes..].as_chunks().0.to_vec();
        let attempts = if tournament.is_exact() {
            1
        } else {
            MAX_MATCHES
        };
        for rematch in 0..attempts {
            let bouts = player.play(&ties, rematch)?;
            for (tie, mut bout) in std::mem::take(&mut ties).into_iter().zip(bouts) {
                let winner = bout
                    .winner()
                    .or((rematch + 1 == attempts).then_some(tie[0]));
                bout.stage = stage;
                outcome.matches.push(bout);
                match winner {
                    Some(winner) => {
                        let loser = if winner == tie[0] { tie[1] } else { tie[0] };
                        outcome.exits[loser.0] = Some(Exit {
                            after: outcome.matches.len(),
                            stage,
                        });
                    }
                    None => ties.push(tie),
                }
            }
        }
        left.retain(|id| outcome.exits[id.0].is_none());
        stage += 1;
    }
    Ok(())
}
