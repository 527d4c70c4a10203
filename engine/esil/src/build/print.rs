//! From tokens to text. This is the one place that counts the depth of ESIL's stack.

use std::fmt::{self, Write};

use super::value::Token;
use crate::Profile;

/// Words whose result depends on whether an operand is a register or a number.
const SIZED_BY_OPERAND: [&str; 4] = ["<", "==", ">>>", ">>>>"];

/// What is known of a held value.
#[derive(Clone, Copy, Default)]
struct Held {
    uses: usize,
    /// The index of the last token that uses it.
    last_use: usize,
    /// How many blocks were open around it.
    nesting: usize,
    /// It is this register, unchanged, so it needs no place on the stack.
    alias: Option<&'static str>,
    /// It stands for a register's name, not yet for a number.
    is_name: bool,
}

enum Block {
    /// With the stack as each arm finds it.
    If(Vec<Option<usize>>),
    /// With the number of its first word, and the height of the stack under its counter.
    Loop(usize, usize),
}

struct Printer<'a> {
    tokens: &'a [Token],
    profile: &'a Profile,
    held: Vec<Held>,
    /// The held value that each item is, if it is one.
    stack: Vec<Option<usize>>,
    blocks: Vec<Block>,
    text: String,
    words: usize,
}

pub(super) fn print(tokens: &[Token], count: usize, profile: &Profile) -> String {
    let mut held = vec![Held::default(); count];
    for (index, token) in tokens.iter().enumerate() {
        if let Token::Held(id) = *token {
            held[id].uses += 1;
            held[id].last_use = index;
        }
    }
    let mut printer = Printer {
        tokens,
        profile,
        held,
        stack: Vec::with_capacity(16),
        blocks: Vec::new(),
        text: String::with_capacity(8 * tokens.len()),
        words: 0,
    };
    (0..tokens.len()).for_each(|index| printer.token(index));
    printer.text
}

impl Printer<'_> {
    fn word(&mut self, word: &str, pops: u8, pushes: u8) {
        if self.words > 0 {
            self.text.push(',');
        }
        self.text.push_str(word);
        self.words += 1;
        self.stack.truncate(self.stack.len() - usize::from(pops));
        self.stack.extend((0..pushes).map(|_| None));
    }

    fn formatted(&mut self, word: fmt::Arguments<'_>, pops: u8, pushes: u8) {
        self.word("", pops, pushes);
        _ = self.text.write_fmt(word);
    }

    fn swap(&mut self) {
        self.word("SWAP", 0, 0);
        let top = self.stack.len() - 1;
        self.stack.swap(top, top - 1);
    }

    fn token(&mut self, index: usize) {
        match self.tokens[index] {
            Token::Number(value @ ..10) => self.formatted(format_args!("{value}"), 0, 1),
            Token::Number(value) => self.formatted(format_args!("{value:#x}"), 0, 1),
            Token::Count(value) => self.formatted(format_args!("{value}"), 0, 1),
            Token::Register(name) => self.register(name, index),
            Token::Word(word, pops, pushes) => self.word(word, pops, pushes),
            Token::Load(bytes) => self.formatted(format_args!("[{bytes}]"), 1, 1),
            Token::Assign(name, operator) => {
                self.word(name, 0, 1);
                self.formatted(format_args!("{operator}="), operands(operator), 0);
            }
            Token::Store(bytes, operator) => {
                self.formatted(format_args!("{operator}=[{bytes}]"), operands(operator), 0)
            }
            Token::Hold(id, _) if self.held[id].alias.is_some() => {}
            Token::Hold(id, depth) => {
                let place = self.stack.len() - 1 - usize::from(depth);
                self.stack[place] = Some(id);
                self.held[id].nesting = self.blocks.len();
            }
            Token::Held(id) => self.fetch(id, index),
            Token::Resolve => {
                let is_name = match self.tokens[index - 1] {
                    Token::Held(id) => self.held[id].is_name,
                    _ => true,
                };
                if is_name {
                    self.word("NUM", 1, 1);
                }
            }
            Token::If => {
                self.word("?{", 1, 0);
                self.blocks.push(Block::If(self.stack.clone()));
            }
            Token::Else => {
                self.word("}{", 0, 0);
                if let Some(Block::If(stack)) = self.blocks.last() {
                    self.stack.clone_from(stack);
                }
            }
            Token::EndIf => {
                self.word("}", 0, 0);
                self.blocks.pop();
            }
            Token::Loop => self
                .blocks
                .push(Block::Loop(self.words, self.stack.len() - 1)),
            Token::EndLoop => self.end_loop(),
            Token::EndStatement => {
                while let Some(&Some(id)) = self.stack.last()
                    && self.held[id].last_use < index
                    && self.held[id].nesting == self.blocks.len()
                {
                    self.word("POP", 1, 0);
                }
            }
        }
    }

    /// A register on the stack stays a name, so one that is held may need `NUM`.
    fn register(&mut self, name: &'static str, index: usize) {
        let Some(&Token::Hold(id, _)) = self.tokens.get(index + 1) else {
            return self.word(name, 0, 1);
        };
        let Held { uses, last_use, .. } = self.held[id];
        let is_stable = uses == 0 || self.is_stable(name, index, last_use);
        let starts_statement = uses == 1 && self.tokens[last_use - 1] == Token::EndStatement;
        self.held[id].is_name = is_stable;
        if is_stable && !starts_statement {
            self.held[id].alias = Some(name);
            return;
        }
        self.word(name, 0, 1);
        if !is_stable {
            self.word("NUM", 1, 1);
        }
    }

    /// Whether the name means the same as its value, from token `from` to the statement of `to`.
    fn is_stable(&self, name: &str, from: usize, to: usize) -> bool {
        let rest = self.tokens[to..]
            .iter()
            .position(|&token| token == Token::EndStatement);
        let span = &self.tokens[from..rest.map_or(self.tokens.len(), |length| to + length)];
        let overlaps = |other| match (self.profile.register(name), self.profile.register(other)) {
            (Some(first), Some(second)) => first.overlaps(second),
            _ => true,
        };
        span.iter().enumerate().all(|(index, token)| match *token {
            // The last statement reads its operands before it assigns.
            Token::Assign(target, _) => index + 1 == span.len() || !overlaps(target),
            Token::Word(word, ..) => !SIZED_BY_OPERAND.contains(&word),
            Token::Loop => false,
            _ => true,
        })
    }

    /// Brings a held value to the top: itself if this is its last use and it is near, else a copy.
    fn fetch(&mut self, id: usize, index: usize) {
        let held = self.held[id];
        if let Some(name) = held.alias {
            return self.word(name, 0, 1);
        }
        let depth = self.stack.iter().rev().position(|&item| item == Some(id));
        let depth = depth.expect("a held value is used only within its block");
        if held.last_use == index && held.nesting == self.blocks.len() && depth < 2 {
            if depth == 1 {
                self.swap();
            }
            self.stack.pop();
            self.stack.push(None);
        } else if depth == 0 {
            self.word("DUP", 0, 1);
        } else {
            self.formatted(format_args!("{}", depth + 1), 0, 1);
            self.word("PICK", 1, 1);
        }
    }

    fn end_loop(&mut self) {
        let Some(Block::Loop(start, height)) = self.blocks.pop() else {
            return;
        };
        while self.stack.len() > height + 1 {
            self.swap();
            self.word("POP", 1, 0);
        }
        self.word("DUP", 0, 1);
        self.word("?{", 1, 0);
        self.formatted(format_args!("{start}"), 0, 1);
        self.word("GOTO", 1, 0);
        self.word("}", 0, 0);
        self.word("POP", 1, 0);
    }
}

/// How many values an assignment pops, its target included.
fn operands(operator: &str) -> u8 {
    if matches!(operator, "++" | "--" | "!") {
        1
    } else {
        2
    }
}
