//! Times the rounds of `score` requests with nothing around them: no JSON, assembling or deaths.
//! `tools/benchmark.py programs` compares `batch` and Python with it.
//!
//! It reads one JSON list of requests for each line, and prints the seconds that their rounds took.

use std::error::Error;
use std::time::Instant;

use esilwars_api::{Api, Question, Request};
use esilwars_battle::Rules;
use esilwars_odds::{ScoreQuery, Workers};

fn main() -> Result<(), Box<dyn Error>> {
    let (mut api, workers) = (
        Api::default(),
        Workers::new(&Rules::default(), Some(1.try_into()?))?,
    );
    for line in std::io::stdin().lines() {
        let mut jobs = Vec::new();
        for request in serde_json::from_str::<Vec<Request>>(&line?)? {
            let Question::Score {
                warrior,
                field,
                samples,
                seed,
                ..
            } = request.question
            else {
                return Err("only `score` is timed".into());
            };
            let field = field
                .iter()
                .map(|one| api.assemble(one))
                .collect::<Result<Vec<_>, _>>()?;
            jobs.push((
                api.assemble(&warrior)?,
                field,
                ScoreQuery {
                    samples,
                    seed,
                    with_deaths: false,
                },
            ));
        }
        let start = Instant::now();
        // All on the playing thread, as in `evolve`.
        workers.map(jobs.len(), |index| {
            let (warrior, field, query) = &jobs[index];
            query.play(warrior, &Vec::from_iter(field), &workers, &())
        })?;
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
