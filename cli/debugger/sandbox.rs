//! Where typed ESIL runs: a draft of one warrior's registers and of memory, which can be kept or dropped.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use anyhow::{Result, anyhow, bail};
use esilwars_battle::{Address, Arch, Round, WarriorId};
use esilwars_esil::{Expression, Hooks, Interpreter, Memory, Profile, Register, Registers};

use crate::commands::esil::point_at;

/// The memory that the examples in radare2's book use. No warrior can reach it.
const SCRATCH_PAGE: Range<Address> = Address(0x1_0000)..Address(0x1_1000);
const SCRATCH_REGISTERS: usize = 8;

/// A warrior's registers, stored alike, and after them the book's `r_00`, `r_01`…
pub fn profile(arch: Arch) -> &'static Profile {
    static PROFILES: [OnceLock<Profile>; Arch::ALL.len()] = [const { OnceLock::new() }; _];
    PROFILES[arch as usize].get_or_init(|| with_scratch_registers(arch.profile()))
}

fn with_scratch_registers(base: &Profile) -> Profile {
    let first_bit = |register: Register| {
        let mut registers = Registers::default();
        registers.set(register, 1);
        let mut words = registers.words(base).iter().zip((0..).step_by(64));
        words
            .find(|(word, _)| **word != 0)
            .map_or(0, |(word, start)| start + word.trailing_zeros())
    };
    let mut builder = Profile::builder(base.bits());
    for register in base.names().filter_map(|name| base.register(name)) {
        let (name, bits) = (base.name(register), register.bits());
        let mut wholes = base.whole_registers().iter().copied();
        builder = match wholes.find(|&whole| whole != register && whole.overlaps(register)) {
            Some(whole) => builder.part(
                name,
                base.name(whole),
                (first_bit(register) - first_bit(whole)) as u8,
                bits,
            ),
            None => builder.register(name, bits),
        };
    }
    for number in 0..SCRATCH_REGISTERS {
        builder = builder.register(&format!("r_{number:02}"), base.bits());
    }
    builder
        .build(base.name(base.program_counter()))
        .expect("a well-formed profile has room for a few more registers")
}

pub fn parse(text: &str, arch: Arch) -> Result<Expression> {
    let profile = profile(arch);
    Expression::parse(text, profile).map_err(|error| anyhow!(point_at(text, &error, profile)))
}

/// What the debugger keeps outside the round, and so outside time.
#[derive(Default)]
pub struct Scratch {
    /// With the scratch registers, and the flags of the last expression.
    interpreters: Vec<(Arch, Interpreter<'static>)>,
    page: BTreeMap<Address, u8>,
}

/// A round's memory, under the writes that have been drafted.
pub struct Draft<'a> {
    round: &'a Round,
    page: &'a BTreeMap<Address, u8>,
    pub written: BTreeMap<Address, u8>,
}

impl Draft<'_> {
    pub fn is_mapped(&self, address: Address) -> bool {
        self.round.is_mapped(address) || SCRATCH_PAGE.contains(&address)
    }

    pub fn byte(&self, address: Address) -> u8 {
        match self.written.get(&address).or(self.page.get(&address)) {
            Some(&byte) => byte,
            None if self.is_mapped(address) && !self.round.is_mapped(address) => 0,
            None => self.round.byte(address),
        }
    }

    /// As for a warrior, only the first byte must exist.
    pub fn write(&mut self, address: Address, bytes: &[u8]) -> Option<()> {
        self.is_mapped(address).then_some(())?;
        for (offset, &byte) in bytes.iter().enumerate() {
            if self.is_mapped(address.plus(offset)) {
                self.written.insert(address.plus(offset), byte);
            }
        }
        Some(())
    }
}

impl Memory for Draft<'_> {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        let bytes = (0..size.into()).map(|offset| self.byte(Address(address).plus(offset)));
        self.is_mapped(Address(address)).then(|| {
            bytes
                .rev()
                .fold(0, |value, byte| value << 8 | u64::from(byte))
        })
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        self.write(Address(address), value.to_le_bytes().get(..size.into())?)
    }
}

pub struct Sandbox<'a> {
    pub interpreter: Interpreter<'static>,
    pub memory: Draft<'a>,
    pub profile: &'static Profile,
}

/// A changed register, or a run of written bytes. It displays without what it held before.
pub struct Effect {
    place: String,
    pub old: String,
    new: String,
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.place, self.new)
    }
}

/// What a sandbox ended with.
pub struct Changes {
    interpreter: Interpreter<'static>,
    written: BTreeMap<Address, u8>,
}

impl Scratch {
    pub fn open<'a>(&'a self, round: &'a Round, warrior: WarriorId) -> Sandbox<'a> {
        let arch = round.arch(warrior);
        let kept = self.interpreters.iter().find(|kept| kept.0 == arch);
        let mut interpreter =
            kept.map_or_else(|| Interpreter::new(profile(arch)), |kept| kept.1.clone());
        interpreter.clear_stack();
        let registers = &mut interpreter.registers;
        registers
            .words_mut(arch.profile())
            .copy_from_slice(round.registers(warrior).words(arch.profile()));
        registers.set_instruction_address(round.ip(warrior).0);
        Sandbox {
            interpreter,
            memory: Draft {
                round,
                page: &self.page,
                written: BTreeMap::new(),
            },
            profile: profile(arch),
        }
    }

    /// Keeps its own part of `changes`. If they reach `round`, gives it changed, and the bytes written.
    pub fn keep(
        &mut self,
        changes: Changes,
        round: &Round,
        warrior: WarriorId,
    ) -> Option<(Round, Vec<Address>)> {
        let (mut edited, mut written, arch) = (round.clone(), Vec::new(), round.arch(warrior));
        for (address, byte) in changes.written {
            if edited.poke(address, &[byte]) {
                written.push(address);
            } else {
                self.page.insert(address, byte);
            }
        }
        let words = changes.interpreter.registers.words(arch.profile());
        let is_changed =
            !written.is_empty() || words != round.registers(warrior).words(arch.profile());
        edited
            .registers_mut(warrior)
            .words_mut(arch.profile())
            .copy_from_slice(words);
        self.interpreters.retain(|kept| kept.0 != arch);
        self.interpreters.push((arch, changes.interpreter));
        is_changed.then_some((edited, written))
    }
}

impl Sandbox<'_> {
    /// Runs all of `expression`. A trap or a bad access is an error.
    pub fn run(&mut self, expression: &Expression, hooks: &mut impl Hooks) -> Result<()> {
        match self.interpreter.run(expression, &mut self.memory, hooks) {
            Ok(None) => Ok(()),
            Ok(Some(stop)) => bail!("the expression is stopped by {stop}"),
            Err(error) => bail!(point_at(expression.text(), &error, self.profile)),
        }
    }

    /// Whether `condition` leaves something other than zero on top.
    pub fn holds(mut self, condition: &Expression) -> Result<bool> {
        self.run(condition, &mut ())?;
        let top = self.interpreter.pop();
        Ok(top.map_err(|_| {
            let register = self.profile.names().next().unwrap_or_default();
            anyhow!(
                "`{}` leaves no value to test; for equality, write `5,{register},-,!` or `5,{register},==,$z`",
                condition.text()
            )
        })? != 0)
    }

    /// Runs `part`, and gives the registers that it changes and the bytes that it writes.
    pub fn effects<T>(&mut self, part: impl FnOnce(&mut Self) -> T) -> (T, Vec<Effect>) {
        let (before, earlier) = (
            self.interpreter.registers.clone(),
            self.memory.written.clone(),
        );
        let outcome = part(self);
        let changed =
            crate::trace::changed_registers(self.profile, &before, &self.interpreter.registers);
        let effect = |(name, value): (&str, u64)| {
            let old = self
                .profile
                .register(name)
                .map_or(0, |register| before.get(register));
            Effect {
                place: name.into(),
                old: format!("{old:#x}"),
                new: format!("{value:#x}"),
            }
        };
        let mut effects: Vec<_> = changed.map(effect).collect();
        let unchanged = Draft {
            written: earlier,
            ..self.memory
        };
        let mut fresh: Vec<_> = self.memory.written.iter().collect();
        fresh.retain(|&(address, byte)| unchanged.written.get(address) != Some(byte));
        for run in fresh.chunk_by(|left, right| left.0.plus(1) == *right.0) {
            let bytes: Vec<u8> = run.iter().map(|entry| *entry.1).collect();
            let old: Vec<u8> = run.iter().map(|entry| unchanged.byte(*entry.0)).collect();
            effects.push(Effect {
                place: format!("[{}]", run[0].0),
                old: hex::encode(old),
                new: hex::encode(bytes),
            });
        }
        (outcome, effects)
    }

    pub fn close(self) -> Changes {
        Changes {
            interpreter: self.interpreter,
            written: self.memory.written,
        }
    }
}
