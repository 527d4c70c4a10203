//! The program so far, as directives and encoders see it.

use std::cell::Cell;

use std::rc::Rc;

use crate::dialect::Survey;
use crate::errors::Faults;
use crate::evaluate::Evaluator;
use crate::expression::Term;
use crate::held::OpenBlock;
use crate::limits::{MAX_EXPANDED_BYTES, MAX_STATEMENTS, too_many_statements};
use crate::program::{Body, Datum, Program, Statement, Warnings};
use crate::room::Rooms;
use crate::section::{Content, Sections, zeros_to};
use crate::symbols::{LabelKind, Meaning, Symbols, is_numbered};
use crate::{Checked, Conventions, Cursor, Dialect, Expression, Fault, Kind, Token, layout, parse};

/// The front end's side of reading a statement: expressions, warnings and literal pools.
pub struct Reader {
    pub(crate) conventions: &'static Conventions,
    pub(crate) program: Program,
    pub(crate) symbols: Symbols,
    pub(crate) sections: Sections,
    /// Inside NASM's `struc` or `absolute`: the value of `$`. Labels are then constants.
    pub(crate) offset: Option<i128>,
    pub(crate) block: Option<OpenBlock>,
    /// The names that stand alone as operands, each with its place and statement.
    pub(crate) references: Vec<(usize, usize, usize)>,
    pub(crate) survey: Rc<Survey>,
    pub(crate) rooms: Rooms,
    /// The bytes of the items so far, in a list of data.
    pub(crate) listed_bytes: usize,
    /// The labels that have come since the last statement.
    pub(crate) fresh_labels: Vec<usize>,
    /// What the next label will be.
    next_label: LabelKind,
    expanded_bytes: usize,
}

impl Reader {
    pub(crate) fn new(conventions: &'static Conventions, survey: &Rc<Survey>) -> Checked<Self> {
        let dialect = survey.dialect;
        let program = Program {
            conventions,
            dialect,
            bits: 0,
            origin: 0,
            statements: Vec::new(),
            order: Vec::new(),
            emitted: 0,
            symbols: Vec::new(),
            blocks: Vec::new(),
            faults: Faults::default(),
            entry: None,
            warnings: Warnings::default(),
            cautions: Warnings::default(),
            steps: 0,
        };
        let mut reader = Self {
            conventions,
            program,
            symbols: Symbols::default(),
            sections: Sections::default(),
            offset: None,
            block: None,
            references: Vec::new(),
            survey: survey.clone(),
            rooms: Rooms::default(),
            listed_bytes: 0,
            fresh_labels: Vec::new(),
            next_label: LabelKind::default(),
            expanded_bytes: 0,
        };
        reader.symbols.is_flat = dialect == Dialect::Gnu;
        reader.enter_section(".text", Content::Code, 0)?;
        Ok(reader)
    }

    /// The assembler that the source's directives show it to be written for.
    pub fn dialect(&self) -> Dialect {
        self.program.dialect
    }

    /// The dialect that expressions follow.
    pub(crate) fn rules(&self) -> Dialect {
        self.survey.rules
    }

    /// Whether it has directives that only MARS and RARS read.
    pub fn shows_mars(&self) -> bool {
        self.survey.shows_mars
    }

    /// The words that the source's statements start with, in lower case. They are known where the usual rules are GNU's.
    pub fn first_words(&self) -> impl Iterator<Item = &str> {
        self.survey.first_words.iter().map(String::as_str)
    }

    /// Whether any operand of the source starts with `[`. It is known only where RGBDS is read.
    pub fn has_brackets(&self) -> bool {
        self.survey.has_brackets
    }

    /// Whether the source lets other files use this name, as `.globl` does.
    pub fn exports(&self, name: &str) -> bool {
        self.survey.exported.contains(name)
    }

    /// The register that a word names, unless the source has a label of that name.
    pub(crate) fn register_of(&self, word: &str) -> Option<u16> {
        self.conventions
            .register_of(word)
            .filter(|_| !self.survey.register_labels.contains(word))
    }

    /// Whether `org` has moved the labels away from 0.
    pub fn has_origin(&self) -> bool {
        self.program.origin != 0
    }

    /// Whether a label points at the statement that is being read.
    pub fn is_labelled(&self) -> bool {
        !self.fresh_labels.is_empty()
    }

    /// Adds an error, and goes on reading.
    pub fn refuse(&mut self, error: Fault) {
        self.program.faults.add(error);
    }

    /// Adds to [`Assembly::warnings`](crate::Assembly::warnings).
    pub fn warn(&mut self, warning: Fault) {
        self.program.warnings.add(warning);
    }

    /// Adds to [`Assembly::cautions`](crate::Assembly::cautions).
    pub fn caution(&mut self, caution: Fault) {
        self.program.cautions.add(caution);
    }

    /// Whether any instruction or data has come yet.
    pub fn has_bytes(&self) -> bool {
        self.sections.has_bytes()
    }

    /// Whether the source defines a label or constant of this name, before or after this line.
    pub fn defines(&self, name: &str) -> bool {
        self.survey.names.contains(self.survey.spelling(name))
    }

    /// An expression's value, if it needs only the constants defined so far.
    pub fn known(&mut self, expression: &Expression) -> Option<i128> {
        let mut evaluator = Evaluator::new(&self.symbols.all);
        let number = evaluator.number(expression, &|_| None).ok();
        self.expanded_bytes += evaluator.steps / 4;
        self.program
            .warnings
            .add_all(evaluator.warnings.into_sorted());
        number
    }

    /// Whether an assembler that reads its source once could know an expression's value by now: its
    /// labels are all defined, with only statements of fixed length between them.
    pub fn is_settled(&mut self, expression: &Expression) -> bool {
        let span = Cell::new((usize::MAX, 0));
        let note = |statement: usize| {
            span.update(|(first, last)| (first.min(statement), last.max(statement)));
            Some(statement as i128)
        };
        let mut evaluator = Evaluator::new(&self.symbols.all);
        let is_defined = evaluator.value(expression, &note).is_ok();
        self.expanded_bytes += evaluator.steps / 4;
        let (first, last) = span.get();
        is_defined && self.sections.is_fixed(first..last)
    }

    /// Reads an expression whose value is needed at once. It may use earlier labels and constants.
    pub fn constant(&mut self, line: &mut Cursor) -> Checked<i128> {
        let expression = self.expression(line)?;
        self.settle(expression)
    }

    /// The value of an expression that is needed at once.
    pub fn settle(&mut self, expression: Expression) -> Checked<i128> {
        let at = expression.at;
        let known = self.known(&expression);
        self.count_expansion(0, at)?;
        if let Some(number) = known {
            return Ok(number);
        }
        // Lay out what there is, and check at the end that later lines did not change the answer.
        self.push(at, None, Body::Mark)?;
        self.order_sections();
        let (addresses, steps) = layout::provisional_addresses(&self.program, &self.symbols.all)?;
        self.program.steps = steps;
        let addresses = |statement: usize| addresses.get(statement).copied();
        let number = Evaluator::new(&self.symbols.all).number(&expression, &addresses)?;
        self.push(at, None, Body::Assume(expression, number))?;
        Ok(number)
    }

    /// Pads with zeros to a multiple of `boundary`, for a directive at `at`.
    pub fn align(&mut self, boundary: usize, at: usize) -> Checked<()> {
        self.sections.note_inner_alignment(boundary as i128);
        self.push(at, None, zeros_to(boundary as i128, at))
    }

    /// Pads as [`align`](Self::align) does, and moves the labels that have just come past the padding.
    pub(crate) fn align_labels(
        &mut self,
        align: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        let labels = std::mem::take(&mut self.fresh_labels);
        align(self)?;
        for &label in &labels {
            self.symbols.all[label].meaning = Meaning::Label(self.program.statements.len());
        }
        self.fresh_labels = labels;
        Ok(())
    }

    /// Says in which of a CPU's two modes the labels from here on stand.
    pub fn set_second_mode(&mut self, is_second: bool) {
        self.next_label.is_second_mode = Some(is_second);
    }

    /// Declares the named label a function, or else the next one. See [`Value::pointer`](crate::Value::pointer).
    pub fn declare_function(&mut self, name: Option<Token>) -> Checked<()> {
        match name {
            Some(name) => {
                let id = self.symbols.refer(name)?;
                self.symbols.all[id].kind.is_function = true;
            }
            None => self.next_label.is_function = true,
        }
        Ok(())
    }

    /// Defines a label here that a linker would supply.
    pub fn mark(&mut self, name: &str, at: usize) -> Checked<()> {
        let token = Token {
            kind: Kind::Word,
            text: name,
            at,
            end: at,
            is_spaced: false,
            has_escapes: false,
        };
        self.symbols
            .define(token, Meaning::Label(self.program.statements.len()), false)
            .map(drop)
    }

    /// Adds integers of `size` bytes as data.
    pub fn data(&mut self, values: Vec<Expression>, size: usize, at: usize) -> Checked<()> {
        let data = values
            .into_iter()
            .map(|value| Datum::Integer { size, value });
        self.push(at, None, Body::Data(data.collect()))
    }

    /// Reads a word that [`Conventions::is_mnemonic`] accepts.
    pub fn mnemonic<'a>(&self, line: &mut Cursor<'_, 'a>) -> Checked<Token<'a>> {
        let known = line
            .peek()
            .filter(|token| (self.conventions.is_mnemonic)(&token.lower()));
        let token = known.ok_or_else(|| self.unknown_instruction(line))?;
        line.skip(1);
        Ok(token)
    }

    /// The fault for a line that starts with no known mnemonic, with a suggestion.
    pub fn unknown_instruction(&self, line: &Cursor) -> Fault {
        let Some(mnemonic) = line.peek().filter(Token::is_name) else {
            return line.expected("an instruction, directive or label");
        };
        let name = mnemonic.lower();
        let what = if name.starts_with('.') {
            "directive"
        } else {
            "instruction"
        };
        let mut fault = mnemonic.fault(format!("unknown {what} `{}`", mnemonic.text));
        let is_instruction = |next: &Token| (self.conventions.is_mnemonic)(&next.lower());
        if what == "instruction" && line.rest.get(1).is_none_or(is_instruction) {
            fault = fault.help("if it is a label, end it with `:`");
        }
        if self.survey.macros.contains(&name) {
            return fault
                .help("a macro must be defined before it is used")
                .consequence();
        }
        let mnemonics = (self.conventions.mnemonic_names)();
        fault.suggest(&name, mnemonics.into_iter().chain(parse::directive_names()))
    }

    /// The address of the statement that is being read, for a later one to use.
    pub fn address(&self, at: usize) -> Expression {
        Expression::of(at, self.here())
    }

    /// The value of `$`.
    pub(crate) fn here(&self) -> Term {
        self.offset
            .map_or(Term::Address(self.program.statements.len()), Term::Number)
    }

    /// NASM writes a name that might be a keyword with a `$` before it.
    pub(crate) fn unescaped<'a>(&self, token: Token<'a>) -> Token<'a> {
        let name = token.text.strip_prefix('$').filter(|name| {
            self.program.dialect == Dialect::Nasm && name.starts_with(char::is_alphabetic)
        });
        Token {
            text: name.unwrap_or(token.text),
            ..token
        }
    }

    pub(crate) fn is_sdcc_local(&self, token: Token) -> bool {
        self.conventions.reads(Dialect::Sdcc) && is_numbered(token.text)
    }

    fn check_name<'a>(&self, token: Token<'a>) -> Checked<Token<'a>> {
        let name = self.unescaped(token);
        // Compilers for some CPUs start their labels with `$`.
        let is_dollar_taken =
            self.conventions.dollar_is_hex || self.conventions.reads(Dialect::Nasm) || name.is("$");
        if !(name.is_name() || self.is_sdcc_local(name))
            || (name.text.starts_with('$') && is_dollar_taken)
            || self.register_of(token.text).is_some()
        {
            let cause = format!(
                "`{}` is a register or a number, so it cannot be a name",
                token.text
            );
            return Err(token.fault(cause));
        }
        Ok(name)
    }

    pub(crate) fn define_label(&mut self, token: Token) -> Checked<()> {
        let is_numeric = token.text.parse::<u32>().is_ok();
        let name = if is_numeric {
            token
        } else {
            self.check_name(token)?
        };
        if let Some(offset) = self.offset {
            self.define_constant(name, Expression::number(name.at, offset), false)?;
            self.symbols.enter(name.text);
            return Ok(());
        }
        let id = self
            .symbols
            .define_label(name, self.program.statements.len())?;
        let kind = &mut self.symbols.all[id].kind;
        kind.is_second_mode = self.next_label.is_second_mode;
        kind.is_function |= !is_numeric && std::mem::take(&mut self.next_label.is_function);
        self.fresh_labels.push(id);
        self.sections.note_label();
        Ok(())
    }

    pub(crate) fn define_constant(
        &mut self,
        token: Token,
        value: Expression,
        may_replace: bool,
    ) -> Checked<()> {
        let name = self.check_name(token)?;
        // Worked out now, a counter that a loop raises does not become a long chain of constants.
        let value = self
            .known(&value)
            .map_or(value.clone(), |number| Expression::number(value.at, number));
        self.count_expansion(0, token.at)?;
        self.symbols
            .define(name, Meaning::Constant(value), may_replace)
            .map(drop)
    }

    pub(crate) fn count_expansion(&mut self, bytes: usize, at: usize) -> Checked<()> {
        self.expanded_bytes = self.expanded_bytes.saturating_add(bytes);
        if self.expanded_bytes > MAX_EXPANDED_BYTES {
            let cause =
                format!("this expands past the limit of {MAX_EXPANDED_BYTES} bytes of text");
            return Err(Fault::new(at, cause).fatal());
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, at: usize, count: Option<Expression>, body: Body) -> Checked<()> {
        let index = self.program.statements.len();
        // The marks of sections do not count.
        if index >= MAX_STATEMENTS + 4 {
            return Err(too_many_statements(at));
        }
        let is_variable = match &body {
            Body::Instruction(instruction) => instruction.may_relax(),
            Body::Align { .. } | Body::PadTo { .. } => true,
            _ => false,
        };
        let is_variable =
            is_variable || count.as_ref().is_some_and(|count| !self.is_settled(count));
        self.count_expansion(0, at)?;
        self.sections.add(index, &body, is_variable);
        self.fresh_labels.clear();
        self.program.statements.push(Statement { at, count, body });
        Ok(())
    }
}
