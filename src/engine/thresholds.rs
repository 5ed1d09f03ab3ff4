//! The sizes from which the techniques for large networks pay.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// A root with this many free links starts on the first-order method.
    pub first_order_links: usize,
    /// A node with fewer free links than this goes over to the simplex method.
    pub simplex_links: usize,
    /// From this many pairs on, a round separates a sample of the groups.
    pub sampling_pairs: usize,
    /// Neighbouring groups enter a sample together, until they have this many pairs: their flows share a corridor.
    pub pairs_per_draw: usize,
    /// With fewer stops than this, a corridor holds nearly all of them anyway.
    pub corridor_stops: usize,
    /// From this many stops on, the root goes on cutting where the gap is too wide for branching to close.
    pub long_root_stops: usize,
    /// From this many stops on, designs are built from loads and improved in subareas, since a table takes too long.
    pub loads_stops: usize,
    /// Up to this many stops, the heuristics go back to a table once the search branches.
    pub table_stops_in_tree: usize,
    /// The stops with movable links in a subarea of the local search.
    pub subarea_stops: usize,
    /// Above this many stops, no heuristic keeps a table of all distances.
    pub max_table_stops: usize,
    /// From this many stops on, the LP of a tight budget orients the design. With fewer, partition inequalities do.
    pub orientation_stops: usize,
    /// From this many stops on, presolve shrinks the map. A smaller one gains little, and might lose its symmetry.
    pub shrinking_stops: usize,
    /// From this many stops on, a node with few decisions is enumerated. On fewer, its LP is as quick.
    pub enumeration_stops: usize,
    /// The most decisions that are enumerated, at the root and below it, where an LP starts warm.
    pub enumerated_decisions: [usize; 2],
}

impl Thresholds {
    pub const MEASURED: Self = Self {
        first_order_links: 20,
        simplex_links: 15,
        sampling_pairs: 2000,
        pairs_per_draw: 32,
        corridor_stops: 60,
        long_root_stops: 60,
        loads_stops: 100,
        table_stops_in_tree: 300,
        subarea_stops: 80,
        max_table_stops: 2000,
        orientation_stops: 300,
        shrinking_stops: 100,
        enumeration_stops: 100,
        enumerated_decisions: [10, 6],
    };

    /// For tests: a network that is small enough to enumerate takes the ways of a large one.
    pub const LOWEST: Self = Self {
        first_order_links: 0,
        simplex_links: 2,
        sampling_pairs: 0,
        pairs_per_draw: 1,
        corridor_stops: 0,
        long_root_stops: 0,
        loads_stops: 0,
        table_stops_in_tree: 6,
        subarea_stops: 3,
        max_table_stops: 7,
        orientation_stops: 0,
        shrinking_stops: 0,
        enumeration_stops: 0,
        enumerated_decisions: [4, 3],
    };
}
