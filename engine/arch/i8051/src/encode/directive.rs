//! Keil's segments and controls, and sdcc's areas: which of the 8051's memories a source is filling.

use std::collections::HashMap;

use esilwars_syntax::{
    Checked, Cursor, Expression, Fault, Reader, Room, Token, joined, no_includes,
};

const INTERNAL: Room = Room {
    name: "internal RAM",
    start: 0,
    end: 0x100,
};
const BITS: Room = Room {
    name: "the bit-addressable RAM",
    start: 0,
    end: 0x80,
};
const EXTERNAL: Room = Room {
    name: "external RAM",
    start: 0,
    end: 0x1_0000,
};
/// The byte that holds the first addressable bits.
const BIT_BYTES: i128 = 0x20;
/// What sdcc's start-up library would define.
const START_UP: &str = "__sdcc_gsinit_startup";

/// The controls that change only the listing, the object file or which names are predefined.
#[rustfmt::skip]
const HARMLESS: [&str; 22] = [
    "mod51", "mod52", "nomod51", "title", "date", "debug", "nodebug", "list", "nolist", "eject", "paging",
    "nopaging", "pagelength", "pagewidth", "print", "noprint", "symbols", "nosymbols", "xref", "object", "gen", "nogen",
];

#[derive(Clone, Default)]
pub(super) struct Segments {
    /// The memory of each named segment, by its name in lower case. Code has none.
    named: HashMap<String, Option<Room>>,
    /// Where the first `.area` is.
    first_area: Option<usize>,
}

/// The memory that a class names, as in `segment xdata`.
fn class(word: &Token) -> Option<Option<Room>> {
    Some(match word.lower().as_str() {
        "code" | "cseg" => None,
        "data" | "idata" | "dseg" | "iseg" | "sseg" => Some(INTERNAL),
        "bit" | "bseg" => Some(BITS),
        "xdata" | "xseg" => Some(EXTERNAL),
        _ => return None,
    })
}

impl Segments {
    pub fn directive(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        match *line.rest {
            [first, ref rest @ ..] if first.text.len() > 1 && first.text.starts_with('$') => {
                control(first, rest)?
            }
            [name, segment, memory] if segment.is("segment") => {
                let room = class(&memory).ok_or_else(|| {
                    memory.fault("expected `code`, `data`, `idata`, `bit` or `xdata`")
                })?;
                self.named.insert(name.lower(), room);
            }
            [word, name] if word.is("rseg") => {
                let room = self
                    .named
                    .get(&name.lower())
                    .ok_or_else(|| name.fault(format!("there is no `{} segment`", name.text)))?;
                allot(*room, name, reader)?;
            }
            [word, name, ref flags @ ..] if word.is(".area") => {
                self.first_area.get_or_insert(word.at);
                let given = flags.iter().find_map(class).or(class(&name)).flatten();
                let is_new = !self.named.contains_key(&name.lower());
                let room = *self.named.entry(name.lower()).or_insert(given);
                match (
                    room,
                    name.lower()
                        .strip_prefix("reg_bank_")
                        .and_then(|bank| bank.parse::<u8>().ok()),
                ) {
                    (Some(room), Some(bank)) => {
                        reader.enter_room(room, Some(8 * i128::from(bank)), word.at)?
                    }
                    // sdcc's linker leaves address 0 free, as that is the null pointer.
                    (Some(room), _) if room.name == EXTERNAL.name => {
                        reader.enter_room(Room { start: 1, ..room }, None, word.at)?
                    }
                    _ => allot(room, name, reader)?,
                }
                if is_new
                    && name.is("gsinit0")
                    && reader.defines("__sdcc_program_startup")
                    && !reader.defines(START_UP)
                {
                    start_up(word.at, reader)?;
                }
            }
            [word, ..]
                if word.lower().ends_with("seg")
                    && let Some(room) = class(&word) =>
            {
                line.skip(1);
                let address = line.eat("at").then(|| reader.constant(line)).transpose()?;
                match room {
                    Some(room) => reader.enter_room(room, address, word.at)?,
                    // The section of code is still open behind any room.
                    None if address.is_none() => reader.leave_room(word.at)?,
                    None => reader.enter_code(word.text, address, word.at)?,
                }
                return Ok(true);
            }
            _ => return Ok(false),
        }
        line.skip_rest();
        Ok(true)
    }

    pub fn finish(&self, reader: &mut Reader) -> Checked<()> {
        if let Some(at) = self.first_area.filter(|_| reader.has_bytes_in("xinit")) {
            let fault = Fault::new(
                at,
                "sdcc's start-up library is not linked, so variables in external RAM do not get their first values",
            );
            reader.warn(fault.help("set them in `main`"));
        }
        Ok(())
    }
}

fn first_free_byte(reader: &Reader) -> i128 {
    let bits = reader.room_end(BITS);
    reader.room_end(INTERNAL).max(if bits > 0 {
        BIT_BYTES + (bits + 7) / 8
    } else {
        8
    })
}

/// Stands in for sdcc's start-up code with `mov sp, #n`, which puts the stack above the variables.
fn start_up(at: usize, reader: &mut Reader) -> Checked<()> {
    reader.mark(START_UP, at)?;
    let bytes = [0x75, 0x81, first_free_byte(reader) - 1];
    reader.data(bytes.map(|byte| Expression::number(at, byte)).into(), 1, at)
}

/// Goes on in a segment whose address a linker would choose: after the registers, and apart from
/// the bytes whose bits are in use.
fn allot(room: Option<Room>, name: Token, reader: &mut Reader) -> Checked<()> {
    reader.leave_room(name.at)?;
    let Some(mut room) = room else {
        return reader.enter_code(&name.lower(), None, name.at);
    };
    if room.name == BITS.name {
        let (bits, bytes) = (reader.room_end(BITS), reader.room_end(INTERNAL));
        room.start = if BIT_BYTES + (bits + 7) / 8 < bytes {
            8 * (bytes - BIT_BYTES)
        } else {
            bits
        };
    } else if room.name == INTERNAL.name {
        room.start = first_free_byte(reader);
    }
    reader.enter_room(room, None, name.at)
}

/// A line such as `$nomod51`. The usual files of register names may be included, as we know those names.
fn control(first: Token, rest: &[Token]) -> Checked<()> {
    let (name, file) = (first.lower(), joined(rest).to_lowercase());
    let is_known_file = ["reg51.", "reg52.", "mod51", "mod52", "8051.mcu", "8052.mcu"]
        .iter()
        .any(|known| file.contains(known));
    match &name[1..] {
        "include" if is_known_file => Ok(()),
        "include" => Err(no_includes(first)),
        name if HARMLESS.contains(&name) => Ok(()),
        _ => Err(first.fault(format!("the control `{}` is not supported", first.text))),
    }
}
