//! What fragments keep in the host's registers, and how Rust hands that over and gets it back.

use dynasmrt::VecAssembler;
use dynasmrt::x64::X64Relocation;
use esilwars_esil::Registers;

use crate::cpu::Table;

pub(crate) type Assembler = VecAssembler<X64Relocation>;

/// Writes x86-64, with a name for each register that has one use. `rax`, `rcx` and `rdx` are free.
macro_rules! x64 {
    ($code:expr; $($text:tt)*) => {{
        #[allow(unused_imports)]
        use dynasmrt::{DynasmApi, DynasmLabelApi};
        dynasmrt::dynasm!($code
            ; .arch x64
            ; .alias arena, rbp
            ; .alias instructions, r15
            // The running warrior
            ; .alias registers, rbx
            ; .alias ip, r12
            ; .alias due, r13
            ; .alias table, r14
            // Its program counter, while an instruction runs
            ; .alias counter, rdi
            // The waiting one. Calls to Rust do not keep these, nor `counter`.
            ; .alias other_registers, r8
            ; .alias other_ip, r9
            ; .alias other_due, r10
            ; .alias other_table, r11
            ; .alias other_resume, rsi
            ; $($text)*
        )
    }};
}

/// The last tick to play is at `[rsp]`, and the frame's address above it.
pub(crate) const FRAME_ON_STACK: i32 = 8;

#[repr(C)]
pub(crate) struct Side {
    pub registers: *mut Registers,
    pub ip: u64,
    pub due: u64,
    pub table: *const Table,
    /// The code that goes on with it.
    pub resume: usize,
}

#[repr(C)]
pub(crate) struct Frame {
    pub own: Side,
    pub other: Side,
    pub arena: *mut u8,
    pub limit: u64,
    pub instructions: u64,
    /// These three tell of an instruction that was left unfinished.
    pub counter: u64,
    pub fragment: u32,
    pub operation: u32,
}

/// Why native code has returned.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(crate) enum Return {
    Late,
    Unfetched,
    Unknown,
    Unfinished,
}

/// The running warrior begins to wait, and the other goes on. `other_resume` must be set already,
/// and its old value be in `rax`.
pub(crate) fn change_sides(code: &mut Assembler) {
    x64!(code
        ; xchg registers, other_registers
        ; xchg ip, other_ip
        ; xchg due, other_due
        ; xchg table, other_table
        ; jmp rax
    );
}
