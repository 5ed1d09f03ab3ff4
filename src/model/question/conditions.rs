//! What makes a design feasible.

use gorg_cuts::TOLERANCE;
use serde::{Deserialize, Serialize};

use crate::model::option_names::option;
use crate::model::web_layout::rotation_classes;
use crate::model::{Design, Error, Instance, Options, Result};

/// What a solve asked of its design besides the budget and the rules. Its status and its bound hold under these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Conditions {
    /// See [`Options::connect_all`].
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub connect_all: bool,
    /// See [`Options::max_detour`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_detour: Option<f64>,
    /// See [`Options::symmetric`].
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub symmetric: bool,
}

impl Conditions {
    pub(crate) fn of(&Options { connect_all, max_detour, symmetric, .. }: &Options) -> Self {
        Self { connect_all, max_detour, symmetric }
    }

    /// The words that follow "the budget is too small", for these and `rules`. They are empty without any.
    #[cfg(feature = "solver")]
    pub(crate) fn as_cause<'a>(self, rules: impl IntoIterator<Item = &'a crate::model::Rule>) -> String {
        let own = [
            self.symmetric.then(|| "a symmetric design".to_owned()),
            self.connect_all.then(|| "connecting all stops".to_owned()),
            self.max_detour.map(|detour| format!("a maximum detour of {detour}")),
        ];
        let causes: Vec<String> = own.into_iter().flatten().chain(rules.into_iter().map(ToString::to_string)).collect();
        if causes.is_empty() { String::new() } else { format!(" for {}", crate::model::phrases::listed(&causes)) }
    }
}

/// The budget with its tolerance.
pub(crate) fn spendable(budget: f64) -> f64 {
    budget * (1.0 + TOLERANCE)
}

/// Why `design` is not feasible under `budget` and the conditions of `options`, to follow the words "the design".
pub(crate) fn unmet_condition(instance: &Instance, design: &Design, budget: f64, options: &Options) -> Option<String> {
    let is_uniform = |class: &Vec<usize>| class.iter().all(|&link| design.contains(link) == design.contains(class[0]));
    let is_symmetric = || rotation_classes(instance).is_ok_and(|classes| classes.iter().all(is_uniform));
    let reason = if !design.fits(instance) {
        "was made for another instance"
    } else if instance.missing_part_of_project(design).is_some() {
        "has only part of a project"
    } else if instance.building_cost(design) > spendable(budget) {
        "costs more than the budget"
    } else if instance.unserved_pair(design).is_some() {
        "leaves a pair with demand apart"
    } else if options.connect_all && instance.stops_apart(design).is_some() {
        "does not connect all stops"
    } else if options.symmetric && !is_symmetric() {
        "is not symmetric"
    } else if options.max_detour.is_some_and(|limit| instance.maximum_detour(design) > limit * (1.0 + TOLERANCE)) {
        "exceeds the maximum detour"
    } else {
        return match instance.broken_rules(design, &options.rules) {
            Ok(broken) => broken.first().map(|rule| format!("breaks {rule}")),
            Err(error) => Some(format!("cannot be checked: {error}")),
        };
    };
    Some(reason.to_owned())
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
        let (from, to) = (&self.stops[pair.from].id, &self.stops[pair.to].id);
        let ends = if self.is_directed { format!("from {from} to {to}") } else { format!("between {from} and {to}") };
        Some(if design.links().count() == self.links.len() {
            format!("there is demand {ends}, but no links join them{}", self.by_a_route(pair.from, pair.to))
        } else {
            format!("there is demand {ends}, but the design does not connect them")
        })
    }

    /// Names two stops that `options` or the demand tie together although no links join them.
    pub(crate) fn describe_missing_connection(&self, options: &Options) -> Option<String> {
        let complete = Design::complete(self);
        if let Some(first) = self.describe_unserved_pair(&complete) {
            let (all, option) = (self.describe_unreachable_demand()?, option("drop_unreachable"));
            return Some(format!("{first}. There are {all}; {option} leaves them out"));
        }
        if !options.connect_all {
            return None;
        }
        let (from, to) = self.stops_apart(&complete)?;
        let ends = format!("{} and {}{}", self.stops[from].id, self.stops[to].id, self.by_a_route(from, to));
        Some(format!("all stops must be connected, but no links join {ends}"))
    }

    /// What to add to "no links join them", if a path through a closed stop or against a one-way link does.
    fn by_a_route(&self, one: usize, other: usize) -> &'static str {
        match (self.is_directed, self.has_closed_stops()) {
            _ if !self.connected_parts().equiv(one, other) => "",
            (false, _) => " without passing through a closed stop",
            (true, false) => " in that direction",
            (true, true) => " in that direction, without passing through a closed stop",
        }
    }

    /// Two stops between which `design` has no route.
    fn stops_apart(&self, design: &Design) -> Option<(usize, usize)> {
        let components = self.components(design);
        self.pairs_that_connect_all().into_iter().find(|&(from, to)| !components.joins(from, to))
    }
}
