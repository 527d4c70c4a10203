//! Evolving a warrior by MAP-Elites: the best of each kind of strategy is kept, and all have children.

mod finish;
mod header;
mod league;
mod mutate;
mod plot;
mod population;
mod search;
mod solo;
mod source;
mod state;
mod trials;
mod trim;
mod vocabulary;

use std::path::{Path, PathBuf};

use esilwars_battle::{Arch, Warrior};
use esilwars_odds::{Workers, code_hash, digest};
use esilwars_text::{FileLock, Kind, check_output, decode, write_keeping_earlier, write_whole};
use esilwars_tournament::Error;
use serde::Serialize;

use crate::control::Clock;
use crate::saved::SaveFile;
use crate::{Budget, Monitor, Opponents, Scores};
use search::Search;
use state::{Bytes, State};

const BEST: Kind = Kind {
    name: "a result of evolve",
    has: |head| decode(head).starts_with("; Evolved by"),
};
const PLOT: Kind = Kind {
    name: "a plot of evolve",
    has: |head| decode(head).contains(plot::TITLE),
};

/// What to evolve, and against whom.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evolve {
    pub arch: Arch,
    /// Of that architecture. With none, it starts from random instructions.
    pub parents: Vec<Warrior>,
    /// With none to train against, it has only its own league.
    pub opponents: Opponents,
    pub seed: u64,
    /// The command to name in the result's header, which adds `--candidates` and `--out`.
    pub command: String,
    /// The files that the command has read, which no result may replace.
    pub inputs: Vec<PathBuf>,
}

/// The best warrior of one kind.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Strategy {
    /// Completes "it …".
    pub description: String,
    pub size: usize,
    /// The share of sampled rounds that it wins against the training opponents and the league.
    pub won: f64,
}

/// The warrior that does best against a run's result, of those that the run has bred.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counter {
    pub warrior: Warrior,
    /// Its source.
    pub file: PathBuf,
    /// The share of rounds that it wins, at every placement where the rules allow that.
    pub won: f64,
}

/// What came of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evolved {
    pub warrior: Warrior,
    /// Its source.
    pub file: PathBuf,
    /// Where the file that it replaced was copied to.
    pub earlier: Option<PathBuf>,
    /// `false` if nothing beat the best parent against the whole field, so that this is that parent.
    pub is_improved: bool,
    pub plot: PathBuf,
    pub candidates: u64,
    /// The field, or without one the league.
    pub opponents: Opponents,
    pub counter: Counter,
    /// At every placement, where the rules allow that.
    pub scores: Scores,
    /// The best of the parents, and its scores.
    pub start: Option<(String, Scores)>,
    /// The best first.
    pub strategies: Vec<Strategy>,
}

impl Evolve {
    /// From nothing, with seed 0.
    pub fn new(arch: Arch, opponents: Opponents) -> Self {
        Evolve {
            arch,
            parents: Vec::new(),
            opponents,
            seed: 0,
            command: "esilwars evolve".into(),
            inputs: Vec::new(),
        }
    }

    /// Searches, and writes `best.ARCH.asm`, `counter.ARCH.asm` and `progress.svg` in `folder`. If `evolution.json`
    /// there is of the same run, it goes on from that.
    pub fn run(
        &self,
        folder: &Path,
        budget: Budget,
        workers: &Workers,
        monitor: &dyn Monitor,
    ) -> Result<Evolved, Error> {
        self.check(workers)?;
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::refused(folder, format!("cannot make the folder: {error}")))?;
        let (path, plot) = (folder.join("evolution.json"), folder.join("progress.svg"));
        check_output(&self.best_file(folder), BEST, &self.inputs)?;
        for &arch in Arch::ALL {
            check_output(&counter_file(folder, arch), BEST, &self.inputs)?;
        }
        check_output(&plot, PLOT, &self.inputs)?;
        let _lock = FileLock::acquire(&path, || {
            monitor.note("waiting for another run in this folder")
        })?;
        let mut settings = vec![self.seed, self.opponents.fingerprint()];
        settings.push(digest(&[self.arch.name().as_bytes()]));
        settings.extend(self.parents.iter().map(code_hash));
        let saved = SaveFile::new(
            &path,
            ("esilwars-evolution", state::VERSION),
            workers.rules(),
            &settings,
        );
        let (mut state, earlier): (State, _) = saved.read()?.unwrap_or_default();
        if state.candidates == 0 {
            state.members = Vec::from_iter(self.parents.iter().map(|one| Bytes(one.bytes.clone())));
        } else {
            monitor.note(&format!("resuming after {} candidates", state.candidates));
        }
        let stored = state.warriors(self.arch);
        if !state.is_whole() || stored.iter().any(|one| workers.rules().admit(one).is_err()) {
            return Err(saved.refuse("it is damaged"));
        }
        let mut clock = Clock::start(budget, earlier, monitor);
        let mut search = Search::new(self, workers, state)?;
        let save = |state: &State, clock: &Clock| {
            saved.write(state, clock.elapsed())?;
            let picture = plot::svg(state, &self.opponents, None);
            Ok::<_, Error>(write_whole(&plot, picture.as_bytes())?)
        };
        save(&search.state, &clock)?;
        while clock.room(search.state.candidates) > 0
            && (!clock.is_up() || search.state.members.is_empty())
        {
            search.step(clock.room(search.state.candidates))?;
            let won = search.state.history.last().map_or(0, |point| point.won[0]);
            clock.report(search.state.candidates, f64::from(won) / 1000.0);
            if clock.is_time_to_save() {
                save(&search.state, &clock)?;
            }
        }
        save(&search.state, &clock)?;
        self.finish(search, folder, plot, workers, monitor)
    }

    fn best_file(&self, folder: &Path) -> PathBuf {
        folder.join(format!("best.{}.asm", self.arch))
    }

    fn check(&self, workers: &Workers) -> Result<(), Error> {
        let smallest = Warrior::new("the warrior to evolve", self.arch, vec![0]);
        workers.rules().admit(&smallest)?;
        for parent in &self.parents {
            workers.rules().admit(parent)?;
            if parent.arch != self.arch {
                let cause = format!("it is {}, and this run evolves {}", parent.arch, self.arch);
                let file = parent
                    .source
                    .as_ref()
                    .map_or(&parent.name, |source| &source.file);
                return Err(Error::refused(file.as_ref(), cause));
            }
        }
        Ok(())
    }

    /// Chooses the result, scores it, looks for its counter, and writes both.
    fn finish(
        &self,
        search: Search<'_>,
        folder: &Path,
        plot: PathBuf,
        workers: &Workers,
        monitor: &dyn Monitor,
    ) -> Result<Evolved, Error> {
        let (state, mut opponents) = (search.state.clone(), self.opponents.clone());
        if !self.has_field() {
            opponents.training = state.league.warriors();
        }
        monitor.begin("trimming", 1);
        let warrior = self.choose(&state, &opponents.training, workers)?;
        let warrior = warrior.ok_or_else(|| Error::refused(folder, "no candidate was tried"))?;
        let score = |warrior| opponents.score(warrior, workers, monitor);
        let parents = self
            .parents
            .iter()
            .map(|parent| Ok((parent, score(parent)?)));
        let parents = parents.collect::<Result<Vec<_>, Error>>()?.into_iter();
        let start = parents.max_by(|a, b| a.1.points().total_cmp(&b.1.points()));
        let scores = score(&warrior)?;
        let unbeaten = start
            .clone()
            .filter(|start| start.1.points() >= scores.points());
        let is_improved = unbeaten.is_none();
        let (warrior, scores) = unbeaten.map_or((warrior.clone(), scores), |(parent, scores)| {
            (parent.clone(), scores)
        });
        let population = search.own_population()?;
        let strategies = population.ranked().into_iter().map(|member| Strategy {
            description: member.kind.to_string(),
            size: member.warrior.bytes.len(),
            won: member.marks.won(),
        });
        let mut strategies = Vec::from_iter(strategies);
        strategies.sort_by(|a, b| b.won.total_cmp(&a.won));
        let (counter, won) = self.best_counter(search, &warrior, workers, monitor)?;
        let mut evolved = Evolved {
            counter: Counter {
                file: counter_file(folder, counter.arch),
                warrior: counter,
                won,
            },
            opponents,
            file: self.best_file(folder),
            earlier: None,
            is_improved,
            plot,
            candidates: state.candidates,
            start: start.map(|(parent, scores)| (parent.name.clone(), scores)),
            scores,
            strategies,
            warrior,
        };
        let [best, counter] = self.sources(&evolved, workers)?;
        evolved.earlier = write_keeping_earlier(&evolved.file, best.as_bytes())?;
        write_keeping_earlier(&evolved.counter.file, counter.as_bytes())?;
        let picture = plot::svg(&state, &self.opponents, Some(won));
        write_whole(&evolved.plot, picture.as_bytes())?;
        Ok(evolved)
    }
}

fn counter_file(folder: &Path, arch: Arch) -> PathBuf {
    folder.join(format!("counter.{arch}.asm"))
}
