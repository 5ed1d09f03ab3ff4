//! What makes a design feasible.

use gorg_cuts::TOLERANCE;

use crate::model::web_layout::rotation_classes;
use crate::model::{Design, Error, Instance, Options, Result};

/// The budget with its tolerance.
pub(crate) fn spendable(budget: f64) -> f64 {
    budget * (1.0 + TOLERANCE)
}

/// Why `design` is not feasible under `budget` and the conditions of `options`, to follow the words "the design".
pub(crate) fn unmet_condition(
    instance: &Instance,
    design: &Design,
    budget: f64,
    options: &Options,
) -> Option<&'static str> {
    let is_uniform = |class: &Vec<usize>| class.iter().all(|&link| design.contains(link) == design.contains(class[0]));
    let is_symmetric = || rotation_classes(instance).is_ok_and(|classes| classes.iter().all(is_uniform));
    if !design.fits(instance) {
        Some("was made for another instance")
    } else if instance.missing_part_of_project(design).is_some() {
        Some("has only part of a project")
    } else if instance.building_cost(design) > spendable(budget) {
        Some("costs more than the budget")
    } else if instance.unserved_pair(design).is_some() {
        Some("leaves a pair with demand apart")
    } else if options.connect_all && instance.stops_apart(design).is_some() {
        Some("does not connect all stops")
    } else if options.symmetric && !is_symmetric() {
        Some("is not symmetric")
    } else if options.max_detour.is_some_and(|limit| instance.maximum_detour(design) > limit * (1.0 + TOLERANCE)) {
        Some("exceeds the maximum detour")
    } else {
        None
    }
}

impl Instance {
    /// Checks that `design` is feasible within `budget`, under the conditions of `options`.
    ///
    /// # Errors
    /// [`Error::Invalid`] names the first condition that the design breaks.
    pub fn check_design(&self, design: &Design, budget: f64, options: &Options) -> Result<()> {
        match unmet_condition(self, design, budget, options) {
            Some(reason) => Err(Error::invalid(format!("the design {reason}"))),
            None => Ok(()),
        }
    }

    /// Names a pair with demand that `design` leaves apart, if there is one.
    pub(crate) fn describe_unserved_pair(&self, design: &Design) -> Option<String> {
        let pair = self.unserved_pair(design)?;
        let ends = format!("{} and {}", self.stops[pair.from].id, self.stops[pair.to].id);
        Some(if design.links().count() == self.links.len() {
            format!("there is demand between {ends}, but no links join them{}", self.by_a_route(pair.from, pair.to))
        } else {
            format!("there is demand between {ends}, but the design does not connect them")
        })
    }

    /// Names two stops that `options` or the demand tie together although no links join them.
    pub(crate) fn describe_missing_connection(&self, options: &Options) -> Option<String> {
        let complete = Design::complete(self);
        let unserved = self.describe_unserved_pair(&complete);
        if unserved.is_some() || !options.connect_all {
            return unserved;
        }
        let (from, to) = self.stops_apart(&complete)?;
        let ends = format!("{} and {}{}", self.stops[from].id, self.stops[to].id, self.by_a_route(from, to));
        Some(format!("all stops must be connected, but no links join {ends}"))
    }

    /// What to add to "no links join them", if a path through a closed stop does.
    fn by_a_route(&self, one: usize, other: usize) -> &'static str {
        if self.connected_parts().equiv(one, other) { " without passing through a closed stop" } else { "" }
    }

    /// Two stops between which `design` has no route.
    fn stops_apart(&self, design: &Design) -> Option<(usize, usize)> {
        let components = self.components(design);
        self.pairs_that_connect_all().into_iter().find(|&(from, to)| !components.joins(from, to))
    }
}
