//! The registers of ARM64.

use std::sync::LazyLock;

use esilwars_esil::Profile;

/// A register's name in ESIL.
pub(crate) type Register = &'static str;

pub(crate) const SP: Register = "sp";
pub(crate) const LR: Register = "x30";
pub(crate) const PC: Register = "pc";
pub(crate) const FLAGS: Register = "nzcv";
/// One more than the address of the last exclusive load, or else 0.
pub(crate) const EXCLUSIVE: Register = "exclusive";

/// The number that stands for the stack pointer or for zero, as the instruction has it.
pub(crate) const SP_OR_ZERO: u32 = 31;

pub(crate) fn profile() -> &'static Profile {
    static PROFILE: LazyLock<Profile> = LazyLock::new(|| {
        let mut profile = Profile::builder(64);
        for number in 0..31 {
            let whole = format!("x{number}");
            profile = profile
                .register(&whole, 64)
                .part(&format!("w{number}"), &whole, 0, 32);
        }
        profile = profile
            .register(SP, 64)
            .register(PC, 64)
            .register(FLAGS, 32)
            .register(EXCLUSIVE, 64)
            .part("wsp", SP, 0, 32)
            .part("fp", "x29", 0, 64)
            .part("lr", LR, 0, 64);
        for (name, start) in [("vf", 28), ("cf", 29), ("zf", 30), ("nf", 31)] {
            profile = profile.part(name, FLAGS, start, 1);
        }
        for number in 0..32 {
            let whole = format!("v{number}");
            profile = profile
                .register(&whole, 128)
                .part(&format!("{whole}l"), &whole, 0, 64)
                .part(&format!("{whole}h"), &whole, 64, 64);
            for (letter, bits) in [('b', 8), ('h', 16), ('s', 32), ('d', 64)] {
                profile = profile.part(&format!("{letter}{number}"), &whole, 0, bits);
            }
        }
        let roles = profile
            .stack_pointer(SP)
            .frame_pointer("x29")
            .link_register(LR);
        roles.build(PC).expect("the ARM64 profile is well-formed")
    });
    &PROFILE
}

fn named(name: &str) -> Register {
    profile().name(profile().register(name).expect("it is in the profile"))
}

/// A general register of 32 or 64 bits. The last is the stack pointer.
pub(crate) fn general(number: u32, bits: u8) -> Register {
    static NAMES: LazyLock<[[Register; 2]; 32]> = LazyLock::new(|| {
        std::array::from_fn(|number| match number as u32 {
            SP_OR_ZERO => ["wsp", SP],
            _ => ['w', 'x'].map(|width| named(&format!("{width}{number}"))),
        })
    });
    NAMES[number as usize][usize::from(bits == 64)]
}

/// The low and the high half of a vector register.
pub(crate) fn halves(number: u32) -> [Register; 2] {
    ['l', 'h'].map(|half| named(&format!("v{}{half}", number % 32)))
}

/// The low 8 to 64 bits of a vector register.
pub(crate) fn scalar(number: u32, bits: u8) -> Register {
    named(&format!(
        "{}{number}",
        ['b', 'h', 's', 'd'][bits.ilog2() as usize - 3]
    ))
}
