//! When a match goes on, and when it is over.

use crate::running_score::RunningScore;
use crate::{MatchResult, Placement, Placer, RoundResult, Rules, SetupError, Warrior};

/// A match in progress, for callers that play its rounds themselves.
#[derive(Clone, Debug)]
pub struct Match {
    placer: Option<Placer>,
    given: Option<Placement>,
    wins: u32,
    max_timeouts: u32,
    rounds: Option<u32>,
    result: MatchResult,
    score: RunningScore,
}

impl Match {
    /// A match whose placements come from `seed`.
    pub fn new(rules: &Rules, warriors: &[&Warrior], seed: u64) -> Result<Self, SetupError> {
        let placer = Some(Placer::new(rules, warriors, seed)?);
        let result = MatchResult {
            seed: Some(seed),
            ..MatchResult::default()
        };
        Ok(Match {
            placer,
            given: None,
            wins: rules.wins,
            max_timeouts: rules.max_timeouts,
            rounds: rules.rounds,
            result,
            score: RunningScore::default(),
        })
    }

    /// A match of one round.
    pub fn single(placement: Placement) -> Self {
        Match {
            placer: None,
            given: Some(placement),
            wins: 1,
            max_timeouts: 1,
            rounds: None,
            result: MatchResult::default(),
            score: RunningScore::default(),
        }
    }

    /// The next round's placement, or `None` when the match is over.
    pub fn next_placement(&mut self) -> Option<Placement> {
        let is_over = match self.rounds {
            Some(rounds) => self.result.rounds.len() >= rounds as usize,
            None => self.score.most_wins >= self.wins || self.score.timeouts >= self.max_timeouts,
        };
        if is_over {
            return None;
        }
        self.placer
            .as_mut()
            .map(Placer::draw)
            .or_else(|| self.given.take())
    }

    /// Counts the round that was played at the last placement.
    pub fn record(&mut self, round: RoundResult) {
        self.score.push(&mut self.result, round);
    }

    /// The rounds so far, and who leads.
    pub fn result(&self) -> &MatchResult {
        &self.result
    }

    /// Ends the match as it stands.
    pub fn into_result(self) -> MatchResult {
        self.result
    }
}
