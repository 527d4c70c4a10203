//! Operations on the running warrior.

use super::{ALLOCATION_STEPS, Machine, Result, ill_typed};
use crate::code::Context;
use crate::object::{no_register, out_of_bounds};
use crate::target::Scene;
use crate::value::Value;

/// Finding a register by name, or a place in memory, takes about this many simple steps.
const ACCESS_STEPS: u64 = 2 * ALLOCATION_STEPS;

impl Machine<'_> {
    /// `@init` and `@term` can reach these operations through a utility.
    fn running<'s, 'a>(&mut self, scene: Option<&'s mut Scene<'a>>) -> Result<&'s mut Scene<'a>> {
        self.steps += ACCESS_STEPS;
        Ok(scene.ok_or_else(|| "no warrior is running during @init or @term".to_owned())?)
    }

    fn pop_uint(&mut self) -> Result<u64> {
        match self.pop() {
            Value::Uint(value) => Ok(value),
            _ => ill_typed(),
        }
    }

    pub(super) fn context(&mut self, context: Context, scene: Option<&mut Scene>) -> Result<Value> {
        Ok(match context {
            Context::Round => Value::Uint(self.round),
            Context::Tick => Value::Uint(self.running(scene)?.target.round.tick().0),
            Context::Warrior => Value::Uint(self.running(scene)?.target.warrior.0 as u64),
            Context::Death => {
                let cause = self.running(scene)?.death.map(|cause| cause.to_string());
                Value::string(cause.unwrap_or_default(), &self.meter)
            }
            Context::Writes => Value::list(
                self.running(scene)?.writes.iter().copied().map(Value::Uint),
                &self.meter,
            ),
        })
    }

    pub(super) fn operand_now(&mut self, index: usize, scene: Option<&mut Scene>) -> Result<Value> {
        let Value::Instruction(instruction) = self.pop() else {
            return ill_typed();
        };
        Ok(instruction.operand_value(index, Some(&self.running(scene)?.target), &self.meter)?)
    }

    pub(super) fn register(&mut self, name: &str, scene: Option<&mut Scene>) -> Result<Value> {
        let value = self.running(scene)?.target.register(name);
        Ok(Value::Uint(value.ok_or_else(|| no_register(name))?))
    }

    pub(super) fn set_register(&mut self, name: &str, scene: Option<&mut Scene>) -> Result<()> {
        let value = self.pop_uint()?;
        if !self.running(scene)?.target.set_register(name, value) {
            return Err(no_register(name).into());
        }
        self.edits += 1;
        Ok(())
    }

    pub(super) fn load(&mut self, scene: Option<&mut Scene>) -> Result<Value> {
        let address = self.pop_uint()?;
        let target = &self.running(scene)?.target;
        let value = target.load(address, target.word_size());
        Ok(Value::Uint(value.ok_or_else(|| out_of_bounds(address))?))
    }

    pub(super) fn store(&mut self, scene: Option<&mut Scene>) -> Result<()> {
        let (value, address) = (self.pop_uint()?, self.pop_uint()?);
        let target = &mut self.running(scene)?.target;
        if !target.store(address, target.word_size(), value) {
            return Err(out_of_bounds(address).into());
        }
        self.edits += 1;
        Ok(())
    }
}
