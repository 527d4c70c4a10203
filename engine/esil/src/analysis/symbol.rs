//! Values as readable formulas.

use std::collections::BTreeSet;

use crate::Register;

/// A value as `formula + offset`; a constant has an empty formula.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Symbol {
    pub formula: String,
    pub offset: u64,
    pub inputs: BTreeSet<Register>,
    pub is_popped: bool,
}

impl Symbol {
    const LONGEST: usize = 200;

    pub fn constant(offset: u64) -> Symbol {
        Symbol {
            offset,
            ..Symbol::default()
        }
    }

    pub fn as_constant(&self) -> Option<u64> {
        self.formula.is_empty().then_some(self.offset)
    }

    pub fn derived(formula: String, sources: &[&Symbol]) -> Symbol {
        let formula = if formula.len() > Self::LONGEST {
            "…".into()
        } else {
            formula
        };
        Symbol {
            formula,
            inputs: sources
                .iter()
                .flat_map(|source| &source.inputs)
                .copied()
                .collect(),
            ..Symbol::default()
        }
    }

    pub fn text(&self) -> String {
        match self.offset as i64 {
            _ if self.formula.is_empty() => format!("{:#x}", self.offset),
            0 => self.formula.clone(),
            ..0 => format!("{} - {:#x}", self.formula, self.offset.wrapping_neg()),
            _ => format!("{} + {:#x}", self.formula, self.offset),
        }
    }

    pub fn term(&self) -> String {
        let text = self.text();
        if text.contains(' ') {
            format!("({text})")
        } else {
            text
        }
    }

    pub fn plus(&self, amount: u64) -> Symbol {
        Symbol {
            offset: self.offset.wrapping_add(amount),
            ..self.clone()
        }
    }
}
