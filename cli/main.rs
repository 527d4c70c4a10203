//! The headless esilwars command.

mod architecture;
mod commands;
mod deaths;
mod debugger;
mod field;
mod leaders;
mod lsp;
mod options;
mod output;
mod probe;
mod progress;
mod publish;
mod report;
mod search;
mod shell;
mod standings;
mod table;
mod trace;
mod watch;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;
use esilwars_load::Assembler;

use commands::Command;

/// Core War with real machine code: warriors fight in a 1 KiB arena, by the rules of r2wars.
#[derive(Parser)]
#[command(
    name = "esilwars",
    version,
    propagate_version = true,
    after_help = "Example:\n  esilwars battle warriors/dwarf.x86-32.asm warriors/imp.x86-32.asm"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Lifting new code and breeding warriors are mostly small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    Assembler::serve_if_child();
    let command = Cli::parse().command;
    let mut out = BufWriter::new(anstream::stdout());
    let outcome = command.run(&mut out);
    match outcome.and(out.flush().map_err(Into::into)) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever reads the output has seen enough.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            output::error(&error);
            ExitCode::FAILURE
        }
    }
}
