//! GMNS folders, whose demand is by zone.

use crate::Folder;

const LINK: &str =
    "link_id,from_node_id,to_node_id,directed,length,cost\n1,1,2,false,9,0\n2,2,3,false,1,0\n3,3,4,false,2,0\n";

fn network(zones: [&str; 4], demand: &str) -> Folder {
    let nodes: String = (1..).zip(zones).map(|(id, zone)| format!("{id},9.{id},51.5,{zone}\n")).collect();
    let nodes = format!("node_id,x_coord,y_coord,zone_id,node_type\n{nodes}");
    Folder::new().with("link.csv", LINK).with("node.csv", nodes).with("demand.csv", demand)
}

fn least_travel(folder: &Folder, arguments: &str) -> f64 {
    crate::common::number(&folder.gorg(&format!("info {arguments} --json")).json(), "least_routing_cost")
}

#[test]
fn zones_stand_for_their_nodes() {
    let list = "o_zone_id,d_zone_id,volume\n1,2,1\n";
    for demand in [list, "dest_taz,orig_taz,total\n2,1,1\n", ",1,2\n1,0,1\n2,0,0\n"] {
        assert_eq!(least_travel(&network(["", "2.0", "0", "1.0"], demand), "."), 3.0);
    }
    let folder = network(["", "2", "", "1"], list);
    assert_eq!(least_travel(&folder, "link.csv --column origin=o_zone_id --column destination=d_zone_id"), 3.0);
    folder.with("demand.csv", "o_zone_id,d_zone_id,volume\n1,7,1\n").is_refused(&["demand.csv, line 2", "zone '7'"]);
}

#[test]
fn a_zone_of_several_nodes_gets_a_centroid_that_is_no_short_cut() {
    let folder = network(["5", "", "5", "6"], "o_zone_id,d_zone_id,volume\n5,6,1\n1,6,100\n");
    let instance = folder.load().unwrap();
    let centroid = &instance.stops()[instance.stop_index("zone 5").unwrap()];
    assert!(!centroid.pass_through && (centroid.position.unwrap().x - 9.2).abs() < 1e-9);
    assert_eq!(instance.mst_cost(), 12.0);
    assert!(!instance.notices().join("\n").contains("one-way"));
    let solution = folder.gorg("solve . --budget 12 --json").ends(0, &["centroid", "such as '1'"]).json();
    assert_eq!(solution["routing_cost"], 2.0 + 100.0 * 12.0);
}

#[test]
fn a_marked_centroid_is_the_zone() {
    let folder = network(["5,centroid", "", "5", "6"], "o_zone_id,d_zone_id,volume\n5,6,1\n");
    assert_eq!(least_travel(&folder, "."), 12.0);
}

#[test]
fn the_node_with_the_id_of_its_zone_is_a_centroid_that_no_route_passes() {
    let folder = network(["1", "1", "3", "3"], "o_zone_id,d_zone_id,volume\n1,3,1\n");
    assert_eq!(least_travel(&folder, "."), 10.0);
    folder.write("node.csv", "node_id,zone_id\n1,1\n2,2\n3,2\n4,4\n");
    folder.write("demand.csv", "o_zone_id,d_zone_id,volume\n1,4,1\n");
    folder.gorg("solve . --budget 100%").ends(3, &["closed stop"]);
    assert_eq!(least_travel(&folder, ". --through-zones"), 12.0);
}

#[test]
fn demand_between_nodes_stays_between_nodes() {
    let with_header = |header: &str| network(["", "2", "", "1"], &format!("{header},volume\n1,2,1\n"));
    assert_eq!(least_travel(&with_header("o_node_id,d_node_id"), "."), 9.0);
    assert_eq!(least_travel(&with_header("from,to"), "."), 9.0);
    with_header("from,to").gorg("info .").ends(0, &["demand.csv, line 1", "if they are zones"]);
}

#[test]
fn a_toll_is_no_building_cost() {
    let folder = network(["1", "2", "", ""], "o_zone_id,d_zone_id,volume\n1,2,1\n");
    assert_eq!(folder.gorg("info . --json").ends(0, &["toll", "--column cost=cost"]).json()["total_cost"], 12.0);
    assert_eq!(folder.gorg("info . --json --column cost=cost").json()["total_cost"], 0.0);
    let own =
        Folder::new().with("link.csv", LINK.replace(",0\n", ",5\n")).with("demand.csv", "from,to,demand\n1,2,1\n");
    assert_eq!(own.gorg("info link.csv --json").json()["total_cost"], 15.0);
}

#[test]
fn the_configuration_says_what_the_coordinates_are() {
    let folder = network(["1", "2", "", ""], "o_zone_id,d_zone_id,volume\n1,2,1\n");
    assert!(folder.load().unwrap().is_geographic());
    for (system, is_geographic) in [("EPSG:4326", true), ("3735", false)] {
        folder.write("config.csv", format!("dataset_name,long_length,crs\nTown,mile,{system}\n"));
        assert_eq!(folder.load().unwrap().is_geographic(), is_geographic);
    }
}

/// Three nodes, each 0.01° north of the last, which is 1,112.67 m.
fn on_a_meridian(links: &str, config: &str) -> Folder {
    Folder::new()
        .with("node.csv", "node_id,x_coord,y_coord\n1,9,52\n2,9,52.01\n3,9,52.02\n")
        .with("link.csv", format!("link_id,from_node_id,to_node_id,{links}"))
        .with("config.csv", format!("long_length,crs\n{config}\n"))
        .with("demand.csv", "o_node_id,d_node_id,volume\n1,3,1\n")
}

#[test]
fn a_missing_length_is_measured_in_the_unit_of_the_others() {
    let bend = "\"LINESTRING (9 52.02, 9 52.03, 9 52.01)\"";
    for (links, config, expected) in [
        (format!("length,geometry\na,1,2,5,\nb,2,3,,{bend}\n"), "km,4326", 5.0 + 3.338),
        ("geometry_id\na,1,2,\nb,2,3,7\n".to_owned(), "mile,urn:ogc:def:crs:EPSG::4326", 4.4507 / 1.609_344),
        ("directed\na,1,2,0\nb,2,3,0\n".to_owned(), "NaN,NaN", 2225.35),
        ("directed\na,1,2,0\nb,2,3,0\n".to_owned(), "foot,+proj=longlat +datum=WGS84", 2225.35 / 0.3048),
    ] {
        let folder = on_a_meridian(&links, config).with("geometry.csv", format!("geometry_id,geometry\n7,{bend}\n"));
        assert!((least_travel(&folder, ".") / expected - 1.0).abs() < 1e-4, "{config}");
        assert!(folder.load().unwrap().is_geographic());
    }
    on_a_meridian("length\na,1,2,\n", "league,4326").is_refused(&["line 2", "'league'"]);
    on_a_meridian("length\na,1,2,\n", "km,Atlantis").is_refused(&["line 2", "crs"]);
    on_a_meridian("geometry\na,1,2,LINESTRING (9\n", "km,4326").is_refused(&["line 2", "well-known text"]);
}

#[test]
fn only_the_links_that_are_directed_count_as_one_way() {
    let folder = on_a_meridian("directed,length\na,1,2,true,1\nb,2,3,false,1\nc,3,1,0,5\n", "km,4326");
    assert_eq!(folder.json("info .")["one_way_links"], 1);
}

#[test]
fn a_use_keeps_the_links_that_allow_it() {
    let links = "length,allowed_uses\na,1,3,1,walk\nb,1,3,2,\"WALK, BIKE\"\nc,1,3,3,motor\nd,1,2,4,\ne,2,3,4,all\n";
    let folder =
        on_a_meridian(links, "km,4326").with("use_group.csv", "use_group,uses\nmotor,\"auto, bus\"\nauto,sov\n");
    for (flag, travel) in
        [("--use walk", 1.0), ("--use bike", 2.0), ("--use Bus", 3.0), ("--use sov", 3.0), ("--use tram", 8.0)]
    {
        assert_eq!(least_travel(&folder, &format!(". {flag}")), travel, "{flag}");
    }
    folder.gorg("info .").ends(2, &["no one use may take every link", "--use", "'bike'"]);
    folder.gorg("info . --use tram").ends(0, &["no link names the use 'tram'", "'bike'"]);
    folder.write("link.csv", folder.read("link.csv").replace("walk\n", "motor\n").replace("WALK", "auto"));
    assert_eq!(least_travel(&folder, "."), 1.0);
    Folder::town().gorg("info . --use bike").ends(2, &["allowed_uses"]);
}
