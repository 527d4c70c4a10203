//! Entering and removing warriors.

use super::{App, lock};
use crate::contest::{Caller, EntryId, PlayerId, Replaced};
use crate::draft::Draft;
use crate::refusal::{Answer, Refusal};
use crate::{limits, names};

impl App {
    /// What the player's submission of this name would replace.
    pub fn replaced_by(&self, player: PlayerId, name: &str) -> Vec<Replaced> {
        let contest = lock(&self.contest);
        let mut all = contest.displaced_by(player, name, self.settings.warriors_per_player);
        let left_out = contest
            .left_out
            .iter()
            .filter(|(owner, _)| *owner == player);
        all.extend(left_out.map(|(_, entry)| entry.clone()));
        all
    }

    /// With `agreed`, it replaces those entries at most. Also gives the ones that it replaced.
    pub fn enter(
        &self,
        player: PlayerId,
        name: &str,
        draft: &Draft,
        agreed: Option<&[EntryId]>,
    ) -> Answer<(EntryId, Vec<Replaced>)> {
        let name = names::checked(name)?;
        let assembled = draft.assemble(&name, &self.settings);
        let mut store = lock(&self.store);
        self.check_open(&mut store)?;
        lock(&self.contest).check_not_banned(player)?;
        let (warrior, replaced) = (assembled?.warrior, self.replaced_by(player, &name));
        let ids = Vec::from_iter(replaced.iter().map(|old| old.id));
        if agreed.is_some_and(|agreed| !ids.iter().all(|id| agreed.contains(id))) {
            return Err(Refusal::conflict(
                "your entries have just changed, so nothing was entered; submit again",
            ));
        }
        let staying = lock(&self.contest)
            .entries()
            .keys()
            .filter(|id| !ids.contains(id))
            .count();
        if staying >= limits::ENTRIES {
            let error = format!("the contest is full, at {} entries", limits::ENTRIES);
            return Err(Refusal::forbidden(&error));
        }
        let texts = [&*name, warrior.arch.name(), &draft.source];
        let id = store.add_entry(self.stage().number, player, texts, &ids)?;
        let mut contest = lock(&self.contest);
        // In this order, an entry with the bytes of the one that it replaces keeps their results.
        contest.add_entry(id, player, warrior);
        ids.into_iter().for_each(|old| contest.remove_entry(old));
        self.new_pairs.notify_all();
        Ok((id, replaced))
    }

    /// The organiser can at any time, and its player while the stage is open.
    pub fn remove(&self, caller: Caller, id: EntryId) -> Answer<()> {
        let mut store = lock(&self.store);
        let owner = lock(&self.contest).entry(id)?.owner;
        if caller == Caller::Organiser {
            store.remove_entry(id, true)?;
            lock(&self.contest).disqualify(|entry| entry.id == id);
        } else if caller == Caller::Player(owner) {
            self.check_open(&mut store)?;
            store.remove_entry(id, false)?;
            lock(&self.contest).remove_entry(id);
        } else {
            return Err(Refusal::forbidden("that warrior is another player's"));
        }
        Ok(())
    }
}
