//! Times our part of a frame: playing, drawing and tessellating, at 1920×1080 and 60 Hz.
//!
//! `cargo bench -p esilwars-arena --no-default-features`

use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use clap::Parser;
use egui::{Context, Event, Key, Modifiers, Pos2, RawInput, Rect, vec2};
use esilwars_arena::{Options, Session, View};

const FRAME: Duration = Duration::from_micros(16_667);
const FRAMES: usize = 1500;

/// Bombs the low 512 bytes for ever, and harms nobody above them.
const PAINTER: &str = "mov eax, 0xcccccccc\nagain: add edi, 44\nand edi, 0x1fc\nmov [edi], eax\nmov ebx, [edi + 64]\njmp again\n";

struct Case {
    name: &'static str,
    session: Session,
    view: View,
    context: Context,
    times: Vec<Duration>,
}

impl Case {
    fn new(name: &'static str, warriors: usize, length: u64, tick: u64) -> anyhow::Result<Self> {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let (warrior, rules) = (folder.join("painter.x86-32.asm"), folder.join("rules.toml"));
        fs::write(&warrior, PAINTER)?;
        fs::write(&rules, format!("max_ticks = {length}"))?;
        let at =
            Vec::from_iter((0..warriors).map(|index| (512 + 32 * index).to_string())).join(",");
        let mut arguments = vec![
            "arena".into(),
            format!("--at={at}"),
            format!("--tick={tick}"),
            format!("--rules={}", rules.display()),
        ];
        arguments.extend(vec![warrior.display().to_string(); warriors]);
        let (session, context) = (
            Session::new(&Options::parse_from(arguments))?,
            Context::default(),
        );
        View::prepare(&context);
        let mut case = Case {
            name,
            session,
            view: View::default(),
            context,
            times: Vec::new(),
        };
        case.frame(vec![Event::Key {
            key: Key::Space,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: Modifiers::NONE,
        }]);
        Ok(case)
    }

    fn frame(&mut self, events: Vec<Event>) -> Duration {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 720.0)));
        let mut input = RawInput {
            screen_rect,
            events,
            ..RawInput::default()
        };
        input
            .viewports
            .entry(input.viewport_id)
            .or_default()
            .native_pixels_per_point = Some(1.5);
        let start = Instant::now();
        self.session.pass(FRAME);
        let mut output = self.context.run_ui(input, |ui| {
            drop(self.view.frame(ui.ctx(), &mut self.session))
        });
        output.textures_delta.clear();
        black_box(
            self.context
                .tessellate(output.shapes, output.pixels_per_point),
        );
        start.elapsed()
    }
}

fn main() -> anyhow::Result<()> {
    let mut cases = [
        Case::new("duel, round of 2,000 ticks", 2, 2000, 400)?,
        Case::new("duel, early in 10,000,000 ticks", 2, 10_000_000, 400)?,
        Case::new("duel, late in 10,000,000 ticks", 2, 10_000_000, 9_990_000)?,
        Case::new("melee of 16, 2,000 ticks", 16, 2000, 400)?,
    ];
    // The cases take turns, so that the machine's moods touch them alike.
    for _ in 0..FRAMES {
        for case in &mut cases {
            let time = case.frame(Vec::new());
            case.times.push(time);
        }
    }
    cases.iter_mut().for_each(|case| case.times.sort());
    let median = |case: &Case| case.times[FRAMES / 2];
    println!(
        "{:34}{:>10}{:>10}{:>12}{:>14}",
        "", "median", "99%", "of a frame", "of the first"
    );
    for case in &cases {
        println!(
            "{:34}{:>7.2} ms{:>7.2} ms{:>11.1}%{:>14.2}",
            case.name,
            median(case).as_secs_f64() * 1e3,
            case.times[FRAMES * 99 / 100].as_secs_f64() * 1e3,
            median(case).div_duration_f64(FRAME) * 100.0,
            median(case).div_duration_f64(median(&cases[0])),
        );
    }
    Ok(())
}
