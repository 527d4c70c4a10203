//! What the hardware does, as ESIL.

use esilwars_esil::build::{Builder, Emit, Operator, Place, Value, memory, number, register};

use crate::decode::Instruction;
use crate::opcodes::Field::{self, Register};
use crate::opcodes::HIGH_PAGE;
use crate::profile::PROFILE;

type Code = Builder<'static>;

pub(crate) fn lift(instruction: &Instruction) -> String {
    let (mut code, name) = (Builder::new(&PROFILE), instruction.opcode.name);
    match &instruction.opcode.fields[..] {
        [Field::Condition(condition), rest @ ..] => {
            let flag = register(if condition.ends_with('z') { "zf" } else { "cf" });
            let holds = if condition.starts_with('n') {
                flag.is_zero()
            } else {
                flag
            };
            code.when(holds, |code| run(code, instruction, name, rest));
        }
        fields => run(&mut code, instruction, name, fields),
    }
    code.finish()
}

fn place(instruction: &Instruction, field: Field) -> Place {
    match field {
        Register(name) => name.into(),
        Field::At(pair) => memory(register(pair), 1),
        Field::AtC => memory(register("c") + number(HIGH_PAGE.into()), 1),
        Field::AtHigh => memory(number(instruction.high_address().into()), 1),
        _ => memory(number(instruction.word.into()), 1),
    }
}

fn value(instruction: &Instruction, field: Field) -> Value {
    match field {
        Field::Fixed(fixed) => fixed.into(),
        Field::Byte => number(instruction.byte().into()),
        Field::Word => number(instruction.word.into()),
        _ => place(instruction, field).value(),
    }
}

fn run(code: &mut Code, i: &Instruction, name: &str, fields: &[Field]) {
    match (name, fields) {
        ("nop", _) => {}
        // It waits for an interrupt, and none comes.
        ("halt", _) => code.advance("pc", -1),
        ("stop", _) => code.unsupported(),
        ("di" | "ei", _) => code.set_flag("ime", u8::from(name == "ei")),
        ("ld", [target, source]) if target == source => {}
        ("ld", [Field::AtWord, Register("sp")]) => {
            code.set(memory(number(i.word.into()), 2), register("sp"))
        }
        (_, &[Register(target), Field::Signed | Field::NearStack]) => {
            let (sp, byte) = (register("sp"), number(i.byte().into()));
            set_flags(
                code,
                [
                    0.into(),
                    0.into(),
                    carry(&sp, &byte, 4),
                    carry(&sp, &byte, 8),
                ],
            );
            code.set(target, sp.offset(i.signed().into()));
        }
        ("ld" | "ldh" | "ldi" | "ldd", &[target, source]) => {
            code.set(place(i, target), value(i, source));
            match name {
                "ldi" => code.increment("hl"),
                "ldd" => code.decrement("hl"),
                _ => {}
            }
        }
        ("push", &[pair]) => push(code, value(i, pair)),
        ("pop", &[Register(pair)]) => pop(code, pair),
        ("jr", _) => code.advance("pc", i.signed().into()),
        ("jp" | "call" | "rst", &[target]) => {
            if name != "jp" {
                push(code, register("pc"));
            }
            code.set("pc", value(i, target));
        }
        ("ret" | "reti", _) => {
            pop(code, "pc");
            if name == "reti" {
                code.set_flag("ime", 1);
            }
        }
        ("inc", &[Register(pair)]) if pair.len() == 2 => code.increment(pair),
        ("dec", &[Register(pair)]) if pair.len() == 2 => code.decrement(pair),
        ("inc" | "dec", &[target]) => step(code, place(i, target), name == "dec"),
        ("add", &[_, Register(pair)]) => {
            let (hl, pair) = (register("hl"), register(pair));
            code.set_flag("nf", 0);
            code.set_flag("hf", carry(&hl, &pair, 12));
            code.set_flag("cf", (hl + &pair) >> 16);
            code.update("hl", Operator::Add, pair);
        }
        ("add" | "adc" | "sub" | "sbc" | "cp", &[source]) => {
            arithmetic(code, name, value(i, source))
        }
        ("and" | "xor" | "or", &[source]) => {
            let operator = match name {
                "and" => Operator::And,
                "xor" => Operator::Xor,
                _ => Operator::Or,
            };
            code.update("a", operator, value(i, source));
            set_flags(
                code,
                [
                    register("a").is_zero(),
                    0.into(),
                    u8::from(name == "and").into(),
                    0.into(),
                ],
            );
        }
        ("bit", &[Field::Fixed(bit), source]) => {
            code.set_flag("zf", value(i, source).bit(bit).is_zero());
            code.set_flag("nf", 0);
            code.set_flag("hf", 1);
        }
        ("res", &[Field::Fixed(bit), target]) => {
            code.update(place(i, target), Operator::And, !(1u8 << bit))
        }
        ("set", &[Field::Fixed(bit), target]) => {
            code.update(place(i, target), Operator::Or, 1u8 << bit)
        }
        ("daa", _) => adjust_decimal(code),
        ("cpl", _) => {
            code.update("a", Operator::Xor, 0xff);
            code.set_flag("nf", 1);
            code.set_flag("hf", 1);
        }
        ("scf" | "ccf", _) => {
            code.set_flag("nf", 0);
            code.set_flag("hf", 0);
            code.set_flag(
                "cf",
                if name == "scf" {
                    1.into()
                } else {
                    register("cf").is_zero()
                },
            );
        }
        (_, &[target]) => shift(code, name, place(i, target), true),
        // `rlca` and its like, which always clear zf.
        _ => shift(code, name.trim_end_matches('a'), "a".into(), false),
    }
}

fn set_flags(code: &mut Code, values: [Value; 4]) {
    for (flag, value) in ["zf", "nf", "hf", "cf"].into_iter().zip(values) {
        code.set_flag(flag, value);
    }
}

/// The carry out of the sum of the low `bits` bits.
fn carry(left: &Value, right: &Value, bits: u8) -> Value {
    (left.low(bits) + right.low(bits)) >> bits
}

fn push(code: &mut Code, value: Value) {
    code.advance("sp", -2);
    code.set(memory(register("sp"), 2), value);
}

fn pop(code: &mut Code, target: &'static str) {
    let word = memory(register("sp"), 2).value();
    // The low half of f does not exist.
    code.set(target, if target == "af" { word & 0xfff0 } else { word });
    code.advance("sp", 2);
}

fn step(code: &mut Code, target: Place, is_down: bool) {
    let new = code.hold(target.value().offset(if is_down { -1 } else { 1 }).low(8));
    code.set(target, &new);
    code.set_flag("zf", new.is_zero());
    code.set_flag("nf", u8::from(is_down));
    code.set_flag("hf", new.low(4).equals(if is_down { 15 } else { 0 }));
}

fn arithmetic(code: &mut Code, name: &str, source: Value) {
    let (a, source, subtracts) = (register("a"), code.hold(source), !name.starts_with('a'));
    let amount = if matches!(name, "adc" | "sbc") {
        &source + register("cf")
    } else {
        source.clone()
    };
    let result = code.hold(if subtracts { &a - amount } else { &a + amount });
    let half = (a ^ source ^ &result).bit(4);
    set_flags(
        code,
        [
            result.low(8).is_zero(),
            u8::from(subtracts).into(),
            half,
            result.bit(8),
        ],
    );
    if name != "cp" {
        code.set("a", result);
    }
}

fn shift(code: &mut Code, name: &str, target: Place, sets_zero: bool) {
    let old = code.hold(target.value());
    let (top, bottom) = (&old >> 7, old.bit(0));
    let (new, carry) = match name {
        "rlc" => (&old << 1 | &top, top),
        "rl" => (&old << 1 | register("cf"), top),
        "sla" => (&old << 1, top),
        "rrc" => (&old >> 1 | &old << 7, bottom),
        "rr" => (&old >> 1 | register("cf") << 7, bottom),
        "sra" => (&old >> 1 | &old & 0x80, bottom),
        "srl" => (&old >> 1, bottom),
        _ => (&old >> 4 | &old << 4, 0.into()),
    };
    let new = code.hold(new.low(8));
    code.set(target, &new);
    set_flags(
        code,
        [
            if sets_zero { new.is_zero() } else { 0.into() },
            0.into(),
            0.into(),
            carry,
        ],
    );
}

/// Makes `a` two decimal digits again after an addition or a subtraction.
fn adjust_decimal(code: &mut Code) {
    let (a, added) = (register("a"), register("nf").is_zero());
    let low = register("hf") | &added & (a.low(4) + 6) >> 4;
    code.set_flag("cf", register("cf") | added & (&a + 0x66) >> 8);
    let correction = code.hold(low * 6 + register("cf") * 0x60);
    code.set(
        "a",
        register("nf").select(&a - &correction, &a + &correction),
    );
    code.set_flag("zf", a.is_zero());
    code.set_flag("hf", 0);
}
