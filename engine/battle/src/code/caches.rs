//! An engine's code caches, which share its part of the budget.

use std::cell::OnceCell;

use esilwars_esil::Registers;

use super::compiled::Semantics;
use super::native::Purpose;
use super::{CodeCache, CompiledInstruction, Native};
use crate::budget::CodeShare;
use crate::memory::Memory;
use crate::{Address, Arch, CacheBudget, Costs, Cpu, Mode, Rules};

/// A cache for each mode of each architecture, made when a warrior first needs it.
pub(crate) struct CodeCaches {
    pub cpu: Cpu,
    pub native: Native,
    watches_order: bool,
    costs: Costs,
    by_arch: Vec<Box<[OnceCell<Box<CodeCache>>]>>,
    /// About how many bytes they take up, less native code. Past the share, all start afresh.
    size: usize,
    pub share: CodeShare,
    /// How many rounds have begun.
    round: u64,
}

impl CodeCaches {
    pub fn new(rules: &Rules, budget: &CacheBudget) -> Self {
        let modes = |arch: &Arch| (0..arch.set().modes()).map(|_| OnceCell::new()).collect();
        CodeCaches {
            cpu: rules.cpu,
            native: Native::NotYet,
            watches_order: false,
            costs: rules.costs.clone(),
            by_arch: Arch::ALL.iter().map(modes).collect(),
            share: CodeShare::new(budget),
            size: 0,
            round: 0,
        }
    }

    pub fn begin_round(&mut self) {
        self.round += 1;
    }

    /// From now on, native code notices whether it matters who moves first, which slows it a little.
    #[inline]
    pub fn watch_move_order(&mut self) {
        if !self.watches_order {
            self.watches_order = true;
            if let Native::On(_) = self.native {
                self.clear();
            }
        }
    }

    #[cold]
    fn clear(&mut self) {
        let made = self
            .by_arch
            .iter_mut()
            .flatten()
            .filter_map(OnceCell::get_mut);
        made.for_each(|cache| cache.clear());
        self.native.clear();
        self.size = 0;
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
        self.in_mode(arch, self.mode(arch, registers))
    }

    /// The same, for a warrior that has been running code of `cache`.
    #[inline(always)]
    pub fn in_mode_of(&self, cache: &CodeCache, registers: &Registers) -> &CodeCache {
        let arch = cache.semantics.arch;
        self.in_mode(arch, arch.set().mode(registers))
    }

    #[inline(always)]
    fn in_mode(&self, arch: Arch, mode: Mode) -> &CodeCache {
        self.by_arch[arch as usize][usize::from(mode.0)].get_or_init(|| {
            CodeCache::new(Semantics {
                arch,
                decoder: arch.decoder(self.cpu, mode),
                costs: self.costs.clone(),
            })
        })
    }

    /// That instruction, which is at `address`. It becomes what [`CodeCache::last_at`] gives.
    #[inline]
    pub fn find(
        &mut self,
        arch: Arch,
        registers: &Registers,
        memory: &Memory,
        address: u64,
    ) -> &CompiledInstruction {
        let mode = self.mode(arch, registers);
        if self.in_mode(arch, mode).lookup(memory, address).is_none() {
            if self.size + self.native.size() > self.share.bytes() {
                self.clear();
            }
            if let Some(cache) = self.by_arch[arch as usize][usize::from(mode.0)].get_mut() {
                self.size -= cache.size;
                cache.search(memory, address, self.round);
                self.size += cache.size;
            }
        }
        self.in_mode(arch, mode).last_at(address)
    }

    /// The cost of that instruction, where the address says little: it is the first of a round.
    #[inline]
    pub fn first_cost(
        &mut self,
        arch: Arch,
        registers: &Registers,
        memory: &Memory,
        Address(address): Address,
    ) -> u8 {
        match self.of(arch, registers).lookup_by_bytes(memory, address) {
            Some(code) => code.cost,
            None => self.find(arch, registers, memory, address).cost,
        }
    }

    /// Counts that native code has missed the instruction that [`find`](Self::find) has just given.
    pub fn missed(
        &mut self,
        arch: Arch,
        registers: &Registers,
        memory: &Memory,
        Address(address): Address,
    ) {
        let Some(head) = memory.arena_word(address) else {
            return;
        };
        let mode = self.mode(arch, registers);
        if let Some(cache) = self.by_arch[arch as usize][usize::from(mode.0)].get() {
            let purpose = || Purpose {
                arena_size: memory.arena().len(),
                watches_order: self.watches_order,
                bytes: self.share.bytes(),
            };
            self.native.missed(
                cache.last_at(address),
                (&cache.semantics, mode),
                head,
                purpose,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Default for CodeCaches {
        fn default() -> Self {
            Self::new(&Rules::default(), &CacheBudget::default())
        }
    }

    #[test]
    fn ever_new_code_stays_within_its_share_and_is_never_confused() {
        let (mut caches, mut memory) = (CodeCaches::default(), Memory::new(64));
        let (arch, registers) = (Arch::default(), Registers::default());
        let (mut most, count) = (0, 100_000);
        for number in 0..count {
            let bytes = (number << 8 | 0xb8u64).to_le_bytes();
            memory.write(0, &bytes);
            caches.begin_round();
            let found = caches.find(arch, &registers, &memory, 0);
            assert!(
                found.is_at(number << 8 | 0xb8, &memory, 0)
                    && !found.is_at(!number << 8 | 0xb8, &memory, 0)
            );
            most = most.max(caches.of(arch, &registers).codes().len());
        }
        assert!((1000..count as usize).contains(&most), "{most}");
    }

    #[test]
    fn a_round_that_keeps_changing_a_number_compiles_little() {
        // mov eax, N; lea ebx, [eax + N]; add [eax + ecx + N], ebx; jz N
        for start in [
            &[0xb8][..],
            &[0x8d, 0x98],
            &[0x01, 0x9c, 0x08],
            &[0x0f, 0x84],
        ] {
            for arch in [Arch::X86_32, Arch::X86_64] {
                let (mut caches, mut memory) = (CodeCaches::default(), Memory::new(64));
                let registers = Registers::default();
                for number in -2000..2000i32 {
                    memory.write(0, &[start, &number.to_le_bytes()].concat());
                    caches.find(arch, &registers, &memory, 0);
                }
                assert!(caches.of(arch, &registers).codes().len() < 50, "{start:x?}");
            }
        }
    }

    #[test]
    fn so_does_one_that_changes_an_offset_and_an_immediate() {
        // mov dword [ebx + N], M; add byte [ebx + N], 5
        for (start, last) in [([0xc7, 0x83], None), ([0x80, 0x83], Some(5))] {
            let (mut caches, mut memory) = (CodeCaches::default(), Memory::new(64));
            let (arch, registers) = (Arch::X86_32, Registers::default());
            for number in -2000..2000i32 {
                let [offset, last] = [number, last.unwrap_or(7 * number)].map(i32::to_le_bytes);
                memory.write(0, &[&start[..], &offset, &last].concat());
                caches.find(arch, &registers, &memory, 0);
            }
            assert!(caches.of(arch, &registers).codes().len() < 50, "{start:x?}");
        }
    }

    #[test]
    fn so_does_one_that_changes_a_whole_address_and_an_immediate() {
        let (mut caches, mut memory) = (CodeCaches::default(), Memory::new(64));
        let (arch, registers) = (Arch::X86_32, Registers::default());
        // mov dword [N], M
        let bytes = |address: u32, value: u32| {
            [
                [0xc7, 0x05].into(),
                [address, value].map(u32::to_le_bytes).concat(),
            ]
            .concat()
        };
        for number in 0..4000 {
            memory.write(0, &bytes(64 + number % 960, number));
            caches.find(arch, &registers, &memory, 0);
        }
        let codes = caches.of(arch, &registers).codes();
        assert!(codes.len() < 150, "{}", codes.len());
        // r2wars drops a write to address 0.
        memory.write(0, &bytes(0, 1));
        assert!(!caches.find(arch, &registers, &memory, 0).is_template());
    }

    #[test]
    fn so_does_one_that_changes_a_number_within_a_word() {
        for &arch in Arch::ALL {
            let decoder = arch.decoder(Cpu::default(), arch.start_mode());
            for form in decoder.number_forms() {
                let (mut caches, mut memory) = (CodeCaches::default(), Memory::new(64));
                let mut registers = Registers::default();
                arch.start(&mut registers, Address(0));
                for count in 0..2000u32 {
                    let word = form.opcode | count.wrapping_mul(0x9e37_79b1) & form.number_mask;
                    memory.write(0, &word.to_le_bytes());
                    caches.find(arch, &registers, &memory, 0);
                }
                let codes = caches.of(arch, &registers).codes();
                assert!(codes.len() < 50, "{arch} {:#x}", form.opcode);
                let is_other_at =
                    |code: &CompiledInstruction| code.is_at((!form.opcode).into(), &memory, 0);
                assert!(
                    !codes
                        .iter()
                        .any(|code| code.is_template() && is_other_at(code))
                );
            }
        }
    }

    #[test]
    fn only_architectures_in_play_have_a_cache() {
        let caches = CodeCaches::default();
        caches.of(Arch::default(), &Registers::default());
        let made = caches.by_arch.iter().flatten().filter_map(OnceCell::get);
        assert_eq!(made.count(), 1);
    }
}
