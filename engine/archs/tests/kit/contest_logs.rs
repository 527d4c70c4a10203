//! The logs of a real contest give each round's winner, tick and address, but not its placement.

use std::fs;
use std::path::Path;

use esilwars_battle::{Address, DuelRound, Engine, Rules, Tick, WarriorId};

use crate::reference::warrior;

#[derive(Debug)]
struct LoggedRound {
    names: [String; 2],
    winner: WarriorId,
    tick: Tick,
    address: Address,
}

fn rounds(log: &str) -> Vec<LoggedRound> {
    let (mut names, mut won, mut rounds) = (["", ""], None, Vec::new());
    for line in log.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Combat", "initialized", _, first, "vs", second] => names = [first, second],
            [_, winner, "Wins", cycles] => won = Some((winner, &cycles["Cycles:".len()..])),
            ["Dead", "Instruction:", address, ..] => {
                let (winner, tick) = won.take().unwrap();
                rounds.push(LoggedRound {
                    names: names.map(String::from),
                    winner: WarriorId(usize::from(winner == names[1])),
                    tick: Tick(tick.parse().unwrap()),
                    address: Address(u64::from_str_radix(&address[2..], 16).unwrap()),
                });
            }
            _ => {}
        }
    }
    rounds
}

fn is_played(engine: &mut Engine, folder: &Path, logged: &LoggedRound) -> bool {
    let load = |name: &String| warrior(&folder.join(format!("{name}.asm"))).unwrap();
    let (pair, mut is_found) = (logged.names.each_ref().map(load), false);
    let look = |_, round: &DuelRound| {
        is_found |= (round.winner(), round.ticks) == (Some(logged.winner), logged.tick)
            && round
                .death
                .is_some_and(|death| death.address == logged.address);
    };
    engine
        .play_every_placement(pair.each_ref(), 0..usize::MAX, look)
        .unwrap();
    is_found
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn logged_rounds_of_the_corpus_are_played_from_some_placement() {
    let folder = crate::corpus().join("examples/r2con2021/round1");
    let paths = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let logs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "txt"));
    let logged: Vec<_> = logs
        .flat_map(|path| rounds(&fs::read_to_string(path).unwrap()))
        .collect();
    let mut engine = Engine::new(Rules::default()).unwrap();
    let missing: Vec<_> = logged
        .iter()
        .filter(|round| !is_played(&mut engine, &folder, round))
        .collect();
    println!(
        "{} of {} are not played: {missing:#x?}",
        missing.len(),
        logged.len()
    );
    assert!(logged.len() == 26 && missing.len() <= 2);
}
