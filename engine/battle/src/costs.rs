//! Costs that rules set in place of the CPU model's own.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use esilwars_text::closest;
use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Arch;

type ByMnemonic = BTreeMap<String, u8>;

/// The `[costs]` table of a rules file. The default changes no cost.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Costs(Arc<Tables>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Tables {
    general: ByMnemonic,
    /// By [`Arch::name`].
    by_arch: BTreeMap<&'static str, ByMnemonic>,
}

impl Costs {
    /// In place of a mnemonic, it stands for every instruction whose mnemonic has no cost set.
    pub const DEFAULT: &str = "default";

    /// Sets a mnemonic's cost on one architecture, or on all.
    pub fn set(&mut self, arch: Option<Arch>, mnemonic: &str, cost: u8) {
        let tables = Arc::make_mut(&mut self.0);
        let table = match arch {
            Some(arch) => tables.by_arch.entry(arch.name()).or_default(),
            None => &mut tables.general,
        };
        table.insert(mnemonic.to_lowercase(), cost);
    }

    /// The cost that is set for an instruction. A mnemonic goes before [`DEFAULT`](Self::DEFAULT),
    /// and then an architecture's table goes before the general one.
    pub fn of(&self, arch: Arch, mnemonic: &str) -> Option<u8> {
        let own = self.0.by_arch.get(arch.name());
        let find = |key| own.and_then(|own| own.get(key)).or(self.0.general.get(key));
        find(mnemonic).or_else(|| find(Self::DEFAULT)).copied()
    }

    /// Whether every instruction keeps the CPU model's cost.
    pub fn is_empty(&self) -> bool {
        self.0.general.is_empty() && self.0.by_arch.is_empty()
    }
}

impl Serialize for Costs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (mnemonic, cost) in &self.0.general {
            map.serialize_entry(mnemonic, cost)?;
        }
        for (arch, table) in &self.0.by_arch {
            map.serialize_entry(arch, table)?;
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Costs {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut costs = Costs::default();
        deserializer.deserialize_map(TableReader {
            costs: &mut costs,
            arch: None,
        })?;
        Ok(costs)
    }
}

/// A cost under a name that no decoder gives would silently change nothing.
fn check_mnemonic(arch: Option<Arch>, key: &str) -> Result<(), String> {
    static KNOWN: [OnceLock<Vec<String>>; Arch::ALL.len()] = [const { OnceLock::new() }; _];
    let archs = Arch::ALL
        .iter()
        .filter(|&&other| arch.is_none_or(|arch| arch == other));
    let known = archs.flat_map(|&arch| KNOWN[arch as usize].get_or_init(|| arch.set().mnemonics()));
    let known = [Costs::DEFAULT]
        .into_iter()
        .chain(known.map(String::as_str));
    if known.clone().any(|name| name == key) {
        return Ok(());
    }
    let of = arch.map(|arch| format!(" for {arch}")).unwrap_or_default();
    let hint = closest(key, known).map(|name| format!("did you mean `{name}`? "));
    Err(format!(
        "unknown mnemonic `{key:.40}`{of}; {}`esilwars lift` shows how an instruction is spelled",
        hint.unwrap_or_default()
    ))
}

/// Reads the general table, or an architecture's.
struct TableReader<'a> {
    costs: &'a mut Costs,
    arch: Option<Arch>,
}

impl<'de> Visitor<'de> for TableReader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table of costs by mnemonic, as in `nop = 9`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            map.next_value_seed(ValueReader {
                costs: self.costs,
                arch: self.arch,
                key: key.to_lowercase(),
            })?;
        }
        Ok(())
    }
}

/// Reads one key's value: a mnemonic's cost, or an architecture's table. Refusing a key here gives
/// the error its line.
struct ValueReader<'a> {
    costs: &'a mut Costs,
    arch: Option<Arch>,
    key: String,
}

impl<'de> DeserializeSeed<'de> for ValueReader<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ValueReader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a cost from 0 to {}", u8::MAX)
    }

    fn visit_i64<E: de::Error>(self, cost: i64) -> Result<(), E> {
        let (key, most) = (&self.key, u8::MAX);
        let cost = u8::try_from(cost).map_err(|_| {
            E::custom(format!(
                "the cost of `{key:.40}` is {cost}, and must be from 0 to {most}"
            ))
        })?;
        let table = match self.arch {
            Some(arch) => self.costs.0.by_arch.get(arch.name()),
            None => Some(&self.costs.0.general),
        };
        if table.is_some_and(|table| table.contains_key(key)) {
            return Err(E::custom(format!("the cost of `{key:.40}` is set twice")));
        }
        check_mnemonic(self.arch, key).map_err(E::custom)?;
        self.costs.set(self.arch, key, cost);
        Ok(())
    }

    fn visit_f64<E: de::Error>(self, cost: f64) -> Result<(), E> {
        self.visit_str(&cost.to_string())
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<(), E> {
        let (key, most) = (&self.key, u8::MAX);
        Err(E::custom(format!(
            "the cost of `{key:.40}` must be a whole number from 0 to {most}"
        )))
    }

    fn visit_u64<E: de::Error>(self, cost: u64) -> Result<(), E> {
        self.visit_i64(cost.try_into().unwrap_or(i64::MAX))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        if self.arch.is_some() {
            return Err(de::Error::invalid_type(de::Unexpected::Map, &self));
        }
        let arch = Some(self.key.parse().map_err(de::Error::custom)?);
        let costs = self.costs;
        TableReader { costs, arch }.visit_map(map)
    }
}
