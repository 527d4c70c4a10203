//! The `r2wars` CPU model: every way in which the official engine departs from the hardware.
//!
//! `docs/8051.md` has a line for each entry of [`DEPARTURES`], and `tests/cases` its tests.

pub(crate) mod early_jump;

use esilwars_esil::build::{Emit, Operator, Value, memory, register, status};

use crate::decode::Instruction;
use crate::lift::Lifter;
use crate::opcodes::{Field, byte_of_bit};
use crate::profile::{KEPT_ADDRESSES, KEPT_VALUES, SPECIAL};

/// How many writes to external memory are kept.
const KEPT_WRITES: u8 = 4;

type Departure = esilwars_isa::Departure<Instruction, fn(&mut Lifter, &Instruction)>;

pub(crate) const DEPARTURES: &[Departure] = &[
    Departure::new(
        "private-external",
        |i| i.opcode.name == "movx",
        move_external,
    ),
    Departure::new("movc-address", |i| i.opcode.name == "movc", move_code),
    Departure::new(
        "carry-joins-source",
        |i| ["add", "addc", "subb"].contains(&i.opcode.name),
        arithmetic,
    ),
    Departure::new("unmapped-registers", addresses_register, Lifter::lift),
];

/// Whether it names a register by its address. One that does so through a pointer cannot be told.
fn addresses_register(instruction: &Instruction) -> bool {
    let is_register =
        |address: u8| address < 8 || SPECIAL.iter().any(|special| special.0 == address);
    instruction
        .arguments
        .iter()
        .any(|&(field, number)| match field {
            Field::Direct => is_register(number as u8),
            Field::Bit | Field::NotBit => is_register(byte_of_bit(number as u8)),
            _ => false,
        })
}

fn find(instruction: &Instruction) -> Option<&'static Departure> {
    Departure::all_for(DEPARTURES, instruction).next()
}

/// The name of the departure that a warrior's author should hear of.
pub(crate) fn departure(instruction: &Instruction) -> Option<&'static str> {
    // A loop of plain jumps only gains by being taken early, and the flags differ in rare cases.
    let loses_effect =
        ["djnz", "cjne", "jnb", "acall", "lcall", "ret", "reti"].contains(&instruction.opcode.name);
    Departure::all_for(DEPARTURES, instruction)
        .find(|departure| departure.name != "carry-joins-source")
        .map(|departure| departure.name)
        .or(loses_effect.then_some(early_jump::NAME))
}

/// `next` is the instruction that [`early_jump::lookahead`] found, and its distance.
pub(crate) fn lift(
    lifter: &mut Lifter,
    instruction: &Instruction,
    next: Option<(Instruction, i64)>,
) {
    lifter.maps_registers = false;
    let alone =
        find(instruction).map_or(Lifter::lift as fn(&mut _, &_), |departure| departure.lift);
    match next {
        Some(next) => early_jump::lift(lifter, instruction, &next, |lifter| {
            alone(lifter, instruction)
        }),
        None => alone(lifter, instruction),
    }
}

/// The reference gives each warrior 64 KiB of its own. Registers can hold only the last few writes.
fn move_external(l: &mut Lifter, instruction: &Instruction) {
    let (addresses, values) = (register(KEPT_ADDRESSES), register(KEPT_VALUES));
    match instruction.opcode.fields[..] {
        [Field::External(pointer), _] => {
            l.set(KEPT_ADDRESSES, addresses << 16 | register(pointer));
            l.set(KEPT_VALUES, values << 8 | register("a"));
        }
        [_, Field::External(pointer)] => {
            let newer = |older, age: u8| {
                (addresses.field(16 * age, 16) ^ register(pointer))
                    .select(older, &values >> (8 * age))
            };
            l.set("a", (0..KEPT_WRITES).rev().fold(Value::from(0), newer));
        }
        _ => {}
    }
}

fn move_code(l: &mut Lifter, instruction: &Instruction) {
    let base = if instruction.opcode.fields[1] == Field::Indexed("pc") {
        register("pc") - 1
    } else {
        register("dptr")
    };
    l.set("a", memory(base + register("a"), 1));
}

fn arithmetic(l: &mut Lifter, instruction: &Instruction) {
    let (name, source) = (instruction.opcode.name, l.read(instruction.arguments[1]));
    let amount = if name == "add" {
        source
    } else {
        source + register("c")
    };
    let flags = if name == "subb" {
        l.update("a", Operator::Subtract, amount);
        [
            status::borrow_from(8),
            status::borrow_from(3),
            status::borrow_from(7) ^ status::borrow_from(6),
        ]
    } else {
        l.update("a", Operator::Add, amount);
        [7, 3, 6].map(status::carry_out_of)
    };
    for (flag, value) in ["c", "ac", "ov"].into_iter().zip(flags) {
        l.set_flag(flag, value);
    }
}

/// The name of any departure that applies, however seldom it matters.
pub(crate) fn any_departure(instruction: &Instruction) -> Option<&'static str> {
    let jumps = instruction
        .opcode
        .name
        .contains('j')
        .then_some(early_jump::NAME);
    departure(instruction)
        .or(find(instruction).map(|departure| departure.name))
        .or(jumps)
}
