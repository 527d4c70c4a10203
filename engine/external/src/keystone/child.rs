//! Both ends of the child process that keystone runs in.
//!
//! The parent describes the target in an environment variable and writes the text to standard input.
//! The child answers with the bytes and exit code 0, or with a cause and [`REFUSED`].

use std::env;
use std::error::Error;
use std::io::{self, Write};
use std::process;
use std::time::Instant;

use esilwars_syntax::MAX_OUTPUT_BYTES;
use esilwars_syntax::limits::{MAX_STATEMENTS, too_much_output};
use keystone_engine::{Arch, Keystone, Mode};

use crate::process::{Reply, crashed, exchange, limited, out_of_time};

const CHILD_VARIABLE: &str = "ESILWARS_KEYSTONE_CHILD";
const REFUSED: i32 = 65;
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
    let Some(setting) = env::var_os(CHILD_VARIABLE) else {
        return;
    };
    let (reply, code) = match serve(&setting.to_string_lossy()) {
        Ok(bytes) => (bytes, 0),
        Err(cause) => (cause.to_string().into_bytes(), REFUSED),
    };
    let mut output = io::stdout();
    let sent = output.write_all(&reply).and_then(|()| output.flush());
    process::exit(if sent.is_ok() { code } else { 1 })
}

/// What the parent tells the child: keystone's two numbers, and an instruction that takes a number.
pub(super) fn setting((arch, mode): (u32, u32), takes_number: &str) -> String {
    format!("{arch} {mode} {takes_number}")
}

fn serve(setting: &str) -> Result<Vec<u8>, Box<dyn Error>> {
    let is_barred_from_files = forbid_opening_files();
    let text = io::read_to_string(io::stdin())?;
    // A macro can spell out `.include`.
    if !is_barred_from_files
        && [".macro", ".irp"]
            .iter()
            .any(|name| text.to_lowercase().contains(name))
    {
        return Err("macros are not supported on this system".into());
    }
    let [arch, mode, takes_number] = setting.splitn(3, ' ').collect::<Vec<_>>()[..] else {
        return Err("its setting is incomplete".into());
    };
    let known = [
        Arch::ARM,
        Arch::ARM64,
        Arch::MIPS,
        Arch::X86,
        Arch::PPC,
        Arch::SPARC,
        Arch::SYSTEMZ,
        Arch::HEXAGON,
    ];
    let arch = known
        .into_iter()
        .find(|&known| arch.parse() == Ok(known as u32))
        .ok_or("it lacks this architecture")?;
    let mode = Mode::from_bits_truncate(mode.parse()?);
    let assemble = |text: String| -> Result<Vec<u8>, Box<dyn Error>> {
        let output = Keystone::new(arch, mode)?.asm(text, 0);
        Ok(output
            .map_err(|error| error.to_string().replace("[Engine error] ", ""))?
            .bytes)
    };
    // Setting any option makes keystone read every number as hex, so directives are used instead.
    // Left alone, its radix is uninitialised, hence the check.
    if assemble(format!("{takes_number} 10"))? != assemble(format!("{takes_number} 0xa"))? {
        return Err("it misreads decimal numbers".into());
    }
    let bytes = assemble(text)?;
    if bytes.len() > MAX_REPLY_BYTES {
        return Err(too_much_output(0).cause.into());
    }
    Ok(bytes)
}

/// Tells whether the system allows that.
#[cfg(unix)]
fn forbid_opening_files() -> bool {
    rlimit::Resource::NOFILE.set(0, 0).is_ok()
}

#[cfg(not(unix))]
fn forbid_opening_files() -> bool {
    false
}

pub(super) fn run(setting: &str, text: &str, deadline: Instant) -> Result<Vec<u8>, Failure> {
    if env::var_os(CHILD_VARIABLE).is_some() {
        return Err(Failure::Stopped(
            "cannot run keystone: this program does not call `serve_if_child`".into(),
        ));
    }
    let reply = env::current_exe().and_then(|program| {
        exchange(
            limited(program).env(CHILD_VARIABLE, setting),
            text,
            MAX_REPLY_BYTES,
            deadline,
        )
    });
    Err(match reply {
        Ok(Some(Reply {
            code: Some(0),
            output,
            ..
        })) => return Ok(output),
        Ok(Some(Reply {
            code: Some(REFUSED),
            output,
            ..
        })) => Failure::Refused(String::from_utf8_lossy(&output).into()),
        Ok(Some(_)) => Failure::Refused(crashed()),
        Ok(None) => Failure::Stopped(out_of_time("keystone")),
        Err(error) => Failure::Stopped(format!("cannot run keystone: {error}")),
    })
}
