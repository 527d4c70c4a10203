//! A row of an architecture's table of what r2wars does otherwise than the hardware.

/// `I` is the architecture's decoded instruction, and `L` its kind of lifting function.
pub struct Departure<I, L> {
    pub name: &'static str,
    applies: fn(&I) -> bool,
    pub lift: L,
}

impl<I, L> Departure<I, L> {
    pub const fn new(name: &'static str, applies: fn(&I) -> bool, lift: L) -> Self {
        Departure {
            name,
            applies,
            lift,
        }
    }

    /// The rows that apply to an instruction. The first one lifts it.
    pub fn all_for<'t>(table: &'t [Self], instruction: &I) -> impl Iterator<Item = &'t Self> {
        table.iter().filter(|row| (row.applies)(instruction))
    }
}
