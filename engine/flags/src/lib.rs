//! The command-line flags that esilwars' programs share, so that each means the same in all.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use esilwars_battle::{Address, Cpu, Match, Placement, Rules, SetupError, Warrior, WarriorId};
use esilwars_load::Assembler;
use esilwars_text::number;
use esilwars_tournament::Error;
use esilwars_tournament::files::Plan;

fn read_rules(path: &Path) -> Result<Rules, Error> {
    Rules::load(path).or_else(|error| match Plan::read(path) {
        Ok(plan) if path.is_file() && plan.rules_file().is_some() => {
            plan.rules_over(&Rules::default())
        }
        _ => Err(error.into()),
    })
}

/// Reads an address as a flag's value.
pub fn address(text: &str) -> Result<Address, String> {
    number(text).map(Address)
}

#[cfg_attr(doc, doc = "`--cpu`.")]
#[derive(Args, Clone)]
pub struct CpuOption {
    /// Whose processors to run: the official engine's (the default) or real ones
    #[arg(long, value_name = "MODEL", value_parser = PossibleValuesParser::new(["r2wars", "hardware"]).try_map(|name| name.parse::<Cpu>()))]
    pub cpu: Option<Cpu>,
}

#[cfg_attr(doc, doc = "`--rules` and `--cpu`.")]
#[derive(Args, Clone)]
pub struct RulesOptions {
    /// A TOML file that changes the rules, or a tournament file that sets some
    #[arg(long, value_name = "FILE")]
    pub rules: Option<PathBuf>,
    #[command(flatten)]
    pub model: CpuOption,
}

impl RulesOptions {
    /// The rules that the flags give, or else `default`.
    pub fn over(&self, default: Rules) -> Result<Rules, Error> {
        let mut rules = self.rules.as_deref().map_or(Ok(default), read_rules)?;
        rules.cpu = self.model.cpu.unwrap_or(rules.cpu);
        Ok(rules)
    }

    /// The rules that the flags give, or else the official ones.
    pub fn load(&self) -> Result<Rules, Error> {
        self.over(Rules::default())
    }

    /// Puts the flags in place of what a tournament file says.
    pub fn apply_to(&self, plan: &mut Plan) -> Result<(), Error> {
        plan.cpu = self.model.cpu.or(plan.cpu);
        if self.rules.is_some() {
            plan.rules = Some(self.load()?);
            plan.files.extend(self.rules.clone());
        }
        Ok(())
    }
}

#[cfg_attr(doc, doc = "`--assembler`.")]
#[derive(Args, Clone)]
pub struct AssemblerOption {
    /// The assembler; keystone needs a build with the cargo feature of that name, and rasm2 must be on PATH
    #[arg(long, value_name = "NAME", default_value = "builtin", value_parser = PossibleValuesParser::new(Assembler::ALL.iter().map(|assembler| assembler.name())).try_map(|name| name.parse::<Assembler>()))]
    assembler: Assembler,
}

impl AssemblerOption {
    pub fn get(&self) -> Assembler {
        self.assembler
    }
}

#[cfg_attr(doc, doc = "`--seed`, `--at` and `--first`.")]
#[derive(Args, Clone)]
pub struct PlacementOptions {
    /// The seed that chooses the addresses [default: 0, but the window draws one]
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
    /// The placement that `--at` gives.
    pub fn given(&self) -> Option<Placement> {
        (!self.at.is_empty()).then(|| Placement {
            addresses: self.at.clone(),
            first: WarriorId(self.first.unwrap_or(0)),
        })
    }

    /// One round at the given addresses, or else a seeded match.
    pub fn contest(&self, rules: &Rules, warriors: &[&Warrior]) -> Result<Match, SetupError> {
        match self.given() {
            Some(placement) => Ok(Match::single(placement)),
            None => Match::new(rules, warriors, self.seed.unwrap_or(0)),
        }
    }
}
