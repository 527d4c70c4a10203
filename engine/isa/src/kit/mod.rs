//! Checks that any architecture must pass. Each returns what went wrong, one line for each fault.
//!
//! Every instruction that a check runs is both interpreted and compiled, and the two must agree.

mod cases;
mod machine;
mod random;
mod recorded;
pub mod seeded;

pub use cases::{departures_in, text_cases};
pub use random::{RoundTrips, random_instructions, round_trips};
pub use recorded::recorded_cases;

use esilwars_esil::{Analysis, Expression, Kind};

use crate::{Decoder, Window};

/// What the reference's tables call an instruction's effect: `runs`, `none`, `interrupt`,
/// `invalid` or `trap`.
pub fn effect(decoder: &dyn Decoder, bytes: &Window) -> &'static str {
    let (esil, profile) = (decoder.lift(bytes, None).esil, decoder.profile());
    let analysis =
        Expression::parse(&esil, profile).and_then(|parsed| Analysis::of(&parsed, profile));
    match analysis.map_or(Kind::Trap, |analysis| analysis.kind) {
        _ if decoder.text(bytes, 0x100) == "invalid" => "invalid",
        Kind::Trap | Kind::Unimplemented => "trap",
        Kind::Interrupt | Kind::Syscall => "interrupt",
        _ if esil.is_empty() => "none",
        _ => "runs",
    }
}
