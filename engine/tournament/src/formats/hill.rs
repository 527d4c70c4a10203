//! King of the hill.

use std::path::Path;

use crate::hill_check::replay_matches;
use crate::hill_file::Hill;
use crate::outcome::{Exit, score};
use crate::pairs::{Pair, PairPlayer};
use crate::{EntrantId, Error, Outcome};

/// Each newcomer plays the members, and then the weakest leaves if the hill is over its size.
pub(crate) fn play(
    player: &PairPlayer<'_>,
    path: &Path,
    hill: &Hill,
    outcome: &mut Outcome,
) -> Result<(), Error> {
    let (count, known) = (player.tournament.entrants().len(), hill.members.len());
    // Saving gives it a checksum, which must not vouch for results that were changed before.
    if count > known && !hill.has_checksum() {
        replay_matches(player, path, hill)?;
    }
    let mut members: Vec<EntrantId> = (0..known).map(EntrantId).collect();
    let mut standing = hill.matches.clone();
    outcome.earlier.clone_from(&standing);
    player.watcher.begin(
        "matches",
        (known..count)
            .map(|before| before.min(hill.size) as u64)
            .sum(),
    );
    for (stage, challenger) in (known..count).map(EntrantId).enumerate() {
        let pairs: Vec<Pair> = members.iter().map(|&member| [member, challenger]).collect();
        outcome.entries[challenger.0] = outcome.matches.len() + usize::from(!pairs.is_empty());
        for mut bout in player.play(&pairs, 0)? {
            bout.stage = stage;
            standing.push(bout.clone());
            outcome.matches.push(bout);
        }
        members.push(challenger);
        if members.len() > hill.size {
            // Of equals, the newest leaves.
            let scores = score(count, &standing);
            let weakest = members
                .iter()
                .copied()
                .max_by(|a, b| scores[a.0].compare(&scores[b.0]).then(a.cmp(b)));
            let weakest = weakest.unwrap_or(challenger);
            outcome.exits[weakest.0] = Some(Exit {
                after: outcome.matches.len(),
                stage,
            });
            members.retain(|&member| member != weakest);
            standing.retain(|bout| bout.seats.iter().all(|seat| seat.entrant != weakest));
        }
    }
    Ok(())
}
