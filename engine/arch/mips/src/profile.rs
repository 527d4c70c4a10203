//! The registers of MIPS.

use std::sync::LazyLock;

use esilwars_esil::Profile;

/// A register's name in ESIL.
pub(crate) type Register = &'static str;

pub(crate) const PC: Register = "pc";
pub(crate) const RA: Register = "ra";
/// Set while the next instruction stands in the delay slot of a branch that was taken.
pub(crate) const IN_SLOT: Register = "inslot";
/// Where that branch goes.
pub(crate) const TARGET: Register = "target";
/// One more than the address of the last linked load, or else 0.
pub(crate) const LINKED: Register = "linked";

/// By number. Both widths use the names of the 32-bit convention, as the reference does.
pub(crate) const GENERAL: [Register; 32] = [
    "zero", "at", "v0", "v1", "a0", "a1", "a2", "a3", "t0", "t1", "t2", "t3", "t4", "t5", "t6",
    "t7", "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "t8", "t9", "k0", "k1", "gp", "sp", "fp",
    RA,
];

pub(crate) fn profile(bits: u8) -> &'static Profile {
    static PROFILES: [LazyLock<Profile>; 2] =
        [LazyLock::new(|| build(32)), LazyLock::new(|| build(64))];
    &PROFILES[usize::from(bits == 64)]
}

fn build(bits: u8) -> Profile {
    let names = GENERAL.into_iter().chain([PC, "hi", "lo", TARGET, LINKED]);
    let profile = names.fold(Profile::builder(bits), |profile, name| {
        profile.register(name, bits)
    });
    let profile = profile.register(IN_SLOT, 1).part("s8", "fp", 0, bits);
    let roles = profile
        .stack_pointer("sp")
        .frame_pointer("fp")
        .link_register(RA);
    roles.build(PC).expect("the MIPS profile is well-formed")
}
