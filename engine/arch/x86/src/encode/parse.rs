//! Parses an instruction: its prefixes, mnemonic, operands and decorations.

use iced_x86::{EncodingKind, Register, RoundingControl};

use esilwars_syntax::{Checked, Cursor, Dialect, Expression, Fault, Kind, Reader, Token};

use super::names::{Spelling, Wanted, register};
use super::operand::{Anchor, Head, Marks, Operand, OperandKind, Reach};
use super::{Statement, att};

const MAX_OPERANDS: usize = 5;
const MAX_PREFIXES: usize = 14;

fn prefix_byte(word: &str) -> Option<u8> {
    Some(match word {
        "lock" => 0xf0,
        "repne" | "repnz" | "xacquire" | "bnd" => 0xf2,
        "rep" | "repe" | "repz" | "xrelease" => 0xf3,
        "es" => 0x26,
        "cs" => 0x2e,
        "ss" => 0x36,
        "ds" | "notrack" => 0x3e,
        "fs" => 0x64,
        "gs" => 0x65,
        _ => return None,
    })
}

fn size_keyword(word: &str) -> Option<usize> {
    Some(match word {
        "byte" => 1,
        "word" => 2,
        "dword" => 4,
        "fword" => 6,
        "qword" | "mmword" => 8,
        "tbyte" | "tword" | "xword" => 10,
        "oword" | "xmmword" => 16,
        "yword" | "ymmword" => 32,
        "zword" | "zmmword" => 64,
        "mem384" => 48,
        "fpuenv14" => 14,
        "fpuenv28" => 28,
        "fpustate94" => 94,
        "fpustate108" => 108,
        _ => return None,
    })
}

/// The text of a `{…}` group, in lower case, if the line goes on with one.
fn braces(line: &mut Cursor) -> Checked<Option<String>> {
    if !line.eat("{") {
        return Ok(None);
    }
    let inside = line.rest.iter().take_while(|token| !token.is("}"));
    let words: Vec<String> = inside.map(Token::lower).collect();
    line.skip(words.len());
    line.expect("}")?;
    Ok(Some(words.concat()))
}

/// Whether a word in lower case is a mnemonic or a prefix.
pub(super) fn starts_instruction(word: &str) -> bool {
    prefix_byte(word).is_some()
        || [
            "o16", "o32", "o64", "a16", "a32", "a64", "data16", "addr16", "addr32",
        ]
        .contains(&word)
        || Spelling::of(word, Wanted::default()).is_some()
}

pub(super) struct Parser<'r> {
    pub reader: &'r mut Reader,
    pub default_anchor: Option<Anchor>,
}

impl Parser<'_> {
    pub(super) fn instruction(&mut self, line: &mut Cursor) -> Checked<Statement> {
        let mut prefixes = Vec::new();
        let mut wanted = Wanted::default();
        let (mnemonic, from_mnemonic) = loop {
            if line.rest.is_empty() && !prefixes.is_empty() && wanted == Wanted::default() {
                return Ok(Statement::Prefixes(prefixes));
            }
            let at = line.at();
            if let Some(encoding) = braces(line)? {
                wanted.encoding = Some(match encoding.as_str() {
                    "vex" => EncodingKind::VEX,
                    "evex" => EncodingKind::EVEX,
                    _ => return Err(Fault::new(at, "expected `{vex}` or `{evex}`")),
                });
                continue;
            }
            let from_token = *line;
            let token = line.take("an instruction, directive or label", Token::is_name)?;
            match token.lower().as_str() {
                "o16" | "data16" => wanted.operand_bits = Some(16),
                "o32" | "data32" => wanted.operand_bits = Some(32),
                "o64" | "data64" | "rex.w" => wanted.operand_bits = Some(64),
                "a16" | "addr16" => wanted.address_bits = Some(16),
                "a32" | "addr32" => wanted.address_bits = Some(32),
                "a64" => wanted.address_bits = Some(64),
                word => match prefix_byte(word) {
                    Some(byte) if prefixes.len() < MAX_PREFIXES => prefixes.push(byte),
                    Some(_) => return Err(token.fault("too many prefixes for one instruction")),
                    None => break (token, from_token),
                },
            }
        };
        let mut name = mnemonic.lower();
        if name == "ret" && line.eat("far") {
            name.push('f');
        }
        // NASM's `loop again, cx` names the counter, and so the address size.
        if let [target @ .., comma, counter] = line.rest
            && name.starts_with("loop")
            && comma.is(",")
            && let Some(counter) = register(counter.text)
                .filter(|each| each.full_register() == Register::RCX && !each.is_gpr8())
        {
            wanted.address_bits = Some(8 * counter.size() as u32);
            line.rest = target;
        }
        let mut head = Head {
            dialect: self.reader.dialect(),
            at: mnemonic.at,
            spelling: Spelling::of(&name, wanted)
                .ok_or_else(|| unknown(mnemonic, &from_mnemonic, self.reader))?,
            name,
            prefixes,
            mask: Register::None,
            zeroing: false,
            rounding: RoundingControl::None,
            suppress_exceptions: false,
        };
        let mut operands = Vec::new();
        let mut more = !line.rest.is_empty();
        while more {
            if operands.len() == MAX_OPERANDS {
                return Err(Fault::new(line.at(), "too many operands"));
            }
            if !line.sees(0, "{") {
                operands.push(self.operand(line)?);
            }
            decorations(line, &mut head, &mut operands)?;
            // NASM lets a comma end the operands.
            more = line.eat(",") && !line.rest.is_empty();
        }
        if !line.rest.is_empty() {
            return Err(line.expected("`,` or the end of the line"));
        }
        Ok(Statement::Whole(head, operands))
    }

    fn operand(&mut self, line: &mut Cursor) -> Checked<Operand<Expression>> {
        let at = line.at();
        let mut marks = Marks {
            label_is_memory: self.reader.dialect() == Dialect::Gnu,
            ..Marks::default()
        };
        let has_ptr = keywords(line, &mut marks)?;
        let kind = if let Some(register) = lone_register(line)? {
            if marks.size.is_some_and(|size| size != register.size()) {
                return Err(Fault::new(at, "the size given is not that of the register"));
            }
            OperandKind::Register(register)
        } else {
            self.value_operand(line, &mut marks, has_ptr)?
        };
        if let OperandKind::Immediate(value) | OperandKind::Memory(value) = &kind {
            marks.is_late = self.reader.dialect() == Dialect::Gnu && !self.reader.is_settled(value);
        }
        Ok(Operand { at, kind, marks })
    }

    fn value_operand(
        &mut self,
        line: &mut Cursor,
        marks: &mut Marks,
        has_ptr: bool,
    ) -> Checked<OperandKind<Expression>> {
        // gcc writes an indirect jump as `jmp [DWORD PTR table[eax*4]]`.
        if !has_ptr && line.sees(0, "[") && line.sees(2, "ptr") {
            line.skip(1);
            keywords(line, marks)?;
            let inner = self.value_operand(line, marks, true)?;
            return line.expect("]").map(|()| inner);
        }
        segment(line, marks);
        let mut sum = match line.sees(0, "[") {
            true => Expression::number(line.at(), 0),
            false => self.reader.expression(line)?,
        };
        if line.eat(":") {
            return Ok(OperandKind::FarPointer(sum, self.reader.expression(line)?));
        }
        if !line.sees(0, "[") {
            if marks.segment == Register::None && !(has_ptr && marks.size.is_some()) {
                return Ok(OperandKind::Immediate(sum));
            }
            // GNU's `ds:0x100` only says that the number is an address.
            marks.anchor = Some(Anchor::Absolute);
            if marks.segment == Register::DS {
                marks.segment = Register::None;
            }
        }
        while line.eat("[") {
            if let [size, next, ..] = line.rest
                && next.kind == Kind::Word
                && let Some(size) = size_keyword(&size.lower())
            {
                marks.displacement_size = Some(size);
                line.skip(1);
            }
            segment(line, marks);
            for (keyword, anchor) in [("rel", Anchor::Relative), ("abs", Anchor::Absolute)] {
                if line.rest.get(1).is_some_and(|next| next.kind == Kind::Word) && line.eat(keyword)
                {
                    marks.anchor = Some(anchor);
                }
            }
            marks.keeps_scale |=
                line.rest.get(1).is_some_and(|next| next.kind == Kind::Word) && line.eat("nosplit");
            segment(line, marks);
            sum = sum.plus(&self.reader.address_expression(line)?);
            line.expect("]")?;
            if line.sees(0, "+") || line.sees(0, "-") {
                sum = sum.plus(&self.reader.expression(line)?);
            }
        }
        match self.default_anchor {
            Some(Anchor::Relative) => marks.label_is_relative = true,
            anchor => marks.anchor = marks.anchor.or(anchor),
        }
        // NASM gives a far pointer the size of its offset alone.
        if marks.reach == Some(Reach::Far) && !has_ptr {
            marks.size = marks.size.map(|size| {
                if size.is_power_of_two() {
                    size + 2
                } else {
                    size
                }
            });
        }
        Ok(OperandKind::Memory(sum))
    }
}

/// Reads the keywords before an operand, and says whether `ptr` was among them.
fn keywords(line: &mut Cursor, marks: &mut Marks) -> Checked<bool> {
    let mut has_ptr = false;
    // A keyword with nothing after it is a label, as in `jmp far`.
    while let [token, next, ..] = line.rest
        && !next.is(",")
    {
        match token.lower().as_str() {
            "ptr" => has_ptr = true,
            "strict" => marks.strict = true,
            "short" => marks.reach = Some(Reach::Short),
            "near" => marks.reach = Some(Reach::Near),
            "far" => marks.reach = Some(Reach::Far),
            "bcst" => marks.broadcast = Some(0),
            "offset" if next.kind == Kind::Word || next.is("(") => marks.label_is_memory = false,
            "flat" if next.is(":") => line.skip(1),
            word => match size_keyword(word) {
                Some(_) if marks.size.is_some() => {
                    return Err(token.fault("the size is given twice"));
                }
                Some(size) => marks.size = Some(size),
                None if token.is_name() && (next.is("ptr") || next.is("[")) => {
                    let fault = token.fault(format!("unknown size `{}`", token.text));
                    let sizes = ["byte", "word", "dword", "qword", "xmmword"];
                    let fault = fault.suggest(word, sizes.into_iter());
                    // `table[eax]` is an address, but with a space it is more likely a slip.
                    if next.is("ptr") || (fault.help.is_some() && token.end < next.at) {
                        return Err(fault);
                    }
                    break;
                }
                None => break,
            },
        }
        line.skip(1);
    }
    Ok(has_ptr)
}

fn segment(line: &mut Cursor, marks: &mut Marks) {
    if let Some(segment) = line.peek().and_then(|token| register(token.text))
        && segment.is_segment_register()
        && line.sees(1, ":")
    {
        marks.segment = segment;
        line.skip(2);
    }
}

/// A register that is a whole operand, `st(1)` included.
fn lone_register(line: &mut Cursor) -> Checked<Option<Register>> {
    if line.sees(0, "st") && line.sees(1, "(") {
        line.skip(2);
        let index = line.take("a number from 0 to 7", |token| {
            token.text.len() == 1 && ("0"..="7").contains(&token.text)
        })?;
        line.expect(")")?;
        return Ok(register(&format!("st{}", index.text)));
    }
    let goes_on = [":", "+", "-", "*"].iter().any(|text| line.sees(1, text));
    let found = line
        .peek()
        .filter(|_| !goes_on)
        .and_then(|token| register(token.text));
    line.skip(usize::from(found.is_some()));
    Ok(found)
}

/// Reads AVX-512's `{k1}`, `{z}`, `{1to8}`, `{sae}` and rounding modes.
fn decorations(
    line: &mut Cursor,
    head: &mut Head,
    operands: &mut [Operand<Expression>],
) -> Checked<()> {
    loop {
        let at = line.at();
        let Some(text) = braces(line)? else {
            return Ok(());
        };
        let mask = register(&text).filter(|mask| mask.is_k() && *mask != Register::K0);
        let copies = text
            .strip_prefix("1to")
            .and_then(|count| count.parse().ok());
        match (text.as_str(), mask, copies, &mut *operands) {
            ("z", ..) => head.zeroing = true,
            ("sae", ..) => head.suppress_exceptions = true,
            ("rn-sae" | "rne-sae", ..) => head.rounding = RoundingControl::RoundToNearest,
            ("rd-sae", ..) => head.rounding = RoundingControl::RoundDown,
            ("ru-sae", ..) => head.rounding = RoundingControl::RoundUp,
            ("rz-sae", ..) => head.rounding = RoundingControl::RoundTowardZero,
            (_, Some(mask), _, [_first]) => head.mask = mask,
            (_, _, Some(1..), [.., last]) if matches!(last.kind, OperandKind::Memory(_)) => {
                last.marks.broadcast = copies;
            }
            _ => return Err(Fault::new(at, format!("`{{{text}}}` is not allowed here"))),
        }
    }
}

fn unknown(mnemonic: Token, line: &Cursor, reader: &Reader) -> Fault {
    let name = mnemonic.lower();
    let stem = name.strip_suffix(['b', 'w', 'l', 'q']);
    let sized = [
        "mov", "add", "sub", "and", "or", "xor", "cmp", "test", "lea", "inc", "dec",
    ];
    if stem.is_some_and(|stem| sized.contains(&stem)) && line.rest.iter().any(|token| token.is("("))
    {
        return att::refusal(mnemonic);
    }
    reader.unknown_instruction(line)
}
