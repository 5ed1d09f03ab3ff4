//! TNTP networks.

use crate::{Folder, assert_mentions, contents};

fn network(metadata: &str, rows: &str) -> Folder {
    let trips =
        "<TOTAL OD FLOW> 3.5e+000\n<END OF METADATA>\n~ peak\nOrigin \t1 \n 2 : 1.5 ; 9 : 0;\nOrigin 3\nOrigin 2\n1:2;";
    Folder::new()
        .with("x_net.tntp", format!("{metadata}<END OF METADATA> text\n~ tail ; head\n{rows}"))
        .with("x_trips.tntp", trips)
}

const ROWS: &str = "\t1\t3\t9\t4\t1\t0\t0\t0\t0\t1\t;\n 3 2 9 5.00E+00 2 0 0 0 0 1;\n\t2\t3\t9\t6\t2\t0\t0\t0\t0\t1\t;";

#[test]
fn each_row_is_one_direction() {
    let instance = network("<ORIGINAL HEADER>~ a ; b\n", ROWS)
        .with("x_node.tntp", "node X Y ;\n3 1.5 -2 ;\n8 0 0 ;\n")
        .load()
        .unwrap();
    assert_eq!(contents(&instance), ["1-2: 1.5", "1-2: 2", "1-3 4 4", "2-3 5 6"]);
    assert_eq!((instance.links()[0].one_way, instance.links()[1].back_length), (true, Some(6.0)));
    assert_eq!(instance.stops()[1].position, Some(gorg::Position { x: 1.5, y: -2.0 }));
    assert_mentions(
        &instance.notices().join("\n"),
        &["length column", "1 link(s) are listed in one direction only", "`two_way`"],
    );
}

#[test]
fn a_flag_chooses_the_free_flow_time_and_the_output_says_so() {
    let facts = network("", ROWS).gorg("info x_net.tntp --length-from time --json").json();
    assert_eq!(facts["total_cost"], 3.0);
    assert_mentions(&facts["notices"].to_string(), &["free-flow time"]);
}

#[test]
fn an_unusable_time_matters_only_when_it_is_asked_for() {
    for time in ["", "inf"] {
        let folder = network("", &format!("\t1\t2\t9\t4\t{time}\t0.15\t4\t0\t0\t1\t;\n"));
        assert_eq!(folder.gorg("info . --json").json()["total_cost"], 4.0);
        folder.gorg("info . --length-from time").ends(2, &["line 3", "--length-from length"]);
    }
}

#[test]
fn nodes_below_the_first_thru_node_are_closed_unless_a_flag_opens_them() {
    let open = network("<FIRST THRU NODE> 3\n", ROWS).load().unwrap();
    assert_eq!(open.stops().iter().map(|stop| stop.pass_through).collect::<Vec<_>>(), [false, true, false]);
    let blocked = network("<FIRST THRU NODE> 4\n", ROWS);
    blocked.gorg("solve . --budget 100% --two-way").ends(3, &["between 1 and 2", "closed stop", "--through-zones"]);
    blocked.gorg("solve . --budget 100% --two-way --through-zones").ends(0, &["FIRST THRU NODE 4"]);
}

#[test]
fn a_file_cut_short_is_noticed() {
    let folder = network("<NUMBER OF LINKS> 4\n", ROWS).with("x_trips.tntp", "<TOTAL OD FLOW> 9\nOrigin 1\n2 : 1;");
    assert_mentions(&folder.load().unwrap().notices().join("\n"), &["declares 4 links", "declares a flow of 9"]);
}
