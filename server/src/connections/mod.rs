//! Accepting connections, within limits on their number and on how slow they may be.

mod pool;

use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use crate::{folder, limits};
pub use pool::Activity;
use pool::Pool;

const HEAD_BYTES: usize = 16 << 10;
/// A client that does not read its answers is dropped then. Browsers connect again.
const LONGEST_CONNECTION: Duration = Duration::from_secs(600);
/// How long requests under way may still take when the server is told to stop.
const STOP_TIME: Duration = Duration::from_secs(3);

/// Raises the limit on open files as far as needed and allowed, and gives how many connections fit.
#[cfg(unix)]
pub fn capacity() -> usize {
    use rustix::process::{Resource, getrlimit, setrlimit};
    /// For the database, exports and backups.
    const SPARE: u64 = 32;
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
pub fn capacity() -> usize {
    limits::CONNECTIONS
}

pub fn listen(address: &str) -> io::Result<TcpListener> {
    let bind = || std::net::TcpListener::bind(address);
    let listener = folder::once_released(ErrorKind::AddrInUse, bind)?;
    // The default backlog of 128 makes some of a room wait when all connect at once.
    socket2::SockRef::from(&listener).listen(limits::CONNECTIONS as i32)?;
    listener.set_nonblocking(true)?;
    TcpListener::from_std(listener)
}

/// Serves until `stop` is ready, and then lets the requests under way finish.
pub async fn serve(listener: TcpListener, router: Router, capacity: usize, stop: impl Future) {
    let (mut pool, stopping) = (Pool::new(capacity), watch::Sender::new(()));
    let accepting = async {
        loop {
            let Ok((stream, peer)) = listener.accept().await else {
                sleep(Duration::from_millis(50)).await;
                continue;
            };
            let (activity, stop) = (pool.admit().await, stopping.subscribe());
            tokio::spawn(serve_connection(
                stream,
                peer.ip(),
                router.clone(),
                activity,
                stop,
            ));
        }
    };
    tokio::select! {
        () = accepting => {}
        _ = stop => {}
    }
    drop((listener, stopping));
    let _ = timeout(STOP_TIME, pool.emptied()).await;
}

async fn serve_connection(
    stream: TcpStream,
    peer: IpAddr,
    router: Router,
    activity: Arc<Activity>,
    mut stop: watch::Receiver<()>,
) {
    let _ = stream.set_nodelay(true);
    let router = TowerToHyperService::new(router);
    let service = service_fn(|mut request: hyper::Request<hyper::body::Incoming>| {
        request.extensions_mut().insert(peer);
        request.extensions_mut().insert(activity.clone());
        router.call(request)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(limits::READ_TIMEOUT)
        .max_buf_size(HEAD_BYTES)
        .serve_connection(TokioIo::new(stream), service);
    let serving = async {
        let mut connection = std::pin::pin!(connection);
        tokio::select! {
            _ = &mut connection => return,
            _ = timeout(LONGEST_CONNECTION, stop.changed()) => connection.as_mut().graceful_shutdown(),
        }
        let _ = timeout(4 * limits::READ_TIMEOUT, connection).await;
    };
    tokio::select! {
        biased;
        () = serving => {}
        () = activity.evicted.notified() => {}
    }
}
