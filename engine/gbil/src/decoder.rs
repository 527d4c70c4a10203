//! Describes the instructions in a round, and remembers them, since lifting is slow.

use std::rc::Rc;

use esilwars_battle::esil::{Lookahead, MAX_INSTRUCTION_LENGTH};
use esilwars_battle::{Address, Arch, Cpu, Mode, Round, WarriorId};
use rustc_hash::FxHashMap;

use crate::target::{Decoded, Flow};

/// Code that changes itself has no end of instructions.
const CAPACITY: usize = 1 << 15;

#[derive(PartialEq, Eq, Hash)]
struct Key {
    arch: Arch,
    cpu: Cpu,
    mode: Mode,
    address: Address,
    is_in_arena: bool,
    /// Zero past the instruction's end.
    bytes: [u8; MAX_INSTRUCTION_LENGTH],
}

struct Entry {
    decoded: Rc<Decoded>,
    /// Other code that the ESIL depends on, as it was.
    ahead: Option<(Lookahead, [u8; 4])>,
}

#[derive(Default)]
pub(crate) struct Decoder {
    pub cpu: Cpu,
    known: FxHashMap<Key, Entry>,
}

fn read<const N: usize>(round: &Round, address: Address) -> [u8; N] {
    std::array::from_fn(|offset| round.byte(address.plus(offset)))
}

impl Decoder {
    pub fn decode(&mut self, round: &Round, warrior: WarriorId, address: Address) -> Rc<Decoded> {
        let (arch, window) = (round.arch(warrior), read(round, address));
        let mode = round.mode(warrior, address);
        let decoder = arch.decoder(self.cpu, mode);
        let mut key = Key {
            arch,
            mode,
            cpu: self.cpu,
            address,
            is_in_arena: address.index() < round.arena().len(),
            bytes: window,
        };
        key.bytes[decoder.length(&window).into()..].fill(0);
        let look = |place: Lookahead| (place, read(round, Address(place.address(address.0))));
        if let Some(entry) = self.known.get(&key)
            && entry.ahead.is_none_or(|ahead| look(ahead.0) == ahead)
        {
            return entry.decoded.clone();
        }
        let instruction = round.instruction(warrior, address);
        let description = decoder.describe(&window, address);
        let decoded = Rc::new(Decoded {
            address: address.0,
            bytes: instruction.bytes,
            mnemonic: description.mnemonic,
            text: instruction.text,
            esil: instruction.esil,
            cost: instruction.cost.into(),
            flow: if key.is_in_arena {
                description.flow
            } else {
                Flow::Invalid
            },
            operands: description.operands,
        });
        if self.known.len() == CAPACITY {
            self.known.clear();
        }
        let ahead = decoder.lift(&window, None).lookahead.map(look);
        self.known.insert(
            key,
            Entry {
                decoded: decoded.clone(),
                ahead,
            },
        );
        decoded
    }
}
