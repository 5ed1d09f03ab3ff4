//! A search that is stopped in any way goes on to the same optimum.

use std::time::Duration;

use super::common::dice::Dice;
use super::*;

/// Runs `arguments`, which save to `file` and resume from it, and kills each run at a random moment after a save.
pub fn kill_repeatedly(folder: &Folder, arguments: &str, file: &str, seed: u64) {
    let mut dice = Dice::new(seed);
    let saved_nodes = || serde_json::from_str(&folder.read_or_empty(file)).map_or(0.0, |saved| number(&saved, "nodes"));
    for round in 0..6 {
        let nodes = saved_nodes() + dice.within(1..=7) as f64;
        let mut run = folder.start(&format!("{arguments} --checkpoint-every 0 --threads {}", 1 + round % 3));
        run.wait_until(|| saved_nodes() >= nodes);
        std::thread::sleep(Duration::from_micros(dice.below(5000) as u64));
        drop(run);
        assert!(number(&folder.read_json(file), "lower_bound") <= *OPTIMUM);
    }
}

#[test]
fn a_solve_killed_at_random_moments_reaches_the_optimum() {
    for seed in 0..2 {
        let (folder, arguments) = (Folder::new(), format!("{WEB} --checkpoint saved --resume saved"));
        kill_repeatedly(&folder, &arguments, "saved", seed);
        assert_optimal(&folder.json(&arguments));
    }
}

#[test]
fn a_chain_of_short_runs_adds_up_and_never_loses_ground() {
    let folder = Folder::new();
    let mut last = folder.save_web("saved", "");
    for round in 0.. {
        let arguments = format!("{WEB} --resume saved --checkpoint saved --node-limit 25 --threads {}", 1 + round % 2);
        assert_mentions(&folder.gorg(&arguments).log, &["symmetry of order 8"]);
        let saved = folder.read_json("saved");
        assert!(number(&saved, "nodes") > number(&last, "nodes"));
        assert!(number(&saved, "seconds") > number(&last, "seconds"));
        assert!((number(&last, "lower_bound")..=*OPTIMUM).contains(&number(&saved, "lower_bound")));
        last = saved;
        if last["status"] != "node_limit" {
            break;
        }
    }
    assert_optimal(&last);
    let again = folder.json(&format!("{WEB} --resume saved"));
    assert_optimal(&again);
    assert_eq!(again["nodes"], last["nodes"]);
}

#[test]
fn techniques_may_change_between_runs() {
    for (before, after) in
        [("symmetry", "cardinality-sets"), ("cardinality-sets", "symmetry"), ("presolve", "restarts")]
    {
        let folder = Folder::new();
        folder.save_web("saved", &format!("--without {before}"));
        assert_optimal(&folder.json(&format!("{WEB} --resume saved --without {after}")));
    }
}

#[test]
fn conditions_survive_a_stop_at_any_stage() {
    for problem in [
        "orbweb:3x4:unit:1,1 --budget 1.5star --max-detour 4",
        "orbweb:3x5:euclidean:1,1 --budget 1.6star --symmetric",
        "planar:14:1 --budget 1.2mst --connect-all",
        "planar:12:2 --budget spanner:1.5",
    ] {
        let (folder, solve) = (Folder::new(), format!("solve {problem} --threads 1 --without heuristics,theorems"));
        let whole = folder.json(&solve);
        assert_eq!(whole["status"], "optimal", "{problem}");
        for limit in ["--time-limit 0", "--node-limit 0", "--node-limit 1", "--node-limit 3"] {
            if problem.contains("spanner") && limit.contains("time") {
                continue;
            }
            folder.json(&format!("{solve} --checkpoint saved {limit}"));
            let resumed = folder.json(&format!("{solve} --resume saved"));
            let error = number(&resumed, "routing_cost") / number(&whole, "routing_cost") - 1.0;
            assert!(resumed["status"] == "optimal" && error.abs() <= 1e-6, "{problem} {limit}");
        }
    }
}

#[test]
fn projects_and_closed_stops_survive_a_stop_and_belong_to_the_problem() {
    let folder = Folder::new();
    folder.gorg("generate grid:5x5:1 -o city").ends(0, &[]);
    let with_column = |name: &str, header: &str, cell: &dyn Fn(usize) -> String| {
        let text = folder.read(name);
        let row = |(index, row): (usize, &str)| {
            format!("{row},{}\n", if index == 0 { header.to_owned() } else { cell(index) })
        };
        folder.write(name, text.lines().enumerate().map(row).collect::<String>());
    };
    with_column("city/links.csv", "build_together", &|link| {
        if link < 16 { format!("P{}", link / 3) } else { String::new() }
    });
    with_column("city/nodes.csv", "pass_through", &|stop| {
        if [7, 19].contains(&stop) { "no" } else { "yes" }.to_owned()
    });
    let solve = "solve city --budget 28 --threads 1 --without heuristics,strong-branching";
    let whole = folder.json(solve);
    for limit in [0, 1, 4] {
        assert_eq!(folder.json(&format!("{solve} --checkpoint saved --node-limit {limit}"))["status"], "node_limit");
        let resumed = folder.json(&format!("{solve} --resume saved"));
        assert_eq!((&resumed["status"], &resumed["routing_cost"]), (&"optimal".into(), &whole["routing_cost"]));
    }
    for (name, old, new) in [("city/nodes.csv", ",no", ",yes"), ("city/links.csv", ",P1", ",P2")] {
        let text = folder.read(name);
        folder.write(name, text.replacen(old, new, 1));
        folder.refuses(&format!("{solve} --resume saved"), "other projects or closed stops");
        folder.write(name, text);
    }
}

#[test]
fn a_smaller_gap_is_not_claimed_for_what_a_larger_one_closed() {
    let folder = Folder::new();
    let loose = folder.json(&format!("{WEB} --gap 0.3 --threads 1 --checkpoint saved"));
    assert!(loose["status"] == "optimal" && number(&loose, "lower_bound") < *OPTIMUM);
    let strict = folder.json(&format!("{WEB} --resume saved"));
    assert_eq!((&strict["status"], &strict["lower_bound"]), (&"feasible".into(), &loose["lower_bound"]));
    assert_mentions(strict["explanation"].as_str().unwrap(), &["larger --gap"]);
}

#[cfg(unix)]
#[test]
fn sigterm_saves() {
    let folder = Folder::new();
    let mut run = folder.start(&format!("{ENDLESS} --checkpoint saved --checkpoint-every 1e6 -o result.json"));
    run.wait_until(|| folder.read_or_empty("log").contains("presolved"));
    assert!(!folder.path("saved").exists());
    run.stop_with("TERM");
    let (saved, result) = (folder.read_json("saved"), folder.read_json("result.json"));
    assert_eq!((&saved["status"], &saved["lower_bound"]), (&"interrupted".into(), &result["lower_bound"]));
    let resumed = folder.json(&format!("{ENDLESS} --resume saved --node-limit 0"));
    assert_eq!((&resumed["status"], &resumed["lower_bound"]), (&"node_limit".into(), &saved["lower_bound"]));
}

#[test]
fn a_failed_save_does_not_end_the_run() {
    let folder = Folder::new();
    folder.write("disk/other", "");
    let mut run = folder.start(&format!("{ENDLESS} --checkpoint disk/saved --checkpoint-every 0"));
    run.wait_until(|| folder.path("disk/saved").exists());
    fs::rename(folder.path("disk"), folder.path("gone")).unwrap();
    run.wait_until(|| folder.read_or_empty("log").contains("the search goes on"));
    fs::create_dir(folder.path("disk")).unwrap();
    run.wait_until(|| folder.path("disk/saved").exists());
    assert!(open_nodes(&folder.read_json("disk/saved")) > 0);
}

/// Two rings of five, whose spokes and ring links differ in cost, and a bridge that presolve takes out of a cardinality set.
fn write_priced_web(folder: &Folder, spoke_cost: u32, ring_cost: u32) {
    let mut links = format!("from,to,length,cost\n0,11,1,{spoke_cost}\n");
    for stop in 1..=10u32 {
        let (inner, next) = (stop.saturating_sub(5), if stop % 5 == 0 { stop - 4 } else { stop + 1 });
        links += &format!("{inner},{stop},1,{spoke_cost}\n{stop},{next},1,{ring_cost}\n");
    }
    folder.write("web/links.csv", links);
    let pairs = (0..12).flat_map(|to| (0..to).map(move |from| format!("{from},{to},1\n")));
    folder.write("web/demand.csv", format!("from,to,demand\n{}", pairs.collect::<String>()));
}

#[test]
fn decisions_on_cardinality_sets_survive_a_presolve_that_takes_links_out_of_them() {
    let mut has_seen_cardinality_sets = false;
    for (spoke_cost, ring_cost, budget) in [(5, 3, "1.2mst"), (3, 2, "1.45mst"), (5, 3, "1.45mst")] {
        let (folder, solve) = (Folder::new(), format!("solve web --budget {budget} --threads 1"));
        write_priced_web(&folder, spoke_cost, ring_cost);
        folder.json(&format!(
            "{solve} --without heuristics,strong-branching,presolve --node-limit 20 --checkpoint saved"
        ));
        has_seen_cardinality_sets |= folder.read_or_empty("saved").contains(">=");
        let resumed = folder.json(&format!("{solve} --without heuristics --resume saved"));
        let whole = folder.json(&format!("{solve} --without symmetry,cardinality-sets"));
        assert_eq!((&resumed["status"], &resumed["routing_cost"]), (&"optimal".into(), &whole["routing_cost"]));
    }
    assert!(
        has_seen_cardinality_sets,
        "the search no longer branches on cardinality sets here; this test needs other costs"
    );
}

#[test]
fn a_search_with_extensions_resumes_and_only_with_the_same_ones() {
    let folder = Folder::new();
    folder.gorg("generate orbweb:3x4:unit:1,1 -o web").ends(0, &[]);
    let table = folder.read("web/links.csv");
    let rows = table.lines().enumerate().map(|(row, line)| match row {
        0 => format!("{line},link_id,oneway,land,back_length\n"),
        _ => format!("{line},L{row},{},{},{}\n", u8::from(row % 5 == 0), row % 3, 1 + row % 4 / 3),
    });
    folder.write("web/links.csv", rows.collect::<String>());
    let flags = ["--fallback 2.5x", "--price 30", "--rule L1+L3<=1", "--limit land=14"];
    let solve = |flags: &[&str], more: &str| {
        format!("solve web --budget 15 --threads 1 --without heuristics,strong-branching {} {more}", flags.join(" "))
    };
    let optimum = number(&folder.json(&solve(&flags, "")), "objective_value");
    assert_eq!(folder.json(&solve(&flags, "--node-limit 2 --checkpoint saved"))["status"], "node_limit");
    let resumed = folder.json(&solve(&flags, "--resume saved"));
    assert_eq!((&resumed["status"], number(&resumed, "objective_value")), (&"optimal".into(), optimum));
    for (left_out, word) in ["fallbacks", "price", "rules", "rules"].into_iter().enumerate() {
        folder.refuses(&solve(&[&flags[..left_out], &flags[left_out + 1..]].concat(), "--resume saved"), word);
    }
    folder.refuses(&solve(&flags, "--resume saved --two-way"), "directed");

    folder.json(&solve(&flags, "--split 2 --checkpoint split"));
    for part in 1..=2 {
        folder.json(&solve(&flags, &format!("--resume split --shard {part}/2 -o part{part}.json")));
    }
    let merged = folder.json("merge part1.json part2.json");
    assert_eq!((&merged["status"], number(&merged, "objective_value")), (&"optimal".into(), optimum));
}
