//! Fits operands into one form of an instruction.

use iced_x86::{Code, Instruction, OpCodeOperandKind as Kind, OpKind, Register};

use super::address;
use super::choose::{Argument, Request};
use super::operand::Value;
use super::operand::{Anchor, OperandKind, Reach};
use super::slot::Slot;
use esilwars_syntax::{Checked, Fault};
use esilwars_syntax::{does_not_fit, fits};

/// An instruction that is ready for iced-x86's encoder.
#[derive(Default)]
pub(super) struct Bound {
    pub instruction: Instruction,
    /// Its bytes depend on its address.
    pub is_relative: bool,
    /// Its displacement counts from its own end, which is not known yet.
    pub from_next_instruction: bool,
    pub immediate_bytes: usize,
    pub warning: Option<Fault>,
}

pub(super) fn sign_extended(number: i128, size: usize) -> i128 {
    let unused = 128 - 8 * size;
    number << unused >> unused
}

/// Whether the operands are of the kinds and sizes that a form takes, whatever their values.
pub(super) fn has_shape(request: &Request, code: Code, operands: &[Argument]) -> bool {
    let kinds = code.op_code().op_kinds();
    kinds
        .iter()
        .zip(operands)
        .all(|(&kind, operand)| accepts(request, code, kind, operand))
}

fn accepts(request: &Request, code: Code, kind: Kind, operand: &Argument) -> bool {
    let marks = operand.marks;
    let is_plain =
        marks.reach.is_none() || code.is_jmp_near_indirect() || code.is_call_near_indirect();
    let is_plain = is_plain && matches!(marks.reach, None | Some(Reach::Near));
    let asks_16 = request.head.spelling.wanted.operand_bits == Some(16) || marks.size == Some(2);
    match (Slot::of(kind), &operand.kind) {
        (Slot::Storage { class, .. }, OperandKind::Register(register)) => {
            is_plain && class(*register)
        }
        (Slot::Fixed(fixed), OperandKind::Register(register)) => is_plain && fixed == *register,
        (Slot::Storage { memory: true, .. }, OperandKind::Memory(_)) => {
            let is_far = code.is_jmp_far_indirect() || code.is_call_far_indirect();
            let asks_far = marks.reach == Some(Reach::Far) || matches!(marks.size, Some(6 | 10));
            (if is_far { asks_far } else { is_plain }) && has_memory_size(code, operand)
        }
        (Slot::Offset, OperandKind::Memory(address)) => {
            let is_relative = marks.anchor == Some(Anchor::Relative) && request.site.bits == 64;
            is_plain
                && address.registers.is_empty()
                && !is_relative
                && marks.displacement_size.is_none()
                && has_memory_size(code, operand)
        }
        (Slot::Pointer { .. } | Slot::Table, OperandKind::Memory(_)) => {
            is_plain && has_memory_size(code, operand)
        }
        (Slot::One, OperandKind::Immediate(value)) => {
            is_plain && value.number == 1 && !marks.strict
        }
        (Slot::Immediate { field, size, .. }, OperandKind::Immediate(_)) => {
            is_plain
                && marks
                    .size
                    .is_none_or(|given| given == field || (given == size && !marks.strict))
        }
        (Slot::Branch { field }, OperandKind::Immediate(_)) => {
            // A 16-bit branch cuts the instruction pointer, so it is never a mere fallback.
            let is_16 = code.op_code().operand_size() == 16;
            let reaches = match marks.reach {
                Some(Reach::Short) => field == 1,
                Some(Reach::Near) => field > 1,
                Some(Reach::Far) => false,
                None => true,
            };
            reaches && is_16 == asks_16 && marks.size.is_none_or(|given| given.min(4) == field)
        }
        (Slot::FarBranch { field }, OperandKind::FarPointer(..)) => (field == 2) == asks_16,
        _ => false,
    }
}

fn has_memory_size(code: Code, operand: &Argument) -> bool {
    let form = code.op_code();
    let whole = form.memory_size().size();
    let Some(copies) = operand.marks.broadcast else {
        return whole == 0 || operand.marks.size.is_none_or(|given| given == whole);
    };
    let element = form.broadcast_memory_size().size();
    form.can_broadcast()
        && operand.marks.size.is_none_or(|given| given == element)
        && (copies == 0 || copies.checked_mul(element) == Some(whole))
}

/// Fills in a form whose shape the operands have.
pub(super) fn bind(request: &Request, code: Code, operands: &[Argument]) -> Checked<Bound> {
    let head = request.head;
    let mut bound = Bound::default();
    bound.instruction.set_code(code);
    bound.instruction.set_op_mask(head.mask);
    bound.instruction.set_zeroing_masking(head.zeroing);
    bound.instruction.set_rounding_control(head.rounding);
    bound
        .instruction
        .set_suppress_all_exceptions(head.suppress_exceptions);
    for ((&kind, operand), index) in code.op_code().op_kinds().iter().zip(operands).zip(0..) {
        let op_kind = match &operand.kind {
            OperandKind::Register(register) => {
                bound.instruction.set_op_register(index, *register);
                OpKind::Register
            }
            OperandKind::Memory(value) => memory(request, kind, operand, value, &mut bound)?,
            OperandKind::Immediate(value) => match Slot::of(kind) {
                Slot::Branch { .. } => branch(request, kind, operand.at, value.number, &mut bound)?,
                _ => immediate(kind, index, operand.at, value.number, &mut bound)?,
            },
            OperandKind::FarPointer(selector, offset) => {
                let is_16 = kind == Kind::farbr2_2;
                let offset = checked(offset.number, if is_16 { 2 } else { 4 }, operand.at)?;
                bound
                    .instruction
                    .set_far_branch_selector(checked(selector.number, 2, operand.at)? as u16);
                bound.instruction.set_far_branch32(offset as u32);
                if is_16 {
                    OpKind::FarBranch16
                } else {
                    OpKind::FarBranch32
                }
            }
        };
        bound.instruction.set_op_kind(index, op_kind);
    }
    Ok(bound)
}

/// The low `size` bytes of a number that fits in them.
fn checked(number: i128, size: usize, at: usize) -> Checked<u64> {
    match fits(number, size) {
        true => Ok(number as u64 & (u64::MAX >> (64 - 8 * size))),
        false => Err(Fault::new(at, does_not_fit(number, size))),
    }
}

fn immediate(
    kind: Kind,
    index: u32,
    at: usize,
    number: i128,
    bound: &mut Bound,
) -> Checked<OpKind> {
    let (mut op_kind, field, size) = match Slot::of(kind) {
        Slot::Immediate { kind, field, size } => (kind, field, size),
        _ => (OpKind::Immediate8, 1, 1),
    };
    checked(number, size, at)?;
    let signed = sign_extended(number, size);
    if signed != sign_extended(number, field) {
        let cause = format!(
            "{}: the processor sign-extends this operand to {} bits",
            does_not_fit(number, field),
            8 * size
        );
        return Err(Fault::new(at, cause).help("move the value into a register first"));
    }
    if bound.immediate_bytes > 0 {
        op_kind = OpKind::Immediate8_2nd;
    }
    bound.immediate_bytes += field;
    bound.instruction.set_op_kind(index, op_kind);
    bound.instruction.set_immediate_i64(index, signed as i64);
    Ok(op_kind)
}

fn branch(
    request: &Request,
    kind: Kind,
    at: usize,
    target: i128,
    bound: &mut Bound,
) -> Checked<OpKind> {
    let (op_kind, size) = match (kind, request.site.bits) {
        (Kind::br16_1 | Kind::br16_2 | Kind::brdisp_2, _) => (OpKind::NearBranch16, 2),
        (Kind::brdisp_4, _) | (_, 32) => (OpKind::NearBranch32, 4),
        _ => (OpKind::NearBranch64, 8),
    };
    bound
        .instruction
        .set_near_branch64(checked(target, size, at)?);
    bound.is_relative = true;
    Ok(op_kind)
}

fn memory(
    request: &Request,
    kind: Kind,
    operand: &Argument,
    value: &Value,
    bound: &mut Bound,
) -> Checked<OpKind> {
    let written_segment = operand.marks.segment;
    let instruction = &mut bound.instruction;
    let pointer = value
        .registers
        .first()
        .map_or(Register::None, |&(register, _)| register);
    let fixed = |name: &str| Fault::new(operand.at, format!("this operand is always at `{name}`"));
    match Slot::of(kind) {
        Slot::Pointer {
            registers,
            kinds,
            segment,
        } => {
            let found = registers
                .iter()
                .position(|&each| *value == Value::register(each));
            let is_default = written_segment == Register::None || written_segment == segment;
            let Some(found) = found.filter(|_| is_default || segment == Register::DS) else {
                let usual = registers[request.site.bits as usize / 32];
                return Err(fixed(&format!("{segment:?}:[{usual:?}]").to_lowercase()));
            };
            if !is_default {
                instruction.set_segment_prefix(written_segment);
            }
            return Ok(kinds[found]);
        }
        Slot::Table => {
            let index_is_al = matches!(value.registers[..], [(_, 1)] | [(_, 1), (Register::AL, 1)]);
            if !(index_is_al
                && value.number == 0
                && pointer.full_register() == Register::RBX
                && !pointer.is_gpr8())
            {
                return Err(fixed("[ebx + al]"));
            }
            instruction.set_memory_base(pointer);
            instruction.set_memory_index(Register::AL);
        }
        Slot::Offset => {
            let size = request.address_size();
            instruction.set_memory_displ_size(size as u32);
            instruction.set_memory_displacement64(checked(value.number, size, operand.at)?);
        }
        _ => address::bind(request, operand, value, bound)?,
    }
    bound.instruction.set_segment_prefix(written_segment);
    bound
        .instruction
        .set_is_broadcast(operand.marks.broadcast.is_some());
    Ok(OpKind::Memory)
}
