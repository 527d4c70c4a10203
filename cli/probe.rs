//! `--probe`: a GBIL program that watches the rounds of a command.

use std::cell::Cell;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use esilwars_gbil::{Limits, Probe, Session};
use esilwars_text::{Diagnostic, read_text};

use crate::options::number;

#[derive(clap::Args)]
pub struct ProbeOptions {
    /// Watch the rounds with a GBIL program; with --json, it prints to standard error
    #[arg(long, value_name = "FILE")]
    pub probe: Option<PathBuf>,
    /// Multiply the probe's limits on steps, recursion, memory and file output by N
    #[arg(long, value_name = "N", requires = "probe", value_parser = factor)]
    probe_limit: Option<u64>,
}

fn factor(text: &str) -> Result<u64, String> {
    Some(number(text)?)
        .filter(|&factor| factor > 0)
        .ok_or_else(|| "the factor is at least 1".into())
}

/// Where `print` goes. It notes when its reader has left, which is no fault of the probe.
struct Printer {
    stream: Box<dyn Write>,
    is_closed: Rc<Cell<bool>>,
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.stream.write_all(bytes) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.is_closed.set(true),
            outcome => outcome?,
        }
        Ok(bytes.len())
    }

    /// Both streams pass whole lines on at once.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A probe past its `@init`. Flush other output before it runs, to keep the lines in order.
pub struct Probing {
    pub session: Session<'static>,
    is_closed: Rc<Cell<bool>>,
}

impl ProbeOptions {
    pub fn start(&self, is_json: bool) -> Result<Option<Probing>> {
        let Some(path) = &self.probe else {
            return Ok(None);
        };
        // UTF-16 takes two bytes for each of the source's.
        let source = read_text(path, 2 * Probe::MAX_SOURCE_BYTES)?;
        let probe = Probe::compile(&path.to_string_lossy(), &source)?;
        let is_closed = Rc::default();
        let printer = match is_json {
            true => Printer {
                stream: Box::new(io::stderr()),
                is_closed: Rc::default(),
            },
            false => Printer {
                stream: Box::new(io::stdout()),
                is_closed: Rc::clone(&is_closed),
            },
        };
        let limits = Limits::default().times(self.probe_limit.unwrap_or(1));
        let session = Session::start(&probe, limits, ".".as_ref(), printer)?;
        Ok(Some(Probing { session, is_closed }))
    }
}

impl Probing {
    /// Runs part of the session, and fails if the probe does or nobody reads on.
    pub fn run(
        &mut self,
        part: impl FnOnce(&mut Session<'static>) -> Result<(), Box<Diagnostic>>,
    ) -> Result<()> {
        part(&mut self.session)?;
        match self.is_closed.get() {
            true => Err(io::Error::from(ErrorKind::BrokenPipe).into()),
            false => Ok(()),
        }
    }
}
