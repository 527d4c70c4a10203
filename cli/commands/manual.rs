//! `esilwars completions` and `esilwars man`

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::CommandFactory;
use clap_mangen::Man;

use crate::Cli;
use crate::output::Out;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:
  esilwars completions bash > ~/.local/share/bash-completion/completions/esilwars
  esilwars completions fish > ~/.config/fish/completions/esilwars.fish")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        // The generator panics on a failed write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "esilwars", &mut script);
        Ok(out.write_all(&script)?)
    }
}

/// Print the man page, or write one for each command
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  esilwars man | man -l -\n  esilwars man --out ~/.local/share/man/man1"
)]
pub struct Manual {
    /// Write esilwars.1, esilwars-battle.1 and the rest into this folder
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

impl Manual {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let command = Cli::command().disable_help_subcommand(true);
        let Some(folder) = self.out else {
            return Ok(Man::new(command).render(out)?);
        };
        let written = std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(command, &folder));
        written.map_err(|error| anyhow!("{}: {error}", folder.display()))
    }
}
