//! The instructions that do the same with any value of a wide number in them.

use esilwars_esil::NumberForm;

const HALF: u32 = 0x001f_ffe0;
const DISTANCE: u32 = 0x00ff_ffe0;

pub(crate) const ALL: &[NumberForm] = &[
    // movz and movk; movn to an x register
    NumberForm::new((0x5f80_0000, 0x5280_0000), HALF, shifted_half),
    NumberForm::new((0xff80_0000, 0x9280_0000), HALF, |word| !shifted_half(word)),
    // b.cond; cbz and cbnz
    NumberForm::new((0xff00_0010, 0x5400_0000), DISTANCE, distance),
    NumberForm::new((0x7e00_0000, 0x3400_0000), DISTANCE, distance),
    // adr
    NumberForm::new((0x9f00_0000, 0x1000_0000), DISTANCE | 0x6000_0000, |word| {
        distance(word).wrapping_add((word >> 29 & 3).into())
    }),
];

fn shifted_half(word: u32) -> u64 {
    u64::from(word >> 5 & 0xffff) << (16 * (word >> 21 & 3))
}

/// From the next instruction.
fn distance(word: u32) -> u64 {
    (4 * i64::from((word << 8) as i32 >> 13) - 4) as u64
}
