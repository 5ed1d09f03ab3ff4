//! Shows a node's point to a cut family, a heuristic or a branching rule.

use std::sync::atomic::AtomicUsize;

use gorg_cuts::engine::{FlowEffort, PointData, Values};
use gorg_cuts::{Callback, LinkState, Point};

use super::node::ActiveNode;
use crate::model::{Error, Result};

/// A solution of a relaxation, and how a family is to work on it.
#[derive(Clone, Copy)]
pub(crate) struct Shown<'a> {
    pub values: Values<'a>,
    /// The objective there.
    pub value: f64,
    pub effort: FlowEffort<'a>,
    pub arcs_scanned: &'a AtomicUsize,
}

impl ActiveNode<'_> {
    pub fn show<T>(&self, shown: Shown<'_>, look: impl FnOnce(&Point<'_>) -> T) -> T {
        let (search, Shown { values, value, effort, arcs_scanned }) = (self.search, shown);
        let best = search.incumbent.best();
        look(&Point::from(PointData {
            problem: search.problem,
            values,
            value,
            incumbent: best.as_ref().map(|best| (&best.design[..], best.objective)),
            states: &self.domain().links,
            depth: self.decisions.len(),
            parallel: self.threads > 1,
            effort,
            arcs_scanned,
            should_stop: &|| search.should_stop(),
        }))
    }

    /// What the user's `callback`, which is called `name` in messages, says of the node's point, if there are both.
    pub fn ask<T>(&self, callback: Option<&Callback<T>>, name: &str) -> Result<Option<T>> {
        let Some((callback, point)) = callback.zip(self.point.as_ref()) else { return Ok(None) };
        // Links have been fixed since the point was found, and a branching rule must not take those for fractional.
        let as_decided = |(&x, state): (&f64, &LinkState)| match state {
            LinkState::Free => x,
            LinkState::Built => 1.0,
            LinkState::Excluded => 0.0,
        };
        let x: Vec<f64> = point.x.iter().zip(&self.domain().links).map(as_decided).collect();
        let (values, arcs_scanned) = (Values::new(&x, &[]), &AtomicUsize::default());
        let shown = Shown { values, value: point.estimate, effort: FlowEffort::FULL, arcs_scanned };
        self.show(shown, |point| callback.call(point))
            .map_err(|message| Error::Failed(format!("{name} failed: {message}")))
    }
}
