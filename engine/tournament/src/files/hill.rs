//! The file that keeps a hill between challenges.

use std::io::ErrorKind;
use std::num::NonZeroUsize;
use std::path::Path;

use esilwars_battle::Rules;
use esilwars_odds::{Watcher, Workers};
use esilwars_text::{Kind, printable, write_whole};

use super::{Plan, damaged, read_versioned};
use crate::hill::{Hill, MAX_SIZE, VERSION};
use crate::{Entries, Error, Outcome, Settings, Tournament};

const MAX_FILE_BYTES: u64 = 256 << 20;
const DEFAULT_SIZE: usize = 10;
pub(super) const KIND: Kind = Kind {
    name: "a hill",
    has: |head| String::from_utf8_lossy(head).contains("\"esilwars-hill\""),
};

/// The hill in a file, with no challenger. [Playing](Tournament::play) it gives its standings.
pub fn read_hill(path: &Path) -> Result<Tournament, Error> {
    let hill = read(path)?;
    check_unchanged(path, &hill)?;
    unchallenged(path, hill)
}

/// The same, if each of its matches plays as the file says.
pub fn verify_hill(
    path: &Path,
    threads: Option<NonZeroUsize>,
    watcher: &dyn Watcher,
) -> Result<Tournament, Error> {
    let hill = read(path)?;
    let tournament = unchallenged(path, hill.clone())?;
    // A match that differs says more than a checksum does.
    let verified = tournament.verify_hill(&Workers::new(&hill.rules, threads)?, watcher);
    verified.map_err(|error| error.in_file(path))?;
    check_unchanged(path, &hill).map(|()| tournament)
}

fn unchallenged(path: &Path, hill: Hill) -> Result<Tournament, Error> {
    let mut entries = Entries::default();
    entries.warnings.extend(note(path, &hill));
    Tournament::on_hill(Settings::default(), entries, hill).map_err(|error| error.in_file(path))
}

pub(super) fn note(path: &Path, hill: &Hill) -> Option<String> {
    let note = if hill.members.is_empty() {
        format!(
            "there is no such file, so this starts a new hill of size {}",
            hill.size
        )
    } else if !hill.has_checksum() {
        "this hill is of version 1: it seats by name, and has no checksum to show a change of its sources, its results or its list of the fallen".into()
    } else {
        return None;
    };
    Some(format!(
        "{}: note: {note}",
        printable(&path.to_string_lossy())
    ))
}

/// The hill at `path`, which must agree with the plan, or else an empty one.
pub(super) fn open(path: &Path, plan: &Plan) -> Result<Hill, Error> {
    let Some(hill) = read_if_there(path)? else {
        let size = plan.hill_size.unwrap_or(DEFAULT_SIZE);
        if !(1..=MAX_SIZE).contains(&size) {
            let cause = format!("the hill's size is {size}, and must be from 1 to {MAX_SIZE}");
            return Err(Error::refused(path, cause));
        }
        let (seating, rules) = (
            plan.seating.unwrap_or_default(),
            plan.rules_over(&Rules::default())?,
        );
        return Ok(Hill::new(
            size,
            plan.seed.unwrap_or(0),
            plan.is_exact.unwrap_or(true),
            seating,
            rules,
        ));
    };
    check_unchanged(path, &hill)?;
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
            plan.is_exact == Some(true) && !hill.exact,
            "seeded matches, not exact ones".into(),
        ),
        (
            plan.is_exact == Some(false) && hill.exact,
            "exact matches, not seeded ones".into(),
        ),
        (
            plan.rules_over(&hill.rules)? != hill.rules,
            "other rules".into(),
        ),
    ];
    match conflicts.into_iter().find(|conflict| conflict.0) {
        Some((_, what)) => Err(Error::refused(
            path,
            format!("this hill has {what}; leave that setting out, or start a hill in a new file"),
        )),
        None => Ok(hill),
    }
}

fn read_if_there(path: &Path) -> Result<Option<Hill>, Error> {
    match read(path) {
        Err(Error::File(error)) if error.kind() == ErrorKind::NotFound => Ok(None),
        hill => hill.map(Some),
    }
}

/// A hill whose parts fit together. Its checksum is not checked.
fn read(path: &Path) -> Result<Hill, Error> {
    let hill: Hill = read_versioned(path, "hill", VERSION, MAX_FILE_BYTES)?;
    hill.rules
        .check()
        .map_err(|error| damaged(path, "hill", error))?;
    let admitted = hill
        .members
        .iter()
        .try_for_each(|one| hill.rules.admit(&one.warrior));
    admitted.map_err(|error| damaged(path, "hill", error))?;
    match hill.is_whole() {
        true => Ok(hill),
        false => Err(damaged(
            path,
            "hill",
            "its size, members and matches do not fit together",
        )),
    }
}

fn check_unchanged(path: &Path, hill: &Hill) -> Result<(), Error> {
    if hill.is_changed() {
        let cause =
            "the hill is damaged: its results, members or settings were changed after it was saved";
        return Err(Error::refused(path, cause));
    }
    Ok(())
}

/// Replaces the file with the hill as `outcome` leaves it. The caller holds its lock.
pub(super) fn save(
    path: &Path,
    hill: &Hill,
    tournament: &Tournament,
    outcome: &Outcome,
) -> Result<(), Error> {
    if read_if_there(path)?.is_some_and(|now| now != *hill) {
        return Err(Error::refused(
            path,
            "another challenge changed the hill meanwhile; run this one again",
        ));
    }
    Ok(write_whole(
        path,
        hill.after(tournament, outcome).text().as_bytes(),
    )?)
}
