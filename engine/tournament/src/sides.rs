//! Teams and neutral programs: who stands in a match's lineup, and for whom.

use std::collections::BTreeMap;
use std::ops::Range;

use esilwars_battle::{RoundResult, Side, Warrior};
use esilwars_odds::derive_seed;

use crate::entrant::tell_apart;
use crate::{Bout, Entrant, EntrantId, Entries, Tournament};

impl Entries {
    /// Makes each player's warriors one entrant. A warrior without a player stays on its own.
    pub(crate) fn form_teams(&mut self) {
        for entrant in &mut self.entrants {
            if let Some(player) = &entrant.warrior.player {
                entrant.own_name += &format!(" [{player}]");
                entrant.warrior.side = Some(Side::Team);
            }
        }
        tell_apart(&mut self.entrants);
        let mut teams: BTreeMap<String, Vec<Entrant>> = BTreeMap::new();
        for member in self
            .entrants
            .extract_if(.., |one| one.warrior.team().is_some())
        {
            teams.entry(member.name().into()).or_default().push(member);
        }
        for mut members in teams.into_values() {
            // The order of turns must not depend on names.
            members.sort_by_key(|member| member.code);
            let code = derive_seed(&Vec::from_iter(members.iter().map(|member| member.code)));
            let first = members.remove(0);
            self.entrants.push(Entrant {
                code,
                teammates: members,
                ..first
            });
        }
        let sizes = self
            .entrants
            .iter()
            .map(|entrant| entrant.members().count());
        if let Some((least, most)) = sizes.clone().min().zip(sizes.max()).filter(|(a, b)| a != b) {
            self.warnings.push(format!("note: teams have from {least} to {most} warriors, and each warrior has turns of its own"));
        }
    }
}

impl Tournament {
    /// Whether a match has more warriors than entrants.
    pub fn has_sides(&self) -> bool {
        self.settings.has_teams || !self.entries().neutrals.is_empty()
    }

    /// A bout's warriors, as an engine takes them: each entrant's in turn, and then the neutral ones.
    pub fn lineup(&self, bout: &Bout) -> Vec<&Warrior> {
        self.lineup_of(&bout.entrants())
    }

    pub(crate) fn lineup_of(&self, ids: &[EntrantId]) -> Vec<&Warrior> {
        let members = ids.iter().flat_map(|&id| self.entrant(id).members());
        members
            .map(|member| &member.warrior)
            .chain(&self.entries().neutrals)
            .collect()
    }

    /// For each of these entrants, the places of its warriors in their lineup.
    pub fn places(&self, ids: &[EntrantId]) -> Vec<Range<usize>> {
        let mut end = 0;
        let place = |&id: &EntrantId| {
            let start = end;
            end += self.entrant(id).members().count();
            start..end
        };
        ids.iter().map(place).collect()
    }
}

/// The indexes into `places` of those whose warriors have all died, in the order that they did.
pub(crate) fn eliminated(places: &[Range<usize>], round: &RoundResult) -> Vec<usize> {
    let mut living = Vec::from_iter(places.iter().map(Range::len));
    let deaths = round.deaths.iter().filter_map(|death| {
        let seat = places.partition_point(|place| place.end <= death.warrior.0);
        let left = living.get_mut(seat)?;
        *left -= 1;
        (*left == 0).then_some(seat)
    });
    deaths.collect()
}
