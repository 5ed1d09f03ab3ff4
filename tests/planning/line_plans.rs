use serde_json::Value;

use crate::{Folder, WEB};

pub const GIVEN_POOL: &str = "--pool set/basis/Pool.giv --pool-cost set/basis/Pool-Cost.giv";

pub fn column(object: &Value, list: &str, key: &str) -> Vec<f64> {
    object[list].as_array().unwrap().iter().map(|row| row[key].as_f64().unwrap()).collect()
}

fn lintim_column(text: &str, column: usize) -> Vec<f64> {
    text.lines().skip(1).map(|row| row.split("; ").nth(column).unwrap().parse().unwrap()).collect()
}

#[test]
fn a_written_data_set_reads_back_to_the_same_loads_and_plan() {
    for source in ["town".to_owned(), format!("{WEB} --stretch 2 --greedy")] {
        let folder = Folder::with_town();
        let plan = folder.json(&format!("lines {source} --capacity 40 --fixed-cost 7 -o set"));
        let again = folder.json(&format!("lines set {GIVEN_POOL}"));
        for key in
            ["status", "capacity", "passengers", "load_rule", "building_cost", "routing_cost", "pool_size", "line_cost"]
        {
            assert_eq!(again[key], plan[key], "{key} of {source}");
        }
        assert_eq!(column(&again, "edges", "load"), column(&plan, "edges", "load"));

        let loads = folder.read("set/basis/Load.giv");
        assert_eq!(lintim_column(&loads, 1), column(&plan, "edges", "load"));
        let (lower, upper) = (lintim_column(&loads, 2), lintim_column(&loads, 3));
        let concept = folder.read("set/line-planning/Line-Concept.lin");
        let mut vehicles = vec![0.0; lower.len()];
        for (edge, frequency) in lintim_column(&concept, 2).into_iter().zip(lintim_column(&concept, 3)) {
            vehicles[edge as usize - 1] += frequency;
        }
        assert_eq!(vehicles, column(&plan, "edges", "frequency"));
        assert!((0..lower.len()).all(|edge| (lower[edge]..=upper[edge]).contains(&vehicles[edge])));
        assert!(
            folder
                .read("set/basis/Stop.giv")
                .lines()
                .skip(1)
                .all(|row| row.matches(';').count() == 4 && !row.contains('#'))
        );
    }
}

#[test]
fn a_design_gives_the_same_loads_from_a_budget_and_from_its_file() {
    let folder = Folder::new();
    let design = folder.json(&format!("solve {WEB} --budget 1.5star --threads 1 -o design.csv"));
    let from_file = folder.json(&format!("assign {WEB} --solution design.csv"));
    assert_eq!(from_file, folder.json(&format!("assign {WEB} --budget 1.5star --threads 1")));
    assert!((from_file["routing_cost"].as_f64().unwrap() - design["routing_cost"].as_f64().unwrap()).abs() < 1e-6);
}

#[test]
fn tables_hold_the_results_and_no_formula() {
    let folder = Folder::with_town();
    folder.gorg("assign town -o loads.csv -o loads.geojson").ends(0, &[]);
    assert!(folder.read("loads.csv").contains("a,b,\"'=1+1; <b>&#x\",Süd,,1,1,120.75,100.5,20.25,100.5,2\n"));
    folder.gorg("lines town -o lines.csv -o lines.geojson").ends(0, &[]);
    assert!(folder.read("lines.csv").contains(",a,\"'=1+1"));
    for (file, key) in [("loads.geojson", "load"), ("lines.geojson", "frequency")] {
        let feature = &serde_json::from_str::<Value>(&folder.read(file)).unwrap()["features"][0];
        assert!(feature["properties"][key].as_f64().unwrap() > 0.0);
        assert!(feature["geometry"]["coordinates"][0][1].as_f64().unwrap() > 51.0, "the latitude comes second");
    }
}

#[test]
fn a_given_pool_is_read_in_any_encoding_and_keeps_its_ids() {
    let folder = Folder::with_town();
    let pool = "\u{feff}# line-id; edge-order; edge-id\r\n7;1;1\r\n7;2;2 # Süd\r\n9;1;3\r\n9;2;4\r\n";
    folder.write("Pool.giv", format!("\u{feff}{pool}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("Pool-Cost.giv", "7;2,5;10,5\n9;4,25;3\n");
    let plan = folder.json("lines town --pool Pool.giv --pool-cost Pool-Cost.giv");
    assert_eq!((column(&plan, "lines", "id"), column(&plan, "lines", "frequency")), (vec![7.0, 9.0], vec![2.0, 1.0]));
    assert_eq!(plan["line_cost"], 24.0);
}

#[test]
fn a_pool_is_read_with_the_decimal_mark_and_the_encoding_of_the_instance() {
    let folder =
        Folder::with_town().with("Pool.giv", "7;1;1\n7;2;2\n7;3;3\n7;4;4\n").with("Pool-Cost.giv", "7;7;1,234\n");
    folder.write("town/nodes.csv", "id\na\nb\nc\nd\n");
    folder.write("town/links.csv", "from,to,length\na,b,1\nb,c,1\nc,d,2\nd,a,2\n");
    folder.write("town/demand.csv", "from,to,demand\na,c,10\n");
    let plan = |flag: &str| folder.json(&format!("lines town --pool Pool.giv --pool-cost Pool-Cost.giv {flag}"));
    assert_eq!([&plan("--decimal comma")["line_cost"], &plan("--decimal point")["line_cost"]], [1.234, 1234.0]);

    folder.write("town/links.csv", "from,to,length,id\na,b,1,Ł1\nb,c,1,Ł2\n");
    folder.write("Pool.giv", b"7;1;\xa31\n7;2;\xa32\n");
    assert_eq!(folder.json("lines town --pool Pool.giv --encoding windows-1250")["status"], "optimal");
}

#[test]
fn errors_in_a_pool_name_their_row() {
    let folder = Folder::with_town();
    for (pool, reason) in [
        ("1;1;1\n1;2;77\n", "line 2: the instance has no edge '77'"),
        ("1;1;2\n2;1;1\n2;2;3\n", "line 2: the edges of line 2 make no path"),
        ("1;1;1\n1;1;2\n", "line 2: line 1 has the edge order 1 twice"),
        ("1;1;1\n1;x;2\n", "line 2: the edge order is 'x'"),
    ] {
        folder.write("Pool.giv", pool);
        folder.gorg("lines town --pool Pool.giv").ends(2, &[reason]);
    }
}

#[test]
fn what_cannot_be_served_is_infeasible_with_a_reason() {
    let folder = Folder::with_town();
    folder.write("Pool.giv", "1;1;1\n");
    folder.write("design.csv", "from,to\na,b\n");
    folder.gorg("lines town --pool Pool.giv").ends(3, &["from b to c has passengers, but lies on no line"]);
    folder.gorg("lines town --max-frequency 1").ends(3, &["needs 2 vehicles"]);
    folder.gorg("assign town --solution design.csv").ends(3, &["the design does not connect them"]);
}

#[test]
fn no_output_changes_an_input() {
    let folder = Folder::with_town();
    folder.gorg("lines town -o set").ends(0, &[]);
    let (edges, links) = (folder.read("set/basis/Edge.giv"), folder.read("town/links.csv"));
    for arguments in [
        "assign set -o set",
        "assign town -o town/links.csv",
        "assign town -o town",
        "lines town --pool set/basis/Pool.giv -o set",
    ] {
        folder.gorg(arguments).ends(2, &["the input"]);
    }
    assert_eq!((edges, links), (folder.read("set/basis/Edge.giv"), folder.read("town/links.csv")));
}

#[test]
fn without_a_design_passengers_and_lines_keep_to_todays_network() {
    let folder = Folder::with_road().with("Pool.giv", "1;1;1\n1;2;2\n1;3;3\n2;1;7\n");
    for command in ["assign road", "lines road", "lines road --pool Pool.giv"] {
        let today = folder.json(command);
        assert_eq!([&today["routing_cost"], &today["building_cost"]], [35e3, 0.0], "{command}");
        assert_eq!(today["network"], "today");
    }
    let notices = &folder.json("lines road --pool Pool.giv")["notices"];
    assert_eq!(notices[0], "left out 1 of the 2 lines, which use links outside today's network");
    assert_eq!(folder.json("assign road --method sp")["routing_cost"], 7e3);
    assert_eq!(Folder::with_town().json("assign town")["network"], "all_links");

    folder.write("road/links.csv", folder.read("road/links.csv").replace("C,D,10,,1,\n", ""));
    folder.gorg("assign road").ends(3, &["today's network has no route from A to D", "--method sp"]);
}
