//! Where a warrior dies.

use esilwars_battle::{Address, Cpu, Death, Warrior, split_comment};
use serde::{Deserialize, Serialize};

/// Where a fatal instruction was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Site {
    /// At this offset from where the warrior was loaded, whatever bytes were there by then, or in
    /// code that it had moved elsewhere from the line at this offset.
    Own(usize),
    /// Elsewhere in the arena, as after running an enemy's bytes.
    Arena(Address),
    Outside,
}

/// Stands for all of the arena's addresses, where their deaths are added up.
pub(super) const ELSEWHERE: Site = Site::Arena(Address(u64::MAX));

impl Site {
    #[inline]
    pub(crate) fn of(death: &Death, start: Address, size: usize, arena_size: usize) -> Site {
        match death.address.index().wrapping_sub(start.index()) {
            offset if offset < size => Site::Own(offset),
            _ if death.address.index() < arena_size => Site::Arena(death.address),
            _ => Site::Outside,
        }
    }

    /// In words. It quotes the source, so it is users' text.
    pub fn describe(self, warrior: &Warrior, cpu: Cpu) -> String {
        match self {
            Site::Own(offset) => match warrior.line_at(offset) {
                Some((number, text)) => {
                    let code = split_comment(text)
                        .0
                        .split_whitespace()
                        .collect::<Vec<_>>()
                        .join(" ");
                    format!("line {number}: {code:.60}")
                }
                None => {
                    let bytes = warrior.bytes.get(offset..).unwrap_or_default();
                    format!(
                        "offset {offset}: {}",
                        warrior
                            .arch
                            .instruction(cpu, bytes, Address(offset as u64))
                            .text
                    )
                }
            },
            ELSEWHERE => "elsewhere in the arena, away from its own code".into(),
            Site::Arena(address) => format!("{address}, in bytes that trace to none of its lines"),
            Site::Outside => "outside the arena".into(),
        }
    }
}
