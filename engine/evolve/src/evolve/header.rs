//! The sources that a run writes, with headers that say how they were made and how they do.

use std::path::Path;

use esilwars_battle::Warrior;
use esilwars_odds::{Score, Workers};
use esilwars_text::printable;
use esilwars_tournament::Error;

use super::solo::{HeldCode, Kind};
use super::{Evolve, Evolved, source};
use crate::code::Language;

impl Evolve {
    /// The result's and its counter's.
    pub(super) fn sources(
        &self,
        evolved: &Evolved,
        workers: &Workers,
    ) -> Result<[String; 2], Error> {
        let result = |score: &Score, whom: &str| {
            let (won, count) = (100.0 * score.shares()[0].value, score.pairings.len());
            format!("; It wins {won:.2}% of its rounds against the {count} {whom}.\n")
        };
        let mut results = match self.has_field() {
            true => result(&evolved.scores.training, "that it trained against"),
            false => result(&evolved.scores.training, "of its league"),
        };
        results.extend(
            evolved
                .scores
                .held_out
                .iter()
                .map(|score| result(score, "held out")),
        );
        if !evolved.is_improved {
            results +=
                "; Nothing that was bred beat its parent, so these are the parent's bytes.\n";
        }
        let (counter, won) = (&evolved.counter, 100.0 * evolved.counter.won);
        let arch = counter.warrior.arch;
        results += &format!(
            "; The best counter that was found, counter.{arch}.asm, wins {won:.2}% of rounds against it.\n"
        );
        let against = format!(
            "; It wins {won:.2}% of its rounds against best.{}.asm.\n",
            self.arch
        );
        let source = |warrior, file, results| {
            self.source(warrior, file, evolved.candidates, results, workers)
        };
        Ok([
            source(&evolved.warrior, &evolved.file, &results)?,
            source(&counter.warrior, &counter.file, &against)?,
        ])
    }

    fn source(
        &self,
        warrior: &Warrior,
        file: &Path,
        candidates: u64,
        results: &str,
        workers: &Workers,
    ) -> Result<String, Error> {
        let (rules, command) = (workers.rules(), printable(&self.command));
        let language = Language::new(warrior.arch, rules.cpu);
        let (kind, held) = workers
            .with_engine(|engine| (Kind::of(engine, warrior), HeldCode::of(engine, warrior)));
        let text = format!(
            "; Evolved by\n;   {command} --candidates {candidates} --out FOLDER\n; Rules: {rules}\n; It {kind}.\n{results}\n{}{}",
            source::listing(language, &warrior.bytes),
            source::held_comment(language, &held),
        );
        match warrior.arch.set().assemble(true, "", &text) {
            Ok(made) if made.bytes == warrior.bytes => Ok(text),
            _ => {
                let bytes = hex::encode(&warrior.bytes);
                Err(Error::refused(
                    file,
                    format!("no source gives the warrior's bytes, {bytes}"),
                ))
            }
        }
    }
}
