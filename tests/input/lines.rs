//! Which lines of a map meet, and how long they are.

use serde_json::{Value, json};

use super::common::number;
use super::maps::{line, map, travel};

const STREET: [[f64; 2]; 3] = [[-100.0, 0.0], [0.0, 0.0], [100.0, 0.0]];

fn with_heights(mut feature: Value, heights: &[f64]) -> Value {
    let points = feature["geometry"]["coordinates"].as_array_mut().unwrap();
    points.iter_mut().zip(heights).for_each(|(point, &height)| point.as_array_mut().unwrap().push(height.into()));
    feature
}

#[test]
fn a_loose_end_joins_a_line_within_half_a_metre() {
    for (start, expected) in [
        ([30.0, 0.4], 179.6),
        ([30.0, -0.4], 180.4),
        ([100.3, 0.3], 286.0),
        ([30.0, 0.6], f64::INFINITY),
        ([30.0, -0.6], f64::INFINITY),
    ] {
        let side = line(&[start, [30.0, 50.0]], json!({}));
        for streets in [1, 2] {
            let features = [vec![line(&STREET, json!({})); streets], vec![side.clone()]].concat();
            let folder = map(&features, [30.0, 50.0], [100.0, 0.0])
                .with("demand.csv", "from,to,demand\n550030 5800050,549900 5800000,1\n");
            let found = travel(&folder, "");
            assert!(found == expected || (found - expected).abs() < 1.2, "{start:?}: {found}");
        }
    }
}

#[test]
fn lines_on_different_levels_meet_only_where_one_ends_on_a_vertex() {
    let (across, ending, between) =
        (&[[0.0, -50.0], [0.0, 0.0], [0.0, 50.0]][..], &[[0.0, 0.0], [0.0, 50.0]][..], &[[9.0, 0.0], [0.0, 50.0]][..]);
    let ends = "from,to,demand\n550000 5800050,550100 5800000,1\n";
    let meets = |other: Value| {
        let street = with_heights(line(&STREET, json!({})), &[0.0; 3]);
        travel(&map(&[street, other], [0.0; 2], [0.0; 2]).with("demand.csv", ends), "").is_finite()
    };
    for tags in [
        json!({"bridge": "yes"}),
        json!({"tunnel": "T"}),
        json!({"layer": -1}),
        json!({"other_tags": r#""layer"=>"1""#}),
    ] {
        let found = [across, ending, between].map(|points| meets(line(points, tags.clone())));
        assert_eq!(found, [false, true, false], "{tags}");
    }
    for tags in [json!({"bridge": "F"}), json!({"tunnel": "building_passage"}), json!({"layer": "roads"})] {
        assert!(meets(line(across, tags.clone())) && meets(line(between, tags.clone())), "{tags}");
    }
    assert!(!meets(with_heights(line(across, json!({})), &[0.0, 6.0, 0.0])));
    assert!(meets(with_heights(line(across, json!({})), &[6.0, 0.3, 6.0])));
}

#[test]
fn a_side_street_below_a_flyover_keeps_to_its_level() {
    let features = [
        line(&[[0.0, -50.0], [0.0, 0.0], [0.0, 50.0]], json!({"bridge": "yes"})),
        line(&STREET, json!({})),
        line(&[[0.0, 0.0], [30.0, 40.0]], json!({})),
    ];
    let folder = map(&features, [30.0, 40.0], [100.0, 0.0]);
    assert_eq!(travel(&folder, ""), 150.0);
    folder.write("demand.csv", "from,to,demand\n550030 5800040,550000 5800050,1\n");
    assert_eq!(travel(&folder, ""), f64::INFINITY);
}

#[test]
fn a_ring_is_paid_for_like_any_street() {
    let ring = [[100.0, 0.0], [200.0, 0.0], [200.0, 50.0], [100.0, 50.0], [100.0, 0.0]];
    let features = [line(&STREET, json!({"project": "P"})), line(&ring, json!({"project": "P"}))];
    assert_eq!(map(&features, [0.0; 2], [100.0, 0.0]).load().unwrap().total_cost().round(), 500.0);
    // Its two halves lead in opposite directions, and are two streets all the same.
    let features = [line(&ring, json!({"project": "P"})), line(&[[200.0, 50.0], [200.0, 60.0]], json!({}))];
    assert_eq!(map(&features, [100.0, 0.0], [200.0, 60.0]).load().unwrap().total_cost().round(), 310.0);
}

#[test]
fn a_line_without_a_length_is_measured_in_the_unit_of_the_others() {
    let folder = |given: [f64; 2]| {
        let features = [
            line(&[[0.0, 0.0], [1000.0, 0.0]], json!({"length": given[0]})),
            line(&[[1000.0, 0.0], [3000.0, 0.0]], json!({"length": given[1]})),
            line(&[[3000.0, 0.0], [8000.0, 0.0]], json!({})),
        ];
        map(&features, [3000.0, 0.0], [8000.0, 0.0])
    };
    for (given, expected) in
        [([1001.0, 2010.0], 5000.0), ([1.0, 2.0], 5.0), ([0.62, 1.24], 3.1), ([3280.0, 6562.0], 16404.2)]
    {
        assert_eq!(travel(&folder(given), ""), expected);
    }
    folder([1.2, 4.0]).is_refused(&["feature 3", "no unit", "fill it in"]);
}

#[test]
fn a_plane_that_distorts_is_not_measured_in() {
    // World Mercator doubles all lengths at 60 degrees north.
    let street = json!({"geometry": {"type": "LineString", "coordinates": [[0, 8_362_699], [2000, 8_362_699]]}});
    let folder =
        crate::Folder::new().with("links.geojson", json!({"crs": "EPSG:3395", "features": [street]}).to_string());
    assert!((number(&folder.json("info ."), "total_cost") - 1002.5).abs() < 1.0);
}
