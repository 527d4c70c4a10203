//! Joining, and what the organiser can do to a player.

use super::{App, lock};
use crate::contest::{Contest, Player, PlayerId};
use crate::refusal::{Answer, Refusal};
use crate::token::{Token, TokenHash};
use crate::{limits, names};

/// People copy a code from a whiteboard. Comparing hashes lets no timing show how much was right.
fn code_hash(code: &str) -> TokenHash {
    TokenHash::of(&code.trim().to_lowercase())
}

fn free_name(contest: &Contest, name: &str, player: Option<PlayerId>) -> Answer<String> {
    let name = names::checked(name)?;
    match contest.is_taken(&name, player) {
        true => Err(Refusal::conflict("that name is taken")),
        false => Ok(name),
    }
}

fn check_room(contest: &Contest) -> Answer<()> {
    let active = contest.players().values().filter(|player| !player.banned);
    if active.count() >= limits::PLAYERS {
        let error = format!("the contest is full, at {} players", limits::PLAYERS);
        return Err(Refusal::forbidden(&error));
    }
    Ok(())
}

impl App {
    pub fn join(&self, name: &str, code: &str) -> Answer<Token> {
        if self
            .join_code
            .as_ref()
            .is_some_and(|right| code_hash(right) != code_hash(code))
        {
            let error = "the join code is missing or wrong; the organiser has it";
            return Err(Refusal::forbidden(error));
        }
        let mut store = lock(&self.store);
        self.check_open(&mut store)?;
        let name = free_name(&lock(&self.contest), name, None)?;
        check_room(&lock(&self.contest))?;
        let token = Token::new().map_err(Refusal::failed)?;
        let player = Player {
            name,
            token: token.hash(),
            banned: false,
        };
        let id = store.add_player(&player)?;
        lock(&self.contest).set_player(id, player);
        Ok(token)
    }

    fn change_player(
        &self,
        id: PlayerId,
        change: impl FnOnce(&Contest, &mut Player) -> Answer<()>,
    ) -> Answer<Player> {
        let mut store = lock(&self.store);
        let mut player = lock(&self.contest).player(id)?.clone();
        change(&lock(&self.contest), &mut player)?;
        store.set_player(id, &player, self.stage().number)?;
        let mut contest = lock(&self.contest);
        if player.banned {
            contest.disqualify(|entry| entry.player_id == id);
            contest.left_out.retain(|(owner, _)| *owner != id);
        }
        contest.set_player(id, player.clone());
        Ok(player)
    }

    pub fn rename(&self, id: PlayerId, name: &str) -> Answer<Player> {
        self.change_player(id, |contest, player| {
            free_name(contest, name, Some(id)).map(|name| player.name = name)
        })
    }

    /// Lifting a ban brings no entry back. The player can enter each again from their history.
    pub fn ban(&self, id: PlayerId, banned: bool) -> Answer<Player> {
        self.change_player(id, |contest, player| {
            if player.banned && !banned {
                check_room(contest)?;
            }
            player.banned = banned;
            Ok(())
        })
    }

    pub fn replace_key(&self, id: PlayerId) -> Answer<Token> {
        let token = Token::new().map_err(Refusal::failed)?;
        self.change_player(id, |_, player| {
            player.token = token.hash();
            Ok(())
        })?;
        Ok(token)
    }

    pub fn replace_secret(&self) -> Answer<Token> {
        let _store = lock(&self.store);
        let secret = Token::replace_secret(&self.folder).map_err(Refusal::failed)?;
        *lock(&self.organiser) = secret.hash();
        Ok(secret)
    }
}
