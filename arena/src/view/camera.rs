//! Where each byte is on the screen, under zoom and pan.

use std::ops::Range;

use egui::{Pos2, Rect, Vec2, vec2};
use esilwars_battle::Address;

/// The largest that zooming makes a byte, in points.
const LARGEST_CELL: f32 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    zoom: f32,
    /// The view's top left corner, in parts of the whole arena.
    corner: Vec2,
}

impl Default for Camera {
    fn default() -> Self {
        Camera {
            zoom: 1.0,
            corner: Vec2::ZERO,
        }
    }
}

impl Camera {
    /// Keeps `pivot`, given in parts of the view, where it is.
    pub fn zoom_by(&mut self, factor: f32, pivot: Vec2, lens: &Lens) {
        let most = (LARGEST_CELL * lens.columns as f32 / lens.view.width()).max(1.0);
        let zoom = (self.zoom * factor).clamp(1.0, most);
        self.corner += pivot / self.zoom - pivot / zoom;
        self.zoom = zoom;
        self.pan(Vec2::ZERO);
    }

    /// Moves by parts of the view.
    pub fn pan(&mut self, by: Vec2) {
        self.corner =
            (self.corner + by / self.zoom).clamp(Vec2::ZERO, Vec2::splat(1.0 - 1.0 / self.zoom));
    }

    pub fn lens(&self, view: Rect, size: usize) -> Lens {
        let columns = (size.isqrt() * 3 / 4 + 1).next_power_of_two();
        let rows = size.div_ceil(columns);
        let whole = view.size() * self.zoom;
        let cell = whole / vec2(columns as f32, rows as f32);
        Lens {
            view,
            size,
            columns,
            rows,
            cell,
            origin: view.min - self.corner * whole,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Lens {
    pub view: Rect,
    pub size: usize,
    pub columns: usize,
    rows: usize,
    pub cell: Vec2,
    origin: Pos2,
}

impl Lens {
    pub fn at(&self, column: usize, row: usize) -> Rect {
        Rect::from_min_size(
            self.origin + vec2(column as f32, row as f32) * self.cell,
            self.cell,
        )
    }

    /// `None` outside the arena.
    pub fn rect(&self, address: Address) -> Option<Rect> {
        let index = address.index();
        (index < self.size).then(|| self.at(index % self.columns, index / self.columns))
    }

    /// A rectangle for each row that `length` bytes lie in.
    pub fn spans(&self, address: Address, length: usize) -> Vec<Rect> {
        let mut spans: Vec<Rect> = Vec::new();
        for rect in (0..length).map_while(|offset| self.rect(address.plus(offset))) {
            match spans.last_mut() {
                Some(span) if span.top() == rect.top() => *span = span.union(rect),
                _ => spans.push(rect),
            }
        }
        spans
    }

    pub fn address(&self, position: Pos2) -> Option<Address> {
        let place = (position - self.origin) / self.cell;
        let index = place.y as usize * self.columns + (place.x as usize).min(self.columns - 1);
        (self.view.contains(position) && index < self.size).then_some(Address(index as u64))
    }

    /// The columns and rows in view.
    pub fn visible(&self) -> [Range<usize>; 2] {
        let from = (self.view.min - self.origin) / self.cell;
        let to = ((self.view.max - self.origin) / self.cell).ceil();
        [
            from.x as usize..(to.x as usize).min(self.columns),
            from.y as usize..(to.y as usize).min(self.rows),
        ]
    }
}
