//! The keys, and the help that lists them.

use egui::{Color32, Key, Modifiers, Rect, Vec2, vec2};
use esilwars_battle::{Tick, WarriorId};

use super::canvas::{Canvas, Cut};
use super::theme::{self, BACKGROUND, FAINT, GOLD, MUTED, TEXT, mono, sans};
use super::{Action, Request};
use crate::session::Command;

pub fn action(key: Key, modifiers: Modifiers) -> Option<Action> {
    Some(match key {
        _ if modifiers.command || modifiers.alt => return None,
        Key::Space => Command::TogglePlay.into(),
        Key::ArrowRight if modifiers.shift => Command::InstructionForward.into(),
        Key::ArrowLeft if modifiers.shift => Command::InstructionBack.into(),
        Key::Period => Command::InstructionForward.into(),
        Key::Comma => Command::InstructionBack.into(),
        Key::ArrowRight => Command::TickForward.into(),
        Key::ArrowLeft => Command::TickBack.into(),
        Key::ArrowUp => Command::Faster.into(),
        Key::ArrowDown => Command::Slower.into(),
        Key::T => Command::Pace.into(),
        Key::Home => Command::Seek(Tick(0)).into(),
        Key::End => Command::Seek(Tick::NEVER).into(),
        Key::N | Key::PageDown => Command::Next.into(),
        Key::B | Key::PageUp => Command::Previous.into(),
        Key::R => Command::NewSeed.into(),
        Key::C => Command::ClearMarkers.into(),
        Key::Tab => Action::FocusNext,
        Key::Plus | Key::Equals => Action::Zoom(1.5),
        Key::Minus => Action::Zoom(1.0 / 1.5),
        Key::Num0 => Action::Zoom(0.0),
        Key::W => Action::Pan(Vec2::UP),
        Key::A => Action::Pan(Vec2::LEFT),
        Key::S => Action::Pan(Vec2::DOWN),
        Key::D => Action::Pan(Vec2::RIGHT),
        Key::H | Key::F1 | Key::Questionmark => Action::Help,
        Key::Escape => Action::Escape,
        Key::F | Key::F11 => Request::Fullscreen.into(),
        Key::P => Request::Picture.into(),
        Key::Q => Request::Quit.into(),
        _ => return None,
    })
}

const PLAYING: [(&str, &str); 11] = [
    ("Space", "play or pause"),
    ("← →", "a tick back or forward"),
    (", .", "an instruction back or forward"),
    ("↑ ↓ T", "faster, slower, a show's own pace"),
    ("Home End", "the round's start or end"),
    ("B N", "previous or next round"),
    ("R", "new seed"),
    ("F", "fullscreen"),
    ("P", "save a picture"),
    ("H Esc", "open or close this help"),
    ("Q", "quit"),
];

const LOOKING: [(&str, &str); 11] = [
    ("hover", "a byte's value and writer"),
    ("click", "set or clear a breakpoint"),
    ("right click", "set or clear a watchpoint"),
    ("C", "clear them all"),
    ("wheel + −", "zoom"),
    ("drag WASD", "pan"),
    ("0", "the whole arena"),
    ("Tab", "a warrior's full panel in a melee"),
    ("timeline", "click or drag to scrub"),
    ("drop files", "warriors, a replay, a tournament"),
    ("save a file", "reloads that warrior"),
];

pub fn help(canvas: &mut Canvas, screen: Rect) {
    canvas.fill(screen, 0.0, Color32::from_black_alpha(190));
    canvas.clickable(screen, Action::Help);
    let rect = Rect::from_center_size(screen.center(), vec2(1100.0, 560.0));
    canvas.card(rect, FAINT);
    let mut inner = rect.shrink2(vec2(36.0, 24.0));
    canvas.label(inner.cut_top(44.0), "Keys and marks", sans(30.0), TEXT);
    inner.cut_top(12.0);
    legend(canvas, inner.cut_bottom(44.0));
    for (mut column, rows) in [(inner.cut_left(490.0), PLAYING), (inner, LOOKING)] {
        for (keys, effect) in rows {
            let mut row = column.cut_top(36.0);
            canvas.label(
                row.cut_left(if rows == PLAYING { 120.0 } else { 150.0 }),
                keys,
                mono(19.0),
                GOLD,
            );
            canvas.label(row, effect, sans(18.0), TEXT);
        }
    }
}

fn legend(canvas: &Canvas, mut row: Rect) {
    let colour = theme::colour(WarriorId(0));
    let mut entry = |label: &str, draw: &dyn Fn(Rect)| {
        let cell = Rect::from_center_size(row.cut_left(26.0).center(), Vec2::splat(24.0));
        canvas.fill(cell, 0.0, colour);
        draw(cell);
        row.cut_left(8.0);
        canvas.left(&mut row, label, sans(16.0), MUTED);
        row.cut_left(22.0);
    };
    entry("last writer", &|_| {});
    entry("just written", &|cell| canvas.fill(cell, 0.0, TEXT));
    entry("just read", &|cell| {
        canvas.fill(cell.shrink(3.0), 0.0, theme::EMPTY)
    });
    entry("just run", &|cell| {
        canvas.fill(cell.with_min_y(cell.bottom() - 5.0), 0.0, TEXT)
    });
    entry("runs next", &|cell| {
        canvas.outline(cell.expand(1.0), 3.0, 3.0, BACKGROUND);
        canvas.outline(cell.expand(3.0), 4.0, 2.5, TEXT);
    });
    entry("died here", &|cell| {
        canvas.fill(cell.expand(1.0), 0.0, theme::PANEL);
        canvas.cross(cell.center(), 8.0, colour);
    });
}
