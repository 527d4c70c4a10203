//! A tournament with its entrants loaded.

use std::collections::BTreeSet;
use std::path::PathBuf;

use esilwars_battle::{Placer, Rules, Warrior};
use esilwars_text::printable;

use crate::digest::{derive_seed, digest};
use crate::entrant::tell_apart;
use crate::hill_file::Hill;
use crate::pairs::Referee;
use crate::progress::Progress;
use crate::scan::Entries;
use crate::{
    Assembler, Bout, Entrant, EntrantId, Error, Format, Outcome, Plan, Rejected, Watcher, Workers,
    formats,
};

/// Ready to be played.
pub struct Tournament {
    pub(crate) plan: Plan,
    rules: Rules,
    entries: Entries,
    hill: Option<(PathBuf, Hill)>,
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
            .clone()
            .map(|path| Hill::open(&path, &plan).map(|hill| (path, hill)))
            .transpose()?;
        if let Some((_, hill)) = &hill {
            (plan.seed, plan.is_exact, plan.rules) =
                (Some(hill.seed), hill.exact, Some(hill.rules.clone()));
        }
        let rules = plan.rules_over(&Rules::default());
        let mut entries = Entries::gather(&plan, &rules, assembler)?;
        entries.entrants.sort_by(|a, b| a.order().cmp(&b.order()));
        if let Some((_, hill)) = &hill {
            entries.join(hill);
        }
        tell_apart(&mut entries.entrants);
        let tournament = Tournament {
            plan,
            rules,
            entries,
            hill,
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
            let reasons: String = self
                .rejected()
                .iter()
                .map(|entry| format!("\nrejected: {}", entry.error))
                .collect();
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

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// By name. On a hill, its members come before the challengers.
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

    /// A number that differs with the rules and the entrants, to name a progress file by.
    pub fn fingerprint(&self) -> u64 {
        let rules = digest(&[serde_json::json!(self.rules).to_string().as_bytes()]);
        let words: Vec<u64> = self
            .entrants()
            .iter()
            .map(|entrant| entrant.identity)
            .chain([rules])
            .collect();
        derive_seed(&words)
    }

    /// Makes an exact run keep its finished pairs in this file, and go on from those already there.
    pub fn keep_progress(&mut self, path: PathBuf) {
        self.plan.progress = Some(path);
    }

    /// Plays every match, with workers made for its [`rules`](Self::rules). A hill's file is not changed.
    pub fn play(&self, workers: &Workers, watcher: &dyn Watcher) -> Result<Outcome, Error> {
        assert_eq!(
            workers.rules(),
            &self.rules,
            "the workers were made for other rules"
        );
        let path = self.plan.progress.as_ref().filter(|_| self.is_exact());
        let progress = path
            .map(|path| Progress::open(path, &self.rules, watcher))
            .unwrap_or_default();
        let referee = Referee {
            tournament: self,
            workers,
            watcher,
            progress,
        };
        let mut outcome = Outcome::new(self.format(), self.entrants().len());
        match (&self.hill, self.format()) {
            (Some((_, hill)), _) => formats::hill::play(&referee, hill, &mut outcome),
            (_, Format::Elimination) => formats::elimination::play(&referee, &mut outcome),
            (_, Format::Melee) => formats::melee::play(&referee, &mut outcome),
            _ => formats::round_robin::play(&referee, &mut outcome),
        }?;
        Ok(outcome)
    }

    /// Makes the outcome final: writes a hill's file, and removes the progress file.
    pub fn conclude(&self, outcome: &Outcome) -> Result<(), Error> {
        if let Some((path, hill)) = &self.hill {
            hill.save(path, self, outcome)?;
        }
        if let Some(path) = self.plan.progress.as_ref().filter(|_| self.is_exact()) {
            // One that stays behind only makes the next run quicker.
            let _ = std::fs::remove_file(path);
        }
        Ok(())
    }
}

impl Entries {
    /// Puts the hill's members first, and keeps only those entrants that it has not seen.
    fn join(&mut self, hill: &Hill) {
        let members = hill
            .members
            .iter()
            .map(|member| Entrant::new(member.warrior.clone(), member.file.clone(), None));
        let newcomers = std::mem::replace(&mut self.entrants, members.collect());
        let mut seen: BTreeSet<u64> = self.entrants.iter().map(|member| member.identity).collect();
        for entrant in newcomers {
            if hill.fallen.contains(&entrant.identity) {
                self.warnings.push(format!(
                    "{}: note: it fell off this hill, and challenges again once it is changed",
                    printable(&entrant.file)
                ));
            } else if seen.insert(entrant.identity) {
                self.entrants.push(entrant);
            }
        }
    }
}
