//! Sections, and the order in which their bytes come: code, then data, then reserved room.

use std::collections::HashMap;
use std::ops::Range;

use crate::expression::Term;
use crate::limits::MAX_SECTIONS;
use crate::program::{Body, Datum, Fill};
use crate::symbols::Meaning;
use crate::{Checked, Dialect, Expression, Fault, Reader};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Content {
    Code,
    Data,
    /// Room after the warrior, as `.bss` is.
    Reserved,
    /// Notes for a linker or debugger.
    Notes,
    /// A `.block`, whose bytes only expressions see.
    Held,
}

impl Content {
    pub fn of_name(name: &str) -> Self {
        let starts = |names: &[&str]| {
            names
                .iter()
                .any(|each| name.trim_start_matches('.').starts_with(each))
        };
        match () {
            () if starts(&["text", "code"]) => Self::Code,
            () if starts(&["bss", "sbss"]) => Self::Reserved,
            () if starts(&["note", "comment", "debug", "eh_frame", "mdebug"]) => Self::Notes,
            () => Self::Data,
        }
    }
}

struct Section {
    name: String,
    content: Content,
    /// The first aligns the section, and the second is its start.
    statements: Vec<usize>,
    /// Those whose lengths are not known when they are read.
    variable: Vec<usize>,
    /// Where the source has placed it.
    address: Option<i128>,
    alignment: Option<i128>,
    /// The largest boundary of an alignment inside it.
    inner_alignment: Option<i128>,
    is_used: bool,
    /// Values that wait for the next literal pool, each with its size and label.
    literals: Vec<(Expression, usize, usize)>,
    literal_labels: HashMap<(Vec<Term>, usize), usize>,
}

#[derive(Default)]
pub(crate) struct Sections {
    all: Vec<Section>,
    current: usize,
    pub previous: usize,
    pub pushed: Vec<usize>,
}

impl Sections {
    /// The statement that the current section starts with.
    pub fn start(&self) -> usize {
        self.all[self.current].statements[1]
    }

    pub fn current(&self) -> usize {
        self.current
    }

    pub fn is_placed(&self) -> bool {
        self.all[self.current].address.is_some()
    }

    pub fn content(&self) -> Content {
        self.all[self.current].content
    }

    pub fn has_bytes(&self) -> bool {
        let mut emitted = self
            .all
            .iter()
            .filter(|section| section.content != Content::Held);
        emitted.any(|section| section.is_used)
    }

    /// Whether all that lies between two statements of one section has a fixed length. What other
    /// sections got meanwhile does not count.
    pub fn is_fixed(&self, between: Range<usize>) -> bool {
        let has_start =
            |section: &&Section| section.statements.binary_search(&between.start).is_ok();
        between.is_empty()
            || self.all.iter().find(has_start).is_none_or(|section| {
                let next = section
                    .variable
                    .partition_point(|&statement| statement < between.start);
                section
                    .variable
                    .get(next)
                    .is_none_or(|&statement| statement >= between.end)
            })
    }

    pub fn add(&mut self, statement: usize, body: &Body, is_variable: bool) {
        let section = &mut self.all[self.current];
        section.variable.extend(is_variable.then_some(statement));
        section.statements.push(statement);
        section.is_used |= matches!(
            body,
            Body::Instruction(_) | Body::Data(_) | Body::PadTo { .. }
        );
    }

    /// A placed section that only has labels still has to be where they say.
    pub fn note_label(&mut self) {
        let section = &mut self.all[self.current];
        section.is_used |= section.address.is_some();
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.all
            .iter()
            .any(|section| section.name == name && section.is_used)
    }

    /// The first statement of the section that the source has placed at this address.
    pub fn placed_at(&self, address: i128) -> Option<usize> {
        let placed = self
            .all
            .iter()
            .find(|section| section.is_used && section.address == Some(address))?;
        Some(placed.statements[1])
    }

    pub fn set_alignment(&mut self, boundary: i128) {
        let alignment = &mut self.all[self.current].alignment;
        *alignment = Some(boundary).max(*alignment);
    }

    pub fn note_inner_alignment(&mut self, boundary: i128) {
        let alignment = &mut self.all[self.current].inner_alignment;
        *alignment = Some(boundary).max(*alignment);
    }
}

impl Reader {
    /// Goes on in the named section of code. With an `address` it is a new one, which starts there.
    pub fn enter_code(&mut self, name: &str, address: Option<i128>, at: usize) -> Checked<()> {
        self.leave_room(at)?;
        let Some(address) = address else {
            return self.enter_section(name, Content::Code, at);
        };
        u32::try_from(address).map_err(|_| Fault::new(at, "the origin does not fit in 32 bits"))?;
        if self.has_bytes() || self.sections.current != 0 {
            self.enter_section(
                &format!("{} {name}", self.sections.all.len()),
                Content::Code,
                at,
            )?;
        } else {
            self.program.origin = address as u32;
        }
        self.sections.all[self.sections.current].address = Some(address);
        Ok(())
    }

    /// Makes the current section start at a multiple of `boundary`.
    pub fn align_section(&mut self, boundary: i128) {
        self.sections.set_alignment(boundary);
    }

    /// Whether the named section has any bytes.
    pub fn has_bytes_in(&self, name: &str) -> bool {
        self.sections.is_used(name)
    }

    /// Goes on in the named section, which has this content if it is new.
    pub(crate) fn enter_section(&mut self, name: &str, content: Content, at: usize) -> Checked<()> {
        let all = &mut self.sections.all;
        if let Some(known) = all.iter().position(|section| section.name == name) {
            return self.resume_section(known, at);
        } else if all.len() == MAX_SECTIONS {
            return Err(Fault::new(
                at,
                format!("the source passes the limit of {MAX_SECTIONS} sections"),
            )
            .fatal());
        }
        let index = all.len();
        all.push(Section {
            name: name.to_owned(),
            content,
            statements: Vec::new(),
            variable: Vec::new(),
            address: None,
            alignment: None,
            inner_alignment: None,
            is_used: false,
            literals: Vec::new(),
            literal_labels: HashMap::new(),
        });
        self.resume_section(index, at)?;
        self.push(at, None, Body::Mark)?;
        self.push(at, None, Body::Mark)
    }

    pub(crate) fn resume_section(&mut self, index: usize, at: usize) -> Checked<()> {
        let current = self.sections.current;
        if self.block.is_some() {
            return Err(Fault::new(at, "the section cannot change inside a block"));
        } else if index != current {
            // Labels at the end of a section stay in it.
            self.push(at, None, Body::Mark)?;
        }
        (self.sections.previous, self.sections.current) = (current, index);
        Ok(())
    }

    /// Puts a value of `size` bytes in the next literal pool, and gives its address there. A pool
    /// comes at `.ltorg` or `.pool`, and at the end of the section. Equal values share a place.
    pub fn literal(&mut self, value: &Expression, size: usize) -> Expression {
        let key = match self.known(value) {
            Some(number) => vec![Term::Number(number & ((1 << (8 * size)) - 1))],
            None => value.terms.to_vec(),
        };
        let section = &mut self.sections.all[self.sections.current];
        let label = *section
            .literal_labels
            .entry((key, size))
            .or_insert_with(|| {
                let label = self.symbols.unnamed(value.at);
                section.literals.push((value.clone(), size, label));
                label
            });
        Expression::of(value.at, Term::Symbol(label))
    }

    pub(crate) fn emit_literals(&mut self) -> Checked<()> {
        let section = &mut self.sections.all[self.sections.current];
        section.literal_labels = HashMap::new();
        for (value, size, label) in std::mem::take(&mut section.literals) {
            let at = value.at;
            self.align(size, at)?;
            self.symbols.all[label].meaning = Meaning::Label(self.program.statements.len());
            self.push(at, None, Body::Data(vec![Datum::Integer { size, value }]))?;
        }
        Ok(())
    }

    /// Ends every section with its literal pool.
    pub(crate) fn close_sections(&mut self, at: usize) -> Checked<()> {
        for index in 0..self.sections.all.len() {
            self.resume_section(index, at)?;
            self.emit_literals()?;
        }
        self.push(at, None, Body::Mark)
    }

    /// Orders the statements so far, and aligns each section that follows another.
    pub(crate) fn order_sections(&mut self) {
        let mut sections: Vec<&Section> = self.sections.all.iter().collect();
        // Placed code goes by address, and other code follows it. But code that is written first stays
        // first, unless something is placed where the machine starts.
        let first = sections
            .iter()
            .position(|section| section.is_used && section.content == Content::Code);
        let first = first.filter(|_| {
            self.sections
                .placed_at(self.conventions.reset_address)
                .is_none()
                && self.sections.placed_at(0).is_none()
        });
        let leader = first.map(|index| sections[index].statements[0]);
        sections.sort_by_key(|section| {
            let unplaced = if leader.is_some_and(|leader| section.statements[0] <= leader) {
                -1
            } else {
                i128::MAX
            };
            (section.content, section.address.unwrap_or(unplaced))
        });
        let lowest = sections
            .iter()
            .find(|section| section.is_used)
            .and_then(|section| section.address);
        self.program.origin = lowest.map_or(self.program.origin, |address| address as u32);
        let usual = if self.dialect() == Dialect::Nasm {
            4
        } else {
            1
        };
        let program = &mut self.program;
        program.order.clear();
        for section in sections {
            if section.is_used && !program.order.is_empty() {
                let boundary = section
                    .alignment
                    .max(section.inner_alignment)
                    .unwrap_or(usual);
                let first = &mut program.statements[section.statements[0]];
                first.body = section
                    .address
                    .map_or_else(|| zeros_to(boundary, first.at), Body::Place);
            }
            program.order.extend(&section.statements);
            if section.content < Content::Reserved {
                program.emitted = program.order.len();
            }
        }
    }
}

pub(crate) fn zeros_to(boundary: i128, at: usize) -> Body {
    let fill = Fill::Value {
        size: 1,
        value: Expression::number(at, 0),
    };
    Body::Align {
        boundary: Expression::number(at, boundary),
        fill,
        most: None,
    }
}
