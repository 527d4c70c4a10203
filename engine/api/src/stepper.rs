//! One round, played an instruction at a time.

use esilwars_battle::{
    Address, Death, Engine, Placement, Placer, Round, Rules, Tick, Warrior, WarriorId,
};
use esilwars_inspect::Timeline;
use serde::{Deserialize, Serialize};

use crate::cache::Cache;
use crate::{MainRegisters, Refusal, RulesTable, WarriorRequest};

/// The most bytes of memory that are read at once.
const MAX_READ: usize = 1 << 24;

/// Without `at`, it is the first round of the match with that seed.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepperRequest {
    #[serde(default)]
    pub rules: RulesTable,
    pub warriors: Vec<WarriorRequest>,
    pub at: Option<Placement>,
    #[serde(default)]
    pub seed: u64,
}

/// An instruction that has run.
#[derive(Debug, Serialize)]
pub struct StepAnswer {
    pub tick: Tick,
    pub warrior: WarriorId,
    pub address: Address,
    pub text: String,
    pub cost: u8,
    /// Each has an address and a length.
    pub reads: Vec<(Address, u64)>,
    pub writes: Vec<(Address, u64)>,
    pub is_fatal: bool,
}

/// A death, with the debugger's explanation. That quotes the sources, so it is users' text.
#[derive(Debug, Serialize)]
pub struct DeathAnswer {
    #[serde(flatten)]
    pub death: Death,
    pub why: String,
}

/// A round that can be played in both directions.
pub struct Stepper {
    warriors: Vec<Warrior>,
    timeline: Timeline,
}

impl Stepper {
    pub fn new(request: &StepperRequest) -> Result<Self, Refusal> {
        let mut cache = Cache::default();
        let rules = cache.use_rules(&request.rules)?;
        let warriors = cache.load_all(&request.warriors, 2, Rules::MAX_WARRIORS)?;
        let lineup = Vec::from_iter(&warriors);
        let placement = match &request.at {
            Some(placement) => placement.clone(),
            None => Placer::new(&rules, &lineup, request.seed)?.draw(),
        };
        let mut engine = Engine::new(rules)?;
        let round = engine.start(&lineup, &placement)?;
        Ok(Stepper {
            warriors,
            timeline: Timeline::new(engine, round),
        })
    }

    pub fn round(&self) -> &Round {
        &self.timeline.now().round
    }

    /// Goes forward or back. It stops at the round's end.
    pub fn go_to(&mut self, tick: Tick) {
        self.timeline.go_to(tick);
    }

    /// Runs one instruction, unless the round ends first.
    pub fn step(&mut self) -> Option<StepAnswer> {
        // Read first, since an instruction may overwrite itself.
        let round = self.round();
        let text = round
            .next_turn()
            .map(|(warrior, _)| round.instruction(warrior, round.ip(warrior)).text);
        let spans = |ranges: &[std::ops::Range<Address>]| {
            Vec::from_iter(
                ranges
                    .iter()
                    .map(|range| (range.start, range.end.0.wrapping_sub(range.start.0))),
            )
        };
        self.timeline.run(Tick::NEVER, |event| {
            Some(StepAnswer {
                tick: event.step.tick,
                warrior: event.step.warrior,
                address: event.step.address,
                text: text.clone().unwrap_or_default(),
                cost: event.step.cost,
                reads: spans(event.reads),
                writes: spans(event.writes),
                is_fatal: event.is_fatal,
            })
        })
    }

    fn id(&self, warrior: usize) -> Result<WarriorId, Refusal> {
        let last = self.warriors.len() - 1;
        match warrior <= last {
            true => Ok(WarriorId(warrior)),
            false => Err(Refusal::new(format!(
                "there is no warrior {warrior}: they are numbered 0 to {last}"
            ))),
        }
    }

    pub fn registers(&self, warrior: usize) -> Result<MainRegisters, Refusal> {
        let (id, round) = (self.id(warrior)?, self.round());
        Ok(MainRegisters::of(round.arch(id), round.registers(id)))
    }

    /// Bytes of the arena or the stack.
    pub fn memory(&self, start: Address, length: usize) -> Result<Vec<u8>, Refusal> {
        if length > MAX_READ {
            return Err(Refusal::new(format!(
                "at most {MAX_READ} bytes are read at once, not {length}"
            )));
        }
        let byte = |offset: u64| match Address(start.0.wrapping_add(offset)) {
            address if self.round().is_mapped(address) => Ok(self.round().byte(address)),
            address => Err(Refusal::new(format!("there is no memory at {address}"))),
        };
        (0..length as u64).map(byte).collect()
    }

    /// `None` while it lives.
    pub fn death(&mut self, warrior: usize) -> Result<Option<DeathAnswer>, Refusal> {
        let Some(&death) = self.round().death(self.id(warrior)?) else {
            return Ok(None);
        };
        let why = self
            .timeline
            .why(&death, &self.warriors)
            .map_err(Refusal::new)?;
        Ok(Some(DeathAnswer {
            death,
            why: why.join("\n"),
        }))
    }
}
