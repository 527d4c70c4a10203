//! radare2's command line: `3name arguments @ address ~filter; …`, with its two kinds of quoting.

use anyhow::{Context, Result, ensure};
use esilwars_text::{NOT_UTF8, UNDECODABLE};

/// One command, as typed.
#[derive(Debug, Default)]
pub struct Call<'a> {
    /// The digits of its repeat count.
    pub repeat: &'a str,
    pub name: &'a str,
    pub arguments: &'a str,
    pub at: Option<&'a str>,
    pub filter: Option<&'a str>,
}

impl<'a> Call<'a> {
    fn new(text: &'a str, suffix: &'a str) -> Result<Self> {
        ensure!(!text.contains(UNDECODABLE), NOT_UTF8);
        let text = text.trim();
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
        let (repeat, rest) = (&text[..text.len() - rest.len()], rest.trim_start());
        let end = rest.find(char::is_whitespace).unwrap_or(rest.len());
        // `db-*` needs no space.
        let (name, arguments) = rest.split_at(if rest.starts_with("db-") { 3 } else { end });
        let (place, filter) = match suffix.split_once('~') {
            Some((place, filter)) => (place.trim(), Some(filter.trim())),
            None => (suffix.trim(), None),
        };
        let at = place.strip_prefix('@');
        ensure!(
            at.is_some() || place.is_empty(),
            "only `@`, `~` or `;` can follow a closing quote"
        );
        Ok(Call {
            repeat,
            name,
            arguments: arguments.trim(),
            at,
            filter,
        })
    }

    /// The lines that the filter keeps: those with any of its comma-separated words, or after `!`
    /// those with none. A final `?` counts them.
    pub fn sift(&self, output: String) -> String {
        let Some(filter) = self.filter else {
            return output;
        };
        let words = filter.trim_start_matches('!').trim_end_matches('?');
        let kept = output.split_inclusive('\n').filter(|line| {
            words.split(',').any(|word| line.contains(word)) != filter.starts_with('!')
        });
        match filter.ends_with('?') {
            true => format!("{}\n", kept.count()),
            false => kept.collect(),
        }
    }
}

/// Takes the next command off `line`.
pub fn next_call<'a>(line: &mut &'a str) -> Option<Result<Call<'a>>> {
    let text = std::mem::take(line).trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    if text.is_empty() || text.starts_with('#') {
        return None;
    }
    let mut to_semicolon = |text: &'a str| {
        let (command, rest) = text.split_once(';').unwrap_or((text, ""));
        *line = rest;
        command
    };
    Some(if let Some(literal) = text.strip_prefix('\'') {
        Call::new(literal, "")
    } else if let Some(quoted) = text.strip_prefix('"') {
        let parts = quoted
            .split_once('"')
            .context("the closing `\"` is missing");
        parts.and_then(|(literal, rest)| Call::new(literal, to_semicolon(rest)))
    } else {
        let command = to_semicolon(text.split(" # ").next().unwrap_or(text));
        // After a comma, `~` is ESIL's sign extension.
        let starts_suffix = |&(index, mark): &(usize, &str)| {
            mark == "@" || !command[..index].trim_end().ends_with(',')
        };
        let mark = command.match_indices(['@', '~']).find(starts_suffix);
        let (command, suffix) = command.split_at(mark.map_or(command.len(), |mark| mark.0));
        Call::new(command, suffix)
    })
}
