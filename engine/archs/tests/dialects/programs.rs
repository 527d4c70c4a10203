//! Seeded random programs, with directives, data, macros and expressions, must give the bytes that
//! GNU as or sdcc's assemblers give.
//!
//! `ESILWARS_CASES` sets how many the other assembler must accept, and `ESILWARS_SEED` the seed.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::random::{Templates, report, seeded, setting};
use crate::tools::by_other;
use crate::{assemble, assert_none};

const LABELS: u32 = 4;

// `$e` is an expression, `$1`, `$2` and `$4` ones that fit in that many bytes, `$s` a small number, `$n`
// any number, `$l` a label, `$r` a register, `$I` an instruction, `$D` data, and
// `$B` a few statements. `$<`, `$>`, `$/` and `$$` are `(`, `)`, `|` and `$`.
type Table = &'static [(u32, &'static str)];

#[rustfmt::skip]
const GNU_DATA: Table = &[
    (6, "(.byte $1|.short $2|.hword $2|.2byte $2|.word $4|.long $4|.4byte $4|.quad $e|.8byte $e)(|, $s|, $s, $1)"),
    (3, "(.word|.4byte) ($l - .|$l + $s|.|$l - $l)(|, $l - ., .)"),
    (2, r#"(.ascii|.asciz|.string) ("a\t"|"b\n;#@"|"\x41 \101\\\"\0"|"\b\f\r", "c")"#),
    (1, r".byte ('a'|'\n'|'b + 1)"),
    (1, "(.float|.double) (1.5|-0.1|6.1e-5)"),
    (2, "(.fill $s, (1|2|4), $1|.skip $s + 1(|, $1)|.zero $s + 1)"),
    (2, "(.p2align (0|1|2|3)|.balign (1|2|8)|.align (0|1|2|3)), ($s|0xcc)"),
    (1, "(.uleb128|.sleb128) ($s|300|0x12345)"),
    (1, "(. = . + $s|.org . + $s(|, $1))"),
    (2, "(.set n, n + $s|n = $e|.equ n, $e)\n.4byte n & 0xffff, late & 0xffff"),
    (1, "(.irp x, $s, $s 3|.irpc x, 1234)\n.byte \\x, 1\\x\n.endr"),
    (2, "(pair $s(|, $s| 5)|pair b=$s, a=2|count $s|rest $s, $s, 3)"),
];

#[rustfmt::skip]
const GNU: Table = &[
    (12, "$I"),
    (8, "$D\n.balign 4, 0"),
    (2, ".rept $s\n$B\n.endr"),
    (3, ".if(|eq|ne|lt|ge) $e\n$B\n(|.elseif $e\n$B\n)(|.else\n$B\n).endif"),
    (1, ".if(def n|ndef n|def nothing|c a,a|nc a,a|b|nb 1)\n$B\n.endif"),
];

const GNU_START: &str = r".text
.set n, 1
.equ c0, $n
.eqv late, n + 2
.macro pair a, b=7
.byte \a, \b
.endm
.macro count k
.if \k
.byte \k
count $<\k-1$>
.endif
.endm
.macro rest a, b:vararg
.byte \b, \a
.endm
";

#[rustfmt::skip]
const SDCC: Table = &[
    (10, "$I"),
    (6, "(.db $1|.byte $1|.dw $2|.word $2)(|, $s|, $s, #$1)"),
    (2, ".dw ($l|$l + $s|.)(|, .)"),
    (2, ".db (<|>)$<($l|$2)$>"),
    (2, r#"(.ascii|.asciz|.str|.strz) ("a b"|"b\n;#"|"it's")"#),
    (1, ".db (010|0b11|0o17|0h1f|0d19|'a')"),
    (2, "(n = n + $s|n = $2|n .equ $2)\n.dw n & 0xffff"),
    (2, ".rept (1|2|3)\n$B\n.endm"),
    (2, ".if $e\n$B\n(|.else\n$B\n).endif"),
    (2, "pair $s, $s"),
];

const SDCC_START: &str = ".area CODE $<ABS$>\n.org 0\nn = 1\nc0 == $n\n.macro pair first, second\n.db second, first + 1\n.endm\n";

struct Target {
    tag: &'static str,
    /// Lines after the common start.
    start: &'static str,
    registers: &'static str,
    instructions: &'static str,
}

const PUT: &str = ".macro put r, v=#3\nmov \\r, \\v\n.endm\n";

#[rustfmt::skip]
const TARGETS: &[Target] = &[
    Target { tag: "arm-32", start: "(|.syntax unified\n)(||.arch armv5te\n|.cpu arm7tdmi\n|.arch armv6k\n)", registers: "(r0|r3|r9)",
        instructions: "(nop|mov $r, #$1|add $r, $r, #$s|ldr $r, $l|adr $r, $l|(b|bne|bl) $l|put $r(|, #$s| #c0 & 7)|.byte 1\n.align(| 0))" },
    Target { tag: "arm-16", start: "(|.thumb\n|.code 16\n)", registers: "(r0|r3|r7)",
        instructions: "(nop|mov $r, (#$1|$r|r9)|mov r9, $r|cpy $r, $r|(add|sub) $r, (#$1|#-$s|$r|$r, $r|$r, #$s)|add ($r, r9|sp, #8|$r, sp, #4)|(and|eor|orr|adc|sbc|bic|mvn|neg|mul|ror|lsl|tst|cmp) $r, $r|(lsl|lsr|asr) $r, $r, #(1|5)|(b|bl) $l|put $r, #$s)" },
    Target { tag: "arm-16", start: ".syntax unified\n", registers: "(r0|r3|r9)",
        instructions: "(nop|mov(|s) $r, #$1|add(|s) $r, $r, #$s|(b|bne|bl) $l|put $r(|, #$s))" },
    Target { tag: "arm-64", start: "", registers: "(x0|x3|x19)",
        instructions: "(nop|mov $r, #$2|add $r, $r, w1, sxtw(| #2| # 2| #c0 & 3)|ldr $r, $l|adr $r, $l|(b|b.ne|bl) $l|put $r(|, #$s|, # $s|, #'z'| #c0 & 7)|clrex(| #$s| # c0 & 7))" },
    Target { tag: "mips-32", start: "(||.set noreorder\n|.set at=$$t9\n)", registers: "($$t0|$$a1|$$9)", instructions: MIPS },
    Target { tag: "mips-64", start: "(||.set noreorder\n|.set at=$$k0\n)", registers: "($$4|$$a1|$$9)", instructions: MIPS },
    Target { tag: "riscv-32", start: "(|.attribute arch, \"rv32i2p0_m2p0(|_c2p0)\"\n|.option rvc\n)", registers: "(a0|s1|t3)", instructions: RISCV },
    Target { tag: "riscv-64", start: "(|.attribute 5, \"rv64im(|c)\"\n|.option arch, +c\n)", registers: "(a0|s1|t3)", instructions: RISCV },
    Target { tag: "8051", start: "", registers: "(r0|r3|a)",
        instructions: "(nop|mov $r, #($1|<$l|>$l|$l|$<$l >> 8$>)|mov dptr, #($2|$l)|(ljmp|lcall) $l|setb (acc.3|p1.0|ea)|mov (p1|dpl|0x30 + $s), a)" },
    Target { tag: "gb", start: "", registers: "(b|e|a)",
        instructions: "(nop|ld $r, #($1|<$<$l$>|>$<$l$>)|ld hl, #($2|$l)|(jp|call) $l|ld a, $<($l|#$l + 1|hl)$>)" },
];

const MIPS: &str = "(nop|li $r, $4|la $r, $l|addiu $r, $r, $s|(b|j|jal) $l|(beq|bne|blt|bge) $r, ($r|$s), $l|jr $r|lw $r, $l|(ulw|usw|ulh|ulhu|ush) $r, ($s|0x7fff|0x12345)$<$r$>|.set push\n.set noreorder\nb $l\nnop\n.set pop)";
const RISCV: &str = "(nop|li $r, $2|la $r, $l|addi $r, $r, $s|mv $r, $r|(j|call) $l|bnez $r, $l|.insn (r (0x33|OP), $s, $s, $r, $r, $r|i CUSTOM_0, $s, $r, ($r, -$s|$s$<$r$>)|s 0x23, $s, $r, 4$<$r$>|u 0x37, $r, $2|b BRANCH, 1, $r, $r, $l|j 0x6f, $r, $l|0x13|4, 0x12345633))";

struct Programs {
    random: Xoshiro256PlusPlus,
    target: &'static Target,
    depth: u32,
}

impl Programs {
    fn is_sdcc(&self) -> bool {
        ["8051", "gb"].contains(&self.target.tag)
    }

    fn statement(&mut self) -> String {
        loop {
            let statement = self.one_of(if self.is_sdcc() { SDCC } else { GNU });
            if !(self.target.tag.starts_with("mips") && statement.contains(".balign")) {
                return statement;
            }
        }
    }

    fn program(&mut self) -> String {
        let is_mips = self.target.tag.starts_with("mips");
        let mut lines: Vec<String> = (0..4 + self.below(10)).map(|_| self.statement()).collect();
        for label in 0..LABELS {
            let place = self.below(lines.len() as u32 + 1) as usize;
            let instruction = self.filled("$I");
            lines.insert(place, format!("l{label}: {instruction}"));
        }
        // GNU as pads the code of MIPS with parts of instructions, so its data goes apart. Labels before data show where it is aligned.
        if is_mips {
            lines.push(".balign 16, 0\n.data".into());
            for label in 0..5 {
                lines.push(self.filled(&format!("d{label}: $D\n.4byte d{label}")));
            }
        }
        let start = match self.is_sdcc() {
            true => self.filled(SDCC_START),
            false => self.filled(self.target.start) + &self.filled(GNU_START) + PUT,
        };
        start + &lines.join("\n") + "\n.byte 0xee, 0xee\n"
    }

    fn expression(&mut self) -> String {
        self.depth += 1;
        let text = match self.below(if self.depth > 3 { 3 } else { 9 }) {
            0..3 => self.filled("($n|$n|c0|n)"),
            3 => self.filled("(-|~)$<$e$>"),
            4 => self.filled("$<$e (<<|>>) (1|4|1 + 2|7 - 2)$>"),
            5 => self.filled("$e (/|%) (3|7|0x100)"),
            6 if !self.is_sdcc() => self.filled("$<$2 (==|!=|<|>=|&&|$/$/) $2$>"),
            _ => self.filled("$e (+|-|*|&|$/|^) $e"),
        };
        self.depth -= 1;
        text
    }
}

impl Templates for Programs {
    fn random(&mut self) -> &mut Xoshiro256PlusPlus {
        &mut self.random
    }

    fn field(&mut self, letter: u8) -> String {
        match letter {
            b'<' => "(".into(),
            b'>' => ")".into(),
            b'/' => "|".into(),
            b'$' => "$".into(),
            b'e' => self.expression(),
            b'1' | b'2' | b'4' => {
                let mask = "ff".repeat(usize::from(letter - b'0'));
                self.filled(&format!("$<$<$e$> & 0x{mask}$>"))
            }
            b's' => self.below(7).to_string(),
            b'n' if self.below(3) == 0 => format!("{:#x}", self.random.random::<u16>()),
            b'n' => self.below(20).to_string(),
            b'l' => format!("l{}", self.below(LABELS)),
            b'r' => self.filled(self.target.registers),
            b'I' => self.filled(self.target.instructions),
            b'D' => self.one_of(GNU_DATA),
            _ => loop {
                let block = [self.statement(), self.filled("$I")].join("\n");
                if block.len() < 300 {
                    break block;
                }
            },
        }
    }
}

#[test]
fn random_programs_agree_with_gnu_as_and_sdcc() {
    let (folder, mut failures) = (tempfile::tempdir().unwrap(), Vec::new());
    for target in TARGETS {
        let (mut programs, tag) = (
            Programs {
                random: seeded(),
                target,
                depth: 0,
            },
            target.tag,
        );
        let (mut accepted, mut refused, mut different) = (0, 0, 0);
        while accepted < setting("ESILWARS_CASES", 60) {
            let source = programs.program();
            let theirs = by_other(folder.path(), tag, &source);
            let Ok(theirs) = theirs else {
                refused += 1;
                assert!(refused < 30 + 3 * accepted, "{tag}: {theirs:?}\n{source}");
                continue;
            };
            accepted += 1;
            // They pad the end of a section.
            let difference = match assemble(tag, &source) {
                Ok(ours) if theirs.starts_with(&ours.bytes) => continue,
                Ok(ours) => {
                    let at = ours
                        .bytes
                        .iter()
                        .zip(&theirs)
                        .take_while(|(ours, theirs)| ours == theirs)
                        .count();
                    let line = ours.lines.iter().rfind(|line| line.offset <= at).unwrap();
                    let shown =
                        |bytes: &[u8]| hex::encode(&bytes[line.offset..bytes.len().min(at + 8)]);
                    format!(
                        "line {}, `{}`: ours {}, theirs {}",
                        line.number,
                        line.text,
                        shown(&ours.bytes),
                        shown(&theirs)
                    )
                }
                Err(errors) => format!("line {}, `{}`: {}", errors.line, errors.text, errors.cause),
            };
            different += 1;
            let kept = format!("{}/{accepted}.{tag}.asm", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&kept, source).unwrap();
            failures.extend((different <= 4).then(|| format!("{kept}: {difference}")));
        }
        report(&format!(
            "{tag}: the other assembler took {accepted} programs and refused {refused}; {different} differ"
        ));
    }
    assert_none(&failures);
}
