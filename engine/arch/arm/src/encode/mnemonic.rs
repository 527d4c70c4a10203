//! Splits a mnemonic into its operation, `s`, condition and width.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::data::Arithmetic;
use super::memory::Access;
use super::operand::Shift;
use super::regular::{self, Form};

pub(super) const ALWAYS: u32 = 14;

const CONDITIONS: [&str; 15] = [
    "eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", "al",
];

pub(super) fn condition(name: &str) -> Option<u32> {
    match name {
        "hs" => Some(2),
        "lo" => Some(3),
        _ => CONDITIONS
            .iter()
            .position(|each| *each == name)
            .map(|index| index as u32),
    }
}

pub(super) fn condition_name(condition: u32) -> &'static str {
    CONDITIONS[condition.min(ALWAYS) as usize]
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Data(Arithmetic),
    /// Thumb's `addw` and `subw`.
    PlainImmediate(Arithmetic),
    Shift(Shift),
    RotateWithCarry,
    Negate,
    MoveHalf {
        is_top: bool,
    },
    Address {
        is_long: bool,
    },
    Regular(Form),
    Transfer(Access),
    TransferPair {
        loads: bool,
    },
    /// The size is in bytes.
    Exclusive {
        loads: bool,
        size: u32,
    },
    Swap {
        is_byte: bool,
    },
    /// The ARM and Thumb encodings.
    Preload(u32, u32),
    Multiple {
        loads: bool,
        ascends: bool,
        steps_first: bool,
    },
    Push,
    Pop,
    /// `rfe` and `srs`.
    ExceptionState {
        loads: bool,
        ascends: bool,
        steps_first: bool,
    },
    Branch,
    BranchLink,
    BranchLinkExchange,
    BranchExchange,
    BranchJazelle,
    CompareBranch {
        if_zero: bool,
    },
    TableBranch {
        is_half: bool,
    },
    /// Bit N of `inverted` says that the block's instruction N is an "else".
    IfThen {
        count: u32,
        inverted: u32,
    },
    Hint(u32),
    Debug,
    Barrier(u32),
    ClearExclusive,
    Supervisor,
    Monitor,
    Breakpoint,
    Undefined,
    ReadStatus,
    WriteStatus,
    /// The `imod` field.
    ChangeState(u32),
    SetEndian,
    /// `is_second` stands for the `2` of `mcr2`.
    Coprocessor {
        kind: super::system::CoprocessorOperation,
        is_second: bool,
    },
    /// `.inst`
    Raw,
}

impl Operation {
    fn can_set_flags(self) -> bool {
        match self {
            Self::Data(_) | Self::Shift(_) | Self::RotateWithCarry | Self::Negate => true,
            Self::Regular(form) => form.can_set_flags(),
            _ => false,
        }
    }

    pub fn is_complete_alone(self) -> bool {
        matches!(self, Self::Hint(_) | Self::ClearExclusive)
    }

    /// Whether bare words among its operands are keywords rather than labels.
    pub fn takes_words(self) -> bool {
        use Operation::*;
        matches!(
            self,
            IfThen { .. }
                | Barrier(_)
                | ReadStatus
                | WriteStatus
                | ChangeState(2 | 3)
                | SetEndian
                | Coprocessor { .. }
        )
    }

    pub fn is_never_conditional(self) -> bool {
        matches!(
            self,
            Self::CompareBranch { .. } | Self::ChangeState(_) | Self::SetEndian
        )
    }
}

/// The size of Thumb instruction that `.n` or `.w` asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Any,
    Narrow,
    Wide,
}

#[derive(Clone, Copy)]
pub(super) struct Mnemonic {
    pub operation: Operation,
    pub sets_flags: bool,
    pub condition: u32,
    pub width: Width,
}

#[rustfmt::skip]
const PLAIN: &[(&str, Operation)] = {
    use Operation::*;
    use Arithmetic as A;
    &[
        ("and", Data(A::And)), ("eor", Data(A::Eor)), ("sub", Data(A::Sub)), ("rsb", Data(A::Rsb)),
        ("add", Data(A::Add)), ("adc", Data(A::Adc)), ("sbc", Data(A::Sbc)), ("rsc", Data(A::Rsc)),
        ("tst", Data(A::Tst)), ("teq", Data(A::Teq)), ("cmp", Data(A::Cmp)), ("cmn", Data(A::Cmn)),
        ("orr", Data(A::Orr)), ("mov", Data(A::Mov)), ("bic", Data(A::Bic)), ("mvn", Data(A::Mvn)),
        ("orn", Data(A::Orn)), ("cpy", Data(A::Mov)),
        ("addw", PlainImmediate(A::Add)), ("subw", PlainImmediate(A::Sub)),
        ("lsl", Shift(self::Shift::Lsl)), ("lsr", Shift(self::Shift::Lsr)),
        ("asr", Shift(self::Shift::Asr)), ("ror", Shift(self::Shift::Ror)),
        ("rrx", RotateWithCarry), ("neg", Negate),
        ("movw", MoveHalf { is_top: false }), ("movt", MoveHalf { is_top: true }),
        ("adr", Address { is_long: false }), ("adrl", Address { is_long: true }),
        ("ldrd", TransferPair { loads: true }), ("strd", TransferPair { loads: false }),
        ("swp", Swap { is_byte: false }), ("swpb", Swap { is_byte: true }),
        ("pld", Preload(0xf550_f000, 0xf810_f000)), ("pldw", Preload(0xf510_f000, 0xf830_f000)),
        ("pli", Preload(0xf450_f000, 0xf910_f000)),
        ("push", Push), ("pop", Pop),
        ("b", Branch), ("bl", BranchLink), ("blx", BranchLinkExchange), ("bx", BranchExchange),
        ("bxj", BranchJazelle),
        ("cbz", CompareBranch { if_zero: true }), ("cbnz", CompareBranch { if_zero: false }),
        ("tbb", TableBranch { is_half: false }), ("tbh", TableBranch { is_half: true }),
        ("nop", Hint(0)), ("yield", Hint(1)), ("wfe", Hint(2)), ("wfi", Hint(3)), ("sev", Hint(4)),
        ("dbg", Debug), ("dsb", Barrier(4)), ("dmb", Barrier(5)), ("isb", Barrier(6)),
        ("clrex", ClearExclusive), ("svc", Supervisor), ("swi", Supervisor), ("smc", Monitor),
        ("bkpt", Breakpoint), ("udf", Undefined), ("mrs", ReadStatus), ("msr", WriteStatus),
        ("cps", ChangeState(0)), ("cpsie", ChangeState(2)), ("cpsid", ChangeState(3)),
        ("setend", SetEndian), (".inst", Raw),
    ]
};

static OPERATIONS: LazyLock<FxHashMap<String, Operation>> = LazyLock::new(|| {
    let mut all: FxHashMap<_, _> = PLAIN
        .iter()
        .map(|&(name, operation)| (name.to_owned(), operation))
        .collect();
    all.extend(
        regular::forms()
            .into_iter()
            .map(|(name, form)| (name, Operation::Regular(form))),
    );
    for (stem, loads) in [("ldr", true), ("str", false)] {
        for (suffix, size, is_signed) in [
            ("", 4, false),
            ("b", 1, false),
            ("h", 2, false),
            ("sb", 1, true),
            ("sh", 2, true),
        ] {
            for (ending, is_unprivileged) in [("", false), ("t", true)]
                .into_iter()
                .filter(|_| loads || !is_signed)
            {
                all.insert(
                    format!("{stem}{suffix}{ending}"),
                    Operation::Transfer(Access {
                        loads,
                        size,
                        is_signed,
                        is_unprivileged,
                    }),
                );
            }
        }
        for (suffix, size) in [("", 4), ("b", 1), ("h", 2), ("d", 8)] {
            all.insert(
                format!("{stem}ex{suffix}"),
                Operation::Exclusive { loads, size },
            );
        }
    }
    // Each direction, then its names as a kind of stack for a load and for a store.
    let directions = [
        ("", "", ""),
        ("ia", "fd", "ea"),
        ("ib", "ed", "fa"),
        ("da", "fa", "ed"),
        ("db", "ea", "fd"),
    ];
    for (direction, loading, storing) in directions {
        let (ascends, steps_first) = (!direction.starts_with('d'), direction.ends_with('b'));
        for (stem, state, loads, stack) in [
            ("ldm", "rfe", true, loading),
            ("stm", "srs", false, storing),
        ] {
            for suffix in [direction, stack] {
                all.insert(
                    format!("{stem}{suffix}"),
                    Operation::Multiple {
                        loads,
                        ascends,
                        steps_first,
                    },
                );
                all.insert(
                    format!("{state}{suffix}"),
                    Operation::ExceptionState {
                        loads,
                        ascends,
                        steps_first,
                    },
                );
            }
        }
    }
    for count in 1..=4 {
        for inverted in (0..1 << count).step_by(2) {
            let letters: String = (0..count)
                .map(|index| if inverted >> index & 1 == 0 { 't' } else { 'e' })
                .collect();
            all.insert(format!("i{letters}"), Operation::IfThen { count, inverted });
        }
    }
    for (name, kind) in super::system::COPROCESSOR {
        for (suffix, is_second) in [("", false), ("2", true)] {
            let (stem, long) = name
                .strip_suffix('l')
                .map_or((name, ""), |stem| (stem, "l"));
            all.insert(
                format!("{stem}{suffix}{long}"),
                Operation::Coprocessor { kind, is_second },
            );
        }
    }
    all
});

pub(super) fn names() -> Vec<&'static str> {
    OPERATIONS.keys().map(String::as_str).collect()
}

impl Mnemonic {
    /// Looks up a name in lower case. The old order, as in `addeqs` and `ldreqb`, is read too.
    pub fn of(name: &str) -> Option<Self> {
        let (name, width) = match (name.strip_suffix(".n"), name.strip_suffix(".w")) {
            (Some(name), _) => (name, Width::Narrow),
            (_, Some(name)) => (name, Width::Wide),
            _ => (name, Width::Any),
        };
        let with = |stem: &str, condition| {
            let plain = OPERATIONS.get(stem).map(|&operation| (operation, false));
            let flagged = || {
                Some((
                    *OPERATIONS
                        .get(stem.strip_suffix('s')?)
                        .filter(|each| each.can_set_flags())?,
                    true,
                ))
            };
            plain.or_else(flagged).map(|(operation, sets_flags)| Self {
                operation,
                sets_flags,
                condition,
                width,
            })
        };
        let conditional = |start: usize| {
            let written = condition(name.get(start..start + 2)?)?;
            with(&[&name[..start], &name[start + 2..]].concat(), written)
        };
        let end = name.len().checked_sub(2).filter(|_| name.len() <= 12);
        with(name, ALWAYS)
            .or_else(|| conditional(end?))
            .or_else(|| {
                conditional(end?.checked_sub(1).filter(|_| name.ends_with('s'))?)
                    .filter(|found| found.sets_flags)
            })
            .or_else(|| {
                conditional(3).filter(|_| {
                    ["ldr", "str", "ldm", "stm", "swp"]
                        .iter()
                        .any(|stem| name.starts_with(stem))
                })
            })
    }
}
