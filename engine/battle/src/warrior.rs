//! A warrior: its bytes, and the source that they came from.

use serde::{Deserialize, Serialize};

use crate::{Arch, WarriorId};

/// A program that can fight. Its name, source and player are users' text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warrior {
    pub name: String,
    pub arch: Arch,
    #[serde(with = "hex")]
    pub bytes: Vec<u8>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Who entered it, where a contest has a folder for each player.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub player: Option<String>,
    /// `None` if it fights for itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
}

/// Whom a warrior fights for. A round ends when only one side is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    /// Its player's team. A team's wins are recorded under its first warrior, even if that one has died.
    Team,
    /// Nobody. It runs like any other, and never wins.
    Neutral,
}

impl Warrior {
    /// A warrior without source.
    pub fn new(name: impl Into<String>, arch: Arch, bytes: Vec<u8>) -> Self {
        Warrior {
            name: name.into(),
            arch,
            bytes,
            source: None,
            player: None,
            side: None,
        }
    }

    /// The name of its team, if it is in one.
    pub fn team(&self) -> Option<&str> {
        self.player
            .as_deref()
            .filter(|_| self.side == Some(Side::Team))
    }

    /// For each warrior of a lineup, the one under which its wins are recorded. A neutral has none.
    pub fn captains<'a>(lineup: &'a [&Warrior]) -> impl Iterator<Item = Option<WarriorId>> + 'a {
        lineup
            .iter()
            .enumerate()
            .map(|(own, warrior)| match (warrior.side, warrior.team()) {
                (Some(Side::Neutral), _) => None,
                (_, None) => Some(WarriorId(own)),
                (_, team) => lineup
                    .iter()
                    .position(|other| other.team() == team)
                    .map(WarriorId),
            })
    }

    /// The number and trimmed text of the source line that gave the byte at `offset`.
    pub fn line_at(&self, offset: usize) -> Option<(usize, &str)> {
        let source = self.source.as_ref()?;
        let line = source.lines.iter().find(|line| {
            offset
                .checked_sub(line.offset)
                .is_some_and(|within| within < line.length)
        })?;
        Some((
            line.number,
            source.text.lines().nth(line.number.checked_sub(1)?)?.trim(),
        ))
    }
}

/// Assembly text, and its map to the bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// The file's name, without its folder.
    pub file: String,
    pub text: String,
    pub lines: Vec<SourceLine>,
    pub labels: Vec<Label>,
}

/// The bytes of one instruction or data directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceLine {
    /// From the warrior's first byte.
    pub offset: usize,
    pub length: usize,
    /// Counted from 1.
    pub number: usize,
    pub is_code: bool,
}

/// A named offset from the warrior's first byte.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    pub offset: usize,
}

/// A source line's code, and the comment after it. A `#` before a digit or a name is an operand's.
pub fn split_comment(line: &str) -> (&str, &str) {
    let is_comment = |&(at, mark): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        match mark {
            ";" => true,
            "/" => after.starts_with('/'),
            _ => before.trim().is_empty() || after.starts_with(char::is_whitespace),
        }
    };
    let start = line.match_indices([';', '/', '#', '@']).find(is_comment);
    line.split_at(start.map_or(line.len(), |start| start.0))
}
