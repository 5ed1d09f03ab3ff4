//! What a design means to a planner: what to build, what it gains, and who is left with a detour.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use gorg_cuts::TOLERANCE;
use serde::Serialize;

use super::worth::{Routed, Worth};
use crate::model::{Design, Error, Instance, Options, OriginGain, Result, Rule, ratio};

/// The upper ends of the classes of detours.
const DETOUR_CLASSES: [f64; 6] = [1.0, 1.1, 1.25, 1.5, 2.0, f64::INFINITY];
const WORST_TRIPS: usize = 10;

/// A design, measured against today's network and against building everything.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Appraisal {
    /// The design's routing cost; infinite if it leaves a pair with demand apart.
    pub routing_cost: f64,
    /// The routing cost on the existing links alone; `None` if they leave a pair with demand apart.
    pub current_routing_cost: Option<f64>,
    /// The routing cost if everything were built.
    pub least_routing_cost: f64,
    /// The design's projects and its other new links, the most valuable first. After a limit, that may be by
    /// [an estimate](Investment::estimated_loss).
    pub to_build: Vec<Investment>,
    /// The passengers on each link of the instance, in both directions together.
    pub loads: Vec<f64>,
    /// The largest detour of a pair that takes no fallback. A *detour* is the distance in the design over that in the whole network.
    pub maximum_passenger_detour: f64,
    /// The passengers who travel in the design.
    pub passengers_served: f64,
    /// Those who take their fallback instead.
    pub passengers_by_fallback: f64,
    /// Those who travel in the design, by the size of their detour.
    pub passengers_by_detour: Vec<DetourClass>,
    /// The passengers who have neither a route nor a fallback.
    pub passengers_without_route: f64,
    /// Up to ten pairs with demand and a detour, the largest detour first.
    pub worst_trips: Vec<TripDetour>,
    /// Each stop at which passengers set out, the one that gains most first. Empty if nobody can travel today.
    pub gain_by_origin: Vec<OriginGain>,
    /// See [`Options::price`].
    pub price: Option<f64>,
    /// [`Options::rules`].
    pub(crate) rules: Vec<Rule>,
    /// Those of [`Options::rules`] that the design breaks.
    pub broken_rules: Vec<Rule>,
    /// [`Appraisal::to_build`] with the consecutive links of one street as one. `None` if that joins none.
    by_street: Option<Vec<Investment>>,
}

impl Appraisal {
    /// The losses get this long even after a limit, which is enough for a town.
    pub(crate) const MIN_TIME_FOR_LOSSES: Duration = Duration::from_millis(200);

    /// The list to build as people read it.
    pub(crate) fn rows(&self) -> &[Investment] {
        self.by_street.as_ref().unwrap_or(&self.to_build)
    }

    /// Works out the losses that are still open, and sorts both lists by them.
    fn rank_by_loss(&mut self, routed: &Routed<'_>, threads: usize, should_stop: &(dyn Fn() -> bool + Sync)) {
        let open =
            self.to_build.iter().chain(self.by_street.iter().flatten()).filter(|item| item.loss_without.is_none());
        let mut sets: Vec<&[usize]> = open.map(|investment| &investment.links[..]).collect();
        sets.sort_unstable();
        sets.dedup();
        let worth: HashMap<Vec<usize>, Worth> =
            sets.iter().map(|set| set.to_vec()).zip(routed.worth(&sets, threads, should_stop)).collect();
        for investments in std::iter::once(&mut self.to_build).chain(&mut self.by_street) {
            for investment in investments.iter_mut() {
                match worth.get(&investment.links) {
                    Some(&Worth::Exact(loss)) => investment.loss_without = Some(loss),
                    Some(&Worth::Estimate(loss)) => investment.estimated_loss = Some(loss),
                    None => {}
                }
            }
            let loss = |investment: &Investment| investment.loss_without.or(investment.estimated_loss).unwrap_or(0.0);
            investments.sort_by(|a, b| loss(b).total_cmp(&loss(a)));
        }
    }

    /// Says so if the list to build is ranked by an estimate.
    pub(crate) fn notice(&self) -> Option<String> {
        (Ranking::of(&self.to_build) == Ranking::EstimatedLoss).then(|| {
            "a limit came before the items' worth was worked out, so they are ranked by an estimate; \
             evaluating the saved design gives the exact figures"
                .to_owned()
        })
    }

    /// Refuses one that was made for another instance.
    pub(crate) fn check_fits(&self, instance: &Instance) -> Result<()> {
        let has_its_pairs = self.worst_trips.iter().all(|trip| trip.pair < instance.demand.len());
        if self.loads.len() == instance.links.len() && has_its_pairs {
            return Ok(());
        }
        Err(Error::invalid("the appraisal belongs to another instance"))
    }
}

/// A project, or a new link that belongs to none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Investment {
    /// Its links, as indices into [`Instance::links`].
    pub links: Vec<usize>,
    /// What they cost together.
    pub cost: f64,
    /// The passengers on the busiest of them.
    pub load: f64,
    /// The rise in routing cost if it alone is dropped; infinite if that leaves a pair with demand apart. `None` if a
    /// limit came before it was worked out.
    pub loss_without: Option<f64>,
    /// What then stands in for it.
    pub estimated_loss: Option<f64>,
}

/// What a list of investments is sorted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Ranking {
    Loss,
    EstimatedLoss,
    Load,
}

impl Ranking {
    pub fn of(investments: &[Investment]) -> Self {
        match investments.iter().find(|investment| investment.loss_without.is_none()) {
            None => Self::Loss,
            Some(Investment { estimated_loss: Some(_), .. }) => Self::EstimatedLoss,
            Some(_) => Self::Load,
        }
    }
}

/// The passengers whose detour lies above that of the class before, and is at most `up_to`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetourClass {
    /// 1 for the first class, which has no detour, and infinite for the last.
    pub up_to: f64,
    /// Their number.
    pub passengers: f64,
}

/// A pair that travels farther than it would if everything were built.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TripDetour {
    /// An index into [`Instance::demand`].
    pub pair: usize,
    /// In the design; infinite if it has no route.
    pub distance: f64,
    /// In the whole network.
    pub least_distance: f64,
}

impl TripDetour {
    /// The distance over the least distance.
    pub fn detour(&self) -> f64 {
        ratio(self.distance, self.least_distance)
    }
}

impl Instance {
    /// Says what `design` builds, what that gains, and who is left with a detour.
    ///
    /// Of `options`, the price, the rules, the threads, the time limit and the interrupt apply. On a large network the
    /// losses take longest, and a limit leaves estimates in their place.
    ///
    /// ```
    /// use gorg::{Design, Instance, Options};
    ///
    /// let mut town = Instance::builder();
    /// town.built_link("Mill", "Market", 5.0).link_with_cost("Mill", "Market", 3.0, 40.0);
    /// let town = town.demand("Mill", "Market", 10.0).build()?;
    /// let appraisal = town.appraise(&Design::complete(&town), &Options::default())?;
    /// assert_eq!((appraisal.current_routing_cost, appraisal.routing_cost), (Some(50.0), 30.0));
    /// assert_eq!(appraisal.to_build[0].loss_without, Some(20.0));
    /// # Ok::<(), gorg::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the design is that of another instance, or has only part of a project.
    pub fn appraise(&self, design: &Design, options: &Options) -> Result<Appraisal> {
        self.appraise_additions(design, &|_| true, options, &OnceLock::new())
    }

    /// The same with only those investments whose links are `added`. Calls with the same `losses_began` share the time
    /// that is left after a limit.
    pub(crate) fn appraise_additions(
        &self,
        design: &Design,
        is_added: &dyn Fn(usize) -> bool,
        options: &Options,
        losses_began: &OnceLock<Instant>,
    ) -> Result<Appraisal> {
        options.check()?;
        let options = Options { started: options.started.or(Some(Instant::now())), ..options.clone() };
        let routed = self.route_in(design)?;
        let mut appraisal = self.appraise_routes(design, &routed, is_added, &options)?;
        let began = losses_began.get_or_init(Instant::now);
        appraisal.rank_by_loss(&routed, options.thread_count(), &|| {
            let is_at_limit = options.interrupt.is_raised() || options.time_left() == Some(Duration::ZERO);
            is_at_limit && began.elapsed() > Appraisal::MIN_TIME_FOR_LOSSES
        });
        Ok(appraisal)
    }

    /// The same with the investments in the order of their loads.
    pub(crate) fn appraise_without_losses(&self, design: &Design, options: &Options) -> Result<Appraisal> {
        self.appraise_routes(design, &self.route_in(design)?, &|_| true, options)
    }

    /// The `appraisal` of `design` in terms of [`Instance::shown`]. Each link has the load of its whole corridor, and a project that of its
    /// busiest.
    #[doc(hidden)]
    pub fn shown_appraisal<'a>(&self, design: &Design, appraisal: &'a Appraisal) -> Cow<'a, Appraisal> {
        if self.timetable.is_none() {
            return Cow::Borrowed(appraisal);
        }
        let (shown, sums) = (&self.shown().links, self.corridor_loads(&appraisal.loads));
        let investment = |own: &Investment| {
            let links = self.shown_links(&own.links);
            let load = links.iter().filter_map(|&link| Some(sums[shown[link].feature? as usize])).fold(0.0, f64::max);
            (!links.is_empty()).then_some(Investment { links, load, ..*own })
        };
        let design = self.shown_design(design);
        let load =
            |link: usize| shown[link].feature.filter(|_| design.contains(link)).map_or(0.0, |own| sums[own as usize]);
        let loads = (0..shown.len()).map(load).collect();
        let gain =
            |own: &OriginGain| Some(OriginGain { stop: self.shown().stop_index(&self.stops[own.stop].id)?, ..*own });
        Cow::Owned(Appraisal {
            to_build: appraisal.to_build.iter().filter_map(investment).collect(),
            loads,
            gain_by_origin: appraisal.gain_by_origin.iter().filter_map(gain).collect(),
            ..appraisal.clone()
        })
    }

    fn route_in(&self, design: &Design) -> Result<Routed<'_>> {
        design.check_fits(self)?;
        design.check_has_whole_projects(self)?;
        let graph = self.graph(design);
        let distances = self.distances(design);
        Ok(Routed { instance: self, loads: self.loads(&graph, &distances), graph, distances })
    }

    fn appraise_routes(
        &self,
        design: &Design,
        Routed { distances, loads, .. }: &Routed<'_>,
        is_added: &dyn Fn(usize) -> bool,
        options: &Options,
    ) -> Result<Appraisal> {
        let mut appraisal = Appraisal {
            routing_cost: self.travel(distances),
            current_routing_cost: self.current_routing_cost(),
            least_routing_cost: self.least_routing_cost(),
            to_build: self.investments(design, loads),
            loads: loads.clone(),
            maximum_passenger_detour: 1.0,
            passengers_by_detour: DETOUR_CLASSES.map(|up_to| DetourClass { up_to, passengers: 0.0 }).to_vec(),
            passengers_without_route: 0.0,
            worst_trips: Vec::new(),
            gain_by_origin: self.gains(distances),
            passengers_served: 0.0,
            passengers_by_fallback: 0.0,
            price: options.price,
            rules: options.rules.clone(),
            broken_rules: self.broken_rules(design, &options.rules)?,
            by_street: None,
        };
        appraisal.to_build.retain(|investment| is_added(investment.links[0]));
        appraisal.by_street = self.by_street(&appraisal);
        self.count_detours(distances, &mut appraisal);
        Ok(appraisal)
    }

    /// The most loaded first.
    fn investments(&self, design: &Design, loads: &[f64]) -> Vec<Investment> {
        let sets = self.items().into_iter().filter(|links| design.contains(links[0]));
        let mut all: Vec<_> = sets.map(|links| self.investment(links, loads)).collect();
        all.sort_by(|a, b| b.load.total_cmp(&a.load));
        all
    }

    /// One without passengers has no loss.
    fn investment(&self, links: Vec<usize>, loads: &[f64]) -> Investment {
        let load = links.iter().map(|&link| loads[link]).fold(0.0, f64::max);
        let cost = links.iter().map(|&link| self.links[link].cost).sum();
        Investment { links, cost, load, loss_without: (load == 0.0).then_some(0.0), estimated_loss: None }
    }

    /// The most loaded first. The loss of a street is not the sum over its links, and so is left open.
    fn by_street(&self, appraisal: &Appraisal) -> Option<Vec<Investment>> {
        let singles = appraisal
            .to_build
            .iter()
            .map(|investment| investment.links[0])
            .filter(|&link| self.links[link].project.is_none());
        let mut streets = self.streets(&singles.collect::<Vec<_>>());
        streets.retain(|street| street.len() > 1);
        if streets.is_empty() {
            return None;
        }
        let in_street: HashSet<usize> = streets.iter().flatten().copied().collect();
        let others = appraisal.to_build.iter().filter(|investment| !in_street.contains(&investment.links[0])).cloned();
        let mut rows: Vec<_> =
            streets.into_iter().map(|links| self.investment(links, &appraisal.loads)).chain(others).collect();
        rows.sort_by(|a, b| b.load.total_cmp(&a.load));
        Some(rows)
    }

    fn count_detours(&self, distances: &[f64], appraisal: &mut Appraisal) {
        let keep_worst = |trips: &mut Vec<TripDetour>| {
            let passengers = |trip: &TripDetour| self.demand[trip.pair].amount;
            trips.sort_by(|a, b| b.detour().total_cmp(&a.detour()).then(passengers(b).total_cmp(&passengers(a))));
            trips.truncate(WORST_TRIPS);
        };
        let mut least_worst = 1.0 + TOLERANCE;
        for (pair, (&distance, &least_distance)) in distances.iter().zip(self.least_distances()).enumerate() {
            let demand = &self.demand[pair];
            if !demand.needs_route() && !demand.pair().takes_route(distance) {
                appraisal.passengers_by_fallback += demand.amount;
                continue;
            }
            let trip = TripDetour { pair, distance, least_distance };
            let detour = trip.detour();
            let class = DETOUR_CLASSES.partition_point(|&up_to| detour > up_to * (1.0 + TOLERANCE));
            if distance.is_finite() {
                appraisal.passengers_by_detour[class].passengers += demand.amount;
                appraisal.passengers_served += demand.amount;
            } else {
                appraisal.passengers_without_route += demand.amount;
            }
            if detour >= least_worst {
                appraisal.worst_trips.push(trip);
            }
            if appraisal.worst_trips.len() > 2 * WORST_TRIPS {
                keep_worst(&mut appraisal.worst_trips);
                least_worst = appraisal.worst_trips[WORST_TRIPS - 1].detour();
            }
        }
        keep_worst(&mut appraisal.worst_trips);
        appraisal.maximum_passenger_detour = appraisal.worst_trips.first().map_or(1.0, TripDetour::detour);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    /// The appraisal if the losses are stopped at their poll number `polls`, and how many there were.
    fn stopped_after(instance: &Instance, design: &Design, polls: usize) -> (Appraisal, usize) {
        let mut appraisal = instance.appraise_without_losses(design, &Options::default()).unwrap();
        let count = AtomicUsize::new(0);
        appraisal.rank_by_loss(&instance.route_in(design).unwrap(), 1, &|| count.fetch_add(1, Relaxed) >= polls);
        (appraisal, count.into_inner())
    }

    #[test]
    fn an_estimate_ranks_by_worth_and_not_by_load() {
        let mut town = Instance::builder();
        town.built_link("a", "b", 10.0).link("a", "b", 9.0).demand("a", "b", 100.0);
        town.built_link("b", "c", 50.0).link("b", "c", 10.0).demand("b", "c", 5.0);
        let town = town.link("c", "d", 1.0).demand("c", "d", 1.0).build().unwrap();
        let (appraisal, _) = stopped_after(&town, &Design::complete(&town), 0);
        let losses = appraisal.to_build.iter().map(|item| (item.loss_without, item.estimated_loss.map(f64::round)));
        assert_eq!(Vec::from_iter(losses), [(Some(f64::INFINITY), None), (None, Some(200.0)), (None, Some(100.0))]);
        assert!(appraisal.notice().is_some());
    }

    #[test]
    fn an_estimate_comes_closer_as_more_origins_are_reached() {
        let city = Instance::load("planar:400:1").unwrap();
        let design = Design::complete(&city);
        let (exact, polls) = stopped_after(&city, &design, usize::MAX);
        assert_eq!(exact.notice(), None);
        let in_top_twenty = |share: f64| {
            let (estimated, _) = stopped_after(&city, &design, (share * polls as f64) as usize);
            assert_eq!(Ranking::of(&estimated.to_build), Ranking::EstimatedLoss);
            let is_in_top = |item: &&Investment| exact.to_build[..20].iter().any(|best| best.links == item.links);
            estimated.to_build[..20].iter().filter(is_in_top).count()
        };
        let agreeing = [0.0, 0.9].map(in_top_twenty);
        assert!((10..agreeing[1]).contains(&agreeing[0]) && agreeing[1] >= 18, "{agreeing:?}");
    }
}
