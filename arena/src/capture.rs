//! Screenshots and GIFs of the window's frames.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use egui::Color32;
use esilwars_battle::Tick;
use esilwars_text::write_whole;

use crate::clock::Speed;
use crate::playback::Playback;
use crate::view::theme;

/// Delays, in a GIF's hundredths of a second.
const FRAME_DELAY: u16 = 8;
const START_DELAY: u16 = 80;
const DEATH_DELAY: u16 = 150;
const END_DELAY: u16 = 400;
/// A round that would take more frames is recorded faster.
const MOST_FRAMES: u64 = 400;
const UNCHANGED: u8 = 255;

/// A frame of the window, row by row.
pub(crate) struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(write_whole(path, &bytes)?)
    }
}

/// A name in the current folder that no file has.
pub(crate) fn unused_picture_name() -> PathBuf {
    let mut names = (1u64..).map(|number| PathBuf::from(format!("arena-{number}.png")));
    names.find(|name| !name.exists()).unwrap_or_default()
}

/// The ticks to record from the playback's present on, each with its delay.
pub(crate) fn storyboard(playback: &Playback, speed: Speed) -> Vec<(Tick, u16)> {
    let (start, end) = (playback.now().tick(), playback.result.ticks);
    let rate = match speed {
        Speed::TicksPerSecond(rate) => u64::from(rate),
        Speed::Max => u64::from(u32::MAX),
    };
    let stride = (rate * u64::from(FRAME_DELAY))
        .div_ceil(100)
        .max((end.0 - start.0).div_ceil(MOST_FRAMES));
    let delay = (100 / rate).max(FRAME_DELAY.into()) as u16;
    let mut frames: std::collections::BTreeMap<Tick, u16> = (start.0..end.0)
        .step_by(stride as usize)
        .map(|tick| (Tick(tick), delay))
        .collect();
    let deaths = playback
        .result
        .deaths
        .iter()
        .filter(|death| death.tick > start);
    frames.extend(deaths.map(|death| (death.tick, DEATH_DELAY)));
    frames.extend([(start, START_DELAY.max(delay)), (end, END_DELAY)]);
    frames.into_iter().collect()
}

/// A GIF in the making. One palette serves all frames, so that only what changes is stored.
pub(crate) struct Film {
    encoder: gif::Encoder<Vec<u8>>,
    size: [u16; 2],
    palette: Vec<Color32>,
    /// The palette's index for each colour of 6 bits a channel, found when first seen.
    nearest: Vec<Option<u8>>,
    shown: Vec<u8>,
}

impl Film {
    pub fn new(size: [u32; 2], warriors: usize) -> Result<Self> {
        let size = [u16::try_from(size[0])?, u16::try_from(size[1])?];
        let palette = theme::palette(warriors, UNCHANGED.into());
        let mut channels: Vec<u8> = palette
            .iter()
            .flat_map(|colour| [colour.r(), colour.g(), colour.b()])
            .collect();
        channels.resize(3 * 256, 0);
        let mut encoder = gif::Encoder::new(Vec::new(), size[0], size[1], &channels)?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        let shown = vec![UNCHANGED; usize::from(size[0]) * usize::from(size[1])];
        Ok(Film {
            encoder,
            size,
            palette,
            nearest: vec![None; 1 << 18],
            shown,
        })
    }

    fn index(&mut self, [red, green, blue]: [u8; 3]) -> u8 {
        let key = (red as usize >> 2) << 12 | (green as usize >> 2) << 6 | blue as usize >> 2;
        *self.nearest[key].get_or_insert_with(|| {
            let square = |one: u8, other: u8| u32::from(one.abs_diff(other)).pow(2);
            let distance = |colour: Color32| {
                square(colour.r(), red) + square(colour.g(), green) + square(colour.b(), blue)
            };
            (0..self.palette.len())
                .min_by_key(|&index| distance(self.palette[index]))
                .unwrap_or(0) as u8
        })
    }

    pub fn add(&mut self, picture: &Picture, delay: u16) -> Result<()> {
        ensure!(
            picture.size == self.size.map(u32::from),
            "the window was resized during the recording"
        );
        let mut changes = vec![UNCHANGED; self.shown.len()];
        for (place, &pixel) in picture.pixels.iter().enumerate() {
            let index = self.index(pixel);
            if self.shown[place] != index {
                (self.shown[place], changes[place]) = (index, index);
            }
        }
        Ok(self.encoder.write_frame(&gif::Frame {
            delay,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            width: self.size[0],
            height: self.size[1],
            buffer: Cow::Owned(changes),
            ..gif::Frame::default()
        })?)
    }

    pub fn save(self, path: &Path) -> Result<()> {
        Ok(write_whole(path, &self.encoder.into_inner()?)?)
    }
}
