//! That work is shared, by counting it. `tests/rules/exhaustive.rs` checks the results.

use crate::scheduler::INSTRUCTIONS_RUN;
use crate::{Address, Arch, Engine, Placement, Rules, Warrior};

const BOMBER: &str = "call here\nhere: pop edi\nadd edi, 32\nagain: add edi, 224\nand edi, 0x3fc\n\
    mov dword [edi], -1\njmp again";
/// It moves `again: add eax, [0x300]; inc byte [0x300]; jmp again` to the arena's top.
const MOVER: &str = "mov esp, 0x400\npush 0xf2eb0000\npush 0x030005fe\npush 0x300\npush word 0x0503\n\
    jmp esp";

fn warrior(source: &str) -> Warrior {
    let (arch, assembly) = Arch::assemble(Some(Arch::X86_32), "w.asm", source).unwrap();
    Warrior::new("w", arch, assembly.bytes)
}

/// The instructions that are run for all placements, in thousandths of those that they cover.
fn share_run(sources: [&str; 2]) -> u64 {
    let (pair, mut engine) = (sources.map(warrior), Engine::new(Rules::default()).unwrap());
    // The native code of a plain round must not stay: it cannot share between move orders.
    let placement = Placement::at(vec![Address(0), Address(512)]);
    engine.play(&pair.each_ref(), &placement).unwrap();
    let mut play = |last| {
        let mut covered = 0;
        engine
            .play_both_seatings(pair.each_ref(), Address(0)..Address(last), |_, round| {
                covered += round.instructions
            })
            .unwrap();
        covered
    };
    // This records the solo runs.
    play(1);
    let before = INSTRUCTIONS_RUN.get();
    let covered = play(1024);
    1000 * (INSTRUCTIONS_RUN.get() - before) / covered
}

#[test]
fn most_instructions_are_looked_up() {
    let share = share_run([BOMBER, &BOMBER.replace("224", "96")]);
    assert!(share < 60, "{share}");
}

#[test]
fn converged_runs_share_their_rounds() {
    let share = |start: &str| {
        let sources =
            [MOVER, &MOVER.replace("0x400", "0x380")].map(|source| [start, source].concat());
        share_run(sources.each_ref().map(|source| &**source))
    };
    // The first stack pointer differs with the address, so runs that keep it never converge.
    let (converged, others) = (share("mov esi, ebp\n"), share("mov esi, esp\n"));
    assert!(3 * converged < others, "{converged}, {others}");
}

#[test]
fn a_victim_plays_once_for_all_the_addresses_at_which_it_reads_the_same() {
    // They keep their first stack pointers, so their runs never converge.
    let share = |bomb: &str| {
        let sweeper =
            format!("mov esi, esp\nmov eax, {bomb}\nmov esp, 0x400\nagain: push eax\njmp again");
        share_run(["mov esi, esp\njmp $", &sweeper])
    };
    let (same, others) = (share("-1"), share("esi\nor eax, 0xffff0000\nrol eax, 16"));
    assert!(2 * same < others, "{same}, {others}");
}

#[test]
#[cfg(all(unix, target_arch = "x86_64"))]
fn one_round_serves_both_first_movers() {
    // The second is disturbed at once, and they never converge.
    for (work, other_work) in [
        ("inc eax", "nop"),
        // They reach the stack, and read several words, on the same turns.
        ("mov [esp], eax", "mov [esp], eax"),
        (
            "mov esp, 0x3fc\npop eax\nmov esi, 0x3f8\nmov edi, esi\ncmpsd",
            "nop",
        ),
    ] {
        let share = share_run([
            &format!("mov [0x3fc], esp\nagain: {work}\njmp again"),
            &format!("nop\nnop\nnop\nagain: {other_work}\nadd eax, [0x3fc]\njmp again"),
        ]);
        assert!((400..550).contains(&share), "{work}: {share}");
    }
}

#[test]
#[cfg(all(unix, target_arch = "x86_64"))]
fn so_it_does_when_the_loser_leaves_the_arena() {
    // Past the arena's end, and on the stack.
    for target in ["0x400", "esp"] {
        let share = share_run([
            "mov [0x3fc], esp\njmp $",
            &format!("nop\nnop\nadd eax, [0x3fc]\nmov cl, 200\nloop $\nmov eax, {target}\njmp eax"),
        ]);
        assert!((400..550).contains(&share), "{target}: {share}");
    }
}

#[test]
fn what_is_new_in_many_rounds_becomes_no_template() {
    // The first leaves `mov eax, N` where the second jumps, with another N from each address.
    let pair = [
        "mov byte [0x3f0], 0xb8\nmov [0x3f1], esp\nmov word [0x3f5], 0xf9eb\njmp $",
        "mov ecx, 30\nloop $\nmov eax, 0x3f0\njmp eax",
    ];
    let (pair, mut engine) = (pair.map(warrior), Engine::new(Rules::default()).unwrap());
    engine
        .play_every_placement(pair.each_ref(), 0..64, |_, _| ())
        .unwrap();
    let codes = engine.cache.of(Arch::X86_32, &Default::default()).codes();
    assert!(codes.len() > 64 && !codes.iter().any(|code| code.is_template()));
}

#[test]
fn another_thread_records_no_solo_run_again() {
    let budget = crate::CacheBudget::default();
    let play = || {
        let pair = ["jmp $", "nop\njmp $"].map(warrior);
        let mut engine = Engine::sharing(Rules::default(), &budget).unwrap();
        engine
            .play_every_placement(pair.each_ref(), 0..1, |_, _| ())
            .unwrap();
        INSTRUCTIONS_RUN.get()
    };
    let [first, second] =
        [(); 2].map(|()| std::thread::scope(|scope| scope.spawn(play).join().unwrap()));
    assert!(first > 100_000 && second == 0, "{first}, {second}");
}
