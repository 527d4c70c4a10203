//! The subcommands, a file each.

mod asm;
mod battle;
mod esil;
mod lift;
mod replay;
mod run;

use anyhow::Result;
use clap::Subcommand;

use crate::output::Out;

#[derive(Subcommand)]
pub enum Command {
    Battle(battle::Battle),
    Replay(replay::Replay),
    Run(run::Run),
    Asm(asm::Asm),
    Lift(lift::Lift),
    Esil(esil::Esil),
}

impl Command {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        match self {
            Command::Battle(command) => command.run(out),
            Command::Replay(command) => command.run(out),
            Command::Run(command) => command.run(out),
            Command::Asm(command) => command.run(out),
            Command::Lift(command) => command.run(out),
            Command::Esil(command) => command.run(out),
        }
    }
}
