//! Partition inequalities: `x(δ(P)) ≥ |P| − 1` where all parts must be connected. See [`super::crossing`].
//!
//! Separation is exact where all stops must be connected. Otherwise each stop that no design needs first joins
//! the neighbour to which x ties it most.
//!
//! They hold under every extension, as all of [`super::crossing`] do.

use petgraph::unionfind::UnionFind;

use super::crossing::{Residual, contract_built_links, violated_crossing};
use crate::tolerance::SUPPORT;
use crate::{Cut, Extension, Point, Separator};

#[derive(Clone)]
pub(super) struct Partition;

impl Separator for Partition {
    fn name(&self) -> &'static str {
        "partition"
    }

    fn summary(&self) -> &'static str {
        "k parts that must be connected need k - 1 links between them"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        // Directed cuts say as much, in sparser rows.
        if problem.connections().is_empty() || problem.orientation().is_some_and(|tree| tree.is_complete) {
            return;
        }
        let mut parts = contract_built_links(point);
        if !problem.connects_all() {
            absorb_optional_stops(point, &mut parts);
        }
        let part_of = merge_dense_parts(point, parts);
        let Some(cut) = violated_crossing(point, |stop| part_of[stop]) else { return };
        cuts.push(cut);
        // A tree has no spare link, so a single overfull part is violated by itself, and gives a stronger cut.
        if problem.forces_tree() {
            let mut size = vec![0; part_of.len()];
            for &part in part_of.iter() {
                size[part] += 1;
            }
            for part in (0..size.len()).filter(|&part| size[part] > 2) {
                cuts.extend(violated_crossing(point, |stop| if part_of[stop] == part { part } else { stop }));
            }
        }
    }
}

fn absorb_optional_stops(point: &Point<'_>, parts: &mut UnionFind<usize>) {
    let problem = point.problem();
    let x = point.x();
    let mut is_needed = vec![false; problem.stop_count()];
    for stop in (0..problem.stop_count()).filter(|&stop| problem.community(stop).is_some()) {
        is_needed[parts.find_mut(stop)] = true;
    }
    let mut order: Vec<usize> = (0..x.len()).collect();
    order.sort_by(|&a, &b| x[b].total_cmp(&x[a]));
    for link in order.into_iter().map(|index| &problem.links()[index]) {
        let from = is_needed[parts.find_mut(link.from)];
        let to = is_needed[parts.find_mut(link.to)];
        if !(from && to) {
            parts.union(link.from, link.to);
            is_needed[parts.find_mut(link.from)] = from || to;
        }
    }
}

/// The coarsening of `parts` with the least `x(δ(P)) − |P|`.
///
/// Merging k parts pays if the links among them carry more than k − 1. Parts arrive one by one, and each link's x
/// is shared out between its ends, at most 1 to a part. A newcomer tries to pass all of its share on; where it
/// cannot, the parts that it reaches hold more than k − 1, and merge.
fn merge_dense_parts(point: &Point<'_>, mut parts: UnionFind<usize>) -> Vec<usize> {
    let part_of = parts.clone().into_labeling();
    let mut network = Residual::new(point, &part_of);
    let x = network.capacity.clone();
    network.capacity.fill(0.0);
    let mut share = vec![0.0; part_of.len()];
    for newcomer in (0..part_of.len()).filter(|&stop| part_of[stop] == stop) {
        for &(_, arc) in network.arcs[newcomer].iter().filter(|&&(other, _)| other < newcomer) {
            network.capacity[arc] = x[arc];
            share[newcomer] += x[arc];
        }
        while share[newcomer] > SUPPORT && !point.should_stop() {
            match network.push(newcomer, share[newcomer], |part| parts.find(part), |part| 1.0 - share[part]) {
                Some((taker, amount)) => {
                    share[taker] += amount;
                    share[newcomer] -= amount;
                }
                None => {
                    let mut arcs = Vec::new();
                    for &part in &network.reached {
                        parts.union(newcomer, part);
                        arcs.append(&mut network.arcs[part]);
                        share[part] = 0.0;
                    }
                    arcs.retain(|&(other, _)| !parts.equiv(other, newcomer));
                    network.arcs[parts.find_mut(newcomer)] = arcs;
                }
            }
        }
    }
    parts.into_labeling()
}
