//! The duals that a bound rests on, for whoever wants to work it out again.

/// All are in the unit of the objective.
#[derive(Default)]
pub(crate) struct TollDuals {
    pub tolls: Vec<Toll>,
    pub levels: Vec<Level>,
    pub budget: f64,
    /// Per rule of the problem.
    pub rules: Vec<f64>,
    pub cuts: Vec<CutDual>,
}

/// What all passengers of a pair pay on an arc that leads towards its second stop.
pub(crate) struct Toll {
    pub pair: usize,
    pub arc: usize,
    /// To the trees of its first stop and of its second.
    pub amounts: [f64; 2],
}

/// The least rent less tolls over the arcs of a tree into a stop.
pub(crate) struct Level {
    /// That of a stop's routes has the stop's number. In a directed problem, the trees of routes to a stop come after all those.
    pub tree: usize,
    pub stop: usize,
    pub amount: f64,
}

/// The dual of `Σ a·x(link) ≥ lower`, whose terms name the first link of each bundle, in rising order.
pub(crate) struct CutDual {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub dual: f64,
}
