//! `esilwars tune`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_battle::Rules;
use esilwars_evolve::{Effect, Tuned, is_tuning_of};
use esilwars_text::printable;
use serde::Serialize;

use crate::output::{self, BOLD, Out, count};
use crate::search::{self, ByPart, Display, ScoresAnswer, SearchOptions, percentage};
use crate::{field, table};

/// Find the best values for the numbers that a warrior's source marks
#[derive(clap::Args)]
#[command(after_help = "Mark a number with a comment on its line:
  STEP equ 44   ; tune 4..1020 by 4

Examples:
  esilwars tune mine.x86-32.asm --against warriors --out tuned.x86-32.asm
  esilwars tune mine.x86-32.asm --against warriors --out tuned.x86-32.asm --candidates 500")]
#[command(mut_arg("against", |against| against.required(true)))]
pub struct Tune {
    /// The warrior's source
    warrior: PathBuf,
    /// Write the same source here, with the best values
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Keep this percentage of the opponents out of the search, and score against them too
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percentage)]
    hold_out: u8,
    #[command(flatten)]
    search: SearchOptions,
}

#[derive(Serialize)]
struct Answer<'a> {
    file: &'a str,
    candidates: u64,
    space: u64,
    complete: bool,
    improved: bool,
    opponents: ByPart<Vec<&'a str>>,
    before: ScoresAnswer,
    after: ScoresAnswer,
    numbers: &'a [Effect],
    rules: &'a Rules,
}

impl Tune {
    pub fn run(mut self, out: Out<'_>) -> Result<()> {
        let (plan, rules) = field::plan(&self.search.against, &self.search.rules)?;
        self.search.assembler.written = plan.arch;
        let options = &self.search;
        let warrior = options.assembler.load(&self.warrior, Some(&rules))?;
        let mut own_files = vec![self.warrior.clone()];
        own_files.extend(is_tuning_of(&self.out, &warrior).then(|| self.out.clone()));
        let (opponents, inputs) = options.opponents(
            plan,
            &own_files,
            &rules,
            self.hold_out,
            options.assembler.get(),
        )?;
        let mut tune = esilwars_evolve::Tune::new(self.warrior.clone(), warrior, opponents);
        (tune.loader, tune.seed, tune.inputs) = (options.assembler.get(), options.seed, inputs);
        let workers = options.threads.start(&rules)?;
        let tuned = tune.run(&self.out, options.budget(), &workers, &Display::start()?)?;
        search::note_earlier(tuned.earlier.as_ref());
        let written = esilwars_load::assemble_warrior(&self.out, tuned.source.clone(), tune.loader);
        if !written.is_ok_and(|written| written.warrior.arch == tune.warrior.arch) {
            let arch = tune.warrior.arch;
            output::note(format!(
                "note: to be read as {arch}, the new file's name must end in .{arch}.asm"
            ));
        }
        if !options.json {
            return self.print(out, &tuned, &rules);
        }
        let answer = Answer {
            file: &self.out.to_string_lossy(),
            candidates: tuned.candidates,
            space: tuned.space,
            complete: tuned.is_complete,
            improved: tuned.is_improved,
            opponents: search::names(&tune.opponents),
            before: search::figures(&tuned.before),
            after: search::figures(&tuned.after),
            numbers: &tuned.effects,
            rules: &rules,
        };
        Ok(output::json(out, &answer)?)
    }

    fn print(&self, out: Out<'_>, tuned: &Tuned, rules: &Rules) -> Result<()> {
        match tuned.is_complete {
            true => writeln!(
                out,
                "The search is finished: it has compared all {}.\n",
                count(tuned.space, "choice")
            )?,
            false => {
                let over = if tuned.space == u64::MAX { "over " } else { "" };
                let (tried, all) = (tuned.candidates, count(tuned.space, "choice"));
                writeln!(
                    out,
                    "Tried {tried} of {over}{all}. A longer search may find a better one.\n"
                )?;
            }
        }
        search::print_scores(
            out,
            &[("Before", &tuned.before), ("After", &tuned.after)],
            "training",
            rules,
        )?;
        if !tuned.is_improved {
            writeln!(
                out,
                "\nNothing that was tried beats the source's own values against the whole field, so they stay."
            )?;
        }
        for effect in &tuned.effects {
            let Effect {
                line,
                before,
                after,
                ..
            } = effect;
            writeln!(
                out,
                "\n{BOLD}line {line}: {}{BOLD:#}",
                printable(&effect.text)
            )?;
            match effect.gain {
                _ if before == after => writeln!(out, "  stays {before}")?,
                Some(gain) => writeln!(
                    out,
                    "  {before} becomes {after}, for about {gain:+.2} points"
                )?,
                None => writeln!(out, "  {before} becomes {after}")?,
            }
            let mut rows = [vec!["  Value".to_owned()], vec!["  Points".to_owned()]];
            for point in &effect.curve {
                rows[0].push(point.value.to_string());
                rows[1].push(format!("{:.2}", point.points));
            }
            table::print(out, &rows, 0..1)?;
        }
        Ok(writeln!(
            out,
            "\nWrote {}",
            printable(&self.out.to_string_lossy())
        )?)
    }
}
