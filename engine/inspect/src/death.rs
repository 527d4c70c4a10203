//! What each warrior ran when it died, and who had written that.

use esilwars_battle::esil::MAX_INSTRUCTION_LENGTH;
use esilwars_battle::{
    Address, Author, Authorship, Cause, Death, Flow, Instruction, Mode, Observer, Round, Step,
    Warrior,
};

/// An instruction as it was when it ran.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Executed {
    pub step: Step,
    pub instruction: Instruction,
    /// The last write to its bytes by then. `None` if there was none, or if the round had been
    /// changed from outside, which has no author.
    pub author: Option<Author>,
}

/// A death, with the warrior's last two instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeathReport {
    pub death: Death,
    pub fatal: Executed,
    pub previous: Option<Executed>,
}

impl DeathReport {
    /// The fatal instruction or, for a warrior that left the arena, its last one inside.
    pub fn blamed(&self) -> &Executed {
        let has_left = self.death.cause == Cause::LeftArena;
        let way_out = self.previous.as_ref().filter(|_| has_left);
        way_out.unwrap_or(&self.fatal)
    }
}

/// What it takes to decode an instruction later, when its bytes and the warrior's mode have changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fetched {
    pub step: Step,
    mode: Mode,
    bytes: [u8; MAX_INSTRUCTION_LENGTH],
    author: Option<Author>,
}

impl Fetched {
    pub fn new(step: &Step, round: &Round, author: Option<Author>) -> Self {
        // An observer before this one may have moved the warrior.
        let address = round.ip(step.warrior);
        Fetched {
            step: *step,
            mode: round.mode(step.warrior, address),
            bytes: std::array::from_fn(|offset| round.byte(address.plus(offset))),
            author,
        }
    }

    pub fn decode(self, round: &Round) -> Executed {
        let (step, arch) = (self.step, round.arch(self.step.warrior));
        let mut instruction =
            arch.instruction_in(self.mode, round.cpu(), &self.bytes, step.address);
        instruction.cost = step.cost;
        Executed {
            step,
            instruction,
            author: self.author,
        }
    }
}

/// An observer that writes a [`DeathReport`] for each death.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeathLog {
    authorship: Authorship,
    /// Each warrior's latest instruction, then the one before.
    recent: Vec<[Option<Fetched>; 2]>,
    reports: Vec<DeathReport>,
}

impl DeathLog {
    /// For a round at tick 0, started with `warriors`.
    pub fn new(round: &Round, warriors: &[&Warrior]) -> Self {
        DeathLog {
            authorship: Authorship::new(round, warriors),
            recent: vec![[None; 2]; warriors.len()],
            reports: Vec::new(),
        }
    }

    /// The deaths so far, in order.
    pub fn reports(&self) -> &[DeathReport] {
        &self.reports
    }

    /// Who last wrote each byte of the arena.
    pub fn authorship(&self) -> &Authorship {
        &self.authorship
    }
}

impl Observer for DeathLog {
    fn before(&mut self, step: &Step, round: &mut Round) {
        let address = round.ip(step.warrior);
        let author = self.authorship.latest(address, step.length.into());
        let author = author.filter(|_| !round.is_modified());
        let recent = &mut self.recent[step.warrior.0];
        recent[1] = recent[0].replace(Fetched::new(step, round, author));
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        self.authorship.write(step, address, bytes);
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        if let [Some(latest), previous] = &mut self.recent[step.warrior.0] {
            latest.step = *step;
            self.reports.extend(death.map(|&death| DeathReport {
                death,
                fatal: latest.decode(round),
                previous: previous.map(|previous| previous.decode(round)),
            }));
        }
        Flow::Continue
    }
}
