//! One pass over the words, with formulas for values.

use std::collections::BTreeSet;

use super::symbol::Symbol;
use super::{Access, Analysis, Kind, Target};
use crate::operator::{Binary, low_bits, sign_extend};
use crate::stack::{Item, Stack};
use crate::word::{Amount, Word};
use crate::{Problem, Profile, Register};

#[derive(Clone, Default)]
struct State {
    stack: Stack<Symbol>,
    assigned: Vec<(Register, Symbol)>,
    status: Symbol,
}

pub(super) struct Walk<'p> {
    profile: &'p Profile,
    pub found: Analysis,
    state: State,
    /// For each open block, the state on the path that skips the present arm.
    open: Vec<State>,
    /// Whether a conditional `BREAK` or jump has passed.
    is_guarded: bool,
    saves_pc: bool,
}

impl<'p> Walk<'p> {
    pub fn new(profile: &'p Profile) -> Self {
        Walk {
            profile,
            found: Analysis::default(),
            state: State::default(),
            open: Vec::new(),
            is_guarded: false,
            saves_pc: false,
        }
    }

    pub fn word(&mut self, word: Word, spelling: &str) -> Result<(), Problem> {
        let operator = spelling.split('=').next().unwrap_or(spelling);
        let result = match word {
            Word::Number(number) | Word::QuietNumber(number) => Symbol::constant(number),
            Word::Shuffle(shuffle) => return self.state.stack.shuffle(shuffle),
            Word::Pick => {
                return self
                    .pop_constant()
                    .and_then(|depth| self.state.stack.pick(depth));
            }
            Word::ReversePick => {
                return self
                    .pop_constant()
                    .and_then(|index| self.state.stack.pick_from_base(index));
            }
            Word::Resolve => self.pop()?,
            Word::Unary(_) => self.pop().map(|operand| {
                Symbol::derived(format!("{spelling}({})", operand.text()), &[&operand])
            })?,
            Word::Binary(binary, amount) => self
                .pop()
                .and_then(|left| self.combine(binary, spelling, &left, amount))?,
            Word::LongMultiply => {
                let low = self
                    .pop()
                    .and_then(|left| self.combine(Binary::Multiply, "*", &left, Amount::Popped))?;
                self.state
                    .stack
                    .push_number(Symbol::derived(format!("high({})", low.text()), &[&low]))?;
                low
            }
            Word::Compare(ordering) => {
                let (left, right) = (self.pop()?, self.pop()?);
                self.state.status = Symbol::derived(
                    format!("{} {spelling} {}", left.term(), right.term()),
                    &[&left, &right],
                );
                if ordering.is_none() {
                    self.note(Kind::Compare);
                    return Ok(());
                }
                self.state.status.clone()
            }
            Word::Flag(flag, bit) => {
                if flag.takes_bit() && bit.is_none() {
                    self.pop()?;
                }
                Symbol::derived(spelling.into(), &[&self.state.status])
            }
            Word::ReadState(_) => Symbol::derived(spelling.into(), &[]),
            Word::Load(size) => {
                let value = self.pop().map(|address| self.load(&address, size))?;
                if size == 16 {
                    self.state.stack.push_number(value.clone())?;
                }
                value
            }
            _ => return self.effect(word, operator),
        };
        self.state.stack.push_number(result)
    }

    fn effect(&mut self, word: Word, operator: &str) -> Result<(), Problem> {
        match word {
            Word::Assign | Word::AssignWeakly => {
                let register = self.state.stack.pop_register()?;
                let value = self.pop_sized(register.bits() / 8)?;
                self.assign(register, value, word == Word::Assign);
            }
            Word::AssignNot => {
                let register = self.state.stack.pop_register()?;
                let old = self.read(register);
                self.assign(
                    register,
                    Symbol::derived(format!("!{}", old.term()), &[&old]),
                    false,
                );
            }
            Word::Update(binary, amount) => {
                let register = self.state.stack.pop_register()?;
                let old = self.read(register);
                self.combine(binary, operator, &old, amount)
                    .map(|value| self.assign(register, value, true))?;
            }
            Word::Store(size) => {
                let (address, value) = (self.pop()?, self.pop_sized(size)?);
                self.store(&address, size, value);
            }
            Word::UpdateMemory(binary, amount, size) => {
                let address = self.pop()?;
                let old = self.load(&address, size);
                self.combine(binary, operator, &old, amount)
                    .map(|value| self.store(&address, size, value))?;
            }
            Word::LoadMany | Word::StoreMany => {
                let mut address = self.pop()?;
                for _ in 0..self.pop_constant()? {
                    let register = self.state.stack.0.last().and_then(Item::register);
                    let mut size = 4;
                    if word == Word::LoadMany {
                        let value = self.load(&address, size);
                        self.state
                            .stack
                            .pop_register()
                            .map(|register| self.assign(register, value, false))?;
                    } else {
                        size = register
                            .map_or(self.profile.bits(), Register::bits)
                            .min(64)
                            .div_ceil(8);
                        self.pop().map(|value| self.store(&address, size, value))?;
                    }
                    address = address.plus(size.into());
                }
            }
            Word::Drop | Word::WriteState(_) => _ = self.pop()?,
            // A selector turns an address into another; a port write takes a value and a port.
            Word::Host if operator == ":ou" => _ = (self.pop()?, self.pop()?),
            _ => self.control(word)?,
        }
        Ok(())
    }

    fn control(&mut self, word: Word) -> Result<(), Problem> {
        let mut ending = None;
        match word {
            Word::If(_) => {
                let condition = self.pop()?;
                self.found.condition.extend(condition.inputs);
                self.open.push(self.state.clone());
            }
            Word::Else(_) => self
                .open
                .last_mut()
                .into_iter()
                .for_each(|skipped| std::mem::swap(skipped, &mut self.state)),
            Word::EndIf => self
                .open
                .pop()
                .into_iter()
                .for_each(|other| self.join(&other)),
            Word::Goto | Word::Skip => self.pop().map(|_| self.is_guarded = true)?,
            Word::Break | Word::Loop => self.is_guarded = true,
            Word::Todo => ending = Some(Kind::Unimplemented),
            Word::Trap => ending = (self.pop()?, self.pop().ok(), Some(Kind::Trap)).2,
            Word::Interrupt => self.pop().map(|_| self.note(Kind::Interrupt))?,
            Word::Syscall => self.pop().map(|_| self.note(Kind::Syscall))?,
            _ => {}
        }
        // A guard that may trap does not make a trap of the instruction.
        self.found.kind = self
            .found
            .kind
            .max(ending.filter(|_| self.open.is_empty()).unwrap_or_default());
        Ok(())
    }

    fn join(&mut self, other: &State) {
        let either = |a: &Symbol, b: &Symbol| match a == b {
            true => a.clone(),
            false => Symbol::derived(format!("{} or {}", a.term(), b.term()), &[a, b]),
        };
        for (item, other) in self.state.stack.0.iter_mut().zip(&other.stack.0) {
            if let (Item::Number(value), Item::Number(other)) = (item, other) {
                *value = either(value, other);
            }
        }
        let registers: BTreeSet<Register> = self
            .state
            .assigned
            .iter()
            .chain(&other.assigned)
            .map(|pair| pair.0)
            .collect();
        let joined = |register| {
            (
                register,
                either(
                    &self.value_in(&self.state, register),
                    &self.value_in(other, register),
                ),
            )
        };
        self.state.assigned = registers.into_iter().map(joined).collect();
    }

    fn value_in(&self, state: &State, register: Register) -> Symbol {
        let initial = Symbol {
            formula: self.profile.name(register).into(),
            inputs: [register].into(),
            ..Symbol::default()
        };
        match state
            .assigned
            .iter()
            .rfind(|pair| pair.0.overlaps(register))
        {
            Some((assigned, value)) if *assigned == register => value.clone(),
            Some((assigned, value)) if assigned.bits() > register.bits() => {
                Symbol::derived(format!("new({})", initial.formula), &[value])
            }
            Some((_, value)) => {
                Symbol::derived(format!("new({})", initial.formula), &[value, &initial])
            }
            None => initial,
        }
    }

    fn read(&mut self, register: Register) -> Symbol {
        let value = self.value_in(&self.state, register);
        self.found.reads.extend(&value.inputs);
        value
    }

    fn assign(&mut self, register: Register, value: Symbol, is_strong: bool) {
        self.found.writes.insert(register);
        self.note(Kind::Compute);
        if register.overlaps(self.profile.program_counter()) {
            self.found.target = Some(match value.as_constant() {
                Some(address) => Target::Absolute(address),
                None if self.is_pc(&value) => {
                    Target::Relative(sign_extend(value.offset, register.bits().into()) as i64)
                }
                None => Target::Computed(value.text()),
            });
            self.note(match () {
                () if self.saves_pc => Kind::Call,
                () if value.is_popped || self.is_return_address(&value) => Kind::Return,
                () if self.is_guarded || !self.open.is_empty() => Kind::ConditionalJump,
                () => Kind::Jump,
            });
        } else {
            self.saves_pc |= self.is_pc(&value);
        }
        if is_strong {
            self.state.status = value.clone();
        }
        self.state.assigned.retain(|pair| pair.0 != register);
        self.state.assigned.push((register, value));
    }

    /// Whether it comes from the link register alone, or from the stack of a CPU that has one.
    fn is_return_address(&self, value: &Symbol) -> bool {
        let Some(link) = self.profile.link_register() else {
            return false;
        };
        let is_loaded = value.formula.contains('[');
        let source = if is_loaded {
            self.profile.stack_pointer()
        } else {
            Some(link)
        };
        value.inputs.iter().copied().eq(source)
    }

    fn is_pc(&self, value: &Symbol) -> bool {
        value.formula == self.profile.name(self.profile.program_counter())
    }

    fn load(&mut self, address: &Symbol, size: u8) -> Symbol {
        self.note(Kind::Load);
        record(&mut self.found.loads, address, size);
        let is_popped = self
            .profile
            .stack_pointer()
            .is_some_and(|sp| address.text() == self.profile.name(sp));
        Symbol {
            is_popped,
            ..Symbol::derived(format!("[{}]", address.text()), &[address])
        }
    }

    fn store(&mut self, address: &Symbol, size: u8, value: Symbol) {
        self.note(Kind::Store);
        record(&mut self.found.stores, address, size);
        self.saves_pc |= self.is_pc(&value);
        self.state.status = value;
    }

    fn combine(
        &mut self,
        operator: Binary,
        spelling: &str,
        left: &Symbol,
        amount: Amount,
    ) -> Result<Symbol, Problem> {
        let right = if amount == Amount::One {
            Symbol::constant(1)
        } else {
            self.pop()?
        };
        let bits = self.profile.bits();
        Ok(match (operator, left.as_constant(), right.as_constant()) {
            (_, Some(a), Some(b)) if let Some(result) = operator.at_width(bits).apply(a, b) => {
                Symbol::constant(result)
            }
            (Binary::Add, _, Some(amount)) => left.plus(amount),
            (Binary::Add, Some(amount), _) => right.plus(amount),
            (Binary::Subtract, _, Some(amount)) => left.plus(amount.wrapping_neg()),
            // Cutting an address to the CPU's width is noise in a formula.
            (Binary::And, _, Some(mask)) if mask == low_bits(bits) => left.clone(),
            (Binary::And, Some(mask), _) if mask == low_bits(bits) => right,
            _ => Symbol::derived(
                format!("{} {spelling} {}", left.term(), right.term()),
                &[left, &right],
            ),
        })
    }

    fn note(&mut self, kind: Kind) {
        self.found.kind = self.found.kind.max(kind);
    }

    fn pop(&mut self) -> Result<Symbol, Problem> {
        Ok(match self.state.stack.pop()? {
            Item::Number(value) | Item::Quiet(value) => value,
            Item::Register(register) => self.read(register),
        })
    }

    fn pop_constant(&mut self) -> Result<u64, Problem> {
        self.pop()?.as_constant().ok_or(Problem::NotConstant)
    }

    /// Sixteen bytes are two values, unless one register holds them.
    fn pop_sized(&mut self, size: u8) -> Result<Symbol, Problem> {
        let is_whole = size < 16
            || self
                .state
                .stack
                .0
                .last()
                .and_then(Item::register)
                .is_some_and(|register| register.bits() == 128);
        let top = self.pop()?;
        Ok(match (!is_whole).then(|| self.pop().ok()).flatten() {
            Some(low) => Symbol::derived(format!("{}:{}", top.term(), low.term()), &[&top, &low]),
            None => top,
        })
    }
}

fn record(accesses: &mut Vec<Access>, address: &Symbol, size: u8) {
    let access = Access {
        address: address.text(),
        size,
    };
    if !accesses.contains(&access) {
        accesses.push(access);
    }
}
