//! What the workbench in the browser asks, beyond what the command does.

mod explain;
mod guide;
mod lessons;
mod question;
mod trial;

use esilwars_battle::{Placement, Placer, Rules, SetupError, Warrior, WarriorId};
use esilwars_load::{Assembler, assemble_warrior, is_warrior_file, load_content};
use serde::Serialize;

pub use explain::ExplainAnswer;
pub use guide::GuideAnswer;
pub use lessons::LessonAnswer;
pub use question::{WorkbenchAnswer, WorkbenchQuestion};
pub use trial::TryAnswer;

use crate::Refusal;

/// The warriors that come with esilwars, as far as the rules admit them.
pub fn house(rules: &Rules) -> Vec<Warrior> {
    let assemble = |&(file, text): &(&str, &str)| {
        assemble_warrior(file.as_ref(), text.into(), Assembler::Builtin).ok()
    };
    let all = esilwars_warriors::ALL
        .iter()
        .filter_map(assemble)
        .map(|loaded| loaded.warrior);
    all.filter(|warrior| rules.admit(warrior).is_ok()).collect()
}

/// One of a pair's rounds. The seed's lowest bits choose who has the first seat and who moves
/// first. The placement numbers the warriors as given.
pub fn seeded_placement(
    rules: &Rules,
    mut pair: [&Warrior; 2],
    seed: u64,
) -> Result<Placement, SetupError> {
    let turn = (seed % 2) as usize;
    pair.rotate_left(turn);
    let mut addresses = Placer::new(rules, &pair, seed)?.draw().addresses;
    addresses.rotate_left(turn);
    Ok(Placement {
        addresses,
        first: WarriorId((seed / 2 % 2) as usize),
    })
}

/// A file's warrior, with the keys that a request gives one by.
#[derive(Debug, Serialize)]
pub struct FileAnswer {
    name: String,
    arch: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hex: Option<String>,
}

impl FileAnswer {
    /// `content` is in hex. The file's name gives the warrior's, and its architecture.
    pub fn new(file: &str, content: &str, rules: &Rules) -> Result<Self, Refusal> {
        if !is_warrior_file(file.as_ref()) {
            return Err(Refusal::new(
                "it is hidden, or its name does not end in .asm, .s, .nasm, .asm.txt or .bin",
            ));
        }
        let content = hex::decode(content).map_err(Refusal::new)?;
        let warrior = load_content(
            file.as_ref(),
            content,
            Assembler::Builtin.into(),
            Some(rules),
        )?
        .warrior;
        rules.admit(&warrior)?;
        Ok(FileAnswer {
            arch: warrior.arch.name(),
            hex: warrior
                .source
                .is_none()
                .then(|| hex::encode(&warrior.bytes)),
            source: warrior.source.map(|source| source.text),
            name: warrior.name,
        })
    }
}
