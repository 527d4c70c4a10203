use std::collections::BTreeMap;

use esilwars_battle::{Arch, DuelPlacements, Engine, Placer, Rules, SetupError, Warrior};

fn sized(size: usize) -> Warrior {
    Warrior::new("nops", Arch::X86_32, vec![0xcc; size])
}

#[test]
fn duels_follow_the_official_ranges_and_weights() {
    for (a, b) in [(490, 500), (512, 512), (512, 1), (509, 510), (497, 403)] {
        let (rules, warriors) = (Rules::default(), [&sized(a), &sized(b)]);
        let mut expected = BTreeMap::new();
        let placements = DuelPlacements::new(&rules, warriors).unwrap();
        Engine::new(rules.clone())
            .unwrap()
            .play_every_placement(warriors, 0..usize::MAX, |row, round| {
                *expected.entry(round.addresses.to_vec()).or_insert(0.0) +=
                    1.0 / placements.one_in(row) as f64;
            })
            .unwrap();
        assert!((expected.values().sum::<f64>() - 1.0).abs() < 1e-9);
        assert_eq!(placements.rounds(), 2 * expected.len() as u64);
        for addresses in expected.keys() {
            let (x, y) = (addresses[0].index(), addresses[1].index());
            let is_low = (x + a < 512 || x == 0) && y >= x + a && (y + b < 1024 || y < x + a + 4);
            let is_high = x >= 512 && (x + a < 1024 || x == 512) && (y + b < x || y == 0);
            assert!(
                (is_low || is_high) && x % 4 == 0 && y % 4 == 0,
                "{a} at {x}, {b} at {y}"
            );
        }
        let (mut placer, mut drawn, draws) = (
            Placer::new(&rules, &warriors, 5).unwrap(),
            BTreeMap::new(),
            100_000.0,
        );
        (0..draws as u32).for_each(|_| *drawn.entry(placer.draw().addresses).or_insert(0.0) += 1.0);
        assert!(drawn.keys().eq(expected.keys()));
        assert!(
            expected
                .iter()
                .all(|(key, chance)| (drawn[key] - chance * draws).abs()
                    < 5.0 * f64::sqrt(chance * draws))
        );
    }
}

#[test]
fn melees_fit_whenever_there_is_room() {
    let warriors: Vec<Warrior> = (0..16).map(|index| sized(61 + index % 4)).collect();
    let mut lineup: Vec<&Warrior> = warriors.iter().collect();
    let (mut engine, mut placer) = (
        Engine::new(Rules::default()).unwrap(),
        Placer::new(&Rules::default(), &lineup, 1).unwrap(),
    );
    let lowest: std::collections::BTreeSet<_> = (0..400)
        .map(|_| {
            engine
                .play(&lineup, &placer.draw())
                .unwrap()
                .placement
                .addresses
                .iter()
                .position(|address| address.0 == 0)
        })
        .collect();
    assert_eq!(lowest.len(), 16);
    lineup.push(&warriors[0]);
    assert!(matches!(
        Placer::new(&Rules::default(), &lineup, 1),
        Err(SetupError::Crowded { needed: 1088, .. })
    ));
}
