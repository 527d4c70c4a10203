//! Tests of the 8051's assembler.

#[path = "../../../../syntax/tests/support/sdcc.rs"]
mod sdcc;

use esilwars_i8051::I8051;
use esilwars_isa::{Cpu, InstructionSet, Mode};

fn assembled(source: &str) -> Result<Vec<u8>, String> {
    let assembly = I8051.assemble(true, "w.asm", source);
    assembly
        .map(|assembly| assembly.bytes)
        .map_err(|error| error.to_string())
}

#[test]
fn every_opcode_agrees_with_sdcc() {
    let (decoder, mut source, mut bytes) = (
        I8051.decoder(Cpu::Hardware, Mode(0)),
        String::new(),
        Vec::new(),
    );
    for opcode in (0..=255).filter(|&opcode| opcode != 0xa5) {
        let window = std::array::from_fn(|index| [opcode, 0x12, 0x34][index % 3]);
        let (address, length) = (bytes.len() as u64, u64::from(decoder.length(&window)));
        let mut text = decoder.text(&window, address);
        // sdcc names a bit in RAM by its own address, and jumps to a number only if that is absolute.
        let distance = length + u64::from(window[length as usize - 1]);
        if !text.contains("call") && !text.starts_with("ajmp") {
            text = text.replace(
                &format!("{:#06x}", address + distance),
                &format!(". + {distance}"),
            );
        }
        source += &(text.replace("0x22.2", "0x12") + "\n");
        bytes.extend(&window[..decoder.length(&window).into()]);
    }
    assert_eq!(assembled(&source).unwrap(), bytes);
    sdcc::check("sdas8051", &source, &bytes);
}

#[test]
fn names_of_bytes_and_bits_have_their_addresses() {
    for (source, bytes) in [
        ("push acc\nmov B, DPL\npop ar3\n", "c0e08582f0d003"),
        (
            "setb acc.3\nclr 0x21.7\ncpl ea\nanl c, /P1.0\n",
            "d2e3c20fb2afb090",
        ),
        (
            "flags equ 20h\nsetb flags.1\nsetb (flags + 1).0\n",
            "d201d208",
        ),
        (
            "b: jmp b # a comment\nmov a, [r0]\nmov a, #high(0x1234)\n",
            "80fee67412",
        ),
        (
            "mov dptr, #0x1234\n.word 0x1234\ncall 0x10\n",
            "9012341234120010",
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
fn an_absolute_label_gets_a_caution() {
    let cautions = |source| {
        I8051
            .assemble(true, "w.asm", source)
            .unwrap()
            .cautions
            .len()
    };
    assert_eq!(
        ["x: ljmp x", "x: ajmp x", "x: mov dptr, #x", "x: sjmp x"].map(cautions),
        [1, 1, 1, 0]
    );
}

#[test]
fn errors_say_what_would_do() {
    for (source, wanted) in [
        ("mov r0, r1", "`rN, a`"),
        ("mov a, #256", "does not fit in 8 bits"),
        ("mov a, @r2", "`r0`, `r1`"),
        ("setb 0x30.1", "0x20 to 0x2f"),
        ("setb acc.8", "from 0 to 7"),
        ("ajmp 0x800", "from 0 to 2047"),
        ("sjmp . + 200", "from -128 to 127"),
    ] {
        let message = assembled(source).unwrap_err();
        assert!(
            message.starts_with("w.asm:1") && message.contains(wanted),
            "{source}: {message}"
        );
    }
}
