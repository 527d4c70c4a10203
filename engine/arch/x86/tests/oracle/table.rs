use esilwars_esil::{Analysis, Architecture, Expression, Kind};
use esilwars_isa::Cpu;
use esilwars_x86::X86;

use crate::{mode, padded};

#[test]
fn cost_and_effect_match_every_row_of_the_reference() {
    let table = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../../tests/reference/instructions.tsv"
    ))
    .unwrap();
    let mut failures = Vec::new();
    for row in table.lines().skip(1) {
        let [bits, hex, _, cost, effect] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let mut bytes: Vec<u8> = (0..hex.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap())
            .collect();
        let length = bytes.len();
        bytes.push(0x10);
        let x86 = X86::new(mode(bits.parse().unwrap()), Cpu::R2wars);
        let lifted = x86.lift(&padded(&bytes), None);
        let found = match Analysis::of(
            &Expression::parse(&lifted.esil, x86.profile()).unwrap(),
            x86.profile(),
        )
        .unwrap()
        .kind
        {
            Kind::Trap => "invalid",
            Kind::Interrupt | Kind::Syscall => "interrupt",
            Kind::Unimplemented => "unsupported",
            _ if lifted.esil.is_empty() => "none",
            _ => "runs",
        };
        if (lifted.cost.to_string().as_str(), found) != (cost, effect)
            || (effect != "invalid" && usize::from(lifted.length) != length)
        {
            failures.push(format!("{row}: {lifted:?}"));
        }
    }
    assert!(table.lines().count() > 2000);
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
