//! Joining, and who a token is.

use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::{Deserialize, Serialize};

use super::extract::Body;
use super::{Peer, Shared, storing};
use crate::app::lock;
use crate::contest::{Caller, PlayerId};
use crate::refusal::Answer;
use crate::standings::Brief;
use crate::token::Token;

#[derive(Deserialize)]
pub struct JoinRequest {
    name: String,
    #[serde(default, alias = "join_code")]
    code: String,
}

#[derive(Serialize)]
pub struct Key {
    token: String,
}

impl From<Token> for Key {
    fn from(token: Token) -> Self {
        Key {
            token: token.reveal().into(),
        }
    }
}

#[derive(Default, Serialize)]
pub struct Me {
    organiser: bool,
    id: Option<PlayerId>,
    name: Option<String>,
    warriors: Vec<Brief>,
}

pub async fn join(
    State(app): Shared,
    Extension(peer): Peer,
    Body(request): Body<JoinRequest>,
) -> Answer<(StatusCode, Json<Key>)> {
    app.limits.joins.take(peer)?;
    let token = storing(&app, move |app| app.join(&request.name, &request.code)).await?;
    Ok((StatusCode::CREATED, Json(token.into())))
}

pub async fn me(State(app): Shared, caller: Caller) -> Answer<Json<Me>> {
    let mut me = Me {
        organiser: caller == Caller::Organiser,
        ..Me::default()
    };
    if let Caller::Player(player) = caller {
        let contest = lock(&app.contest);
        me.id = Some(player);
        me.name = Some(contest.player(player)?.name.clone());
        me.warriors = contest.entries_of(player).collect();
    }
    Ok(Json(me))
}
