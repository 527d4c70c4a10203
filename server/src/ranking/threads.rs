//! The threads that play pairs, and the one that saves their results.

use std::sync::{Arc, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use esilwars_battle::{CacheBudget, Engine, Rules, Warrior};
use esilwars_odds::Workers;

use super::Figures;
use super::schedule::Job;
use crate::app::{App, lock};
use crate::note;
use crate::store::Store;

/// Most pairs take a tenth of this.
const TIME_SLICE: Duration = Duration::from_secs(1);
/// A slow pair can be paused once a warrior has been played at so many more addresses.
const ADDRESSES_A_STEP: usize = 16;
/// An estimate that takes longer is dropped, so that a slow warrior cannot hold up the other new ones.
const ESTIMATE_SLICE: Duration = Duration::from_millis(8);
const ESTIMATE_SAMPLES: u64 = 200;
const ESTIMATE_STEPS: usize = 8;
const SAVE_EVERY: Duration = Duration::from_secs(1);

pub fn start(app: &Arc<App>, threads: usize) -> Result<()> {
    let budget = CacheBudget::default();
    for _ in 0..threads.min(Workers::MAX_THREADS) {
        let (app, engine) = (
            app.clone(),
            Engine::sharing(app.settings.rules.clone(), &budget)?,
        );
        thread::Builder::new().spawn(move || rank(&app, engine))?;
    }
    let app = app.clone();
    thread::Builder::new().spawn(move || keep_saving(&app))?;
    Ok(())
}

fn rank(app: &App, mut engine: Engine) {
    // Pages come first. Elsewhere this would lower the whole process, not this thread.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
    let mut contest = lock(&app.contest);
    loop {
        let Some((mut job, [a, b])) = contest.ranking.take() else {
            contest = app
                .new_pairs
                .wait(contest)
                .unwrap_or_else(PoisonError::into_inner);
            continue;
        };
        drop(contest);
        let played = play_slice(&mut engine, &mut job, [&a, &b]);
        contest = lock(&app.contest);
        match played {
            Ok(Some(figures)) => {
                contest.ranking.record(job.codes, figures, !job.is_estimate);
                contest.ranking.schedule.end_turn(job, true);
            }
            Ok(None) => contest.ranking.schedule.end_turn(job, false),
            Err(error) => note(format!("error: {} cannot play {}: {error}", a.name, b.name)),
        }
    }
}

/// The time that this thread has run for, so that a busy machine makes no warrior look slow.
#[cfg(target_os = "linux")]
fn cpu_time() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    time.try_into().unwrap_or_default()
}

#[cfg(not(target_os = "linux"))]
fn cpu_time() -> Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// Steps share less work than one whole pair does, so a pair that looks quick is played whole.
fn exact_steps(engine: &mut Engine, warriors: [Arc<Warrior>; 2]) -> Result<usize> {
    const TRIAL_ROUNDS: u32 = 24;
    let rules = engine.rules();
    let addresses = rules.arena_size / rules.alignment;
    let steps = addresses / ADDRESSES_A_STEP;
    // A few rounds cannot show that none is very long.
    if rules.max_ticks > Rules::default().max_ticks {
        return Ok(steps);
    }
    let job = esilwars_odds::Job::estimate(warriors, TRIAL_ROUNDS.into(), 0)?;
    let (mut trial, started) = (job.in_steps(rules, 1)?, cpu_time());
    while !trial.step(engine)? {}
    let each = cpu_time().saturating_sub(started) / TRIAL_ROUNDS;
    let whole = each.mul_f64((addresses * addresses) as f64);
    Ok(if whole < TIME_SLICE { 1 } else { steps })
}

fn play_slice(
    engine: &mut Engine,
    job: &mut Job,
    warriors: [&Arc<Warrior>; 2],
) -> Result<Option<[Figures; 2]>> {
    let started = cpu_time();
    let pair = match &mut job.begun {
        Some(pair) => pair,
        none => {
            let warriors = warriors.map(Arc::clone);
            let (rounds, steps) = match job.is_estimate {
                true => (
                    esilwars_odds::Job::estimate(warriors, ESTIMATE_SAMPLES, 0)?,
                    ESTIMATE_STEPS,
                ),
                false => (
                    esilwars_odds::Job::new(engine.rules(), warriors.clone(), 0)?,
                    exact_steps(engine, warriors)?,
                ),
            };
            none.insert(Box::new(rounds.in_steps(engine.rules(), steps)?))
        }
    };
    let slice = if job.is_estimate {
        ESTIMATE_SLICE
    } else {
        TIME_SLICE
    };
    while cpu_time().saturating_sub(started) < slice {
        if pair.step(engine)? {
            let odds = pair.sums().match_odds(engine.rules());
            return Ok(Some([0, 1].map(|side| {
                Figures::new(odds.points(side), odds.rounds_won[side])
            })));
        }
    }
    Ok(None)
}

/// Results that cannot be saved are only played again after a restart.
pub fn save(app: &App, store: &mut Store) -> rusqlite::Result<()> {
    let unsaved = std::mem::take(&mut lock(&app.contest).ranking.unsaved);
    if unsaved.gone.is_empty() && unsaved.played.is_empty() {
        return Ok(());
    }
    store.save_pairs(&unsaved)
}

fn keep_saving(app: &App) {
    let mut has_failed = false;
    loop {
        thread::sleep(SAVE_EVERY);
        let saved = save(app, &mut lock(&app.store));
        if let Some(error) = saved.as_ref().err().filter(|_| !has_failed) {
            note(format!("error: cannot save the ranking: {error}"));
        }
        has_failed = saved.is_err();
    }
}
