//! Where commands come from: a terminal with editing, history and completion, or a pipe.

use std::env;
use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read, Write};

use anyhow::{Result, anyhow, ensure};
use esilwars_text::{decode, plain_spaces, printable, printable_lines};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::walk::Walk;
use super::{Debugger, commands, interrupt, listing};
use crate::output::{self, Out};

const MAX_LINE_BYTES: u64 = 1 << 20;

/// Completes commands, and after them the names that arguments can have.
struct Completions {
    names: Vec<String>,
}

impl Completer for Completions {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let call = line[..cursor].rsplit(';').next().unwrap_or("");
        let call = call.trim_start_matches(|c: char| c.is_ascii_digit() || " \"'".contains(c));
        let word = call
            .rsplit([' ', ',', '@', '=', '+', '['])
            .next()
            .unwrap_or("");
        let known: Vec<&str> = match call.split_once([' ', '@']).map(|parts| parts.0) {
            None | Some("help") => commands::names().collect(),
            Some("e" | "set") if call.contains('=') => vec!["true", "false"],
            Some("e" | "set") => listing::SETTINGS.into(),
            Some(_) => self.names.iter().map(String::as_str).collect(),
        };
        let fitting = known.into_iter().filter(|name| name.starts_with(word));
        let mut fitting: Vec<_> = fitting.map(|name| printable(name).into_owned()).collect();
        fitting.sort();
        fitting.dedup();
        Ok((cursor - word.len(), fitting))
    }
}

impl rustyline::hint::Hinter for Completions {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completions {}
impl rustyline::validate::Validator for Completions {}
impl rustyline::Helper for Completions {}

/// The line editor, unless it would put the prompt into redirected output. It does so where it
/// cannot open the terminal, or cannot edit on one of that kind.
fn editor() -> Result<Option<Editor<Completions, DefaultHistory>>> {
    let mut config = Config::builder()
        .completion_type(CompletionType::List)
        .auto_add_history(true);
    if !io::stdout().is_terminal() {
        let is_dumb =
            env::var("TERM").is_ok_and(|kind| ["dumb", "cons25", "emacs"].contains(&kind.as_str()));
        if is_dumb || (cfg!(unix) && File::open("/dev/tty").is_err()) {
            return Ok(None);
        }
        config = config.behavior(Behavior::PreferTerm);
    }
    Ok(Some(Editor::with_config(config.build())?))
}

fn read_plainly(prompt: &str) -> rustyline::Result<String> {
    io::stderr().write_all(prompt.as_bytes())?;
    io::stdin()
        .lines()
        .next()
        .transpose()?
        .ok_or(ReadlineError::Eof)
}

impl Debugger {
    /// Runs commands until `quit` or the end of the input.
    pub fn serve(mut self, out: Out<'_>) -> Result<()> {
        self.is_interactive = io::stdin().is_terminal();
        match self.is_interactive {
            true => self.serve_terminal(out),
            false => self.serve_pipe(out),
        }
    }

    fn serve_terminal(&mut self, out: Out<'_>) -> Result<()> {
        let mut editor = editor()?;
        interrupt::catch()?;
        output::note(format!("{}\n`help` lists the commands.", self.overview()));
        while !self.has_quit {
            self.walk.take_if(|walk| walk.is_over());
            let prompt = self
                .walk
                .as_ref()
                .map_or_else(|| format!("[{:#010x}]> ", self.here().0), Walk::prompt);
            let typed = match &mut editor {
                Some(editor) => {
                    editor.set_helper(Some(Completions {
                        names: self.names(),
                    }));
                    editor.readline(&prompt)
                }
                None => read_plainly(&prompt),
            };
            interrupt::clear();
            match typed {
                Ok(text) => match self.walk.as_mut().and_then(|walk| walk.answer(&text)) {
                    Some(shown) => {
                        write!(out, "{}", printable_lines(&shown)).and_then(|()| out.flush())?
                    }
                    None => {
                        self.walk = None;
                        self.run_text(&text, out)?;
                    }
                },
                Err(ReadlineError::Interrupted) => self.walk = None,
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    output::error(&anyhow!("the line is not UTF-8"))
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn serve_pipe(&mut self, out: Out<'_>) -> Result<()> {
        let (mut input, mut number, mut first_failure) = (io::stdin().lock(), 0, None);
        while !self.has_quit {
            let (mut bytes, mut limited) = (Vec::new(), input.by_ref().take(MAX_LINE_BYTES));
            let unreadable = |error| anyhow!("cannot read the commands: {error}");
            if limited.read_until(b'\n', &mut bytes).map_err(unreadable)? == 0 {
                break;
            }
            // UTF-16 cannot be cut at a byte, so it is decoded whole.
            if bytes.contains(&0) {
                limited.read_to_end(&mut bytes).map_err(unreadable)?;
            }
            ensure!(
                limited.limit() > 0,
                "a line of commands is longer than {MAX_LINE_BYTES} bytes"
            );
            for line in decode(&bytes).lines() {
                number += 1;
                self.run_text(line, out)?;
                ensure!(
                    !self.is_stopped_by_failure(),
                    "--strict ends the script at line {number}"
                );
                first_failure = first_failure.or((self.failures > 0).then_some(number));
            }
        }
        let failed = output::count(self.failures, "command");
        first_failure.map_or(Ok(()), |line| {
            Err(anyhow!(
                "{failed} of the script failed, the first on line {line}"
            ))
        })
    }

    fn run_text(&mut self, text: &str, out: Out<'_>) -> Result<()> {
        plain_spaces(text)
            .lines()
            .try_for_each(|line| self.run_line(line, out))
    }
}
