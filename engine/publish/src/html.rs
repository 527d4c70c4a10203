//! `report.html` and `standings.html`, each a page that needs no other file.

use std::collections::BTreeSet;
use std::io;

use esilwars_assets::player;
use esilwars_assets::report::{SCRIPT, TEMPLATE};
use esilwars_odds::Deaths;
use minijinja::{Value, context};

use crate::Results;
use crate::listing::listing;
use crate::page::{render, script_json};
use esilwars_tournament::{Entrant, Standing, Survey};

/// Which page to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Page {
    /// Standings, bracket and matrix, with none of anyone's code.
    Standings,
    Report,
    ReportWithReplays,
}

const SHOWN_SITES: usize = 5;

impl Results<'_> {
    /// A score as people read it: a whole number, or with the decimals that the format calls for.
    pub fn figure(&self, value: f64) -> String {
        match self.tournament.is_exact() {
            true => format!("{value:.3}"),
            false => ((value * 100.0).round() / 100.0).to_string(),
        }
    }

    pub(crate) fn write_html(
        &self,
        out: &mut dyn io::Write,
        survey: &Survey<'_>,
        page: Page,
    ) -> io::Result<()> {
        let (tournament, outcome) = (self.tournament, self.outcome);
        let (has_code, with_replays) = (page != Page::Standings, page == Page::ReportWithReplays);
        let nothing = Survey::default();
        let shown = if has_code { survey } else { &nothing };
        let text = render(
            TEMPLATE,
            context! {
                title => tournament.settings().title.as_deref().unwrap_or("esilwars tournament"),
                format => tournament.format(),
                exact => tournament.is_exact(),
                sampled => outcome.is_estimate(),
                seed => tournament.seed(),
                seating => tournament.settings().seating,
                scoring => tournament.settings().scoring.unwrap_or_default(),
                has_code,
                has_teams => tournament.settings().has_teams,
                group_size => tournament.settings().group_size.map(|_| tournament.group_size()),
                neutral => tournament.entries().neutrals.iter().map(|one| &*one.name).collect::<Value>(),
                tie_breaks => self.tie_breaks(),
                rules_text => tournament.rules().to_string(),
                has_players => self.has_players(),
                rules => tournament.rules(),
                matches => outcome.counted().count(),
                rounds => outcome.counted().map(|bout| bout.rounds).sum::<u64>(),
                instructions => outcome.counted().map(|bout| bout.instructions).sum::<u64>(),
                warriors => self.standings.iter().map(|line| self.profile(line, survey)).collect::<Value>(),
                podium => self.podium(),
                watched => script_json(&shown.watched),
                bracket => self.bracket(),
                matrix => self.matrix(survey),
                has_duels => !shown.duels.is_empty() && !tournament.has_sides(),
                sketch_side => survey.sketch_side,
                has_exact_shares => survey.has_exact_shares,
                has_map_deaths => survey.has_map_deaths,
                fallen => outcome.fallen().into_iter().map(|id| self.short_name(id)).collect::<Value>(),
                rejected => tournament.entries().rejected,
                passed_over => tournament.entries().passed_over,
                same_bytes => tournament.same_bytes().iter().map(|group| group.iter().map(|&id| self.short_name(id)).collect::<Value>()).collect::<Value>(),
                duels => script_json(&self.duels(shown, with_replays)),
                script => Value::from_safe_string([player::SCRIPT, SCRIPT].concat()),
            },
        );
        out.write_all(text?.as_bytes())
    }

    /// One warrior's code and deaths.
    fn member(&self, entrant: &Entrant, deaths: &Deaths) -> Value {
        let (warrior, cpu, causes) = (
            &entrant.warrior,
            self.tournament.rules().cpu,
            deaths.causes(),
        );
        let sites = deaths.sites().into_iter().take(SHOWN_SITES);
        let sites = sites.map(|((site, cause), share)| context! { place => deaths.describe((site, cause), warrior, cpu), cause, share });
        context! {
            name => warrior.name,
            file => entrant.file,
            size => warrior.bytes.len(),
            dies => causes.iter().fold(0.0, |sum, cause| sum + cause.1),
            causes => causes.iter().map(|&(cause, share)| context! { cause, share, text => cause.explanation() }).collect::<Value>(),
            sites => sites.collect::<Value>(),
            listing => listing(warrior, cpu, deaths),
        }
    }

    fn profile(&self, line: &Standing, survey: &Survey<'_>) -> Value {
        let entrant = self.tournament.entrant(line.entrant);
        let members = entrant.members().zip(&survey.deaths[line.entrant.0]);
        let archs = BTreeSet::from_iter(entrant.members().map(|one| one.warrior.arch.name()));
        let tie_break = line.tie_break.map(|by| match line.figure(by) {
            Some(figure) => format!("{by}: {}", self.figure(figure)),
            None => format!("by {by}"),
        });
        let best = self
            .standings
            .iter()
            .map(|line| line.points)
            .fold(f64::MIN_POSITIVE, f64::max);
        context! {
            id => line.entrant,
            rank => line.rank,
            name => self.short_name(line.entrant),
            player => self.short_player(line.entrant).filter(|_| self.has_players()),
            outlived => self.figure(line.outlived),
            arch => Vec::from_iter(archs).join(", "),
            size => entrant.members().map(|one| one.warrior.bytes.len()).sum::<usize>(),
            points => self.figure(line.points),
            interval => line.interval.map(|ends| ends.map(|end| self.figure(end)).join(" to ")),
            bar => line.points / best,
            figures => [line.won, line.drawn, line.lost, line.rounds_won].map(|figure| self.figure(figure)),
            tie_break,
            members => members.map(|(member, deaths)| self.member(member, deaths)).collect::<Value>(),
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
