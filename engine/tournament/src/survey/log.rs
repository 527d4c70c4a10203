//! The rounds of a tournament's first matches, for a log.

use esilwars_battle::{Death, Engine, MatchResult, RoundResult, SetupError, Tick, Warrior};

use super::Surveyor;

/// The log ends with the match that reaches this many rounds, at about 15 MB.
const MAX_ROUNDS: usize = 100_000;
/// Threads play so many matches ahead of the log.
const BATCH: usize = 256;

/// The match that a bout's seed gives.
#[non_exhaustive]
pub struct LoggedMatch {
    pub result: MatchResult,
    /// For each round, the text of each fatal instruction.
    pub fatal: Vec<Vec<String>>,
}

/// The round is played again, since a fatal instruction may overwrite itself.
fn fatal(
    engine: &mut Engine,
    lineup: &[&Warrior],
    played: &RoundResult,
) -> Result<Vec<String>, SetupError> {
    let mut round = engine.start(lineup, &played.placement)?;
    let text = |death: &Death| {
        engine.advance(&mut round, Tick(death.tick.0 - 1), &mut ());
        round.instruction(death.warrior, death.address).text
    };
    Ok(played.deaths.iter().map(text).collect())
}

impl Surveyor<'_, '_> {
    pub(super) fn log(&self) -> Result<Vec<LoggedMatch>, SetupError> {
        let (bouts, mut log, mut rounds) = (Vec::from_iter(self.outcome.all()), Vec::new(), 0);
        self.watcher.begin("logs", bouts.len() as u64);
        for batch in bouts.chunks(BATCH) {
            let played = self.workers.map(batch.len(), |index| {
                let (lineup, result) = (
                    self.tournament.lineup(batch[index]),
                    self.replay(batch[index])?,
                );
                let of_round = |round| {
                    self.workers
                        .with_engine(|engine| fatal(engine, &lineup, round))
                };
                let fatal = result
                    .rounds
                    .iter()
                    .map(of_round)
                    .collect::<Result<_, _>>()?;
                Ok::<_, SetupError>(LoggedMatch { result, fatal })
            })?;
            self.watcher.advance(batch.len() as u64);
            for one in played {
                rounds += one.fatal.len();
                log.push(one);
                if rounds >= MAX_ROUNDS {
                    return Ok(log);
                }
            }
        }
        Ok(log)
    }
}
