//! The match on the screen: its warriors, its rounds so far, and the one being watched.

use std::collections::VecDeque;

use esilwars_battle::{
    Address, Match, MatchResult, Placement, Rules, SetupError, SourceLine, Tick, Warrior, WarriorId,
};

use crate::playback::Playback;

/// Where the next round's placement comes from.
enum Draw {
    Seeded(Box<Match>),
    Given(VecDeque<Placement>),
}

pub(crate) struct WatchedMatch {
    pub rules: Rules,
    pub warriors: Vec<Warrior>,
    /// Fit to show, and told apart.
    names: Vec<String>,
    draw: Draw,
    /// The rounds that have been started, with their ends.
    played: MatchResult,
    upcoming: Option<Placement>,
    index: usize,
    pub playback: Playback,
}

impl WatchedMatch {
    /// The match that `seed` gives.
    pub fn seeded(rules: Rules, warriors: Vec<Warrior>, seed: u64) -> Result<Self, SetupError> {
        let contest = Match::new(&rules, &Vec::from_iter(&warriors), seed)?;
        Self::new(
            rules,
            warriors,
            Draw::Seeded(contest.into()),
            Some(seed),
            None,
        )
    }

    /// Rounds at given placements, of which there is at least one.
    pub fn given(
        rules: Rules,
        warriors: Vec<Warrior>,
        placements: VecDeque<Placement>,
        seed: Option<u64>,
    ) -> Result<Self, SetupError> {
        let mut engine = esilwars_battle::Engine::new(rules.clone())?;
        for placement in &placements {
            engine.start(&Vec::from_iter(&warriors), placement)?;
        }
        Self::new(rules, warriors, Draw::Given(placements), seed, None)
    }

    /// The rounds of a match that has been played.
    pub fn recorded(
        rules: Rules,
        warriors: Vec<Warrior>,
        result: &MatchResult,
    ) -> Result<Self, SetupError> {
        let placements = result.rounds.iter().map(|round| round.placement.clone());
        Self::given(rules, warriors, placements.collect(), result.seed)
    }

    /// A new match of changed warriors, which opens with the placement being watched.
    pub fn rematch(&self, warriors: Vec<Warrior>) -> Result<Self, SetupError> {
        let draw = match self.seed() {
            Some(seed) => {
                Draw::Seeded(Match::new(&self.rules, &Vec::from_iter(&warriors), seed)?.into())
            }
            None => Draw::Given(VecDeque::new()),
        };
        let placement = self.playback.result.placement.clone();
        Self::new(
            self.rules.clone(),
            warriors,
            draw,
            self.seed(),
            Some(placement),
        )
    }

    fn new(
        rules: Rules,
        warriors: Vec<Warrior>,
        mut draw: Draw,
        seed: Option<u64>,
        opening: Option<Placement>,
    ) -> Result<Self, SetupError> {
        let placement = opening.or(draw.next()).unwrap_or_default();
        let playback = Playback::new(&rules, &Vec::from_iter(&warriors), &placement)?;
        let mut played = MatchResult::default();
        played.seed = seed;
        let names = short_names(&warriors);
        let mut watched = WatchedMatch {
            rules,
            warriors,
            names,
            draw,
            played,
            upcoming: None,
            index: 0,
            playback,
        };
        watched.record();
        Ok(watched)
    }

    fn record(&mut self) {
        self.played.push(self.playback.result.clone());
        if let Draw::Seeded(contest) = &mut self.draw {
            contest.record(self.playback.result.clone());
        }
        self.upcoming = self.draw.next();
    }

    pub fn seed(&self) -> Option<u64> {
        self.played.seed
    }

    pub fn name(&self, warrior: WarriorId) -> &str {
        &self.names[warrior.0]
    }

    /// The round being watched, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    pub fn has_next(&self) -> bool {
        self.index + 1 < self.played.rounds.len() || self.upcoming.is_some()
    }

    /// Goes to the start of a round. `false` if the match has no such round, and then it is at its last.
    pub fn go_to(&mut self, index: usize) -> bool {
        loop {
            let known = self
                .played
                .rounds
                .get(index)
                .map(|round| round.placement.clone());
            let is_known = known.is_some();
            let Some(placement) = known.or_else(|| self.upcoming.take()) else {
                return false;
            };
            let Ok(playback) =
                Playback::new(&self.rules, &Vec::from_iter(&self.warriors), &placement)
            else {
                return false;
            };
            self.playback = playback;
            self.index = if is_known {
                index
            } else {
                self.played.rounds.len()
            };
            if !is_known {
                self.record();
            }
            if self.index == index {
                return true;
            }
        }
    }

    /// The rounds that a warrior has been seen to win.
    pub fn score(&self, warrior: WarriorId) -> usize {
        let seen = &self.played.rounds[..self.index + usize::from(self.playback.is_over())];
        let lineup = Vec::from_iter(&self.warriors);
        let captain = Warrior::captains(&lineup).nth(warrior.0).flatten();
        seen.iter()
            .filter(|round| captain.is_some() && round.winner == captain)
            .count()
    }

    /// The match's result, once its last tick is on the screen.
    pub fn outcome(&self) -> Option<&MatchResult> {
        (self.playback.is_over() && !self.has_next()).then_some(&self.played)
    }

    /// The same as [`Self::loaded_line`], except in the middle of an instruction.
    pub fn line_starting(&self, warrior: WarriorId, address: Address) -> Option<(usize, &str)> {
        let offset = address
            .index()
            .checked_sub(self.playback.result.placement.addresses[warrior.0].index())?;
        let lines = &self.warriors[warrior.0].source.as_ref()?.lines;
        let is_inside = |line: &SourceLine| {
            line.is_code && line.offset < offset && offset - line.offset < line.length
        };
        self.loaded_line(warrior, address)
            .filter(|_| !lines.iter().any(is_inside))
    }

    /// The line of a warrior that was loaded at `address`.
    pub fn loaded_line(&self, warrior: WarriorId, address: Address) -> Option<(usize, &str)> {
        let start = self.playback.result.placement.addresses[warrior.0];
        self.warriors[warrior.0].line_at(address.index().checked_sub(start.index())?)
    }

    /// Where the instruction that ends before `address` starts, if source or a run has shown it.
    pub fn instruction_before(&self, address: Address) -> Option<Address> {
        let (traces, last) = (&self.playback.now().traces, address.index().checked_sub(1)?);
        let length = match traces.touches.get(last)?.ends {
            0 => {
                let author = traces
                    .authorship()
                    .of(Address(last as u64))
                    .filter(|author| author.tick == Tick(0))?;
                let offset = address.index()
                    - self.playback.result.placement.addresses[author.warrior.0].index();
                let lines = &self.warriors[author.warrior.0].source.as_ref()?.lines;
                lines
                    .iter()
                    .find(|line| {
                        line.is_code
                            && line.length > 0
                            && line.offset.checked_add(line.length) == Some(offset)
                    })?
                    .length
            }
            length => length.into(),
        };
        address.0.checked_sub(length as u64).map(Address)
    }
}

impl Draw {
    fn next(&mut self) -> Option<Placement> {
        match self {
            Draw::Seeded(contest) => contest.next_placement(),
            Draw::Given(placements) => placements.pop_front(),
        }
    }
}

pub(crate) const MOST_COLUMNS: usize = 28;

pub(crate) fn short_player(warrior: &Warrior) -> Option<String> {
    esilwars_load::short_names(
        warrior
            .player
            .as_deref()
            .filter(|_| warrior.team().is_none()),
        MOST_COLUMNS,
    )
    .pop()
}

/// The names on one line each, short enough to leave room for the sentences that they stand in.
pub(crate) fn short_names<'a>(warriors: impl IntoIterator<Item = &'a Warrior>) -> Vec<String> {
    esilwars_load::short_names(
        warriors.into_iter().map(|warrior| &*warrior.name),
        MOST_COLUMNS,
    )
}
