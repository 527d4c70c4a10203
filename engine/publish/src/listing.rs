//! A warrior's code, with where it dies.

use std::collections::BTreeMap;

use esilwars_battle::{Address, Cpu, Warrior, split_comment};
use esilwars_text::printable;
use serde::Serialize;

use esilwars_odds::{Deaths, Site};

/// No real warrior comes near these; they keep one entry from swelling the page.
const MAX_LINES: usize = 600;
const MAX_COLUMNS: usize = 200;
const SHOWN_BYTES: usize = 7;

#[derive(Default, Serialize)]
pub struct Line {
    number: usize,
    bytes: String,
    code: String,
    comment: String,
    /// The share of rounds in which the warrior dies here.
    deaths: f64,
}

fn hex(bytes: &[u8]) -> String {
    let shown: String = bytes
        .iter()
        .take(SHOWN_BYTES)
        .map(|byte| format!("{byte:02x}"))
        .collect();
    shown + if bytes.len() > SHOWN_BYTES { "…" } else { "" }
}

fn line(number: usize, text: &str) -> Line {
    let text: String = printable(&text.replace('\t', "    "))
        .chars()
        .take(MAX_COLUMNS)
        .collect();
    let (code, comment) = split_comment(&text);
    Line {
        number,
        code: code.into(),
        comment: comment.into(),
        ..Line::default()
    }
}

/// The source, or else the disassembly.
pub fn listing(warrior: &Warrior, cpu: Cpu, deaths: &Deaths) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    // The index in `lines` of what starts at each offset, and its length.
    let mut spans: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
    if let Some(source) = &warrior.source {
        lines.extend(
            (1..=MAX_LINES + 1)
                .zip(source.text.trim_end().lines())
                .map(|(number, text)| line(number, text)),
        );
        spans.extend(
            source
                .lines
                .iter()
                .map(|line| (line.offset, (line.number.wrapping_sub(1), line.length))),
        );
    } else {
        let mut offset = 0;
        while offset < warrior.bytes.len() && lines.len() <= MAX_LINES {
            let instruction =
                warrior
                    .arch
                    .instruction(cpu, &warrior.bytes[offset..], Address(offset as u64));
            spans.insert(offset, (lines.len(), instruction.bytes.len()));
            lines.push(line(lines.len() + 1, &instruction.text));
            offset = instruction.end().index();
        }
    }
    for (&offset, &(index, length)) in spans.iter().rev() {
        if let (Some(line), Some(rest)) = (lines.get_mut(index), warrior.bytes.get(offset..)) {
            line.bytes = hex(&rest[..length.min(rest.len())]);
        }
    }
    for ((site, _), share) in deaths.sites() {
        if let Site::Own(offset) = site
            && let Some((_, &(index, _))) = spans.range(..=offset).next_back()
            && let Some(line) = lines.get_mut(index)
        {
            line.deaths += share;
        }
    }
    if let Some(last) = lines.get_mut(MAX_LINES) {
        *last = line(MAX_LINES + 1, "; … the rest is in the replays");
    }
    lines
}
