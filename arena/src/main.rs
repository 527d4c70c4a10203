//! The live arena window.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use esilwars_arena::Options;
use esilwars_load::Assembler;

fn main() -> ExitCode {
    Assembler::serve_if_child();
    match esilwars_arena::run(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}
