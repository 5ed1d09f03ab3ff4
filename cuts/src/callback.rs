//! A function of the user's that the search asks for advice.

use std::fmt;
use std::sync::Arc;

use crate::point::Point;

type Function<T> = dyn Fn(&Point<'_>) -> Result<Option<T>, String> + Send + Sync;

/// A heuristic or a branching rule. It is shown the point of a node, without θ and w, and returns `None` if it has no advice.
///
/// Each of the solve's threads may call it.
pub struct Callback<T>(Arc<Function<T>>);

impl<T> Callback<T> {
    /// Wraps `function`.
    pub fn new(function: impl Fn(&Point<'_>) -> Option<T> + Send + Sync + 'static) -> Self {
        Self::fallible(move |point| Ok(function(point)))
    }

    /// The same for one that can fail. An error ends the solve, with its message.
    pub fn fallible(function: impl Fn(&Point<'_>) -> Result<Option<T>, String> + Send + Sync + 'static) -> Self {
        Self(Arc::new(function))
    }

    #[doc(hidden)]
    pub fn call(&self, point: &Point<'_>) -> Result<Option<T>, String> {
        (self.0)(point)
    }
}

impl<T> Clone for Callback<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> fmt::Debug for Callback<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Callback").finish_non_exhaustive()
    }
}
