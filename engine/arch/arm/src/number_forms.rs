//! The instructions that do the same with any value of a wide number in them.

use esilwars_esil::NumberForm;

pub(crate) const ARM: &[NumberForm] = &[
    // movw, movt
    NumberForm::new((0x0ff0_0000, 0x0300_0000), 0x000f_0fff, arm_half),
    NumberForm::new((0x0ff0_0000, 0x0340_0000), 0x000f_0fff, |word| {
        arm_half(word) << 16
    }),
    // b, bl
    NumberForm::new((0x0e00_0000, 0x0a00_0000), 0x00ff_ffff, |word| {
        (i64::from((word << 8) as i32 >> 6) + 4) as u64
    }),
];

pub(crate) const THUMB: &[NumberForm] = &[
    // movw, movt
    NumberForm::new((0x8000_fbf0, 0x0000_f240), 0x70ff_040f, thumb_half),
    NumberForm::new((0x8000_fbf0, 0x0000_f2c0), 0x70ff_040f, |word| {
        thumb_half(word) << 16
    }),
];

fn arm_half(word: u32) -> u64 {
    (word >> 4 & 0xf000 | word & 0xfff).into()
}

fn thumb_half(word: u32) -> u64 {
    (word << 12 & 0xf000 | word << 1 & 0x800 | word >> 20 & 0x700 | word >> 16 & 0xff).into()
}
