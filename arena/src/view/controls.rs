//! The header, the timeline and the row of buttons.

use egui::{Rect, Shape, Stroke, pos2, vec2};
use esilwars_battle::Tick;

use super::canvas::{Canvas, Cut};
use super::theme::{self, BACKGROUND, GOLD, MUTED, PANEL, TEXT, mono, sans};
use super::{Action, Request, words};
use crate::open::Content;
use crate::playback::Playback;
use crate::session::{Command, Session};
use crate::show::Scene;

pub fn header(canvas: &Canvas, mut rect: Rect, session: &Session, side: f32) {
    let (watched, mut left, mut right) =
        (&session.watched, rect.cut_left(side), rect.cut_right(side));
    canvas.left(&mut left, "esilwars", sans(24.0), TEXT);
    let about = match &session.content {
        Content::Demonstration => "drop warriors here".into(),
        Content::Battle(_) => String::new(),
        Content::Replay => "replay".into(),
        Content::Tournament(show) => show.progress(),
    };
    canvas.label(left.translate(vec2(0.0, 3.0)), &about, sans(15.0), MUTED);
    if session.scene() != Scene::Match {
        return;
    }
    let (now, result) = (watched.playback.now(), &watched.playback.result);
    canvas.right(
        &mut right,
        &format!("/ {}", watched.rules.max_ticks),
        mono(15.0),
        MUTED,
    );
    canvas.right(
        &mut right,
        &format!("tick {}", now.tick()),
        mono(22.0),
        TEXT,
    );
    let (text, colour) = match words::verdict(watched) {
        Some(verdict) => (
            verdict,
            watched
                .outcome()
                .map_or(result.winner, |outcome| outcome.winner)
                .map_or(TEXT, theme::colour),
        ),
        None if watched.warriors.len() == 2 => {
            let scores = Vec::from_iter(now.round.warriors().map(|id| watched.score(id)));
            (
                format!(
                    "Round {}   ·   {} : {}",
                    watched.index() + 1,
                    scores[0],
                    scores[1]
                ),
                TEXT,
            )
        }
        None => {
            let (all, dead) = (watched.warriors.len(), watched.playback.dead().len());
            (
                format!(
                    "Round {}   ·   {} of {all} alive",
                    watched.index() + 1,
                    all - dead
                ),
                TEXT,
            )
        }
    };
    canvas.centre(
        rect,
        &text,
        canvas.fitting(&text, sans(30.0), rect.width()),
        colour,
    );
}

/// Territory over the round, with its deaths. While it plays, it does not give away who wins.
pub fn timeline(canvas: &mut Canvas, rect: Rect, playback: &Playback, is_playing: bool) {
    canvas.fill(rect, 8.0, PANEL);
    let (plot, length) = (
        rect.shrink2(vec2(12.0, 7.0)),
        playback.result.ticks.0.max(1) as f32,
    );
    let x = |tick: Tick| plot.left() + plot.width() * tick.0 as f32 / length;
    let most = playback
        .samples
        .iter()
        .flat_map(|sample| &sample.territory)
        .max()
        .map_or(1, |&most| most.max(1));
    let now = playback.now();
    let (playhead, stride) = (x(now.tick()), now.round.warriors().len().div_ceil(8));
    // Under a death's card there is room only for the playhead.
    for warrior in now.round.warriors().filter(|_| plot.height() > 0.0) {
        let samples = playback
            .samples
            .iter()
            .step_by(stride)
            .chain(playback.samples.last().filter(|_| stride > 1));
        let points = samples.map(|sample| {
            pos2(
                x(sample.tick),
                plot.bottom() - plot.height() * sample.territory[warrior.0] as f32 / most as f32,
            )
        });
        let mut points = Vec::from_iter(points);
        points.dedup();
        canvas.painter.add(Shape::line(
            points,
            Stroke::new(
                if theme::is_hollow(warrior) { 1.2 } else { 2.5 },
                theme::colour(warrior),
            ),
        ));
    }
    canvas.fill(
        rect.shrink(4.0).with_min_x(playhead),
        0.0,
        PANEL.gamma_multiply(if is_playing { 1.0 } else { 0.6 }),
    );
    for death in &playback.result.deaths {
        canvas.cross(
            pos2(x(death.tick), rect.center().y.min(rect.top() + 11.0)),
            5.5,
            if is_playing && death.tick > now.tick() {
                MUTED
            } else {
                theme::colour(death.warrior)
            },
        );
    }
    canvas
        .painter
        .vline(playhead, rect.y_range(), Stroke::new(2.0, TEXT));
    canvas.painter.circle(
        pos2(playhead, rect.bottom() - 3.0),
        6.0,
        TEXT,
        Stroke::new(2.0, BACKGROUND),
    );
    let is_held = canvas
        .pointer
        .origin
        .is_some_and(|origin| rect.contains(origin));
    if let Some(position) = canvas.pointer.position
        && (is_held || canvas.pointer.is_click && rect.contains(position))
    {
        let share = ((position.x - plot.left()) / plot.width()).clamp(0.0, 1.0);
        canvas
            .actions
            .push(Command::Seek(Tick((share * length).round() as u64)).into());
    }
}

pub fn buttons(canvas: &mut Canvas, mut row: Rect, session: &Session) {
    let is_match = session.scene() == Scene::Match;
    let mut add = |width: f32, label: &str, command: Command| {
        canvas.button(row.cut_left(width), label, command)
    };
    add(
        92.0,
        if session.clock.is_running {
            "❚❚ Pause"
        } else {
            "▶ Play"
        },
        Command::TogglePlay,
    );
    if is_match {
        add(74.0, "« Instr", Command::InstructionBack);
        add(64.0, "‹ Tick", Command::TickBack);
        add(64.0, "Tick ›", Command::TickForward);
        add(74.0, "Instr »", Command::InstructionForward);
        row.cut_left(14.0);
        canvas.button(row.cut_left(36.0), "−", Command::Slower);
        canvas.centre(
            row.cut_left(126.0),
            &match session.is_paced() {
                true => "own pace".into(),
                false => session.clock.speed.to_string(),
            },
            sans(14.0),
            TEXT,
        );
        canvas.button(row.cut_left(36.0), "+", Command::Faster);
    }
    canvas.button(row.cut_right(62.0), "Help", Action::Help);
    canvas.button(row.cut_right(104.0), "Fullscreen", Request::Fullscreen);
    row.cut_right(14.0);
    canvas.button(row.cut_right(98.0), "New seed", Command::NewSeed);
    let is_round_next = is_match && session.watched.has_next();
    canvas.button(
        row.cut_right(112.0),
        if is_round_next { "Next round" } else { "Next" },
        Command::Next,
    );
    canvas.button(row.cut_right(62.0), "Back", Command::Previous);
    if !is_match && !session.clock.is_running {
        canvas.centre(row, "paused", sans(14.0), GOLD);
    } else {
        let seed = session.watched.seed().filter(|_| is_match);
        let seed = seed
            .map(|seed| format!("seed {seed}, "))
            .unwrap_or_default();
        let text = format!("{seed}{} CPU", session.watched.rules.cpu);
        canvas.centre(
            row,
            &text,
            canvas.fitting(&text, sans(14.0), row.width()),
            MUTED,
        );
    }
}
