//! A warrior's panel. It shows as much as its height has room for.

mod machine;

use egui::{Color32, Rect, vec2};
use esilwars_battle::{Instruction, WarriorId};

use super::canvas::{Canvas, Cut};
use super::theme::{self, BACKGROUND, DANGER, FAINT, MUTED, PANEL, RAISED, TEXT, mono, sans};
use super::{Action, words};
use crate::playback::DeathReport;
use crate::watched_match::WatchedMatch;

const GAP: f32 = 4.0;
const LEAST_HEIGHT: f32 = 24.0;
const REGISTER_ROW: f32 = 17.0;
/// More would leave no room for the code.
const MOST_REGISTERS: usize = 20;

/// Shares the two columns among the warriors. One in focus has the left to itself.
pub fn draw_all(
    canvas: &mut Canvas,
    columns: [Rect; 2],
    watched: &WatchedMatch,
    focus: Option<WarriorId>,
) {
    let mut warriors = Vec::from_iter(watched.playback.now().round.warriors());
    let mut split = warriors.len().div_ceil(2);
    let mut slots = [split; 2];
    if let Some(focus) = focus.filter(|_| warriors.len() > 2) {
        warriors[..=focus.0].rotate_right(1);
        (split, slots) = (1, [1, warriors.len() - 1]);
    }
    let (left, right) = warriors.split_at(split);
    for ((mut column, warriors), slots) in columns.into_iter().zip([left, right]).zip(slots) {
        let room = ((column.height() + GAP) / (LEAST_HEIGHT + GAP)).max(2.0) as usize;
        let height = (column.height() + GAP) / slots.min(room) as f32 - GAP;
        let shown = if warriors.len() > room {
            room - 1
        } else {
            warriors.len()
        };
        for &warrior in &warriors[..shown] {
            let rect = column.cut_top(height);
            column.cut_top(GAP);
            if watched.warriors.len() > 2 {
                canvas.clickable(rect, Action::Focus(warrior));
            }
            Panel::new(canvas, watched, warrior).draw(rect);
        }
        if shown < warriors.len() {
            canvas.centre(
                column,
                &format!("and {} more (Tab)", warriors.len() - shown),
                sans(14.0),
                MUTED,
            );
        }
    }
}

struct Panel<'a> {
    canvas: &'a Canvas,
    watched: &'a WatchedMatch,
    warrior: WarriorId,
    colour: Color32,
    report: Option<&'a DeathReport>,
    /// The one that it runs next, or that killed it.
    instruction: Instruction,
}

impl<'a> Panel<'a> {
    fn new(canvas: &'a Canvas, watched: &'a WatchedMatch, warrior: WarriorId) -> Self {
        let round = &watched.playback.now().round;
        let report = watched
            .playback
            .dead()
            .iter()
            .find(|report| report.death.warrior == warrior);
        let instruction = report.map_or_else(
            || round.instruction(warrior, round.ip(warrior)),
            |report| report.blamed().instruction.clone(),
        );
        Panel {
            canvas,
            watched,
            warrior,
            colour: theme::colour(warrior),
            report,
            instruction,
        }
    }

    fn draw(&self, rect: Rect) {
        let (canvas, height) = (self.canvas, rect.height());
        canvas.fill(
            rect,
            8.0,
            if self.report.is_some() && height < 200.0 {
                theme::mix(BACKGROUND, PANEL, 0.5)
            } else {
                PANEL
            },
        );
        let mut inner = rect.shrink2(vec2(10.0, if height < 100.0 { 3.0 } else { 9.0 }));
        if height < 56.0 {
            self.bar(inner.cut_bottom(3.0));
            self.title(inner.cut_left(170.0).shrink2(vec2(0.0, 1.0)), 22.0);
            inner.cut_left(6.0);
            return self.summary(inner);
        }
        if height < 100.0 {
            self.title(inner.cut_top(26.0), 24.0);
            let mut foot = inner.cut_bottom(14.0);
            canvas.right(
                &mut foot.cut_right(66.0),
                &format!("{} B", self.territory()),
                mono(13.0),
                MUTED,
            );
            self.bar(foot.shrink2(vec2(0.0, 3.5)));
            if let Some(wait) = self.wait() {
                canvas.right(&mut inner, &format!("wait {wait}"), mono(13.0), MUTED);
            }
            return self.summary(inner);
        }
        let is_full = height > 400.0;
        self.title(
            inner.cut_top(if is_full { 40.0 } else { 28.0 }),
            if is_full { 36.0 } else { 26.0 },
        );
        self.status(inner.cut_top(26.0));
        self.bar(inner.cut_top(if is_full { 10.0 } else { 6.0 }));
        inner.cut_top(6.0);
        if is_full {
            let rows = self
                .instruction
                .arch
                .main_registers()
                .len()
                .min(MOST_REGISTERS)
                .div_ceil(2);
            self.registers(inner.cut_bottom(20.0 + rows as f32 * REGISTER_ROW));
        }
        if let Some(report) = self.report.filter(|_| !is_full) {
            if inner.height() < 54.0 {
                return self.summary(inner);
            }
            self.death_summary(inner.cut_bottom(inner.height().min(62.0)), report);
            if inner.height() < 26.0 {
                return;
            }
        } else if height > 220.0 {
            self.details(&mut inner, is_full);
        }
        self.code(inner);
    }

    fn territory(&self) -> usize {
        self.watched
            .playback
            .now()
            .traces
            .authorship()
            .territory(self.warrior)
    }

    fn wait(&self) -> Option<u64> {
        self.watched.playback.now().round.wait(self.warrior)
    }

    fn title(&self, mut row: Rect, side: f32) {
        let (canvas, side) = (self.canvas, side.min(row.height()));
        canvas.badge(
            Rect::from_center_size(row.cut_left(side).center(), vec2(side, side)),
            self.warrior,
        );
        row.cut_left(8.0);
        let score = self.watched.score(self.warrior);
        canvas.right(
            &mut row,
            &format!("★{score}"),
            sans((side * 0.7).round()),
            if score > 0 { TEXT } else { FAINT },
        );
        let name = self.watched.name(self.warrior);
        let font = sans((side * 0.8).round());
        let size = canvas.fitting(name, font, row.width()).size.max(14.0);
        canvas.label(
            row,
            name,
            sans(size),
            if self.report.is_some() {
                MUTED
            } else {
                self.colour
            },
        );
    }

    fn status(&self, mut row: Rect) {
        let (canvas, territory) = (self.canvas, self.territory());
        match self.wait() {
            Some(wait) => canvas.right(
                &mut row,
                &format!("waits {}", words::count(wait, "cycle")),
                sans(14.0),
                MUTED,
            ),
            None => canvas.right(&mut row, "DEAD", sans(16.0), DANGER),
        }
        canvas.left(
            &mut row,
            &words::count(territory as u64, "byte"),
            sans(16.0),
            TEXT,
        );
        canvas.left(
            &mut row,
            &format!("{}%", territory * 100 / self.watched.rules.arena_size),
            sans(14.0),
            MUTED,
        );
    }

    fn bar(&self, rect: Rect) {
        let share = self.territory() as f32 / self.watched.rules.arena_size as f32;
        self.canvas.fill(rect, 2.0, RAISED);
        self.canvas.fill(
            rect.with_max_x(rect.left() + rect.width() * share),
            2.0,
            self.colour,
        );
    }

    /// One row: what it runs, or who killed it.
    fn summary(&self, row: Rect) {
        let Some(report) = self.report else {
            return self
                .canvas
                .label(row, &self.instruction.text, mono(14.0), TEXT);
        };
        let killer = report
            .blamed()
            .author
            .map(|author| author.warrior)
            .filter(|&writer| writer != self.warrior);
        let text = match killer {
            _ if row.width() < 200.0 => format!("✖ tick {}", report.death.tick),
            Some(killer) => format!(
                "✖ tick {}, by {}",
                report.death.tick,
                self.watched.name(killer)
            ),
            None => format!("✖ tick {}, {}", report.death.tick, report.death.cause),
        };
        self.canvas.label(row, &text, sans(13.0), DANGER);
    }

    fn death_summary(&self, mut rect: Rect, report: &DeathReport) {
        let rows = [
            (words::cause(&report.death), DANGER),
            (words::instruction(&report.blamed().instruction), TEXT),
            (
                words::origin(
                    self.watched,
                    report.blamed().author,
                    report.blamed().instruction.address,
                ),
                words::author_colour(report.blamed().author),
            ),
        ];
        let height = (rect.height() / 3.0).min(22.0);
        for (text, colour) in rows {
            let size = self
                .canvas
                .fitting(&text, sans(14.0), rect.width())
                .size
                .max(11.0);
            self.canvas
                .label(rect.cut_top(height), &text, sans(size), colour);
        }
    }
}
