//! A file's own directions count, in each convention.

use super::common::dice::Dice;
use super::common::number;
use super::*;

/// The travel from A to B and from B to A, in a triangle whose other way round is 9 long. `cells` end the row of A to B.
fn there_and_back(header: &str, cells: &str, others: &str, flags: &str) -> [f64; 2] {
    let links = format!("from,to,{header}\nA,B,{cells}\nB,C,4,{others}\nC,A,5,{others}\n");
    ["A,B", "B,A"].map(|ends| {
        let folder = Folder::new().with("links.csv", &links).with("demand.csv", format!("from,to,demand\n{ends},1\n"));
        folder.gorg(&format!("evaluate . --json {flags}")).json()["routing_cost"].as_f64().unwrap()
    })
}

#[test]
fn each_column_counts_in_its_own_convention() {
    let [both, forwards, backwards] = [[3.0, 3.0], [3.0, 9.0], [9.0, 3.0]];
    for (header, cell, others, expected) in [
        ("oneway", "yes", "", forwards),
        ("oneway", "-1.0E+00", "no", backwards),
        ("oneway", "reversible", "", both),
        ("oneway", "t", "f", forwards),
        ("oneway", "F", "B", forwards),
        ("oneway", "T", "B", backwards),
        ("ONEWAY", "TF", "", backwards),
        ("oneway,junction", ",roundabout", ",", forwards),
        ("oneway,highway", ",motorway", "no,motorway", forwards),
        ("oneway,highway", ",motorway_link", ",", both),
        ("highway", "motorway", "primary", both),
        ("other_tags", r#""""lit""=>""no"",""oneway""=>""-1""""#, "", backwards),
        ("one_way,oneway", "1,YES", "2,NO", forwards),
        ("direction", "-1", "0", backwards),
        ("direction", "north", "south", both),
        ("direction_id", "1", "0", both),
        ("directed,dir_flag", ",-1", "false,1", forwards),
        ("cost,reverse_cost", "7,-7", "1,1", forwards),
        ("cost,reverse_cost", "-1,7", "1,1", backwards),
        ("cost,reverse_cost", "0.1,1000000", "1,1", forwards),
        ("back_length", "6", "", [3.0, 6.0]),
    ] {
        let (header, cells) = (format!("length,{header}"), format!("3,{cell}"));
        assert_eq!(there_and_back(&header, &cells, others, ""), expected, "{header}: {cell}");
        assert_eq!(there_and_back(&header, &cells, others, "--two-way"), both, "{header}: {cell}");
    }
}

#[test]
fn each_direction_may_have_its_own_column_of_lengths() {
    assert_eq!(there_and_back("length_ab,length_ba", "3,7", "4", ""), [3.0, 7.0]);
    assert_eq!(there_and_back("AB_Time,BA_Time", ",7", "4", ""), [8.0, 7.0]);
    assert_eq!(there_and_back("time_ab,time_ba,dir", "3,,0", "4,0", ""), [3.0, 3.0]);
    assert_eq!(there_and_back("cost,reverse_cost", "-1,2", "4", "--column length=cost"), [8.0, 2.0]);
    assert_eq!(there_and_back("length_ab,length_ba", "3,2", "4", "--two-way"), [2.0, 2.0]);
}

#[test]
fn a_value_that_could_mean_two_things_is_refused() {
    for (cells, words) in
        [(["T", "F"], &["links.csv", "Geofabrik"][..]), (["yes", "sometimes"], &["line 3", "'sometimes'", "`two_way`"])]
    {
        let links = format!("from,to,length,oneway\nAlm,Börse,1,{}\nBörse,Hafen,1,{}\n", cells[0], cells[1]);
        let folder = Folder::town().with("links.csv", links);
        folder.is_refused(words);
        folder.gorg("info . --two-way").ends(0, &[]);
    }
    Folder::town().gorg("info . --two-way --directed").ends(2, &["--two-way"]);
}

#[test]
fn an_empty_cell_is_two_way_even_if_silence_is_one_way() {
    assert_eq!(there_and_back("length,oneway", "3,", "no", "--directed"), [3.0, 3.0]);
    assert_eq!(there_and_back("length,note", "3,", "", "--directed"), [3.0, 9.0]);
}

/// Rows in any order, of which most have an opposite.
#[test]
fn a_table_of_directions_gives_the_distances_of_its_rows_and_pays_for_each_link_once() {
    const STOPS: usize = 7;
    for seed in 0..60 {
        let dice = &mut Dice::new(seed);
        let (mut rows, mut cost, mut distance) = (Vec::new(), 0, [[usize::MAX / 4; STOPS]; STOPS]);
        for (from, to) in (0..STOPS).flat_map(|from| (0..from).map(move |to| (from, to))) {
            // The links between neighbours outnumber the one-way ones, and connect all stops.
            let ways = if from - to <= 2 { 2 } else { dice.below(3) };
            let (built, mut dearest) = (dice.one_in(3), 0);
            for (from, to) in [(from, to), (to, from)].into_iter().take(ways) {
                let (length, price) = (dice.within(1..=9), dice.within(1..=9));
                rows.push(format!("{from},{to},{length},{price},{built}\n"));
                (distance[from][to], dearest) = (length, dearest.max(price));
            }
            cost += if built { 0 } else { dearest };
        }
        for (via, from, to) in (0..STOPS.pow(3)).map(|n| (n / STOPS / STOPS, n / STOPS % STOPS, n % STOPS)) {
            distance[from][to] = distance[from][to].min(distance[from][via] + distance[via][to]);
        }
        dice.shuffle(&mut rows);
        let trips = (0..STOPS).map(|from| (from, (from + dice.within(1..=STOPS - 1)) % STOPS)).collect::<Vec<_>>();
        let demand: String = trips.iter().map(|(from, to)| format!("{from},{to},1\n")).collect();
        let folder = Folder::new()
            .with("links.csv", format!("from,to,length,cost,existing\n{}", rows.concat()))
            .with("demand.csv", format!("from,to,demand\n{demand}"));
        let instance = folder.load().unwrap();
        instance.write(folder.path("copy")).unwrap();
        let travel: usize = trips.iter().map(|&(from, to)| distance[from][to]).sum();
        for instance in [instance, Instance::load(folder.path("copy").to_str().unwrap()).unwrap()] {
            let measures = instance.evaluate(&gorg::Design::complete(&instance));
            assert_eq!((measures.routing_cost, measures.building_cost), (travel as f64, cost as f64), "seed {seed}");
        }
    }
}

#[test]
fn a_network_that_is_the_same_both_ways_is_not_directed() {
    for links in [
        "from,to,length\nA,B,0.3\nB,A,0.30000000000000004\nB,C,1\nC,B,1\n",
        "from,to,length,oneway\nA,B,1,no\nB,C,1,\n",
        "from,to,length,oneway,existing\nA,B,1,yes,1\nB,A,1,yes,1\nB,C,1,no,0\n",
        // One link that is listed twice does not make the others one-way.
        "from,to,length\nA,B,1\nB,A,1\nB,C,1\n",
    ] {
        let instance =
            Folder::new().with("links.csv", links).with("demand.csv", "from,to,demand\nC,A,1\n").load().unwrap();
        assert_eq!(
            (instance.is_directed(), instance.links().len(), instance.notices()),
            (false, 2, &[][..]),
            "{links}"
        );
    }
}

#[test]
fn a_link_with_two_lengths_is_one_decision_in_every_file() {
    let links = "id,from,to,length,cost,project\nup,A,B,9,4,\ndown,B,A,3,5,\nx,B,C,1,1,T\ny,C,B,1,1,\n";
    let folder = Folder::new().with("links.csv", links).with("demand.csv", "from,to,demand\nA,C,1\nC,A,10\n");
    folder.gorg("solve . --budget 5.9").ends(3, &["6"]);
    let result = folder.json("solve . --budget 6 --require up -o out.json -o out.csv --checkpoint saved");
    assert_eq!((number(&result, "routing_cost"), result["edges"].as_array().unwrap().len()), (50.0, 2));
    assert_eq!((&result["edges"][0]["length"], &result["edges"][0]["back_length"]), (&3.0.into(), &9.0.into()));
    for command in ["evaluate . out.json", "evaluate . out.csv", "solve . --budget 6 --require up --resume saved"] {
        assert_eq!(number(&folder.json(command), "routing_cost"), 50.0, "{command}");
    }
}

#[test]
fn a_result_without_directions_names_the_flag_that_opens_it() {
    let links = "from,to,length,oneway\nA,B,1,yes\nB,C,1,yes\nC,A,1,yes\n";
    let folder = Folder::new().with("links.csv", links).with("demand.csv", "from,to,demand\nB,A,1\n");
    folder.gorg("solve . --budget 3 --two-way -o out.json -o out.csv --checkpoint saved").ends(0, &[]);
    for command in ["evaluate . out.json", "evaluate . out.csv", "solve . --budget 3 --resume saved"] {
        folder.gorg(command).ends(2, &["--two-way"]);
        assert_eq!(number(&folder.json(&format!("{command} --two-way")), "routing_cost"), 1.0, "{command}");
    }
}
