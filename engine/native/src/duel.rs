//! Enters the fragments, and finishes the instructions that they leave to Rust.
#![allow(unsafe_code)]

use esilwars_esil::{Memory, Registers, Stop, operations};

use crate::frame::{Frame, Return, Side};
use crate::{CpuId, NativeCode, PADDING};

/// Memory that has an arena at address 0.
pub trait Arena: Memory {
    /// The arena and its [`PADDING`].
    fn padded(&mut self) -> &mut [u8];
}

pub struct Duellist<'a> {
    pub cpu: CpuId,
    pub registers: &'a mut Registers,
    /// The tick of its next instruction. One past the limit may stand for a later one.
    pub due: &'a mut u64,
}

pub struct Exit {
    /// The duellist that the reason tells of. Its program counter is at the instruction in question.
    pub side: usize,
    pub reason: Reason,
    /// How many were run, a fatal one included.
    pub instructions: u64,
}

pub enum Reason {
    /// Both are due after the limit.
    Late,
    /// It has run an instruction on the tick that it is still due on, and the next has no fragment.
    Unfetched,
    /// It is due, and its instruction has no fragment.
    Unknown,
    Stopped(Stop),
}

impl NativeCode {
    /// Plays in turn, up to and including tick `limit`. Each has every second tick.
    #[inline]
    pub fn duel(
        &self,
        memory: &mut impl Arena,
        mut duellists: [Duellist<'_>; 2],
        limit: u32,
    ) -> Exit {
        let (limit, first) = (u64::from(limit), *duellists[1].due < *duellists[0].due);
        let side = |duellist: &mut Duellist<'_>| {
            let (cpu, is_late) = (&self.cpus[duellist.cpu.0], *duellist.due > limit);
            Side {
                ip: *duellist.registers.whole(cpu.counter),
                due: (*duellist.due).min(limit + 1),
                table: cpu.table_for(duellist.registers),
                resume: if is_late {
                    self.routines.end
                } else {
                    self.routines.run
                },
                registers: duellist.registers,
            }
        };
        let mut frame = Frame {
            own: side(&mut duellists[usize::from(first)]),
            other: side(&mut duellists[usize::from(!first)]),
            arena: std::ptr::null_mut(),
            limit,
            instructions: 0,
            counter: 0,
            fragment: 0,
            operation: 0,
        };
        let reason = loop {
            match self.enter(&mut frame, memory.padded()) {
                Return::Late => break Reason::Late,
                Return::Unfetched => break Reason::Unfetched,
                Return::Unknown => break Reason::Unknown,
                Return::Unfinished => {
                    if let Err(stop) = self.finish(&mut frame, memory) {
                        break Reason::Stopped(stop);
                    }
                }
            }
        };
        let own = usize::from(std::ptr::eq(frame.own.registers, duellists[1].registers));
        for (index, side) in [(own, &frame.own), (1 - own, &frame.other)] {
            let duellist = &mut duellists[index];
            *duellist.registers.whole(self.cpus[duellist.cpu.0].counter) = side.ip;
            *duellist.due = side.due;
        }
        Exit {
            side: own,
            reason,
            instructions: frame.instructions,
        }
    }

    #[inline]
    fn enter(&self, frame: &mut Frame, arena: &mut [u8]) -> Return {
        assert!(arena.len() >= self.arena_size as usize + PADDING);
        frame.arena = arena.as_mut_ptr();
        let address = std::ptr::with_exposed_provenance::<()>(self.routines.enter);
        // SAFETY: `address` is the routine `enter`, written for this host and signature, and `self`
        // keeps it mapped. Every jump leads to a routine or a fragment of `self`, since nothing else
        // is put into a table or a `resume`. Those touch only:
        // - the frame, and tables and programs that `self` keeps in place;
        // - the two register files that `duel` has borrowed, where any slot is in range;
        // - the arena, after comparing the address with its size. A write ends within that size,
        //   and a read within the padding, which the assertion above vouches for.
        unsafe {
            std::mem::transmute::<*const (), extern "C" fn(&mut Frame) -> Return>(address)(frame)
        }
    }

    /// Runs the rest of the instruction that the frame tells of.
    #[inline]
    fn finish(&self, frame: &mut Frame, memory: &mut impl Arena) -> Result<(), Stop> {
        let fragment = &self.fragments[frame.fragment as usize];
        let cpu = &self.cpus[fragment.cpu.0];
        // SAFETY: it is one of the two pointers that `duel` made from its borrows. It does not use
        // those before it is done with the frame, and no native code is running.
        let registers = unsafe { &mut *frame.own.registers };
        *registers.whole(cpu.counter) = frame.counter;
        let rest = operations::as_straight(&fragment.instruction.program)
            .and_then(|straight| operations::of(straight).nth(frame.operation as usize));
        match rest {
            Some((_, rest)) => rest.run(registers, memory)?,
            None => fragment
                .instruction
                .program
                .run(registers, memory as &mut dyn Memory)?,
        }
        (frame.own.ip, frame.own.resume) = (*registers.whole(cpu.counter), self.routines.fetch);
        if fragment.instruction.changes_mode {
            frame.own.table = cpu.table_for(registers);
        }
        Ok(())
    }
}
