//! The server's state, and every change to it. A change is stored first, and shown after.

use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use axum::body::Bytes;
use axum::http::StatusCode;
use esilwars_battle::Warrior;

use crate::contest::{Caller, Contest, EntryId, PlayerId, Switches};
use crate::draft::Draft;
use crate::limits::{self, Limits};
use crate::refusal::{Answer, Refusal};
use crate::settings::Settings;
use crate::store::{self, Store};
use crate::token::{Token, TokenHash};
use crate::{house, names, note};

pub struct App {
    pub folder: PathBuf,
    pub settings: Settings,
    pub limits: Limits,
    pub house: Vec<Warrior>,
    pub organiser: TokenHash,
    /// Whoever changes anything holds this throughout, and takes it before `contest`.
    pub store: Mutex<Store>,
    pub contest: Mutex<Contest>,
    /// Tells the ranking threads that `contest` has new pairs.
    pub new_pairs: Condvar,
    /// The standings as last sent, and the state that they show.
    pub standings: Mutex<(String, Bytes)>,
    /// Held while an export is written.
    pub exporting: Mutex<()>,
}

/// One request's panic must not stop all others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn load(store: &Store, settings: &Settings) -> rusqlite::Result<Contest> {
    let mut contest = Contest::default();
    contest.switches = store.switches()?;
    for (id, name, token) in store.players()? {
        contest.add_player(id, name, token);
    }
    contest.ranking.load_results(store.pairs()?);
    for entry in store.entries()? {
        let draft = Draft {
            arch: entry.arch,
            source: entry.source,
        };
        let assembled = match draft.assemble(&entry.name, settings) {
            Ok(assembled) => assembled,
            Err(refusal) => {
                let player = contest.player_name(entry.player).unwrap_or_default();
                note(format!(
                    "left out under these settings: {} by {player}: {}",
                    entry.name, refusal.error
                ));
                continue;
            }
        };
        let replaced = contest.replaced_by(entry.player, &entry.name, settings.warriors_per_player);
        contest.add_entry(entry.id, entry.player, assembled.warrior);
        for id in replaced {
            note(format!(
                "left out under these settings: entry {}, for its player's newer one",
                id.0
            ));
            contest.remove_entry(id);
        }
    }
    Ok(contest)
}

impl App {
    pub fn open(folder: &Path, organiser: TokenHash) -> Result<Self> {
        let place = || folder.display().to_string();
        std::fs::create_dir_all(folder)
            .context("cannot make the folder")
            .with_context(place)?;
        let settings = Settings::load(folder)?;
        let store = Store::open(folder, &settings.rules).with_context(place)?;
        let contest = load(&store, &settings)
            .context(store::FILE)
            .with_context(place)?;
        Ok(App {
            folder: folder.into(),
            house: house::warriors(&settings.rules),
            settings,
            limits: Limits::new(),
            organiser,
            store: Mutex::new(store),
            contest: Mutex::new(contest),
            new_pairs: Condvar::new(),
            standings: Mutex::default(),
            exporting: Mutex::default(),
        })
    }

    /// As they stand, with the deadline counted.
    pub fn switches(&self) -> Switches {
        let mut switches = lock(&self.contest).switches;
        switches.closed |= self.settings.is_past_deadline();
        switches
    }

    fn check_open(&self) -> Answer<()> {
        match self.switches().closed {
            true => Err(Refusal::forbidden("the contest is closed")),
            false => Ok(()),
        }
    }

    pub fn join(&self, name: &str, code: &str) -> Answer<Token> {
        if !self.settings.accepts_code(code) {
            return Err(Refusal::forbidden(
                "the join code is missing or wrong; the organiser has it",
            ));
        }
        let (name, mut store) = (names::checked(name)?, lock(&self.store));
        self.check_open()?;
        if lock(&self.contest).is_taken(&name) {
            return Err(Refusal::new(StatusCode::CONFLICT, "that name is taken"));
        } else if lock(&self.contest).player_count() >= limits::PLAYERS {
            return Err(Refusal::forbidden(&format!(
                "the contest is full, at {} players",
                limits::PLAYERS
            )));
        }
        let token = Token::new().map_err(Refusal::failed)?;
        let id = store.add_player(&name, token.hash())?;
        lock(&self.contest).add_player(id, name, token.hash());
        Ok(token)
    }

    pub fn enter(&self, player: PlayerId, name: &str, draft: &Draft) -> Answer<EntryId> {
        self.check_open()?;
        let name = names::checked(name)?;
        let warrior = draft.assemble(&name, &self.settings)?.warrior;
        let mut store = lock(&self.store);
        self.check_open()?;
        let replaced =
            lock(&self.contest).replaced_by(player, &name, self.settings.warriors_per_player);
        if lock(&self.contest).entries().len() - replaced.len() >= limits::ENTRIES {
            return Err(Refusal::forbidden(&format!(
                "the contest is full, at {} entries",
                limits::ENTRIES
            )));
        }
        let id = store.add_entry(
            player,
            [&name, warrior.arch.name(), &draft.source],
            &replaced,
        )?;
        let mut contest = lock(&self.contest);
        // In this order, an entry with the bytes of the one that it replaces keeps their results.
        contest.add_entry(id, player, warrior);
        replaced
            .into_iter()
            .for_each(|old| contest.remove_entry(old));
        self.new_pairs.notify_all();
        Ok(id)
    }

    /// The organiser can at any time, and its player while the contest is open.
    pub fn remove(&self, caller: Caller, id: EntryId) -> Answer<()> {
        let mut store = lock(&self.store);
        let owner = lock(&self.contest).entry(id)?.owner;
        match caller {
            Caller::Organiser => {}
            _ if caller == Caller::Player(owner) => self.check_open()?,
            _ => return Err(Refusal::forbidden("that warrior is another player's")),
        }
        store.remove_entry(id)?;
        lock(&self.contest).remove_entry(id);
        Ok(())
    }

    pub fn switch(&self, change: impl FnOnce(&mut Switches)) -> Answer<()> {
        let mut store = lock(&self.store);
        let mut switches = lock(&self.contest).switches;
        change(&mut switches);
        store.set_switches(switches)?;
        lock(&self.contest).switches = switches;
        Ok(())
    }
}
