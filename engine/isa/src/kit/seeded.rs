//! Numbers as functions of a seed, the same as those of `tools/oracle_state.py`.

fn splitmix64(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// 64 even bits.
pub fn noise(seed: u64, slot: u64) -> u64 {
    splitmix64(splitmix64(seed) ^ slot)
}

/// 64 bits, whose low 8, 16, 32 or 64 are an edge case half of the time.
pub fn value(seed: u64, slot: u64) -> u64 {
    let choice = noise(seed, slot);
    let plain = splitmix64(choice);
    if choice & 8 != 0 {
        return plain;
    }
    let width = 8 << (choice >> 4 & 3);
    let (sign, mask) = (1 << (width - 1), u64::MAX >> (64 - width));
    let small = (choice >> 8) % 67;
    let edges = [
        0,
        1,
        u64::MAX,
        sign,
        sign - 1,
        small,
        small.wrapping_neg(),
        1 << (small % width),
    ];
    let upper = if choice & 0x40 != 0 { plain & !mask } else { 0 };
    upper | edges[(choice & 7) as usize] & mask
}

/// The byte at `address` of a memory that repeats every 4,096 bytes.
pub(super) fn memory(address: u64) -> Option<u8> {
    Some(value(0, 0x100 + address % 0x1000 / 8).to_le_bytes()[address as usize % 8])
}
