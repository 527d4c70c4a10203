//! `esilwars completions` and `esilwars man`

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::CommandFactory;
use clap_mangen::Man;
use esilwars_text::{Kind, check_output};

use crate::Cli;
use crate::output::Out;

const MAN_PAGE: Kind = Kind {
    name: "a man page of esilwars",
    has: |head| String::from_utf8_lossy(head).contains("\n.TH esilwars"),
};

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
        esilwars_publish::Folder::make(&folder)?;
        let names = command
            .get_subcommands()
            .map(|one| format!("esilwars-{}.1", one.get_name()));
        for name in names.chain(["esilwars.1".into()]) {
            check_output(&folder.join(name), MAN_PAGE, None::<PathBuf>)?;
        }
        clap_mangen::generate_to(command, &folder)
            .map_err(|error| anyhow!("{}: {error}", folder.display()))
    }
}
