//! The front end of the esilwars assembler: everything that does not depend on a CPU.
//!
//! It reads what people write for the assemblers that [`Dialect`] lists: comments, labels, expressions,
//! data, sections, macros and conditionals. An architecture supplies the rest as an [`Encoder`]:
//!
//! 1. Its [`Conventions`] say how sources for it are written.
//! 2. [`Encoder::parse`] gets each instruction's tokens once, in order. It keeps numeric operands as
//!    [`Expression`]s, since labels have no values yet.
//! 3. [`Instruction::encode`] is then called, perhaps many times, until all addresses settle. It
//!    gives the shortest bytes that will do, so variable lengths and pseudo-instructions of several
//!    words need nothing more.
//!
//! ```
//! use esilwars_syntax::{
//!     Conventions, Cursor, Encoder, Expression, Instruction, Checked, Reader, Site,
//! };
//!
//! static CONVENTIONS: Conventions = Conventions {
//!     is_mnemonic: |name| name == "jump",
//!     ..Conventions::DEFAULT
//! };
//!
//! #[derive(Clone)]
//! struct Toy;
//! struct Jump(Expression);
//!
//! impl Encoder for Toy {
//!     fn conventions(&self) -> &'static Conventions {
//!         &CONVENTIONS
//!     }
//!     fn bits(&self) -> u32 {
//!         8
//!     }
//!     fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
//!         if !line.eat("jump") {
//!             return Err(reader.unknown_instruction(line));
//!         }
//!         Ok(Box::new(Jump(reader.expression(line)?)))
//!     }
//! }
//!
//! impl Instruction for Jump {
//!     fn encode(&self, site: &mut Site) -> Checked<()> {
//!         let distance = site.number(&self.0)? - site.address;
//!         site.encoded.bytes = match i8::try_from(distance) {
//!             Ok(near) if site.min_length <= 2 => vec![1, near as u8],
//!             _ => vec![2, distance as u8, (distance >> 8) as u8],
//!         };
//!         Ok(())
//!     }
//!     fn least_length(&self) -> usize {
//!         2
//!     }
//! }
//!
//! let toy = esilwars_syntax::assemble(Toy, "toy.asm", "a: jump b\n .byte 7\n b: jump a")?;
//! assert_eq!(toy.bytes, [1, 3, 7, 1, 0xfd]);
//! # Ok::<(), esilwars_syntax::Errors>(())
//! ```

mod assembly;
mod atom;
mod conventions;
mod dialect;
mod encoder;
mod entry;
mod errors;
mod evaluate;
mod expression;
mod float;
mod held;
mod layout;
mod lexer;
pub mod limits;
mod literal;
mod operands;
mod operator;
mod parse;
mod program;
mod reader;
mod room;
mod section;
mod semicolon;
mod source;
mod symbols;
mod token;

pub use assembly::{Assembly, Label, Line};
pub use conventions::{Conventions, Target};
pub use dialect::Dialect;
pub use encoder::{Encoded, Encoder, Instruction, Padding, Site, rasm2_differs};
pub use errors::Errors;
pub use evaluate::{Value, does_not_fit, fits, shown};
pub use expression::Expression;
pub use limits::{MAX_OUTPUT_BYTES, MAX_SOURCE_BYTES};
pub use operands::{Operand, matching_row, misuse};
pub use parse::no_includes;
pub use reader::Reader;
pub use room::Room;
pub use source::{Checked, Fault, Source, file_error};
pub use symbols::LabelKind;
pub use token::{Cursor, Kind, Token, joined, without_labels};

use dialect::Survey;
use lexer::Lexer;

/// Assembles decoded text. It reads no files: `file_name` only heads the messages.
pub fn assemble(
    encoder: impl Encoder + Clone + 'static,
    file_name: &str,
    text: &str,
) -> Result<Assembly, Errors> {
    let source = Source::new(file_name, text)?;
    match parse::parse(text, &|| Box::new(encoder.clone())) {
        Ok(program) => layout::lay_out(&program, &source),
        Err(faults) => Err(faults.into_errors(program::Warnings::default(), &source)),
    }
}

/// Refuses a source in which bytes that could not be decoded stand outside comments.
pub fn check_encoding(text: &str, conventions: &'static Conventions) -> Checked<()> {
    let survey = Survey::new(text, conventions);
    let lexer = Lexer {
        conventions,
        survey: &survey,
    };
    let mut faults = lexer
        .split(text, &mut |_| survey.is_short)
        .faults
        .into_iter();
    faults
        .find(|fault| text[fault.at..].starts_with(esilwars_text::UNDECODABLE))
        .map_or(Ok(()), Err)
}

/// A source's statements as tokens, with nothing expanded, and warnings about how it was split.
/// This is for checking a source before another assembler gets it.
pub fn statements<'a>(
    text: &'a str,
    conventions: &'static Conventions,
) -> Checked<(Vec<Vec<Token<'a>>>, Vec<Fault>)> {
    let survey = Survey::new(text, conventions);
    let lexer = Lexer {
        conventions,
        survey: &survey,
    };
    let mut warnings = program::Warnings::default();
    let judge = &mut |semicolon: lexer::Semicolon| {
        semicolon::separates_for_others(&lexer, semicolon, &mut warnings)
    };
    let lines = lexer.split(text, judge).checked()?;
    Ok((lines, warnings.into_sorted()))
}
