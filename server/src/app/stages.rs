//! Closing, freezing and opening a stage, and starting the next.

use jiff::Timestamp;

use super::{App, lock};
use crate::refusal::{Answer, Refusal};
use crate::stage::Stage;
use crate::standings::Progress;
use crate::store::Store;

impl App {
    pub fn stage(&self) -> Stage {
        lock(&self.contest).stage
    }

    fn set_stage(&self, store: &mut Store, mut stage: Stage) -> Answer<Stage> {
        let old = self.stage();
        stage.code_was_shown |= stage.open_rounds || stage.open_sources;
        if stage != old {
            let frozen =
                (stage.frozen && !old.frozen).then(|| lock(&self.contest).live_standings());
            store.set_stage(stage, frozen.as_deref())?;
            let mut contest = lock(&self.contest);
            contest
                .snapshots
                .extend(frozen.map(|lines| (stage.number, lines)));
            contest.stage = stage;
            contest.version += 1;
        }
        Ok(stage)
    }

    /// Stores a freeze or a close that is due. Gives false if that failed.
    pub fn follow_clock(&self) -> bool {
        let stage = self.stage();
        stage.at(Timestamp::now()) == stage || self.change_stage(|_| Ok(())).is_ok()
    }

    pub(super) fn check_open(&self, store: &mut Store) -> Answer<()> {
        match self
            .set_stage(store, self.stage().at(Timestamp::now()))?
            .closed
        {
            true => Err(Refusal::forbidden("the contest is closed")),
            false => Ok(()),
        }
    }

    pub fn change_stage(&self, change: impl FnOnce(&mut Stage) -> Answer<()>) -> Answer<Stage> {
        let (mut store, now) = (lock(&self.store), Timestamp::now());
        let mut stage = self.stage().at(now);
        change(&mut stage)?;
        self.set_stage(&mut store, stage.at(now))
    }

    /// Ends stage `finished`, and starts one with the same players and no entries.
    pub fn start_next_stage(&self, finished: u32, deadline: Option<Timestamp>) -> Answer<Stage> {
        let mut store = lock(&self.store);
        let (stage, lines) = (self.stage(), lock(&self.contest).live_standings());
        let Progress {
            pairs,
            pairs_played,
        } = Progress::of(&lines);
        if stage.number != finished {
            return Err(Refusal::conflict(&format!(
                "the contest is in stage {}",
                stage.number
            )));
        } else if !stage.closed {
            return Err(Refusal::conflict("close this stage first"));
        } else if pairs_played < pairs {
            return Err(Refusal::conflict(&format!(
                "wait for the final standings: {pairs_played} of {pairs} pairs are played"
            )));
        }
        let next = Stage {
            number: finished + 1,
            deadline,
            ..Stage::default()
        };
        let rules = toml::to_string(&self.settings.rules).map_err(Refusal::failed)?;
        store.start_stage(next, &lines, &rules)?;
        let mut contest = lock(&self.contest);
        lines
            .iter()
            .for_each(|line| contest.remove_entry(line.entry.id));
        contest.left_out.clear();
        contest.snapshots.insert(finished, lines);
        contest.stage = next;
        contest.version += 1;
        Ok(next)
    }
}
