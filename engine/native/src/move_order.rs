//! Code that notices whether it matters who moves first.
//!
//! It can only matter when both sides run an instruction on the same turn, and one writes what the
//! other reads, writes, runs or fetches next. The first side notes its accesses in the frame, and the
//! second compares its own with them. In doubt, a contest is counted.

use dynasmrt::DynamicLabel;

use crate::frame::{
    Assembler, CONTESTS, IS_WRITE_FRESH, LAST_RUN, READ_AT, Side, TICK, WRITTEN_AT, WRITTEN_LENGTH,
    started_at,
};
use crate::{Instruction, PADDING};

/// Clocks that are closer than this are on the same turn.
pub(crate) const SAME_TURN: i64 = 2 * TICK;
/// How many bytes the first side is taken to need at an instruction's address, and at a read's.
const CODE_REACH: i32 = PADDING as i32;
const READ_REACH: i32 = 8;

/// Bytes that the second side touches.
#[derive(Clone, Copy)]
enum Touch {
    Run(Option<i32>),
    Fetch(Option<i32>),
    /// From `rax`.
    Data(i32),
}

/// It changes only `rcx` and `rdx`.
#[derive(Default)]
pub(crate) struct OrderWatch {
    reads: usize,
    writes: usize,
    /// Comparisons with a fresh write, kept out of line: where each starts, and where it goes on.
    comparisons: Vec<(DynamicLabel, DynamicLabel, Touch)>,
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
    x64!(code; cmp rdx, SAME_TURN as i32);
}

fn count_if_carry(code: &mut Assembler) {
    x64!(code; adc DWORD [BYTE frame + CONTESTS], 0);
}

/// For an access that the frame has no room for.
fn count_if_same_turn(code: &mut Assembler) {
    test_same_turn(code);
    count_if_carry(code);
}

/// Counts a contest if `reach` bytes from `rdx` meet `length` bytes from `rax`.
fn count_if_overlap(code: &mut Assembler, reach: i32, length: i32) {
    x64!(code; sub rdx, rax; add rdx, reach - 1; cmp rdx, length + reach - 1);
    count_if_carry(code);
}

impl OrderWatch {
    /// Before the clock is moved on.
    pub fn fetch(&mut self, code: &mut Assembler, instruction: &Instruction) {
        match (code.side, span(instruction)) {
            (Side::First, Some(_)) => {}
            (Side::First, None) => count_if_same_turn(code),
            (Side::Second, span) => self.compare_with_write(code, Touch::Fetch(span)),
        }
    }

    pub fn run(&mut self, code: &mut Assembler, instruction: &Instruction) {
        if code.side == Side::Second {
            return self.compare_with_write(code, Touch::Run(span(instruction)));
        }
        x64!(code; mov [BYTE frame + LAST_RUN], clock);
        self.fetch(code, instruction);
    }

    /// Of `length` bytes from `rax`.
    pub fn read(&mut self, code: &mut Assembler, length: i32) {
        self.reads += 1;
        match (code.side, self.reads) {
            (Side::First, 1) => x64!(code; mov [BYTE frame + READ_AT], rax),
            (Side::First, _) => count_if_same_turn(code),
            (Side::Second, _) => self.compare_with_write(code, Touch::Data(length)),
        }
    }

    /// Of `length` bytes from `rax`.
    pub fn write(&mut self, code: &mut Assembler, length: i32) {
        self.writes += 1;
        test_same_turn(code);
        match (code.side, self.writes) {
            (Side::First, 1) => x64!(code
                ; setb BYTE [BYTE frame + IS_WRITE_FRESH]
                ; mov [BYTE frame + WRITTEN_AT], rax
                ; mov QWORD [BYTE frame + WRITTEN_LENGTH], length
            ),
            (Side::First, _) => count_if_carry(code),
            (Side::Second, _) => {
                x64!(code; jae >apart; mov rdx, [BYTE frame + started_at(Side::First)]);
                count_if_overlap(code, CODE_REACH, length);
                x64!(code; mov rdx, other_ip);
                count_if_overlap(code, CODE_REACH, length);
                x64!(code; mov rdx, [BYTE frame + READ_AT]);
                count_if_overlap(code, READ_REACH, length);
                self.compare_with_write(code, Touch::Data(length));
                x64!(code; apart:);
            }
        }
    }

    fn compare_with_write(&mut self, code: &mut Assembler, touch: Touch) {
        let [start, back] = [(); 2].map(|()| code.bytes.new_dynamic_label());
        x64!(code; cmp BYTE [BYTE frame + IS_WRITE_FRESH], 0; jne =>start; =>back);
        self.comparisons.push((start, back, touch));
    }

    /// Writes what was kept out of line.
    pub fn finish(&mut self, code: &mut Assembler) {
        for (start, back, touch) in self.comparisons.drain(..) {
            x64!(code; =>start);
            let length = match touch {
                Touch::Run(span) | Touch::Fetch(span) => {
                    span.inspect(|span| x64!(code; lea rdx, [ip + span - 1]))
                }
                Touch::Data(length) => {
                    Some(length).inspect(|length| x64!(code; lea rdx, [rax + length - 1]))
                }
            };
            match length {
                Some(length) => x64!(code
                    ; sub rdx, [BYTE frame + WRITTEN_AT]
                    ; mov ecx, length - 1
                    ; add rcx, [BYTE frame + WRITTEN_LENGTH]
                    ; cmp rdx, rcx
                ),
                None => x64!(code; stc),
            }
            count_if_carry(code);
            if let Touch::Fetch(_) = touch {
                x64!(code; mov BYTE [BYTE frame + IS_WRITE_FRESH], 0);
            }
            x64!(code; jmp =>back);
        }
    }
}
