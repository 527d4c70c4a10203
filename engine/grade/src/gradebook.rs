//! The worksheet or gradebook that a teacher downloaded, and uploads again with the grades in it.
//!
//! Its headings are in the site's language, so columns are found by what they hold.

use std::path::{Path, PathBuf};

use esilwars_load::{Platform, Submission, composed};
use esilwars_text::read_bytes;
use esilwars_tournament::Error;

use crate::Student;
use crate::sheet::{Cell, Sheet};

const MAX_FILE_BYTES: u64 = 32 << 20;
/// How Moodle's status of a late submission ends, in its most used languages.
const LATE: [&str; 8] = [
    "late",
    "spät",
    "verspätet",
    "retard",
    "retraso",
    "ritardo",
    "laat",
    "atrasado",
];

/// A student's row.
pub(crate) struct Row {
    /// Into the sheet's rows.
    line: usize,
    pub id: String,
    pub name: String,
    pub is_late: bool,
}

/// A table with a row for each student, and a column for this assignment's grade.
pub struct Gradebook {
    pub path: PathBuf,
    /// The heading of the column that gets the grades.
    pub heading: String,
    /// The best grade, if the file says.
    pub max: Option<f64>,
    pub(crate) rows: Vec<Row>,
    sheet: Sheet,
    column: usize,
    name_column: usize,
}

fn text(row: &[Cell], column: usize) -> &str {
    row.get(column).map_or("", |cell| &cell.text)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn figure(text: &str) -> Option<f64> {
    text.replace(',', ".")
        .parse()
        .ok()
        .filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
}

/// The number in Moodle's `Participant 123`.
fn participant(text: &str) -> Option<&str> {
    let word = text.trim_end_matches(|c: char| c.is_ascii_digit());
    Some(&text[word.len()..])
        .filter(|number| !number.is_empty() && word.contains(char::is_alphabetic))
}

/// Whether a heading is like Canvas' `Title (123)`.
fn is_canvas_assignment(heading: &str) -> bool {
    heading
        .strip_suffix(')')
        .and_then(|rest| rest.rsplit_once(" ("))
        .is_some_and(|(_, id)| is_digits(id))
}

fn folded(text: &str) -> String {
    composed(text).to_lowercase()
}

impl Gradebook {
    /// `wanted` is the heading of the grades' column, if the teacher has named it.
    pub fn read(path: &Path, wanted: Option<&str>) -> Result<Self, Error> {
        let bytes = read_bytes(path, MAX_FILE_BYTES)?;
        if bytes.starts_with(b"PK\x03\x04") {
            return Err(Error::refused(
                path,
                "this is a spreadsheet's own file; download or save it as CSV",
            ));
        }
        let sheet = Sheet::new(bytes);
        let is_filled =
            |row: &Vec<Cell>| row.iter().filter(|cell| !cell.text.is_empty()).count() > 1;
        let top = sheet
            .rows
            .iter()
            .position(is_filled)
            .ok_or_else(|| Error::refused(path, "it holds no table"))?;
        let (headings, body) = (
            &sheet.rows[top],
            Vec::from_iter(
                (top + 1..sheet.rows.len()).filter(|&line| is_filled(&sheet.rows[line])),
            ),
        );
        let cells = |column: usize| {
            Vec::from_iter(body.iter().map(|&line| text(&sheet.rows[line], column)))
        };
        let columns = |holds: &dyn Fn(usize) -> bool| {
            Vec::from_iter((0..headings.len()).filter(|&column| holds(column)))
        };
        let titled =
            |names: &[&str]| columns(&|column| names.contains(&&*folded(text(headings, column))));
        let assignments = columns(&|column| is_canvas_assignment(text(headings, column)));
        let is_canvas = !assignments.is_empty();
        let has_participants = |column: usize| {
            let word =
                |cell: &str| participant(cell).map(|id| cell[..cell.len() - id.len()].to_owned());
            let first = cells(column).into_iter().find_map(word);
            let alike = cells(column).into_iter().filter(|cell| word(cell) == first);
            first.is_some() && 2 * alike.count() > body.len()
        };
        let participants = (0..headings.len())
            .find(|&column| !is_canvas && headings.len() > 4 && has_participants(column));
        // Moodle's best grade is the same in every row, and stands right after the grade.
        let is_constant = |column| {
            let cells = cells(column);
            cells
                .iter()
                .all(|&cell| figure(cell).is_some() && cell == cells[0])
        };
        let maxima =
            columns(&|column| column > 2 && is_constant(column) && !is_constant(column + 1));
        let is_moodle = participants.is_some();
        let candidates = match (wanted, titled(&["grade", "points_awarded"])) {
            (Some(wanted), _) => {
                let is_title = |column| {
                    folded(text(headings, column))
                        .rsplit_once(" (")
                        .is_some_and(|(title, _)| title == folded(wanted.trim()))
                };
                Some(titled(&[&folded(wanted.trim())]))
                    .filter(|exact| !exact.is_empty())
                    .unwrap_or_else(|| columns(&is_title))
            }
            (None, _) if is_canvas => assignments.clone(),
            (None, named) if named.is_empty() && is_moodle => {
                maxima.iter().map(|column| column - 1).collect()
            }
            (None, named) => named,
        };
        let [column] = candidates[..] else {
            let shown = if is_canvas {
                assignments
            } else {
                columns(&|_| true)
            };
            let shown = Vec::from_iter(
                shown
                    .into_iter()
                    .map(|column| format!("`{}`", text(headings, column))),
            );
            let cause = wanted.map_or(
                "it is not clear which column takes the grades".into(),
                |name| format!("no single column is called `{name}`"),
            );
            return Err(Error::refused(
                path,
                format!("{cause}; give --column with one of {}", shown.join(", ")),
            ));
        };
        let first_of = |names: &[&str]| titled(names).first().copied();
        let (id_column, name_column) = match (is_canvas, participants) {
            // Canvas can split a name into two columns.
            (true, _) => (first_of(&["id"]).unwrap_or(1), 0),
            (_, Some(ids)) => (ids, first_of(&["full name"]).unwrap_or(ids + 1)),
            _ => {
                let name =
                    first_of(&["student", "name", "full name", "github_username"]).unwrap_or(0);
                (first_of(&["id", "github_username"]).unwrap_or(name), name)
            }
        };
        let max_column = first_of(&["maximum grade"]).unwrap_or(column + 1);
        let (mut rows, mut max) = (Vec::new(), None);
        for &line in &body {
            let row = &sheet.rows[line];
            let id = match is_moodle {
                true => participant(text(row, id_column)).unwrap_or_default(),
                false => text(row, id_column),
            };
            if id.is_empty() {
                // Canvas has a row of the points possible.
                max = max.or(figure(text(row, column)).filter(|_| is_canvas));
                continue;
            } else if row.len() <= column {
                return Err(Error::refused(
                    path,
                    format!("row {} ends before the column of grades", line + 1),
                ));
            }
            max = max.or(figure(text(row, max_column)).filter(|_| is_moodle));
            let says_late = |cell: &Cell| {
                cell.text.contains(" - ") && cell.text.split(' ').any(|word| LATE.contains(&word))
            };
            let name = Some(text(row, name_column))
                .filter(|name| !name.is_empty())
                .unwrap_or(text(row, id_column));
            rows.push(Row {
                line,
                id: id.into(),
                name: name.into(),
                is_late: is_moodle && row[..column].iter().any(says_late),
            });
        }
        let heading = text(headings, column).into();
        Ok(Gradebook {
            path: path.into(),
            heading,
            max: max.filter(|&max| max > 0.0),
            rows,
            sheet,
            column,
            name_column,
        })
    }

    /// For each submission, the students that it counts for: none, one, or a Moodle group's members.
    pub(crate) fn rows_of(
        &self,
        submissions: &[Submission],
        platform: Platform,
    ) -> Result<Vec<Vec<usize>>, Error> {
        // What else a row says of its student, such as an account or a group.
        let others = Vec::from_iter(self.rows.iter().map(|row| {
            let cells = self.sheet.rows[row.line]
                .iter()
                .enumerate()
                .filter(|(column, _)| *column != self.name_column && *column != self.column);
            Vec::from_iter(cells.map(|(_, cell)| folded(&cell.text)))
        }));
        let mut owners = vec![None; self.rows.len()];
        let mut all = Vec::new();
        for submission in submissions {
            let name = folded(&submission.student);
            let matching = |holds: &dyn Fn(usize) -> bool| {
                Vec::from_iter((0..self.rows.len()).filter(|&row| holds(row)))
            };
            let by_id = matching(&|row| self.rows[row].id == submission.id);
            let by_cell = matching(&|row| others[row].contains(&name));
            let rows = match platform {
                Platform::Moodle
                    if !by_cell.is_empty()
                        && !by_id
                            .iter()
                            .any(|&row| folded(&self.rows[row].name) == name) =>
                {
                    by_cell
                }
                Platform::Moodle | Platform::Canvas => by_id,
                _ if !by_id.is_empty() => by_id,
                _ => matching(&|row| {
                    folded(&self.rows[row].name) == name || others[row].contains(&name)
                }),
            };
            if rows.len() > 1 && platform != Platform::Moodle {
                return Err(Error::refused(
                    &self.path,
                    format!(
                        "{} of its rows could be those of `{}`",
                        rows.len(),
                        submission.student
                    ),
                ));
            }
            for &row in &rows {
                if let Some(other) = owners[row].replace(&submission.student) {
                    let cause = format!(
                        "both `{other}` and `{}` have handed something in for its `{}`",
                        submission.student, self.rows[row].name
                    );
                    return Err(Error::refused(&self.path, cause));
                }
            }
            all.push(rows);
        }
        match all.iter().any(|rows| !rows.is_empty()) {
            true => Ok(all),
            false => Err(Error::refused(
                &self.path,
                "none of its students is in the download; is it of the same assignment, and are the names shown in both?",
            )),
        }
    }

    /// The same file with the students' grades in it. The cell of a student without one stays as it is.
    pub(crate) fn filled(&self, students: &[Student]) -> Vec<u8> {
        let has_decimal = |mark: char| {
            let mut cells = self
                .sheet
                .rows
                .iter()
                .flat_map(|row| row.get(self.column..).unwrap_or_default());
            cells.any(|cell| {
                cell.text
                    .split_once(mark)
                    .is_some_and(|(whole, part)| is_digits(whole) && is_digits(part))
            })
        };
        let has_commas = has_decimal(',') || (self.sheet.separator == b';' && !has_decimal('.'));
        let mut grades = Vec::from_iter(students.iter().filter_map(|one| one.row.zip(one.grade)));
        grades.sort_by_key(|grade| grade.0);
        self.sheet.with(grades.into_iter().map(|(row, grade)| {
            let cell = &self.sheet.rows[self.rows[row].line][self.column];
            (
                cell,
                format!("{grade:.2}").replace('.', if has_commas { "," } else { "." }),
            )
        }))
    }
}
