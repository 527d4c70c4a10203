//! The instructions at which a warrior, running alone, goes otherwise than on the hardware.
//!
//! The warrior runs on the r2wars model, and two copies follow it on the hardware. One is given all of
//! the leader's state after each turn, so it shows what each instruction does differently. The other
//! keeps its own flags and hidden registers, so it shows whether such a difference ever matters.

use std::collections::{BTreeMap, HashMap};

use esilwars_battle::esil::Register;
use esilwars_battle::{
    Address, Cpu, Engine, Instruction, Observer, Placement, Round, Rules, Step, Warrior, WarriorId,
};

use super::{Models, Roles};

const ALONE: WarriorId = WarriorId(0);
const MOST_TURNS: u64 = 4000;
/// One turn of the r2wars model can be this many of the hardware's, as with a jump and its delay slot.
const MOST_STEPS: usize = 3;

/// An instruction that changed the run, and the name of the departure that made it.
pub type Culprit = (Instruction, &'static str);

/// The addresses that were written.
#[derive(Default)]
struct Writes(Vec<Address>);

impl Observer for Writes {
    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.0
            .extend((0..bytes.len()).map(|index| address.plus(index)));
    }
}

struct Follower {
    round: Round,
    /// What the latest turn wrote, here or in the leader.
    writes: Writes,
    /// The addresses of the instructions that the latest turn ran.
    ran: Vec<Address>,
}

impl Follower {
    /// Runs until it stands as the leader does, and says whether it came to.
    fn follow(
        &mut self,
        engine: &mut Engine,
        leader: &Round,
        written: &Writes,
        shown: &[Register],
    ) -> bool {
        self.writes.0.clone_from(&written.0);
        self.ran.clear();
        for _ in 0..MOST_STEPS {
            self.ran.push(self.round.ip(ALONE));
            engine.step(&mut self.round, &mut self.writes);
            match (self.round.death(ALONE), leader.death(ALONE)) {
                (Some(_), theirs) => return theirs.is_some(),
                // Only an instruction that is still to finish, such as a jump, can yet kill it too.
                (None, Some(_))
                    if self.round.mode(ALONE, self.round.ip(ALONE))
                        == leader.arch(ALONE).start_mode() =>
                {
                    return false;
                }
                (None, None) if self.agrees(leader, shown) => return true,
                _ => {}
            }
            if self.round.is_over() || self.round.ip(ALONE) == leader.ip(ALONE) {
                break;
            }
        }
        false
    }

    fn agrees(&self, leader: &Round, registers: &[Register]) -> bool {
        let (ours, theirs) = (self.round.registers(ALONE), leader.registers(ALONE));
        registers
            .iter()
            .all(|&register| ours.get(register) == theirs.get(register))
            && self
                .writes
                .0
                .iter()
                .all(|&address| self.round.byte(address) == leader.byte(address))
    }

    /// Takes over the leader's memory and visible registers.
    fn copy(&mut self, leader: &Round, registers: &[Register]) {
        for &register in registers {
            self.round
                .registers_mut(ALONE)
                .set(register, leader.registers(ALONE).get(register));
        }
        for &address in &self.writes.0 {
            self.round.poke(address, &[leader.byte(address)]);
        }
    }
}

impl Models {
    /// By the offset in the warrior. Code that the warrior has moved counts where it came from.
    pub fn departures_in_run(
        &mut self,
        warrior: &Warrior,
        rules: &Rules,
    ) -> BTreeMap<usize, &'static str> {
        let mut found = BTreeMap::new();
        let room = rules.arena_size.saturating_sub(warrior.bytes.len());
        for start in [room / 4, room * 3 / 4]
            .map(|start| start - start % rules.alignment.max(1).next_multiple_of(4))
        {
            for (instruction, name) in self
                .run(warrior, rules, Address(start as u64))
                .unwrap_or_default()
            {
                let is_at = |offset: &usize| {
                    warrior
                        .bytes
                        .get(*offset..)
                        .is_some_and(|rest| rest.starts_with(&instruction.bytes))
                };
                let in_place = instruction.address.index().checked_sub(start).filter(is_at);
                found.extend(
                    in_place
                        .or_else(|| (0..warrior.bytes.len()).find(is_at))
                        .map(|offset| (offset, name)),
                );
            }
        }
        found
    }

    fn run(&mut self, warrior: &Warrior, rules: &Rules, start: Address) -> Option<Vec<Culprit>> {
        let [r2wars, hardware] = [Cpu::R2wars, Cpu::Hardware].map(|cpu| {
            let mut rules = rules.clone();
            (rules.cpu, rules.max_warrior_size) =
                (cpu, rules.max_warrior_size.max(warrior.bytes.len()));
            Engine::new(rules).ok()
        });
        let (mut r2wars, mut hardware, placement) =
            (r2wars?, hardware?, Placement::at(vec![start]));
        let mut leader = r2wars.start(&[warrior], &placement).ok()?;
        let fresh = hardware.start(&[warrior], &placement).ok()?;
        let [mut exact, mut free] = [0; 2].map(|_| Follower {
            round: fresh.clone(),
            writes: Writes::default(),
            ran: Vec::new(),
        });
        let Roles {
            with_flags, data, ..
        } = Roles::of(warrior.arch);
        let mut shown = warrior.arch.main_registers().to_vec();
        shown.retain(|&register| with_flags.get(register) == 0);
        let (mut culprits, mut suspect, mut all_writes) = (Vec::new(), None, Vec::new());
        // Lifting an instruction takes far longer than running it, so only suspects are lifted, each once.
        let mut lifted = HashMap::new();
        let mut named = |fetched @ (mode, address, window)| {
            let lift = || {
                let decoder = warrior.arch.decoder(Cpu::R2wars, mode);
                let name = decoder.any_departure(&window)?;
                Some((
                    warrior
                        .arch
                        .instruction_in(mode, Cpu::R2wars, &window, address),
                    name,
                ))
            };
            lifted.entry(fetched).or_insert_with(lift).clone()
        };
        let fetch = |round: &Round, address: Address| {
            let window = std::array::from_fn(|index| round.byte(address.plus(index)));
            (round.mode(ALONE, address), address, window)
        };
        // In a duel, every second tick is the opponent's.
        for _ in 0..MOST_TURNS.min(rules.max_ticks.0.div_ceil(2)) {
            if leader.is_over() {
                break;
            }
            let (own, mut written) = (fetch(&leader, leader.ip(ALONE)), Writes::default());
            r2wars.step(&mut leader, &mut written);
            all_writes.extend(&written.0);
            let is_exact = exact.follow(&mut hardware, &leader, &written, &shown);
            let is_free = free.follow(&mut hardware, &leader, &written, &shown);
            if !is_exact || !exact.agrees(&leader, &data) {
                // Of a jump and the instruction that goes with it, blame the one that differs by itself.
                let second = exact
                    .ran
                    .get(1)
                    .and_then(|&address| named(fetch(&leader, address)));
                let mut differs =
                    |(instruction, _): &Culprit| self.differ_on(warrior.arch, &instruction.bytes);
                suspect = match (named(own), second) {
                    (Some(own), Some(second))
                        if exact.ran.len() == 2
                            && !(own.0.departure.is_some() && differs(&own))
                            && differs(&second) =>
                    {
                        Some(second)
                    }
                    (own, second) => own.or(second).or(suspect.filter(|_| is_exact)),
                };
            }
            if !(is_exact && is_free) {
                culprits.extend(
                    suspect
                        .clone()
                        .filter(|culprit| !culprits.contains(culprit)),
                );
            }
            for (follower, is_whole) in [(&mut exact, true), (&mut free, !is_free)] {
                if follower.round.is_over() {
                    all_writes.sort_unstable();
                    all_writes.dedup();
                    follower.round = fresh.clone();
                    follower.writes.0.clone_from(&all_writes);
                }
                follower.copy(&leader, &shown);
                if is_whole {
                    follower
                        .round
                        .registers_mut(ALONE)
                        .clone_from(leader.registers(ALONE));
                }
            }
        }
        Some(culprits)
    }
}
