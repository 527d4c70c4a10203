//! A tournament with its entrants loaded.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use esilwars_battle::{Placer, Rules, Warrior};
use esilwars_text::{FileLock, printable};

use crate::digest::{derive_seed, digest};
use crate::entrant::{same_bytes, tell_apart};
use crate::entries::Entries;
use crate::hill_file::Hill;
use crate::odds::Details;
use crate::pairs::PairPlayer;
use crate::progress::{Key, PairTally, Progress};
use crate::{
    Assembler, Bout, Entrant, EntrantId, Error, Format, Outcome, PassedOver, Plan, Rejected,
    Scoring, Seating, Watcher, Workers, formats,
};

/// Ready to be played.
pub struct Tournament {
    pub(crate) plan: Plan,
    rules: Rules,
    entries: Entries,
    same_bytes: Vec<Vec<EntrantId>>,
    hill: Option<(PathBuf, Hill)>,
    hill_lock: Option<FileLock>,
    wants_details: bool,
    /// The pairs that shards have played.
    pub(crate) merged: Vec<(Key, PairTally)>,
}

fn hill_note(path: &Path, hill: &Hill) -> Option<String> {
    let note = if hill.is_new {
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

impl Plan {
    pub(crate) fn rules_over(&self, default: &Rules) -> Rules {
        let mut rules = self.rules.as_ref().unwrap_or(default).clone();
        rules.cpu = self.cpu.unwrap_or(rules.cpu);
        rules
    }

    /// Why the settings do not go together.
    fn conflict(&self) -> Option<&'static str> {
        let is_hill = self.format == Format::Hill;
        let conflicts = [
            (
                is_hill && self.hill.is_none(),
                "a hill needs a file to be kept in: set `hill`, or give --hill",
            ),
            (
                !is_hill && (self.hill.is_some() || self.hill_size.is_some()),
                "a hill's file and size are only for the format `hill`",
            ),
            (
                self.format != Format::Melee && self.matches.is_some(),
                "a number of matches is only for the format `melee`",
            ),
            (
                self.format != Format::Melee && self.scoring.is_some(),
                "a way of scoring is only for the format `melee`",
            ),
            (
                self.format == Format::Melee && self.is_exact,
                "a melee has too many placements to be exact; give it more matches instead",
            ),
        ];
        conflicts
            .into_iter()
            .find_map(|(holds, why)| holds.then_some(why))
    }
}

impl Tournament {
    /// The most entries, rejected ones included.
    pub const MAX_ENTRANTS: usize = 2000;

    /// Loads the entrants. One that cannot play is [rejected](Self::rejected), and the rest go on.
    pub fn new(mut plan: Plan, assembler: Assembler) -> Result<Self, Error> {
        if plan.format == Format::Exact || (plan.format == Format::RoundRobin && plan.is_exact) {
            (plan.format, plan.is_exact) = (Format::Exact, true);
        }
        if let Some(why) = plan.conflict() {
            return Err(Error::refused(&plan.path, why));
        }
        let hill = plan
            .hill
            .as_ref()
            .map(|path| Hill::open(path, &plan))
            .transpose()?;
        Self::load(plan, hill, assembler)
    }

    /// [`new`](Self::new), for a run that will be [concluded](Self::conclude). It waits for other
    /// challenges of its hill, and those that follow wait until this is dropped.
    pub fn new_in_turn(
        plan: Plan,
        assembler: Assembler,
        watcher: &dyn Watcher,
    ) -> Result<Self, Error> {
        let path = plan.hill.as_ref().filter(|_| plan.conflict().is_none());
        let lock = path.map(|path| {
            let note = format!("note: waiting for another challenge of {}", path.display());
            FileLock::acquire(path, || watcher.note(&note))
        });
        let hill_lock = lock.transpose()?;
        Ok(Tournament {
            hill_lock,
            ..Self::new(plan, assembler)?
        })
    }

    pub(crate) fn load(
        mut plan: Plan,
        hill: Option<Hill>,
        assembler: Assembler,
    ) -> Result<Self, Error> {
        let hill = plan.hill.clone().zip(hill);
        if let Some((_, hill)) = &hill {
            (plan.seed, plan.is_exact) = (Some(hill.seed), hill.exact);
            (plan.seating, plan.rules) = (Some(hill.seating), Some(hill.rules.clone()));
        }
        let rules = plan.rules_over(&Rules::default());
        let mut entries = Entries::gather(&plan, &rules, assembler)?;
        entries.entrants.sort_by(|a, b| a.order().cmp(&b.order()));
        if let Some((path, hill)) = &hill {
            // Who challenges when can decide who stays.
            if hill.seating == Seating::Fair {
                entries
                    .entrants
                    .sort_by_cached_key(|entrant| hill.seating.place(hill.seed, entrant));
            }
            entries.join(hill);
            entries.warnings.extend(hill_note(path, hill));
        }
        Self::of(plan, rules, entries, hill)
    }

    pub(crate) fn of(
        plan: Plan,
        rules: Rules,
        mut entries: Entries,
        hill: Option<(PathBuf, Hill)>,
    ) -> Result<Self, Error> {
        tell_apart(&mut entries.entrants);
        let tournament = Tournament {
            merged: Vec::new(),
            wants_details: false,
            same_bytes: same_bytes(&entries.entrants),
            plan,
            rules,
            entries,
            hill,
            hill_lock: None,
        };
        tournament.check_field()?;
        Ok(tournament)
    }

    fn check_field(&self) -> Result<(), Error> {
        let (count, least) = (
            self.entrants().len(),
            if self.hill.is_some() { 1 } else { 2 },
        );
        if count < least {
            let reasons = self.entries.absences();
            let cause = format!(
                "too few warriors can play: {count}, where {least} is the least; entries are .asm and .bin files{reasons}"
            );
            return Err(Error::refused(&self.plan.path, cause));
        }
        if self.format() == Format::Melee {
            let warriors: Vec<&Warrior> = self
                .entrants()
                .iter()
                .map(|entrant| &entrant.warrior)
                .collect();
            Placer::new(&self.rules, &warriors, 0)
                .map_err(|error| Error::refused(&self.plan.path, error))?;
        }
        Ok(())
    }

    /// As its file gives it. It is users' text.
    pub fn title(&self) -> Option<&str> {
        self.plan.title.as_deref()
    }

    pub fn format(&self) -> Format {
        self.plan.format
    }

    /// Whether its figures are expected values over every placement.
    pub fn is_exact(&self) -> bool {
        self.plan.is_exact
    }

    pub fn seed(&self) -> u64 {
        self.plan.seed.unwrap_or(0)
    }

    pub fn seating(&self) -> Seating {
        self.plan.seating.unwrap_or_default()
    }

    /// It matters only in a melee.
    pub fn scoring(&self) -> Scoring {
        self.plan.scoring.unwrap_or_default()
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// By name. On a hill, its members and then the challengers, each in the order that they came.
    pub fn entrants(&self) -> &[Entrant] {
        &self.entries.entrants
    }

    pub fn entrant(&self, id: EntrantId) -> &Entrant {
        &self.entrants()[id.0]
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = EntrantId> + use<> {
        (0..self.entrants().len()).map(EntrantId)
    }

    pub fn rejected(&self) -> &[Rejected] {
        &self.entries.rejected
    }

    /// Files and folders that may have been meant as entries, and were not taken as such.
    pub fn passed_over(&self) -> &[PassedOver] {
        &self.entries.passed_over
    }

    /// The groups of entrants that have the same architecture and bytes.
    pub fn same_bytes(&self) -> &[Vec<EntrantId>] {
        &self.same_bytes
    }

    /// What loading had to say, ready to print.
    pub fn warnings(&self) -> &[String] {
        &self.entries.warnings
    }

    /// A bout's warriors, as an engine takes them.
    pub fn lineup(&self, bout: &Bout) -> Vec<&Warrior> {
        bout.seats
            .iter()
            .map(|seat| &self.entrant(seat.entrant).warrior)
            .collect()
    }

    /// A number that differs with the rules, the seating and the entrants, to name a progress file by.
    pub fn fingerprint(&self) -> u64 {
        let rules = digest(&[serde_json::json!(self.rules).to_string().as_bytes()]);
        let words: Vec<u64> = self
            .entrants()
            .iter()
            .map(|entrant| self.seating().key(entrant))
            .chain([rules])
            .collect();
        derive_seed(&words)
    }

    /// Makes an exact run keep its finished pairs in this file, and go on from those already there.
    /// If the file is another run's, one beside it is used.
    pub fn keep_progress(&mut self, path: PathBuf) {
        self.plan.progress = Some(path);
    }

    /// Makes an exact run gather the report's maps and deaths as it plays. Without this,
    /// [publishing](crate::Results::publish) plays rounds again, and only a sample if they are many.
    pub fn prepare_report(&mut self) {
        // A hill's file keeps only the scores of earlier challenges.
        self.wants_details = self.hill.is_none();
    }

    pub(crate) fn player<'a>(
        &'a self,
        workers: &'a Workers,
        watcher: &'a dyn Watcher,
    ) -> PairPlayer<'a> {
        assert_eq!(
            workers.rules(),
            &self.rules,
            "the workers were made for other rules"
        );
        let path = self.plan.progress.as_ref().filter(|_| self.is_exact());
        let mut progress = path
            .map(|path| Progress::open(path, &self.rules, self.seating(), watcher))
            .unwrap_or_default();
        progress.extend(&self.merged);
        PairPlayer {
            tournament: self,
            workers,
            watcher,
            progress,
            details: self.wants_details.then(|| Details::new(self)),
        }
    }

    /// Plays every match, with workers made for its [`rules`](Self::rules). A hill's file is not changed.
    pub fn play(&self, workers: &Workers, watcher: &dyn Watcher) -> Result<Outcome, Error> {
        let player = self.player(workers, watcher);
        let mut outcome = Outcome::new(self.format(), self.entrants().len());
        outcome.progress.clone_from(&player.progress.path);
        match (&self.hill, self.format()) {
            (Some((path, hill)), _) => formats::hill::play(&player, path, hill, &mut outcome),
            (_, Format::Elimination) => formats::elimination::play(&player, &mut outcome),
            (_, Format::Melee) => formats::melee::play(&player, &mut outcome),
            _ => formats::round_robin::play(&player, &mut outcome),
        }?;
        Ok(outcome)
    }

    /// Like [`play`](Self::play), but an exact round-robin shows `listen` its first matches each time
    /// that more are finished. If `listen` breaks, the outcome has only those.
    pub fn play_gradually(
        &self,
        workers: &Workers,
        listen: impl FnMut(&Outcome) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        if self.format() != Format::Exact {
            return self.play(workers, &());
        }
        let mut outcome = Outcome::new(self.format(), self.entrants().len());
        formats::round_robin::play_gradually(&self.player(workers, &()), &mut outcome, listen)?;
        Ok(outcome)
    }

    /// Makes the outcome final: writes a hill's file if it was challenged, and removes the progress file.
    pub fn conclude(&self, outcome: &Outcome) -> Result<(), Error> {
        if let Some((path, hill)) = &self.hill
            && self.entrants().len() > hill.members.len()
        {
            let lock = self
                .hill_lock
                .is_none()
                .then(|| FileLock::acquire(path, || ()));
            let _lock = lock.transpose()?;
            hill.save(path, self, outcome)?;
        }
        if let Some(path) = &outcome.progress {
            // One that stays behind only makes the next run quicker.
            let _ = std::fs::remove_file(path);
        }
        Ok(())
    }
}
