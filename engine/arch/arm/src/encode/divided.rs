//! Thumb's divided syntax, which GNU as reads until `.syntax unified`. In it, arithmetic on the low
//! registers is 16 bits long and sets the flags, although it is written without an `s`.

use esilwars_syntax::{Dialect, Expression, Fault, Reader};

use super::data::Arithmetic;
use super::job::Statement;
use super::mnemonic::{ALWAYS, Mnemonic, Operation, Width};
use super::operand::{Number, Operand};

#[derive(Clone, Default)]
pub(super) struct Syntax {
    is_divided: bool,
    /// Nothing says for certain which syntax it is, and the author has not been told yet.
    is_doubtful: bool,
    /// An instruction has set the flags.
    has_flags: bool,
    /// The first instruction that has set them without an `s`.
    first_divided: Option<usize>,
}

/// Whether only unified syntax has this mnemonic in Thumb code.
fn is_unified(name: &str) -> bool {
    Mnemonic::of(name).is_some_and(|found| {
        (found.sets_flags && name != "movs" && found.condition == ALWAYS)
            || (found.width != Width::Any && found.operation != Operation::Raw)
            || matches!(found.operation, Operation::IfThen { .. })
    })
}

impl Syntax {
    /// The syntax that a source starts in. It is divided if the source is for GNU as or switches to
    /// Thumb as one for GNU as must, unless its Thumb code can only be unified.
    pub fn of(starts_in_thumb: bool, reader: &Reader) -> Self {
        let has = |names: &[&str]| reader.first_words().any(|word| names.contains(&word));
        let is_gnu = reader.dialect() == Dialect::Gnu;
        // ARM code has `adds` in both syntaxes.
        let has_arm = !starts_in_thumb || has(&[".arm", ".code"]);
        let is_divided = (is_gnu || has(&[".thumb", ".thumb_func", ".force_thumb", ".code"]))
            && (has_arm || !reader.first_words().any(is_unified));
        Self {
            is_divided,
            is_doubtful: !is_gnu,
            has_flags: false,
            first_divided: None,
        }
    }

    pub fn declare(&mut self, is_divided: bool) {
        (self.is_divided, self.is_doubtful) = (is_divided, false);
    }

    /// Turns a statement into the one of unified syntax that it stands for.
    pub fn adjust(&mut self, statement: &mut Statement, reader: &mut Reader) {
        if !statement.is_thumb {
            return;
        }
        // One instruction that only unified syntax has shows which is meant.
        if self.is_divided && is_unified(&statement.name) {
            self.is_divided = false;
            if let Some(at) = self.first_divided {
                let fault = Fault::new(
                    at,
                    "this is read in divided syntax, and so sets the flags, but later lines are in unified syntax",
                );
                reader.warn(fault.help("start the source with `.syntax unified`"));
            }
        }
        statement.is_divided = self.is_divided;
        let Mnemonic {
            operation,
            sets_flags,
            condition,
            ..
        } = statement.mnemonic;
        if self.is_divided && condition == ALWAYS && sets_flags_unasked(statement) {
            self.first_divided.get_or_insert(statement.at);
            if std::mem::take(&mut self.is_doubtful) {
                let fault = Fault::new(
                    statement.at,
                    "as in GNU as without `.syntax unified`, this is the 16-bit form, which sets the flags",
                );
                reader.warn(
                    fault.help("start the source with `.syntax unified` or `.syntax divided`"),
                );
            }
            (statement.mnemonic.sets_flags, statement.mnemonic.width) = (true, Width::Narrow);
            // The first Thumb processors could move between low registers only by adding 0.
            if let (Operation::Data(Arithmetic::Mov), [_, Operand::Register(_)]) =
                (operation, &statement.operands[..])
            {
                statement.mnemonic.operation = Operation::Data(Arithmetic::Add);
                let value = Expression::number(statement.at, 0);
                statement.operands.push(Operand::Immediate(Number {
                    value,
                    is_minus: false,
                }));
            }
        } else if self.is_doubtful
            && !self.has_flags
            && operation == Operation::Branch
            && condition != ALWAYS
        {
            self.has_flags = true;
            let fault = Fault::new(
                statement.at,
                "no instruction above this branch sets the flags",
            );
            reader.caution(
                fault.help("write `subs` or `cmp`; `sub` sets them only after `.syntax divided`"),
            );
        }
        let compares = matches!(operation, Operation::Data(arithmetic) if arithmetic.compares());
        self.has_flags |= sets_flags || statement.mnemonic.sets_flags || compares;
    }
}

fn sets_flags_unasked(statement: &Statement) -> bool {
    use Arithmetic::*;
    let is_low = |operand: &Operand| !matches!(operand, Operand::Register(8..));
    let has_short_form = match statement.mnemonic.operation {
        Operation::Data(And | Eor | Sub | Add | Adc | Sbc | Orr | Mov | Bic | Mvn) => {
            statement.name != "cpy"
        }
        Operation::Shift(_) | Operation::Negate => true,
        _ => statement.name == "mul",
    };
    has_short_form && statement.operands.iter().all(is_low)
}
