//! Register profiles: the names, widths and overlaps of a CPU's registers.

use rustc_hash::FxHashMap;

use crate::operator::low_bits;
use crate::registers::Slot;

/// A named run of bits in a [`Registers`](crate::Registers) file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register {
    index: u16,
    pub(crate) slot: Slot,
    pub(crate) shift: u8,
    bits: u8,
}

impl Register {
    /// Its width: 1 to 64, or 128.
    pub fn bits(self) -> u8 {
        self.bits
    }

    /// Whether the two share a bit.
    pub fn overlaps(self, other: Register) -> bool {
        let start = |register: Register| register.slot.index() * 64 + usize::from(register.shift);
        start(self) < start(other) + usize::from(other.bits)
            && start(other) < start(self) + usize::from(self.bits)
    }

    /// The largest value that it holds; of a 128-bit register, that its low half holds.
    #[inline]
    pub fn mask(self) -> u64 {
        low_bits(self.bits)
    }

    /// The low and high halves of a 128-bit register.
    pub(crate) fn halves(self) -> Option<[Register; 2]> {
        let half = |slot| Register {
            slot,
            bits: 64,
            ..self
        };
        (self.bits == 128).then(|| [half(self.slot), half(Slot(self.slot.0 + 1))])
    }
}

/// The registers of one CPU.
#[derive(Clone, Debug)]
pub struct Profile {
    bits: u8,
    by_name: FxHashMap<String, Register>,
    names: Vec<String>,
    whole: Vec<Register>,
    slot_masks: Vec<u64>,
    program_counter: Register,
    stack_pointer: Option<Register>,
    frame_pointer: Option<Register>,
    link_register: Option<Register>,
}

impl Profile {
    /// Starts a profile for a CPU whose addresses and plain numbers are `bits` wide.
    pub fn builder(bits: u8) -> ProfileBuilder {
        ProfileBuilder {
            bits,
            declared: Vec::new(),
            stack_pointer: None,
            frame_pointer: None,
            link_register: None,
        }
    }

    /// The width of addresses and plain numbers.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// The register called `name`.
    pub fn register(&self, name: &str) -> Option<Register> {
        self.by_name.get(name).copied()
    }

    /// The name of one of this profile's registers.
    pub fn name(&self, register: Register) -> &str {
        self.names
            .get(usize::from(register.index))
            .map_or("", String::as_str)
    }

    /// Every register's name, in the order declared.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// The registers that are no part of another, in the order declared.
    pub fn whole_registers(&self) -> &[Register] {
        &self.whole
    }

    /// The register that holds the next instruction's address.
    #[inline]
    pub fn program_counter(&self) -> Register {
        self.program_counter
    }

    /// The stack pointer, if the CPU has one.
    pub fn stack_pointer(&self) -> Option<Register> {
        self.stack_pointer
    }

    /// The frame pointer, if the CPU has one.
    pub fn frame_pointer(&self) -> Option<Register> {
        self.frame_pointer
    }

    /// The register in which a call leaves its return address, if the CPU has one.
    pub fn link_register(&self) -> Option<Register> {
        self.link_register
    }

    #[inline]
    pub(crate) fn slot_count(&self) -> usize {
        self.slot_masks.len()
    }

    /// The bits of a slot that can be set.
    pub(crate) fn slot_mask(&self, slot: Slot) -> u64 {
        self.slot_masks
            .get(slot.index())
            .copied()
            .unwrap_or(u64::MAX)
    }
}

/// Why a profile cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    #[error("a CPU is 8, 16, 32 or 64 bits wide, not {0}")]
    CpuWidth(u8),
    #[error("register `{0}` is declared twice")]
    Duplicate(String),
    #[error("register `{0}` is not declared")]
    Unknown(String),
    #[error("register `{0}` must be 1 to 64 bits wide, or 128")]
    Width(String),
    #[error("register `{0}` must lie within its parent, and within one 64-bit half of it")]
    Misplaced(String),
    #[error("register `{0}` does not fit: a profile holds 192 words of 64 bits")]
    Full(String),
}

#[derive(Clone, Debug)]
struct Declared {
    name: String,
    bits: u8,
    within: Option<(String, u8)>,
}

/// Collects the registers of a [`Profile`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ProfileBuilder {
    bits: u8,
    declared: Vec<Declared>,
    stack_pointer: Option<String>,
    frame_pointer: Option<String>,
    link_register: Option<String>,
}

impl ProfileBuilder {
    const SLOTS: usize = 192;

    /// Adds a register with storage of its own.
    pub fn register(mut self, name: &str, bits: u8) -> Self {
        self.declared.push(Declared {
            name: name.into(),
            bits,
            within: None,
        });
        self
    }

    /// Adds a name for `bits` bits of `parent`, from bit `offset` up. Writing it keeps the rest.
    pub fn part(mut self, name: &str, parent: &str, offset: u8, bits: u8) -> Self {
        let within = Some((parent.into(), offset));
        self.declared.push(Declared {
            name: name.into(),
            bits,
            within,
        });
        self
    }

    /// Names the stack pointer.
    pub fn stack_pointer(mut self, name: &str) -> Self {
        self.stack_pointer = Some(name.into());
        self
    }

    /// Names the frame pointer.
    pub fn frame_pointer(mut self, name: &str) -> Self {
        self.frame_pointer = Some(name.into());
        self
    }

    /// Names the register in which a call leaves its return address.
    pub fn link_register(mut self, name: &str) -> Self {
        self.link_register = Some(name.into());
        self
    }

    /// Checks the declarations, with `program_counter` naming one of them.
    pub fn build(self, program_counter: &str) -> Result<Profile, ProfileError> {
        if ![8, 16, 32, 64].contains(&self.bits) {
            return Err(ProfileError::CpuWidth(self.bits));
        }
        let mut by_name = FxHashMap::default();
        let (mut names, mut whole, mut slot_masks) = (Vec::new(), Vec::new(), Vec::new());
        for Declared { name, bits, within } in self.declared {
            if !matches!(bits, 1..=64 | 128) {
                return Err(ProfileError::Width(name));
            }
            let Ok(index) = u16::try_from(names.len()) else {
                return Err(ProfileError::Full(name));
            };
            let register = if let Some((parent, offset)) = within {
                let parent = find(&by_name, &parent)?;
                let start = usize::from(parent.shift) + usize::from(offset);
                let (end, shift) = (usize::from(offset) + usize::from(bits), start % 64);
                if end > usize::from(parent.bits) || (bits < 128 && shift + usize::from(bits) > 64)
                {
                    return Err(ProfileError::Misplaced(name));
                }
                let slot = Slot(parent.slot.0 + (start / 64) as u8);
                Register {
                    index,
                    slot,
                    shift: shift as u8,
                    bits,
                }
            } else {
                let slot = Slot(slot_masks.len() as u8);
                slot_masks.extend((0..bits.div_ceil(64)).map(|_| low_bits(bits)));
                if slot_masks.len() > Self::SLOTS {
                    return Err(ProfileError::Full(name));
                }
                let register = Register {
                    index,
                    slot,
                    shift: 0,
                    bits,
                };
                whole.push(register);
                register
            };
            if by_name.insert(name.clone(), register).is_some() {
                return Err(ProfileError::Duplicate(name));
            }
            names.push(name);
        }
        let role = |name: Option<String>| name.map(|name| find(&by_name, &name)).transpose();
        Ok(Profile {
            bits: self.bits,
            program_counter: find(&by_name, program_counter)?,
            stack_pointer: role(self.stack_pointer)?,
            frame_pointer: role(self.frame_pointer)?,
            link_register: role(self.link_register)?,
            by_name,
            names,
            whole,
            slot_masks,
        })
    }
}

fn find(by_name: &FxHashMap<String, Register>, name: &str) -> Result<Register, ProfileError> {
    by_name
        .get(name)
        .copied()
        .ok_or_else(|| ProfileError::Unknown(name.into()))
}
