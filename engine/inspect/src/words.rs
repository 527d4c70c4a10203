//! The sentences that tell of a death, wherever it is shown.

use std::ops::Range;

use esilwars_battle::{Address, Author, Cause, Death, Instruction, Tick, Warrior};

/// `imp dies on tick 8 (interrupt): it ran an interrupt`.
pub fn death(death: &Death, name: &str) -> String {
    let (tick, cause, why) = (death.tick, death.cause, death.cause.explanation());
    let access = death.access.map(|address| format!(", at {address}"));
    format!(
        "{name} dies on tick {tick} ({cause}): it {why}{}",
        access.unwrap_or_default()
    )
}

/// Completes "it …", where there is little room.
pub fn cause(death: &Death) -> String {
    match (death.cause, death.access) {
        (Cause::LeftArena, _) => format!("left the arena for {}", death.address),
        (_, Some(address)) => format!("touched {address}, out of bounds"),
        (cause, None) => cause.explanation().into(),
    }
}

/// An instruction's text, bytes and address.
pub fn instruction(instruction: &Instruction) -> String {
    let (text, address) = (&instruction.text, instruction.address);
    format!(
        "`{text}` ({}) at {address}",
        hex::encode(&instruction.bytes)
    )
}

/// Where the bytes at `address` came from. `writer` is their author, loaded at `start` and shown as `name`.
pub fn origin(
    author: Author,
    address: Address,
    writer: &Warrior,
    start: Address,
    name: &str,
) -> String {
    let offset = address.index().checked_sub(start.index());
    match (
        author.tick,
        offset.and_then(|offset| writer.line_at(offset)),
    ) {
        (Tick(0), Some((line, _))) => format!("line {line} of {name}"),
        (Tick(0), None) => format!("the code of {name}"),
        (tick, _) => format!("written by {name} on tick {tick}"),
    }
}

/// `0x010`, or `0x010-0x013`.
pub fn span(bytes: &Range<Address>) -> String {
    match Address(bytes.end.0.wrapping_sub(1)) {
        last if last == bytes.start => last.to_string(),
        last => format!("{}-{last}", bytes.start),
    }
}

/// Who has won, given the winning warrior and its name: that name, or its team's.
pub fn winner(warrior: &Warrior, name: &str) -> String {
    warrior
        .team()
        .map_or(name.into(), |team| format!("Team {team}"))
}
