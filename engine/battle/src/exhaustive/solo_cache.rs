//! The solo runs of recent warriors, which serve all their opponents.

use super::solo::SoloRun;
use super::solo_recorder::record;
use super::twins::{Membership, TwinGroups};
use crate::{Address, Arch, Engine, Warrior};

/// Past either of these, the warriors used longest ago are forgotten.
const CAPACITY_BYTES: usize = 40 << 20;
const CAPACITY_WARRIORS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub solo: &'a SoloRun,
    pub membership: Membership,
}

/// One warrior's runs, by address, each recorded when first needed.
pub(super) struct Runs {
    arch: Arch,
    bytes: Vec<u8>,
    solos: Vec<Option<(SoloRun, Membership)>>,
    groups: TwinGroups,
    heap_bytes: usize,
}

impl Runs {
    pub fn at(&mut self, engine: &mut Engine, warrior: &Warrior, address: Address) -> Run<'_> {
        let (solo, membership) = self.solos[address.index() / engine.rules.alignment]
            .get_or_insert_with(|| {
                let solo = record(engine, warrior, address);
                self.heap_bytes += solo.heap_bytes();
                let membership = self.groups.join(&solo);
                (solo, membership)
            });
        Run {
            solo,
            membership: self.groups.so_far(*membership),
        }
    }
}

/// The latest last.
#[derive(Default)]
pub(crate) struct SoloRunCache(Vec<Runs>);

impl SoloRunCache {
    /// `addresses` is how many a warrior can have.
    pub(super) fn borrow(&mut self, warrior: &Warrior, addresses: usize) -> Runs {
        match self
            .0
            .iter()
            .position(|runs| runs.arch == warrior.arch && runs.bytes == warrior.bytes)
        {
            Some(place) => self.0.remove(place),
            None => {
                let solos: Vec<_> = std::iter::repeat_with(|| None).take(addresses).collect();
                Runs {
                    arch: warrior.arch,
                    bytes: warrior.bytes.clone(),
                    heap_bytes: size_of_val(&solos[..]),
                    solos,
                    groups: TwinGroups::default(),
                }
            }
        }
    }

    pub(super) fn give_back(&mut self, pair: [Runs; 2]) {
        self.0.extend(pair);
        let is_full = |all: &[Runs]| {
            all.len() > CAPACITY_WARRIORS
                || all
                    .iter()
                    .map(|runs| runs.heap_bytes + runs.groups.heap_bytes)
                    .sum::<usize>()
                    > CAPACITY_BYTES
        };
        while self.0.len() > 2 && is_full(&self.0) {
            self.0.remove(0);
        }
    }
}
