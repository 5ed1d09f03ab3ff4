//! What checkpoints are accepted, and what is never overwritten.

use super::*;

const LINKS: [&str; 6] = ["a,b,1", "b,c,1.5", "c,d,2", "d,a,2.25", "a,c,2", "b,d,2.5"];
const DEMAND: [&str; 3] = ["a,c,100.5", "b,d,20", "d,c,30"];

fn write_town(folder: &Folder, links: &[&str], demand: &[&str]) {
    folder.write("town/links.csv", format!("from,to,length\n{}\n", links.join("\n")));
    folder.write("town/demand.csv", format!("from,to,demand\n{}\n", demand.join("\n")));
}

#[test]
fn files_of_format_1_resume_and_merge() {
    let folder = Folder::new();
    folder.write("split", include_str!("format-1/split.checkpoint"));
    folder.write("first.json", include_str!("format-1/part-1.json"));
    assert_optimal(&folder.json(&format!("{WEB} --resume split")));
    folder.json(&format!("{WEB} --resume split --shard 2/2 -o second.json"));
    folder.json("merge first.json second.json --checkpoint rest");
    assert_optimal(&folder.json(&format!("{WEB} --resume rest")));
}

#[test]
fn a_new_search_sets_an_unfinished_one_aside() {
    let folder = Folder::new().with("saved", include_str!("format-1/split.checkpoint"));
    assert_optimal(&folder.json(&format!("{WEB} --checkpoint saved")));
    folder.json(&format!("{WEB} --checkpoint saved"));
    assert_eq!(folder.read_or_empty("saved.1"), include_str!("format-1/split.checkpoint"));
    assert_eq!(folder.read_or_empty("saved.2"), "");
}

/// That release did not shrink the map, and branched on links that are now merged into others.
#[test]
fn a_checkpoint_of_an_unshrunk_map_resumes() {
    let folder = Folder::new()
        .with("map/links.csv", include_str!("format-1/map/links.csv"))
        .with("map/demand.csv", include_str!("format-1/map/demand.csv"))
        .with("saved", include_str!("format-1/map.checkpoint"));
    let solution = folder.json("solve map --budget 25% --resume saved --without heuristics");
    assert_eq!((&solution["status"], number(&solution, "routing_cost")), (&"optimal".into(), 39320.0));
}

/// The first release wrote these after a stopped search: one says `infeasible`, and two end at a design of 6.
#[test]
fn the_false_proofs_of_the_first_release_are_not_trusted() {
    let folder = Folder::new()
        .with("web/links.csv", include_str!("../engine/samples/free-web/links.csv"))
        .with("web/demand.csv", include_str!("../engine/samples/free-web/demand.csv"))
        .with("infeasible", include_str!("format-1/false-infeasible.checkpoint"))
        .with("optimal", include_str!("format-1/false-optimal.checkpoint"))
        .with("part", include_str!("format-1/false-part.checkpoint"));
    let solve = "solve web --budget 0 --symmetric";
    assert_eq!(folder.json("merge part --checkpoint merged")["status"], "feasible");
    folder.json(&format!("{solve} --time-limit 0 --checkpoint new"));
    for name in ["infeasible", "optimal", "merged", "new"] {
        let solution = folder.json(&format!("{solve} --resume {name} --without heuristics"));
        assert_eq!((&solution["status"], number(&solution, "routing_cost")), (&"optimal".into(), 3.0), "{name}");
    }
    folder.gorg(&format!("{solve} --resume optimal --checkpoint again")).ends(0, &["only its design is kept"]);
    assert!(!folder.gorg(&format!("{solve} --resume again")).log.contains("only its design is kept"));
}

#[test]
fn the_order_of_rows_does_not_matter() {
    let folder = Folder::new();
    folder.save_web("saved", "");
    folder.gorg("generate orbweb:3x4:unit:1,1 -o web").ends(0, &[]);
    for name in ["web/nodes.csv", "web/links.csv", "web/demand.csv"] {
        let text = folder.read(name);
        let mut lines: Vec<&str> = text.lines().collect();
        lines[1..].rotate_left(5);
        folder.write(name, lines.join("\n"));
    }
    assert_optimal(&folder.json("solve web --budget 15 --without heuristics --resume saved"));
}

#[test]
fn another_problem_is_refused_with_the_difference() {
    let folder = Folder::new();
    write_town(&folder, &LINKS, &DEMAND);
    folder.json("solve town --budget 7 --max-detour 3 --checkpoint saved");
    let saved = folder.read("saved");
    let refuses = |options: &str, reason: &str| {
        folder.refuses(&format!("solve town --resume saved --checkpoint saved {options}"), reason);
    };
    refuses("--budget 8 --max-detour 3", "made with --budget 7, not 8");
    refuses("--budget 7", "made with --max-detour 3");
    refuses("--budget 7 --max-detour 3 --connect-all", "made without --connect-all");
    refuses("--budget 7 --max-detour 3 --symmetric", "made without --symmetric");
    write_town(&folder, &LINKS, &DEMAND[1..]);
    refuses("--budget 7 --max-detour 3", "problem: the instance has other demand");
    write_town(&folder, &LINKS[1..], &DEMAND);
    refuses("--budget 7 --max-detour 3", "problem: the instance has other links");
    write_town(&folder, &[&LINKS[..], &["a,e,1"]].concat(), &DEMAND);
    refuses("--budget 7 --max-detour 3", "problem: the instance has other stops");
    assert_eq!(folder.read("saved"), saved);
}

#[test]
fn a_damaged_file_is_refused_and_a_reformatted_one_is_not() {
    let (folder, text) = (Folder::new(), include_str!("format-1/split.checkpoint"));
    let refuses = |content: &str, reason: &str| {
        folder.write("saved", content);
        folder.refuses(&format!("{WEB} --resume saved --checkpoint saved"), reason);
        folder.refuses("merge saved", reason);
    };
    for length in [0, text.len() / 3, text.len() - 3] {
        refuses(&text[..length], "cut short");
    }
    refuses(&text.replacen("=1", "=0", 1), "checksum does not match");
    refuses(&text.replacen("\"checksum\"", "\"checksun\"", 1), "checksum does not match");
    let node = text.lines().find(|line| line.starts_with("    {\"bound\"")).unwrap();
    refuses(&text.replacen(node, "", 1), "checksum does not match");
    refuses(&text.replacen("\"format\": 1", "\"format\": 99", 1), "use a newer release");
    refuses(&folder.json(&format!("{WEB} --node-limit 0")).to_string(), "no checkpoint");

    let mut object: Value = serde_json::from_str(text).unwrap();
    object.sort_all_objects();
    folder.write("saved", format!("{object:#}").replace('\n', "\r\n"));
    assert_eq!(folder.json(&format!("{WEB} --resume saved --node-limit 0"))["nodes"], object["nodes"]);
}

#[test]
fn no_input_is_overwritten_and_no_flag_ignored() {
    let folder = Folder::new();
    write_town(&folder, &LINKS, &DEMAND);
    folder.json("solve town --budget 7 --split 2 --checkpoint split.json -o design.json");
    folder.json("solve town --budget 7 --resume split.json --shard 1/2 -o part.json");
    for (options, reason) in [
        ("--checkpoint town/links.csv", "would overwrite the input"),
        ("--checkpoint design.json --start design.json", "would overwrite the input"),
        ("--resume split.json -o split.json", "would overwrite the input"),
        ("--checkpoint new.json -o ./new.json", "both the checkpoint and the result"),
        ("--checkpoint nowhere/saved", "there is no folder"),
        ("--resume nothing --checkpoint saved", "nothing"),
        ("--resume split.json --shard 1/2 --checkpoint ./split.json", "the nodes of the others"),
        ("--resume split.json --shard 1/3", "split into 2 parts"),
        ("--resume split.json --shard 0/2", "I from 1 to N"),
        ("--resume part.json --shard 2/2", "this is part 1 of 2"),
        ("--resume part.json --split 2 --checkpoint saved", "this is part 1 of 2"),
        ("--split 2", "--checkpoint"),
        ("--split 0 --checkpoint saved", "--split"),
        ("--shard 1/2", "--resume"),
        ("--checkpoint-every 5", "give --checkpoint"),
        ("--share design.json", "cannot share"),
        ("--method milp2 --checkpoint saved", "MILP solver cannot save"),
        ("--method milp1 --resume split.json", "MILP solver cannot save"),
    ] {
        folder.refuses(&format!("solve town --budget 7 {options}"), reason);
    }
    folder.refuses("merge part.json -o part.json", "would overwrite the input");
    folder.refuses("merge part.json --checkpoint part.json", "would overwrite the input");
    folder.json("solve town --budget 8 --checkpoint other");
    folder.refuses("merge other", "no part of a split");
    folder.refuses("merge part.json other", "another problem");
}
