//! The registers of ARM and Thumb.

use std::sync::LazyLock;

use esilwars_esil::Profile;

/// A register's name in ESIL.
pub(crate) type Register = &'static str;

pub(crate) const SP: Register = "sp";
pub(crate) const LR: Register = "lr";
pub(crate) const PC: Register = "pc";
/// Set in Thumb state.
pub(crate) const THUMB: Register = "tf";
/// The conditions that are left of an IT block, as the architecture's ITSTATE has them.
pub(crate) const IF_THEN: Register = "itstate";
/// The address of the last exclusive load, with bit 32 set, or else 0.
pub(crate) const EXCLUSIVE: Register = "exclusive";

/// Whether the last result of any instruction was zero, and negative. Only the r2wars model has a use for them.
pub(crate) const LAST_ZERO: Register = "lz";
pub(crate) const LAST_NEGATIVE: Register = "ln";

const CORE: [Register; 16] = [
    "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12", SP, LR, PC,
];
const ALIASES: [(&str, Register); 7] = [
    ("sb", "r9"),
    ("sl", "r10"),
    ("fp", "r11"),
    ("ip", "r12"),
    ("r13", SP),
    ("r14", LR),
    ("r15", PC),
];
const STATUS_FIELDS: [(&str, u8, u8); 7] = [
    (THUMB, 5, 1),
    ("gef", 16, 4),
    ("qf", 27, 1),
    ("vf", 28, 1),
    ("cf", 29, 1),
    ("zf", 30, 1),
    ("nf", 31, 1),
];

pub(crate) fn profile() -> &'static Profile {
    static PROFILE: LazyLock<Profile> = LazyLock::new(|| {
        let mut profile = Profile::builder(32);
        for name in CORE.into_iter().chain(["cpsr"]) {
            profile = profile.register(name, 32);
        }
        for (alias, name) in ALIASES {
            profile = profile.part(alias, name, 0, 32);
        }
        for (name, start, bits) in STATUS_FIELDS {
            profile = profile.part(name, "cpsr", start, bits);
        }
        profile = profile.register(IF_THEN, 8).register(EXCLUSIVE, 33);
        profile = profile
            .register("last", 2)
            .part(LAST_ZERO, "last", 0, 1)
            .part(LAST_NEGATIVE, "last", 1, 1);
        // Only the r2wars model uses these, to move data.
        for number in 0..32 {
            profile = profile.register(&format!("d{number}"), 64);
        }
        for number in 0..32 {
            profile = profile.part(
                &format!("s{number}"),
                &format!("d{}", number / 2),
                number % 2 * 32,
                32,
            );
        }
        let roles = profile
            .stack_pointer(SP)
            .frame_pointer("r11")
            .link_register(LR);
        roles.build(PC).expect("the ARM profile is well-formed")
    });
    &PROFILE
}

/// The register that capstone calls `name`.
pub(crate) fn find(name: &str) -> Option<Register> {
    let name = ALIASES
        .iter()
        .find(|alias| alias.0 == name)
        .map_or(name, |alias| alias.1);
    Some(profile().name(profile().register(name)?))
}

/// A core register's number.
pub(crate) fn number(register: Register) -> Option<usize> {
    CORE.iter().position(|&name| name == register)
}
