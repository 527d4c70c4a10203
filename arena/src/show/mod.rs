//! A tournament as a show: pairing card, match, standings, and at last the podium.

mod counting;
mod running_order;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use esilwars_battle::WarriorId;
use esilwars_odds::Workers;
use esilwars_tournament::files::Plan;
use esilwars_tournament::{Bout, Entrant, EntrantId, Format, Outcome, Tournament};

use counting::Counting;

use crate::options::Setup;
use crate::watched_match::{MOST_COLUMNS, WatchedMatch, short_player};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Scene {
    Pairing,
    Match,
    Standings,
    Podium,
}

/// A line of the standings.
pub(crate) struct Row {
    pub rank: usize,
    pub name: String,
    pub player: Option<String>,
    pub points: f64,
    pub won: f64,
    pub drawn: f64,
    pub lost: f64,
    /// What sets it apart from a neighbour with as many points.
    pub tie_break: Option<String>,
    /// Its number in the present match, if it plays in it.
    pub corner: Option<WarriorId>,
}

pub(crate) struct Show {
    pub path: PathBuf,
    pub title: String,
    /// For an exact round-robin these two are seeded, and give the matches to watch.
    tournament: Tournament,
    outcome: Outcome,
    /// That round-robin's own results.
    counting: Option<Counting>,
    /// The matches that are shown, by their indexes.
    order: Vec<usize>,
    /// A line for each entry that was rejected.
    pub rejected: Vec<String>,
    /// By entrant, fit to show.
    names: Vec<String>,
    /// The present match, as a place in `order`.
    index: usize,
    pub scene: Scene,
    /// As far as the audience has seen. Empty while they are being counted.
    pub standings: Vec<Row>,
}

impl Show {
    /// Plays the tournament, and changes no file.
    pub fn open(
        path: &Path,
        setup: &Setup,
        seed: Option<u64>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut plan = Plan::read(path)?;
        plan.seed = seed.or(plan.seed);
        setup.rules.apply_to(&mut plan)?;
        let mut tournament = plan.load(setup.assembler.get())?;
        let mut counting = None;
        if tournament.format() == Format::Exact {
            let (mut settings, entries) =
                (tournament.settings().clone(), tournament.entries().clone());
            (settings.format, settings.is_exact) = (Format::RoundRobin, false);
            let exact = std::mem::replace(&mut tournament, Tournament::new(settings, entries)?);
            counting = Some(Counting::start(exact)?);
        }
        let first_line = |error: &str| error.lines().next().unwrap_or_default().to_owned();
        let rejected = Vec::from_iter(
            tournament
                .entries()
                .rejected
                .iter()
                .map(|entry| first_line(&entry.error)),
        );
        warnings.extend(
            plan.seed
                .is_none()
                .then(|| format!("The seed is {}.", tournament.seed())),
        );
        warnings.extend(rejected.iter().map(|line| format!("rejected: {line}")));
        let passed_over = tournament.entries().passed_over.iter();
        warnings.extend(passed_over.map(|item| format!("passed over: {item}")));
        let outcome = tournament.play(&Workers::new(tournament.rules(), None)?, &())?;
        ensure!(
            !outcome.matches().is_empty(),
            "this tournament has no match to show: nobody challenges its hill"
        );
        let title = tournament
            .settings()
            .title
            .as_deref()
            .unwrap_or("Tournament")
            .to_owned();
        let order = match setup.minutes {
            Some(length) => running_order::cut(&tournament, &outcome, length, setup.speed)?,
            None => (0..outcome.matches().len()).collect(),
        };
        let mut show = Show {
            counting,
            order,
            rejected,
            path: path.into(),
            title,
            names: esilwars_load::short_names(
                tournament.entrants().iter().map(Entrant::name),
                MOST_COLUMNS,
            ),
            tournament,
            outcome,
            index: 0,
            scene: Scene::Pairing,
            standings: Vec::new(),
        };
        show.enter(0, Scene::Pairing);
        Ok(show)
    }

    fn count(&self) -> usize {
        self.order.len()
    }

    fn pairing(&self) -> &Bout {
        &self.outcome.matches()[self.order[self.index]]
    }

    /// How many of all the matches the present scene's standings count.
    fn seen(&self) -> usize {
        match self.scene {
            Scene::Podium => self.outcome.matches().len(),
            scene => self.order[self.index] + usize::from(scene == Scene::Standings),
        }
    }

    /// The results that the present scene needs, once they are known.
    fn results(&self) -> Option<&Outcome> {
        self.counting
            .as_ref()
            .map_or(Some(&self.outcome), |counting| counting.with(self.seen()))
    }

    /// While the scene waits for exact pairs: how many are played, and how many it needs.
    pub fn awaited(&self) -> Option<[usize; 2]> {
        let counting = self
            .counting
            .as_ref()
            .filter(|_| matches!(self.scene, Scene::Standings | Scene::Podium))?;
        Some([counting.finished(), self.seen()]).filter(|[played, needed]| played < needed)
    }

    /// Takes in the exact pairs that have been played. It can wait for those that the scene needs.
    pub fn update(&mut self, waits: bool) -> Result<()> {
        let needed = if waits { self.seen() } else { 0 };
        if let Some(counting) = &mut self.counting
            && counting.update(needed)?
        {
            self.enter(self.index, self.scene);
        }
        Ok(())
    }

    /// The entries' files, those of rejected ones too.
    pub fn files(&self) -> Vec<PathBuf> {
        let folder = Some(&*self.path)
            .filter(|path| path.is_dir())
            .or(self.path.parent());
        let rejected = self
            .tournament
            .entries()
            .rejected
            .iter()
            .filter_map(|entry| Some(folder?.join(&entry.file)));
        self.tournament.entries().paths().chain(rejected).collect()
    }

    /// Goes to where an earlier show of the same files stands. It fails if an entrant of that is now rejected.
    pub fn take_over(&mut self, earlier: &Show) -> Result<()> {
        let has_played = |file: &str| {
            earlier
                .tournament
                .entrants()
                .iter()
                .any(|entrant| entrant.file == file)
        };
        if let Some(broken) = self
            .tournament
            .entries()
            .rejected
            .iter()
            .find(|entry| has_played(&entry.file))
        {
            bail!("{}", broken.error);
        }
        let lineup = |show: &Show, index: usize| {
            let seats = show.outcome.matches()[show.order[index]].seats.iter();
            BTreeSet::from_iter(
                seats.map(|seat| show.tournament.entrant(seat.entrant).file.clone()),
            )
        };
        let (present, wanted) = (
            earlier.index.min(self.count() - 1),
            lineup(earlier, earlier.index),
        );
        let same = [present]
            .into_iter()
            .chain(0..self.count())
            .find(|&index| lineup(self, index) == wanted);
        self.cue(same.unwrap_or(present), earlier.scene)
    }

    pub fn seed(&self) -> u64 {
        self.tournament.seed()
    }

    /// The present match, at its start.
    pub fn watched(&self) -> Result<WatchedMatch> {
        let warriors = self
            .tournament
            .lineup(self.pairing())
            .into_iter()
            .cloned()
            .collect();
        Ok(WatchedMatch::seeded(
            self.tournament.rules().clone(),
            warriors,
            self.pairing().seed,
        )?)
    }

    pub fn cue(&mut self, index: usize, scene: Scene) -> Result<()> {
        ensure!(
            index < self.count(),
            "there is no match {}: the tournament has {}",
            index + 1,
            self.count()
        );
        self.enter(
            if scene == Scene::Podium {
                self.count() - 1
            } else {
                index
            },
            scene,
        );
        Ok(())
    }

    /// Goes to the podium, or to the first pairing.
    pub fn skip(&mut self, is_to_end: bool) {
        match is_to_end {
            true => self.enter(self.count() - 1, Scene::Podium),
            false => self.enter(0, Scene::Pairing),
        }
    }

    pub fn forward(&mut self) {
        match self.scene {
            Scene::Pairing => self.enter(self.index, Scene::Match),
            Scene::Match => self.enter(self.index, Scene::Standings),
            Scene::Standings if self.index + 1 < self.count() => {
                self.enter(self.index + 1, Scene::Pairing)
            }
            Scene::Standings | Scene::Podium => self.enter(self.index, Scene::Podium),
        }
    }

    pub fn back(&mut self) {
        match self.scene {
            Scene::Pairing if self.index > 0 => self.enter(self.index - 1, Scene::Standings),
            Scene::Pairing | Scene::Match => self.enter(self.index, Scene::Pairing),
            Scene::Standings => self.enter(self.index, Scene::Match),
            Scene::Podium => self.enter(self.index, Scene::Standings),
        }
    }

    fn enter(&mut self, index: usize, scene: Scene) {
        (self.index, self.scene) = (index, scene);
        let lines = self
            .results()
            .map(|results| results.standings_after(self.seen()));
        let ids = self.pairing().entrants();
        let places = self.tournament.places(&ids);
        let rows = lines.into_iter().flatten().map(|line| Row {
            rank: line.rank,
            name: self.name(line.entrant),
            player: short_player(&self.tournament.entrant(line.entrant).warrior),
            points: line.points,
            won: line.won,
            drawn: line.drawn,
            lost: line.lost,
            tie_break: line.tie_break.map(|by| match line.figure(by) {
                Some(figure) => format!("{by}: {}", (100.0 * figure).round() / 100.0),
                None => format!("by {by}"),
            }),
            corner: (ids.iter().position(|&id| id == line.entrant))
                .map(|seat| WarriorId(places[seat].start)),
        });
        self.standings = rows.collect();
    }

    pub fn name(&self, entrant: EntrantId) -> String {
        self.names[entrant.0].clone()
    }

    pub fn is_exact(&self) -> bool {
        self.tournament.is_exact() || self.counting.is_some()
    }

    /// The present match as it counts, if that is known.
    pub fn result(&self) -> Option<&Bout> {
        self.results()?.matches().get(self.order[self.index])
    }

    pub fn progress(&self) -> String {
        let (number, all) = (self.index + 1, self.outcome.matches().len());
        match self.count() {
            shown if shown < all => format!("match {number} of {shown}, out of {all}"),
            _ => format!("match {number} of {all}"),
        }
    }

    /// What kind of match comes up.
    pub fn billing(&self) -> String {
        let stage = self.pairing().stage;
        let stages_left = self
            .outcome
            .matches()
            .last()
            .map_or(0, |last| last.stage.saturating_sub(stage));
        let kind = match (self.tournament.format(), stages_left) {
            (Format::Elimination, 0) => "Final".into(),
            (Format::Elimination, 1) => "Semi-final".into(),
            (Format::Elimination, 2) => "Quarter-final".into(),
            (Format::Elimination, _) => format!("Elimination, level {}", stage + 1),
            (Format::Hill, _) => "King of the hill".into(),
            (Format::Melee, _) => "Melee".into(),
            _ => "Round-robin".to_owned(),
        };
        let caveat = if self.is_exact() {
            " · one of all the matches that are weighed"
        } else {
            ""
        };
        format!("{kind} · {}{caveat}", self.progress())
    }
}
