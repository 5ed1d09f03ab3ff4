//! What a relaxation says of a single link.

use super::domain::Direction;

/// No design in which `link` goes in `direction` is better than `bound`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Penalty {
    pub link: usize,
    pub direction: Direction,
    pub bound: f64,
}

impl Penalty {
    /// For a link whose `reduced_cost` is what `bound` rises by if it goes from 0 to 1, or if negative from 1 to 0.
    pub fn of(link: usize, bound: f64, reduced_cost: f64) -> Option<Self> {
        let direction = Direction::up_if(reduced_cost > 0.0);
        (reduced_cost.abs() > 0.0).then_some(Self { link, direction, bound: bound + reduced_cost.abs() })
    }
}
