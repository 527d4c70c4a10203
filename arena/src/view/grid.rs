//! The arena's bytes, as one mesh.

use egui::emath::GuiRounding;
use egui::layers::ShapeIdx;
use egui::{Align2, Color32, Mesh, Painter, Rect, Shape, Vec2, pos2, vec2};
use esilwars_battle::{Address, Tick};

use super::camera::Lens;
use super::theme::{self, BACKGROUND, EMPTY, FAINT, MUTED, TEXT, mix, mono};
use crate::playback::Moment;

/// Cells smaller than these, in points, have no gaps and marks, and no hex values.
const LEAST_FOR_DETAIL: f32 = 6.0;
const LEAST_FOR_HEX: f32 = 14.0;
/// The share of its owner's colour that a byte keeps, while the owner lives and after.
const LIVING: f32 = 0.86;
const DEAD: f32 = 0.2;

/// How one byte looks. Each flash is from 0 to 1.
struct Look {
    fill: Color32,
    edge: Option<Color32>,
    ink: Color32,
    read: Option<Color32>,
    run: f32,
}

fn look(now: &Moment, address: Address, afterglow: f32, is_dead: &[bool]) -> Option<Look> {
    let glow = |tick: Tick| match tick {
        Tick(0) => 0.0,
        _ => (1.0 - (now.tick().0 - tick.0) as f32 / afterglow).max(0.0),
    };
    let touch = &now.traces.touches[address.index()];
    let read = touch
        .read
        .map(|(tick, reader)| (glow(tick), reader))
        .filter(|read| read.0 > 0.0);
    let (author, run) = (
        now.traces.authorship().of(address),
        touch.run.map_or(0.0, glow),
    );
    if author.is_none() && read.is_none() && run == 0.0 {
        return None;
    }
    let mut look = Look {
        fill: EMPTY,
        edge: None,
        ink: FAINT,
        read: None,
        run,
    };
    if let Some(author) = author {
        let (hue, is_dead) = (theme::colour(author.warrior), is_dead[author.warrior.0]);
        let colour = mix(BACKGROUND, hue, LIVING);
        (look.fill, look.edge, look.ink) = match (is_dead, theme::is_hollow(author.warrior)) {
            (true, _) => (mix(EMPTY, hue, DEAD), None, mix(EMPTY, hue, 0.55)),
            (false, true) => (mix(BACKGROUND, hue, 0.1), Some(colour), mix(hue, TEXT, 0.3)),
            (false, false) => (colour, None, BACKGROUND),
        };
        let written = glow(author.tick).powi(2);
        look.fill = mix(look.fill, TEXT, written);
        if written > 0.35 {
            look.ink = BACKGROUND;
        }
    }
    look.read =
        read.map(|(glow, reader)| mix(look.fill, mix(theme::colour(reader), TEXT, 0.55), glow));
    Some(look)
}

/// The sixteen digits in the font's texture: each one's box about a cell's centre, and its texels.
struct Digits {
    glyphs: Vec<(Rect, Rect)>,
    advance: f32,
}

impl Digits {
    fn new(painter: &Painter, size: f32) -> Self {
        let galleys = Vec::from_iter(
            "0123456789abcdef"
                .chars()
                .map(|digit| painter.layout_no_wrap(digit.into(), mono(size), TEXT)),
        );
        let texel = |[x, y]: [u16; 2]| pos2(x.into(), y.into());
        let scale = painter.pixels_per_point();
        let glyphs = galleys.iter().map(|galley| {
            let glyph = &galley.rows[0].glyphs[0];
            let corner = glyph.pos + glyph.uv_rect.offset - vec2(0.0, galley.size().y / 2.0);
            let place = Rect::from_min_size(corner.round_to_pixels(scale), glyph.uv_rect.size);
            (
                place,
                Rect::from_min_max(texel(glyph.uv_rect.min), texel(glyph.uv_rect.max)),
            )
        });
        Digits {
            glyphs: glyphs.collect(),
            advance: galleys[0].rows[0].glyphs[0]
                .advance_width
                .round_to_pixels(scale),
        }
    }

    fn write(&self, mesh: &mut Mesh, centre: Vec2, byte: u8, ink: Color32) {
        for (digit, shift) in [(byte >> 4, -self.advance), (byte & 15, 0.0)] {
            let (place, texels) = self.glyphs[usize::from(digit)];
            mesh.add_rect_with_uv(place.translate(centre + vec2(shift, 0.0)), texels, ink);
        }
    }
}

/// The mesh, with a place kept for it among the shapes.
pub struct Grid {
    painter: Painter,
    place: ShapeIdx,
    mesh: Mesh,
}

impl Grid {
    /// Call this after all text: laying that out can grow the font's texture, which the digits point into.
    pub fn finish(mut self) {
        let [width, height] = self.painter.fonts(|fonts| fonts.font_image_size());
        for vertex in &mut self.mesh.vertices {
            vertex.uv = pos2(vertex.uv.x / width as f32, vertex.uv.y / height as f32);
        }
        self.painter.set(self.place, self.mesh);
    }
}

pub fn bytes(painter: Painter, lens: &Lens, now: &Moment, afterglow: f32) -> Grid {
    // The last death leaves its territory lit: the round is over, and that picture is the one to study.
    let is_dead = Vec::from_iter(now.round.warriors().map(|id| {
        now.round
            .death(id)
            .is_some_and(|death| death.tick < now.tick())
    }));
    let look = |index: usize| look(now, Address(index as u64), afterglow, &is_dead);
    let mut mesh = Mesh::default();
    if lens.cell.min_elem() < LEAST_FOR_DETAIL {
        overview(&mut mesh, lens, |index| {
            look(index).map(|look| look.read.or(look.edge).unwrap_or(look.fill))
        });
    } else {
        detail(&mut mesh, &painter, lens, now.round.arena(), look);
    }
    Grid {
        place: painter.add(Shape::Noop),
        painter,
        mesh,
    }
}

/// Neighbours of one colour share a rectangle.
fn overview(mesh: &mut Mesh, lens: &Lens, colour: impl Fn(usize) -> Option<Color32>) {
    let [columns, rows] = lens.visible();
    mesh.add_colored_rect(lens.view, EMPTY);
    for row in rows {
        let first = row * lens.columns;
        let colours = Vec::from_iter(
            (first + columns.start..(first + columns.end).min(lens.size)).map(&colour),
        );
        let mut column = columns.start;
        for run in colours.chunk_by(PartialEq::eq) {
            if let Some(colour) = run[0] {
                mesh.add_colored_rect(
                    lens.at(column, row)
                        .union(lens.at(column + run.len() - 1, row)),
                    colour,
                );
            }
            column += run.len();
        }
    }
}

fn detail(
    mesh: &mut Mesh,
    painter: &Painter,
    lens: &Lens,
    arena: &[u8],
    look: impl Fn(usize) -> Option<Look>,
) {
    let ([columns, rows], scale, side) = (
        lens.visible(),
        painter.pixels_per_point(),
        lens.cell.min_elem(),
    );
    let digits = (side >= LEAST_FOR_HEX).then(|| Digits::new(painter, (side * 0.66).floor()));
    let pixels = |points: f32| (points * scale).round().max(1.0) / scale;
    let (gap, line) = (Vec2::splat(pixels(side / 20.0)), pixels(side / 12.0));
    mesh.reserve_vertices(12 * columns.len() * rows.len());
    mesh.reserve_triangles(6 * columns.len() * rows.len());
    for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
        let index = row * lens.columns + column;
        let Some(&byte) = arena.get(index) else { break };
        let mut cell = lens.at(column, row).round_to_pixels(scale);
        cell.max -= gap;
        let look = look(index);
        match &look {
            None => mesh.add_colored_rect(cell, EMPTY),
            Some(look) => {
                let ring = look
                    .read
                    .map(|colour| (colour, 1.5 * line))
                    .or(look.edge.map(|colour| (colour, line)));
                if let Some((colour, _)) = ring {
                    mesh.add_colored_rect(cell, colour);
                }
                mesh.add_colored_rect(cell.shrink(ring.map_or(0.0, |ring| ring.1)), look.fill);
                if look.run > 0.0 {
                    mesh.add_colored_rect(
                        cell.with_min_y(cell.bottom() - pixels(side / 6.0)),
                        mix(look.fill, TEXT, look.run),
                    );
                }
            }
        }
        if let Some(digits) = &digits {
            let ink = look.map_or(mix(EMPTY, FAINT, 0.45), |look| look.ink);
            digits.write(
                mesh,
                cell.center().round_to_pixels(scale).to_vec2(),
                byte,
                ink,
            );
        }
    }
}

/// Addresses down the left side.
pub fn ruler(painter: &Painter, lens: &Lens) {
    let every = ((30.0 / lens.cell.y).ceil() as usize).next_power_of_two();
    let digits = (lens.size - 1).ilog(16) as usize + 1;
    let [columns, rows] = lens.visible();
    for row in rows.filter(|row| row % every == 0) {
        let y = lens.at(0, row).center().y;
        if lens.view.y_range().contains(y) {
            let text = format!("{:0digits$x}", row * lens.columns + columns.start);
            painter.text(
                pos2(lens.view.left() - 5.0, y),
                Align2::RIGHT_CENTER,
                text,
                mono(if digits > 3 { 9.0 } else { 12.0 }),
                MUTED,
            );
        }
    }
}
