//! Costs, large arenas and matches of fixed length.

use esilwars_battle::{Address, Arch, Engine, Placement, Replay, Rules, Tick, WarriorId};

use crate::warrior;

fn rules(text: &str) -> Rules {
    Rules::parse("r.toml", text).unwrap()
}

#[test]
fn the_most_specific_cost_counts() {
    let costs =
        rules("[costs]\nNOP = 9\npush = 3\ndefault = 5\n[costs.x86-64]\nnop = 7\ndefault = 6")
            .costs;
    let of = |arch| ["nop", "push", "jmp"].map(|mnemonic| costs.of(arch, mnemonic).unwrap());
    assert_eq!([of(Arch::X86_32), of(Arch::X86_64)], [[9, 3, 5], [7, 3, 6]]);
    assert_eq!(rules("costs.nop = 9").costs.of(Arch::X86_32, "jmp"), None);
}

#[test]
fn a_cost_sets_the_wait_and_shows_in_listings() {
    let (quitter, sitter) = (warrior("90 cc"), warrior("ebfe"));
    let placement = Placement::at(vec![Address(0), Address(0x100)]);
    // The quitter has every other tick, and each of its instructions takes one more than its cost.
    for (text, nop, end) in [
        ("[costs]\nnop = 9\nint3 = 0", 9, 21),
        ("[costs]\ndefault = 0", 0, 3),
        ("[costs]\ndefault = 255", 255, 1023),
    ] {
        let mut engine = Engine::new(rules(text)).unwrap();
        let mut round = engine.start(&[&quitter, &sitter], &placement).unwrap();
        assert_eq!(round.instruction(WarriorId(0), Address(0)).cost, nop);
        engine.advance(&mut round, Tick::NEVER, &mut ());
        assert_eq!(round.tick(), Tick(end), "{text}");
    }
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (text, cause) in [
        ("[costs]\nnop = 256", "r.toml:2:7: the cost of `nop` is 256"),
        ("[costs]\nnop = -1", "r.toml:2:7: the cost of `nop` is -1"),
        (
            "[costs]\nnop = '9'",
            "r.toml:2:7: the cost of `nop` must be a whole number",
        ),
        ("[costs]\nnop = 1\nNOP = 2", "set twice"),
        (
            "\n[costs.z-80]\nnop = 1",
            "r.toml:2:1: unknown architecture",
        ),
        (
            "[costs]\npushadd = 1",
            "r.toml:2:11: unknown mnemonic `pushadd`; did you mean `pushad`?",
        ),
        ("costs = 1", "a table of costs by mnemonic"),
        ("\nrounds = 0", "r.toml:2:10: `rounds` is 0"),
        ("arena_size = 1048584", "from 16 to 1048576"),
        ("version = 3\nnew = 1", "a newer one may read it"),
    ] {
        let message = Rules::parse("r.toml", text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_largest_arena_has_a_stack_for_its_last_address() {
    let mut engine = Engine::new(rules("arena_size = 1048576")).unwrap();
    // It pushes and pops its way round a loop.
    let pusher = warrior("6a07 58 ebfb");
    let placement = Placement::at(vec![Address(0xf_fffb), Address(0)]);
    let mut round = engine.start(&[&pusher, &pusher], &placement).unwrap();
    engine.advance(&mut round, Tick::NEVER, &mut ());
    assert_eq!(round.result().deaths, []);
    assert_eq!(round.byte(Address(0x17_8000 + 0xf_fffb - 4)), 7);
}

#[test]
fn a_match_of_fixed_length_plays_every_round_and_its_replay_carries_the_rules() {
    let rules = rules("rounds = 7\narena_size = 524288\n[costs.x86-32]\njmp = 4");
    let mut engine = Engine::new(rules.clone()).unwrap();
    for (opponent, winner, timeouts) in [("cc", Some(WarriorId(0)), 0), ("ebfe", None, 7)] {
        let lineup = [&warrior("ebfe"), &warrior(opponent)];
        let result = engine.play_match(&lineup, 1).unwrap();
        assert_eq!(
            (result.rounds.len(), result.winner, result.timeouts()),
            (7, winner, timeouts)
        );
        let replay = Replay::record(&mut engine, &lineup, &result).unwrap();
        let read = Replay::parse("", &serde_json::to_string(&replay).unwrap()).unwrap();
        assert_eq!(read.rules, rules);
        read.verify().unwrap();
    }
}
