//! Lookup by id, petgraph, and errors in place of panics.

use gorg::petgraph::algo::dijkstra;
use gorg::petgraph::graph::{DiGraph, NodeIndex};
use gorg::{Design, Instance, Link, Options, Stop};

use crate::common::assert_mentions;
use crate::town;

#[test]
fn stops_and_links_are_found_by_their_ids() {
    let town = town();
    assert_eq!((town.stop_index("Church"), town.stop_index("church")), (Some(2), None));
    assert_eq!((town.link_index("north"), town.link_index("1")), (Some(0), None));
    assert_eq!((town.links_between(2, 0), town.links_between(1, 1)), (&[2][..], &[][..]));
}

#[test]
fn an_instance_goes_to_petgraph_and_back() {
    let city = Instance::load("planar:30:1").unwrap();
    let graph = city.to_petgraph();
    let copy = Instance::builder().petgraph(&graph, Stop::clone, Link::clone).build().unwrap();
    assert_eq!((copy.stops(), copy.links()), (city.stops(), city.links()));

    let distance =
        |from, to| dijkstra(&graph, NodeIndex::new(from), None, |edge| edge.weight().length)[&NodeIndex::new(to)];
    let routing_cost: f64 = city.demand().iter().map(|pair| pair.amount * distance(pair.from, pair.to)).sum();
    assert!((city.evaluate(&Design::complete(&city)).routing_cost / routing_cost - 1.0).abs() < 1e-12);
}

#[test]
fn a_directed_graph_keeps_its_directions_and_a_repeated_id_is_refused() {
    let mut graph = DiGraph::new();
    let [a, b] = ["a", "b"].map(|name| graph.add_node(name));
    graph.add_edge(a, b, 1.0);
    let build = |graph: &DiGraph<&str, f64>| {
        Instance::builder().petgraph(graph, |id| Stop::new(id), |&km| Link::of_length(km)).build()
    };
    assert!(build(&graph).unwrap().links()[0].one_way);
    graph.add_node("a");
    assert_mentions(&build(&graph).unwrap_err().to_string(), &["two nodes", "'a'"]);
}

#[test]
fn a_design_that_does_not_fit_is_an_error() {
    let town = town();
    assert_mentions(&Design::try_with_links(&town, [3]).unwrap_err().to_string(), &["no link 3"]);
    let foreign = Design::complete(&Instance::load("grid:3x3").unwrap());
    assert!(town.try_evaluate(&foreign).is_err() && gorg::plot::design_map(&town, &foreign, &[0.0; 3], "").is_err());
    let check = |budget| town.check_design(&Design::complete(&town), budget, &Options::default());
    assert!(check(7.5).is_ok());
    assert_mentions(&check(7.0).unwrap_err().to_string(), &["more than the budget"]);
}
