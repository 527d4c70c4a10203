//! What an alignment pads code with.

const NOP: u8 = 0x90;

/// The no-ops of GNU as in 64-bit mode, by length.
#[rustfmt::skip]
const LONG_MODE: &[&[u8]] = &[
    &[NOP],
    &[0x66, NOP],
    &[0x0f, 0x1f, 0],
    &[0x0f, 0x1f, 0x40, 0],
    &[0x0f, 0x1f, 0x44, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x44, 0, 0],
    &[0x0f, 0x1f, 0x80, 0, 0, 0, 0],
    &[0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
    &[0x66, 0x66, 0x2e, 0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0],
];

/// Those in 32-bit mode: forms of `lea esi, [esi]`.
#[rustfmt::skip]
const PROTECTED_MODE: &[&[u8]] = &[
    &[NOP],
    &[0x66, NOP],
    &[0x8d, 0x76, 0],
    &[0x8d, 0x74, 0x26, 0],
    &[0x8d, 0x74, 0x26, 0, NOP],
    &[0x8d, 0xb6, 0, 0, 0, 0],
    &[0x8d, 0xb4, 0x26, 0, 0, 0, 0],
];

pub(super) fn single_bytes(length: usize) -> Vec<u8> {
    vec![NOP; length]
}

pub(super) fn gnu_32(length: usize) -> Vec<u8> {
    gnu(length, PROTECTED_MODE, 2)
}

pub(super) fn gnu_64(length: usize) -> Vec<u8> {
    gnu(length, LONG_MODE, 7)
}

/// The longest no-ops first, with a jump over them if there would be more than `most`.
fn gnu(length: usize, nops: &[&[u8]], most: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    if length / nops.len() > most {
        match i8::try_from(length - 2) {
            Ok(distance) => bytes.extend([0xeb, distance as u8]),
            Err(_) => bytes.extend([0xe9].into_iter().chain((length as u32 - 5).to_le_bytes())),
        }
    }
    while bytes.len() < length {
        bytes.extend(nops[(length - bytes.len()).min(nops.len()) - 1]);
    }
    bytes
}
