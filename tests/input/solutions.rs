//! Writing solutions, and reading them back.

use crate::{Folder, LINKS, assert_mentions};

/// Two parallel links, of which a budget of 5 buys the slower, and stops whose text means something elsewhere.
fn awkward_town() -> Folder {
    let nodes = "id,name,lon,lat\n=1+1,\"Say \"\"hi\"\", then; go\",9.9,51.5\n\"#2\",@home,9.91,51.5\n-3,,9.92,51.52\n";
    Folder::new()
        .with("nodes.csv", nodes)
        .with("links.csv", "from,to,length,cost\n=1+1,\"#2\",1,9\n=1+1,\"#2\",4,2\n\"#2\",-3,2,3\n")
        .with("demand.csv", "from,to,demand\n=1+1,-3,10\n")
}

#[test]
fn every_format_reads_back_as_the_same_design() {
    let folder = awkward_town();
    for file in ["s.json", "s.csv", "s.geojson"] {
        folder.gorg(&format!("solve . --budget 5 -o {file}")).ends(0, &["optimal", "@home (#2)"]);
        let measures = folder.gorg(&format!("evaluate . {file} --json")).json();
        assert_eq!(
            [&measures["routing_cost"], &measures["building_cost"], &measures["maximum_detour"]],
            [60.0, 5.0, 4.0]
        );
    }
    assert_mentions(&folder.read("s.csv"), &["\n'=1+1,\"#2\",", ",'@home,", ",-3,"]);
    assert_mentions(&folder.read("s.geojson"), &["[[9.9,51.5],[9.91,51.5]]"]);
    assert_mentions(&folder.read("s.json"), &[r##"{"id":"#2","name":"@home","lon":9.91,"lat":51.5}"##]);
}

#[test]
fn a_solution_of_format_1_stays_readable() {
    let folder = Folder::town().with("old.json", include_str!("samples/solution-format-1.json"));
    assert_eq!(folder.gorg("evaluate . old.json --json").json()["routing_cost"], 64.0);
}

#[test]
fn a_bad_design_is_refused_with_its_cause() {
    for (content, words) in [
        (r#"{"format": 2, "edges": []}"#, ["format '2'", "newer"]),
        (r#"{"edges": [{"from": "Alm", "to"#, ["line 1", "cut short"]),
        (r#"{"edges": [{"from": "Alm", "to": "Hafen"}]}"#, ["edge 1", "no link between"]),
        (r#"{"status": "infeasible", "building_cost": null, "edges": []}"#, ["no design", "infeasible"]),
        ("to;from\nAlm;Dom\nDohm;Hafen\n", ["line 3", "did you mean 'Dom'"]),
    ] {
        Folder::town().with("design", content).gorg("evaluate . design").ends(2, &words);
    }
    awkward_town().with("d.csv", "from,to\n=1+1,\"#2\"\n").gorg("evaluate . d.csv").ends(2, &["several links", "1, 4"]);
}

#[test]
fn evaluate_names_a_pair_that_the_design_leaves_apart() {
    Folder::town().with("d.csv", "from,to\nAlm,Börse\n").gorg("evaluate . d.csv").ends(3, &["Alm and Hafen"]);
}

#[test]
fn an_infeasible_solve_writes_null_and_keeps_an_old_design() {
    let folder = Folder::town().with("s.csv", "old");
    let run = folder.gorg("solve . --budget 1 --json -o s.csv");
    run.ends(3, &[r#""routing_cost": null"#, r#""edges": []"#, "s.csv was not written"]);
    assert_eq!(folder.read("s.csv"), "old");
}

#[test]
fn an_impossible_output_is_refused_before_the_solve() {
    let folder = Folder::town().with("nodes.csv", "id,lat,lon\nAlm,1,1\nBörse,2,1\nDom,1,2\nHafen,3,3\n");
    std::fs::hard_link(folder.path("links.csv"), folder.path("alias.csv")).unwrap();
    for (output, word) in [
        ("absent/s.json", "no folder"),
        (".", "is a folder"),
        ("s.docx", ".geojson"),
        ("s.geojson", "longitude"),
        ("./demand.csv", "overwrite the input"),
        ("alias.csv", "overwrite the input"),
    ] {
        assert_eq!(folder.gorg(&format!("solve . --budget 7 -o {output}")).ends(2, &[word]).out, "");
    }
    assert_eq!(folder.read("links.csv"), LINKS);
}

#[test]
fn lon_lat_makes_x_and_y_geographic() {
    let nodes = "id,x,y\nAlm,9.9,51.5\nBörse,9.91,51.5\nDom,9.9,51.51\nHafen,9.93,51.52\n";
    let folder = Folder::town().with("nodes.csv", nodes);
    folder.gorg("solve . --budget 7 -o s.geojson").ends(2, &["--lon-lat"]);
    folder.gorg("solve . --budget 7 -o s.geojson --lon-lat").ends(0, &[]);
    assert_mentions(&folder.read("s.geojson"), &["[9.93,51.52]"]);
    folder.with("nodes.csv", nodes.replace("51.52", "91")).gorg("info . --lon-lat").ends(2, &["±90"]);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        Folder::new().gorg(&format!("completions {shell}")).ends(0, &["through-zones"]);
    }
}
