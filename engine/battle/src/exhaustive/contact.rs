//! Lays two solo runs over each other, to find how long each holds beside the other.

use super::region::overlap;
use super::solo::{SoloRun, Stride};
use super::turn::{NEVER, Turn, stride_of};

/// Compares two runs stride by stride.
pub(super) struct Overlay<'s> {
    solos: [&'s SoloRun; 2],
    /// How many strides have been compared.
    strides: usize,
    /// For each run, a turn before which it holds.
    ///
    /// The earlier is the contact. What its warrior does from that stride on is unknown, so the later
    /// counts only the writes of earlier strides.
    pub until: [Turn; 2],
    /// Whether either has written anything that the other needs, however much later.
    pub is_harmed: bool,
}

impl<'s> Overlay<'s> {
    #[inline(always)]
    pub fn new(solos: [&'s SoloRun; 2]) -> Self {
        let [a, b] = solos;
        let until = [(a, b), (b, a)].map(|(reader, writer)| match reader.death {
            _ if overlap(&reader.needs.stack, &writer.stack_written) => 0,
            Some(_) => NEVER,
            None => reader.last_turn + 1,
        });
        Overlay {
            solos,
            strides: 0,
            until,
            is_harmed: until.contains(&0),
        }
    }

    /// Goes on up to the stride of `turn`, or of the contact if that is sooner.
    #[inline(always)]
    pub fn extend(&mut self, turn: Turn) {
        let ([a, b], mut until) = (self.solos, self.until);
        let end = |until: [Turn; 2]| stride_of(until[0].min(until[1]).min(turn)) + 1;
        let (mut number, mut last) = (
            self.strides,
            end(until).min(a.strides.len()).min(b.strides.len()),
        );
        while number < last {
            let (of_a, of_b) = (&a.strides[number], &b.strides[number]);
            if of_a.needed.meets(of_b.written) | of_b.needed.meets(of_a.written) {
                let harms = [
                    harm(a, of_a, b, of_b, until[0]),
                    harm(b, of_b, a, of_a, until[1]),
                ];
                self.is_harmed |= harms != until;
                let earlier = usize::from(harms[1] < harms[0]);
                if number > 0 && stride_of(harms[earlier]) <= number {
                    until[earlier] = harms[earlier];
                } else {
                    until = harms;
                }
                last = last.min(end(until));
            }
            number += 1;
        }
        (self.strides, self.until) = (number, until);
    }
}

/// The first turn of `reader` that the writes of one stride may change, or `until` if that is sooner.
#[inline(always)]
fn harm(
    reader: &SoloRun,
    reading: &Stride,
    writer: &SoloRun,
    writing: &Stride,
    mut until: Turn,
) -> Turn {
    if reading.needed.meets(writing.written) {
        for write in &writer.log.writes[writing.first_write.into()..=writing.last_write.into()] {
            if write.turn >= until {
                break;
            }
            if write.patches().meets(reading.needed) {
                until = reader.needs.harm(write.turn, write.range(), until);
            }
        }
    }
    until
}
