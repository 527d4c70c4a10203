//! Compiled instructions, found by their bytes wherever those stand.
//!
//! Nothing is ever invalidated: every way to an entry is a guess, checked against the bytes in memory.

use std::cell::{Cell, OnceCell};

use esilwars_esil::{Expression, Lookahead, MAX_INSTRUCTION_LENGTH, Program, Registers};
use esilwars_isa::Decoder;
use rustc_hash::FxHashMap;

use crate::memory::Memory;
use crate::{Address, Arch, Costs, Cpu, Mode, Rules};

const ADDRESSES: usize = 1024;
const WINDOW_BITS: u32 = 13;
/// An architecture's caches start afresh past this many operations, at about 20 MB.
const CAPACITY: usize = 200_000;

type Window = [u8; MAX_INSTRUCTION_LENGTH];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CodeId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    bytes: u128,
    length: u8,
    ahead: Option<u32>,
}

impl Key {
    fn new(window: &Window, length: u8, ahead: Option<u32>) -> Key {
        Key {
            bytes: u128::from_le_bytes(*window) & Self::mask(length),
            length,
            ahead,
        }
    }

    fn mask(length: u8) -> u128 {
        u128::MAX >> (128 - 8 * u32::from(length))
    }
}

#[repr(align(64))]
pub(crate) struct Code {
    /// The eight bytes at its address equal `head` in the bits of `head_mask`. If there is more
    /// to check than that, nothing does.
    head: u64,
    head_mask: u64,
    pub length: u8,
    pub cost: u8,
    pub changes_mode: bool,
    /// What last ran after it. It stays unset if it may change the mode.
    next: Cell<CodeId>,
    pub program: Program,
    /// Boxed so that the rest fills one line of the processor's cache.
    identity: Box<(Key, Option<Lookahead>)>,
}

/// What gives bytes their meaning and cost, in one mode of one architecture.
struct Semantics {
    arch: Arch,
    decoder: &'static dyn Decoder,
    costs: Costs,
}

impl Semantics {
    /// The cost that the rules set in place of the CPU model's.
    fn cost(&self, window: &Window) -> Option<u8> {
        if self.costs.is_empty() {
            return None;
        }
        let mnemonic = self.decoder.describe(window, Address(0)).mnemonic;
        self.costs.of(self.arch, &mnemonic)
    }
}

impl Code {
    fn compile(semantics: &Semantics, window: &Window, key: Key) -> Code {
        let decoder = semantics.decoder;
        let (lifted, profile) = (decoder.lift(window, key.ahead), decoder.profile());
        let compile = |esil: &str| Program::compile(&Expression::parse(esil, profile)?, profile);
        let program = compile(&lifted.esil).or_else(|error| {
            // A lifter's mistake must cost a warrior its life, not a contest its engine.
            debug_assert!(false, "{error} in {}", lifted.esil);
            compile("TODO")
        });
        let is_simple = key.length <= 8 && lifted.lookahead.is_none();
        let (head, head_mask) = if is_simple {
            (key.bytes as u64, Key::mask(key.length) as u64)
        } else {
            (1, 0)
        };
        let (program, identity) = (
            program.expect("`TODO` compiles in any profile"),
            Box::new((key, lifted.lookahead)),
        );
        Code {
            head,
            head_mask,
            length: key.length,
            cost: semantics.cost(window).unwrap_or(lifted.cost),
            changes_mode: lifted.changes_mode,
            next: Cell::new(CodeId(u32::MAX)),
            program,
            identity,
        }
    }

    /// `head` is the eight bytes at `address`.
    #[inline(always)]
    pub fn is_at(&self, head: u64, memory: &Memory, address: u64) -> bool {
        head & self.head_mask == self.head
            || (self.head_mask == 0 && self.is_wholly_at(memory, address))
    }

    #[cold]
    #[inline(never)]
    fn is_wholly_at(&self, memory: &Memory, address: u64) -> bool {
        let (key, lookahead) = *self.identity;
        key == Key::new(
            &memory.read(address),
            self.length,
            look_ahead(lookahead, memory, address),
        )
    }

    /// Shows `visit` the start and length of the bytes that make it what it is, were it at `address`.
    #[inline(always)]
    pub fn each_source(&self, address: u64, mut visit: impl FnMut(u64, usize)) {
        visit(address, self.length.into());
        if self.head_mask == 0
            && let Some(lookahead) = self.identity.1
        {
            visit(lookahead.address(address), size_of::<u32>());
        }
    }
}

/// The word that changes the meaning of the instruction at `address`, if there is one.
pub(crate) fn look_ahead(
    lookahead: Option<Lookahead>,
    memory: &Memory,
    address: u64,
) -> Option<u32> {
    let lookahead = lookahead?;
    Some(u32::from_le_bytes(memory.read(lookahead.address(address))))
        .filter(|&word| lookahead.matches(word))
}

/// A cache for each mode of each architecture, made when a warrior first needs it.
pub(crate) struct CodeCaches {
    cpu: Cpu,
    costs: Costs,
    by_arch: Vec<Box<[OnceCell<Box<CodeCache>>]>>,
}

impl CodeCaches {
    pub fn new(rules: &Rules) -> Self {
        let modes = |arch: &Arch| (0..arch.set().modes()).map(|_| OnceCell::new()).collect();
        CodeCaches {
            cpu: rules.cpu,
            costs: rules.costs.clone(),
            by_arch: Arch::ALL.iter().map(modes).collect(),
        }
    }

    #[inline(always)]
    fn mode(&self, arch: Arch, registers: &Registers) -> Mode {
        match self.by_arch[arch as usize].len() {
            1 => Mode(0),
            _ => arch.set().mode(registers),
        }
    }

    /// The cache for the instruction that a warrior with these registers runs next.
    #[inline(always)]
    pub fn of(&self, arch: Arch, registers: &Registers) -> &CodeCache {
        let mode = self.mode(arch, registers);
        self.by_arch[arch as usize][usize::from(mode.0)]
            .get_or_init(|| CodeCache::new(self, arch, mode))
    }

    /// That instruction, which is at `address`. It becomes what [`CodeCache::last_at`] gives.
    #[inline]
    pub fn find(
        &mut self,
        arch: Arch,
        registers: &Registers,
        memory: &Memory,
        address: u64,
    ) -> &Code {
        if self.of(arch, registers).guess(memory, address).is_none() {
            let mode = self.mode(arch, registers);
            let modes = &mut self.by_arch[arch as usize];
            let made = modes.iter().filter_map(OnceCell::get);
            if made.map(|cache| cache.operations).sum::<usize>() > CAPACITY {
                let made = modes.iter_mut().filter_map(OnceCell::get_mut);
                made.for_each(|cache| cache.clear());
            }
            if let Some(cache) = modes[usize::from(mode.0)].get_mut() {
                let id = cache.search(memory, address);
                cache.by_address[address as usize % ADDRESSES].set(id);
            }
        }
        self.of(arch, registers).last_at(address)
    }
}

pub(crate) struct CodeCache {
    semantics: Semantics,
    /// Never empty, so that a stale id has something to be wrong about.
    codes: Vec<Code>,
    by_key: FxHashMap<Key, CodeId>,
    /// Guesses by what last ran at an address, by the eight bytes there, and by the first two.
    by_address: [Cell<CodeId>; ADDRESSES],
    by_window: [CodeId; 1 << WINDOW_BITS],
    by_start: Box<[CodeId; 1 << WINDOW_BITS]>,
    operations: usize,
}

#[inline(always)]
fn bucket(bytes: u64) -> usize {
    (bytes.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - WINDOW_BITS)) as usize
}

impl CodeCache {
    #[cold]
    #[inline(never)]
    fn new(caches: &CodeCaches, arch: Arch, mode: Mode) -> Box<Self> {
        let semantics = Semantics {
            arch,
            decoder: arch.decoder(caches.cpu, mode),
            costs: caches.costs.clone(),
        };
        let (zeros, guesses) = (Window::default(), [CodeId::default(); 1 << WINDOW_BITS]);
        Box::new(CodeCache {
            codes: vec![Code::compile(
                &semantics,
                &zeros,
                Key::new(&zeros, semantics.decoder.length(&zeros), None),
            )],
            semantics,
            by_key: FxHashMap::default(),
            by_address: std::array::from_fn(|_| Cell::default()),
            by_window: guesses,
            by_start: Box::new(guesses),
            operations: 0,
        })
    }

    fn clear(&mut self) {
        self.codes.truncate(1);
        self.by_key.clear();
        self.operations = 0;
    }

    #[inline(always)]
    pub fn code(&self, id: CodeId) -> &Code {
        self.codes.get(id.0 as usize).unwrap_or(&self.codes[0])
    }

    /// The instruction at `address`, if it is quick to find.
    #[inline(always)]
    pub fn guess(&self, memory: &Memory, address: u64) -> Option<&Code> {
        let head = memory.arena_word(address)?;
        let last_here = &self.by_address[address as usize % ADDRESSES];
        if let Some(code) = self.check(last_here.get(), head, memory, address) {
            return Some(code);
        }
        last_here.set(self.by_window[bucket(head)]);
        self.check(last_here.get(), head, memory, address)
    }

    /// What last ran after `previous`, if it is at `address`. This answer need not wait for the address.
    #[inline(always)]
    pub fn successor(&self, previous: &Code, memory: &Memory, address: u64) -> Option<&Code> {
        self.check(
            previous.next.get(),
            memory.arena_word(address)?,
            memory,
            address,
        )
    }

    /// [`guess`](Self::guess), remembered as the successor of `previous`.
    #[inline(always)]
    pub fn guess_after(&self, previous: &Code, memory: &Memory, address: u64) -> Option<&Code> {
        let code = self.guess(memory, address)?;
        previous
            .next
            .set(self.by_address[address as usize % ADDRESSES].get());
        Some(code)
    }

    /// The likeliest instruction at `address`, unchecked.
    #[inline(always)]
    pub fn last_at(&self, address: u64) -> &Code {
        self.code(self.by_address[address as usize % ADDRESSES].get())
    }

    #[inline(always)]
    fn check(&self, guess: CodeId, head: u64, memory: &Memory, address: u64) -> Option<&Code> {
        self.codes
            .get(guess.0 as usize)
            .filter(|code| code.is_at(head, memory, address))
    }

    #[inline(never)]
    fn search(&mut self, memory: &Memory, address: u64) -> CodeId {
        let window: Window = memory.read(address);
        let head = u128::from_le_bytes(window) as u64;
        let (window_bucket, start_bucket) = (bucket(head), bucket(head & 0xffff));
        let guesses = [self.by_window[window_bucket], self.by_start[start_bucket]];
        let id = guesses
            .into_iter()
            .find(|&guess| self.check(guess, head, memory, address).is_some())
            .unwrap_or_else(|| {
                let length = self.semantics.decoder.length(&window);
                let id = self.by_bytes(&window, Key::new(&window, length, None));
                match look_ahead(self.code(id).identity.1, memory, address) {
                    None => id,
                    ahead => self.by_bytes(&window, Key::new(&window, length, ahead)),
                }
            });
        (self.by_window[window_bucket], self.by_start[start_bucket]) = (id, id);
        id
    }

    fn by_bytes(&mut self, window: &Window, key: Key) -> CodeId {
        if let Some(&id) = self.by_key.get(&key) {
            return id;
        }
        let (code, id) = (
            Code::compile(&self.semantics, window, key),
            CodeId(self.codes.len() as u32),
        );
        // An entry with its key weighs about as much as three operations.
        self.operations += code.program.operation_count() + 3;
        self.codes.push(code);
        self.by_key.insert(key, id);
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ever_new_code_stays_within_the_capacity_and_is_never_confused() {
        let (mut caches, mut memory) = (CodeCaches::new(&Rules::default()), Memory::new(64));
        let (arch, registers) = (Arch::default(), Registers::default());
        for number in 0..CAPACITY as u32 / 3 {
            let bytes = (u64::from(number) << 8 | 0xb8).to_le_bytes();
            memory.write(0, &bytes);
            let found = caches.find(arch, &registers, &memory, 0);
            assert_eq!(found.identity.0.bytes.to_le_bytes()[..8], bytes);
            let cache = caches.of(arch, &registers);
            assert!(cache.codes.len().max(cache.by_key.len()) <= CAPACITY / 4 + 2);
        }
    }

    #[test]
    fn only_architectures_in_play_have_a_cache() {
        let caches = CodeCaches::new(&Rules::default());
        caches.of(Arch::default(), &Registers::default());
        let made = caches.by_arch.iter().flatten().filter_map(OnceCell::get);
        assert_eq!(made.count(), 1);
    }
}
