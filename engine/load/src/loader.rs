//! How a file's content is read where its name does not say.

use esilwars_battle::Arch;
use esilwars_syntax::Assembly;
use esilwars_text::Diagnostic;

use crate::file_name::FileName;
use crate::{Assembler, LoadError};

/// A longer source gets no hint, which would assemble it for every architecture.
const MAX_HINTED_BYTES: usize = 64 << 10;

/// What `--assembler` and `--arch` say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Loader {
    pub assembler: Assembler,
    /// The architecture of files whose name has no tag.
    pub arch: Option<Arch>,
    /// `arch` is only for those of them that do not assemble for the default architecture.
    pub is_second_choice: bool,
}

impl From<Assembler> for Loader {
    fn from(assembler: Assembler) -> Self {
        Loader {
            assembler,
            ..Loader::default()
        }
    }
}

impl Loader {
    /// The same, with `arch` unless it has one.
    #[must_use]
    pub fn or_arch(self, arch: Option<Arch>) -> Self {
        match self
            .arch
            .filter(|_| !self.is_second_choice || arch.is_none())
        {
            Some(_) => self,
            None => Loader {
                arch,
                is_second_choice: false,
                ..self
            },
        }
    }

    /// The architecture that a file has before its source is read.
    pub fn arch_of_file(self, path: &std::path::Path) -> Option<Arch> {
        self.arch_of(&FileName::parse(path).ok()?)
    }

    pub(crate) fn arch_of(self, name: &FileName) -> Option<Arch> {
        name.arch.or(self
            .arch
            .filter(|_| !name.is_tagged && !self.is_second_choice))
    }

    /// `file` only heads the messages.
    pub(crate) fn assemble(
        self,
        name: &FileName,
        file: &str,
        text: &str,
    ) -> Result<(Arch, Assembly), LoadError> {
        let named = self.arch_of(name);
        let errors = match self.assembler.assemble(named, file, text) {
            Err(LoadError::Assembly(errors)) if named.is_none() && !name.is_tagged => errors,
            assembled => return assembled,
        };
        if let Some(Ok(assembled)) = self
            .arch
            .map(|arch| self.assembler.assemble(Some(arch), file, text))
        {
            return Ok(assembled);
        }
        // An outside assembler may have failed for a cause of its own, such as being missing.
        let may_be_foreign =
            text.len() <= MAX_HINTED_BYTES && Arch::assemble(None, file, text).is_err();
        let others = (Arch::ALL.iter())
            .filter(|arch| may_be_foreign && arch.family() != Arch::default().family());
        let fitting = others.filter(|&&arch| Arch::assemble(Some(arch), file, text).is_ok());
        let fitting = Vec::from_iter(fitting.map(|arch| arch.name()));
        let hint = fitting.first().map(|first| {
            let cause = format!(
                "its name has no architecture, so it was read as {}, but it assembles for {}",
                Arch::default().family(),
                fitting.join(" or ")
            );
            Diagnostic::of_file(file, cause).with_help(format!(
                "give `--arch {first}`, or name it NAME.{first}.asm"
            ))
        });
        // The default architecture's errors would only mislead.
        Err(LoadError::Assembly(
            hint.map_or(errors, |hint| Box::new(hint).into()),
        ))
    }
}
