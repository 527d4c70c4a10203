//! Which write led to a death, and which of the warrior's own lines it hit.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use esilwars_battle::{
    Address, Death, Flow, Observer, Round, Step, Tick, Warrior, WarriorId, split_comment,
};
use esilwars_odds::MovedInRun;
use serde::Serialize;

use crate::words;

/// A death in terms of source lines.
#[derive(Clone, Debug, Serialize)]
pub struct Blame {
    pub warrior: WarriorId,
    /// The line that was hit, or else the last of its own that it ran.
    pub line: Option<usize>,
    /// The tick of the write that hit it.
    pub hit_tick: Option<Tick>,
    pub sentences: Vec<String>,
}

/// An instruction that ran, with the offset in its warrior of the line that it stands for.
#[derive(Clone, Debug)]
struct Ran {
    step: Step,
    offset: Option<usize>,
    text: Rc<str>,
    is_call: bool,
}

#[derive(Clone, Debug)]
enum Target {
    Code {
        is_moved: bool,
    },
    /// The offset of the data, if it is as loaded, or else the instruction that stored it.
    Data(Result<usize, Ran>),
}

/// A write over bytes that a warrior then ran or read.
#[derive(Clone, Debug)]
struct Hit {
    writer: Ran,
    address: Address,
    target: Target,
    user: Ran,
}

/// What one warrior has done so far.
struct Course {
    start: Address,
    moved: MovedInRun,
    /// The last instruction of its own that stored each byte.
    stored: HashMap<Address, Ran>,
    last_own: Option<Ran>,
    /// The first instruction after that one, what had hit it, and how many have run since.
    astray: Option<(Ran, Option<Hit>, u64)>,
    last_hit: Option<Hit>,
}

/// An observer that follows each warrior through its source, and blames each death.
pub(crate) struct Blamer<'a> {
    warriors: &'a [Warrior],
    courses: Vec<Course>,
    writers: HashMap<Address, Ran>,
    running: Option<Ran>,
    /// The source line of each step, up to `most_steps`.
    pub lines: Vec<Option<usize>>,
    most_steps: usize,
    pub blames: Vec<Blame>,
}

impl<'a> Blamer<'a> {
    /// `moved` has each warrior's load address and solo run.
    pub fn new(
        warriors: &'a [Warrior],
        moved: impl Iterator<Item = (Address, MovedInRun)>,
        most_steps: usize,
    ) -> Self {
        let course = |(start, moved)| Course {
            start,
            moved,
            stored: HashMap::new(),
            last_own: None,
            astray: None,
            last_hit: None,
        };
        Blamer {
            warriors,
            courses: moved.map(course).collect(),
            writers: HashMap::new(),
            running: None,
            lines: Vec::new(),
            most_steps,
            blames: Vec::new(),
        }
    }

    fn loaded_offset(&self, warrior: WarriorId, address: Address) -> Option<usize> {
        let start = self.courses[warrior.0].start;
        let offset = address.index().checked_sub(start.index())?;
        (offset < self.warriors[warrior.0].bytes.len()).then_some(offset)
    }

    fn line(&self, warrior: WarriorId, offset: Option<usize>) -> Option<usize> {
        Some(self.warriors[warrior.0].line_at(offset?)?.0)
    }

    /// ``line 3 (`inc eax`)``. Without a source it gives the offset.
    fn place(&self, warrior: WarriorId, offset: usize) -> String {
        match self.warriors[warrior.0].line_at(offset) {
            Some((number, text)) => {
                let code = Vec::from_iter(split_comment(text).0.split_whitespace()).join(" ");
                format!("line {number} (`{code:.60}`)")
            }
            None => format!("byte {offset}"),
        }
    }

    fn place_of(&self, ran: &Ran) -> String {
        match ran.offset {
            Some(offset) => self.place(ran.step.warrior, offset),
            None => format!("`{}` at {}", ran.text, ran.step.address),
        }
    }

    fn describe(&self, hit: &Hit) -> String {
        let (victim, writer) = (hit.user.step.warrior, &hit.writer);
        let (name, used) = (&self.warriors[victim.0].name, hit.user.step.tick);
        let user = self.place_of(&hit.user);
        let what = match &hit.target {
            Target::Code { is_moved: false } => {
                format!("{user} of {name}, which ran that on tick {used}")
            }
            Target::Code { is_moved: true } => {
                format!("the moved copy of {user} of {name}, which ran that on tick {used}")
            }
            Target::Data(origin) => {
                let data = match origin {
                    Ok(offset) => format!("the data in {} of {name}", self.place(victim, *offset)),
                    Err(store) => {
                        let noun = ["data", "return address"][usize::from(store.is_call)];
                        format!(
                            "the {noun} that {} of {name} had stored",
                            self.place_of(store)
                        )
                    }
                };
                format!("{data}. Its {user} read that on tick {used}")
            }
        };
        let line = self.line(writer.step.warrior, writer.offset);
        format!(
            "On tick {}, {}{} wrote to {} with `{}`{}. It hit {what}.",
            writer.step.tick,
            self.warriors[writer.step.warrior.0].name,
            if writer.step.warrior == victim {
                " itself"
            } else {
                ""
            },
            hit.address,
            writer.text,
            line.map_or(String::new(), |line| format!(" (its line {line})")),
        )
    }

    /// How a warrior came from its own code to `first`, which is no line of its own.
    fn way_out(&self, own: &Ran, first: &Ran, count: u64, round: &Round) -> String {
        let (address, step) = (first.step.address, own.step);
        let is_next = address == step.address.plus(step.length.into());
        let loaded = round
            .warriors()
            .find(|&other| self.loaded_offset(other, address).is_some());
        let author = self
            .writers
            .get(&address)
            .filter(|ran| ran.step.tick < first.step.tick);
        let there = match author.map(|ran| ran.step.warrior).or(loaded) {
            _ if address.index() >= round.arena().len() => "outside the arena".into(),
            Some(author) => format!("in bytes of {}", self.warriors[author.0].name),
            None => "where it has no code".into(),
        };
        format!(
            "The last line of its own that it ran was {}, on tick {}. From there it {} {address}, {there}, and {}.",
            self.place_of(own),
            step.tick,
            if is_next { "ran on to" } else { "jumped to" },
            match count {
                1 => "died at once".into(),
                _ => format!("ran {count} instructions that are not its own"),
            }
        )
    }

    fn blame(&self, death: &Death, round: &Round) -> Blame {
        let (warrior, course) = (death.warrior, &self.courses[death.warrior.0]);
        let direct = course.astray.as_ref().and_then(|astray| astray.1.as_ref());
        let hit = direct.or(course.last_hit.as_ref());
        let mut sentences = Vec::from_iter(hit.map(|hit| self.describe(hit)));
        match (&course.astray, &course.last_own) {
            (Some((_, Some(_), 1)), _) | (None, None) => {}
            (Some((_, Some(_), count)), _) => sentences.push(format!(
                "It never came back to its own code, and ran {} more instructions.",
                count - 1
            )),
            (Some((first, None, count)), Some(own)) => {
                sentences.push(self.way_out(own, first, *count, round));
            }
            (Some(_), None) => sentences.push("It ran none of its own lines.".into()),
            (None, Some(own)) => sentences.push(format!(
                "{}It died at its own {}.",
                if hit.is_none() {
                    "Nothing had hit it. "
                } else {
                    ""
                },
                self.place_of(own)
            )),
        }
        let hit_offset = hit.and_then(|hit| match &hit.target {
            Target::Data(Ok(offset)) => Some(*offset),
            _ => hit.user.offset,
        });
        Blame {
            warrior,
            line: self.line(
                warrior,
                hit_offset.or(course.last_own.as_ref().and_then(|own| own.offset)),
            ),
            hit_tick: hit.map(|hit| hit.writer.step.tick),
            sentences: [
                vec![words::death(death, &self.warriors[warrior.0].name) + "."],
                sentences,
            ]
            .concat(),
        }
    }

    /// The latest write to `bytes` that `counts`.
    fn last_write(
        &self,
        bytes: Range<u64>,
        counts: impl Fn(Address, &Ran) -> bool,
    ) -> Option<(Address, &Ran)> {
        let writes = bytes
            .rev()
            .map(Address)
            .filter_map(|at| Some((at, self.writers.get(&at)?)));
        writes
            .filter(|(at, ran)| counts(*at, ran))
            .max_by_key(|(_, ran)| ran.step.tick)
    }
}

impl Observer for Blamer<'_> {
    fn before(&mut self, step: &Step, round: &mut Round) {
        let (id, address) = (step.warrior, step.address);
        let course = &self.courses[id.0];
        // The solo run may have code where this one has written nothing.
        let own_ticks = Tick(step.tick.0.div_ceil(self.warriors.len() as u64));
        let moved = course.moved.offset(address, own_ticks);
        let moved = moved.filter(|_| course.stored.contains_key(&address));
        let instruction = round.instruction(id, address);
        let ran = Ran {
            step: *step,
            offset: moved.or(self.loaded_offset(id, address)),
            is_call: instruction.mnemonic.contains("call") || instruction.mnemonic == "rst",
            text: instruction.text.into(),
        };
        let bytes = address.0..address.0.saturating_add(step.length.max(1).into());
        let write = self.last_write(bytes, |_, writer| {
            writer.step.warrior != id || moved.is_none()
        });
        let hit = write
            .filter(|_| ran.offset.is_some())
            .map(|(address, writer)| Hit {
                writer: writer.clone(),
                address,
                target: Target::Code {
                    is_moved: moved.is_some(),
                },
                user: ran.clone(),
            });
        if self.lines.len() < self.most_steps {
            self.lines.push(self.line(id, ran.offset));
        }
        let course = &mut self.courses[id.0];
        if ran.offset.is_some() && hit.is_none() {
            let survived = course.astray.take().and_then(|astray| astray.1);
            let survived = survived.filter(|hit| hit.writer.step.warrior != id);
            course.last_hit = survived.or(course.last_hit.take());
            course.last_own = Some(ran.clone());
        } else {
            course.astray.get_or_insert((ran.clone(), hit, 0)).2 += 1;
        }
        self.running = Some(ran);
    }

    fn read(&mut self, step: &Step, address: Address, length: usize) {
        let (id, course) = (step.warrior, &self.courses[step.warrior.0]);
        let origin = |at| match course.stored.get(&at) {
            Some(store) => Some(Err(store.clone())),
            None => self.loaded_offset(id, at).map(Ok),
        };
        let bytes = address.0..address.0.saturating_add(length as u64);
        let write = self.last_write(bytes, |at, writer| {
            writer.step.warrior != id && origin(at).is_some()
        });
        let hit = write
            .filter(|_| course.astray.is_none())
            .and_then(|(address, writer)| {
                Some(Hit {
                    writer: writer.clone(),
                    address,
                    target: Target::Data(origin(address)?),
                    user: self.running.clone()?,
                })
            });
        if hit.is_some() {
            self.courses[id.0].last_hit = hit;
        }
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        let Some(ran) = &self.running else { return };
        for at in (0..bytes.len()).map(|offset| address.plus(offset)) {
            self.writers.insert(at, ran.clone());
            self.courses[step.warrior.0].stored.insert(at, ran.clone());
        }
    }

    fn after(&mut self, _: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        let blame = death.map(|death| self.blame(death, round));
        self.blames.extend(blame);
        Flow::Continue
    }
}
