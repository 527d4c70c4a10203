//! Statements.

use std::collections::BTreeMap;

use super::{Checker, OpenLoop};
use crate::code::{Change, Label, Op, Slot};
use crate::fault::{Result, fault};
use crate::syntax::{Block, Expr, ExprKind, Loop, Statement, Type};

impl<'s> Checker<'s> {
    pub(super) fn contents(&mut self, block: &Block<'s>) -> Result<()> {
        self.declare(&block.locals)?;
        block
            .statements
            .iter()
            .try_for_each(|statement| self.statement(statement))
    }

    fn block(&mut self, block: &Block<'s>) -> Result<()> {
        let outer = self.locals;
        self.scopes.push(BTreeMap::new());
        self.contents(block)?;
        self.scopes.pop();
        if self.locals != outer {
            self.locals = outer;
            self.emit(block.end, Op::Keep(outer));
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement<'s>) -> Result<()> {
        match statement {
            Statement::Evaluate(expr) => {
                if self.expression(expr)? != Type::Nothing {
                    self.emit(expr.at, Op::Keep(self.locals));
                }
                Ok(())
            }
            Statement::Assign(target, value) => self.assignment(target, value),
            Statement::If(arms, otherwise) => self.conditional(arms, otherwise),
            Statement::Loop(repetition) => self.repetition(repetition),
            Statement::Return(at, value) => self.leave(*at, value.as_ref()),
            Statement::Break(at) => self.escape(*at, "break", |open| &mut open.breaks),
            Statement::Continue(at) => self.escape(*at, "continue", |open| &mut open.continues),
        }
    }

    fn assignment(&mut self, target: &Expr<'s>, value: &Expr<'s>) -> Result<()> {
        let (ty, op) = match &target.kind {
            ExprKind::Special(name) => (Type::Uint, self.register_assignment(name, target.at)?),
            ExprKind::Dereference(address) => {
                self.address(address, target.at)?;
                (Type::Uint, Op::SetMemory)
            }
            _ => {
                let (slot, keys, ty) = self.place(target)?;
                let (keys, change) = keys
                    .checked_sub(1)
                    .map_or((0, Change::Assign), |keys| (keys, Change::Put));
                (ty, Op::Change { slot, keys, change })
            }
        };
        self.expect(value, &ty, "the assigned value")?;
        self.emit(target.at, op);
        Ok(())
    }

    /// A variable, or an element within one: its slot, how many keys were pushed, and its type.
    pub(super) fn place(&mut self, expr: &Expr<'s>) -> Result<(Slot, usize, Type)> {
        match &expr.kind {
            ExprKind::Name(name) => self.variable(name, expr.at).map(|(slot, ty)| (slot, 0, ty)),
            ExprKind::Index(owner, key) => {
                let (slot, keys, container) = self.place(owner)?;
                Ok((slot, keys + 1, self.key(&container, key)?))
            }
            ExprKind::Field(..) => Err(fault(
                expr.at,
                "instructions, blocks and functions cannot be changed",
            )
            .help("copy the field to a variable first")),
            _ => Err(fault(
                expr.at,
                "only a variable or one of its elements can be changed",
            )
            .help("copy this value to a variable first")),
        }
    }

    fn test(&mut self, condition: &Expr<'s>) -> Result<Label> {
        self.expect(condition, &Type::Bool, "a condition")?;
        Ok(self.emit(condition.at, Op::JumpUnless(0)))
    }

    fn conditional(&mut self, arms: &[(Expr<'s>, Block<'s>)], otherwise: &Block<'s>) -> Result<()> {
        let mut exits = Vec::new();
        for (condition, block) in arms {
            let skip = self.test(condition)?;
            self.block(block)?;
            exits.push(self.emit(block.end, Op::Jump(0)));
            self.land(skip);
        }
        self.block(otherwise)?;
        exits.into_iter().for_each(|exit| self.land(exit));
        Ok(())
    }

    fn repetition(&mut self, repetition: &Loop<'s>) -> Result<()> {
        repetition
            .start
            .iter()
            .try_for_each(|start| self.statement(start))?;
        let top = self.here();
        let exit = repetition
            .condition
            .as_ref()
            .map(|condition| self.test(condition))
            .transpose()?;
        self.loops.push(OpenLoop {
            locals: self.locals,
            ..OpenLoop::default()
        });
        self.block(&repetition.body)?;
        let open = self.loops.pop().unwrap_or_default();
        open.continues.into_iter().for_each(|jump| self.land(jump));
        repetition
            .update
            .iter()
            .try_for_each(|update| self.statement(update))?;
        self.emit(repetition.at, Op::Jump(top));
        open.breaks
            .into_iter()
            .chain(exit)
            .for_each(|jump| self.land(jump));
        Ok(())
    }

    fn escape(
        &mut self,
        at: usize,
        word: &str,
        jumps: fn(&mut OpenLoop) -> &mut Vec<Label>,
    ) -> Result<()> {
        let outside = || fault(at, format!("`{word}` is outside any loop"));
        let mut open = self.loops.pop().ok_or_else(outside)?;
        self.emit(at, Op::Keep(open.locals));
        jumps(&mut open).push(self.emit(at, Op::Jump(0)));
        self.loops.push(open);
        Ok(())
    }

    fn leave(&mut self, at: usize, value: Option<&Expr<'s>>) -> Result<()> {
        match (value, self.result.clone()) {
            (None, Type::Nothing) => {}
            (Some(value), Type::Nothing) => {
                return Err(fault(value.at, "this routine returns no value")
                    .help("only a @utility with a return type does"));
            }
            (None, result) => return Err(fault(at, format!("this utility must return {result}"))),
            (Some(value), result) => self.expect(value, &result, "the returned value")?,
        }
        self.returns = true;
        self.emit(
            at,
            Op::Return {
                value: value.is_some(),
            },
        );
        Ok(())
    }
}
