//! What a warrior does when it runs alone: its strategy, and the code that it writes and then runs.

use std::fmt;
use std::ops::Range;

use esilwars_battle::{
    Address, Death, Engine, Flow, Observer, Placement, Round, Rules, Step, Tick, Warrior,
};

/// A strategy shows within so many instructions.
const INSTRUCTIONS: u32 = 120;
/// A quick warrior has written much by then.
const EARLY: Tick = Tick(16);
const PLACES: [&str; 3] = ["low", "in the middle", "high"];
/// The most written code that is followed back to the warrior's bytes.
const MOST_HELD: usize = 96;
/// So many bytes that come from nowhere in the warrior end that code.
const LONGEST_GAP: usize = 8;

/// A kind of warrior. The best of each kind is kept, even if other kinds are better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kind {
    movement: Movement,
    /// Which of [`COVERAGE`] it reaches.
    coverage: usize,
    reads: bool,
    /// Which of [`PLACES`] it writes to first.
    first: usize,
    /// How many thirds of the arena it writes by [`EARLY`].
    pace: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Movement {
    Stays,
    Settles,
    Runs,
}

/// Sixty-fourths of the arena written, and how to say so.
const COVERAGE: [(usize, &str); 5] = [
    (0, "hardly writes"),
    (1, "writes a little"),
    (8, "writes over an eighth of the arena"),
    (24, "writes about half the arena"),
    (48, "writes most of the arena"),
];

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let movement = match self.movement {
            Movement::Stays => "stays where it is loaded",
            Movement::Settles => "moves to one place",
            Movement::Runs => "keeps moving",
        };
        let reads = if self.reads { ", reads the arena" } else { "" };
        write!(f, "{movement}{reads} and {}", COVERAGE[self.coverage].1)?;
        let pace = ["", ", quickly", ", very quickly"][self.pace];
        match self.coverage {
            0 => Ok(()),
            _ => write!(f, ", starting {}{pace}", PLACES[self.first]),
        }
    }
}

#[derive(Default)]
struct Survey {
    is_written: Vec<bool>,
    written: usize,
    written_early: usize,
    /// How many bytes its first writes have, and the sum of their addresses.
    first_writes: (usize, usize),
    reads: u32,
    instructions: u32,
    /// The 32-byte blocks in which it ran what it wrote.
    blocks: Vec<usize>,
    /// When and where it first did.
    first_moved: Option<(Tick, usize)>,
    /// Where it was loaded, and how far from there it has run or read its own bytes.
    own: Range<usize>,
    used: usize,
}

impl Survey {
    fn note_use(&mut self, address: usize, length: usize) {
        if self.own.contains(&address) && !self.is_written[address] {
            self.used = self.used.max(address + length - self.own.start);
        }
    }
}

impl Observer for Survey {
    fn before(&mut self, step: &Step, _: &mut Round) {
        let address = step.address.index();
        self.note_use(address, step.length.into());
        if self.is_written.get(address) == Some(&true) {
            self.first_moved.get_or_insert((step.tick, address));
            if !self.blocks.contains(&(address / 32)) {
                self.blocks.push(address / 32);
            }
        }
    }

    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.note_use(address.index(), length);
        self.reads += u32::from(address.index() < self.is_written.len() && self.instructions > 20);
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        let marks = self.is_written.iter_mut().skip(address.index());
        for mark in marks.take(bytes.len()) {
            self.written += usize::from(!std::mem::replace(mark, true));
        }
        if step.tick <= EARLY {
            self.written_early = self.written;
        }
        let ((count, sum), size) = (&mut self.first_writes, self.is_written.len());
        if *count < size / 8 && address.index() < size {
            *count += bytes.len();
            *sum += address.index() * bytes.len();
        }
    }

    fn after(&mut self, _: &Step, _: Option<&Death>, _: &mut Round) -> Flow {
        self.instructions += 1;
        if self.instructions < INSTRUCTIONS {
            Flow::Continue
        } else {
            Flow::Pause
        }
    }
}

fn start(rules: &Rules) -> usize {
    rules.arena_size * 3 / 8 / rules.alignment * rules.alignment
}

/// The round after `ticks`. The warrior's size must be one that the rules allow.
fn run(engine: &mut Engine, warrior: &Warrior, ticks: Tick, observer: &mut impl Observer) -> Round {
    let start = start(engine.rules());
    let started = engine.start(&[warrior], &Placement::at(vec![Address(start as u64)]));
    let mut round = started.expect("half an arena fits there");
    engine.advance(&mut round, ticks, observer);
    round
}

fn survey(engine: &mut Engine, warrior: &Warrior) -> Survey {
    let mut survey = Survey {
        own: start(engine.rules())..start(engine.rules()) + warrior.bytes.len(),
        is_written: vec![false; engine.rules().arena_size],
        ..Survey::default()
    };
    run(engine, warrior, Tick::NEVER, &mut survey);
    survey
}

/// How many of its first bytes it runs or reads.
pub(super) fn used_length(engine: &mut Engine, warrior: &Warrior) -> usize {
    survey(engine, warrior).used
}

impl Kind {
    pub fn writes(self) -> bool {
        self.coverage > 0
    }

    pub fn of(engine: &mut Engine, warrior: &Warrior) -> Self {
        let survey = survey(engine, warrior);
        let ((count, sum), size) = (survey.first_writes, survey.is_written.len());
        let covered = 64 * survey.written / size;
        Kind {
            movement: match survey.blocks.len() {
                0 => Movement::Stays,
                1..=3 => Movement::Settles,
                _ => Movement::Runs,
            },
            coverage: COVERAGE.partition_point(|level| level.0 <= covered) - 1,
            reads: survey.reads >= 8,
            first: sum
                .checked_div(count)
                .map_or(0, |mean| PLACES.len() * mean / size),
            pace: 3 * survey.written_early / (size + 1),
        }
    }
}

/// The first code that a warrior writes and then runs, such as a loop held in immediates.
#[derive(Clone, Debug, Default)]
pub(super) struct HeldCode {
    pub bytes: Vec<u8>,
    /// For each of them, the offset of the warrior's byte that it is a copy of.
    origins: Vec<Option<usize>>,
}

impl HeldCode {
    /// Flips a bit of each of the warrior's bytes in turn, and sees which written byte follows.
    pub fn of(engine: &mut Engine, warrior: &Warrior) -> Self {
        let Survey {
            first_moved: Some((tick, address)),
            used,
            ..
        } = survey(engine, warrior)
        else {
            return Self::default();
        };
        let mut written = |warrior: &Warrior| {
            let round = run(engine, warrior, Tick(tick.0 - 1), &mut ());
            Vec::from_iter(round.arena()[address..].iter().take(MOST_HELD).copied())
        };
        let (mut bytes, mut changed) = (written(warrior), warrior.clone());
        let mut origins = vec![None; bytes.len()];
        for offset in 0..used.min(warrior.bytes.len()) {
            changed.bytes[offset] ^= 1;
            let flips = Vec::from_iter(written(&changed).iter().zip(&bytes).map(|(a, b)| a ^ b));
            changed.bytes[offset] ^= 1;
            let place = flips.iter().position(|&flip| flip == 1);
            let is_copy = |&place: &usize| bytes[place] == warrior.bytes[offset];
            if let Some(place) = place
                .filter(is_copy)
                .filter(|_| flips.iter().all(|&f| f <= 1))
            {
                origins[place] = Some(offset);
            }
        }
        let is_gap = |window: &[Option<usize>]| window.iter().all(Option::is_none);
        origins.truncate(
            origins
                .windows(LONGEST_GAP)
                .position(is_gap)
                .unwrap_or(MOST_HELD),
        );
        origins.truncate(
            origins
                .iter()
                .rposition(Option::is_some)
                .map_or(0, |last| last + 1),
        );
        bytes.truncate(origins.len());
        HeldCode { bytes, origins }
    }

    /// Whether a listing of the warrior hides it, because it is not there in one piece.
    pub fn is_scattered(&self) -> bool {
        let places = self.origins.iter().enumerate();
        let mut shifts = places.filter_map(|(place, origin)| Some((*origin)?.wrapping_sub(place)));
        let first = shifts.next();
        shifts.any(|shift| Some(shift) != first)
    }

    /// Changes `warrior` so that it writes `new` instead, as far as it can.
    pub fn store(&self, new: &[u8], warrior: &mut [u8]) {
        for (origin, &byte) in self.origins.iter().zip(new) {
            if let Some(place) = origin.and_then(|offset| warrior.get_mut(offset)) {
                *place = byte;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use esilwars_battle::Arch;

    use super::*;

    #[test]
    fn code_in_immediates_is_found_and_can_be_replaced() {
        let holding = |first: u32, second: u32| {
            let source =
                format!("mov esi, {second}\nmov edi, {first}\nmov esp, 64\npushad\njmp esp");
            let (arch, assembly) = Arch::assemble(None, "", &source).unwrap();
            Warrior::new("", arch, assembly.bytes)
        };
        let mut warrior = holding(0x4342_4140, 0xf8eb_4746);
        let mut engine = Engine::new(Rules::default()).unwrap();
        let held = HeldCode::of(&mut engine, &warrior);
        assert_eq!(
            held.bytes[..8],
            [0x40, 0x41, 0x42, 0x43, 0x46, 0x47, 0xeb, 0xf8]
        );
        assert!(held.is_scattered());
        assert_eq!(Kind::of(&mut engine, &warrior).movement, Movement::Settles);
        held.store(&[1, 2, 3, 4, 5, 6, 7, 8], &mut warrior.bytes);
        assert_eq!(warrior, holding(0x0403_0201, 0x0807_0605));
    }
}
