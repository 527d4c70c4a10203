//! Code that notices whether it matters who moves first.
//!
//! It can only matter when both sides run an instruction on the same turn, and one writes what the
//! other reads, writes, runs or fetches next. The first side notes its accesses in the frame, and the
//! second compares its own with them. In doubt, the round is taken to be contested.

use dynasmrt::DynamicLabel;

use crate::frame::{
    Assembler, IS_WRITE_FRESH, LAST_RUN, LENGTH, READ, SAME_TURN, Side, WRITTEN, started_at,
};
use crate::{Instruction, PADDING};

/// How many bytes the first side is taken to need at an instruction's address.
pub(crate) const CODE_REACH: i32 = PADDING as i32;

/// Code that is kept out of line, since it seldom runs.
#[derive(Clone, Copy)]
enum Aside {
    Contest,
    /// These compare what the second side touches with a fresh write: an instruction of some
    /// [`span`], or so many bytes from `rax`.
    Run(Option<i32>),
    Fetch(Option<i32>),
    Data(i32),
    /// Widens the span at a place in the frame by so many bytes from `rax`.
    Widen(i8, i32),
}

/// Its code changes only `rcx` and `rdx`.
#[derive(Default)]
pub(crate) struct OrderWatch {
    /// If not, it writes nothing.
    is_on: bool,
    reads: usize,
    writes: usize,
    /// Each with where it starts, and where it goes on.
    asides: Vec<(Aside, [DynamicLabel; 2])>,
}

/// How many bytes from its address make it what it is. `None` if some are far off.
fn span(instruction: &Instruction) -> Option<i32> {
    let end_ahead = match instruction.ahead {
        Some((lookahead, _)) => u8::try_from(lookahead.offset).map(i32::from).ok()? + 4,
        None => 0,
    };
    Some(end_ahead.max(instruction.bytes.len() as i32)).filter(|&span| span <= CODE_REACH)
}

/// Sets the host's carry flag if the other side has, or had, an instruction on this turn.
fn test_same_turn(code: &mut Assembler) {
    match code.side {
        Side::First => x64!(code; mov rdx, other_clock; sub rdx, clock),
        Side::Second => x64!(code; mov rdx, clock; sub rdx, [BYTE frame + LAST_RUN]),
    }
    x64!(code; cmp rdx, [BYTE frame + SAME_TURN]);
}

/// Makes the span at a `place` in the frame `length` bytes from `rax`.
fn set_span(code: &mut Assembler, place: i8, length: i32) {
    x64!(code; mov [BYTE frame + place], rax; mov QWORD [BYTE frame + place + LENGTH], length);
}

fn widen_span(code: &mut Assembler, place: i8, length: i32) {
    x64!(code
        ; mov rcx, [BYTE frame + place]; add rcx, [BYTE frame + place + LENGTH]
        ; lea rdx, [rax + length]; cmp rdx, rcx; cmova rcx, rdx
        ; mov rdx, [BYTE frame + place]; cmp rax, rdx; cmovb rdx, rax
        ; sub rcx, rdx
        ; mov [BYTE frame + place], rdx; mov [BYTE frame + place + LENGTH], rcx
    );
    // An operation that is written for each way of a choice may be the first that runs.
    if place == WRITTEN {
        x64!(code; mov BYTE [BYTE frame + IS_WRITE_FRESH], 1);
    }
}

/// Sets the host's carry flag if that span meets `length` bytes of which `rcx` is the last.
fn test_span(code: &mut Assembler, place: i8, length: i32) {
    x64!(code
        ; sub rcx, [BYTE frame + place]
        ; mov edx, length - 1; add rdx, [BYTE frame + place + LENGTH]
        ; cmp rcx, rdx
    );
}

impl OrderWatch {
    pub fn new(is_on: bool) -> Self {
        OrderWatch {
            is_on,
            ..Self::default()
        }
    }

    /// Before the clock is moved on.
    pub fn fetch(&mut self, code: &mut Assembler, instruction: &Instruction) {
        match (code.side, span(instruction)) {
            _ if !self.is_on => {}
            (Side::First, Some(_)) => {}
            (Side::First, None) => self.contest_if_same_turn(code),
            (Side::Second, span) => self.if_write_is_fresh(code, Aside::Fetch(span)),
        }
    }

    pub fn run(&mut self, code: &mut Assembler, instruction: &Instruction) {
        match code.side {
            _ if !self.is_on => {}
            Side::First => {
                x64!(code; mov [BYTE frame + LAST_RUN], clock);
                self.fetch(code, instruction);
            }
            Side::Second => self.if_write_is_fresh(code, Aside::Run(span(instruction))),
        }
    }

    /// Before a program in which any access may be the first.
    pub fn begin_jumps(&mut self, code: &mut Assembler) {
        if self.is_on && code.side == Side::First {
            (self.reads, self.writes) = (1, 1);
            // Both fields of `Span::EMPTY`.
            x64!(code; mov rdx, QWORD i64::MIN);
            for place in [READ, READ + LENGTH, WRITTEN, WRITTEN + LENGTH] {
                x64!(code; mov [BYTE frame + place], rdx);
            }
        }
    }

    /// Of `length` bytes from `rax`.
    pub fn read(&mut self, code: &mut Assembler, length: i32) {
        self.reads += 1;
        match (code.side, self.reads) {
            _ if !self.is_on => {}
            (Side::First, 1) => set_span(code, READ, length),
            (Side::First, _) => {
                test_same_turn(code);
                self.if_carry(code, Aside::Widen(READ, length));
            }
            (Side::Second, _) => self.if_write_is_fresh(code, Aside::Data(length)),
        }
    }

    /// Of `length` bytes from `rax`.
    pub fn write(&mut self, code: &mut Assembler, length: i32) {
        if !self.is_on {
            return;
        }
        self.writes += 1;
        test_same_turn(code);
        match (code.side, self.writes) {
            (Side::First, 1) => {
                x64!(code; setb BYTE [BYTE frame + IS_WRITE_FRESH]);
                set_span(code, WRITTEN, length);
            }
            (Side::First, _) => self.if_carry(code, Aside::Widen(WRITTEN, length)),
            (Side::Second, _) => {
                // With `rcx` as the last byte written, `rcx - start` is small if the two meet.
                x64!(code; jae >apart; lea rcx, [rax + length - 1]);
                x64!(code; mov rdx, rcx; sub rdx, other_ip; cmp rdx, length + CODE_REACH - 1);
                self.contest_if_carry(code);
                x64!(code; mov rdx, rcx; sub rdx, [BYTE frame + started_at(Side::First)]);
                x64!(code; cmp rdx, length + CODE_REACH - 1);
                self.contest_if_carry(code);
                test_span(code, READ, length);
                self.contest_if_carry(code);
                self.if_write_is_fresh(code, Aside::Data(length));
                x64!(code; apart:);
            }
        }
    }

    fn contest_if_same_turn(&mut self, code: &mut Assembler) {
        test_same_turn(code);
        self.contest_if_carry(code);
    }

    fn contest_if_carry(&mut self, code: &mut Assembler) {
        self.if_carry(code, Aside::Contest);
    }

    fn if_carry(&mut self, code: &mut Assembler, aside: Aside) {
        let [start, back] = self.aside(code, aside);
        x64!(code; jb =>start; =>back);
    }

    fn if_write_is_fresh(&mut self, code: &mut Assembler, aside: Aside) {
        let [start, back] = self.aside(code, aside);
        x64!(code; cmp BYTE [BYTE frame + IS_WRITE_FRESH], 0; jne =>start; =>back);
    }

    fn aside(&mut self, code: &mut Assembler, aside: Aside) -> [DynamicLabel; 2] {
        let labels = [(); 2].map(|()| code.bytes.new_dynamic_label());
        self.asides.push((aside, labels));
        labels
    }

    /// Writes what was kept out of line.
    pub fn finish(&mut self, code: &mut Assembler) {
        for (aside, [start, back]) in self.asides.drain(..) {
            x64!(code; =>start);
            if let Aside::Fetch(_) = aside {
                x64!(code; mov BYTE [BYTE frame + IS_WRITE_FRESH], 0);
            }
            let touched = match aside {
                Aside::Widen(place, length) => {
                    widen_span(code, place, length);
                    x64!(code; jmp =>back);
                    continue;
                }
                Aside::Contest => None,
                Aside::Run(span) | Aside::Fetch(span) => {
                    span.inspect(|span| x64!(code; lea rcx, [ip + span - 1]))
                }
                Aside::Data(length) => {
                    x64!(code; lea rcx, [rax + length - 1]);
                    Some(length)
                }
            };
            if let Some(length) = touched {
                test_span(code, WRITTEN, length);
                x64!(code; jae =>back);
            }
            x64!(code; mov QWORD [BYTE frame + SAME_TURN], 0; jmp =>back);
        }
    }
}
