//! The lessons, and checking their goals.

use std::collections::HashMap;

use esilwars_battle::{Address, Arch, Cpu, Engine, Placement, Rules, Warrior, WarriorId};
use esilwars_inspect::DebugLog;
use esilwars_load::{Assembler, assemble_warrior};
use serde::{Deserialize, Serialize};

use super::seeded_placement;
use crate::{Refusal, WarriorRequest};

const LESSONS: &str = include_str!("../../guide/lessons.toml");
const DUMMY: (&str, &str) = (
    "dummy.x86-32.asm",
    include_str!("../../guide/dummy.x86-32.asm"),
);
/// For a lesson that fixes no placements.
const ROUNDS: u64 = 200;

#[derive(Deserialize)]
struct Course {
    topic: Vec<Topic>,
}

/// A lesson, for each architecture that has code for it.
#[derive(Deserialize)]
struct Topic {
    id: String,
    title: String,
    text: Vec<String>,
    opponent: String,
    #[serde(default)]
    placements: Vec<[Address; 2]>,
    percent: usize,
    code: HashMap<Arch, Code>,
}

#[derive(Deserialize)]
struct Code {
    hint: String,
    start: String,
    solution: String,
}

#[derive(Debug, Serialize)]
pub struct Lesson {
    pub id: String,
    pub arch: Arch,
    title: String,
    text: Vec<String>,
    goal: String,
    hint: String,
    pub start: String,
    pub solution: String,
}

fn topics() -> Vec<Topic> {
    toml::from_str::<Course>(LESSONS)
        .expect("the lessons are tested")
        .topic
}

impl Topic {
    fn goal(&self) -> String {
        let opponent = &self.opponent;
        match (self.placements.len(), self.percent) {
            (1, _) => format!("Win the round against {opponent}."),
            (0, 100) => format!("Win all {ROUNDS} rounds against {opponent}."),
            (0, percent) => format!("Win {percent}% of {ROUNDS} rounds against {opponent}."),
            (rounds, _) => format!("Win all {rounds} rounds against {opponent}."),
        }
    }
}

/// In the order in which they are taken.
pub(super) fn all() -> Vec<Lesson> {
    let topics = topics();
    let lesson = |arch, topic: &Topic| {
        let code = topic.code.get(&arch)?;
        Some(Lesson {
            id: topic.id.clone(),
            arch,
            title: topic.title.clone(),
            text: topic.text.clone(),
            goal: topic.goal(),
            hint: code.hint.clone(),
            start: code.start.clone(),
            solution: code.solution.clone(),
        })
    };
    let of_arch = |&arch| topics.iter().filter_map(move |topic| lesson(arch, topic));
    Arch::ALL.iter().flat_map(of_arch).collect()
}

/// Whether a warrior meets a lesson's goal.
#[derive(Debug, Serialize)]
pub struct LessonAnswer {
    pub passed: bool,
    pub won: usize,
    pub rounds: usize,
    /// A round that it does not win, or else the first.
    round: DebugLog,
}

impl LessonAnswer {
    /// Lessons have the official numbers and the hardware CPU in every contest, so that their texts are true.
    pub fn check(id: &str, warrior: &WarriorRequest) -> Result<Self, Refusal> {
        let topic = topics().into_iter().find(|topic| topic.id == id);
        let topic = topic.ok_or_else(|| Refusal::new("there is no such lesson"))?;
        let mut rules = Rules::default();
        rules.cpu = Cpu::Hardware;
        let mut files = esilwars_warriors::ALL.iter().chain([&DUMMY]);
        let file = files.find(|(file, _)| file.split('.').next() == Some(&topic.opponent));
        let &(file, text) = file.expect("the lessons are tested");
        let opponent = assemble_warrior(file.as_ref(), text.into(), Assembler::Builtin)?.warrior;
        let warriors: [Warrior; 2] = [warrior.load(&rules)?.warrior, opponent];
        let pair = warriors.each_ref();
        let placements: Vec<Placement> = match &topic.placements[..] {
            [] => (0..ROUNDS)
                .map(|seed| seeded_placement(&rules, pair, seed))
                .collect::<Result<_, _>>()?,
            fixed => fixed
                .iter()
                .map(|&pair| Placement::at(pair.into()))
                .collect(),
        };
        let (mut engine, mut failures) = (Engine::new(rules)?, Vec::new());
        for placement in &placements {
            if engine.play(&pair, placement)?.winner != Some(WarriorId(0)) {
                failures.push(placement);
            }
        }
        let (rounds, shown) = (
            placements.len(),
            *failures.first().unwrap_or(&&placements[0]),
        );
        let won = rounds - failures.len();
        Ok(LessonAnswer {
            passed: 100 * won >= topic.percent * rounds,
            won,
            rounds,
            round: DebugLog::record(engine, &warriors, shown)?,
        })
    }
}
