//! Runs a program both ways from the same random state.

use esilwars_esil::{Expression, Memory, Profile, Program, Registers, Stop, operations};
use esilwars_isa::kit::seeded::{noise, value};
use esilwars_native::{
    CpuId, CpuModel, Duel, Duellist, Instruction, NativeCode, Reason, TableSize,
};

use crate::guarded_arena::GuardedArena;

const STATES: u64 = 6;
const LENGTH: u8 = 4;

pub struct Comparison<'p> {
    profile: &'p Profile,
    arena_size: usize,
    code: NativeCode,
    cpu: CpuId,
    programs: u64,
    finished_runs: u64,
}

impl<'p> Comparison<'p> {
    pub fn new(profile: &'p Profile, arena_size: usize, watches_order: bool) -> Self {
        let mut code = NativeCode::new(arena_size, watches_order, TableSize::Large).unwrap();
        Comparison {
            profile,
            arena_size,
            cpu: code.add_cpu(CpuModel::plain(profile.program_counter())),
            code,
            programs: 0,
            finished_runs: 0,
        }
    }

    /// Makes `esil` an instruction at address 0, and runs it on each side.
    pub fn check(&mut self, esil: &str) {
        self.programs += 1;
        let (profile, counter) = (self.profile, self.profile.program_counter());
        let program =
            Program::compile(&Expression::parse(esil, profile).unwrap(), profile).unwrap();
        let head = noise(self.programs, 0);
        let instruction = Instruction {
            cpu: self.cpu,
            bytes: head.to_le_bytes()[..LENGTH.into()].into(),
            ahead: None,
            length: LENGTH,
            cost: 1,
            changes_mode: false,
            steps: operations::steps(&program).into(),
            name: String::new(),
        };
        let id = self.code.add_fragment(instruction).unwrap();
        assert!(!self.code.install(id, 0, head));
        self.code.map_fragments().unwrap();
        assert!(self.code.install(id, 0, head));
        for seed in STATES * self.programs..STATES * (self.programs + 1) {
            let (mut registers, mut memory) = self.state(seed, head);
            let (mut expected, mut expected_memory) = (registers.clone(), memory.clone());
            expected.set(counter, LENGTH.into());
            let stop = program.run(&mut expected, &mut expected_memory).err();
            let side = seed as usize % 2;
            assert_eq!(self.run(side, &mut registers, &mut memory), stop, "{esil}");
            assert_eq!(memory, expected_memory, "{esil}");
            if stop.is_none() {
                assert_eq!(registers.words(profile), expected.words(profile), "{esil}");
                self.finished_runs += 1;
            }
        }
    }

    /// Some states have small numbers in most registers, so that accesses land in the arena or near it.
    fn state(&self, seed: u64, head: u64) -> (Registers, GuardedArena) {
        let (mut registers, size) = (Registers::default(), self.arena_size);
        for (&register, slot) in self.profile.whole_registers().iter().zip(0..) {
            let is_small = noise(!seed, slot) % 8 < [0, 4, 7][seed as usize % 3];
            let small = noise(seed, slot) % (size as u64 + 8);
            registers.set(register, if is_small { small } else { value(seed, slot) });
        }
        *registers.whole(self.profile.program_counter()) = 0;
        let mut memory = GuardedArena::new(size, |at| value(!seed, at));
        memory.store(0, 8, head);
        (registers, memory)
    }

    /// Plays one turn of `side`, whose opponent is due later.
    fn run(
        &self,
        side: usize,
        registers: &mut Registers,
        memory: &mut GuardedArena,
    ) -> Option<Stop> {
        let (tick, mut other) = (1 + side as u64, Registers::default());
        let (mut due, mut other_due) = (tick, tick + 1);
        let mut duellists =
            [(registers, &mut due), (&mut other, &mut other_due)].map(|(registers, due)| {
                Duellist {
                    cpu: self.cpu,
                    registers,
                    due,
                }
            });
        duellists.rotate_left(side);
        let exit = self
            .code
            .play(&mut Duel::new(true), memory, duellists, tick);
        assert_eq!(exit.instructions, 1);
        match exit.reason {
            Reason::Stopped(stop) => Some(stop),
            _ => None,
        }
    }

    pub fn assert_many_ran_to_their_end(&self) {
        let (finished, all) = (self.finished_runs, STATES * self.programs);
        assert!(20 * finished > all, "{finished} of {all}");
    }
}
