//! Machine code as a list of instructions that can be edited without breaking its jumps.
//!
//! Nothing here knows a CPU. An instruction is changed by changing its text and assembling that.

pub(crate) mod words;

use std::ops::Range;

use esilwars_battle::{Arch, Cpu, Mode};

/// Code is read as if it were here, so that a jump to before its start has a positive target.
pub(crate) const BASE: u64 = 0x1000;
/// And again so much further on, to see which number is an address.
const SHIFT: u64 = 0x100;
/// For bytes whose value does not matter. Most CPUs die of it.
pub(crate) const BLANK: u8 = 0xff;

/// Reads and writes single instructions, in the mode that warriors start in.
#[derive(Clone, Copy)]
pub(crate) struct Language {
    pub arch: Arch,
    pub cpu: Cpu,
    mode: Mode,
}

/// A number in an instruction's text that stands for a place in the code.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub word: Range<usize>,
    /// From the start of the code as it was read.
    pub target: i64,
    /// If the number is a distance from the program counter, how far ahead that is taken to be.
    pub ahead: Option<i64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub bytes: Vec<u8>,
    /// As at `BASE + offset`.
    pub text: String,
    /// Where it was read.
    pub offset: usize,
    /// A copy or a newcomer is not what jumps to that offset meant.
    pub is_original: bool,
    pub reference: Option<Reference>,
}

impl Language {
    pub fn new(arch: Arch, cpu: Cpu) -> Self {
        let mode = arch.start_mode();
        Language { arch, cpu, mode }
    }

    /// What the lengths of instructions are multiples of.
    pub fn alignment(self) -> usize {
        self.arch.set().alignment(self.mode).into()
    }

    /// The instruction that `bytes` start with, were it at `offset`.
    pub fn read(self, bytes: &[u8], offset: usize) -> Instruction {
        let window = std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
        let (decoder, address) = (self.arch.decoder(self.cpu, self.mode), BASE + offset as u64);
        let length = usize::from(decoder.length(&window)).clamp(1, bytes.len());
        let text = decoder.text(&window, address);
        let may_have_address = words::numbers(&text)
            .iter()
            .any(|number| number.1 >= BASE / 2);
        let reference = may_have_address
            .then(|| address_in(&text, &decoder.text(&window, address + SHIFT)))
            .flatten()
            .or_else(|| self.distance_in(&text, offset, length));
        Instruction {
            bytes: bytes[..length].to_vec(),
            text,
            offset,
            is_original: true,
            reference,
        }
    }

    /// A forward distance from the program counter, as in `ldr r0, [pc, #8]`. How far ahead that
    /// reads is a guess, which matters only for an edit right at the target.
    fn distance_in(self, text: &str, offset: usize, length: usize) -> Option<Reference> {
        let profile = self.arch.profile();
        let counter = profile.name(profile.program_counter());
        let [_, _, .., base, word] = &words::words(text)[..] else {
            return None;
        };
        if text[base.clone()] != *counter || text.contains('-') {
            return None;
        }
        let ahead = if self.alignment() > 1 {
            2 * length
        } else {
            length
        } as i64;
        let distance = i32::try_from(words::number(&text[word.clone()])?).ok()?;
        Some(Reference {
            word: word.clone(),
            target: offset as i64 + ahead + i64::from(distance),
            ahead: Some(ahead),
        })
    }

    pub fn read_all(self, bytes: &[u8]) -> Vec<Instruction> {
        let (mut all, mut offset) = (Vec::new(), 0);
        while offset < bytes.len() {
            let instruction = self.read(&bytes[offset..], offset);
            offset += instruction.bytes.len();
            all.push(instruction);
        }
        all
    }

    /// The bytes of `text` at `offset`, if it assembles.
    pub fn assemble(self, text: &str, offset: usize) -> Option<Vec<u8>> {
        // The assembler is slow to refuse a name, since it looks for the one that was meant.
        let mnemonic = text.split(' ').next()?;
        (self.arch.set().target(true).conventions.is_mnemonic)(mnemonic).then_some(())?;
        let source = format!("org {}\n{text}\n", BASE + offset as u64);
        Some(self.arch.set().assemble(true, "", &source).ok()?.bytes)
    }

    /// `old` with other text, if that assembles to one instruction.
    pub fn rewrite(self, old: &Instruction, text: &str) -> Option<Instruction> {
        let bytes = self.assemble(text, old.offset)?;
        let new = Instruction {
            is_original: old.is_original,
            ..self.read(&bytes, old.offset)
        };
        (new.bytes == bytes).then_some(new)
    }

    /// The bytes of edited code. Each reference leads to the instruction that it led to, or to the
    /// next if that is gone. One that cannot reach so far keeps its distance.
    pub fn join(self, code: &[Instruction]) -> Vec<u8> {
        let (mut starts, mut end) = (Vec::new(), 0);
        for instruction in code {
            starts.push(end);
            end += instruction.bytes.len();
        }
        let originals = || code.iter().zip(&starts).filter(|(old, _)| old.is_original);
        let moved = |target: i64| {
            let is_later = |old: &Instruction| target < (old.offset + old.bytes.len()) as i64;
            let later = originals().filter(|(old, _)| is_later(old));
            match later.min_by_key(|(old, _)| old.offset) {
                _ if target < 0 => target,
                Some((old, &start)) => start as i64 + (target - old.offset as i64).max(0),
                None => {
                    let old_ends = originals().map(|(old, _)| old.offset + old.bytes.len());
                    target + end as i64 - old_ends.max().unwrap_or(end) as i64
                }
            }
        };
        let mut bytes = Vec::with_capacity(end);
        for (old, &start) in code.iter().zip(&starts) {
            let new = old.reference.as_ref().and_then(|reference| {
                let distance = moved(reference.target) - start as i64;
                if distance == reference.target - old.offset as i64 {
                    return None;
                }
                let number = match reference.ahead {
                    Some(ahead) => distance - ahead,
                    None => BASE as i64 + start as i64 + distance,
                };
                let text = words::replaced(&old.text, reference.word.clone(), number);
                self.assemble(&text, start)
                    .filter(|new| new.len() == old.bytes.len())
            });
            bytes.extend(new.as_ref().unwrap_or(&old.bytes));
        }
        bytes
    }
}

/// The number that moves with the instruction.
fn address_in(text: &str, shifted: &str) -> Option<Reference> {
    let pairs = words::numbers(text)
        .into_iter()
        .zip(words::numbers(shifted));
    let mut moving = pairs.filter(|(here, there)| here.1.wrapping_add(SHIFT) == there.1);
    let ((word, address), _) = moving.next()?;
    // One below 0 has wrapped, at 32 or 64 bits.
    let narrow = u32::try_from(address).map(u32::cast_signed);
    let address = narrow
        .or_else(|_| i32::try_from(address.cast_signed()))
        .ok()?;
    Some(Reference {
        word,
        target: i64::from(address) - BASE as i64,
        ahead: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assembled(tag: &str, lines: &[&str]) -> Vec<u8> {
        let assembly = Arch::assemble(Arch::from_tag(tag), "", &lines.join("\n"));
        assembly.unwrap().1.bytes
    }

    #[test]
    fn references_follow_their_targets() {
        for (tag, [forward, back]) in [
            ("x86-32", ["call end", "jmp again"]),
            ("x86-64", ["lea rax, [rel end]", "jz again"]),
            ("arm-32", ["adr r0, end", "b again"]),
        ] {
            let language = Language::new(tag.parse().unwrap(), Cpu::R2wars);
            let program = |body| assembled(tag, &[forward, body, back, "end: nop"]);
            let mut code = language.read_all(&program("nop\nagain: nop\nnop"));
            code.remove(2);
            assert_eq!(language.join(&code), program("nop\nagain: nop"), "{tag}");
            let mut copy = code[1].clone();
            copy.is_original = false;
            code.splice(3..3, [copy.clone(), copy]);
            let longer = program("nop\nagain: nop\nnop\nnop");
            assert_eq!(language.join(&code), longer, "{tag}");
        }
    }
}
