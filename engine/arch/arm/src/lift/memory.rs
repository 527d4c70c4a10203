//! Loads and stores. Only exclusive loads must be aligned, as for a program under Linux.

use esilwars_esil::build::{Emit, Place, Value, memory, number, register};

use super::Lifter;
use super::system::DATA_ABORT;
use crate::decode::{Instruction, Operand};
use crate::profile::{EXCLUSIVE, PC, Register, SP};

/// How many bytes a load or store moves for each register, or 8 for a pair.
pub(crate) fn access_size(instruction: &Instruction) -> u8 {
    let suffix = instruction.name.get(3..).unwrap_or_default();
    match suffix
        .trim_start_matches("ex")
        .trim_start_matches('s')
        .trim_end_matches('t')
    {
        "b" => 1,
        "h" => 2,
        "d" => 8,
        _ => 4,
    }
}

/// The base and the list of a load or store of many registers.
pub(crate) struct ListLayout {
    pub base: Register,
    /// Each with its distance from the base.
    pub slots: Vec<(Register, i64)>,
    /// How far the base moves, if it is written back.
    pub step: Option<i64>,
}

pub(crate) fn list_layout(instruction: &Instruction) -> Option<ListLayout> {
    let is_stack = instruction.is(&["push", "pop"]);
    let base = if is_stack {
        SP
    } else {
        instruction.register(0)?
    };
    let list = instruction.registers(usize::from(!is_stack))?;
    let size = 4 * list.len() as i64;
    let (first, step) = match instruction.name.as_str() {
        "ldm" | "stm" | "pop" => (0, size),
        "ldmib" | "stmib" => (4, size),
        "ldmda" | "stmda" => (4 - size, -size),
        "ldmdb" | "stmdb" | "push" => (-size, -size),
        _ => return None,
    };
    Some(ListLayout {
        base,
        slots: list.into_iter().zip((first..).step_by(4)).collect(),
        step: (is_stack || instruction.writes_back).then_some(step),
    })
}

impl Lifter<'_> {
    pub(super) fn memory(&mut self) -> Option<()> {
        match self.instruction.name.as_str() {
            name if name.starts_with("ldrex") => self.load_exclusive(),
            name if name.starts_with("strex") => self.store_exclusive(),
            name if name.starts_with("ldr") => self.load(),
            name if name.starts_with("str") => self.store(),
            "swp" | "swpb" => self.swap(),
            // With `^` these reach another mode's registers.
            _ if self.instruction.text.ends_with('^') => None,
            name if name.starts_with("ldm") || name == "pop" => self.load_list(),
            name if name.starts_with("stm") || name == "push" => self.store_list(),
            _ => None,
        }
    }

    /// Holds the address, and gives the base with its new value if it is written back.
    fn address(&mut self) -> Option<(Value, Option<(Register, Value)>)> {
        let instruction = self.instruction;
        let place = instruction.memory_operand()?;
        let Operand::Memory {
            base,
            index,
            offset,
        } = instruction.operand(place)
        else {
            return None;
        };
        let start = if base == PC {
            self.pc_aligned()
        } else {
            register(base)
        };
        let (index, offset, is_after) = match instruction.operand(place + 1) {
            Operand::Register(shifted) => (Some(shifted), 0, true),
            Operand::Immediate(amount, _) => (None, amount, true),
            _ => (index, offset, false),
        };
        // Capstone loses the sign of some offsets, so ARM's comes from its U bit.
        let is_subtracted = if instruction.is_thumb {
            offset < 0
        } else {
            !instruction.bit(23)
        };
        // It also gives `#-0` as the lowest number.
        let amount = index.map_or((offset.unsigned_abs() & 0xffff).into(), |index| {
            self.shifted(index).value
        });
        let moved = match amount.as_number() {
            Some(0) => start.clone(),
            _ if is_subtracted => (&start - amount).low(32),
            _ => (&start + amount).low(32),
        };
        if !is_after && !instruction.writes_back {
            return Some((moved, None));
        }
        if base == PC {
            return None;
        }
        let address = is_after.then(|| self.hold(start));
        let moved = self.hold(moved);
        Some((
            address.unwrap_or_else(|| moved.clone()),
            Some((base, moved)),
        ))
    }

    /// The registers that a load or store names from operand `first` on, each with its place.
    fn transfers(&self, first: usize, address: &Value) -> Option<Vec<(Register, Place)>> {
        let size = access_size(self.instruction).min(4);
        let place = |index: usize| match index - first {
            0 => memory(address, size),
            _ => memory((address + 4).low(32), size),
        };
        let indexes = first..self.instruction.memory_operand()?;
        indexes
            .map(|index| Some((self.instruction.register(index)?, place(index))))
            .collect()
    }

    fn load(&mut self) -> Option<()> {
        let (address, moved) = self.address()?;
        let is_signed = self.instruction.name.starts_with("ldrs");
        let bits = if is_signed {
            8 * access_size(self.instruction)
        } else {
            64
        };
        let mut loaded = Vec::new();
        for (target, place) in self.transfers(0, &address)? {
            loaded.push((target, self.hold(place.value().signed(bits))));
        }
        loaded
            .into_iter()
            .for_each(|(target, value)| self.write_loaded(target, value));
        if let Some((base, value)) = moved {
            self.set(base, value);
        }
        Some(())
    }

    fn store(&mut self) -> Option<()> {
        let (address, moved) = self.address()?;
        for (source, place) in self.transfers(0, &address)? {
            self.set(place, self.read(source));
        }
        if let Some((base, value)) = moved {
            self.set(base, value);
        }
        Some(())
    }

    fn swap(&mut self) -> Option<()> {
        let (target, source) = (self.instruction.register(0)?, self.source(1)?);
        let place = memory(self.plain_address()?, access_size(self.instruction));
        let old = self.hold(place.value());
        self.set(place, source);
        self.write_loaded(target, old);
        Some(())
    }

    /// The address of a swap or an exclusive access, which has no index and no sign.
    fn plain_address(&self) -> Option<Value> {
        match self.instruction.operand(self.instruction.memory_operand()?) {
            Operand::Memory {
                base, offset: 0, ..
            } => Some(self.read(base)),
            Operand::Memory { base, offset, .. } => Some((self.read(base) + offset).low(32)),
            _ => None,
        }
    }

    /// Holds the address, and what the monitor holds while it watches it.
    fn exclusive_address(&mut self) -> Option<[Value; 2]> {
        let address = self.hold(self.plain_address()?);
        Some([address.clone(), address | number(1 << 32)])
    }

    fn load_exclusive(&mut self) -> Option<()> {
        let [address, watched] = self.exclusive_address()?;
        self.when(&address & (access_size(self.instruction) - 1), |l| {
            l.fault(DATA_ABORT)
        });
        self.set_flag(EXCLUSIVE, watched);
        for (target, place) in self.transfers(0, &address)? {
            self.write_loaded(target, place);
        }
        Some(())
    }

    /// It succeeds after an exclusive load of its address, whatever another warrior did meanwhile.
    fn store_exclusive(&mut self) -> Option<()> {
        let [address, watched] = self.exclusive_address()?;
        let (status, transfers) = (self.instruction.register(0)?, self.transfers(1, &address)?);
        let succeeds = self.hold(watched.equals(register(EXCLUSIVE)));
        self.when(&succeeds, |l| {
            transfers
                .into_iter()
                .for_each(|(source, place)| l.set(place, l.read(source)))
        });
        self.write(status, succeeds.is_zero());
        self.set_flag(EXCLUSIVE, 0);
        Some(())
    }

    fn load_list(&mut self) -> Option<()> {
        let layout = list_layout(self.instruction).filter(|layout| layout.base != PC)?;
        let start = self.hold(register(layout.base));
        for &(target, offset) in &layout.slots {
            self.write_loaded(target, memory(start.offset(offset).low(32), 4));
        }
        if let Some(step) = layout
            .step
            .filter(|_| layout.slots.iter().all(|slot| slot.0 != layout.base))
        {
            self.advance(layout.base, step);
        }
        Some(())
    }

    fn store_list(&mut self) -> Option<()> {
        let layout = list_layout(self.instruction).filter(|layout| layout.base != PC)?;
        for (source, offset) in layout.slots {
            self.set(
                memory(register(layout.base).offset(offset).low(32), 4),
                self.read(source),
            );
        }
        if let Some(step) = layout.step {
            self.advance(layout.base, step);
        }
        Some(())
    }
}
