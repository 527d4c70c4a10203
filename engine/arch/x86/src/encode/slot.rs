//! What each kind of operand in iced-x86's op-code tables accepts.

use iced_x86::{OpCodeOperandKind as Kind, OpKind, Register};

#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// A register of a class, memory, or either.
    Storage {
        class: fn(Register) -> bool,
        memory: bool,
    },
    Fixed(Register),
    /// The `1` of a shift.
    One,
    /// A field of `field` bytes that the processor sign-extends to `size`.
    Immediate {
        kind: OpKind,
        field: usize,
        size: usize,
    },
    Branch {
        field: usize,
    },
    FarBranch {
        field: usize,
    },
    /// The bare address of `mov eax, [0x100]`.
    Offset,
    /// The memory operand of a string instruction, for 16-, 32- and 64-bit addresses.
    Pointer {
        registers: [Register; 3],
        kinds: [OpKind; 3],
        segment: Register,
    },
    /// The `[ebx + al]` of `xlatb`.
    Table,
}

impl Slot {
    pub fn of(kind: Kind) -> Self {
        let register = |class| Self::Storage {
            class,
            memory: false,
        };
        let or_memory = |class| Self::Storage {
            class,
            memory: true,
        };
        let immediate = |kind, field, size| Self::Immediate { kind, field, size };
        let destination = [Register::DI, Register::EDI, Register::RDI];
        match kind {
            Kind::r8_or_mem => or_memory(Register::is_gpr8),
            Kind::r16_or_mem => or_memory(Register::is_gpr16),
            Kind::r32_or_mem | Kind::r32_or_mem_mpx => or_memory(Register::is_gpr32),
            Kind::r64_or_mem | Kind::r64_or_mem_mpx => or_memory(Register::is_gpr64),
            Kind::mm_or_mem => or_memory(Register::is_mm),
            Kind::xmm_or_mem => or_memory(Register::is_xmm),
            Kind::ymm_or_mem => or_memory(Register::is_ymm),
            Kind::zmm_or_mem => or_memory(Register::is_zmm),
            Kind::bnd_or_mem_mpx => or_memory(Register::is_bnd),
            Kind::k_or_mem => or_memory(Register::is_k),
            Kind::mem | Kind::mem_mpx | Kind::mem_mib | Kind::sibmem => or_memory(|_| false),
            Kind::mem_vsib32x | Kind::mem_vsib32y | Kind::mem_vsib32z => or_memory(|_| false),
            Kind::mem_vsib64x | Kind::mem_vsib64y | Kind::mem_vsib64z => or_memory(|_| false),
            Kind::r8_reg | Kind::r8_opcode => register(Register::is_gpr8),
            Kind::r16_reg | Kind::r16_reg_mem | Kind::r16_rm | Kind::r16_opcode => {
                register(Register::is_gpr16)
            }
            Kind::r32_reg
            | Kind::r32_reg_mem
            | Kind::r32_rm
            | Kind::r32_opcode
            | Kind::r32_vvvv => register(Register::is_gpr32),
            Kind::r64_reg
            | Kind::r64_reg_mem
            | Kind::r64_rm
            | Kind::r64_opcode
            | Kind::r64_vvvv => register(Register::is_gpr64),
            Kind::seg_reg => register(Register::is_segment_register),
            Kind::k_reg | Kind::kp1_reg | Kind::k_rm | Kind::k_vvvv => register(Register::is_k),
            Kind::mm_reg | Kind::mm_rm => register(Register::is_mm),
            Kind::xmm_reg | Kind::xmm_rm | Kind::xmm_vvvv | Kind::xmmp3_vvvv => {
                register(Register::is_xmm)
            }
            Kind::xmm_is4 | Kind::xmm_is5 => register(Register::is_xmm),
            Kind::ymm_reg | Kind::ymm_rm | Kind::ymm_vvvv | Kind::ymm_is4 | Kind::ymm_is5 => {
                register(Register::is_ymm)
            }
            Kind::zmm_reg | Kind::zmm_rm | Kind::zmm_vvvv | Kind::zmmp3_vvvv => {
                register(Register::is_zmm)
            }
            Kind::tmm_reg | Kind::tmm_rm | Kind::tmm_vvvv => register(Register::is_tmm),
            Kind::cr_reg => register(Register::is_cr),
            Kind::dr_reg => register(Register::is_dr),
            Kind::tr_reg => register(Register::is_tr),
            Kind::bnd_reg => register(Register::is_bnd),
            Kind::sti_opcode => register(Register::is_st),
            Kind::es => Self::Fixed(Register::ES),
            Kind::cs => Self::Fixed(Register::CS),
            Kind::ss => Self::Fixed(Register::SS),
            Kind::ds => Self::Fixed(Register::DS),
            Kind::fs => Self::Fixed(Register::FS),
            Kind::gs => Self::Fixed(Register::GS),
            Kind::al => Self::Fixed(Register::AL),
            Kind::cl => Self::Fixed(Register::CL),
            Kind::ax => Self::Fixed(Register::AX),
            Kind::dx => Self::Fixed(Register::DX),
            Kind::eax => Self::Fixed(Register::EAX),
            Kind::rax => Self::Fixed(Register::RAX),
            Kind::st0 => Self::Fixed(Register::ST0),
            Kind::imm8_const_1 => Self::One,
            Kind::imm8 | Kind::imm4_m2z => immediate(OpKind::Immediate8, 1, 1),
            Kind::imm8sex16 => immediate(OpKind::Immediate8to16, 1, 2),
            Kind::imm8sex32 => immediate(OpKind::Immediate8to32, 1, 4),
            Kind::imm8sex64 => immediate(OpKind::Immediate8to64, 1, 8),
            Kind::imm16 => immediate(OpKind::Immediate16, 2, 2),
            Kind::imm32 => immediate(OpKind::Immediate32, 4, 4),
            Kind::imm32sex64 => immediate(OpKind::Immediate32to64, 4, 8),
            Kind::imm64 => immediate(OpKind::Immediate64, 8, 8),
            Kind::br16_1 | Kind::br32_1 | Kind::br64_1 => Self::Branch { field: 1 },
            Kind::br16_2 | Kind::xbegin_2 | Kind::brdisp_2 => Self::Branch { field: 2 },
            Kind::br32_4 | Kind::br64_4 | Kind::xbegin_4 | Kind::brdisp_4 => {
                Self::Branch { field: 4 }
            }
            Kind::farbr2_2 => Self::FarBranch { field: 2 },
            Kind::farbr4_2 => Self::FarBranch { field: 4 },
            Kind::mem_offs => Self::Offset,
            Kind::seg_rSI => Self::Pointer {
                registers: [Register::SI, Register::ESI, Register::RSI],
                kinds: [
                    OpKind::MemorySegSI,
                    OpKind::MemorySegESI,
                    OpKind::MemorySegRSI,
                ],
                segment: Register::DS,
            },
            Kind::seg_rDI => Self::Pointer {
                registers: destination,
                kinds: [
                    OpKind::MemorySegDI,
                    OpKind::MemorySegEDI,
                    OpKind::MemorySegRDI,
                ],
                segment: Register::DS,
            },
            Kind::es_rDI => Self::Pointer {
                registers: destination,
                kinds: [OpKind::MemoryESDI, OpKind::MemoryESEDI, OpKind::MemoryESRDI],
                segment: Register::ES,
            },
            Kind::seg_rBX_al => Self::Table,
            _ => register(|_| false),
        }
    }
}
