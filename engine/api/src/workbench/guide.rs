//! What a newcomer needs: each architecture's card and starter, the lessons, and examples.

use esilwars_battle::{Address, Arch, Rules, Warrior};
use serde::{Deserialize, Serialize};

use super::lessons::{self, Lesson};
use crate::assemble::cost;

const CARDS: &str = include_str!("../../guide/architectures.toml");
/// The starters' masks are for the official arena, or for the part of a smaller one that a mask can cover.
const MOST_COVERED: usize = 1024;

#[derive(Deserialize)]
struct Cards {
    card: Vec<Card>,
}

#[derive(Deserialize)]
struct Card {
    archs: Vec<Arch>,
    notes: Vec<String>,
    instructions: Vec<(String, String)>,
    starter: String,
}

#[derive(Debug, Serialize)]
pub struct GuideAnswer {
    rules: Rules,
    pub architectures: Vec<Architecture>,
    pub lessons: Vec<Lesson>,
    /// The house warriors.
    examples: Vec<Example>,
}

#[derive(Debug, Serialize)]
pub struct Architecture {
    pub name: Arch,
    pub starter: String,
    /// Those that people look at first.
    registers: Vec<&'static str>,
    /// Every name, for highlighting.
    register_names: Vec<&'static str>,
    notes: Vec<String>,
    /// Common instructions: the text, what it does, and its cost under the rules.
    pub instructions: Vec<(String, String, Option<u32>)>,
}

#[derive(Debug, Serialize)]
struct Example {
    name: String,
    arch: Arch,
    source: String,
}

fn cost_of(text: &str, arch: Arch, rules: &Rules) -> Option<u32> {
    let (_, assembly) = Arch::assemble(Some(arch), "card", &format!("again: {text}")).ok()?;
    let instruction = arch.instruction(rules.cpu, &assembly.bytes, Address(0));
    Some(cost(arch, &instruction, rules))
}

impl GuideAnswer {
    pub fn new(rules: &Rules, archs: &[Arch], house: &[Warrior]) -> Self {
        let cards: Cards = toml::from_str(CARDS).expect("the cards are tested");
        let covered = 1usize << rules.arena_size.min(MOST_COVERED).ilog2();
        let architecture = |&name: &Arch| {
            let card = cards.card.iter().find(|card| card.archs.contains(&name))?;
            let row = |(text, meaning): &(String, String)| {
                (text.clone(), meaning.clone(), cost_of(text, name, rules))
            };
            let starter = card
                .starter
                .replace("{mask}", &format!("{:#x}", covered - 4));
            Some(Architecture {
                name,
                starter: starter.replace("{pages}", &((covered - 1) >> 8).to_string()),
                registers: name
                    .main_registers()
                    .iter()
                    .map(|&one| name.profile().name(one))
                    .collect(),
                register_names: name.profile().names().collect(),
                notes: card.notes.clone(),
                instructions: card.instructions.iter().map(row).collect(),
            })
        };
        let example = |warrior: &Warrior| {
            Some(Example {
                name: warrior.name.clone(),
                arch: warrior.arch,
                source: warrior.source.as_ref()?.text.clone(),
            })
        };
        GuideAnswer {
            rules: rules.clone(),
            architectures: archs.iter().filter_map(architecture).collect(),
            lessons: lessons::all()
                .into_iter()
                .filter(|lesson| archs.contains(&lesson.arch))
                .collect(),
            examples: house.iter().filter_map(example).collect(),
        }
    }
}
