//! Projects and closed stops in files.

use crate::{Folder, assert_mentions};

fn town(header: &str, rows: &str) -> Folder {
    let existing = "A,B,10,0,1,\nB,C,10,0,1,\n";
    Folder::new()
        .with("links.csv", format!("from,to,length,cost,built,{header}\n{existing}{rows}"))
        .with("demand.csv", "from,to,demand\nA,C,1\n")
}

const WEST: &str = "A,B,4,3,0,West\nB,C,9,3,0,West\n";

#[test]
fn a_column_called_project_counts_unless_it_is_given_no_role() {
    for header in ["Project", "project_id", "Project name"] {
        let folder = town(header, WEST);
        let result = folder.json("solve . --budget 3");
        assert_eq!((&result["routing_cost"], &result["notices"]), (&20.0.into(), &serde_json::json!([])));
        assert_eq!(folder.json("solve . --budget 3 --column project=")["routing_cost"], 14.0);
    }
    town("project", &WEST.replace("West", "yes")).is_refused(&["only yes or no", "project="]);
}

#[test]
fn a_project_pays_for_each_of_its_rows() {
    for (row, cost) in
        [("A,B,5,4,0,West", 10.0), ("A,B,4,3,0,West", 9.0), ("B,B,1,2,0,West", 8.0), ("B,A,4,3,0,West", 6.0)]
    {
        let folder = town("project", &format!("{WEST}{row}\n"));
        for flags in ["", "--two-way"] {
            let result = folder.json(&format!("solve . --budget 99 -o out.csv {flags}"));
            assert_eq!(result["building_cost"], cost, "{row} {flags}");
            assert_eq!(folder.json("evaluate . out.csv")["building_cost"], cost, "{row} {flags}");
        }
    }
}

#[test]
fn a_free_upgrade_leaves_todays_network_as_it_is() {
    let result = town("project", "A,B,4,0,0,\n").json("solve . --budget 0");
    assert_eq!([&result["current_routing_cost"], &result["routing_cost"]], [20.0, 14.0]);
}

#[test]
fn a_link_of_a_project_is_merged_only_within_it() {
    // Both directions, a link that an existing one beats, and a twin outside the project.
    let instance =
        town("build_together", &format!("{WEST}B,A,4,3,0,West\nA,B,11,5,0,East\nC,B,9,3,0,\n")).load().unwrap();
    assert_eq!((instance.links().len(), instance.total_cost()), (6, 14.0));
    assert_mentions(&instance.notices().join("\n"), &["1 link(s) of a project are listed again"]);
}

#[test]
fn doubtful_projects_get_a_notice() {
    let instance = town("build_together", "A,C,30,0,1,West\nA,B,4,3,0,West\nB,C,9,3,0,no\n").load().unwrap();
    assert_eq!((&instance.links()[2].project, &instance.links()[4].project), (&None, &None));
    assert_mentions(&instance.notices().join("\n"), &["1 existing link(s) name a project", "'no'"]);
}

#[test]
fn a_design_with_part_of_a_project_is_refused() {
    let folder = town("build_together", WEST).with("half.csv", "from,to,length\nA,B,4\n");
    for command in ["evaluate . half.csv", "assign . --solution half.csv", "solve . --budget 9 --start half.csv"] {
        folder.gorg(command).ends(2, &["half.csv", "'West'", "from B to C"]);
    }
}

#[test]
fn equal_links_of_two_projects_read_back_from_each_kind_of_file() {
    let folder = town("build_together", &format!("{WEST}A,B,4,3,0,East\nA,C,50,1,0,East\n"));
    folder.gorg("solve . --budget 6 -o out.json -o out.csv").ends(0, &["West"]);
    for file in ["out.json", "out.csv"] {
        assert_eq!(folder.json(&format!("evaluate . {file}"))["to_build"][0]["project"], "West");
    }
}

#[test]
fn generate_keeps_projects_and_closed_stops() {
    let folder = town("build_together", WEST).with("nodes.csv", "id,Pass through\nA,no\nB,\nC,1\n");
    folder.gorg("generate . -o one -o two").ends(0, &[]);
    let original = folder.load().unwrap();
    assert_eq!(original.stops().iter().map(|stop| stop.pass_through).collect::<Vec<_>>(), [false, true, true]);
    for copy in ["one", "two"] {
        let copy = gorg::Instance::load(folder.path(copy).to_str().unwrap()).unwrap();
        assert_eq!((copy.stops(), copy.links()), (original.stops(), original.links()));
    }
    folder.write("nodes.csv", "id,pass_through\nA,no\nB,perhaps\nC,1\n");
    folder.is_refused(&["nodes.csv", "line 3", "'perhaps'"]);
}
