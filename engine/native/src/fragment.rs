//! Writes the code for one instruction: its checks, its wait, and the way on to the next.
//!
//! ```text
//! run entry:    jump to `check`
//! fetch entry:  if these are not its bytes, guess again
//!               add its cost to `due`
//!               if the opponent is due sooner, go on with the opponent, which comes back to `check`
//! check:        if these are no longer its bytes, guess again
//! body:         its operations
//!               jump to the fetch entry of the first guess for the next bytes
//! ```

use dynasmrt::DynamicLabel;
use esilwars_esil::Lookahead;
use esilwars_esil::operations::{self, Slot};

use crate::cpu::{Cpu, Table};
use crate::flags::FlagTables;
use crate::frame::{Assembler, change_sides};
use crate::routines::Routines;
use crate::{FragmentId, Instruction, PADDING};

/// How far its fetch entry is from its run entry, which is its start.
pub(crate) const FETCH_ENTRY: usize = 16;

pub(crate) struct FragmentWriter<'a> {
    pub code: Assembler,
    pub arena_size: i32,
    /// The slot that the host's `counter` stands in for.
    pub counter: Slot,
    pub flag_tables: &'a mut FlagTables,
    id: FragmentId,
    cpu: &'a Cpu,
    routines: Routines,
    changes_mode: bool,
    /// The ways out to Rust, each with the operation that it leaves undone.
    exits: Vec<(DynamicLabel, usize)>,
}

impl<'a> FragmentWriter<'a> {
    pub fn new(
        id: FragmentId,
        cpu: &'a Cpu,
        arena_size: i32,
        routines: Routines,
        flag_tables: &'a mut FlagTables,
    ) -> Self {
        FragmentWriter {
            code: Assembler::new(0),
            arena_size,
            counter: cpu.counter_slot(),
            flag_tables,
            id,
            cpu,
            routines,
            changes_mode: false,
            exits: Vec::new(),
        }
    }

    /// The code points into the instruction, the CPU and the flag tables.
    pub fn write(mut self, instruction: &Instruction) -> Vec<u8> {
        self.changes_mode = instruction.changes_mode;
        let [wrong_fetch, wrong_run] = [(); 2].map(|()| self.code.new_dynamic_label());
        x64!(self.code; jmp ->check; .align FETCH_ENTRY; ->fetch:);
        self.check(instruction, wrong_fetch);
        x64!(self.code
            ; add due, 2 * (1 + i32::from(instruction.cost))
            ; cmp due, other_due
            ; jb ->body
            ; cmp due, [rsp]
            ; ja ->retire
            ; mov rax, other_resume
            ; lea other_resume, [->check]
        );
        change_sides(&mut self.code);
        x64!(self.code; ->check:);
        self.check(instruction, wrong_run);
        x64!(self.code
            ; ->body:
            ; inc instructions
            ; lea counter, [ip + i32::from(instruction.length)]
        );
        match operations::as_straight(&instruction.program) {
            Some(straight) => {
                let all = operations::of(straight).map(|(operation, _)| operation);
                self.operations(&Vec::from_iter(all.enumerate()));
            }
            None => self.leave_to_rust(0),
        }
        self.rare_paths(wrong_fetch, wrong_run);
        self.code.finalize().expect("every label is defined")
    }

    fn check(&mut self, instruction: &Instruction, wrong: DynamicLabel) {
        let bytes = &instruction.bytes;
        assert!((1..=PADDING).contains(&bytes.len()));
        // Pieces of one size, of which the last may overlap the one before.
        let size = 1 << bytes.len().ilog2().min(2);
        for start in (0..bytes.len()).step_by(size) {
            let start = start.min(bytes.len() - size);
            let (at, piece) = (start as i32, &bytes[start..][..size]);
            let value = piece
                .iter()
                .rfold(0, |value, &byte| value << 8 | i32::from(byte));
            match size {
                1 => x64!(self.code; cmp BYTE [arena + ip + at], value as i8),
                2 => x64!(self.code; movzx eax, WORD [arena + ip + at]; cmp eax, value),
                _ => x64!(self.code; cmp DWORD [arena + ip + at], value),
            }
            x64!(self.code; jne =>wrong);
        }
        if let Some((lookahead, word)) = instruction.ahead {
            self.check_ahead(lookahead, word, wrong);
        }
    }

    /// A word outside the arena is left to the caller.
    fn check_ahead(&mut self, lookahead: Lookahead, word: Option<u32>, wrong: DynamicLabel) {
        x64!(self.code
            ; mov rax, QWORD lookahead.offset
            ; add rax, ip
            ; cmp rax, self.arena_size
            ; jae =>wrong
            ; mov eax, [arena + rax]
        );
        match word {
            Some(word) => x64!(self.code; cmp eax, word as i32; jne =>wrong),
            None => x64!(self.code
                ; and eax, lookahead.mask as i32
                ; cmp eax, lookahead.pattern as i32
                ; je =>wrong
            ),
        }
    }

    /// Ends the instruction. Each end has its own jump, which the processor predicts apart.
    pub fn go_on(&mut self) {
        x64!(self.code; mov ip, counter);
        if self.changes_mode {
            self.call(Cpu::table_for as *const (), self.cpu);
            x64!(self.code; mov table, rax);
        }
        x64!(self.code; cmp ip, self.arena_size; jae ->outside);
        Table::write_first_guess(&mut self.code);
        x64!(self.code; jmp QWORD [table + rcx * 8]);
    }

    /// Calls `extern "C" fn(&T, &mut Registers)`, whose result is left in `rax`.
    pub fn call<T>(&mut self, function: *const (), argument: &T) {
        let counter_at = crate::values::offset(self.counter);
        x64!(self.code
            ; mov [registers + counter_at], counter
            ; mov rax, QWORD function.expose_provenance() as i64
            ; mov rdx, QWORD std::ptr::from_ref(argument).expose_provenance() as i64
            ; mov rcx, QWORD self.routines.call as i64
            ; call rcx
            ; mov counter, [registers + counter_at]
        );
    }

    /// Where to jump, before an operation has changed anything, to have Rust do it and the rest.
    pub fn exit_before(&mut self, operation: usize) -> DynamicLabel {
        let label = self.code.new_dynamic_label();
        self.exits.push((label, operation));
        label
    }

    pub fn leave_to_rust(&mut self, operation: usize) {
        x64!(self.code; mov ecx, self.id.0 as i32; mov edx, operation as i32);
        self.jump(self.routines.unfinished);
    }

    fn rare_paths(&mut self, wrong_fetch: DynamicLabel, wrong_run: DynamicLabel) {
        x64!(self.code; =>wrong_fetch; ->outside:);
        self.jump(self.routines.fetch_again);
        x64!(self.code; =>wrong_run; lea rdx, [->fetch]);
        self.jump(self.routines.run_another);
        x64!(self.code; ->retire:);
        self.jump(self.routines.retire);
        for (label, operation) in std::mem::take(&mut self.exits) {
            x64!(self.code; =>label);
            self.leave_to_rust(operation);
        }
    }

    fn jump(&mut self, routine: usize) {
        x64!(self.code; mov rax, QWORD routine as i64; jmp rax);
    }
}
