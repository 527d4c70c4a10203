//! Operands as they are written.

pub(super) use esilwars_syntax::Operand;
use esilwars_syntax::{Checked, Cursor, Expression, Reader};

use crate::profile::GENERAL;

/// An expression, perhaps within `%lo` or the like, which takes the 16 bits from this one up.
pub(super) type Written = (Expression, Option<u32>);

/// What `%lo` or the like takes of a value. Code for a shared library finds its data from `gp`, and
/// here `gp` is the first byte, as is the 0 that the register starts with.
#[derive(Clone, Copy)]
enum Part {
    /// The 16 bits from this one up.
    Bits(u32),
    /// The offset of a word in a literal pool that holds the value.
    Entry,
    /// The same for the value less its `%lo`.
    PageEntry,
    /// The one for a name that is exported, and else the other.
    EitherEntry,
    /// All of it, which must fit.
    Whole,
}

#[rustfmt::skip]
const PARTS: [(&str, Part); 10] = [
    ("lo", Part::Bits(0)), ("hi", Part::Bits(16)), ("higher", Part::Bits(32)), ("highest", Part::Bits(48)),
    ("got", Part::EitherEntry), ("call16", Part::Entry), ("got_disp", Part::Entry), ("got_page", Part::PageEntry),
    ("got_ofst", Part::Bits(0)), ("gp_rel", Part::Whole),
];

pub(super) fn parse_all(
    line: &mut Cursor,
    reader: &mut Reader,
    bits: u8,
) -> Checked<Vec<Operand<u32, Written>>> {
    line.loose_list(|line| {
        if let Some(operand) = distance_to_gp(line, reader)? {
            return Ok(operand);
        }
        let is_exported = line
            .rest
            .get(3)
            .is_some_and(|name| reader.exports(name.text));
        Operand::parse(line, reader, register, &PARTS)?.try_map(|(value, part)| {
            let held = match *part {
                None => return Ok((value.clone(), None)),
                Some(Part::Bits(start)) => return Ok((value.clone(), Some(start))),
                Some(Part::Whole) => return Ok((value.clone().through(near, value), Some(0))),
                Some(Part::Entry) => value.clone(),
                Some(Part::EitherEntry) if is_exported => value.clone(),
                Some(_) => value
                    .clone()
                    .through(|value, _| Ok(value.wrapping_add(0x8000) & !0xffff), value),
            };
            let entry = reader.literal(&held, usize::from(bits / 8));
            Ok((entry.through(near, value), Some(0)))
        })
    })
}

fn near(offset: i64, _: i64) -> Result<i64, &'static str> {
    i16::try_from(offset)
        .map(i64::from)
        .map_err(|_| "this is more than 32 KiB from the first byte")
}

/// Reads `%hi(_gp_disp)` or `%hi(%neg(%gp_rel(function)))`, or their `%lo`: the way from a function to `gp`.
fn distance_to_gp(
    line: &mut Cursor,
    reader: &mut Reader,
) -> Checked<Option<Operand<u32, Written>>> {
    if !line.sees(0, "%") || !(line.sees(3, "_gp_disp") || line.sees(4, "neg")) {
        return Ok(None);
    }
    let (at, start) = (line.at(), if line.sees(1, "hi") { 16 } else { 0 });
    let (function, closing) = if line.sees(3, "_gp_disp") {
        line.skip(4);
        // The function starts with the `%hi`, and the `%lo` is next.
        (
            reader
                .address(at)
                .plus(&Expression::number(at, if start == 0 { -4 } else { 0 })),
            1,
        )
    } else {
        line.skip(5);
        ["(", "%", "gp_rel", "("]
            .iter()
            .try_for_each(|mark| line.expect(mark))?;
        (reader.expression(line)?, 3)
    };
    (0..closing).try_for_each(|_| line.expect(")"))?;
    let distance = Expression::number(at, 0)
        .through(|zero, address| Ok(zero.wrapping_sub(address)), &function);
    Ok(Some(Operand::Number((distance, Some(start)))))
}

/// The `$` is optional before a name.
pub(super) fn register(text: &str) -> Option<u32> {
    let name = text.strip_prefix('$').unwrap_or(text);
    let by_number = || {
        name.parse()
            .ok()
            .filter(|&number| number < 32 && name != text)
    };
    match name {
        "s8" => Some(30),
        // The 64-bit conventions' names for t0 to t3.
        "a4" | "a5" | "a6" | "a7" if name != text => Some(u32::from(name.as_bytes()[1] - b'0') + 4),
        _ => GENERAL
            .iter()
            .position(|&known| known == name)
            .map(|number| number as u32)
            .or_else(by_number),
    }
}
