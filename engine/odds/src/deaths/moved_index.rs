//! Finds the moved instructions at an address. A report asks for each round, so it makes no search.

use esilwars_battle::{Address, Tick};

/// An instruction that the warrior wrote and ran.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moved {
    pub address: Address,
    pub length: u8,
    pub written: Tick,
    /// Where its source line starts in the warrior.
    pub offset: usize,
}

impl Moved {
    #[inline]
    fn end(&self) -> Address {
        self.address.plus(self.length.into())
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct MovedIndex {
    /// By address.
    all: Vec<Moved>,
    /// From `lowest`, addresses are cut into sections of `1 << shift`: a few for each instruction.
    lowest: Address,
    shift: u32,
    /// For each section, the first of `all` that ends after its start.
    firsts: Vec<u32>,
}

impl MovedIndex {
    pub fn new(mut all: Vec<Moved>) -> Self {
        all.sort_by_key(|moved| moved.address);
        let Some(end) = all.iter().map(Moved::end).max() else {
            return Self::default();
        };
        let lowest = all[0].address;
        let shift = (end.index() - lowest.index())
            .div_ceil(2 * all.len())
            .max(1)
            .ilog2();
        let mut firsts = Vec::new();
        for (place, moved) in (0..).zip(&all) {
            let sections = (moved.end().index() - lowest.index()).div_ceil(1 << shift);
            firsts.resize(sections.max(firsts.len()), place);
        }
        MovedIndex {
            all,
            lowest,
            shift,
            firsts,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Of those that have a byte at `address`, the last that was written by `ticks`; of equals, the lowest.
    #[inline]
    pub fn latest(&self, address: Address, ticks: Tick) -> Option<&Moved> {
        let section = address.index().checked_sub(self.lowest.index())? >> self.shift;
        let near = self.all[*self.firsts.get(section)? as usize..].iter();
        near.take_while(|moved| moved.address <= address)
            .filter(|moved| address < moved.end() && moved.written <= ticks)
            .min_by_key(|moved| std::cmp::Reverse(moved.written))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_trying_every_instruction_does() {
        for (count, spread) in [(0, 1), (1, 1), (40, 7), (40, 60), (5, 900), (300, 200)] {
            let all = Vec::from_iter((0..count).map(|number: u64| Moved {
                address: Address(20 + number * number * 37 % spread),
                length: (1 + number * 5 % 13) as u8,
                written: Tick(number % 9),
                offset: number as usize,
            }));
            let index = MovedIndex::new(all.clone());
            for (address, ticks) in (0..1000)
                .chain([u64::MAX])
                .flat_map(|at| [0, 4, 9].map(|ticks| (Address(at), Tick(ticks))))
            {
                let expected = all
                    .iter()
                    .filter(|moved| {
                        (moved.address..moved.end()).contains(&address) && moved.written <= ticks
                    })
                    .min_by_key(|moved| (std::cmp::Reverse(moved.written), moved.address));
                let offsets = [index.latest(address, ticks), expected]
                    .map(|found| found.map(|moved| moved.offset));
                assert_eq!(offsets[0], offsets[1], "{count} {address}");
            }
        }
    }
}
