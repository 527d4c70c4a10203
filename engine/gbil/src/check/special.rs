//! What a routine can see of the battle: special identifiers, fields, registers and memory.

use super::call::no_member;
use super::{Checker, Setting};
use crate::code::{CONTEXTS, Context, Op};
use crate::fault::{Fault, Result, fault};
use crate::field::{Field, OperandField, look_up};
use crate::syntax::{Expr, Scope, Type, Word};

/// The special identifiers that give a handler's own object.
const SUBJECTS: [(&str, Scope); 3] = [
    ("instr", Scope::Instruction),
    ("block", Scope::Block),
    ("func", Scope::Function),
];

fn scopes_with(name: &str) -> Vec<Scope> {
    let has = |&scope: &Scope| {
        Field::named(scope, name).is_some() || look_up(&SUBJECTS, name) == Some(scope)
    };
    Scope::ALL.into_iter().filter(has).collect()
}

impl<'s> Checker<'s> {
    fn is_register(&self, name: &str) -> bool {
        self.registers.iter().any(|register| register == name)
    }

    pub(super) fn is_special(&self, name: &str) -> bool {
        self.is_register(name)
            || look_up(&CONTEXTS, name).is_some()
            || !scopes_with(name).is_empty()
    }

    fn need_warrior(&self, at: usize, what: &str) -> Result<()> {
        match self.setting {
            Setting::Handler(_) | Setting::Utility { takes_object: true } => Ok(()),
            _ => Err(fault(at, format!("{what} cannot be used here, where no warrior is running"))
                .help("use it in a handler, or in a @utility that takes an instruction, basic_block or function")),
        }
    }

    pub(super) fn address(&mut self, address: &Expr<'s>, at: usize) -> Result<()> {
        self.need_warrior(at, "a dereference")?;
        self.expect(address, &Type::Uint, "an address")
    }

    pub(super) fn register_assignment(&mut self, name: &str, at: usize) -> Result<Op> {
        if self.is_register(name) {
            self.need_warrior(at, &format!("`${name}`"))?;
            Ok(Op::SetRegister(name.into()))
        } else if self.is_special(name) {
            Err(fault(
                at,
                format!("`${name}` cannot be assigned: only registers can"),
            ))
        } else {
            Err(self.unavailable(name, at))
        }
    }

    pub(super) fn special(&mut self, name: &str, at: usize) -> Result<Type> {
        let (op, ty) = if self.is_register(name) {
            self.need_warrior(at, &format!("`${name}`"))?;
            (Op::Register(name.into()), Type::Uint)
        } else if let Some(context) = look_up(&CONTEXTS, name) {
            if self.setting == Setting::Outside && context != Context::Round {
                self.need_warrior(at, &format!("`${name}`"))?;
            }
            let ty = match context {
                Context::Death => Type::String,
                Context::Writes => Type::list(Type::Uint),
                _ => Type::Uint,
            };
            (Op::Context(context), ty)
        } else if let Setting::Handler(scope) = self.setting
            && scopes_with(name).contains(&scope)
        {
            self.emit(at, Op::Subject);
            match Field::named(scope, name) {
                Some(field @ Field::Operand(index, OperandField::Value)) => {
                    (Op::OperandNow(index), field.ty())
                }
                Some(field) => (Op::Field(field), field.ty()),
                None => return Ok(Type::Object(scope)),
            }
        } else {
            return Err(self.unavailable(name, at));
        };
        self.emit(at, op);
        Ok(ty)
    }

    fn unavailable(&self, name: &str, at: usize) -> Box<Fault> {
        let owners: Vec<_> = scopes_with(name).into_iter().map(Scope::name).collect();
        if !owners.is_empty() {
            return fault(
                at,
                format!(
                    "`${name}` is only available in @{} handlers",
                    owners.join(" and @")
                ),
            );
        }
        let fields = Scope::ALL
            .into_iter()
            .flat_map(|scope| Field::names(scope, name));
        let others = CONTEXTS
            .iter()
            .map(|entry| entry.0)
            .chain(SUBJECTS.map(|entry| entry.0));
        let known = fields
            .chain(others.map(String::from))
            .chain(self.registers.iter().cloned());
        let name = format!("${name}");
        fault(at, format!("unknown special identifier `{name}`"))
            .suggest(&name, known.map(|known| format!("${known}")))
    }

    pub(super) fn field(&mut self, owner: &Expr<'s>, name: Word) -> Result<Type> {
        let ty = self.value(owner)?;
        let Type::Object(scope) = ty else {
            return Err(no_member(&ty, "field", name));
        };
        let unknown =
            || no_member(&ty, "field", name).suggest(name.text, Field::names(scope, name.text));
        let field = Field::named(scope, name.text).ok_or_else(unknown)?;
        self.emit(name.at, Op::Field(field));
        Ok(field.ty())
    }
}
