//! Starts rounds, and plays them and matches.

use esilwars_text::printable;

use crate::code::{CodeCaches, Native};
use crate::{
    Address, Arch, CacheBudget, Match, MatchResult, Observer, Placement, Round, RoundResult, Rules,
    RulesError, Tick, Warrior, scheduler,
};

/// Why a round cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    #[error(transparent)]
    Rules(#[from] RulesError),
    #[error("a round takes 1 to {most} warriors, not {0}", most = Rules::MAX_WARRIORS)]
    WarriorCount(usize),
    #[error("a round needs two sides that are not neutral")]
    OneSide,
    #[error(
        "{} is {size} bytes, and a warrior must be 1 to {limit}",
        printable(name)
    )]
    Size {
        name: String,
        size: usize,
        limit: usize,
    },
    #[error(
        "the warriors need {needed} bytes, and the arena has {arena_size}; a rules file can set a larger `arena_size`"
    )]
    Crowded { needed: usize, arena_size: usize },
    #[error(
        "{} is for {arch}, whose addresses reach only {reach} bytes, and the arena has {arena_size}",
        printable(name)
    )]
    Unreachable {
        name: String,
        arch: Arch,
        reach: u64,
        arena_size: usize,
    },
    #[error("{warriors} warriors need {warriors} addresses, not {addresses}")]
    AddressCount { warriors: usize, addresses: usize },
    #[error("warrior {0} cannot move first: warriors are numbered from 0, in the order named")]
    FirstMover(usize),
    #[error(
        "{}, of {size} bytes, does not fit in the arena at {address}",
        printable(name)
    )]
    Outside {
        name: String,
        size: usize,
        address: Address,
    },
    #[error(
        "{} and {} overlap at these addresses",
        printable(first),
        printable(second)
    )]
    Overlap { first: String, second: String },
}

/// Plays rounds under one set of rules. It keeps compiled code between them, so reuse it, one per thread.
pub struct Engine {
    pub(crate) rules: Rules,
    pub(crate) cache: CodeCaches,
    pub(crate) scratch: Round,
}

impl Engine {
    /// With a budget of its own.
    pub fn new(rules: Rules) -> Result<Self, RulesError> {
        Self::sharing(rules, &CacheBudget::default())
    }

    /// Engines that share a budget share their solo runs too. One may wait for room while another
    /// plays exact odds, so each must be on a thread of its own.
    pub fn sharing(rules: Rules, budget: &CacheBudget) -> Result<Self, RulesError> {
        rules.check()?;
        Ok(Engine {
            cache: CodeCaches::new(&rules, budget),
            scratch: Round::empty(&rules),
            rules,
        })
    }

    /// The same engine, with only the interpreter that hosts without native code use.
    pub fn without_native_code(mut self) -> Self {
        self.cache.native = Native::Off;
        self
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Plays a match whose placements come from `seed`.
    pub fn play_match(
        &mut self,
        warriors: &[&Warrior],
        seed: u64,
    ) -> Result<MatchResult, SetupError> {
        let mut contest = Match::new(&self.rules, warriors, seed)?;
        while let Some(placement) = contest.next_placement() {
            contest.record(self.play(warriors, &placement)?.clone());
        }
        Ok(contest.into_result())
    }

    /// Plays one round unwatched.
    pub fn play(
        &mut self,
        warriors: &[&Warrior],
        placement: &Placement,
    ) -> Result<&RoundResult, SetupError> {
        check_placement(&self.rules, warriors, placement)?;
        self.scratch.load(&self.rules, warriors, placement);
        scheduler::begin(&mut self.cache, &mut self.scratch);
        scheduler::play(&mut self.cache, &mut self.scratch);
        Ok(self.scratch.result())
    }

    /// Loads a round, at tick 0. Addresses need not be aligned.
    pub fn start(
        &mut self,
        warriors: &[&Warrior],
        placement: &Placement,
    ) -> Result<Round, SetupError> {
        check_placement(&self.rules, warriors, placement)?;
        let mut round = Round::empty(&self.rules);
        round.load(&self.rules, warriors, placement);
        scheduler::begin(&mut self.cache, &mut round);
        Ok(round)
    }

    /// Plays `round` up to and including tick `until`, unless it ends or the observer pauses it first.
    pub fn advance(&mut self, round: &mut Round, until: Tick, observer: &mut impl Observer) {
        assert_eq!(
            round.cpu, self.rules.cpu,
            "the round was started for another CPU model"
        );
        assert_eq!(
            round.costs, self.rules.costs,
            "the round was started with other costs"
        );
        scheduler::advance(&mut self.cache, round, until, observer);
    }

    /// Plays up to and including the next instruction, or to the end if there is none.
    pub fn step(&mut self, round: &mut Round, observer: &mut impl Observer) {
        let until = round.next_turn().map_or(Tick::NEVER, |turn| turn.1);
        self.advance(round, until, observer);
    }
}

impl Rules {
    /// Whether the warrior's size is allowed, and its CPU can reach the whole arena.
    pub fn admit(&self, warrior: &Warrior) -> Result<(), SetupError> {
        let (size, limit) = (warrior.bytes.len(), self.max_warrior_size);
        let reach = 1u64 << warrior.arch.profile().program_counter().bits().min(63);
        if self.arena_size as u64 > reach {
            Err(SetupError::Unreachable {
                name: warrior.name.clone(),
                arch: warrior.arch,
                reach,
                arena_size: self.arena_size,
            })
        } else if (1..=limit).contains(&size) {
            Ok(())
        } else {
            Err(SetupError::Size {
                name: warrior.name.clone(),
                size,
                limit,
            })
        }
    }
}

pub(crate) fn check_warriors(rules: &Rules, warriors: &[&Warrior]) -> Result<(), SetupError> {
    if !(1..=Rules::MAX_WARRIORS).contains(&warriors.len()) {
        return Err(SetupError::WarriorCount(warriors.len()));
    }
    if warriors.iter().any(|warrior| warrior.side.is_some()) {
        let mut sides = Warrior::captains(warriors).flatten();
        let first = sides.next();
        if warriors.len() > 1 && sides.all(|side| Some(side) == first) {
            return Err(SetupError::OneSide);
        }
    }
    warriors.iter().try_for_each(|warrior| rules.admit(warrior))
}

pub(crate) fn check_placement(
    rules: &Rules,
    warriors: &[&Warrior],
    placement: &Placement,
) -> Result<(), SetupError> {
    check_warriors(rules, warriors)?;
    let addresses = &placement.addresses;
    if addresses.len() != warriors.len() {
        return Err(SetupError::AddressCount {
            warriors: warriors.len(),
            addresses: addresses.len(),
        });
    }
    if placement.first.0 >= warriors.len() {
        return Err(SetupError::FirstMover(placement.first.0));
    }
    for (index, (warrior, &address)) in warriors.iter().zip(addresses).enumerate() {
        let size = warrior.bytes.len();
        if address.index() > rules.arena_size - size {
            return Err(SetupError::Outside {
                name: warrior.name.clone(),
                size,
                address,
            });
        }
        let overlaps = |&(other, &start): &(&&Warrior, &Address)| {
            // One comparison, since who lies lower cannot be predicted.
            start.max(address) < start.plus(other.bytes.len()).min(address.plus(size))
        };
        if let Some((other, _)) = warriors[..index].iter().zip(addresses).find(overlaps) {
            return Err(SetupError::Overlap {
                first: other.name.clone(),
                second: warrior.name.clone(),
            });
        }
    }
    Ok(())
}
