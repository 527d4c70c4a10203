//! Who has entered what. This is the copy in memory that requests read.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use esilwars_battle::Warrior;
use serde::{Deserialize, Serialize};

use crate::names;
use crate::ranking::{Ranking, Total};
use crate::refusal::{Answer, Refusal};
use crate::stage::Stage;
use crate::standings::{self, Brief, Line};
use crate::token::TokenHash;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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

#[derive(Clone)]
pub struct Player {
    pub name: String,
    pub token: TokenHash,
    pub banned: bool,
}

#[derive(Clone)]
pub struct Entry {
    pub owner: PlayerId,
    /// With its source.
    pub warrior: Arc<Warrior>,
}

/// An entry that a submission takes the place of.
#[derive(Clone, Serialize)]
pub struct Replaced {
    pub id: EntryId,
    pub name: String,
}

#[derive(Default)]
pub struct Contest {
    pub stage: Stage,
    players: BTreeMap<PlayerId, Player>,
    tokens: HashMap<TokenHash, PlayerId>,
    /// By [`names::keys`].
    names: HashMap<String, PlayerId>,
    /// Those of the current stage.
    entries: BTreeMap<EntryId, Entry>,
    /// Entries that the settings do not admit. They play again if the settings change back,
    /// unless their player has submitted since.
    pub left_out: Vec<(PlayerId, Replaced)>,
    pub ranking: Ranking,
    /// By stage: the final standings of earlier ones, and those of this one when it last froze.
    pub snapshots: BTreeMap<u32, Vec<Line>>,
    /// Grows with each change to the stage, a snapshot or a player.
    pub version: u64,
}

impl Contest {
    /// Adds a player, or changes one.
    pub fn set_player(&mut self, id: PlayerId, player: Player) {
        if let Some(old) = self.players.get(&id) {
            self.tokens.remove(&old.token);
            self.names.retain(|_, owner| *owner != id);
            let lines = self.snapshots.values_mut().flatten();
            for line in lines.filter(|line| line.entry.player_id == id) {
                line.entry.player.clone_from(&player.name);
            }
            self.version += 1;
        }
        self.names
            .extend(names::keys(&player.name).map(|key| (key, id)));
        self.tokens.insert(player.token, id);
        self.players.insert(id, player);
    }

    /// Whether anyone but `except` has this name, or one that looks like it.
    pub fn is_taken(&self, name: &str, except: Option<PlayerId>) -> bool {
        let keys = names::keys(name);
        let mut owners = keys.iter().filter_map(|key| self.names.get(key));
        owners.any(|&owner| Some(owner) != except)
    }

    pub fn players(&self) -> &BTreeMap<PlayerId, Player> {
        &self.players
    }

    pub fn player(&self, id: PlayerId) -> Answer<&Player> {
        self.players
            .get(&id)
            .ok_or_else(|| Refusal::missing("player"))
    }

    pub fn player_with(&self, token: TokenHash) -> Answer<PlayerId> {
        let unknown = || Refusal::unauthorised("this contest does not know that token");
        let id = *self.tokens.get(&token).ok_or_else(unknown)?;
        self.check_not_banned(id).map(|()| id)
    }

    pub fn check_not_banned(&self, id: PlayerId) -> Answer<()> {
        match self.player(id)?.banned {
            true => Err(Refusal::unauthorised(
                "the organiser has banned this player",
            )),
            false => Ok(()),
        }
    }

    pub fn add_entry(&mut self, id: EntryId, owner: PlayerId, warrior: Warrior) {
        let warrior = Arc::new(warrior);
        self.ranking.add(id, &warrior);
        self.entries.insert(id, Entry { owner, warrior });
    }

    pub fn remove_entry(&mut self, id: EntryId) {
        self.entries.remove(&id);
        self.left_out.retain(|(_, entry)| entry.id != id);
        self.ranking.remove(id);
    }

    /// Takes entries out of the stage and out of its frozen standings.
    pub fn disqualify(&mut self, is_out: impl Fn(&Brief) -> bool) {
        for line in self
            .live_standings()
            .iter()
            .filter(|line| is_out(&line.entry))
        {
            self.remove_entry(line.entry.id);
        }
        if let Some(lines) = self.snapshots.get_mut(&self.stage.number) {
            lines.retain(|line| !is_out(&line.entry));
        }
        self.version += 1;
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
    pub fn entries_of(&self, player: PlayerId) -> impl Iterator<Item = Brief> {
        let own = self
            .entries
            .iter()
            .filter(move |(_, entry)| entry.owner == player);
        own.map(|(&id, entry)| self.brief(id, entry))
    }

    pub fn brief(&self, id: EntryId, Entry { owner, warrior }: &Entry) -> Brief {
        Brief {
            id,
            name: warrior.name.clone(),
            player_id: *owner,
            player: self.players[owner].name.clone(),
            arch: warrior.arch,
            size: warrior.bytes.len(),
        }
    }

    /// What must go for the player's new warrior: its namesake, and then the oldest.
    pub fn displaced_by(&self, player: PlayerId, name: &str, most: usize) -> Vec<Replaced> {
        let keys = names::keys(name);
        let is_namesake =
            |old: &Replaced| names::keys(&old.name).iter().any(|key| keys.contains(key));
        let own = self
            .entries_of(player)
            .map(|Brief { id, name, .. }| Replaced { id, name });
        let (mut gone, others): (Vec<_>, Vec<_>) = own.partition(is_namesake);
        gone.extend_from_slice(&others[..(others.len() + 1).saturating_sub(most)]);
        gone
    }

    /// The best first.
    pub fn live_standings(&self) -> Vec<Line> {
        let line = |(rank, id, total): (usize, EntryId, Total)| Line {
            rank,
            entry: self.brief(id, &self.entries[&id]),
            points: total.figures.points(),
            rounds_won: total.figures.rounds_won(),
            played: total.played,
            estimate: total.played + 1 < self.entries.len(),
        };
        self.ranking.standings().into_iter().map(line).collect()
    }

    /// The standings that the caller may see.
    pub fn standings(&self, caller: Caller) -> Vec<Line> {
        if self.stage.shows_live_points(caller) {
            return self.live_standings();
        }
        let frozen = self.snapshots.get(&self.stage.number);
        standings::renumbered(frozen.cloned().unwrap_or_default())
    }

    pub fn final_standings(&self, stage: u32) -> Answer<&[Line]> {
        let lines = self
            .snapshots
            .get(&stage)
            .filter(|_| stage < self.stage.number);
        Ok(lines.ok_or_else(|| Refusal::missing("finished stage"))?)
    }
}
