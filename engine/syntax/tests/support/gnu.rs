//! Compares an encoder with GNU as on seeded random lines: both give the same bytes, or both refuse.
//!
//! `ESILWARS_CASES` sets how many lines GNU as must have accepted, and `ESILWARS_SEED` the seed.

use std::fs;
use std::process::Command;

use crate::random::{report, setting};

/// Each case gets this many bytes of one large file.
const SLOT: usize = 64;
/// It follows each case, so that a missing or extra word shows.
const END_MARK: &str = "eeeeeeee";

/// A case's bytes in hex, or the reason for refusing it.
pub type Answer = Result<String, String>;

/// How to run one target's binutils.
pub struct Gnu {
    /// What the tools' names start with, such as `aarch64-linux-gnu`.
    pub target: &'static str,
    pub options: &'static str,
    /// Directives before the first case.
    pub preamble: &'static str,
    /// Directives after each case.
    pub after_case: &'static str,
}

impl Gnu {
    fn source(&self, case: &str) -> String {
        format!("{case}\n{}\n.4byte 0x{END_MARK}\n", self.after_case)
    }

    fn answers(&self, cases: &[String]) -> Vec<Answer> {
        let folder = tempfile::tempdir().unwrap();
        let run = |tool: &str, arguments: &str| {
            let mut command = Command::new(format!("{}-{tool}", self.target));
            let command = command.args(arguments.split_whitespace());
            let output = command.current_dir(&folder).output();
            output.unwrap_or_else(|error| panic!("install binutils-{}: {error}", self.target))
        };
        let mut refusals: Vec<Option<String>> = vec![None; cases.len()];
        loop {
            let mut text = format!("{}\n", self.preamble);
            let mut owners = vec![None; 1 + text.lines().count()];
            for index in (0..cases.len()).filter(|&index| refusals[index].is_none()) {
                let lines = format!(".org {}\n{}", index * SLOT, self.source(&cases[index]));
                owners.extend(lines.lines().map(|_| Some(index)));
                text += &lines;
            }
            fs::write(folder.path().join("a.s"), text).unwrap();
            let output = run("as", &format!("-W {} a.s -o a.o", self.options));
            if output.status.success() {
                break;
            }
            let (messages, mut is_explained) = (String::from_utf8_lossy(&output.stderr), false);
            let errors = messages
                .lines()
                .filter_map(|line| line.split_once(": Error: "));
            for (place, cause) in errors {
                let line = place.strip_prefix("a.s:");
                if let Some(index) = line.and_then(|line| owners[line.parse::<usize>().unwrap()]) {
                    refusals[index].get_or_insert(cause.to_owned());
                    is_explained = true;
                }
            }
            assert!(is_explained, "{messages}");
        }
        let copied = run("objcopy", "-O binary -j .text a.o a.bin");
        assert!(copied.status.success());
        let bytes = fs::read(folder.path().join("a.bin")).unwrap();
        let slot = |index| hex::encode(bytes.chunks(SLOT).nth(index).unwrap());
        let numbered = refusals.into_iter().enumerate();
        let answer =
            |(index, refusal): (_, Option<_>)| refusal.map_or_else(|| Ok(slot(index)), Err);
        numbered.map(answer).collect()
    }

    /// Fails if `ours` differs on any case that `is_known` does not excuse, or on 1 in 50 that it does.
    pub fn compare(
        &self,
        mut draw: impl FnMut() -> String,
        ours: impl Fn(&str) -> Answer,
        is_known: impl Fn(&str, &Answer, &Answer) -> bool,
    ) {
        let (mut accepted, mut refused, mut known, mut failures) = (0, 0, 0, Vec::new());
        while accepted < setting("ESILWARS_CASES", 2000) {
            let cases: Vec<String> = (0..1000).map(|_| draw()).collect();
            for (case, theirs) in cases.iter().zip(self.answers(&cases)) {
                let ours = ours(&self.source(case));
                accepted += u64::from(theirs.is_ok());
                refused += u64::from(theirs.is_err());
                match (&ours, &theirs) {
                    (Ok(ours), Ok(slot)) if slot.starts_with(ours) => {}
                    (Err(_), Err(_)) => {}
                    _ if is_known(case, &ours, &theirs) => known += 1,
                    _ => {
                        let [ours, theirs] = [ours, theirs].map(|answer| {
                            let text = answer.unwrap_or_else(|cause| cause);
                            text.split(END_MARK).next().unwrap().to_owned()
                        });
                        failures.push(format!("{case}: ours {ours}, GNU {theirs}"));
                    }
                }
            }
        }
        report(&format!(
            "{} {}: GNU as took {accepted} cases and refused {refused}; {known} differ in known ways, and {} otherwise",
            self.target,
            self.options,
            failures.len()
        ));
        failures.truncate(150);
        assert!(failures.is_empty(), "{}", failures.join("\n"));
        assert!(known < accepted / 50);
    }
}
