//! Makes random instructions from templates.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::random::{Templates, seeded};

/// `(a|b)` is a choice, `$c` the condition and any `.w`, `$r` a register, `$d` the first register again,
/// `$e` an even pair, `$i` an immediate, `$o` an offset, `$n` a small number, `$b` a distance and
/// `$l` a list. A number before a template is its weight.
#[rustfmt::skip]
const TEMPLATES: &[(u32, &str)] = &[
    (12, "(and|eor|sub|rsb|add|adc|sbc|rsc|orr|bic|orn|add|sub)(|s)$c $r, ($r|$d), (#$i|#$n|$r|$d|$r|$r, $s)"),
    (4, "(and|eor|sub|rsb|add|adc|sbc|orr|bic|add)(|s)$c $r, (#$i|#$n|$r)"),
    (3, "(add|sub)$c ($r|sp), (sp|pc), #$o"),
    (8, "(mov|mvn|mov)(|s)$c $r, (#$i|#$n|$r|$r, $s)"),
    (5, "(tst|teq|cmp|cmn)$c $r, (#$i|#$n|$r|$r, $s)"),
    (4, "(lsl|lsr|asr|ror)(|s)$c $r, ($r, |$d, |)(#$n|$r)"),
    (1, "(rrx|neg)(|s)$c $r, $r"),
    (2, "(movw|movt)$c $r, #($i|$o|:lower16:$i|:upper16:$i)"),
    (1, "(addw|subw)$c $r, $r, #$o"),
    (2, "(mul|mul|muls)$c $r, $r(|, $r|, $d)"),
    (2, "(mla|mlas|mls|umull|umulls|umlal|smull|smlal|smlals|umaal|usada8)$c $r, $r, $r, $r"),
    (2, "(smla(b|t|w|lb|lt)(b|t)|sml(a|s)(d|ld)(|x)|smml(a|s)(|r))$c $r, $r, $r, $r"),
    (2, "(smul(b|t|w)(b|t)|smu(a|s)d(|x)|smmul(|r)|sdiv|udiv|usad8|sel|q(|d)(add|sub))$c $r, $r, $r"),
    (2, "(s|q|sh|u|uq|uh)(add16|add8|sub16|sub8|asx|sax)$c $r, $r, $r"),
    (2, "(clz|rbit|rev|rev16|revsh)$c $r, $r"),
    (3, "(s|u)xt(b|h|b16)$c $r, $r(||, ror #(0|8|16|24))"),
    (1, "(s|u)xta(b|h|b16)$c $r, $r, $r(|, ror #(0|8|16|24))"),
    (1, "(pkhbt$c $r, $r, $r(|, lsl #$n)|pkhtb$c $r, $r, $r(|, asr #$n))"),
    (1, "(s|u)sat(16$c $r, #$n, $r|$c $r, #$n, $r(|, lsl #$n|, asr #$n))"),
    (2, "((sbfx|ubfx|bfi)$c $r, $r|bfc$c $r), #$n, #$n"),
    (14, "(ldr(|b|h|sb|sh|)|str(|b|h|))$c $r, [$r(]|, #$o]|, #$n]|, #$o]!|], #$o|, $r]|, $r]|, (|-)$r](|!)|], (|-)$r|, $r, $t](|!)|], $r, $t)"),
    (2, "(ldr|str)$c $r, [(sp|pc), #$o]"),
    (1, "(ldr(|b|h|sb|sh)|str(|b|h))t$c $r, [$r(]|], #$o|, #$n]|], $r)"),
    (3, "(ldr|str)d$c ($e|$e|$r, $r), [$r(]|, #$o]|, #$o]!|], #$o|, (|-)$r]|], $r)"),
    (3, "(ldr|ldr|ldrb|ldrh|ldrsb|ldrsh|str|adr|adr|adrl)$c $r, . + $o"),
    (3, "ldr$c $r, =$i"),
    (1, "(pld|pli|pldw)$c [$r(|, #$o|, $r|, $r, lsl #$n)]"),
    (1, "(ldrex(|b|h)$c|strex(|b|h)$c $r,|swp(|b)$c $r,) $r, [$r]"),
    (1, "(ldrex$c|strex$c $r,) $r, [$r, #$o]"),
    (1, "(ldrexd$c|strexd$c $r,) $e, [$r]"),
    (6, "(ldm|stm)(||ia|ia|ib|da|db|fd|ea|fa|ed)$c ($r|$r|sp)(|!), $l(||||||||^)"),
    (4, "(push|pop)$c $l"),
    (5, "(b|b|b|bl)$c . + $b"),
    (1, "(bx|blx|bxj)$c $r"),
    (1, "(cbz|cbnz) $r, . + ($n*2|$n*4|$b)"),
    (1, "(tbb$c [($r|pc), $r]|tbh$c [($r|pc), $r, lsl #1])"),
    (1, "(nop|yield|wfe|wfi|sev|clrex|dmb|isb|dsb)$c"),
    (1, "(dmb|dsb)$c (sy|st|ish|ishst|nsh|nshst|osh|oshst|#$n)"),
    (1, "((svc|swi|dbg|smc)$c|bkpt|udf) #($n|$i)"),
    (1, "(mrs$c $r, (apsr|cpsr|spsr)|msr$c (apsr_nzcvq|apsr_g|cpsr|cpsr_(f|c|fc|sx|fsxc)|spsr_(fs|c)), ($r|#$i))"),
    (1, "(cps(ie|id) (a|i|f|if|aif)(|, #$n)|cps #$n|setend (le|be)|rfe(|ia|db|ib|fd) $r(|!)|srs(|ia|db|da|fd) sp(|!), #$n)"),
    (1, "((mcr|mrc)(|2)$c p(7|14|15), $n, $r, c(0|5|15), c(1|8)(|, $n)|(mcrr|mrrc)$c p15, $n, $r, $r, c2|cdp$c p7, $n, c1, c2, c3, $n)"),
    (1, "(ldc|stc)(|2)(|l)$c p(7|14), c(0|9), [$r(]|, #$o]|, #$o]!|], #$o)"),
];

const CONDITIONS: [&str; 16] = [
    "eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", "hs", "lo",
];

pub struct Lines {
    random: Xoshiro256PlusPlus,
    is_thumb: bool,
    suffix: String,
    first_register: Option<String>,
}

impl Lines {
    pub fn new(is_thumb: bool) -> Self {
        Self {
            random: seeded(),
            is_thumb,
            suffix: String::new(),
            first_register: None,
        }
    }

    /// One instruction, or a whole `it` block, in lines. Half of Thumb's start between two words.
    pub fn case(&mut self) -> String {
        let first = self.below(16) as usize;
        if !self.is_thumb {
            let condition = if self.below(2) == 0 {
                CONDITIONS[first]
            } else {
                ""
            };
            return self.instruction(condition);
        }
        let mut lines = vec!["nop".to_owned(); self.below(2) as usize];
        if self.below(4) > 0 {
            let is_conditional = self.below(30) == 0;
            lines.push(match is_conditional {
                true => self.filled(&format!("b{}(||.n|.w) . + $b", CONDITIONS[first])),
                false => self.instruction(""),
            });
            return lines.join("\n");
        }
        let others: Vec<usize> = (0..self.below(8).saturating_sub(4))
            .map(|_| self.below(2) as usize)
            .collect();
        let letters: String = others.iter().map(|&other| ['t', 'e'][other]).collect();
        lines.push(format!("it{letters} {}", CONDITIONS[first]));
        for other in [0].into_iter().chain(others) {
            lines.push(self.instruction(CONDITIONS[first ^ other]));
        }
        lines.join("\n")
    }

    fn instruction(&mut self, condition: &str) -> String {
        let is_wide = self.is_thumb && self.below(8) == 0;
        self.suffix = format!("{condition}{}", if is_wide { ".w" } else { "" });
        self.first_register = None;
        self.one_of(TEMPLATES)
    }

    fn list(&mut self) -> String {
        let allowed = [0xff, 0xff, 0x40ff, 0x80ff, 0x5fff, 0xffff][self.below(6) as usize];
        let mask = if self.below(6) == 0 {
            0
        } else {
            self.below(1 << 16) & allowed
        };
        let mask = if mask == 0 { 1 << self.below(16) } else { mask };
        let mut parts = Vec::new();
        let mut left = mask;
        while left != 0 {
            let first = left.trailing_zeros();
            let run = (left >> first).trailing_ones();
            let count = 1 + self.below(run);
            parts.push(if count == 1 {
                format!("r{first}")
            } else {
                format!("r{first}-r{}", first + count - 1)
            });
            left &= !0 << (first + count);
        }
        format!("{{{}}}", parts.join(", "))
    }
}

impl Templates for Lines {
    fn random(&mut self) -> &mut Xoshiro256PlusPlus {
        &mut self.random
    }

    fn field(&mut self, letter: u8) -> String {
        match letter {
            b'c' => self.suffix.clone(),
            b'r' => {
                let name = match self.below(20) {
                    0 => self.filled("(sb|sl|fp|ip|sp|lr|pc|a2|v3)"),
                    1..7 => format!("r{}", self.below(13)),
                    _ => format!("r{}", self.below(8)),
                };
                self.first_register.get_or_insert(name.clone());
                name
            }
            b'd' => self.first_register.clone().unwrap(),
            b'e' => {
                let even = 2 * self.below(6);
                format!("r{even}, r{}", even + 1)
            }
            b'n' => {
                let end = [4, 8, 16, 34][self.below(4) as usize];
                self.below(end).to_string()
            }
            b's' => self.filled("((lsl|lsr|asr|ror) (#$n|#$n|$r)|rrx)"),
            b't' => self.filled("(lsl #(0|1|2|3)|(lsl|lsr|asr|ror) #$n|rrx)"),
            b'i' => {
                let (byte, any) = (self.below(256), self.random.random::<u32>());
                let values = [
                    byte,
                    byte,
                    byte.rotate_left(any % 32),
                    byte.rotate_left(any % 16 * 2),
                    byte * [0x1_0001, 0x100_0100, 0x101_0101][any as usize % 3],
                    any & 0xfff,
                    any & 0xffff,
                    any,
                ];
                let value = values[self.below(8) as usize];
                match self.below(8) {
                    0 => format!("{:#x}", !value),
                    1 => format!("-{}", value >> 1),
                    _ => format!("{value:#x}"),
                }
            }
            b'o' | b'b' => {
                let (bits, step) = if letter == b'o' {
                    (1 + self.below(12), [1, 2, 4, 4])
                } else {
                    (1 + self.below(24), [2, 4, 4, 4])
                };
                let size = self
                    .below(1 << bits)
                    .next_multiple_of(step[self.below(4) as usize]);
                format!(
                    "{}{size}",
                    if self.below(4) == 0 && size > 0 {
                        "-"
                    } else {
                        ""
                    }
                )
            }
            _ => self.list(),
        }
    }
}
