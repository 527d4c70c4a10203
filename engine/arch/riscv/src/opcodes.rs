//! Every instruction's encoding. The decoder and the assembler both read this table.

use std::sync::LazyLock;

use crate::field::Choice::{Any, Except, Popular, StackPointer};
use crate::field::Field::{self, Memory, Number, Register, Target, Upper};
use crate::field::Role::{Rd, RdAndRs1, Rs1, Rs2};
use crate::field::{Layout, Operands};
use crate::profile::{RA, SP, ZERO};

#[derive(Clone)]
pub(crate) struct Opcode {
    pub name: String,
    /// The instruction that it is short for, or else its own name without any ordering.
    pub meaning: &'static str,
    pub bits: u32,
    /// Where `bits` must match.
    mask: u32,
    pub fields: Vec<Field>,
    /// The registers that no field gives.
    implied: Operands,
}

impl Opcode {
    pub fn length(&self) -> u8 {
        length(self.bits)
    }

    pub fn read(&self, word: u32) -> Option<Operands> {
        let mut operands = (word & self.mask == self.bits).then_some(self.implied)?;
        for (register, number) in self.fields.iter().map(|field| field.parts()) {
            if let Some((role, choice)) = register {
                operands.set(role, choice.read(word)?);
            }
            if let Some(layout) = number {
                operands.number = layout.read(word)?;
            }
        }
        Some(operands)
    }

    /// The word, if it can hold exactly these operands.
    pub fn write(&self, operands: Operands) -> Option<u32> {
        let mut word = self.bits;
        for (register, number) in self.fields.iter().map(|field| field.parts()) {
            word |= register.map_or(Some(0), |(role, choice)| choice.write(operands.get(role)))?;
            word |= number.map_or(Some(0), |layout| layout.write(operands.number))?;
        }
        (self.read(word)? == operands).then_some(word)
    }

    pub fn implied(&self) -> Operands {
        self.implied
    }
}

pub(crate) fn length(word: u32) -> u8 {
    if word & 3 == 3 { 4 } else { 2 }
}

pub(crate) fn all(bits: u8) -> &'static [Opcode] {
    static TABLES: [LazyLock<Vec<Opcode>>; 2] = [
        LazyLock::new(|| table(false)),
        LazyLock::new(|| table(true)),
    ];
    &TABLES[usize::from(bits == 64)]
}

pub(crate) fn named(bits: u8, name: &str) -> Option<&'static Opcode> {
    all(bits).iter().find(|opcode| opcode.name == name)
}

const RD: Field = Register(Rd, Any(7));
const RS1: Field = Register(Rs1, Any(15));
const RS2: Field = Register(Rs2, Any(20));
pub(crate) const IMMEDIATE: Layout = Layout::signed(&[(20, 0, 12)]);
const NO_OFFSET: Field = Memory(Layout::unsigned(&[]), Any(15));
const CSR: Field = Number(Layout::unsigned(&[(20, 0, 12)]));

pub(crate) const STORE_OFFSET: Layout = Layout::signed(&[(7, 0, 5), (25, 5, 7)]);

/// A list of opcodes, in the making.
#[derive(Default)]
pub(crate) struct Table(pub Vec<Opcode>);

impl Table {
    /// Words that have `bits` where `mask` says, whatever else they hold.
    pub fn pattern(&mut self, name: &'static str, bits: u32, mask: u32, fields: &[Field]) {
        self.0.push(Opcode {
            name: name.into(),
            meaning: name,
            bits,
            mask,
            fields: fields.into(),
            implied: Operands::default(),
        });
    }

    fn push(
        &mut self,
        name: String,
        meaning: &'static str,
        bits: u32,
        fields: &[Field],
        implied: Operands,
    ) {
        let whole = u32::MAX >> (32 - 8 * length(bits));
        let mask = fields
            .iter()
            .fold(whole, |mask, field| mask & !field.mask());
        self.0.push(Opcode {
            name,
            meaning,
            bits,
            mask,
            fields: fields.into(),
            implied,
        });
    }

    /// Instructions that differ in the three bits from bit 12 up. `-` leaves a number out.
    pub fn group(&mut self, names: &'static str, bits: u32, fields: &[Field]) {
        for (name, minor) in names.split(' ').zip(0..).filter(|(name, _)| *name != "-") {
            self.push(
                name.into(),
                name,
                bits | minor << 12,
                fields,
                Operands::default(),
            );
        }
    }

    fn compressed(&mut self, name: &str, meaning: &'static str, bits: u32, fields: &[Field]) {
        let rd = if matches!(name, "jal" | "jalr") {
            RA
        } else {
            ZERO
        };
        self.push(
            format!("c.{name}"),
            meaning,
            bits,
            fields,
            Operands {
                rd,
                ..Operands::default()
            },
        );
    }
}

fn table(is_wide: bool) -> Vec<Opcode> {
    let mut table = Table::default();
    base(&mut table, is_wide);
    atomic(&mut table, is_wide);
    compressed(&mut table, is_wide);
    table.0
}

#[rustfmt::skip]
fn base(t: &mut Table, is_wide: bool) {
    let upper = [RD, Upper(Layout::signed(&[(12, 12, 20)]))];
    let load = [RD, Memory(IMMEDIATE, Any(15))];
    let store = [RS2, Memory(STORE_OFFSET, Any(15))];
    let branch = Layout::signed(&[(8, 1, 4), (25, 5, 6), (7, 11, 1), (31, 12, 1)]);
    let jump = Layout::signed(&[(21, 1, 10), (20, 11, 1), (12, 12, 8), (31, 20, 1)]);
    let word_shift = [RD, RS1, Number(Layout::unsigned(&[(20, 0, 5)]))];
    let shift = if is_wide { [RD, RS1, Number(Layout::unsigned(&[(20, 0, 6)]))] } else { word_shift };
    let (three, immediate) = ([RD, RS1, RS2], [RD, RS1, Number(IMMEDIATE)]);
    t.group("lui", 0x37, &upper);
    t.group("auipc", 0x17, &upper);
    t.group("jal", 0x6f, &[RD, Target(jump)]);
    t.group("jalr", 0x67, &load);
    t.group("beq bne - - blt bge bltu bgeu", 0x63, &[RS1, RS2, Target(branch)]);
    t.group("lb lh lw - lbu lhu", 0x03, &load);
    t.group("sb sh sw", 0x23, &store);
    t.group("addi - slti sltiu xori - ori andi", 0x13, &immediate);
    t.group("- slli - - - srli", 0x13, &shift);
    t.group("srai", 0x4000_5013, &shift);
    t.group("add sll slt sltu xor srl or and", 0x33, &three);
    t.group("sub - - - - sra", 0x4000_0033, &three);
    t.group("mul mulh mulhsu mulhu div divu rem remu", 0x0200_0033, &three);
    if is_wide {
        t.group("- - - ld - - lwu", 0x03, &load);
        t.group("sd", 0x3023, &store);
        t.group("addiw", 0x1b, &immediate);
        t.group("- slliw - - - srliw", 0x1b, &word_shift);
        t.group("sraiw", 0x4000_501b, &word_shift);
        t.group("addw sllw - - - srlw", 0x3b, &three);
        t.group("subw - - - - sraw", 0x4000_003b, &three);
        t.group("mulw - - - divw divuw remw remuw", 0x0200_003b, &three);
    }
    for (name, bits) in [
        ("fence.tso", 0x8330_000f), ("pause", 0x0100_000f), ("fence.i", 0x100f), ("ecall", 0x73), ("ebreak", 0x0010_0073),
        ("sret", 0x1020_0073), ("mret", 0x3020_0073), ("wfi", 0x1050_0073), ("unimp", 0xc000_1073),
    ] {
        t.group(name, bits, &[]);
    }
    t.group("fence", 0x0f, &[Field::Sets]);
    t.group("- csrrw csrrs csrrc", 0x73, &[RD, CSR, RS1]);
    t.group("- - - - - csrrwi csrrsi csrrci", 0x73, &[RD, CSR, Field::Small]);
}

#[rustfmt::skip]
fn atomic(t: &mut Table, is_wide: bool) {
    for (major, names) in [
        (0, ["amoadd.w", "amoadd.d"]), (1, ["amoswap.w", "amoswap.d"]), (2, ["lr.w", "lr.d"]), (3, ["sc.w", "sc.d"]),
        (4, ["amoxor.w", "amoxor.d"]), (8, ["amoor.w", "amoor.d"]), (12, ["amoand.w", "amoand.d"]),
        (16, ["amomin.w", "amomin.d"]), (20, ["amomax.w", "amomax.d"]),
        (24, ["amominu.w", "amominu.d"]), (28, ["amomaxu.w", "amomaxu.d"]),
    ] {
        let fields: &[Field] = if major == 2 { &[RD, NO_OFFSET] } else { &[RD, RS2, NO_OFFSET] };
        for (name, minor) in names.into_iter().zip(2..3 + u32::from(is_wide)) {
            for (suffix, ordering) in ["", ".rl", ".aq", ".aqrl"].into_iter().zip(0..) {
                let bits = major << 27 | ordering << 25 | minor << 12 | 0x2f;
                t.push(format!("{name}{suffix}"), name, bits, fields, Operands::default());
            }
        }
    }
}

/// Where two forms can hold the same instruction, GNU as takes the one that comes first here.
#[rustfmt::skip]
fn compressed(t: &mut Table, is_wide: bool) {
    let small = Layout::signed(&[(2, 0, 5), (12, 5, 1)]);
    let shift = Number(Layout::unsigned(if is_wide { &[(2, 0, 5), (12, 5, 1)] } else { &[(2, 0, 5)] }));
    let jump = [Target(Layout::signed(&[(3, 1, 3), (11, 4, 1), (2, 5, 1), (7, 6, 1), (6, 7, 1), (9, 8, 2), (8, 10, 1), (12, 11, 1)]))];
    let branch = [Register(Rs1, Popular(7)), Target(Layout::signed(&[(3, 1, 2), (10, 3, 2), (2, 5, 1), (5, 6, 2), (12, 8, 1)]))];
    let word = Memory(Layout::unsigned(&[(6, 2, 1), (10, 3, 3), (5, 6, 1)]), Popular(7));
    let double = Memory(Layout::unsigned(&[(10, 3, 3), (5, 6, 2)]), Popular(7));
    let (changed, popular) = (Register(RdAndRs1, Any(7)), Register(RdAndRs1, Popular(7)));
    let (loaded, stored, added) = (Register(Rd, Except(7, ZERO)), Register(Rs2, Any(2)), Register(Rs2, Except(2, ZERO)));
    let two = [popular, Register(Rs2, Popular(2))];
    let on_stack = |runs| Memory(Layout::unsigned(runs), StackPointer);
    let frame = Layout::unsigned(&[(6, 2, 1), (5, 3, 1), (11, 4, 2), (7, 6, 4)]).not_zero();
    let frames = Layout::signed(&[(6, 4, 1), (2, 5, 1), (5, 6, 1), (3, 7, 2), (12, 9, 1)]).not_zero();
    t.compressed("unimp", "unimp", 0, &[]);
    t.compressed("nop", "addi", 1, &[]);
    t.compressed("ebreak", "ebreak", 0x9002, &[]);
    t.compressed("addi4spn", "addi", 0, &[Register(Rd, Popular(2)), Register(Rs1, StackPointer), Number(frame)]);
    t.compressed("addi", "addi", 1, &[changed, Number(small)]);
    t.compressed("addi16sp", "addi", 0x6101, &[Register(RdAndRs1, StackPointer), Number(frames)]);
    t.compressed("li", "addi", 0x4001, &[RD, Number(small)]);
    t.compressed("lui", "lui", 0x6001, &[Register(Rd, Except(7, SP)), Upper(Layout::signed(&[(2, 12, 5), (12, 17, 1)]).not_zero())]);
    t.compressed("lw", "lw", 0x4000, &[Register(Rd, Popular(2)), word]);
    t.compressed("sw", "sw", 0xc000, &[Register(Rs2, Popular(2)), word]);
    t.compressed("lwsp", "lw", 0x4002, &[loaded, on_stack(&[(4, 2, 3), (12, 5, 1), (2, 6, 2)])]);
    t.compressed("swsp", "sw", 0xc002, &[stored, on_stack(&[(9, 2, 4), (7, 6, 2)])]);
    t.compressed("slli", "slli", 2, &[changed, shift]);
    t.compressed("srli", "srli", 0x8001, &[popular, shift]);
    t.compressed("srai", "srai", 0x8401, &[popular, shift]);
    t.compressed("andi", "andi", 0x8801, &[popular, Number(small)]);
    let pairs = [("sub", 0x8c01), ("xor", 0x8c21), ("or", 0x8c41), ("and", 0x8c61), ("subw", 0x9c01), ("addw", 0x9c21)];
    for &(name, bits) in &pairs[..if is_wide { 6 } else { 4 }] {
        t.compressed(name, name, bits, &two);
    }
    t.compressed("j", "jal", 0xa001, &jump);
    t.compressed("beqz", "beq", 0xc001, &branch);
    t.compressed("bnez", "bne", 0xe001, &branch);
    t.compressed("jr", "jalr", 0x8002, &[Register(Rs1, Except(7, ZERO))]);
    t.compressed("jalr", "jalr", 0x9002, &[Register(Rs1, Except(7, ZERO))]);
    t.compressed("add", "add", 0x9002, &[changed, added]);
    t.compressed("mv", "add", 0x8002, &[RD, added]);
    if !is_wide {
        return t.compressed("jal", "jal", 0x2001, &jump);
    }
    t.compressed("addiw", "addiw", 0x2001, &[Register(RdAndRs1, Except(7, ZERO)), Number(small)]);
    t.compressed("ld", "ld", 0x6000, &[Register(Rd, Popular(2)), double]);
    t.compressed("sd", "sd", 0xe000, &[Register(Rs2, Popular(2)), double]);
    t.compressed("ldsp", "ld", 0x6002, &[loaded, on_stack(&[(5, 3, 2), (12, 5, 1), (2, 6, 3)])]);
    t.compressed("sdsp", "sd", 0xe002, &[stored, on_stack(&[(10, 3, 3), (7, 6, 3)])]);
}
