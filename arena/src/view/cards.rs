//! A tournament's cards: the pairing, the standings and the podium.

use egui::{Color32, Rect, vec2};
use esilwars_battle::WarriorId;

use super::canvas::{Canvas, Cut};
use super::theme::{self, DANGER, GOLD, MUTED, PANEL, RAISED, TEXT, mono, sans, tint};
use super::{podium, words};
use crate::show::{Row, Scene, Show};
use crate::watched_match::{WatchedMatch, short_player};

pub(super) const MEDALS: [Color32; 3] = [
    GOLD,
    Color32::from_rgb(206, 216, 232),
    Color32::from_rgb(226, 146, 86),
];
const ROWS_IN_A_COLUMN: usize = 12;
const MOST_REJECTED: usize = 3;

pub fn draw(canvas: &Canvas, mut area: Rect, show: &Show, watched: &WatchedMatch) {
    rejected(canvas, &mut area, &show.rejected);
    match (show.scene, show.awaited()) {
        (_, Some([played, needed])) => {
            title(
                canvas,
                &mut area,
                &show.title,
                "Every placement is being played",
            );
            canvas.centre(
                area,
                &format!("{played} of {needed} pairs"),
                sans(60.0),
                TEXT,
            );
        }
        (Scene::Standings, _) => standings(canvas, area, show),
        (Scene::Podium, _) => {
            title(canvas, &mut area, &show.title, "Final result");
            podium::draw(canvas, area, &show.standings);
        }
        _ => pairing(canvas, area, show, watched),
    }
}

fn rejected(canvas: &Canvas, area: &mut Rect, entries: &[String]) {
    let shown = if entries.len() > MOST_REJECTED {
        MOST_REJECTED - 1
    } else {
        entries.len()
    };
    let mut lines = Vec::from_iter(
        entries[..shown]
            .iter()
            .map(|line| format!("Rejected: {line}")),
    );
    if shown < entries.len() {
        lines.push(format!(
            "{} more were rejected; `esilwars tournament` lists them all",
            entries.len() - shown
        ));
    }
    for line in lines.iter().rev() {
        canvas.centre(area.cut_bottom(21.0), line, sans(16.0), DANGER);
    }
}

fn title(canvas: &Canvas, area: &mut Rect, text: &str, below: &str) {
    canvas.centre(
        area.cut_top(56.0),
        text,
        canvas.fitting(text, sans(44.0), area.width()),
        TEXT,
    );
    canvas.centre(area.cut_top(32.0), below, sans(22.0), MUTED);
    area.cut_top(14.0);
}

fn pairing(canvas: &Canvas, mut area: Rect, show: &Show, watched: &WatchedMatch) {
    title(canvas, &mut area, &show.title, &show.billing());
    let count = watched.warriors.len();
    if count == 2 {
        let mut area = area.shrink2(vec2(30.0, 60.0));
        let width = (area.width() - 150.0) / 2.0;
        for (index, rect) in [area.cut_left(width), area.cut_right(width)]
            .into_iter()
            .enumerate()
        {
            contender(canvas, rect, show, watched, WarriorId(index));
        }
        return canvas.centre(area, "vs", sans(72.0), TEXT);
    }
    let (shown, columns) = (count.min(40), count.min(40).div_ceil(8).max(2));
    let size = vec2(
        area.width() / columns as f32,
        (area.height() / shown.div_ceil(columns) as f32).min(110.0),
    );
    for index in 0..shown {
        let corner = area.min + vec2((index % columns) as f32, (index / columns) as f32) * size;
        let (rect, warrior) = (
            Rect::from_min_size(corner, size).shrink(5.0),
            WarriorId(index),
        );
        canvas.fill(rect, 8.0, PANEL);
        let mut row = rect.shrink(rect.height() * 0.18);
        canvas.badge(row.cut_left(row.height()), warrior);
        row.cut_left(14.0);
        canvas.label(
            row,
            watched.name(warrior),
            sans((row.height() * 0.7).round()),
            theme::colour(warrior),
        );
    }
}

fn contender(canvas: &Canvas, rect: Rect, show: &Show, watched: &WatchedMatch, id: WarriorId) {
    let (colour, warrior, name) = (theme::colour(id), &watched.warriors[id.0], watched.name(id));
    canvas.fill(rect, 16.0, tint(colour));
    canvas.outline(rect, 16.0, 4.0, colour);
    let mut inner = Rect::from_center_size(rect.center(), vec2(rect.width() - 48.0, 220.0));
    canvas.centre(
        inner.cut_top(110.0),
        name,
        canvas.fitting(name, sans(80.0), inner.width()),
        colour,
    );
    let mut about = format!(
        "{} · {}",
        warrior.arch,
        words::count(warrior.bytes.len() as u64, "byte")
    );
    if let Some(player) = short_player(warrior) {
        about = format!("by {player} · {about}");
    }
    let font = canvas.fitting(&about, mono(26.0), inner.width());
    canvas.centre(inner.cut_top(50.0), &about, font, TEXT);
    if let Some(row) = show
        .standings
        .iter()
        .find(|row| row.corner == Some(id) && row.won + row.drawn + row.lost > 0.0)
    {
        canvas.centre(
            inner.cut_top(50.0),
            &format!("rank {} · {}", row.rank, points(row)),
            sans(26.0),
            MUTED,
        );
    }
}

pub(super) fn points(row: &Row) -> String {
    format!(
        "{} point{}",
        figure(row.points),
        if row.points == 1.0 { "" } else { "s" }
    )
}

fn figure(points: f64) -> String {
    format!("{points:.2}")
        .trim_end_matches('0')
        .trim_end_matches('.')
        .into()
}

fn last_result(show: &Show) -> String {
    let Some((winner, seats)) = show.result().map(|bout| (bout.winner(), &bout.seats[..])) else {
        return String::new();
    };
    let text = |id| show.name(id);
    match (winner, seats) {
        (_, [first, second]) if show.is_exact() => format!(
            "{} {} : {} {}, over all placements",
            text(first.entrant),
            figure(first.points),
            figure(second.points),
            text(second.entrant)
        ),
        (Some(winner), [first, second]) => {
            let (ahead, behind) = if first.entrant == winner {
                (first, second)
            } else {
                (second, first)
            };
            format!(
                "{} beats {}, {} : {}",
                text(winner),
                text(behind.entrant),
                ahead.rounds_won,
                behind.rounds_won
            )
        }
        (None, [first, second]) => {
            format!("{} and {} draw", text(first.entrant), text(second.entrant))
        }
        (Some(winner), _) => format!("{} wins the melee", text(winner)),
        (None, _) => "The melee is a draw".into(),
    }
}

fn standings(canvas: &Canvas, mut area: Rect, show: &Show) {
    title(canvas, &mut area, "Standings", &last_result(show));
    // The leaders, and those who have just fought wherever they stand.
    let room = 2 * ROWS_IN_A_COLUMN;
    let fought = show
        .standings
        .iter()
        .skip(room - 2)
        .filter(|row| row.corner.is_some())
        .take(2)
        .count();
    let is_shown = |&(place, row): &(usize, &Row)| place < room - fought || row.corner.is_some();
    let rows = Vec::from_iter(
        show.standings
            .iter()
            .enumerate()
            .filter(is_shown)
            .map(|found| found.1)
            .take(room),
    );
    let columns = rows.len().div_ceil(ROWS_IN_A_COLUMN).max(1);
    let per_column = rows.len().div_ceil(columns).max(1);
    let size = vec2(
        (area.width() / columns as f32).min(940.0),
        ((area.height() - 30.0) / per_column as f32).min(70.0),
    );
    let most = rows.iter().map(|row| row.points).fold(1.0, f64::max);
    area.cut_left((area.width() - size.x * columns as f32) / 2.0);
    for rows in rows.chunks(per_column) {
        let mut column = area.cut_left(size.x).shrink2(vec2(8.0, 0.0));
        let mut heads = column.cut_top(24.0).shrink2(vec2(14.0, 0.0));
        canvas.right(&mut heads.cut_right(100.0), "points", sans(14.0), MUTED);
        canvas.right(&mut heads, "won · drawn · lost", sans(14.0), MUTED);
        for row in rows {
            standing(
                canvas,
                column.cut_top(size.y).shrink2(vec2(0.0, 2.5)),
                row,
                (row.points / most) as f32,
            );
        }
    }
}

fn standing(canvas: &Canvas, rect: Rect, row: &Row, share: f32) {
    let (colour, size) = (
        row.corner.map(theme::colour),
        (rect.height() * 0.62).min(32.0).round(),
    );
    canvas.fill(rect, 7.0, PANEL);
    canvas.fill(
        rect.with_max_x(rect.left() + rect.width() * share),
        7.0,
        colour.map_or(RAISED, tint),
    );
    if let Some(colour) = colour {
        canvas.outline(rect, 7.0, 2.0, colour);
    }
    let mut inner = rect.shrink2(vec2(14.0, 0.0));
    let medal = MEDALS
        .get(row.rank.wrapping_sub(1))
        .filter(|_| row.points > 0.0);
    canvas.label(
        inner.cut_left(size * 2.2),
        &row.rank.to_string(),
        sans(size),
        *medal.unwrap_or(&MUTED),
    );
    canvas.right(
        &mut inner.cut_right(100.0),
        &figure(row.points),
        sans(size),
        TEXT,
    );
    canvas.right(
        &mut inner,
        &format!(
            "{} · {} · {}",
            figure(row.won),
            figure(row.drawn),
            figure(row.lost)
        ),
        sans((size * 0.8).round()),
        MUTED,
    );
    let entry = match &row.player {
        Some(player) => format!("{} · {player}", row.name),
        None => row.name.clone(),
    };
    if let Some(tie_break) = &row.tie_break {
        inner.cut_right(16.0);
        canvas.right(&mut inner, tie_break, sans((size * 0.6).round()), MUTED);
    }
    canvas.label(inner, &entry, sans(size), colour.unwrap_or(TEXT));
}
