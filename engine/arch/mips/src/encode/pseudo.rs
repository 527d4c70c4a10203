//! Aliases, short forms, and pseudo-instructions that become several real ones.

use esilwars_syntax::Checked;

use super::comparison::{branch, set_if};
use super::constant::{load, split, word};
use super::job::{Argument, Constant, Job, constant, number};
use super::operand::Operand::{Memory, Number, Register};
use super::unaligned;
use crate::opcodes::{Field, Opcode};

pub(super) const ZERO: Argument = Register(0);

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    "nop ssnop ehb pause move not neg negu dneg dnegu abs li dli la dla b bal beqz bnez beqzl bnezl blt bltu ble \
    bleu bgt bgtu bge bgeu seq sne sgt sgtu sge sgeu sle sleu ror rol dror drol rem remu drem dremu \
    ulw usw ulh ulhu ush uld usd subi subiu mulu"
        .split(' ')
}

fn fields(name: &str) -> &'static [Field] {
    Opcode::named(name).map_or(&[], |opcode| opcode.fields)
}

/// Whether its target is also its first source, when it is written with one operand fewer than this.
fn full_count(name: &str) -> usize {
    match fields(name) {
        [Field::Rd | Field::Rt, Field::Rs | Field::Rt, last] if *last != Field::BitRange => 3,
        [Field::Rd, Field::Rt] => 2,
        _ if ["not", "neg", "negu", "dneg", "dnegu", "abs"].contains(&name) => 2,
        _ if [
            "seq", "sne", "sgt", "sgtu", "sge", "sgeu", "sle", "sleu", "ror", "rol", "dror", "drol",
        ]
        .contains(&name) =>
        {
            3
        }
        _ => 0,
    }
}

pub(super) fn expand(job: &mut Job, name: &str, arguments: &[Argument]) -> Checked<()> {
    if let [first, ..] = arguments
        && arguments.len() + 1 == full_count(name)
    {
        return expand(job, name, &[&[*first], arguments].concat());
    }
    let stem = name
        .strip_prefix('d')
        .filter(|_| !name.starts_with("div"))
        .unwrap_or(name);
    match (stem, arguments) {
        ("nop", []) => job.emit("sll", &[ZERO, ZERO, number(0)]),
        ("ssnop", []) => job.emit("sll", &[ZERO, ZERO, number(1)]),
        ("ehb", []) => job.emit("sll", &[ZERO, ZERO, number(3)]),
        ("pause", []) => job.emit("sll", &[ZERO, ZERO, number(5)]),
        ("move", &[d, s]) => job.emit("or", &[d, s, ZERO]),
        ("not", &[d, s]) => job.emit("nor", &[d, s, ZERO]),
        ("neg" | "negu", &[d, s]) => job.emit(&name.replace("neg", "sub"), &[d, ZERO, s]),
        ("abs", &[d, s]) => absolute(job, d, s),
        ("li" | "la", &[Register(d), Number(value)]) => load_immediate(job, name, d, value),
        ("la", &[Register(d), Memory(offset, base)]) => load_address(job, name, d, offset, base),
        (
            "ulw" | "usw" | "ulh" | "ulhu" | "ush" | "uld" | "usd",
            &[Register(t), Memory(offset, base)],
        ) => unaligned::access(job, name, t, offset, base),
        (
            "ulw" | "usw" | "ulh" | "ulhu" | "ush" | "uld" | "usd",
            &[Register(t), Number(address)],
        ) => unaligned::access(job, name, t, address, 0),
        ("subi" | "subiu", [_, _, Number(_)]) => expand(job, &name.replace('i', ""), arguments),
        ("mulu", &[d, s, t]) => {
            let t = in_register(job, t)?;
            job.emit("multu", &[s, t])?;
            job.emit("mflo", &[d])
        }
        // MARS takes any number here, where GNU as would refuse it or take 0x8000 as negative.
        ("addi" | "addiu" | "slti" | "sltiu" | "andi" | "ori" | "xori", &[d, s, Number(value)])
            if job.statement.is_mars && !value.is_part =>
        {
            with_immediate(job, &name.replace('i', ""), d, s, value)
        }
        ("b", &[target]) => job.emit("beq", &[ZERO, ZERO, target]),
        ("bal", &[target]) => job.emit("bgezal", &[ZERO, target]),
        ("beqz" | "bnez" | "beqzl" | "bnezl", &[s, target]) => {
            job.emit(&name.replace('z', ""), &[s, ZERO, target])
        }
        ("beq" | "bne" | "beql" | "bnel", &[s, t, target]) => {
            let t = in_register(job, t)?;
            job.emit(name, &[s, t, target])
        }
        ("blt" | "bltu" | "ble" | "bleu" | "bgt" | "bgtu" | "bge" | "bgeu", &[s, t, target]) => {
            branch(job, name, s, t, target)
        }
        ("bltzal" | "bgezal" | "bltzall" | "bgezall", [Register(31), _]) => Err(job
            .site
            .fault("the link would overwrite the register that is tested")),
        ("j", [Register(_)]) => job.emit("jr", arguments),
        ("jal", [Register(_), ..]) => expand(job, "jalr", arguments),
        ("jalr" | "jalr.hb", &[s]) => expand(job, name, &[Register(31), s]),
        ("jalr" | "jalr.hb", &[d, s]) if is_same(d, s) && !job.statement.is_mars => Err(job
            .site
            .fault("the link would overwrite the address to jump to")
            .help("link to another register, as in `jalr $v0, $ra`")),
        ("seq" | "sne" | "sgt" | "sgtu" | "sge" | "sgeu" | "sle" | "sleu", &[d, s, t]) => {
            set_if(job, name, d, s, t)
        }
        ("sll" | "srl" | "sra" | "rotr" | "ror" | "rol", &[d, t, count]) => {
            shift(job, name, d, t, count)
        }
        ("div" | "divu" | "rem" | "remu", &[d, s, t]) => divide(job, name, d, s, t),
        ("div" | "divu", [_, _]) if !job.statement.is_mars => {
            job.site.warn("this only sets hi and lo; GNU as would also add checks, and set the first register", "write `zero` as a first operand for the same in both");
            job.emit(name, arguments)
        }
        ("ext" | "ins", &[_, _, Number(start), Number(size)]) if stem != name => {
            let reaches = size
                .value
                .saturating_add(if stem == "ins" { start.value } else { 0 })
                > 32;
            let suffix = if start.value >= 32 {
                "u"
            } else if reaches {
                "m"
            } else {
                ""
            };
            job.emit(&format!("{name}{suffix}"), arguments)
        }
        (_, &[d, s, Number(value)])
            if fields(name) == [Field::Rd, Field::Rs, Field::Rt] && !name.starts_with("mov") =>
        {
            with_immediate(job, name, d, s, value)
        }
        ("teq" | "tne" | "tge" | "tlt", [_, Number(_)]) => job.emit(&format!("{name}i"), arguments),
        ("tgeu" | "tltu", [_, Number(_)]) => job.emit(&name.replace('u', "iu"), arguments),
        (_, &[t, Number(address)]) if fields(name).contains(&Field::Memory) => {
            access(job, name, t, address, 0)
        }
        (_, &[t, Memory(offset, base)]) if fields(name).contains(&Field::Memory) => {
            access(job, name, t, offset, base)
        }
        _ => job.emit(name, arguments),
    }
}

/// A number as this CPU's registers hold it.
pub(super) fn natural(job: &Job, value: i64) -> Checked<i64> {
    if job.statement.bits == 32 {
        word(job, value)
    } else {
        Ok(value)
    }
}

/// Loads a number into `at`.
pub(super) fn through_at(job: &mut Job, value: i64) -> Checked<Argument> {
    let value = if job.statement.bits == 64 && u32::try_from(value).is_err() {
        value
    } else {
        word(job, value)?
    };
    let spare = job.spare()?;
    load(job, spare, value).map(|()| Register(spare))
}

fn in_register(job: &mut Job, argument: Argument) -> Checked<Argument> {
    match argument {
        Number(Constant { value: 0, .. }) => Ok(ZERO),
        Number(number) => through_at(job, number.value),
        _ => Ok(argument),
    }
}

fn load_immediate(job: &mut Job, name: &str, d: u32, value: Constant) -> Checked<()> {
    match name {
        "dli" | "dla" if job.statement.bits == 32 => job.emit("daddiu", &[]),
        "la" | "dla" => load_address(job, name, d, value, 0),
        "dli" => load(job, d, value.value),
        _ => load(job, d, word(job, value.value)?),
    }
}

fn load_address(job: &mut Job, name: &str, d: u32, offset: Constant, base: u32) -> Checked<()> {
    let prefix = if name == "dla" { "d" } else { "" };
    let (add, add_immediate) = (format!("{prefix}addu"), format!("{prefix}addiu"));
    let value = if name == "dla" {
        offset.value
    } else {
        word(job, offset.value)?
    };
    let is_short = (offset.is_part || !offset.is_address) && i16::try_from(value).is_ok();
    let spare = if base == d && !is_short {
        job.spare()?
    } else {
        d
    };
    if offset.is_address && !offset.is_part {
        let (high, low) = split(value);
        job.emit("lui", &[Register(spare), number(high)])?;
        job.emit(
            &add_immediate,
            &[Register(spare), Register(spare), number(low)],
        )?;
    } else if is_short {
        return job.emit(
            &add_immediate,
            &[Register(d), Register(base), number(value)],
        );
    } else {
        load(job, spare, value)?;
    }
    if base == 0 {
        Ok(())
    } else {
        job.emit(&add, &[Register(d), Register(spare), Register(base)])
    }
}

fn access(job: &mut Job, name: &str, t: Argument, offset: Constant, base: u32) -> Checked<()> {
    let value = word(job, offset.value)?;
    if i16::try_from(value).is_ok() && (offset.is_part || !offset.is_address) {
        return job.emit(name, &[t, Memory(constant(value), base)]);
    }
    // A load that replaces its whole target can build the address there.
    let replaces = name.starts_with('l') && !(name.len() == 3 && name.ends_with(['l', 'r']));
    let spare = match t {
        Register(t) if replaces && t != 0 && t != base => t,
        _ => job.spare()?,
    };
    let (high, low) = split(value);
    job.emit("lui", &[Register(spare), number(high)])?;
    if base != 0 {
        job.emit("addu", &[Register(spare), Register(spare), Register(base)])?;
    }
    job.emit(name, &[t, Memory(constant(low), spare)])
}

/// An instruction of three registers that is written with a number for the last.
fn with_immediate(
    job: &mut Job,
    name: &str,
    d: Argument,
    s: Argument,
    written: Constant,
) -> Checked<()> {
    let value = natural(job, written.value)?;
    let (immediate_form, value_there) = match name.contains("sub") {
        true => (name.replace("sub", "add"), value.wrapping_neg()),
        false => (name.replace("nor", "or"), value),
    };
    let immediate_form = match immediate_form.strip_suffix('u') {
        Some(stem) => format!("{stem}iu"),
        None => format!("{immediate_form}i"),
    };
    let fits = match fields(&immediate_form).last() {
        Some(Field::Signed) => i16::try_from(value_there).is_ok(),
        Some(_) => written.is_part || u16::try_from(value_there).is_ok(),
        None => false,
    };
    if fits {
        job.emit(
            &immediate_form,
            &[
                d,
                s,
                Number(Constant {
                    value: value_there,
                    ..written
                }),
            ],
        )?;
        return if name == "nor" {
            job.emit("nor", &[d, d, ZERO])
        } else {
            Ok(())
        };
    }
    match Opcode::named(name).is_some_and(Opcode::is_wide) {
        true => load(job, job.spare()?, value)?,
        false => _ = through_at(job, value)?,
    }
    job.emit(name, &[d, s, Register(job.spare()?)])
}

fn shift(job: &mut Job, name: &str, d: Argument, t: Argument, count: Argument) -> Checked<()> {
    let (is_left, is_wide) = (name.ends_with("rol"), name.starts_with('d'));
    let (real, width) = (
        name.replace("ror", "rotr").replace("rol", "rotr"),
        if is_wide { 64 } else { 32 },
    );
    match count {
        Number(count) => {
            let count = i64::from(job.within(count.value, 0, width - 1, "a shift")?);
            let count = if is_left {
                (width - count) % width
            } else {
                count
            };
            let suffix = if count < 32 { "" } else { "32" };
            job.emit(&format!("{real}{suffix}"), &[d, t, number(count % 32)])
        }
        _ if is_left => {
            let spare = if is_same(d, t) {
                Register(job.spare()?)
            } else {
                d
            };
            job.emit(
                if is_wide { "dsubu" } else { "subu" },
                &[spare, ZERO, count],
            )?;
            job.emit(&format!("{real}v"), &[d, t, spare])
        }
        _ => job.emit(&format!("{real}v"), &[d, t, count]),
    }
}

pub(super) fn is_same(a: Argument, b: Argument) -> bool {
    matches!((a, b), (Register(a), Register(b)) if a == b)
}

fn absolute(job: &mut Job, d: Argument, s: Argument) -> Checked<()> {
    job.emit("bgez", &[s, number(job.ahead(3))])?;
    if is_same(d, s) {
        expand(job, "nop", &[])?
    } else {
        expand(job, "move", &[d, s])?
    }
    job.emit("sub", &[d, ZERO, s])
}

/// With a target, it checks for a divisor of zero and for overflow, and fetches the result.
fn divide(job: &mut Job, name: &str, d: Argument, s: Argument, t: Argument) -> Checked<()> {
    let (real, fetch) = (
        name.replace("rem", "div"),
        if name.contains("rem") { "mfhi" } else { "mflo" },
    );
    let is_signed = !name.ends_with('u');
    match (d, t) {
        (Register(0), Register(_)) => return job.emit(&real, &[s, t]),
        (_, Register(0) | Number(Constant { value: 0, .. })) => {
            return Err(job.site.fault("this divides by zero"));
        }
        (_, Number(n)) if n.value == 1 || (n.value == -1 && is_signed) => {
            return match (fetch, n.value) {
                ("mfhi", _) => expand(job, "move", &[d, ZERO]),
                (_, 1) => expand(job, "move", &[d, s]),
                _ => job.emit(&name.replace("div", "sub"), &[d, ZERO, s]),
            };
        }
        (_, Number(n)) => {
            if real.starts_with("dd") {
                load(job, job.spare()?, n.value)?
            } else {
                _ = through_at(job, n.value)?
            }
            job.emit(&real, &[s, Register(job.spare()?)])?;
            return job.emit(fetch, &[d]);
        }
        _ => {}
    }
    job.emit("bne", &[t, ZERO, number(job.ahead(3))])?;
    job.emit(&real, &[s, t])?;
    job.emit("break", &[number(7)])?;
    if is_signed {
        let is_wide = real.starts_with("dd");
        load(job, job.spare()?, -1)?;
        job.emit(
            "bne",
            &[
                t,
                Register(job.spare()?),
                number(job.ahead(5 + i64::from(is_wide))),
            ],
        )?;
        if is_wide {
            load(job, job.spare()?, 1)?;
            job.emit(
                "dsll32",
                &[Register(job.spare()?), Register(job.spare()?), number(31)],
            )?;
        } else {
            job.emit("lui", &[Register(job.spare()?), number(0x8000)])?;
        }
        job.emit("bne", &[s, Register(job.spare()?), number(job.ahead(3))])?;
        expand(job, "nop", &[])?;
        job.emit("break", &[number(6)])?;
    }
    job.emit(fetch, &[d])
}
