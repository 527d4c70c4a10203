//! `--trace`: each instruction with its ESIL and what it changed.

use std::io;

use esilwars_api::Pairs;
use esilwars_battle::{
    Address, Death, Flow, Instruction, Observer, Round, Step, Tick, Warrior, WarriorId,
};
use esilwars_esil::{Profile, Registers};
use esilwars_text::printable;
use serde::Serialize;

use crate::output::{self, DIM, JsonList, Out};

/// One instruction that ran.
struct Traced {
    step: Step,
    instruction: Instruction,
    registers: Vec<(&'static str, u64)>,
    writes: Vec<(Address, Vec<u8>)>,
    death: Option<Death>,
}

/// The whole registers that differ, with their new values. One of 128 bits comes as its halves.
pub fn changed_registers(
    profile: &'static Profile,
    before: &Registers,
    now: &Registers,
) -> impl Iterator<Item = (&'static str, u64)> {
    let named = profile
        .whole_registers()
        .iter()
        .flat_map(|&register| match register.bits() {
            128 => ['l', 'h']
                .map(|half| profile.register(&format!("{}{half}", profile.name(register)))),
            _ => [Some(register), None],
        });
    named
        .flatten()
        .filter(|&register| now.get(register) != before.get(register))
        .map(|register| (profile.name(register), now.get(register)))
}

/// An observer that pauses the round after each instruction, to have it printed.
pub struct Tracer {
    before: Registers,
    latest: Option<Traced>,
    /// The open `trace` of a JSON object.
    pub list: Option<JsonList>,
}

impl Tracer {
    pub fn start(out: Out<'_>, is_json: bool) -> io::Result<Self> {
        Ok(Tracer {
            before: Registers::default(),
            latest: None,
            list: is_json.then(|| JsonList::open(out, "trace")).transpose()?,
        })
    }

    /// Prints the instruction that has just run, if one has.
    pub fn print(&mut self, out: Out<'_>, warriors: &[&Warrior]) -> io::Result<()> {
        match (self.latest.take(), &mut self.list) {
            (Some(traced), Some(list)) => {
                list.next(out)?;
                out.write_all(output::json_line(&traced.answer())?.as_bytes())
            }
            (Some(traced), None) => traced.print(out, warriors),
            (None, _) => Ok(()),
        }
    }
}

impl Observer for Tracer {
    fn before(&mut self, step: &Step, round: &mut Round) {
        self.before.clone_from(round.registers(step.warrior));
        let instruction = round.instruction(step.warrior, round.ip(step.warrior));
        self.latest = Some(Traced {
            step: *step,
            instruction,
            registers: Vec::new(),
            writes: Vec::new(),
            death: None,
        });
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.latest
            .iter_mut()
            .for_each(|traced| traced.writes.push((address, bytes.to_vec())));
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        let (profile, now) = (
            round.arch(step.warrior).profile(),
            round.registers(step.warrior),
        );
        if let Some(traced) = &mut self.latest {
            traced.death = death.copied();
            self.before
                .set(profile.program_counter(), traced.instruction.end().0);
            if death.is_none() {
                traced.registers = changed_registers(profile, &self.before, now).collect();
            }
        }
        Flow::Pause
    }
}

impl Traced {
    fn print(&self, out: Out<'_>, warriors: &[&Warrior]) -> io::Result<()> {
        let width = warriors
            .iter()
            .map(|warrior| printable(&warrior.name).chars().count())
            .max()
            .unwrap_or(0);
        let (
            Step { tick, warrior, .. },
            Instruction {
                address,
                text,
                esil,
                ..
            },
        ) = (self.step, &self.instruction);
        let registers = self
            .registers
            .iter()
            .map(|(name, value)| format!("{name}={value:#x}"));
        let writes = self
            .writes
            .iter()
            .map(|(address, bytes)| format!("[{address}]={}", hex::encode(bytes)));
        let changes: Vec<String> = registers
            .chain(writes)
            .chain(self.death.map(|death| format!("dies: {}", death.cause)))
            .collect();
        let line = format!(
            "{tick:>6}  {:width$}  {address}  {text:32}  {}",
            printable(&warriors[warrior.0].name),
            changes.join(" ")
        );
        writeln!(out, "{}", line.trim_end())?;
        if esil.is_empty() {
            Ok(())
        } else {
            writeln!(out, "{:indent$}{DIM}{esil}{DIM:#}", "", indent = width + 19)
        }
    }

    fn answer(self) -> StepAnswer {
        let write = |(address, bytes)| WriteAnswer {
            address,
            bytes: hex::encode(bytes),
        };
        StepAnswer {
            tick: self.step.tick,
            warrior: self.step.warrior,
            address: self.instruction.address,
            bytes: hex::encode(self.instruction.bytes),
            text: self.instruction.text,
            esil: self.instruction.esil,
            registers: Pairs(self.registers),
            writes: self.writes.into_iter().map(write).collect(),
        }
    }
}

#[derive(Serialize)]
struct StepAnswer {
    tick: Tick,
    warrior: WarriorId,
    address: Address,
    bytes: String,
    text: String,
    esil: String,
    registers: Pairs<&'static str, u64>,
    writes: Vec<WriteAnswer>,
}

#[derive(Serialize)]
struct WriteAnswer {
    address: Address,
    bytes: String,
}
