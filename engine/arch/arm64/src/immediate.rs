//! The immediates that instructions hold in a packed form.

pub(crate) fn ones(bits: u32) -> u64 {
    u64::MAX.unbounded_shr(64 - bits)
}

/// `element`, of `size` bits, repeated over 64.
pub(crate) fn repeated(element: u64, size: u32) -> u64 {
    element * (u64::MAX / ones(size))
}

/// The value of a logical instruction's fields N, immr and imms: a rotated run of ones, repeated.
pub(crate) fn bit_mask(fields: u32) -> Option<u64> {
    let (rotation, length) = (fields >> 6 & 63, fields & 63);
    let size = 1 << (fields >> 12 << 6 | !length & 63).checked_ilog2()?;
    let run = length % size + 1;
    (run < size).then(|| repeated(ones(run), size).rotate_right(rotation % size))
}

/// The fields that [`bit_mask`] turns into `value`, in an instruction of `bits` bits.
pub(crate) fn bit_mask_fields(value: u64, bits: u32) -> Option<u32> {
    let value = repeated(value & ones(bits), bits);
    let mut sizes = (1..=6).map(|exponent| 1 << exponent);
    let size = sizes.find(|&size| value == value.rotate_right(size))?;
    let run = (value & ones(size)).count_ones().checked_sub(1)?;
    let length = (size / 64) << 12 | (size * 2).wrapping_neg() & 63 | run;
    let mut candidates = (0..size).map(|rotation| length | rotation << 6);
    candidates.find(|&fields| bit_mask(fields) == Some(value))
}

/// The float of `bits` bits that `fmov` makes of a byte: a sign, three bits of exponent and four of fraction.
pub(crate) fn float(byte: u32, bits: u32) -> u64 {
    let (fraction, exponent) = if bits == 64 { (52, 11) } else { (23, 8) };
    let byte = u64::from(byte);
    let top = if byte & 0x40 == 0 {
        1 << (exponent - 3)
    } else {
        ones(exponent - 3)
    };
    byte >> 7 << (bits - 1) | top << (fraction + 2) | (byte & 0x3f) << (fraction - 4)
}

/// A byte of ones for each set bit.
pub(crate) fn byte_mask(byte: u32) -> u64 {
    (0..8)
        .map(|index| u64::from(byte >> index & 1) * (0xff << (8 * index)))
        .sum()
}
