//! Tests of the Game Boy's assembler.

#[path = "../../../../syntax/tests/support/sdcc.rs"]
mod sdcc;

use esilwars_gb::GAME_BOY;
use esilwars_isa::{Cpu, InstructionSet, Mode};

fn assembled(source: &str) -> Result<Vec<u8>, String> {
    let assembly = GAME_BOY.assemble(true, "w.asm", source);
    assembly
        .map(|assembly| assembly.bytes)
        .map_err(|error| error.to_string())
}

/// Our text, as sdcc spells it.
fn for_sdcc(text: &str) -> String {
    let (name, operands) = text.split_once(' ').unwrap_or((text, ""));
    let operands = operands.replace('[', "(").replace(']', ")");
    match name {
        "ldi" | "ldd" => format!(
            "ld {}",
            operands.replace("hl", if name == "ldi" { "hl+" } else { "hl-" })
        ),
        "ld" if operands.contains("+ c") => format!("ldh {}", operands.replace("0xff00 + ", "")),
        "ld" if operands.contains("sp +") => {
            format!("ldhl {}", operands.replace("hl, sp + ", "sp, #"))
        }
        "ldh" => format!("ldh {}", operands.replace("0xff", "0x")),
        "jp" if operands == "hl" => "jp (hl)".into(),
        "jr" => format!("{}. + 0x14", text.split("0x").next().unwrap()),
        "jp" | "call" => text.into(),
        _ => format!(
            "{name} {}",
            operands
                .replace("sp, 18", "sp, #18")
                .replace("0x", "#0x")
                .replace("(#", "(")
        ),
    }
}

#[test]
fn every_opcode_agrees_with_sdcc() {
    let (decoder, mut lines, mut bytes) = (
        GAME_BOY.decoder(Cpu::Hardware, Mode(0)),
        Vec::new(),
        Vec::new(),
    );
    let plain = (0..=255)
        .filter(|&byte| byte != 0xcb)
        .map(|byte| [byte, 0x12, 0x34]);
    for start in plain.chain((0..=255).map(|byte| [0xcb, byte, 0])) {
        let window = std::array::from_fn(|index| start[index % 3]);
        let text = decoder.text(&window, bytes.len() as u64);
        if text != "invalid" {
            bytes.extend(&window[..decoder.length(&window).into()]);
            bytes.extend((text == "stop").then_some(0));
            lines.push(text + "\n");
        }
    }
    assert_eq!(lines.len(), 500);
    assert_eq!(assembled(&lines.concat()).unwrap(), bytes);
    let source: String = lines
        .iter()
        .map(|line| for_sdcc(line.trim()) + "\n")
        .collect();
    assert_eq!(assembled(&source).unwrap(), bytes);
    sdcc::check("sdasgb", &source, &bytes);
}

#[test]
fn other_spellings_have_the_same_bytes() {
    for (source, bytes) in [
        ("LD A, [HLI]\nld (hld), a\nldi [hl], a\n", "2a3222"),
        ("ld [$ff00+c], a\nld a, [c]\nldh [$ff10], a\n", "e2f2e010"),
        ("add a, b # a comment\nadd #1\ncpl a ; inc a\n", "80c6012f"),
        (
            "ld a, (1 + 2) * 3\nld a, (3)\nand (1 << 3)\n",
            "3e09fa0300e608",
        ),
        ("lda hl, 4(sp)\nlda sp, -2(sp)\njp [hl]\n", "f804e8fee9"),
        (
            "z: jr z, z\njr z\njr c, z\n.word 0x1234\n",
            "28fe18fc38fa3412",
        ),
    ] {
        assert_eq!(
            assembled(source).map(hex::encode).as_deref(),
            Ok(bytes),
            "{source}"
        );
    }
}

#[test]
fn surprises_are_named() {
    let assembly = GAME_BOY
        .assemble(true, "w.asm", "x: jp x\nld hl, (0x100)\n")
        .unwrap();
    assert!(
        assembly.cautions[0]
            .cause
            .contains("warriors are loaded anywhere")
    );
    assert!(assembly.warnings[0].cause.contains("taken as a number"));
}

#[test]
fn errors_say_what_would_do() {
    for (source, wanted) in [
        ("ld sp, bc", "`sp, hl`"),
        ("ld a, 256", "does not fit in 8 bits"),
        ("jr . + 200", "from -128 to 127"),
        ("rst 3", "0, 8, 16"),
        ("bit 8, a", "from 0 to 7"),
        ("ldh a, [0x1234]", "from 0xff00 to 0xffff"),
    ] {
        let message = assembled(source).unwrap_err();
        assert!(
            message.starts_with("w.asm:1") && message.contains(wanted),
            "{source}: {message}"
        );
    }
}
