//! The MMX and SSE moves, shuffles and bitwise operations. An xmm register is its two halves.

use iced_x86::{EncodingKind, Mnemonic};

use super::{GENERAL_PROTECTION, Lifter, Place, emit, mask};

/// The 64-bit half of a vector register, or the whole of any other operand.
fn half(place: &Place, which: char) -> String {
    match place {
        Place::Register {
            name, bits: 128, ..
        } => format!("{name}{which}"),
        other => other.to_string(),
    }
}

fn set_half(place: &Place, which: char) -> String {
    if place.bits() == 128 {
        format!("{},=", half(place, which))
    } else {
        place.set()
    }
}

/// Pushes the low half, and above it the high one if there is one.
fn halves(place: &Place) -> String {
    match place {
        Place::Register {
            name, bits: 128, ..
        } => format!("{name}l,NUM,{name}h,NUM"),
        other => other.value(),
    }
}

impl Lifter<'_> {
    pub(super) fn vector(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            _ if self.instruction.encoding() != EncodingKind::Legacy => return None,
            Movups | Movupd | Movdqu | Lddqu | Movntq => {
                emit!(self, "{},{}", self.operand(1), self.operand(0).set())
            }
            Movaps | Movapd | Movdqa | Movntps | Movntpd | Movntdq | Movntdqa => {
                self.require_alignment();
                emit!(self, "{},{}", self.operand(1), self.operand(0).set());
            }
            Movd => self.move_scalar(32, true),
            Movq | Movq2dq | Movdq2q => self.move_scalar(64, true),
            Movss => self.move_scalar(32, self.operand(1).is_memory()),
            Movsd => self.move_scalar(64, self.operand(1).is_memory()),
            Movlps | Movlpd => self.move_half('l', 'l'),
            Movhps | Movhpd => self.move_half('h', 'h'),
            Movlhps => self.move_half('l', 'h'),
            Movhlps => self.move_half('h', 'l'),
            Movddup => emit!(
                self,
                "{},NUM,DUP,{}",
                half(&self.operand(1), 'l'),
                self.operand(0).set()
            ),
            Pand | Andps | Andpd => self.each_half(|target| format!("{target},&")),
            Por | Orps | Orpd => self.each_half(|target| format!("{target},|")),
            Pxor | Xorps | Xorpd => self.each_half(|target| format!("{target},^")),
            Pandn | Andnps | Andnpd => self.each_half(|target| format!("{target},-1,^,&")),
            Pcmpeqb => self.compare_lanes(8),
            Pcmpeqw => self.compare_lanes(16),
            Pcmpeqd => self.compare_lanes(32),
            Pcmpeqq => self.compare_lanes(64),
            Punpcklqdq | Unpcklpd => self.rearrange(|target| format!("POP,{target}l,NUM,SWAP")),
            Punpckhqdq | Unpckhpd => {
                self.rearrange(|target| format!("SWAP,POP,{target}h,NUM,SWAP"))
            }
            Pshufd => self.shuffle(0),
            Shufps => self.shuffle(2),
            _ => return None,
        }
        Some(())
    }

    fn require_alignment(&mut self) {
        if self.instruction.memory_size().size() == 16
            && [self.operand(0), self.operand(1)]
                .iter()
                .any(Place::is_memory)
        {
            self.fault_if(&format!("{},15,&", self.address()), GENERAL_PROTECTION);
        }
    }

    /// Moves the low `bits` bits. The rest of an xmm target is cleared or kept.
    fn move_scalar(&mut self, bits: u8, clears: bool) {
        let (target, source) = self.operands();
        emit!(self, "{},{},&", half(&source, 'l'), mask(bits));
        match (target.bits(), clears) {
            (128, true) => emit!(self, "0,{}", target.set()),
            (128, false) => emit!(self, "{:#x},{target}l,&,|,{target}l,=", !mask(bits).0),
            _ => self.append(&target.set()),
        }
    }

    fn move_half(&mut self, from: char, to: char) {
        emit!(
            self,
            "{},{}",
            half(&self.operand(1), from),
            set_half(&self.operand(0), to)
        );
    }

    /// `combine` gives the words that merge a half of the source, on the stack, with the named half.
    fn each_half(&mut self, combine: impl Fn(&str) -> String) {
        let (target, source) = self.operands();
        self.require_alignment();
        self.append(&halves(&source));
        for which in ['h', 'l'].into_iter().take(usize::from(target.bits() / 64)) {
            emit!(
                self,
                "{},{}",
                combine(&half(&target, which)),
                set_half(&target, which)
            );
        }
    }

    /// A lane's top bit is made to say whether the lane differs, and is then spread over it.
    fn compare_lanes(&mut self, bits: u8) {
        let tops = (u64::MAX / mask(bits).0) << (bits - 1);
        self.each_half(|target| {
            format!(
                "{target},^,DUP,{0:#x},&,{0:#x},+,|,-1,^,{tops:#x},&,{1},SWAP,>>,{2},*",
                !tops,
                bits - 1,
                mask(bits)
            )
        });
    }

    /// `arrange` gives the words that leave the result's halves on top of the source's.
    fn rearrange(&mut self, arrange: impl FnOnce(&Place) -> String) {
        let (target, source) = self.operands();
        self.require_alignment();
        emit!(
            self,
            "{},{},{}",
            halves(&source),
            arrange(&target),
            target.set()
        );
    }

    /// The first `own_lanes` lanes of the result come from the target, and the others from the source.
    fn shuffle(&mut self, own_lanes: u8) {
        let order = self.instruction.immediate8();
        self.rearrange(|target| {
            let lane = |position: u8| {
                let chosen = order >> (2 * position) & 3;
                let holder = match position < own_lanes {
                    true => half(target, if chosen < 2 { 'l' } else { 'h' }),
                    false => format!("{},RPICK", chosen / 2),
                };
                format!("{},{holder},>>,{},&", chosen % 2 * 32, mask(32))
            };
            format!(
                "{},32,{},<<,|,{},32,{},<<,|",
                lane(0),
                lane(1),
                lane(2),
                lane(3)
            )
        });
    }
}
