//! The file that keeps a hill between challenges.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;

use esilwars_battle::{Rules, Warrior};
use esilwars_text::{read_text, write_whole};
use serde::{Deserialize, Serialize};

use crate::digest::digest;
use crate::{Bout, EntrantId, Error, Outcome, Plan, Seating, Tournament};

const FORMAT: &str = "esilwars-hill";
const VERSION: u64 = 2;
const MAX_FILE_BYTES: u64 = 256 << 20;
const DEFAULT_SIZE: usize = 10;
const MAX_SIZE: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Member {
    pub file: String,
    pub warrior: Warrior,
}

impl Member {
    /// Version 1 kept an absolute path if the tournament file gave one.
    pub fn published_file(&self) -> String {
        let is_absolute = self.file.starts_with('/') || self.file.get(1..3) == Some(":/");
        let name = self.file.rsplit('/').next().filter(|_| is_absolute);
        name.unwrap_or(&self.file).into()
    }
}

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
    pub members: Vec<Member>,
    /// One for each pair of members, whom they number from 0.
    pub matches: Vec<Bout>,
    /// The [keys](Seating::key) of those pushed off. They do not challenge again unless they change.
    pub fallen: BTreeSet<u64>,
    /// Of all the rest, from version 2 on.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    checksum: String,
    /// There was no file.
    #[serde(skip)]
    pub is_new: bool,
}

impl Hill {
    /// The hill at `path`, which must agree with the plan, or else an empty one.
    pub fn open(path: &Path, plan: &Plan) -> Result<Hill, Error> {
        let Some(hill) = Self::read_if_there(path)? else {
            let size = plan.hill_size.unwrap_or(DEFAULT_SIZE);
            if !(1..=MAX_SIZE).contains(&size) {
                return Err(Error::refused(
                    path,
                    format!("the hill's size is {size}, and must be from 1 to {MAX_SIZE}"),
                ));
            }
            return Ok(Hill {
                format: FORMAT.into(),
                version: VERSION,
                size,
                seed: plan.seed.unwrap_or(0),
                exact: plan.is_exact,
                seating: plan.seating.unwrap_or_default(),
                rules: plan.rules_over(&Rules::default()),
                members: Vec::new(),
                matches: Vec::new(),
                fallen: BTreeSet::new(),
                checksum: String::new(),
                is_new: true,
            });
        };
        hill.check_unchanged(path)?;
        let conflicts = [
            (
                plan.seating.is_some_and(|seating| seating != hill.seating),
                format!("the seating `{}`", hill.seating),
            ),
            (
                plan.hill_size.is_some_and(|size| size != hill.size),
                format!("the size {}", hill.size),
            ),
            (
                plan.seed.is_some_and(|seed| seed != hill.seed),
                format!("the seed {}", hill.seed),
            ),
            (
                plan.is_exact && !hill.exact,
                "seeded matches, not exact ones".into(),
            ),
            (
                plan.rules_over(&hill.rules) != hill.rules,
                "other rules".into(),
            ),
        ];
        match conflicts.into_iter().find(|conflict| conflict.0) {
            Some((_, what)) => Err(Error::refused(
                path,
                format!(
                    "this hill has {what}; leave that setting out, or start a hill in a new file"
                ),
            )),
            None => Ok(hill),
        }
    }

    fn read_if_there(path: &Path) -> Result<Option<Hill>, Error> {
        match Self::read(path) {
            Err(Error::File(error)) if error.kind() == ErrorKind::NotFound => Ok(None),
            hill => hill.map(Some),
        }
    }

    /// A hill whose parts fit together. Its checksum is [another question](Self::check_unchanged).
    pub fn read(path: &Path) -> Result<Hill, Error> {
        let text = read_text(path, MAX_FILE_BYTES)?;
        let damaged = |cause: &dyn ToString| {
            let cause: String = cause.to_string().chars().take(300).collect();
            Error::refused(
                path,
                format!("not an esilwars hill, or a damaged one: {cause}"),
            )
        };
        let file: serde_json::Value =
            serde_json::from_str(&text).map_err(|error| damaged(&error))?;
        match file["version"]
            .as_u64()
            .filter(|_| file["format"] == FORMAT)
        {
            Some(1..=VERSION) => {}
            Some(version) if version > VERSION => {
                return Err(Error::refused(
                    path,
                    format!(
                        "the hill is of version {version}, and this esilwars reads up to {VERSION}; a newer esilwars is needed"
                    ),
                ));
            }
            _ => return Err(damaged(&"it does not give a hill's format and version")),
        }
        let hill: Hill = serde_json::from_value(file).map_err(|error| damaged(&error))?;
        hill.rules.check().map_err(|error| damaged(&error))?;
        for member in &hill.members {
            hill.rules
                .admit(&member.warrior)
                .map_err(|error| damaged(&error))?;
        }
        match hill.is_whole() {
            true => Ok(hill),
            false => Err(damaged(
                &"its size, members and matches do not fit together",
            )),
        }
    }

    pub fn has_checksum(&self) -> bool {
        self.version > 1
    }

    fn text(&self) -> String {
        serde_json::to_string(self).expect("a hill has only strings for keys") + "\n"
    }

    fn due_checksum(&self) -> String {
        let rest = Hill {
            checksum: String::new(),
            ..self.clone()
        };
        format!("{:016x}", digest(&[rest.text().as_bytes()]))
    }

    pub fn check_unchanged(&self, path: &Path) -> Result<(), Error> {
        if self.has_checksum() && self.checksum != self.due_checksum() {
            let cause = "the hill is damaged: its results, members or settings were changed after it was saved";
            return Err(Error::refused(path, cause));
        }
        Ok(())
    }

    fn is_whole(&self) -> bool {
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

    /// Replaces the file with the hill as `outcome` leaves it. The caller holds its lock.
    pub fn save(
        &self,
        path: &Path,
        tournament: &Tournament,
        outcome: &Outcome,
    ) -> Result<(), Error> {
        let (stay, leave): (Vec<EntrantId>, Vec<EntrantId>) = tournament
            .ids()
            .partition(|id| outcome.exits[id.0].is_none());
        let members = stay.iter().map(|&id| {
            let entrant = tournament.entrant(id);
            let mut warrior = entrant.warrior.clone();
            warrior.name.clone_from(&entrant.own_name);
            Member {
                file: entrant.file.clone(),
                warrior,
            }
        });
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
        if Self::read_if_there(path)?.is_some_and(|now| now != *self) {
            return Err(Error::refused(
                path,
                "another challenge changed the hill meanwhile; run this one again",
            ));
        }
        Ok(write_whole(path, hill.text().as_bytes())?)
    }
}
