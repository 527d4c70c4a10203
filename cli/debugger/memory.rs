//! `px` and `wx`: reading and writing memory.

use anyhow::{Result, anyhow, ensure};
use esilwars_battle::Address;

use super::{Debugger, Request};

const MAX_LENGTH: u64 = 1 << 20;
const HEADING: &str = "- offset -   0 1  2 3  4 5  6 7  8 9  A B  C D  E F  0123456789ABCDEF";

pub fn is_text(byte: u8) -> bool {
    byte == b' ' || byte.is_ascii_graphic()
}

fn little_endian(bytes: &[u8]) -> String {
    format!(
        "0x{}",
        hex::encode(bytes.iter().rev().copied().collect::<Vec<_>>())
    )
}

impl Debugger {
    /// The bytes asked for, in whole units.
    fn read(&self, request: &Request, unit: u64) -> Result<Vec<u8>> {
        let length = self
            .amount(request.arguments, 64, MAX_LENGTH)?
            .next_multiple_of(unit);
        let memory = self.sandbox().memory;
        ensure!(
            memory.is_mapped(request.at),
            "{} is outside the arena and the stack",
            request.at
        );
        Ok((0..length as usize)
            .map(|offset| memory.byte(request.at.plus(offset)))
            .collect())
    }

    fn dump(&mut self, start: Address, bytes: &[u8], unit: usize, cell: fn(&[u8]) -> String) {
        let width = 16 / unit * (cell(&[0; 8][..unit]).len() + 1);
        for (index, row) in bytes.chunks(16).enumerate() {
            let cells: Vec<_> = row.chunks(unit).map(cell).collect();
            let text: String = row
                .iter()
                .map(|&byte| if is_text(byte) { byte.into() } else { '.' })
                .collect();
            self.say(format!(
                "{:#010x}  {:width$} {text}",
                start.plus(16 * index).0,
                cells.join(" ")
            ));
        }
    }

    pub(super) fn dump_bytes(&mut self, request: &Request) -> Result<()> {
        let bytes = self.read(request, 1)?;
        self.say(HEADING);
        self.dump(request.at, &bytes, 2, |pair| hex::encode(pair));
        Ok(())
    }

    pub(super) fn dump_words<const SIZE: usize>(&mut self, request: &Request) -> Result<()> {
        self.dump(
            request.at,
            &self.read(request, SIZE as u64)?,
            SIZE,
            little_endian,
        );
        Ok(())
    }

    pub(super) fn dump_hex(&mut self, request: &Request) -> Result<()> {
        self.say(hex::encode(self.read(request, 1)?));
        Ok(())
    }

    pub(super) fn write(&mut self, start: Address, bytes: &[u8]) -> Result<()> {
        ensure!(!bytes.is_empty(), "there is nothing to write");
        let mut sandbox = self.sandbox();
        for (offset, &byte) in bytes.iter().enumerate() {
            let address = start.plus(offset);
            sandbox.memory.write(address, &[byte]).ok_or_else(|| {
                anyhow!("{address} is outside the arena and the stack, so nothing is written")
            })?;
        }
        self.keep(sandbox.close());
        Ok(())
    }

    pub(super) fn write_hex(&mut self, request: &Request) -> Result<()> {
        let digits: String = request
            .arguments
            .split_whitespace()
            .map(|part| part.trim_start_matches("0x"))
            .collect();
        let bytes = hex::decode(digits)
            .map_err(|error| anyhow!("the bytes must be pairs of hex digits: {error}"))?;
        self.write(request.at, &bytes)
    }

    pub(super) fn write_text(&mut self, request: &Request) -> Result<()> {
        self.write(request.at, request.arguments.as_bytes())
    }
}
