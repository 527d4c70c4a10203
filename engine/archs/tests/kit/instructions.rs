use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::read_to_string;

use esilwars_archs::Arch;
use esilwars_isa::kit;
use flate2::read::GzDecoder;

use crate::{case_file, for_each, root};

fn text_cases(arch: Arch) -> String {
    fs::read_to_string(case_file(arch, "txt").unwrap_or_else(|| panic!("{arch} has no cases")))
        .unwrap()
}

#[test]
fn text_cases_hold() {
    for_each(|arch| kit::text_cases(arch.set(), &text_cases(arch)));
}

#[test]
fn each_departure_has_a_case_and_a_line_in_the_manual() {
    let pages = fs::read_dir(root().join("docs")).unwrap();
    let manual: Vec<String> = pages
        .map(|page| fs::read_to_string(page.unwrap().path()).unwrap())
        .collect();
    for_each(|arch| {
        let names: BTreeSet<&str> = arch.set().departures().into_iter().collect();
        let relatives = Arch::ALL
            .iter()
            .filter(|other| other.set().departures() == arch.set().departures());
        let cases: String = relatives.map(|&other| text_cases(other)).collect();
        let tested = kit::departures_in(&cases);
        let mut faults: Vec<String> = names
            .symmetric_difference(&tested)
            .map(|name| format!("`{name}` lacks a case or a departure"))
            .collect();
        if !manual.iter().any(|page| {
            names
                .iter()
                .all(|name| page.contains(&format!("| `{name}` |")))
        }) {
            faults.push(format!(
                "no page of the manual has a row for each of {names:?}"
            ));
        }
        faults
    });
}

/// x86 has its own format, since its flags can be undefined.
#[test]
fn recorded_cases_hold() {
    for_each(|arch| {
        let Some(path) = case_file(arch, "recorded.gz") else {
            assert_eq!(arch.family(), "x86", "{arch} has no recorded cases");
            return Vec::new();
        };
        let text = read_to_string(GzDecoder::new(File::open(path).unwrap())).unwrap();
        let (count, faults) = kit::recorded_cases(arch.set(), &text);
        println!("{arch}: {count} recorded cases");
        assert!(count > 0);
        faults
    });
}

#[test]
fn random_instructions_run_alike_compiled_and_interpreted() {
    for_each(|arch| kit::random_instructions(arch.set(), 6_000));
}

#[test]
fn disassembled_text_assembles_to_the_same_instruction() {
    for_each(|arch| {
        let mut trips = kit::round_trips(arch.set(), 4_000);
        println!(
            "{arch}: {} the same, {} refused",
            trips.same,
            trips.refused.len()
        );
        if trips.refused.len() * 4 > trips.same {
            trips.changed.append(&mut trips.refused);
        }
        trips.changed
    });
}
