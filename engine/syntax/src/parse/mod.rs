//! From source text to a [`Program`], one statement at a time.

mod block;
mod condition;
mod data;
mod define;
mod directive;
mod gnu_macro;
mod list;
mod names;
mod nasm_macro;
mod rgbds;
mod word_macro;

use std::collections::HashMap;

use bumpalo::Bump;

pub(crate) use names::{directive_names, is_directive, is_nasm_data};

use crate::dialect::Survey;
use crate::errors::Faults;
use crate::lexer::{Lexer, Semicolon};
use crate::program::{Body, Program, Warnings};
use crate::symbols::Meaning;
use crate::token::folded;
use crate::{Checked, Cursor, Dialect, Encoder, Fault, Kind, Reader, Token, semicolon};
use names::{Directive, find};

const NO_INCLUDES: &str = "a warrior is one file, and may not include others";

type Line<'a> = Vec<Token<'a>>;
type NewEncoder<'n> = &'n dyn Fn() -> Box<dyn Encoder>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    /// Holds the text that macros make.
    arena: &'a Bump,
    encoder: Box<dyn Encoder>,
    reader: Reader,
    /// Names that stand for tokens rather than numbers.
    texts: HashMap<String, define::Text<'a>>,
    /// By name in lower case.
    gnu_macros: HashMap<String, std::rc::Rc<gnu_macro::Macro<'a>>>,
    nasm_macros: HashMap<String, Vec<std::rc::Rc<nasm_macro::Macro<'a>>>>,
    /// The NASM macros that are being expanded, innermost last.
    calls: Vec<nasm_macro::Call<'a>>,
    /// How many macros have been called.
    serial: usize,
    /// The open `struc`.
    structure: Option<(Token<'a>, i128)>,
    /// The open `istruc`, and the statement that it starts at.
    instance: Option<(Token<'a>, usize)>,
    /// By name in lower case.
    word_macros: HashMap<String, Vec<std::rc::Rc<word_macro::Macro<'a>>>>,
    rgbds: rgbds::State<'a>,
    /// The directive of the latest list of data, which MARS lets later lines go on with.
    open_list: Option<(names::Emit, Token<'a>)>,
    /// `.align 0` has turned off the alignment of data.
    is_packed: bool,
    /// Where a directive has ended the source.
    end: usize,
}

/// The program may have errors too. It is left out only if they ended the reading.
pub(crate) fn parse(source: &str, new_encoder: NewEncoder) -> Result<Program, Faults> {
    let mut trials = semicolon::Trials::default();
    loop {
        let outcome = read(source, new_encoder, &mut trials);
        let faults = outcome
            .as_ref()
            .map_or_else(|faults| faults, |program| &program.faults);
        if !faults
            .all
            .first()
            .is_some_and(|fault| trials.give_up(source, fault))
        {
            return outcome;
        }
    }
}

fn read(
    source: &str,
    new_encoder: NewEncoder,
    trials: &mut semicolon::Trials,
) -> Result<Program, Faults> {
    let conventions = new_encoder().conventions();
    let (survey, arena) = (Survey::new(source, conventions), Bump::new());
    let lexer = Lexer {
        conventions,
        survey: &survey,
    };
    let mut parser = Parser::new(lexer, &arena, new_encoder())?;
    let Program {
        warnings, cautions, ..
    } = &mut parser.reader.program;
    let is_statement = &mut |text: &str| is_statement(lexer, new_encoder, text).unwrap_or(false);
    let judge = &mut |found: Semicolon| {
        semicolon::separates(&lexer, found, trials, is_statement, warnings, cautions)
    };
    let split = lexer.split(source, judge);
    warnings.add_all(split.warnings);
    if let Some(fault) = split
        .faults
        .iter()
        .find(|fault| source[fault.at..].starts_with('\0'))
    {
        return Err(fault.clone().into());
    }
    parser.block(&split.lines, 0)?;
    for fault in split
        .faults
        .into_iter()
        .filter(|fault| fault.at < parser.end)
    {
        parser.reader.program.faults.add(fault);
    }
    parser.finish(source.len())
}

/// Whether a text starts with a statement that parses, and uses only names that the source defines.
fn is_statement(lexer: Lexer, new_encoder: NewEncoder, text: &str) -> Checked<bool> {
    let arena = Bump::new();
    let lines = lexer.split(text, &mut |_| false).checked()?;
    let Some(line) = lines.first() else {
        return Ok(false);
    };
    let statement = crate::without_labels(line);
    let name = statement.first().map(Token::lower).unwrap_or_default();
    match find(statement, lexer.conventions) {
        // Such words start many a sentence.
        Some((
            Directive::Ignored | Directive::Include | Directive::Section | Directive::Structure,
            1,
        )) if !name.starts_with('.') => return Ok(false),
        Some((Directive::Block(_) | Directive::Include | Directive::Error, _)) => return Ok(true),
        _ if lexer.survey.macros.contains(&name) => return Ok(true),
        _ => {}
    }
    let mut parser = Parser::new(lexer, &arena, new_encoder())?;
    parser.statement(line, 0)?;
    let is_known = |name: &str| name.contains([':', ' ']) || lexer.survey.names.contains(name);
    let symbols = &parser.reader.symbols.all;
    Ok(parser.reader.program.faults.all.is_empty()
        && symbols
            .iter()
            .all(|symbol| !matches!(symbol.meaning, Meaning::Undefined) || is_known(&symbol.name)))
}

/// The refusal of a directive that would read another file.
pub fn no_includes(token: Token) -> Fault {
    let fault = token.fault(NO_INCLUDES);
    fault.help("paste in the text, or the bytes with `.byte`")
}

impl<'a> Parser<'a> {
    fn new(lexer: Lexer<'a>, arena: &'a Bump, mut encoder: Box<dyn Encoder>) -> Checked<Self> {
        let mut reader = Reader::new(lexer.conventions, lexer.survey)?;
        encoder.begin(&mut reader);
        Ok(Self {
            lexer,
            arena,
            encoder,
            reader,
            texts: HashMap::new(),
            gnu_macros: HashMap::new(),
            nasm_macros: HashMap::new(),
            calls: Vec::new(),
            serial: 0,
            structure: None,
            instance: None,
            word_macros: HashMap::new(),
            rgbds: rgbds::State::default(),
            open_list: None,
            is_packed: false,

            end: usize::MAX,
        })
    }

    fn find(&self, tokens: &[Token]) -> Option<(Directive, usize)> {
        find(tokens, self.lexer.conventions)
    }

    fn reads(&self, dialect: Dialect) -> bool {
        self.lexer.conventions.reads(dialect)
    }

    fn finish(mut self, end: usize) -> Result<Program, Faults> {
        let open = self
            .structure
            .map(|open| open.0)
            .or(self.instance.map(|open| open.0));
        if let Some(name) = open {
            self.reader
                .refuse(name.fault("this structure has no `endstruc` or `iend`"));
        }
        let mut reader = self.reader;
        let closed = reader
            .leave_room(end)
            .and_then(|()| reader.check_blocks())
            .and_then(|()| self.encoder.finish(&mut reader))
            .and_then(|()| reader.close_sections(end));
        if let Err(fault) = closed {
            reader.refuse(fault.fatal());
        }
        if reader.program.faults.is_final {
            return Err(reader.program.faults);
        }
        reader.order_sections();
        let (entry, survey) = (reader.entry(&*self.encoder), self.lexer.survey);
        let has_errors = !reader.program.faults.all.is_empty();
        // A file that was refused may have defined any name.
        let has_include = reader
            .program
            .faults
            .all
            .iter()
            .any(|fault| fault.cause == NO_INCLUDES);
        let is_excused = |name: &str| {
            let local = name.rfind('.').map_or(name, |dot| &name[dot..]);
            has_errors
                && (has_include || survey.names.contains(name) || survey.names.contains(local))
        };
        let is_linked = |name: &str| {
            matches!(survey.dialect, Dialect::Gnu | Dialect::Sdcc) || survey.exported.contains(name)
        };
        let symbols = reader.symbols.resolve(
            reader.conventions,
            is_linked,
            is_excused,
            &mut reader.program.faults,
        );
        Ok(Program {
            bits: self.encoder.bits(),
            symbols,
            entry,
            ..reader.program
        })
    }

    /// Reads a line that opens no block.
    fn statement(&mut self, written: &[Token<'a>], depth: usize) -> Checked<block::Flow> {
        let tokens = self.expand_statement(written)?;
        let mut line = Cursor::new(match &*tokens {
            // NASM's `[bits 32]`.
            [open, inside @ .., close] if open.is("[") && close.is("]") => inside,
            all => all,
        });
        self.labels(&mut line)?;
        let Some(first) = line.peek() else {
            return Ok(block::Flow::Next);
        };
        if let Some(flow) = self.call_gnu_macro(&mut line, depth)? {
            return Ok(flow);
        } else if let Some(flow) = self.call_nasm_macro(&mut line, depth)? {
            return Ok(flow);
        } else if let Some(flow) = self.call_word_macro(&mut line, depth)? {
            return Ok(flow);
        } else if let Some(flow) = self.call_rgbds_macro(&mut line, depth)? {
            return Ok(flow);
        }
        self.reader.program.bits = self.encoder.bits();
        if let Some((emit, name)) = self.open_list.take().filter(|_| self.is_item(first)) {
            line.eat(",");
            self.directive(
                Directive::Emit(emit),
                Token {
                    at: first.at,
                    ..name
                },
                &mut line,
            )?;
        } else if !self.encoder.directive(&mut line, &mut self.reader)? {
            match self.find(line.rest) {
                Some((Directive::End, _)) => {
                    self.end = first.at;
                    return Ok(block::Flow::End);
                }
                Some((directive, length)) if !self.is_mnemonic(first) => {
                    let name = line.rest[length - 1];
                    line.skip(length);
                    self.directive(directive, name, &mut line)?;
                }
                _ => {
                    let body = self.instruction(&mut line)?;
                    self.emit(first.at, None, body)?;
                }
            }
        }
        line.expect_end()?;
        Ok(block::Flow::Next)
    }

    /// Whether a line that starts with this token can only go on with a list of data.
    fn is_item(&self, first: Token) -> bool {
        !first.is_name() && !first.is("%")
            || (self.reader.defines(first.text)
                && !self.is_mnemonic(first)
                && !first.text.starts_with('.'))
    }

    fn is_macro(&self, name: Token) -> bool {
        let name = name.lower();
        self.nasm_macros.contains_key(&name)
            || self.gnu_macros.contains_key(&name)
            || self.word_macros.contains_key(&name)
            || self.rgbds.macros.contains_key(&name)
    }

    fn is_mnemonic(&self, token: Token) -> bool {
        (self.lexer.conventions.is_mnemonic)(&folded(token.text))
    }

    fn instruction(&mut self, line: &mut Cursor) -> Checked<Body> {
        if let [percent, name, ..] = line.rest
            && percent.is("%")
        {
            let name = format!("%{}", name.text);
            return Err(percent
                .fault(format!("the directive `{name}` is not supported"))
                .suggest(&name, directive_names()));
        }
        Ok(Body::Instruction(
            self.encoder.parse(line, &mut self.reader)?,
        ))
    }

    /// Reads the definitions that start a line: `name:`, `name equ 1` and the `name` of `name db 1`.
    fn labels(&mut self, line: &mut Cursor<'_, 'a>) -> Checked<()> {
        if self.reader.rules() == Dialect::Rgbds && line.sees(0, ":") {
            let colon = line.rest[0];
            self.reader
                .define_label(self.word(crate::symbols::ANONYMOUS, colon))?;
            line.skip(1);
        }
        while let Some(name) = line.peek().filter(|token| token.kind == Kind::Word) {
            // In RGBDS's `jr :+`, the colon starts an operand.
            let colon = usize::from(
                line.sees(1, ":")
                    && !line.sees(2, "+")
                    && !(line.sees(2, "-") && self.is_mnemonic(name)),
            );
            // In a list of MARS's, `0:8` is eight zeros.
            if self.open_list.is_some()
                && name.is_number()
                && line.rest.get(2).is_some_and(Token::is_number)
            {
                break;
            }
            let sees = |words: &[&str]| words.iter().any(|word| line.sees(1, word));
            let names = |dialect, words: &[&str]| {
                self.reads(dialect)
                    && sees(words)
                    && !name.text.starts_with('.')
                    && !self.is_mnemonic(name)
                    && self.find(line.rest).is_none()
                    && !name.is("rseg")
            };
            let may_replace = sees(&["=", ".req"])
                || names(Dialect::Sdcc, &["==", ".equ"])
                || names(Dialect::Keil, &["set"]);
            if may_replace
                || line.sees(1 + colon, "equ")
                || names(Dialect::Keil, &["bit", "data", "idata", "xdata", "code"])
            {
                line.skip(2 + colon);
                self.define_constant(name, line, may_replace)?;
                return line.expect_end();
            } else if names(Dialect::Rgbds, &["equs", "rb", "rw"]) {
                line.skip(1);
                return self.define_any(name, line, false);
            }
            let next = line
                .rest
                .get(1)
                .map(|next| folded(next.text))
                .unwrap_or_default();
            let is_nasm = self.reader.dialect() == Dialect::Nasm;
            let goes_on = is_nasm_data(&next)
                || matches!(
                    self.find(&line.rest[1..]),
                    Some((
                        Directive::Emit(names::Emit::Data(_) | names::Emit::Words),
                        _
                    ))
                )
                || (is_nasm && (next == "istruc" || self.nasm_macros.contains_key(&*next)));
            let is_bare_label = goes_on
                && self.find(line.rest).is_none()
                && !self.is_mnemonic(name)
                && !self.is_macro(name);
            if colon == 0 && !is_bare_label {
                break;
            }
            if self.reads(Dialect::Mars) && (name.is(".data") || name.is(".text")) {
                return Err(name.fault(format!(
                    "`{}` is a directive, so it takes no colon",
                    name.text
                )));
            }
            if let Err(fault) = self.reader.define_label(name) {
                self.reader.refuse(fault);
            }
            line.skip(1 + colon);
        }
        Ok(())
    }

    /// Splits a text that a macro made into statements, which point to `place`.
    fn lines_of(&mut self, text: &str, place: Token) -> Checked<Vec<Line<'a>>> {
        self.reader.count_expansion(text.len(), place.at)?;
        self.lexer.made(self.arena.alloc_str(text), place)
    }

    /// A word that a directive made, pointing to `place`.
    fn word(&self, text: &str, place: Token<'a>) -> Token<'a> {
        Token {
            kind: Kind::Word,
            text: self.arena.alloc_str(text),
            ..place
        }
    }

    fn warnings(&mut self) -> &mut Warnings {
        &mut self.reader.program.warnings
    }
}

/// The bytes of text in some lines, for the limit on expansion.
fn size_of(lines: &[Line]) -> usize {
    lines
        .iter()
        .flatten()
        .map(|token| token.text.len())
        .sum::<usize>()
        + 1
}

/// Splits at the commas outside the brackets that `pairs` lists.
fn split_at_commas<'t, 'a>(
    tokens: &'t [Token<'a>],
    pairs: &[(&str, &str)],
) -> Vec<&'t [Token<'a>]> {
    let mut depth = 0usize;
    let is_separator = |token: &Token| {
        depth += usize::from(pairs.iter().any(|(open, _)| token.is(open)));
        depth = depth.saturating_sub(usize::from(pairs.iter().any(|(_, close)| token.is(close))));
        depth == 0 && token.is(",")
    };
    if tokens.is_empty() {
        Vec::new()
    } else {
        tokens.split(is_separator).collect()
    }
}
