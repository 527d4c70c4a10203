//! `pd` and `ao`, and the settings that `e` changes.

use anyhow::{Result, bail, ensure};
use esilwars_battle::{Address, Instruction};
use esilwars_esil::{Kind, Register};

use super::memory::is_text;
use super::sandbox::{self, Sandbox};
use super::values::unknown;
use super::{Debugger, Request};
use crate::commands::lift;

const MAX_INSTRUCTIONS: u64 = 4096;
pub const SETTINGS: [&str; 3] = ["asm.esil", "asm.emu", "emu.str"];

#[derive(Default)]
pub struct Settings {
    shows_esil: bool,
    shows_effects: bool,
    shows_strings: bool,
}

impl Settings {
    fn named(&mut self, name: &str) -> Result<&mut bool> {
        Ok(match name {
            "asm.esil" => &mut self.shows_esil,
            "asm.emu" => &mut self.shows_effects,
            "emu.str" | "asm.emustr" | "asm.emu.str" => &mut self.shows_strings,
            _ => return Err(unknown("setting", name, SETTINGS)),
        })
    }

    /// Emulates `instruction`, and gives what these settings show of that.
    fn comments(&self, instruction: &Instruction, sandbox: &mut Sandbox) -> Result<Vec<String>> {
        if !self.shows_effects && !self.shows_strings {
            return Ok(Vec::new());
        }
        let (counter, analysis) = (sandbox.profile.program_counter(), instruction.analysis());
        let expression = sandbox::parse(&instruction.esil, instruction.arch)?;
        sandbox.interpreter.clear_stack();
        sandbox
            .interpreter
            .registers
            .set(counter, instruction.end().0);
        let (outcome, effects) = sandbox.effects(|sandbox| {
            sandbox
                .interpreter
                .run(&expression, &mut sandbox.memory, &mut ())
        });
        let shown = effects.iter().filter(|_| self.shows_effects);
        let mut comments: Vec<_> = shown
            .map(|effect| format!("{effect} (was {})", effect.old))
            .collect();
        comments.extend(outcome?.map(|stop| format!("dies: {stop}")));
        let value = |register: Register| Address(sandbox.interpreter.registers.get(register));
        if analysis.kind == Kind::ConditionalJump {
            comments.push(
                if value(counter) == instruction.end() {
                    "unlikely"
                } else {
                    "likely"
                }
                .into(),
            );
        }
        let pointers = analysis.writes.iter().filter(|&&register| {
            self.shows_strings && register != counter && register.bits() >= 32
        });
        for start in pointers.map(|&register| value(register)) {
            let bytes = (0..32).map(|offset| sandbox.memory.byte(start.plus(offset)));
            let text: String = bytes
                .take_while(|&byte| is_text(byte))
                .map(char::from)
                .collect();
            comments.extend((text.len() >= 4).then(|| format!("{text:?}")));
        }
        Ok(comments)
    }
}

impl Debugger {
    pub(super) fn configure(&mut self, request: &Request) -> Result<()> {
        if request.arguments.is_empty() {
            for name in SETTINGS {
                let value = *self.settings.named(name)?;
                self.say(format!("{name} = {value}"));
            }
        } else if let Some((name, value)) = request.arguments.split_once('=') {
            *self.settings.named(name.trim())? = match value.trim() {
                "true" | "1" | "on" => true,
                "false" | "0" | "off" => false,
                other => bail!("a setting is `true` or `false`, not `{other}`"),
            };
        } else {
            let value = *self.settings.named(request.arguments)?;
            self.say(value);
        }
        Ok(())
    }

    fn instructions(&self, request: &Request, default: u64) -> Result<Vec<Instruction>> {
        let (round, count) = (
            self.round(),
            self.amount(request.arguments, default, MAX_INSTRUCTIONS)?,
        );
        ensure!(
            round.is_mapped(request.at),
            "{} is outside the arena and the stack",
            request.at
        );
        let decode = |address| {
            round
                .is_mapped(address)
                .then(|| round.instruction(self.warrior, address))
        };
        Ok(
            std::iter::successors(decode(request.at), |last| decode(last.end()))
                .take(count as usize)
                .collect(),
        )
    }

    pub(super) fn disassemble(&mut self, request: &Request) -> Result<()> {
        let (mut sandbox, labels, mut lines) = (self.sandbox(), self.labels(), Vec::new());
        for instruction in self.instructions(request, 10)? {
            let label = labels.iter().find(|label| label.1 == instruction.address);
            let mut comments: Vec<_> = label
                .map(|label| format!("{}:", label.0))
                .into_iter()
                .collect();
            comments.extend(self.settings.comments(&instruction, &mut sandbox)?);
            let text = if self.settings.shows_esil {
                &instruction.esil
            } else {
                &instruction.text
            };
            let line = format!(
                "{:#010x}    {:14} {text:24}",
                instruction.address.0,
                hex::encode(&instruction.bytes)
            );
            lines.push(match comments.is_empty() {
                true => line.trim_end().into(),
                false => format!("{line} ; {}", comments.join(" ")),
            });
        }
        lines.into_iter().for_each(|line| self.say(line));
        Ok(())
    }

    pub(super) fn analyse(&mut self, request: &Request) -> Result<()> {
        for instruction in self.instructions(request, 1)? {
            let described =
                serde_json::to_value(esilwars_api::InstructionAnswer::from(&instruction))?;
            let keys = [
                ("address", "address"),
                ("opcode", "text"),
                ("esil", "esil"),
                ("bytes", "bytes"),
                ("type", "kind"),
                ("jump", "target"),
                ("cond", "condition"),
                ("reads", "reads"),
                ("writes", "writes"),
                ("loads", "loads"),
                ("stores", "stores"),
            ];
            for (name, key) in keys {
                match lift::plain(&described[key]) {
                    text if text.is_empty() => {}
                    text => self.say(format!("{name}: {text}")),
                }
            }
            self.say(format!(
                "size: {}\ncycles: {}",
                instruction.bytes.len(),
                instruction.cost
            ));
        }
        Ok(())
    }
}
