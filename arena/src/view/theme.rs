//! Colours, fonts and scale.

use std::sync::Arc;

use egui::{Color32, FontData, FontDefinitions, FontFamily, FontId, Vec2};
use esilwars_assets::fonts;
use esilwars_battle::WarriorId;

/// The layout is made for this many points, and scaled to the window.
const DESIGN: Vec2 = Vec2::new(1280.0, 720.0);

pub const BACKGROUND: Color32 = Color32::from_rgb(8, 11, 20);
pub const PANEL: Color32 = Color32::from_rgb(21, 27, 43);
pub const EMPTY: Color32 = Color32::from_rgb(27, 35, 55);
pub const RAISED: Color32 = Color32::from_rgb(44, 55, 82);
pub const FAINT: Color32 = Color32::from_rgb(84, 97, 128);
pub const MUTED: Color32 = Color32::from_rgb(160, 173, 200);
pub const TEXT: Color32 = Color32::WHITE;
pub const DANGER: Color32 = Color32::from_rgb(255, 92, 108);
pub const GOLD: Color32 = Color32::from_rgb(255, 214, 74);

/// After Okabe and Ito's palette for colour-blind viewers, brightened for a dark ground.
const HUES: [Color32; 8] = [
    Color32::from_rgb(255, 168, 20),
    Color32::from_rgb(76, 186, 255),
    Color32::from_rgb(16, 200, 146),
    Color32::from_rgb(240, 134, 196),
    Color32::from_rgb(244, 234, 84),
    Color32::from_rgb(122, 124, 255),
    Color32::from_rgb(240, 98, 40),
    Color32::from_rgb(204, 210, 220),
];

pub fn colour(warrior: WarriorId) -> Color32 {
    HUES[warrior.0 % HUES.len()]
}

/// Eight hues are all that can be told apart, so the next eight warriors are drawn in outline.
pub fn is_hollow(warrior: WarriorId) -> bool {
    warrior.0 / HUES.len() % 2 == 1
}

pub fn mix(from: Color32, to: Color32, share: f32) -> Color32 {
    from.lerp_to_gamma(to, share)
}

/// A colour as a ground for bright text.
pub fn tint(colour: Color32) -> Color32 {
    mix(PANEL, colour, 0.22)
}

/// At most `size` colours that cover what a battle of so many warriors shows.
pub fn palette(warriors: usize, size: usize) -> Vec<Color32> {
    let ramp = |from, to, steps: usize| {
        (1..=steps).map(move |step| mix(from, to, step as f32 / steps as f32))
    };
    let mut palette = vec![BACKGROUND, PANEL, EMPTY, RAISED, FAINT, GOLD];
    palette.extend(
        ramp(BACKGROUND, MUTED, 14)
            .chain(ramp(PANEL, TEXT, 14))
            .chain(ramp(PANEL, DANGER, 9)),
    );
    let hues = &HUES[..warriors.clamp(1, HUES.len())];
    let steps = ((size - palette.len()) / hues.len() / 3).min(9);
    for &hue in hues {
        palette.extend(
            ramp(PANEL, hue, steps)
                .chain(ramp(hue, BACKGROUND, steps))
                .chain(ramp(hue, TEXT, steps)),
        );
    }
    palette
}

pub fn scale(window: Vec2) -> f32 {
    (window / DESIGN).min_elem().max(0.1)
}

pub fn sans(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn mono(size: f32) -> FontId {
    FontId::monospace(size)
}

pub fn font_definitions() -> FontDefinitions {
    let mut definitions = FontDefinitions::empty();
    for (name, bytes) in [
        ("sans", fonts::SANS),
        ("mono", fonts::MONO),
        ("cjk", fonts::CJK),
    ] {
        definitions
            .font_data
            .insert(name.into(), Arc::new(FontData::from_static(bytes)));
    }
    for (family, names) in [
        (FontFamily::Proportional, ["sans", "mono", "cjk"]),
        (FontFamily::Monospace, ["mono", "sans", "cjk"]),
    ] {
        definitions
            .families
            .insert(family, names.map(String::from).into());
    }
    definitions
}
