//! `report.html` and `standings.html`, each a page that needs no other file.

use std::io;

use esilwars_assets::player;
use esilwars_assets::report::{SCRIPT, STYLE, TEMPLATE};
use esilwars_text::printable;
use minijinja::{Environment, Value, context};

use crate::Results;
use crate::listing::listing;
use esilwars_tournament::{Standing, Survey};
use serde::Serialize;

/// Which page to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Page {
    /// Standings, bracket and matrix, with none of anyone's code.
    Standings,
    Report,
    ReportWithReplays,
}

const SHOWN_SITES: usize = 5;

fn thousands(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

/// As JSON that cannot end its `script` element.
fn script_json(data: &impl Serialize) -> Value {
    let json = serde_json::to_string(data).expect("the data has only strings for keys");
    Value::from_safe_string(json.replace('<', "\\u003c"))
}

impl Results<'_> {
    /// A score as people read it: a whole number, or with the decimals that the format calls for.
    pub fn figure(&self, value: f64) -> String {
        match self.tournament.is_exact() {
            true => format!("{value:.3}"),
            false => ((value * 100.0).round() / 100.0).to_string(),
        }
    }

    /// The template's name ends in `.html`, so it escapes every value that is not marked as safe.
    pub(crate) fn write_html(
        &self,
        out: &mut dyn io::Write,
        survey: &Survey<'_>,
        page: Page,
    ) -> io::Result<()> {
        let mut environment = Environment::new();
        environment.set_trim_blocks(true);
        environment.set_lstrip_blocks(true);
        environment.add_filter("printable", |text: &str| printable(text).into_owned());
        environment.add_filter("percent", |share: f64| format!("{:.1}%", 100.0 * share));
        environment.add_filter("thousands", thousands);
        let (tournament, outcome) = (self.tournament, self.outcome);
        let (has_code, with_replays) = (page != Page::Standings, page == Page::ReportWithReplays);
        let nothing = Survey::default();
        let shown = if has_code { survey } else { &nothing };
        let text = environment.render_named_str("report.html", TEMPLATE, context! {
            title => tournament.settings().title.as_deref().unwrap_or("esilwars tournament"),
            format => tournament.format(),
            exact => tournament.is_exact(),
            sampled => outcome.is_estimate(),
            seed => tournament.seed(),
            seating => tournament.settings().seating,
            scoring => tournament.settings().scoring.unwrap_or_default(),
            has_code,
            rules_text => tournament.rules().to_string(),
            has_players => self.has_players(),
            rules => tournament.rules(),
            version => env!("CARGO_PKG_VERSION"),
            matches => outcome.counted().count(),
            rounds => outcome.counted().map(|bout| bout.rounds).sum::<u64>(),
            instructions => outcome.counted().map(|bout| bout.instructions).sum::<u64>(),
            warriors => self.standings.iter().map(|line| self.profile(line, survey)).collect::<Value>(),
            podium => self.podium(),
            watched => script_json(&shown.watched),
            bracket => self.bracket(),
            matrix => self.matrix(survey),
            has_duels => !shown.duels.is_empty(),
            sketch_side => survey.sketch_side,
            has_exact_shares => survey.has_exact_shares,
            has_map_deaths => survey.has_map_deaths,
            fallen => outcome.fallen().into_iter().map(|id| self.short_name(id)).collect::<Value>(),
            rejected => tournament.entries().rejected,
            passed_over => tournament.entries().passed_over,
            same_bytes => tournament.same_bytes().iter().map(|group| group.iter().map(|&id| self.short_name(id)).collect::<Value>()).collect::<Value>(),
            duels => script_json(&self.duels(shown, with_replays)),
            style => Value::from_safe_string([STYLE, player::STYLE].concat()),
            script => Value::from_safe_string([player::SCRIPT, SCRIPT].concat()),
        });
        out.write_all(text.map_err(io::Error::other)?.as_bytes())
    }

    fn profile(&self, line: &Standing, survey: &Survey<'_>) -> Value {
        let (entrant, deaths) = (
            self.tournament.entrant(line.entrant),
            &survey.deaths[line.entrant.0],
        );
        let (warrior, cpu) = (&entrant.warrior, self.tournament.rules().cpu);
        let sites = deaths.sites().into_iter().take(SHOWN_SITES);
        let sites = sites.map(|((site, cause), share)| context! { place => deaths.describe((site, cause), warrior, cpu), cause, share });
        let causes = deaths.causes();
        let best = self
            .standings
            .iter()
            .map(|line| line.points)
            .fold(f64::MIN_POSITIVE, f64::max);
        context! {
            id => line.entrant,
            rank => line.rank,
            name => self.short_name(line.entrant),
            full_name => warrior.name,
            player => self.short_player(line.entrant),
            outlived => self.figure(line.outlived),
            file => entrant.file,
            arch => warrior.arch,
            size => warrior.bytes.len(),
            points => self.figure(line.points),
            bar => line.points / best,
            figures => [line.won, line.drawn, line.lost, line.rounds_won].map(|figure| self.figure(figure)),
            dies => causes.iter().fold(0.0, |sum, cause| sum + cause.1),
            causes => causes.iter().map(|&(cause, share)| context! { cause, share, text => cause.explanation() }).collect::<Value>(),
            sites => sites.collect::<Value>(),
            listing => listing(warrior, cpu, deaths),
        }
    }

    /// The first three ranks, each with all who share it. Nobody stands there without a point.
    fn podium(&self) -> Vec<Value> {
        let placed = self
            .standings
            .iter()
            .take_while(|line| line.rank <= 3 && line.points > 0.0);
        let steps = self.standings[..placed.count()].chunk_by(|a, b| a.rank == b.rank);
        steps
            .map(|step| context! { rank => step[0].rank, count => step.len() })
            .collect()
    }
}
