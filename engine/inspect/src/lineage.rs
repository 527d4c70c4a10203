//! Who wrote each instruction that runs, who wrote that writer, and so on.

use std::ops::Range;
use std::rc::Rc;

use esilwars_battle::{Address, Death, Flow, Observer, Round, Step, Tick};
use rustc_hash::FxHashMap;

use crate::death::Fetched;
use crate::timeline::Edits;

/// Code can be written by code that was written by code… Of a longer chain, only so many
/// generations are kept at each end.
pub(crate) const KEPT_AT_EACH_END: usize = 2;

pub(crate) enum Origin {
    Loaded,
    Edited(Tick),
    /// With the bytes that it wrote, of those that ran.
    Written(Fetched, Range<Address>),
}

/// An instruction that ran, and how its bytes came to be there.
pub(crate) struct Generation {
    pub bytes: Range<Address>,
    pub origin: Origin,
}

/// An instruction's generation, then its writer's, and so on.
#[derive(Clone, Default)]
pub(crate) struct Lineage {
    pub generations: Vec<Rc<Generation>>,
    /// How many are left out in the middle.
    pub omitted: u64,
}

impl Lineage {
    fn with_child(mut self, child: Generation) -> Self {
        self.generations.insert(0, Rc::new(child));
        let middle = self.generations.len().saturating_sub(2 * KEPT_AT_EACH_END);
        if self.omitted + middle as u64 > 1 {
            self.generations
                .drain(KEPT_AT_EACH_END..KEPT_AT_EACH_END + middle);
            self.omitted += middle as u64;
        }
        self
    }
}

pub(crate) struct Traced {
    pub fetched: Fetched,
    pub lineage: Lineage,
}

/// An instruction that ran, with the last write to its bytes.
#[derive(Clone)]
struct Ran {
    fetched: Fetched,
    write: Option<(Rc<Traced>, Range<Address>)>,
}

impl Ran {
    fn trace(&self, edits: &Edits) -> Traced {
        let step = self.fetched.step;
        let bytes = step.address..step.address.plus(step.length.into());
        let written = (self.write.as_ref()).map_or(Tick(0), |write| write.0.fetched.step.tick);
        let mut edits = edits.range(written..step.tick);
        let edit = edits.rfind(|(_, edited)| edited.range(bytes.clone()).next().is_some());
        let (origin, earlier) = match (edit, &self.write) {
            (Some((&tick, _)), _) => (Origin::Edited(tick), Lineage::default()),
            (None, Some((writer, part))) => (
                Origin::Written(writer.fetched, part.clone()),
                writer.lineage.clone(),
            ),
            (None, None) => (Origin::Loaded, Lineage::default()),
        };
        Traced {
            fetched: self.fetched,
            lineage: earlier.with_child(Generation { bytes, origin }),
        }
    }
}

/// An observer that traces each dead warrior's last two instructions.
pub(crate) struct LineageLog {
    edits: Edits,
    writers: FxHashMap<Address, Rc<Traced>>,
    /// Each warrior's latest instruction, then the one before.
    recent: Vec<[Option<Ran>; 2]>,
    /// The running instruction, once it has written.
    writing: Option<Rc<Traced>>,
}

impl LineageLog {
    pub fn new(warriors: usize, edits: Edits) -> Self {
        LineageLog {
            edits,
            writers: FxHashMap::default(),
            recent: vec![[None, None]; warriors],
            writing: None,
        }
    }

    /// The fatal instruction, then the one before, of a death that it has seen.
    pub fn last_instructions(&self, death: &Death) -> impl Iterator<Item = Traced> {
        let recent = self.recent[death.warrior.0].iter().flatten();
        recent.map(|ran| ran.trace(&self.edits))
    }

    fn last_write(&self, step: &Step) -> Option<(Rc<Traced>, Range<Address>)> {
        let bytes = (0..step.length).map(|offset| step.address.plus(offset.into()));
        let writes = bytes.filter_map(|address| Some((self.writers.get(&address)?, address)));
        let (writer, last) = writes.clone().max_by_key(|one| one.0.fetched.step.tick)?;
        let (_, first) = writes.into_iter().find(|one| Rc::ptr_eq(one.0, writer))?;
        Some((Rc::clone(writer), first..last.plus(1)))
    }
}

impl Observer for LineageLog {
    fn before(&mut self, step: &Step, round: &mut Round) {
        let ran = Ran {
            fetched: Fetched::new(step, round, None),
            write: self.last_write(step),
        };
        let recent = &mut self.recent[step.warrior.0];
        recent[1] = recent[0].replace(ran);
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        let [Some(ran), _] = &self.recent[step.warrior.0] else {
            return;
        };
        let writer = (self.writing).get_or_insert_with(|| Rc::new(ran.trace(&self.edits)));
        let written = (0..bytes.len()).map(|offset| (address.plus(offset), Rc::clone(writer)));
        self.writers.extend(written);
    }

    fn after(&mut self, _: &Step, _: Option<&Death>, _: &mut Round) -> Flow {
        self.writing = None;
        Flow::Continue
    }
}
