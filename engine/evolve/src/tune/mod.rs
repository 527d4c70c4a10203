//! Tuning the numbers that a warrior's author has marked.

mod judge;
mod marks;
mod search;
mod template;

use std::path::{Path, PathBuf};

use esilwars_battle::Warrior;
use esilwars_load::Loader;
use esilwars_odds::{UNITS, Workers, code_hash, digest};
use esilwars_text::{FileLock, Kind, check_output, decode, read_text, write_keeping_earlier};
use esilwars_tournament::Error;
use serde::Serialize;

use crate::control::Clock;
use crate::saved::SaveFile;
use crate::{Budget, Monitor, Opponents, Scores};
use judge::{Choice, Judge};
use template::Template;

/// An effect shows at most so many values across a number's range.
const CURVE_POINTS: u64 = 7;
/// Rounds against each opponent, for a number's gain and for each point of its curve.
const SAMPLES: [u64; 2] = [2048, 256];

const TUNED_SOURCE: Kind = Kind {
    name: "a source with numbers marked for tuning",
    has: |head| decode(head).lines().any(marks::is_marked),
};

/// Whether a file holds the source of `warrior`, but for its marked lines.
pub fn is_tuning_of(path: &Path, warrior: &Warrior) -> bool {
    fn unmarked(text: &str) -> impl Iterator<Item = &str> {
        text.lines().filter(|line| !marks::is_marked(line))
    }

    let text = TUNED_SOURCE
        .is_at(path)
        .then(|| read_text(path, esilwars_syntax::MAX_SOURCE_BYTES as u64).ok());
    let both = text.flatten().zip(warrior.source.as_ref());
    both.is_some_and(|(text, source)| unmarked(&text).eq(unmarked(&source.text)))
}

/// What to tune, and against whom.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tune {
    /// The source, with comments such as `; tune 4..1020 by 4`.
    pub file: PathBuf,
    /// What it assembles to as it is.
    pub warrior: Warrior,
    pub loader: Loader,
    pub opponents: Opponents,
    pub seed: u64,
    /// The other files that the command has read, which the result must not replace.
    pub inputs: Vec<PathBuf>,
}

/// What one marked number does, with the others at their best. Points are sampled.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Effect {
    pub line: usize,
    /// That line as it was, without its comment.
    pub text: String,
    pub before: i128,
    pub after: i128,
    /// The points that it would lose with its old value again, if that assembles.
    pub gain: Option<f64>,
    /// Values across its range, with their points.
    pub curve: Vec<CurvePoint>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct CurvePoint {
    pub value: i128,
    pub points: f64,
}

/// What came of tuning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuned {
    /// The text that was written.
    pub source: String,
    /// Where the file that it replaced was copied to.
    pub earlier: Option<PathBuf>,
    /// `false` if nothing beat the source's own values against the whole field, so that they stay.
    pub is_improved: bool,
    pub before: Scores,
    pub after: Scores,
    pub effects: Vec<Effect>,
    pub candidates: u64,
    /// How many choices of values there are, up to `u64::MAX`.
    pub space: u64,
    /// Whether all were compared to the end, so that this is the best of them.
    pub is_complete: bool,
}

impl Tune {
    /// With the built-in assembler and seed 0.
    pub fn new(file: PathBuf, warrior: Warrior, opponents: Opponents) -> Self {
        Tune {
            file,
            warrior,
            loader: Loader::default(),
            opponents,
            seed: 0,
            inputs: Vec::new(),
        }
    }

    /// Searches, and writes the source with the best values to `out`. Until the search has run its
    /// course, it keeps a file beside that, from which it goes on when run again.
    pub fn run(
        &self,
        out: &Path,
        budget: Budget,
        workers: &Workers,
        monitor: &dyn Monitor,
    ) -> Result<Tuned, Error> {
        if self.opponents.training.is_empty() {
            return Err(Error::refused(&self.file, "there is no opponent"));
        }
        let template = Template::read(&self.file, &self.warrior, self.loader)?;
        check_output(out, TUNED_SOURCE, self.inputs.iter().chain([&self.file]))?;
        let path = progress_path(out);
        let _lock = FileLock::acquire(&path, || {
            monitor.note("waiting for another run with this --out")
        })?;
        let source = digest(&[template.text.as_bytes()]);
        let settings = [
            self.seed,
            self.opponents.fingerprint(),
            source,
            code_hash(&self.warrior),
        ];
        let saved = SaveFile::new(&path, ("esilwars-tuning", 1), workers.rules(), &settings);
        let earlier = saved.read()?.inspect(|_| monitor.note("resuming"));
        let (memory, earlier) = earlier.unwrap_or_default();
        let mut judge = Judge {
            template: &template,
            field: Vec::from_iter(&self.opponents.training),
            workers,
            seed: self.seed,
            saved,
            memory,
            clock: Clock::start(budget, earlier, monitor),
        };
        let found = search::search(&mut judge)?;
        let best = found
            .best
            .and_then(|best| Some((template.warrior(&best, workers.rules())?, best)));
        let Some((warrior, best)) = best else {
            let _ = std::fs::remove_file(&path);
            return Err(Error::refused(
                &self.file,
                "none of the values tried gives a warrior that assembles and fits",
            ));
        };
        judge.saved.write(&judge.memory, judge.clock.elapsed())?;
        let score = |warrior| self.opponents.score(warrior, workers, monitor);
        let before = score(&self.warrior)?;
        let after = (warrior.bytes != self.warrior.bytes).then(|| score(&warrior));
        let after = after
            .transpose()?
            .filter(|after| after.points() > before.points());
        let best = match after {
            Some(_) => best,
            None => template.marks.iter().map(|mark| mark.original).collect(),
        };
        let effects = (0..best.len()).map(|index| effect(&mut judge, &best, index));
        let effects = effects.collect::<Result<_, _>>()?;
        let earlier = write_keeping_earlier(out, &template.file_with(&best))?;
        // Once the source itself has changed, the same command is another run.
        let is_source_changed = std::fs::read(&self.file).is_ok_and(|now| now != template.raw);
        if !monitor.wants_stop() || is_source_changed {
            let _ = std::fs::remove_file(&path);
        }
        Ok(Tuned {
            source: template.text_with(&best),
            earlier,
            is_improved: after.is_some(),
            after: after.unwrap_or_else(|| before.clone()),
            before,
            effects,
            candidates: found.candidates,
            space: search::space(&template.marks),
            is_complete: found.is_complete,
        })
    }
}

/// Beside `out`, unless that is a device such as `/dev/stdout`.
fn progress_path(out: &Path) -> PathBuf {
    let is_device = out.starts_with("/dev") || out.metadata().is_ok_and(|found| !found.is_file());
    match is_device {
        true => std::env::temp_dir().join(format!("esilwars-tune-{}.progress", std::process::id())),
        false => out.with_added_extension("progress"),
    }
}

fn effect(judge: &mut Judge, best: &Choice, index: usize) -> Result<Effect, Error> {
    let mark = &judge.template.marks[index];
    let mut points = |value: i128, samples: u64| {
        let mut choice = best.clone();
        choice[index] = value;
        let figure = judge.figure(&choice, Some(samples))?;
        Ok::<_, Error>(figure.map(|figure| figure.points as f64 / UNITS))
    };
    let (new, old) = (
        points(best[index], SAMPLES[0])?,
        points(mark.original, SAMPLES[0])?,
    );
    let steps = mark.count.min(CURVE_POINTS);
    let spread =
        |step: u64| u128::from(step) * u128::from(mark.count - 1) / u128::from(steps.max(2) - 1);
    let mut curve = Vec::new();
    for value in (0..steps).map(|step| mark.value(spread(step) as u64)) {
        curve.extend(points(value, SAMPLES[1])?.map(|points| CurvePoint { value, points }));
    }
    Ok(Effect {
        line: mark.line,
        text: mark.code.clone(),
        before: mark.original,
        after: best[index],
        gain: new.zip(old).map(|(new, old)| new - old),
        curve,
    })
}
