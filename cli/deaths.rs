//! How and where a warrior dies over many rounds, for a terminal.

use std::io;

use esilwars_api::DeathsAnswer;
use esilwars_text::printable;

use crate::output::{BOLD, DIM, Out, percent};

pub fn print(out: Out<'_>, deaths: &DeathsAnswer, name: &str) -> io::Result<()> {
    let name = printable(name);
    if deaths.sites.is_empty() {
        return writeln!(out, "\n{BOLD}{name} dies in none of these rounds{BOLD:#}");
    }
    writeln!(
        out,
        "\n{BOLD}How {name} dies{BOLD:#}, in shares of all rounds"
    )?;
    for &(cause, share) in &deaths.causes.0 {
        let (share, why) = (percent(share), cause.explanation());
        writeln!(out, "{share:>9}  {cause}{DIM}: it {why}{DIM:#}")?;
    }
    writeln!(out, "  Most often at")?;
    for site in &deaths.sites {
        let (share, place, cause) = (percent(site.share), printable(&site.text), site.cause);
        writeln!(out, "{share:>9}  {place}  {DIM}({cause}){DIM:#}")?;
    }
    Ok(())
}
