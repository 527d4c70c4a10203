//! The MMX and SSE operations on lanes: logic, comparisons, shuffles, unpacks and shifts.

use esilwars_esil::build::{Emit, Value, number, ones};
use iced_x86::{EncodingKind, Mnemonic};

use super::Lifter;
use super::vector::{LOW, join, split};

impl Lifter<'_> {
    pub(super) fn vector_lanes(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            _ if self.instruction.encoding() != EncodingKind::Legacy => return None,
            Pand | Andps | Andpd => self.each_lane(64, |target, source| target & source),
            Por | Orps | Orpd => self.each_lane(64, |target, source| target | source),
            Pxor | Xorps | Xorpd => self.each_lane(64, |target, source| target ^ source),
            Pandn | Andnps | Andnpd => self.each_lane(64, |target, source| !target & source),
            Pcmpeqb => self.compare_lanes(8),
            Pcmpeqw => self.compare_lanes(16),
            Pcmpeqd => self.compare_lanes(32),
            Pcmpeqq => self.compare_lanes(64),
            Ptest => self.test_vectors(),
            Punpcklbw | Punpckhbw => self.unpack(8, mnemonic == Punpckhbw),
            Punpcklwd | Punpckhwd => self.unpack(16, mnemonic == Punpckhwd),
            Punpckldq | Unpcklps => self.unpack(32, false),
            Punpckhdq | Unpckhps => self.unpack(32, true),
            Punpcklqdq | Unpcklpd => self.unpack(64, false),
            Punpckhqdq | Unpckhpd => self.unpack(64, true),
            Movsldup => self.rearrange(32, |_, source, lane| source[lane & 2].clone()),
            Movshdup => self.rearrange(32, |_, source, lane| source[lane | 1].clone()),
            Pshufd => self.shuffle(32, 0),
            Pshufw | Pshuflw => self.shuffle(16, 0),
            Pshufhw => self.shuffle(16, 4),
            Shufps => self.shuffle_both(32),
            Shufpd => self.shuffle_both(64),
            Pshufb => self.shuffle_bytes(),
            Palignr => self.align_right(),
            Pslldq | Psrldq => self.shift_bytes(mnemonic == Pslldq),
            Psllw => self.shift_lanes(16, Shl),
            Pslld => self.shift_lanes(32, Shl),
            Psllq => self.shift_lanes(64, Shl),
            Psrlw => self.shift_lanes(16, Shr),
            Psrld => self.shift_lanes(32, Shr),
            Psrlq => self.shift_lanes(64, Shr),
            Psraw => self.shift_lanes(16, Sar),
            Psrad => self.shift_lanes(32, Sar),
            _ => return None,
        }
        Some(())
    }

    /// Holds the halves of the target and of the source.
    fn read_both(&mut self) -> [Vec<Value>; 2] {
        self.require_alignment();
        [0, 1].map(|index| self.read_vector(&self.operand(index)))
    }

    /// Sets each lane of the target to what `make` gives for the lanes of both operands and its number.
    fn rearrange(&mut self, bits: u8, make: impl Fn(&[Value], &[Value], usize) -> Value) {
        let [target, source] = self.read_both().map(|halves| split(&halves, bits));
        let lanes: Vec<_> = (0..target.len())
            .map(|lane| make(&target, &source, lane))
            .collect();
        self.write_vector(&self.operand(0), join(&lanes, bits));
    }

    fn each_lane(&mut self, bits: u8, combine: impl Fn(&Value, &Value) -> Value) {
        self.rearrange(bits, |target, source, lane| {
            combine(&target[lane], &source[lane])
        });
    }

    /// A lane's top bit is made to say whether the lane is equal, and is then spread over it.
    fn compare_lanes(&mut self, bits: u8) {
        let tops = (number(u64::MAX) / ones(bits)) << (bits - 1);
        self.each_lane(64, |target, source| {
            let difference = target ^ source;
            let differs = ((&difference & !&tops) + !&tops) | difference;
            ((!differs & &tops) >> (bits - 1)) * ones(bits)
        });
    }

    fn test_vectors(&mut self) {
        let [target, source] = self.read_both();
        self.set_flag(
            "zf",
            (&target[0] & &source[0] | &target[1] & &source[1]).is_zero(),
        );
        self.set_flag(
            "cf",
            (!&target[0] & &source[0] | !&target[1] & &source[1]).is_zero(),
        );
        self.clear_flags(&["of", "sf", "af", "pf"]);
    }

    /// Interleaves the low or the high lanes of both operands.
    fn unpack(&mut self, bits: u8, is_high: bool) {
        self.rearrange(bits, |target, source, lane| {
            let first = if is_high { target.len() / 2 } else { 0 };
            [target, source][lane % 2][first + lane / 2].clone()
        });
    }

    /// Reorders the four lanes of the source from `first` on, and copies any others.
    fn shuffle(&mut self, bits: u8, first: usize) {
        let order = usize::from(self.instruction.immediate8());
        self.rearrange(bits, |_, source, lane| match lane.wrapping_sub(first) {
            position @ 0..4 => source[first + (order >> (2 * position) & 3)].clone(),
            _ => source[lane].clone(),
        });
    }

    /// The low half of the result is chosen from the target, and the high half from the source.
    fn shuffle_both(&mut self, bits: u8) {
        let order = usize::from(self.instruction.immediate8());
        self.rearrange(bits, |target, source, lane| {
            let count = target.len();
            [target, source][2 * lane / count][(order >> (count / 2 * lane)) % count].clone()
        });
    }

    /// Each byte of the source names a byte of the target, or with its top bit a zero.
    fn shuffle_bytes(&mut self) {
        let [target, source] = self.read_both();
        let results = source.iter().map(|choices| {
            let pick = |choice: Value| {
                let half = match &target[..] {
                    [low, high] => choice.bit(3).select(high, low),
                    _ => target[0].clone(),
                };
                (half >> (choice.low(3) * 8)).low(8) * (choice >> 7).is_zero()
            };
            let bytes = split(std::slice::from_ref(choices), 8)
                .into_iter()
                .map(pick);
            join(&bytes.collect::<Vec<_>>(), 8).remove(0)
        });
        self.write_vector(&self.operand(0), results.collect());
    }

    fn align_right(&mut self) {
        let skipped = usize::from(self.instruction.immediate8());
        self.rearrange(8, |target, source, lane| {
            source
                .iter()
                .chain(target)
                .nth(skipped + lane)
                .cloned()
                .unwrap_or(0.into())
        });
    }

    fn shift_bytes(&mut self, is_left: bool) {
        let count = usize::from(self.instruction.immediate8());
        self.rearrange(8, |target, _, lane| {
            let from = if is_left {
                lane.wrapping_sub(count)
            } else {
                lane + count
            };
            target.get(from).cloned().unwrap_or(0.into())
        });
    }

    /// Shifts each lane as `like` would. The count is not masked: a large one shifts every bit out.
    fn shift_lanes(&mut self, bits: u8, like: Mnemonic) {
        let [target, source] = self.read_both();
        let is_small = self.hold((&source[LOW] >> bits.ilog2()).is_zero());
        let count = self.hold(is_small.select(&source[LOW], bits - 1));
        let shift = |lane: Value| match like {
            Mnemonic::Shl => (lane << &count).low(bits) * &is_small,
            Mnemonic::Shr => (lane >> &count) * &is_small,
            _ => (lane.signed(bits) >> &count).low(bits),
        };
        let lanes: Vec<_> = split(&target, bits).into_iter().map(shift).collect();
        self.write_vector(&self.operand(0), join(&lanes, bits));
    }
}
