//! The instructions that do the same with any value of a wide number in them.

use esilwars_esil::NumberForm;

const NUMBER: u32 = 0xffff;

/// Where `lui` gives its number no sign.
pub(crate) const NARROW: &[NumberForm] = &all(|word| (word << 16).into());
pub(crate) const WIDE: &[NumberForm] = &all(|word| signed(word) << 16);

const fn all(upper: fn(u32) -> u64) -> [NumberForm; 5] {
    [
        // lui; andi, ori and xori
        NumberForm::new((0xfc00_0000, 0x3c00_0000), NUMBER, upper),
        NumberForm::new((0xf000_0000, 0x3000_0000), NUMBER, |word| {
            (word & NUMBER).into()
        }),
        // addi, addiu, slti and sltiu; daddi and daddiu; loads and stores
        NumberForm::new((0xf000_0000, 0x2000_0000), NUMBER, signed),
        NumberForm::new((0xf800_0000, 0x6000_0000), NUMBER, signed),
        NumberForm::new((0x8000_0000, 0x8000_0000), NUMBER, signed),
    ]
}

fn signed(word: u32) -> u64 {
    word as i16 as u64
}
