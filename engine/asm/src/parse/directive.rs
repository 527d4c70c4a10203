//! Directives, under the names that rasm2, NASM and GNU give them.

use super::lexer::{Cursor, Kind, Token};
use super::{Parser, at_and_t, literal};
use crate::Bits;
use crate::diagnostic::{Fault, Outcome};
use crate::evaluate::shown;
use crate::file_name::other_architecture;
use crate::program::{Anchor, Body, Datum, Expression, Operator, Term};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Directive {
    /// Integers of this many bytes.
    Data(usize),
    /// A count of zeroed integers of this many bytes.
    Reserve(usize),
    Text {
        terminated: bool,
    },
    Hex,
    Fill,
    Space,
    Align {
        by_exponent: bool,
    },
    Times,
    Repeat,
    EndRepeat,
    Constant,
    Define,
    Width(Option<Bits>),
    Architecture,
    Origin,
    IntelSyntax,
    AttSyntax,
    Syntax,
    DefaultAnchor,
    Section,
    End,
    Ignored,
    Include,
    Unsupported,
}

const NOP: i128 = 0x90;

#[rustfmt::skip]
const DIRECTIVES: &[(Directive, &[&str])] = &[
    (Directive::Data(1), &["db", ".db", ".byte", ".int8"]),
    (Directive::Data(2), &["dw", ".dw", ".word", ".short", ".int16", ".2byte", ".value"]),
    (Directive::Data(4), &["dd", ".dd", ".dword", ".long", ".int", ".int32", ".4byte"]),
    (Directive::Data(8), &["dq", ".dq", ".qword", ".quad", ".int64", ".8byte"]),
    (Directive::Reserve(1), &["resb"]),
    (Directive::Reserve(2), &["resw"]),
    (Directive::Reserve(4), &["resd"]),
    (Directive::Reserve(8), &["resq"]),
    (Directive::Text { terminated: false }, &[".ascii"]),
    (Directive::Text { terminated: true }, &[".asciz", ".string"]),
    (Directive::Hex, &[".hex"]),
    (Directive::Fill, &[".fill"]),
    (Directive::Space, &[".space", ".skip", ".zero"]),
    (Directive::Align { by_exponent: false }, &["align", ".align", ".balign"]),
    (Directive::Align { by_exponent: true }, &[".p2align"]),
    (Directive::Times, &["times"]),
    (Directive::Repeat, &[".rept", "%rep"]),
    (Directive::EndRepeat, &[".endr", "%endrep"]),
    (Directive::Constant, &[".equ", ".set", "%assign"]),
    (Directive::Define, &["%define", "%xdefine"]),
    (Directive::Width(None), &["bits", ".bits"]),
    (Directive::Width(Some(Bits::B32)), &["use32", ".code32"]),
    (Directive::Width(Some(Bits::B64)), &["use64", ".code64"]),
    (Directive::Architecture, &[".arch"]),
    (Directive::Origin, &["org", ".org"]),
    (Directive::IntelSyntax, &[".intel_syntax"]),
    (Directive::AttSyntax, &[".att_syntax"]),
    (Directive::Syntax, &[".syntax"]),
    (Directive::DefaultAnchor, &["default"]),
    (Directive::Section, &["section", "segment", ".section", ".text", ".data", ".bss"]),
    (Directive::End, &[".end"]),
    (Directive::Ignored, &[
        "global", ".global", ".globl", "cpu", ".cpu", ".os", ".type", ".size", ".file", ".ident",
        ".cfi_startproc", ".cfi_endproc",
    ]),
    (Directive::Include, &[".include", "%include", "include", ".incbin", "incbin"]),
    (Directive::Unsupported, &[
        ".macro", "%macro", ".if", "%if", ".ifdef", "%ifdef", ".ifndef", "%ifndef", ".irp",
        "struc", "extern", ".extern", "use16", ".code16",
    ]),
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    DIRECTIVES
        .iter()
        .flat_map(|(_, names)| names.iter().copied())
}

/// The directive that these tokens start with, and how many tokens its name takes.
pub(super) fn find(tokens: &[Token]) -> Option<(Directive, usize)> {
    let (name, length) = match tokens {
        [percent, word, ..] if percent.is("%") => (format!("%{}", word.lower()), 2),
        _ => (tokens.first()?.lower(), 1),
    };
    let entry = DIRECTIVES
        .iter()
        .find(|(_, names)| names.contains(&name.as_str()))?;
    Some((entry.0, length))
}

impl<'a> Parser<'a> {
    /// Obeys a directive whose name, ending in `name`, has been read.
    pub(super) fn directive(
        &mut self,
        directive: Directive,
        name: Token<'a>,
        line: &mut Cursor<'_, 'a>,
    ) -> Outcome<()> {
        match directive {
            Directive::Constant | Directive::Define => {
                let defined = line.take("a name", Token::is_name)?;
                if directive == Directive::Define {
                    return self.define_text(defined, line);
                }
                let _ = line.eat(",") || line.eat("=");
                self.define_constant(defined, line, true)?;
            }
            Directive::Width(bits) => self.width(bits, name, line)?,
            Directive::Architecture => {
                let word = line.take("an architecture", |token| token.kind == Kind::Word)?;
                let x86 = ["x86", "x64", "amd64", "i386", "i486", "i586", "i686"];
                if !x86.iter().any(|family| word.lower().starts_with(family)) {
                    return Err(word.fault(other_architecture(word.text)));
                }
                line.skip_rest();
            }
            Directive::Origin => {
                if !self.program.statements.is_empty() {
                    let fault =
                        name.fault("the origin can only be set before the first instruction");
                    return Err(fault.help("to pad up to an offset, write `times 64-($-$$) db 0`"));
                }
                let origin = u32::try_from(self.constant(line)?);
                self.program.origin =
                    origin.map_err(|_| name.fault("the origin does not fit in 32 bits"))?;
            }
            Directive::IntelSyntax => {
                self.is_gnu = true;
                line.eat("noprefix");
            }
            Directive::Syntax if line.eat("intel") => {}
            Directive::Syntax if !line.sees(0, "att") => return Err(line.expected("`intel`")),
            Directive::Syntax | Directive::AttSyntax => return Err(at_and_t(name)),
            Directive::DefaultAnchor if line.eat("rel") => {
                self.default_anchor = Some(Anchor::Relative)
            }
            Directive::DefaultAnchor if line.eat("abs") => {
                self.default_anchor = Some(Anchor::Absolute)
            }
            Directive::DefaultAnchor => return Err(line.expected("`rel` or `abs`")),
            Directive::Section => self.section(name, line)?,
            Directive::End => self.has_ended = true,
            Directive::Ignored => line.skip_rest(),
            Directive::Include => {
                return Err(super::no_includes(name));
            }
            Directive::Unsupported => {
                let fault = name.fault(format!("the directive `{}` is not supported", name.text));
                return Err(fault.help("there are no macros, conditionals, linking or 16-bit code"));
            }
            Directive::Repeat => return Err(name.fault("a repeat block cannot start here")),
            Directive::EndRepeat => return Err(name.fault("there is no repeat block to end")),
            _ => {
                let (count, body) = self.emitter(directive, name, line)?;
                self.push(name.at, count, body)?;
            }
        }
        Ok(())
    }

    /// Parses a directive that emits bytes, into a repeat count and what is repeated.
    fn emitter(
        &mut self,
        directive: Directive,
        name: Token,
        line: &mut Cursor,
    ) -> Outcome<(Option<Expression>, Body)> {
        let integer = |size, value| Body::Data(vec![Datum::Integer { size, value }]);
        Ok(match directive {
            Directive::Data(size) => (None, self.data(size, line)?),
            Directive::Text { terminated } => {
                let mut bytes = Vec::new();
                while bytes.is_empty() || line.eat(",") {
                    let text = line.take("a quoted string", |token| token.kind == Kind::Quoted)?;
                    bytes.push(Datum::Bytes(literal::string(text)?));
                    bytes.extend(terminated.then(|| Datum::Bytes(vec![0])));
                }
                (None, Body::Data(bytes))
            }
            Directive::Hex => {
                let mut bytes = Vec::new();
                while bytes.is_empty() || !line.rest.is_empty() {
                    bytes.extend(literal::hex_bytes(line.take("hex digits", |_| true)?)?);
                    line.eat(",");
                }
                (None, Body::Data(vec![Datum::Bytes(bytes)]))
            }
            Directive::Reserve(size) => (
                Some(self.expression(line)?),
                Body::Data(vec![Datum::Bytes(vec![0; size])]),
            ),
            Directive::Space => (
                Some(self.expression(line)?),
                integer(1, self.optional(line, 0)?),
            ),
            Directive::Fill => {
                let count = self.expression(line)?;
                let size = if line.eat(",") {
                    self.constant(line)?
                } else {
                    1
                };
                if !(1..=8).contains(&size) {
                    return Err(name.fault("the size in `.fill count, size, value` must be 1 to 8"));
                }
                (Some(count), integer(size as usize, self.optional(line, 0)?))
            }
            Directive::Align { by_exponent } => {
                let mut boundary = self.expression(line)?;
                if by_exponent {
                    boundary.terms.insert(0, Term::Number(1));
                    boundary.terms.push(Term::Apply(Operator::ShiftLeft));
                }
                let fill =
                    self.optional(line, if self.data_section.is_some() { 0 } else { NOP })?;
                (None, Body::Align { boundary, fill })
            }
            Directive::Times => (Some(self.expression(line)?), self.repeated(line)?),
            _ => return Err(name.fault("`times` repeats only an instruction or data")),
        })
    }

    fn repeated(&mut self, line: &mut Cursor) -> Outcome<Body> {
        let Some((directive, length)) = find(line.rest) else {
            return self.instruction(line);
        };
        let name = line.rest[length - 1];
        line.skip(length);
        match directive {
            Directive::Data(_) | Directive::Text { .. } | Directive::Hex => {
                Ok(self.emitter(directive, name, line)?.1)
            }
            _ => Err(name.fault("`times` repeats only an instruction or a list of data")),
        }
    }

    fn optional(&mut self, line: &mut Cursor, default: i128) -> Outcome<Expression> {
        match line.eat(",") {
            true => self.expression(line),
            false => Ok(Expression::number(line.at(), default)),
        }
    }

    fn data(&mut self, size: usize, line: &mut Cursor) -> Outcome<Body> {
        let mut data = Vec::new();
        while data.is_empty() || (line.eat(",") && !line.rest.is_empty()) {
            let is_alone = line.rest.len() == 1 || line.sees(1, ",");
            data.push(match line.peek() {
                Some(text) if text.kind == Kind::Quoted && is_alone => {
                    line.skip(1);
                    let mut bytes = literal::string(text)?;
                    bytes.resize(bytes.len().next_multiple_of(size), 0);
                    Datum::Bytes(bytes)
                }
                _ => Datum::Integer {
                    size,
                    value: self.expression(line)?,
                },
            });
        }
        Ok(Body::Data(data))
    }

    fn width(&mut self, implied: Option<Bits>, name: Token, line: &mut Cursor) -> Outcome<()> {
        let bits = match implied {
            Some(bits) => bits,
            None => {
                let number = self.constant(line)?;
                let bits = u32::try_from(number).ok().and_then(Bits::new);
                bits.ok_or_else(|| {
                    name.fault(other_architecture(&format!("{}-bit mode", shown(number))))
                })?
            }
        };
        match (self.named_bits, self.declared_bits.replace(bits)) {
            (_, Some(earlier)) if earlier != bits => {
                return Err(name.fault(format!(
                    "a warrior has one width, and this one is already {earlier}-bit"
                )));
            }
            (Some(named), _) if named != bits => {
                let cause = format!("the file's name says {named}-bit, so this {bits} is ignored");
                self.warn(name.fault(cause));
            }
            _ => {}
        }
        Ok(())
    }

    /// Bytes come out in the order written, so data that another assembler would move is refused.
    fn section(&mut self, name: Token, line: &mut Cursor) -> Outcome<()> {
        let is_code = |token: Token| token.lower().trim_start_matches('.').starts_with("text");
        let emitted = self.program.statements.len();
        if !is_code(line.peek().unwrap_or(name)) {
            self.data_section.get_or_insert(emitted);
        } else if self
            .data_section
            .take()
            .is_some_and(|start| start < emitted)
        {
            let fault = Fault::new(name.at, "code cannot follow a data section");
            return Err(fault.help("a warrior starts at its first byte: move the data to the end"));
        }
        line.skip_rest();
        Ok(())
    }
}
