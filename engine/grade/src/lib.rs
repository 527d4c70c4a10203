//! Grading a class's warriors against a teacher's field.
//!
//! A [`Class`] comes from a platform's download, and from the gradebook if there is one. A [`Grader`]
//! then scores each student alone, so no grade depends on a classmate.

mod assignment;
mod choice;
mod class;
mod gradebook;
mod grader;
mod output;
mod sheet;

pub use assignment::{Assignment, Threshold};
pub use class::{Class, Status, Student};
pub use gradebook::Gradebook;
pub use grader::{Grader, Grades};
pub use output::GradeFolder;
