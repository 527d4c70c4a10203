//! Opens a hill to look at it, and confirms its matches by playing them again.

use std::num::NonZeroUsize;
use std::path::Path;

use crate::hill_file::Hill;
use crate::pairs::{Pair, PairPlayer};
use crate::progress::Progress;
use crate::{Assembler, Bout, Error, Format, Plan, Tournament, Watcher, Workers};

impl Tournament {
    /// The hill in a file, with no challenger. [Playing](Self::play) it gives its standings.
    pub fn read_hill(path: &Path) -> Result<Self, Error> {
        let hill = Hill::read(path)?;
        hill.check_unchanged(path)?;
        Self::of_hill(path, hill)
    }

    /// The same, if each of its matches plays as the file says.
    pub fn verify_hill(
        path: &Path,
        threads: Option<NonZeroUsize>,
        watcher: &dyn Watcher,
    ) -> Result<Self, Error> {
        let hill = Hill::read(path)?;
        let tournament = Self::of_hill(path, hill.clone())?;
        let player = PairPlayer {
            details: None,
            tournament: &tournament,
            workers: &Workers::new(tournament.rules(), threads)?,
            watcher,
            progress: Progress::default(),
        };
        // A match that differs says more than a checksum does.
        replay_matches(&player, path, &hill)?;
        hill.check_unchanged(path)?;
        Ok(tournament)
    }

    fn of_hill(path: &Path, hill: Hill) -> Result<Self, Error> {
        let plan = Plan {
            format: Format::Hill,
            hill: Some(path.into()),
            path: path.into(),
            ..Plan::default()
        };
        Self::load(plan, Some(hill), Assembler::default())
    }
}

/// Fails at the first of the hill's matches that does not play as recorded.
pub(crate) fn replay_matches(
    player: &PairPlayer<'_>,
    path: &Path,
    hill: &Hill,
) -> Result<(), Error> {
    let pairs: Vec<Pair> = hill
        .matches
        .iter()
        .map(|bout| [0, 1].map(|side| bout.seats[side].entrant))
        .collect();
    player.watcher.begin("checks", pairs.len() as u64);
    let played = player.play(&pairs, 0)?.into_iter();
    for (recorded, played) in hill.matches.iter().zip(played) {
        let played = Bout {
            stage: recorded.stage,
            ..played
        };
        if played != *recorded {
            let [now, then] = [&played, recorded].map(|bout| describe(player.tournament, bout));
            return Err(Error::refused(
                path,
                format!(
                    "a match differs from the hill's record: it plays as {now}, and was recorded as {then}"
                ),
            ));
        }
    }
    Ok(())
}

fn describe(tournament: &Tournament, bout: &Bout) -> String {
    let seats = Vec::from_iter(bout.seats.iter().map(|seat| {
        let name = &tournament.entrant(seat.entrant).warrior.name;
        format!(
            "{name:.60} {} (rounds won: {})",
            seat.points, seat.rounds_won
        )
    }));
    format!(
        "{} with seed {} and {} instructions",
        seats.join(" to "),
        bout.seed,
        bout.instructions
    )
}
