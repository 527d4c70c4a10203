//! `aev` at a terminal: an expression, one word at a time.

use std::ops::Range;

/// How much of the expression is shown on each side of the current word.
const CONTEXT: usize = 36;

pub const KEYS: &str = "Enter: next word   b: back   c: all the rest   q: leave";

/// A run of an expression that is already worked out, and how far the user has read it.
pub struct Walk {
    text: String,
    /// Each word that ran, and the row that tells what it did.
    steps: Vec<(Range<usize>, String)>,
    /// How many have been shown.
    shown: usize,
}

impl Walk {
    pub fn new(text: &str, steps: Vec<(Range<usize>, String)>) -> Self {
        Walk {
            text: text.into(),
            steps,
            shown: 0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.shown >= self.steps.len()
    }

    pub fn prompt(&self) -> String {
        format!("[word {} of {}]> ", self.shown, self.steps.len())
    }

    /// Shows the step after the first `done`, with its word marked in the expression.
    pub fn show(&mut self, done: usize) -> String {
        self.shown = done + 1;
        let Some((word, row)) = self.steps.get(done) else {
            return String::new();
        };
        let start = self
            .text
            .floor_char_boundary(word.start.saturating_sub(CONTEXT));
        let near = &self.text[start..self.text.floor_char_boundary(word.end + CONTEXT)];
        let indent = self.text[start..word.start].chars().count();
        format!("{near}\n{:indent$}{}\n{row}\n", "", "^".repeat(word.len()))
    }

    /// What to print for a typed line, or nothing if that is a command for the debugger.
    pub fn answer(&mut self, typed: &str) -> Option<String> {
        let rest = self.shown.min(self.steps.len())..;
        Some(match typed.trim() {
            "" | "n" | "s" => self.show(self.shown),
            "b" => self.show(self.shown.saturating_sub(2)),
            key @ ("c" | "q") => {
                self.shown = self.steps.len();
                let rows = self.steps[rest].iter().filter(|_| key == "c");
                rows.map(|(_, row)| format!("{row}\n")).collect()
            }
            _ => return None,
        })
    }
}
