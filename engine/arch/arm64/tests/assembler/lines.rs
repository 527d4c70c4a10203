//! Makes random instructions from templates.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::random::Templates;

/// `$x`, `$w` and `$v` are registers, `$r` a number for one, `$i` an immediate, `$m` a bit mask, `$n` a small
/// number, `$o` an offset, `$c` a condition and `$t` a target. A number before a template is its weight.
#[rustfmt::skip]
pub const TEMPLATES: &[(u32, &str)] = &[
    (8, "(add|adds|sub|subs) ($x, $x|$w, $w), (#|)($i|$n|$o|$n, lsl #12)"),
    (8, "(add|adds|sub|subs) ($x, $x, $x|$w, $w, $w|$x, $x, $w)(||, (lsl|lsr|asr) #$n|, (u|s)xt(b|h|w|x)(| #(0|1|4)))"),
    (5, "(cmp|cmn) (($x|$w), #($i|$n|$o)|($x, $x|$w, $w)(|, (lsl|asr) #$n)|$x, $w, (u|s)xt(b|w))"),
    (3, "(neg|negs|mvn) ($x, $x|$w, $w)(|, (lsl|lsr|asr) #$n)"),
    (6, "(and|orr|eor|ands|bic) ($x, $x|$w, $w), #($m|$m|$i)"),
    (6, "(and|orr|eor|ands|bic|orn|eon|bics) ($x, $x, $x|$w, $w, $w)(|, (lsl|lsr|asr|ror) #$n)"),
    (2, "tst (($x|$w), #$m|($x, $x|$w, $w)(|, ror #$n))"),
    (8, "mov ($x, $x|$w, $w|($x|$w), #($i|$m|$n|$o))"),
    (4, "mov(z|n|k) ($x|$w), #($i|$n|$o)(|, lsl #(0|16|32|48))"),
    (4, "(lsl|lsr|asr|ror) ($x, $x, ($x|#$n)|$w, $w, ($w|#$n))"),
    (4, "((adc|sbc)(|s)|(u|s)div|(lsl|lsr|asr|ror)v|mul|mneg|(s|u)mulh) ($x, $x, $x|$w, $w, $w)"),
    (3, "(ngc|ngcs|rbit|rev(|16|32|64)|clz|cls) ($x, $x|$w, $w)"),
    (3, "(m(add|sub) ($x, $x, $x, $x|$w, $w, $w, $w)|(s|u)m((add|sub)l $x, $w, $w, $x|(ull|negl) $x, $w, $w))"),
    (5, "((s|u|)bfm|(s|u)bf(x|iz)|bfi|bfxil) ($x, $x|$w, $w), #$n, #$n"),
    (1, "(bfc ($x|$w), #$n|extr ($x, $x, $x|$w, $w, $w)), #$n"),
    (2, "(s|u)xt(b|h|w) ($x|$w), $w"),
    (4, "(cs(el|inc|inv|neg) ($x, $x, $x|$w, $w, $w)|c(inc|inv|neg) ($x, $x|$w, $w)|cset(|m) ($x|$w)), $c"),
    (2, "ccm(n|p) ($x, $x|$w, $w|($x|$w), #$n), #(0|5|15|$n), $c"),
    (6, "(b|bl|b.$c|b(eq|ne|hi|lt)|cb(|n)z ($x|$w),|tb(|n)z ($x|$w), #$n,|adr $x,) $t"),
    (1, "((br|blr|ret) $x|ret)"),
    (14, "((ldr|str) ($x|$w|(b|h|s|d|q)$r)|(ld|st)r(b|h) $w|ldrs(b|h|w) ($x|$w)), [$x(]|, #$o]|, #$n]|, #$o]!|], #$o|, $x]|, $x, (lsl|sxtx) #(0|1|2|3|4)]|, $w, (u|s)xtw(| #(0|1|2|3))])"),
    (3, "((ld|st)(u|t)r ($x|$w)|(ld|st)ur (b|d|q)$r|(ld|st)(u|t)r(b|h) $w|ld(u|t)rs(b|h|w) ($x|$w)), [$x(|, #$o|, #-$n)]"),
    (3, "(ldr ($x|d$r), ($t|=$i)|(ldr ($w|s$r)|ldrsw $x), ($t|=$o))"),
    (1, "(prfm (p(ld|li|st)l(1|2|3)(keep|strm)|#$n), ([$x(|, #$o|, $x)]|$t)|prfum pldl1keep, [$x, #-$n])"),
    (8, "((ld|st)(|n)p ($x, $x|$w, $w|s$r, s$r|d$r, d$r|q$r, q$r)|ldpsw $x, $x), [$x(]|, #$o]|, #$o]!|], #$o)"),
    (3, "((ldxr|ldaxr|ldar|stlr|stxr|stlxr)(| |b |h ) ($w|$x|$w, $w|$w, $x)|ld(|a)xp ($x, $x|$w, $w)|st(|l)xp $w, ($x, $x|$w, $w)), [$x(|, #0)]"),
    (5, "(ld|st)(1 {v3.$v}|(1|2) {v31.4h, v0.4h}|(1|3) {v1.16b-v3.16b}|(1|4) {v4.2d-v7.2d}|(1|2) {v8.16b, v9.16b}|(1|3) {v0.2s-v2.2s}), [$x](||, $x|, #(8|16|24|32|64))"),
    (3, "((ld|st)(1 {v$r.(b|h|s|d)}|2 {v1.h, v2.h}|3 {v5.s-v7.s}|4 {v0.d-v3.d})[(0|1|3|7|15)]|ld(1r {v$r.$v}|2r {v1.8h, v2.8h}|4r {v0.8b-v3.8b})), [$x](||, $x|, #(1|2|4|8))"),
    (3, "dup (v$r.$v, ($w|$x|v$r.(b|h|s|d)[(0|1|3)])|(b|h|s|d)$r, v$r.(b|h|s|d)[1])"),
    (5, "((mov|ins) v$r.(b|h|s|d)[(0|1|3|9)], ($w|$x|v$r.(b|h|s|d)[(0|1)])|(mov|smov|umov) ($w|$x), v$r.(b|h|s|d)[(0|1|3)]|mov (s|d)$r, v$r.(s|d)[1])"),
    (4, "((movi|mvni|orr|bic) v$r.$v, #($n|255)(||, lsl #(0|8|16|24)|, msl #(8|16))|movi (d$r|v$r.2d), #(0|0xff00ff|0xffffffffffffffff|$n))"),
    (3, "fmov (s$r, s$r|d$r, d$r|s$r, $w|d$r, $x|$w, s$r|$x, d$r|v$r.d[1], $x|$x, v$r.d[1]|((s|d)$r|v$r.(2s|4s|2d)), #(1.0|-2.5|0.125|31|0.1|1.5e1))"),
    (3, "((and|bic|orr|orn|eor|bsl|bit|bif|add|sub|mul) (v$r.16b, v$r.16b, v$r.16b|v$r.8b, v$r.8b, v$r.8b|v$r.4s, v$r.4s, v$r.4s|v$r.2d, v$r.2d, v$r.2d)|(mov|mvn|not) (v$r.16b, v$r.16b|v$r.8b, v$r.8b))"),
    (2, "(nop|yield|wf(e|i)|sev(|l)|eret|isb|clrex|(svc|hvc|smc|brk|hlt|udf|hint) #($n|$i)|d(s|m)b (sy|ish|oshld|st|#5)|mrs $x, (nzcv|fpcr|tpidr_el0|s3_1_c2_c3_4)|msr nzcv, $x|.inst 0x1234)"),
];

pub struct Lines(pub Xoshiro256PlusPlus);

impl Templates for Lines {
    fn random(&mut self) -> &mut Xoshiro256PlusPlus {
        &mut self.0
    }

    fn field(&mut self, letter: u8) -> String {
        match (letter, self.below(20)) {
            (b'x', 0) => self.filled("(sp|xzr|sp|xzr|lr|fp)"),
            (b'w', 0) => self.filled("(wsp|wzr)"),
            (b'x' | b'w', _) => format!("{}{}", letter as char, self.below(31)),
            (b'r', _) => self.below(32).to_string(),
            (b'v', _) => self.filled("(8b|16b|4h|8h|2s|4s|1d|2d)"),
            (b'c', _) => self.filled("(eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le|al)"),
            (b'n', 0..16) => self.below(32).to_string(),
            (b'n', _) => self.below(66).to_string(),
            (b'o', _) => ((i64::from(self.below(48)) - 16) << self.below(6)).to_string(),
            (b't', _) => format!(". + {}", 4 * (i64::from(self.below(4000)) - 2000)),
            (b'm', _) => {
                let size = 2 << self.below(6);
                let run = u64::MAX >> (63 - self.below(size - 1));
                let all = (0..64)
                    .step_by(size as usize)
                    .fold(0, |all, start| all | run << start);
                format!(
                    "{:#x}",
                    all.rotate_left(self.below(64)) >> (32 * self.below(2))
                )
            }
            (_, choice) => {
                let value = (self.0.random::<u64>() >> (48 + self.below(8)))
                    << (4 * self.below(13) * self.below(2));
                format!("{:#x}", if choice < 3 { !value } else { value })
            }
        }
    }
}
