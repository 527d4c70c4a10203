//! `ae`, `aev` and `ar`: expressions and registers.

use anyhow::{Result, bail, ensure};
use esilwars_esil::{Action, Cursor, Hooks, Interpreter, Problem};

use super::walk::{KEYS, Walk};
use super::{Debugger, Request, sandbox};
use crate::commands::esil::point_at;

/// An expression can loop, so what it shows is bounded.
const MAX_ROWS: usize = 1000;

/// The stack from its bottom. A register is there by name.
fn show_stack(interpreter: &Interpreter) -> String {
    let items = interpreter
        .stack()
        .into_iter()
        .zip(interpreter.stack_names());
    let items: Vec<_> = items
        .map(|(value, name)| {
            name.map_or(format!("{value:#x}"), |name| format!("{name}({value:#x})"))
        })
        .collect();
    format!("[{}]", items.join(", "))
}

/// Collects what the word `STACK` shows.
#[derive(Default)]
struct Dumps(Vec<String>);

impl Hooks for Dumps {
    fn word(&mut self, word: &str, interpreter: &mut Interpreter<'_>) -> Result<Action, Problem> {
        if word == "STACK" && self.0.len() < MAX_ROWS {
            self.0.push(format!("STACK: {}", show_stack(interpreter)));
        }
        Ok(Action::Proceed)
    }
}

/// `ae "1,1,+"` means what `"ae 1,1,+"` does.
fn unquoted(text: &str) -> &str {
    text.trim_matches(['"', '\''])
}

impl Debugger {
    pub(super) fn evaluate(&mut self, request: &Request) -> Result<()> {
        ensure!(
            !request.arguments.is_empty(),
            "an expression is missing, as in `ae 1,1,+`"
        );
        let expression =
            sandbox::parse(unquoted(request.arguments), self.round().arch(self.warrior))?;
        let (mut sandbox, mut dumps) = (self.sandbox(), Dumps::default());
        sandbox
            .interpreter
            .registers
            .set_instruction_address(request.at.0);
        sandbox.run(&expression, &mut dumps)?;
        let stack = sandbox.interpreter.stack();
        self.keep(sandbox.close());
        for line in dumps
            .0
            .into_iter()
            .chain(stack.iter().map(|value| format!("{value:#x}")))
        {
            self.say(line);
        }
        Ok(())
    }

    pub(super) fn explain(&mut self, request: &Request) -> Result<()> {
        let (mut sandbox, mut rows) = (self.sandbox(), Vec::new());
        let registers = &mut sandbox.interpreter.registers;
        registers.set_instruction_address(request.at.0);
        let instruction = self.round().instruction(self.warrior, request.at);
        let text = if request.arguments.is_empty() {
            registers.set(sandbox.profile.program_counter(), instruction.end().0);
            rows.push(format!("{}: {}", instruction.text, instruction.esil));
            &instruction.esil
        } else {
            unquoted(request.arguments)
        };
        let (expression, mut cursor) = (sandbox::parse(text, instruction.arch)?, Cursor::default());
        let width = expression
            .spans()
            .iter()
            .map(|span| span.len().min(20))
            .fold(4, usize::max);
        rows.push(format!("  #  {:width$}  stack", "word"));
        let (mut failure, mut steps) = (None, Vec::new());
        while let Some(index) = cursor.next_word(&expression) {
            let span = expression.spans()[index].clone();
            if steps.len() == MAX_ROWS {
                steps.push((span, "… and it goes on".into()));
                break;
            }
            let (outcome, effects) = sandbox.effects(|sandbox| {
                sandbox
                    .interpreter
                    .step(&expression, &mut cursor, &mut sandbox.memory, &mut ())
            });
            let stop = match outcome {
                Ok(stop) => stop.map(|stop| format!("stopped by {stop}")),
                Err(error) => {
                    failure = Some(point_at(text, &error, sandbox.profile));
                    break;
                }
            };
            let (word, stack) = (&text[span.clone()], show_stack(&sandbox.interpreter));
            let effects =
                Vec::from_iter(effects.iter().map(ToString::to_string).chain(stop)).join(" ");
            let row = format!("{index:>3}  {word:width$}  {stack}  {effects}");
            steps.push((span, row.trim_end().to_owned()));
        }
        // An expression that fails is shown whole, so that the error follows its last row.
        if request.is_watched && failure.is_none() && steps.len() > 1 {
            let mut walk = Walk::new(text, steps);
            rows.insert(0, KEYS.into());
            rows.push(walk.show(0).trim_end().into());
            self.walk = Some(walk);
        } else {
            rows.extend(steps.into_iter().map(|step| step.1));
        }
        self.say(rows.join("\n"));
        failure.map_or(Ok(()), |failure| bail!(failure))
    }

    pub(super) fn main_registers(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let (arch, registers) = (
            self.round().arch(self.warrior),
            self.round().registers(self.warrior),
        );
        arch.main_registers()
            .iter()
            .map(move |&register| (arch.profile().name(register), registers.get(register)))
    }

    fn assign(&mut self, name: &str, value: u64) -> Result<()> {
        let (register, mut sandbox) = (self.register(name)?, self.sandbox());
        sandbox.interpreter.registers.set(register, value);
        self.keep(sandbox.close());
        Ok(())
    }

    pub(super) fn registers(&mut self, request: &Request) -> Result<()> {
        if request.arguments.is_empty() {
            let lines: Vec<_> = self
                .main_registers()
                .map(|(name, value)| format!("{name} = {value:#010x}"))
                .collect();
            self.say(lines.join("\n"));
        } else if let Some((name, value)) = request.arguments.split_once('=') {
            self.assign(name.trim(), self.value(value)?)?;
        } else {
            for name in request.arguments.split_whitespace() {
                let (register, registers) =
                    (self.register(name)?, self.sandbox().interpreter.registers);
                let high = self
                    .register(&format!("{name}h"))
                    .ok()
                    .filter(|_| register.bits() > 64);
                let high = u128::from(high.map_or(0, |high| registers.get(high)));
                self.say(format!(
                    "{:#010x}",
                    high << 64 | u128::from(registers.get(register))
                ));
            }
        }
        Ok(())
    }

    pub(super) fn jump_here(&mut self, request: &Request) -> Result<()> {
        self.assign("PC", request.at.0)?;
        self.seek = None;
        Ok(())
    }
}
