//! How much anyone can ask of the server. `docs/server.md` states each of these.

mod queue;
mod rate;

use std::net::IpAddr;
use std::time::Duration;

use crate::contest::PlayerId;
use queue::Queue;
use rate::Rate;

pub const BODY_BYTES: usize = 128 << 10;
pub const SOURCE_BYTES: usize = 32 << 10;
pub const NAME_CHARACTERS: usize = 32;
pub const PLAYERS: usize = 2000;
/// As many as a tournament takes, so that the export always plays.
pub const ENTRIES: usize = 2000;
pub const CONNECTIONS: usize = 4096;
/// For a request's head to arrive, and again for its body.
pub const READ_TIMEOUT: Duration = Duration::from_secs(15);
/// When a try stops playing. The rest of its stated 2 s is for the answer.
pub const TRY_TIME: Duration = Duration::from_millis(1800);

/// The rates by address allow for a whole room behind one.
pub struct Limits {
    pub requests: Rate<IpAddr>,
    pub joins: Rate<IpAddr>,
    pub rounds: Rate<IpAddr>,
    pub checks: Rate<PlayerId>,
    pub tries: Rate<PlayerId>,
    pub entries: Rate<PlayerId>,
    pub history: Rate<PlayerId>,
    pub storing: Queue,
    /// Drafts and histories, which must not delay a submission.
    pub drafting: Queue,
    pub checking: Queue,
    pub playing: Queue,
}

impl Limits {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism()
            .map_or(1, usize::from)
            .max(2);
        Limits {
            requests: Rate::new("requests from this address", 20_000, 240_000),
            joins: Rate::new("new players from this address", 1000, 600),
            rounds: Rate::new("rounds watched from this address", 1000, 6000),
            checks: Rate::new("checks of a draft", 60, 900),
            tries: Rate::new("tries", 20, 60),
            entries: Rate::new("entries", 20, 12),
            history: Rate::new("requests for drafts and submissions", 60, 300),
            drafting: Queue::new(1024, 1),
            storing: Queue::new(1024, 2 * cores),
            checking: Queue::new(512, cores),
            playing: Queue::new(256, cores),
        }
    }
}
