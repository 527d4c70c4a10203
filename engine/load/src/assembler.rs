//! The choice of assembler.

use std::fmt;
use std::str::FromStr;

use esilwars_battle::Arch;
use esilwars_syntax::{Assembly, Source, Target, check_encoding};
use esilwars_text::Diagnostic;

use crate::LoadError;

type External = fn(&Target, &str, &str) -> Result<Assembly, Box<Diagnostic>>;

/// Who turns source into bytes. It displays and parses as `--assembler` spells it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assembler {
    #[default]
    Builtin,
    /// Needs the cargo feature `keystone`, and [`Assembler::serve_if_child`] at the start of `main`.
    Keystone,
    /// The `rasm2` on `PATH`.
    Rasm2,
}

impl Assembler {
    pub const ALL: &[Assembler] = &[Assembler::Builtin, Assembler::Keystone, Assembler::Rasm2];

    pub fn name(self) -> &'static str {
        match self {
            Assembler::Builtin => "builtin",
            Assembler::Keystone => "keystone",
            Assembler::Rasm2 => "rasm2",
        }
    }

    /// keystone runs in a copy of this program. In such a copy, this does that work and exits.
    pub fn serve_if_child() {
        #[cfg(feature = "keystone")]
        esilwars_external::keystone::serve_if_child();
    }

    /// `None` if this build lacks it.
    fn external(self) -> Option<External> {
        match self {
            #[cfg(not(target_family = "wasm"))]
            Assembler::Rasm2 => Some(esilwars_external::rasm2::assemble),
            #[cfg(feature = "keystone")]
            Assembler::Keystone => Some(esilwars_external::keystone::assemble),
            _ => None,
        }
    }

    /// `named` is what the file's name says, and `file` only heads the messages.
    pub(crate) fn assemble(
        self,
        named: Option<Arch>,
        file: &str,
        text: &str,
    ) -> Result<(Arch, Assembly), LoadError> {
        if self == Assembler::Builtin {
            return Ok(Arch::assemble(named, file, text)?);
        }
        let external = self.external().ok_or(LoadError::NoKeystone)?;
        let (source, target) = (Source::new(file, text)?, Arch::target(named));
        check_encoding(text, target.conventions).map_err(|fault| source.error(fault))?;
        let (arch, assembly) = (named.unwrap_or_default(), external(&target, file, text)?);
        Ok((arch.with_bits(assembly.bits).unwrap_or(arch), assembly))
    }
}

impl fmt::Display for Assembler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Assembler {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|known| known.name() == name);
        found.copied().ok_or("there is no such assembler")
    }
}
