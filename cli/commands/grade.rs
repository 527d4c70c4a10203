//! `esilwars grade`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use esilwars_battle::{Cpu, Rules};
use esilwars_grade::{Assignment, Class, GradeFolder, Gradebook, Grader, Grades};
use esilwars_load::{is_warrior_file, short_names};
use esilwars_text::printable;
use esilwars_tournament::files::Plan;

use crate::options::{AssemblerOption, RulesOptions};
use crate::output::{self, Out, count, percent};
use crate::progress::{Bar, CacheOptions};
use crate::{field, table};

const ASSIGNMENT: &str = "assignment.toml";

/// Grade a class against a teacher's field, and write each student's feedback
#[derive(clap::Args)]
#[command(after_help = "The CPU is `hardware`, unless the rules say otherwise.

Of a student's several files, the one that the assignment's `file` names is graded; or else
the latest upload, then the one nearest the top of the submission, then the last by name.

Examples:
  esilwars init lab --assignment
  esilwars grade download.zip --against field --gradebook worksheet.csv --out grades
  esilwars grade mine.asm --against field")]
pub struct Grade {
    /// A Moodle, Canvas or GitHub Classroom download, a plain folder, or one student's file
    #[arg(value_name = "FOLDER|ZIP|FILE")]
    download: PathBuf,
    /// The opponents: files, and folders of them [default: the assignment's]
    #[arg(long, value_name = "FIELD", num_args = 1..)]
    against: Vec<PathBuf>,
    /// The scale, thresholds and rules [default: assignment.toml in the field's folder, or else in this one]
    #[arg(long, value_name = "FILE")]
    assignment: Option<PathBuf>,
    /// The platform's worksheet or gradebook, as CSV; a copy with the grades in it goes to --out
    #[arg(
        long,
        visible_alias = "worksheet",
        value_name = "FILE",
        requires = "out"
    )]
    gradebook: Option<PathBuf>,
    /// The heading of the gradebook's column for these grades
    #[arg(long, value_name = "NAME", requires = "gradebook")]
    column: Option<String>,
    /// Write grades.csv, overview.html and a page for each student here
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Print the grades as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: CacheOptions,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy()).into()
}

impl Grade {
    fn assignment(&self) -> Result<Assignment> {
        let mut usual = self
            .against
            .iter()
            .map(|folder| folder.join(ASSIGNMENT))
            .chain([ASSIGNMENT.into()]);
        let Some(path) = self
            .assignment
            .clone()
            .or_else(|| usual.find(|path| path.is_file()))
        else {
            return Ok(Assignment::default());
        };
        output::note(format!("the assignment is {}", shown(&path)));
        Ok(Assignment::read(&path)?)
    }

    pub fn run(self, out: Out<'_>) -> Result<()> {
        let assignment = self.assignment()?;
        let against = if self.against.is_empty() {
            &assignment.against
        } else {
            &self.against
        };
        ensure!(
            !against.is_empty(),
            "there is no field: give --against, or set `against` in {ASSIGNMENT}"
        );
        let mut plan = Plan::of(against)?;
        plan.rules = assignment.rules.clone();
        self.rules.apply_to(&mut plan)?;
        if assignment.rules.is_none() || self.rules.rules.is_some() {
            plan.prefer_cpu(Cpu::Hardware);
        }
        let (rules, loader) = (
            plan.rules_over(&Rules::default())?,
            self.assembler
                .get()
                .or_arch(assignment.arch)
                .or_arch(plan.arch),
        );
        let field = field::load(&plan, std::slice::from_ref(&self.download), &rules, loader)?;
        ensure!(
            field.rejected.is_empty(),
            "a warrior of the field cannot play, which would change every grade"
        );
        let gradebook = self
            .gradebook
            .as_ref()
            .map(|path| Gradebook::read(path, self.column.as_deref()))
            .transpose()?;
        let is_within = |folder: &Path| {
            Some(
                std::path::absolute(folder)
                    .ok()?
                    .starts_with(std::path::absolute(&self.download).ok()?),
            )
        };
        ensure!(
            self.out.as_deref().and_then(is_within) != Some(true),
            "--out is inside the download, where it would be taken for a student's folder"
        );
        let class = Class::read(
            &self.download,
            gradebook.as_ref(),
            &assignment,
            loader,
            &rules,
        )?;
        let workers = self.threads.start(&rules)?;
        let grader = Grader::new(&assignment, gradebook.as_ref(), &field, &workers)?;
        let inputs = Vec::from_iter(
            field
                .paths()
                .chain(self.gradebook.clone())
                .chain([self.download.clone()]),
        );
        let folder = self
            .out
            .as_ref()
            .map(|path| GradeFolder::open(path, &inputs))
            .transpose()?;
        let grades = grader.grade(class, folder.as_ref(), &Bar::new())?;
        let saved = folder
            .map(|folder| folder.write(&grades, gradebook.as_ref()))
            .transpose();
        let told = match self.json {
            true => output::json(out, &grades),
            false if is_warrior_file(&self.download) && self.download.is_file() => {
                print_own(out, &grades)
            }
            false => print(out, &grades),
        };
        let told = told.and_then(|()| out.flush());
        if let Some(path) = saved?.and(self.out) {
            output::note(format!(
                "wrote {}, with grades.csv and a page for each student in feedback/",
                shown(&path.join("overview.html"))
            ));
            if let Some(book) = gradebook {
                output::note(format!(
                    "{} is your gradebook with its column `{}` filled in",
                    shown(&path.join("upload.csv")),
                    printable(&book.heading)
                ));
            }
        }
        Ok(told?)
    }
}

fn print(out: Out<'_>, grades: &Grades) -> std::io::Result<()> {
    let (students, opponents) = (
        &grades.class.students,
        count(grades.field.len() as u64, "opponent"),
    );
    writeln!(
        out,
        "{}, from {}, against {opponents}",
        count(students.len() as u64, "student"),
        grades.class.platform
    )?;
    writeln!(out, "Rules: {}\n", grades.rules)?;
    let names = short_names(students.iter().map(|one| &*one.student), 40);
    let mut rows = vec![table::row(
        ["Student", "Status", "File"],
        ["Points".into(), format!("Grade of {}", grades.max)],
    )];
    for (one, name) in students.iter().zip(&names) {
        let figures = [
            one.score.as_ref().map(|_| format!("{:.3}", one.points)),
            one.grade.map(|grade| format!("{grade:.2}")),
        ];
        let file = short_names(one.file.as_deref(), 40).concat();
        rows.push(table::row(
            [name.clone(), one.status.to_string(), file],
            figures.map(Option::unwrap_or_default),
        ));
    }
    table::print(out, &rows, 0..3)?;
    writeln!(out)?;
    for (one, name) in students.iter().zip(&names) {
        let error = one
            .messages
            .first()
            .filter(|_| one.score.is_none())
            .and_then(|message| message.lines().next());
        let same = (!one.same_code_as.is_empty())
            .then(|| format!("same code as {}", one.same_code_as.join(", ")));
        for note in error
            .into_iter()
            .chain(same.as_deref())
            .chain(one.notes.iter().map(String::as_str))
        {
            writeln!(out, "{name}: {}", printable(note))?;
        }
    }
    let mut strays = grades.class.passed_over.iter();
    strays
        .try_for_each(|file| writeln!(out, "passed over: {}: it is no student's", printable(file)))
}

/// For a student who checks their own file.
fn print_own(out: Out<'_>, grades: &Grades) -> std::io::Result<()> {
    writeln!(out, "Rules: {}\n", grades.rules)?;
    for one in &grades.class.students {
        one.messages
            .iter()
            .try_for_each(|message| writeln!(out, "{message}"))?;
        if let Some(score) = &one.score {
            let mut rows = vec![table::row(["Opponent"], field::HEADINGS)];
            rows.extend(
                score
                    .opponents
                    .iter()
                    .map(|other| table::row([&other.name], field::cells(&other.figures))),
            );
            table::print(out, &rows, 0..1)?;
            for threshold in &grades.thresholds {
                let (verdict, whom) = (
                    if threshold.is_met(score) {
                        "Met"
                    } else {
                        "Not met"
                    },
                    threshold.against.as_deref().unwrap_or("the field"),
                );
                writeln!(
                    out,
                    "{verdict}: win {}% against {}. It wins {}.",
                    threshold.wins,
                    printable(whom),
                    percent(threshold.won(score))
                )?;
            }
        }
        writeln!(
            out,
            "\nGrade: {:.2} of {} ({})",
            one.grade.unwrap_or(0.0),
            grades.max,
            one.status
        )?;
    }
    Ok(())
}
