//! Commands that move through time, and tell where they have got to.

use anyhow::{Context, Result, ensure};
use esilwars_battle::{Address, Round, Step, Tick, WarriorId};
use esilwars_inspect::{Event, words};
use esilwars_text::printable;

use super::breakpoints::reason_to_stop;
use super::sandbox::{self, Scratch};
use super::{Debugger, Request, interrupt};
use crate::output::count;

/// A warrior alone can run for ever, so a script's moves end after this many ticks.
const MAX_SCRIPTED_TICKS: u64 = 4_000_000;

enum Halt {
    Arrived,
    Death,
    Breakpoint(String),
}

/// Where `step` will return to, if it was a call. `stack` is the stack pointer before it.
fn return_address(step: &Step, round: &Round, stack: Option<Address>) -> Option<Address> {
    let (warrior, arch) = (step.warrior, round.arch(step.warrior));
    let next = step.address.plus(step.length.into());
    let is_call = || {
        let window = std::array::from_fn(|offset| round.byte(step.address.plus(offset)));
        let decoder = arch.decoder(round.cpu(), round.mode(warrior, step.address));
        decoder.describe(&window, step.address).flow.name() == "call"
    };
    let address = match arch.set().link_register() {
        Some(link) => {
            // The lowest bit of a return address may hold the mode to return to.
            let link = Address(round.registers(warrior).get(link) & !1);
            let is_after_slot = || link == next.plus(step.length.into()) && is_call();
            (link == next || is_after_slot()).then_some(link)
        }
        None => {
            (round.ip(warrior) != next && round.sp(warrior) != stack && is_call()).then_some(next)
        }
    };
    address.filter(|&address| address != round.ip(warrior))
}

impl Debugger {
    /// The last tick that one move may reach.
    fn horizon(&self) -> Tick {
        match self.is_interactive || self.rounds.warriors.len() > 1 {
            true => Tick::NEVER,
            false => Tick(self.round().tick().0 + MAX_SCRIPTED_TICKS),
        }
    }

    /// Plays until the current warrior's instruction meets `goal`, or something else stops the round.
    fn forward(
        &mut self,
        request: &Request,
        mut goal: impl FnMut(&Event, &Scratch) -> bool,
    ) -> Result<bool> {
        ensure!(
            !self.round().is_over(),
            "the round is over; `why` explains it, and `back` or `goto` goes back"
        );
        let (from, horizon) = (self.round().tick(), self.horizon());
        let (warrior, breakpoints, scratch) = (self.warrior, &self.breakpoints, &self.scratch);
        let halt = self.timeline.run(horizon, |event| {
            if event.is_fatal {
                return Some(Halt::Death);
            }
            let has_arrived = event.step.warrior == warrior && goal(event, scratch);
            let stop = reason_to_stop(breakpoints, event, scratch, &self.rounds.warriors);
            stop.map(Halt::Breakpoint)
                .or(has_arrived.then_some(Halt::Arrived))
        });
        if let Some(Halt::Breakpoint(reason)) = &halt {
            self.say(reason);
        }
        self.tell_news(from, horizon);
        let has_arrived = matches!(halt, Some(Halt::Arrived));
        self.arrive(request.is_chatty || matches!(halt, Some(Halt::Breakpoint(_))));
        Ok(has_arrived)
    }

    fn need_life(&self) -> Result<()> {
        let death = self.round().death(self.warrior);
        ensure!(
            death.is_none(),
            "{} is dead; `why` explains it, and `back` or `goto` goes back",
            self.name(self.warrior)
        );
        Ok(())
    }

    /// Tells of deaths since `from`, and of whatever else has ended a move.
    fn tell_news(&mut self, from: Tick, horizon: Tick) {
        let (result, is_over) = (self.round().result().clone(), self.round().is_over());
        for death in result.deaths.iter().filter(|death| death.tick > from) {
            self.say(words::death(death, &self.name(death.warrior)));
        }
        match result.winner {
            Some(winner) => self.say(format!("{} wins on tick {}", words::winner(&self.rounds.warriors[winner.0], &self.name(winner)), result.ticks)),
            None if is_over && self.rounds.warriors.len() > 1 => self.say(format!("Timeout on tick {}", result.ticks)),
            None if interrupt::is_raised() => self.say("Interrupted"),
            None if result.ticks == horizon => self.say(format!("Paused after {MAX_SCRIPTED_TICKS} ticks, the most that a piped command runs a warrior alone")),
            None => {}
        }
    }

    fn position(&self, warrior: WarriorId) -> String {
        let round = self.round();
        if let Some(death) = round.death(warrior) {
            return format!(
                "{} is dead at {} ({})",
                self.name(warrior),
                death.address,
                death.cause
            );
        }
        let next = round.instruction(warrior, round.ip(warrior));
        let line = self
            .line_of(&next)
            .map(|(owner, line)| match owner == warrior {
                true => format!("  ; line {line}"),
                false => format!("  ; line {line} of {}", self.name(owner)),
            });
        format!(
            "{} at {}: {}{}",
            self.name(warrior),
            next.address,
            next.text,
            line.unwrap_or_default()
        )
    }

    pub(super) fn arrive(&mut self, is_chatty: bool) {
        self.seek = None;
        if is_chatty {
            self.say(format!(
                "tick {}: {}",
                self.round().tick(),
                self.position(self.warrior)
            ));
        }
    }

    fn steps(&self, request: &Request) -> Result<u64> {
        let steps = self
            .amount(request.arguments, 1, u32::MAX.into())?
            .saturating_mul(request.times);
        ensure!(steps > 0, "the count must be at least 1");
        Ok(steps)
    }

    pub(super) fn step(&mut self, request: &Request) -> Result<()> {
        self.need_life()?;
        let mut left = self.steps(request)?;
        self.forward(request, |_, _| {
            left -= 1;
            left == 0
        })
        .map(drop)
    }

    pub(super) fn step_over(&mut self, request: &Request) -> Result<()> {
        self.need_life()?;
        let (mut left, warrior) = (self.steps(request)?, self.warrior);
        let (mut stack, mut awaited) = (self.round().sp(warrior), None);
        self.forward(request, |event, _| {
            let (step, round) = (event.step, event.round);
            let (ip, sp) = (round.ip(warrior), round.sp(warrior));
            match awaited {
                // A deeper call of a recursion returns to the same address, with more on the stack.
                Some((address, frame, is_upward))
                    if ip == address && (sp == frame || (sp < frame) == is_upward) =>
                {
                    awaited = None
                }
                None => {
                    awaited = return_address(step, round, stack)
                        .map(|address| (address, stack, sp > stack))
                }
                _ => {}
            }
            stack = sp;
            left -= u64::from(awaited.is_none());
            left == 0
        })
        .map(drop)
    }

    pub(super) fn step_until(&mut self, request: &Request) -> Result<()> {
        self.need_life()?;
        let (address, start) = (self.address(request.arguments)?, self.said.len());
        if self.forward(request, |event, _| {
            event.round.ip(event.step.warrior) == address
        })? {
            self.said.insert_str(start, "ADDR BREAK\n");
        }
        Ok(())
    }

    pub(super) fn step_until_true(&mut self, request: &Request) -> Result<()> {
        self.need_life()?;
        let condition = sandbox::parse(request.arguments, self.round().arch(self.warrior))?;
        let mut outcome = Ok(false);
        self.forward(request, |event, scratch| {
            outcome = scratch
                .open(event.round, event.step.warrior)
                .holds(&condition);
            !matches!(outcome, Ok(false))
        })?;
        outcome.map(drop)
    }

    pub(super) fn resume(&mut self, request: &Request) -> Result<()> {
        self.forward(request, |_, _| false).map(drop)
    }

    pub(super) fn step_back(&mut self, request: &Request) -> Result<()> {
        let (steps, warrior, now) = (self.steps(request)?, self.warrior, self.round().tick());
        ensure!(now > Tick(0), "the round is at its start");
        let found = self.timeline.search_back(now, steps, |event| {
            (event.step.warrior == warrior).then_some(event.step.tick)
        })?;
        self.timeline.go_to(found.unwrap_or_default());
        self.arrive(request.is_chatty);
        Ok(())
    }

    pub(super) fn resume_back(&mut self, _: &Request) -> Result<()> {
        let before = self
            .round()
            .tick()
            .0
            .checked_sub(1)
            .context("the round is at its start")?;
        let found = self.timeline.search_back(Tick(before), 0, |event| {
            Some((
                event.step.tick,
                reason_to_stop(
                    &self.breakpoints,
                    event,
                    &self.scratch,
                    &self.rounds.warriors,
                )?,
            ))
        })?;
        let (tick, reason) = found.unwrap_or((Tick(0), "Back at the start".into()));
        self.timeline.go_to(tick);
        self.say(reason);
        self.arrive(true);
        Ok(())
    }

    pub(super) fn go_to(&mut self, request: &Request) -> Result<()> {
        let (from, horizon) = (self.round().tick(), self.horizon());
        let tick = match request.arguments.split_at_checked(1) {
            _ if request.arguments.is_empty() => from.0,
            Some(("+", ticks)) => from.0.saturating_add(self.value(ticks)?),
            Some(("-", ticks)) => from.0.saturating_sub(self.value(ticks)?),
            _ if request.arguments == "end" => u64::MAX,
            _ => self.value(request.arguments)?,
        };
        self.timeline.go_to(horizon.min(Tick(tick)));
        self.tell_news(from, horizon);
        self.arrive(true);
        Ok(())
    }

    pub(super) fn restart(&mut self, _: &Request) -> Result<()> {
        self.timeline.reset();
        self.arrive(true);
        Ok(())
    }

    pub(super) fn switch_round(&mut self, request: &Request) -> Result<()> {
        if !request.arguments.is_empty() {
            let number = self.amount(request.arguments, 0, u32::MAX.into())? as usize;
            (self.timeline, self.round_number) = (self.rounds.open(number)?, number);
            self.breakpoints
                .follow(&self.timeline.now().round.result().placement);
            self.seek = None;
        }
        self.info(request)
    }

    pub(super) fn overview(&self) -> String {
        let round = self.round();
        let mut text = format!(
            "Round {} of {}, tick {}, after {}{}",
            self.round_number,
            self.rounds.placements.len(),
            round.tick(),
            count(round.result().instructions, "instruction"),
            if round.is_modified() {
                " (modified)"
            } else {
                ""
            }
        );
        for warrior in round.warriors() {
            let mark = if warrior == self.warrior { '*' } else { ' ' };
            text += &format!("\n{mark} {warrior} {}", self.position(warrior));
        }
        text + &format!("\nRules: {}", self.rounds.rules)
    }

    pub(super) fn why(&mut self, _: &Request) -> Result<()> {
        let round = self.round();
        let death = round.death(self.warrior).or(round.result().deaths.last());
        let death = *death.with_context(|| match round.is_over() {
            true => "nobody died: the round is a timeout".into(),
            false => format!(
                "nobody has died by tick {}; `continue` runs to the next death",
                round.tick()
            ),
        })?;
        for line in self.timeline.why(&death, &self.rounds.warriors)? {
            self.say(printable(&line));
        }
        Ok(())
    }

    pub(super) fn info(&mut self, _: &Request) -> Result<()> {
        self.say(self.overview());
        Ok(())
    }
}
