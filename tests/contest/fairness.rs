//! Only bytes win.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

const FIELD: [&str; 5] = ["dwarf06", "hopper08", "scanner07", "sweeper05", "packer00"];
const FORMATS: [&str; 7] = [
    "--format round-robin",
    "--format exact",
    "--format elimination",
    "--format elimination --exact",
    "--format melee --matches 4",
    "--hill hill --hill-size 3",
    "--hill hill --hill-size 3 --exact",
];

/// The figures of each warrior that is in the standings, by its place in `field`.
fn play(
    field: &[&str],
    names: &[String],
    order: &[usize],
    flags: &str,
) -> BTreeMap<usize, Vec<Value>> {
    let desk = Desk::new();
    desk.write("tiny.toml", "alignment = 64\nmax_ticks = 400");
    let file = |index: usize| format!("{}/{}.asm", order[index], names[index]);
    (0..field.len()).for_each(|index| desk.enter(&file(index), field[index]));
    let files = Vec::from_iter(order.iter().map(|&index| file(index))).join(" ");
    let results = desk.json(&format!("tournament {files} --rules tiny.toml {flags}"));
    let lines = list(&results["standings"]).iter().map(|line| {
        let index = names
            .iter()
            .position(|name| line["name"] == **name)
            .unwrap();
        let keys = [
            "rank",
            "points",
            "won",
            "drawn",
            "lost",
            "rounds_won",
            "outlived",
        ];
        (index, keys.map(|key| line[key].clone()).into())
    });
    lines.collect()
}

fn lineup() -> impl Strategy<Value = (Vec<String>, Vec<usize>)> {
    let names =
        prop::collection::btree_set("[A-Za-z0-9]{1,6}", FIELD.len()).prop_map(Vec::from_iter);
    (
        names.prop_shuffle(),
        Just(Vec::from_iter(0..FIELD.len())).prop_shuffle(),
    )
}

proptest! {
    #![proptest_config(Config { cases: 3, rng_seed: RngSeed::Fixed(14), max_shrink_iters: 0, failure_persistence: None, ..Config::default() })]

    #[test]
    fn renaming_and_reordering_change_nothing_in_any_format(one in lineup(), other in lineup(), seed: u32) {
        for format in FORMATS {
            let flags = format!("{format} --seed {seed}");
            prop_assert_eq!(play(&FIELD, &one.0, &one.1, &flags), play(&FIELD, &other.0, &other.1, &flags), "{}", format);
        }
    }

    #[test]
    fn equal_bytes_get_equal_figures((names, order) in lineup(), seed: u32) {
        let field = [FIELD[0], FIELD[0], FIELD[1], FIELD[2], FIELD[3]];
        for format in [FORMATS[0], FORMATS[1], FORMATS[4]] {
            let lines = play(&field, &names, &order, &format!("{format} --seed {seed}"));
            prop_assert_eq!(&lines[&0], &lines[&1], "{}", format);
        }
    }
}

#[test]
fn seating_by_name_does_depend_on_names() {
    let play = |names: [&str; 5]| {
        play(
            &FIELD,
            &names.map(String::from),
            &[0, 1, 2, 3, 4],
            "--exact --seating names",
        )
    };
    assert_ne!(
        play(["a", "b", "c", "d", "e"]),
        play(["z", "b", "c", "d", "e"])
    );
}

#[test]
fn the_seed_draws_either_seating() {
    let desk = Desk::new();
    let is_a_first = |seed: &u32| {
        desk.json(&format!("tournament w/a.asm w/b.asm --seed {seed}"))["matches"][0]["warriors"][0]
            == "a"
    };
    assert!((6..=18).contains(&(0..24).filter(is_a_first).count()));
}
