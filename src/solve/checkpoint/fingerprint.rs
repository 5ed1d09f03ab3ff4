//! Identifies a problem, and numbers its links, in a way that depends on neither the order of rows nor the reader.

use gorg_cuts::tolerance;
use serde::{Deserialize, Serialize};

use super::digest::Digest;
use crate::model::numbers::inverse;
use crate::model::option_names::{option, option_set_to};
use crate::model::{Design, Instance, Options};

/// All that decides which designs are feasible and what they are worth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Fingerprint {
    stops: String,
    links: String,
    demand: String,
    pub link_count: usize,
    pub budget: f64,
    connect_all: bool,
    max_detour: Option<f64>,
    symmetric: bool,
}

impl Fingerprint {
    pub fn new(instance: &Instance, numbering: &Numbering, budget: f64, options: &Options) -> Self {
        let mut stops = Digest::default();
        let mut links = Digest::default();
        let mut demand = Digest::default();
        for &stop in &numbering.stops {
            stops.text(&instance.stops[stop].id);
        }
        for link in numbering.links.iter().map(|&link| &instance.links[link]) {
            let (from, to) = numbering.ends(link.from, link.to);
            links.number(from as f64).number(to as f64).number(link.length).number(link.cost).flag(link.built);
        }
        // Closed stops and projects add to the digests only where there are some, so that earlier checkpoints still fit.
        for (number, _) in numbering.stops.iter().enumerate().filter(|&(_, &stop)| instance.is_closed(stop)) {
            links.text("closed").number(number as f64);
        }
        for (number, &link) in numbering.links.iter().enumerate() {
            if let Some(project) = &instance.links[link].project {
                links.text(project).number(number as f64);
            }
        }
        let mut pairs: Vec<_> =
            instance.demand.iter().map(|pair| (numbering.ends(pair.from, pair.to), pair.amount)).collect();
        pairs.sort_unstable_by_key(|&(ends, _)| ends);
        for ((from, to), amount) in pairs {
            demand.number(from as f64).number(to as f64).number(amount);
        }
        Self {
            stops: stops.hex(),
            links: links.hex(),
            demand: demand.hex(),
            link_count: instance.links.len(),
            budget,
            connect_all: options.connect_all,
            max_detour: options.max_detour,
            symmetric: options.symmetric,
        }
    }

    /// Each way in which this stored problem is not the `given` one, or `None` if they are the same.
    pub fn differences(&self, given: &Self) -> Option<String> {
        let mut differences: Vec<String> = self.instance_differences(given).into_iter().map(str::to_owned).collect();
        // A budget such as `60%` is a sum, whose last bits depend on the order of the links.
        if (self.budget - given.budget).abs() > tolerance::SUM * self.budget {
            differences.push(format!(
                "it was made with {}, not {}",
                option_set_to("budget", self.budget),
                given.budget
            ));
        }
        let switches =
            [("connect_all", self.connect_all, given.connect_all), ("symmetric", self.symmetric, given.symmetric)];
        for (field, stored, given) in switches {
            if stored != given {
                differences.push(format!("it was made {} {}", if stored { "with" } else { "without" }, option(field)));
            }
        }
        if self.max_detour != given.max_detour {
            differences.push(match self.max_detour {
                Some(detour) => format!("it was made with {}", option_set_to("max_detour", detour)),
                None => format!("it was made without {}", option("max_detour")),
            });
        }
        (!differences.is_empty()).then(|| differences.join("; "))
    }

    /// Each way in which the `given` problem is on another instance.
    pub fn instance_differences(&self, given: &Self) -> Vec<&'static str> {
        // Links and demand name stops by their numbers, so other stops change all three.
        if self.stops != given.stops {
            return vec!["the instance has other stops"];
        }
        let mut differences = Vec::new();
        if self.links != given.links || self.link_count != given.link_count {
            differences.push("the instance has other links, lengths or costs, or other projects or closed stops");
        }
        if self.demand != given.demand {
            differences.push("the instance has other demand");
        }
        differences
    }
}

/// The canonical order: stops by id, and links by their ends, length, cost, whether they exist, and project.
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
            (
                of_stops.ends(link.from, link.to),
                link.length.abs().to_bits(),
                link.cost.abs().to_bits(),
                link.built,
                &link.project,
            )
        });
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
        Design::with_links(instance, numbers.iter().map(|&number| self.link(number)))
    }

    /// The numbers of the instance's links that are `chosen`, in rising order.
    pub fn numbers_where(&self, chosen: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.links.len()).filter(|&number| chosen(self.links[number])).collect()
    }

    fn ends(&self, from: usize, to: usize) -> (usize, usize) {
        let from = self.stop_numbers[from];
        let to = self.stop_numbers[to];
        (from.min(to), from.max(to))
    }
}
