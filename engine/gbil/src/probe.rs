//! A checked probe.

use std::rc::Rc;

use esilwars_battle::Arch;
use esilwars_text::Diagnostic;

use crate::code::Code;
use crate::fault::{Fault, Result, fault};
use crate::{check, parser};

/// A GBIL program that has passed the type checker.
#[derive(Clone, Debug)]
pub struct Probe {
    file: String,
    source: String,
    pub(crate) code: Rc<Code>,
}

fn diagnose(file: &str, source: &str, fault: Fault) -> Box<Diagnostic> {
    let diagnostic = Diagnostic::at_offset(file, source, fault.at, fault.cause);
    Box::new(
        fault
            .help
            .into_iter()
            .fold(diagnostic, Diagnostic::with_help),
    )
}

fn compile(source: &str) -> Result<Code> {
    let limit = Probe::MAX_SOURCE_BYTES;
    if source.len() as u64 > limit {
        return Err(fault(
            0,
            format!("a probe can be at most {limit} bytes long"),
        ));
    }
    let registers = Arch::ALL.iter().flat_map(|arch| arch.profile().names());
    let registers: Vec<_> = registers.map(String::from).collect();
    check::check(&parser::parse(source)?, &registers)
}

impl Probe {
    /// The longest source that [`compile`](Self::compile) takes.
    pub const MAX_SOURCE_BYTES: u64 = 1 << 20;

    /// Parses and checks `source`. `file` is the name that errors give.
    pub fn compile(file: &str, source: &str) -> std::result::Result<Self, Box<Diagnostic>> {
        let code = Rc::new(compile(source).map_err(|fault| diagnose(file, source, *fault))?);
        Ok(Self {
            file: file.into(),
            source: source.into(),
            code,
        })
    }

    pub(crate) fn diagnose(&self, fault: Fault) -> Box<Diagnostic> {
        diagnose(&self.file, &self.source, fault)
    }
}
