//! How and where a warrior dies over many rounds, as text and as JSON.

use std::io;

use esilwars_battle::{Cpu, Warrior};
use esilwars_text::printable;
use esilwars_tournament::{Deaths, Site};
use serde_json::{Value, json};

use crate::output::{BOLD, DIM, Out, percent};

const SHOWN_SITES: usize = 5;

pub fn print(out: Out<'_>, deaths: &Deaths, warrior: &Warrior, cpu: Cpu) -> io::Result<()> {
    let (name, causes) = (printable(&warrior.name), deaths.causes());
    if causes.is_empty() {
        return writeln!(out, "\n{BOLD}{name} dies in none of these rounds{BOLD:#}");
    }
    writeln!(
        out,
        "\n{BOLD}How {name} dies{BOLD:#}, in shares of all rounds"
    )?;
    for (cause, share) in causes {
        let (share, why) = (percent(share), cause.explanation());
        writeln!(out, "{share:>9}  {cause}{DIM}: it {why}{DIM:#}")?;
    }
    writeln!(out, "  Most often at")?;
    for ((site, cause), share) in deaths.sites().into_iter().take(SHOWN_SITES) {
        let (share, place) = (percent(share), deaths.describe((site, cause), warrior, cpu));
        writeln!(
            out,
            "{share:>9}  {}  {DIM}({cause}){DIM:#}",
            printable(&place)
        )?;
    }
    Ok(())
}

pub fn causes_json(deaths: &Deaths) -> Value {
    let causes = deaths.causes().into_iter();
    causes
        .map(|(cause, share)| (cause.to_string(), share))
        .collect()
}

pub fn sites_json(deaths: &Deaths, warrior: &Warrior, cpu: Cpu) -> Value {
    let describe = |((site, cause), share)| {
        let (offset, address) = match site {
            Site::Own(offset) => (Some(offset), None),
            Site::Arena(address) => (None, Some(address)),
            Site::Outside => (None, None),
        };
        let line = offset.and_then(|offset| warrior.line_at(offset));
        json!({
            "share": share, "cause": cause, "offset": offset, "line": line.map(|line| line.0),
            "address": address, "text": deaths.describe((site, cause), warrior, cpu),
        })
    };
    deaths
        .sites()
        .into_iter()
        .take(SHOWN_SITES)
        .map(describe)
        .collect()
}
