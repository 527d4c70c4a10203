//! Ways of reading and matching operands that several architectures share.

use crate::{Checked, Cursor, Expression, Fault, Reader, Token};

/// The fault for operands of the wrong kinds. `forms` are those that the mnemonic takes.
pub fn misuse(at: usize, mnemonic: &str, forms: impl IntoIterator<Item = String>) -> Fault {
    let fault = Fault::new(at, format!("`{mnemonic}` does not take these operands"));
    let mut forms = Vec::from_iter(forms);
    forms.sort();
    forms.dedup();
    match &forms[..] {
        [] => fault,
        [only] if only.is_empty() => fault.help("it takes none"),
        _ => fault.help(format!("it takes `{}`", forms.join("` or `"))),
    }
}

/// The first of a mnemonic's rows in an opcode table whose fields take these operands. The fault
/// lists the rows that take the first operand, if any does.
pub fn matching_row<'r, R, F: Copy + 'r, O>(
    mnemonic: Token,
    rows: impl Iterator<Item = (R, &'r [F])> + Clone,
    operands: &[O],
    takes: fn(F, &O) -> bool,
    shown: fn(&F) -> String,
) -> Checked<R> {
    let taken = |fields: &[F]| {
        fields
            .iter()
            .zip(operands)
            .take_while(|&(&field, operand)| takes(field, operand))
            .count()
    };
    let found = rows
        .clone()
        .find(|(_, fields)| fields.len() == operands.len() && taken(fields) == fields.len());
    found.map(|(row, _)| row).ok_or_else(|| {
        let has_near = rows.clone().any(|(_, fields)| taken(fields) > 0);
        let near = rows.filter(|(_, fields)| !has_near || taken(fields) > 0);
        let forms = near.map(|(_, fields)| Vec::from_iter(fields.iter().map(shown)).join(", "));
        misuse(mnemonic.at, mnemonic.text, forms)
    })
}

/// An operand of a CPU that writes memory as `offset(base)`. A number of type `N` is first an
/// expression, and then its value.
#[derive(Clone, Copy)]
pub enum Operand<R, N> {
    Register(R),
    Number(N),
    /// An offset from a base register.
    Memory(N, R),
}

impl<R: Copy, N> Operand<R, N> {
    /// The same operand with its number converted.
    pub fn try_map<M>(&self, convert: impl FnOnce(&N) -> Checked<M>) -> Checked<Operand<R, M>> {
        Ok(match self {
            Self::Register(register) => Operand::Register(*register),
            Self::Number(number) => Operand::Number(convert(number)?),
            Self::Memory(offset, base) => Operand::Memory(convert(offset)?, *base),
        })
    }
}

impl<R, P: Copy> Operand<R, (Expression, Option<P>)> {
    /// Reads one. A number may be within one of `parts`, as in `%lo(x)`.
    pub fn parse(
        line: &mut Cursor,
        reader: &mut Reader,
        register: fn(&str) -> Option<R>,
        parts: &[(&str, P)],
    ) -> Checked<Self> {
        let survey = reader.survey.clone();
        let register_at = |line: &Cursor, ahead: usize| {
            let word = line
                .rest
                .get(ahead)
                .filter(|word| !survey.register_labels.contains(word.text))?;
            register(&word.lower())
        };
        if let Some(register) = register_at(line, 0) {
            line.skip(1);
            return Ok(Self::Register(register));
        }
        let number = if line.sees(0, "(") && register_at(line, 1).is_some() {
            (Expression::number(line.at(), 0), None)
        } else if line.eat("%") {
            let name = line.take("`hi` or `lo`", Token::is_name)?;
            let part = parts.iter().find(|(known, _)| name.is(known));
            let unknown = || {
                name.fault(format!(
                    "`%{}` needs a linker, and a warrior has none",
                    name.text
                ))
            };
            let part = part.ok_or_else(unknown)?.1;
            line.expect("(")?;
            let value = reader.expression(line)?;
            line.expect(")")?;
            (value, Some(part))
        } else {
            (reader.expression(line)?, None)
        };
        if !line.eat("(") {
            return Ok(Self::Number(number));
        }
        let base = register_at(line, 0).ok_or_else(|| line.expected("a base register"))?;
        line.skip(1);
        line.expect(")").map(|()| Self::Memory(number, base))
    }
}
