//! Accepting connections, within limits on their number and on how slow they may be.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use crate::app::App;
use crate::{api, limits};

const HEAD_BYTES: usize = 16 << 10;
/// A client that does not read its answers is dropped then. Browsers connect again.
const LONGEST_CONNECTION: Duration = Duration::from_secs(600);

/// As many as the limit on open files allows, with some left for the database.
#[cfg(unix)]
fn most_connections() -> usize {
    use rustix::process::{Resource, getrlimit, setrlimit};
    const SPARE: u64 = 64;
    let (mut limit, wanted) = (
        getrlimit(Resource::Nofile),
        limits::CONNECTIONS as u64 + SPARE,
    );
    limit.current = limit
        .current
        .map(|now| now.max(wanted.min(limit.maximum.unwrap_or(wanted))));
    let _ = setrlimit(Resource::Nofile, limit);
    let files = getrlimit(Resource::Nofile)
        .current
        .map_or(wanted, |files| files.min(wanted));
    files.saturating_sub(SPARE).max(1) as usize
}

#[cfg(not(unix))]
fn most_connections() -> usize {
    limits::CONNECTIONS
}

pub fn serve(listener: std::net::TcpListener, app: Arc<App>) -> Result<Infallible> {
    listener.set_nonblocking(true)?;
    let service = TowerToHyperService::new(api::router(app));
    let places = Arc::new(Semaphore::new(most_connections()));
    tokio::runtime::Runtime::new()?.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        loop {
            let place = places.clone().acquire_owned().await?;
            let Ok((stream, peer)) = listener.accept().await else {
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            let _ = stream.set_nodelay(true);
            let service = service.clone();
            let service = service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
                request.extensions_mut().insert(peer.ip());
                service.call(request)
            });
            let connection = http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(limits::READ_TIMEOUT)
                .max_buf_size(HEAD_BYTES)
                .serve_connection(TokioIo::new(stream), service);
            tokio::spawn(async move {
                let mut connection = std::pin::pin!(connection);
                if tokio::time::timeout(LONGEST_CONNECTION, &mut connection)
                    .await
                    .is_err()
                {
                    connection.as_mut().graceful_shutdown();
                    let _ = tokio::time::timeout(4 * limits::READ_TIMEOUT, connection).await;
                }
                drop(place);
            });
        }
    })
}
