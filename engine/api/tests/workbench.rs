//! The workbench's requests: starters, lessons, explanations, and deaths traced to lines.

use esilwars_api::Api;
use serde_json::{Value, json};

fn ask(mut request: Value) -> Value {
    if request["op"].is_null() {
        request["op"] = json!("workbench");
    }
    if request["rules"].is_null() {
        request["rules"] = json!({"cpu": "hardware"});
    }
    match Api::default().answer(&serde_json::from_value(request).unwrap()) {
        Ok(answer) => json!(answer),
        Err(refusal) => json!(refusal),
    }
}

fn all(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[test]
fn every_starter_attacks_without_warnings_and_is_no_house_warrior() {
    for cpu in ["hardware", "r2wars"] {
        let rules = json!({"cpu": cpu});
        let guide = ask(json!({"ask": "guide", "rules": rules}));
        assert_eq!(all(&guide["architectures"]).len(), 11);
        let assemble =
            |warrior: &Value| ask(json!({"op": "assemble", "warrior": warrior, "rules": rules}));
        let house = Vec::from_iter(
            all(&guide["examples"])
                .iter()
                .map(|one| assemble(one)["bytes"].clone()),
        );
        for card in all(&guide["architectures"]) {
            let (arch, costs) = (&card["name"], all(&card["instructions"]));
            assert!(costs.iter().all(|row| row[2].is_u64()), "{card}");
            // On that CPU no instruction of the 8051 reaches the arena.
            if (cpu, arch.as_str()) == ("r2wars", Some("8051")) {
                continue;
            }
            let warrior = json!({"arch": arch, "source": card["starter"]});
            let made = assemble(&warrior);
            assert_eq!(made["messages"], json!([]), "{arch} on {cpu}");
            assert!(!house.contains(&made["bytes"]), "{arch}");
            let target = json!({"source": "a: times 126 nop\njmp a"});
            let score = ask(
                json!({"op": "score", "warrior": warrior, "field": [target], "samples": 100, "rules": rules}),
            );
            let [won, lost] = ["won", "lost"].map(|key| score[key].as_f64().unwrap());
            assert!(won > 0.5 && lost < 0.2, "{arch} on {cpu}: {won}, {lost}");
        }
    }
}

#[test]
fn each_lesson_s_solution_passes_and_its_start_fails() {
    let guide = ask(json!({"ask": "guide"}));
    assert_eq!(all(&guide["lessons"]).len(), 15);
    let mut wrong = Vec::new();
    for lesson in all(&guide["lessons"]) {
        for (text, passes) in [("start", false), ("solution", true)] {
            let warrior = json!({"arch": lesson["arch"], "source": lesson[text]});
            let result = ask(json!({"ask": "lesson", "lesson": lesson["id"], "warrior": warrior}));
            let outcome = format!(
                "{} {} {text}: {} {}",
                lesson["arch"], lesson["id"], result["won"], result["error"]
            );
            wrong.extend((result["passed"] != passes).then_some(outcome));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_try_has_the_shares_of_score_and_its_losses_are_losses() {
    let (warrior, house) = (
        json!({"source": "a: inc eax\njmp a"}),
        ask(json!({"ask": "guide"}))["examples"].clone(),
    );
    let score = ask(json!({"op": "score", "warrior": warrior, "field": house, "samples": 100}));
    let tried = ask(json!({"ask": "try", "warrior": warrior}));
    assert!(all(&tried["opponents"]).is_sorted_by_key(|one| all(&one["won"]).len()));
    for opponent in all(&tried["opponents"]) {
        let named = |list| {
            all(list)
                .iter()
                .find(|one| one["name"] == opponent["name"])
                .unwrap()
        };
        let share = named(&score["opponents"])["lost"].as_f64().unwrap();
        assert_eq!(
            all(&opponent["lost"]).len(),
            (100.0 * share).round() as usize
        );
        if !opponent["loss"].is_null() {
            let log = ask(
                json!({"ask": "debug", "warriors": [warrior, named(&house)], "at": opponent["loss"]}),
            );
            assert_eq!(log["winner"], 1);
            assert!(
                log["blames"][0]["hit_tick"].is_u64() && log["blames"][0]["line"].is_u64(),
                "{}",
                log["blames"]
            );
        }
    }
}

#[test]
fn a_line_is_explained() {
    let explain = |line| {
        ask(
            json!({"ask": "explain", "line": line, "warrior": {"source": "; nothing\nmov [edi], eax"}}),
        )
    };
    assert_eq!(
        explain(2)["instructions"][0]["summary"],
        "Writes 4 bytes of memory at edi."
    );
    assert_eq!(explain(1)["instructions"], json!([]));
    let jump = json!({"arch": "mips-32", "source": "a: b a"});
    let told = ask(json!({"ask": "explain", "line": 1, "warrior": jump}));
    assert_eq!(
        told["instructions"][0]["summary"],
        "Jumps, once the next instruction has run."
    );
}

/// The victim is at 0x100. Its opponent waits, and then writes -1 to `target`.
fn blame(victim: &str, target: u32) -> (Value, String) {
    let bomber = format!("times 9 nop\nmov dword [{target}], -1\njmp $");
    let warriors =
        json!([{"name": "victim", "source": victim}, {"name": "bomber", "source": bomber}]);
    let log = ask(
        json!({"ask": "debug", "warriors": warriors, "at": {"addresses": [0x100, 0], "first": 0}}),
    );
    (
        log["blames"][0]["line"].clone(),
        log["blames"][0]["sentences"].to_string(),
    )
}

#[test]
fn a_death_is_traced_to_the_line_that_was_hit() {
    let copier = "mov eax, [0x110]\nmov [0x200], eax\njmp 0x100\n.balign 16\na: jmp a\nnop\nnop";
    let cases = [
        (
            "nop\na: jmp a",
            0x101,
            2,
            "(its line 2). It hit line 2 (`a: jmp a`) of victim",
        ),
        (copier, 0x200, 5, "the moved copy of line 5"),
        (
            "a: mov eax, [0x110]\nmov [eax], eax\njmp a\n.balign 16\ndd 0x300",
            0x110,
            5,
            "the data in line 5",
        ),
        (
            "mov esp, 0x304\ncall f\nf: times 12 nop\nret",
            0x300,
            4,
            "the return address that line 2 (`call f`)",
        ),
        (
            "nop\njmp 0x1000",
            0x300,
            2,
            "jumped to 0x1100, outside the arena",
        ),
        (
            "nop\nnop",
            0x300,
            2,
            "ran on to 0x102, where it has no code",
        ),
        (
            "mov byte [0x108], 0xcc\nnop\nnop",
            0x300,
            3,
            "victim itself wrote to 0x108",
        ),
        ("nop\nint3", 0x300, 2, "Nothing had hit it"),
    ];
    for (victim, target, line, words) in cases {
        let (blamed, sentences) = blame(victim, target);
        assert!(
            blamed == line && sentences.contains(words),
            "{blamed}: {sentences}"
        );
    }
}

#[test]
fn bad_requests_are_refused() {
    let warrior = json!({"source": "nop"});
    for request in [
        json!({"ask": "lesson", "lesson": "none", "warrior": warrior}),
        json!({"ask": "file", "file": "notes.txt", "hex": "90"}),
        json!({"ask": "file", "file": "a.asm", "hex": "9"}),
        json!({"ask": "debug", "warriors": [warrior, warrior], "at": {"addresses": [0], "first": 0}}),
        json!({"ask": "debug", "warriors": [warrior, warrior], "at": {"addresses": [0, 8], "first": 7}}),
        json!({"ask": "debug", "warriors": [warrior, warrior], "at": {"addresses": [0, u64::MAX], "first": 0}}),
    ] {
        assert!(ask(request.clone())["error"].is_string(), "{request}");
    }
}
