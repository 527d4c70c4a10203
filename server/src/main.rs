//! The esilwars contest server.

mod api;
mod app;
mod connections;
mod contest;
mod draft;
mod export;
mod house;
mod limits;
mod names;
mod pages;
mod ranking;
mod refusal;
mod settings;
mod store;
mod token;

use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::Parser;
use esilwars_text::printable_lines;

use app::App;
use token::Token;

/// Run an r2wars contest that people enter from a browser.
#[derive(Parser)]
#[command(
    version,
    after_help = "The settings are in FOLDER/server.toml, which the first start writes.

Examples:
  esilwars-server contest
  esilwars-server contest --listen 0.0.0.0:8080"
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
}

/// A line on standard error. There is nowhere to report it failing.
fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{}", printable_lines(&message.to_string()));
}

fn main() -> ExitCode {
    let Err(error) = run(&Cli::parse());
    note(format!("error: {error:#}"));
    ExitCode::FAILURE
}

fn run(cli: &Cli) -> Result<std::convert::Infallible> {
    let secret = Token::new()?;
    let app = Arc::new(App::open(&cli.folder, secret.hash())?);
    let listener = TcpListener::bind(&cli.listen).with_context(|| {
        format!(
            "cannot listen on {}; --listen takes another ADDRESS:PORT",
            cli.listen
        )
    })?;
    announce(listener.local_addr()?, &secret).context("cannot print the organiser's secret")?;
    let threads = cli.threads.or(std::thread::available_parallelism().ok());
    ranking::start(&app, threads.map_or(1, usize::from))?;
    connections::serve(listener, app)
}

fn announce(address: SocketAddr, secret: &Token) -> io::Result<()> {
    let reach = match address.ip() {
        ip if ip.is_loopback() => {
            "Only this machine can reach it; --listen 0.0.0.0:8080 lets others in.\n"
        }
        ip if ip.is_unspecified() => {
            "Players open it at this machine's name or address, with that port.\n"
        }
        _ => "",
    };
    let secret = secret.reveal();
    let text = format!(
        "Listening on http://{address}\nOrganiser's secret: {secret}\nEnter that on the page /organiser.\n{reach}"
    );
    io::stdout().write_all(text.as_bytes())
}
