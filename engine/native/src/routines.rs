//! The code that all fragments of a side share: the ways out to Rust, and the second probe of a dispatch table.

use std::mem::offset_of;

use dynasmrt::DynasmApi;

use crate::dispatch::TableSize;
use crate::executable::Executable;
use crate::fragment::FETCH_ENTRY;
use crate::frame::{Assembler, Frame, Return, Side, SideState};
use crate::{pages, perf_map};

/// Their addresses.
#[derive(Clone, Copy)]
pub(crate) struct Routines {
    /// An `extern "C" fn(&mut Frame) -> (Return, Side)`, which goes on with this side.
    pub enter: usize,
    /// Goes on with a warrior whose wait is yet to be set.
    pub fetch: usize,
    /// Goes on with one that is due.
    pub run: usize,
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
    /// Called to [find a place](crate::pages::write_place) in the stack.
    pub stack_place: usize,
}

impl Routines {
    pub fn new(
        side: Side,
        executable: &mut Executable,
        arena_size: i32,
        tables: TableSize,
    ) -> Option<Self> {
        let mut code = Assembler::new(side);
        let parts: [&dyn Fn(&mut Assembler); _] = [
            &no_fragment,
            &enter,
            &|code| fetch(code, arena_size, tables),
            &|code| fetch_again(code, arena_size, tables),
            // It has tried no fragment, and runs into the next part.
            &|code| x64!(code; xor edx, edx),
            &|code| run_another(code, arena_size, tables),
            &retire,
            &unfinished,
            &call,
            &pages::write_place,
        ];
        let offsets = parts.map(|write| {
            let offset = code.bytes.offset().0;
            write(&mut code);
            offset
        });
        leave(&mut code);
        let length = code.bytes.offset().0;
        let base = executable.append(&code.bytes.finalize().ok()?)?;
        perf_map::name(base..base + length, "esilwars dispatch");
        let at = |part: usize| base + offsets[part];
        Some(Routines {
            no_fragment: at(0) + FETCH_ENTRY,
            enter: at(1),
            fetch: at(2),
            fetch_again: at(3),
            run: at(4),
            run_another: at(5),
            retire: at(6),
            unfinished: at(7),
            call: at(8),
            stack_place: at(9),
        })
    }
}

/// Where a field of this side's state is in the frame.
macro_rules! field {
    ($side:expr, $name:ident) => {
        (offset_of!(Frame, sides)
            + $side as usize * size_of::<SideState>()
            + offset_of!(SideState, $name)) as i32
    };
}

fn no_fragment(code: &mut Assembler) {
    x64!(code
        ; lea rdx, [>entry]
        ; jmp ->run_another
        ; .align FETCH_ENTRY
        ; entry:
        ; jmp ->fetch_again
    );
}

/// Writes something for each side's registers.
fn for_both(code: &mut Assembler, write: impl Fn(&mut Assembler, Side)) {
    let own = code.side;
    for side in Side::BOTH {
        code.side = side;
        write(code, side);
    }
    code.side = own;
}

fn enter(code: &mut Assembler) {
    x64!(code
        ; push rbx; push rbp; push r12; push r13; push r14; push r15
        ; mov frame, rdi
        ; mov arena, [frame + offset_of!(Frame, arena) as i32]
    );
    for_both(code, |code, side| {
        x64!(code
            ; mov registers, [frame + field!(side, registers)]
            ; mov ip, [frame + field!(side, ip)]
            ; mov clock, [frame + field!(side, clock)]
            ; mov table, [frame + field!(side, table)]
            ; mov resume, [frame + field!(side, resume)]
        );
    });
    x64!(code; jmp resume);
}

/// Returns `rax`.
fn leave(code: &mut Assembler) {
    x64!(code; ->leave:);
    for_both(code, |code, side| {
        x64!(code
            ; mov [frame + field!(side, ip)], ip
            ; mov [frame + field!(side, clock)], clock
            ; mov [frame + field!(side, table)], table
            ; mov [frame + field!(side, resume)], resume
        );
    });
    let side = code.side as i32;
    x64!(code; mov edx, side; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);
}

fn fetch(code: &mut Assembler, arena_size: i32, tables: TableSize) {
    x64!(code; cmp ip, arena_size; jae ->unfetched);
    tables.write_first_probe(code);
    x64!(code; jmp QWORD [table + rcx * 8]);
}

/// The second probe's entry takes the place of the first, so there is no third.
fn fetch_again(code: &mut Assembler, arena_size: i32, tables: TableSize) {
    x64!(code; ->fetch_again: ; cmp ip, arena_size; jae ->unfetched);
    tables.write_first_probe(code);
    tables.write_second_probe(code);
    x64!(code
        ; cmp rax, [table + rcx * 8]
        ; je ->unfetched
        ; mov [table + rcx * 8], rax
        ; jmp rax
        ; ->unfetched:
        ; mov eax, Return::Unfetched as i32
        ; jmp ->leave
    );
}

fn run_another(code: &mut Assembler, arena_size: i32, tables: TableSize) {
    x64!(code; ->run_another: ; cmp ip, arena_size; jae >unknown);
    tables.write_first_probe(code);
    x64!(code; mov rax, [table + rcx * 8]; cmp rax, rdx; jne >untried);
    tables.write_second_probe(code);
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
}

/// The other plays on until it is late too. It never hands back, since it is due sooner until then.
fn retire(code: &mut Assembler) {
    x64!(code
        ; mov eax, Return::Late as i32
        ; test other_clock, other_clock
        ; jns ->leave
        ; jmp other_resume
    );
}

fn unfinished(code: &mut Assembler) {
    x64!(code
        ; mov [frame + offset_of!(Frame, fragment) as i32], ecx
        ; mov [frame + offset_of!(Frame, operation) as i32], edx
        ; mov eax, Return::Unfinished as i32
        ; jmp ->leave
    );
}

/// With `enter`'s, that makes 14 words on the stack, which is then aligned for the call.
fn call(code: &mut Assembler) {
    x64!(code
        ; push r8; push r9; push r10; push r11; push rsi; push rdi
        ; mov rdi, rdx
        ; mov rsi, registers
        ; call rax
        ; pop rdi; pop rsi; pop r11; pop r10; pop r9; pop r8
        ; ret
    );
}
