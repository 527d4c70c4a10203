//! `esilwars grade`: downloads, and what it writes.

use crate::*;

pub const GRADE: &str = "--against w --rules small.toml";
pub const STRONG: &str = include_str!("../../warriors/dwarf.x86-32.asm");
pub const WEAK: &str = "jmp $";

/// Each row as `student|id|status|file`.
fn rows(grades: &Value) -> Vec<String> {
    let row = |one: &Value| {
        ["student", "id", "status", "file"]
            .map(|key| one[key].as_str().unwrap_or(""))
            .join("|")
    };
    list(&grades["students"]).iter().map(row).collect()
}

/// The rows of these files, which must be the same in a zip, in a folder, and in a folder in a zip.
fn graded(files: &[(&str, &str)]) -> (Vec<String>, Value) {
    let desk = Desk::new();
    desk.zip("class.zip", files);
    files
        .iter()
        .for_each(|(name, text)| desk.write(&format!("class/{name}"), text));
    let inner = Vec::from_iter(files.iter().map(|(name, _)| format!("class/{name}")));
    desk.zip(
        "packed.zip",
        &Vec::from_iter(
            inner
                .iter()
                .zip(files)
                .map(|(name, file)| (&**name, file.1)),
        ),
    );
    let [zipped, folder, packed] = ["class.zip", "class", "packed.zip"]
        .map(|download| desk.json(&format!("grade {download} {GRADE}")));
    assert_eq!(zipped, folder);
    assert_eq!(zipped, packed);
    (rows(&zipped), zipped)
}

#[test]
fn moodle_downloads_of_every_layout_give_each_student_one_row() {
    for joint in ["_", "_/", "/"] {
        let name = |who: &str, kind: &str, file: &str| {
            format!("{who}_assignsubmission_{kind}{joint}{file}")
        };
        let long = "nop\n".repeat(600);
        let files = [
            (name("Zoë van_Dijk_11", "file", "bot.asm"), STRONG),
            (name("Zoë van_Dijk_11", "file", "notes.pdf"), "%PDF"),
            (name("Participant_12", "file", "bot.asm"), "mov eax,"),
            (
                name("Participant_13", "onlinetext", "onlinetext.html"),
                "<p>jmp $</p>",
            ),
            (name("李明_14", "file", "bot.asm"), &long),
            (name("Al_15", "file", "bot.docx"), "PK"),
        ];
        let (rows, grades) = graded(&Vec::from_iter(
            files.iter().map(|(name, text)| (&**name, *text)),
        ));
        assert_eq!(
            rows,
            [
                "Al|15|missing|",
                "Participant|12|broken|bot.asm",
                "Participant|13|text|",
                "Zoë van_Dijk|11|ok|bot.asm",
                "李明|14|oversized|bot.asm"
            ]
        );
        assert_eq!(grades["students"][3]["notes"][0], "not graded: notes.pdf");
        assert!(
            grades["students"][1]["messages"][0]
                .as_str()
                .unwrap()
                .contains("bot.asm:1:")
        );
    }
}

#[test]
fn canvas_gives_the_latest_attempt_and_marks_late_and_equal_ones() {
    let (rows, grades) = graded(&[
        ("doejo_7_900_bot.x86-32.asm", "int3"),
        ("doejo_7_1000_bot.x86-32-1.asm", STRONG),
        ("roeal_LATE_8_950_bot.asm", &format!("; mine\n{STRONG}")),
        ("poeed_9_text.html", "jmp $"),
        ("LATE_anon_x1Yz_960_bot-1.gb.asm", "here: jr here"),
    ]);
    assert_eq!(
        rows,
        [
            "anon|x1Yz|late|bot-1.gb.asm",
            "doejo|7|ok|bot.x86-32-1.asm",
            "poeed|9|text|",
            "roeal|8|late|bot.asm"
        ]
    );
    assert_eq!(grades["students"][1]["same_code_as"][0], "roeal");
    assert!(list(&grades["students"][0]["same_code_as"]).is_empty());
}

#[test]
fn clones_and_plain_folders_are_named_after_their_students() {
    let (rows, _) = graded(&[
        ("lab-1-ann/README.md", ""),
        ("lab-1-ann/bot.asm", WEAK),
        ("lab-1-ann/old/bot.asm", STRONG),
        ("lab-1-bo-b/README.md", ""),
    ]);
    assert_eq!(rows, ["ann|ann|ok|bot.asm", "bo-b|bo-b|missing|"]);
    let (rows, grades) = graded(&[
        ("ann/v9.asm", WEAK),
        ("ann/v10.asm", WEAK),
        ("bob.x86-32.asm", STRONG),
        ("list.txt", ""),
    ]);
    assert_eq!(rows, ["ann|ann|ok|v10.asm", "bob|bob|ok|bob.x86-32.asm"]);
    assert_eq!(grades["passed_over"][0], "list.txt");
}

#[test]
fn points_are_those_of_score_whoever_else_is_in_the_class() {
    let desk = Desk::new();
    desk.write("class/ann.asm", STRONG);
    let score = desk.json("score class/ann.asm w --rules small.toml --cpu hardware");
    let own = desk.json(&format!("grade class/ann.asm {GRADE}"));
    desk.write("class/bob.asm", WEAK);
    let class = desk.json(&format!("grade class {GRADE}"));
    assert_eq!(class["rules"]["cpu"], "hardware");
    desk.write("old.toml", format!("{SMALL_RULES}cpu = 'r2wars'"));
    assert_eq!(
        desk.json("grade class --against w --rules old.toml")["rules"]["cpu"],
        "r2wars"
    );
    assert!(number(&score["points"]) > 0.0);
    assert_eq!(class["students"][0]["points"], score["points"]);
    assert_eq!(class["students"][0]["grade"], own["students"][0]["grade"]);
}

#[test]
fn a_feedback_page_shows_nothing_of_a_classmate_and_the_field_only_if_asked() {
    let desk = Desk::new();
    desk.write(
        "field/foe.asm",
        format!("hidden_label: mov ecx, 0x1badb0b5\n{STRONG}"),
    );
    desk.write("class/ann/bot.asm", "own_label: jmp $ ; <script>x</script>");
    desk.write("class/classmate/bot.asm", "his_label: jmp $");
    let page = |assignment: &str| {
        desk.write("assignment.toml", assignment);
        let grades = desk.json("grade class --against field --rules small.toml --out o");
        desk.read(&format!(
            "o/{}",
            grades["students"][0]["feedback"].as_str().unwrap()
        ))
    };
    let secrets = ["hidden_label", "1badb0b5", "b5b0ad1b"];
    let closed = page("");
    assert!(closed.contains("own_label") && closed.contains("\"steps\""));
    for hidden in secrets
        .into_iter()
        .chain(["classmate", "his_label", "<script>x", "src=\"http"])
    {
        assert!(!closed.contains(hidden), "{hidden}");
    }
    assert!(page("show_field = true").contains(secrets[2]));
    assert!(desk.read("o/overview.html").contains("classmate"));
    // The teacher may have written in the first table.
    assert!(desk.read("o/grades.csv.~1~").contains("classmate"));
}

#[test]
fn a_zip_is_read_within_limits_and_writes_nothing_outside_the_folder() {
    let desk = Desk::new();
    desk.zip("inner.zip", &[("src/bot.asm", WEAK)]);
    let inner = fs::read(desk.path("inner.zip")).unwrap();
    desk.zip(
        "class.zip",
        &[
            ("ann/bot.asm", vec![b' '; 20 << 20]),
            ("bob/work.zip", inner),
            ("cy/../../../escaped.asm", WEAK.into()),
            ("di/bad.zip", "no zip".into()),
        ],
    );
    let grades = desk.json(&format!("grade class.zip {GRADE} --out a/b/o"));
    assert_eq!(
        column(&grades["students"], "status"),
        ["missing", "ok", "ok", "oversized"]
    );
    assert_eq!(grades["students"][1]["file"], "work.zip/src/bot.asm");
    assert!(
        grades["students"][3]["notes"][0]
            .as_str()
            .unwrap()
            .contains("not a zip")
    );
    for folder in ["a", "a/b"] {
        assert_eq!(fs::read_dir(desk.path(folder)).unwrap().count(), 1);
    }
    assert_eq!(
        fs::read_dir(desk.path("a/b/o/feedback")).unwrap().count(),
        4
    );
    desk.write("cut.zip", &fs::read(desk.path("class.zip")).unwrap()[..200]);
    desk.refuses(&format!("grade cut.zip {GRADE}"), "a damaged one");
}

#[test]
fn a_tournament_takes_a_zip() {
    let desk = Desk::new();
    desk.zip(
        "class.zip",
        &[
            ("Ann Lee_1_assignsubmission_file_bot.asm", STRONG),
            ("Bo_2_assignsubmission_file_bot.asm", "int3"),
        ],
    );
    let results = desk.json("tournament class.zip --rules small.toml --exact");
    assert_eq!(results["standings"][0]["player"], "Ann Lee");
    assert_eq!(results["standings"][1]["player"], "Bo");
}

#[test]
fn arch_names_the_target_of_untagged_files_and_a_hint_names_it_otherwise() {
    let desk = Desk::new();
    desk.write("arm/hw3.s", "loop: stmia r0!, {r1, r2}\n b loop");
    desk.write("arm/other.x86-32.asm", WEAK);
    desk.refuses("asm arm/hw3.s", "give `--arch arm-32`");
    for line in [
        "run arm/hw3.s",
        "battle arm/hw3.s arm/other.x86-32.asm",
        "odds arm/hw3.s arm/other.x86-32.asm --samples 9",
        "score arm/hw3.s arm --samples 9",
    ] {
        desk.refuses(line, "arm-32");
        desk.text(&format!("{line} --arch arm-32"));
    }
    desk.write("t.toml", "entrants = ['arm']\narch = 'arm-32'");
    for line in ["tournament t.toml", "tournament arm --arch arm-32"] {
        assert_eq!(
            column(&desk.json(line)["standings"], "arch"),
            ["arm-32", "x86-32"]
        );
    }
}

#[test]
fn the_teacher_s_manual_can_be_followed() {
    let desk = Desk::new();
    let manual = include_str!("../../docs/teaching.md");
    desk.text("init . --assignment");
    for file in ["assignment.toml", "bot.asm", "field/dwarf.x86-32.asm"] {
        assert_eq!(
            desk.read(file),
            fs::read_to_string(repository(&format!("tournaments/assignment/{file}"))).unwrap()
        );
    }
    desk.zip(
        "download.zip",
        &[
            ("Ann_1_assignsubmission_file_bot.asm", STRONG),
            ("Bo_2_assignsubmission_file_bot.asm", WEAK),
        ],
    );
    desk.write(
        "worksheet.csv",
        "Identifier,Full name,Status,Grade,Maximum grade\nParticipant 1,Ann,Submitted,,100.00\n",
    );
    let lines = Vec::from_iter(
        manual
            .lines()
            .filter_map(|line| line.strip_prefix("    esilwars ")),
    );
    assert!(lines.len() > 4);
    for line in lines.into_iter().filter(|line| !line.starts_with("init")) {
        desk.text(line);
    }
    assert_eq!(desk.text("grade bot.asm").matches("Not met").count(), 2);
    let grade = number(&desk.read_json("grades/grades.json")["students"][0]["grade"]);
    assert!(
        grade > 0.0
            && desk
                .read("grades/upload.csv")
                .contains(&format!("Submitted,{grade:.2},100.00"))
    );
}
