//! The subcommands, a file each.

mod asm;
mod batch;
mod battle;
mod debug;
pub mod esil;
mod evolve;
mod grade;
mod hill;
mod init;
pub mod lift;
mod lsp;
mod manual;
mod merge;
mod odds;
mod replay;
mod run;
mod score;
mod season;
mod tournament;
mod tune;

use anyhow::Result;
use clap::Subcommand;

use crate::output::Out;

#[derive(Subcommand)]
pub enum Command {
    Battle(battle::Battle),
    Replay(replay::Replay),
    Odds(odds::Odds),
    Score(score::Score),
    Tune(tune::Tune),
    Evolve(evolve::Evolve),
    Tournament(tournament::Tournament),
    Merge(merge::Merge),
    Hill(hill::Hill),
    Season(season::Season),
    Grade(grade::Grade),
    Init(init::Init),
    Debug(debug::Debug),
    Run(run::Run),
    Asm(asm::Asm),
    Lift(lift::Lift),
    Esil(esil::Esil),
    Batch(batch::Batch),
    Lsp(lsp::Lsp),
    Completions(manual::Completions),
    Man(manual::Manual),
}

impl Command {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        match self {
            Command::Battle(command) => command.run(out),
            Command::Replay(command) => command.run(out),
            Command::Odds(command) => command.run(out),
            Command::Score(command) => command.run(out),
            Command::Tune(command) => command.run(out),
            Command::Evolve(command) => command.run(out),
            Command::Tournament(command) => command.run(out),
            Command::Merge(command) => command.run(out),
            Command::Hill(command) => command.run(out),
            Command::Season(command) => command.run(out),
            Command::Grade(command) => command.run(out),
            Command::Init(command) => command.run(out),
            Command::Debug(command) => command.run(out),
            Command::Run(command) => command.run(out),
            Command::Asm(command) => command.run(out),
            Command::Lift(command) => command.run(out),
            Command::Esil(command) => command.run(out),
            Command::Batch(command) => command.run(out),
            Command::Lsp(command) => command.run(),
            Command::Completions(command) => command.run(out),
            Command::Man(command) => command.run(out),
        }
    }
}
