use crate::json;

fn check_set(set: &str, folder: &str) {
    let rows: Vec<Vec<&str>> = include_str!("../reference/rounds.tsv")
        .lines()
        .map(|row| row.split('\t').collect::<Vec<_>>())
        .filter(|row| row[0] == set)
        .collect();
    let mut wrong = Vec::new();
    for row in &rows {
        let battle = json(&[
            "battle",
            &format!("{folder}/{}", row[2]),
            &format!("{folder}/{}", row[4]),
            "--at",
            &format!("{},{}", row[3], row[5]),
        ]);
        let round = &battle["rounds"][0];
        let found = [
            battle["winner"].to_string().replace("null", "-"),
            round["ticks"].to_string(),
            round["instructions"].to_string(),
        ];
        let cause = round["deaths"][0]["cause"].as_str().unwrap_or("-");
        let is_outside = round["deaths"][0]["address"].as_u64() >= Some(1024);
        if found != row[6..9] || cause != if is_outside { "left-arena" } else { row[9] } {
            wrong.push(format!("{row:?}: {round}"));
        }
    }
    assert!(
        rows.len() > 500 && wrong.is_empty(),
        "{} of {}: {wrong:#?}",
        wrong.len(),
        rows.len()
    );
}

#[test]
fn sparring_rounds_end_as_in_the_reference() {
    check_set("sparring", "tests/reference/sparring");
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn corpus_r2con_rounds_end_as_in_the_reference() {
    check_set("r2con", &std::env::var("R2WARS_CORPUS").unwrap());
}
