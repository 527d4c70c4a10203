//! What a warrior does when it runs alone: its strategy, and the code that it writes and then runs.

use std::fmt;

use esilwars_battle::{
    Address, Death, Engine, Flow, Observer, Placement, Round, Step, Tick, Warrior,
};

/// A strategy shows within so many instructions.
const INSTRUCTIONS: u32 = 120;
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
    is_large: bool,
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
        write!(f, "{movement}{reads} and {}", COVERAGE[self.coverage].1)
    }
}

#[derive(Default)]
struct Survey {
    is_written: Vec<bool>,
    written: usize,
    reads: u32,
    instructions: u32,
    /// The 32-byte blocks in which it ran what it wrote.
    blocks: Vec<usize>,
    /// When and where it first did.
    first_moved: Option<(Tick, usize)>,
}

impl Observer for Survey {
    fn before(&mut self, step: &Step, _: &mut Round) {
        let address = step.address.index();
        if self.is_written.get(address) == Some(&true) {
            self.first_moved.get_or_insert((step.tick, address));
            if !self.blocks.contains(&(address / 32)) {
                self.blocks.push(address / 32);
            }
        }
    }

    fn read(&mut self, _: &Step, address: Address, _: usize) {
        self.reads += u32::from(address.index() < self.is_written.len() && self.instructions > 20);
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        let marks = self.is_written.iter_mut().skip(address.index());
        for mark in marks.take(bytes.len()) {
            self.written += usize::from(!std::mem::replace(mark, true));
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

/// The round after `ticks`. The warrior's size must be one that the rules allow.
fn run(engine: &mut Engine, warrior: &Warrior, ticks: Tick, observer: &mut impl Observer) -> Round {
    let rules = engine.rules();
    let start = rules.arena_size * 3 / 8 / rules.alignment * rules.alignment;
    let started = engine.start(&[warrior], &Placement::at(vec![Address(start as u64)]));
    let mut round = started.expect("half an arena fits there");
    engine.advance(&mut round, ticks, observer);
    round
}

fn survey(engine: &mut Engine, warrior: &Warrior) -> Survey {
    let mut survey = Survey {
        is_written: vec![false; engine.rules().arena_size],
        ..Survey::default()
    };
    run(engine, warrior, Tick::NEVER, &mut survey);
    survey
}

impl Kind {
    pub fn of(engine: &mut Engine, warrior: &Warrior) -> Self {
        let survey = survey(engine, warrior);
        let covered = 64 * survey.written / survey.is_written.len();
        Kind {
            movement: match survey.blocks.len() {
                0 => Movement::Stays,
                1..=3 => Movement::Settles,
                _ => Movement::Runs,
            },
            coverage: COVERAGE.partition_point(|level| level.0 <= covered) - 1,
            reads: survey.reads >= 8,
            is_large: warrior.bytes.len() > 40,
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
        let Some((tick, address)) = survey(engine, warrior).first_moved else {
            return Self::default();
        };
        let mut written = |warrior: &Warrior| {
            let round = run(engine, warrior, Tick(tick.0 - 1), &mut ());
            Vec::from_iter(round.arena()[address..].iter().take(MOST_HELD).copied())
        };
        let (mut bytes, mut changed) = (written(warrior), warrior.clone());
        let mut origins = vec![None; bytes.len()];
        for offset in 0..warrior.bytes.len() {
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
            origin.iter().for_each(|&offset| warrior[offset] = byte);
        }
    }
}

#[cfg(test)]
mod tests {
    use esilwars_battle::{Arch, Rules};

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
