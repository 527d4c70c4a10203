//! A season's results, as files.

use std::io;
use std::path::Path;

use esilwars_assets::report::SEASON;
use esilwars_text::{Kind, check_output, decode, printable_json, write_whole};
use esilwars_tournament::{Error, Season};
use minijinja::context;

use crate::csv::{for_spreadsheets, text};
use crate::{Folder, page};

const FILES: [(&str, Kind); 3] = [
    (
        "season.json",
        Kind {
            name: "a season's results",
            has: |head| Kind::has_format(head, "esilwars-season"),
        },
    ),
    (
        "season.csv",
        Kind {
            name: "a season's table",
            has: |head| decode(head).starts_with("rank,player,points"),
        },
    ),
    ("season.html", page::KIND),
];

fn write_csv(season: &Season, out: &mut Vec<u8>) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let rounds = season.rounds.iter().map(|round| text(&round.name));
    table.write_record(
        ["rank", "player", "points"]
            .map(String::from)
            .into_iter()
            .chain(rounds),
    )?;
    for line in &season.standings {
        let rounds = line
            .rounds
            .iter()
            .map(|round| round.place.map(|_| round.points.to_string()));
        table.serialize((
            line.rank,
            text(&line.player),
            line.points.to_string(),
            Vec::from_iter(rounds),
        ))?;
    }
    table.flush()
}

/// Writes `season.json`, `season.csv` and `season.html`. None of them has anyone's code.
pub fn write_season(season: &Season, folder: &Path) -> Result<(), Error> {
    Folder::make(folder)?;
    let contents = || {
        let (json, mut table) = (serde_json::to_string_pretty(season)? + "\n", Vec::new());
        for_spreadsheets(&mut table, |out| write_csv(season, out))?;
        let rules = Vec::from_iter(season.rounds.iter().map(|round| round.rules.to_string()));
        let page = page::render(SEASON, context! { season, rules })?;
        io::Result::Ok([
            printable_json(&json).as_bytes().into(),
            table,
            page.into_bytes(),
        ])
    };
    let contents = contents().map_err(|error| Error::refused(folder, error))?;
    for (name, kind) in FILES {
        check_output(&folder.join(name), kind, None::<&Path>)?;
    }
    for ((name, _), content) in FILES.iter().zip(contents) {
        write_whole(folder.join(name), &content)?;
    }
    Ok(())
}
