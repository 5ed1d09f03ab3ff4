//! GeoJSON and GraphML, and what all maps share. `python/tests/test_maps.py` has the files that GDAL writes.

use serde_json::{Value, json};

use super::common::dice::Dice;
use super::common::{in_repository, number};
use super::*;

/// Metres east and north of a point in UTM zone 32.
pub fn utm(points: &[[f64; 2]]) -> Value {
    points.iter().map(|[x, y]| json!([550_000.0 + x, 5_800_000.0 + y])).collect()
}

pub fn line(points: &[[f64; 2]], properties: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": utm(points)}})
}

pub fn collection(features: &[Value]) -> String {
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}});
    json!({"type": "FeatureCollection", "crs": crs, "features": features}).to_string()
}

/// With one passenger between two places.
pub fn map(features: &[Value], from: [f64; 2], to: [f64; 2]) -> Folder {
    let ends = utm(&[from, to]).to_string().replace(['[', ']'], "");
    Folder::new()
        .with("links.geojson", collection(features))
        .with("demand.csv", format!("from_x,from_y,to_x,to_y,trips\n{ends},1\n"))
}

/// To the decimetre, and infinite without a route.
pub fn travel(folder: &Folder, flags: &str) -> f64 {
    let travel = folder.json(&format!("evaluate . {flags}"))["routing_cost"].as_f64().unwrap_or(f64::INFINITY);
    (travel * 10.0).round() / 10.0
}

#[test]
fn lines_meet_where_they_share_a_point_and_not_where_they_cross() {
    let (with_vertex, without) = (&[[0.0, 0.0], [30.0, 0.0], [80.0, 0.0]][..], &[[0.0, 0.0], [80.0, 0.0]][..]);
    for (main, side, expected) in [
        (with_vertex, &[[30.0, 0.0], [30.0, 40.0]][..], 90.0),
        (with_vertex, &[[30.0, -9.0], [30.0, 0.0], [30.0, 40.0]], 90.0),
        (with_vertex, &[[30.006, 0.007], [30.0, 40.0]], 90.0),
        (with_vertex, &[[30.0, 0.6], [30.0, 40.0]], f64::INFINITY),
        (with_vertex, &[[30.0, -9.0], [30.0, 40.0]], f64::INFINITY),
        (without, &[[30.0, 0.004], [30.0, 40.0]], 90.0),
        (without, &[[30.0, -9.0], [30.0, 0.0], [30.0, 40.0]], f64::INFINITY),
    ] {
        let folder = map(&[line(main, json!({})), line(side, json!(null))], [0.0; 2], [0.0; 2]);
        folder.write("demand.csv", "from,to,demand\n550030 5800040,550080 5800000,1\n");
        assert_eq!(travel(&folder, ""), expected, "{main:?} {side:?}");
    }
}

#[test]
fn ends_within_half_a_metre_meet_wherever_they_lie() {
    for seed in 0..20 {
        let dice = &mut Dice::new(seed);
        let mut start = [0.0, 0.0];
        let mut features = Vec::new();
        let mut gaps = 0;
        for step in 1..=100 {
            let end = [10.0 * f64::from(step) + dice.share(), dice.share()];
            let properties = json!({"length": 1});
            features.push(if dice.one_in(2) {
                line(&[start, end], properties)
            } else {
                line(&[end, start], properties)
            });
            let is_gap = step < 100 && dice.one_in(10);
            // Forwards, since a start that lies on the last line would meet it there.
            let (apart, angle) =
                (if is_gap { 0.504 } else { dice.pick(&[0.0099, 0.0104, 0.499]) }, 2.4 * dice.share() - 1.2);
            start = [end[0] + apart * angle.cos(), end[1] + apart * angle.sin()];
            gaps += usize::from(is_gap);
        }
        let instance = map(&features, [0.0, 0.0], [-1.0, 0.0]).load().unwrap();
        assert_eq!((instance.stops().len(), instance.links().len()), (101 + gaps, 100), "seed {seed}");
    }
}

#[test]
fn a_split_line_shares_out_its_values_and_a_rule_means_all_its_pieces() {
    let main = json!({"id": 7, "minutes": 8, "after": 4, "cost": 16, "land": 80});
    let features =
        [line(&[[0.0, 0.0], [20.0, 0.0], [80.0, 0.0]], main), line(&[[20.0, 0.0], [20.0, 9.0]], json!({"minutes": 1}))];
    let folder = map(&features, [0.0, 0.0], [80.0, 0.0]);
    for (flags, expected) in [("4", 7.0), ("12", 5.0), ("16", 4.0), ("16 --limit land=59", 7.0), ("16 --forbid 7", 8.0)]
    {
        let result = folder.json(&format!("solve . --column upgraded=after --budget {flags}"));
        assert_eq!(number(&result, "routing_cost"), expected, "{flags}");
    }
    folder.write("links.geojson", folder.read("links.geojson").replace(r#""minutes":1"#, ""));
    folder.is_refused(&["feature 2", "travel time is missing"]);
}

#[test]
fn touching_parts_are_one_link_and_strays_are_left_out() {
    let parts = [utm(&[[0.0, 0.0], [10.0, 0.0]]), utm(&[[30.0, 0.0], [10.0, 0.0]])];
    let geometries = [
        json!({"type": "MultiLineString", "coordinates": parts}),
        json!(null),
        json!({"type": "LineString", "coordinates": []}),
        json!({"coordinates": [1, 2], "type": "Point"}),
        json!({"type": "Polygon", "coordinates": [utm(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]])]}),
    ];
    let folder =
        map(&geometries.map(|geometry| json!({"type": "Feature", "geometry": geometry})), [0.0, 0.0], [30.0, 3.0]);
    let instance = folder.load().unwrap();
    assert_eq!(instance.links().iter().map(|link| (link.length, link.shape().len())).collect::<Vec<_>>(), [(30.0, 3)]);
    assert_mentions(
        &instance.notices().join("\n"),
        &["4 feature(s) are empty or no lines", "number 2", "at most 3 m away"],
    );
}

#[test]
fn lines_with_ids_are_joined_by_them_whichever_way_they_are_drawn() {
    let features = [
        line(&[[50.0, 0.0], [20.0, 9.0], [0.0, 0.0]], json!({"u": 1, "v": 2.0, "length": "2,5", "oneway": true})),
        line(&[[50.0, 0.0], [90.0, 0.0]], json!({"u": 2, "v": 3, "length": 40, "oneway": false})),
    ];
    let folder = map(&features, [-1.0, 0.0], [92.0, 0.0]);
    assert_eq!(travel(&folder, ""), 42.5);
    folder.write("demand.csv", "from,to,demand\n3,1,1\n");
    assert_eq!((travel(&folder, "--two-way"), travel(&folder, "")), (42.5, f64::INFINITY));
    let first = folder.load().unwrap().links()[0].shape()[0];
    assert_eq!((first.x, first.y), (550_000.0, 5_800_000.0));
}

#[test]
fn listed_stops_name_the_junctions_that_they_lie_on_or_beside() {
    let point = |at: [f64; 2], id: &str| json!({"properties": {"id": id}, "geometry": {"type": "Point", "coordinates": utm(&[at])[0]}});
    let folder = map(&[line(&[[0.0, 0.0], [80.0, 0.0]], json!({}))], [0.0, 0.0], [0.0, 0.0])
        .with("demand.csv", "from,to,demand\nMill,Quay,1\n");
    folder.is_refused(&["no stop 'Mill'", "from_lon"]);
    folder.write("stops.geojson", collection(&[point([30.0, 0.0], "Mill"), point([83.0, 4.0], "Quay")]));
    assert_eq!(travel(&folder, ""), 50.0);
    folder.gorg("info .").ends(0, &["1 stop(s) lie beside the lines", "5 m"]);
}

#[test]
fn places_may_be_in_degrees_under_many_headers_or_be_lines() {
    // Just beyond the ends of the line, in WGS 84.
    let places = "9.7339,52.348030,9.7488,52.347938";
    let folder = map(&[line(&[[0.0, 0.0], [1000.0, 0.0]], json!({}))], [0.0, 0.0], [0.0, 0.0]);
    for header in [
        "from_lon,from_lat,to_lon,to_lat,trips",
        "Start Station Longitude,start latitude,lng_end,end_lat,number of trips",
        "lon1,lat1,lon2,lat2,n",
    ] {
        folder.write("demand.csv", format!("{header}\n{places},2\n{places},1\n"));
        assert_eq!(travel(&folder, ""), 3000.0, "{header}");
    }
    folder.write("demand.csv", format!("a,b,c,d\n{places}\n,,,9\n"));
    let named = "--column from_lon=a --column from_lat=b --column to_lon=c --column to_lat=d";
    folder.gorg(&format!("evaluate . {named}")).ends(2, &["line 3", "is missing", "--drop-unreachable"]);
    folder.gorg(&format!("evaluate . {named} --drop-unreachable")).ends(0, &["counts once", "left out 1", "is 1,000"]);
    folder.write("demand.csv", "from_lat,from_lon,to_lat,to_lon\n9.73,52.34,9.74,52.34\n");
    folder.is_refused(&["from the network", "order of x and y"]);
    folder.write("trips.geojson", collection(&[line(&[[990.0, 5.0], [3.0, 3.0], [9.0, 0.0]], json!({"trips": 4}))]));
    assert_eq!(travel(&folder, "--demand-file trips.geojson"), 4.0 * 981.0);
}

const GRAPH: &str = r#"<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="edge" attr.name="length" attr.type="double"/><key id="n" for="edge" attr.name="name" attr.type="string"/>
<key id="e" for="edge" attr.name="existing" attr.type="boolean"><default>true</default></key>
<key id="o" for="edge" attr.name="oneway" attr.type="string"/>
<graph edgedefault="directed"><node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b" id="0"><data key="l">1</data><data key="n">['Fish &amp; Chip L&#228;ne', 'B']</data></edge>
<edge source="b" target="c" id="0"><data key="l">2</data><data key="o">False</data><data key="e">false</data></edge>
<edge source="c" target="b" id="0"><data key="l">2</data><data key="o">False</data><data key="e">false</data></edge>
<edge source="c" target="a" id="0" directed="false"><data key="l">9</data></edge></graph></graphml>"#;

#[test]
fn graphml_has_defaults_directions_and_names() {
    let folder = Folder::new()
        .with("town.graphml", GRAPH)
        .with("town-trips.csv", "from,to,demand\nb,a,1\n")
        .with("other-trips.csv", "x");
    let instance = folder.load().unwrap();
    let links: Vec<_> =
        instance.links().iter().map(|link| (link.built, link.name.as_deref(), link.id.is_some())).collect();
    assert_eq!(links, [(true, Some("Fish & Chip Läne"), false), (false, None, false), (true, None, false)]);
    assert_eq!((travel(&folder, ""), travel(&folder, "--two-way")), (11.0, 1.0));
    assert_eq!(gorg::Instance::read(folder.path("town.graphml"), &Default::default()).unwrap().name(), "town");
    assert_eq!(number(&folder.json("solve town.graphml --directed --budget 2"), "routing_cost"), 11.0);
    folder.gorg("solve town.graphml --budget 2 -o trips.csv").ends(2, &["part of the instance"]);
}

#[test]
fn no_entity_expands_and_nothing_nests_without_limit() {
    let with_entity =
        GRAPH.replace("<graphml ", "<!DOCTYPE g [<!ENTITY big \"ha\">]><graphml ").replace("&amp;", "&big;");
    Folder::new().with("links.graphml", with_entity).is_refused(&["line 6", "'&big;' is not expanded"]);
    Folder::new().with("links.graphml", "<a>".repeat(100_000)).is_refused(&["more than 64"]);
    let nested = format!(r#"{{"features": [{{"geometry": {{"type": "Point", "coordinates": {}"#, "[".repeat(100_000));
    Folder::new().with("links.geojson", nested).is_refused(&["no GeoJSON"]);
    let shape = format!("<data key=\"n\">{}</data></edge></graph>", "GEOMETRYCOLLECTION(".repeat(100_000));
    let graph = GRAPH
        .replace("\"name\"", "\"geometry\"")
        .replace("['Fish &amp; Chip L&#228;ne', 'B']", "")
        .replace("</edge></graph>", &shape);
    Folder::new().with("links.graphml", graph).is_refused(&["nested too deeply"]);
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    let folder = map(&[line(&[[0.0, 0.0], [9.0, 0.0]], json!({"name": "A"}))], [0.0, 0.0], [9.0, 0.0]);
    folder.gorg("evaluate . -o whole.gpkg").ends(0, &[]);
    let package = std::fs::read(folder.path("whole.gpkg")).unwrap();
    for (name, bytes) in [
        ("links.geojson", folder.read("links.geojson").as_bytes()),
        ("links.graphml", GRAPH.as_bytes()),
        ("links.gpkg", &package),
    ] {
        for end in (0..bytes.len() * 9 / 10).step_by(bytes.len() / 40) {
            Folder::new().with(name, &bytes[..end]).with("demand.csv", "from,to,demand\n").is_refused(&[name]);
        }
    }
}

#[test]
fn a_wrong_or_unknown_coordinate_system_says_what_to_do() {
    let folder = map(&[line(&[[0.0, 0.0], [100.0, 0.0]], json!({}))], [0.0, 0.0], [100.0, 0.0]);
    let text = folder.read("links.geojson");
    for (changed, reason) in
        [(text.replace("25832", "999999"), "is unknown"), (text.replace("\"crs\"", "\"note\""), "no longitude")]
    {
        folder.write("links.geojson", changed);
        folder.gorg("info .").ends(2, &["links.geojson", reason, "--crs EPSG:25832"]);
        // These are feet, so far north of that plane's middle that it stretches them by 4 %.
        assert_eq!([travel(&folder, "--crs plane"), travel(&folder, "--crs EPSG:2263")], [100.0, 29.3]);
    }
    folder.gorg("evaluate . --crs plane -o design.geojson").ends(2, &["write .gpkg", "--crs"]);
}

#[test]
fn a_written_map_has_shapes_and_attributes_and_reads_back_as_a_design() {
    let folder = Folder::new();
    let oakfield = format!("{} --column upgraded=with_lane", in_repository("instances/oakfield").display());
    let best = folder.json(&format!("solve {oakfield} --budget 30% -o plan.geojson -o plan.gpkg -o plan.csv"));
    for design in ["plan.geojson", "plan.gpkg", "plan.csv"] {
        assert_eq!(
            folder.json(&format!("evaluate {oakfield} {design}"))["routing_cost"],
            best["routing_cost"],
            "{design}"
        );
    }
    let written = folder.read_json("plan.geojson");
    let is_curved = |feature: &&Value| feature["geometry"]["coordinates"].as_array().unwrap().len() == 4;
    let properties = &written["features"].as_array().unwrap().iter().find(is_curved).unwrap()["properties"];
    assert_eq!((&properties["link_name"], &properties["name"]), (&json!("Ring Road"), &json!("Ring Road")));
    assert!(number(properties, "minutes") > number(properties, "length") && properties["input_cost"].is_number());

    folder.write("beside/town.geojson", std::fs::read(in_repository("instances/oakfield/streets.geojson")).unwrap());
    folder.gorg("evaluate beside/town.geojson -o beside/links.gpkg").ends(2, &["part of the instance"]);
    folder.gorg("evaluate beside/town.geojson -o beside/plan.gpkg").ends(0, &[]);
    folder.gorg(&format!("generate {oakfield} -o copy")).ends(0, &[]);
    folder.gorg("solve copy --budget 30% -o copy.geojson").ends(0, &["High Street"]);
    assert_eq!(folder.read("copy.geojson").matches("],[").count(), folder.read("plan.geojson").matches("],[").count());
}

#[test]
fn the_new_links_of_a_street_are_one_row_with_the_loss_of_all_of_them() {
    let street = |name: &str, points: &[[f64; 2]], today: f64, after: Option<f64>| {
        line(points, json!({"name": name, "length": today, "after": after}))
    };
    let features = [
        street("Long Lane", &[[0.0, 0.0], [400.0, 0.0], [1200.0, 0.0]], 120.0, Some(30.0)),
        street("Back Way", &[[0.0, 0.0], [0.0, 50.0], [1200.0, 50.0]], 90.0, None),
        street("Quay", &[[1200.0, 50.0], [1200.0, 0.0]], 10.0, None),
        street("Yard", &[[400.0, 0.0], [400.0, -9.0]], 1.0, None),
    ];
    let run = map(&features, [0.0, 0.0], [1200.0, 0.0]).gorg("solve . --column upgraded=after --budget 100%");
    let row = run.out.lines().find(|row| row.starts_with("Long Lane")).unwrap();
    assert_eq!(row.split_whitespace().collect::<Vec<_>>().join(" "), "Long Lane, from Back Way to Quay 1.2 km 30 1 70");
}
