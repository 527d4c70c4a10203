//! One warrior on its own, stepped by the interpreter and by compiled code together.

use std::collections::BTreeMap;

use esilwars_esil::{Expression, Interpreter, Memory, Program, Registers, Stop};

use crate::{Address, Cpu, InstructionSet, Window};

/// Words that keep state outside the registers, where no snapshot would find it.
const HIDDEN_STATE: [&str; 7] = ["$$", "$ds", "$jt", "$js", "SETD", "SETJT", "SETJTS"];

/// Written bytes over a fixed background, which has `None` where there is no memory.
#[derive(Clone)]
pub(super) struct Overlay {
    background: fn(u64) -> Option<u8>,
    written: BTreeMap<u64, u8>,
}

impl Overlay {
    fn byte(&self, address: u64) -> u8 {
        self.written
            .get(&address)
            .copied()
            .or((self.background)(address))
            .unwrap_or(0xff)
    }

    pub fn write(&mut self, address: u64, bytes: &[u8]) {
        self.written.extend(
            (0..)
                .map(|offset| address.wrapping_add(offset))
                .zip(bytes.iter().copied()),
        );
    }
}

impl Memory for Overlay {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        (self.background)(address)?;
        let bytes = (0..size.into())
            .rev()
            .map(|offset| self.byte(address.wrapping_add(offset)));
        Some(bytes.fold(0, |value, byte| value << 8 | u64::from(byte)))
    }

    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        (self.background)(address)?;
        self.write(address, &value.to_le_bytes()[..size.into()]);
        Some(())
    }
}

#[derive(Clone)]
pub(super) struct Machine {
    pub set: &'static dyn InstructionSet,
    pub registers: Registers,
    pub memory: Overlay,
    /// As battles name it.
    pub death: Option<&'static str>,
}

fn cause(stop: Stop) -> &'static str {
    match stop {
        Stop::BadRead(_) | Stop::BadWrite(_) => "out-of-bounds",
        Stop::Trap {
            kind: Stop::INVALID_TRAP,
            ..
        } => "invalid-instruction",
        Stop::Trap { .. } => "fault",
        Stop::Interrupt(_) | Stop::Syscall(_) => "interrupt",
        _ => "unsupported",
    }
}

pub(super) fn hex(digits: &str) -> Result<u64, String> {
    u64::from_str_radix(digits, 16).map_err(|_| format!("`{digits}` is no hex number"))
}

pub(super) fn hex_bytes(digits: &str) -> Result<Vec<u8>, String> {
    let pairs = (0..digits.len()).step_by(2);
    pairs
        .map(|at| Ok(hex(digits.get(at..at + 2).unwrap_or("?"))? as u8))
        .collect()
}

impl Machine {
    /// With `code` loaded at `address`, and the registers as a battle starts them.
    pub fn new(
        set: &'static dyn InstructionSet,
        background: fn(u64) -> Option<u8>,
        address: u64,
        code: &[u8],
    ) -> Self {
        let mut machine = Machine {
            set,
            registers: Registers::default(),
            memory: Overlay {
                background,
                written: BTreeMap::new(),
            },
            death: None,
        };
        set.reset(&mut machine.registers, Address(address));
        machine.memory.write(address, code);
        machine
    }

    pub fn pc(&self) -> u64 {
        self.registers.get(self.set.profile().program_counter())
    }

    pub fn set_pc(&mut self, address: u64) {
        self.registers
            .set(self.set.profile().program_counter(), address);
    }

    pub fn window(&self) -> Window {
        std::array::from_fn(|offset| self.memory.byte(self.pc().wrapping_add(offset as u64)))
    }

    /// Makes each change of a list such as `r0=1f @20=c0de dies=fault`.
    pub fn apply(&mut self, changes: &str) -> Result<(), String> {
        for change in changes.split_whitespace() {
            let (name, value) = change
                .split_once('=')
                .ok_or(format!("`{change}` has no `=`"))?;
            if let Some(address) = name.strip_prefix('@') {
                self.memory.write(hex(address)?, &hex_bytes(value)?);
            } else if name == "dies" {
                let causes = [
                    "out-of-bounds",
                    "invalid-instruction",
                    "fault",
                    "interrupt",
                    "unsupported",
                ];
                self.death = Some(
                    causes
                        .into_iter()
                        .find(|&cause| cause == value)
                        .ok_or("no such death")?,
                );
            } else {
                let register = self
                    .set
                    .profile()
                    .register(name)
                    .ok_or(format!("there is no `{name}`"))?;
                self.registers.set(register, hex(value)?);
            }
        }
        Ok(())
    }

    /// Takes these registers from `other`, so that they do not count as a change.
    pub fn copy_registers(&mut self, other: &Machine, names: &[&str]) -> Result<(), String> {
        for name in names {
            let register = self
                .set
                .profile()
                .register(name)
                .ok_or(format!("there is no `{name}`"))?;
            self.registers.set(register, other.registers.get(register));
        }
        Ok(())
    }

    /// The changes that would turn `other` into this one. Of a death, only the cause counts.
    pub fn changes_from(&self, other: &Machine) -> String {
        if self.death.is_some() || other.death.is_some() {
            let changed = (self.death != other.death)
                .then(|| format!("dies={}", self.death.unwrap_or("not")));
            return changed.unwrap_or_default();
        }
        let profile = self.set.profile();
        let mut words = Vec::new();
        for &register in profile.whole_registers() {
            let value = self.registers.get(register);
            if value != other.registers.get(register) {
                words.push(format!("{}={value:x}", profile.name(register)));
            }
        }
        if words.is_empty() && self.registers.words(profile) != other.registers.words(profile) {
            words.push("(the high half of a vector register)".into());
        }
        let touched: BTreeMap<_, _> = self
            .memory
            .written
            .iter()
            .chain(&other.memory.written)
            .collect();
        let differing = touched
            .into_keys()
            .filter(|&&at| self.memory.byte(at) != other.memory.byte(at));
        words.extend(differing.map(|&at| format!("@{at:x}={:02x}", self.memory.byte(at))));
        words.join(" ")
    }

    /// Runs one instruction. An error is a fault of the architecture or the compiler, not a death.
    pub fn step(&mut self, cpu: Cpu) -> Result<(), String> {
        let (profile, mode, window) = (
            self.set.profile(),
            self.set.mode(&self.registers),
            self.window(),
        );
        let decoder = self.set.decoder(cpu, mode);
        let (mut lifted, address) = (decoder.lift(&window, None), self.pc());
        if let Some(lookahead) = lifted.lookahead {
            let word = self
                .memory
                .peek(lookahead.address(address), 4)
                .map(|word| word as u32);
            lifted = decoder.lift(&window, word.filter(|&word| lookahead.matches(word)));
        }
        let fault = |cause: &str| {
            let (bytes, text) = (
                &window[..lifted.length.into()],
                decoder.text(&window, address),
            );
            Err(format!(
                "{bytes:02x?} `{text}` under {cpu}: {cause}: {}",
                lifted.esil
            ))
        };
        let built = Expression::parse(&lifted.esil, profile)
            .and_then(|parsed| Ok((Program::compile(&parsed, profile)?, parsed)));
        let (program, expression) = match built {
            Ok(built) => built,
            Err(error) => return fault(&error.to_string()),
        };
        if lifted
            .esil
            .split(',')
            .any(|word| HIDDEN_STATE.contains(&word))
        {
            return fault("it keeps state outside the registers");
        }
        self.set_pc(address.wrapping_add(lifted.length.into()));
        let (mut compiled, mut interpreter) = (self.clone(), Interpreter::new(profile));
        interpreter.registers = self.registers.clone();
        match interpreter.run(&expression, &mut self.memory, &mut ()) {
            Ok(stop) => self.death = stop.map(cause),
            Err(error) => return fault(&error.to_string()),
        }
        self.registers = interpreter.registers;
        compiled.death = program
            .run(&mut compiled.registers, &mut compiled.memory)
            .err()
            .map(cause);
        let difference = compiled.changes_from(self);
        if !difference.is_empty() || compiled.memory.written != self.memory.written {
            return fault(&format!("compiled, it gives {difference}"));
        }
        if self.death.is_none() && !lifted.changes_mode && self.set.mode(&self.registers) != mode {
            return fault("it changes the mode without saying so");
        }
        let is_clear = |&(register, bits): &(_, u64)| self.registers.get(register) & bits == 0;
        if self.set.mode_bits().iter().all(is_clear) && self.set.mode(&self.registers).0 != 0 {
            return fault("the mode depends on more than its `mode_bits`");
        }
        Ok(())
    }
}
