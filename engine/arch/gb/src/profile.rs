//! The registers of the Game Boy.

use std::sync::LazyLock;

use esilwars_esil::Profile;

/// The pairs, then `sp` and `pc`, then whether interrupts are enabled.
pub(crate) static PROFILE: LazyLock<Profile> = LazyLock::new(|| {
    let mut profile = Profile::builder(16);
    for pair in ["af", "bc", "de", "hl"] {
        let (high, low) = pair.split_at(1);
        profile = profile
            .register(pair, 16)
            .part(high, pair, 8, 8)
            .part(low, pair, 0, 8);
    }
    for (flag, bit) in [("zf", 7), ("nf", 6), ("hf", 5), ("cf", 4)] {
        profile = profile.part(flag, "af", bit, 1);
    }
    let profile = profile
        .register("sp", 16)
        .register("pc", 16)
        .register("ime", 1);
    profile
        .stack_pointer("sp")
        .build("pc")
        .expect("the Game Boy's profile is well-formed")
});
