//! Geometries and ids in the forms that databases and libraries write. `python/tests/test_gdal.py` has those of GDAL.

use serde_json::{Value, json};

use super::maps::{collection, line, travel, utm};
use super::*;

/// The length of a GMNS link with this geometry.
fn measured(geometry: &str) -> gorg::Result<f64> {
    let folder = Folder::new()
        .with("link.csv", format!("from_node_id,to_node_id,geometry\n1,2,\"{geometry}\"\n"))
        .with("config.csv", "crs,long_length\nplane,meter\n")
        .with("node.csv", "node_id,x_coord,y_coord\n1,0,0\n2,30,40\n")
        .with("demand.csv", "from,to,demand\n1,2,1\n");
    folder.load().map(|instance| instance.links()[0].length)
}

#[test]
fn well_known_text_and_binary_have_many_dialects() {
    let half_circle = 25.0 * std::f64::consts::PI;
    let numbers = |numbers: &[f64]| {
        numbers.iter().flat_map(|number| number.to_le_bytes()).map(|byte| format!("{byte:02X}")).collect::<String>()
    };
    let with_system_and_heights =
        format!("01020000A0E864000003000000{}", numbers(&[0., 0., 7., 30., 0., 7., 30., 40., 7.]));
    for (geometry, expected) in [
        ("SRID=25832;LINESTRING(0 0 1,30 0 1,30 40 1)", 70.0),
        ("LINESTRINGM(0 0 1,30 0 2,30 40 3)", 70.0),
        ("linestring zm (0 0 1 1, 3e1 0 1 2, 30 40 1 3)", 70.0),
        ("MULTILINESTRING Z (EMPTY, (0 0 1, 30 0 1), (30 0 1, 30 40 1))", 70.0),
        (
            "GEOMETRYCOLLECTION (MULTIPOINT (1 1, (2 2)), POLYGON ((0 0, 1 0, 1 1, 0 0)), LINESTRING (0 0, 30 0, 30 40))",
            70.0,
        ),
        (&with_system_and_heights, 70.0),
        ("CIRCULARSTRING (0 0, 30 0, 30 40)", half_circle),
        ("CIRCULARSTRING (0 0, 0 40, 30 40)", half_circle),
        ("CIRCULARSTRING (0 0, 15 20, 30 40)", 50.0),
        ("MULTICURVE (COMPOUNDCURVE ((0 0, 30 0), CIRCULARSTRING (30 0, 50 20, 30 40)))", 30.0 + 0.8 * half_circle),
    ] {
        assert!((measured(geometry).unwrap() / expected - 1.0).abs() < 1e-4, "{geometry}");
    }
    for geometry in
        ["LINESTRING (0 0, 30)", "LINESTRING (0 0, 30 40", "LINESTRING (0 0, 30 40) 5", "0102000000FFFFFFFF"]
    {
        assert_mentions(&measured(geometry).unwrap_err().to_string(), &["line 2", "damaged"]);
    }
}

#[test]
fn lines_meet_and_are_split_across_the_antimeridian() {
    let feature = |points: Value| json!({"type": "Feature", "geometry": {"type": "LineString", "coordinates": points}});
    let cut = [feature(json!([[179.99, 0], [180, 0]])), feature(json!([[-179.99, 0], [-180, 0]]))];
    for features in [&cut[..], &[feature(json!([[179.99, 0], [-179.99, 0]]))]] {
        let folder = Folder::new()
            .with("links.geojson", json!({"features": features}).to_string())
            .with("demand.csv", "from_lon,from_lat,to_lon,to_lat\n179.995,0.001,-179.995,0.001\n");
        assert_eq!(travel(&folder, ""), 1113.2);
    }
}

#[test]
fn the_id_of_a_feature_counts_unless_the_demand_uses_the_names() {
    let stop = |id: u32, name: &str, x: f64| json!({"type": "Feature", "id": id, "properties": {"name": name}, "geometry": {"type": "Point", "coordinates": utm(&[[x, 0.0]])[0]}});
    let mut street = line(&[[0.0, 0.0], [90.0, 0.0]], json!({"lanes": 2}));
    street["id"] = "way/7".into();
    for ends in ["0,1", "Mill,Market"] {
        let folder = Folder::new()
            .with("links.geojson", collection(&[street.clone()]))
            .with("stops.geojson", collection(&[stop(0, "Mill", 0.0), stop(1, "Market", 60.0)]))
            .with("demand.csv", format!("from,to,demand\n{ends},1\n"));
        assert_eq!(travel(&folder, ""), 60.0);
        let instance = folder.load().unwrap();
        assert_eq!(instance.links()[0].id.as_deref(), Some("way/7"));
        assert_mentions(&instance.notices().join("\n"), &["ignored the column(s) 'lanes'"]);
    }
}

#[test]
fn a_geopackage_may_have_bytes_that_are_no_text_in_its_schema() {
    let sample = common::in_repository("tests/input/samples/formats/gpkg-demand-table/links.gpkg");
    let mut bytes = std::fs::read(sample).unwrap();
    let places: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"\"to\" TEXT")).collect();
    assert!(!places.is_empty());
    places.into_iter().for_each(|at| bytes[at + 8] = 0xff);
    assert_eq!(travel(&Folder::new().with("links.gpkg", bytes), ""), 300.0);
}

#[test]
fn travel_times_come_from_lengths_and_speeds() {
    for (config, length, expected) in [
        ("long_length,speed\nmile,mph", 2, 4.0),
        ("long_length,speed\nmeter,km/h", 2000, 4.0),
        ("long_length,speed\nm,m/s", 900, 0.5),
        ("crs\n4326", 2, 4.0),
    ] {
        let folder = Folder::new()
            .with("link.csv", format!("from_node_id,to_node_id,length,free_speed\n1,2,{length},30\n"))
            .with("config.csv", config)
            .with("demand.csv", "from,to,demand\n1,2,1\n");
        assert_eq!(travel(&folder, "--length-from time"), expected, "{config}");
        folder.write("link.csv", "from_node_id,to_node_id,length,free_speed\n1,2,5,0\n");
        folder.gorg("info . --length-from time").ends(2, &["line 2", "free_speed is '0'"]);
    }
}
