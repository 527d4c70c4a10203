//! Who has entered what, and who may see it. This is the copy in memory that requests read.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use esilwars_battle::Warrior;
use serde::{Deserialize, Serialize};

use crate::names;
use crate::ranking::Ranking;
use crate::refusal::{Answer, Refusal};
use crate::token::TokenHash;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PlayerId(pub i64);

/// A later entry has a higher one, and none is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct EntryId(pub i64);

/// Who is asking.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    Anyone,
    Player(PlayerId),
    Organiser,
}

/// What the organiser has set.
#[derive(Clone, Copy, Default)]
pub struct Switches {
    pub closed: bool,
    pub open_rounds: bool,
    pub open_sources: bool,
}

impl Switches {
    pub fn shows_source(self, caller: Caller, owner: PlayerId) -> bool {
        self.closed
            || self.open_sources
            || [Caller::Organiser, Caller::Player(owner)].contains(&caller)
    }

    /// A round shows a warrior's bytes.
    pub fn shows_rounds(self, caller: Caller, owner: PlayerId) -> bool {
        self.open_rounds || self.shows_source(caller, owner)
    }
}

#[derive(Clone)]
pub struct Entry {
    pub owner: PlayerId,
    /// With its source and its player's name.
    pub warrior: Arc<Warrior>,
}

#[derive(Default)]
pub struct Contest {
    pub switches: Switches,
    players: HashMap<PlayerId, String>,
    tokens: HashMap<TokenHash, PlayerId>,
    taken_names: HashSet<String>,
    entries: BTreeMap<EntryId, Entry>,
    pub ranking: Ranking,
}

impl Contest {
    pub fn add_player(&mut self, id: PlayerId, name: String, token: TokenHash) {
        self.taken_names.extend(names::keys(&name));
        self.players.insert(id, name);
        self.tokens.insert(token, id);
    }

    pub fn is_taken(&self, name: &str) -> bool {
        names::keys(name)
            .iter()
            .any(|key| self.taken_names.contains(key))
    }

    pub fn player_count(&self) -> usize {
        self.players.len()
    }

    pub fn player_with(&self, token: TokenHash) -> Option<PlayerId> {
        self.tokens.get(&token).copied()
    }

    pub fn player_name(&self, id: PlayerId) -> Option<&str> {
        self.players.get(&id).map(String::as_str)
    }

    pub fn add_entry(&mut self, id: EntryId, owner: PlayerId, mut warrior: Warrior) {
        warrior.player = self.player_name(owner).map(String::from);
        let warrior = Arc::new(warrior);
        self.ranking.add(id, &warrior);
        self.entries.insert(id, Entry { owner, warrior });
    }

    pub fn remove_entry(&mut self, id: EntryId) {
        self.entries.remove(&id);
        self.ranking.remove(id);
    }

    pub fn entry(&self, id: EntryId) -> Answer<&Entry> {
        self.entries
            .get(&id)
            .ok_or_else(|| Refusal::missing("warrior; it may have been replaced or removed"))
    }

    /// The oldest first.
    pub fn entries(&self) -> &BTreeMap<EntryId, Entry> {
        &self.entries
    }

    /// The oldest first.
    pub fn entries_of(&self, player: PlayerId) -> Vec<(EntryId, &Warrior)> {
        let own = self
            .entries
            .iter()
            .filter(|(_, entry)| entry.owner == player);
        own.map(|(&id, entry)| (id, &*entry.warrior)).collect()
    }

    /// What must go for the player's new warrior: its namesake, and then the oldest.
    pub fn replaced_by(&self, player: PlayerId, name: &str, most: usize) -> Vec<EntryId> {
        let (own, keys) = (self.entries_of(player).into_iter(), names::keys(name));
        let is_namesake = |old: &(_, &Warrior)| {
            names::keys(&old.1.name)
                .iter()
                .any(|key| keys.contains(key))
        };
        let (mut gone, others): (Vec<_>, Vec<_>) = own.partition(is_namesake);
        gone.extend(&others[..(others.len() + 1).saturating_sub(most)]);
        gone.into_iter().map(|old| old.0).collect()
    }
}
