//! Where an instruction leads. Unless its bytes say so, its ESIL is tried on a copy of the registers.

use esilwars_battle::Address;
use esilwars_battle::esil::{Expression, Interpreter, Memory};

use crate::target::{Decoded, Flow, Target};

/// The round's memory, which drops all writes.
struct ReadOnly<'a>(&'a Target<'a>);

impl Memory for ReadOnly<'_> {
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        self.0.load(address, size.into())
    }

    fn store(&mut self, _: u64, _: u8, _: u64) -> Option<()> {
        Some(())
    }
}

pub(crate) fn destination(decoded: &Decoded, target: &Target) -> Option<u64> {
    match decoded.flow {
        Flow::Jump(Some(address)) | Flow::Branch(address) => Some(address),
        Flow::Jump(None) | Flow::Call | Flow::Return => tried(decoded, target),
        _ => Some(decoded.end()),
    }
}

fn tried(decoded: &Decoded, target: &Target) -> Option<u64> {
    let (round, arch) = (&*target.round, target.round.arch(target.warrior));
    let (set, counter) = (arch.set(), arch.profile().program_counter());
    let mut interpreter = Interpreter::new(arch.profile());
    interpreter.registers = round.registers(target.warrior).clone();
    let run = |interpreter: &mut Interpreter, esil: &str, end: u64| {
        interpreter.registers.set(counter, end);
        let expression = Expression::parse(esil, arch.profile()).ok()?;
        let stop = interpreter
            .run(&expression, &mut ReadOnly(target), &mut ())
            .ok()?;
        stop.is_none().then(|| interpreter.registers.get(counter))
    };
    let reached = run(&mut interpreter, &decoded.esil, decoded.end())?;
    let mode = set.mode(&interpreter.registers);
    if reached != decoded.end() || mode == set.listing_mode(&interpreter.registers) {
        return Some(reached);
    }
    // The jump comes after its delay slot.
    let window = std::array::from_fn(|offset| round.byte(Address(reached).plus(offset)));
    let slot = arch.decoder(round.cpu(), mode).lift(&window, None);
    run(
        &mut interpreter,
        &slot.esil,
        reached + u64::from(slot.length),
    )
}
