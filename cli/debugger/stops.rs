//! Breakpoints and watchpoints.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};
use esilwars_battle::{Address, Placement, Warrior, WarriorId};
use esilwars_esil::Expression;

use super::sandbox::{self, Scratch};
use super::timeline::Event;
use super::{Debugger, Request};
use crate::options::number;

enum Trigger {
    /// The warrior has reached the address, and the condition holds.
    Break {
        warrior: WarriorId,
        address: Option<Address>,
        condition: Option<Expression>,
    },
    Write(Range<Address>),
    Read(Range<Address>),
}

struct Stop {
    trigger: Trigger,
    /// For one in a warrior's code: whose, and the offset in it.
    anchor: Option<(WarriorId, usize)>,
}

/// By number, from 1.
#[derive(Default)]
pub struct Stops {
    all: BTreeMap<usize, Stop>,
    last_number: usize,
}

pub fn overlap(left: &Range<Address>, right: &Range<Address>) -> Option<Range<Address>> {
    Some(left.start.max(right.start)..left.end.min(right.end)).filter(|both| !both.is_empty())
}

/// `0x010`, or `0x010-0x013`.
pub fn span(bytes: &Range<Address>) -> String {
    match Address(bytes.end.0 - 1) {
        last if last == bytes.start => last.to_string(),
        last => format!("{}-{last}", bytes.start),
    }
}

impl Trigger {
    fn address(&self) -> Option<Address> {
        match self {
            Trigger::Break { address, .. } => *address,
            Trigger::Write(bytes) | Trigger::Read(bytes) => Some(bytes.start),
        }
    }

    fn describe(&self, number: usize, warriors: &[Warrior]) -> String {
        match self {
            Trigger::Break {
                warrior,
                address,
                condition,
            } => format!(
                "Breakpoint {number}: {}{}{}",
                warriors[warrior.0].name,
                address
                    .map(|address| format!(" at {address}"))
                    .unwrap_or_default(),
                condition
                    .as_ref()
                    .map(|condition| format!(" if {}", condition.text()))
                    .unwrap_or_default()
            ),
            Trigger::Write(bytes) => format!("Watchpoint {number}: writes to {}", span(bytes)),
            Trigger::Read(bytes) => format!("Watchpoint {number}: reads of {}", span(bytes)),
        }
    }
}

impl Stops {
    /// Why `event` stops a move, if it does.
    pub fn hit(&self, event: &Event, scratch: &Scratch, warriors: &[Warrior]) -> Option<String> {
        let step = event.step;
        self.all.iter().find_map(|(&number, Stop { trigger, .. })| {
            let access = |accesses: &[Range<Address>], watched, verb| {
                let bytes = accesses.iter().find_map(|bytes| overlap(bytes, watched))?;
                let name = &warriors[step.warrior.0].name;
                Some(format!(
                    "Watchpoint {number}: {name} {verb} {}, with its instruction at {}",
                    span(&bytes),
                    step.address
                ))
            };
            match trigger {
                Trigger::Write(bytes) => access(event.writes, bytes, "wrote"),
                Trigger::Read(bytes) => access(event.reads, bytes, "read"),
                &Trigger::Break {
                    warrior,
                    address,
                    ref condition,
                } => {
                    let is_there = address.is_none_or(|address| address == event.round.ip(warrior));
                    (step.warrior == warrior && is_there && !event.is_fatal).then_some(())?;
                    let holds = |condition| scratch.open(event.round, warrior).holds(condition);
                    match condition.as_ref().map_or(Ok(true), holds) {
                        Ok(holds) => holds.then(|| trigger.describe(number, warriors)),
                        Err(error) => {
                            Some(format!("Breakpoint {number} cannot be tested: {error}"))
                        }
                    }
                }
            }
        })
    }

    /// Moves those in a warrior's code to where another round has that code.
    pub fn follow(&mut self, placement: &Placement) {
        for Stop { trigger, anchor } in self.all.values_mut() {
            let Some(start) =
                anchor.map(|(owner, offset)| placement.addresses[owner.0].plus(offset))
            else {
                continue;
            };
            match trigger {
                Trigger::Break { address, .. } => *address = Some(start),
                Trigger::Write(bytes) | Trigger::Read(bytes) => {
                    *bytes = start..start.plus(bytes.end.index() - bytes.start.index())
                }
            }
        }
    }
}

impl Debugger {
    fn add_stop(&mut self, trigger: Trigger) {
        let anchor = trigger
            .address()
            .and_then(|address| self.loaded_at(address));
        self.stops.last_number += 1;
        self.say(trigger.describe(self.stops.last_number, &self.programme.warriors));
        self.stops
            .all
            .insert(self.stops.last_number, Stop { trigger, anchor });
    }

    fn list_stops(&mut self) -> Result<()> {
        let all = self.stops.all.iter();
        let lines: Vec<_> = all
            .map(|(&number, stop)| stop.trigger.describe(number, &self.programme.warriors))
            .collect();
        self.say(if lines.is_empty() {
            "No breakpoints or watchpoints".into()
        } else {
            lines.join("\n")
        });
        Ok(())
    }

    pub(super) fn set_breakpoint(&mut self, request: &Request) -> Result<()> {
        let text = format!(" {} ", request.arguments);
        let (place, condition) = match text.split_once(" if ") {
            Some((place, condition)) => (place.trim(), Some(condition.trim())),
            None if text.contains(',') => ("", Some(request.arguments)),
            None if request.arguments.is_empty() => return self.list_stops(),
            None => (request.arguments, None),
        };
        let (warrior, arch) = (self.warrior, self.round().arch(self.warrior));
        ensure!(condition != Some(""), "an ESIL condition must follow `if`");
        let condition = condition
            .map(|text| sandbox::parse(text, arch))
            .transpose()?;
        let address = (!place.is_empty())
            .then(|| self.address(place))
            .transpose()?;
        self.add_stop(Trigger::Break {
            warrior,
            address,
            condition,
        });
        Ok(())
    }

    fn watch(&mut self, request: &Request, trigger: fn(Range<Address>) -> Trigger) -> Result<()> {
        if request.arguments.is_empty() {
            return self.list_stops();
        }
        let is_sum = |(left, right): &(&str, &str)| {
            left.trim_end().ends_with(['+', '-']) || right.starts_with(['+', '-'])
        };
        let parts = request
            .arguments
            .rsplit_once(char::is_whitespace)
            .filter(|parts| !is_sum(parts));
        let (place, length) = parts.unwrap_or((request.arguments, ""));
        let (start, length) = (
            self.address(place)?,
            self.amount(length, 1, u32::MAX.into())?,
        );
        ensure!(
            self.round().is_mapped(start),
            "{start} is outside the arena and the stack"
        );
        ensure!(length > 0, "the length must be at least 1");
        self.add_stop(trigger(start..start.plus(length as usize)));
        Ok(())
    }

    pub(super) fn watch_writes(&mut self, request: &Request) -> Result<()> {
        self.watch(request, Trigger::Write)
    }

    pub(super) fn watch_reads(&mut self, request: &Request) -> Result<()> {
        self.watch(request, Trigger::Read)
    }

    pub(super) fn delete_stop(&mut self, request: &Request) -> Result<()> {
        let wanted = request.arguments;
        if ["", "*", "all"].contains(&wanted) {
            self.stops.all.clear();
            return Ok(());
        }
        let numbered = number(wanted).ok().filter(|_| !wanted.starts_with("0x"));
        if numbered
            .and_then(|number| self.stops.all.remove(&number))
            .is_none()
        {
            let (address, before) = (self.address(wanted)?, self.stops.all.len());
            self.stops
                .all
                .retain(|_, stop| stop.trigger.address() != Some(address));
            ensure!(
                self.stops.all.len() < before,
                "no breakpoint or watchpoint is `{wanted}`; `break` lists them"
            );
        }
        Ok(())
    }
}
