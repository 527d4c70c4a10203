//! `esilwars season`

use crate::*;

/// Its warriors die in the order given, so the last is first.
fn play_round(desk: &Desk, name: &str, files: &[&str]) {
    for (index, file) in files.iter().enumerate() {
        desk.write(
            &format!("{name}/{file}.asm"),
            "nop\n".repeat(9 * index) + "int3",
        );
    }
    desk.text(&format!("tournament {name} --out out/{name} --no-replays"));
}

fn table(season: &Value) -> Vec<(u64, &str, f64)> {
    let lines = list(&season["standings"]).iter();
    lines
        .map(|line| {
            (
                line["rank"].as_u64().unwrap(),
                line["player"].as_str().unwrap(),
                number(&line["points"]),
            )
        })
        .collect()
}

#[test]
fn rounds_add_up_by_each_player_s_best_entry() {
    let desk = Desk::new();
    play_round(&desk, "one", &["ann/x", "bob/y", "ann/z", "=cy/w"]);
    play_round(&desk, "two", &["=cy/w", "Bob/y", "ann/z"]);
    let season = desk.json("season out/one out/two --out s");
    assert_eq!(
        table(&season),
        [
            (1, "ann", 4.0),
            (2, "=cy", 3.0),
            (3, "Bob", 1.0),
            (3, "bob", 1.0)
        ]
    );
    assert_eq!(season["standings"][0]["rounds"][0]["entry"], "z");
    assert_eq!(season["similar_names"], serde_json::json!([["Bob", "bob"]]));
    assert_eq!(desk.read_json("s/season.json"), season);
    assert!(
        desk.read("s/season.csv")
            .starts_with("rank,player,points,one,two\n1,ann,4,2,2\n2,'=cy,3,3,0\n3,Bob,1,,1\n")
    );
    assert!(
        desk.read("s/season.html").contains("=cy") && !desk.read("s/season.html").contains("int3")
    );
    assert_eq!(
        table(&desk.json("season out/one out/two --drop 1"))[..2],
        [(1, "=cy", 3.0), (2, "ann", 2.0)]
    );
    assert_eq!(
        table(&desk.json("season out/one out/two --places 10,6"))[..3],
        [(1, "ann", 16.0), (2, "=cy", 10.0), (3, "Bob", 6.0)]
    );
    assert!(
        desk.notes("season out/one out/two --out s")
            .contains("`Bob` and `bob` nearly match")
    );
    desk.refuses("season out/one out/one/results.json", "given twice");
    desk.refuses("season one", "holds no results.json");
    desk.refuses("season out/one --drop 1", "would leave nothing");
}

#[test]
fn results_of_every_version_add_up() {
    let desk = Desk::new();
    for version in ["v1", "v2"] {
        desk.write(
            &format!("{version}/results.json"),
            fs::read(repository(&format!(
                "tests/fixtures/results-{version}.json"
            )))
            .unwrap(),
        );
    }
    let season = desk.json("season v1 v2");
    assert_eq!(table(&season).iter().map(|line| line.2).sum::<f64>(), 12.0);
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn corpus_the_rounds_of_r2con_2020_add_up() {
    let (desk, corpus) = (Desk::new(), std::env::var("R2WARS_CORPUS").unwrap());
    for round in 1..=4 {
        desk.text(&format!(
            "tournament {corpus}/examples/r2con2020/round{round} --out r{round} --no-replays"
        ));
    }
    let season = desk.json("season r1 r2 r3 r4");
    // The fourteenth has only entries that need rasm2.
    assert_eq!(table(&season).len(), 13);
    assert!(desk.notes("season r4").contains("cyanpencil"));
}
