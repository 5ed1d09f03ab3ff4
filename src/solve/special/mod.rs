//! The cases that the paper solves in polynomial time: Theorems 8 and 9.
//!
//! Each function checks its preconditions and names the one that fails. [`crate::solve`] uses them by itself where
//! they are exact.

mod heavy_centre;
mod line_medians;
mod preconditions;
mod symmetric_rings;
#[cfg(test)]
mod tests;

pub use heavy_centre::heavy_centre;
pub use symmetric_rings::symmetric_rings;

use self::heavy_centre::Required;
use crate::model::{Design, Instance, Options, unmet_condition, web_layout};

/// An optimal design, and the theorem that proves it.
pub(super) struct Theorem {
    pub design: Design,
    pub statement: &'static str,
}

/// The optimum under `options`, if a theorem gives it.
pub(super) fn solve_exactly(instance: &Instance, budget: f64, options: &Options) -> Option<Theorem> {
    let is_plain =
        !instance.has_closed_stops() && !instance.is_directed && !instance.has_fallbacks() && options.price.is_none();
    let web = web_layout::recognise(instance).filter(|_| is_plain)?;
    // These networks are connected, so a detour limit leaves no stop out.
    let connect_all = options.connect_all || options.max_detour.is_some();
    // The optimum without a condition is the optimum with it too, if it happens to meet it.
    let admitted = |design: &Design| unmet_condition(instance, design, budget, options).is_none();
    let stops = if connect_all { Required::All } else { Required::WithDemand };
    if let Some(design) = heavy_centre::solve(instance, &web, budget, stops).ok().filter(admitted) {
        return Some(Theorem {
            design,
            statement: "Theorem 8: around a heavy centre, all spokes and the busiest ring links",
        });
    }
    // Theorem 9 takes all spokes for granted, whereas a design that may leave stops apart can do better without.
    let needs_all_spokes = options.symmetric && (connect_all || web_layout::demand_crosses_every_layer(instance, &web));
    if !needs_all_spokes {
        return None;
    }
    let design = symmetric_rings::solve(instance, &web, budget).ok().filter(admitted)?;
    Some(Theorem { design, statement: "Theorem 9: all spokes, and the rings of a p-median on a line" })
}

/// What the two algorithms give as heuristics, whatever the costs and demand: connected designs within `budget`.
pub(super) fn seeds(instance: &Instance, budget: f64) -> Vec<Design> {
    let Some(web) = web_layout::recognise(instance).filter(|_| !instance.is_directed) else { return Vec::new() };
    let found = [heavy_centre::seed(instance, &web, budget), symmetric_rings::seed(instance, &web, budget)];
    let mut designs: Vec<Design> = found.into_iter().flatten().collect();
    designs.dedup();
    designs
}
