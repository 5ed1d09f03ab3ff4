//! Identifies a problem, and numbers its links, in a way that depends on neither the order of rows nor the reader.
//!
//! Stored checkpoints hold these digests, so what goes into them must never change. All is in the order of [`Numbering`].
//!
//! | Digest | Values |
//! |---|---|
//! | `stops` | Each id |
//! | `links` | Each link's stops, length, cost and built flag. Then `closed` and the number of each closed stop. Then for each link its project, `one-way` and `back` where they apply, each with the link's number, and the last with the length back. |
//! | `demand` | Each pair's stops and amount |
//! | `fallbacks` | Each pair's fallback, or `x` and the factor if it is a multiple |
//! | `rules` | The sorted digests of the rows, as one text. A row has each link's number and coefficient, and its limit as a text of eleven digits. |

use gorg_cuts::engine::Row;
use gorg_cuts::tolerance;
use serde::{Deserialize, Serialize};

use super::digest::Digest;
use crate::model::infinite_as_null;
use crate::model::option_names::{option, option_set_to};
use crate::model::renumber::inverse;
use crate::model::{Budget, Design, Instance, Link, Options, Result};

/// All that decides which designs are feasible and what they are worth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Fingerprint {
    stops: String,
    links: String,
    demand: String,
    pub link_count: usize,
    #[serde(with = "infinite_as_null")]
    pub budget: f64,
    connect_all: bool,
    max_detour: Option<f64>,
    symmetric: bool,
    // These are stored only where they apply, so that the digests of earlier problems stay.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    directed: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fallbacks: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    price: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rules: Option<String>,
    /// See [`reading_of`].
    #[serde(default, skip_serializing_if = "is_zero")]
    reading: u32,
}

/// Rises when a release reads some files as another problem than the one before did.
const READING: u32 = 1;

/// [`READING`] if `instance` has anything that an earlier reading may have taken otherwise, and 0 if not.
fn reading_of(instance: &Instance) -> u32 {
    let has_doubtful_link =
        instance.links.iter().any(|link| link.project.is_some() || (!link.built && link.cost == 0.0));
    let is_affected = instance.is_map() || instance.is_directed || instance.has_closed_stops() || has_doubtful_link;
    if is_affected { READING } else { 0 }
}

fn is_zero(number: &u32) -> bool {
    *number == 0
}

impl Fingerprint {
    pub fn new(instance: &Instance, numbering: &Numbering, budget: f64, options: &Options) -> Result<Self> {
        let mut stops = Digest::default();
        let mut links = Digest::default();
        let mut demand = Digest::default();
        for &stop in &numbering.stops {
            stops.text(&instance.stops[stop].id);
        }
        let own_links = &numbering.links[..instance.links.len()];
        for link in own_links.iter().map(|&link| &instance.links[link]) {
            let (from, to) = numbering.ends(link.from, link.to, link.one_way);
            let [length, _] = numbering.lengths(link);
            links.number(from as f64).number(to as f64).number(length).number(link.cost).flag(link.built);
        }
        // Closed stops, projects and one-way links add to the digests only where there are some, so that earlier checkpoints still fit.
        for (number, _) in numbering.stops.iter().enumerate().filter(|&(_, &stop)| instance.is_closed(stop)) {
            links.text("closed").number(number as f64);
        }
        for (number, &link) in own_links.iter().enumerate() {
            if let Some(project) = &instance.links[link].project {
                links.text(project).number(number as f64);
            }
            if instance.links[link].one_way {
                links.text("one-way").number(number as f64);
            }
            if instance.links[link].back_length.is_some() {
                links.text("back").number(number as f64).number(numbering.lengths(&instance.links[link])[1]);
            }
        }
        let pairs = numbering.pairs(instance);
        for pair in pairs.iter().map(|&pair| &instance.demand[pair]) {
            let (from, to) = numbering.ends(pair.from, pair.to, instance.is_directed);
            demand.number(from as f64).number(to as f64).number(pair.amount);
        }
        Ok(Self {
            stops: stops.hex(),
            links: links.hex(),
            demand: demand.hex(),
            link_count: numbering.links.len(),
            budget,
            connect_all: options.connect_all,
            max_detour: options.max_detour,
            symmetric: options.symmetric,
            directed: instance.is_directed,
            fallbacks: instance.has_fallbacks().then(|| fallbacks_digest(instance, &pairs)),
            price: options.price,
            rules: rules_digest(&instance.rows_of(&options.rules)?.concat(), numbering),
            reading: reading_of(instance),
        })
    }

    /// Each way in which this stored problem is not the `given` one, or `None` if they are the same.
    pub fn differences(&self, given: &Self) -> Option<String> {
        let mut differences = self.instance_differences(given);
        // A budget such as `60%` is a sum, whose last bits depend on the order of the links.
        if (self.budget - given.budget).abs() > tolerance::SUM * self.budget.min(given.budget) {
            differences.push(format!(
                "it was made with {}, not {}",
                option_set_to("budget", as_budget(self.budget)),
                as_budget(given.budget)
            ));
        }
        differences.extend(self.differences_in_conditions(given));
        if self.rules != given.rules {
            differences.push(format!(
                "it was made {} rules or limits",
                if self.rules.is_some() { "with other" } else { "without" }
            ));
        }
        (!differences.is_empty()).then(|| differences.join("; "))
    }

    /// The same for the conditions that do not depend on the links.
    pub fn differences_in_conditions(&self, given: &Self) -> Vec<String> {
        let mut differences = Vec::new();
        let switches =
            [("connect_all", self.connect_all, given.connect_all), ("symmetric", self.symmetric, given.symmetric)];
        for (field, stored, given) in switches {
            if stored != given {
                differences.push(format!("it was made {} {}", if stored { "with" } else { "without" }, option(field)));
            }
        }
        for (field, stored, given) in
            [("max_detour", self.max_detour, given.max_detour), ("price", self.price, given.price)]
        {
            if stored != given {
                differences.push(match stored {
                    Some(value) => format!("it was made with {}", option_set_to(field, value)),
                    None => format!("it was made without {}", option(field)),
                });
            }
        }
        differences
    }

    /// Whether an earlier release may have made this problem of the files that now give `instance`, and so the `given` one.
    pub fn may_be_earlier_reading_of(&self, given: &Self, instance: &Instance) -> bool {
        // Only places and zones have moved, so any other instance keeps its stops and its demand.
        let keeps_demand = (&self.stops, &self.demand) == (&given.stops, &given.demand);
        self.reading < given.reading
            && (self.directed, self.rules.is_some(), self.fallbacks.is_some())
                == (given.directed, given.rules.is_some(), given.fallbacks.is_some())
            && !self.instance_differences(given).is_empty()
            && (keeps_demand || instance.is_map() || (self.stops != given.stops && instance.has_closed_stops()))
    }

    /// Each way in which the `given` problem is on another instance.
    pub fn instance_differences(&self, given: &Self) -> Vec<String> {
        let other_stops = (self.stops != given.stops).then(|| "the instance has other stops".to_owned());
        let directions = match (self.directed, given.directed) {
            (true, false) => Some("its instance was read as directed".to_owned()),
            (false, true) => Some(format!("all its links are two-way, as they are with {}", option("two_way"))),
            _ => None,
        };
        // Links and demand name stops by their numbers, so either of these changes all digests.
        if other_stops.is_some() || directions.is_some() {
            return other_stops.into_iter().chain(directions).collect();
        }
        let differences = [
            (self.fallbacks != given.fallbacks, "fallbacks"),
            (
                self.links != given.links || self.link_count != given.link_count,
                "links, lengths or costs, or other projects or closed stops",
            ),
            (self.demand != given.demand, "demand"),
        ];
        differences
            .into_iter()
            .filter(|(differs, _)| *differs)
            .map(|(_, what)| format!("the instance has other {what}"))
            .collect()
    }
}

fn as_budget(amount: f64) -> Budget {
    if amount.is_finite() { Budget::Amount(amount) } else { Budget::Unlimited }
}

/// `pairs` are in the canonical order. A multiple of a distance goes by its factor, since the last bits of a distance
/// depend on the order of the links.
fn fallbacks_digest(instance: &Instance, pairs: &[usize]) -> String {
    let mut digest = Digest::default();
    for &pair in pairs {
        let fallback = instance.demand[pair].fallback;
        let gives_it =
            |factor: &f64| (factor * instance.least_distances()[pair] - fallback).abs() <= tolerance::SUM * fallback;
        match instance.fallback_multiple.filter(|factor| fallback.is_finite() && gives_it(factor)) {
            Some(factor) => digest.text("x").number(factor),
            None => digest.number(fallback),
        };
    }
    digest.hex()
}

/// It depends on neither the order nor the spelling of the rules.
fn rules_digest(rows: &[Row], numbering: &Numbering) -> Option<String> {
    let of_row = |row: &Row| {
        let mut digest = Digest::default();
        for (number, a) in row.mapped(|link| Some(numbering.number(link))).terms {
            digest.number(number as f64).number(a);
        }
        // Its tolerance is a sum too.
        digest.text(&format!("{:.10e}", row.limit + 0.0)).hex()
    };
    let mut digests: Vec<String> = rows.iter().map(of_row).collect();
    digests.sort_unstable();
    (!digests.is_empty()).then(|| Digest::default().text(&digests.concat()).hex())
}

/// The canonical order: stops by id, and links by their ends, length, cost, whether they exist, project, whether they are
/// one-way, id, resources and length back. The ways back that the search has as links of their own follow.
pub(super) struct Numbering {
    /// The instance's stops and links in that order.
    stops: Vec<usize>,
    links: Vec<usize>,
    /// The place of each in that order.
    stop_numbers: Vec<usize>,
    link_numbers: Vec<usize>,
}

impl Numbering {
    pub fn new(instance: &Instance) -> Self {
        let mut stops: Vec<usize> = (0..instance.stops.len()).collect();
        stops.sort_by_key(|&stop| &instance.stops[stop].id);
        let of_stops = Self { stop_numbers: inverse(&stops), stops, links: Vec::new(), link_numbers: Vec::new() };
        let mut links: Vec<usize> = (0..instance.links.len()).collect();
        links.sort_by_key(|&link| {
            // The bits of numbers that are not negative order as they do.
            let link = &instance.links[link];
            let [there, back] = of_stops.lengths(link).map(|length| length.abs().to_bits());
            (
                of_stops.ends(link.from, link.to, link.one_way),
                there,
                link.cost.abs().to_bits(),
                link.built,
                &link.project,
                link.one_way,
                &link.id,
                link.resources().iter().map(|amount| amount.to_bits()).collect::<Vec<_>>(),
                back,
            )
        });
        let numbers = inverse(&links);
        let mut ways_back: Vec<(usize, usize)> = instance.links_with_back_length().zip(links.len()..).collect();
        ways_back.sort_by_key(|&(link, _)| numbers[link]);
        links.extend(ways_back.into_iter().map(|(_, way_back)| way_back));
        Self { link_numbers: inverse(&links), links, ..of_stops }
    }

    /// What a checkpoint calls the instance's `link`.
    pub fn number(&self, link: usize) -> usize {
        self.link_numbers[link]
    }

    /// The instance's link that a checkpoint calls `number`.
    pub fn link(&self, number: usize) -> usize {
        self.links[number]
    }

    /// The design of the links that a checkpoint calls `numbers`.
    pub fn design(&self, instance: &Instance, numbers: &[usize]) -> Design {
        Design::with_links(
            instance,
            numbers.iter().map(|&number| self.link(number)).filter(|&link| link < instance.links.len()),
        )
    }

    /// The numbers of the instance's links that are `chosen`, in rising order.
    pub fn numbers_where(&self, chosen: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.links.len()).filter(|&number| chosen(self.links[number])).collect()
    }

    /// The pairs in the order of their ends and fallbacks.
    fn pairs(&self, instance: &Instance) -> Vec<usize> {
        let mut pairs: Vec<usize> = (0..instance.demand.len()).collect();
        pairs.sort_unstable_by_key(|&pair| {
            let pair = &instance.demand[pair];
            (self.ends(pair.from, pair.to, instance.is_directed), pair.fallback.to_bits())
        });
        pairs
    }

    /// From the link's lower stop, and back. A one-way link has one length.
    fn lengths(&self, link: &Link) -> [f64; 2] {
        let is_turned = self.stop_numbers[link.from] > self.stop_numbers[link.to];
        if is_turned { [link.to, link.from] } else { [link.from, link.to] }.map(|stop| link.length_from(stop))
    }

    fn ends(&self, from: usize, to: usize, is_ordered: bool) -> (usize, usize) {
        let from = self.stop_numbers[from];
        let to = self.stop_numbers[to];
        if is_ordered { (from, to) } else { (from.min(to), from.max(to)) }
    }
}
