use esilwars_esil::Stop;

use crate::{dword, hex, profile, run_both};

#[test]
fn every_row_measured_on_radare2_holds() {
    let table = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../tests/reference/esil.tsv"
    ))
    .unwrap();
    let profile = profile(64);
    let rows: Vec<_> = table
        .lines()
        .skip(1)
        .map(|row| row.split_once('\t').unwrap())
        .collect();
    for &(text, expected) in &rows {
        assert_eq!(
            run_both(text, &profile, 1024)
                .0
                .get(profile.register("rax").unwrap()),
            hex(expected),
            "{text}"
        );
    }
    assert!(rows.len() > 1400);
}

/// Rows are bits, expression and checks: `register=hex`, `@address=dword`, or `hex` for the top of the stack.
fn check_rows(table: &str) {
    for row in table
        .lines()
        .filter(|row| !row.starts_with('#') && !row.is_empty())
    {
        let [bits, text, checks] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let profile = profile(bits.parse().unwrap());
        for check in checks.split(' ') {
            let (text, (name, expected)) = match check.split_once('=') {
                Some(pair) => (text.to_owned(), pair),
                None => (format!("{text},rdx,:="), ("rdx", check)),
            };
            let (registers, memory, stop) = run_both(&text, &profile, 0x90000);
            let found = name.strip_prefix('@').map_or_else(
                || registers.get(profile.register(name).unwrap()),
                |at| dword(&memory, hex(at)),
            );
            assert_eq!((found, stop), (hex(expected), None), "{row}");
        }
    }
}

#[test]
fn every_worked_example_of_the_manuals_holds() {
    check_rows(include_str!("manuals.tsv"));
}

#[test]
fn the_words_without_an_example_work() {
    check_rows(include_str!("words.tsv"));
}

#[test]
fn stops_end_the_expression() {
    let profile = profile(32);
    for (text, expected) in [
        ("0x80,$", Stop::Interrupt(0x80)),
        ("1,$", Stop::Interrupt(1)),
        ("60,rax,=,rax,()", Stop::Syscall(60)),
        ("9,TRAP", Stop::Trap { kind: 9, code: 0 }),
        ("5,9,TRAP", Stop::Trap { kind: 9, code: 5 }),
        ("TODO,fmulp ST(1),ST(0)", Stop::Todo),
        (
            "0,1,/",
            Stop::Trap {
                kind: Stop::DIVISION_TRAP,
                code: 0,
            },
        ),
        (
            "rax,rbx,%=",
            Stop::Trap {
                kind: Stop::DIVISION_TRAP,
                code: 0,
            },
        ),
        (
            "-1,0x8000000000000000,~/",
            Stop::Trap {
                kind: Stop::DIVISION_TRAP,
                code: 0,
            },
        ),
        ("62,[4]", Stop::BadRead(62)),
        ("1,-1,=[1]", Stop::BadWrite(u64::MAX)),
    ] {
        let (registers, _, stop) = run_both(&format!("{text},1,rcx,="), &profile, 64);
        assert_eq!(
            (stop, registers.get(profile.register("rcx").unwrap())),
            (Some(expected), 0),
            "{text}"
        );
    }
}
