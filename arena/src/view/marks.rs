//! What lies over the bytes: trails, pointers, deaths and stops.

use egui::epaint::QuadraticBezierShape;
use egui::{Color32, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use esilwars_battle::{Address, WarriorId};

use super::camera::Lens;
use super::canvas::Canvas;
use super::theme::{self, BACKGROUND, DANGER, GOLD, TEXT, mix, sans};
use crate::playback::{DeathReport, Marker, Markers, Moment, Playback};

pub fn draw(canvas: &Canvas, lens: &Lens, playback: &Playback, markers: &Markers) {
    let now = playback.now();
    let living = || {
        now.round
            .warriors()
            .filter(|&id| now.round.death(id).is_none())
    };
    for warrior in living() {
        trail(canvas, lens, now, warrior);
        stack_pointer(canvas, lens, now, warrior);
    }
    for rect in markers
        .addresses(Marker::Breakpoint)
        .filter_map(|address| lens.rect(address))
    {
        canvas.painter.circle(
            corner(rect, Vec2::LEFT),
            5.5,
            DANGER,
            Stroke::new(1.5, TEXT),
        );
    }
    for rect in markers
        .addresses(Marker::Watchpoint)
        .filter_map(|address| lens.rect(address))
    {
        let (centre, radius) = (corner(rect, Vec2::RIGHT), 7.5);
        let corners =
            [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| centre + way * radius);
        canvas.painter.add(Shape::convex_polygon(
            corners.into(),
            GOLD,
            Stroke::new(1.5, BACKGROUND),
        ));
    }
    for report in playback.dead() {
        if let Some(rect) = lens.rect(report.blamed().instruction.address)
            && report.death.tick < now.tick()
        {
            canvas.cross(rect.center(), 7.0, theme::colour(report.death.warrior));
        }
    }
    living().for_each(|warrior| instruction_pointer(canvas, lens, now, warrior));
    if let Some(report) = playback
        .dead()
        .last()
        .filter(|report| report.death.tick == now.tick())
    {
        death(canvas, lens, report);
    }
}

/// The middle of a small cell, or a top corner of a large one, clear of its digits.
fn corner(cell: Rect, side: Vec2) -> Pos2 {
    cell.center() + (side + Vec2::UP) * (cell.size() / 2.0 - Vec2::splat(6.0)).max(Vec2::ZERO)
}

/// A bow from one place to another, with a dark edge so that it shows on any ground.
fn bow(canvas: &Canvas, from: Pos2, to: Pos2, width: f32, colour: Color32) {
    let way = to - from;
    let bend = from + way / 2.0 + way.normalized().rot90() * (way.length() * 0.2 + 14.0).min(60.0);
    let shade = Color32::from_black_alpha(colour.a() / 3 * 2);
    for stroke in [Stroke::new(width + 2.0, shade), Stroke::new(width, colour)] {
        canvas.painter.add(QuadraticBezierShape::from_points_stroke(
            [from, bend, to],
            false,
            Color32::TRANSPARENT,
            stroke,
        ));
    }
}

/// Dots where it has been, and a bow for each jump.
fn trail(canvas: &Canvas, lens: &Lens, now: &Moment, warrior: WarriorId) {
    let steps = &now.traces.tracks[warrior.0].trail;
    let next = steps
        .iter()
        .skip(1)
        .map(|step| step.address)
        .chain([now.round.ip(warrior)]);
    for (index, (step, next)) in steps.iter().zip(next).enumerate() {
        let (Some(from), Some(to)) = (lens.rect(step.address), lens.rect(next)) else {
            continue;
        };
        let freshness = (index + 1) as f32 / steps.len() as f32;
        let colour = mix(theme::colour(warrior), TEXT, 0.6).gamma_multiply(0.25 + 0.75 * freshness);
        let (from, to) = (from.center_bottom(), to.center_bottom());
        if next != step.address.plus(step.length.into()) && next != step.address {
            bow(canvas, from, to, 1.0 + 1.8 * freshness, colour);
        }
        canvas.painter.circle(
            from,
            1.5 + 2.0 * freshness,
            colour,
            Stroke::new(1.0, BACKGROUND),
        );
    }
}

fn frame(canvas: &Canvas, lens: &Lens, address: Address, length: usize, colour: Color32) {
    for span in lens.spans(address, length) {
        canvas.outline(span.expand(4.0), 5.0, 5.0, BACKGROUND);
        canvas.outline(span.expand(2.5), 4.0, 2.5, colour);
    }
}

/// A place for a tag above a cell, or else below it, that is within the view.
fn tag_place(lens: &Lens, cell: Rect, size: Vec2, is_above: bool) -> Option<Rect> {
    let reach = (cell.height() + size.y) / 2.0 + 4.0;
    let place = |way: f32| {
        let x = cell
            .center()
            .x
            .min(lens.view.right() - size.x / 2.0)
            .max(lens.view.left() + size.x / 2.0);
        Rect::from_center_size(Pos2::new(x, cell.center().y + way * reach), size)
    };
    let way = if is_above { -1.0 } else { 1.0 };
    let fits = lens.view.y_range().contains(place(way).top())
        && lens.view.y_range().contains(place(way).bottom());
    lens.view
        .intersects(cell)
        .then(|| place(if fits { way } else { -way }))
}

fn flag(canvas: &Canvas, lens: &Lens, cell: Rect, warrior: WarriorId) {
    if let Some(place) = tag_place(lens, cell, Vec2::splat(22.0), true) {
        canvas.fill(place.expand(3.5), 8.0, BACKGROUND);
        canvas.fill(place.expand(2.0), 7.0, TEXT);
        canvas.badge(place, warrior);
    }
}

fn instruction_pointer(canvas: &Canvas, lens: &Lens, now: &Moment, warrior: WarriorId) {
    let ip = now.round.ip(warrior);
    if let Some(cell) = lens.rect(ip) {
        frame(
            canvas,
            lens,
            ip,
            now.round.instruction(warrior, ip).bytes.len(),
            TEXT,
        );
        flag(canvas, lens, cell, warrior);
    }
}

fn stack_pointer(canvas: &Canvas, lens: &Lens, now: &Moment, warrior: WarriorId) {
    let Some(cell) = now.round.sp(warrior).and_then(|sp| lens.rect(sp)) else {
        return;
    };
    let colour = theme::colour(warrior);
    canvas.outline(cell.expand(3.0), 9.0, 4.5, BACKGROUND);
    canvas.outline(cell.expand(2.0), 8.0, 2.5, colour);
    if let Some(place) = tag_place(lens, cell, vec2(28.0, 18.0), false) {
        canvas.fill(place, 9.0, BACKGROUND);
        canvas.outline(place, 9.0, 1.5, colour);
        canvas.centre(place, "sp", sans(12.0), colour);
    }
}

/// Rings about the fatal bytes, and a bow from the instruction that wrote them.
fn death(canvas: &Canvas, lens: &Lens, report: &DeathReport) {
    let instruction = &report.blamed().instruction;
    let Some(cell) = lens.rect(instruction.address) else {
        return;
    };
    if let Some(author) = report.blamed().author
        && let Some(gun) = author.instruction.and_then(|address| lens.rect(address))
    {
        let colour = mix(theme::colour(author.warrior), TEXT, 0.35);
        bow(canvas, gun.center(), cell.center_top(), 3.5, colour);
        canvas
            .painter
            .circle(gun.center(), 5.0, colour, Stroke::new(2.0, BACKGROUND));
    }
    for (radius, width) in [(36.0, 5.0), (52.0, 3.0), (68.0, 1.5)] {
        canvas
            .painter
            .circle_stroke(cell.center(), radius, Stroke::new(width + 3.0, BACKGROUND));
        canvas
            .painter
            .circle_stroke(cell.center(), radius + 1.5, Stroke::new(width, DANGER));
    }
    frame(
        canvas,
        lens,
        instruction.address,
        instruction.bytes.len(),
        DANGER,
    );
    flag(canvas, lens, cell, report.death.warrior);
}
