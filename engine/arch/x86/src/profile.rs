//! The register profiles of both modes.

use std::sync::LazyLock;

use esilwars_esil::{Profile, ProfileBuilder};
use iced_x86::Register;

use crate::Mode;

const FLAGS: [(&str, u8); 9] = [
    ("cf", 0),
    ("pf", 2),
    ("af", 4),
    ("zf", 6),
    ("sf", 7),
    ("tf", 8),
    ("if", 9),
    ("df", 10),
    ("of", 11),
];
const LETTERED: [&str; 8] = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"];

pub(crate) fn profile(mode: Mode) -> &'static Profile {
    static PROFILES: [LazyLock<Profile>; 2] = [
        LazyLock::new(|| build(Mode::Bits32)),
        LazyLock::new(|| build(Mode::Bits64)),
    ];
    &PROFILES[usize::from(mode == Mode::Bits64)]
}

/// A register's name in ESIL.
pub(crate) fn name(register: Register) -> &'static str {
    static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
        let name = |register: Register| {
            let name = format!("{register:?}").to_lowercase();
            if (Register::R8L..=Register::R15L).contains(&register) {
                name.replace('l', "b")
            } else {
                name
            }
        };
        Register::values().map(name).collect()
    });
    &NAMES[register as usize]
}

/// The name of the low (0) or high (1) half of an xmm register.
pub(crate) fn half_name(whole: &str, which: usize) -> &'static str {
    let profile = profile(Mode::Bits64);
    let half = profile.register(&format!("{whole}{}", ["l", "h"][which]));
    half.map_or("", |half| profile.name(half))
}

fn build(mode: Mode) -> Profile {
    let (bits, is_long) = (mode.bits(), mode == Mode::Bits64);
    let prefix = if is_long { "r" } else { "e" };
    let mut profile = Profile::builder(bits);
    for word in LETTERED {
        let whole = format!("{prefix}{word}");
        profile = profile.register(&whole, bits).part(word, &whole, 0, 16);
        if is_long {
            profile = profile.part(&format!("e{word}"), &whole, 0, 32);
        }
        profile = match word.strip_suffix('x') {
            Some(letter) => profile.part(&format!("{letter}l"), &whole, 0, 8).part(
                &format!("{letter}h"),
                &whole,
                8,
                8,
            ),
            None if is_long => profile.part(&format!("{word}l"), &whole, 0, 8),
            None => profile,
        };
    }
    for whole in (8..16)
        .filter(|_| is_long)
        .map(|number| format!("r{number}"))
    {
        profile = profile.register(&whole, 64);
        for (suffix, bits) in [("d", 32), ("w", 16), ("b", 8)] {
            profile = profile.part(&format!("{whole}{suffix}"), &whole, 0, bits);
        }
    }
    profile = profile
        .register(mode.ip(), bits)
        .register("eflags", 32)
        .part("flags", "eflags", 0, 16);
    if is_long {
        profile = profile
            .part("eip", "rip", 0, 32)
            .part("rflags", "eflags", 0, 32);
    }
    for (flag, bit) in FLAGS {
        profile = profile.part(flag, "eflags", bit, 1);
    }
    special_registers(profile, mode)
        .stack_pointer(mode.sp())
        .frame_pointer(mode.bp())
        .build(mode.ip())
        .expect("the x86 profiles are well-formed")
}

fn special_registers(mut profile: ProfileBuilder, mode: Mode) -> ProfileBuilder {
    for segment in ["cs", "ss", "ds", "es", "fs", "gs"] {
        profile = profile.register(segment, mode.bits());
    }
    for number in 0..8 {
        profile = profile.register(&format!("mm{number}"), 64);
    }
    for whole in (0..mode.bits() / 4).map(|number| format!("xmm{number}")) {
        profile = profile
            .register(&whole, 128)
            .part(&format!("{whole}l"), &whole, 0, 64)
            .part(&format!("{whole}h"), &whole, 64, 64);
    }
    profile
}
