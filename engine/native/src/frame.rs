//! What fragments keep in the host's registers and in memory, and how Rust hands that over.

use std::mem::offset_of;

use dynasmrt::VecAssembler;
use dynasmrt::x64::X64Relocation;

use crate::pages::ExposedPages;

/// Who has the odd ticks. An instruction has code for each side, so that a change of sides moves nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    First,
    Second,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::First, Side::Second];
}

/// Code in the making, for one side.
pub(crate) struct Assembler {
    pub bytes: VecAssembler<X64Relocation>,
    pub side: Side,
}

impl Assembler {
    pub fn new(side: Side) -> Self {
        let bytes = VecAssembler::new(0);
        Assembler { bytes, side }
    }
}

/// Writes x86-64, with a name for each register that has one use. `rax`, `rcx`, `rdx` and `xmm0` are free.
/// Calls to Rust keep only `arena`, `frame`, and each side's `registers` and `ip`.
macro_rules! x64 {
    ($code:expr; $($text:tt)*) => {{
        #[allow(unused_imports)]
        use dynasmrt::{DynasmApi, DynasmLabelApi};
        match $code.side {
            crate::frame::Side::First => dynasmrt::dynasm!($code.bytes
                ; .arch x64; .alias arena, rbx; .alias frame, rbp
                ; .alias registers, r12; .alias ip, r14; .alias clock, r8; .alias table, r10; .alias resume, rsi
                ; .alias other_ip, r15; .alias other_clock, r9; .alias other_resume, rdi
                ; $($text)*
            ),
            crate::frame::Side::Second => dynasmrt::dynasm!($code.bytes
                ; .arch x64; .alias arena, rbx; .alias frame, rbp
                ; .alias registers, r13; .alias ip, r15; .alias clock, r9; .alias table, r11; .alias resume, rdi
                ; .alias other_ip, r14; .alias other_clock, r8; .alias other_resume, rsi
                ; $($text)*
            ),
        }
    }};
}

/// A clock is `(due - limit - 1) * TICK + fetches`. So one addition sets a wait, counts an
/// instruction, and tells by its sign whether the wait ends after the limit.
pub(crate) const TICK: i64 = 1 << 20;

/// One side's part of the host's registers. Addresses are those of exposed pointers.
#[derive(Default)]
#[repr(C)]
pub(crate) struct SideState {
    pub registers: usize,
    pub ip: u64,
    pub clock: i64,
    pub table: usize,
    /// The code that goes on with it.
    pub resume: usize,
}

/// Neighbouring addresses.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Span {
    start: u64,
    length: u64,
}

impl Span {
    /// Its start is above all others, and its end below.
    pub const EMPTY: Span = Span {
        start: 1 << 63,
        length: 1 << 63,
    };

    #[inline(always)]
    pub fn new(start: u64, length: usize) -> Self {
        let length = length as u64;
        Span { start, length }
    }

    /// The least that has both.
    #[inline(always)]
    pub fn around(self, other: Option<Span>) -> Span {
        let other = other.unwrap_or(self);
        let start = self.start.min(other.start);
        let end = |span: Span| span.start.wrapping_add(span.length);
        let length = end(self).max(end(other)).wrapping_sub(start);
        Span { start, length }
    }

    /// `other` may wrap past the last address.
    #[inline(always)]
    pub fn meets(self, other: Span) -> bool {
        let last = self.start.wrapping_add(self.length).wrapping_sub(1);
        last.wrapping_sub(other.start) < self.length.wrapping_add(other.length - 1)
    }
}

#[derive(Default)]
#[repr(C)]
pub(crate) struct Frame {
    /// The address of each side's latest instruction.
    pub started_at: [u64; 2],
    /// The first side's clock then.
    pub last_run: i64,
    /// All that it has read in its latest instruction that reads, and the same for writes.
    pub read: Span,
    pub written: Span,
    /// Not 0 from that write to the other's next fetch, if both are on one turn.
    pub is_write_fresh: u64,
    /// Clocks that are closer than this are on the same turn. It becomes 0 once the round is
    /// contested, so that nothing more is compared.
    pub same_turn: i64,
    /// These three tell of an instruction that was left unfinished.
    pub fragment: u32,
    pub operation: u32,
    /// How often it has jumped back, if it jumps at all.
    pub loops: u32,
    pub arena: usize,
    pub stack: ExposedPages,
    pub sides: [SideState; 2],
}

impl Frame {
    #[inline(always)]
    pub fn fresh_write(&self) -> Option<Span> {
        (self.is_write_fresh != 0).then_some(self.written)
    }
}

pub(crate) const LAST_RUN: i8 = offset_of!(Frame, last_run) as i8;
pub(crate) const READ: i8 = offset_of!(Frame, read) as i8;
pub(crate) const WRITTEN: i8 = offset_of!(Frame, written) as i8;
/// Of a span, from its place in the frame.
pub(crate) const LENGTH: i8 = offset_of!(Span, length) as i8;
pub(crate) const IS_WRITE_FRESH: i8 = offset_of!(Frame, is_write_fresh) as i8;
pub(crate) const LOOPS: i8 = offset_of!(Frame, loops) as i8;
pub(crate) const ARENA: i8 = offset_of!(Frame, arena) as i8;
pub(crate) const SAME_TURN: i8 = offset_of!(Frame, same_turn) as i8;

pub(crate) fn started_at(side: Side) -> i8 {
    (offset_of!(Frame, started_at) + size_of::<u64>() * side as usize) as i8
}

/// Why native code has returned. It gives this in `rax`, and the running side in `rdx`.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Return {
    Late,
    Unfetched,
    Unknown,
    Unfinished,
}
