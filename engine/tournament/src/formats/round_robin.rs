//! A match for each pair.

use std::ops::ControlFlow;

use crate::pairs::{Pair, PairPlayer};
use crate::{EntrantId, Error, Outcome};

/// Every pair once, in days of `count / 2` pairs on which nobody plays twice.
pub(crate) fn schedule(count: usize) -> Vec<Pair> {
    // An odd number sit in a circle, and one of them is left over each day to meet the last entrant.
    let circle = count - 1 + count % 2;
    let days = (0..circle).flat_map(|day| {
        let across = (1..=circle / 2)
            .map(move |step| [(day + step) % circle, (day + circle - step) % circle]);
        across.chain((circle < count).then_some([day, circle]))
    });
    days.map(|pair| pair.map(EntrantId)).collect()
}

pub(crate) fn play(player: &PairPlayer<'_>, outcome: &mut Outcome) -> Result<(), Error> {
    let count = player.tournament.entrants().len();
    let pairs = schedule(count);
    player.watcher.begin("matches", pairs.len() as u64);
    append(player, &pairs, outcome)
}

/// In batches that grow, so that the first matches come soon and the rest share more work.
pub(crate) fn play_gradually(
    player: &PairPlayer<'_>,
    outcome: &mut Outcome,
    mut listen: impl FnMut(&Outcome) -> ControlFlow<()>,
) -> Result<(), Error> {
    const LARGEST_BATCH: usize = 200;
    let pairs = schedule(player.tournament.entrants().len());
    while let done = outcome.matches.len()
        && done < pairs.len()
    {
        let end = pairs.len().min(done + done.clamp(1, LARGEST_BATCH));
        append(player, &pairs[done..end], outcome)?;
        if listen(outcome).is_break() {
            break;
        }
    }
    Ok(())
}

fn append(player: &PairPlayer<'_>, pairs: &[Pair], outcome: &mut Outcome) -> Result<(), Error> {
    let each_day = player.tournament.entrants().len() / 2;
    for mut bout in player.play(pairs, 0)? {
        bout.stage = outcome.matches.len() / each_day;
        outcome.matches.push(bout);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_pair_meets_once_and_nobody_plays_twice_a_day() {
        for count in 2..20 {
            let pairs = schedule(count);
            let distinct: BTreeSet<_> = pairs.iter().map(|&[a, b]| (a.min(b), a.max(b))).collect();
            assert_eq!([pairs.len(), distinct.len()], [count * (count - 1) / 2; 2]);
            for day in pairs.chunks(count / 2) {
                assert_eq!(
                    day.as_flattened().iter().collect::<BTreeSet<_>>().len(),
                    2 * day.len()
                );
            }
        }
    }
}
