//! Lists and maps, and changes to variables.

use std::mem;
use std::rc::Rc;

use super::numbers::excerpt;
use super::{Failure, Machine, Result, ill_typed};
use crate::code::{Change, Slot};
use crate::limits::{Footprint, Metered};
use crate::value::{Shared, Value};

/// How many times a key is compared on its way through a map of this size, roughly.
fn search_cost(entries: usize) -> u64 {
    u64::from((entries + 2).ilog2())
}

fn missing_key(key: &Value) -> Failure {
    format!("the map has no key {}; test for it with `in`", excerpt(key)).into()
}

fn list_position(index: &Value, length: usize) -> Result<usize> {
    match *index {
        Value::Uint(index) if index < length as u64 => Ok(index as usize),
        _ => Err(format!("index {index} is past the end of a list of {length}").into()),
    }
}

impl Machine<'_> {
    pub(super) fn length(&mut self) -> Result<Value> {
        Ok(Value::Uint(match self.pop() {
            Value::List(items) => items.len(),
            Value::Map(map) => map.len(),
            Value::String(text) => {
                self.spend(text.len() as u64 / 64)?;
                text.chars().count()
            }
            _ => return ill_typed(),
        } as u64))
    }

    pub(super) fn keys(&mut self) -> Result<Value> {
        let Value::Map(map) = self.pop() else {
            return ill_typed();
        };
        self.spend(map.len() as u64)?;
        Ok(Value::list(map.keys().cloned(), &self.meter))
    }

    pub(super) fn contains(&mut self) -> Result<Value> {
        let (container, wanted) = (self.pop(), self.pop());
        Ok(Value::Bool(match container {
            Value::List(items) => {
                self.walk(&wanted, items.len() as u64)?;
                items.contains(&wanted)
            }
            Value::Map(map) => {
                self.walk(&wanted, search_cost(map.len()))?;
                map.contains_key(&wanted)
            }
            _ => return ill_typed(),
        }))
    }

    pub(super) fn index(&mut self) -> Result<Value> {
        let (key, container) = (self.pop(), self.pop());
        match container {
            Value::List(items) => Ok(items[list_position(&key, items.len())?].clone()),
            Value::Map(map) => {
                self.walk(&key, search_cost(map.len()))?;
                map.get(&key).cloned().ok_or_else(|| missing_key(&key))
            }
            _ => ill_typed(),
        }
    }

    pub(super) fn change(&mut self, slot: Slot, keys: usize, change: Change) -> Result<()> {
        let position = self.position(slot);
        let argument = if change == Change::Pop {
            Value::Unset
        } else {
            self.pop()
        };
        if change == Change::Assign {
            self.stack[position] = argument;
            return Ok(());
        }
        let last_key = if change == Change::Put {
            self.pop()
        } else {
            Value::Unset
        };
        let keys = self.stack.split_off(self.stack.len() - keys);
        let mut variable = mem::replace(&mut self.stack[position], Value::Unset);
        let changed = (keys.iter())
            .try_fold(&mut variable, |container, key| self.element(container, key))
            .and_then(|container| self.apply(container, change, last_key, argument));
        self.stack[position] = variable;
        changed
    }

    /// Gives sole access to a container, paying for a copy if it is shared.
    fn own<'v, T: Clone + Footprint>(
        &mut self,
        shared: &'v mut Shared<T>,
    ) -> Result<&'v mut Metered<T>> {
        if Rc::strong_count(shared) > 1 {
            self.reserve(shared.footprint())?;
            self.spend((shared.footprint() / size_of::<Value>()) as u64)?;
        }
        Ok(Rc::make_mut(shared))
    }

    fn element<'v>(&mut self, container: &'v mut Value, key: &Value) -> Result<&'v mut Value> {
        match container {
            Value::List(items) => {
                let position = list_position(key, items.len())?;
                Ok(&mut self.own(items)?[position])
            }
            Value::Map(map) => {
                self.walk(key, search_cost(map.len()))?;
                self.own(map)?.get_mut(key).ok_or_else(|| missing_key(key))
            }
            _ => ill_typed(),
        }
    }

    fn apply(
        &mut self,
        container: &mut Value,
        change: Change,
        key: Value,
        argument: Value,
    ) -> Result<()> {
        match container {
            Value::List(items) => {
                let items = self.own(items)?;
                match change {
                    Change::Append => items.push(argument),
                    Change::Remove => {
                        self.walk(&argument, items.len() as u64)?;
                        items.retain(|item| *item != argument);
                    }
                    Change::Pop => {
                        let empty = || "cannot pop from an empty list".to_owned();
                        self.stack.push(items.pop().ok_or_else(empty)?);
                    }
                    Change::Put | Change::Assign => {
                        let position = list_position(&key, items.len())?;
                        items[position] = argument;
                    }
                }
                items.recount();
            }
            Value::Map(map) => {
                let map = self.own(map)?;
                if change == Change::Remove {
                    self.walk(&argument, search_cost(map.len()))?;
                    map.remove(&argument);
                } else {
                    self.walk(&key, search_cost(map.len()))?;
                    map.insert(key, argument);
                }
                map.recount();
            }
            _ => return ill_typed(),
        }
        Ok(())
    }
}
