//! Reads the cases recorded from Unicorn. `../data/README.md` describes the file.

use std::array;
use std::io::{BufRead, BufReader};

use esilwars_isa::kit::seeded::{noise, value};
use flate2::read::GzDecoder;

/// The recorded bits of eflags: CF, PF, AF, ZF, SF, DF and OF.
pub const FLAGS: u64 = 0xcd5;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub ip: u64,
    /// Bit 1 is set, and nothing else outside [`FLAGS`].
    pub flags: u64,
    /// In encoding order. In 32-bit mode the last eight are 0.
    pub general: [u64; 16],
    pub xmm: [u128; 16],
    pub mm: [u64; 8],
}

#[derive(Clone, Debug)]
pub struct Case {
    pub seed: u64,
    pub bits: u32,
    pub bytes: Vec<u8>,
    /// Its `ip` is the address of `bytes`.
    pub before: State,
    /// Meaningless after a fault.
    pub after: State,
    /// The exception's vector.
    pub fault: Option<u8>,
    /// Flags that Unicorn gets wrong.
    pub ignored_flags: u64,
    /// Each byte stored, in order of address.
    pub written: Vec<(u64, u8)>,
}

/// Every case, in the file's order.
pub fn all() -> impl Iterator<Item = Case> {
    let file = GzDecoder::new(&include_bytes!("../data/unicorn.txt.gz")[..]);
    let mut lines = BufReader::new(file).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "esilwars-oracle 1");
    lines.scan(0, |next_seed, line| {
        let case = Case::parse(&line, *next_seed);
        *next_seed = case.seed + 1;
        Some(case)
    })
}

impl Case {
    /// The byte at `address` before the instruction runs.
    pub fn memory(&self, address: u64) -> u8 {
        value(self.seed, 0x100 + address / 8).to_le_bytes()[(address % 8) as usize]
    }

    fn parse(line: &str, next_seed: u64) -> Self {
        let (input, changes) = line.split_once('>').unwrap();
        let mut words = input.split_whitespace();
        let bits = words.next().unwrap().parse().unwrap();
        let seed = next_seed + words.next().unwrap().parse::<u64>().unwrap();
        let bytes = hex_bytes(words.next().unwrap());
        let mut before = State::seeded(seed, bits);
        for (name, number) in words.map(|word| word.split_once('=').unwrap()) {
            before.set(name, hex(number));
        }
        let mut after = before.clone();
        after.ip += bytes.len() as u64;
        let (mut fault, mut ignored_flags, mut written) = (None, 0, Vec::new());
        for word in changes.split_whitespace() {
            let (name, number) = word.split_once('=').unwrap();
            match (name, name.strip_prefix('@')) {
                (_, Some(at)) => written.extend((hex(at) as u64..).zip(hex_bytes(number))),
                ("fault", _) => fault = Some(hex(number) as u8),
                ("ignore", _) => ignored_flags = hex(number) as u64,
                _ => after.set(name, hex(number)),
            }
        }
        Self {
            seed,
            bits,
            bytes,
            before,
            after,
            fault,
            ignored_flags,
            written,
        }
    }
}

impl State {
    fn seeded(seed: u64, bits: u32) -> Self {
        let slot = |slot: usize| value(seed, slot as u64);
        Self {
            ip: 0x40_0400 + noise(seed, 0x11) % 0x800,
            flags: noise(seed, 0x10) & FLAGS | 2,
            general: array::from_fn(|n| {
                if bits == 64 || n < 8 {
                    slot(n) & mask(bits)
                } else {
                    0
                }
            }),
            xmm: array::from_fn(|n| {
                u128::from(slot(0x20 + 2 * n)) | u128::from(slot(0x21 + 2 * n)) << 64
            }),
            mm: array::from_fn(|n| slot(0x18 + n)),
        }
    }

    fn set(&mut self, name: &str, number: u128) {
        match name.split_at(1) {
            _ if name == "ip" => self.ip = number as u64,
            _ if name == "flip" => self.flags ^= number as u64,
            ("r", index) => self.general[hex(index) as usize] = number as u64,
            ("m", index) => self.mm[hex(index) as usize] = number as u64,
            ("x", index) => self.xmm[hex(index) as usize] = number,
            _ => panic!("unknown word `{name}`"),
        }
    }
}

fn hex(digits: &str) -> u128 {
    u128::from_str_radix(digits, 16).unwrap()
}

fn hex_bytes(digits: &str) -> Vec<u8> {
    (0..digits.len())
        .step_by(2)
        .map(|at| hex(&digits[at..at + 2]) as u8)
        .collect()
}

fn mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}
