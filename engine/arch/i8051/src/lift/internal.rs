//! Reading and writing internal memory. ESIL cannot index registers, so an address that is not known
//! until the instruction runs picks its register by a tree of conditions.

use esilwars_esil::build::{Emit, Operator, Value, register};

use super::Lifter;
use crate::profile::{BANK, FIRST_SPECIAL, RAM, SFR, SPECIAL};

/// The addresses below this are the four banks.
const BANKS_END: u8 = 0x20;

/// The one of `names` that the bits of `index` from `lowest` up select.
fn pick(index: &Value, lowest: u8, names: &[&'static str]) -> Value {
    match names.split_at(names.len() / 2) {
        ([], only) => register(only[0]),
        (low, high) => (index & (low.len() as u64) << lowest)
            .select(pick(index, lowest, high), pick(index, lowest, low)),
    }
}

fn words() -> Vec<&'static str> {
    RAM.words.iter().map(String::as_str).collect()
}

impl Lifter {
    /// Runs `body` on the name that [`pick`] would read.
    fn on_picked(
        &mut self,
        index: &Value,
        lowest: u8,
        names: &[&'static str],
        body: &impl Fn(&mut Self, &'static str),
    ) {
        match names.split_at(names.len() / 2) {
            ([], only) => body(self, only[0]),
            (low, high) => self.either(
                index & (low.len() as u64) << lowest,
                |this| this.on_picked(index, lowest, high, body),
                |this| this.on_picked(index, lowest, low, body),
            ),
        }
    }

    fn is_in_bank(&self, address: &Value) -> Value {
        if self.maps_registers {
            register("rs").equals(address >> 3)
        } else {
            0.into()
        }
    }

    /// The register that holds a direct address, unless that is in the selected bank.
    fn direct(&self, address: u8) -> &'static str {
        match SPECIAL.iter().find(|special| special.0 == address) {
            Some(&(_, name)) if self.maps_registers => name,
            _ if address < FIRST_SPECIAL => RAM.byte(address),
            _ => SFR.byte(address),
        }
    }

    pub(super) fn read_direct(&self, address: u8) -> Value {
        let plain = register(self.direct(address));
        match address {
            ..BANKS_END => self
                .is_in_bank(&address.into())
                .select(register(BANK[usize::from(address % 8)]), plain),
            _ => plain,
        }
    }

    pub(super) fn write_direct(&mut self, address: u8, value: Value) {
        match self.direct(address) {
            "psw" => self.write_status(value),
            name if address < BANKS_END && self.maps_registers => {
                let value = self.hold(value);
                let in_bank = BANK[usize::from(address % 8)];
                self.either(
                    self.is_in_bank(&address.into()),
                    |this| this.set(in_bank, &value),
                    |this| this.set(name, &value),
                );
            }
            name => self.set(name, value),
        }
    }

    /// Puts the selected bank back into RAM, and takes out the one that the new psw selects.
    fn write_status(&mut self, value: Value) {
        let (value, banks) = (self.hold(value), &words()[..4]);
        let bytes = BANK
            .into_iter()
            .zip(0..)
            .map(|(name, index): (_, u8)| register(name) << (8 * index));
        let old = self.hold(bytes.fold(Value::from(0), |word, byte| word | byte));
        self.on_picked(&register("rs"), 0, banks, &|this, word| {
            this.set(word, &old)
        });
        self.set("psw", value);
        let new = self.hold(pick(&register("rs"), 0, banks));
        for (name, index) in BANK.into_iter().zip(0u8..) {
            self.set(name, &new >> (8 * index));
        }
    }

    pub(super) fn read_indirect(&mut self, address: &Value) -> Value {
        let plain = (pick(address, 3, &words()) >> (address.low(3) * 8)).low(8);
        self.hold(
            self.is_in_bank(address)
                .select(pick(address, 0, &BANK), plain),
        )
    }

    pub(super) fn write_indirect(&mut self, address: &Value, value: Value) {
        let value = self.hold(value.low(8));
        let plain = |this: &mut Self| {
            let shift = address.low(3) * 8;
            let (kept, new) = (
                this.hold(!(Value::from(0xff) << &shift)),
                this.hold(&value << shift),
            );
            this.on_picked(address, 3, &words(), &|this, word| {
                this.update(word, Operator::And, &kept);
                this.update(word, Operator::Or, &new);
            });
        };
        self.either(
            self.is_in_bank(address),
            |this| this.on_picked(address, 0, &BANK, &|this, name| this.set(name, &value)),
            plain,
        );
    }
}
