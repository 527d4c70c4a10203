//! The MMX and SSE moves. A vector is one 64-bit half, or a low and a high one.

use esilwars_esil::build::{Emit, Value, memory, ones};
use iced_x86::{EncodingKind, Mnemonic};

use super::{GENERAL_PROTECTION, Lifter, Operand};
use crate::profile;

pub(super) const LOW: usize = 0;
const HIGH: usize = 1;

impl Operand {
    /// A half of an xmm register, or the whole of any other operand.
    pub fn half(&self, which: usize) -> Operand {
        match *self {
            Operand::Register {
                name, bits: 128, ..
            } => Operand::Register {
                name: profile::half_name(name, which),
                bits: 64,
                cleared: None,
            },
            _ => self.clone(),
        }
    }
}

/// The lanes of `bits` bits in a vector, from the lowest.
pub(super) fn split(halves: &[Value], bits: u8) -> Vec<Value> {
    let lanes = |half: &Value| {
        (0..64 / bits)
            .map(|lane| half.field(lane * bits, bits))
            .collect::<Vec<_>>()
    };
    halves.iter().flat_map(lanes).collect()
}

/// The opposite of [`split`]. No lane may have bits above its width.
pub(super) fn join(lanes: &[Value], bits: u8) -> Vec<Value> {
    let half = |lanes: &[Value]| {
        let placed = lanes
            .iter()
            .zip(0..)
            .map(|(lane, index)| lane << (index * bits));
        placed.fold(Value::from(0), |half, lane| half | lane)
    };
    lanes.chunks(usize::from(64 / bits)).map(half).collect()
}

impl Lifter<'_> {
    pub(super) fn vector_move(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            _ if self.instruction.encoding() != EncodingKind::Legacy => return None,
            Movups | Movupd | Movdqu | Lddqu | Movntq => self.move_whole(),
            Movaps | Movapd | Movdqa | Movntps | Movntpd | Movntdq | Movntdqa => {
                self.require_alignment();
                self.move_whole();
            }
            Movd | Movntss => self.move_scalar(32, true),
            Movq | Movq2dq | Movdq2q | Movntsd => self.move_scalar(64, true),
            Movss => self.move_scalar(32, self.operand(1).is_memory()),
            Movsd => self.move_scalar(64, self.operand(1).is_memory()),
            Movlps | Movlpd => self.move_half(LOW, LOW),
            Movhps | Movhpd => self.move_half(HIGH, HIGH),
            Movlhps => self.move_half(LOW, HIGH),
            Movhlps => self.move_half(HIGH, LOW),
            Movddup => {
                let low = self.hold(self.operand(1).half(LOW));
                self.write_vector(&self.operand(0), vec![low.clone(), low]);
            }
            Maskmovq | Maskmovdqu => self.store_masked(),
            Pmovmskb => self.gather_signs(8),
            Movmskps => self.gather_signs(32),
            Movmskpd => self.gather_signs(64),
            Pmovzxbw | Pmovsxbw => self.extend(8, 16, mnemonic == Pmovsxbw),
            Pmovzxbd | Pmovsxbd => self.extend(8, 32, mnemonic == Pmovsxbd),
            Pmovzxbq | Pmovsxbq => self.extend(8, 64, mnemonic == Pmovsxbq),
            Pmovzxwd | Pmovsxwd => self.extend(16, 32, mnemonic == Pmovsxwd),
            Pmovzxwq | Pmovsxwq => self.extend(16, 64, mnemonic == Pmovsxwq),
            Pmovzxdq | Pmovsxdq => self.extend(32, 64, mnemonic == Pmovsxdq),
            Pinsrb => self.insert(8),
            Pinsrw => self.insert(16),
            Pinsrd => self.insert(32),
            Pinsrq => self.insert(64),
            Pextrb => self.extract(8),
            Pextrw => self.extract(16),
            Pextrd | Extractps => self.extract(32),
            Pextrq => self.extract(64),
            Insertps => self.insert_single(),
            _ => return None,
        }
        Some(())
    }

    /// Holds an operand's halves.
    pub fn read_vector(&mut self, source: &Operand) -> Vec<Value> {
        match source {
            Operand::Memory { address, bits: 128 } => self.load_wide(address).into(),
            _ if source.bits() == 128 => {
                vec![self.hold(source.half(LOW)), self.hold(source.half(HIGH))]
            }
            _ => vec![self.hold(source)],
        }
    }

    pub(super) fn write_vector(&mut self, target: &Operand, halves: Vec<Value>) {
        if let (Operand::Memory { address, .. }, [low, high]) = (target, &halves[..]) {
            return self.store_wide(address, [low.clone(), high.clone()]);
        }
        for (which, half) in halves.into_iter().enumerate().rev() {
            self.write(&target.half(which), half);
        }
    }

    pub(super) fn require_alignment(&mut self) {
        let has_memory = self
            .instruction
            .op_kinds()
            .any(|kind| kind == iced_x86::OpKind::Memory);
        if has_memory && self.instruction.memory_size().size() == 16 {
            self.fault_if(self.address().low(4), GENERAL_PROTECTION);
        }
    }

    fn move_whole(&mut self) {
        let halves = self.read_vector(&self.operand(1));
        self.write_vector(&self.operand(0), halves);
    }

    /// Moves the low `bits` bits. The rest of an xmm target is cleared or kept.
    fn move_scalar(&mut self, bits: u8, clears: bool) {
        let (target, source) = self.operands();
        let (value, low) = (source.half(LOW).value().low(bits), target.half(LOW));
        match (target.bits(), clears) {
            (128, true) => self.write_vector_from_low(&target, value),
            (128, false) => self.write(&low, low.value() & !ones(bits) | value),
            _ => self.write(&target, value),
        }
    }

    fn write_vector_from_low(&mut self, target: &Operand, low: Value) {
        self.write(&target.half(LOW), low);
        self.write(&target.half(HIGH), 0);
    }

    fn move_half(&mut self, from: usize, to: usize) {
        self.write(&self.operand(0).half(to), self.operand(1).half(from));
    }

    /// Stores at edi each byte whose byte in the mask has its top bit set.
    fn store_masked(&mut self) {
        let [data, mask] = [1, 2].map(|index| split(&self.read_vector(&self.operand(index)), 8));
        let bits = self.string_address_bits();
        let start = self.sized(iced_x86::Register::DI, bits).value();
        for ((byte, chosen), offset) in data.into_iter().zip(mask).zip(0u8..) {
            self.when(chosen >> 7, |l| {
                l.set(memory((&start + offset).low(bits), 1), byte)
            });
        }
    }

    fn gather_signs(&mut self, bits: u8) {
        let lanes = split(&self.read_vector(&self.operand(1)), bits);
        let signs: Vec<_> = lanes.iter().map(|lane| lane >> (bits - 1)).collect();
        self.write(&self.operand(0), &join(&signs, 1)[0]);
    }

    fn extend(&mut self, from: u8, to: u8, is_signed: bool) {
        let source = self.hold(self.operand(1).half(LOW));
        let widen = |lane: Value| {
            if is_signed {
                lane.signed(from).low(to)
            } else {
                lane
            }
        };
        let lanes = split(&[source], from)
            .into_iter()
            .take(usize::from(128 / to));
        self.write_vector(
            &self.operand(0),
            join(&lanes.map(widen).collect::<Vec<_>>(), to),
        );
    }

    /// The half of `vector` with the lane that `choice` names, and the lane's first bit in it.
    fn lane(vector: &Operand, bits: u8, choice: u8) -> (Operand, u8) {
        let start = choice % (vector.bits() / bits) * bits;
        (vector.half(usize::from(start / 64)), start % 64)
    }

    fn replace_lane(&mut self, bits: u8, choice: u8, value: Value) {
        let (half, start) = Self::lane(&self.operand(0), bits, choice);
        self.write(
            &half,
            half.value() & !(ones(bits) << start) | value.low(bits) << start,
        );
    }

    fn insert(&mut self, bits: u8) {
        self.replace_lane(bits, self.instruction.immediate8(), self.operand(1).value());
    }

    fn extract(&mut self, bits: u8) {
        let (half, start) = Self::lane(&self.operand(1), bits, self.instruction.immediate8());
        self.write(&self.operand(0), half.value().field(start, bits));
    }

    /// The immediate chooses a lane of a source register, a lane of the target, and lanes to clear.
    fn insert_single(&mut self) {
        let (source, control) = (self.operand(1), self.instruction.immediate8());
        let (half, start) = Self::lane(&source, 32, control >> 6);
        self.replace_lane(32, control >> 4, half.value() >> start);
        for lane in (0..4).filter(|lane| control >> lane & 1 == 1) {
            self.replace_lane(32, lane, 0.into());
        }
    }
}
