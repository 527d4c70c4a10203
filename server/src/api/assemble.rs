//! A draft's size, and the bytes and cost of each of its lines.

use axum::Json;
use axum::extract::State;
use esilwars_battle::{Address, Rules, Warrior};
use serde::Serialize;

use super::Shared;
use super::extract::Body;
use crate::contest::PlayerId;
use crate::draft::{Draft, Message};
use crate::refusal::Answer;

#[derive(Serialize)]
pub struct Listing {
    size: usize,
    lines: Vec<Line>,
    messages: Vec<Message>,
}

/// What one statement gave.
#[derive(Serialize)]
struct Line {
    line: usize,
    offset: usize,
    bytes: String,
    /// `None` for data.
    cost: Option<u32>,
}

/// Each statement's bytes, and its cost under `rules`.
fn lines(warrior: &Warrior, rules: &Rules) -> Vec<Line> {
    let statements = warrior.source.iter().flat_map(|source| &source.lines);
    let line = |statement: &esilwars_battle::SourceLine| {
        let bytes = &warrior.bytes[statement.offset..][..statement.length];
        let cost = || {
            let instructions =
                warrior
                    .arch
                    .instructions(rules.cpu, bytes, Address(statement.offset as u64));
            let costs = instructions.iter().map(|one| {
                rules
                    .costs
                    .of(warrior.arch, &one.mnemonic)
                    .unwrap_or(one.cost)
            });
            costs.map(u32::from).sum()
        };
        Line {
            line: statement.number,
            offset: statement.offset,
            bytes: hex::encode(bytes),
            cost: statement.is_code.then(cost),
        }
    };
    statements.map(line).collect()
}

pub async fn assemble(
    State(app): Shared,
    player: PlayerId,
    Body(draft): Body<Draft>,
) -> Answer<Json<Listing>> {
    app.limits.checks.take(player)?;
    let own = app.clone();
    let work = move || {
        let made = draft.assemble("the draft", &own.settings)?;
        Ok(Json(Listing {
            size: made.warrior.bytes.len(),
            lines: lines(&made.warrior, &own.settings.rules),
            messages: made.warnings,
        }))
    };
    app.limits.checking.run_for(player, work).await
}
