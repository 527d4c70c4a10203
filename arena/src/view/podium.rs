//! The podium. Those who tie share a step, and nobody stands on it without a point.

use egui::{Rect, vec2};

use super::canvas::{Canvas, Cut};
use super::cards::{MEDALS, points};
use super::theme::{BACKGROUND, GOLD, MUTED, TEXT, sans};
use crate::show::Row;

const MOST_NAMES: usize = 5;
const MOST_OTHERS: usize = 12;

pub fn draw(canvas: &Canvas, mut area: Rect, standings: &[Row]) {
    let has_medal = |row: &Row| row.rank <= MEDALS.len() && row.points > 0.0;
    let (medallists, others) =
        standings.split_at(standings.iter().take_while(|row| has_medal(row)).count());
    let others = others
        .iter()
        .take(MOST_OTHERS)
        .map(|row| format!("{}. {}", row.rank, row.name));
    canvas.centre(
        area.cut_bottom(50.0),
        &Vec::from_iter(others).join("    "),
        sans(18.0),
        MUTED,
    );
    if medallists.is_empty() {
        canvas.centre(area, "Nobody scored a point", sans(48.0), TEXT);
    }
    for (rows, shift) in medallists
        .chunk_by(|a, b| a.rank == b.rank)
        .zip([0.0, -1.0, 1.0])
    {
        let column = Rect::from_center_size(
            area.center() + vec2(shift * 380.0, 0.0),
            vec2(364.0, area.height()),
        );
        step(canvas, column, rows);
    }
}

fn step(canvas: &Canvas, mut column: Rect, rows: &[Row]) {
    let level = rows[0].rank - 1;
    let mut step = column.cut_bottom(column.height() * (0.6 - 0.13 * level as f32));
    canvas.fill(step, 14.0, MEDALS[level]);
    if let Some(tie_break) = &rows[0].tie_break {
        canvas.centre(step.cut_bottom(34.0), tie_break, sans(20.0), BACKGROUND);
    }
    canvas.centre(
        step.cut_bottom(if rows[0].tie_break.is_some() {
            30.0
        } else {
            50.0
        }),
        &points(&rows[0]),
        sans(26.0),
        BACKGROUND,
    );
    canvas.centre(
        step,
        &rows[0].rank.to_string(),
        sans((step.height() * 0.8).min(104.0).round()),
        BACKGROUND,
    );
    let shown = if rows.len() > MOST_NAMES {
        MOST_NAMES - 1
    } else {
        rows.len()
    };
    let mut names = Vec::from_iter(rows[..shown].iter().map(|row| match &row.player {
        Some(player) if rows.len() > 1 => format!("{} · {player}", row.name),
        _ => row.name.clone(),
    }));
    names.extend((shown < rows.len()).then(|| format!("and {} more", rows.len() - shown)));
    if let [
        Row {
            player: Some(player),
            ..
        },
    ] = rows
    {
        let font = canvas.fitting(player, sans(24.0), column.width());
        canvas.centre(column.cut_bottom(36.0), player, font, MUTED);
    }
    let height = ((column.height() - 50.0) / names.len() as f32).min(76.0);
    for name in names.iter().rev() {
        let font = canvas.fitting(name, sans((height * 0.64).round()), column.width());
        canvas.centre(column.cut_bottom(height), name, font, TEXT);
    }
    if level == 0 {
        canvas.centre(column.cut_bottom(50.0), "★", sans(46.0), GOLD);
    }
}
