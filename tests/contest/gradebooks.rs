//! `esilwars grade`: scales, and the gradebooks that it fills in.

use crate::grading::{GRADE, STRONG};
use crate::*;

/// One threshold gives the whole grade: 7.5 for a warrior that ever wins, and 0 for one that does not.
fn class(names: [&str; 2]) -> Desk {
    let desk = Desk::new();
    desk.write(
        "assignment.toml",
        "max = 7.5\nlate = 0.5\n[[threshold]]\nwins = 10\ngrade = 7.5",
    );
    desk.zip(
        "class.zip",
        &[(names[0], STRONG), (names[1], "syntax error")],
    );
    desk
}

/// `@1` and `@2` in `book` are the cells that must get these grades.
#[track_caller]
fn fills(desk: &Desk, book: &str, flags: &str, grades: [&str; 2]) -> Value {
    desk.write("book.csv", book.replace("@1", "").replace("@2", ""));
    let graded = desk.json(&format!(
        "grade class.zip {GRADE} --gradebook book.csv --out o{flags}"
    ));
    assert_eq!(
        desk.read("o/upload.csv"),
        book.replace("@1", grades[0]).replace("@2", grades[1])
    );
    graded
}

#[test]
fn a_moodle_worksheet_is_filled_in_whatever_its_language() {
    let desk = class([
        "Jörg_11_assignsubmission_file_a.asm",
        "Al_12_assignsubmission_file_a.asm",
    ]);
    let english = "\u{feff}Identifier,\"Full name\",Status,Grade,\"Maximum Grade\",\"Grade can be changed\",\"Last modified (grade)\"\n\
        \"Participant 12\",Al,\"Submitted for grading\",@2,7.50,Yes,-\n\
        \"Participant 13\",Cy,\"No submission\",,7.50,Yes,-\n\
        \"Participant 11\",Jörg,\"Submitted for grading - 2 hours late\",@1,7.50,Yes,-\n";
    let grades = fills(&desk, english, "", ["3.75", "0.00"]);
    assert_eq!(
        column(&grades["students"], "status"),
        ["broken", "late", "missing"]
    );
    let rearranged = "Full name,Identifier,Maximum Grade,Grade,Status\nJörg,Participant 11,7.5,@1,-\nAl,Participant 12,7.5,@2,-\nTotal,,15,,\n";
    fills(&desk, rearranged, "", ["7.50", "0.00"]);
    let german = "ID;Vollständiger Name;Status;Bewertung;Bestwertung;Änderbar;Zuletzt geändert (Bewertung)\r\n\
        Teilnehmer/in11;Jörg;Zur Bewertung abgegeben;@1;7,50;Ja;-\r\n\
        Teilnehmer/in12;Al;Zur Bewertung abgegeben;@2;7,50;Ja;-\r\n";
    fills(&desk, german, "", ["7,50", "0,00"]);
    desk.refuses(
        &format!("grade class.zip {GRADE} --gradebook o/upload.csv --out o"),
        "upload.csv",
    );
    desk.write("book.csv", german.replace("in1", "in9"));
    desk.refuses(
        &format!("grade class.zip {GRADE} --gradebook book.csv --out o"),
        "none of its students",
    );
}

#[test]
fn a_group_s_grade_goes_to_each_member() {
    let desk = class([
        "Red_5_assignsubmission_file/a.asm",
        "Blue_6_assignsubmission_file/a.asm",
    ]);
    let book = "Identifier,Full name,Group,Grade,Maximum Grade\n\
        Participant 5,Al,Blue,@2,7.50\nParticipant 21,Bo,Red,@1,7.50\nParticipant 22,Cy,Red,@1,7.50\n";
    fills(&desk, book, "", ["7.50", "0.00"]);
}

#[test]
fn of_canvas_s_several_assignments_one_must_be_named() {
    let desk = class(["doejo_7_90_a.asm", "roeal_8_91_a.asm"]);
    let book = "Student,ID,SIS User ID,Section,Essay (41),Warrior (42),Current Score\n\
        \x20   Points Possible,,,,10.00,7.50,(read only)\n\
        \"Doe, Jo\",7,007,A,9.00,@1,90\n\"Roe, Al\",8,008,A,,@2,\n";
    let grades = fills(&desk, book, " --column warrior", ["7.50", "0.00"]);
    assert_eq!(
        column(&grades["students"], "student"),
        ["Doe, Jo", "Roe, Al"]
    );
    desk.refuses(
        &format!("grade class.zip {GRADE} --gradebook book.csv --out o"),
        "give --column with one of `Essay (41)`, `Warrior (42)`",
    );
}

#[test]
fn a_wrong_assignment_is_refused_with_its_cause_and_version_1_opens() {
    let desk = class(["ann.asm", "bob.asm"]);
    for (text, cause) in [
        ("max = 'ten'", "assignment.toml:1"),
        (
            "[[threshold]]\nagainst = 'nobody'\nwins = 5\ngrade = 1",
            "nobody",
        ),
        ("max = 10\n[[threshold]]\nwins = 5\ngrade = 11", "10"),
        ("version = 2", "version"),
    ] {
        desk.write("assignment.toml", text);
        desk.refuses(&format!("grade class.zip {GRADE}"), cause);
    }
    desk.write(
        "assignment.toml",
        include_str!("../fixtures/assignment-v1.toml"),
    );
    let grades = desk.json("grade class.zip --rules small.toml");
    assert_eq!(
        (&grades["title"], number(&grades["max"])),
        (&"Lab".into(), 20.0)
    );
}
