//! A tournament as a show: pairing card, match, standings, and at last the podium.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use esilwars_battle::WarriorId;
use esilwars_text::printable;
use esilwars_tournament::{EntrantId, Format, Outcome, Plan, Seat, Tournament, Workers};

use crate::options::Setup;
use crate::watched_match::{WatchedMatch, short_names, short_player};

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
    /// Its number in the present match, if it plays in it.
    pub corner: Option<WarriorId>,
}

pub(crate) struct Show {
    pub path: PathBuf,
    pub title: String,
    tournament: Tournament,
    outcome: Outcome,
    /// By entrant, fit to show.
    names: Vec<String>,
    /// The present match, from 0.
    index: usize,
    pub scene: Scene,
    /// As far as the audience has seen.
    pub standings: Vec<Row>,
}

impl Show {
    /// Plays the whole tournament, and changes no file.
    pub fn open(
        path: &Path,
        setup: &Setup,
        seed: Option<u64>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut plan = Plan::read(path)?;
        plan.seed = seed.or(plan.seed);
        setup.rules.apply_to(&mut plan)?;
        let tournament = Tournament::new(plan, setup.assembler.get())?;
        let first_line = |error: &str| error.lines().next().unwrap_or_default().to_owned();
        warnings.extend(
            tournament
                .rejected()
                .iter()
                .map(|entry| format!("rejected: {}", first_line(&entry.error))),
        );
        let passed_over = tournament.passed_over().iter();
        warnings.extend(passed_over.map(|item| {
            format!(
                "passed over: {}: {}",
                printable(&item.file),
                printable(&item.reason)
            )
        }));
        let outcome = tournament.play(&Workers::new(tournament.rules(), None)?, &())?;
        ensure!(
            !outcome.matches().is_empty(),
            "this tournament has no match to show: nobody challenges its hill"
        );
        let title = tournament.title().unwrap_or("Tournament").to_owned();
        let mut show = Show {
            path: path.into(),
            title,
            names: short_names(tournament.entrants().iter().map(|entrant| &entrant.warrior)),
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
        self.outcome.matches().len()
    }

    fn pairing(&self) -> &esilwars_tournament::Bout {
        &self.outcome.matches()[self.index]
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
        let seen = index + usize::from(matches!(scene, Scene::Standings | Scene::Podium));
        let rows = self
            .outcome
            .standings_after(seen)
            .into_iter()
            .map(|line| Row {
                rank: line.rank,
                name: self.name(line.entrant),
                player: short_player(&self.tournament.entrant(line.entrant).warrior),
                points: line.points,
                won: line.won,
                drawn: line.drawn,
                lost: line.lost,
                corner: self
                    .pairing()
                    .seats
                    .iter()
                    .position(|seat| seat.entrant == line.entrant)
                    .map(WarriorId),
            });
        self.standings = rows.collect();
    }

    pub fn name(&self, entrant: EntrantId) -> String {
        self.names[entrant.0].clone()
    }

    pub fn is_exact(&self) -> bool {
        self.tournament.is_exact()
    }

    /// The present match's winner, and everyone's part in it.
    pub fn result(&self) -> (Option<EntrantId>, &[Seat]) {
        (self.pairing().winner(), &self.pairing().seats)
    }

    pub fn progress(&self) -> String {
        format!("match {} of {}", self.index + 1, self.count())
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
