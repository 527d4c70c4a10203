//! Text that stays in its box, and buttons.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Color32, CursorIcon, FontId, Galley, Painter, Pos2, Rect, Stroke, StrokeKind,
    Vec2, pos2, vec2,
};
use esilwars_battle::WarriorId;
use esilwars_text::printable_lines;

use super::Action;
use super::theme::{self, BACKGROUND, FAINT, MUTED, RAISED, TEXT, sans};

/// No line that fits on the screen has more.
const MOST_CHARACTERS_IN_A_ROW: usize = 240;

/// The mouse in this frame.
#[derive(Clone, Copy, Default)]
pub struct Pointer {
    pub position: Option<Pos2>,
    /// Where the primary button went down, while it is down.
    pub origin: Option<Pos2>,
    pub is_click: bool,
    pub is_second_click: bool,
    pub drag: Vec2,
    pub zoom: f32,
}

pub struct Canvas {
    pub painter: Painter,
    pub pointer: Pointer,
    pub actions: Vec<Action>,
}

/// Cuts a strip off a side of a rectangle.
pub trait Cut {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_top_bottom_at_y(self.top() + height);
        strip
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_top_bottom_at_y(self.bottom() - height);
        strip
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let strip;
        (strip, *self) = self.split_left_right_at_x(self.left() + width);
        strip
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let strip;
        (*self, strip) = self.split_left_right_at_x(self.right() - width);
        strip
    }
}

impl Canvas {
    pub fn fill(&self, rect: Rect, radius: f32, colour: Color32) {
        self.painter.rect_filled(rect, radius, colour);
    }

    pub fn outline(&self, rect: Rect, radius: f32, width: f32, colour: Color32) {
        self.painter
            .rect_stroke(rect, radius, Stroke::new(width, colour), StrokeKind::Inside);
    }

    /// A box that stands out from whatever is under it.
    pub fn card(&self, rect: Rect, edge: Color32) {
        self.fill(rect.expand(3.0), 13.0, BACKGROUND);
        self.fill(rect, 10.0, theme::PANEL);
        self.outline(rect, 10.0, 2.5, edge);
    }

    /// Any text, made printable and ended with an ellipsis where it exceeds `rows` of `width`.
    pub fn layout(
        &self,
        text: &str,
        font: FontId,
        colour: Color32,
        width: f32,
        rows: usize,
    ) -> Arc<Galley> {
        let end = text
            .char_indices()
            .nth(MOST_CHARACTERS_IN_A_ROW * rows)
            .map_or(text.len(), |found| found.0);
        let mut job = LayoutJob::simple(
            printable_lines(&text[..end]).into_owned(),
            font,
            colour,
            width,
        );
        job.wrap = TextWrapping {
            max_width: width.max(1.0),
            max_rows: rows,
            break_anywhere: rows == 1,
            overflow_character: Some('…'),
        };
        self.painter.layout_job(job)
    }

    fn row(&self, rect: Rect, align: Align, text: &str, font: FontId, colour: Color32) -> f32 {
        let galley = self.layout(text, font, colour, rect.width(), 1);
        let place = Align2([align, Align::Center]).align_size_within_rect(galley.size(), rect);
        self.painter
            .with_clip_rect(rect.expand(3.0))
            .galley(place.min, galley, colour);
        place.width()
    }

    /// One row at the left of `rect`, which shrinks by it and a space.
    pub fn left(&self, rect: &mut Rect, text: &str, font: FontId, colour: Color32) {
        if rect.width() > font.size {
            rect.min.x += font.size * 0.5 + self.row(*rect, Align::Min, text, font, colour);
        }
    }

    /// The same, at the right.
    pub fn right(&self, rect: &mut Rect, text: &str, font: FontId, colour: Color32) {
        if rect.width() > font.size {
            rect.max.x -= font.size * 0.5 + self.row(*rect, Align::Max, text, font, colour);
        }
    }

    pub fn label(&self, mut rect: Rect, text: &str, font: FontId, colour: Color32) {
        self.left(&mut rect, text, font, colour);
    }

    pub fn centre(&self, rect: Rect, text: &str, font: FontId, colour: Color32) {
        self.row(rect, Align::Center, text, font, colour);
    }

    /// The font, or one down to half its size in which `text` fits `width`.
    pub fn fitting(&self, text: &str, font: FontId, width: f32) -> FontId {
        let natural = self
            .layout(text, font.clone(), TEXT, f32::INFINITY, 1)
            .size()
            .x;
        let size = (font.size * (width - 4.0) / natural.max(1.0)).floor();
        FontId::new(size.clamp(font.size / 2.0, font.size), font.family)
    }

    /// As many rows as fit.
    pub fn paragraph(&self, rect: Rect, text: &str, font: FontId, colour: Color32) {
        let rows = (rect.height() / (font.size * 1.17)).max(1.0) as usize;
        let galley = self.layout(text, font, colour, rect.width(), rows);
        self.painter
            .with_clip_rect(rect.expand(2.0))
            .galley(rect.min, galley, colour);
    }

    /// The same for ESIL in a monospaced font, which wraps after commas.
    pub fn esil(&self, rect: Rect, esil: &str, font: FontId, colour: Color32) {
        let advance = self
            .painter
            .fonts_mut(|fonts| fonts.glyph_width(&font, '0'));
        let (mut text, mut column) = (String::new(), 0);
        for word in esil.split_inclusive(',') {
            column += word.len();
            if (column + 1) as f32 * advance > rect.width() {
                text.push('\n');
                column = word.len();
            }
            text += word;
        }
        self.paragraph(rect, &text, font, colour);
    }

    /// A warrior's number on its colour, which tells it apart where colour alone does not.
    pub fn badge(&self, rect: Rect, warrior: WarriorId) {
        let (colour, radius) = (theme::colour(warrior), rect.height() * 0.22);
        let is_hollow = theme::is_hollow(warrior);
        self.fill(rect, radius, if is_hollow { BACKGROUND } else { colour });
        self.outline(rect, radius, 2.0, colour);
        let number = warrior.to_string();
        let size = (rect.height()
            * if number.len() == 1 {
                0.72
            } else {
                1.12 / number.len() as f32
            })
        .round();
        self.painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            number,
            sans(size),
            if is_hollow { colour } else { BACKGROUND },
        );
    }

    /// A cross, the mark of a death.
    pub fn cross(&self, centre: Pos2, radius: f32, colour: Color32) {
        for stroke in [
            Stroke::new(radius * 0.5 + 3.0, BACKGROUND),
            Stroke::new(radius * 0.5, colour),
        ] {
            for arm in [vec2(radius, radius), vec2(radius, -radius)] {
                self.painter
                    .line_segment([centre - arm, centre + arm], stroke);
            }
        }
    }

    pub fn hovers(&self, rect: Rect) -> bool {
        self.pointer
            .position
            .is_some_and(|position| rect.contains(position))
    }

    /// Makes `rect` do `action` when clicked. Whether the pointer is over it.
    pub fn clickable(&mut self, rect: Rect, action: impl Into<Action>) -> bool {
        let is_hovered = self.hovers(rect);
        if is_hovered {
            self.painter.ctx().set_cursor_icon(CursorIcon::PointingHand);
            if std::mem::take(&mut self.pointer.is_click) {
                self.actions.push(action.into());
            }
        }
        is_hovered
    }

    pub fn button(&mut self, rect: Rect, label: &str, action: impl Into<Action>) {
        let rect = rect.shrink2(vec2(2.5, 0.0));
        let is_hovered = self.clickable(rect, action);
        self.fill(rect, 6.0, if is_hovered { FAINT } else { RAISED });
        self.centre(rect, label, sans(14.0), TEXT);
    }

    /// A small heading with a rule after it.
    pub fn heading(&self, mut rect: Rect, text: &str) {
        self.left(&mut rect, text, sans(11.0), MUTED);
        let y = rect.center().y;
        if rect.width() > 0.0 {
            self.painter.line_segment(
                [pos2(rect.left(), y), pos2(rect.right(), y)],
                Stroke::new(1.0, RAISED),
            );
        }
    }
}
