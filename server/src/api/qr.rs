//! The projector's QR code. The page sends the text, since only it knows the address it was opened at.

use axum::extract::State;
use axum::{Extension, Json};
use qrcode::{Color, QrCode};
use serde::{Deserialize, Serialize};

use super::extract::Body;
use super::{Peer, Shared};
use crate::refusal::{Answer, Refusal};

#[derive(Deserialize)]
pub struct QrRequest {
    text: String,
}

#[derive(Serialize)]
pub struct Qr {
    width: usize,
    /// Row by row.
    dark: Vec<bool>,
}

pub async fn encode(
    State(app): Shared,
    Extension(peer): Peer,
    Body(request): Body<QrRequest>,
) -> Answer<Json<Qr>> {
    app.limits.rounds.take(peer)?;
    let work = move || {
        let code =
            QrCode::new(request.text).map_err(|error| Refusal::invalid(error.to_string()))?;
        let dark = code
            .to_colors()
            .iter()
            .map(|&color| color == Color::Dark)
            .collect();
        Ok(Json(Qr {
            width: code.width(),
            dark,
        }))
    };
    app.limits.playing.run(work).await
}
