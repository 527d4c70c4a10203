//! Makes random whole programs for NASM and for GNU as. They leave out the forms for which the
//! manual lists a choice of rasm2's; `others` compares those one at a time.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::random::{Templates, seeded};

const LABELS: u32 = 5;

// `$e` is an expression, `$1`, `$2` and `$4` ones that fit in that many bytes, `$s` a small one,
// `$n` a number, `$f` a float, `$l` a label, `$D` a distance, `$m` an address, `$r` a register and `$w` one of the full
// width, `$P` GNU's `ptr`, `$O` its `offset`, `$I` an instruction, `$B` a few statements, `$u` a new
// number and `$v` that again. `$<`, `$>`, `$/` and `$$` are `(`, `)`, `|` and `$`.
#[rustfmt::skip]
const INSTRUCTIONS: &[(u32, &str)] = &[
    (2, "(nop|ret|int3|cld|rep stosd|rep movsb|repne scasb|leave|cdq)"),
    (3, "(add|sub|and|or|xor|cmp|adc) $r, ($4|$s|$r|$D|[$m])"),
    (2, "(mov|and|or|add) (bl|cl|dh), $1"),
    (2, "mov $r, ($4|$O$l|$O$l + $s|[$m]|$D)"),
    (2, "(mov|add|cmp) (byte $P[$m], $1|word $P[$m], $2|dword $P[$m], $4)"),
    (1, "push ($s|-$s|$w|$O$l|$D|$<$e$> & 0x7fffffff)"),
    (1, "(inc|dec|neg|not) ($r|dword $P[$m])"),
    (1, "(shl|shr|sar|rol) $r, ($s|cl|1)"),
    (1, "(lea|cmovb|imul) $r, [$w(|*2|*4| + $w*8) (+|-) $s]"),
    (7, "(jmp|jmp|jz|jnc|jg|call) $l"),
];

#[rustfmt::skip]
const NASM: &[(u32, &str)] = &[
    (30, "$I"),
    (6, "(db $1|dw $2|dd $4|dq $e)(|, $s|, $D & 127)"),
    (2, "(dd|dq) $l(| + $s| - $$$$)"),
    (2, r#"(db|dw|dd) ('a\t'|"b\n;"|`c\n\x41\101\\\e\u00e9`|'"'|"'\"|'abcde')(|, 0|, 'a' + $s)"#),
    (2, "(dw (1.5|-0.1|6.1e-5)|dd $f|dq $f, $f|dt $f)"),
    (2, "(db|dw|dd) $s dup $<$s(|, 'ab'|, 2 dup $<$1$>)$>"),
    (3, "times ($s|$<$$$$ - $$$> & 7) (nop|db $1|dw $2, 1|inc $r)"),
    (3, "times (60|100|118|122|125) db 0"),
    (3, "align (2|4|8|16)(||, db $1|, int3)"),
    (1, "(resb|resw|resd) $s"),
    (1, "dd $$ - ($$$$|$l)"),
    (2, "%assign n (n + $s|$e)\ndq n"),
    (2, "%rep $s\n$B\n%endrep"),
    (1, "%assign i 0\n%rep 9\n%if i > $s\n%exitrep\n%endif\ndb i\n%assign i i + 1\n%endrep"),
    (3, "%if $e\n$B\n(|%elif $e\n$B\n)(|%else\n$B\n)%endif"),
    (1, "%if(|n)(def (n|nothing|sum)|idn $r, ebx|num ($s|ebx)|str ('a'|1))\n$B\n%endif"),
    (2, "dq (sum$<$e, $e$>|late|sum$<late, sum$<1, n$>$>)"),
    (1, "%(|x)define late ($e|n + 1)"),
    (3, "(pair $1(|, $1)|each $s(|, $s|, $s, {$s})|spin $r|rest $s, $s, 'a')"),
    (1, "(mov $r, [$w + point.y]|db point_size, point.z|istruc point\nat point.y, dw $2\nat point.z, db 1\niend)"),
    (1, "g$u:\n.x: $I\njmp .x\ndb .x - g$v"),
    (1, "d$u db $1, 2\nz$v equ $$ - d$v\ntimes z$v nop"),
    (1, "mov $r, ($$0c$s|010|'ab'|1_000|0q17|11b)"),
];

const NASM_START: &str = "%assign n 1\n%define sum$<a, b$> $<a + b$>\n%define late n * 2\nc0 equ $n\nc1 equ $n\n\
    %macro pair 1-2 7\ndb %1, %2, %0\n%endmacro\n%macro each 1-*\n%rep %0\npush %1\n%rotate 1\n%endrep\n%endmacro\n\
    %macro spin 1\n%%again: dec %1\njnz %%again\n%endmacro\n%macro rest 2+\ndb %2, %1\n%endmacro\n\
    struc point\n.x: resb (1|3)\nalignb 2\n.y resw 1\n.z: resd 2\nendstruc\n(||org 0x100\n)";

#[rustfmt::skip]
const GNU: &[(u32, &str)] = &[
    (30, "$I"),
    (3, "($I; $I|rep; stosd|$I ; .byte $1|$I # nop; nop|$I /* ; */ ; $I)"),
    (6, "(.byte $1|.word $2|.short $2|.long $4|.int $4|.quad $e)(|, $s|, $<$D$> & 127)"),
    (2, ".long $l(| + $s| - .)"),
    (2, r#"(.ascii|.asciz|.string) ("a\t"|"b\n;#"|"\x41 \101\\\"\0"|"\b\f\r", "c")"#),
    (1, r#".byte ('a'|'\n'|'b + 1)"#),
    (2, "(.float|.single|.double) $f(|, $f)"),
    (3, "(.fill $s(|, (1|2|4|8), $1)|.skip $s + 1(|, $1)|.zero $s + 1)"),
    (3, ".space (60|100|118|122|125)"),
    (4, "(.p2align (1|2|3|4|5)|.balign (2|8|16|128)|.align (4|16))(|||, $1|,, $s|, 0xcc, $s)"),
    (1, "(. = . + $s|.org . + $s(|, $1))"),
    (2, "(.set n, n + $s|n = $e|.equ n, $e)\n.quad n"),
    (2, ".rept $s\n$B\n.endr"),
    (1, r"(.irp x, $s, $s 3|.irpc x, 1234)
.byte \x, 1\x
.endr"),
    (3, ".if(|eq|ne|lt|ge) $e\n$B\n(|.elseif $e\n$B\n)(|.else\n$B\n).endif"),
    (1, ".if(def n|ndef n|def nothing|c $r,ebx|nc a,a|b|nb 1)\n$B\n.endif"),
    (3, "(pair $s(|, $s| 5)|pair b=$s, a=2|count $s|spin $r|rest $s, $s, 3)"),
    (2, "(1: $I\njnz 1b|jz 2f\n$I\n2:)"),
    (1, "d$u: .byte $1, 2\n.set z$v, . - d$v\n.rept z$v\nnop\n.endr"),
    (1, "mov $r, (010|0b11|'a')"),
];

const GNU_START: &str = r".intel_syntax noprefix
.set n, 1
.equ c0, $n
c1 = $n
.macro pair a, b=7
.byte \a, \b
.endm
.macro count k
.if \k
.byte \k
count $<\k-1$>
.endif
.endm
.macro spin r
again\@: dec \r
jnz again\@
.endm
.macro rest a, b:vararg
.byte \b, \a
.endm
";

pub struct Programs {
    random: Xoshiro256PlusPlus,
    is_gnu: bool,
    bits: u32,
    depth: u32,
    serial: u32,
}

impl Programs {
    pub fn new(is_gnu: bool) -> Self {
        Self {
            random: seeded(),
            is_gnu,
            bits: 32,
            depth: 0,
            serial: 0,
        }
    }

    pub fn program(&mut self, bits: u32) -> String {
        self.bits = bits;
        let mut lines: Vec<String> = (0..4 + self.below(14)).map(|_| self.statement()).collect();
        for label in 0..LABELS {
            let place = self.below(lines.len() as u32 + 1) as usize;
            lines.insert(place, format!("l{label}:"));
        }
        let data = match self.is_gnu {
            true => "(|||.data\n(|.balign 8\n)table: .long $4, $l\n.text\nmov ebx, offset table\n)",
            false => {
                "(|||section .data(| align=16)\n(|align 8\n)table: dd $4, $l\n(|section .bss\nresb 3\nroom: resd 2\nsection .rodata\ndw room\n)section .text\nmov ebx, table\n)"
            }
        };
        let place = self.below(lines.len() as u32) as usize;
        lines.insert(place, self.filled(data));
        let start = match self.is_gnu {
            true => self.filled(GNU_START),
            false => format!(
                "bits {bits}\n{}",
                self.filled(NASM_START) + &self.filled("(|default rel\n)")
            ),
        };
        start + &lines.join("\n") + "\nint3\n"
    }

    fn statement(&mut self) -> String {
        self.one_of(if self.is_gnu { GNU } else { NASM })
    }

    fn expression(&mut self) -> String {
        self.depth += 1;
        let operators = if self.is_gnu {
            "(+|-|*|&|$/|^|+|-)"
        } else {
            "(+|-|*|&|$/|^|+|-|&&|$/$/|^^)"
        };
        let divisions = if self.is_gnu { "(/|%)" } else { "(/|%|//|%%)" };
        let text = match self.below(if self.depth > 3 { 3 } else { 10 }) {
            0..3 => self.filled("($n|$n|$n|c0|c1|n)"),
            3 => self.filled("(-|~|~|!)($n|$<$e$>)"),
            4 => self.filled("$<$e (<<|>>) (1|4|31|33)$>"),
            5 => self.filled(&format!("$e {divisions} (3|7|-2|0x100)")),
            6 => self.filled("$<($e (==|!=|&&|$/$/) $e|$4 (<|>=|>|<=) $4)$>"),
            7 => self.filled("$<$n (+|&|*) $n (<<|>>) 3 (+|$/|^) 1$>"),
            _ => self.filled(&format!("$e {operators} $e")),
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
        let for_gnu = |text: &str| if self.is_gnu { text } else { "" }.to_owned();
        match letter {
            b'<' => "(".into(),
            b'>' => ")".into(),
            b'/' => "|".into(),
            b'$' => "$".into(),
            b'P' => for_gnu("ptr "),
            b'O' => for_gnu("offset "),
            b'e' => self.expression(),
            b'1' | b'2' | b'4' => {
                let mask = "ff".repeat(usize::from(letter - b'0'));
                self.filled(&format!("(|||~|-)$<$<$e$> & 0x{mask}$>"))
            }
            b's' => self.below(7).to_string(),
            b'n' => match self.below(4) {
                0 => format!("{:#x}", self.random.random::<u64>() >> (16 * self.below(4))),
                1 => self.filled("(0x80|0xff|0x8000|0x80000000|0xffffffff|127|128)"),
                _ => self.below(20).to_string(),
            },
            b'f' => format!("{}{}.{}{}", self.filled("(|-)"), self.below(1000), self.below(1000), self.filled("(|e3|e-7|e+30)")),
            b'l' => format!("l{}", self.below(LABELS)),
            b'D' => {
                let first = self.below(LABELS);
                format!("l{first} - l{}", (first + 1 + self.below(LABELS - 1)) % LABELS)
            }
            b'r' => self.filled("(ebx|ecx|edx|esi|edi)"),
            b'w' => self.filled(if self.bits == 64 { "(rbx|rcx|rsi|rdi|r9)" } else { "$r" }),
            b'm' if self.bits == 64 && self.is_gnu && self.below(4) == 0 => self.filled("rip + ($l|$s)"),
            b'm' => self.filled("($w|$w + $s|$w - 128|$w + 128|$w + $w*4|$w*2|$w + $l|$w + $<$D$>|$l|$l + $s|0x240|$D + 0x1000)"),
            b'u' | b'v' => {
                self.serial += u32::from(letter == b'u');
                self.serial.to_string()
            }
            b'I' => self.one_of(INSTRUCTIONS),
            _ => loop {
                // A block that is repeated or left out cannot define a name.
                let block = [self.statement(), self.filled("$I")].join("\n");
                if !block.contains(':') && !block.contains("equ") && block.len() < 300 {
                    break block;
                }
            },
        }
    }
}
