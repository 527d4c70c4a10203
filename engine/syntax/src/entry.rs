//! Where a source's author expects it to start. A warrior always starts at its first byte.

use std::collections::HashSet;

use crate::program::Body;
use crate::symbols::Meaning;
use crate::{Encoder, Fault, Reader};

/// The labels at which linkers start a program. The first is sdcc's table of vectors.
const STARTS: [&str; 3] = ["__interrupt_vect", "_start", "__start"];
/// The labels that start-up code calls, if they are exported.
const MAINS: [&str; 2] = ["main", "_main"];

impl Reader {
    /// The statement at which the source starts, and the warning for when that is not the first
    /// byte. There is none if the first instructions lead there.
    pub(crate) fn entry(&self, encoder: &dyn Encoder) -> Option<(usize, Fault)> {
        let label = |name: &'static str| {
            let id = self.symbols.find(name)?;
            match self.symbols.all[id].meaning {
                Meaning::Label(statement) => Some((name, id, statement)),
                _ => None,
            }
        };
        let mains = MAINS
            .into_iter()
            .filter(|name| self.exports(name) || self.dialect() == crate::Dialect::Sdcc);
        let Some((name, id, statement)) = STARTS.into_iter().chain(mains).find_map(label) else {
            let address = self.conventions.reset_address;
            let statement = self.sections.placed_at(address)?;
            let cause = format!(
                "the machine starts here, at {address:#x}, but a warrior starts at its first byte, which is placed lower"
            );
            let fault = Fault::new(self.program.statements[statement].at, cause);
            return Some((
                statement,
                fault.help("give the sections that are placed lower no address"),
            ));
        };
        let is_labelled =
            HashSet::<usize>::from_iter(self.symbols.all.iter().filter_map(|symbol| {
                match symbol.meaning {
                    Meaning::Label(statement) => Some(statement),
                    _ => None,
                }
            }));
        let users = HashSet::<usize>::from_iter(
            self.references
                .iter()
                .filter(|used| used.0 == id)
                .map(|used| used.2),
        );
        // After a label, the code may be a function that only ends by going to the entry.
        let mut has_label = false;
        for index in &self.program.order {
            has_label |= is_labelled.contains(index);
            match self.program.statements[*index].body {
                Body::Instruction(_) if users.contains(index) => return None,
                Body::Instruction(_) if has_label => break,
                Body::Data(_) => break,
                _ => {}
            }
        }
        let cause =
            format!("a warrior starts at its first byte, so what is above `{name}` runs first");
        let help = format!(
            "to start at `{name}`, add {} above the first instruction or data of the code",
            encoder.jump_lines(name)
        );
        Some((
            statement,
            Fault::new(self.symbols.all[id].at, cause).help(help),
        ))
    }
}
