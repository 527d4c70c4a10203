//! Says why an instruction cannot be encoded.

use iced_x86::{Code, IcedError, Register};

use super::choose::{Argument, Request};
use super::operand::OperandKind;
use super::slot::Slot;
use esilwars_syntax::shown;
use esilwars_syntax::{Checked, Fault};

const FOR_64_BITS: &str = "for 64-bit mode, name the file `NAME.x86-64.asm`";

pub(super) const READING_IP: &str =
    "to learn where you are, write `call here` and then `here: pop eax`";

pub(super) fn check_registers(request: &Request) -> Checked<()> {
    for operand in &request.operands {
        let mut registers = match &operand.kind {
            OperandKind::Register(register) => vec![*register],
            OperandKind::Memory(address) if request.site.bits == 32 => {
                address.registers.iter().map(|term| term.0).collect()
            }
            _ => Vec::new(),
        };
        registers.retain(|&register| {
            register == Register::EIP || (register.is_ip() && request.site.bits == 64)
        });
        if let Some(register) = registers.first() {
            let cause = format!("`{register:?}` cannot be an operand here").to_lowercase();
            let help = match request.site.bits {
                64 => {
                    "to learn where you are, write `lea rax, [rip]`, or `call here` and then `here: pop rax`"
                }
                _ => READING_IP,
            };
            return Err(Fault::new(operand.at, cause).help(help));
        }
    }
    if request.site.bits == 64 {
        return Ok(());
    }
    let needs_64 = |register: Register| {
        register.is_gpr64() || register.is_ip() || (register.number() >= 8 && !register.is_cr())
    };
    for operand in &request.operands {
        let found = match &operand.kind {
            OperandKind::Register(register) => Some(*register).filter(|&each| needs_64(each)),
            OperandKind::Memory(address) => address
                .registers
                .iter()
                .map(|term| term.0)
                .find(|&each| needs_64(each)),
            _ => None,
        };
        if let Some(register) = found {
            let cause = format!("there is no `{register:?}` in 32-bit mode").to_lowercase();
            return Err(Fault::new(operand.at, cause).help(FOR_64_BITS));
        }
    }
    Ok(())
}

/// How many bytes a form has for its immediate or branch target.
pub(super) fn room(code: Code) -> usize {
    let field = |&kind| match Slot::of(kind) {
        Slot::Immediate { field, .. } | Slot::Branch { field } => field,
        _ => 0,
    };
    code.op_code().op_kinds().iter().map(field).sum()
}

pub(super) fn no_form(request: &Request) -> Fault {
    let (head, bits) = (request.head, request.site.bits);
    let name = &head.name;
    let forms = head.spelling.codes.iter().map(|code| code.op_code());
    let mut forms: Vec<_> = forms
        .filter(|form| form.is_available_in_mode(bits))
        .collect();
    if forms.is_empty() {
        let fault = Fault::new(head.at, format!("there is no `{name}` in {bits}-bit mode"));
        return if bits == 32 {
            fault.help(FOR_64_BITS)
        } else {
            fault
        };
    }
    let described: Vec<String> = request.operands.iter().map(describe).collect();
    let cause = match described.as_slice() {
        [] => format!("`{name}` needs operands, or another prefix"),
        all => format!(
            "`{name}` has no form in {bits}-bit mode that takes {}",
            all.join(", ")
        ),
    };
    // The forms that a warrior most likely meant come first.
    forms.sort_by_key(|form| {
        (
            form.op_count() as usize != described.len(),
            form.operand_size() != bits,
        )
    });
    let mut examples: Vec<&str> = forms.iter().map(|form| form.instruction_string()).collect();
    examples.dedup();
    examples.truncate(4);
    Fault::new(head.at, cause).help(format!(
        "its forms include `{}`",
        examples.join("`, `").to_lowercase()
    ))
}

fn describe(operand: &Argument) -> String {
    let (size, noun) = match operand.kind {
        OperandKind::Register(register) => (Some(register.size()), "register"),
        OperandKind::Immediate(_) => (operand.marks.size, "number"),
        OperandKind::Memory(_) => (operand.marks.size, "memory"),
        OperandKind::FarPointer(..) => (None, "far pointer"),
    };
    size.map_or(noun.to_owned(), |size| format!("{}-bit {noun}", 8 * size))
}

pub(super) fn from_encoder(
    request: &Request,
    code: Code,
    operands: &[Argument],
    error: &IcedError,
) -> Fault {
    let name = &request.head.name;
    if let (Slot::Branch { .. }, [operand]) = (Slot::of(code.op_code().op0_kind()), operands)
        && let OperandKind::Immediate(target) = &operand.kind
    {
        let distance = shown(target.number - request.site.address);
        let cause = format!("the target is {distance} bytes away, too far for this `{name}`");
        let help = "`short`, `loop` and `jecxz` reach from 126 bytes back to 129 ahead";
        return Fault::new(operand.at, cause).help(help);
    }
    Fault::new(
        request.head.at,
        format!("`{name}` cannot be encoded with these operands"),
    )
    .help(error.to_string())
}
