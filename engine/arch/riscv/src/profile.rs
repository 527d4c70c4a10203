//! The registers of RISC-V.

use std::sync::LazyLock;

use esilwars_esil::Profile;

pub(crate) const PC: &str = "pc";
/// One more than the address of the last reserved load, or else 0.
pub(crate) const RESERVED: &str = "reserved";

pub(crate) const ZERO: u8 = 0;
pub(crate) const RA: u8 = 1;
pub(crate) const SP: u8 = 2;

/// By number.
pub(crate) const GENERAL: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6",
];

pub(crate) fn name(number: u8) -> &'static str {
    GENERAL[usize::from(number)]
}

pub(crate) fn profile(bits: u8) -> &'static Profile {
    static PROFILES: [LazyLock<Profile>; 2] =
        [LazyLock::new(|| build(32)), LazyLock::new(|| build(64))];
    &PROFILES[usize::from(bits == 64)]
}

fn build(bits: u8) -> Profile {
    let names = GENERAL.into_iter().chain([PC, RESERVED]);
    let profile = names.fold(Profile::builder(bits), |profile, name| {
        profile.register(name, bits)
    });
    let roles = profile
        .part("fp", "s0", 0, bits)
        .stack_pointer("sp")
        .frame_pointer("s0")
        .link_register("ra");
    roles.build(PC).expect("the RISC-V profile is well-formed")
}
