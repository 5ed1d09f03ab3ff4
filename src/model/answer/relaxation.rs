//! The root's relaxation, for those who want to see why a bound is weak.

use serde::{Deserialize, Serialize};

use crate::model::{Work, infinite_as_null};

/// What `gorg::relax` returns. Links, stops and pairs go by their indices in the instance.
///
/// Its x and reduced costs are those of the stronger of the two relaxations, or where routes were asked for, of the tree relaxation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Relaxation {
    /// No design is better than this; infinite if the relaxation shows that there is none.
    #[serde(with = "infinite_as_null")]
    pub lower_bound: f64,
    /// The bound of the cut LP.
    #[serde(with = "infinite_as_null")]
    pub cut_lp_bound: f64,
    /// That of the tree relaxation, if it has run.
    pub tree_bound: Option<f64>,
    /// False if a limit came first. The bounds hold all the same.
    pub is_converged: bool,
    /// The budget as an amount, if there is one.
    pub budget: Option<f64>,
    /// Per link, how much of it is built, from 0 to 1.
    pub x: Vec<f64>,
    /// Per link. If it is positive, a design with the link is worse than that relaxation's bound by at least so much. If it is
    /// negative, a design without the link is.
    pub reduced_costs: Vec<f64>,
    /// For each pair, the shares of its passengers on the links that they take. Empty unless routes were asked for.
    pub flows: Vec<Vec<ArcShare>>,
    /// For each stop, the w of its tree of shortest routes. Empty unless routes were asked for.
    pub trees: Vec<Vec<ArcShare>>,
    /// Wall time.
    pub seconds: f64,
    /// Effort and yield per cut family.
    pub cut_families: Vec<Work>,
}

/// How much of a flow or of a tree lies on one direction of a link.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ArcShare {
    /// The link.
    pub link: usize,
    /// The end that it leaves.
    pub tail: usize,
    /// Above 0, and at most 1.
    pub share: f64,
}
