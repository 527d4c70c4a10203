//! `esilwars evolve`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_battle::{Arch, Rules};
use esilwars_evolve::{Evolved, Strategy};
use esilwars_load::Loader;
use esilwars_text::printable;
use serde::Serialize;

use crate::output::{self, Out, count, percent};
use crate::search::{self, ByPart, Display, ScoresAnswer, SearchOptions, percentage};
use crate::{field, shell, table};

const SHOWN_STRATEGIES: usize = 6;

/// Breed a warrior that beats a field, or with no --against its own offspring
#[derive(clap::Args)]
#[command(
    after_help = "Ctrl-C finishes with the best so far. The same command resumes a run, and a larger
--time or --candidates extends it.

Examples:
  esilwars evolve warriors/dwarf.x86-32.asm --against warriors --out bred --time 30
  esilwars evolve --arch arm-32 --out bred --candidates 100000"
)]
pub struct Evolve {
    /// Warriors to start from, all of one architecture; with none, --arch says what to evolve
    #[arg(required_unless_present = "arch")]
    warriors: Vec<PathBuf>,
    /// Write best.ARCH.asm, its counter, a plot, and the state of the run here
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Keep this percentage of the opponents out of the search, and score against them too
    #[arg(long, value_name = "PERCENT", default_value = "25", value_parser = percentage)]
    hold_out: u8,
    #[command(flatten)]
    search: SearchOptions,
}

#[derive(Serialize)]
struct Answer<'a> {
    file: &'a str,
    plot: &'a str,
    arch: Arch,
    bytes: String,
    candidates: u64,
    opponents: ByPart<Vec<&'a str>>,
    start: Option<Start<'a>>,
    best: ScoresAnswer,
    improved: bool,
    counter: CounterAnswer<'a>,
    strategies: &'a [Strategy],
    rules: &'a Rules,
}

#[derive(Serialize)]
struct CounterAnswer<'a> {
    file: &'a str,
    arch: Arch,
    bytes: String,
    won: f64,
}

#[derive(Serialize)]
struct Start<'a> {
    #[serde(flatten)]
    scores: ScoresAnswer,
    name: &'a str,
}

impl Evolve {
    pub fn run(mut self, out: Out<'_>) -> Result<()> {
        let (plan, rules) = field::plan(&self.search.against, &self.search.rules)?;
        self.search.assembler.written = plan.arch;
        let (options, loader) = (&self.search, self.search.assembler.get());
        let parents = options.assembler.load_all(&self.warriors, &rules)?;
        let arch = parents
            .first()
            .map(|first| first.arch)
            .filter(|_| loader.arch == plan.arch)
            .or(loader.arch);
        // Here `--arch` is also what to evolve, and the field may well be of another architecture.
        let loader = Loader {
            is_second_choice: true,
            ..loader
        };
        let (opponents, inputs) =
            options.opponents(plan, &self.warriors, &rules, self.hold_out, loader)?;
        let mut evolve = esilwars_evolve::Evolve::new(arch.unwrap_or_default(), opponents);
        (evolve.parents, evolve.seed) = (parents, options.seed);
        evolve.inputs = [inputs, self.warriors.clone()].concat();
        evolve.command = self.command();
        let workers = options.threads.start(&rules)?;
        let evolved = evolve.run(&self.out, options.budget(), &workers, &Display::start()?)?;
        search::note_earlier(evolved.earlier.as_ref());
        if !options.json {
            let training = if options.against.is_empty() {
                "in its league"
            } else {
                "training"
            };
            return print(out, &evolved, training, &rules);
        }
        let answer = Answer {
            file: &evolved.file.to_string_lossy(),
            plot: &evolved.plot.to_string_lossy(),
            arch: evolved.warrior.arch,
            bytes: hex::encode(&evolved.warrior.bytes),
            candidates: evolved.candidates,
            opponents: search::names(&evolved.opponents),
            start: evolved.start.as_ref().map(|(name, scores)| Start {
                scores: search::figures(scores),
                name,
            }),
            best: search::figures(&evolved.scores),
            improved: evolved.is_improved,
            counter: CounterAnswer {
                file: &evolved.counter.file.to_string_lossy(),
                arch: evolved.counter.warrior.arch,
                bytes: hex::encode(&evolved.counter.warrior.bytes),
                won: evolved.counter.won,
            },
            strategies: &evolved.strategies,
            rules: &rules,
        };
        Ok(output::json(out, &answer)?)
    }

    /// With only what the result depends on, and no absolute path: the file may be handed in.
    fn command(&self) -> String {
        let path = |path: &PathBuf| match path.file_name().filter(|_| path.is_absolute()) {
            Some(name) => shell::quote(name.as_ref()),
            None => shell::quote(path),
        };
        let (options, mut words) = (&self.search, vec!["esilwars evolve".to_owned()]);
        words.extend(self.warriors.iter().map(path));
        words.extend(
            options
                .assembler
                .get()
                .arch
                .map(|arch| format!("--arch {arch}")),
        );
        if !options.against.is_empty() {
            words.push("--against".into());
            words.extend(options.against.iter().map(path));
            words.push(format!("--hold-out {}", self.hold_out));
        }
        words.extend(
            options
                .rules
                .rules
                .iter()
                .map(|file| format!("--rules {}", path(file))),
        );
        words.extend(options.rules.model.cpu.map(|cpu| format!("--cpu {cpu}")));
        words.push(format!("--seed {}", options.seed));
        words.join(" ")
    }
}

fn print(out: Out<'_>, evolved: &Evolved, training: &str, rules: &Rules) -> Result<()> {
    let mut rows = vec![Vec::from(
        ["Won", "Bytes", "The best that"].map(String::from),
    )];
    for one in evolved.strategies.iter().take(SHOWN_STRATEGIES) {
        rows.push(vec![
            percent(one.won),
            one.size.to_string(),
            one.description.clone(),
        ]);
    }
    let kinds = count(evolved.strategies.len() as u64, "kind");
    writeln!(
        out,
        "Tried {}, and kept {kinds} of warrior.\n",
        count(evolved.candidates, "candidate")
    )?;
    table::print(out, &rows, 2..3)?;
    writeln!(out)?;
    let start = evolved
        .start
        .iter()
        .map(|(name, scores)| (name.as_str(), scores));
    search::print_scores(
        out,
        &Vec::from_iter(start.chain([("Evolved", &evolved.scores)])),
        training,
        rules,
    )?;
    if let Some((name, _)) = evolved.start.as_ref().filter(|_| !evolved.is_improved) {
        writeln!(
            out,
            "\nNothing that was bred beats {} against the whole field, so the result has its bytes.",
            printable(name)
        )?;
    }
    let (arch, won) = (evolved.counter.warrior.arch, percent(evolved.counter.won));
    writeln!(
        out,
        "\nThe best counter that was found is {arch}, and wins {won} of its rounds against the result."
    )?;
    let [file, counter, plot] =
        [&evolved.file, &evolved.counter.file, &evolved.plot].map(|path| path.to_string_lossy());
    let size = count(evolved.warrior.bytes.len() as u64, "byte");
    Ok(writeln!(
        out,
        "\nWrote {} ({size}), {} and {}",
        printable(&file),
        printable(&counter),
        printable(&plot)
    )?)
}
