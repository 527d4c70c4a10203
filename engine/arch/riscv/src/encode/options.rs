//! What `.option` and `.attribute arch` change in the encoding.

#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub compresses: bool,
    pub is_pic: bool,
    /// Zba or Zbb is on, and with it GNU as has single instructions for `sext.b` and its like.
    has_bit_manipulation: bool,
}

impl Options {
    /// Obeys `+c`, `-c`, or a whole name such as `rv64i2p0_m2p0_c2p0`.
    pub fn change(&mut self, change: &str, bits: u8) -> Result<(), String> {
        let change = change.to_ascii_lowercase().replace(' ', "");
        let (is_on, list) = match change.strip_prefix("rv") {
            Some(name) => {
                let wrong = || {
                    format!(
                        "this is for RV{}, but the file's name says {bits}-bit",
                        name.get(..2).unwrap_or(name)
                    )
                };
                *self = Self {
                    is_pic: self.is_pic,
                    ..Self::default()
                };
                (
                    true,
                    name.strip_prefix(&bits.to_string()).ok_or_else(wrong)?,
                )
            }
            None => (
                change.starts_with('+'),
                change
                    .strip_prefix(['+', '-'])
                    .ok_or("expected `+c`, `-c` or a name such as `rv32imac`")?,
            ),
        };
        for part in list.split('_') {
            // Single letters come first, and a longer name starts with one of these.
            let (letters, long) = part.split_at(part.find(['z', 's', 'x']).unwrap_or(part.len()));
            if letters.contains('c') || long.starts_with("zca") {
                self.compresses = is_on;
            }
            if letters.contains('b') || long.starts_with("zba") || long.starts_with("zbb") {
                self.has_bit_manipulation = is_on;
            }
            if is_on && ["zcb", "zce"].iter().any(|name| long.starts_with(name)) {
                return Err(format!("the extension `{long}` is not supported"));
            }
        }
        Ok(())
    }

    /// Refuses a mnemonic for which GNU as would now give what we cannot.
    pub fn admit(self, name: &str) -> Result<(), String> {
        match name {
            "la" if self.is_pic => Err(
                "after `.option pic`, `la` needs a linker, and a warrior has none: write `lla`"
                    .into(),
            ),
            "sext.b" | "sext.h" | "zext.h" | "zext.w" if self.has_bit_manipulation => Err(format!(
                "with Zba or Zbb, `{name}` is an instruction that these CPUs do not have"
            )),
            _ => Ok(()),
        }
    }
}
