//! The score of a match, kept up as its rounds come.

use std::collections::BTreeMap;

use crate::{MatchResult, RoundResult, WarriorId};

/// Counts each round once, so that a long match costs no more for each round than a short one.
#[derive(Clone, Debug, Default)]
pub(crate) struct RunningScore {
    counted: usize,
    wins: BTreeMap<WarriorId, u32>,
    /// Whoever alone has the most wins.
    leader: Option<WarriorId>,
    pub most_wins: u32,
    pub timeouts: u32,
}

impl RunningScore {
    /// Adds `round` to `result` and sets its winner. It first counts any rounds that it has not seen.
    pub fn push(&mut self, result: &mut MatchResult, round: RoundResult) {
        if self.counted > result.rounds.len() {
            *self = Self::default();
        }
        result.rounds.push(round);
        for round in &result.rounds[self.counted..] {
            self.count(round.winner);
        }
        (self.counted, result.winner) = (result.rounds.len(), self.leader);
    }

    fn count(&mut self, winner: Option<WarriorId>) {
        let Some(winner) = winner else {
            self.timeouts += 1;
            return;
        };
        let wins = self.wins.entry(winner).or_default();
        *wins += 1;
        if *wins >= self.most_wins {
            self.leader = (*wins > self.most_wins).then_some(winner);
            self.most_wins = *wins;
        }
    }
}

/// It only repeats what the rounds say, so it never tells two matches apart.
impl PartialEq for RunningScore {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for RunningScore {}

#[cfg(test)]
mod tests {
    use super::*;

    fn round(winner: Option<usize>) -> RoundResult {
        RoundResult {
            winner: winner.map(WarriorId),
            ..RoundResult::default()
        }
    }

    #[test]
    fn only_a_sole_leader_is_the_winner() {
        let (mut score, mut result) = (RunningScore::default(), MatchResult::default());
        let leaders = [None, Some(2), Some(0), Some(1), Some(0), Some(1), Some(1)].map(|winner| {
            score.push(&mut result, round(winner));
            result.winner.map(|winner| winner.0)
        });
        assert_eq!(leaders, [None, Some(2), None, None, Some(0), None, Some(1)]);
        assert_eq!((score.most_wins, score.timeouts), (3, 1));
    }

    #[test]
    fn a_round_is_read_only_once() {
        let (mut score, mut result) = (RunningScore::default(), MatchResult::default());
        score.push(&mut result, round(Some(0)));
        result.rounds[0] = round(None);
        score.push(&mut result, round(Some(0)));
        assert_eq!((score.most_wins, score.timeouts), (2, 0));
    }
}
