//! What a [`Document`] knows, in the protocol's words.

use esilwars_api::{Document, LineSummary, Message, NameKind};
use serde_json::{Value, json};

use super::positions::{Lines, Position, Span};
use crate::output::count;

/// A hover shows so much of a long line of data, or of a macro.
const SHOWN_BYTES: usize = 32;
const SHOWN_INSTRUCTIONS: usize = 8;

pub fn capabilities() -> Value {
    const FULL_TEXT: u8 = 1;
    json!({
        "textDocumentSync": {"openClose": true, "change": FULL_TEXT},
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "completionProvider": {},
    })
}

pub fn diagnostics(document: &Document) -> Value {
    const ERROR: u8 = 1;
    const WARNING: u8 = 2;
    let lines = Lines::of(&document.text);
    let diagnostic = |message: &Message| {
        let line = message.line.saturating_sub(1);
        let start = lines.offset_of_character(line, message.column.saturating_sub(1));
        let end = document
            .word_at(start)
            .end
            .max(lines.offset_of_character(line, message.column));
        let help = message.help.as_ref().map(|help| format!("\nhelp: {help}"));
        json!({
            "range": lines.span(start..end),
            "severity": if message.warning { WARNING } else { ERROR },
            "source": "esilwars",
            "message": format!("{}{}", message.cause, help.unwrap_or_default()),
        })
    };
    document.messages.iter().map(diagnostic).collect()
}

fn size_and_cost(summary: &LineSummary) -> String {
    let cost = summary.cost.map(|cost| format!(", cost {cost}"));
    count(summary.bytes.len() as u64, "byte") + &cost.unwrap_or_default()
}

pub fn inlay_hints(document: &Document, range: &Span) -> Value {
    let lines = Lines::of(&document.text);
    let hint = |summary: &LineSummary| {
        json!({
            "position": lines.position(lines.line(summary.line - 1).end),
            "label": size_and_cost(summary),
            "paddingLeft": true,
        })
    };
    let is_shown =
        |summary: &&LineSummary| (range.start.line..=range.end.line).contains(&(summary.line - 1));
    document.lines().iter().filter(is_shown).map(hint).collect()
}

/// It quotes nothing of the source, so no user's text is read as Markdown.
pub fn hover(document: &Document, position: Position) -> Value {
    let Some(summary) = document
        .lines()
        .into_iter()
        .find(|one| one.line - 1 == position.line)
    else {
        return Value::Null;
    };
    let bytes = summary
        .bytes
        .iter()
        .take(SHOWN_BYTES)
        .map(|byte| format!("{byte:02x}"));
    let more = if summary.bytes.len() > SHOWN_BYTES {
        " …"
    } else {
        ""
    };
    let mut text = format!(
        "`{}{more}`: {}\n",
        Vec::from_iter(bytes).join(" "),
        size_and_cost(&summary)
    );
    for instruction in document.instructions(summary.line).take(SHOWN_INSTRUCTIONS) {
        text += &format!(
            "\n```text\n{}\nESIL: {}\n```\n",
            instruction.text, instruction.esil
        );
    }
    json!({"contents": {"kind": "markdown", "value": text}})
}

pub fn definition(document: &Document, uri: &str, position: Position) -> Value {
    let lines = Lines::of(&document.text);
    let found = document.definition(lines.offset(position));
    found.map_or(
        Value::Null,
        |range| json!({"uri": uri, "range": lines.span(range)}),
    )
}

pub fn completions(document: &Document, position: Position) -> Value {
    const VARIABLE: u8 = 6;
    const KEYWORD: u8 = 14;
    const REFERENCE: u8 = 18;
    let lines = Lines::of(&document.text);
    let offset = lines.offset(position);
    // Editors end a word at a dot or a dollar sign, and would leave that behind.
    let typed = json!(lines.span(document.word_at(offset).start..offset));
    let item = |(kind, name)| {
        let kind = match kind {
            NameKind::Label => REFERENCE,
            NameKind::Register => VARIABLE,
            NameKind::Mnemonic => KEYWORD,
        };
        json!({"label": name, "kind": kind, "textEdit": {"range": typed, "newText": name}})
    };
    document.completions(offset).into_iter().map(item).collect()
}
