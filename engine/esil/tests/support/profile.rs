use esilwars_esil::Profile;

/// Enough of x86 for the examples, and the manuals' `r_00` and `r_01`.
pub fn profile(bits: u8) -> Profile {
    let mut profile = Profile::builder(bits)
        .register("r_00", bits)
        .register("r_01", bits);
    for word in ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp", "ip"] {
        let whole = format!("r{word}");
        profile = profile
            .register(&whole, 64)
            .part(&format!("e{word}"), &whole, 0, 32)
            .part(word, &whole, 0, 16);
        if let Some(letter) = word.strip_suffix('x') {
            profile = profile.part(&format!("{letter}l"), &whole, 0, 8).part(
                &format!("{letter}h"),
                &whole,
                8,
                8,
            );
        }
    }
    profile = profile.register("r8", 64).register("eflags", 32);
    for (flag, bit) in [("cf", 0), ("pf", 2), ("zf", 6), ("sf", 7), ("of", 11)] {
        profile = profile.part(flag, "eflags", bit, 1);
    }
    profile = profile
        .register("xmm0", 128)
        .part("xmm0l", "xmm0", 0, 64)
        .part("xmm0h", "xmm0", 64, 64)
        .register("xmm1", 128);
    let [counter, stack] = if bits == 64 {
        ["rip", "rsp"]
    } else {
        ["eip", "esp"]
    };
    profile.stack_pointer(stack).build(counter).unwrap()
}
