//! The LP of a node as its children inherit it.

use std::sync::Arc;

use gorg_cuts::Cut;

use crate::engine::search::domain::Domain;
use crate::lp::LpStart;

/// What a cut takes in memory by itself, and for each of its terms.
const CUT_BYTES: usize = 160;
const TERM_BYTES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct ActiveCut {
    pub cut: Arc<Cut>,
    /// Solves in a row in which it was slack.
    pub age: u8,
}

/// All that a node inherits from its parent.
#[derive(Clone, Debug)]
pub(crate) struct WarmStart {
    /// The parent's domain, on which its local cuts rely.
    pub domain: Domain,
    pub cuts: Vec<ActiveCut>,
    pub lp: Option<LpStart>,
}

impl WarmStart {
    pub fn cold(domain: Domain) -> Self {
        Self { domain, cuts: Vec::new(), lp: None }
    }

    pub fn cuts(&self) -> impl Iterator<Item = &Arc<Cut>> {
        self.cuts.iter().map(|active| &active.cut)
    }

    /// The memory that it keeps alive, if it shares nothing.
    pub fn bytes(&self) -> usize {
        self.domain.links.len()
            + self.lp.as_ref().map_or(0, LpStart::bytes)
            + self
                .cuts()
                .map(|cut| CUT_BYTES + TERM_BYTES * (cut.link_terms().len() + cut.arc_terms().len()))
                .sum::<usize>()
    }
}

/// The root's LP in one of its rounds, with its stability centre.
pub(crate) struct RootLp {
    pub start: WarmStart,
    pub centre: Vec<f64>,
}

impl RootLp {
    /// Before the first solve, with `cuts` that are known beforehand.
    pub fn cold(domain: Domain, cuts: Vec<Cut>) -> Self {
        let cuts = cuts.into_iter().map(|cut| ActiveCut { cut: Arc::new(cut), age: 0 }).collect();
        Self { centre: vec![1.0; domain.links.len()], start: WarmStart { domain, cuts, lp: None } }
    }
}
