//! What one request leaves for the next, so that a field that comes again is not assembled again.

use std::sync::Arc;

use esilwars_battle::{Rules, Warrior};
use esilwars_tournament::{Entries, Tournament};
use lru::LruCache;

use crate::{Refusal, WarriorRequest};

const MOST_WARRIORS: usize = 2 * Tournament::MAX_ENTRANTS;
const MOST_BYTES: usize = 32 << 20;

/// The warriors that were used last, the last field and the last rules.
pub(crate) struct Cache {
    warriors: LruCache<WarriorRequest, Warrior>,
    bytes: usize,
    field: Option<(Vec<WarriorRequest>, Arc<Entries>)>,
    rules: (toml::Table, Rules),
}

impl Default for Cache {
    fn default() -> Self {
        Cache {
            warriors: LruCache::unbounded(),
            bytes: 0,
            field: None,
            rules: Default::default(),
        }
    }
}

/// Roughly what an entry holds. Its texts are in both the key and the value.
fn size(request: &WarriorRequest, warrior: &Warrior) -> usize {
    let texts = [&request.source, &request.hex, &request.name]
        .into_iter()
        .flatten();
    let map = |source: &esilwars_battle::Source| {
        size_of_val(&*source.lines) + size_of_val(&*source.labels)
    };
    2 * texts.map(String::len).sum::<usize>()
        + warrior.bytes.len()
        + warrior.source.as_ref().map_or(0, map)
}

impl Cache {
    /// The rules that the other methods go by, from now on.
    pub fn use_rules(&mut self, table: &toml::Table) -> Result<Rules, Refusal> {
        if self.rules.0 != *table {
            self.rules = (table.clone(), Rules::parse("rules", &table.to_string())?);
            self.field = None;
        }
        Ok(self.rules.1.clone())
    }

    /// Whatever its size.
    pub fn assemble(&mut self, request: &WarriorRequest) -> Result<Warrior, Refusal> {
        if let Some(warrior) = self.warriors.get(request) {
            return Ok(warrior.clone());
        }
        let warrior = request.assemble()?.warrior;
        self.bytes += size(request, &warrior);
        self.warriors.put(request.clone(), warrior.clone());
        while (self.bytes > MOST_BYTES || self.warriors.len() > MOST_WARRIORS)
            && let Some((request, warrior)) = self.warriors.pop_lru()
        {
            self.bytes -= size(&request, &warrior);
        }
        Ok(warrior)
    }

    pub fn load(&mut self, request: &WarriorRequest) -> Result<Warrior, Refusal> {
        let warrior = self.assemble(request)?;
        request.admit(&warrior, &self.rules.1)?;
        Ok(warrior)
    }

    /// Like [`load`](Self::load), for threads. It keeps nothing new.
    pub fn load_once(&self, request: &WarriorRequest) -> Result<Warrior, Refusal> {
        match self.warriors.peek(request) {
            Some(warrior) => request
                .admit(warrior, &self.rules.1)
                .map(|()| warrior.clone()),
            None => Ok(request.load(&self.rules.1)?.warrior),
        }
    }

    /// A refusal says which of them was at fault.
    pub fn load_all(
        &mut self,
        requests: &[WarriorRequest],
        least: usize,
        most: usize,
    ) -> Result<Vec<Warrior>, Refusal> {
        let count = requests.len();
        if !(least..=most).contains(&count) {
            return Err(Refusal::new(format!(
                "this takes {least} to {most} warriors, not {count}"
            )));
        }
        let load = |(index, request): (usize, &WarriorRequest)| {
            self.load(request).map_err(|refusal| Refusal {
                error: format!("warrior {index} of the list: {refusal}"),
                ..refusal
            })
        };
        requests.iter().enumerate().map(load).collect()
    }

    pub fn field(&mut self, requests: &[WarriorRequest]) -> Result<Arc<Entries>, Refusal> {
        if let Some((_, field)) = self.field.as_ref().filter(|known| known.0 == requests) {
            return Ok(field.clone());
        }
        let warriors = self.load_all(requests, 1, Tournament::MAX_ENTRANTS)?;
        let field = Arc::new(warriors.into_iter().collect());
        Ok(self.field.insert((requests.into(), field)).1.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(number: usize) -> WarriorRequest {
        WarriorRequest {
            hex: Some(format!("{number:08x}")),
            ..WarriorRequest::default()
        }
    }

    #[test]
    fn a_field_in_use_outlasts_any_number_of_candidates() {
        let (mut cache, field) = (Cache::default(), [request(0), request(1)]);
        let first = cache.field(&field).unwrap();
        for number in 2..2 * MOST_WARRIORS {
            cache.load(&request(number)).unwrap();
            assert!(Arc::ptr_eq(&first, &cache.field(&field).unwrap()));
        }
        assert_eq!(cache.warriors.len(), MOST_WARRIORS);
    }

    #[test]
    fn new_rules_judge_a_known_field_again() {
        let (mut cache, field) = (Cache::default(), [request(0)]);
        cache.field(&field).unwrap();
        cache
            .use_rules(&"max_warrior_size = 2".parse().unwrap())
            .unwrap();
        assert!(cache.field(&field).is_err());
    }
}
