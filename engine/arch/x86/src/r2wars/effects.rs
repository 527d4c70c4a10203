//! How the reference runs the instructions that it gets wrong.

use iced_x86::{Mnemonic, OpKind, Register};

use super::{DEPARTURES, decoding, is, lift_with, meaning};
use crate::lift::{Lifter, Place, StringOperation, emit};

fn counter(lifter: &Lifter<'_>) -> Place {
    lifter.sized(Register::CX, lifter.mode.bits())
}

/// A 16-bit branch does not wrap, and a jump's 16-bit distance has no sign.
pub(super) fn word_branch(lifter: &mut Lifter<'_>) {
    let is_unsigned = lifter.instruction.is_jmp_near() || lifter.instruction.is_jcc_near();
    lifter.habits.branch_distance = Some(lifter.distance() & if is_unsigned { 0xffff } else { -1 });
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
    let again = lifter.run_again();
    if !meaning::has_meaning(lifter) {
        return emit!(lifter, "1,ecx,>>,?{{,{again},}}");
    }
    emit!(lifter, "{counter},?{{,1,ecx,>>,?{{,{again},}}");
    string_iteration(lifter);
    emit!(lifter, "{},}}", counter.update("--"));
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
    if !meaning::has_meaning(lifter) {
        return lifter.append("BREAK");
    }
    let most_iterations = match StringOperation::of(lifter.instruction) {
        Some(StringOperation::Store) => 141,
        Some(StringOperation::Load) => 136,
        Some(StringOperation::Move) => 113,
        Some(_) => 66,
        None if is(lifter, &[Mnemonic::Ret, Mnemonic::Call]) => 195,
        None => 205,
    };
    let (counter, ip) = (counter(lifter), lifter.mode.ip());
    emit!(lifter, "{ip},NUM,{most_iterations}");
    let again = lifter.label();
    emit!(lifter, "{counter},!,2,PICK,!,|,?{{,BREAK,}},2,PICK,{ip},=");
    lift_with(
        lifter,
        DEPARTURES
            .iter()
            .filter(|departure| departure.name != "repeat-at-once"),
    );
    emit!(
        lifter,
        "{},--,zf,!,?{{,{again},GOTO,}}",
        counter.update("--")
    );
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
        && lifter.address() == "0"
}

pub(super) fn skip_write(lifter: &mut Lifter<'_>) {
    match lifter.instruction.mnemonic() {
        Mnemonic::Pop => emit!(lifter, "{},POP", lifter.pop(lifter.mode.bytes())),
        _ => lifter.append("BREAK"),
    }
}

/// The instruction reads its source, which can kill, and gives up.
pub(super) fn read_only(lifter: &mut Lifter<'_>) {
    match lifter.instruction.op_count() {
        1 if is(lifter, &[Mnemonic::Pop]) => emit!(lifter, "{},[2]", lifter.mode.sp()),
        2 if lifter.instruction.op1_register().is_dr() => {
            emit!(lifter, "0,{}", lifter.operand(0).set())
        }
        2 if lifter.operand(1).is_memory() => emit!(lifter, "{}", lifter.operand(1)),
        _ => {}
    }
    lifter.append("BREAK");
}

/// Only the low half of an xmm register can be loaded, by `movd` or from 16 bytes of memory, and
/// only `movd` can read it back. A 16-byte store does nothing, and a shorter one stores zeros.
pub(super) fn vector(lifter: &mut Lifter<'_>) {
    use Mnemonic::*;
    let (target, source) = lifter.operands();
    match lifter.instruction.mnemonic() {
        Movd if target.bits() == 128 => emit!(lifter, "{source},{target}l,="),
        Movd | Pxor | Por | Pand | Pandn | Xorps | Andps | Andnps => lifter.lift(),
        Movaps | Movapd | Movups | Movdqa | Movdqu if source.is_memory() => {
            emit!(lifter, "{source},POP,{target}l,=")
        }
        _ if target.bits() < 128 => emit!(lifter, "0,{}", target.set()),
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
        Mnemonic::Push => lifter.push_operand(2),
        _ => emit!(lifter, "{},{}", lifter.operand(1), lifter.operand(0).set()),
    }
}

pub(super) fn pop(lifter: &mut Lifter<'_>) {
    let (target, sp) = (lifter.operand(0), lifter.mode.sp());
    let bytes = if target.is_memory() {
        lifter.mode.bytes()
    } else {
        target.bits() / 8
    };
    emit!(lifter, "{sp},[{bytes}],{},{bytes},{sp},+=", target.set());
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
        ..0 => emit!(lifter, "eflags,{}", lifter.push(bytes)),
        _ => emit!(lifter, "{},eflags,=", lifter.pop(bytes)),
    }
}

pub(super) fn far_transfer(lifter: &mut Lifter<'_>) {
    let (instruction, ip, bytes) = (lifter.instruction, lifter.mode.ip(), lifter.mode.bytes());
    if instruction.is_call_far() {
        emit!(lifter, "cs,{},{ip},{}", lifter.push(2), lifter.push(bytes));
    }
    if instruction.is_call_far() || instruction.is_jmp_far() {
        let offset = if instruction.op0_kind() == OpKind::FarBranch16 {
            instruction.far_branch16().into()
        } else {
            instruction.far_branch32()
        };
        emit!(
            lifter,
            "{:#x},cs,=,{offset:#x},{ip},=",
            instruction.far_branch_selector()
        );
    } else if instruction.is_call_far_indirect() {
        emit!(
            lifter,
            "{},[{bytes}],{ip},{},{ip},=",
            lifter.address(),
            lifter.push(bytes)
        );
    } else if instruction.is_jmp_far_indirect() && bytes == 8 {
        emit!(lifter, "{},[8],{ip},=", lifter.address());
    } else if instruction.is_jmp_far_indirect() {
        lifter.append("BREAK");
    } else {
        lifter.return_with(bytes);
    }
}

pub(super) fn conditional_move(lifter: &mut Lifter<'_>) {
    emit!(
        lifter,
        "{},?{{,{},{},}}",
        lifter.condition(),
        lifter.operand(1),
        lifter.operand(0).set()
    );
}

pub(super) fn signed_move(lifter: &mut Lifter<'_>) {
    let target = lifter.instruction.op0_register();
    let bits = if target.is_gpr32() {
        lifter.mode.bits()
    } else {
        target.size() as u8 * 8
    };
    emit!(
        lifter,
        "{},{}",
        lifter.operand(1).signed(),
        lifter.sized(target, bits).set()
    );
}

/// Three xors, so an address that uses the register moves between them. `xadd` sets no flag.
pub(super) fn xor_swap(lifter: &mut Lifter<'_>) {
    let (first, second) = lifter.operands();
    if first != second || is(lifter, &[Mnemonic::Xadd]) {
        emit!(
            lifter,
            "{first},{0},{second},{1},{first},{0}",
            second.update("^"),
            first.update("^")
        );
    } else {
        lifter.append("BREAK");
    }
    if is(lifter, &[Mnemonic::Xadd]) {
        emit!(lifter, "{second},{}", first.update("+"));
    }
}

pub(super) fn compares_wide(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    let is_extended = matches!(
        instruction.op1_kind(),
        OpKind::Immediate8to16 | OpKind::Immediate8to32
    );
    is(lifter, &[Mnemonic::Cmp])
        && instruction.op0_kind() == OpKind::Memory
        && is_extended
        && (instruction.immediate(1) as i64) < 0
}

/// The immediate is extended to 64 bits and the memory is not, so they never are equal.
pub(super) fn wide_compare(lifter: &mut Lifter<'_>) {
    lifter.lift();
    lifter.append("0,zf,:=");
}

pub(super) fn reads_twice(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    let uses_target = [instruction.memory_base(), instruction.memory_index()]
        .map(Register::full_register)
        .contains(&instruction.op0_register().full_register());
    is(lifter, &[Mnemonic::Sub]) && instruction.op1_kind() == OpKind::Memory && uses_target
}

/// The source is read again for of, through the changed register.
pub(super) fn second_read(lifter: &mut Lifter<'_>) {
    lifter.lift();
    emit!(lifter, "{},POP", lifter.operand(1));
}

/// The flags are those of one addition or subtraction of source plus carry. `sbb` keeps af, and
/// cannot write memory.
pub(super) fn with_carry(lifter: &mut Lifter<'_>) {
    let (target, source) = lifter.operands();
    let bits = target.bits();
    if is(lifter, &[Mnemonic::Adc]) {
        emit!(lifter, "cf,{source},+,{}", target.update("+"));
        lifter.addition_flags(bits);
    } else if target.is_memory() {
        emit!(lifter, "{target},BREAK");
    } else {
        emit!(
            lifter,
            "cf,{source},+,{},{},$o,of,:=,{bits},$b,cf,:=",
            target.update("-"),
            bits - 1
        );
        lifter.result_flags(bits);
    }
}

pub(super) fn negate(lifter: &mut Lifter<'_>) {
    let target = lifter.operand(0);
    emit!(
        lifter,
        "{target},0,-,{},$z,zf,:=,$z,!,cf,:=,0,of,:=,{1},$s,sf,:=,{1},$o,pf,:=",
        target.set(),
        target.bits() - 1
    );
}

/// No flag changes, the carry stays out, and memory is only read.
pub(super) fn rotate(lifter: &mut Lifter<'_>) {
    let (target, count) = lifter.operands();
    let operator = if is(lifter, &[Mnemonic::Rol, Mnemonic::Rcl]) {
        "<<<"
    } else {
        ">>>"
    };
    match target.is_memory() {
        true => emit!(lifter, "{target},BREAK"),
        false => emit!(lifter, "{count},{}", target.update(operator)),
    }
}

/// The count is the whole second operand. Beyond 64 the shift is abandoned.
pub(super) fn shift(lifter: &mut Lifter<'_>) {
    let (target, count) = lifter.operands();
    let bits = target.bits();
    if target.is_memory() && is(lifter, &[Mnemonic::Shl, Mnemonic::Sal]) {
        emit!(lifter, "{target},POP");
    }
    let above = |limit: u8, value: &str| format!("{value},{limit},==,64,$b");
    if is(
        lifter,
        &[Mnemonic::Shl, Mnemonic::Sal, Mnemonic::Shld, Mnemonic::Shlx],
    ) {
        emit!(lifter, "{},!,?{{", above(64, &count.value()));
        if lifter.instruction.op_count() == 2 {
            emit!(lifter, "{},{count},--,{target},<<,>>,cf,:=", bits - 1);
        }
        emit!(lifter, "{count},{}", target.update("<<"));
    } else {
        emit!(
            lifter,
            "0,cf,:=,{},!,?{{,{count},--,1,<<,{target},&,!,!,cf,:=",
            above(64, &format!("{count},--"))
        );
        if is(lifter, &[Mnemonic::Sar]) {
            // Only a value of 32 bits or more has a sign, and memory has the mode's width.
            let width = if target.is_memory() {
                lifter.mode.bits()
            } else {
                bits
            };
            let operator = if bits == width && bits >= 32 {
                ">>>>"
            } else {
                ">>"
            };
            emit!(
                lifter,
                "{width},{},>=,?{{,30,}}{{,{},}},{}",
                count.value(),
                count.value(),
                target.update(operator)
            );
        } else {
            emit!(lifter, "{count},{}", target.update(">>"));
        }
    }
    lifter.result_flags(bits);
    lifter.append("}");
}

/// With one operand it is unsigned; with more, it never overflows.
pub(super) fn wide_multiply(lifter: &mut Lifter<'_>) {
    if lifter.instruction.op_count() == 1 {
        return lifter.multiply_accumulator(false);
    }
    lifter.lift();
    lifter.append("0,cf,:=,0,of,:=");
}

/// Dividing by zero changes nothing, and a quotient that does not fit is cut.
pub(super) fn divide(lifter: &mut Lifter<'_>) {
    let divisor = lifter.operand(0);
    let bits = divisor.bits();
    let (high, low) = lifter.accumulator_pair(bits);
    let dividend = match bits {
        8 => "8,ah,<<,ax,+".into(),
        64 => "rax".into(),
        _ => format!("{bits},{high},<<,{low},|"),
    };
    let (divisor, sign) = if is(lifter, &[Mnemonic::Idiv]) {
        (divisor.signed(), "~")
    } else {
        (divisor.to_string(), "")
    };
    emit!(lifter, "{divisor},!,!");
    if !sign.is_empty() {
        emit!(lifter, "{divisor},++,{dividend},{:#x},^,|,!,!,&", i64::MIN);
    }
    emit!(
        lifter,
        "?{{,{divisor},{dividend},{sign}%,{divisor},{dividend},{sign}/,{},{},}}",
        low.set(),
        high.set()
    );
}

/// The offset is unsigned, and moves the address by a byte for each whole operand. `btr` masks
/// the operand with that number of bytes.
pub(super) fn test_bit(lifter: &mut Lifter<'_>) {
    let (word, offset) = lifter.operands();
    let address = format!("{},{offset},>>,{},+", word.bits().ilog2(), lifter.address());
    if is(lifter, &[Mnemonic::Btr]) {
        let tested = Place::Memory {
            address,
            bits: word.bits(),
        };
        return emit!(
            lifter,
            "{},{offset},&,{tested},>>,cf,:=,{},{offset},>>,{}",
            word.bits() - 1,
            word.bits().ilog2(),
            word.update("&")
        );
    }
    lifter.test_bit(&Place::Memory {
        address,
        bits: word.bits(),
    });
}

/// zf is right. The target becomes 0 for a source of 0, else 2 if its own bit 1 is set.
pub(super) fn scan(lifter: &mut Lifter<'_>) {
    let (target, source) = lifter.operands();
    emit!(
        lifter,
        "{source},!,zf,:=,zf,?{{,0,{0},}}{{,2,{target},&,?{{,2,{0},}},}}",
        target.set()
    );
}

/// Always in base 10, with zf, sf and pf cleared.
pub(super) fn decimal(lifter: &mut Lifter<'_>) {
    match lifter.instruction.mnemonic() {
        Mnemonic::Aaa => return lifter.append("9,al,>,DUP,cf,:=,af,:=,cf,ah,+=,10,cf,*,al,-="),
        Mnemonic::Aad => lifter.append("10,ah,*,al,+,ax,="),
        _ => lifter.append("10,al,/,ah,=,10,al,%="),
    }
    lifter.append("0,zf,:=,0,sf,:=,0,pf,:=");
}

/// Leaf 0 of an Intel processor, whatever is asked.
pub(super) fn cpuid(lifter: &mut Lifter<'_>) {
    lifter.append("10,eax,=");
    for (register, letters) in [("ebx", b"Genu"), ("edx", b"ineI"), ("ecx", b"ntel")] {
        emit!(lifter, "{:#x},{register},=", u32::from_le_bytes(*letters));
    }
}
