//! The binary operators, and what each dialect means by them.

use std::hash::{Hash, Hasher};

use crate::Dialect;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide {
        signed: bool,
    },
    Remainder {
        signed: bool,
    },
    ShiftLeft,
    ShiftRight {
        signed: bool,
    },
    And,
    Or,
    OrNot,
    Xor,
    /// Which of less, equal and greater give `truth` rather than 0.
    Compare {
        holds: [bool; 3],
        truth: i8,
    },
    BothTrue,
    EitherTrue,
    OneTrue,
    /// Division that rounds down, and its remainder.
    FloorDivide,
    Modulo,
    Power,
    Custom(Function),
}

pub(crate) const IS_EQUAL: Operator = Operator::Compare {
    holds: [false, true, false],
    truth: 1,
};

/// An operation that an architecture supplies.
#[derive(Clone, Copy)]
pub(crate) struct Function(pub fn(i64, i64) -> Result<i64, &'static str>);

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The mark that one of Keil's words stands for.
pub(crate) fn keil_mark(word: &str) -> Option<&'static str> {
    #[rustfmt::skip]
    const WORDS: [(&str, &str); 14] = [
        ("mod", "%"), ("shl", "<<"), ("shr", ">>"), ("and", "&"), ("or", "|"), ("xor", "^"), ("eq", "=="),
        ("ne", "!="), ("lt", "<"), ("le", "<="), ("lte", "<="), ("gt", ">"), ("ge", ">="), ("gte", ">="),
    ];
    WORDS
        .iter()
        .find(|(known, _)| word.eq_ignore_ascii_case(known))
        .map(|&(_, mark)| mark)
}

/// An operator, and how tightly it binds. An unknown dialect has NASM's order and C's division.
#[rustfmt::skip]
pub(crate) fn operator(text: &str, dialect: Dialect) -> Option<(Operator, u8)> {
    let (is_gnu, is_rgbds) = (dialect == Dialect::Gnu, dialect == Dialect::Rgbds);
    let signed = is_gnu || dialect == Dialect::Unknown;
    let truth = if is_gnu { -1 } else { 1 };
    let compare = |holds| (Operator::Compare { holds, truth }, [4, 3, 4, 4, 3]);
    // The columns are NASM, GNU as, sdcc, Keil and RGBDS.
    let (operator, bindings) = match text {
        "||" =>              (Operator::EitherTrue,                      [1, 1, 1, 1, 1]),
        "^^" =>              (Operator::OneTrue,                         [2, 1, 2, 2, 1]),
        "&&" =>              (Operator::BothTrue,                        [3, 2, 3, 3, 2]),
        "==" | "=" =>        compare([false, true, false]),
        "!=" | "<>" =>       compare([true, false, true]),
        "<" =>               compare([true, false, false]),
        "<=" =>              compare([true, true, false]),
        ">" =>               compare([false, false, true]),
        ">=" =>              compare([false, true, true]),
        "|" =>               (Operator::Or,                              [5, 5, 5, 5, 5]),
        "!" if is_gnu =>     (Operator::OrNot,                           [5, 5, 5, 5, 5]),
        "^" =>               (Operator::Xor,                             [6, 5, 7, 5, 5]),
        "&" =>               (Operator::And,                             [7, 5, 6, 5, 5]),
        "<<" | "<<<" =>      (Operator::ShiftLeft,                       [8, 6, 8, 8, 6]),
        ">>" =>              (Operator::ShiftRight { signed: is_rgbds }, [8, 6, 8, 8, 6]),
        ">>>" =>             (Operator::ShiftRight { signed: !is_rgbds }, [8, 6, 8, 8, 6]),
        "+" =>               (Operator::Add,                             [9, 4, 9, 9, 4]),
        "-" =>               (Operator::Subtract,                        [9, 4, 9, 9, 4]),
        "*" =>               (Operator::Multiply,                        [10, 6, 10, 10, 7]),
        "/" if is_rgbds =>   (Operator::FloorDivide,                     [7; 5]),
        "%" if is_rgbds =>   (Operator::Modulo,                          [7; 5]),
        "/" =>               (Operator::Divide { signed },               [10, 6, 10, 10, 7]),
        "%" =>               (Operator::Remainder { signed },            [10, 6, 10, 10, 7]),
        "//" =>              (Operator::Divide { signed: true },         [10, 6, 10, 10, 7]),
        "%%" =>              (Operator::Remainder { signed: true },      [10, 6, 10, 10, 7]),
        _ => return None,
    };
    let column = match dialect {
        Dialect::Unknown | Dialect::Nasm => 0,
        Dialect::Gnu | Dialect::Mars => 1,
        Dialect::Sdcc => 2,
        Dialect::Keil => 3,
        Dialect::Rgbds => 4,
    };
    Some((operator, bindings[column]))
}

impl Operator {
    /// The bits of its operands that count, where it is unsigned and the dialect has fewer than 64.
    pub fn mask(self, dialect: Dialect) -> Option<i128> {
        let is_unsigned = matches!(
            self,
            Self::Divide { signed: false }
                | Self::Remainder { signed: false }
                | Self::ShiftRight { signed: false }
        );
        match dialect {
            Dialect::Keil if is_unsigned => Some(0xffff),
            Dialect::Sdcc | Dialect::Rgbds if is_unsigned => Some(0xffff_ffff),
            _ => None,
        }
    }
}
