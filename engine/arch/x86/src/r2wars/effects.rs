//! How the reference runs the moves, string instructions and transfers that it gets wrong.

use esilwars_esil::build::{Emit, Operator, memory, register};
use iced_x86::{Mnemonic, OpKind, Register};

use super::{DEPARTURES, decoding, is, lift_with, meaning};
use crate::lift::{Lifter, Operand, StringOperation};

fn counter(lifter: &Lifter<'_>) -> Operand {
    lifter.sized(Register::CX, lifter.mode.bits())
}

/// A 16-bit branch does not wrap, and a jump's 16-bit distance has no sign.
pub(super) fn word_branch(lifter: &mut Lifter<'_>) {
    let is_unsigned = lifter.instruction.is_jmp_near() || lifter.instruction.is_jcc_near();
    lifter.conventions.branch_distance =
        Some(lifter.distance() & if is_unsigned { 0xffff } else { -1 });
}

/// Pointer registers are 32 or 64 bits by the opcode, whatever the address size.
pub(super) fn string_iteration(lifter: &mut Lifter<'_>) {
    let Some(operation) = StringOperation::of(lifter.instruction) else {
        return;
    };
    let (mode_bits, bytes) = (lifter.mode.bits(), lifter.instruction.memory_size().size());
    let (address_bits, advanced_bits) = match (operation, bytes) {
        (StringOperation::Store, 8) => (64, 32),
        (StringOperation::Store, _) | (StringOperation::Load, 4) => (32, 32),
        (StringOperation::Load, _) => (mode_bits, mode_bits),
        _ => (lifter.string_address_bits(), lifter.string_address_bits()),
    };
    lifter.string_access(operation, address_bits);
    lifter.advance_pointers(operation, advanced_bits);
}

/// Only ecx decides whether the instruction runs again, so `repe cmps` goes on past a difference,
/// and an instruction without meaning never ends.
pub(super) fn repeat_per_step(lifter: &mut Lifter<'_>) {
    let counter = counter(lifter);
    let again = |l: &mut Lifter<'_>| l.when(register("ecx") >> 1, Lifter::run_again);
    if !meaning::has_meaning(lifter) {
        return again(lifter);
    }
    lifter.when(&counter, |l| {
        again(l);
        string_iteration(l);
        l.assign(&counter, Lifter::decrement);
    });
}

pub(super) fn repeats_at_once(lifter: &Lifter<'_>) -> bool {
    let is_branch = is(
        lifter,
        &[Mnemonic::Ret, Mnemonic::Retf, Mnemonic::Jmp, Mnemonic::Call],
    ) || lifter.instruction.is_jcc_short_or_near();
    lifter.instruction.has_repne_prefix()
        && (lifter.instruction.is_string_instruction() || (is_branch && !lifter.is_far()))
}

/// `repne` loops within one step, until zf, a count of zero, or the reference's limit of words.
pub(super) fn repeat_at_once(lifter: &mut Lifter<'_>) {
    use StringOperation::*;
    if !meaning::has_meaning(lifter) {
        return lifter.end_early();
    }
    let operation = StringOperation::of(lifter.instruction);
    let most_iterations = match operation {
        Some(Store) => 141,
        Some(Load) => 136,
        Some(Move) => 113,
        Some(_) => 66,
        None if is(lifter, &[Mnemonic::Ret, Mnemonic::Call]) => 195,
        None => 205,
    };
    let counter = counter(lifter);
    let once = |l: &mut Lifter<'_>| {
        let others = DEPARTURES
            .iter()
            .filter(|departure| departure.name != "repeat-at-once");
        lift_with(l, others);
    };
    lifter.when(&counter, |l| {
        let count = counter.value();
        let most = count.below(most_iterations).select(&count, most_iterations);
        let unless_zf = |most| register("zf").select(1, most);
        if is_same_jump_each_time(l) {
            once(l);
            return l.change(&counter, Operator::Subtract, unless_zf(most));
        }
        // Where the number of iterations is known beforehand, most can be run in bulk.
        let compares = matches!(operation, Some(Compare | Scan));
        let start = l.hold(l.ip());
        l.repeat(if compares { most } else { unless_zf(most) }, |l, left| {
            if operation.is_none() {
                l.set(l.mode.ip(), start);
            }
            once(l);
            l.assign(&counter, Lifter::decrement);
            match compares {
                true => (left - 1) * register("zf").is_zero(),
                false => left - 1,
            }
        });
    });
}

/// Then all that a repeat adds is to count down, which needs no loop.
fn is_same_jump_each_time(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    instruction.is_jmp_short_or_near() || instruction.is_jcc_short_or_near()
}

pub(super) fn targets_address_zero(lifter: &Lifter<'_>) -> bool {
    let index = u32::from(is(lifter, &[Mnemonic::Lea]));
    let only_reads = [
        Mnemonic::Cmp,
        Mnemonic::Test,
        Mnemonic::Push,
        Mnemonic::Jmp,
        Mnemonic::Call,
        Mnemonic::Bt,
        Mnemonic::Mul,
        Mnemonic::Imul,
        Mnemonic::Div,
        Mnemonic::Idiv,
    ];
    lifter.instruction.op_count() > index
        && lifter.instruction.op_kind(index) == OpKind::Memory
        && !is(lifter, &only_reads)
        && lifter.address().as_number() == Some(0)
}

pub(super) fn skip_write(lifter: &mut Lifter<'_>) {
    match lifter.instruction.mnemonic() {
        Mnemonic::Pop => _ = lifter.pop(lifter.mode.bytes()),
        _ => lifter.end_early(),
    }
}

/// Reads an operand, which can kill, and gives up.
pub(super) fn only_read(lifter: &mut Lifter<'_>, operand: &Operand) {
    lifter.read_vector(operand);
    lifter.end_early();
}

/// The instruction gives up after reading its source.
pub(super) fn read_only(lifter: &mut Lifter<'_>) {
    match lifter.instruction.op_count() {
        1 if is(lifter, &[Mnemonic::Pop]) => lifter.discard(memory(lifter.sp(), 2)),
        2 if lifter.instruction.op1_register().is_dr() => lifter.write(&lifter.operand(0), 0),
        2 if lifter.operand(1).is_memory() => return only_read(lifter, &lifter.operand(1)),
        _ => {}
    }
    lifter.end_early();
}

/// Only the low half of an xmm register can be loaded, by `movd` or from 16 bytes of memory, and
/// only `movd` can read it back. A 16-byte store does nothing, and a shorter one stores zeros.
pub(super) fn vector(lifter: &mut Lifter<'_>) {
    use Mnemonic::*;
    let (target, source) = lifter.operands();
    match lifter.instruction.mnemonic() {
        Movd if target.bits() == 128 => lifter.write(&target.half(0), source),
        Movd | Pxor | Por | Pand | Pandn | Xorps | Andps | Andnps => lifter.lift(),
        Movaps | Movapd | Movups | Movdqa | Movdqu if source.is_memory() => {
            let halves = lifter.read_vector(&source);
            lifter.write(&target.half(0), &halves[0]);
        }
        _ if target.bits() < 128 => lifter.write(&target, 0),
        _ => read_only(lifter),
    }
}

pub(super) fn has_empty_index(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    let has_address = instruction.op_kinds().any(|kind| kind == OpKind::Memory)
        && instruction.memory_index() == Register::None;
    has_address && !lifter.is_moffs() && decoding::has_empty_index(lifter.mode, lifter.bytes)
}

pub(super) fn segment(lifter: &mut Lifter<'_>) {
    match lifter.instruction.mnemonic() {
        Mnemonic::Push => lifter.push(lifter.operand(0), 2),
        _ => lifter.write(&lifter.operand(0), lifter.operand(1)),
    }
}

pub(super) fn pop(lifter: &mut Lifter<'_>) {
    let target = lifter.operand(0);
    let bytes = if target.is_memory() {
        lifter.mode.bytes()
    } else {
        target.bits() / 8
    };
    lifter.write(&target, memory(lifter.sp(), bytes));
    lifter.update(lifter.mode.sp(), Operator::Add, bytes);
}

pub(super) fn full_width(lifter: &mut Lifter<'_>) {
    let bytes = lifter.mode.bytes();
    match lifter.instruction.mnemonic() {
        Mnemonic::Pusha => lifter.push_all(bytes),
        Mnemonic::Leave => lifter.leave_with(bytes),
        Mnemonic::Ret => lifter.return_with(bytes),
        _ => lifter.call(bytes),
    }
}

pub(super) fn raw_flags(lifter: &mut Lifter<'_>) {
    let bytes = lifter.mode.bytes();
    match lifter.instruction.stack_pointer_increment() {
        ..0 => lifter.push(register("eflags"), bytes),
        _ => {
            let flags = lifter.pop(bytes);
            lifter.set("eflags", flags);
        }
    }
}

pub(super) fn far_transfer(lifter: &mut Lifter<'_>) {
    let (instruction, ip, bytes) = (lifter.instruction, lifter.mode.ip(), lifter.mode.bytes());
    if instruction.is_call_far() {
        lifter.push(register("cs"), 2);
        lifter.push(lifter.ip(), bytes);
    }
    if instruction.is_call_far() || instruction.is_jmp_far() {
        let offset = if instruction.op0_kind() == OpKind::FarBranch16 {
            instruction.far_branch16().into()
        } else {
            instruction.far_branch32()
        };
        lifter.set("cs", u32::from(instruction.far_branch_selector()));
        lifter.set(ip, offset);
    } else if instruction.is_call_far_indirect() {
        lifter.call_through(memory(lifter.address(), bytes).value(), bytes);
    } else if instruction.is_jmp_far_indirect() && bytes == 8 {
        lifter.set(ip, memory(lifter.address(), 8));
    } else if instruction.is_jmp_far_indirect() && lifter.address().as_number().is_some() {
        lifter.set(ip, memory(instruction.memory_displacement32(), 4));
    } else if instruction.is_jmp_far_indirect() {
        lifter.end_early();
    } else {
        lifter.return_with(bytes);
    }
}

pub(super) fn conditional_move(lifter: &mut Lifter<'_>) {
    lifter.when(lifter.condition(), |l| l.write(&l.operand(0), l.operand(1)));
}

pub(super) fn signed_move(lifter: &mut Lifter<'_>) {
    let target = lifter.instruction.op0_register();
    let bits = if target.is_gpr32() {
        lifter.mode.bits()
    } else {
        target.size() as u8 * 8
    };
    lifter.write(&lifter.sized(target, bits), lifter.operand(1).signed());
}

/// Three xors, so an address that uses the register moves between them. `xadd` sets no flag.
pub(super) fn xor_swap(lifter: &mut Lifter<'_>) {
    let ((first, second), adds) = (lifter.operands(), is(lifter, &[Mnemonic::Xadd]));
    if first == second && !adds {
        return lifter.end_early();
    }
    lifter.change(&second, Operator::Xor, &first);
    lifter.change(&first, Operator::Xor, &second);
    lifter.change(&second, Operator::Xor, &first);
    if adds {
        lifter.change(&first, Operator::Add, second);
    }
}

/// Leaf 0 of an Intel processor, whatever is asked.
pub(super) fn cpuid(lifter: &mut Lifter<'_>) {
    lifter.set("eax", 10);
    for (target, letters) in [("ebx", b"Genu"), ("edx", b"ineI"), ("ecx", b"ntel")] {
        lifter.set(target, u32::from_le_bytes(*letters));
    }
}
