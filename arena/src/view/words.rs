//! The sentences that tell of bytes, deaths and results.

use esilwars_battle::{Address, Author, Cause, Instruction, Tick};

use super::theme;
use crate::bout::Bout;
use crate::playback::Obituary;

/// Where the bytes at `address` came from.
pub fn origin(bout: &Bout, author: Option<Author>, address: Address) -> String {
    let Some(author) = author else {
        return "never written by anyone".into();
    };
    let name = bout.name(author.warrior);
    match (author.tick, bout.loaded_line(author.warrior, address)) {
        (Tick(0), Some((line, _))) => format!("line {line} of {name}"),
        (Tick(0), None) => format!("the code of {name}"),
        (tick, _) => format!("written by {name} on tick {tick}"),
    }
}

pub fn author_colour(author: Option<Author>) -> egui::Color32 {
    author.map_or(theme::MUTED, |author| theme::colour(author.warrior))
}

pub fn cause(obituary: &Obituary) -> String {
    let death = &obituary.death;
    match (death.cause, death.access) {
        (Cause::LeftArena, _) => format!("left the arena for {}", death.address),
        (_, Some(address)) => format!("touched {address}, out of bounds"),
        (cause, None) => cause.explanation().into(),
    }
}

pub fn instruction(instruction: &Instruction) -> String {
    let bytes = Vec::from_iter(instruction.bytes.iter().map(|byte| format!("{byte:02x}")));
    format!(
        "{}  {}  ({})",
        instruction.address,
        instruction.text,
        bytes.join(" ")
    )
}

/// How the round or the match ended, if it has.
pub fn verdict(bout: &Bout) -> Option<String> {
    let result = bout.playback.is_over().then_some(&bout.playback.result)?;
    let whole_match = bout.outcome().filter(|outcome| outcome.rounds.len() > 1);
    Some(
        match (whole_match.map(|outcome| outcome.winner), result.winner) {
            (Some(Some(winner)), _) => format!("{} wins the match", bout.name(winner)),
            (Some(None), _) => "The match is a draw".into(),
            (None, Some(winner)) => format!("{} wins the round", bout.name(winner)),
            (None, None) => "Time is up".into(),
        },
    )
}

/// The number with its noun, in the plural where due.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
