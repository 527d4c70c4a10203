//! Enters the fragments, and finishes the instructions that they leave to Rust.
#![allow(unsafe_code)]

use esilwars_esil::operations::{self, Quick, Step};
use esilwars_esil::{Memory, Registers, Stop};

use crate::cpu::Cpu;
use crate::frame::{Frame, Return, Side, SideState, Span, TICK};
use crate::rust_accesses::{Accesses, NotingMemory, note_fetch};
use crate::{CpuId, NativeCode, PADDING, Pages};

/// One call plays at most so many ticks, so that a clock has room to count its instructions.
const MOST_TICKS: u64 = TICK as u64 / 2;

/// Memory that has an arena at address 0, and a stack above it.
pub trait Arena: Memory {
    /// The arena with its [`PADDING`], and the stack.
    fn parts(&mut self) -> (&mut [u8], &mut Pages);
}

pub struct Duellist<'a> {
    pub cpu: CpuId,
    pub registers: &'a mut Registers,
    /// The tick of its next instruction.
    pub due: &'a mut u64,
}

/// What lasts from one call of [`NativeCode::play`] to the next in a round.
pub struct Duel {
    frame: Frame,
    /// The tick at which the frame's clocks are 0.
    origin: i64,
}

impl Duel {
    /// If it is not `watched` for contests, it is quicker, and counts as contested.
    #[inline]
    pub fn new(is_watched: bool) -> Self {
        let frame = Frame {
            last_run: i64::MIN / 2,
            read: Span::EMPTY,
            same_turn: if is_watched { 2 * TICK } else { 0 },
            ..Frame::default()
        };
        Duel { frame, origin: 0 }
    }

    /// Something has happened that was compared with nothing.
    #[inline]
    pub fn contest(&mut self) {
        self.frame.same_turn = 0;
    }

    /// After [`Reason::Unfetched`]: the wait was set by no bytes but the [`PADDING`] at the side's address.
    #[inline]
    pub fn note_fetch(&mut self, side: usize) {
        note_fetch(&mut self.frame, Side::BOTH[side]);
    }

    /// Whether the instructions run so far might have gone otherwise if the other had moved first.
    #[inline]
    pub fn is_contested(&self) -> bool {
        self.frame.same_turn == 0
    }

    /// Whether the other side has, or had, an instruction on the turn of this side's.
    #[inline]
    fn is_turn_shared(&self, side: Side) -> bool {
        let [first, second] = self.frame.sides.each_ref().map(|side| side.clock);
        let earlier = [first, self.frame.last_run][side as usize];
        second - earlier < self.frame.same_turn
    }
}

pub struct Exit {
    /// The duellist that the reason tells of. Its program counter is at the instruction in question.
    pub side: usize,
    pub reason: Reason,
    /// Unless the duel is contested: whether the other has, or had, an instruction on the turn that it is due on.
    pub is_turn_shared: bool,
    /// How many were run, a fatal one included.
    pub instructions: u64,
}

pub enum Reason {
    /// Both are due after the limit, or after very many ticks.
    Late,
    /// It has run an instruction on the tick that it is still due on, and the next has no fragment.
    Unfetched,
    /// It is due, and its instruction has no fragment.
    Unknown,
    Stopped(Stop),
}

#[repr(C)]
struct Returned(Return, u64);

impl NativeCode {
    /// Plays in turn, up to and including tick `limit`. The first duellist has the odd ticks.
    #[inline(always)]
    pub fn play(
        &self,
        duel: &mut Duel,
        memory: &mut impl Arena,
        mut duellists: [Duellist<'_>; 2],
        limit: u64,
    ) -> Exit {
        if !self.watches_order {
            duel.contest();
        }
        let dues = [*duellists[0].due, *duellists[1].due];
        let origin = limit.min(dues[0].min(dues[1]) + MOST_TICKS) as i64 + 1;
        duel.frame.last_run += (duel.origin - origin) * TICK;
        duel.origin = origin;
        for side in [0, 1] {
            let (duellist, due) = (&mut duellists[side], dues[side] as i64);
            let cpu = &self.cpus[duellist.cpu.0][side];
            duel.frame.sides[side] = SideState {
                ip: *duellist.registers.whole(cpu.counter),
                clock: (due - origin) * TICK,
                table: cpu.table_for(duellist.registers),
                resume: self.routines[side].run,
                registers: std::ptr::from_mut(duellist.registers).expose_provenance(),
            };
        }
        let mut side = Side::BOTH[usize::from(dues[1] < dues[0])];
        let reason = loop {
            if duel.frame.sides[side as usize].clock >= 0 {
                break Reason::Late;
            }
            let Returned(why, running) = self.enter(side, &mut duel.frame, memory.parts());
            side = Side::BOTH[running as usize % 2];
            match why {
                Return::Late => break Reason::Late,
                Return::Unfetched => break Reason::Unfetched,
                Return::Unknown => break Reason::Unknown,
                Return::Unfinished => {
                    let cpu = &self.cpus[duellists[side as usize].cpu.0][side as usize];
                    if let Err(stop) = self.finish(duel, side, cpu, memory) {
                        duel.frame.sides[side as usize].ip = duel.frame.started_at[side as usize];
                        break Reason::Stopped(stop);
                    }
                }
            }
        };
        // An instruction is counted by the fetch that follows it.
        let mut instructions = matches!(reason, Reason::Unfetched | Reason::Stopped(_)).into();
        for (duellist, state) in duellists.iter_mut().zip(&duel.frame.sides) {
            *duellist
                .registers
                .whole(self.cpus[duellist.cpu.0][0].counter) = state.ip;
            *duellist.due = (state.clock.div_euclid(TICK) + origin) as u64;
            instructions += state.clock.rem_euclid(TICK) as u64;
        }
        Exit {
            side: side as usize,
            reason,
            is_turn_shared: duel.is_turn_shared(side),
            instructions,
        }
    }

    #[inline(always)]
    fn enter(
        &self,
        side: Side,
        frame: &mut Frame,
        (arena, stack): (&mut [u8], &mut Pages),
    ) -> Returned {
        type Enter = extern "C" fn(&mut Frame) -> Returned;
        assert!(arena.len() >= self.arena_size as usize + PADDING);
        frame.arena = arena.as_mut_ptr().expose_provenance();
        frame.stack = stack.expose();
        let address = std::ptr::with_exposed_provenance::<()>(self.routines[side as usize].enter);
        // SAFETY: `address` is the routine `enter`, written for this host and signature, and `self`
        // keeps it mapped. Every jump leads to a routine or a fragment of `self`, since nothing else
        // is put into a table or a `resume`, and `play` has set both anew. Those touch only:
        // - the frame, and tables and programs that `self` keeps in place;
        // - the two register files that `play` has borrowed, where any slot is in range;
        // - the arena, after comparing the address with its size. A write ends within that size,
        //   and a read within the padding, which the assertion above vouches for;
        // - the stack's table and pages, after comparing with their lengths, and one page at a time.
        unsafe { std::mem::transmute::<*const (), Enter>(address)(frame) }
    }

    /// Runs the rest of the instruction that the frame tells of.
    #[inline(always)]
    fn finish(
        &self,
        duel: &mut Duel,
        side: Side,
        cpu: &Cpu,
        memory: &mut impl Arena,
    ) -> Result<(), Stop> {
        let is_turn_shared = duel.is_turn_shared(side);
        let frame = &mut duel.frame;
        let instruction = &self.fragments[frame.fragment as usize].instruction;
        let state = &frame.sides[side as usize];
        // SAFETY: `play` has exposed this pointer from a borrow that it does not use before it is
        // done with the frame, and no native code is running.
        let registers =
            unsafe { &mut *std::ptr::with_exposed_provenance_mut::<Registers>(state.registers) };
        *registers.whole(cpu.counter) = state.ip;
        let (steps, done) = (&*instruction.steps, frame.operation as usize);
        let accesses = Accesses::default();
        let mut memory = NotingMemory { memory, accesses };
        let ran = operations::run_from(steps, (done, frame.loops), registers, &mut memory);
        if is_turn_shared {
            memory.accesses.note(frame, side, || has_read(steps, done));
        }
        ran?;
        let state = &mut frame.sides[side as usize];
        (state.ip, state.resume) = (
            *registers.whole(cpu.counter),
            self.routines[side as usize].fetch,
        );
        if instruction.changes_mode {
            state.table = cpu.table_for(registers);
        }
        Ok(())
    }
}

/// Whether native code has set the span of the first side's reads, by the time that so many steps are `done`.
fn has_read(steps: &[Step], done: usize) -> bool {
    use Quick::{Load1, Load4, Load8, LoadOfSize};
    steps.iter().enumerate().any(|(place, step)| match step {
        Step::Quick(Load1(_) | Load4(_) | Load8(_) | LoadOfSize(..)) => place < done,
        Step::Quick(_) => false,
        _ => true,
    })
}
