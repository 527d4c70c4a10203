//! Plays rounds under a probe.

use esilwars_battle::{Address, Arch, Engine, Placement, Round, Rules, Warrior};

use super::Outcome;
use crate::{Limits, Probe, Session};

pub const WIDTHS: [Arch; 2] = [Arch::X86_32, Arch::X86_64];

/// What the probe prints, and the rounds as they end.
/// The warriors stand 0x100 apart from 0x100, and `AX` in them is as wide as an address.
pub fn play_rounds(
    arch: Arch,
    source: &str,
    warriors: &[&str],
    count: usize,
    rounds: &mut Vec<Round>,
) -> Outcome {
    let pointer = if arch == Arch::X86_64 { "rax" } else { "eax" };
    let assemble = |source: &&str| {
        let assembled = Arch::assemble(Some(arch), "test.asm", &source.replace("AX", pointer));
        Warrior::new("test", arch, assembled.unwrap().1.bytes)
    };
    let warriors: Vec<_> = warriors.iter().map(assemble).collect();
    let lineup: Vec<_> = warriors.iter().collect();
    let placement = Placement::at(
        (1..=lineup.len() as u64)
            .map(|place| Address(0x100 * place))
            .collect(),
    );
    let mut engine = Engine::new(Rules::default()).unwrap();
    let probe = Probe::compile("test.gbil", source)?;
    let (folder, mut output) = (tempfile::tempdir().unwrap(), Vec::new());
    let mut session = Session::start(&probe, Limits::default(), folder.path(), &mut output)?;
    for _ in 0..count {
        let mut round = engine.start(&lineup, &placement).unwrap();
        session.play(&mut engine, &mut round)?;
        rounds.push(round);
    }
    session.finish()?;
    Ok(String::from_utf8(output).unwrap())
}

pub fn play_as(arch: Arch, source: &str, warriors: &[&str]) -> Outcome {
    play_rounds(arch, source, warriors, 1, &mut Vec::new())
}

pub fn play(source: &str, warriors: &[&str]) -> Outcome {
    play_as(Arch::X86_32, source, warriors)
}
