//! King of the hill.

use std::cmp::Reverse;

use crate::hill::Hill;
use crate::outcome::{Exit, score};
use crate::pairs::{Pair, PairPlayer};
use crate::{Bout, EntrantId, Error, Outcome, Tournament};

/// Each newcomer plays the members, and then the weakest leaves if the hill is over its size.
pub(crate) fn play(
    player: &PairPlayer<'_>,
    hill: &Hill,
    outcome: &mut Outcome,
) -> Result<(), Error> {
    let (count, known) = (player.tournament.entrants().len(), hill.members.len());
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
                .min_by_key(|&id| (scores[id.0].merit(), Reverse(id)));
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

/// Fails at the first of the hill's matches that does not play as recorded.
pub(crate) fn verify(player: &PairPlayer<'_>, hill: &Hill) -> Result<(), Error> {
    let pairs = Vec::from_iter(hill.matches.iter().map(Bout::pair));
    player.watcher.begin("checks", pairs.len() as u64);
    for (recorded, mut played) in hill.matches.iter().zip(player.play(&pairs, 0)?) {
        played.stage = recorded.stage;
        if played != *recorded {
            let [now, then] = [&played, recorded].map(|bout| describe(player.tournament, bout));
            return Err(Error::Invalid(format!(
                "a match differs from the hill's record: it plays as {now}, and was recorded as {then}"
            )));
        }
    }
    Ok(())
}

fn describe(tournament: &Tournament, bout: &Bout) -> String {
    let seats = Vec::from_iter(bout.seats.iter().map(|seat| {
        let name = &tournament.entrant(seat.entrant).warrior.name;
        format!(
            "{name:.60} {} (rounds won: {})",
            seat.points, seat.rounds_won
        )
    }));
    format!(
        "{} with seed {} and {} instructions",
        seats.join(" to "),
        bout.seed,
        bout.instructions
    )
}
