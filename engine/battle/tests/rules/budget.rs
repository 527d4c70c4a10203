use esilwars_battle::{Address, Arch, CacheBudget, Engine, Placement, Rules, Tick, Warrior};

#[test]
fn caches_that_start_afresh_within_a_round_change_no_result() {
    // Each lap it writes another `add eax, imm8` or `add ecx, imm8`, and runs that 40 times.
    let source = "again: inc ebx\nmov [patch+2], bl\nmov [patch+1], byte 0xc0\nadd [patch+1], bh\n\
        mov edx, 40\npatch: add eax, 0\ndec edx\njnz patch\ncmp bh, 2\njb again\n\
        movzx ecx, al\ninc ecx\nloop $\nint3";
    let [rewriter, idler] =
        [source, "mov ecx, 900\nloop $\nagain: db 0, 0\njmp again"].map(|source| {
            let (arch, assembly) = Arch::assemble(Some(Arch::X86_32), "w.asm", source).unwrap();
            Warrior::new("w", arch, assembly.bytes)
        });
    let mut rules = Rules::default();
    rules.max_ticks = Tick(1_000_000);
    let play = |mut engine: Engine| {
        let placement = Placement::at(vec![Address(0), Address(512)]);
        engine
            .play(&[&rewriter, &idler], &placement)
            .unwrap()
            .clone()
    };
    let expected = play(Engine::new(rules.clone()).unwrap().without_native_code());
    assert_eq!(
        play(Engine::sharing(rules, &CacheBudget::new(0)).unwrap()),
        expected
    );
    assert!(expected.winner.is_some() && expected.instructions > 512 * 120);
}
