//! Whether the two CPU models do different things with one instruction.
//!
//! A departure covers a whole kind of instruction, most of which are not affected: `pop-then-add` is
//! every `pop`, and changes only `pop esp`. So both models run it from many states.

mod own_run;

use std::collections::HashMap;

use esilwars_battle::esil::{Register, Registers};
use esilwars_battle::{Address, Arch, Cpu, Engine, Placement, Rules, Warrior, WarriorId};
use esilwars_odds::derive_seed;

const TRIALS: u64 = 96;
const START: Address = Address(0x100);
/// ESIL's usual names for the flags that conditions test.
const FLAGS: [&str; 8] = ["zf", "cf", "sf", "nf", "of", "vf", "ov", "pf"];
/// Narrower registers hold a model's own state, unless they are among the main ones.
const LEAST_DATA_BITS: u8 = 16;

#[derive(Default)]
pub struct Models {
    engines: Option<[Engine; 2]>,
    answers: HashMap<(Arch, Vec<u8>), bool>,
}

/// Addresses in the arena, or in the later trials also small, large and negative numbers.
fn value(trial: u64, slot: u64) -> u64 {
    let noise = derive_seed(&[trial, slot]);
    match (noise >> 32) % (1 + trial / 16) {
        0 => 0x200 + noise % 0x40 * 4,
        1 => noise % 2 * (noise >> 8) % 70,
        2 => (noise % 70).wrapping_neg(),
        _ => noise,
    }
}

fn engine(cpu: Cpu) -> Engine {
    let mut rules = Rules::default();
    rules.cpu = cpu;
    Engine::new(rules).expect("the official rules are valid")
}

impl Models {
    pub fn differ_on(&mut self, arch: Arch, bytes: &[u8]) -> bool {
        let engines = self
            .engines
            .get_or_insert_with(|| [Cpu::R2wars, Cpu::Hardware].map(engine));
        *self
            .answers
            .entry((arch, bytes.to_vec()))
            .or_insert_with(|| differ(engines, arch, bytes))
    }
}

/// What an architecture's registers hold.
struct Roles {
    flags: Vec<Register>,
    /// Each of the flags is set in these.
    with_flags: Registers,
    /// The whole registers that a warrior can see.
    data: Vec<Register>,
}

impl Roles {
    fn of(arch: Arch) -> Self {
        let profile = arch.profile();
        let flags = Vec::from_iter(FLAGS.iter().filter_map(|name| profile.register(name)));
        let mut with_flags = Registers::default();
        flags.iter().for_each(|&flag| with_flags.set(flag, 1));
        let is_data = |register: &&Register| {
            register.bits() >= LEAST_DATA_BITS || arch.main_registers().contains(register)
        };
        let data = Vec::from_iter(profile.whole_registers().iter().filter(is_data).copied());
        Self {
            flags,
            with_flags,
            data,
        }
    }
}

fn differ(engines: &mut [Engine; 2], arch: Arch, bytes: &[u8]) -> bool {
    let (warrior, id, profile) = (
        Warrior::new("", arch, bytes.to_vec()),
        WarriorId(0),
        arch.profile(),
    );
    let Roles {
        flags,
        with_flags,
        data,
    } = Roles::of(arch);
    let mut run = |model: usize, trial: u64| {
        let mut round = engines[model]
            .start(&[&warrior], &Placement::at(vec![START]))
            .ok()?;
        round.poke(
            Address(0),
            &Vec::from_iter((0..128).flat_map(|slot| derive_seed(&[trial, !slot]).to_le_bytes())),
        );
        round.poke(START, bytes);
        for (slot, &register) in (0..).zip(&data) {
            if register != profile.program_counter() && with_flags.get(register) == 0 {
                let is_stack = Some(register) == profile.stack_pointer();
                round
                    .registers_mut(id)
                    .set(register, value(if is_stack { 0 } else { trial }, slot));
            }
        }
        for (bit, &flag) in flags.iter().enumerate() {
            round
                .registers_mut(id)
                .set(flag, derive_seed(&[trial]) >> bit & 1);
        }
        let mode = round.mode(id, START);
        engines[model].step(&mut round, &mut ());
        let registers = data
            .iter()
            .map(|&register| round.registers(id).get(register));
        let state = round
            .death(id)
            .is_none()
            .then(|| (Vec::from_iter(registers), round.arena().to_vec()));
        // What follows in another mode cannot be judged from here.
        (state.is_none() || round.mode(id, round.ip(id)) == mode).then_some(state)
    };
    (0..TRIALS).any(|trial| run(0, trial).is_none_or(|first| Some(first) != run(1, trial)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_instructions_that_a_departure_changes_differ() {
        let mut models = Models::default();
        for (tag, text, differs) in [
            ("x86-32", "nop", false),
            ("x86-32", "pop edi", false),
            ("x86-32", "call 0x20", false),
            ("x86-32", "pop esp", true),
            ("x86-32", "ud2", true),
            ("x86-32", "div ecx", true),
            ("x86-32", "movaps [eax], xmm1", true),
            ("arm-32", "nop", false),
            ("arm-32", "roreq r0, r1, #4", true),
            ("arm-32", "mov r0, pc", true),
            ("arm-16", "it eq\nmoveq r0, r1", true),
            ("arm-64", "subs x0, x0, #1", true),
        ] {
            let (arch, assembly) = Arch::assemble(tag.parse().ok(), "w.asm", text).unwrap();
            assert_eq!(models.differ_on(arch, &assembly.bytes), differs, "{text}");
        }
    }
}
