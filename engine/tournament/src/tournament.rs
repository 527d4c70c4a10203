//! A tournament with its entrants.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use esilwars_battle::{Placer, Rules};
use esilwars_odds::{Watcher, Workers};

use crate::entrant::{same_bytes, tell_apart};
use crate::hill::Hill;
use crate::pairs::PairPlayer;
use crate::{Entrant, EntrantId, Entries, Error, Format, Outcome, Seating, Settings, formats};

/// Ready to be played.
pub struct Tournament {
    pub(crate) settings: Settings,
    entries: Entries,
    same_bytes: Vec<Vec<EntrantId>>,
    pub(crate) hill: Option<Hill>,
}

impl Tournament {
    /// The most entries, rejected ones included.
    pub const MAX_ENTRANTS: usize = 2000;

    /// For any format but a hill, which comes from [its file](crate::files::Plan::load).
    pub fn new(mut settings: Settings, mut entries: Entries) -> Result<Self, Error> {
        settings.is_exact |= settings.samples.is_some();
        match settings.format {
            Format::Exact => settings.is_exact = true,
            Format::RoundRobin if settings.is_exact => settings.format = Format::Exact,
            Format::Hill => return Err(Error::Invalid("a hill needs a file to be kept in".into())),
            _ => {}
        }
        entries.sort();
        Self::checked(settings, entries, None)
    }

    /// The entries challenge `hill`, whose own settings hold.
    pub(crate) fn on_hill(
        settings: Settings,
        mut entries: Entries,
        hill: Hill,
    ) -> Result<Self, Error> {
        entries.sort();
        // Who challenges when can decide who stays.
        if hill.seating == Seating::Fair {
            entries
                .entrants
                .sort_by_cached_key(|entrant| hill.seating.place(hill.seed, entrant));
        }
        entries.join(&hill);
        let settings = Settings {
            format: Format::Hill,
            is_exact: hill.exact,
            seed: hill.seed,
            seating: hill.seating,
            rules: hill.rules.clone(),
            ..settings
        };
        Self::checked(settings, entries, Some(hill))
    }

    fn checked(
        settings: Settings,
        mut entries: Entries,
        hill: Option<Hill>,
    ) -> Result<Self, Error> {
        if let Some(why) = settings.conflict() {
            return Err(Error::Invalid(why.into()));
        }
        let has_sides = settings.has_teams || !entries.neutrals.is_empty();
        if has_sides && (settings.is_exact || hill.is_some()) {
            let why = "teams and neutral programs need seeded matches, in a round-robin, an elimination or a melee";
            return Err(Error::Invalid(why.into()));
        }
        match settings.has_teams {
            true => entries.form_teams(),
            false => tell_apart(&mut entries.entrants),
        }
        let (count, least) = (entries.entrants.len(), if hill.is_some() { 1 } else { 2 });
        if count < least {
            let cause = format!("too few warriors can play: {count}, where {least} is the least");
            return Err(Error::Invalid(entries.too_few(&cause)));
        }
        let same_bytes = same_bytes(&entries.entrants);
        let tournament = Tournament {
            settings,
            entries,
            same_bytes,
            hill,
        };
        tournament.check_room().map(|()| tournament)
    }

    /// Fails if its largest entrants do not fit in one arena.
    fn check_room(&self) -> Result<(), Error> {
        let padded = |one: &Entrant| {
            one.warrior
                .bytes
                .len()
                .next_multiple_of(self.rules().alignment)
        };
        let mut ids = Vec::from_iter(self.ids());
        ids.sort_by_cached_key(|&id| {
            Reverse(self.entrant(id).members().map(padded).sum::<usize>())
        });
        ids.truncate(self.group_size());
        let placer = Placer::new(self.rules(), &self.lineup_of(&ids), 0);
        placer
            .map(drop)
            .map_err(|error| Error::Invalid(error.to_string()))
    }

    /// How many entrants a match has.
    pub fn group_size(&self) -> usize {
        match self.format() {
            Format::Melee => self
                .settings
                .group_size
                .unwrap_or(usize::MAX)
                .min(self.entrants().len()),
            _ => 2,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn format(&self) -> Format {
        self.settings.format
    }

    /// Whether its figures are expected values.
    pub fn is_exact(&self) -> bool {
        self.settings.is_exact
    }

    pub fn seed(&self) -> u64 {
        self.settings.seed
    }

    pub fn rules(&self) -> &Rules {
        &self.settings.rules
    }

    pub fn entries(&self) -> &Entries {
        &self.entries
    }

    /// By name. On a hill, its members and then the challengers, each in the order that they came.
    pub fn entrants(&self) -> &[Entrant] {
        &self.entries.entrants
    }

    pub fn entrant(&self, id: EntrantId) -> &Entrant {
        &self.entrants()[id.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = EntrantId> + use<> {
        (0..self.entrants().len()).map(EntrantId)
    }

    /// The groups of entrants that have the same architecture and bytes.
    pub fn same_bytes(&self) -> &[Vec<EntrantId>] {
        &self.same_bytes
    }

    /// Forgets the entrants' text, and what errors quote of it, so that nothing made later shows it.
    pub fn drop_sources(&mut self) {
        for entrant in &mut self.entries.entrants {
            entrant.warrior.source = None;
            entrant
                .teammates
                .iter_mut()
                .for_each(|mate| mate.warrior.source = None);
        }
        self.entries
            .neutrals
            .iter_mut()
            .for_each(|neutral| neutral.source = None);
        for entry in &mut self.entries.rejected {
            entry.error.clone_from(&entry.error_without_source);
        }
    }

    pub(crate) fn player<'a>(
        &'a self,
        workers: &'a Workers,
        watcher: &'a dyn Watcher,
    ) -> PairPlayer<'a> {
        assert_eq!(
            workers.rules(),
            self.rules(),
            "the workers were made for other rules"
        );
        PairPlayer {
            tournament: self,
            workers,
            watcher,
            samples: self.settings.samples,
            finished: None,
            listen: &|_| (),
            moved: None,
        }
    }

    /// Plays every match, with workers made for its [`rules`](Self::rules).
    pub fn play(&self, workers: &Workers, watcher: &dyn Watcher) -> Result<Outcome, Error> {
        self.play_with(&self.player(workers, watcher))
    }

    /// Estimates an exact round-robin of the entrants, from so many rounds for each pair.
    pub fn estimate(
        &self,
        samples: u64,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Outcome, Error> {
        self.play_with(&PairPlayer {
            samples: Some(samples),
            ..self.player(workers, watcher)
        })
    }

    pub(crate) fn play_with(&self, player: &PairPlayer<'_>) -> Result<Outcome, Error> {
        let mut outcome = Outcome::new(self.format(), self.entrants().len());
        match (&self.hill, self.format()) {
            (Some(hill), _) => formats::hill::play(player, hill, &mut outcome),
            (_, Format::Elimination) => formats::elimination::play(player, &mut outcome),
            (_, Format::Melee) => formats::melee::play(player, &mut outcome),
            _ => formats::round_robin::play(player, &mut outcome),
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

    /// Fails if a match in its hill's record does not play that way.
    pub(crate) fn verify_hill(
        &self,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<(), Error> {
        let player = self.player(workers, watcher);
        self.hill
            .iter()
            .try_for_each(|hill| formats::hill::verify(&player, hill))
    }
}
