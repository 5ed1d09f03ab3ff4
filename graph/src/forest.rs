//! Spanning forests: Kruskal's algorithm, and the paths within a forest.

use petgraph::unionfind::UnionFind;

use crate::graph::Graph;

/// The `links` of a minimum spanning forest, in rising order of `weight`. Ties go to the link that is listed first.
pub fn minimum_spanning_forest(
    stop_count: usize,
    links: impl IntoIterator<Item = usize>,
    ends: impl Fn(usize) -> (usize, usize),
    weight: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let mut forest: Vec<usize> = links.into_iter().collect();
    forest.sort_by(|&a, &b| weight(a).total_cmp(&weight(b)));
    let mut components = UnionFind::<usize>::new(stop_count);
    forest.retain(|&link| {
        let (from, to) = ends(link);
        components.union(from, to)
    });
    forest
}

/// The link from a stop to its parent.
#[derive(Clone, Copy, Debug)]
pub struct ParentLink {
    /// The stop at its upper end.
    pub parent: usize,
    /// Its number in the graph.
    pub link: usize,
    /// Its length.
    pub length: f64,
}

/// A forest in which each tree hangs from its first stop.
#[derive(Debug)]
pub struct RootedForest {
    /// `None` for a root.
    above: Vec<Option<ParentLink>>,
    depth: Vec<usize>,
}

impl RootedForest {
    /// The forest of the links of `graph` that are marked `in_forest`, which must hold no cycle.
    pub fn new(graph: &Graph, in_forest: &[bool]) -> Self {
        let stops = graph.stop_count();
        let mut above: Vec<Option<ParentLink>> = vec![None; stops];
        let mut depth = vec![0; stops];
        let mut stack = Vec::new();
        for root in 0..stops {
            if above[root].is_none() {
                stack.push(root);
            }
            while let Some(stop) = stack.pop() {
                let came_by = above[stop].map(|above| above.link);
                for arc in graph.arcs(stop).iter().filter(|arc| in_forest[arc.link()] && Some(arc.link()) != came_by) {
                    above[arc.head()] = Some(ParentLink { parent: stop, link: arc.link(), length: arc.length() });
                    depth[arc.head()] = depth[stop] + 1;
                    stack.push(arc.head());
                }
            }
        }
        Self { above, depth }
    }

    /// The links between two stops of one tree, the deepest first.
    pub fn path(&self, mut from: usize, mut to: usize) -> impl Iterator<Item = ParentLink> + '_ {
        std::iter::from_fn(move || {
            if from == to {
                return None;
            }
            let deeper = if self.depth[from] >= self.depth[to] { &mut from } else { &mut to };
            let above = self.above[*deeper]?;
            *deeper = above.parent;
            Some(above)
        })
    }
}
