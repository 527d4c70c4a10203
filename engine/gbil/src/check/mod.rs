//! The type checker. It emits operations as it goes, so only checked code can run.

mod call;
mod expression;
mod special;
mod statement;

use std::collections::BTreeMap;

use crate::code::{Code, Handler, Label, Op, Slot};
use crate::fault::{Result, fault};
use crate::syntax::{Block, Declaration, Expr, Routine, Scope, Source, Type};

pub(crate) fn check(source: &Source, registers: &[String]) -> Result<Code> {
    let mut checker = Checker {
        code: Code::default(),
        registers,
        utilities: BTreeMap::new(),
        scopes: Vec::new(),
        locals: 0,
        setting: Setting::Outside,
        result: Type::Nothing,
        returns: false,
        loops: Vec::new(),
    };
    checker.globals(&source.globals)?;
    checker.signatures(&source.routines)?;
    for routine in &source.routines {
        checker.routine(routine)?;
    }
    Ok(checker.code)
}

/// The kind of routine being checked, which decides what it can see of the battle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    /// `@init` or `@term`.
    Outside,
    Utility {
        takes_object: bool,
    },
    Handler(Scope),
}

#[derive(Clone)]
struct Signature {
    index: usize,
    parameters: Vec<Type>,
    result: Type,
}

/// Jumps that wait for a loop's labels.
#[derive(Default)]
struct OpenLoop {
    locals: usize,
    breaks: Vec<Label>,
    continues: Vec<Label>,
}

struct Checker<'s> {
    code: Code,
    registers: &'s [String],
    utilities: BTreeMap<&'s str, Signature>,
    /// The globals, then each open block.
    scopes: Vec<BTreeMap<&'s str, (Slot, Type)>>,
    locals: usize,
    setting: Setting,
    result: Type,
    returns: bool,
    loops: Vec<OpenLoop>,
}

impl<'s> Checker<'s> {
    fn here(&self) -> Label {
        self.code.ops.len()
    }

    fn emit(&mut self, at: usize, op: Op) -> Label {
        self.code.ops.push(op);
        self.code.places.push(at);
        self.here() - 1
    }

    /// Makes an earlier jump lead to the next operation.
    fn land(&mut self, jump: Label) {
        let here = self.here();
        if let Op::Jump(to) | Op::JumpUnless(to) | Op::ShortCircuit(_, to) =
            &mut self.code.ops[jump]
        {
            *to = here;
        }
    }

    fn bind(&mut self, Declaration { ty, name }: &Declaration<'s>) -> Result<()> {
        let innermost = self.scopes.len() - 1;
        let slot = if innermost == 0 {
            Slot::Global
        } else {
            Slot::Local
        }(self.locals);
        self.locals += 1;
        match self.scopes[innermost].insert(name.text, (slot, ty.clone())) {
            Some(_) => Err(fault(
                name.at,
                format!("`{}` is already declared", name.text),
            )),
            None => Ok(()),
        }
    }

    fn declare(&mut self, declarations: &[Declaration<'s>]) -> Result<()> {
        for declaration @ Declaration { ty, name } in declarations {
            self.bind(declaration)?;
            self.emit(name.at, Op::Declare(ty.clone(), name.text.into()));
        }
        Ok(())
    }

    fn variable(&self, name: &str, at: usize) -> Result<(Slot, Type)> {
        let found = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        found.cloned().ok_or_else(|| {
            let undeclared = fault(at, format!("`{name}` is not declared"));
            if self.utilities.contains_key(name) {
                undeclared.help(format!("to call the utility, write `{name}(…)`"))
            } else if self.is_special(name) {
                undeclared.help(format!("did you mean `${name}`?"))
            } else {
                undeclared.suggest(name, self.scopes.iter().flat_map(BTreeMap::keys))
            }
        })
    }

    fn globals(&mut self, globals: &[Declaration<'s>]) -> Result<()> {
        self.code.globals = self.here();
        self.scopes.push(BTreeMap::new());
        self.declare(globals)?;
        self.emit(0, Op::Halt);
        Ok(())
    }

    /// Utilities are known before any body is checked, so they can call each other in any order.
    fn signatures(&mut self, routines: &[Routine<'s>]) -> Result<()> {
        for routine in routines {
            if let Routine::Utility {
                name,
                parameters,
                result,
                ..
            } = routine
            {
                let signature = Signature {
                    index: self.utilities.len(),
                    parameters: parameters
                        .iter()
                        .map(|parameter| parameter.ty.clone())
                        .collect(),
                    result: result.clone(),
                };
                if self.utilities.insert(name.text, signature).is_some() {
                    return Err(fault(
                        name.at,
                        format!("the utility `{}` is already defined", name.text),
                    ));
                }
            }
        }
        Ok(())
    }

    fn routine(&mut self, routine: &Routine<'s>) -> Result<()> {
        (self.setting, self.result, self.returns) = (Setting::Outside, Type::Nothing, false);
        match routine {
            Routine::Init(body) => self.code.init = Some(self.body(&[], body)?),
            Routine::Term(body) => self.code.term = Some(self.body(&[], body)?),
            Routine::Utility {
                name,
                parameters,
                result,
                body,
            } => {
                let takes_object = parameters
                    .iter()
                    .any(|parameter| holds_object(&parameter.ty));
                (self.setting, self.result) = (Setting::Utility { takes_object }, result.clone());
                let entry = self.body(parameters, body)?;
                self.code.utilities.push(entry);
                if *result != Type::Nothing && !self.returns {
                    return Err(fault(
                        name.at,
                        format!("`{}` must return {result}, but has no `return`", name.text),
                    ));
                }
            }
            Routine::Handler {
                scope,
                predicate,
                before,
                after,
            } => {
                self.setting = Setting::Handler(*scope);
                let handler = Handler {
                    scope: *scope,
                    predicate: self.predicate(predicate)?,
                    before: self.action(before)?,
                    after: self.action(after)?,
                };
                self.code.handlers.push(handler);
            }
        }
        Ok(())
    }

    fn predicate(&mut self, predicate: &Expr<'s>) -> Result<Label> {
        let entry = self.here();
        self.expect(predicate, &Type::Bool, "a predicate")?;
        self.emit(predicate.at, Op::Return { value: true });
        Ok(entry)
    }

    fn action(&mut self, block: &Block<'s>) -> Result<Option<Label>> {
        let entry = self.body(&[], block)?;
        Ok((!block.statements.is_empty()).then_some(entry))
    }

    fn body(&mut self, parameters: &[Declaration<'s>], body: &Block<'s>) -> Result<Label> {
        let entry = self.here();
        self.locals = 0;
        self.scopes.push(BTreeMap::new());
        parameters
            .iter()
            .try_for_each(|parameter| self.bind(parameter))?;
        self.contents(body)?;
        self.scopes.pop();
        let end = match self.result {
            Type::Nothing => Op::Return { value: false },
            _ => Op::MissingReturn,
        };
        self.emit(body.end, end);
        Ok(entry)
    }
}

fn holds_object(ty: &Type) -> bool {
    match ty {
        Type::List(element) => holds_object(element),
        _ => matches!(ty, Type::Object(_)),
    }
}
