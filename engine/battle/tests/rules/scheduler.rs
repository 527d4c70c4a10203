use std::collections::VecDeque;

use esilwars_battle::{Address, Cause, Engine, Placement, Rules, Tick, WarriorId};

use crate::{play, warrior};

const SIT: &str = "ebfe";

#[test]
fn each_death_comes_on_its_tick() {
    for (code, cause, address, tick) in [
        ("ffff", Cause::InvalidInstruction, 0x100, 1),
        ("90 cc", Cause::Interrupt, 0x101, 7),
        ("a1 00040000", Cause::OutOfBounds, 0x100, 3),
        ("a3 00001f00", Cause::OutOfBounds, 0x100, 3),
        ("bc 10000000 60", Cause::OutOfBounds, 0x105, 7),
        ("ffe5", Cause::LeftArena, 0x17_8000, 9),
        ("e9 fb020000", Cause::LeftArena, 0x400, 7),
    ] {
        let round = play(&[code, SIT]);
        let death = round.result().deaths[0];
        assert_eq!(
            (
                death.cause,
                death.address,
                death.tick,
                round.result().winner
            ),
            (cause, Address(address), Tick(tick), Some(WarriorId(1))),
            "{code}"
        );
    }
}

#[test]
fn a_timeout_ends_on_the_last_tick() {
    let result = play(&[SIT, SIT]).result().clone();
    assert_eq!(
        (result.winner, result.ticks, result.instructions),
        (None, Tick(2000), 666)
    );
}

#[test]
fn only_the_first_byte_of_an_access_is_checked() {
    // Stores 0x04030201 two bytes before the end of the arena and of the stack, and loads it back.
    let round = play(&[
        "b8 01020304 a3 fe030000 a3 feff1e00 8b1d fe030000 8b0d feff1e00 ebfe",
        SIT,
    ]);
    let register = |name| {
        round
            .registers(WarriorId(0))
            .get(round.arch(WarriorId(0)).profile().register(name).unwrap())
    };
    assert_eq!(
        (
            register("ebx"),
            register("ecx"),
            round.result().deaths.len()
        ),
        (0xffff_0201, 0xffff_0201, 0)
    );
}

#[test]
fn a_warrior_waits_for_the_old_instruction_and_runs_the_new_one() {
    // On tick 3 the first turns the second's jump, due on tick 6, into an invalid instruction.
    let round = play(&["66c705 00020000 ffff ebfe", SIT]);
    assert_eq!(
        (round.result().deaths[0].cause, round.tick()),
        (Cause::InvalidInstruction, Tick(6))
    );
}

#[test]
fn a_call_changes_with_the_bytes_at_its_target() {
    // The loop calls a thunk, then turns the thunk's `ret` into `int3`.
    let round = play(&["e8 09000000 c605 11010000 cc ebf2 8b1c24 c3"]);
    assert_eq!(
        (
            round.result().deaths[0].address,
            round.result().instructions
        ),
        (Address(0x111), 6)
    );
}

#[test]
fn survivors_of_a_melee_keep_their_waits_and_share_the_ticks() {
    // After tick 2 the ticks go 2, 0, 2, 0: the nops run on ticks 4 and 5, the int3 on tick 8.
    let round = play(&["90 cc", "ffff", "90 ebfe"]);
    let deaths: Vec<_> = round
        .result()
        .deaths
        .iter()
        .map(|death| (death.warrior.0, death.tick.0))
        .collect();
    assert_eq!(
        (deaths, round.result().winner),
        (vec![(1, 2), (0, 8)], Some(WarriorId(2)))
    );
}

#[test]
fn in_a_crowd_the_one_that_is_due_first_runs_next() {
    // Each dies after another number of instructions, of two costs.
    let code = |count: usize| "90 ".repeat(count * 7 % 12) + &"eb00 ".repeat(count % 5) + "cc";
    let crowd = Vec::from_iter((0..12).map(|count| warrior(&code(count))));
    let placement = Placement::at((0..12).map(|place| Address(place * 64)).collect());
    let mut engine = Engine::new(Rules::default()).unwrap();
    let mut round = engine.start(&Vec::from_iter(&crowd), &placement).unwrap();
    let (mut living, mut order) = (VecDeque::from_iter(round.warriors()), Vec::new());
    while !round.is_over() {
        // Ticks go to the living in turn, and one that has no wait left runs.
        let own = living.pop_front().unwrap();
        let (before, tick) = (round.result().instructions, Tick(round.tick().0 + 1));
        let runs = round.wait(own) == Some(0);
        assert_eq!(round.next_turn() == Some((own, tick)), runs);
        engine.advance(&mut round, tick, &mut ());
        assert_eq!(round.result().instructions - before, u64::from(runs));
        match round.death(own) {
            Some(_) => order.push(own),
            None => living.push_back(own),
        }
    }
    let whole = engine.play(&Vec::from_iter(&crowd), &placement).unwrap();
    assert_eq!((whole, order.len()), (round.result(), 11));
}

#[test]
fn a_match_ends_at_two_wins_or_three_timeouts_and_the_first_move_alternates() {
    let mut engine = Engine::new(Rules::default()).unwrap();
    let mut outcome = |a, b| {
        let result = engine.play_match(&[&warrior(a), &warrior(b)], 1).unwrap();
        (
            result.winner.map(|winner| winner.0),
            result
                .rounds
                .iter()
                .map(|round| round.placement.first.0)
                .collect::<Vec<_>>(),
        )
    };
    assert_eq!(outcome(SIT, "cc"), (Some(0), vec![0, 1]));
    assert_eq!(outcome(SIT, SIT), (None, vec![0, 1, 0]));
    assert_eq!(outcome("cc", "cc"), (Some(1), vec![0, 1, 0]));
}

#[test]
fn a_warrior_just_past_the_arena_dies_beside_one_at_its_start() {
    let pair = [warrior(SIT), warrior("e9 fb020000")];
    let placement = Placement::at(vec![Address(0), Address(0x100)]);
    let mut engine = Engine::new(Rules::default()).unwrap();
    let death = engine.play(&pair.each_ref(), &placement).unwrap().deaths[0];
    assert_eq!(
        (death.cause, death.address),
        (Cause::LeftArena, Address(0x400))
    );
}
