//! `esilwars esil`

use anyhow::{Result, anyhow, bail};
use esilwars_api::MainRegisters;
use esilwars_esil::{
    Action, Cursor, Error, Expression, Hooks, Interpreter, Problem, Profile, Stop,
};
use esilwars_text::{Diagnostic, closest};
use serde::Serialize;

use crate::architecture::ArchOptions;
use crate::output::{self, Out};

const MEMORY_SIZE: usize = 1024;

/// Evaluate an ESIL expression, with zeroed registers and 1024 bytes of memory
///
/// The registers are those of x86-64, unless --arch or --bits says otherwise.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  esilwars esil 1,1,+\n  esilwars esil '5,rax,=,3,rax,-=,$z' --json"
)]
pub struct Esil {
    /// Comma-separated words; `a,b,-` is b − a
    #[arg(allow_hyphen_values = true)]
    expression: String,
    #[command(flatten)]
    arch: ArchOptions,
    /// Print the stack and registers as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Answer {
    stack: Vec<u64>,
    registers: MainRegisters,
    stop: Option<String>,
}

/// Shows the stack on `STACK`.
struct Console;

impl Hooks for Console {
    fn word(&mut self, word: &str, interpreter: &mut Interpreter<'_>) -> Result<Action, Problem> {
        if word == "STACK" {
            output::note(format!("STACK: {}", in_hex(&interpreter.stack())));
        }
        Ok(Action::Proceed)
    }
}

fn in_hex(values: &[u64]) -> String {
    values
        .iter()
        .map(|value| format!("{value:#x}"))
        .collect::<Vec<_>>()
        .join(" ")
}

/// The error under the expression, with a caret at its word.
pub fn point_at(text: &str, error: &Error, profile: &Profile) -> Diagnostic {
    let diagnostic = Diagnostic::at_offset("expression", text, error.span.start, error.to_string());
    match closest(&error.word, profile.names()).filter(|_| error.problem == Problem::UnknownWord) {
        Some(name) => diagnostic.with_help(format!("did you mean `{name}`?")),
        None => diagnostic,
    }
}

impl Esil {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let arch = self.arch.get(64)?;
        let (text, profile) = (self.expression.as_str(), arch.profile());
        let pointed = |error| anyhow!(point_at(text, &error, profile));
        let expression = Expression::parse(text, profile).map_err(pointed)?;
        let (mut interpreter, mut memory, mut cursor) = (
            Interpreter::new(profile),
            [0; MEMORY_SIZE],
            Cursor::default(),
        );
        let mut stopped = None;
        while let Some(index) = cursor.next_word(&expression) {
            stopped = interpreter
                .step(&expression, &mut cursor, &mut memory[..], &mut Console)
                .map_err(pointed)?;
            if let Some(
                stop @ (Stop::BadRead(_)
                | Stop::BadWrite(_)
                | Stop::Trap {
                    kind: Stop::DIVISION_TRAP,
                    ..
                }),
            ) = stopped
            {
                let span = expression.spans()[index].clone();
                bail!(Diagnostic::at_offset(
                    "expression",
                    text,
                    span.start,
                    format!("word {index} (`{}`): {stop}", &text[span])
                ));
            }
        }
        let (stack, registers) = (
            interpreter.stack(),
            MainRegisters::of(arch, &interpreter.registers),
        );
        if self.json {
            let stop = stopped.map(|stop| stop.to_string());
            return Ok(output::json(
                out,
                &Answer {
                    stack,
                    registers,
                    stop,
                },
            )?);
        }
        writeln!(
            out,
            "stack: {}",
            if stack.is_empty() {
                "empty".into()
            } else {
                in_hex(&stack)
            }
        )?;
        for (name, value) in registers.0.into_iter().filter(|register| register.1 != 0) {
            writeln!(out, "{name} = {value:#x}")?;
        }
        for (row, bytes) in memory
            .chunks(16)
            .enumerate()
            .filter(|(_, bytes)| bytes.iter().any(|&byte| byte != 0))
        {
            writeln!(out, "[{:#05x}] = {}", row * 16, hex::encode(bytes))?;
        }
        Ok(stopped.map_or(Ok(()), |stop| writeln!(out, "stopped by {stop}"))?)
    }
}
