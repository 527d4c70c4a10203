//! Operands as they are written.

use esilwars_syntax::Expression;
pub(super) use esilwars_syntax::Operand;

use crate::profile::GENERAL;

/// An expression, perhaps within `%lo` or the like, which takes the 16 bits from this one up.
pub(super) type Written = (Expression, Option<u32>);

pub(super) const PARTS: [(&str, u32); 4] = [("lo", 0), ("hi", 16), ("higher", 32), ("highest", 48)];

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
