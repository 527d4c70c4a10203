//! Tokens to a syntax tree: declarations, routines and statements.

mod expression;

use std::rc::Rc;

use crate::fault::{Fault, Result, fault};
use crate::lexer::{Kind, Token, tokens};
use crate::syntax::{
    Block, Declaration, Expr, Loop, Routine, Scope, Source, Statement, Type, Word,
};

/// Bounds the depth of trees, types and so values, which are all walked on the native stack.
const MAX_NESTING: usize = 100;
const TYPES: [&str; 11] = [
    "bool",
    "uint",
    "sint",
    "float",
    "string",
    "file",
    "list",
    "map",
    "instruction",
    "basic_block",
    "function",
];

pub(crate) fn parse(text: &str) -> Result<Source<'_>> {
    let mut parser = Parser {
        tokens: tokens(text)?,
        next: 0,
        depth: 0,
    };
    let mut source = Source::default();
    while parser.peek().kind != Kind::End {
        parser.item(&mut source)?;
    }
    Ok(source)
}

struct Parser<'s> {
    tokens: Vec<Token<'s>>,
    next: usize,
    depth: usize,
}

impl<'s> Parser<'s> {
    fn ahead(&self, distance: usize) -> &Token<'s> {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> &Token<'s> {
        self.ahead(0)
    }

    fn take(&mut self) -> Word<'s> {
        let &Token { text, at, .. } = self.peek();
        self.next += 1;
        Word { text, at }
    }

    fn sees(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        self.next += usize::from(seen);
        seen
    }

    fn expected(&self, what: &str) -> Box<Fault> {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".into(),
            Kind::String(_) => "a string".into(),
            Kind::Keyword => format!("the keyword `{}`", token.text),
            _ => format!("`{}`", token.text),
        };
        fault(token.at, format!("expected {what}, found {found}"))
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            return Ok(());
        }
        let mut fault = self.expected(&format!("`{text}`"));
        if text == ";" {
            // It is missing from the end of the last line, not from the start of the next.
            let last = &self.tokens[self.next - 1];
            fault.at = last.at + last.text.len();
        }
        Err(fault)
    }

    fn name(&mut self) -> Result<Word<'s>> {
        match self.peek().kind {
            Kind::Name => Ok(self.take()),
            _ => Err(self.expected("a name")),
        }
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let cause = format!("this is nested more than {MAX_NESTING} deep");
            return Err(
                fault(self.peek().at, cause).help("move part of it to a variable or a @utility")
            );
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }

    /// Items separated by commas, up to and including the `)`.
    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(")") {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn item(&mut self, source: &mut Source<'s>) -> Result<()> {
        let at = self.peek().at;
        let routine = match self.peek().text {
            word @ ("@init" | "@term") => {
                let same = |routine: &Routine| {
                    matches!(
                        (routine, word),
                        (Routine::Init(_), "@init") | (Routine::Term(_), "@term")
                    )
                };
                if source.routines.iter().any(same) {
                    return Err(fault(at, format!("a probe can have only one {word}")));
                }
                self.take();
                let routine = if word == "@init" {
                    Routine::Init
                } else {
                    Routine::Term
                };
                routine(self.block()?)
            }
            "if" => self.handler()?,
            "@utility" => self.utility(Type::Nothing)?,
            "{" | "@instruction" | "@basic_block" | "@function" => {
                return Err(fault(at, "a handler must start with a predicate")
                    .help("write `if True { before } @instruction { after }`"));
            }
            _ if self.sees_declaration() => {
                let ty = self.ty()?;
                if self.sees("@utility") {
                    self.utility(ty)?
                } else if source.routines.is_empty() {
                    source.globals.push(self.variable(ty)?);
                    return Ok(());
                } else {
                    return Err(fault(
                        at,
                        "global variables must be declared before the first routine",
                    ));
                }
            }
            _ => return Err(self.expected("a declaration, a handler, @init, @term or @utility")),
        };
        source.routines.push(routine);
        Ok(())
    }

    fn utility(&mut self, result: Type) -> Result<Routine<'s>> {
        self.take();
        let name = self.name()?;
        let parameter = |parser: &mut Self| {
            Ok(Declaration {
                ty: parser.ty()?,
                name: parser.name()?,
            })
        };
        let parameters = if self.eat("(") {
            self.list(parameter)?
        } else {
            Vec::new()
        };
        Ok(Routine::Utility {
            name,
            parameters,
            result,
            body: self.block()?,
        })
    }

    fn handler(&mut self) -> Result<Routine<'s>> {
        self.take();
        let predicate = self.expression()?;
        let before = self.optional_block()?;
        let scope = self.peek().text.strip_prefix('@').and_then(Scope::named);
        let scope =
            scope.ok_or_else(|| self.expected("@instruction, @basic_block or @function"))?;
        self.take();
        Ok(Routine::Handler {
            scope,
            predicate,
            before,
            after: self.optional_block()?,
        })
    }

    /// Two names in a row are a declaration too, of a type that does not exist.
    fn sees_declaration(&self) -> bool {
        let (first, second) = (self.peek(), self.ahead(1));
        (TYPES.contains(&first.text) && second.text != "(")
            || (first.kind == Kind::Name
                && (second.kind == Kind::Name || second.text == "@utility"))
    }

    fn ty(&mut self) -> Result<Type> {
        if self.peek().kind != Kind::Name && !TYPES.contains(&self.peek().text) {
            return Err(self.expected("a type"));
        }
        let Word { text, at } = self.take();
        let argument = |parser: &mut Self, opener| {
            parser.expect(opener)?;
            parser.nested(Self::ty).map(Rc::new)
        };
        let container = match text {
            "bool" => return Ok(Type::Bool),
            "uint" => return Ok(Type::Uint),
            "sint" => return Ok(Type::Sint),
            "float" => return Ok(Type::Float),
            "string" => return Ok(Type::String),
            "file" => return Ok(Type::File),
            "list" => Type::List(argument(self, "<")?),
            "map" => Type::Map(argument(self, "<")?, argument(self, ",")?),
            _ => {
                let unknown = || fault(at, format!("unknown type `{text}`")).suggest(text, TYPES);
                return Scope::named(text).map(Type::Object).ok_or_else(unknown);
            }
        };
        self.expect(">")?;
        Ok(container)
    }

    fn variable(&mut self, ty: Type) -> Result<Declaration<'s>> {
        let name = self.name()?;
        if self.sees("=") {
            let help = format!(
                "write `{ty} {0};`, and `{0} = …;` among the statements",
                name.text
            );
            return Err(fault(self.peek().at, "a declaration cannot give a value").help(help));
        }
        self.expect(";")?;
        Ok(Declaration { ty, name })
    }

    fn optional_block(&mut self) -> Result<Block<'s>> {
        if self.sees("{") {
            self.block()
        } else {
            Ok(Block::default())
        }
    }

    fn block(&mut self) -> Result<Block<'s>> {
        let start = self.peek().at;
        self.expect("{")?;
        let mut block = Block::default();
        while self.sees_declaration() {
            let ty = self.ty()?;
            block.locals.push(self.variable(ty)?);
        }
        while !self.sees("}") {
            if self.peek().kind == Kind::End || self.peek().text.starts_with('@') {
                return Err(fault(start, "this `{` is never closed"));
            }
            block.statements.push(self.nested(Self::statement)?);
        }
        block.end = self.take().at;
        Ok(block)
    }

    fn statement(&mut self) -> Result<Statement<'s>> {
        let at = self.peek().at;
        let statement = match self.peek().text {
            "if" => return self.conditional(),
            "while" | "for" => return self.repetition(),
            "break" => Statement::Break(self.take().at),
            "continue" => Statement::Continue(self.take().at),
            "return" => Statement::Return(self.take().at, self.unless(";", Self::expression)?),
            _ if self.sees_declaration() => {
                self.ty()?;
                return Err(fault(
                    at,
                    "declarations must come before the statements of their block",
                ));
            }
            _ => self.simple()?,
        };
        self.expect(";")?;
        Ok(statement)
    }

    fn unless<T>(&mut self, end: &str, parse: fn(&mut Self) -> Result<T>) -> Result<Option<T>> {
        (!self.sees(end)).then(|| parse(self)).transpose()
    }

    fn simple(&mut self) -> Result<Statement<'s>> {
        let left = self.expression()?;
        Ok(match self.eat("=") {
            true => Statement::Assign(left, self.expression()?),
            false => Statement::Evaluate(left),
        })
    }

    fn condition(&mut self) -> Result<Expr<'s>> {
        self.expect("(")?;
        let condition = self.expression()?;
        if self.sees("=") {
            return Err(self.expected("`)`").help("compare with `==`"));
        }
        self.expect(")")?;
        Ok(condition)
    }

    fn conditional(&mut self) -> Result<Statement<'s>> {
        let mut arms = Vec::new();
        while self.eat("if") {
            arms.push((self.condition()?, self.block()?));
            if !self.eat("else") {
                return Ok(Statement::If(arms, Block::default()));
            }
        }
        Ok(Statement::If(arms, self.block()?))
    }

    fn repetition(&mut self) -> Result<Statement<'s>> {
        let Word { text, at } = self.take();
        let (mut start, mut update) = (None, None);
        let condition;
        if text == "while" {
            condition = Some(self.condition()?);
        } else {
            self.expect("(")?;
            start = self.unless(";", Self::simple)?;
            self.expect(";")?;
            condition = self.unless(";", Self::expression)?;
            self.expect(";")?;
            update = self.unless(")", Self::simple)?;
            self.expect(")")?;
        }
        let body = self.block()?;
        Ok(Statement::Loop(Box::new(Loop {
            at,
            start,
            condition,
            update,
            body,
        })))
    }
}
