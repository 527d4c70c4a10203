//! Both ends of the child process that keystone runs in.
//!
//! The parent names the width in an environment variable and writes the text to standard input.
//! The child answers with the bytes and exit code 0, or with a cause and [`REFUSED`].

use std::io::{self, Read, Write};
use std::process::{self, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use keystone_engine::{Arch, Keystone, Mode};
use wait_timeout::ChildExt;

use crate::layout::too_much_output;
use crate::limits::MAX_STATEMENTS;
use crate::{Bits, MAX_OUTPUT_BYTES};

const CHILD_VARIABLE: &str = "ESILWARS_KEYSTONE_CHILD";
const REFUSED: i32 = 65;
pub(super) const TIME_LIMIT: Duration = Duration::from_secs(2);
const MEMORY_LIMIT_MIB: u64 = 400;
/// Room for the warrior and for the table of offsets after it.
const MAX_REPLY_BYTES: usize = MAX_OUTPUT_BYTES + 4 * (MAX_STATEMENTS + 1);

pub(super) enum Failure {
    /// keystone found fault with the text, or crashed on it.
    Refused(String),
    /// The child did not start, or ran out of time.
    Stopped(String),
}

/// If this process was started as keystone's child, does that job and exits. Otherwise it returns
/// at once. Call it first in `main`.
pub fn serve_if_child() {
    let Some(width) = env::var_os(CHILD_VARIABLE) else {
        return;
    };
    let (reply, code) = match serve(if width == "64" {
        Mode::MODE_64
    } else {
        Mode::MODE_32
    }) {
        Ok(bytes) => (bytes, 0),
        Err(cause) => (cause.to_string().into_bytes(), REFUSED),
    };
    let mut output = io::stdout();
    let sent = output.write_all(&reply).and_then(|()| output.flush());
    process::exit(if sent.is_ok() { code } else { 1 })
}

fn serve(mode: Mode) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    #[cfg(unix)]
    confine()?;
    let text = io::read_to_string(io::stdin())?;
    // Setting any option makes keystone read every number as hex, so `.att_syntax` is used
    // instead. Left alone, its radix is uninitialised, hence the check.
    if Keystone::new(Arch::X86, mode)?
        .asm("push 10".to_owned(), 0)?
        .bytes
        != [0x6a, 10]
    {
        return Err("it misreads decimal numbers".into());
    }
    let output = Keystone::new(Arch::X86, mode)?.asm(text, 0);
    let bytes = output
        .map_err(|error| error.to_string().replace("[Engine error] ", ""))?
        .bytes;
    if bytes.len() > MAX_REPLY_BYTES {
        return Err(too_much_output(0).cause.into());
    }
    Ok(bytes)
}

/// Caps memory and processor time, and forbids opening files, whatever a macro expands to.
#[cfg(unix)]
fn confine() -> io::Result<()> {
    use rlimit::Resource;
    let limits = [
        (Resource::DATA, MEMORY_LIMIT_MIB << 20),
        (Resource::CPU, TIME_LIMIT.as_secs() + 1),
        (Resource::CORE, 0),
        (Resource::NOFILE, 0),
    ];
    limits.into_iter().try_for_each(|(resource, most)| {
        let most = most.min(resource.get()?.1);
        resource.set(most, most)
    })
}

pub(super) fn run(bits: Bits, text: &str, deadline: Instant) -> Result<Vec<u8>, Failure> {
    let seconds = TIME_LIMIT.as_secs();
    Err(match exchange(bits, text, deadline) {
        Ok(Some((Some(0), bytes))) => return Ok(bytes),
        Ok(Some((Some(REFUSED), cause))) => {
            Failure::Refused(String::from_utf8_lossy(&cause).into())
        }
        Ok(Some(_)) => Failure::Refused(format!(
            "it crashed, or passed its limit of {MEMORY_LIMIT_MIB} MiB of memory"
        )),
        Ok(None) => Failure::Stopped(format!("keystone passed its limit of {seconds} seconds")),
        Err(error) => Failure::Stopped(format!("cannot run keystone: {error}")),
    })
}

/// The child's exit code and reply, or nothing if it ran out of time.
fn exchange(
    bits: Bits,
    text: &str,
    deadline: Instant,
) -> io::Result<Option<(Option<i32>, Vec<u8>)>> {
    if env::var_os(CHILD_VARIABLE).is_some() {
        return Err(io::Error::other(
            "this program does not call `serve_if_child`",
        ));
    }
    let mut child = Command::new(env::current_exe()?)
        .env(CHILD_VARIABLE, bits.to_string())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let pipes = child.stdin.take().zip(child.stdout.take());
    thread::scope(|scope| {
        let talk = scope.spawn(|| -> io::Result<Vec<u8>> {
            let (mut input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
            input.write_all(text.as_bytes())?;
            drop(input);
            let mut reply = Vec::new();
            output
                .take(MAX_REPLY_BYTES as u64)
                .read_to_end(&mut reply)?;
            Ok(reply)
        });
        let status = child.wait_timeout(deadline.saturating_duration_since(Instant::now()));
        if !matches!(status, Ok(Some(_))) {
            child.kill()?;
            child.wait()?;
        }
        let reply = talk.join().ok().and_then(Result::ok).unwrap_or_default();
        Ok(status?.map(|status| (status.code(), reply)))
    })
}
