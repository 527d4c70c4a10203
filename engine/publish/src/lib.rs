//! A tournament's results as JSON, CSV, text and pages.
//!
//! It plays no rounds: what it shows beyond the scores comes from a [`Survey`](esilwars_tournament::Survey).

mod bracket;
mod csv;
mod folder;
mod html;
mod json;
mod layout;
mod listing;
mod matrix;
mod official;
mod page;
mod replays;
mod season;

use esilwars_battle::Warrior;
use esilwars_load::short_names;
use esilwars_tournament::{EntrantId, Format, Outcome, Standing, Tournament};

pub use folder::Folder;
pub use season::write_season;

/// The columns that a name may take in a table.
const NAME_COLUMNS: usize = 40;

/// A played tournament, ready to be written out. It serialises as `results.json`.
pub struct Results<'a> {
    tournament: &'a Tournament,
    outcome: &'a Outcome,
    standings: Vec<Standing>,
    /// By entrant, as [`short_name`](Self::short_name) gives them.
    pub short_names: Vec<String>,
}

impl<'a> Results<'a> {
    pub fn new(tournament: &'a Tournament, outcome: &'a Outcome) -> Self {
        let names = tournament.entrants().iter().map(|entrant| entrant.name());
        Results {
            tournament,
            outcome,
            standings: outcome.standings(),
            short_names: short_names(names, NAME_COLUMNS),
        }
    }

    /// An entrant's name for a table: safe for a terminal, cut if it is long, and unlike the others'.
    pub fn short_name(&self, id: EntrantId) -> &str {
        &self.short_names[id.0]
    }

    /// Its player's name, in the same form.
    pub fn short_player(&self, id: EntrantId) -> Option<String> {
        short_names([self.player(id)?], NAME_COLUMNS).pop()
    }

    /// Whether any entrant has a player.
    pub fn has_players(&self) -> bool {
        !self.tournament.settings().has_teams
            && self.tournament.ids().any(|id| self.player(id).is_some())
    }

    /// A sentence for each run of places that points alone do not decide.
    pub fn tie_breaks(&self) -> Vec<String> {
        let equal = self.standings.chunk_by(|a, b| a.points == b.points);
        let sentence = |lines: &[Standing]| {
            let (first, last) = (lines.first()?, lines.last()?);
            let mut deciders = Vec::from_iter(
                lines
                    .windows(2)
                    .filter_map(|two| two[0].tie_break_with(&two[1])),
            );
            deciders.dedup();
            let deciders = Vec::from_iter(deciders.iter().map(ToString::to_string));
            let points = self.figure(first.points);
            (!deciders.is_empty()).then(|| {
                let (from, to, by) = (first.rank, last.rank, deciders.join(" and "));
                format!("Ranks {from} to {to} have equal points ({points}), and go by {by}.")
            })
        };
        equal.filter_map(sentence).collect()
    }

    fn warrior(&self, id: EntrantId) -> &'a Warrior {
        &self.tournament.entrant(id).warrior
    }

    fn player(&self, id: EntrantId) -> Option<&'a str> {
        self.warrior(id).player.as_deref()
    }

    /// The first other entrant that has its bytes.
    fn same_bytes_as(&self, id: EntrantId) -> Option<&'a str> {
        let group = self
            .tournament
            .same_bytes()
            .iter()
            .find(|group| group.contains(&id))?;
        group
            .iter()
            .find(|&&other| other != id)
            .map(|&other| self.name(other))
    }

    /// The figure, if this is a melee.
    fn in_melee<T>(&self, figure: T) -> Option<T> {
        (self.tournament.format() == Format::Melee).then_some(figure)
    }

    fn name(&self, id: EntrantId) -> &'a str {
        self.tournament.entrant(id).name()
    }
}
