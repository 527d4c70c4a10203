//! `esilwars batch`

use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroUsize;

use anyhow::{Context, Result};
use esilwars_api::{Api, Question, Refusal, Request};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::output::{self, Out};

const MAX_LINE_BYTES: usize = 8 << 20;

/// Answer JSON lines from standard input, one line for each, in order
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"id": 1, "op": "battle", "warriors": [{"source": "jmp $"}, {"hex": "cc"}]}' | esilwars batch
  esilwars batch < requests.jsonl > answers.jsonl

`op` is assemble, battle, odds, score, score-many, rank, lift, round or map.
An answer has the request's `id`, and the keys of that command's --json, or else `error` and `messages`."#)]
pub struct Batch {
    /// How many threads play; the results are the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = crate::progress::threads)]
    threads: Option<NonZeroUsize>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with an `op`")]
struct Line {
    #[serde(default)]
    id: Value,
    #[serde(default)]
    rules: esilwars_api::RulesTable,
    #[serde(flatten)]
    question: Question,
}

#[derive(Default, Deserialize)]
struct IdOnly {
    id: Value,
}

#[derive(Serialize)]
struct Reply<T> {
    id: Value,
    #[serde(flatten)]
    body: T,
}

impl Batch {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        const UNREADABLE: &str = "cannot read standard input";
        let mut api = Api::default();
        api.threads = self.threads;
        let (mut input, mut line) = (BufReader::new(io::stdin().lock()), Vec::new());
        for number in 1_u64.. {
            line.clear();
            let mut limited = (&mut input).take(MAX_LINE_BYTES as u64 + 1);
            if limited.read_until(b'\n', &mut line).context(UNREADABLE)? == 0 {
                break;
            }
            let is_cut = line.len() > MAX_LINE_BYTES && !line.ends_with(b"\n");
            let reply = match is_cut {
                true => refuse(
                    Value::Null,
                    format!("line {number} is longer than {MAX_LINE_BYTES} bytes"),
                ),
                false => answer(&mut api, line.trim_ascii_end(), number),
            };
            writeln!(out, "{}", reply?)?;
            out.flush()?;
            if is_cut {
                input.skip_until(b'\n').context(UNREADABLE)?;
            }
        }
        Ok(())
    }
}

fn refuse(id: Value, error: String) -> io::Result<String> {
    output::json_line(&Reply {
        id,
        body: Refusal::new(error),
    })
}

fn answer(api: &mut Api, line: &[u8], number: u64) -> io::Result<String> {
    match serde_json::from_slice(line) {
        Ok(Line {
            id,
            rules,
            question,
        }) => match api.answer(&Request { rules, question }) {
            Ok(body) => output::json_line(&Reply { id, body }),
            Err(body) => output::json_line(&Reply { id, body }),
        },
        Err(error) => {
            let IdOnly { id } = serde_json::from_slice(line).unwrap_or_default();
            // The parser has seen this line alone, and calls it the first.
            let cause = error
                .to_string()
                .replace(" at line 1 column ", " at column ");
            refuse(id, format!("line {number}: {cause}"))
        }
    }
}
