//! How and where a warrior dies over many rounds.

use esilwars_battle::{Address, Cause, Cpu, Warrior};
use esilwars_odds::{Deaths, Site};
use serde::Serialize;

use crate::Pairs;

/// So many of the likeliest places of death are given.
const SHOWN_SITES: usize = 5;

/// Shares of all of a warrior's rounds, the likeliest first.
#[derive(Debug, Serialize)]
pub struct DeathsAnswer {
    pub causes: Pairs<Cause, f64>,
    pub sites: Vec<SiteAnswer>,
}

#[derive(Debug, Serialize)]
pub struct SiteAnswer {
    pub share: f64,
    pub cause: Cause,
    offset: Option<usize>,
    line: Option<usize>,
    address: Option<Address>,
    /// It quotes the source, so it is users' text.
    pub text: String,
}

impl DeathsAnswer {
    pub fn new(deaths: &Deaths, warrior: &Warrior, cpu: Cpu) -> Self {
        let answer = |((site, cause), share)| {
            let (offset, address) = match site {
                Site::Own(offset) => (Some(offset), None),
                Site::Arena(address) => (None, Some(address)),
                Site::Outside => (None, None),
            };
            let line = offset.and_then(|offset| Some(warrior.line_at(offset)?.0));
            let text = deaths.describe((site, cause), warrior, cpu);
            SiteAnswer {
                share,
                cause,
                offset,
                line,
                address,
                text,
            }
        };
        DeathsAnswer {
            causes: Pairs(deaths.causes()),
            sites: deaths
                .sites()
                .into_iter()
                .take(SHOWN_SITES)
                .map(answer)
                .collect(),
        }
    }
}
