//! A hash that is the same on every machine and in every release.

use esilwars_battle::Warrior;

/// FNV-1a over the parts, each after its length, with MurmurHash3's finaliser.
pub fn digest(parts: &[&[u8]]) -> u64 {
    let mut state = 0xcbf2_9ce4_8422_2325_u64;
    for part in parts {
        for &byte in (part.len() as u64).to_le_bytes().iter().chain(*part) {
            state = (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    for factor in [0xff51_afd7_ed55_8ccd, 0xc4ce_b9fe_1a85_ec53] {
        state = (state ^ state >> 33).wrapping_mul(factor);
    }
    state ^ state >> 33
}

/// A seed made from other numbers. It has 53 bits, which every reader of JSON keeps exactly.
pub fn derive_seed(words: &[u64]) -> u64 {
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    digest(&[&bytes]) >> 11
}

/// What a warrior is known by where only bytes count.
pub fn code_hash(warrior: &Warrior) -> u64 {
    digest(&[warrior.arch.name().as_bytes(), &warrior.bytes]) >> 11
}

/// A seed that differs each time, and is short enough to type again.
pub fn fresh_seed() -> u64 {
    use std::hash::{BuildHasher, RandomState};
    RandomState::new().hash_one(()) % 1_000_000_000
}
