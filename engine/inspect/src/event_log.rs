//! A round's events, for a page that draws them and runs no code itself.

use std::collections::HashMap;

use esilwars_battle::{
    Address, Arch, Death, Engine, Flow, Observer, Placement, Round, SetupError, Step, Tick,
    Warrior, WarriorId,
};
use serde::Serialize;

use crate::Timeline;

/// A longer round is cut here. One under the official rules has at most half as many instructions.
pub(crate) const MOST_STEPS: usize = 4000;
const MOST_WRITES: usize = 40_000;

/// What the round player of the report and the server shows. It is no stored format.
#[derive(Clone, Debug, Default, Serialize)]
pub struct EventLog {
    arena_size: usize,
    warriors: Vec<Loaded>,
    /// Instructions' texts and written bytes in hex, each once.
    strings: Vec<String>,
    steps: Vec<LoggedStep>,
    /// Whether the round had more steps than these.
    is_cut: bool,
    /// Bytes that must stay secret are given as zeros.
    has_secrets: bool,
    ticks: Tick,
    winner: Option<WarriorId>,
    deaths: Vec<Explained>,
}

#[derive(Clone, Debug, Serialize)]
struct Loaded {
    name: String,
    team: Option<String>,
    arch: Arch,
    address: Address,
    bytes: String,
}

/// Tick, warrior, address, length, text, and the address and bytes of each write to the arena.
#[derive(Clone, Debug, Serialize)]
struct LoggedStep(Tick, WarriorId, Address, u8, usize, Vec<(Address, usize)>);

#[derive(Clone, Debug, Serialize)]
struct Explained {
    warrior: WarriorId,
    tick: Tick,
    why: Vec<String>,
}

#[derive(Default)]
struct Logger {
    log: EventLog,
    numbers: HashMap<String, usize>,
    /// The running instruction's writes, with neighbours joined.
    writes: Vec<(Address, Vec<u8>)>,
    text: usize,
    write_count: usize,
}

impl Logger {
    fn number(&mut self, string: String) -> usize {
        *self.numbers.entry(string).or_insert_with_key(|string| {
            self.log.strings.push(string.clone());
            self.log.strings.len() - 1
        })
    }
}

impl Observer for Logger {
    fn before(&mut self, step: &Step, round: &mut Round) {
        self.text = self.number(round.instruction(step.warrior, step.address).text);
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        match self.writes.last_mut() {
            _ if address.index() >= self.log.arena_size => {}
            Some((start, run)) if start.plus(run.len()) == address => run.extend(bytes),
            Some((start, run)) if address.plus(bytes.len()) == *start => {
                (*start, *run) = (address, [bytes, run].concat());
            }
            _ => self.writes.push((address, bytes.into())),
        }
    }

    fn after(&mut self, step: &Step, _: Option<&Death>, _: &mut Round) -> Flow {
        let writes = std::mem::take(&mut self.writes).into_iter();
        let writes =
            Vec::from_iter(writes.map(|(start, run)| (start, self.number(hex::encode(run)))));
        self.write_count += writes.len();
        let logged = LoggedStep(
            step.tick,
            step.warrior,
            step.address,
            step.length,
            self.text,
            writes,
        );
        self.log.steps.push(logged);
        match self.log.steps.len() < MOST_STEPS && self.write_count < MOST_WRITES {
            true => Flow::Continue,
            false => Flow::Pause,
        }
    }
}

impl EventLog {
    /// Leaves only what `own` knows already: its code as it was loaded, and who ran and wrote where.
    /// Any other byte or instruction could be an opponent's, or a copy of one.
    pub fn keep_secrets_from(&mut self, own: WarriorId, warriors: &[Warrior], deaths: &[Death]) {
        let (start, size) = (
            self.warriors[own.0].address.index(),
            warriors[own.0].bytes.len(),
        );
        let (mut is_intact, mut logger) = (vec![true; size], Logger::default());
        for LoggedStep(_, warrior, address, length, text, writes) in &mut self.steps {
            let offset = address
                .index()
                .checked_sub(start)
                .filter(|_| *warrior == own);
            let bytes = offset.and_then(|offset| is_intact.get(offset..)?.get(..(*length).into()));
            let is_known = bytes.is_some_and(|bytes| bytes.iter().all(|&intact| intact));
            *text = logger.number(if is_known {
                self.strings[*text].clone()
            } else {
                "(not shown)".into()
            });
            *length = if is_known { *length } else { 1 };
            for (address, run) in writes {
                let length = self.strings[*run].len() / 2;
                let offsets = (address.index()..)
                    .take(length)
                    .filter_map(|at| at.checked_sub(start));
                offsets
                    .filter(|&offset| offset < size)
                    .for_each(|offset| is_intact[offset] = false);
                *run = logger.number("00".repeat(length));
            }
        }
        self.strings = logger.log.strings;
        for (_, other) in self
            .warriors
            .iter_mut()
            .enumerate()
            .filter(|one| one.0 != own.0)
        {
            other.bytes = "0".repeat(other.bytes.len());
        }
        for (explained, death) in self.deaths.iter_mut().zip(deaths) {
            explained.why = vec![crate::words::death(death, &warriors[death.warrior.0].name)];
            let offset = death
                .address
                .index()
                .checked_sub(start)
                .filter(|_| death.warrior == own);
            let line = offset.and_then(|offset| warriors[own.0].line_at(offset));
            explained.why.extend(
                line.map(|(number, text)| format!("  It was at its line {number}: {text}")),
            );
        }
        self.has_secrets = true;
    }

    /// Plays the round. Its explanations of deaths quote whatever sources the warriors have.
    pub fn record(
        mut engine: Engine,
        warriors: &[Warrior],
        placement: &Placement,
    ) -> Result<Self, SetupError> {
        let start = engine.start(&Vec::from_iter(warriors), placement)?;
        let (mut round, mut logger) = (start.clone(), Logger::default());
        logger.log.arena_size = round.arena().len();
        engine.advance(&mut round, Tick::NEVER, &mut logger);
        let is_cut = !round.is_over();
        engine.advance(&mut round, Tick::NEVER, &mut ());
        let (result, mut timeline) = (round.result(), Timeline::new(engine, start));
        let stories = timeline.why_each(&result.deaths, warriors);
        let explain = |(death, why): (&Death, _)| Explained {
            warrior: death.warrior,
            tick: death.tick,
            why,
        };
        let load = |(warrior, &address): (&Warrior, _)| Loaded {
            name: warrior.name.clone(),
            team: warrior.team().map(Into::into),
            arch: warrior.arch,
            address,
            bytes: hex::encode(&warrior.bytes),
        };
        Ok(EventLog {
            warriors: warriors
                .iter()
                .zip(&placement.addresses)
                .map(load)
                .collect(),
            is_cut,
            ticks: result.ticks,
            winner: result.winner,
            deaths: (result.deaths.iter().zip(stories.unwrap_or_default()))
                .map(explain)
                .collect(),
            ..logger.log
        })
    }
}

#[cfg(test)]
mod tests {
    use esilwars_battle::Rules;

    use super::*;

    #[test]
    fn the_logged_writes_give_the_engine_s_arena() {
        let warrior = |source| {
            let (arch, assembly) = Arch::assemble(None, "", source).unwrap();
            Warrior::new("w", arch, assembly.bytes)
        };
        let warriors = [
            "push 1\nmov esp, 0x240\na: dec eax\npushad\njmp a",
            "a: jmp a",
        ]
        .map(warrior);
        let placement = Placement::at(vec![Address(0), Address(0x100)]);
        let engine = || Engine::new(Rules::default()).unwrap();
        let log = EventLog::record(engine(), &warriors, &placement).unwrap();
        let mut round = engine().start(&warriors.each_ref(), &placement).unwrap();
        let mut arena = round.arena().to_vec();
        for (start, run) in log.steps.iter().flat_map(|step| &step.5) {
            let bytes = hex::decode(&log.strings[*run]).unwrap();
            arena[start.index()..][..bytes.len()].copy_from_slice(&bytes);
        }
        engine().advance(&mut round, Tick::NEVER, &mut ());
        assert_eq!(
            (&arena[..], log.steps.len() as u64),
            (round.arena(), round.result().instructions)
        );
        assert!(
            log.deaths[0].why.concat().contains("pushad"),
            "{:?}",
            log.deaths
        );
    }
}
