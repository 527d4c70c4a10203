//! Runs a child process on some input, up to a deadline.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

pub(crate) const TIME_LIMIT: Duration = Duration::from_secs(2);
const MEMORY_LIMIT_MIB: u64 = 400;
const MAX_MESSAGE_BYTES: usize = 1 << 16;
/// How long the pipes may stay open after the child has ended.
const DRAIN_TIME: Duration = Duration::from_secs(1);

pub(crate) struct Reply {
    /// Nothing if a signal ended the child.
    pub code: Option<i32>,
    pub output: Vec<u8>,
    pub messages: String,
}

/// `program`, under whichever limits the system lets a shell set. They are set before it starts, since an
/// allocator may reserve more than that at once, and would then leave nothing for the work.
pub(crate) fn limited(program: impl AsRef<OsStr>) -> Command {
    if !cfg!(unix) {
        return Command::new(program);
    }
    let (memory, seconds) = (MEMORY_LIMIT_MIB << 10, TIME_LIMIT.as_secs() + 1);
    let script = format!(
        r#"{{ ulimit -d {memory}; ulimit -t {seconds}; ulimit -c 0; }} 2>/dev/null; exec "$0" "$@""#
    );
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &script]).arg(program);
    command
}

/// The first `most` bytes of a pipe, read in the background. The rest is thrown away.
fn collect(pipe: Option<impl Read + Send + 'static>, most: usize) -> mpsc::Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || -> io::Result<()> {
        let (mut pipe, mut bytes) = (pipe.ok_or(io::ErrorKind::BrokenPipe)?, Vec::new());
        pipe.by_ref().take(most as u64).read_to_end(&mut bytes)?;
        _ = sender.send(bytes);
        io::copy(&mut pipe, &mut io::sink()).map(drop)
    });
    receiver
}

/// The child's reply, with at most `most` bytes of output, or nothing if it ran out of time.
pub(crate) fn exchange(
    command: &mut Command,
    input: &str,
    most: usize,
    deadline: Instant,
) -> io::Result<Option<Reply>> {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let (pipe, input) = (child.stdin.take(), input.to_owned());
    // None of these threads is waited for, as a process that the child started may hold its pipes.
    thread::spawn(move || pipe.map(|mut pipe| pipe.write_all(input.as_bytes())));
    let (output, messages) = (
        collect(child.stdout.take(), most),
        collect(child.stderr.take(), MAX_MESSAGE_BYTES),
    );
    let status = child.wait_timeout(deadline.saturating_duration_since(Instant::now()));
    if !matches!(status, Ok(Some(_))) {
        child.kill()?;
        child.wait()?;
    }
    Ok(status?.and_then(|status| {
        let (output, messages) = (
            output.recv_timeout(DRAIN_TIME).ok()?,
            messages.recv_timeout(DRAIN_TIME).ok()?,
        );
        Some(Reply {
            code: status.code(),
            output,
            messages: String::from_utf8_lossy(&messages).into(),
        })
    }))
}

pub(crate) fn out_of_time(name: &str) -> String {
    format!(
        "{name} passed its limit of {} seconds",
        TIME_LIMIT.as_secs()
    )
}

pub(crate) fn crashed() -> String {
    format!("it crashed, or passed its limit of {MEMORY_LIMIT_MIB} MiB of memory")
}
