//! Reading who asks, and what they sent.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use http_body_util::BodyExt;
use serde::de::DeserializeOwned;

use crate::app::{App, lock};
use crate::contest::{Caller, PlayerId};
use crate::limits::{BODY_BYTES, READ_TIMEOUT};
use crate::refusal::{Answer, Refusal};
use crate::token::TokenHash;

/// Up to so many bytes of a body that is too large are read and dropped. A client that is cut off
/// while it sends would not see the answer.
const DRAINED_BYTES: usize = 16 << 20;

impl FromRequestParts<Arc<App>> for Caller {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Answer<Self> {
        let Some(value) = parts.headers.get(header::AUTHORIZATION) else {
            return Ok(Caller::Anyone);
        };
        let words = value.to_str().ok().and_then(|text| text.split_once(' '));
        let token = words.filter(|words| words.0.eq_ignore_ascii_case("bearer"));
        let token = TokenHash::of(token.map_or("", |words| words.1.trim()));
        if token == *lock(&app.organiser) {
            return Ok(Caller::Organiser);
        }
        lock(&app.contest).player_with(token).map(Caller::Player)
    }
}

impl FromRequestParts<Arc<App>> for PlayerId {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Answer<Self> {
        match Caller::from_request_parts(parts, app).await? {
            Caller::Player(player) => Ok(player),
            _ => Err(Refusal::unauthorised(
                "this needs a player's token, as `Authorization: Bearer TOKEN`",
            )),
        }
    }
}

/// A handler that takes this runs for the organiser only.
pub struct Organiser;

impl FromRequestParts<Arc<App>> for Organiser {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Answer<Self> {
        match Caller::from_request_parts(parts, app).await? {
            Caller::Organiser => Ok(Organiser),
            Caller::Player(_) => Err(Refusal::forbidden("only the organiser can do that")),
            Caller::Anyone => Err(Refusal::unauthorised("this needs the organiser's secret")),
        }
    }
}

/// The numbers in a path.
pub struct PathParams<T>(pub T);

impl<T: DeserializeOwned + Send> FromRequestParts<Arc<App>> for PathParams<T> {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Answer<Self> {
        let path = Path::from_request_parts(parts, app).await;
        path.map(|path| PathParams(path.0))
            .map_err(|_| Refusal::missing("page"))
    }
}

/// A JSON body, whatever type the request says that it has. No body counts as `{}`.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned> FromRequest<Arc<App>> for Body<T> {
    type Rejection = Refusal;

    async fn from_request(request: Request, _: &Arc<App>) -> Answer<Self> {
        let body = request.extensions().get::<BufferedBody>();
        let body = body.filter(|body| !body.0.is_empty());
        serde_json::from_slice(body.map_or(b"{}", |body| &body.0))
            .map(Body)
            .map_err(|error| match error.is_data() {
                true => Refusal::invalid(format!(
                    "the request is not as this route takes it: {error}"
                )),
                false => Refusal::new(
                    StatusCode::BAD_REQUEST,
                    format!("the request is not JSON: {error}"),
                ),
            })
    }
}

/// What [`buffer_body`] has read.
#[derive(Clone)]
struct BufferedBody(Vec<u8>);

async fn read(mut body: axum::body::Body) -> Answer<Vec<u8>> {
    let (mut bytes, mut length) = (Vec::new(), 0);
    let reading = tokio::time::timeout(READ_TIMEOUT, async {
        while length <= DRAINED_BYTES
            && let Some(Ok(frame)) = body.frame().await
        {
            let data = frame.into_data().unwrap_or_default();
            length += data.len();
            bytes.extend_from_slice(if length <= BODY_BYTES { &data } else { &[] });
        }
    });
    let is_late = reading.await.is_err();
    if length > BODY_BYTES {
        return Err(Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("a request has at most {BODY_BYTES} bytes"),
        ));
    } else if is_late {
        return Err(Refusal::new(
            StatusCode::REQUEST_TIMEOUT,
            "the request took too long to arrive",
        ));
    }
    Ok(bytes)
}

/// The request once its body has arrived. To answer sooner would close the connection, and a client
/// could then lose the answer, or its next request.
pub(super) async fn buffer_body(request: Request) -> Answer<Request> {
    let (mut head, body) = request.into_parts();
    head.extensions.insert(BufferedBody(read(body).await?));
    Ok(Request::from_parts(head, axum::body::Body::empty()))
}
