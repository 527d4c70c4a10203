//! The esilwars contest server.

mod address;
mod announcement;
mod api;
mod app;
mod backup;
mod connections;
mod contest;
mod deadline;
mod draft;
mod export;
mod folder;
mod limits;
mod names;
mod pages;
mod ranking;
mod refusal;
mod settings;
mod stage;
mod standings;
mod store;
mod token;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;
use esilwars_text::printable_lines;

use app::{App, lock};

/// Run an r2wars contest that people enter from a browser.
#[derive(Parser)]
#[command(
    version,
    after_help = "The settings are in FOLDER/server.toml, which the first start writes.

Examples:
  esilwars-server contest
  esilwars-server contest --listen 0.0.0.0:8080
  esilwars-server contest --backup friday.sqlite
  esilwars-server contest --restore friday.sqlite"
)]
struct Cli {
    /// Where the contest is kept; it is made if it does not exist
    folder: PathBuf,
    /// The address to listen on; 0.0.0.0:8080 lets other machines in
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8080")]
    listen: String,
    /// How many threads rank the entries [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Write the whole contest to this new file and exit; its server may be running
    #[arg(long, value_name = "FILE", conflicts_with_all = ["listen", "threads", "restore"])]
    backup: Option<PathBuf>,
    /// Put this backup in the folder and exit; the files that it replaces are kept
    #[arg(long, value_name = "FILE", conflicts_with_all = ["listen", "threads"])]
    restore: Option<PathBuf>,
}

/// A line on standard error. There is nowhere to report it failing.
fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{}", printable_lines(&message.to_string()));
}

fn print(text: &str) -> Result<()> {
    let text = format!("{}\n", printable_lines(text));
    io::stdout()
        .write_all(text.as_bytes())
        .context("cannot print")
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // All that the server writes holds sources or secrets.
    #[cfg(unix)]
    rustix::process::umask(rustix::fs::Mode::from_raw_mode(0o077));
    match run(&Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(format!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(cli: &Cli) -> Result<()> {
    if let Some(file) = &cli.backup {
        backup::write(&cli.folder, file)?;
        return print(&format!("Wrote {}.", file.display()));
    }
    let _lock = folder::lock(&cli.folder).context(cli.folder.display().to_string())?;
    match &cli.restore {
        Some(file) => print(&backup::restore(&cli.folder, file)?),
        None => serve(cli),
    }
}

/// Catches TERM and Ctrl-C from now on, and is ready at the first of them.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future> {
    Ok(tokio::signal::ctrl_c())
}

fn serve(cli: &Cli) -> Result<()> {
    let (capacity, runtime) = (connections::capacity(), tokio::runtime::Runtime::new()?);
    let _context = runtime.enter();
    let listener = connections::listen(&cli.listen).with_context(|| {
        format!(
            "cannot listen on {}; --listen takes another ADDRESS:PORT",
            cli.listen
        )
    })?;
    let listening = listener.local_addr()?;
    let (app, secret) = App::open(&cli.folder, listening)?;
    let (app, stop) = (Arc::new(app), stop_signal()?);
    print(&announcement::text(&app, listening, &secret, capacity))?;
    let threads = cli.threads.or(thread::available_parallelism().ok());
    ranking::start(&app, threads.map_or(1, usize::from))?;
    let own = app.clone();
    thread::Builder::new().spawn(move || {
        loop {
            let pause = if own.follow_clock() { 100 } else { 5000 };
            thread::sleep(Duration::from_millis(pause));
        }
    })?;
    runtime.block_on(connections::serve(
        listener,
        api::router(app.clone()),
        capacity,
        stop,
    ));
    // The store stays locked until the process ends, so that no write is cut short.
    let mut store = lock(&app.store);
    let saved = ranking::save(&app, &mut store);
    std::mem::forget(store);
    runtime.shutdown_background();
    note("Stopped.");
    saved.context("cannot save the ranking")
}
