//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use esilwars_battle::Tick;
use esilwars_flags::{AssemblerOption, PlacementOptions, RulesOptions};
use esilwars_text::number;

use crate::clock::Speed;
use crate::show::Scene;

/// Watch r2wars battles and tournaments in a window. Press H there for the keys.
#[derive(clap::Parser)]
#[command(
    name = "esilwars-arena",
    version,
    after_help = "Examples:
  esilwars-arena
  esilwars-arena dwarf.x86-32.asm imp.x86-32.asm --seed 7
  esilwars-arena match.replay --round 2 --tick 100
  esilwars-arena warriors/ --fullscreen --minutes 10
  esilwars-arena a.asm b.asm --at 0x100,0x300 --screenshot frame.png --tick 200
  esilwars-arena a.asm b.asm --seed 7 --gif round.gif"
)]
pub struct Options {
    /// Warriors, or one replay, folder or tournament file [default: a demonstration]
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) placement: PlacementOptions,
    #[command(flatten)]
    pub(crate) setup: Setup,
    /// In a tournament, start at this match, numbered from 1
    #[arg(long = "match", value_name = "N", value_parser = ordinal)]
    pub(crate) pairing: Option<usize>,
    /// In a tournament, start at this scene
    #[arg(long, value_enum)]
    pub(crate) scene: Option<Scene>,
    /// Start at this round, numbered from 1
    #[arg(long, value_name = "N", value_parser = ordinal)]
    pub(crate) round: Option<usize>,
    /// Start paused at this tick, or at the round's end if that comes first
    #[arg(long, value_name = "N", value_parser = |text: &str| number(text).map(Tick))]
    pub(crate) tick: Option<Tick>,
    /// Ticks a second, or `max` [default: 60; a show paces each round by its length]
    #[arg(long, value_name = "N", value_parser = speed)]
    pub(crate) speed: Option<Speed>,
    /// The window's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub(crate) size: [u16; 2],
    /// Fill the screen
    #[arg(long, conflicts_with_all = ["screenshot", "gif"])]
    pub(crate) fullscreen: bool,
    /// Save the window's frame as a PNG, and exit
    #[arg(long, value_name = "FILE.png")]
    pub(crate) screenshot: Option<PathBuf>,
    /// Record a round as a GIF, and exit
    #[arg(long, value_name = "FILE", conflicts_with_all = ["screenshot", "scene"])]
    pub(crate) gif: Option<PathBuf>,
    /// Print the licences of the built-in fonts
    #[arg(long, exclusive = true)]
    pub(crate) licences: bool,
}

/// The flags that also apply to files dropped on the window.
#[derive(clap::Args, Clone)]
pub(crate) struct Setup {
    #[command(flatten)]
    pub rules: RulesOptions,
    #[command(flatten)]
    pub assembler: AssemblerOption,
    /// Cut a tournament's show to about this many minutes, by showing only its closest matches
    #[arg(long, value_name = "N", value_parser = minutes)]
    pub minutes: Option<Duration>,
    /// The value of `--speed`, by which a show reckons its length.
    #[arg(skip)]
    pub speed: Option<Speed>,
}

/// From a number that counts from 1 to an index.
fn ordinal(text: &str) -> Result<usize, String> {
    number::<usize>(text)?
        .checked_sub(1)
        .ok_or("the first is 1".into())
}

fn minutes(text: &str) -> Result<Duration, &'static str> {
    let minutes = text.parse::<f64>().ok().filter(|&minutes| minutes > 0.0);
    minutes
        .and_then(|minutes| Duration::try_from_secs_f64(60.0 * minutes).ok())
        .ok_or("give a number of minutes, such as 10")
}

fn speed(text: &str) -> Result<Speed, String> {
    if text == "max" {
        return Ok(Speed::Max);
    }
    match u32::try_from(number::<u64>(text)?) {
        Ok(ticks @ 1..) => Ok(Speed::TicksPerSecond(ticks)),
        _ => Err(format!("a speed is 1 to {}, or `max`", u32::MAX)),
    }
}

fn size(text: &str) -> Result<[u16; 2], &'static str> {
    let sides = text.split_once(['x', 'X', '×']);
    match sides.map(|(width, height)| (width.parse(), height.parse())) {
        Some((Ok(width @ 320..=7680), Ok(height @ 180..=4320))) => Ok([width, height]),
        _ => Err("a size is like 1920x1080, from 320x180 to 7680x4320"),
    }
}
