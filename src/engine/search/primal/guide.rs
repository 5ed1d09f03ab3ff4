//! What the LP tells the heuristics.

use crate::engine::search::domain::Domain;

#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    /// The point near which to look for designs.
    pub x: &'a [f64],
    /// Its free links may move.
    pub domain: &'a Domain,
    /// No design that is still open is better than this.
    pub bound: f64,
}
