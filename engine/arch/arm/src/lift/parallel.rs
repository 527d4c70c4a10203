//! Addition and subtraction of the bytes or halfwords of two registers at once.

use esilwars_esil::build::{Emit, Value, number, register};

use super::Lifter;

fn sum(values: impl Iterator<Item = Value>) -> Value {
    values.fold(number(0), |sum, value| sum + value)
}

impl Lifter<'_> {
    pub(super) fn parallel(&mut self) -> Option<()> {
        let (target, left, right) = (
            self.instruction.register(0)?,
            self.source(1)?,
            self.source(2)?,
        );
        let result = match self.instruction.name.as_str() {
            "sel" => {
                let mask = self.hold(sum(
                    (0..4).map(|lane| register("gef").bit(lane) * (0xffu32 << (8 * lane)))
                ));
                left & &mask | right & !mask
            }
            "usad8" | "usada8" => {
                let addend = self.source(3).unwrap_or(0.into());
                let distances = (0..4).map(|lane| {
                    let difference = self.hold(left.field(8 * lane, 8) - right.field(8 * lane, 8));
                    difference.bit(63).select(-&difference, &difference)
                });
                addend + sum(distances)
            }
            _ => self.each_lane(&left, &right)?,
        };
        self.write(target, result);
        Some(())
    }

    /// A prefix says how the lanes are read and what becomes of a result that does not fit.
    fn each_lane(&mut self, left: &Value, right: &Value) -> Option<Value> {
        let name = self.instruction.name.as_str();
        // For each lane, whether it adds, and which lane of the right operand it takes.
        let operations: [(&str, &[(bool, u8)]); 6] = [
            ("add16", &[(true, 0), (true, 1)]),
            ("sub16", &[(false, 0), (false, 1)]),
            ("asx", &[(false, 1), (true, 0)]),
            ("sax", &[(true, 1), (false, 0)]),
            ("add8", &[(true, 0), (true, 1), (true, 2), (true, 3)]),
            ("sub8", &[(false, 0), (false, 1), (false, 2), (false, 3)]),
        ];
        let (prefix, lanes) = operations
            .iter()
            .find_map(|(suffix, lanes)| Some((name.strip_suffix(suffix)?, lanes)))?;
        let bits = 32 / lanes.len() as u8;
        let read = |value: &Value, lane: u8| match prefix.starts_with('u') {
            true => value.field(lane * bits, bits),
            false => (value >> (lane * bits)).signed(bits),
        };
        let (mut results, mut at_least_zero) = (Vec::new(), Vec::new());
        for (&(adds, other), lane) in lanes.iter().zip(0..) {
            let (left, right) = (read(left, lane), read(right, other));
            let exact = self.hold(if adds { left + right } else { left - right });
            let flag = if adds && prefix == "u" {
                &exact >> bits
            } else {
                exact.bit(63).is_zero()
            };
            at_least_zero.push((flag * if bits == 8 { 1 } else { 3 }) << (lane * bits / 8));
            let fitted = match prefix {
                "q" => self.clamp(exact, -(1 << (bits - 1)), (1 << (bits - 1)) - 1),
                "uq" => self.clamp(exact, 0, (1 << bits) - 1),
                "sh" | "uh" => exact >> 1,
                _ => exact,
            };
            results.push(fitted.low(bits) << (lane * bits));
        }
        if matches!(prefix, "s" | "u") {
            self.set_flag("gef", sum(at_least_zero.into_iter()));
        }
        Some(sum(results.into_iter()))
    }
}
