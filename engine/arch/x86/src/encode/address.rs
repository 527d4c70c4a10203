//! Sorts the terms of a memory operand into base, index, scale and displacement.

use iced_x86::{Mnemonic, Register};

use super::bind::{Bound, sign_extended};
use super::choose::{Argument, Request};
use super::operand::Anchor;
use super::operand::Value;
use super::rasm2;
use esilwars_syntax::{Checked, Dialect, Fault};
use esilwars_syntax::{does_not_fit, fits, shown};

pub(super) fn bind(
    request: &Request,
    operand: &Argument,
    value: &Value,
    bound: &mut Bound,
) -> Checked<()> {
    let fault = |cause: String| Fault::new(operand.at, cause);
    let (mut base, mut index, mut scale) =
        registers(&value.registers).map_err(|cause| fault(cause.into()))?;
    let dialect = request.head.dialect;
    // NASM saves the displacement that an index needs when it has no base.
    let splits = dialect == Dialect::Nasm
        || (dialect == Dialect::Unknown
            && !rasm2::keeps_lone_scale(request, bound.instruction.mnemonic()));
    if splits
        && base == Register::None
        && index.is_gpr()
        && scale == 2
        && !operand.marks.keeps_scale
    {
        (base, scale) = (index, 1);
    } else if operand.marks.keeps_scale
        && index == Register::None
        && base.is_gpr()
        && base.full_register() != Register::RSP
    {
        (base, index) = (Register::None, base);
    }
    let is_long = request.site.bits == 64;
    if value.registers.is_empty() && is_long {
        // rasm2 makes this one form relative, and entries use it to find themselves.
        let is_lea = bound.instruction.mnemonic() == Mnemonic::Lea;
        if operand
            .marks
            .anchor
            .map_or(is_lea, |anchor| anchor == Anchor::Relative)
        {
            base = Register::RIP;
        }
        if base.is_ip()
            && operand.marks.anchor.is_none()
            && (!value.is_address() || dialect != Dialect::Unknown)
        {
            let offset = shown(value.number);
            let cause = format!(
                "as in rasm2, this is offset {offset} of the warrior, wherever it is loaded"
            );
            bound.warning = Some(
                fault(cause)
                    .help("write `[rel …]` to say so, or `[abs …]` for an address in the arena"),
            );
        }
    } else if base.is_ip() && !value.is_address() {
        bound.from_next_instruction = true;
    } else if operand.marks.anchor == Some(Anchor::Relative) && !value.registers.is_empty() {
        return Err(fault("a `rel` address cannot have registers".into()));
    }
    let sized = [base, index]
        .into_iter()
        .find(|each| each.is_gpr() || each.is_ip());
    let size = sized.map_or(request.address_size(), Register::size);
    if request.head.spelling.wanted.address_bits.is_some() && size != request.address_size() {
        return Err(fault(
            "the registers do not have the address size that the prefix asks for".into(),
        ));
    }
    if size == 1 || (index.is_gpr() && index.size() != size) {
        return Err(fault(
            "the registers of an address must be of one size, 16 bits or more".into(),
        ));
    }
    if size == 2 && scale != 1 {
        return Err(fault("a 16-bit address cannot be scaled".into()));
    }
    let displacement = sign_extended(value.number, size);
    if !fits(value.number, size) || i32::try_from(displacement).is_err() {
        return Err(fault(format!(
            "the displacement {}, signed",
            does_not_fit(value.number, size.min(4))
        )));
    }
    let is_widened = operand.marks.is_late
        || (value.is_address() && dialect != Dialect::Unknown)
        || (displacement != 0 && rasm2::widens_displacement(bound.instruction.code(), base, index));
    let must_be_full = base == Register::None || base.is_ip();
    // Given 1, the encoder widens the field if it must.
    let field = match operand.marks.displacement_size {
        None if must_be_full || is_widened => size,
        None => usize::from(displacement != 0),
        Some(1) if !must_be_full && i8::try_from(displacement).is_ok() => 1,
        Some(given) if given == size.min(4) => size,
        Some(_) => return Err(fault("the displacement cannot have this size".into())),
    };
    let instruction = &mut bound.instruction;
    instruction.set_memory_base(base);
    instruction.set_memory_index(index);
    instruction.set_memory_index_scale(scale);
    instruction.set_memory_displ_size(field as u32);
    instruction.set_memory_displacement64(displacement as u64 & (u64::MAX >> (64 - 8 * size)));
    bound.is_relative |= base.is_ip();
    Ok(())
}

fn registers(terms: &[(Register, i128)]) -> Result<(Register, Register, u32), &'static str> {
    let is_vector =
        |register: Register| register.is_xmm() || register.is_ymm() || register.is_zmm();
    if terms
        .iter()
        .any(|&(each, _)| !(each.is_gpr() || each.is_ip() || is_vector(each)))
    {
        return Err("this kind of register cannot be part of an address");
    }
    if terms.iter().any(|&(_, scale)| scale < 0) {
        return Err("a register cannot be subtracted in an address");
    }
    let only_base = |register| {
        matches!(
            register,
            Register::ESP | Register::RSP | Register::BX | Register::BP
        )
    };
    let (base, index, scale) = match *terms {
        [(only, 1)] if !is_vector(only) => (only, Register::None, 1),
        [(only, scale @ (3 | 5 | 9))] if only.is_gpr() => (only, only, scale - 1),
        [(only, scale)] => (Register::None, only, scale),
        [(first, 1), (second, 1)] if only_base(second) || is_vector(first) => (second, first, 1),
        [(base, 1), (index, scale)] | [(index, scale), (base, 1)] => (base, index, scale),
        [] => (Register::None, Register::None, 1),
        _ => return Err("only one register of an address can be scaled"),
    };
    if !matches!(scale, 1 | 2 | 4 | 8) {
        return Err("the scale of an index must be 1, 2, 4 or 8");
    }
    if only_base(index) || index.is_ip() || is_vector(base) {
        return Err("x86 has no address with these registers as base and index");
    }
    Ok((base, index, scale as u32))
}
