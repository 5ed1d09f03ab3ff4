//! Demand between zones that are areas or points.

use serde_json::{Value, json};

use super::maps::{collection, line, travel, utm};
use super::*;

fn square(x: f64, side: f64) -> Value {
    utm(&[[x, 10.0], [x + side, 10.0], [x + side, 10.0 + side], [x, 10.0 + side], [x, 10.0]])
}

fn zone(properties: Value, kind: &str, coordinates: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

/// A street with the stops 1 and 2 at its ends, and zones whose centroids lie beside it at 50, 300 and 900 m.
fn town(columns: impl Fn(u32) -> Value) -> Folder {
    let zones = [
        zone(columns(1), "Polygon", json!([square(0.0, 100.0)])),
        zone(columns(2), "MultiPolygon", json!([[square(990.0, 5.0)], [square(200.0, 200.0), square(290.0, 20.0)]])),
        zone(columns(3), "Point", utm(&[[900.0, 5.0]])[0].clone()),
    ];
    let street = line(&[[0.0, 0.0], [1000.0, 0.0]], json!({"from": 1, "to": 2}));
    Folder::new().with("streets.geojson", collection(&[street])).with("zones.geojson", collection(&zones))
}

#[test]
fn a_list_or_a_matrix_may_name_zones() {
    let named = || town(|id| json!({"OBJECTID": 4 - id, "TAZ": id}));
    assert_eq!(travel(&named().with("demand.csv", "origin,destination,trips\n1,2,1\n3,2,2\n1,1,9\n"), ""), 1450.0);
    assert_eq!(travel(&named().with("od.csv", ",1,2,3\n1,9,1,0\n2,0,0,0\n3,0,2,0\n"), ""), 1450.0);
    let matrix = matrices::omx(&[("data/all", &[9.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0])]);
    assert_eq!(travel(&named().with("od.omx", matrix), ""), 1450.0);
    assert_eq!(travel(&named().with("demand.csv", "from_stop,to_stop,trips\n1,2,1\n"), ""), 1000.0);
    named().with("demand.csv", "from,to,trips\n1,2,1\n3,4,1\n").is_refused(&["line 3", "'4' is not in zones.geojson"]);
}

#[test]
fn the_column_with_the_ids_of_the_demand_counts() {
    let demand = "from,to,trips\n1,2,1\n3,2,2\n";
    assert_eq!(travel(&town(|id| json!({"id": 10 + id, "BEZIRK": id})).with("demand.csv", demand), ""), 1450.0);
    let unclear = town(|id| json!({"OBJECTID": 4 - id, "BEZIRK": id})).with("demand.csv", demand);
    unclear.gorg("info .").ends(2, &["'OBJECTID' and 'BEZIRK'", "--column zone=HEADER"]);
    assert_eq!(travel(&unclear, "--column zone=BEZIRK"), 1450.0);
}

#[test]
fn zones_may_be_a_table_and_go_to_stops() {
    let folder = Folder::town().with("nodes.csv", "id,x,y\nAlm,0,0\nBörse,2,0\nDom,2,2\nHafen,4,2\n");
    let folder = folder.with("zones.csv", "zone,x,y,jobs\nW,0.1,0,7\nM,2,0.2,8\nE,4,2.1,9\n");
    folder.reads_like_the_town(&[]);
    folder.with("demand.csv", "from,to,trips\nW,E,10\nM,E,4\nW,M,1\n").reads_like_the_town(&["by zone", "'zone'"]);
    Folder::town().with("zones.csv", "zone,fare\nA,2\n").reads_like_the_town(&[]);
}

#[test]
fn a_fault_in_the_zones_is_named_even_where_their_ids_are_those_of_stops() {
    let folder = town(|_| json!({})).with("demand.csv", "from,to,trips\n1,2,1\n");
    folder.write("zones.geojson", "{");
    folder.is_refused(&["zones.geojson"]);
    Folder::town()
        .with("zones.csv", "zone,x,y\nAlm,0,0\nDom,#DIV/0!,0\n")
        .is_refused(&["zones.csv, line 3", "#DIV/0!"]);
}
