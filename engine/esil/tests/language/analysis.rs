use std::collections::BTreeSet;

use esilwars_esil::{Access, Analysis, Expression, Kind, Register, Target};

use crate::profile;

fn analyse(text: &str) -> Analysis {
    let profile = profile(64);
    Analysis::of(&Expression::parse(text, &profile).unwrap(), &profile).unwrap()
}

fn names(registers: &BTreeSet<Register>) -> String {
    let profile = profile(64);
    registers
        .iter()
        .map(|&register| profile.name(register))
        .collect::<Vec<_>>()
        .join(" ")
}

fn places(accesses: &[Access]) -> Vec<(&str, u8)> {
    accesses
        .iter()
        .map(|access| (access.address.as_str(), access.size))
        .collect()
}

#[test]
fn kinds_and_targets() {
    let computed = |formula: &str| Some(Target::Computed(formula.into()));
    for (text, kind, target) in [
        ("", Kind::Nop, None),
        ("1,rax,+=", Kind::Compute, None),
        ("1,rax,==,$z,zf,:=", Kind::Compare, None),
        ("rax,[8],rbx,=", Kind::Load, None),
        ("1,rax,+=[4]", Kind::Store, None),
        (
            "0x10000465a,rip,=",
            Kind::Jump,
            Some(Target::Absolute(0x1_0000_465a)),
        ),
        (
            "zf,?{,5,rip,-=,}",
            Kind::ConditionalJump,
            Some(Target::Relative(-5)),
        ),
        (
            "zf,?{,BREAK,},rax,rip,=",
            Kind::ConditionalJump,
            computed("rax"),
        ),
        (
            "rip,8,rsp,-=,rsp,=[8],8,rax,+,[8],rip,=",
            Kind::Call,
            computed("[rax + 0x8]"),
        ),
        ("rsp,[8],rip,=,8,rsp,+=", Kind::Return, computed("[rsp]")),
        ("0x80,$", Kind::Interrupt, None),
        ("rax,()", Kind::Syscall, None),
        ("0,7,TRAP", Kind::Trap, None),
        ("rbx,!,?{,0,3,TRAP,},rbx,rax,/=", Kind::Compute, None),
        ("TODO,fmulp", Kind::Unimplemented, None),
    ] {
        let analysis = analyse(text);
        assert_eq!((analysis.kind, analysis.target), (kind, target), "{text}");
    }
}

#[test]
fn registers_memory_and_conditions() {
    let push = analyse("8,rsp,-=,rbp,rsp,=[8]");
    assert_eq!(
        (names(&push.reads), names(&push.writes)),
        ("rbp rsp".into(), "rsp".into())
    );
    assert_eq!(
        (places(&push.loads), places(&push.stores)),
        (vec![], vec![("rsp - 0x8", 8)])
    );
    assert_eq!(
        places(&analyse("4,rcx,*,rbx,+,[2],ax,=").loads),
        [("rbx + (rcx * 0x4)", 2)]
    );
    assert_eq!(
        names(&analyse("sf,of,!,^,zf,!,&,?{,0x1154,rip,=,}").condition),
        "zf sf of"
    );
    let through_a_flag = analyse("rbx,rax,==,$z,zf,:=,zf,?{,1,rcx,=,}");
    assert_eq!(
        (
            names(&through_a_flag.condition),
            names(&through_a_flag.reads)
        ),
        ("rax rbx".into(), "rax rbx".into())
    );
}
