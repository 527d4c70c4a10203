//! Counted loops that walk through memory. All their iterations but the last can be run as one.

use std::collections::{BTreeMap, BTreeSet};

use super::op::Operand;
use super::quick::{Load, Masked, Quick, Step, Store};
use crate::registers::Slot;
use crate::{Memory, Registers};

/// The most bytes that are stored at once.
const LONGEST: usize = 1600;

/// `(slot + offset) & mask`, with the slot as it was when the iteration began.
#[derive(Clone, Copy, Debug)]
struct Linear {
    slot: Slot,
    /// By whether the loop's direction bit is set.
    offsets: [u64; 2],
    mask: u64,
}

impl Linear {
    fn plus(self, offsets: [u64; 2], mask: u64) -> Option<Self> {
        let is_low_bits = mask & mask.wrapping_add(1) == 0;
        (is_low_bits && (mask <= self.mask || offsets == [0; 2])).then(|| Linear {
            slot: self.slot,
            offsets: [0, 1].map(|way| self.offsets[way].wrapping_add(offsets[way])),
            mask: mask & self.mask,
        })
    }

    fn get(self, registers: &Registers, way: usize) -> u64 {
        registers[self.slot].wrapping_add(self.offsets[way]) & self.mask
    }
}

#[derive(Clone, Copy, Debug)]
enum Value {
    Linear(Linear),
    /// That in the bits of its mask, and in the others what its slot had.
    InLowBits(Linear),
    /// That in the bits of its mask, and a carry may be above them.
    WithCarry(Linear),
    Loaded,
    Other,
}

#[derive(Clone, Copy, Debug)]
struct Access {
    address: Linear,
    size: u8,
    strides: [u64; 2],
    /// Past this, it wraps.
    highest: u64,
}

impl Access {
    /// The lowest address of the next `count`, how many bytes they span, and the stride. `None` if they wrap.
    fn span(&self, registers: &Registers, way: usize, count: u64) -> Option<(u64, usize, i64)> {
        let (first, stride) = (self.address.get(registers, way), self.strides[way] as i64);
        let last = first.checked_add_signed(stride.checked_mul(count as i64 - 1)?)?;
        let length = usize::try_from(first.abs_diff(last).checked_add(self.size.into())?).ok()?;
        (first.max(last) <= self.highest).then_some((first.min(last), length, stride))
    }
}

/// A loop that keeps nothing from one iteration to the next but sums, and has at most one load and one store.
#[derive(Clone, Debug)]
pub struct BulkLoop {
    /// The slot that counts the iterations down.
    pub left: Slot,
    /// A slot and its bit.
    direction: Option<(Slot, u64)>,
    /// What each sum is after an iteration, and the bits of its slot that it leaves alone.
    sums: Vec<(Linear, u64)>,
    load: Option<Access>,
    store: Option<(Access, Value)>,
}

/// Follows one iteration.
#[derive(Default)]
struct Analysis {
    direction: Option<(Slot, u64)>,
    load: Option<Access>,
    store: Option<(Access, Value)>,
    written: BTreeMap<Slot, Value>,
    /// Those that are read before they are written.
    inputs: BTreeSet<Slot>,
}

impl Analysis {
    fn read(&mut self, slot: Slot, offsets: [u64; 2], mask: u64) -> Value {
        let value = self.written.get(&slot).copied().unwrap_or_else(|| {
            self.inputs.insert(slot);
            let (offsets, mask) = ([0; 2], u64::MAX);
            Value::Linear(Linear {
                slot,
                offsets,
                mask,
            })
        });
        match value {
            Value::Linear(linear)
                if mask == u64::MAX && linear.mask != mask && offsets != [0; 2] =>
            {
                (linear.plus(offsets, linear.mask)).map_or(Value::Other, Value::WithCarry)
            }
            Value::WithCarry(linear) if mask > linear.mask => Value::Other,
            Value::Linear(linear) | Value::WithCarry(linear) => {
                (linear.plus(offsets, mask)).map_or(Value::Other, Value::Linear)
            }
            Value::Loaded if offsets == [0; 2] && mask == u64::MAX => Value::Loaded,
            _ => Value::Other,
        }
    }

    fn masked(&mut self, Masked { operand, mask }: Masked) -> Value {
        let Operand { slot, offset } = operand;
        self.read(slot, [offset; 2], mask)
    }

    fn access(&mut self, address: Masked, size: u8) -> Option<Access> {
        let Value::Linear(address) = self.masked(address) else {
            return None;
        };
        Some(Access {
            address,
            size,
            strides: [0; 2],
            highest: address.mask,
        })
    }

    fn load(&mut self, load: Load, size: u8) -> Option<(Slot, Value)> {
        let is_first = self.load.is_none() && self.store.is_none();
        self.load = Some(self.access(load.address, size)?);
        is_first.then_some((load.to, Value::Loaded))
    }

    fn store(&mut self, store: Store, size: u8) -> Option<(Slot, Value)> {
        let (access, operand) = (self.access(store.address, size)?, store.value);
        let mask = u64::MAX;
        let value = self.masked(Masked { operand, mask });
        let is_first = self.store.replace((access, value)).is_none();
        is_first.then_some((store.to, Value::Linear(access.address)))
    }

    fn follow(&mut self, operation: &Quick) -> Option<()> {
        let (to, value) = match *operation {
            Quick::Copy { to, value } => (to, self.masked(value)),
            Quick::Adjust {
                to,
                slot,
                tested,
                bits,
                offsets,
                mask,
            } if *self.direction.get_or_insert((tested, bits)) == (tested, bits) => {
                (to, self.read(slot, offsets, mask))
            }
            // Each iteration replaces the same bits, so what the others hold is no input.
            Quick::Insert(insert) if insert.base == insert.to => {
                let (operand, mask) = (insert.field, insert.mask);
                match self.masked(Masked { operand, mask }) {
                    Value::Linear(sum) if insert.shift == 0 && sum.mask == mask => {
                        (insert.to, Value::InLowBits(sum))
                    }
                    _ => (insert.to, Value::Other),
                }
            }
            Quick::Load1(load) => self.load(load, 1)?,
            Quick::Load4(load) => self.load(load, 4)?,
            Quick::Load8(load) => self.load(load, 8)?,
            Quick::LoadOfSize(size, load) => self.load(load, size)?,
            Quick::Store1(store) => self.store(store, 1)?,
            Quick::Store4(store) => self.store(store, 4)?,
            Quick::Store8(store) => self.store(store, 8)?,
            Quick::StoreOfSize(size, store) => self.store(store, size)?,
            _ => return None,
        };
        (self.written.insert(to, value).is_none() || to == Slot::DISCARD).then_some(())
    }
}

impl BulkLoop {
    /// `None` unless the steps from `head` up to the jump back are such a loop.
    pub(super) fn find(steps: &[Step], head: usize, back: usize) -> Option<Self> {
        let (mut analysis, mut place) = (Analysis::default(), head);
        while let Step::Quick(operation) = steps.get(place)? {
            analysis.follow(operation)?;
            place += 1;
        }
        let Step::JumpUnless { test, .. } = steps[place] else {
            return None;
        };
        let goes_back = place + 1 == back
            || matches!(steps.get(place + 1)?, Step::Jump { target, .. } if *target as usize == back);
        let written = analysis.written;
        let mut found = BulkLoop {
            left: test.slot,
            direction: analysis.direction,
            sums: Vec::new(),
            load: analysis.load,
            store: analysis.store,
        };
        for slot in analysis.inputs {
            match written.get(&slot) {
                Some(&Value::Linear(sum)) if sum.slot == slot => found.sums.push((sum, 0)),
                Some(&Value::InLowBits(sum)) if sum.slot == slot => {
                    found.sums.push((sum, !sum.mask))
                }
                Some(_) => return None,
                None => {}
            }
        }
        let sum_of = |slot| {
            found
                .sums
                .iter()
                .map(|sum| sum.0)
                .find(|sum| sum.slot == slot)
        };
        let counts_down = sum_of(test.slot).is_some_and(|sum| {
            (sum.offsets, sum.mask, test.mask, test.expected)
                == ([u64::MAX; 2], u64::MAX, u64::MAX, true)
        });
        let accesses = (found.load.iter_mut()).chain(found.store.iter_mut().map(|one| &mut one.0));
        for access in accesses {
            if let Some(sum) = sum_of(access.address.slot) {
                // The address wraps wherever its slot does.
                access.highest = sum.plus(access.address.offsets, access.address.mask)?.mask;
                access.strides = sum.offsets;
            }
        }
        let is_constant = |slot| !written.contains_key(&slot);
        let has_known_value = match found.store {
            Some((_, Value::Linear(value))) => is_constant(value.slot),
            Some((store, Value::Loaded)) => (found.load)
                .is_some_and(|load| (load.size, load.strides) == (store.size, store.strides)),
            Some(_) => false,
            None => true,
        };
        let has_one_direction = found.direction.is_none_or(|(slot, _)| is_constant(slot));
        (goes_back && counts_down && has_known_value && has_one_direction).then_some(found)
    }

    /// Runs all but the last of the iterations that are left, and tells how many those were.
    /// `None` changes nothing: there were more than `most`, or `memory` wants them one by one.
    #[inline(never)]
    pub(super) fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
        most: u32,
    ) -> Option<u32> {
        let count = registers[self.left].wrapping_sub(1);
        (1..=most.into()).contains(&count).then_some(())?;
        let way = (self.direction).map_or(0, |(slot, bit)| (registers[slot] & bit != 0).into());
        let mut source = 0;
        if let Some(load) = &self.load {
            let (lowest, length, _) = load.span(registers, way, count)?;
            memory.allows_run(lowest, length).then_some(())?;
            source = lowest;
        }
        if let Some((store, value)) = &self.store {
            let (target, length, stride) = store.span(registers, way, count)?;
            let is_dense =
                stride.unsigned_abs() == store.size.into() && store.size.is_power_of_two();
            (is_dense && length <= LONGEST && memory.allows_run(target, length)).then_some(())?;
            let mut bytes = [0; LONGEST];
            if let Value::Linear(value) = value {
                let word = repeated(value.get(registers, way), store.size).to_le_bytes();
                bytes[..length.next_multiple_of(8)]
                    .as_chunks_mut()
                    .0
                    .fill(word);
            } else {
                memory.load_bytes(source, &mut bytes[..length]);
                let ahead = (target.wrapping_sub(source) as i64).wrapping_mul(stride.signum());
                if (1..length as i64).contains(&ahead) {
                    let bytes = &mut bytes[..length];
                    let mirror = |bytes: &mut [u8]| {
                        if stride < 0 {
                            bytes.reverse();
                        }
                    };
                    mirror(bytes);
                    read_again(bytes, ahead as usize, store.size.into());
                    mirror(bytes);
                }
            }
            memory.store_bytes(target, &bytes[..length]);
        }
        for &(sum, kept) in &self.sums {
            let (old, step) = (registers[sum.slot], sum.offsets[way].wrapping_mul(count));
            registers[sum.slot] = old & kept | old.wrapping_add(step) & sum.mask;
        }
        Some(count as u32)
    }
}

/// The low `size` bytes of `value`, again and again.
fn repeated(value: u64, size: u8) -> u64 {
    let mask = u64::MAX >> (64 - 8 * size);
    (value & mask) * (u64::MAX / mask)
}

/// Makes a source's `bytes` what a rising copy of them gives, whose target is `ahead` of the source.
/// Each of its loads, of `size` bytes, sees what the earlier stores have left.
fn read_again(bytes: &mut [u8], ahead: usize, size: usize) {
    if ahead < size {
        return match size {
            2 => carry_over::<2>(bytes, ahead),
            4 => carry_over::<4>(bytes, ahead),
            _ => carry_over::<8>(bytes, ahead),
        };
    }
    let mut period = ahead;
    while period < bytes.len() {
        bytes.copy_within(..period.min(bytes.len() - period), period);
        period *= 2;
    }
}

/// Each value but the first starts with the last `count` bytes of the one before.
fn carry_over<const SIZE: usize>(bytes: &mut [u8], count: usize) {
    let (mut carried, mut kept) = (0, u64::MAX);
    for place in bytes.as_chunks_mut::<SIZE>().0 {
        let mut word = [0; 8];
        word[..SIZE].copy_from_slice(place);
        let value = u64::from_le_bytes(word) & kept | carried;
        place.copy_from_slice(&value.to_le_bytes()[..SIZE]);
        (carried, kept) = (value >> (8 * (SIZE - count)), u64::MAX << (8 * count));
    }
}
