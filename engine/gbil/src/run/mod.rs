//! The evaluator.

mod battle;
mod containers;
mod files;
mod numbers;

use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

use crate::code::{Code, Label, Op, Slot};
use crate::fault::{self, fault};
use crate::limits::{Limits, Meter};
use crate::object;
use crate::syntax::Scope;
use crate::target::Scene;
use crate::value::Value;

/// Why an operation failed.
enum Failure {
    Error(String),
    Limit(String),
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::Error(cause)
    }
}

type Result<T> = std::result::Result<T, Failure>;

/// The checker rules out the cases that end here.
fn ill_typed<T>() -> Result<T> {
    Err(Failure::Error(
        "internal error: a value has the wrong type".into(),
    ))
}

/// Making a value takes about this many simple steps.
const ALLOCATION_STEPS: u64 = 4;

struct Frame {
    resume: Label,
    base: usize,
}

pub(crate) struct Machine<'o> {
    code: Rc<Code>,
    limits: Limits,
    meter: Meter,
    output: Box<dyn Write + 'o>,
    folder: PathBuf,
    file_output: u64,
    strings: Vec<Value>,
    /// Globals, then each call's parameters, locals and temporaries.
    stack: Vec<Value>,
    frames: Vec<Frame>,
    base: usize,
    steps: u64,
    /// Counted from 1; 0 before the first.
    pub round: u64,
    /// How many times the probe has written to a register or to memory.
    pub edits: u64,
}

impl<'o> Machine<'o> {
    /// Creates the globals and runs `@init`.
    pub fn start(
        code: Rc<Code>,
        limits: Limits,
        folder: PathBuf,
        output: Box<dyn Write + 'o>,
    ) -> fault::Result<Self> {
        let meter = Meter::default();
        let mut machine = Self {
            strings: code
                .strings
                .iter()
                .map(|text| Value::string(text, &meter))
                .collect(),
            code: code.clone(),
            limits,
            meter,
            output,
            folder,
            file_output: 0,
            stack: Vec::new(),
            frames: Vec::new(),
            base: 0,
            steps: 0,
            round: 0,
            edits: 0,
        };
        for entry in [code.globals].into_iter().chain(code.init) {
            machine.run(entry, &Value::Unset, None)?;
        }
        Ok(machine)
    }

    /// Runs `@term`.
    pub fn finish(&mut self) -> fault::Result<()> {
        if let Some(entry) = self.code.term {
            self.run(entry, &Value::Unset, None)?;
        }
        self.output
            .flush()
            .map_err(|error| fault(0, format!("cannot print: {error}")))
    }

    pub fn meter(&self) -> Meter {
        self.meter.clone()
    }

    pub fn handles(&self, scope: Scope) -> bool {
        self.code
            .handlers
            .iter()
            .any(|handler| handler.scope == scope)
    }

    /// Runs each predicate of `scope` and, where it holds, the before-block. Gives the
    /// after-blocks that are then due.
    pub fn enter(
        &mut self,
        scope: Scope,
        subject: &Value,
        scene: &mut Scene,
    ) -> fault::Result<Vec<Label>> {
        let mut due = Vec::new();
        for handler in self
            .code
            .clone()
            .handlers
            .iter()
            .filter(|handler| handler.scope == scope)
        {
            self.run(handler.predicate, subject, Some(scene))?;
            if matches!(self.pop(), Value::Bool(true)) {
                self.leave(handler.before.as_slice(), subject, scene)?;
                due.extend(handler.after);
            }
        }
        Ok(due)
    }

    pub fn leave(
        &mut self,
        blocks: &[Label],
        subject: &Value,
        scene: &mut Scene,
    ) -> fault::Result<()> {
        blocks
            .iter()
            .try_for_each(|&entry| self.run(entry, subject, Some(scene)))
    }

    fn run(
        &mut self,
        entry: Label,
        subject: &Value,
        mut scene: Option<&mut Scene>,
    ) -> fault::Result<()> {
        let code = self.code.clone();
        (self.base, self.steps) = (self.stack.len(), 0);
        let mut next = Some(entry);
        while let Some(label) = next {
            let outcome = self.step(&code.ops[label], label, subject, scene.as_deref_mut());
            next = outcome
                .and_then(|next| self.reserve(0).map(|()| next))
                .map_err(|stop| match stop {
                    Failure::Error(cause) => fault(code.places[label], cause),
                    Failure::Limit(cause) => fault(code.places[label], cause)
                        .help("if this is intended, raise the limits with --probe-limit"),
                })?;
        }
        Ok(())
    }

    /// Runs one operation and gives the next, unless the routine is over.
    #[inline]
    fn step(
        &mut self,
        op: &Op,
        label: Label,
        subject: &Value,
        scene: Option<&mut Scene>,
    ) -> Result<Option<Label>> {
        self.steps += 1;
        let result = match *op {
            Op::Bool(value) => Value::Bool(value),
            Op::Uint(value) => Value::Uint(value),
            Op::Sint(value) => Value::Sint(value),
            Op::Float(value) => Value::Float(value),
            Op::String(index) => self.strings[index].clone(),
            Op::Declare(ref ty, ref name) => {
                self.steps += ALLOCATION_STEPS + name.len() as u64 / 64;
                Value::initial(ty, name, &self.meter)
            }
            Op::Load(slot) => self.stack[self.position(slot)].clone(),
            Op::Subject => subject.clone(),
            Op::Not => Value::Bool(matches!(self.pop(), Value::Bool(false))),
            Op::Negate => self.negate()?,
            Op::Complement => self.complement()?,
            Op::Bitwise(operator) => self.bitwise(operator)?,
            Op::Arithmetic(operator) => self.arithmetic(operator)?,
            Op::Compare(comparison) => self.compare(comparison)?,
            Op::Convert(conversion) => self.convert(conversion)?,
            Op::Contains => self.contains()?,
            Op::Index => self.index()?,
            Op::Len => self.length()?,
            Op::Keys => self.keys()?,
            Op::ReadFile => self.read_file()?,
            Op::Field(field) => {
                let object = self.pop();
                self.walk(&object, ALLOCATION_STEPS)?;
                object::field(&object, field, &self.meter)?
            }
            Op::Context(context) => self.context(context, scene)?,
            Op::OperandNow(index) => self.operand_now(index, scene)?,
            Op::Register(ref name) => self.register(name, scene)?,
            Op::Memory => self.load(scene)?,
            _ => return self.act(op, label, scene),
        };
        self.stack.push(result);
        Ok(Some(label + 1))
    }

    /// The operations that change something or transfer control.
    #[inline]
    fn act(&mut self, op: &Op, label: Label, scene: Option<&mut Scene>) -> Result<Option<Label>> {
        match *op {
            Op::Keep(locals) => self.stack.truncate(self.base + locals),
            Op::Change { slot, keys, change } => self.change(slot, keys, change)?,
            Op::Print => self.print()?,
            Op::WriteFile => self.write_file()?,
            Op::SetRegister(ref name) => self.set_register(name, scene)?,
            Op::SetMemory => self.store(scene)?,
            Op::Jump(to) => {
                // Simple steps are checked where a loop turns, so that the error names the loop.
                if to <= label {
                    self.spend(0)?;
                }
                return Ok(Some(to));
            }
            Op::JumpUnless(to) => {
                if matches!(self.pop(), Value::Bool(false)) {
                    return Ok(Some(to));
                }
            }
            Op::ShortCircuit(decisive, to) => {
                if matches!(self.pop(), Value::Bool(truth) if truth == decisive) {
                    self.stack.push(Value::Bool(decisive));
                    return Ok(Some(to));
                }
            }
            Op::Call { utility, arguments } => {
                self.call(label + 1, arguments)?;
                return Ok(Some(self.code.utilities[utility]));
            }
            Op::Return { value } => {
                let result = value.then(|| self.pop());
                self.stack.truncate(self.base);
                self.stack.extend(result);
                return Ok(self.frames.pop().map(|frame| {
                    self.base = frame.base;
                    frame.resume
                }));
            }
            Op::MissingReturn => {
                return Err("the utility ended without returning a value"
                    .to_owned()
                    .into());
            }
            Op::Halt => return Ok(None),
            _ => return ill_typed(),
        }
        Ok(Some(label + 1))
    }

    fn call(&mut self, resume: Label, arguments: usize) -> Result<()> {
        self.spend(0)?;
        let limit = self.limits.recursion;
        if self.frames.len() as u64 >= limit {
            return Err(Failure::Limit(format!(
                "recursion is deeper than the limit of {limit} calls"
            )));
        }
        self.frames.push(Frame {
            resume,
            base: self.base,
        });
        self.base = self.stack.len() - arguments;
        Ok(())
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or(Value::Unset)
    }

    fn position(&self, slot: Slot) -> usize {
        match slot {
            Slot::Global(index) => index,
            Slot::Local(index) => self.base + index,
        }
    }

    fn spend(&mut self, steps: u64) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        match self.limits.steps {
            limit if self.steps >= limit => Err(Failure::Limit(format!(
                "this routine ran past the limit of {limit} steps"
            ))),
            _ => Ok(()),
        }
    }

    /// Pays for walking through `value` this many times.
    fn walk(&mut self, value: &Value, times: u64) -> Result<()> {
        let weight = value.weight(self.limits.steps.saturating_sub(self.steps));
        self.spend(weight.map_or(u64::MAX, |weight| weight.saturating_mul(times.max(1))))
    }

    #[inline]
    fn memory_used(&self) -> u64 {
        let stacks = self.stack.capacity() * size_of::<Value>()
            + self.frames.capacity() * size_of::<Frame>();
        self.meter.used() + stacks as u64
    }

    /// Checks that there is room for `bytes` more.
    #[inline]
    fn reserve(&self, bytes: usize) -> Result<()> {
        match self.memory_used() + bytes as u64 > self.limits.memory {
            true => Err(self.out_of_memory()),
            false => Ok(()),
        }
    }

    #[cold]
    fn out_of_memory(&self) -> Failure {
        Failure::Limit(format!(
            "the probe's values are larger than the limit of {} bytes",
            self.limits.memory
        ))
    }
}
