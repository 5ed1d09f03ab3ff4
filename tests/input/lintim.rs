//! LinTim data sets.

use crate::{Folder, assert_mentions, contents};

const CONFIG: &str = "setting-name; setting-value\ninclude; \"../../Global-Config.cnf\"\ngen_conversion_length; 12\n";

fn data_set() -> Folder {
    Folder::new()
        .with("basis/Config.cnf", CONFIG)
        .with("basis/Stop.giv", "# stop-id; name\n1; A; Alm, oben; 0; 0\n2; B; Börse; 1.5; 0 # moved\n3; C; Dom; 2; 1")
        .with("basis/Edge.giv", "7; 1; 2; 1.234; 1; 2\r\n8; 2; 3; 2; 1; 2;\r\n")
        .with("basis/OD.giv", "1; 1; 0\n1; 3; 2.5\n3; 1; 4\n9; 1; 0\n")
}

#[test]
fn ids_names_and_lengths_stay_as_written() {
    let instance = data_set().load().unwrap();
    assert_eq!(contents(&instance), ["1-2 1.234 1.234", "1-3: 6.5", "2-3 2 2"]);
    assert_eq!(instance.stops()[0].name.as_deref(), Some("Alm, oben"));
    assert_eq!(instance.links()[1].id.as_deref(), Some("8"));
    for name in [".", "basis", "basis/Edge.giv"] {
        assert_eq!(data_set().gorg(&format!("info {name} --json")).json()["total_demand"], 6.5);
    }
}

#[test]
fn a_spreadsheet_may_have_saved_the_files() {
    let edges = "Kanten;;\n\"# edge-id\";left;right\n;;\n7;1;2;1,234;1;2\n\"8\";2;3;2,0;1;2\n";
    let saved = data_set().with("basis/Edge.giv", edges).with("basis/OD.giv", "from\tto\tcustomers\n1\t3\t6,5\n");
    assert_eq!(contents(&saved.load().unwrap()), contents(&data_set().load().unwrap()));
}

#[test]
fn a_repeated_demand_row_replaces_the_earlier_one() {
    let instance = data_set().with("basis/OD.giv", "1; 3; 5\n1; 2; 1\n1; 3; 2\n1; 2; 0\n").load().unwrap();
    assert_eq!(instance.demand().iter().map(|pair| pair.amount).collect::<Vec<_>>(), [2.0]);
    assert_mentions(&instance.notices()[0], &["2 demand row(s) repeat"]);
}

#[test]
fn the_last_included_setting_wins() {
    let config = "gen_passengers_per_vehicle; 70\ninclude_if_exists; \"After.cnf\"\n";
    let after = "gen_passengers_per_vehicle; 50 # minibus\nptn_is_undirected; false\ndefault_od_file; \"peak.giv\"\n";
    let folder = data_set().with("basis/Config.cnf", config).with("basis/After.cnf", after).with("peak.giv", "1;2;9\n");
    let facts = folder.gorg("info . --json").ends(0, &["2 link(s) are listed in one direction only"]).json();
    assert_eq!([&facts["vehicle_capacity"], &facts["total_demand"]], [50.0, 9.0]);
}

#[test]
fn faults_name_file_line_and_value() {
    let with_edges = |rows: &str| data_set().with("basis/Edge.giv", rows);
    with_edges("# edges\n1; 1; 4; 1; 1; 1\n").is_refused(&["Edge.giv, line 2", "'4'", "Stop.giv"]);
    with_edges("1; 1; 2; 1; 1; 1\n1; 2; 3; 1; 1; 1\n").is_refused(&["line 2", "twice"]);
    with_edges("l; 1; 2; 1; 1; 1\n2; 2; 3; 1; 1; 1\n").is_refused(&["line 1", "'l'"]);
    data_set()
        .with("basis/Config.cnf", "\nptn_is_undirected; perhaps")
        .is_refused(&["Config.cnf, line 2", "'perhaps'"]);
}

#[test]
fn endless_includes_are_refused() {
    let config = "include; \"Other.cnf\"\n";
    let cycle =
        data_set().with("basis/Config.cnf", config).with("basis/Other.cnf", "\ninclude; \"../basis/Config.cnf\"");
    cycle.is_refused(&["Other.cnf, line 2", "cycle"]);
    data_set()
        .with("basis/Config.cnf", config.repeat(200))
        .with("basis/Other.cnf", "")
        .is_refused(&["100 included files"]);
}

#[test]
fn longitudes_and_latitudes_go_into_geojson() {
    let folder = data_set()
        .with("basis/Stop.giv.geo", "# stop-id; latitude; longitude\n1; -16; 179\n2; -18; -179\n3; -18; -178\n");
    assert_eq!(folder.load().unwrap().stops(), data_set().load().unwrap().stops());
    folder.gorg("solve . --budget 4 -o map.geojson").ends(0, &[]);
    let features = folder.read_json("map.geojson")["features"].take();
    let crossing = features.as_array().unwrap().iter().find(|feature| feature["properties"]["link_id"] == "7").unwrap();
    let pieces = [[[179.0, -16.0], [180.0, -17.0]], [[-180.0, -17.0], [-179.0, -18.0]]];
    assert_eq!(crossing["geometry"], serde_json::json!({"type": "MultiLineString", "coordinates": pieces}));
    assert_eq!(folder.gorg("evaluate . map.geojson --json").json()["building_cost"], 3.234);
    folder.with("basis/Stop.giv.geo", "1; 179; -16\n").gorg("info .").ends(0, &["Stop.giv.geo, line 1", "swapped"]);
}

#[test]
fn a_written_data_set_has_the_settings_that_lintim_needs() {
    let folder = data_set().with("basis/Config.cnf", format!("{CONFIG}gen_vehicle_speed; 180\nperiod_length; soon\n"));
    folder.gorg("assign . --capacity 70.5 -o out/").ends(0, &["whole vehicle capacity"]);
    let settings = [
        "gen_conversion_length; 12\n",
        "gen_vehicle_speed; 180\n",
        "period_length; 60\n",
        "gen_passengers_per_vehicle; 70\n",
        "ptn_stop_waiting_time; 1\n",
        "ean_default_minimal_change_time; 3\n",
        "ean_default_maximal_change_time; 62\n",
        "ean_change_penalty; 5\n",
    ];
    assert_mentions(&folder.read("out/basis/Config.cnf"), &settings);
}

#[test]
fn a_one_way_line_that_comes_back_serves_its_links_once() {
    let folder = data_set()
        .with("basis/Config.cnf", "ptn_is_undirected; false\ngen_passengers_per_vehicle; 1\n")
        .with("basis/Edge.giv", "1;1;2;1;1;1\n2;2;1;2;1;1\n3;2;3;1;1;1\n4;3;2;1;1;1\n")
        .with("Pool.giv", "1;1;1\n1;2;3\n1;3;4\n1;4;2\n");
    let plan = folder.gorg("lines . --pool Pool.giv -o out/ -o page.html --json").json();
    assert_eq!((&plan["lines"][0]["frequency"], &plan["edges"][0]["frequency"]), (&4.into(), &4.into()));
    assert_eq!(folder.gorg("lines out --pool out/basis/Pool.giv --json").json()["line_cost"], plan["line_cost"]);
}
