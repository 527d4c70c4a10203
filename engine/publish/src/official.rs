//! The ranking and the log of rounds, laid out as in the official engine's `.r2wars.txt`.

use std::io::{self, Write};

use esilwars_battle::{Cause, WarriorId};
use esilwars_text::printable;
use esilwars_tournament::{Bout, EntrantId, LoggedMatch, Survey};

use crate::Results;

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

impl Results<'_> {
    /// It has no dates, so that the same tournament always gives the same file.
    pub(crate) fn write_official(
        &self,
        out: &mut dyn Write,
        survey: &Survey<'_>,
    ) -> io::Result<()> {
        let (count, logged) = (self.outcome.all().count(), survey.log.len());
        writeln!(out, "RANKING\n{RULE}\nCombat {count} / {count}\n")?;
        for line in &self.standings {
            let [won, drawn, lost, rounds] =
                [line.won, line.drawn, line.lost, line.rounds_won].map(|sum| self.figure(sum));
            let (rank, name, points) = (line.rank, self.tagged(line.entrant), line.points);
            writeln!(
                out,
                "{rank} {name} {points:.2} ({won}-{drawn}-{lost} with {rounds} overall)."
            )?;
        }
        writeln!(out, "\nFULL LOG\n{RULE}\nTournament start")?;
        writeln!(out, "Rules: {}", self.tournament.rules())?;
        if self.tournament.is_exact() {
            let basis = match self.outcome.is_estimate() {
                true => "is an estimate from samples",
                false => "weighs every placement",
            };
            writeln!(
                out,
                "The ranking {basis}. Each combat below is one seeded match."
            )?;
        }
        for (number, (bout, played)) in (1..).zip(self.outcome.all().zip(&survey.log)) {
            self.write_combat(out, number, bout, played)?;
        }
        if logged < count {
            writeln!(out, "Combats {} to {count} are in matches.csv.", logged + 1)?;
        }
        writeln!(out, "Tournament end")
    }

    /// The official engine knows a warrior by its file's name without `.asm`.
    fn tagged(&self, id: EntrantId) -> String {
        let warrior = self.warrior(id);
        warrior.team().map_or_else(
            || format!("{}.{}", printable(&warrior.name), warrior.arch),
            |team| printable(team).into(),
        )
    }

    fn write_combat(
        &self,
        out: &mut dyn Write,
        number: usize,
        bout: &Bout,
        played: &LoggedMatch,
    ) -> io::Result<()> {
        let names = Vec::from_iter(bout.seats.iter().map(|seat| self.tagged(seat.entrant)));
        let places = self.tournament.places(&bout.entrants());
        writeln!(out, "Combat initialized {number} {}", names.join(" vs "))?;
        for (number, (round, fatal)) in (1..).zip(played.result.rounds.iter().zip(&played.fatal)) {
            let seat = |id: WarriorId| places.partition_point(|place| place.end <= id.0);
            let ending = round
                .winner
                .map_or("TIMEOUT".into(), |id| format!("{} Wins", names[seat(id)]));
            writeln!(out, "    Round-{number} {ending} Cycles:{}", round.ticks)?;
            for (death, instruction) in round.deaths.iter().zip(fatal) {
                writeln!(
                    out,
                    "     Dead Reason     : {}",
                    reason(death.cause, instruction)
                )?;
                writeln!(
                    out,
                    "     Dead Instruction: {:#010x}      {instruction}",
                    death.address.0
                )?;
            }
        }
        // Where the match counted, the winner is the ranking's: equal bytes draw.
        let winner = match self.tournament.is_exact() {
            true => played.result.winner.map(|id| bout.seats[id.0].entrant),
            false => bout.winner(),
        };
        writeln!(
            out,
            "Combat Winner: {}",
            winner.map_or("Draw".into(), |id| self.tagged(id))
        )
    }
}
