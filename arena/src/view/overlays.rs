//! What comes and goes in a battle: a death's card, a byte's details and notices.

use egui::{Align2, Pos2, Rect, vec2};
use esilwars_battle::Address;

use super::canvas::{Canvas, Cut};
use super::theme::{DANGER, FAINT, GOLD, MUTED, TEXT, mono, sans};
use super::words;
use crate::playback::DeathReport;
use crate::session::{Command, Notice};
use crate::watched_match::WatchedMatch;

pub fn death(canvas: &Canvas, rect: Rect, watched: &WatchedMatch, report: &DeathReport) {
    let (victim, blamed) = (report.death.warrior, report.blamed());
    canvas.card(rect, DANGER);
    let mut inner = rect.shrink2(vec2(12.0, 3.0));
    canvas.badge(inner.cut_left(32.0).shrink2(vec2(0.0, 5.0)), victim);
    inner.cut_left(10.0);
    let title = inner.cut_left(inner.width() * 0.28);
    let (mut cause, origin) = (inner.cut_top(inner.height() / 2.0), inner);
    let instruction = cause.cut_right(cause.width() / 2.0);
    for (row, text, font, colour) in [
        (
            title,
            format!("{} dies", watched.name(victim)),
            sans(30.0),
            TEXT,
        ),
        (
            cause,
            format!("It {}", words::cause(&report.death)),
            sans(18.0),
            DANGER,
        ),
        (
            instruction,
            words::instruction(&blamed.instruction),
            mono(18.0),
            TEXT,
        ),
        (
            origin,
            words::origin(watched, blamed.author, blamed.instruction.address),
            sans(18.0),
            words::author_colour(blamed.author),
        ),
    ] {
        canvas.label(
            row,
            &text,
            canvas.fitting(&text, font, row.width() - 12.0),
            colour,
        );
    }
}

pub fn byte(
    canvas: &Canvas,
    pointer: Pos2,
    screen: Rect,
    watched: &WatchedMatch,
    address: Address,
) {
    let now = watched.playback.now();
    let (author, value) = (now.traces.authorship().of(address), now.round.byte(address));
    // The instruction that is known to hold this byte, or else the one that starts at it.
    let known = (1..16).find_map(|ahead| watched.instruction_before(address.plus(ahead)));
    let start = known.filter(|&start| start <= address).unwrap_or(address);
    let instruction = now.round.instruction(
        author.map(|author| author.warrior).unwrap_or_default(),
        start,
    );
    let mut rows = vec![
        (
            format!("{address}  =  {value:#04x}  ({value})"),
            mono(17.0),
            TEXT,
        ),
        (
            words::origin(watched, author, address),
            sans(15.0),
            words::author_colour(author),
        ),
    ];
    rows.extend(
        author
            .and_then(|author| author.instruction)
            .map(|at| (format!("with the instruction at {at}"), sans(14.0), MUTED)),
    );
    rows.push((words::instruction(&instruction), mono(14.0), TEXT));
    rows.push((
        "click: breakpoint · right click: watchpoint".into(),
        sans(12.0),
        MUTED,
    ));
    let galleys = Vec::from_iter(
        rows.into_iter()
            .map(|(text, font, colour)| canvas.layout(&text, font, colour, 520.0, 1)),
    );
    let width = galleys
        .iter()
        .map(|galley| galley.size().x)
        .fold(0.0, f32::max);
    let size = vec2(width + 24.0, galleys.len() as f32 * 22.0 + 16.0);
    let y = if pointer.y > screen.center().y {
        pointer.y - 20.0 - size.y
    } else {
        pointer.y + 24.0
    };
    let rect = Rect::from_min_size(
        Pos2::new((pointer.x + 16.0).min(screen.right() - size.x), y),
        size,
    );
    canvas.card(rect, FAINT);
    for (row, galley) in galleys.into_iter().enumerate() {
        canvas.painter.galley(
            rect.min + vec2(12.0, 10.0 + row as f32 * 22.0),
            galley,
            TEXT,
        );
    }
}

/// A notice, laid out. It is measured before the rest is drawn, so that it can take the pointer.
pub struct Posted {
    pub rect: Rect,
    title: Option<&'static str>,
    body: std::sync::Arc<egui::Galley>,
}

impl Posted {
    pub fn new(canvas: &Canvas, area: Rect, notice: &Notice) -> Self {
        let (title, body) = match notice {
            Notice::Error { title, text } => (
                Some(*title),
                canvas.layout(text, mono(17.0), TEXT, area.width() - 160.0, 14),
            ),
            Notice::Note { text, .. } => (
                None,
                canvas.layout(text, mono(16.0), TEXT, area.width() - 160.0, 6),
            ),
        };
        let size = match title {
            Some(_) => vec2(body.size().x.max(530.0), body.size().y + 42.0),
            None => body.size(),
        };
        let rect = Align2::CENTER_BOTTOM.align_size_within_rect(size + vec2(40.0, 28.0), area);
        Posted { rect, title, body }
    }

    pub fn draw(self, canvas: &mut Canvas) {
        canvas.card(self.rect, self.title.map_or(GOLD, |_| DANGER));
        canvas.clickable(self.rect, Command::Dismiss);
        let mut inner = self.rect.shrink2(vec2(20.0, 14.0));
        if let Some(title) = self.title {
            let mut row = inner.cut_top(30.0);
            canvas.right(&mut row, "Esc", sans(14.0), MUTED);
            canvas.label(row, title, sans(20.0), DANGER);
            inner.cut_top(12.0);
        }
        canvas
            .painter
            .with_clip_rect(self.rect)
            .galley(inner.min, self.body, TEXT);
    }
}
