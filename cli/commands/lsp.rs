//! `esilwars lsp`

use anyhow::Result;

use crate::options::{AssemblerOption, RulesOptions};

/// Serve an editor as a language server, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Examples, as the command in an editor's settings:
  esilwars lsp
  esilwars lsp --cpu hardware --arch arm-32")]
pub struct Lsp {
    /// Some editors pass this. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

impl Lsp {
    pub fn run(self) -> Result<()> {
        crate::lsp::serve(self.rules.load()?, self.assembler.get())
    }
}
