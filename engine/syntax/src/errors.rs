//! The errors of a source: gathering them, and handing them over.

use std::ops::Deref;
use std::{error, fmt};

use esilwars_text::Diagnostic;

use crate::limits::{MAX_ERRORS, MAX_FAILURES};
use crate::program::Warnings;
use crate::source::Reach;
use crate::{Fault, Source};

/// Why a source does not assemble. It displays as all of its errors, and dereferences to the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Errors {
    /// In the order of the source. At least one is no warning.
    messages: Vec<Diagnostic>,
}

impl Errors {
    /// Each error once, in the order of the source.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.messages.iter().filter(|message| !message.is_warning)
    }

    /// The errors and the warnings together, in the order of the source.
    pub fn messages(&self) -> &[Diagnostic] {
        &self.messages
    }
}

impl Deref for Errors {
    type Target = Diagnostic;

    fn deref(&self) -> &Diagnostic {
        self.iter().next().unwrap_or(&self.messages[0])
    }
}

impl From<Box<Diagnostic>> for Errors {
    fn from(error: Box<Diagnostic>) -> Self {
        Self {
            messages: vec![*error],
        }
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.iter().map(ToString::to_string)).join("\n"))
    }
}

impl error::Error for Errors {}

/// The different errors so far, in the order that they were found.
#[derive(Clone, Default)]
pub(crate) struct Faults {
    pub all: Vec<Fault>,
    /// How many were added, repeats included.
    pub failures: usize,
    /// Nothing more is to be read.
    pub is_final: bool,
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self {
            all: vec![fault],
            failures: 1,
            is_final: true,
        }
    }
}

impl Faults {
    pub fn add(&mut self, fault: Fault) {
        if self.is_final {
            return;
        }
        self.failures += 1;
        if self.all.len() == MAX_ERRORS || self.failures > MAX_FAILURES {
            let at = self
                .all
                .iter()
                .fold(fault.at, |last, each| last.max(each.at));
            self.all.push(Fault::new(
                at,
                "there are too many errors, so the rest are not shown",
            ));
            self.is_final = true;
            return;
        }
        self.is_final = fault.reach == Reach::Source;
        let is_same = |other: &Fault| (other.at, &other.cause) == (fault.at, &fault.cause);
        let is_explained = fault.reach == Reach::Consequence && !self.all.is_empty();
        if !is_explained && !self.all.iter().any(is_same) {
            self.all.push(fault);
        }
    }

    pub fn into_errors(mut self, warnings: Warnings, source: &Source) -> Errors {
        if self.all.len() > 1 {
            self.all.retain(|fault| fault.reach != Reach::Consequence);
        }
        let errors = self.all.into_iter().map(|fault| *source.error(fault));
        let warnings = warnings
            .into_sorted()
            .into_iter()
            .map(|fault| source.warning(fault));
        let mut messages = Vec::from_iter(errors.chain(warnings));
        messages.sort_by_key(|message| (message.line, message.column));
        Errors { messages }
    }
}
