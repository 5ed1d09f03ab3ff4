//! What the tree formulation adds to model (1): a tree of shortest paths for each stop with demand.
//!
//! w(s,a) says that the arc a is in the tree of the stop s. A pair's flow y from s to t keeps y(a) ≤ w(s,a) and
//! y(a) ≤ w(t,ā), where ā is the reverse of a. At most one arc of a tree enters each stop, and w(s,a) + w(s,ā) ≤ x.
//!
//! That is valid because ties can be broken so that each route is unique, and each part of a route is the route between
//! its ends. In an undirected instance the way back is then the same path. In a directed one, the routes that end at t have
//! a tree of their own.

use std::collections::BTreeMap;

use super::names::Names;
use crate::lp::{Column, Mip};
use crate::model::Instance;

/// A stop, and whether this is its tree of routes *to* it.
type Root = (usize, bool);

/// The columns w so far. An arc is a link with the end that is farther from the root.
#[derive(Default)]
pub(super) struct Trees(BTreeMap<Root, BTreeMap<(usize, usize), usize>>);

/// One direction of a link, within one flow.
pub(super) struct FlowArc {
    pub link: usize,
    pub tail: usize,
    pub head: usize,
    pub column: usize,
}

impl Trees {
    /// Ties the `arcs` of the flow called `flow` to the trees of its `ends`.
    pub fn tie(&mut self, mip: &mut Mip, names: &Names<'_>, flow: &str, ends: [Root; 2], arcs: &[FlowArc]) {
        for &FlowArc { link, tail, head, column } in arcs {
            for (root, side, [near, far]) in [(ends[0], "from", [tail, head]), (ends[1], "to", [head, tail])] {
                let tree = *self.0.entry(root).or_default().entry((link, far)).or_insert_with(|| {
                    let name = || format!("{}_{}", name_of(root, names), names.arc(link, near));
                    mip.add_named_column(name, Column::continuous(0.0, 0.0..=f64::INFINITY))
                });
                let name = || format!("{side}_{flow}_{}", names.arc(link, tail));
                mip.add_named_row(name, f64::NEG_INFINITY..=0.0, [(column, 1.0), (tree, -1.0)]);
                if let Some(values) = &mut mip.start {
                    values.resize(mip.columns.len(), 0.0);
                    values[tree] = values[tree].max(values[column]);
                }
            }
        }
    }

    /// Adds the rows of the trees themselves, once all flows are tied.
    pub fn finish(self, mip: &mut Mip, instance: &Instance, names: &Names<'_>) {
        for (root, arcs) in self.0 {
            let tree = name_of(root, names);
            let mut by_link: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
            let mut by_stop = by_link.clone();
            for ((link, stop), column) in arcs {
                by_link.entry(link).or_default().push((column, 1.0));
                by_stop.entry(stop).or_default().push((column, 1.0));
            }
            for (link, entries) in by_link.into_iter().filter(|&(link, _)| !instance.links[link].built) {
                let entries = entries.into_iter().chain([(link, -1.0)]);
                mip.add_named_row(|| format!("open_{tree}_{}", names.link(link)), f64::NEG_INFINITY..=0.0, entries);
            }
            for (stop, entries) in by_stop {
                mip.add_named_row(|| format!("parent_{tree}_{}", names.stop(stop)), f64::NEG_INFINITY..=1.0, entries);
            }
        }
    }
}

fn name_of((stop, is_inward): Root, names: &Names<'_>) -> String {
    format!("{}_{}", if is_inward { "v" } else { "w" }, names.stop(stop))
}
