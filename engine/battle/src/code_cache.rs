//! Compiled instructions, found by their bytes wherever those stand.
//!
//! Nothing is ever invalidated: every way to an entry is a guess, checked against the bytes in memory.

use esilwars_esil::{Expression, Lookahead, MAX_INSTRUCTION_LENGTH, Program};
use rustc_hash::FxHashMap;

use crate::memory::Memory;
use crate::{Arch, Cpu};

const WINDOW_BITS: u32 = 14;
/// The cache starts afresh past this many operations, at about 30 MB.
const CAPACITY: usize = 300_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CodeId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    bytes: u128,
    length: u8,
    arch: Arch,
    ahead: Option<u32>,
}

pub(crate) struct Code {
    /// Its first eight bytes, and which bits of them are its own.
    head: u64,
    head_mask: u64,
    /// Its architecture, if `head` and that are all there is to check.
    simple_arch: Option<Arch>,
    pub length: u8,
    pub cost: u8,
    pub program: Program,
    pub lookahead: Option<Lookahead>,
    key: Key,
}

impl Code {
    #[inline(always)]
    fn is_at(&self, arch: Arch, head: u64, memory: &Memory, address: u64) -> bool {
        (head ^ self.head) & self.head_mask == 0
            && (self.simple_arch == Some(arch) || self.is_wholly_at(arch, memory, address))
    }

    #[inline(never)]
    fn is_wholly_at(&self, arch: Arch, memory: &Memory, address: u64) -> bool {
        self.key
            == Key::new(
                &memory.read(address),
                self.length,
                arch,
                look_ahead(self.lookahead, memory, address),
            )
    }
}

impl Key {
    fn new(
        window: &[u8; MAX_INSTRUCTION_LENGTH],
        length: u8,
        arch: Arch,
        ahead: Option<u32>,
    ) -> Key {
        Key {
            bytes: u128::from_le_bytes(*window) & Self::mask(length),
            length,
            arch,
            ahead,
        }
    }

    fn mask(length: u8) -> u128 {
        u128::MAX >> (128 - 8 * u32::from(length))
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

pub(crate) struct CodeCache {
    cpu: Cpu,
    codes: Vec<Code>,
    by_key: FxHashMap<Key, CodeId>,
    /// Guesses by the hash of the eight bytes at an address, and of the first two alone.
    by_window: Box<[CodeId; 1 << WINDOW_BITS]>,
    by_start: Box<[CodeId; 1 << WINDOW_BITS]>,
    operations: usize,
}

#[inline(always)]
fn bucket(bytes: u64, arch: Arch) -> usize {
    (bytes
        .wrapping_add(arch as u64 * 0x0123_4567)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        >> (64 - WINDOW_BITS)) as usize
}

impl CodeCache {
    pub fn new(cpu: Cpu) -> Self {
        let guesses = || Box::new([CodeId::default(); 1 << WINDOW_BITS]);
        CodeCache {
            cpu,
            codes: Vec::new(),
            by_key: FxHashMap::default(),
            by_window: guesses(),
            by_start: guesses(),
            operations: 0,
        }
    }

    #[inline(always)]
    pub fn code(&self, id: CodeId) -> &Code {
        &self.codes[id.0 as usize]
    }

    /// The instruction at `address`, which is probably `guess`.
    #[inline(always)]
    pub fn confirm(&mut self, guess: CodeId, arch: Arch, memory: &Memory, address: u64) -> CodeId {
        let head = u64::from_le_bytes(memory.read(address));
        if self.holds(guess, arch, head, memory, address) {
            guess
        } else {
            self.search(arch, head, memory, address)
        }
    }

    /// The instruction at `address`.
    #[inline(always)]
    pub fn find(&mut self, arch: Arch, memory: &Memory, address: u64) -> CodeId {
        let head = u64::from_le_bytes(memory.read(address));
        let guess = self.by_window[bucket(head, arch)];
        if self.holds(guess, arch, head, memory, address) {
            guess
        } else {
            self.search(arch, head, memory, address)
        }
    }

    #[inline(always)]
    fn holds(&self, guess: CodeId, arch: Arch, head: u64, memory: &Memory, address: u64) -> bool {
        self.codes
            .get(guess.0 as usize)
            .is_some_and(|code| code.is_at(arch, head, memory, address))
    }

    #[inline(never)]
    fn search(&mut self, arch: Arch, head: u64, memory: &Memory, address: u64) -> CodeId {
        let (window_bucket, start_bucket) = (bucket(head, arch), bucket(head & 0xffff, arch));
        let guesses = [self.by_window[window_bucket], self.by_start[start_bucket]];
        let id = guesses
            .into_iter()
            .find(|&guess| self.holds(guess, arch, head, memory, address))
            .unwrap_or_else(|| {
                let window = memory.read(address);
                let length = arch.on(self.cpu).length(&window);
                let id = self.by_bytes(&window, Key::new(&window, length, arch, None));
                match look_ahead(self.code(id).lookahead, memory, address) {
                    None => id,
                    ahead => self.by_bytes(&window, Key::new(&window, length, arch, ahead)),
                }
            });
        (self.by_window[window_bucket], self.by_start[start_bucket]) = (id, id);
        id
    }

    fn by_bytes(&mut self, window: &[u8; MAX_INSTRUCTION_LENGTH], key: Key) -> CodeId {
        if let Some(&id) = self.by_key.get(&key) {
            return id;
        }
        if self.operations > CAPACITY {
            self.codes.clear();
            self.by_key.clear();
            self.operations = 0;
        }
        let (code, id) = (
            compile(self.cpu, window, key),
            CodeId(self.codes.len() as u32),
        );
        // An entry with its key weighs about as much as three operations.
        self.operations += code.program.operation_count() + 3;
        self.codes.push(code);
        self.by_key.insert(key, id);
        id
    }
}

fn compile(cpu: Cpu, window: &[u8; MAX_INSTRUCTION_LENGTH], key: Key) -> Code {
    let (lifted, profile) = (key.arch.on(cpu).lift(window, key.ahead), key.arch.profile());
    let compile = |esil: &str| Program::compile(&Expression::parse(esil, profile)?, profile);
    let program = compile(&lifted.esil).or_else(|error| {
        // A lifter's mistake must cost a warrior its life, not a contest its engine.
        debug_assert!(false, "{error} in {}", lifted.esil);
        compile("TODO")
    });
    Code {
        head: key.bytes as u64,
        head_mask: Key::mask(key.length) as u64,
        simple_arch: (key.length <= 8 && lifted.lookahead.is_none()).then_some(key.arch),
        length: key.length,
        cost: lifted.cost,
        program: program.expect("`TODO` compiles in any profile"),
        lookahead: lifted.lookahead,
        key,
    }
}
