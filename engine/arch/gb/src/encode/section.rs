//! RGBDS's sections and sdcc's areas: which of the console's memories a source is filling.

use esilwars_syntax::{Checked, Cursor, Kind, Reader, Room, Token};

const WORK_RAM: Room = Room {
    name: "WRAM0",
    start: 0xc000,
    end: 0xd000,
};
#[rustfmt::skip]
const ROOMS: [Room; 6] = [
    Room { name: "VRAM", start: 0x8000, end: 0xa000 },
    Room { name: "SRAM", start: 0xa000, end: 0xc000 },
    WORK_RAM,
    Room { name: "WRAMX", start: 0xd000, end: 0xe000 },
    Room { name: "OAM", start: 0xfe00, end: 0xfea0 },
    Room { name: "HRAM", start: 0xff80, end: 0xffff },
];
/// The areas in which sdcc keeps variables.
const VARIABLES: [&str; 5] = ["_data", "_initialized", "_dabs", "_bss", "_heap"];

pub(super) fn directive(line: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
    match *line.rest {
        [word, name, ..] if word.is(".area") => {
            line.skip_rest();
            match VARIABLES.contains(&name.lower().as_str()) {
                true => reader.enter_room(
                    Room {
                        end: 0xe000,
                        ..WORK_RAM
                    },
                    None,
                    word.at,
                )?,
                false => reader.enter_code(&name.lower(), None, word.at)?,
            }
        }
        [word, kind, ..] if word.is("section") && kind.is("union") => {
            return Err(kind.fault("`SECTION UNION` is not supported"));
        }
        [word, name, ..]
            if word.is("section")
                && (name.kind == Kind::Quoted || name.is("fragment"))
                && line.rest.len() > 2 =>
        {
            line.skip(1);
            line.eat("fragment");
            section(word, line, reader)?;
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// A number in brackets, if they follow.
fn bracketed(line: &mut Cursor, reader: &mut Reader) -> Checked<Option<i128>> {
    if !line.eat("[") {
        return Ok(None);
    }
    let number = reader.constant(line)?;
    line.expect("]").map(|()| Some(number))
}

/// Reads `"name", ROM0[address], ALIGN[bits]`.
fn section(word: Token, line: &mut Cursor, reader: &mut Reader) -> Checked<()> {
    let name = line.take("the section's name in quotes", |token| {
        token.kind == Kind::Quoted
    })?;
    line.expect(",")?;
    let kind = line.take("a kind of memory, such as `ROM0`", Token::is_name)?;
    let room = ROOMS.into_iter().find(|room| kind.is(room.name));
    if room.is_none() && !kind.is("rom0") && !kind.is("romx") {
        return Err(kind
            .fault(format!("`{}` is no kind of memory", kind.text))
            .help("code goes in `ROM0`"));
    }
    let (address, mut boundary) = (bracketed(line, reader)?, 1);
    while line.eat(",") {
        let option = line.take("`ALIGN` or `BANK`", |token| {
            token.is("align") || token.is("bank")
        })?;
        match bracketed(line, reader)? {
            Some(bits @ 0..=16) if option.is("align") => boundary = 1 << bits,
            _ if option.is("align") => {
                return Err(option.fault("write `ALIGN[n]`, with n from 0 to 16"));
            }
            Some(0 | 1) => {}
            _ => return Err(option.fault("a warrior has no banks to switch between")),
        }
    }
    let Some(room) = room else {
        reader.enter_code(name.text, address, word.at)?;
        reader.align_section(boundary);
        return Ok(());
    };
    reader.leave_room(word.at)?;
    let next = reader.room_end(room);
    let start = next + (-next).rem_euclid(boundary);
    reader.enter_room(Room { start, ..room }, address, word.at)
}

/// The value of `startof(vram)`, `sizeof(hram)` and their like.
pub(super) fn bound(call: &str) -> Option<i128> {
    let (function, name) = call.strip_suffix(')')?.split_once('(')?;
    let room = ROOMS
        .iter()
        .find(|room| room.name.eq_ignore_ascii_case(name))?;
    match function {
        "startof" => Some(room.start),
        "sizeof" => Some(room.end - room.start),
        _ => None,
    }
}
