//! Flags that several commands share.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use esilwars_battle::{Address, Cpu, Match, Placement, Rules, Warrior, WarriorId};
pub use esilwars_text::number;
use esilwars_tournament::{Assembler, fresh_seed, load_warrior};

use crate::output;

pub fn address(text: &str) -> Result<Address, String> {
    number(text).map(Address)
}

#[derive(Args)]
pub struct CpuOption {
    /// Whose x86 to run: the official engine's (the default) or a real processor's
    #[arg(long, value_name = "MODEL", value_parser = PossibleValuesParser::new(["r2wars", "hardware"]).try_map(|name| name.parse::<Cpu>()))]
    pub cpu: Option<Cpu>,
}

#[derive(Args)]
pub struct RulesOptions {
    /// A TOML file that changes the rules
    #[arg(long, value_name = "FILE")]
    pub rules: Option<PathBuf>,
    #[command(flatten)]
    pub model: CpuOption,
}

impl RulesOptions {
    /// The rules that the flags give, or else `default`.
    pub fn over(&self, default: Rules) -> Result<Rules> {
        let mut rules = self.rules.as_deref().map_or(Ok(default), Rules::load)?;
        rules.cpu = self.model.cpu.unwrap_or(rules.cpu);
        Ok(rules)
    }

    pub fn load(&self) -> Result<Rules> {
        self.over(Rules::default())
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum AssemblerName {
    Builtin,
    Keystone,
}

#[derive(Args)]
pub struct AssemblerOption {
    /// The assembler; keystone needs a build with the cargo feature of that name
    #[arg(long, value_name = "NAME", value_enum, default_value = "builtin")]
    assembler: AssemblerName,
}

impl AssemblerOption {
    pub fn get(&self) -> Assembler {
        match self.assembler {
            AssemblerName::Builtin => Assembler::Builtin,
            AssemblerName::Keystone => Assembler::Keystone,
        }
    }

    /// Loads a warrior, and prints the assembler's warnings.
    pub fn load(&self, path: &Path, rules: Option<&Rules>) -> Result<Warrior> {
        let loaded = load_warrior(path, self.get(), rules)?;
        loaded.warnings.iter().for_each(output::note);
        Ok(loaded.warrior)
    }

    /// Loads the warriors of one battle. Those of one name get their numbers added to it.
    pub fn load_all(&self, paths: &[PathBuf], rules: &Rules) -> Result<Vec<Warrior>> {
        let mut warriors: Vec<Warrior> = paths
            .iter()
            .map(|path| self.load(path, Some(rules)))
            .collect::<Result<_>>()?;
        let names: Vec<String> = warriors
            .iter()
            .map(|warrior| warrior.name.clone())
            .collect();
        for (index, warrior) in warriors.iter_mut().enumerate() {
            if names.iter().filter(|&name| *name == warrior.name).count() > 1 {
                warrior.name = format!("{}#{index}", warrior.name);
            }
        }
        Ok(warriors)
    }
}

#[derive(Args)]
pub struct PlacementOptions {
    /// The seed that chooses the addresses [default: a fresh one]
    #[arg(long, value_name = "N", value_parser = number::<u64>)]
    pub seed: Option<u64>,
    /// Play one round, with the warriors at these addresses
    #[arg(long, value_name = "N,N…", value_delimiter = ',', value_parser = address)]
    pub at: Vec<Address>,
    /// With --at, the warrior that moves first, numbered from 0 [default: 0]
    #[arg(long, value_name = "N", requires = "at", value_parser = number::<usize>)]
    pub first: Option<usize>,
}

impl PlacementOptions {
    /// One round at the given addresses, or else a seeded match.
    pub fn contest(&self, rules: &Rules, warriors: &[&Warrior]) -> Result<Match> {
        if self.at.is_empty() {
            return Ok(Match::new(
                rules,
                warriors,
                self.seed.unwrap_or_else(fresh_seed),
            )?);
        }
        Ok(Match::single(Placement {
            addresses: self.at.clone(),
            first: WarriorId(self.first.unwrap_or(0)),
        }))
    }
}
