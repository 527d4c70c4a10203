//! The choice of assembler.

use std::fmt;
use std::str::FromStr;

use esilwars_battle::Arch;
use esilwars_syntax::Assembly;

use crate::LoadError;

/// Who turns source into bytes. It displays and parses as `--assembler` spells it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assembler {
    #[default]
    Builtin,
    /// Needs the cargo feature `keystone`, and [`Assembler::serve_if_child`] at the start of `main`.
    Keystone,
}

impl Assembler {
    pub const ALL: &[Assembler] = &[Assembler::Builtin, Assembler::Keystone];

    pub fn name(self) -> &'static str {
        match self {
            Assembler::Builtin => "builtin",
            Assembler::Keystone => "keystone",
        }
    }

    /// keystone runs in a copy of this program. In such a copy, this does that work and exits.
    pub fn serve_if_child() {
        #[cfg(feature = "keystone")]
        esilwars_external::keystone::serve_if_child();
    }

    /// `named` is what the file's name says, and `file` only heads the messages.
    pub(crate) fn assemble(
        self,
        named: Option<Arch>,
        file: &str,
        text: &str,
    ) -> Result<(Arch, Assembly), LoadError> {
        match self {
            Assembler::Builtin => Ok(Arch::assemble(named, file, text)?),
            #[cfg(feature = "keystone")]
            Assembler::Keystone => {
                let assembly =
                    esilwars_external::keystone::assemble(&Arch::target(named), file, text)?;
                let arch = named.unwrap_or_default();
                Ok((arch.with_bits(assembly.bits).unwrap_or(arch), assembly))
            }
            #[cfg(not(feature = "keystone"))]
            Assembler::Keystone => Err(LoadError::NoKeystone),
        }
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
