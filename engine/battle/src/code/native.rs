//! Native code for the instructions that duels run often.

use std::sync::Arc;

use esilwars_native::{CpuId, CpuModel, Duellist, FragmentId, NativeCode, TableSize};

use super::CompiledInstruction;
use super::compiled::Semantics;
use crate::round::WarriorState;
use crate::{Arch, Mode};

/// An instruction is given a fragment once it has been missed so often. Debug builds hardly wait,
/// so that tests run fragments for nearly all that they play.
const MISSES: u8 = if cfg!(debug_assertions) { 1 } else { 24 };
/// New fragments are mapped together, once they have been missed so often in all.
const UNMAPPED_MISSES: u32 = if cfg!(debug_assertions) { 2 } else { 128 };

/// How far an instruction is on its way to native code.
#[derive(Clone, Copy)]
pub(super) enum NativeForm {
    Missed(u8),
    Fragment(FragmentId),
    Never,
}

/// With fewer bytes for compiled code than this, an engine has small tables.
const ROOM_FOR_LARGE_TABLES: usize = 16 << 20;

/// What native code is made for.
#[derive(Clone, Copy)]
pub(super) struct Purpose {
    pub arena_size: usize,
    pub watches_order: bool,
    /// The engine's share of the budget.
    pub bytes: usize,
}

pub(crate) enum Native {
    /// No instruction has been missed often enough.
    NotYet,
    On(Box<Fragments>),
    /// The host cannot run it, or it is not wanted.
    Off,
}

pub(crate) struct Fragments {
    pub code: NativeCode,
    cpus: Vec<CpuId>,
    /// Of fragments that are not mapped.
    unmapped_misses: u32,
}

impl Fragments {
    fn new(purpose: Purpose) -> Option<Self> {
        let table_size = match purpose.bytes {
            ..ROOM_FOR_LARGE_TABLES => TableSize::Small,
            _ => TableSize::Large,
        };
        let mut code = NativeCode::new(purpose.arena_size, purpose.watches_order, table_size)?;
        let add_cpu = |&arch: &Arch| {
            code.add_cpu(CpuModel {
                counter: arch.profile().program_counter(),
                modes: arch.set().modes().into(),
                mode_of: Arc::new(move |registers| arch.set().mode(registers).0.into()),
                mode_bits: arch.set().mode_bits(),
            })
        };
        let cpus = Arch::ALL.iter().map(add_cpu).collect();
        Some(Fragments {
            code,
            cpus,
            unmapped_misses: 0,
        })
    }

    /// `None` if the host refuses memory for code.
    #[inline]
    fn install(&mut self, id: FragmentId, mode: Mode, head: u64) -> Option<()> {
        if self.code.install(id, mode.0.into(), head) {
            return Some(());
        }
        self.unmapped_misses += 1;
        if self.unmapped_misses == UNMAPPED_MISSES {
            self.unmapped_misses = 0;
            self.code.map_fragments()?;
        }
        Some(())
    }

    #[inline(always)]
    pub fn duellist<'s>(&self, state: &'s mut WarriorState) -> Duellist<'s> {
        Duellist {
            cpu: self.cpus[state.arch as usize],
            registers: &mut state.registers,
            due: &mut state.due.0,
        }
    }
}

impl Native {
    /// Counts that `code` had no fragment where the eight bytes `head` stand.
    pub(super) fn missed(
        &mut self,
        code: &CompiledInstruction,
        (semantics, mode): (&Semantics, Mode),
        head: u64,
        purpose: impl FnOnce() -> Purpose,
    ) {
        let form = code.native_form();
        match form.get() {
            NativeForm::Missed(MISSES) => {
                let added = self.add(code, semantics, purpose());
                form.set(added.map_or(NativeForm::Never, NativeForm::Fragment));
            }
            NativeForm::Missed(count) => form.set(NativeForm::Missed(count + 1)),
            _ => {}
        }
        if let (Native::On(fragments), NativeForm::Fragment(id)) = (&mut *self, form.get())
            && fragments.install(id, mode, head).is_none()
        {
            *self = Native::Off;
        }
    }

    #[cold]
    fn add(
        &mut self,
        code: &CompiledInstruction,
        semantics: &Semantics,
        purpose: Purpose,
    ) -> Option<FragmentId> {
        if let Native::NotYet = self {
            *self = Fragments::new(purpose).map_or(Native::Off, |made| Native::On(made.into()));
        }
        let Native::On(fragments) = self else {
            return None;
        };
        let cpu = fragments.cpus[semantics.arch as usize];
        fragments.code.add_fragment(code.for_native(cpu, semantics))
    }

    /// Drops all fragments. No [`CompiledInstruction`] may be kept that has one.
    pub(super) fn clear(&mut self) {
        if let Native::On(_) = self {
            *self = Native::NotYet;
        }
    }

    pub(super) fn size(&self) -> usize {
        match self {
            Native::On(fragments) => fragments.code.size(),
            _ => 0,
        }
    }
}
