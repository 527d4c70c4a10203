//! A hill between challenges.

use std::collections::BTreeSet;

use esilwars_battle::Rules;
use esilwars_odds::digest;
use serde::{Deserialize, Serialize};

use crate::entrant::StoredEntrant;
use crate::{Bout, EntrantId, Outcome, Seating, Tournament};

pub(crate) const VERSION: u64 = 2;
pub(crate) const MAX_SIZE: usize = 200;

fn seating_of_version_1() -> Seating {
    Seating::Names
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hill {
    format: String,
    version: u64,
    pub size: usize,
    pub seed: u64,
    pub exact: bool,
    #[serde(default = "seating_of_version_1")]
    pub seating: Seating,
    pub rules: Rules,
    /// The oldest first.
    pub members: Vec<StoredEntrant>,
    /// One for each pair of members, whom they number from 0.
    pub matches: Vec<Bout>,
    /// The [keys](Seating::key) of those pushed off. They do not challenge again unless they change.
    pub fallen: BTreeSet<u64>,
    /// Of all the rest, from version 2 on.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    checksum: String,
}

impl Hill {
    pub fn new(size: usize, seed: u64, exact: bool, seating: Seating, rules: Rules) -> Self {
        Hill {
            format: "esilwars-hill".into(),
            version: VERSION,
            size,
            seed,
            exact,
            seating,
            rules,
            members: Vec::new(),
            matches: Vec::new(),
            fallen: BTreeSet::new(),
            checksum: String::new(),
        }
    }

    pub fn has_checksum(&self) -> bool {
        self.version > 1
    }

    pub fn text(&self) -> String {
        serde_json::to_string(self).expect("a hill has only strings for keys") + "\n"
    }

    fn due_checksum(&self) -> String {
        let rest = Hill {
            checksum: String::new(),
            ..self.clone()
        };
        format!("{:016x}", digest(&[rest.text().as_bytes()]))
    }

    pub fn is_changed(&self) -> bool {
        self.has_checksum() && self.checksum != self.due_checksum()
    }

    /// Whether its size, members and matches fit together.
    pub fn is_whole(&self) -> bool {
        let count = self.members.len();
        let pairs = self.matches.iter().filter_map(|bout| match bout.seats[..] {
            [a, b]
                if a.entrant != b.entrant
                    && a.entrant.max(b.entrant).0 < count
                    && (a.points + b.points - 1.0).abs() < 1e-6
                    && (a.points - a.won - bout.drawn() / 2.0).abs() < 1e-6 =>
            {
                Some((a.entrant.min(b.entrant), a.entrant.max(b.entrant)))
            }
            _ => None,
        });
        let needed = count * count.saturating_sub(1) / 2;
        (count.max(1)..=MAX_SIZE).contains(&self.size)
            && self.matches.len() == needed
            && pairs.collect::<BTreeSet<_>>().len() == needed
    }

    /// The hill as `outcome` leaves it.
    pub fn after(&self, tournament: &Tournament, outcome: &Outcome) -> Hill {
        let (stay, leave): (Vec<EntrantId>, Vec<EntrantId>) = tournament
            .ids()
            .partition(|id| outcome.exits[id.0].is_none());
        let members = stay.iter().map(|&id| tournament.entrant(id).stored());
        let matches = outcome.counted().cloned().map(|mut bout| {
            for seat in &mut bout.seats {
                seat.entrant = EntrantId(stay.partition_point(|&id| id < seat.entrant));
            }
            bout
        });
        let mut hill = Hill {
            members: members.collect(),
            matches: matches.collect(),
            version: VERSION,
            ..self.clone()
        };
        hill.fallen.extend(
            leave
                .iter()
                .map(|&id| self.seating.key(tournament.entrant(id))),
        );
        hill.checksum = hill.due_checksum();
        hill
    }
}
