//! The code that all fragments share: the ways in from Rust and out, and second guesses.

use std::mem::offset_of;

use dynasmrt::DynasmApi;

use crate::cpu::Table;
use crate::executable::Executable;
use crate::fragment::FETCH_ENTRY;
use crate::frame::{Assembler, FRAME_ON_STACK, Frame, Return, Side, change_sides};

/// Their addresses.
#[derive(Clone, Copy)]
pub(crate) struct Routines {
    /// An `extern "C" fn(&mut Frame) -> Return`.
    pub enter: usize,
    /// Goes on with a warrior whose wait is yet to be set.
    pub fetch: usize,
    /// Goes on with one that is due.
    pub run: usize,
    /// Goes on with one that is due after the limit.
    pub end: usize,
    /// The fetch entry of a fragment that is always the wrong one.
    pub no_fragment: usize,
    /// The fragment that was tried for a fetch is the wrong one, or `ip` is outside the arena.
    pub fetch_again: usize,
    /// The fragment whose fetch entry is in `rdx` is not the one to run.
    pub run_another: usize,
    /// The running warrior is due after the limit.
    pub retire: usize,
    /// Leaves operation `edx` of fragment `ecx`, and the rest of it, to Rust.
    pub unfinished: usize,
    /// Calls the `extern "C"` function in `rax` with `rdx` and the warrior's registers.
    pub call: usize,
}

impl Routines {
    pub fn new(executable: &mut Executable, arena_size: i32) -> Option<Self> {
        let code = &mut Assembler::new(0);
        let offsets = [
            no_fragment(code) + FETCH_ENTRY,
            enter(code),
            fetch(code, arena_size),
            fetch_again(code, arena_size),
            start(code, |code| x64!(code; xor edx, edx)),
            run_another(code, arena_size),
            retire(code),
            start(
                code,
                |code| x64!(code; ->end: ; mov eax, Return::Late as i32; jmp ->leave),
            ),
            unfinished(code),
            call(code),
        ];
        leave(code);
        let base = executable.append(&code.take().ok()?)?;
        let [
            no_fragment,
            enter,
            fetch,
            fetch_again,
            run,
            run_another,
            retire,
            end,
            unfinished,
            call,
        ] = offsets.map(|offset| base + offset);
        Some(Routines {
            enter,
            fetch,
            run,
            end,
            no_fragment,
            fetch_again,
            run_another,
            retire,
            unfinished,
            call,
        })
    }
}

/// Gives the offset of what `write` writes.
fn start(code: &mut Assembler, write: impl FnOnce(&mut Assembler)) -> usize {
    let offset = code.offset().0;
    write(code);
    offset
}

const OWN: i32 = offset_of!(Frame, own) as i32;
const OTHER: i32 = offset_of!(Frame, other) as i32;
const REGISTERS: i32 = offset_of!(Side, registers) as i32;
const IP: i32 = offset_of!(Side, ip) as i32;
const DUE: i32 = offset_of!(Side, due) as i32;
const TABLE: i32 = offset_of!(Side, table) as i32;
const RESUME: i32 = offset_of!(Side, resume) as i32;

fn no_fragment(code: &mut Assembler) -> usize {
    start(code, |code| {
        x64!(code
            ; lea rdx, [>entry]
            ; jmp ->run_another
            ; .align FETCH_ENTRY
            ; entry:
            ; jmp ->fetch_again
        );
    })
}

/// Nine words on the stack align it for calls.
fn enter(code: &mut Assembler) -> usize {
    start(code, |code| {
        x64!(code
            ; push rbx; push rbp; push r12; push r13; push r14; push r15
            ; push rax
            ; push rdi
            ; push QWORD [rdi + offset_of!(Frame, limit) as i32]
            ; mov arena, [rdi + offset_of!(Frame, arena) as i32]
            ; mov instructions, [rdi + offset_of!(Frame, instructions) as i32]
            ; mov registers, [rdi + OWN + REGISTERS]
            ; mov ip, [rdi + OWN + IP]
            ; mov due, [rdi + OWN + DUE]
            ; mov table, [rdi + OWN + TABLE]
            ; mov other_registers, [rdi + OTHER + REGISTERS]
            ; mov other_ip, [rdi + OTHER + IP]
            ; mov other_due, [rdi + OTHER + DUE]
            ; mov other_table, [rdi + OTHER + TABLE]
            ; mov other_resume, [rdi + OTHER + RESUME]
            ; jmp QWORD [rdi + OWN + RESUME]
        );
    })
}

/// Returns `eax`.
fn leave(code: &mut Assembler) {
    x64!(code
        ; ->leave:
        ; mov rdi, [rsp + FRAME_ON_STACK]
        ; mov [rdi + offset_of!(Frame, instructions) as i32], instructions
        ; mov [rdi + OWN + REGISTERS], registers
        ; mov [rdi + OWN + IP], ip
        ; mov [rdi + OWN + DUE], due
        ; mov [rdi + OWN + TABLE], table
        ; mov [rdi + OTHER + REGISTERS], other_registers
        ; mov [rdi + OTHER + IP], other_ip
        ; mov [rdi + OTHER + DUE], other_due
        ; mov [rdi + OTHER + TABLE], other_table
        ; mov [rdi + OTHER + RESUME], other_resume
        ; add rsp, 24
        ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
        ; ret
    );
}

fn fetch(code: &mut Assembler, arena_size: i32) -> usize {
    start(code, |code| {
        x64!(code; cmp ip, arena_size; jae ->unfetched);
        Table::write_first_guess(code);
        x64!(code; jmp QWORD [table + rcx * 8]);
    })
}

/// The second guess takes the place of the first, so there is no third.
fn fetch_again(code: &mut Assembler, arena_size: i32) -> usize {
    start(code, |code| {
        x64!(code; ->fetch_again: ; cmp ip, arena_size; jae ->unfetched);
        Table::write_first_guess(code);
        Table::write_second_guess(code);
        x64!(code
            ; cmp rax, [table + rcx * 8]
            ; je ->unfetched
            ; mov [table + rcx * 8], rax
            ; jmp rax
            ; ->unfetched:
            ; mov eax, Return::Unfetched as i32
            ; jmp ->leave
        );
    })
}

fn run_another(code: &mut Assembler, arena_size: i32) -> usize {
    start(code, |code| {
        x64!(code; ->run_another: ; cmp ip, arena_size; jae >unknown);
        Table::write_first_guess(code);
        x64!(code; mov rax, [table + rcx * 8]; cmp rax, rdx; jne >untried);
        Table::write_second_guess(code);
        x64!(code
            ; cmp rax, rdx
            ; je >unknown
            ; mov [table + rcx * 8], rax
            ; untried:
            ; sub rax, FETCH_ENTRY as i32
            ; jmp rax
            ; unknown:
            ; mov eax, Return::Unknown as i32
            ; jmp ->leave
        );
    })
}

/// It is made due just after the limit, so that the other's turns end there too.
fn retire(code: &mut Assembler) -> usize {
    start(code, |code| {
        x64!(code
            ; mov due, [rsp]
            ; inc due
            ; mov rax, other_resume
            ; lea other_resume, [->end]
        );
        change_sides(code);
    })
}

fn unfinished(code: &mut Assembler) -> usize {
    start(code, |code| {
        x64!(code
            ; mov rax, [rsp + FRAME_ON_STACK]
            ; mov [rax + offset_of!(Frame, counter) as i32], counter
            ; mov [rax + offset_of!(Frame, fragment) as i32], ecx
            ; mov [rax + offset_of!(Frame, operation) as i32], edx
            ; mov eax, Return::Unfinished as i32
            ; jmp ->leave
        );
    })
}

/// Its own return address and five words keep the stack aligned.
fn call(code: &mut Assembler) -> usize {
    start(code, |code| {
        x64!(code
            ; push other_registers; push other_ip; push other_due; push other_table; push other_resume
            ; mov rdi, rdx
            ; mov rsi, registers
            ; call rax
            ; pop other_resume; pop other_table; pop other_due; pop other_ip; pop other_registers
            ; ret
        );
    })
}
