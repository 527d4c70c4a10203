//! From source text to a [`Program`], one statement at a time.

mod block;
mod condition;
mod data;
mod define;
mod directive;
mod gnu_macro;
mod names;
mod nasm_macro;

use std::collections::HashMap;

use bumpalo::Bump;

pub(crate) use names::{directive_names, is_directive, is_nasm_data};

use crate::dialect::Survey;
use crate::lexer::{Lexer, Semicolon};
use crate::program::{Body, Program, Warnings};
use crate::symbols::Meaning;
use crate::{Checked, Cursor, Encoder, Fault, Kind, Reader, Token, semicolon};
use names::{Directive, find};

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
}

pub(crate) fn parse(source: &str, new_encoder: NewEncoder) -> Checked<Program> {
    let mut trials = semicolon::Trials::default();
    loop {
        match read(source, new_encoder, &mut trials) {
            Err(fault) if trials.give_up(source, &fault) => {}
            outcome => return outcome,
        }
    }
}

fn read(source: &str, new_encoder: NewEncoder, trials: &mut semicolon::Trials) -> Checked<Program> {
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
    let (lines, found) = lexer.split(source, judge)?;
    warnings.add_all(found);
    parser.block(&lines, 0)?;
    parser.finish(source.len())
}

/// Whether a text starts with a statement that parses, and uses only names that the source defines.
fn is_statement(lexer: Lexer, new_encoder: NewEncoder, text: &str) -> Checked<bool> {
    let arena = Bump::new();
    let (lines, _) = lexer.split(text, &mut |_| false)?;
    let Some(line) = lines.first() else {
        return Ok(false);
    };
    let statement = crate::without_labels(line);
    let name = statement.first().map(Token::lower).unwrap_or_default();
    match find(statement) {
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
    Ok(symbols
        .iter()
        .all(|symbol| !matches!(symbol.meaning, Meaning::Undefined) || is_known(&symbol.name)))
}

/// The refusal of a directive that would read another file.
pub fn no_includes(token: Token) -> Fault {
    let fault = token.fault("a warrior is one file, and may not include others");
    fault.help("paste in the text, or the bytes with `.byte`")
}

impl<'a> Parser<'a> {
    fn new(lexer: Lexer<'a>, arena: &'a Bump, encoder: Box<dyn Encoder>) -> Checked<Self> {
        Ok(Self {
            lexer,
            arena,
            encoder,
            reader: Reader::new(lexer.conventions, lexer.survey)?,
            texts: HashMap::new(),
            gnu_macros: HashMap::new(),
            nasm_macros: HashMap::new(),
            calls: Vec::new(),
            serial: 0,
            structure: None,
            instance: None,
        })
    }

    fn finish(mut self, end: usize) -> Checked<Program> {
        if let Some(name) = self
            .structure
            .map(|open| open.0)
            .or(self.instance.map(|open| open.0))
        {
            return Err(name.fault("this structure has no `endstruc` or `iend`"));
        }
        self.encoder.finish(&mut self.reader)?;
        let mut reader = self.reader;
        reader.check_blocks()?;
        reader.close_sections(end)?;
        reader.order_sections();
        Ok(Program {
            bits: self.encoder.bits(),
            symbols: reader.symbols.resolve(reader.conventions)?,
            ..reader.program
        })
    }

    /// Reads a line that opens no block.
    fn statement(&mut self, written: &[Token<'a>], depth: usize) -> Checked<block::Flow> {
        let tokens = self.expand_statement(written)?;
        let mut line = Cursor::new(match tokens.as_slice() {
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
        }
        self.reader.program.bits = self.encoder.bits();
        if !self.encoder.directive(&mut line, &mut self.reader)? {
            match find(line.rest) {
                Some((Directive::End, _)) => return Ok(block::Flow::End),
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

    fn is_mnemonic(&self, token: Token) -> bool {
        (self.lexer.conventions.is_mnemonic)(&token.lower())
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
        while let Some(name) = line.peek().filter(|token| token.kind == Kind::Word) {
            let colon = usize::from(line.sees(1, ":"));
            let may_replace = line.sees(1, "=") || line.sees(1, ".req");
            if may_replace || line.sees(1 + colon, "equ") {
                line.skip(2 + colon);
                self.define_constant(name, line, may_replace)?;
                return line.expect_end();
            }
            let next = line.rest.get(1).map(Token::lower).unwrap_or_default();
            let is_nasm = self.reader.dialect() == crate::Dialect::Nasm;
            let goes_on = is_nasm_data(&next)
                || matches!(
                    find(&line.rest[1..]),
                    Some((
                        Directive::Emit(names::Emit::Data(_) | names::Emit::Words),
                        _
                    ))
                )
                || (is_nasm && (next == "istruc" || self.nasm_macros.contains_key(&next)));
            let is_bare_label = goes_on
                && find(line.rest).is_none()
                && !self.is_mnemonic(name)
                && !self.nasm_macros.contains_key(&name.lower())
                && !self.gnu_macros.contains_key(&name.lower());
            if colon == 0 && !is_bare_label {
                break;
            }
            self.reader.define_label(name)?;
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
