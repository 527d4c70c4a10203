//! `tournament --samples`

use crate::*;

const ESTIMATE: &str = "tournament w --rules small.toml --samples 200";

#[test]
fn intervals_cover_the_exact_points_as_often_as_they_claim() {
    let desk = Desk::new();
    let exact = desk.json("tournament w --rules small.toml --exact");
    let (mut covered, mut rows) = (0, 0);
    for seed in 0..100 {
        let results = desk.json(&format!("{ESTIMATE} --seed {seed} --threads 1"));
        assert_eq!(results["exact"], false);
        for line in list(&results["standings"]) {
            let truth = number(&standing(&exact, line["name"].as_str().unwrap())["points"]);
            let [low, high] = [0, 1].map(|end| number(&line["interval"][end]));
            (covered, rows) = (covered + u32::from((low..=high).contains(&truth)), rows + 1);
        }
    }
    // 380 are expected, with a standard deviation of 4.4. All 400 would show needlessly wide intervals.
    assert!(rows == 400 && (367..=395).contains(&covered), "{covered}");
    assert!(exact["standings"][0].get("interval").is_none());
}

#[test]
fn an_estimate_says_so_everywhere_and_only_bytes_and_the_seed_decide_it() {
    let desk = Desk::new();
    assert!(desk.notes(ESTIMATE).contains("drew the seed"));
    let text = desk.text(&format!("{ESTIMATE} --seed 3 --out o"));
    assert!(text.contains("estimated values, seed 3") && text.contains("95% confidence"));
    assert!(
        desk.read("o/standings.csv")
            .lines()
            .next()
            .unwrap()
            .ends_with(",low,high")
    );
    assert!(
        desk.read("o/standings.html")
            .contains("95% confidence interval")
    );
    fs::rename(desk.path("w/a.asm"), desk.path("w/z.asm")).unwrap();
    let (first, renamed) = (
        desk.read_json("o/results.json"),
        desk.json(&format!("{ESTIMATE} --seed 3 --threads 1")),
    );
    assert_eq!(
        standing(&first, "a")["interval"],
        standing(&renamed, "z")["interval"]
    );
    desk.refuses(&format!("{ESTIMATE} --format melee"), "no other format");
    desk.refuses("tournament w --samples 100000001", "limits");
}
