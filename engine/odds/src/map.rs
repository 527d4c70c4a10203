//! A picture of who wins at each pair of addresses.

use std::sync::atomic::{AtomicU8, Ordering};

use esilwars_battle::{Address, DuelRound, Rules};

const MAX_SIDE: usize = 2048;

/// By the outcomes that a cell has seen: 1 for a win of the first warrior, 2 of the second, 4 for a timeout.
const PALETTE: [[u8; 3]; 8] = [
    [0x12, 0x16, 0x20],
    [0x3d, 0x8b, 0xfd],
    [0xf5, 0x8a, 0x2e],
    [0xf2, 0xee, 0xe6],
    [0x6b, 0x72, 0x80],
    [0x54, 0x7e, 0xbe],
    [0xb0, 0x7e, 0x57],
    [0xf2, 0xee, 0xe6],
];

fn outcome(round: &DuelRound) -> u8 {
    round.winner().map_or(4, |winner| 1 << winner.0)
}

/// A square of cells: the first warrior's address grows downwards, and the second's to the right.
#[derive(Debug)]
pub struct PlacementMap {
    side: usize,
    arena_size: usize,
    cells: Vec<AtomicU8>,
}

impl PlacementMap {
    /// With at most `side` cells a side, and at most one for each address that a warrior can have.
    pub fn new(rules: &Rules, side: usize) -> Self {
        let side = side
            .min(rules.arena_size / rules.alignment)
            .clamp(1, MAX_SIDE);
        PlacementMap {
            side,
            arena_size: rules.arena_size,
            cells: (0..side * side).map(|_| AtomicU8::new(0)).collect(),
        }
    }

    pub(crate) fn cells(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn cell(&self, addresses: &[Address]) -> usize {
        let [row, column] =
            [0, 1].map(|warrior| addresses[warrior].index() * self.side / self.arena_size);
        row * self.side + column
    }

    pub(crate) fn side(&self) -> usize {
        self.side
    }

    /// By address: its row or column, if it is the aligned address in the middle of that.
    pub(crate) fn middles(&self, alignment: usize) -> Vec<Option<u16>> {
        let (mut middles, addresses) = (vec![None; self.arena_size], self.arena_size / alignment);
        for line in 0..self.side {
            middles[(2 * line + 1) * addresses / (2 * self.side) * alignment] = Some(line as u16);
        }
        middles
    }

    pub(crate) fn paint(&self, round: &DuelRound) {
        self.cells[self.cell(&round.addresses)].fetch_or(outcome(round), Ordering::Relaxed);
    }

    /// One thread at a time may paint a cell this way.
    #[inline]
    pub(crate) fn paint_cell(&self, cell: usize, round: &DuelRound) {
        let cell = &self.cells[cell];
        cell.store(
            cell.load(Ordering::Relaxed) | outcome(round),
            Ordering::Relaxed,
        );
    }

    /// A PNG file, enlarged by a whole factor to at least `pixels` a side. The first warrior's wins
    /// are blue and the second's orange; white has both, and grey is a timeout.
    pub fn png(&self, pixels: usize) -> Vec<u8> {
        let zoom = pixels.div_ceil(self.side).max(1);
        let side = self.side * zoom;
        let colour = |y: usize, x: usize| {
            self.cells[y / zoom * self.side + x.min(side - 1) / zoom].load(Ordering::Relaxed)
        };
        let nibbles: Vec<u8> = (0..side)
            .flat_map(|y| {
                (0..side)
                    .step_by(2)
                    .map(move |x| colour(y, x) << 4 | colour(y, x + 1))
            })
            .collect();
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, side as u32, side as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_depth(png::BitDepth::Four);
        encoder.set_filter(png::Filter::NoFilter);
        encoder.set_palette(PALETTE.as_flattened());
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&nibbles));
        written.expect("the data has the image's size, and goes to memory");
        file
    }
}
