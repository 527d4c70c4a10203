use serde_json::json;

use crate::{esilwars, file, json, refused};

#[test]
fn asm_lists_addresses_bytes_costs_and_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = file(
        folder.path(),
        "a.x86-64.asm",
        "top:\n  inc rax\n  jmp top ; again\n",
    );
    assert_eq!(esilwars(&["asm", &path, "--hex"]).out, "48ffc0ebfb\n");
    let listing = esilwars(&["asm", &path]).out;
    let rows: Vec<Vec<&str>> = listing
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    assert_eq!(
        rows[1..4],
        [
            &["top:"][..],
            &["0x000", "48ffc0", "1", "inc", "rax"],
            &["0x003", "ebfb", "2", "jmp", "top", ";", "again"]
        ]
    );
    let raw = file(folder.path(), "a.x86-64.bin", [0x48, 0xff, 0xc0]);
    assert_eq!(json(&["asm", &raw])["lines"][0]["source"], "inc rax");
}

#[test]
fn lift_shows_the_analysis() {
    let jump = json(&["lift", "7e10", "--at", "0x100"]);
    for (key, value) in [
        ("text", json!("jle 0x112")),
        ("cost", json!(2)),
        ("kind", json!("conditional-jump")),
        ("target", json!(0x112)),
        ("condition", json!(["zf", "sf", "of"])),
    ] {
        assert_eq!(jump[key], value, "{key}");
    }
    let push = json(&["lift", "41 50", "--bits", "64"]);
    assert_eq!(
        (&push["reads"], &push["writes"], &push["stores"]),
        (
            &json!(["rsp", "r8"]),
            &json!(["rsp"]),
            &json!([{"address": "rsp - 0x8", "size": 8}])
        )
    );
    assert!(
        esilwars(&["lift", "55"])
            .out
            .contains("ebp,4,esp,-=,esp,=[4]")
    );
    refused(&["lift", "5"], &["hex"]);
}

#[test]
fn esil_evaluates_and_points_at_mistakes() {
    let result = json(&["esil", "-1,eax,=,1,1,+"]);
    assert_eq!(
        (&result["stack"], &result["registers"]["rax"]),
        (&json!([2]), &json!(0xffff_ffff_u32))
    );
    refused(&["esil", "1,raxx,="], &["word 1", "raxx", "`rax`", "|   ^"]);
    refused(&["esil", "1,1024,=[1]"], &["word 2", "outside memory"]);
    refused(&["esil", "#!echo hello"], &["needs a host"]);
}

#[test]
fn run_gives_registers_and_deaths_on_both_models() {
    let folder = tempfile::tempdir().unwrap();
    let path = file(folder.path(), "a.asm", "mov eax, 7\ndiv ebx\nfld1");
    let lenient = json(&["run", &path, "--at", "16", "--steps", "3"]);
    assert_eq!(
        (
            &lenient["registers"]["eax"],
            &lenient["registers"]["eip"],
            &lenient["instructions"],
            &lenient["death"]
        ),
        (&json!(7), &json!(25), &json!(3), &json!(null))
    );
    let strict = json(&["run", &path, "--cpu", "hardware"]);
    assert_eq!(
        (
            &strict["death"]["cause"],
            &strict["death"]["address"],
            &strict["instructions"]
        ),
        (&json!("fault"), &json!(5), &json!(2))
    );
    assert_eq!(
        json(&[
            "run",
            &file(folder.path(), "b.asm", "fld1"),
            "--cpu",
            "hardware"
        ])["death"]["cause"],
        "unsupported"
    );
}
