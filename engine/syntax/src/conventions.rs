//! How the sources for an architecture are written.

use crate::{Dialect, Token};

/// What the front end must know of an architecture. Start from [`Conventions::DEFAULT`]. The
/// functions that take a name get it in lower case.
pub struct Conventions {
    /// The names that `.arch` accepts, or their beginnings.
    pub arch_names: &'static [&'static str],
    /// The bytes of a `.word`.
    pub word_size: usize,
    /// The byte order of data.
    pub is_big_endian: bool,
    /// `.align 3` means 8 bytes.
    pub aligns_by_exponent: bool,
    /// The assemblers for it, besides GNU as and rasm2, whose sources are read.
    pub dialects: &'static [Dialect],
    /// Whose expressions a source has if it shows no dialect.
    pub usual_rules: Dialect,
    /// The boundary of a `.align` with no number, or with 0.
    pub bare_alignment: i128,
    /// Whether integers in data are aligned to their size, until a `.align 0`.
    pub aligns_data: bool,
    /// The jump to write above code that should not run first.
    pub jump: &'static str,
    /// Where the real machine starts, if sources place their code by address.
    pub reset_address: i128,
    /// The value of a name that sources need not define.
    pub predefined: fn(&str) -> Option<i128>,
    /// Whether an operand that starts with `#` may, but need not, follow these tokens. It is `None`
    /// where `#` marks no operands.
    pub has_optional_operand: Option<fn(statement: &[Token]) -> bool>,
    /// Directives that show a source to be written for GNU as, in which `;` separates statements.
    pub gnu_directives: &'static [&'static str],
    /// What names may hold, besides letters and digits.
    pub name_characters: &'static str,
    /// `$ff` is a hex number. For NASM, `$0ff` is one anyway.
    pub dollar_is_hex: bool,
    /// Whether `rest` starts with a comment, given the statement's tokens so far without its labels.
    /// `;`, `//` and `/*` need no mention.
    pub is_comment: fn(statement: &[Token], rest: &str) -> bool,
    /// Whether a word can start an instruction.
    pub is_mnemonic: fn(&str) -> bool,
    /// Any number that tells this register from the others. A register's name cannot be a label's.
    pub register: fn(&str) -> Option<u16>,
    /// The mnemonics to suggest for a mistyped one.
    pub mnemonic_names: fn() -> Vec<&'static str>,
    /// The registers to suggest for a mistyped name.
    pub register_names: fn() -> Vec<&'static str>,
    /// Advice about a name that people use although it is not defined.
    pub explain_name: fn(&str) -> Option<&'static str>,
}

impl Conventions {
    /// A little-endian, 32-bit target of GNU as, where `#` starts a comment.
    pub const DEFAULT: Self = Self {
        arch_names: &[],
        word_size: 4,
        is_big_endian: false,
        aligns_by_exponent: true,
        dialects: &[],
        usual_rules: Dialect::Gnu,
        bare_alignment: 1,
        aligns_data: false,
        jump: "b",
        reset_address: 0,
        predefined: |_| None,
        has_optional_operand: None,
        gnu_directives: &[".globl", ".global", ".section", ".text"],
        name_characters: "_.$",
        dollar_is_hex: false,
        is_comment: |_, rest| rest.starts_with('#'),
        is_mnemonic: |_| false,
        register: |_| None,
        mnemonic_names: Vec::new,
        register_names: Vec::new,
        explain_name: |_| None,
    };

    /// An 8-bit target, where `#` marks an immediate and `;` always starts a comment.
    pub const EIGHT_BIT: Self = Self {
        word_size: 2,
        aligns_by_exponent: false,
        gnu_directives: &[],
        dollar_is_hex: true,
        has_optional_operand: Some(|_| false),
        is_comment: |statement, rest| match (statement, rest.strip_prefix('#')) {
            (_, None) => false,
            ([], _) => true,
            ([_], Some(after)) => after.starts_with(char::is_whitespace),
            ([.., last], _) => crate::token::ends_value(last) && !last.is("equ"),
        },
        ..Self::DEFAULT
    };

    #[inline]
    pub(crate) fn reads(&self, dialect: Dialect) -> bool {
        self.dialects.contains(&dialect)
    }

    /// The register that a word names, in either case.
    pub fn register_of(&self, word: &str) -> Option<u16> {
        (self.register)(&crate::token::folded(word))
    }

    pub(crate) fn is_name_character(&self, c: char) -> bool {
        c.is_alphanumeric()
            || self
                .name_characters
                .bytes()
                .any(|byte| c == char::from(byte))
    }

    /// The low `size` bytes of a number, in the order of data.
    pub(crate) fn bytes(&self, number: i128, size: usize) -> Vec<u8> {
        let mut bytes = number.to_le_bytes()[..size].to_vec();
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }
}

/// What rasm2 and keystone must be told in order to assemble for an architecture.
#[derive(Clone, Copy)]
pub struct Target {
    pub conventions: &'static Conventions,
    /// The width that the file's name gives, if any.
    pub named_bits: Option<u32>,
    /// The widths that a source may declare. The first is the default.
    pub widths: &'static [u32],
    /// The argument of rasm2's `-a`.
    pub rasm2: &'static str,
    /// keystone's `ks_arch` and `ks_mode` for a width, if it knows the architecture.
    pub keystone: fn(bits: u32) -> Option<(u32, u32)>,
    /// Directives that keystone needs before these statements.
    pub keystone_preamble: fn(&[Vec<Token>]) -> &'static str,
    /// Directives that keystone needs after the last statement.
    pub keystone_epilogue: &'static str,
    /// An instruction that shows whether keystone reads decimal numbers rightly: with `10` and with
    /// `0xa` after it, it must give the same bytes.
    pub takes_number: &'static str,
}

impl Target {
    /// For an architecture that keystone does not know. `widths` holds its one width.
    pub fn without_keystone(
        conventions: &'static Conventions,
        rasm2: &'static str,
        widths: &'static [u32; 1],
    ) -> Self {
        Self {
            conventions,
            named_bits: Some(widths[0]),
            widths,
            rasm2,
            keystone: |_| None,
            keystone_preamble: |_| "",
            keystone_epilogue: "",
            takes_number: "",
        }
    }
}
