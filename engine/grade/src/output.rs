//! The folder that grades and feedback are written to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use esilwars_api::ScoreAnswer;
use esilwars_assets::report::{FEEDBACK, OVERVIEW};
use esilwars_battle::{Engine, Placement, Warrior, WarriorId};
use esilwars_inspect::EventLog;
use esilwars_odds::Score;
use esilwars_publish::{Folder, csv_text, for_spreadsheets, listing, page, slug};
use esilwars_text::{
    FileLock, Kind, check_output, decode, printable_json, write_keeping_earlier, write_whole,
};
use esilwars_tournament::Error;
use minijinja::{Value, context};

use crate::{Gradebook, Grader, Grades, Student};

const FILES: [(&str, Kind); 3] = [
    (
        "grades.json",
        Kind {
            name: "a class's grades",
            has: |head| Kind::has_format(head, "esilwars-grades"),
        },
    ),
    (
        "grades.csv",
        Kind {
            name: "a table of grades",
            has: |head| decode(head).starts_with("student,id,status,points"),
        },
    ),
    ("overview.html", page::KIND),
];
const FEEDBACK_FOLDER: &str = "feedback";
const UPLOAD: &str = "upload.csv";
/// An earlier one is kept, so it may be anything.
const ANY_TABLE: Kind = Kind {
    name: "a table",
    has: |_| true,
};

/// A folder in which grades can be written without replacing anything else.
pub struct GradeFolder {
    path: PathBuf,
    _lock: FileLock,
}

impl GradeFolder {
    /// Makes and checks the folder, so that a run can fail before it plays.
    pub fn open(path: &Path, inputs: &[PathBuf]) -> Result<Self, Error> {
        Folder::make(&path.join(FEEDBACK_FOLDER))?;
        for (name, kind) in FILES.into_iter().chain([(UPLOAD, ANY_TABLE)]) {
            check_output(&path.join(name), kind, inputs)?;
        }
        Ok(GradeFolder {
            path: path.into(),
            _lock: FileLock::acquire(&path.join("grades.json"), || ())?,
        })
    }

    /// Names each student's page, and takes an earlier run's results away. A teacher may have
    /// written in the tables, so those are kept as copies.
    pub(crate) fn begin(&self, students: &mut [Student]) -> Result<(), Error> {
        let mut taken = BTreeSet::new();
        for student in students {
            let stem = if student.id == student.student {
                slug(&student.id)
            } else {
                format!("{}-{}", slug(&student.student), slug(&student.id))
            };
            let mut names = (1..).map(|number| match number {
                1 if stem.chars().count() > 4 => format!("{FEEDBACK_FOLDER}/{stem}.html"),
                // This also avoids the names that Windows keeps for devices.
                _ => format!("{FEEDBACK_FOLDER}/{stem}_{number}.html"),
            });
            student.feedback = names.find(|name| taken.insert(name.to_lowercase()));
            student.feedback.iter().try_for_each(|name| {
                check_output(&self.path.join(name), page::KIND, None::<&Path>)
            })?;
        }
        for path in ["grades.csv", UPLOAD]
            .map(|name| self.path.join(name))
            .iter()
            .filter(|path| path.is_file())
        {
            write_keeping_earlier(path, b"")?;
        }
        let pages = fs::read_dir(self.path.join(FEEDBACK_FOLDER))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let pages = pages
            .chain([self.path.join("overview.html")])
            .filter(|path| page::KIND.is_at(path));
        for path in pages
            .chain([UPLOAD, "grades.json"].map(|name| self.path.join(name)))
            .filter(|path| path.is_file())
        {
            fs::remove_file(&path)
                .map_err(|error| Error::refused(&path, format!("cannot remove: {error}")))?;
        }
        Ok(())
    }

    fn write_page(&self, name: &str, template: &str, values: Value) -> Result<(), Error> {
        let path = self.path.join(name);
        let text = page::render(template, values).map_err(|error| Error::refused(&path, error))?;
        Ok(write_whole(path, text.as_bytes())?)
    }

    /// The page has nothing of another student, not even whose code is the same.
    pub(crate) fn write_feedback(
        &self,
        grader: &Grader<'_>,
        student: &Student,
        scored: Option<(&Score, &(f64, ScoreAnswer))>,
    ) -> Result<(), Error> {
        let (rules, assignment) = (grader.workers.rules(), grader.assignment);
        let played = scored.zip(student.warrior.as_ref()).map(|((score, (grade, answer)), warrior)| {
            let mut losses = answer.opponents.iter().filter_map(|one| Some((one, &one.loss.as_ref()?.placement)));
            let loss = losses.next().map(|(opponent, placement)| {
                let log = lost_round(grader, [warrior, &grader.field.entrants[opponent.index].warrior], placement)?;
                Ok::<_, Error>(context! { opponent => opponent.name, log => page::script_json(&log) })
            });
            let thresholds = assignment.thresholds.iter().map(|one| context! { won => one.won(answer), met => one.is_met(answer), ..Value::from_serialize(one) });
            Ok::<_, Error>(context! {
                grade,
                score => answer,
                loss => loss.transpose()?,
                thresholds => thresholds.collect::<Value>(),
                rest => grader.max - assignment.for_thresholds(),
                listing => listing(warrior, rules.cpu, &score.deaths),
                arch => warrior.arch,
                size => warrior.bytes.len(),
            })
        });
        let values = context! {
            title => assignment.title,
            student => student.student,
            status => student.status,
            file => student.file,
            notes => student.notes,
            messages => student.messages,
            max => grader.max,
            rules => rules.to_string(),
            shows_field => assignment.show_field,
            played => played.transpose()?,
        };
        self.write_page(
            student.feedback.as_deref().unwrap_or_default(),
            FEEDBACK,
            values,
        )
    }

    /// Writes the tables and the overview. With a gradebook, `upload.csv` is that with the grades in it.
    pub fn write(&self, grades: &Grades, gradebook: Option<&Gradebook>) -> Result<(), Error> {
        let mut table = Vec::new();
        let json = serde_json::to_string_pretty(grades).map_err(io::Error::from);
        let json = json.and_then(|json| {
            for_spreadsheets(&mut table, |out| write_csv(grades, out)).map(|()| json + "\n")
        });
        let json = json.map_err(|error| Error::refused(&self.path, error))?;
        write_whole(
            self.path.join("grades.json"),
            printable_json(&json).as_bytes(),
        )?;
        write_whole(self.path.join("grades.csv"), &table)?;
        gradebook
            .map(|book| write_whole(self.path.join(UPLOAD), &book.filled(&grades.class.students)))
            .transpose()?;
        let (rules, platform) = (grades.rules.to_string(), grades.class.platform.to_string());
        self.write_page(
            "overview.html",
            OVERVIEW,
            context! { grades, rules, platform },
        )
    }
}

fn lost_round(
    grader: &Grader<'_>,
    pair: [&Warrior; 2],
    placement: &Placement,
) -> Result<EventLog, Error> {
    let (warriors, mut engine) = (
        pair.map(Warrior::clone),
        Engine::new(grader.workers.rules().clone())?,
    );
    let deaths = engine.play(&pair, placement)?.deaths.clone();
    let mut log = EventLog::record(engine, &warriors, placement)?;
    if !grader.assignment.show_field {
        log.keep_secrets_from(WarriorId(0), &warriors, &deaths);
    }
    Ok(log)
}

fn write_csv(grades: &Grades, out: &mut Vec<u8>) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let headings = [
        "student",
        "id",
        "status",
        "points",
        "grade",
        "file",
        "same_code_as",
        "notes",
        "feedback",
    ]
    .map(String::from);
    table.write_record(
        headings.into_iter().chain(
            grades
                .field
                .iter()
                .map(|name| csv_text(&format!("won against {name}"))),
        ),
    )?;
    for one in &grades.class.students {
        // A plain number is the same in a spreadsheet, and other programs match it as it is.
        let is_plain = one
            .id
            .parse::<u32>()
            .is_ok_and(|number| number.to_string() == one.id);
        let errors = one
            .messages
            .iter()
            .take(usize::from(one.score.is_none()))
            .filter_map(|message| message.lines().next());
        let notes = Vec::from_iter(errors.chain(one.notes.iter().map(String::as_str)));
        let won = grades.field.iter().map(|name| {
            let opponent = one
                .score
                .as_ref()?
                .opponents
                .iter()
                .find(|opponent| opponent.name == *name)?;
            Some(format!("{:.4}", opponent.figures.values.won))
        });
        table.serialize((
            csv_text(&one.student),
            if is_plain {
                one.id.clone()
            } else {
                csv_text(&one.id)
            },
            one.status,
            esilwars_odds::rounded(one.points).to_string(),
            one.grade.map(|grade| grade.to_string()),
            one.file.as_deref().map(csv_text),
            csv_text(&one.same_code_as.join(" | ")),
            csv_text(&notes.join(" | ")),
            &one.feedback,
            Vec::from_iter(won),
        ))?;
    }
    table.flush()
}
