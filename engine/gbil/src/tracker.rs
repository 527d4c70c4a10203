//! Follows each warrior through blocks and functions, and fires the handlers.

use crate::code::Label;
use crate::fault::Result;
use crate::object::{Block, Instruction};
use crate::run::Machine;
use crate::survey::{self, MAX_BLOCK};
use crate::syntax::Scope;
use crate::target::{Flow, Scene};
use crate::value::{Shared, Value};

/// Where one warrior is. Each list of labels holds the after-blocks whose predicates were true.
#[derive(Default)]
pub(crate) struct Tracker {
    running: Option<Running>,
    block: Option<OpenBlock>,
    functions: Vec<OpenFunction>,
    call: Option<Call>,
}

/// A call whose callee has yet to run.
#[derive(Clone, Copy)]
struct Call {
    return_address: u64,
    /// It has raised the stack pointer.
    is_upward: bool,
    /// Its delay slot comes first.
    is_delayed: bool,
}

struct Running {
    instruction: Shared<Instruction>,
    stack_pointer: u64,
    after: Vec<Label>,
}

struct OpenBlock {
    ran: Vec<Shared<Instruction>>,
    after: Vec<Label>,
}

struct OpenFunction {
    function: Value,
    /// The stack pointer on entry. Where a call pushes, it points to the return address.
    stack_pointer: u64,
    call: Call,
    after: Vec<Label>,
}

impl Tracker {
    /// The warrior is about to run the instruction at its ip.
    pub fn before(&mut self, machine: &mut Machine, scene: &mut Scene) -> Result<()> {
        let meter = machine.meter();
        if let Some(call) = self
            .call
            .take_if(|call| !std::mem::take(&mut call.is_delayed))
            && machine.handles(Scope::Function)
        {
            let stack_pointer = scene.target.stack_pointer();
            let function = Value::Function(survey::function(&mut scene.target, &meter));
            let after = machine.enter(Scope::Function, &function, scene)?;
            if !after.is_empty() {
                self.functions.push(OpenFunction {
                    function,
                    stack_pointer,
                    call,
                    after,
                });
            }
        }
        if self.block.is_none() && machine.handles(Scope::Block) {
            let block = Value::Block(survey::block(&mut scene.target, &meter));
            let after = machine.enter(Scope::Block, &block, scene)?;
            self.block = Some(OpenBlock {
                ran: Vec::new(),
                after,
            });
        }
        let picture = |scene: &mut Scene| {
            let ip = scene.target.ip();
            survey::instruction(&mut scene.target, ip, &meter)
        };
        let mut instruction = picture(scene);
        let edits = machine.edits;
        let after = machine.enter(
            Scope::Instruction,
            &Value::Instruction(instruction.clone()),
            scene,
        )?;
        if machine.edits != edits {
            instruction = picture(scene);
        }
        self.running = Some(Running {
            instruction,
            stack_pointer: scene.target.stack_pointer(),
            after,
        });
        Ok(())
    }

    /// The instruction has run, or has killed the warrior.
    pub fn after(&mut self, machine: &mut Machine, scene: &mut Scene) -> Result<()> {
        let Some(Running {
            instruction,
            stack_pointer,
            after,
        }) = self.running.take()
        else {
            return Ok(());
        };
        let decoded = instruction.decoded.clone();
        let (link, ip) = (scene.target.link(), scene.target.ip());
        if decoded.flow == Flow::Call {
            let call = Call {
                return_address: link.unwrap_or(decoded.end()),
                is_upward: scene.target.stack_pointer() > stack_pointer,
                is_delayed: ip == decoded.end() && scene.target.is_in_passing_mode(),
            };
            // A call that does not push has done its callee's work itself, or was not taken.
            let has_entered = match link {
                Some(link) => ip != link && (ip != decoded.end() || call.is_delayed),
                None => scene.target.stack_pointer() != stack_pointer,
            };
            self.call = has_entered.then_some(call);
        }
        machine.leave(&after, &Value::Instruction(instruction.clone()), scene)?;
        if let Some(OpenBlock { ran, .. }) = &mut self.block {
            // A repeated instruction is listed once, however many iterations it takes.
            if ran
                .last()
                .is_none_or(|last| last.identity() != instruction.identity())
            {
                ran.push(instruction);
            }
            let ip = scene.target.ip();
            let goes_on = ip == decoded.address || (ip == decoded.end() && ran.len() < MAX_BLOCK);
            if decoded.flow != Flow::Next || !goes_on {
                self.close_block(machine, scene)?;
            }
        }
        match (scene.death, decoded.flow) {
            (Some(_), _) => self.close(machine, scene),
            (None, _) if link.is_some() => self.close_returned_to(machine, scene),
            (None, Flow::Return) => self.close_functions(Some(stack_pointer), machine, scene),
            _ => Ok(()),
        }
    }

    /// Ends whatever is open, at the warrior's death or the end of the round.
    pub fn close(&mut self, machine: &mut Machine, scene: &mut Scene) -> Result<()> {
        self.close_block(machine, scene)?;
        self.close_functions(None, machine, scene)
    }

    fn close_block(&mut self, machine: &mut Machine, scene: &mut Scene) -> Result<()> {
        let Some(OpenBlock { ran, after }) = self.block.take().filter(|open| !open.ran.is_empty())
        else {
            return Ok(());
        };
        let block = machine.meter().hold(Block { instructions: ran });
        machine.leave(&after, &Value::Block(block), scene)
    }

    /// Ends the innermost function whose caller goes on here, and those that it called.
    fn close_returned_to(&mut self, machine: &mut Machine, scene: &mut Scene) -> Result<()> {
        let ip = scene.target.ip();
        let depth = self
            .functions
            .iter()
            .rposition(|open| open.call.return_address == ip);
        for open in self
            .functions
            .split_off(depth.unwrap_or(self.functions.len()))
            .iter()
            .rev()
        {
            machine.leave(&open.after, &open.function, scene)?;
        }
        Ok(())
    }

    /// Ends the functions whose return addresses a return with this stack pointer pops or has
    /// passed. Without one, it ends all.
    fn close_functions(
        &mut self,
        stack_pointer: Option<u64>,
        machine: &mut Machine,
        scene: &mut Scene,
    ) -> Result<()> {
        let has_ended = |open: &mut OpenFunction| {
            stack_pointer.is_none_or(|now| {
                now == open.stack_pointer || (now < open.stack_pointer) == open.call.is_upward
            })
        };
        while let Some(open) = self.functions.pop_if(has_ended) {
            machine.leave(&open.after, &open.function, scene)?;
        }
        Ok(())
    }
}
