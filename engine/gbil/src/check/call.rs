//! Calls of utilities, built-in functions and methods.

use super::Checker;
use crate::code::{Change, Conversion, Op};
use crate::fault::{Fault, Result, fault};
use crate::syntax::{Expr, Type, Word};

const BUILT_IN: [&str; 6] = ["print", "hex", "string", "uint", "sint", "float"];

fn count(name: Word, wanted: usize, arguments: &[Expr]) -> Result<()> {
    if arguments.len() == wanted {
        return Ok(());
    }
    let plural = if wanted == 1 { "" } else { "s" };
    Err(fault(
        name.at,
        format!(
            "`{}` takes {wanted} argument{plural}, not {}",
            name.text,
            arguments.len()
        ),
    ))
}

fn methods(owner: &Type) -> &'static [&'static str] {
    match owner {
        Type::List(_) => &["len", "append", "remove", "pop"],
        Type::Map(..) => &["len", "keys", "remove"],
        Type::String => &["len"],
        Type::File => &["read", "write"],
        _ => &[],
    }
}

/// The error for a field or method that `owner` lacks.
pub(super) fn no_member(owner: &Type, kind: &str, name: Word) -> Box<Fault> {
    let missing = fault(name.at, format!("{owner} has no {kind} `{}`", name.text));
    match methods(owner) {
        [] => missing,
        names => missing.help(format!("its methods are `{}()`", names.join("()`, `"))),
    }
}

impl<'s> Checker<'s> {
    fn arguments(&mut self, name: Word, parameters: &[Type], arguments: &[Expr<'s>]) -> Result<()> {
        count(name, parameters.len(), arguments)?;
        for (number, (argument, wanted)) in (1..).zip(arguments.iter().zip(parameters)) {
            self.expect(
                argument,
                wanted,
                &format!("argument {number} of `{}`", name.text),
            )?;
        }
        Ok(())
    }

    pub(super) fn call(&mut self, name: Word, arguments: &[Expr<'s>]) -> Result<Type> {
        if let Some(signature) = self.utilities.get(name.text).cloned() {
            self.arguments(name, &signature.parameters, arguments)?;
            self.emit(
                name.at,
                Op::Call {
                    utility: signature.index,
                    arguments: arguments.len(),
                },
            );
            return Ok(signature.result);
        }
        if !BUILT_IN.contains(&name.text) {
            let known = self.utilities.keys().copied().chain(BUILT_IN);
            return Err(
                fault(name.at, format!("there is no utility `{}`", name.text))
                    .suggest(name.text, known),
            );
        }
        count(name, 1, arguments)?;
        let ty = self.value(&arguments[0])?;
        let numeric = ty.is_number() || ty == Type::String;
        let (op, result) = match name.text {
            "print" => (Op::Print, Type::Nothing),
            "string" => (Op::Convert(Conversion::String), Type::String),
            "hex" if matches!(ty, Type::Uint | Type::Sint) => {
                (Op::Convert(Conversion::Hex), Type::String)
            }
            "uint" if numeric => (Op::Convert(Conversion::Uint), Type::Uint),
            "sint" if numeric => (Op::Convert(Conversion::Sint), Type::Sint),
            "float" if numeric => (Op::Convert(Conversion::Float), Type::Float),
            _ => {
                return Err(fault(
                    arguments[0].at,
                    format!("`{}` cannot convert {ty}", name.text),
                ));
            }
        };
        self.emit(name.at, op);
        Ok(result)
    }

    pub(super) fn method(
        &mut self,
        owner: &Expr<'s>,
        name: Word,
        arguments: &[Expr<'s>],
    ) -> Result<Type> {
        let (op, parameters, result) = match name.text {
            "append" | "remove" | "pop" => self.changing_method(owner, name)?,
            _ => match (self.value(owner)?, name.text) {
                (Type::List(_) | Type::Map(..) | Type::String, "len") => {
                    (Op::Len, vec![], Type::Uint)
                }
                (Type::Map(key, _), "keys") => (Op::Keys, vec![], Type::List(key)),
                (Type::File, "read") => (Op::ReadFile, vec![], Type::String),
                (Type::File, "write") => (Op::WriteFile, vec![Type::String; 2], Type::Nothing),
                (ty, _) => return Err(no_member(&ty, "method", name)),
            },
        };
        self.arguments(name, &parameters, arguments)?;
        self.emit(name.at, op);
        Ok(result)
    }

    fn changing_method(&mut self, owner: &Expr<'s>, name: Word) -> Result<(Op, Vec<Type>, Type)> {
        let (slot, keys, ty) = self.place(owner)?;
        let (change, parameters, result) = match (&ty, name.text) {
            (Type::List(element), "append") => {
                (Change::Append, vec![Type::clone(element)], Type::Nothing)
            }
            (Type::List(key) | Type::Map(key, _), "remove") => {
                (Change::Remove, vec![Type::clone(key)], Type::Nothing)
            }
            (Type::List(element), "pop") => (Change::Pop, vec![], Type::clone(element)),
            _ => return Err(no_member(&ty, "method", name)),
        };
        Ok((Op::Change { slot, keys, change }, parameters, result))
    }
}
