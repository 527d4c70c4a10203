use esilwars_esil::Architecture;

use esilwars_isa::Cpu;

use crate::{Mode, X86};

#[test]
fn a_call_to_a_thunk_only_sets_its_register() {
    let mut call = [0; 16];
    call[..2].copy_from_slice(&[0xe8, 3]);
    let lift = |cpu, ahead| X86::new(Mode::Bits32, cpu).lift(&call, ahead);
    let thunk = u32::from_le_bytes([0x8b, 0x1c, 0x24, 0xc3]);
    assert_eq!(
        lift(Cpu::R2wars, None)
            .lookahead
            .map(|ahead| (ahead.address(100), ahead.matches(thunk))),
        Some((108, true))
    );
    assert_eq!(lift(Cpu::R2wars, Some(thunk)).esil, "eip,ebx,=");
    assert_eq!(
        lift(Cpu::R2wars, None).esil,
        lift(Cpu::Hardware, Some(thunk)).esil
    );
}
