//! The ranking and the log of rounds, laid out as in the official engine's `.r2wars.txt`.

use std::fmt::Write;

use esilwars_battle::{Cause, Engine, RoundResult, SetupError, Tick, Warrior};
use esilwars_text::printable;

use super::Results;
use crate::{Bout, EntrantId, Error, Watcher, Workers};

pub(super) const FILE: &str = "tournament.r2wars.txt";
/// The log ends with the match that reaches this many rounds, at about 15 MB.
const MAX_ROUNDS: usize = 100_000;
/// Threads play so many matches ahead of the log.
const BATCH: usize = 256;
const RULE: &str = "==============";

/// The official engine's words, where it has any for the cause.
fn reason(cause: Cause, instruction: &str) -> String {
    match cause {
        Cause::InvalidInstruction => "Executed invalid instruction".into(),
        Cause::LeftArena if instruction == "invalid" => {
            "Executed invalid instruction out of ARENA".into()
        }
        Cause::LeftArena => "Instruction executed out of the ARENA".into(),
        Cause::OutOfBounds => "Instruction Read/Write out of ARENA.".into(),
        Cause::Interrupt => "Syscall/Int Instruction executed.".into(),
        other => format!("It {}.", other.explanation()),
    }
}

/// Two lines for each death. The round is played again, since a fatal instruction may overwrite itself.
fn deaths(
    engine: &mut Engine,
    lineup: &[&Warrior],
    played: &RoundResult,
) -> Result<String, SetupError> {
    let (mut round, mut text) = (engine.start(lineup, &played.placement)?, String::new());
    for death in &played.deaths {
        engine.advance(&mut round, Tick(death.tick.0 - 1), &mut ());
        let instruction = round.instruction(death.warrior, death.address).text;
        let _ = writeln!(
            text,
            "     Dead Reason     : {}\n     Dead Instruction: {:#010x}      {instruction}",
            reason(death.cause, &instruction),
            death.address.0
        );
    }
    Ok(text)
}

impl Results<'_> {
    /// It has no dates, so that the same tournament always gives the same file.
    pub(super) fn official_text(
        &self,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<String, Error> {
        let bouts = Vec::from_iter(self.outcome.all());
        let count = bouts.len();
        let mut text = format!("RANKING\n{RULE}\nCombat {count} / {count}\n\n");
        for line in &self.standings {
            let [won, drawn, lost, rounds] =
                [line.won, line.drawn, line.lost, line.rounds_won].map(|sum| self.figure(sum));
            let (rank, name, points) = (line.rank, self.tagged(line.entrant), line.points);
            let _ = writeln!(
                text,
                "{rank} {name} {points:.2} ({won}-{drawn}-{lost} with {rounds} overall)."
            );
        }
        let _ = writeln!(text, "\nFULL LOG\n{RULE}\nTournament start");
        if self.tournament.is_exact() {
            text += "The ranking weighs every placement. Each combat below is one seeded match.\n";
        }
        watcher.begin("logs", count as u64);
        let (mut logged, mut rounds) = (0, 0);
        while logged < count && rounds < MAX_ROUNDS {
            let batch = workers.map(BATCH.min(count - logged), |index| {
                let number = logged + index;
                Ok(workers.with_engine(|engine| self.combat(engine, number, bouts[number]))?)
            })?;
            watcher.advance(batch.len() as u64);
            for (log, length) in batch {
                if rounds < MAX_ROUNDS {
                    text += &log;
                    (logged, rounds) = (logged + 1, rounds + length);
                }
            }
        }
        if logged < count {
            let _ = writeln!(
                text,
                "Combats {} to {count} are in matches.csv.",
                logged + 1
            );
        }
        Ok(text + "Tournament end\n")
    }

    /// The official engine knows a warrior by its file's name without `.asm`.
    fn tagged(&self, id: EntrantId) -> String {
        format!("{}.{}", printable(self.name(id)), self.warriors[id.0].arch)
    }

    /// A match's lines, and how many rounds it has.
    fn combat(
        &self,
        engine: &mut Engine,
        index: usize,
        bout: &Bout,
    ) -> Result<(String, usize), SetupError> {
        let lineup = self.tournament.lineup(bout);
        let played = engine.play_match(&lineup, bout.seed)?;
        let names = Vec::from_iter(bout.seats.iter().map(|seat| self.tagged(seat.entrant)));
        let mut text = format!("Combat initialized {} {}\n", index + 1, names.join(" vs "));
        for (number, round) in (1..).zip(&played.rounds) {
            let ending = round
                .winner
                .map_or("TIMEOUT".into(), |id| format!("{} Wins", names[id.0]));
            let _ = writeln!(text, "    Round-{number} {ending} Cycles:{}", round.ticks);
            text += &deaths(engine, &lineup, round)?;
        }
        // Where the match counted, the winner is the ranking's: equal bytes draw.
        let winner = match self.tournament.is_exact() {
            true => played.winner.map(|id| bout.seats[id.0].entrant),
            false => bout.winner(),
        };
        let winner = winner.map_or("Draw".into(), |id| self.tagged(id));
        let _ = writeln!(text, "Combat Winner: {winner}");
        Ok((text, played.rounds.len()))
    }
}
