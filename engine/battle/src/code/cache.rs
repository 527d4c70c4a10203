//! The compiled instructions of one mode of one architecture.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::compiled::{CompiledInstruction, Key, Semantics, look_ahead};
use super::native::NativeForm;
use super::number::Number;
use super::{Window, template};
use crate::memory::Memory;

const ADDRESSES: usize = 1024;
const WINDOW_BITS: u32 = 13;
/// An instruction gets a template once a round has given it so many new numbers.
const REWRITES: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CodeId(u32);

impl CodeId {
    pub const NONE: CodeId = CodeId(u32::MAX);
}

/// What is known of the instructions that differ only in their number.
#[derive(Default)]
struct Family {
    /// How many were new in this round.
    rewrites: u32,
    round: u64,
    /// Once it has been looked for.
    template: Option<Option<CodeId>>,
}

pub(crate) struct CodeCache {
    pub(super) semantics: Semantics,
    /// Stands for an instruction that is not compiled, or is outside the arena. It only stops.
    pub unknown: CompiledInstruction,
    /// Never empty, so that a stale id can fall back on the first.
    codes: Vec<CompiledInstruction>,
    by_key: FxHashMap<Key, CodeId>,
    /// Dispatch tables: by what last ran at an address, by the eight bytes there, and by the first two.
    /// An entry may be stale, so each is checked against memory.
    by_address: [Cell<CodeId>; ADDRESSES],
    by_window: [CodeId; 1 << WINDOW_BITS],
    by_start: Box<[CodeId; 1 << WINDOW_BITS]>,
    families: FxHashMap<Key, Family>,
    /// About how many bytes its entries take up.
    pub(super) size: usize,
}

#[inline(always)]
fn bucket(bytes: u64) -> usize {
    (bytes.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - WINDOW_BITS)) as usize
}

impl CompiledInstruction {
    /// What last ran after it among `codes`, if that is at `address`. This answer need not wait for the address.
    #[inline(always)]
    pub fn successor<'c>(
        &self,
        codes: &'c [CompiledInstruction],
        memory: &Memory,
        address: u64,
    ) -> Option<&'c CompiledInstruction> {
        let head = memory.arena_word(address)?;
        codes
            .get(self.next.get().0 as usize)
            .filter(|code| code.is_at(head, memory, address))
    }
}

impl CodeCache {
    #[cold]
    #[inline(never)]
    pub(super) fn new(semantics: Semantics) -> Box<Self> {
        let (zeros, entries) = (Window::default(), [CodeId::default(); 1 << WINDOW_BITS]);
        let key = Key::new(&zeros, semantics.decoder.length(&zeros), None);
        let mut first =
            CompiledInstruction::new(&semantics, key, &semantics.lift(&zeros, None), None);
        first.compile();
        Box::new(CodeCache {
            codes: vec![first],
            unknown: CompiledInstruction::unknown(&semantics, key),
            semantics,
            by_key: FxHashMap::default(),
            by_address: std::array::from_fn(|_| Cell::default()),
            by_window: entries,
            by_start: Box::new(entries),
            families: FxHashMap::default(),
            size: 0,
        })
    }

    pub(super) fn clear(&mut self) {
        self.codes.truncate(1);
        self.codes[0].native_form().set(NativeForm::Missed(0));
        self.codes.shrink_to_fit();
        (self.by_key, self.families, self.size) = Default::default();
    }

    #[inline(always)]
    pub fn codes(&self) -> &[CompiledInstruction] {
        &self.codes
    }

    #[inline(always)]
    fn code(&self, id: CodeId) -> &CompiledInstruction {
        self.codes.get(id.0 as usize).unwrap_or(&self.codes[0])
    }

    /// The instruction at `address`, if it is quick to find.
    #[inline(always)]
    pub fn lookup(&self, memory: &Memory, address: u64) -> Option<&CompiledInstruction> {
        let head = memory.arena_word(address)?;
        let last_here = &self.by_address[address as usize % ADDRESSES];
        if let Some(code) = self.check(last_here.get(), head, memory, address) {
            return Some(code);
        }
        self.lookup_by_bytes(memory, address)
    }

    /// The same, without trying what last ran there.
    #[inline(always)]
    pub fn lookup_by_bytes(&self, memory: &Memory, address: u64) -> Option<&CompiledInstruction> {
        let head = memory.arena_word(address)?;
        let entry = self.by_window[bucket(head)];
        self.by_address[address as usize % ADDRESSES].set(entry);
        self.check(entry, head, memory, address)
    }

    /// [`lookup`](Self::lookup), remembered as the successor of `previous`.
    #[inline(always)]
    pub fn lookup_after(
        &self,
        previous: &CompiledInstruction,
        memory: &Memory,
        address: u64,
    ) -> Option<&CompiledInstruction> {
        let code = self.lookup(memory, address)?;
        previous
            .next
            .set(self.by_address[address as usize % ADDRESSES].get());
        Some(code)
    }

    /// The likeliest instruction at `address`, unchecked.
    #[inline(always)]
    pub fn last_at(&self, address: u64) -> &CompiledInstruction {
        self.code(self.by_address[address as usize % ADDRESSES].get())
    }

    #[inline(always)]
    fn check(
        &self,
        entry: CodeId,
        head: u64,
        memory: &Memory,
        address: u64,
    ) -> Option<&CompiledInstruction> {
        self.codes
            .get(entry.0 as usize)
            .filter(|code| code.is_at(head, memory, address))
    }

    /// Finds or compiles the instruction at `address`. It becomes what [`last_at`](Self::last_at) gives.
    #[inline(never)]
    pub(super) fn search(&mut self, memory: &Memory, address: u64, round: u64) {
        let window: Window = memory.read(address);
        let head = u128::from_le_bytes(window) as u64;
        let (window_bucket, start_bucket) = (bucket(head), bucket(head & 0xffff));
        let mut entries = [self.by_window[window_bucket], self.by_start[start_bucket]].into_iter();
        let id = match entries.find(|&entry| self.check(entry, head, memory, address).is_some()) {
            Some(id) => id,
            None => {
                let length = self.semantics.decoder.length(&window);
                let key = Key::new(&window, length, None);
                // A template is slower, so it is entered for this address only.
                if let Some(id) = self.template(&window, key, round) {
                    return self.by_address[address as usize % ADDRESSES].set(id);
                }
                let id = self.by_bytes(&window, key, None);
                match look_ahead(self.code(id).lookahead(), memory, address) {
                    None => id,
                    ahead => self.by_bytes(&window, Key::new(&window, length, ahead), ahead),
                }
            }
        };
        (self.by_window[window_bucket], self.by_start[start_bucket]) = (id, id);
        self.by_address[address as usize % ADDRESSES].set(id);
    }

    fn by_bytes(&mut self, window: &Window, key: Key, ahead: Option<u32>) -> CodeId {
        if let Some(&id) = self.by_key.get(&key) {
            let code = &mut self.codes[id.0 as usize];
            if code.needs_compiling() {
                self.size -= code.size();
                code.compile();
                self.size += code.size();
            }
            return id;
        }
        let id = self.add(CompiledInstruction::new(
            &self.semantics,
            key,
            &self.semantics.lift(window, ahead),
            None,
        ));
        self.by_key.insert(key, id);
        id
    }

    fn add(&mut self, code: CompiledInstruction) -> CodeId {
        self.size += code.size();
        self.codes.push(code);
        CodeId(self.codes.len() as u32 - 1)
    }

    /// The template for an instruction that is new, if this round keeps writing such.
    fn template(&mut self, window: &Window, key: Key, round: u64) -> Option<CodeId> {
        let is_new = !self.by_key.contains_key(&key);
        let number = is_new.then(|| Number::of(self.semantics.decoder, window))??;
        let key = key.without(Some(number));
        let family = self.families.entry(key).or_default();
        family.rewrites = if family.round == round {
            family.rewrites.saturating_add(1)
        } else {
            1
        };
        family.round = round;
        if family.rewrites < REWRITES {
            return None;
        }
        family.template.unwrap_or_else(|| {
            let lifted = template::lift(&self.semantics, window, number);
            let id = lifted.map(|lifted| {
                self.add(CompiledInstruction::new(
                    &self.semantics,
                    key,
                    &lifted,
                    Some(number),
                ))
            });
            self.families.entry(key).or_default().template = Some(id);
            id
        })
    }
}
