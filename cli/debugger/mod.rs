//! The debugger. `syntax` splits a line, `commands` finds what each part means, and the
//! other modules each hold a family of commands.

mod breakpoints;
mod commands;
mod edit;
mod evaluate;
mod interrupt;
mod listing;
mod memory;
mod motion;
mod prompt;
mod sandbox;
mod syntax;
mod values;
mod walk;

use std::fmt::{Display, Write};
use std::io::{self, IsTerminal};

use anyhow::{Context, Result, ensure};
use esilwars_api::{MainRegisters, Pairs};
use esilwars_battle::{Address, Engine, Placement, Round, Rules, Warrior, WarriorId};
use esilwars_inspect::{Breakpoints, Timeline};
use esilwars_text::{printable, printable_lines};
use serde::Serialize;

use crate::output::{self, Out, count};
use commands::Command;
use listing::Settings;
use sandbox::{Changes, Sandbox, Scratch};
use syntax::Call;
use walk::Walk;

const MAX_REPEATS: u64 = 100_000;

/// The rounds to choose from.
pub struct MatchRounds {
    pub rules: Rules,
    pub warriors: Vec<Warrior>,
    pub placements: Vec<Placement>,
}

impl MatchRounds {
    /// Rounds are numbered from 1.
    fn open(&self, number: usize) -> Result<Timeline> {
        let placement = self
            .placements
            .get(number.wrapping_sub(1))
            .with_context(|| {
                format!(
                    "there is no round {number}: the match has {}, numbered from 1",
                    count(self.placements.len() as u64, "round")
                )
            })?;
        let mut engine = Engine::new(self.rules.clone())?;
        let round = engine.start(&self.warriors.iter().collect::<Vec<_>>(), placement)?;
        Ok(Timeline::new(engine, round).interrupt_when(interrupt::is_raised))
    }
}

/// Reads the warriors' files again.
pub type Loader = Box<dyn Fn(&Rules) -> Result<Vec<Warrior>>>;

/// What the command line asks for.
pub struct Options {
    pub round: usize,
    pub is_json: bool,
    /// A script ends at its first error.
    pub is_strict: bool,
}

/// What a command is given.
struct Request<'a> {
    arguments: &'a str,
    /// Where it reads or writes: the `@` address, or else the seek.
    at: Address,
    /// The repeat count, for commands that count for themselves.
    times: u64,
    /// Whether a move tells where it ends. radare2's own commands are silent in a script.
    is_chatty: bool,
    /// Whether its output goes as it is to someone who can answer.
    is_watched: bool,
}

pub struct Debugger {
    rounds: MatchRounds,
    load: Loader,
    round_number: usize,
    timeline: Timeline,
    /// The one that commands are about.
    warrior: WarriorId,
    /// Where `s` has gone since the last move. Otherwise the seek is the instruction pointer.
    seek: Option<Address>,
    breakpoints: Breakpoints,
    scratch: Scratch,
    settings: Settings,
    /// What the running command has printed.
    said: String,
    /// The expression that `aev` is stepping through.
    walk: Option<Walk>,
    is_json: bool,
    is_strict: bool,
    is_interactive: bool,
    /// How many commands have failed.
    failures: u64,
    has_quit: bool,
}

/// What `--json` prints for a command.
#[derive(Serialize)]
struct Answer<'a> {
    command: &'a str,
    output: Vec<&'a str>,
    error: Option<String>,
    tick: esilwars_battle::Tick,
    warrior: WarriorId,
    registers: MainRegisters,
    rules: &'a Rules,
}

impl Debugger {
    pub fn new(rounds: MatchRounds, load: Loader, options: &Options) -> Result<Self> {
        Ok(Debugger {
            timeline: rounds.open(options.round)?,
            rounds,
            load,
            round_number: options.round,
            warrior: WarriorId(0),
            seek: None,
            breakpoints: Breakpoints::default(),
            scratch: Scratch::default(),
            settings: Settings::default(),
            said: String::new(),
            walk: None,
            is_json: options.is_json,
            is_strict: options.is_strict,
            failures: 0,
            is_interactive: false,
            has_quit: false,
        })
    }

    /// Runs the commands of a line. One that is bad prints its error, and the rest go on
    /// unless the script is strict.
    fn run_line(&mut self, mut line: &str, out: Out<'_>) -> Result<()> {
        while let Some(call) = syntax::next_call(&mut line).filter(|_| self.goes_on()) {
            let found = call.and_then(|call| Ok((commands::find(call.name)?, call)));
            match found.and_then(|(command, call)| Ok((command.repeats(&call)?, command, call))) {
                Ok(((repeats, times), command, call)) => {
                    for _ in 0..repeats {
                        let error = self.run_call(command, &call, times).err();
                        self.answer(&call, error.as_ref(), out)?;
                        if error.is_some() || !self.goes_on() {
                            break;
                        }
                    }
                }
                Err(error) => self.answer(&Call::default(), Some(&error), out)?,
            }
        }
        Ok(())
    }

    fn goes_on(&self) -> bool {
        !self.has_quit && !self.is_stopped_by_failure() && !interrupt::is_raised()
    }

    fn is_stopped_by_failure(&self) -> bool {
        self.failures > 0 && self.is_strict && !self.is_interactive
    }

    fn run_call(&mut self, command: &Command, call: &Call, times: u64) -> Result<()> {
        if call.name.len() > 1 && call.name.ends_with('?') {
            self.say(command.help());
            return Ok(());
        }
        ensure!(
            call.arguments.is_empty() || !command.usage.is_empty(),
            "`{}` takes no arguments",
            call.name
        );
        let request = Request {
            arguments: call.arguments,
            at: call.at.map_or(Ok(self.here()), |at| self.address(at))?,
            times,
            is_chatty: self.is_interactive || command.plain.contains(&call.name),
            is_watched: self.is_interactive
                && !self.is_json
                && call.filter.is_none()
                && io::stdout().is_terminal(),
        };
        (command.run)(self, &request)
    }

    fn answer(&mut self, call: &Call, error: Option<&anyhow::Error>, out: Out<'_>) -> Result<()> {
        let said = call.sift(std::mem::take(&mut self.said));
        if self.is_json {
            let answer = Answer {
                command: call.name,
                output: said.lines().collect(),
                error: error.map(ToString::to_string),
                tick: self.round().tick(),
                warrior: self.warrior,
                registers: Pairs(self.main_registers().collect()),
                rules: &self.rounds.rules,
            };
            writeln!(out, "{}", output::json_line(&answer)?)?;
        } else {
            write!(out, "{}", printable_lines(&said))?;
        }
        out.flush()?;
        error.into_iter().for_each(output::error);
        self.failures += u64::from(error.is_some());
        Ok(())
    }

    fn say(&mut self, line: impl Display) {
        let _ = writeln!(self.said, "{line}");
    }

    fn round(&self) -> &Round {
        &self.timeline.now().round
    }

    fn here(&self) -> Address {
        self.seek.unwrap_or(self.round().ip(self.warrior))
    }

    fn name(&self, warrior: WarriorId) -> String {
        printable(&self.rounds.warriors[warrior.0].name).into_owned()
    }

    fn sandbox(&self) -> Sandbox<'_> {
        self.scratch.open(self.round(), self.warrior)
    }

    fn keep(&mut self, changes: Changes) {
        if let Some((edited, written)) =
            self.scratch
                .keep(changes, &self.timeline.now().round, self.warrior)
        {
            let dropped = self.timeline.edit(edited, written);
            if dropped > 0 {
                output::note(format!(
                    "note: this drops the edits on {}",
                    count(dropped as u64, "later tick")
                ));
            }
        }
    }
}
