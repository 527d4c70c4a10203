//! A stand-in for a battle, which knows just the instructions that these tests use.

use std::collections::BTreeMap;
use std::rc::Rc;

use iced_x86::{Decoder, Formatter, IntelFormatter};

use super::Outcome;
use crate::target::{Decoded, Flow, Operand, Scene, Target};
use crate::{Limits, Probe, Session, x86};

#[derive(Default)]
struct Stage {
    memory: Vec<u8>,
    registers: Vec<BTreeMap<String, u64>>,
    warrior: usize,
    writes: Vec<u64>,
}

impl Target for Stage {
    fn ip(&self) -> u64 {
        self.registers[self.warrior]["eip"]
    }

    fn stack_pointer(&self) -> u64 {
        self.registers[self.warrior]["esp"]
    }

    fn word_size(&self) -> usize {
        4
    }

    fn register(&self, name: &str) -> Option<u64> {
        self.registers[self.warrior].get(name).copied()
    }

    fn set_register(&mut self, name: &str, value: u64) -> bool {
        self.registers[self.warrior]
            .get_mut(name)
            .map(|old| *old = value & 0xffff_ffff)
            .is_some()
    }

    fn load(&self, address: u64, size: usize) -> Option<u64> {
        let bytes = self.memory.get(address as usize..)?.get(..size)?;
        Some(
            bytes
                .iter()
                .rev()
                .fold(0, |value, &byte| value << 8 | u64::from(byte)),
        )
    }

    fn store(&mut self, address: u64, size: usize, value: u64) -> bool {
        let bytes = self
            .memory
            .get_mut(address as usize..address as usize + size);
        bytes
            .map(|bytes| bytes.copy_from_slice(&value.to_le_bytes()[..size]))
            .is_some()
    }

    fn decode(&mut self, address: u64) -> Rc<Decoded> {
        let code = &self.memory[address as usize..];
        let instruction = Decoder::with_ip(32, code, address, 0).decode();
        let mut text = String::new();
        IntelFormatter::new().format(&instruction, &mut text);
        let (flow, operands) = x86::describe(32, code, address);
        let (bytes, mnemonic) = (
            code[..instruction.len()].to_vec(),
            x86::mnemonic(&text).to_owned(),
        );
        let cost = if flow == Flow::Next { 1 } else { 2 };
        Rc::new(Decoded {
            address,
            bytes,
            esil: format!("<{mnemonic}>"),
            mnemonic,
            text,
            cost,
            flow,
            operands,
        })
    }
}

impl Stage {
    fn value(&self, operand: &Operand) -> u64 {
        match operand {
            Operand::Register(name) => self.register(name).unwrap(),
            Operand::Constant(value) => *value,
            Operand::Memory(memory) => memory
                .terms
                .iter()
                .map(|(term, scale)| self.value(term) * scale)
                .sum(),
        }
    }

    fn write(&mut self, address: u64, size: usize, value: u64) {
        assert!(self.store(address, size, value));
        self.writes.extend(address..address + size as u64);
    }

    fn step(&mut self) -> Option<&'static str> {
        let decoded = self.decode(self.ip());
        let (mut ip, mut sp) = (decoded.end(), self.stack_pointer());
        let (mut count, mut destination) =
            (self.register("ecx").unwrap(), self.register("edi").unwrap());
        match (decoded.mnemonic.as_str(), &decoded.operands[..]) {
            ("nop" | "lea", _) => {}
            ("mov", [Operand::Register(name), _]) if name == "ecx" => {
                count = self.value(&decoded.operands[1])
            }
            ("mov", [Operand::Register(name), source]) => {
                _ = self.set_register(name, self.value(source))
            }
            ("mov", [to @ Operand::Memory(memory), source]) => {
                self.write(self.value(to), memory.size, self.value(source))
            }
            ("jmp", [to]) => ip = self.value(to),
            ("loop", [to]) => {
                (count, ip) = (count - 1, if count > 1 { self.value(to) } else { ip })
            }
            ("stosd", _) => {
                self.write(destination, 4, 0);
                (count, ip, destination) = (
                    count - 1,
                    if count > 1 { decoded.address } else { ip },
                    destination + 4,
                );
            }
            ("call", [to]) => {
                self.write(sp - 4, 4, ip);
                (ip, sp) = (self.value(to), sp - 4);
            }
            ("ret", _) => (ip, sp) = (self.load(sp, 4).unwrap(), sp + 4),
            ("int3", _) => return Some("interrupt"),
            _ => panic!("the stage cannot run `{}`", decoded.text),
        }
        for (name, value) in [
            ("eip", ip),
            ("esp", sp),
            ("ecx", count),
            ("edi", destination),
        ] {
            self.set_register(name, value);
        }
        None
    }

    fn scene<'a>(&'a mut self, tick: u64, death: Option<&'a str>, writes: &'a [u64]) -> Scene<'a> {
        Scene {
            warrior: self.warrior,
            target: self,
            tick,
            death,
            writes,
        }
    }
}

/// Loads the warriors 0x100 apart from 0x100. They take turns until one dies, or for 100 ticks.
fn play_round(session: &mut Session, warriors: &[&str]) {
    let mut stage = Stage {
        memory: vec![0; 0x1000],
        ..Stage::default()
    };
    for (address, source) in (0x100..).step_by(0x100).zip(warriors) {
        let bytes = esilwars_asm::assemble("test.x86-32.asm", source)
            .unwrap()
            .bytes;
        stage.memory[address..][..bytes.len()].copy_from_slice(&bytes);
        let registers = [
            ("eip", address),
            ("esp", 0x800 + address),
            ("eax", 0),
            ("ebx", 0),
            ("ecx", 0),
            ("edi", 0),
        ];
        stage.registers.push(
            registers
                .map(|(name, value)| (name.to_owned(), value as u64))
                .into(),
        );
    }
    session.start_round();
    let (mut tick, mut death) = (0, None);
    while tick < 100 && death.is_none() {
        stage.warrior = tick as usize % warriors.len();
        tick += 1;
        session.before(&mut stage.scene(tick, None, &[]));
        death = stage.step();
        let writes = std::mem::take(&mut stage.writes);
        session.after(&mut stage.scene(tick, death, &writes));
    }
    for warrior in 0..warriors.len() {
        stage.warrior = warrior;
        session.end_round(&mut stage.scene(tick, None, &[]));
    }
}

/// What the probe prints over some rounds, and which of them it modified.
pub fn play_rounds(
    source: &str,
    warriors: &[&str],
    rounds: usize,
    modified: &mut Vec<bool>,
) -> Outcome {
    let probe = Probe::compile("test.gbil", source)?;
    let (folder, mut output) = (tempfile::tempdir().unwrap(), Vec::new());
    let mut session = Session::start(&probe, Limits::default(), folder.path(), &mut output)?;
    for _ in 0..rounds {
        play_round(&mut session, warriors);
        modified.push(session.modified());
    }
    session.finish()?;
    Ok(String::from_utf8(output).unwrap())
}

pub fn play(source: &str, warriors: &[&str]) -> Outcome {
    play_rounds(source, warriors, 1, &mut Vec::new())
}
