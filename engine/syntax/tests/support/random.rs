//! What the tests that compare an encoder with another assembler share.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A number from the environment.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Written directly, since the test harness hides `eprintln!` in a passing test.
pub fn report(notice: &str) {
    std::io::Write::write_all(&mut std::io::stderr(), format!("{notice}\n").as_bytes()).unwrap();
}

/// Seeded by `ESILWARS_SEED`.
pub fn seeded() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(setting("ESILWARS_SEED", 1))
}

/// Makes random text from templates, in which `(a|b)` is a choice and `$x` a field.
pub trait Templates {
    fn random(&mut self) -> &mut Xoshiro256PlusPlus;

    fn field(&mut self, letter: u8) -> String;

    fn below(&mut self, end: u32) -> u32 {
        self.random().random_range(0..end)
    }

    /// Fills in one of several templates, each with its weight.
    fn one_of(&mut self, templates: &[(u32, &str)]) -> String {
        let mut left = self.below(templates.iter().map(|(weight, _)| weight).sum());
        let is_chosen = |&&(weight, _): &&(u32, &str)| {
            left.checked_sub(weight).map(|rest| left = rest).is_none()
        };
        self.filled(templates.iter().find(is_chosen).unwrap().1)
    }

    fn filled(&mut self, template: &str) -> String {
        let (mut text, mut rest) = (String::new(), template);
        while let Some(start) = rest.find(['(', '$']) {
            text += &rest[..start];
            rest = &rest[start..];
            if rest.starts_with('$') {
                text += &self.field(rest.as_bytes()[1]);
                rest = &rest[2..];
                continue;
            }
            let (mut depth, mut cuts) = (0, vec![0]);
            for (at, c) in rest.char_indices() {
                depth += i32::from(c == '(') - i32::from(c == ')');
                if depth == 0 || (depth == 1 && c == '|') {
                    cuts.push(at);
                }
                if depth == 0 {
                    break;
                }
            }
            let choice = self.below(cuts.len() as u32 - 1) as usize;
            text += &self.filled(&rest[cuts[choice] + 1..cuts[choice + 1]]);
            rest = &rest[cuts[cuts.len() - 1] + 1..];
        }
        text + rest
    }
}
