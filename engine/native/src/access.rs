//! Loads and stores. Each makes sure of the bounds of the arena or the stack first, and leaves all else to Rust.

use dynasmrt::DynamicLabel;
use esilwars_esil::operations::{LONGEST_RUN, Load, Masked, Operand, Slot, Store, StoreRun};

use crate::fragment::FragmentWriter;
use crate::frame::ARENA;
use crate::values::{RAX, RCX, offset};

/// The way round for an access that is not in the arena.
pub(crate) struct StackPath {
    start: DynamicLabel,
    back: DynamicLabel,
    exit: DynamicLabel,
    length: usize,
}

impl FragmentWriter<'_> {
    /// Makes `[arena + rax]` the `length` bytes at an address, until [`end_access`](Self::end_access).
    /// It jumps to `exit` unless the first `checked` of them are in the arena, or all in one page of the stack.
    fn address(&mut self, address: Masked, [checked, length]: [usize; 2], exit: DynamicLabel) {
        self.masked(RAX, address);
        let checked = i32::try_from(checked).unwrap_or(i32::MAX);
        let starts = (self.arena_size - checked).saturating_add(1).max(0);
        let [start, back] = [(); 2].map(|()| self.code.bytes.new_dynamic_label());
        x64!(self.code; cmp rax, starts; jae =>start; =>back);
        self.stack_paths.push(StackPath {
            start,
            back,
            exit,
            length,
        });
    }

    fn end_access(&mut self) {
        x64!(self.code; mov arena, [BYTE frame + ARENA]);
    }

    pub fn write_stack_paths(&mut self) {
        for path in self.stack_paths.drain(..) {
            x64!(self.code
                ; =>path.start
                ; mov edx, path.length as i32
                ; mov rcx, QWORD self.routines.stack_place as i64
                ; call rcx
                ; jc =>path.back
                ; jmp =>path.exit
            );
        }
    }

    /// Only its first byte need be in the arena: the padding follows.
    pub fn load_memory(&mut self, load: Load, size: u8, exit: DynamicLabel) {
        if !matches!(size, 1 | 2 | 4 | 8) {
            return x64!(self.code; jmp =>exit);
        }
        self.address(load.address, [1, size.into()], exit);
        self.order.read(&mut self.code, size.into());
        match size {
            1 => x64!(self.code; movzx eax, BYTE [arena + rax]),
            2 => x64!(self.code; movzx eax, WORD [arena + rax]),
            4 => x64!(self.code; mov eax, [arena + rax]),
            _ => x64!(self.code; mov rax, [arena + rax]),
        }
        self.end_access();
        self.store(load.to, RAX);
    }

    pub fn store_memory(&mut self, store: Store, size: u8, exit: DynamicLabel) {
        self.store_values(store.address, size, &[store.value], exit);
        self.keep_address(store.to);
    }

    pub fn store_block(&mut self, to: Slot, values: [Slot; 8], at: Masked, exit: DynamicLabel) {
        self.store_values(at, 4, &values.map(|slot| Operand { slot, offset: 0 }), exit);
        self.keep_address(to);
    }

    pub fn store_run(&mut self, run: &StoreRun, size: u8, exit: DynamicLabel) {
        self.store_values(run.first, size, &run.values, exit);
    }

    /// It leaves the first address in `rax`.
    fn store_values(&mut self, first: Masked, size: u8, values: &[Operand], exit: DynamicLabel) {
        // In the stack, an address can wrap only at the end of a page.
        let may_wrap = values.len() > 1 && first.mask < self.arena_size as u64 + LONGEST_RUN as u64;
        if may_wrap || !matches!(size, 1 | 2 | 4 | 8) {
            return x64!(self.code; jmp =>exit);
        }
        let length = usize::from(size) * values.len();
        self.address(first, [length; 2], exit);
        self.order.write(&mut self.code, length as i32);
        let (quads, rest) = match size {
            4 => values.as_chunks(),
            _ => (&[][..], values),
        };
        for (quad, at) in quads.iter().zip((0..).step_by(16)) {
            self.gather(quad);
            x64!(self.code; movups [arena + rax + at], xmm0);
        }
        for (&value, at) in rest
            .iter()
            .zip((16 * quads.len() as i32..).step_by(size.into()))
        {
            self.operand(RCX, value);
            match size {
                1 => x64!(self.code; mov [arena + rax + at], cl),
                2 => x64!(self.code; mov [arena + rax + at], cx),
                4 => x64!(self.code; mov [arena + rax + at], ecx),
                _ => x64!(self.code; mov [arena + rax + at], rcx),
            }
        }
        self.end_access();
    }

    /// Puts the low halves of four values into `xmm0`.
    fn gather(&mut self, values: &[Operand; 4]) {
        for (lane, &value) in (0..).zip(values) {
            let at = offset(value.slot);
            let is_as_stored = value.offset == 0 && value.slot != self.counter;
            if !is_as_stored {
                self.operand(RCX, value);
            }
            match (lane, is_as_stored) {
                (0, true) => x64!(self.code; movd xmm0, [registers + at]),
                (0, false) => x64!(self.code; movd xmm0, ecx),
                (_, true) => x64!(self.code; pinsrd xmm0, [registers + at], lane),
                (_, false) => x64!(self.code; pinsrd xmm0, ecx, lane),
            }
        }
    }

    fn keep_address(&mut self, to: Slot) {
        if to != Slot::DISCARD {
            self.store(to, RAX);
        }
    }
}
