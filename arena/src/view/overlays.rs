//! What floats over the battle: a death, a byte's details and notices.

use egui::{Align2, Pos2, Rect, vec2};
use esilwars_battle::Address;

use super::camera::Lens;
use super::canvas::{Canvas, Cut};
use super::theme::{DANGER, FAINT, GOLD, MUTED, TEXT, mono, sans};
use super::{Action, words};
use crate::playback::DeathReport;
use crate::session::{Command, Notice};
use crate::watched_match::WatchedMatch;

/// Clear of the fatal bytes and, if it can be, of the instruction that wrote them.
pub fn death_place(lens: &Lens, report: &DeathReport) -> Rect {
    let size = vec2(lens.view.width() - 36.0, 148.0);
    let covers = |place: &Rect, address: Option<Address>, margin: f32| {
        address
            .and_then(|address| lens.rect(address))
            .is_some_and(|cell| cell.expand(margin).intersects(*place))
    };
    let room = lens.view.shrink(18.0);
    let mut places = [1.0, 0.0, 0.7, 0.3, 0.5].map(|share| {
        Rect::from_min_size(room.min + vec2(0.0, (room.height() - size.y) * share), size)
    });
    let gun = report.blamed().author.and_then(|author| author.instruction);
    places.sort_by_key(|place| {
        (
            covers(place, Some(report.blamed().instruction.address), 50.0),
            covers(place, gun, 30.0),
        )
    });
    places[0]
}

pub fn death(canvas: &mut Canvas, rect: Rect, watched: &WatchedMatch, report: &DeathReport) {
    let victim = report.death.warrior;
    canvas.card(rect, DANGER);
    canvas.clickable(rect, Action::HideDeath);
    let mut inner = rect.shrink2(vec2(18.0, 12.0));
    let mut title = inner.cut_top(40.0);
    canvas.badge(title.cut_left(34.0).shrink2(vec2(0.0, 3.0)), victim);
    title.cut_left(10.0);
    canvas.right(
        &mut title,
        &format!("tick {}", report.death.tick),
        mono(16.0),
        MUTED,
    );
    let writer = words::author_colour(report.blamed().author);
    for (row, text, font, colour) in [
        (
            title,
            format!("{} dies", watched.name(victim)),
            sans(30.0),
            TEXT,
        ),
        (
            inner.cut_top(28.0),
            format!("It {}", words::cause(&report.death)),
            sans(19.0),
            DANGER,
        ),
        (
            inner.cut_top(28.0),
            words::instruction(&report.blamed().instruction),
            mono(19.0),
            TEXT,
        ),
        (
            inner.cut_top(28.0),
            words::origin(
                watched,
                report.blamed().author,
                report.blamed().instruction.address,
            ),
            sans(19.0),
            writer,
        ),
    ] {
        canvas.label(row, &text, canvas.fitting(&text, font, row.width()), colour);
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
