//! What is assembled as written, but will surprise in battle.

use esilwars_syntax::{Dialect, Fault, rasm2_differs, shown};
use iced_x86::{Instruction, InstructionInfoFactory, Mnemonic, OpAccess, OpKind, Register};

use super::choose::{Argument, Request};
use super::operand::OperandKind;
use super::rasm2_slips;

pub(super) fn cautions(request: &Request, instruction: &Instruction) -> Vec<Fault> {
    let absolute = |operand| absolute_address(request, instruction, operand);
    // rasm2 cannot read a source that shows another dialect.
    let slip = rasm2_slips::slip(request, instruction)
        .filter(|_| request.head.dialect == Dialect::Unknown);
    let slip = slip.map(|slip| rasm2_differs(request.head.at, slip));
    request
        .operands
        .iter()
        .filter_map(absolute)
        .chain(slip)
        .collect()
}

/// Warriors are loaded anywhere, so neither a label nor a number says where their bytes are.
fn absolute_address(
    request: &Request,
    instruction: &Instruction,
    operand: &Argument,
) -> Option<Fault> {
    let find_yourself = match request.site.bits {
        64 => "write `[rip + label]`, or `[rel label]`",
        _ => {
            "find the warrior with `call here` and `here: pop ebx`, then use `[ebx + label - here]`"
        }
    };
    let is_branch = matches!(
        instruction.op0_kind(),
        OpKind::NearBranch16 | OpKind::NearBranch32 | OpKind::NearBranch64
    );
    let is_transfer = matches!(instruction.mnemonic(), Mnemonic::Mov | Mnemonic::Push);
    let (cause, help) = match &operand.kind {
        OperandKind::Immediate(target) if is_branch && !target.is_address() => (
            format!("this goes to offset {} of the warrior, not to that absolute address: warriors are loaded anywhere", shown(target.number)),
            "jump to a label, or through a register for an address in the arena",
        ),
        OperandKind::Immediate(value) | OperandKind::FarPointer(_, value) if value.is_address() && (is_transfer || matches!(operand.kind, OperandKind::FarPointer(..))) => (
            "a label's value is its offset in the warrior, not an absolute address: warriors are loaded anywhere".to_owned(),
            find_yourself,
        ),
        OperandKind::Memory(_) if instruction.is_ip_rel_memory_operand() => return None,
        OperandKind::Memory(address) if address.is_address() => (
            match instruction.memory_base() {
                Register::None => "this uses a label as an absolute address, but warriors are loaded anywhere",
                _ => "this uses a label as an absolute address unless the register holds the warrior's start: warriors are loaded anywhere",
            }
            .to_owned(),
            find_yourself,
        ),
        OperandKind::Memory(address) if address.registers.is_empty() && only_reads_memory(instruction) => (
            format!("this reads the absolute address {} of the arena, not a part of the warrior: warriors are loaded anywhere", shown(address.number)),
            find_yourself,
        ),
        _ => return None,
    };
    Some(Fault::new(operand.at, cause).help(help))
}

fn only_reads_memory(instruction: &Instruction) -> bool {
    let mut factory = InstructionInfoFactory::new();
    let info = factory.info(instruction);
    (0..instruction.op_count()).any(|index| {
        instruction.op_kind(index) == OpKind::Memory
            && matches!(info.op_access(index), OpAccess::Read | OpAccess::CondRead)
    })
}
