//! Assignments and lines where links have directions.

use serde_json::json;

use crate::Folder;
use crate::common::{assert_mentions, number};
use crate::line_plans::{GIVEN_POOL, column};

const LINES: &str = "lines town --capacity 10";

impl Folder {
    /// A street from a to b, and a one-way loop from there through c and d.
    fn with_loop() -> Self {
        Self::new()
            .with("town/nodes.csv", "id,lon,lat\na,9.90,51.5\nb,9.92,51.5\nc,9.94,51.51\nd,9.93,51.48\n")
            .with("town/links.csv", "from,to,length,oneway\na,b,2,0\nb,c,1,1\nc,d,3,1\nd,b,4,1\n")
            .with("town/demand.csv", "from,to,demand\na,c,25\nc,a,5\n")
    }
}

#[test]
fn passengers_keep_to_the_directions_under_every_method() {
    let folder = Folder::with_loop();
    for method in ["--method sp", "--method reward", "--method reduction", "--budget 100%"] {
        let loads = folder.json(&format!("assign town {method} -o loads.csv -o loads.svg"));
        assert_eq!(loads["routing_cost"], 25.0 * 3.0 + 5.0 * 9.0, "{method}");
        assert_eq!(column(&loads, "edges", "forward"), [25.0, 25.0, 5.0, 5.0]);
        assert_eq!(column(&loads, "edges", "backward"), [5.0, 0.0, 0.0, 0.0]);
    }
    assert!(folder.read("loads.csv").lines().next().unwrap().ends_with(",oneway"));
    assert!(folder.svg_texts("loads.svg").contains(&"one-way".to_owned()));
}

#[test]
fn a_line_comes_back_by_a_way_that_it_may_drive() {
    let folder = Folder::with_loop();
    let run = folder.gorg(&format!("{LINES} -o plan.json -o plan.csv -o plan.geojson -o plan.svg -o plan.html"));
    run.ends(0, &["a → b → c, and back c → d → b → a"]);
    let plan = folder.read_json("plan.json");
    let [line] = &plan["lines"].as_array().unwrap()[..] else { panic!("{plan}") };
    assert_eq!([&line["stops"], &line["return_stops"]], [&json!(["a", "b", "c"]), &json!(["c", "d", "b", "a"])]);
    assert_eq!([number(line, "frequency"), number(line, "length")], [3.0, 6.0]);
    assert!((number(line, "cost") - (50.0 + 0.05 * 2.5 + 0.05 * 6.0)).abs() < 1e-9);
    assert_eq!(column(&plan, "edges", "backward_frequency"), [3.0, 0.0, 0.0, 0.0]);

    assert_eq!(folder.read("plan.csv").matches(",back\n").count(), 4);
    assert_eq!(folder.read_json("plan.geojson")["features"][0]["geometry"]["coordinates"].as_array().unwrap().len(), 6);
    assert_mentions(&folder.read("plan.html"), &["and back c → d → b → a"]);
    folder.gorg("plot town --lines plan.json -o later.svg").ends(0, &[]);
    assert_eq!(folder.read("plan.svg"), folder.read("later.svg"));
}

#[test]
fn a_directed_data_set_reads_back_to_the_same_plan() {
    let folder = Folder::with_loop();
    let plan = folder.json(&format!("{LINES} -o set"));
    assert_mentions(&folder.read("set/basis/Config.cnf"), &["ptn_is_undirected; false"]);
    assert_mentions(&folder.read("set/basis/Load.giv"), &["1; 25; 3; 20\n2; 5; 1; 20\n3; 25; 3; 20\n"]);
    let again = folder.json(&format!("lines set {GIVEN_POOL}"));
    for key in ["routing_cost", "pool_size", "line_cost"] {
        assert_eq!(again[key], plan[key], "{key}");
    }
    folder.gorg("plot set --lines set/line-planning/Line-Concept.lin -o plan.svg").ends(0, &[]);
}

#[test]
fn the_lines_of_a_directed_pool_run_only_as_they_are_listed() {
    let folder = Folder::with_loop();
    let with_pool = |pool: &str| {
        folder.write("Pool.giv", pool);
        folder.gorg(&format!("{LINES} --pool Pool.giv --json"))
    };
    let plan = with_pool("1;1;1\n1;2;2\n2;1;3\n2;2;4\n2;3;1\n").json();
    assert_eq!(column(&plan, "lines", "frequency"), [3.0, 1.0]);
    assert_eq!(plan["lines"][0]["return_stops"], json!([]));
    with_pool("1;1;1\n1;2;2\n2;1;3\n2;2;4\n").ends(3, &["from b to a has passengers, but lies on no line"]);
    with_pool("1;1;2\n1;2;1\n").ends(2, &["from c to b, against a one-way link"]);
}

#[test]
fn vehicles_need_a_way_back_wherever_there_can_be_one() {
    let folder = Folder::with_loop().with("town/demand.csv", "from,to,demand\na,c,25\n");
    let plan = folder.json(LINES);
    assert_eq!(
        [&plan["lines"][0]["return_stops"], &plan["building_cost"]],
        [&json!(["c", "d", "b", "a"]), &json!(10.0)]
    );
    folder.gorg(&format!("{LINES} --budget 3")).ends(3, &["from b to c has passengers", "no way back"]);

    folder.write("town/links.csv", folder.read("town/links.csv").replace("d,b,4,1\n", ""));
    let plan = folder.json(LINES);
    assert_eq!(plan["lines"][0]["return_stops"], json!([]));
    assert_mentions(&plan["notices"].to_string(), &["no way back for 1 line"]);
}

#[test]
fn each_direction_has_its_own_length_and_its_own_edge() {
    let folder = Folder::new()
        .with("basis/Config.cnf", "ptn_is_undirected; false\n")
        .with("basis/Edge.giv", "1;1;2;9;1;1\n2;2;1;3;1;1\n")
        .with("basis/OD.giv", "1;2;100\n2;1;10\n")
        .with("Pool.giv", "1;1;1\n2;1;2\n");
    let generated = folder.json("lines .");
    assert_eq!((number(&generated, "routing_cost"), column(&generated, "lines", "length")), (930.0, vec![6.0]));
    let given = folder.json("lines . --pool Pool.giv");
    assert_eq!([column(&given, "lines", "length"), column(&given, "lines", "frequency")], [[9.0, 3.0], [2.0, 1.0]]);
    let two_way = folder.json("lines . --pool Pool.giv --two-way");
    assert_eq!(column(&two_way, "lines", "frequency").iter().sum::<f64>(), 2.0);
}

#[test]
fn a_line_turns_at_a_zone_where_only_that_leads_back() {
    let folder = Folder::new()
        .with("nodes.csv", "id,pass_through\nHome,no\nWork,no\na,\nb,\nc,\n")
        .with("links.csv", "from,to,length,oneway\nHome,a,1,1\na,b,1,1\nb,Work,1,1\nWork,c,1,1\nc,Home,1,1\n")
        .with("demand.csv", "from,to,demand\nHome,Work,9\nWork,Home,1\n");
    let plan = folder.json("lines . --budget 100% --pool-rounds 0 --direct-share 2");
    assert_eq!(plan["pool_size"], 1);
    assert_eq!(plan["lines"][0]["return_stops"], json!(["Work", "c", "Home"]));
}
