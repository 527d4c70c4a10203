//! The compiler against the interpreter, on ESIL that no lifter would write.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::writer::Writer;
use crate::{profile, run_both};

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
