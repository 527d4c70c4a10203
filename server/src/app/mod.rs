//! The server's state, and every change to it. A change is stored first, and shown after.

mod entries;
mod players;
mod stages;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use axum::body::Bytes;
use esilwars_api::workbench::{self, GuideAnswer};
use esilwars_battle::{Cpu, Warrior};
use jiff::Timestamp;

use crate::contest::{Contest, Replaced};
use crate::export::Exporter;
use crate::limits::Limits;
use crate::settings::{JoinCode, Settings};
use crate::store::{Store, file};
use crate::token::{Token, TokenHash};
use crate::{address, backup, note};

pub struct App {
    pub folder: PathBuf,
    pub id: String,
    /// Differs at each start of the server.
    pub run: u64,
    pub is_new: bool,
    pub settings: Settings,
    pub join_code: Option<String>,
    /// Where players reach the server, if other machines can.
    pub address: Option<String>,
    pub limits: Limits,
    pub house: Vec<Warrior>,
    pub guide: GuideAnswer,
    pub organiser: Mutex<TokenHash>,
    /// Whoever changes anything holds this throughout, and takes it before `contest`.
    pub store: Mutex<Store>,
    pub contest: Mutex<Contest>,
    /// Tells the ranking threads that `contest` has new pairs.
    pub new_pairs: Condvar,
    /// The standings as last sent, with their ETag.
    pub standings: Mutex<(String, Bytes)>,
    pub exporter: Mutex<Exporter>,
}

/// One request's panic must not stop all others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn load(store: &mut Store, settings: &Settings) -> Result<Contest> {
    store.rank_under(&settings.rules)?;
    store.adopt_deadline(settings.deadline)?;
    let mut contest = Contest::default();
    contest.stage = store.current_stage()?;
    // Version 1 published the sources at the deadline.
    if store.was_upgraded && contest.stage.at(Timestamp::now()).closed {
        contest.stage.code_was_shown = true;
        store.set_stage(contest.stage, None)?;
    }
    for (id, player) in store.players()? {
        contest.set_player(id, player);
    }
    for stage in 1..=contest.stage.number {
        contest.snapshots.insert(stage, store.standings(stage)?);
    }
    contest.ranking.load_results(store.pairs()?);
    for entry in store.entries(contest.stage.number)? {
        let (id, owner, name) = (entry.id, entry.player, entry.name);
        let player = contest
            .players()
            .get(&owner)
            .context("an entry has no player")?
            .name
            .clone();
        match entry.draft.assemble(&name, settings) {
            Ok(assembled) => {
                let displaced = contest.displaced_by(owner, &name, settings.warriors_per_player);
                contest.add_entry(id, owner, assembled.warrior);
                for old in displaced {
                    note(format!(
                        "{} by {player} is replaced by the newer {name}, and stays in that player's history",
                        old.name
                    ));
                    store.mark_replaced(old.id)?;
                    contest.remove_entry(old.id);
                }
            }
            Err(refusal) => {
                let cause = refusal.error;
                note(format!(
                    "left out under these settings: {name} by {player}: {cause}"
                ));
                contest.left_out.push((owner, Replaced { id, name }));
            }
        }
    }
    Ok(contest)
}

impl App {
    /// The caller has locked the folder. Also gives the organiser's secret.
    pub fn open(folder: &Path, listening: SocketAddr) -> Result<(Self, Token)> {
        let path = folder.join(file::FILE);
        let place = || path.display().to_string();
        let is_new = path.symlink_metadata().is_err();
        if is_new {
            Settings::load(folder, Cpu::Hardware, true)?;
            file::create(folder).with_context(place)?;
        } else if backup::is_backup(&path) {
            note(backup::restore(folder, &path)?);
        }
        let mut store = Store::open(&path).with_context(place)?;
        let origin = store.origin().with_context(place)?;
        let settings = Settings::load(folder, origin.default_cpu, false)?;
        let contest = load(&mut store, &settings).with_context(place)?;
        let address = settings
            .address
            .clone()
            .or_else(|| address::public(listening));
        let is_public = address.is_some() || !address::is_loopback(listening);
        let secret = Token::read_secret(folder)?;
        let house = workbench::house(&settings.rules);
        let app = App {
            folder: folder.into(),
            id: origin.id,
            run: getrandom::u64()?,
            is_new,
            join_code: match &settings.join_code {
                JoinCode::Drawn => origin.join_code.filter(|_| is_public),
                JoinCode::Given(code) => Some(code.clone()),
                JoinCode::Off => None,
            },
            address,
            guide: GuideAnswer::new(&settings.rules, &settings.architectures, &house),
            house,
            settings,
            limits: Limits::new(),
            organiser: Mutex::new(secret.hash()),
            store: Mutex::new(store),
            contest: Mutex::new(contest),
            new_pairs: Condvar::new(),
            standings: Mutex::default(),
            exporter: Mutex::default(),
        };
        app.follow_clock();
        Ok((app, secret))
    }
}
