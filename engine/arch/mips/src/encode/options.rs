//! What `.set` and `.module` change in the encoding.

use esilwars_syntax::{Checked, Token};

use super::operand::register;

/// Options that cannot change an integer instruction. Each may have `no` before it.
const HARMLESS: &str = "macro volatile move bopt oddspreg hardfloat softfloat singlefloat doublefloat fp dsp dspr2 mt msa eva virt crc ginv mips3d mdmx";

#[derive(Clone, Copy)]
pub(super) struct Options {
    /// A `nop` follows each branch.
    pub fills_slots: bool,
    /// The register that pseudo-instructions may use.
    pub spare: Option<u32>,
    /// GNU as would reach labels through a table of addresses.
    pub is_pic: bool,
    /// From 1 to 5 for MIPS I to V, and 6 for the first release of MIPS32 and MIPS64.
    early_level: Option<u8>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            fills_slots: false,
            spare: Some(1),
            is_pic: false,
            early_level: None,
        }
    }
}

impl Options {
    /// Obeys `.set option` or `.set option=value`.
    pub fn set(&mut self, option: Token, value: Option<&Token>) -> Checked<()> {
        let name = match value {
            Some(value) if option.is("arch") => value.lower(),
            _ => option.lower(),
        };
        match name.as_str() {
            "reorder" | "noreorder" => self.fills_slots = name == "reorder",
            "noat" => self.spare = None,
            "at" => {
                let named = |value: &Token| {
                    register(&value.lower()).ok_or_else(|| value.fault("expected a register"))
                };
                self.spare = Some(value.map_or(Ok(1), named)?).filter(|&number| number != 0);
            }
            "mips1" | "mips2" | "mips3" | "mips4" | "mips5" => {
                self.early_level = name[4..].parse().ok()
            }
            "mips32" | "mips64" => self.early_level = Some(6),
            "mips0" | "default" | "mips32r2" | "mips32r3" | "mips32r5" | "mips64r2"
            | "mips64r3" | "mips64r5" => self.early_level = None,
            "nomips16" | "nomicromips" => {}
            name if HARMLESS
                .split(' ')
                .any(|each| each == name.trim_start_matches("no")) => {}
            _ => {
                let fault = option.fault(format!("the option `{name}` is not supported"));
                return Err(fault.help("these CPUs run the 32-bit instructions of release 2"));
            }
        }
        Ok(())
    }

    /// Refuses a mnemonic for which GNU as would now give other instructions than we do.
    pub fn admit(self, name: &str) -> Result<(), String> {
        let Some(level) = self.early_level else {
            return Ok(());
        };
        let is_load = name.starts_with('l') && !["li", "la", "lui"].contains(&name);
        let may_wait = (level <= 3
            && ["mfhi", "mflo", "div", "divu", "rem", "remu"].contains(&name))
            || (level == 1 && is_load);
        match ["ror", "rol", "dror", "drol"].contains(&name) || (may_wait && self.fills_slots) {
            true => Err(format!(
                "before release 2, `{name}` needs further instructions, which are not supported: write `.set mips32r2`"
            )),
            false => Ok(()),
        }
    }
}
