//! Writes one side's code for an instruction: its checks, its wait, and the way on to the next.
//!
//! ```text
//! run entry:    jump to `check`
//! fetch entry:  if these are not its bytes, dispatch again
//!               add its cost to the clock
//!               if the opponent is due sooner, go on with the opponent, which comes back to `check`
//! check:        if these are no longer its bytes, dispatch again
//! body:         its operations
//!               jump to the fetch entry of the first probe for the next bytes
//! ```

use dynasmrt::DynamicLabel;
use esilwars_esil::Lookahead;
use esilwars_esil::operations::{Slot, Step};

use crate::access::StackPath;
use crate::cpu::Cpu;
use crate::dispatch::TableSize;
use crate::flags::FlagTables;
use crate::frame::{Assembler, Side, TICK, started_at};
use crate::move_order::OrderWatch;
use crate::routines::Routines;
use crate::{FragmentId, Instruction, NativeCode, PADDING};

/// How far its fetch entry is from its run entry, which is its start.
pub(crate) const FETCH_ENTRY: usize = 16;

pub(crate) struct FragmentWriter<'a> {
    pub code: Assembler,
    pub arena_size: i32,
    /// The slot that the host's `ip` stands in for.
    pub counter: Slot,
    pub flag_tables: &'a mut FlagTables,
    pub order: OrderWatch,
    id: FragmentId,
    instruction: &'a Instruction,
    cpu: &'a Cpu,
    table_size: TableSize,
    pub routines: Routines,
    pub stack_paths: Vec<StackPath>,
    /// Where each search for another mode's table starts, and where it goes on.
    mode_paths: Vec<[DynamicLabel; 2]>,
    /// The ways out to Rust, each with the operation that it leaves undone.
    exits: Vec<(DynamicLabel, usize)>,
}

impl NativeCode {
    /// The code points into the instruction, its CPU and the flag tables.
    pub(crate) fn write(
        &mut self,
        id: FragmentId,
        instruction: &Instruction,
        side: Side,
    ) -> Vec<u8> {
        let cpu = &self.cpus[instruction.cpu.0][side as usize];
        let writer = FragmentWriter {
            code: Assembler::new(side),
            arena_size: self.arena_size,
            counter: cpu.counter_slot(),
            flag_tables: &mut self.flag_tables,
            order: OrderWatch::new(self.watches_order),
            id,
            instruction,
            cpu,
            table_size: self.table_size,
            routines: self.routines[side as usize],
            stack_paths: Vec::new(),
            mode_paths: Vec::new(),
            exits: Vec::new(),
        };
        writer.write()
    }
}

impl FragmentWriter<'_> {
    fn write(mut self) -> Vec<u8> {
        let instruction = self.instruction;
        let [wrong_fetch, wrong_run] = [(); 2].map(|()| self.code.bytes.new_dynamic_label());
        x64!(self.code; jmp ->check; .align FETCH_ENTRY; ->fetch:);
        self.check(wrong_fetch);
        self.order.fetch(&mut self.code, instruction);
        x64!(self.code
            ; add clock, 2 * (1 + i32::from(instruction.cost)) * TICK as i32 + 1
            ; jns ->retire
            ; cmp clock, other_clock
            ; jl BYTE ->body
            ; lea resume, [->check]
            ; jmp other_resume
            ; ->check:
        );
        self.check(wrong_run);
        let started_at = started_at(self.code.side);
        x64!(self.code; ->body: ; mov [BYTE frame + started_at], ip);
        self.order.run(&mut self.code, instruction);
        x64!(self.code; add ip, instruction.length.into());
        let last_address = self.cpu.counter.mask();
        if self.arena_size as u64 + u64::from(instruction.length) > last_address {
            x64!(self.code; and ip, last_address as i32);
        }
        let quick = instruction.steps.iter().map(|step| match step {
            Step::Quick(quick) => Some(quick),
            _ => None,
        });
        match quick.collect::<Option<Vec<_>>>() {
            Some(straight) => self.operations(&Vec::from_iter(straight.into_iter().enumerate())),
            None => self.steps(&instruction.steps),
        }
        self.rare_paths(wrong_fetch, wrong_run);
        self.code.bytes.finalize().expect("every label is in reach")
    }

    fn check(&mut self, wrong: DynamicLabel) {
        let bytes = &self.instruction.bytes;
        assert!((1..=PADDING).contains(&bytes.len()));
        // Pieces of one size, of which the last may overlap the one before.
        let size = 1 << bytes.len().ilog2().min(2);
        for start in (0..bytes.len()).step_by(size) {
            let start = start.min(bytes.len() - size);
            let (at, piece) = (start as i8, bytes[start..][..size].iter());
            let value = piece.rfold(0, |value, &byte| value << 8 | i32::from(byte));
            match size {
                1 => x64!(self.code; cmp BYTE [BYTE arena + ip + at], value as i8),
                2 => x64!(self.code; cmp WORD [BYTE arena + ip + at], value as i16),
                _ => x64!(self.code; cmp DWORD [BYTE arena + ip + at], value),
            }
            x64!(self.code; jne =>wrong);
        }
        if let Some((lookahead, word)) = self.instruction.ahead {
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
        if self.instruction.changes_mode {
            let [other_mode, done] = [(); 2].map(|()| self.code.bytes.new_dynamic_label());
            for &(slot, bits) in &self.cpu.mode_bits {
                self.test_bits(slot, bits);
                x64!(self.code; jnz =>other_mode);
            }
            x64!(self.code; mov table, QWORD self.cpu.table(0).address() as i64; =>done);
            self.mode_paths.push([other_mode, done]);
        }
        x64!(self.code; cmp ip, self.arena_size; jae ->outside);
        self.table_size.write_first_probe(&mut self.code);
        x64!(self.code; jmp QWORD [table + rcx * 8]);
    }

    /// Calls `extern "C" fn(&T, &mut Registers)`, whose result is left in `rax`.
    pub fn call<T>(&mut self, function: *const (), argument: &T) {
        let counter_at = crate::values::offset(self.counter);
        x64!(self.code
            ; mov [registers + counter_at], ip
            ; mov rax, QWORD function.expose_provenance() as i64
            ; mov rdx, QWORD std::ptr::from_ref(argument).expose_provenance() as i64
            ; mov rcx, QWORD self.routines.call as i64
            ; call rcx
            ; mov ip, [registers + counter_at]
        );
    }

    /// Where to jump, before an operation has changed anything, to have Rust do it and the rest.
    pub fn exit_before(&mut self, operation: usize) -> DynamicLabel {
        let label = self.code.bytes.new_dynamic_label();
        self.exits.push((label, operation));
        label
    }

    pub fn leave_to_rust(&mut self, operation: usize) {
        x64!(self.code; mov ecx, self.id.0 as i32; mov edx, operation as i32);
        self.jump(self.routines.unfinished);
    }

    fn rare_paths(&mut self, wrong_fetch: DynamicLabel, wrong_run: DynamicLabel) {
        self.order.finish(&mut self.code);
        self.write_stack_paths();
        for [start, back] in std::mem::take(&mut self.mode_paths) {
            x64!(self.code; =>start);
            self.call(Cpu::table_for as *const (), self.cpu);
            x64!(self.code; mov table, rax; jmp =>back);
        }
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
