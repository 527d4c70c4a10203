//! Values. Containers are shared until changed, so copying one is cheap.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use crate::limits::{Footprint, Meter, Metered};
use crate::object::{Block, Function, Instruction};
use crate::syntax::Type;

pub(crate) type Shared<T> = Rc<Metered<T>>;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Bool(bool),
    Uint(u64),
    Sint(i64),
    Float(f64),
    String(Shared<String>),
    /// The file's name.
    File(Shared<String>),
    List(Shared<Vec<Value>>),
    Map(Shared<BTreeMap<Value, Value>>),
    Instruction(Shared<Instruction>),
    Block(Shared<Block>),
    Function(Shared<Function>),
    /// An instruction, block or function variable before its first assignment.
    Unset,
}

impl Footprint for String {
    fn footprint(&self) -> usize {
        self.capacity()
    }
}

impl Footprint for Vec<Value> {
    fn footprint(&self) -> usize {
        self.capacity() * size_of::<Value>()
    }
}

impl Footprint for BTreeMap<Value, Value> {
    /// Nodes have room for about a dozen pairs, and may be half empty.
    fn footprint(&self) -> usize {
        (self.len() + 6) * 5 * size_of::<Value>()
    }
}

impl Value {
    pub fn initial(ty: &Type, name: &str, meter: &Meter) -> Self {
        match ty {
            Type::Bool => Self::Bool(false),
            Type::Uint => Self::Uint(0),
            Type::Sint => Self::Sint(0),
            Type::Float => Self::Float(0.0),
            Type::String => Self::string("", meter),
            Type::File => Self::File(meter.hold(name.to_owned())),
            Type::List(_) => Self::list([], meter),
            Type::Map(..) => Self::Map(meter.hold(BTreeMap::new())),
            Type::Object(_) | Type::Nothing => Self::Unset,
        }
    }

    pub fn string(text: impl Into<String>, meter: &Meter) -> Self {
        Self::String(meter.hold(text.into()))
    }

    pub fn list(items: impl IntoIterator<Item = Self>, meter: &Meter) -> Self {
        Self::List(meter.hold(items.into_iter().collect()))
    }

    pub fn as_float(&self) -> Option<f64> {
        match *self {
            Self::Uint(value) => Some(value as f64),
            Self::Sint(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }

    /// The steps it takes to walk the whole value, or `None` past `limit`. Sharing lets a value
    /// be far longer to walk than it is to hold.
    pub fn weight(&self, limit: u64) -> Option<u64> {
        let add = |sum: u64, part: &Self| Some(sum + part.weight(limit.checked_sub(sum)?)?);
        let weight = match self {
            Self::String(text) | Self::File(text) => 1 + text.len() as u64 / 64,
            Self::List(items) => items.iter().try_fold(1, add)?,
            Self::Map(map) => map
                .iter()
                .flat_map(|(key, value)| [key, value])
                .try_fold(1, add)?,
            Self::Block(block) => block.instructions.len() as u64,
            Self::Function(function) => function.instructions().count() as u64,
            _ => 1,
        };
        (weight <= limit).then_some(weight)
    }

    fn fmt_inner(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::String(text) => write!(f, "{:?}", text.as_str()),
            _ => write!(f, "{self}"),
        }
    }
}

/// The order of map keys. Only values of one type ever meet.
impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Uint(a), Self::Uint(b)) => a.cmp(b),
            (Self::Sint(a), Self::Sint(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => {
                a.partial_cmp(b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
            }
            (Self::String(a), Self::String(b)) | (Self::File(a), Self::File(b)) => {
                a.as_str().cmp(b)
            }
            (Self::List(a), Self::List(b)) => a.iter().cmp(b.iter()),
            (Self::Map(a), Self::Map(b)) => a.iter().cmp(b.iter()),
            (Self::Instruction(a), Self::Instruction(b)) => a.identity().cmp(&b.identity()),
            (Self::Block(a), Self::Block(b)) => a.identity().cmp(b.identity()),
            (Self::Function(a), Self::Function(b)) => a.identity().cmp(b.identity()),
            _ => matches!(other, Self::Unset).cmp(&matches!(self, Self::Unset)),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { ", " };
        match self {
            Self::Bool(truth) => f.write_str(if *truth { "True" } else { "False" }),
            Self::Uint(value) => write!(f, "{value}"),
            Self::Sint(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::String(text) | Self::File(text) => f.write_str(text),
            Self::List(items) => {
                f.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    f.write_str(comma(index))?;
                    item.fmt_inner(f)?;
                }
                f.write_str("]")
            }
            Self::Map(map) => {
                f.write_str("{")?;
                for (index, (key, value)) in map.iter().enumerate() {
                    f.write_str(comma(index))?;
                    key.fmt_inner(f)?;
                    f.write_str(": ")?;
                    value.fmt_inner(f)?;
                }
                f.write_str("}")
            }
            Self::Instruction(instruction) => write!(
                f,
                "{:#x}: {}",
                instruction.decoded.address, instruction.decoded.text
            ),
            Self::Block(block) => write!(f, "basic_block at {:#x}", block.address()),
            Self::Function(function) => write!(f, "function at {:#x}", function.address),
            Self::Unset => f.write_str("unset"),
        }
    }
}
