//! The flags that choose an architecture where there is no file's name to give it.

use anyhow::{Context, Result};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use esilwars_battle::Arch;
use esilwars_flags::tags;

#[derive(Args)]
pub struct ArchOptions {
    /// The architecture, as in file names
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = tags())]
    arch: Option<Arch>,
    /// The width, in place of the architecture's own
    #[arg(long, value_parser = PossibleValuesParser::new(["32", "64"]).try_map(|bits| bits.parse::<u32>()))]
    bits: Option<u32>,
}

impl ArchOptions {
    /// Without either flag, that is the default architecture at `default_bits`.
    pub fn get(&self, default_bits: u32) -> Result<Arch> {
        let (arch, bits) = match (self.arch, self.bits) {
            (Some(arch), None) => return Ok(arch),
            (arch, bits) => (arch.unwrap_or_default(), bits.unwrap_or(default_bits)),
        };
        arch.with_bits(bits)
            .with_context(|| format!("there is no {}-{bits}", arch.family()))
    }
}
