//! The built-in warriors, which are a draft's opponents and the editor's starters.

use esilwars_battle::{Arch, Rules, Warrior};
use esilwars_load::{Assembler, assemble_warrior};

/// The warriors that come with esilwars, as far as the rules admit them.
pub fn warriors(rules: &Rules) -> Vec<Warrior> {
    let assemble = |&(file, text): &(&str, &str)| {
        assemble_warrior(file.as_ref(), text.into(), Assembler::Builtin).ok()
    };
    let all = esilwars_warriors::ALL
        .iter()
        .filter_map(assemble)
        .map(|loaded| loaded.warrior);
    all.filter(|warrior| rules.admit(warrior).is_ok()).collect()
}

/// The source of the architecture's smallest house warrior.
pub fn starter(house: &[Warrior], arch: Arch) -> &str {
    let smallest = house
        .iter()
        .filter(|warrior| warrior.arch == arch)
        .min_by_key(|warrior| warrior.bytes.len());
    smallest
        .and_then(|warrior| warrior.source.as_ref())
        .map_or("", |source| &source.text)
}
