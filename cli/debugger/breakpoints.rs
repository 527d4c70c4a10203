//! The commands that set, list and delete breakpoints and watchpoints.

use std::ops::Range;

use anyhow::{Result, ensure};
use esilwars_battle::{Address, Warrior};
use esilwars_inspect::words::span;
use esilwars_inspect::{Breakpoints, Event, Trigger};

use super::sandbox::{self, Scratch};
use super::values::SIZES;
use super::{Debugger, Request};
use crate::options::number;

fn describe(trigger: &Trigger, warriors: &[Warrior]) -> (&'static str, String) {
    match trigger {
        Trigger::Arrival {
            warrior,
            address,
            condition,
        } => {
            let mut text = warriors[warrior.0].name.clone();
            text.extend(address.map(|address| format!(" at {address}")));
            text.extend(
                condition
                    .as_ref()
                    .map(|condition| format!(" if {}", condition.text())),
            );
            ("Breakpoint", text)
        }
        Trigger::Run(address) => ("Breakpoint", format!("any warrior at {address}")),
        Trigger::Write(bytes) => ("Watchpoint", format!("writes to {}", span(bytes))),
        Trigger::Read(bytes) => ("Watchpoint", format!("reads of {}", span(bytes))),
    }
}

/// Why `event` stops a move, if it does.
pub fn reason_to_stop(
    breakpoints: &Breakpoints,
    event: &Event,
    scratch: &Scratch,
    warriors: &[Warrior],
) -> Option<String> {
    let (step, mut failure) = (event.step, None);
    let hit = breakpoints.hit(event, |condition| {
        let holds = scratch.open(event.round, step.warrior).holds(condition);
        holds.map_err(|error| failure = Some(error)).unwrap_or(true)
    })?;
    let (number, (kind, text)) = (hit.number, describe(hit.trigger, warriors));
    let access = |verb| {
        let (name, bytes) = (&warriors[step.warrior.0].name, span(&hit.bytes));
        format!(
            "{kind} {number}: {name} {verb} {bytes}, with its instruction at {}",
            step.address
        )
    };
    Some(match (failure, hit.trigger) {
        (Some(error), _) => format!("{kind} {number} cannot be tested: {error}"),
        (_, Trigger::Write(_)) => access("wrote"),
        (_, Trigger::Read(_)) => access("read"),
        _ => format!("{kind} {number}: {text}"),
    })
}

impl Debugger {
    fn add_breakpoint(&mut self, trigger: Trigger) {
        let anchor = trigger
            .address()
            .and_then(|address| self.loaded_at(address));
        let (kind, text) = describe(&trigger, &self.rounds.warriors);
        let number = self.breakpoints.add(trigger, anchor);
        self.say(format!("{kind} {number}: {text}"));
    }

    pub(super) fn list_breakpoints(&mut self) -> Result<()> {
        let lines = Vec::from_iter(self.breakpoints.iter().map(|(number, trigger)| {
            let (kind, text) = describe(trigger, &self.rounds.warriors);
            format!("{kind} {number}: {text}")
        }));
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
            None if request.arguments.is_empty() => return self.list_breakpoints(),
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
        self.add_breakpoint(Trigger::Arrival {
            warrior,
            address,
            condition,
        });
        Ok(())
    }

    fn watch(&mut self, request: &Request, trigger: fn(Range<Address>) -> Trigger) -> Result<()> {
        if request.arguments.is_empty() {
            return self.list_breakpoints();
        }
        let is_sum = |(left, right): &(&str, &str)| {
            let is_open = left.matches('[').count() > left.matches(']').count();
            let is_sized =
                right.starts_with('[') && SIZES.iter().any(|size| left.ends_with(size.0));
            is_open
                || is_sized
                || left.trim_end().ends_with(['+', '-', '*'])
                || right.starts_with(['+', '-', '*'])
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
        self.add_breakpoint(trigger(start..start.plus(length as usize)));
        Ok(())
    }

    pub(super) fn watch_writes(&mut self, request: &Request) -> Result<()> {
        self.watch(request, Trigger::Write)
    }

    pub(super) fn watch_reads(&mut self, request: &Request) -> Result<()> {
        self.watch(request, Trigger::Read)
    }

    pub(super) fn delete_breakpoint(&mut self, request: &Request) -> Result<()> {
        let wanted = request.arguments;
        if ["", "*", "all"].contains(&wanted) {
            self.breakpoints.remove(|_, _| true);
            return Ok(());
        }
        let numbered = number(wanted).ok().filter(|_| !wanted.starts_with("0x"));
        if !self
            .breakpoints
            .remove(|number, _| Some(number) == numbered)
        {
            let address = Some(self.address(wanted)?);
            ensure!(
                self.breakpoints
                    .remove(|_, trigger| trigger.address() == address),
                "no breakpoint or watchpoint is `{wanted}`; `break` lists them"
            );
        }
        Ok(())
    }
}
