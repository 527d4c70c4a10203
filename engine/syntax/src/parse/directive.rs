//! Directives that name things, or say where bytes go.

use super::names::{Directive, Emit};
use super::{Parser, no_includes};
use crate::expression::{Operator, Term};
use crate::program::{Body, Datum};
use crate::section::Content;
use crate::symbols::Meaning;
use crate::{Checked, Cursor, Dialect, Expression, Kind, Token, joined, shown};

impl<'a> Parser<'a> {
    /// Obeys a directive whose name, ending in `name`, has been read.
    pub(super) fn directive(
        &mut self,
        directive: Directive,
        name: Token<'a>,
        line: &mut Cursor<'_, 'a>,
    ) -> Checked<()> {
        match directive {
            // Notes for a debugger are no part of the warrior.
            Directive::Emit(_) if self.reader.sections.content() == Content::Notes => {
                line.skip_rest()
            }
            Directive::Emit(emit) => {
                let is_list = matches!(
                    emit,
                    Emit::Data(_) | Emit::Words | Emit::Floats(_) | Emit::Text { .. }
                );
                self.open_list = (is_list && self.reads(Dialect::Mars)).then_some((emit, name));
                self.data_directive(emit, name, line)?;
            }
            Directive::Assert => self.assert(name, line)?,
            Directive::Counter => self.set_counter(name, line)?,
            Directive::Shift => self.shift(name, line)?,
            Directive::Define(define) => self.define(define, line)?,
            Directive::Constant { may_replace } => {
                let defined = line.take("a name", Token::is_name)?;
                let _ = line.eat(",") || line.eat("=");
                self.define_constant(defined, line, may_replace)?;
            }
            Directive::Bits => {
                let (bits, named) = (self.reader.constant(line)?, self.encoder.bits());
                if bits != named.into() {
                    let cause = format!(
                        "the file's name says {named}-bit, so this {} is ignored",
                        shown(bits)
                    );
                    self.reader.warn(name.fault(cause));
                }
            }
            Directive::Architecture => {
                let word = line.take("an architecture", |token| token.kind == Kind::Word)?;
                let names = self.reader.conventions.arch_names;
                if !names.iter().any(|family| word.lower().starts_with(family)) {
                    let family = names.first().unwrap_or(&"another architecture");
                    let fault = word.fault(format!(
                        "this warrior is for {}, but it is being assembled for {family}",
                        word.text
                    ));
                    return Err(fault.help(
                        "the file's name gives the architecture, as in `NAME.ARCH-BITS.asm`",
                    ));
                }
                line.skip_rest();
            }
            Directive::Origin if self.reads(Dialect::Keil) => self.place(name, line)?,
            Directive::PadTo if self.reader.dialect() == Dialect::Sdcc => self.place(name, line)?,
            Directive::Origin => self.origin(name, line)?,
            Directive::PadTo
                if self.reader.dialect() != Dialect::Gnu
                    && !self.reader.has_bytes()
                    && !line.rest.iter().any(|token| token.is(",")) =>
            {
                self.origin(name, line)?;
                if self.reader.program.origin != 0 {
                    let fault = name.fault("as in rasm2, this `.org` sets the value of labels and adds no bytes; GNU as would pad");
                    self.reader
                        .warn(fault.help("write `org` to set the origin, or `.space` to pad"));
                }
            }
            Directive::PadTo => self.pad(name, line)?,
            Directive::Section => self.section(name, line)?,
            Directive::NamedSection => {
                self.leave_section(name.at)?;
                self.reader.enter_section(
                    &name.lower(),
                    Content::of_name(&name.lower()),
                    name.at,
                )?;
                if let Some(address) = line.peek().filter(|_| self.reads(Dialect::Mars)) {
                    let fault = address
                        .fault("a warrior is loaded anywhere, so its sections have no addresses");
                    return Err(
                        fault.help("leave out the number, and reach the data through labels")
                    );
                }
            }
            Directive::PushSection => {
                let sections = &mut self.reader.sections;
                sections.pushed.push(sections.current());
                self.section(name, line)?;
            }
            Directive::PopSection => {
                let pushed = self.reader.sections.pushed.pop();
                self.reader.resume_section(
                    pushed.ok_or_else(|| name.fault("no section has been pushed"))?,
                    name.at,
                )?;
            }
            Directive::PreviousSection => self
                .reader
                .resume_section(self.reader.sections.previous, name.at)?,
            Directive::Common => self.common(name, line)?,
            Directive::Pool => self.reader.emit_literals()?,
            Directive::Held => self
                .reader
                .open_block(line.take("a name", Token::is_name)?)?,
            Directive::EndHeld => self.reader.close_block(name)?,
            Directive::Absolute => self.reader.offset = Some(self.reader.constant(line)?),
            Directive::Structure | Directive::EndStructure => {
                self.structure(directive, name, line)?
            }
            Directive::Instance | Directive::Field | Directive::EndInstance => {
                self.instance(directive, name, line)?
            }
            Directive::Error => {
                return Err(name.fault(format!(
                    "the source stops itself here: {}",
                    joined(line.rest)
                )));
            }
            Directive::Warning => {
                let warning = name.fault(joined(line.rest));
                self.warnings().add(warning);
                line.skip_rest();
            }
            Directive::Ignored | Directive::End => line.skip_rest(),
            Directive::Include => return Err(no_includes(name)),
            Directive::Block(_) => return Err(name.fault("a block cannot start or end here")),
        }
        Ok(())
    }

    pub(super) fn define_constant(
        &mut self,
        name: Token<'a>,
        line: &mut Cursor<'_, 'a>,
        may_replace: bool,
    ) -> Checked<()> {
        if name.is(".") {
            return self.pad(name, line);
        }
        // rasm2's `.equ` replaces text, so it can name a register or an address too.
        let conventions = self.reader.conventions;
        // Without its `#`, an 8051's number would be an address.
        let is_immediate = self.reads(Dialect::Keil) && line.sees(0, "#");
        if is_immediate
            || line
                .rest
                .iter()
                .any(|token| token.is("[") || conventions.register_of(token.text).is_some())
        {
            self.define_text(name, line.rest);
            line.skip_rest();
            return Ok(());
        }
        line.eat("#");
        let value = self
            .encoder
            .constant(line, &mut self.reader)
            .inspect_err(|_| {
                // Its uses then get no errors of their own.
                let _ = self
                    .reader
                    .symbols
                    .define(name, Meaning::Faulty, may_replace);
            })?;
        self.texts.remove(name.text);
        self.reader.define_constant(name, value, may_replace)
    }

    fn leave_section(&mut self, at: usize) -> Checked<()> {
        self.is_packed = false;
        self.reader.leave_room(at)
    }

    /// Goes on at an address, which may be lower than the last.
    fn place(&mut self, name: Token, line: &mut Cursor) -> Checked<()> {
        let address = Some(self.reader.constant(line)?);
        match self.reader.rooms.current() {
            Some(room) => self.reader.enter_room(room, address, name.at),
            None => self.reader.enter_code(name.text, address, name.at),
        }
    }

    fn origin(&mut self, name: Token, line: &mut Cursor) -> Checked<()> {
        if self.reader.has_bytes() {
            let fault = name.fault("the origin can only be set before the first instruction");
            return Err(
                fault.help("to pad up to an offset, write `.org 64` or `times 64-($-$$) db 0`")
            );
        }
        let origin = u32::try_from(self.reader.constant(line)?);
        self.reader.program.origin =
            origin.map_err(|_| name.fault("the origin does not fit in 32 bits"))?;
        Ok(())
    }

    fn pad(&mut self, name: Token, line: &mut Cursor) -> Checked<()> {
        let (place, fill) = (self.reader.expression(line)?, self.optional_or_zero(line)?);
        let section = self.reader.sections.start();
        if let Some(address) = self
            .reader
            .known(&place)
            .filter(|_| self.reader.sections.is_placed())
        {
            let start = Expression::of(name.at, Term::Address(section));
            let place = Expression::number(name.at, address).combined(Operator::Subtract, &start);
            return self.emit(
                name.at,
                None,
                Body::PadTo {
                    place,
                    section,
                    fill,
                },
            );
        }
        if self.reader.program.origin != 0 && self.reader.known(&place).is_some() {
            // After an origin, a number is an address rather than an offset.
            let origin = Expression::number(name.at, -i128::from(self.reader.program.origin));
            return self.emit(
                name.at,
                None,
                Body::PadTo {
                    place: place.plus(&origin),
                    section: 0,
                    fill,
                },
            );
        }
        self.emit(
            name.at,
            None,
            Body::PadTo {
                place,
                section,
                fill,
            },
        )
    }

    fn section(&mut self, directive: Token, line: &mut Cursor) -> Checked<()> {
        let first = line.take("the name of a section", |token| {
            token.kind != Kind::Punctuation
        })?;
        let mut name = first.lower().replace('"', "");
        while let Some(part) = line.peek().filter(|part| !part.is_spaced && !part.is(",")) {
            name += &part.lower();
            line.skip(1);
        }
        let has = |words: &[&str]| {
            line.rest
                .iter()
                .any(|token| words.iter().any(|word| token.is(word)))
        };
        let is_executable = |token: &Token| token.kind == Kind::Quoted && token.text.contains('x');
        let content = match Content::of_name(&name) {
            _ if has(&["nobits", "@nobits"]) => Content::Reserved,
            Content::Data if line.rest.iter().any(is_executable) => Content::Code,
            // NASM keeps all but `.text` in the order written.
            Content::Code
                if self.reader.dialect() == Dialect::Nasm
                    && name != ".text"
                    && self.reader.has_bytes() =>
            {
                Content::Data
            }
            content => content,
        };
        self.leave_section(directive.at)?;
        self.reader.enter_section(&name, content, directive.at)?;
        while let Some(&word) = line.rest.split_off_first() {
            if !line.eat("=") {
                continue;
            } else if !word.is("align") {
                return Err(word.fault(format!("a section's `{}=` is not supported", word.text)));
            }
            let boundary = self.reader.constant(line)?;
            self.reader.sections.set_alignment(boundary);
        }
        Ok(())
    }

    /// `.comm name, size, alignment` reserves room after the warrior.
    fn common(&mut self, directive: Token, line: &mut Cursor) -> Checked<()> {
        let name = line.take("a name", Token::is_name)?;
        line.expect(",")?;
        let size = self.reader.expression(line)?;
        let boundary = self
            .optional(line)?
            .map_or(Ok(1), |boundary| self.reader.settle(boundary))?;
        let (at, reader) = (directive.at, &mut self.reader);
        let (current, previous) = (reader.sections.current(), reader.sections.previous);
        reader.enter_section(".bss", Content::Reserved, at)?;
        reader.align(usize::try_from(boundary).unwrap_or(0), at)?;
        reader.define_label(name)?;
        reader.push(at, Some(size), Body::Data(vec![Datum::Bytes(vec![0])]))?;
        reader.resume_section(current, at)?;
        reader.sections.previous = previous;
        Ok(())
    }

    /// Between `struc name` and `endstruc`, labels are offsets. `name_size` is then the size.
    fn structure(
        &mut self,
        directive: Directive,
        word: Token<'a>,
        line: &mut Cursor<'_, 'a>,
    ) -> Checked<()> {
        match (directive, self.structure.take()) {
            (Directive::Structure, None) => {
                let name = line.take("a name", Token::is_name)?;
                let start = self
                    .optional(line)?
                    .map_or(Ok(0), |start| self.reader.settle(start))?;
                (self.structure, self.reader.offset) = (Some((name, start)), Some(start));
                self.reader.define_label(name)
            }
            (Directive::EndStructure, Some((name, start))) => {
                let size =
                    Expression::number(word.at, self.reader.offset.take().unwrap_or(start) - start);
                self.reader.define_constant(
                    self.word(&format!("{}_size", name.text), name),
                    size,
                    false,
                )
            }
            (Directive::Structure, _) => Err(word.fault("a structure cannot start inside another")),
            _ => Err(word.fault("there is no structure to end")),
        }
    }

    /// `istruc name`, then `at field, data` for each field that is not zero, then `iend`.
    fn instance(
        &mut self,
        directive: Directive,
        word: Token<'a>,
        line: &mut Cursor<'_, 'a>,
    ) -> Checked<()> {
        if directive == Directive::Instance {
            let name = line.take("the name of a structure", Token::is_name)?;
            self.instance = Some((name, self.reader.program.statements.len()));
            return self.reader.push(word.at, None, Body::Mark);
        }
        let (name, start) = self
            .instance
            .ok_or_else(|| word.fault("this belongs after an `istruc`"))?;
        let mut symbol = |text: String| {
            let token = self.word(&text, word);
            Ok(Expression::of(
                word.at,
                Term::Symbol(self.reader.symbols.refer(token)?),
            ))
        };
        let base = symbol(name.text.to_owned())?;
        let place = match line.peek() {
            _ if directive == Directive::EndInstance => {
                symbol(format!("{}_size", name.text))?.plus(&base)
            }
            Some(field) if field.text.starts_with('.') => {
                line.skip(1);
                symbol(format!("{}{}", name.text, field.text))?
            }
            _ => self.reader.expression(line)?,
        };
        let place = place.combined(Operator::Subtract, &base);
        self.emit(
            word.at,
            None,
            Body::PadTo {
                place,
                section: start,
                fill: Expression::number(word.at, 0),
            },
        )?;
        if directive == Directive::EndInstance {
            self.instance = None;
        } else if line.eat(",") && !line.rest.is_empty() {
            let (count, body) = self.repeated_or_times(line)?;
            self.emit(word.at, count, body)?;
        }
        Ok(())
    }

    fn repeated_or_times(&mut self, line: &mut Cursor) -> Checked<(Option<Expression>, Body)> {
        match line.peek() {
            Some(name) if line.eat("times") => self.emission(Emit::Times, name, line),
            _ => self.repeated(line),
        }
    }
}
