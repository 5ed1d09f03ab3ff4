//! Which files of a folder are the instance, and what is said of the others.

use crate::{DEMAND, Folder, LINKS};

#[test]
fn two_files_with_the_same_claim_are_not_chosen_between() {
    let folder = Folder::new().with("a_links.csv", LINKS).with("B_Links.CSV", LINKS).with("a_demand.csv", DEMAND);
    folder.is_refused(&["a_links.csv", "B_Links.CSV"]);
    let facts = folder.with("b_demand.csv", "from,to,demand\n").gorg("info a_links.csv --json");
    assert_eq!((&facts.json()["pairs"], facts.log.as_str()), (&3.into(), ""));
}

#[test]
fn a_file_that_is_left_is_named() {
    for (taken, left) in [("links.csv", "edges.csv"), ("links.csv", "old_links.txt"), ("demand.csv", "od.csv")] {
        Folder::town().with(left, "").reads_like_the_town(&[&format!("read {taken} and left {left}")]);
    }
    let mixed = Folder::town().with("x_net.tntp", "1 2 1 1 1 ;").with("x_trips.tntp", "Origin 1\n2 : 1;");
    mixed.reads_as(&["1-2 1 1", "1-2: 1"], &["read x_net.tntp and left links.csv"]);
    let named = Folder::town().with("edges.csv", LINKS).with("od.csv", DEMAND);
    assert_eq!(named.gorg("info edges.csv --demand-file od.csv --json").log, "");
}

#[test]
fn no_output_becomes_part_of_the_instance() {
    let folder = Folder::new().with("town/edges.csv", LINKS).with("town/od.csv", DEMAND);
    for command in ["solve town --budget 7", "solve town/edges.csv --budget 7", "assign town", "frontier town"] {
        for name in ["links.csv", "best_links.csv", "demand.csv", "nodes.csv"] {
            folder.gorg(&format!("{command} -o ./town/{name}")).ends(2, &["would later be read"]);
            assert!(!folder.path(&format!("town/{name}")).exists());
        }
    }
    folder.gorg("generate town -o town").ends(2, &["would later be read"]);
    for name in ["town/design.csv", "town/best_edges.csv", "town/best_edges.csv", "links.csv"] {
        folder.gorg(&format!("solve town --budget 7 -o {name}")).ends(0, &[]);
    }
}

#[test]
fn tntp_files_may_have_dates_in_their_names() {
    let folder = Folder::new()
        .with("Town_network_2020_03.tntp", "1 2 1 1 1 ;")
        .with("Town_trips_2020_03.tntp", "Origin 1\n2 : 3;")
        .with("Town_nodes_2019.tntp", "1 5 6 ;");
    assert!(folder.reads_as(&["1-2 1 1", "1-2: 3"], &[]).stops()[0].position.is_some());
    let folder = folder.with("Town_network_2021.tntp", "1 2 1 1 1 ;").with("Town_trips_2021.tntp", "Origin 1\n2 : 4;");
    folder.is_refused(&["2020_03", "2021"]);
    assert_eq!(folder.gorg("info Town_network_2021.tntp --json").json()["total_demand"], 4.0);
}

#[test]
fn other_formats_are_named_with_the_way_in() {
    let folder = Folder::new().with("edges.txt", "a,b,{'weight': 2}\n");
    folder.is_refused(&["edges.txt", "write_weighted_edgelist", "Python package"]);
    folder.gorg("info edges.txt").ends(2, &["edges.txt", "write_weighted_edgelist", "Python package"]);
    let folder = Folder::new().with("stop_times.txt", "trip_id,arrival_time,stop_id,stop_sequence\n");
    folder.gorg("info stop_times.txt").ends(2, &["GTFS", "name its folder"]);
    let feed = crate::archives::zipped(&[("stops.txt", "stop_id\n"), ("stop_times.txt", "trip_id\n")]);
    Folder::new().with("feed.zip", feed).gorg("info feed.zip").ends(2, &["the feed has no routes.txt"]);
    Folder::town().with("demand.csv", b"\x89HDF\r\n\x1a\n\0").is_refused(&["OMX", ".omx"]);
}
