//! The compiler against the interpreter, on ESIL that no lifter would write.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::{profile, run_both};

const REGISTERS: &str = "rax eax ax al ah rbx ebx bl rcx r_00 zf cf of eflags";
const NUMBERS: &str = "0 1 2 3 4 7 8 31 32 63 64 0xf 0x80 0xff 0x100 0xffff 0x80000000 0xffffffff -1 -4 0x8000000000000000 $1";
const OPERATORS: &str = "+ + - - * & & | ^ << >> >>>> <<< >>> ~ / ~%";
const FLAGS: &str = "$z $p $s7 $s31 $c3 $c7 $c31 $c63 $b3 $b4 $b8 $b32 $b31 $b64 $o7 $o31 $o63";

struct Writer(Xoshiro256PlusPlus);

impl Writer {
    fn pick(&mut self, words: &'static str) -> &'static str {
        words
            .split(' ')
            .collect::<Vec<_>>()
            .choose(&mut self.0)
            .unwrap()
    }

    fn value(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.0.random_range(0..if depth == 0 { 5 } else { 13 }) {
            0 | 1 => self.pick(REGISTERS).into(),
            2 | 3 => self.pick(NUMBERS).into(),
            4 => self.pick(FLAGS).into(),
            5 => format!(
                "{},{}",
                self.value(inner),
                self.pick("! ! ++ -- NUM DUP,+ DUP,*")
            ),
            6 => format!(
                "{},{},{}",
                self.value(inner),
                self.value(inner),
                self.pick("< <= > >= L*,^ SWAP,- 2,PICK,+,*")
            ),
            7 => format!("{},[{}]", self.address(inner), self.pick("1 2 4 8")),
            8 => format!(
                "{},?{{,{},}}{{,{},}}",
                self.value(inner),
                self.value(inner),
                self.value(inner)
            ),
            9 => format!("{},{}", self.value(inner), self.statement(inner)),
            _ => format!(
                "{},{},{}",
                self.value(inner),
                self.value(inner),
                self.pick(OPERATORS)
            ),
        }
    }

    fn address(&mut self, depth: u32) -> String {
        format!("{},31,&", self.value(depth))
    }

    fn statement(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.0.random_range(0..if depth == 0 { 7 } else { 10 }) {
            0 | 1 => format!(
                "{},{},{}",
                self.value(depth),
                self.pick(REGISTERS),
                self.pick("= :=")
            ),
            2 => format!(
                "{},{},{}=",
                self.value(depth),
                self.pick(REGISTERS),
                self.pick(OPERATORS)
            ),
            3 => format!("{},{},==", self.value(depth), self.value(inner)),
            4 => format!(
                "{},{},{}",
                self.value(depth),
                self.address(inner),
                self.pick("=[1] =[4] =[8] +=[4] ^=[1]")
            ),
            5 | 6 => ["zf", "cf", "of"]
                .map(|flag| format!("{},{flag},:=", self.pick(FLAGS)))
                .join(","),
            7 => format!(
                "{},?{{,{},}}{{,{},}}",
                self.value(inner),
                self.statement(inner),
                self.statement(inner)
            ),
            _ => format!(
                "{},?{{,{}{},}}",
                self.value(inner),
                self.statement(inner),
                self.pick("   ,BREAK")
            ),
        }
    }
}

#[test]
fn compiled_equals_interpreted() {
    let mut writer = Writer(Xoshiro256PlusPlus::seed_from_u64(3));
    let profiles = [profile(32), profile(64)];
    for case in 0..20_000 {
        // Values that pass through memory are unknown to the compiler.
        let load = |register| {
            format!(
                "{},48,=[8],48,[8],{register},:=",
                writer.0.random::<u64>() >> writer.0.random_range(0..64)
            )
        };
        let start = ["rax", "rbx", "rcx", "eflags"].map(load).join(",") + ",0,SKIP";
        let body: Vec<String> = (0..1 + case % 5)
            .map(|_| writer.statement(case % 4))
            .collect();
        let again = if case % 7 == 0 {
            format!(
                ",r_01,++=,3,r_01,<,?{{,{},GOTO,}}",
                start.split(',').count()
            )
        } else {
            String::new()
        };
        run_both(
            &format!("{start},{}{again}", body.join(",")),
            &profiles[case as usize / 20 % 2],
            64,
        );
    }
}
