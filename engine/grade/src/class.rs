//! The students, each with the warrior that they handed in or the reason that there is none.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use esilwars_api::ScoreAnswer;
use esilwars_battle::{Rules, Warrior};
use esilwars_load::{
    Download, LoadError, Loader, MAX_SOURCE_BYTES, Platform, Submission, load_content,
};
use esilwars_tournament::Error;
use serde::Serialize;

use crate::choice::choose;
use crate::{Assignment, Gradebook};

const MAX_STUDENTS: usize = 5000;

/// What became of a student's submission.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Ok,
    Late,
    /// There is no warrior's file.
    #[default]
    Missing,
    /// There is only text that was typed into the platform.
    Text,
    /// It does not assemble, or cannot be read.
    Broken,
    Oversized,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One row of the grades.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Student {
    pub student: String,
    pub id: String,
    pub status: Status,
    /// Those that `score` gives against the field.
    pub points: f64,
    /// `None` if nothing was there to grade.
    pub grade: Option<f64>,
    /// The one that was graded.
    pub file: Option<String>,
    /// The classmates and the field's warriors that have the same bytes.
    pub same_code_as: Vec<String>,
    pub notes: Vec<String>,
    /// The assembler's errors or warnings.
    pub messages: Vec<String>,
    /// Their page, from the folder of the grades.
    pub feedback: Option<String>,
    pub score: Option<ScoreAnswer>,
    #[serde(skip)]
    pub(crate) warrior: Option<Warrior>,
    /// Their row in the gradebook.
    #[serde(skip)]
    pub(crate) row: Option<usize>,
}

/// Everyone who handed something in, or is in the gradebook.
#[derive(Debug, Serialize)]
pub struct Class {
    pub platform: Platform,
    /// By name.
    pub students: Vec<Student>,
    /// Files that are nobody's.
    pub passed_over: Vec<String>,
}

/// What loading a student's file depends on.
struct Reader<'a> {
    download: Download,
    assignment: &'a Assignment,
    loader: Loader,
    rules: &'a Rules,
}

impl Reader<'_> {
    fn student(&mut self, submission: &Submission) -> Student {
        let mut own = Student {
            student: submission.student.clone(),
            id: submission.id.clone(),
            ..Student::default()
        };
        own.notes.extend(
            submission
                .has_text
                .then(|| "text was typed into the platform, and is not graded".into()),
        );
        let chosen = choose(
            &mut self.download,
            &submission.files,
            self.assignment.file.as_deref(),
            &mut own.notes,
        );
        let Some((name, content)) = chosen else {
            own.status = if submission.has_text {
                Status::Text
            } else {
                Status::Missing
            };
            own.notes.push("there is no .asm, .s or .bin file".into());
            return own;
        };
        let loaded = content.map(|content| {
            content.map(|content| {
                load_content(Path::new(&name), content, self.loader, Some(self.rules))
            })
        });
        (own.status, own.messages) = match loaded {
            Err(cause) => (Status::Broken, vec![format!("{name}: {cause}")]),
            Ok(None) => (
                Status::Oversized,
                vec![format!(
                    "{name}: the file is larger than the limit of {MAX_SOURCE_BYTES} bytes"
                )],
            ),
            Ok(Some(Err(error @ LoadError::Size { size: 1.., .. }))) => {
                (Status::Oversized, vec![error.to_string()])
            }
            Ok(Some(Err(error))) => (
                Status::Broken,
                error
                    .messages(&name)
                    .iter()
                    .map(ToString::to_string)
                    .collect(),
            ),
            Ok(Some(Ok(loaded))) => match self.rules.admit(&loaded.warrior) {
                Err(error) => (Status::Broken, vec![format!("{name}: {error}")]),
                Ok(()) => {
                    own.warrior = Some(loaded.warrior);
                    (Status::Ok, loaded.warnings)
                }
            },
        };
        (own.file, own.grade) = (Some(name), Some(0.0));
        own
    }
}

impl Class {
    /// Reads a download. With a gradebook, each of its students gets a row too, under its name for them.
    pub fn read(
        path: &Path,
        gradebook: Option<&Gradebook>,
        assignment: &Assignment,
        loader: Loader,
        rules: &Rules,
    ) -> Result<Self, Error> {
        let download = Download::open(path)?;
        let (platform, submissions, strays) = download.submissions();
        let passed_over = Vec::from_iter(strays.into_iter().map(String::from));
        if !(1..=MAX_STUDENTS).contains(&submissions.len()) {
            let cause = format!(
                "it holds {} submissions, and there must be 1 to {MAX_STUDENTS}",
                submissions.len()
            );
            return Err(Error::refused(path, cause));
        }
        let (mut reader, mut students) = (
            Reader {
                download,
                assignment,
                loader,
                rules,
            },
            Vec::new(),
        );
        let rows = gradebook
            .map(|book| book.rows_of(&submissions, platform))
            .transpose()?;
        for (number, submission) in submissions.iter().enumerate() {
            let rows = rows.as_ref().map_or(&[][..], |rows| &rows[number]);
            // A group's submission counts for each of its members.
            for row in rows
                .iter()
                .copied()
                .map(Some)
                .chain(rows.is_empty().then_some(None))
            {
                let (mut own, listed) = (
                    reader.student(submission),
                    gradebook.zip(row).map(|(book, row)| &book.rows[row]),
                );
                match listed {
                    Some(listed) => {
                        (own.student, own.id, own.row) =
                            (listed.name.clone(), listed.id.clone(), row)
                    }
                    None => own
                        .notes
                        .extend(gradebook.map(|_| "this student is not in the gradebook".into())),
                }
                match (
                    submission.is_late || listed.is_some_and(|listed| listed.is_late),
                    own.status,
                ) {
                    (true, Status::Ok) => own.status = Status::Late,
                    (true, _) => own.notes.push("it was late".into()),
                    (false, _) => {}
                }
                students.push(own);
            }
        }
        for (row, listed) in gradebook
            .iter()
            .flat_map(|book| book.rows.iter().enumerate())
        {
            if !students.iter().any(|one| one.row == Some(row)) {
                let (student, id, notes) = (
                    listed.name.clone(),
                    listed.id.clone(),
                    vec!["nothing was handed in".into()],
                );
                students.push(Student {
                    student,
                    id,
                    notes,
                    row: Some(row),
                    ..Student::default()
                });
            }
        }
        students.sort_by_cached_key(|one| (one.student.to_lowercase(), one.id.clone()));
        Ok(Class {
            platform,
            students,
            passed_over,
        })
    }

    pub(crate) fn mark_same_code(&mut self, field: &[&Warrior]) {
        /// More names than this would only swell the table.
        const MOST_NAMED: usize = 10;
        let key = |warrior: &Warrior| (warrior.arch.name(), warrior.bytes.clone());
        let mut owners: BTreeMap<_, Vec<(Option<usize>, String)>> = BTreeMap::new();
        for warrior in field {
            owners
                .entry(key(warrior))
                .or_default()
                .push((None, format!("the field's {}", warrior.name)));
        }
        for (index, one) in self.students.iter().enumerate() {
            one.warrior.iter().for_each(|warrior| {
                owners
                    .entry(key(warrior))
                    .or_default()
                    .push((Some(index), one.student.clone()))
            });
        }
        for (index, one) in self.students.iter_mut().enumerate() {
            let others = one
                .warrior
                .iter()
                .flat_map(|warrior| &owners[&key(warrior)])
                .filter(|owner| owner.0 != Some(index));
            one.same_code_as = others
                .take(MOST_NAMED)
                .map(|owner| owner.1.clone())
                .collect();
        }
    }
}
