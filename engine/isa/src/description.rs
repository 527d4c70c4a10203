//! What probes and cost tables need to know of an instruction beyond its ESIL.

/// An instruction's parts, as its text shows them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// In lower case, without prefixes.
    pub mnemonic: String,
    pub flow: Flow,
    pub operands: Vec<Operand>,
}

impl Description {
    /// Of bytes that are no instruction.
    pub fn invalid() -> Self {
        Description {
            mnemonic: "invalid".into(),
            flow: Flow::Invalid,
            operands: Vec::new(),
        }
    }
}

/// Where an instruction can lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Next,
    /// The destination is known for direct jumps only.
    Jump(Option<u64>),
    Branch(u64),
    Call,
    Return,
    Interrupt,
    Invalid,
}

impl Flow {
    pub fn name(self) -> &'static str {
        match self {
            Self::Next => "plain",
            Self::Jump(_) => "jump",
            Self::Branch(_) => "branch",
            Self::Call => "call",
            Self::Return => "return",
            Self::Interrupt => "interrupt",
            Self::Invalid => "invalid",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    Register(String),
    Constant(u64),
    Memory(MemoryOperand),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemoryOperand {
    pub text: String,
    /// Base, index and displacement, where present, each with its multiplier.
    pub terms: Vec<(Operand, u64)>,
    pub address_mask: u64,
    pub size: usize,
}

impl MemoryOperand {
    /// The part of an instruction's text from its last `[` to the `]` after it.
    pub fn bracketed(text: &str) -> String {
        let rest = &text[text.rfind('[').unwrap_or(0)..];
        rest.split_inclusive(']').next().unwrap_or_default().into()
    }
}

impl Operand {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Register(_) => "register",
            Self::Constant(_) => "constant",
            Self::Memory(_) => "memory",
        }
    }
}
