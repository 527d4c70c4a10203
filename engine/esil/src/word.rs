//! The vocabulary: from a word's spelling to its meaning.

use crate::operator::{Binary, Unary};
use crate::registers::Slot;
use crate::stack::Shuffle;
use crate::status::Flag;
use crate::{Problem, Profile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ordering {
    /// Compare `right < left` in place of `left < right`.
    pub swapped: bool,
    pub negated: bool,
}

/// The right operand of a compound assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Amount {
    Popped,
    One,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    Number(u64),
    /// `$1`: a number whose assignment leaves the flags alone.
    QuietNumber(u64),
    Shuffle(Shuffle),
    Binary(Binary, Amount),
    Unary(Unary),
    LongMultiply,
    Compare(Option<Ordering>),
    Assign,
    AssignWeakly,
    AssignNot,
    Update(Binary, Amount),
    Load(u8),
    Store(u8),
    UpdateMemory(Binary, Amount, u8),
    LoadMany,
    StoreMany,
    /// With its bit, if the spelling has one.
    Flag(Flag, Option<u64>),
    ReadState(Slot),
    WriteState(Slot),
    /// Both hold the number of the word to go on at when their arm is skipped.
    If(usize),
    Else(usize),
    EndIf,
    Goto,
    Skip,
    Loop,
    Break,
    Todo,
    Trap,
    Interrupt,
    Syscall,
    Pick,
    ReversePick,
    Resolve,
    Drop,
    ShowStack,
    /// A custom word, a port, a selector or a command.
    Host,
}

impl Word {
    pub fn touches_memory(self) -> bool {
        use Word::*;
        matches!(
            self,
            Load(_) | Store(_) | UpdateMemory(..) | LoadMany | StoreMany
        )
    }

    /// Whether it jumps or stops.
    pub fn leaves_line(self) -> bool {
        use Word::*;
        matches!(
            self,
            Goto | Skip | Loop | Break | Todo | Trap | Interrupt | Syscall
        )
    }

    #[inline(always)]
    pub fn parse(text: &str, profile: &Profile) -> Result<Word, Problem> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        if digits.starts_with(|c: char| c.is_ascii_digit()) {
            let value = number(digits).ok_or(Problem::BadNumber)?;
            return Ok(Word::Number(if digits == text {
                value
            } else {
                value.wrapping_neg()
            }));
        }
        if let Some(register) = profile.register(text) {
            return Ok(Word::Shuffle(Shuffle::Name(register)));
        }
        fixed(text)
            .or_else(|| binary(text).map(|(operator, amount)| Word::Binary(operator, amount)))
            .or_else(|| internal(text.strip_prefix('$')?, profile))
            .or_else(|| memory(text, profile))
            .or_else(|| {
                binary(text.strip_suffix('=')?)
                    .map(|(operator, amount)| Word::Update(operator, amount))
            })
            .or_else(|| {
                (text.len() > 1 && text.starts_with(':') || text.starts_with("#!"))
                    .then_some(Word::Host)
            })
            .ok_or(Problem::UnknownWord)
    }
}

fn number(text: &str) -> Option<u64> {
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (&text[2..], 16),
        Some("0b") => (&text[2..], 2),
        Some("0o") => (&text[2..], 8),
        Some(start) if start.starts_with('0') => (&text[1..], 8),
        _ => (text, 10),
    };
    u64::from_str_radix(digits, radix)
        .ok()
        .filter(|_| !digits.starts_with('+'))
}

fn fixed(text: &str) -> Option<Word> {
    let order = |swapped, negated| Word::Compare(Some(Ordering { swapped, negated }));
    let float = |operator| Word::Binary(operator, Amount::Popped);
    Some(match text {
        "=" => Word::Assign,
        ":=" => Word::AssignWeakly,
        "!=" => Word::AssignNot,
        "==" => Word::Compare(None),
        "<" => order(false, false),
        ">" => order(true, false),
        "<=" => order(true, true),
        ">=" => order(false, true),
        "!" => Word::Unary(Unary::Not),
        "L*" => Word::LongMultiply,
        "[*]" => Word::LoadMany,
        "=[*]" => Word::StoreMany,
        "?{" => Word::If(0),
        "}{" => Word::Else(0),
        "}" => Word::EndIf,
        "$" => Word::Interrupt,
        "()" => Word::Syscall,
        "GOTO" => Word::Goto,
        "SKIP" => Word::Skip,
        "LOOP" => Word::Loop,
        "BREAK" => Word::Break,
        "TODO" => Word::Todo,
        "TRAP" => Word::Trap,
        "SWAP" => Word::Shuffle(Shuffle::Swap),
        "DUP" => Word::Shuffle(Shuffle::Duplicate),
        "PICK" => Word::Pick,
        "RPICK" => Word::ReversePick,
        "NUM" => Word::Resolve,
        "POP" | "BITS" => Word::Drop,
        "CLEAR" => Word::Shuffle(Shuffle::Clear),
        "STACK" => Word::ShowStack,
        "SETD" => Word::WriteState(Slot::DELAY),
        "SETJT" => Word::WriteState(Slot::JUMP_TARGET),
        "SETJTS" => Word::WriteState(Slot::JUMP_TARGET_SET),
        "NAN" => Word::Unary(Unary::IsNan),
        "I2D" | "S2D" => Word::Unary(Unary::SignedToDouble),
        "U2D" => Word::Unary(Unary::UnsignedToDouble),
        "D2I" => Word::Unary(Unary::DoubleToSigned),
        "-F" => Word::Unary(Unary::FloatNegate),
        "CEIL" => Word::Unary(Unary::Ceiling),
        "FLOOR" => Word::Unary(Unary::Floor),
        "ROUND" => Word::Unary(Unary::Round),
        "SQRT" => Word::Unary(Unary::SquareRoot),
        "D2F" => float(Binary::DoubleToFloat),
        "F2D" => float(Binary::FloatToDouble),
        "F==" => float(Binary::FloatEqual),
        "F!=" => float(Binary::FloatUnequal),
        "F<" => float(Binary::FloatLess),
        "F<=" => float(Binary::FloatLessOrEqual),
        "F+" => float(Binary::FloatAdd),
        "F-" => float(Binary::FloatSubtract),
        "F*" => float(Binary::FloatMultiply),
        "F/" => float(Binary::FloatDivide),
        _ => return None,
    })
}

/// The operators that also have register and memory forms.
fn binary(text: &str) -> Option<(Binary, Amount)> {
    let operator = match text {
        "++" => return Some((Binary::Add, Amount::One)),
        "--" => return Some((Binary::Subtract, Amount::One)),
        "+" => Binary::Add,
        "-" => Binary::Subtract,
        "*" => Binary::Multiply,
        "/" => Binary::Divide,
        "%" => Binary::Remainder,
        "~/" => Binary::SignedDivide,
        "~%" => Binary::SignedRemainder,
        "&" => Binary::And,
        "|" => Binary::Or,
        "^" => Binary::Xor,
        "<<" | "<<<<" | "LSL" => Binary::ShiftLeft,
        ">>" | "LSR" => Binary::ShiftRight,
        ">>>>" | "ASR" => Binary::ShiftRightSigned(64),
        "<<<" | "ROL" => Binary::RotateLeft(64),
        ">>>" | "ROR" => Binary::RotateRight(64),
        "~" => Binary::SignExtend,
        _ => return None,
    };
    Some((operator, Amount::Popped))
}

/// What follows a `$`.
fn internal(text: &str, profile: &Profile) -> Option<Word> {
    let flag = match text {
        "$" => return Some(Word::ReadState(Slot::ADDRESS)),
        "ds" => return Some(Word::ReadState(Slot::DELAY)),
        "jt" => return Some(Word::ReadState(Slot::JUMP_TARGET)),
        "js" => return Some(Word::ReadState(Slot::JUMP_TARGET_SET)),
        "r" => return Some(Word::Number(u64::from(profile.bits() / 8))),
        "z" => return Some(Word::Flag(Flag::Zero, None)),
        "p" => return Some(Word::Flag(Flag::Parity, None)),
        _ => match text.chars().next()? {
            's' => Flag::Sign,
            'c' => Flag::Carry,
            'b' => Flag::Borrow,
            'o' => Flag::Overflow,
            _ => return number(text).map(Word::QuietNumber),
        },
    };
    let bit = &text[1..];
    Some(Word::Flag(
        flag,
        if bit.is_empty() {
            None
        } else {
            Some(number(bit)?)
        },
    ))
}

fn memory(text: &str, profile: &Profile) -> Option<Word> {
    let (action, size) = text.strip_suffix(']')?.split_once('[')?;
    let size = match size {
        "" => profile.bits() / 8,
        "1" | "2" | "3" | "4" | "8" | "16" => size.parse().ok()?,
        _ => return None,
    };
    match action {
        "" => Some(Word::Load(size)),
        "=" => Some(Word::Store(size)),
        _ if size == 16 => None,
        _ => binary(action.strip_suffix('=')?)
            .map(|(operator, amount)| Word::UpdateMemory(operator, amount, size)),
    }
}
