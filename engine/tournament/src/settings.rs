//! What a tournament is to be.

use std::fmt;
use std::num::NonZeroU16;
use std::str::FromStr;

use esilwars_battle::Rules;
use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};

use crate::Seating;

/// Who plays whom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// The official one: a match for each pair.
    #[default]
    RoundRobin,
    /// A round-robin that is always [exact](Settings::is_exact).
    Exact,
    /// The loser of a match is out.
    #[serde(alias = "single-elimination")]
    Elimination,
    /// Everyone in one arena.
    Melee,
    /// A round-robin of fixed size, kept in a file. Each newcomer pushes the weakest off.
    #[serde(alias = "king-of-the-hill")]
    Hill,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What a melee's round is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scoring {
    /// One point, which its survivors share.
    #[default]
    Shared,
    /// To each warrior, a point for each opponent that died before it.
    Survival,
}

macro_rules! parse_as_in_files {
    ($($name:ty),*) => {$(
        impl FromStr for $name {
            type Err = serde::de::value::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                Self::deserialize(name.into_deserializer())
            }
        }
    )*};
}

parse_as_in_files!(Format, Scoring, Seating);

/// All that decides a tournament's results, but for its entrants.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// It is users' text.
    pub title: Option<String>,
    pub format: Format,
    /// Each pair plays every placement, for expected points.
    pub is_exact: bool,
    /// Estimates each exact pair from so many rounds.
    pub samples: Option<u64>,
    pub seed: u64,
    pub seating: Seating,
    pub rules: Rules,
    /// Each player's warriors are one side.
    pub has_teams: bool,
    /// A melee is played in drawn groups of so many, if it has more entrants.
    pub group_size: Option<usize>,
    /// In a melee, how many each entrant plays at least.
    pub matches: Option<NonZeroU16>,
    /// Only for a melee.
    pub scoring: Option<Scoring>,
}

impl Settings {
    /// Why they do not go together.
    pub(crate) fn conflict(&self) -> Option<&'static str> {
        match self.format == Format::Melee {
            _ if self.samples.is_some()
                && (self.format != Format::Exact || self.seating != Seating::Fair) =>
            {
                Some(
                    "samples estimate an exact round-robin, so they go with no other format or seating",
                )
            }
            false if self.matches.is_some() => {
                Some("a number of matches is only for the format `melee`")
            }
            false if self.scoring.is_some() => {
                Some("a way of scoring is only for the format `melee`")
            }
            false if self.group_size.is_some() => {
                Some("a size of groups is only for the format `melee`")
            }
            true if self.group_size.is_some_and(|size| size < 2) => {
                Some("a group has at least 2 entrants")
            }
            true if self.is_exact => {
                Some("a melee has too many placements to be exact; give it more matches instead")
            }
            _ => None,
        }
    }
}
