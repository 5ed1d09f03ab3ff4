//! What may be asked of two stops.

/// Two stops with demand between them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// The passengers in both directions together; positive.
    pub demand: f64,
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
        Self { from, to, demand }
    }
}

#[doc(hidden)]
impl DetourLimit {
    pub fn new(from: usize, to: usize, limit: f64) -> Self {
        Self { from, to, limit }
    }
}
