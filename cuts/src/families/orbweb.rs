//! The paper's orb-web inequalities (5) and (6): a spoke link between the centre and the first ring, and between
//! each ring and the next.
//!
//! As instances of [`super::crossing`] they apply only where a terminal component has stops on both sides.
//!
//! They hold under every extension, as all of [`super::crossing`] do.

use super::crossing::violated_crossing;
use crate::{Cut, Extension, Point, Separator};

#[derive(Clone)]
pub(super) struct OrbWeb;

impl Separator for OrbWeb {
    fn name(&self) -> &'static str {
        "orbweb"
    }

    fn summary(&self) -> &'static str {
        "the paper's (5) and (6): a spoke link between neighbouring rings of an orb-web"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let ring_of = &point.problem().data().ring_of;
        for ring in 0..ring_of.iter().copied().max().unwrap_or(0) {
            cuts.extend(violated_crossing(point, |stop| usize::from(ring_of[stop] > ring)));
        }
    }
}
