//! What may be asked of two stops.

/// Two stops with demand between them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// One end; in a directed problem, the origin.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// The passengers, in both directions together unless the problem is directed; positive.
    pub demand: f64,
    /// What each of them travels at most, by going another way. If it is infinite, the pair needs a route.
    pub fallback: f64,
}

/// Two stops that a design must join by a path of bounded length.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetourLimit {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// The greatest distance allowed, tolerance included.
    pub limit: f64,
}

#[doc(hidden)]
impl Pair {
    pub fn new(from: usize, to: usize, demand: f64) -> Self {
        Self { from, to, demand, fallback: f64::INFINITY }
    }

    pub fn with_fallback(self, fallback: f64) -> Self {
        Self { fallback, ..self }
    }

    pub fn with_ends(self, from: usize, to: usize) -> Self {
        Self { from, to, ..self }
    }

    pub fn with_demand(self, demand: f64) -> Self {
        Self { demand, ..self }
    }

    /// Whether its passengers take a route of this `distance`, and not their fallback. A tie goes to the route.
    pub fn takes_route(&self, distance: f64) -> bool {
        distance.is_finite() && distance <= self.fallback * (1.0 + crate::tolerance::SUM)
    }
}

#[doc(hidden)]
impl DetourLimit {
    pub fn new(from: usize, to: usize, limit: f64) -> Self {
        Self { from, to, limit }
    }
}
