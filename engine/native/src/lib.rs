//! Runs the duels of esilwars as the host's own machine code. It serves `esilwars-battle`, and may
//! change in any release.
//!
//! Each instruction becomes a *fragment* of x86-64 code, which serves wherever its bytes stand. A
//! fragment checks those bytes, waits out its cost while the opponent runs, checks them again, does
//! what its ESIL says, and jumps to the fragment that the next bytes hash to. All that is rare goes
//! back to the caller. On other hosts [`NativeCode::new`] gives `None`.

#[macro_use]
mod frame;
mod access;
mod cpu;
mod dispatch;
mod duel;
mod executable;
mod flags;
mod fragment;
mod move_order;
mod operations;
mod operators;
mod pages;
mod perf_map;
mod routines;
mod rust_accesses;
mod values;

use std::sync::Arc;

use esilwars_esil::operations::Step;
use esilwars_esil::{Lookahead, MAX_INSTRUCTION_LENGTH};

use cpu::Cpu;
pub use cpu::CpuModel;
pub use dispatch::TableSize;
pub use duel::{Arena, Duel, Duellist, Exit, Reason};
use executable::Executable;
use flags::FlagTables;
use frame::Side;
pub use pages::Pages;
pub use perf_map::are_names_wanted;
use routines::Routines;

/// How many bytes must follow the arena, so that any fetch or read may start inside it.
pub const PADDING: usize = MAX_INSTRUCTION_LENGTH;

const FRAGMENT_ALIGNMENT: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct CpuId(usize);

#[derive(Clone, Copy, Debug)]
pub struct FragmentId(u32);

/// What a fragment is made from.
pub struct Instruction {
    pub cpu: CpuId,
    /// What must stand at its address: at most [`PADDING`] bytes.
    pub bytes: Vec<u8>,
    /// A word elsewhere that it depends on: the one that must stand there, or `None` for any that does not match.
    pub ahead: Option<(Lookahead, Option<u32>)>,
    pub length: u8,
    pub cost: u8,
    pub changes_mode: bool,
    /// Its code points into these, so they must not move.
    pub steps: Arc<[Step]>,
    /// For `perf`, if [`are_names_wanted`].
    pub name: String,
}

struct Fragment {
    /// Each side's fetch entry: its address, or its offset in the code that is not mapped.
    entries: [usize; 2],
    instruction: Instruction,
}

/// The fragments for one size of arena.
pub struct NativeCode {
    arena_size: i32,
    watches_order: bool,
    table_size: TableSize,
    executable: Executable,
    routines: [Routines; 2],
    flag_tables: FlagTables,
    /// For each side. Code points at them, so they must not move.
    cpus: Vec<Arc<[Cpu; 2]>>,
    fragments: Vec<Fragment>,
    /// How many of them are in `executable`, and the code of the rest.
    mapped: usize,
    unmapped: Vec<u8>,
    fragment_bytes: usize,
    /// As of the latest fragment.
    table_bytes: usize,
}

impl NativeCode {
    /// `None` if the host is no x86-64 Unix, or lets no program make code. Unless it `watches_order`,
    /// it is quicker, and each duel counts as [contested](Duel::is_contested).
    pub fn new(arena_size: usize, watches_order: bool, table_size: TableSize) -> Option<Self> {
        let arena_size = i32::try_from(arena_size).ok().filter(|_| is_supported())?;
        let mut executable = Executable::default();
        let [first, second] =
            Side::BOTH.map(|side| Routines::new(side, &mut executable, arena_size, table_size));
        Some(NativeCode {
            arena_size,
            watches_order,
            table_size,
            routines: [first?, second?],
            executable,
            flag_tables: FlagTables::default(),
            cpus: Vec::new(),
            fragments: Vec::new(),
            mapped: 0,
            unmapped: Vec::new(),
            fragment_bytes: 0,
            table_bytes: 0,
        })
    }

    pub fn add_cpu(&mut self, model: CpuModel) -> CpuId {
        let cpu =
            (self.routines).map(|side| Cpu::new(model.clone(), side.no_fragment, self.table_size));
        self.cpus.push(Arc::new(cpu));
        CpuId(self.cpus.len() - 1)
    }

    /// Writes a fragment, which is not run until it is [mapped](Self::map_fragments) and [installed](Self::install).
    pub fn add_fragment(&mut self, instruction: Instruction) -> Option<FragmentId> {
        let id = FragmentId(self.fragments.len().try_into().ok()?);
        let entries = Side::BOTH.map(|side| {
            let code = self.write(id, &instruction, side);
            let start = self.unmapped.len().next_multiple_of(FRAGMENT_ALIGNMENT);
            self.unmapped.resize(start, 0);
            self.unmapped.extend(code);
            start + fragment::FETCH_ENTRY
        });
        let cpus = self.cpus.iter().flat_map(|sides| sides.iter());
        self.table_bytes = cpus.map(Cpu::table_bytes).sum();
        self.fragment_bytes += size_of::<Fragment>() + size_of_val(&*instruction.steps);
        self.fragments.push(Fragment {
            entries,
            instruction,
        });
        Some(id)
    }

    /// Makes all fragments executable. It interrupts every thread of the process, so it should
    /// serve many at a time. `None` if the host refuses.
    pub fn map_fragments(&mut self) -> Option<()> {
        let base = self.executable.append(&self.unmapped)?;
        let mut end = base + self.unmapped.len();
        for fragment in self.fragments[self.mapped..].iter_mut().rev() {
            fragment.entries = fragment.entries.map(|offset| base + offset);
            let start = fragment.entries[0] - fragment::FETCH_ENTRY;
            perf_map::name(start..end, &fragment.instruction.name);
            end = start;
        }
        self.mapped = self.fragments.len();
        self.unmapped.clear();
        Some(())
    }

    /// Makes it the fragment to try where the eight bytes `head` stand, in its `mode`. `false` if it is not mapped.
    #[inline]
    pub fn install(&self, id: FragmentId, mode: usize, head: u64) -> bool {
        let Some(fragment) = self.fragments[..self.mapped].get(id.0 as usize) else {
            return false;
        };
        let cpus = self.cpus[fragment.instruction.cpu.0].iter();
        for (cpu, entry) in cpus.zip(fragment.entries) {
            cpu.table(mode).set(head, entry);
        }
        true
    }

    /// About how many bytes its fragments and tables take up.
    pub fn size(&self) -> usize {
        self.executable.bytes() + self.unmapped.capacity() + self.fragment_bytes + self.table_bytes
    }
}

#[cfg(all(unix, target_arch = "x86_64", target_pointer_width = "64"))]
fn is_supported() -> bool {
    // Every processor that has this also has `lahf`.
    is_x86_feature_detected!("sse4.2")
}

#[cfg(not(all(unix, target_arch = "x86_64", target_pointer_width = "64")))]
fn is_supported() -> bool {
    false
}
