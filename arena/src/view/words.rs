//! The sentences that tell of bytes, deaths and results.

use esilwars_battle::{Address, Author, Instruction};
use esilwars_inspect::words;
pub use esilwars_inspect::words::cause;

use super::theme;
use crate::watched_match::WatchedMatch;

/// Where the bytes at `address` came from.
pub fn origin(watched: &WatchedMatch, author: Option<Author>, address: Address) -> String {
    let Some(author) = author else {
        return "never written by anyone".into();
    };
    let (writer, name) = (author.warrior.0, watched.name(author.warrior));
    let start = watched.playback.result.placement.addresses[writer];
    words::origin(author, address, &watched.warriors[writer], start, name)
}

pub fn author_colour(author: Option<Author>) -> egui::Color32 {
    author.map_or(theme::MUTED, |author| theme::colour(author.warrior))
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
pub fn verdict(watched: &WatchedMatch) -> Option<String> {
    let result = watched
        .playback
        .is_over()
        .then_some(&watched.playback.result)?;
    let side =
        |id: esilwars_battle::WarriorId| words::winner(&watched.warriors[id.0], watched.name(id));
    let whole_match = watched.outcome().filter(|outcome| outcome.rounds.len() > 1);
    Some(
        match (whole_match.map(|outcome| outcome.winner), result.winner) {
            (Some(Some(winner)), _) => format!("{} wins the match", side(winner)),
            (Some(None), _) => "The match is a draw".into(),
            (None, Some(winner)) => format!("{} wins the round", side(winner)),
            (None, None) => "Time is up".into(),
        },
    )
}

/// The number with its noun, in the plural where due.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
