//! The instructions that do the same with any value of a wide number in them.

use esilwars_esil::NumberForm;
use esilwars_isa::Cpu;

const UPPER: u32 = 0xffff_f000;
const LUI: NumberForm = NumberForm::new((0x7f, 0x37), UPPER, signed_upper);
const NARROW_LUI: NumberForm = NumberForm {
    value: upper,
    ..LUI
};
/// Its ESIL counts from the next instruction.
const AUIPC: NumberForm = NumberForm::new((0x7f, 0x17), UPPER, |word| {
    signed_upper(word).wrapping_sub(4)
});
const UNSIGNED_AUIPC: NumberForm = NumberForm {
    value: |word| upper(word).wrapping_sub(4),
    ..AUIPC
};

pub(crate) fn of(bits: u8, cpu: Cpu) -> &'static [NumberForm] {
    match (bits, cpu) {
        (32, _) => &[NARROW_LUI, AUIPC],
        (_, Cpu::Hardware) => &[LUI, AUIPC],
        _ => &[LUI, UNSIGNED_AUIPC],
    }
}

fn upper(word: u32) -> u64 {
    (word & UPPER).into()
}

fn signed_upper(word: u32) -> u64 {
    upper(word) as i32 as u64
}
