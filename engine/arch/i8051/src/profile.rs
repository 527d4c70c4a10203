//! The registers of the 8051. Its internal memory is among them, since no other warrior shares it.

use std::sync::LazyLock;

use esilwars_esil::Profile;

/// The bank that psw selects. Its place in internal RAM is stale until another is selected.
pub(crate) const BANK: [&str; 8] = ["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7"];
/// The addresses and the values of the last writes to external memory that the r2wars model keeps.
pub(crate) const KEPT_ADDRESSES: &str = "xaddresses";
pub(crate) const KEPT_VALUES: &str = "xvalues";

/// Set while the r2wars model has taken a jump early, and the warrior waits for its cost.
pub(crate) const JUMPED: &str = "jumped";

/// The special function registers that the CPU itself uses, by address.
pub(crate) const SPECIAL: [(u8, &str); 6] = [
    (0x81, "sp"),
    (0x82, "dpl"),
    (0x83, "dph"),
    (0xd0, "psw"),
    (0xe0, "a"),
    (0xf0, "b"),
];

/// The direct address of the first special function register.
pub(crate) const FIRST_SPECIAL: u8 = 0x80;

/// A run of bytes that registers of 64 bits hold. Each byte has a name too.
pub(crate) struct Space {
    first: usize,
    /// `iram30` holds the bytes from 0x30 to 0x37.
    pub words: Vec<String>,
    /// `i31` is the byte at 0x31.
    bytes: Vec<String>,
}

impl Space {
    fn new(name: &str, first: usize) -> Self {
        let words = (first..256)
            .step_by(8)
            .map(|address| format!("{name}{address:02x}"))
            .collect();
        Space {
            first,
            words,
            bytes: (first..256)
                .map(|address| format!("{}{address:02x}", &name[..1]))
                .collect(),
        }
    }

    pub fn byte(&self, address: u8) -> &str {
        &self.bytes[usize::from(address) - self.first]
    }
}

pub(crate) static RAM: LazyLock<Space> = LazyLock::new(|| Space::new("iram", 0));
/// The other special function registers only hold what is written to them.
pub(crate) static SFR: LazyLock<Space> = LazyLock::new(|| Space::new("sfr", FIRST_SPECIAL.into()));

/// How many registers, from the first on, are worth showing.
pub(crate) const MAIN: usize = 14;

pub(crate) static PROFILE: LazyLock<Profile> = LazyLock::new(|| {
    let bytes = BANK.into_iter().chain(["a", "b", "psw", "sp"]);
    let mut profile = bytes.fold(Profile::builder(16), |profile, name| {
        profile.register(name, 8)
    });
    profile = profile
        .register("dptr", 16)
        .register("pc", 16)
        .part("dpl", "dptr", 0, 8)
        .part("dph", "dptr", 8, 8);
    for (name, offset, bits) in [
        ("c", 7, 1),
        ("ac", 6, 1),
        ("rs", 3, 2),
        ("ov", 2, 1),
        ("p", 0, 1),
    ] {
        profile = profile.part(name, "psw", offset, bits);
    }
    for space in [&RAM, &SFR] {
        for (word, bytes) in space.words.iter().zip(space.bytes.chunks(8)) {
            let parts = bytes.iter().zip((0..).step_by(8));
            profile = parts.fold(profile.register(word, 64), |profile, (byte, offset)| {
                profile.part(byte, word, offset, 8)
            });
        }
    }
    let profile = profile
        .register(KEPT_ADDRESSES, 64)
        .register(KEPT_VALUES, 32)
        .register(JUMPED, 1);
    profile
        .stack_pointer("sp")
        .build("pc")
        .expect("the 8051's profile is well-formed")
});
