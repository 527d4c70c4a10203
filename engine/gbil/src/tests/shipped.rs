//! The probes in `tournaments/probes/`, and the example in the manual.

use std::path::Path;

use super::battles::{WIDTHS, play, play_rounds};
use super::handlers::{CALLER, IDLER, LOOPER};
use super::lines;

fn read(path: &str) -> String {
    std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../..")
            .join(path),
    )
    .unwrap()
}

fn two_rounds(name: &str, warriors: &[&str]) -> String {
    let source = read(&format!("tournaments/probes/{name}.gbil"));
    let [narrow, wide] =
        WIDTHS.map(|arch| lines(play_rounds(arch, &source, warriors, 2, &mut Vec::new())));
    assert_eq!(narrow, wide);
    narrow
}

#[track_caller]
fn holds(report: &str, part: &str) {
    assert!(report.contains(part), "no {part:?} in {report:?}");
}

#[test]
fn instruction_mix() {
    holds(
        &two_rounds("instruction-mix", &[LOOPER, IDLER]),
        "\t12\t6\tloop|\t6\t6\tnop|",
    );
}

#[test]
fn hot_blocks() {
    holds(
        &two_rounds("hot-blocks", &[LOOPER, IDLER]),
        "warrior 0: runs 4, cost 3|\t0x105: nop|",
    );
}

#[test]
fn write_heat_map() {
    let report = two_rounds(
        "write-heat-map",
        &["mov [AX + 0x42], eax\nmov [AX + 0x44], eax\nint3", IDLER],
    );
    holds(
        &report,
        "warrior 0 wrote 6 of 1024 bytes (. never, # up to 4 times)",
    );
    holds(&report, "|0x40\t..++##++....");
}

#[test]
fn self_inflicted() {
    let cases = [
        (
            ["mov eax, 0x108\nmov byte [AX], 0xcc\nnop", IDLER],
            "self-inflicted, in bytes that it wrote",
        ),
        (
            ["int3", IDLER],
            "self-inflicted, in bytes that nobody wrote",
        ),
        (
            [
                IDLER,
                "mov eax, 0x100\nmov byte [AX], 0xcc\nagain: jmp again",
            ],
            "in bytes written by warrior 1",
        ),
    ];
    for (warriors, verdict) in cases {
        assert_eq!(
            two_rounds("self-inflicted", &warriors),
            format!("rounds: 2|2\twarrior 0: interrupt, {verdict}")
        );
    }
}

#[test]
fn call_trace() {
    let report = two_rounds("call-trace", &[CALLER, IDLER]);
    let events: Vec<_> = report
        .split('|')
        .map(|line| line.split_once('\t').unwrap().1)
        .collect();
    let round = [
        "enter 0x106",
        "  enter 0x113",
        "  leave 0x113",
        "  enter 0x113",
        "  leave 0x113",
        "leave 0x106",
    ];
    assert_eq!(events, round.repeat(2));
}

#[test]
fn the_manuals_example() {
    let page = read("docs/probes.md");
    let example = page
        .split("```")
        .find_map(|part| part.strip_prefix("gbil"))
        .unwrap();
    assert_eq!(
        lines(play(example, &[LOOPER, IDLER])),
        "0 pushes in 1 rounds"
    );
}
