//! REWARD (Friedrich, Hartl, Schiewe and Schöbel 2017): links whose last vehicle is partly full get cheaper.

use std::rc::Rc;

use gorg_graph::{Graph, Pair, ShortestPaths, Trips};

use super::assign_options::AssignOptions;
use super::deadline::Deadline;
use super::loads::{Loads, Step, Trip, length_of, one_way_trips, step};
use crate::model::{Design, Error, Instance, Result, ratio};

/// A weight stays above half the length, so no path is over twice the shortest. Under LinTim's 50, two passengers make
/// a link free.
const SCALING: f64 = 0.5;
/// Every group costs a search per round, so by default groups grow until there are about this many.
const USUAL_GROUPS: f64 = 200_000.0;
const MAX_GROUPS: f64 = 1e8;

/// Passengers who choose their path together.
struct Group {
    amount: f64,
    /// Shared with the group before wherever it is the same.
    path: Rc<[Step]>,
}

/// The loads, and the largest detour of any passenger.
///
/// In each round one group after another takes a shortest path under the weights
/// `length · max(0, 1 − scaling · (load mod capacity) / capacity)`, in which its own old path still counts. At the
/// deadline, groups that have not had a turn yet take shortest paths.
pub(super) fn route(
    instance: &Instance,
    offered: &Design,
    capacity: f64,
    options: &AssignOptions,
    deadline: &Deadline,
) -> Result<(Loads, f64)> {
    let scaling = options.scaling.unwrap_or(SCALING);
    let graph = instance.graph(offered);
    let trips = one_way_trips(instance);
    let mut groups = split(&trips, options)?;
    let mut search = ShortestPaths::new(instance.stops.len());
    let mut loads = Loads::new(instance);
    let mut found: Vec<Step> = Vec::new();
    let mut latest: Rc<[Step]> = Rc::default();
    for _ in 0..options.rounds {
        let earlier = loads.clone();
        for (trip, groups) in trips.iter().zip(&mut groups) {
            for group in groups.iter_mut().take_while(|_| !deadline.has_passed()) {
                search.run_with(&graph, trip.origin, Some(trip.destination), f64::INFINITY, |tail, arc| {
                    let vehicles = loads.sharing(step(instance, tail, arc.link())) / capacity;
                    arc.length() * (1.0 - scaling * vehicles.fract()).max(0.0)
                });
                found.clear();
                found.extend(search.path_back(trip.destination).map(|(tail, link)| step(instance, tail, link)));
                if *latest != *found {
                    latest = found.as_slice().into();
                }
                loads.add_path(&group.path, -group.amount);
                group.path = latest.clone();
                loads.add_path(&group.path, group.amount);
            }
        }
        // Summing afresh clears the residue of fractions that were added and removed, so an unused link has load 0.
        loads = Loads::new(instance);
        for group in groups.iter().flatten() {
            loads.add_path(&group.path, group.amount);
        }
        if loads.has_settled_since(&earlier) || deadline.has_passed() {
            break;
        }
    }

    let waiting = |(trip, groups): (&Trip, &Vec<Group>)| {
        let outward = groups.iter().filter(|group| group.path.is_empty()).map(|group| group.amount).sum();
        (outward > 0.0).then_some(Trip { outward, ..*trip })
    };
    let waiting: Vec<Trip> = trips.iter().zip(&groups).filter_map(waiting).collect();
    if !waiting.is_empty() {
        loads.add_all(&Loads::shortest(instance, &graph, &waiting));
    }
    Ok((loads, largest_detour(instance, &graph, &trips, &groups)))
}

fn largest_detour(instance: &Instance, graph: &Graph, trips: &[Trip], groups: &[Vec<Group>]) -> f64 {
    let pairs = trips.iter().map(|trip| Pair::new(trip.origin, trip.destination, trip.outward));
    let distances = Trips::new(instance.stops.len(), pairs).distances(graph, None);
    let mut largest = 1.0f64;
    for (groups, distance) in groups.iter().zip(distances) {
        for group in groups {
            let length = group.path.iter().rev().map(|&step| length_of(instance, step)).sum();
            largest = largest.max(ratio(length, distance));
        }
    }
    largest
}

/// Splits each trip into full groups and one for the rest.
fn split(trips: &[Trip], options: &AssignOptions) -> Result<Vec<Vec<Group>>> {
    let amount = |trip: &Trip| if options.drop_fractions { trip.outward.floor() } else { trip.outward };
    let total: f64 = trips.iter().map(amount).sum();
    let size = options.group_size.unwrap_or((total / USUAL_GROUPS).ceil().max(1.0));
    if total / size > MAX_GROUPS {
        return Err(Error::invalid(format!(
            "{total} passengers in groups of {size} make over {MAX_GROUPS} groups; choose a larger group size"
        )));
    }
    if options.group_size.is_none() && size > 1.0 {
        tracing::info!("REWARD moves the {total:.0} passengers in groups of {size}");
    }
    let nowhere: Rc<[Step]> = Rc::default();
    let groups_of = |trip: &Trip| {
        let rest = amount(trip) % size;
        let full = std::iter::repeat_n(size, ((amount(trip) - rest) / size).round() as usize);
        full.chain((rest > 0.0).then_some(rest)).map(|amount| Group { amount, path: nowhere.clone() }).collect()
    };
    Ok(trips.iter().map(groups_of).collect())
}
