//! Where the places of the demand go.

use serde_json::{Value, json};

use super::common::dice::Dice;
use super::common::{in_repository, number};
use super::maps::{line, map, travel};
use super::*;

fn street(from: [f64; 2], to: [f64; 2], properties: Value) -> Value {
    line(&[from, to], properties)
}

#[test]
fn places_along_a_line_are_as_far_apart_as_on_the_ground() {
    for seed in 0..20 {
        let dice = &mut Dice::new(seed);
        let bend = [[0.0, 0.0], [300.0, 0.0], [300.0, 200.0]];
        let mut features = vec![line(&bend, json!({"u": 1, "v": 2, "existing": 1, "length": 1000}))];
        // An upgrade along it, and its other direction, are split at the same points.
        features.push(line(&bend, json!({"u": 1, "v": 2, "existing": 0, "length": 500, "cost": 50})));
        let back: Vec<[f64; 2]> = bend.into_iter().rev().collect();
        features.extend(
            (seed % 2 == 0).then(|| line(&back, json!({"u": 2, "v": 1, "existing": 0, "length": 500, "cost": 50}))),
        );
        features.extend((seed % 2 == 0).then(|| line(&back, json!({"u": 2, "v": 1, "existing": 1, "length": 1000}))));
        let (mut rows, mut metres) = (String::new(), 0.0);
        for _ in 0..10 {
            let along = [(); 2].map(|()| 20.0 * dice.within(0..=25) as f64);
            let [from, to] = along.map(|along| if along <= 300.0 { [along, -7.0] } else { [304.0, along - 300.0] });
            rows += &format!(
                "{},{},{},{},1\n",
                550_000.0 + from[0],
                5_800_000.0 + from[1],
                550_000.0 + to[0],
                5_800_000.0 + to[1]
            );
            metres += (along[0] - along[1]).abs();
        }
        let folder =
            map(&features, [0.0; 2], [0.0; 2]).with("demand.csv", format!("from_x,from_y,to_x,to_y,trips\n{rows}"));
        let info = folder.json("info .");
        let found = ["current_routing_cost", "least_routing_cost", "total_cost"].map(|key| number(&info, key).round());
        assert_eq!(found, [2.0 * metres, metres, 50.0], "seed {seed}");
    }
}

#[test]
fn a_place_skips_a_line_that_nobody_gets_onto() {
    for (tags, expected) in [
        (json!({"highway": "motorway"}), 500.0),
        (json!({"fclass": "motorway_link"}), 500.0),
        (json!({"tunnel": "yes"}), 500.0),
        (json!({"highway": "primary"}), 1560.0),
    ] {
        let features =
            [street([0.0, 0.0], [1000.0, 0.0], json!({})), line(&[[1000.0, 0.0], [1000.0, 60.0], [0.0, 60.0]], tags)];
        assert_eq!(travel(&map(&features, [0.0, 50.0], [500.0, 0.0]), ""), expected);
    }
    let only = [street([0.0, 0.0], [1000.0, 0.0], json!({"highway": "motorway"}))];
    assert_eq!(travel(&map(&only, [100.0, 50.0], [500.0, 0.0]), ""), 400.0);
}

#[test]
fn a_planned_line_takes_a_place_only_if_no_street_is_near() {
    let features = [
        street([0.0, 0.0], [1000.0, 0.0], json!({"existing": 1})),
        line(&[[0.0, 0.0], [0.0, 60.0], [500.0, 60.0], [500.0, 900.0]], json!({"existing": 0})),
    ];
    for (home, code) in [([300.0, 55.0], 0), ([300.0, 60.0], 3), ([510.0, 900.0], 3)] {
        map(&features, home, [1000.0, 0.0]).gorg("solve . --budget 0").ends(code, &[]);
    }
}

#[test]
fn a_place_leaves_a_stray_part_only_for_a_trip_that_needs_it() {
    let town = street([0.0, 0.0], [1000.0, 0.0], json!({"oneway": "no"}));
    let path = street([100.0, 30.0], [200.0, 30.0], json!({}));
    assert_eq!(travel(&map(&[town.clone(), path.clone()], [100.0, 31.0], [900.0, 0.0]), ""), 800.0);
    assert_eq!(travel(&map(&[town.clone(), path], [90.0, 31.0], [210.0, 31.0]), ""), 100.0);
    // Nobody gets out of a one-way dead end, but anyone gets in.
    let trap = street([100.0, 0.0], [100.0, 40.0], json!({"oneway": "yes"}));
    assert_eq!(travel(&map(&[town.clone(), trap.clone()], [99.0, 30.0], [900.0, 0.0]), ""), 801.0);
    assert_eq!(travel(&map(&[town.clone(), trap], [900.0, 0.0], [99.0, 30.0]), ""), 830.0);
    let island = street([0.0, 900.0], [1000.0, 900.0], json!({}));
    map(&[town, island], [0.0, 900.0], [900.0, 0.0]).gorg("solve . --budget 100%").ends(3, &["--drop-unreachable"]);
}

#[test]
fn a_place_outside_the_network_is_refused_or_left_out() {
    let folder = map(&[street([0.0, 0.0], [1000.0, 0.0], json!({}))], [0.0, 0.0], [700.0, 0.0]);
    folder.write("demand.csv", folder.read("demand.csv") + "550000,5800000,550000,5830000,4\n");
    folder.is_refused(&["demand.csv", "line 3", "30 km", "`drop_unreachable`"]);
    folder.gorg("evaluate . --drop-unreachable").ends(0, &["left out 4 passenger(s)", "is 700"]);
    let stops =
        Folder::town().with("nodes.csv", "id,lon,lat\nAlm,9.1,51.5\nBörse,9.2,51.5\nDom,9.3,51.5\nHafen,9.4,51.5\n");
    stops
        .with("demand.csv", "from_lon,from_lat,to_lon,to_lat\n9.1,51.5,9.4,51.5\n0,0,9.4,51.5\n")
        .is_refused(&["line 3", "0, 0"]);
}

#[test]
fn a_rule_names_a_link_that_places_have_split() {
    let features =
        [street([0.0, 0.0], [1000.0, 0.0], json!({"id": "a", "existing": 1, "minutes": 20, "after": 10, "cost": 8}))];
    let folder = map(&features, [250.0, 9.0], [750.0, 9.0]);
    let cost = |flags: &[&str]| {
        let result = Run::of(folder.command("solve . --json --budget 9 --column upgraded=after").args(flags)).json();
        ["building_cost", "routing_cost"].map(|key| number(&result, key))
    };
    assert_eq!(
        (cost(&[]), cost(&["--rule", "a >= 1"]), cost(&["--forbid", "a"])),
        ([4.0, 5.0], [8.0, 5.0], [0.0, 10.0])
    );
}

#[test]
fn what_an_earlier_release_stored_of_a_map_still_opens() {
    let stored = in_repository("tests/input/samples/stored-map");
    let folder = Folder::new();
    for name in ["streets.geojson", "trips.csv", "plan.json", "plan.csv", "plan.geojson", "saved.checkpoint"] {
        folder.write(name, std::fs::read(stored.join(name)).unwrap());
    }
    let old = folder.read_json("plan.json");
    for file in ["plan.json", "plan.csv", "plan.geojson", "saved.checkpoint"] {
        let again = folder.json(&format!("evaluate streets.geojson {file}"));
        assert!((number(&again, "building_cost") - number(&old, "building_cost")).abs() < 1e-6, "{file}");
    }
    let fresh = folder.json("solve streets.geojson --budget 2000");
    let resumed = folder.gorg("solve streets.geojson --budget 2000 --resume saved.checkpoint --json");
    assert_eq!(resumed.ends(0, &["only its design is kept"]).json()["routing_cost"], fresh["routing_cost"]);
    assert_ne!(fresh["routing_cost"], old["routing_cost"]);
    folder
        .gorg("solve streets.geojson --budget 2000 --connect-all --resume saved.checkpoint")
        .ends(2, &["another problem"]);
}
