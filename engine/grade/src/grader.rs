//! Scores each student against the field.

use std::time::Instant;

use esilwars_api::ScoreAnswer;
use esilwars_battle::{Rules, Warrior};
use esilwars_odds::{Score, ScoreQuery, Watcher, Workers};
use esilwars_tournament::{Entries, Error};
use serde::Serialize;

use crate::{Assignment, Class, GradeFolder, Gradebook, Status, Student, Threshold};

const DEFAULT_MAX: f64 = 100.0;
/// Rounds against each opponent, to see how slow a warrior is to play.
const TRIAL_ROUNDS: u64 = 8;
/// One that takes so many times the class's median waits for the others.
const SLOW: u32 = 8;

/// The field and the scale.
pub struct Grader<'a> {
    pub(crate) assignment: &'a Assignment,
    pub(crate) field: &'a Entries,
    pub(crate) workers: &'a Workers,
    pub(crate) max: f64,
}

/// It serialises as `grades.json`.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Grades {
    format: &'static str,
    version: u32,
    pub title: Option<String>,
    pub rules: Rules,
    pub max: f64,
    pub thresholds: Vec<Threshold>,
    /// The opponents' names.
    pub field: Vec<String>,
    #[serde(flatten)]
    pub class: Class,
}

impl<'a> Grader<'a> {
    /// The best grade is the assignment's, or else the gradebook's, or else 100.
    pub fn new(
        assignment: &'a Assignment,
        gradebook: Option<&Gradebook>,
        field: &'a Entries,
        workers: &'a Workers,
    ) -> Result<Self, Error> {
        let theirs = gradebook.and_then(|book| book.max);
        if let Some((own, theirs)) = assignment
            .max
            .zip(theirs)
            .filter(|(own, theirs)| own != theirs)
        {
            return Err(Error::refused(
                &assignment.path,
                format!(
                    "`max` is {own}, and the gradebook's best grade is {theirs}; make them equal"
                ),
            ));
        }
        let max = assignment.max.or(theirs).unwrap_or(DEFAULT_MAX);
        assignment.check(
            &Vec::from_iter(field.entrants.iter().map(|one| one.name())),
            max,
        )?;
        Ok(Grader {
            assignment,
            field,
            workers,
            max,
        })
    }

    fn score(&self, warrior: &Warrior, samples: Option<u64>) -> Result<Score, Error> {
        let query = ScoreQuery {
            samples,
            seed: 0,
            with_deaths: samples.is_none(),
        };
        Ok(query.play(warrior, &self.field.warriors(), self.workers, &())?)
    }

    /// The students in two groups, of which the second is slow to play. Only the order of work depends on this.
    fn quick_and_slow(&self, students: &[Student]) -> Result<[Vec<usize>; 2], Error> {
        let times = students.iter().map(|one| {
            let start = Instant::now();
            let played = one
                .warrior
                .as_ref()
                .map(|warrior| self.score(warrior, Some(TRIAL_ROUNDS)));
            played
                .transpose()
                .map(|played| played.map(|_| start.elapsed()))
        });
        let times = times.collect::<Result<Vec<_>, _>>()?;
        let mut sorted = Vec::from_iter(times.iter().flatten());
        sorted.sort_unstable();
        let limit = sorted.get(sorted.len() / 2).map(|&&median| SLOW * median);
        let (quick, slow) = (0..students.len()).partition(|&index| times[index] <= limit);
        Ok([quick, slow])
    }

    /// With a folder, each student's page is written as soon as they are scored.
    pub fn grade(
        &self,
        mut class: Class,
        folder: Option<&GradeFolder>,
        watcher: &dyn Watcher,
    ) -> Result<Grades, Error> {
        class.mark_same_code(&self.field.warriors());
        folder
            .map(|folder| folder.begin(&mut class.students))
            .transpose()?;
        watcher.begin("students", class.students.len() as u64);
        for group in self.quick_and_slow(&class.students)? {
            let scored = self.workers.map(group.len(), |job| {
                let student = &class.students[group[job]];
                let score = student
                    .warrior
                    .as_ref()
                    .map(|warrior| self.score(warrior, None))
                    .transpose()?;
                let marked =
                    score
                        .as_ref()
                        .zip(student.warrior.as_ref())
                        .map(|(score, warrior)| {
                            let answer =
                                ScoreAnswer::new(score, warrior, self.field, self.workers.rules());
                            (
                                self.assignment.grade(
                                    &answer,
                                    self.max,
                                    student.status == Status::Late,
                                ),
                                answer,
                            )
                        });
                folder
                    .map(|folder| {
                        folder.write_feedback(self, student, score.as_ref().zip(marked.as_ref()))
                    })
                    .transpose()?;
                watcher.advance(1);
                Ok::<_, Error>(marked)
            })?;
            for (index, (grade, answer)) in group
                .into_iter()
                .zip(scored)
                .filter_map(|(index, marked)| Some((index, marked?)))
            {
                let student = &mut class.students[index];
                (student.points, student.grade, student.score) =
                    (answer.figures.values.points, Some(grade), Some(answer));
            }
        }
        Ok(Grades {
            format: "esilwars-grades",
            version: 1,
            title: self.assignment.title.clone(),
            rules: self.workers.rules().clone(),
            max: self.max,
            thresholds: self.assignment.thresholds.clone(),
            field: self
                .field
                .entrants
                .iter()
                .map(|one| one.name().into())
                .collect(),
            class,
        })
    }
}
