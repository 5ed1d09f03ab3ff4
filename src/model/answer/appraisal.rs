//! What a design means to a planner: what to build, what it gains, and who is left with a detour.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use gorg_cuts::TOLERANCE;
use gorg_graph::{Losses, Pair};

use crate::model::{Demand, Design, Error, Instance, Options, Result, Rule, ratio};

/// The upper ends of the classes of detours.
const DETOUR_CLASSES: [f64; 6] = [1.0, 1.1, 1.25, 1.5, 2.0, f64::INFINITY];
const WORST_TRIPS: usize = 10;
/// The losses get this long even after a limit, which is enough for all but large networks.
const MIN_TIME_FOR_LOSSES: Duration = Duration::from_millis(200);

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
    /// The design's projects and its other new links, the most valuable first.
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
    /// See [`Options::price`].
    pub price: Option<f64>,
    /// Those of [`Options::rules`] that the design breaks.
    pub broken_rules: Vec<Rule>,
    /// [`Appraisal::to_build`] with the consecutive links of one street as one. `None` if that joins none.
    by_street: Option<Vec<Investment>>,
}

impl Appraisal {
    /// The list to build as people read it.
    pub(crate) fn rows(&self) -> &[Investment] {
        self.by_street.as_ref().unwrap_or(&self.to_build)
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
    /// losses take longest, and a limit leaves them out.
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
        self.appraise_additions(design, &|_| true, options)
    }

    /// The same with only those investments whose links are `added`.
    pub(crate) fn appraise_additions(
        &self,
        design: &Design,
        is_added: &dyn Fn(usize) -> bool,
        options: &Options,
    ) -> Result<Appraisal> {
        options.check()?;
        let options = Options { started: options.started.or(Some(Instant::now())), ..options.clone() };
        let mut appraisal = self.appraise_without_losses(design, &options)?;
        appraisal.to_build.retain(|investment| is_added(investment.links[0]));
        self.rank_by_loss(design, &mut appraisal.to_build, &options);
        appraisal.by_street = self.by_street(&appraisal);
        if let Some(rows) = &mut appraisal.by_street {
            self.rank_by_loss(design, rows, &options);
        }
        Ok(appraisal)
    }

    /// The same with the investments in the order of their loads.
    pub(crate) fn appraise_without_losses(&self, design: &Design, options: &Options) -> Result<Appraisal> {
        design.check_fits(self)?;
        design.check_has_whole_projects(self)?;
        let graph = self.graph(design);
        let distances = self.distances(design);
        let loads = self.loads(&graph, &distances);
        let mut appraisal = Appraisal {
            routing_cost: self.travel(&distances),
            current_routing_cost: self.current_routing_cost(),
            least_routing_cost: self.least_routing_cost(),
            to_build: self.investments(design, &loads),
            loads,
            maximum_passenger_detour: 1.0,
            passengers_by_detour: DETOUR_CLASSES.map(|up_to| DetourClass { up_to, passengers: 0.0 }).to_vec(),
            passengers_without_route: 0.0,
            worst_trips: Vec::new(),
            passengers_served: 0.0,
            passengers_by_fallback: 0.0,
            price: options.price,
            broken_rules: self.broken_rules(design, &options.rules)?,
            by_street: None,
        };
        appraisal.by_street = self.by_street(&appraisal);
        self.count_detours(&distances, &mut appraisal);
        Ok(appraisal)
    }

    /// The most loaded first.
    fn investments(&self, design: &Design, loads: &[f64]) -> Vec<Investment> {
        let is_single = |&link: &usize| !self.links[link].built && self.links[link].project.is_none();
        let projects = self.projects().into_iter().filter(|links| design.contains(links[0]));
        let sets = projects.chain(design.links().filter(is_single).map(|link| vec![link]));
        let mut all: Vec<_> = sets.map(|links| self.investment(links, loads)).collect();
        all.sort_by(|a, b| b.load.total_cmp(&a.load));
        all
    }

    /// One without passengers has no loss.
    fn investment(&self, links: Vec<usize>, loads: &[f64]) -> Investment {
        let load = links.iter().map(|&link| loads[link]).fold(0.0, f64::max);
        let cost = links.iter().map(|&link| self.links[link].cost).sum();
        Investment { links, cost, load, loss_without: (load == 0.0).then_some(0.0) }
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

    /// Works out the losses of `investments` that are still open, and sorts by all.
    fn rank_by_loss(&self, design: &Design, investments: &mut [Investment], options: &Options) {
        let began = Instant::now();
        let should_stop = || {
            let is_at_limit = options.interrupt.is_raised() || options.time_left() == Some(Duration::ZERO);
            is_at_limit && began.elapsed() > MIN_TIME_FOR_LOSSES
        };
        let mut open: Vec<&mut Investment> =
            investments.iter_mut().filter(|investment| investment.loss_without.is_none()).collect();
        if !open.is_empty() {
            let pairs: Vec<Pair> = self.demand.iter().map(Demand::pair).collect();
            let graph = self.graph(design);
            let sets: Vec<&[usize]> = open.iter().map(|investment| &investment.links[..]).collect();
            let losses = Losses::new(&graph, self.links.len(), &pairs, &sets);
            let found = work_out_losses(&losses, options.thread_count(), &should_stop).unwrap_or_default();
            for (investment, loss) in open.iter_mut().zip(found) {
                investment.loss_without = Some(loss);
            }
        }
        // A loss that is not known still lies above those of 0.
        let worth = |investment: &Investment| investment.loss_without.unwrap_or(f64::MIN_POSITIVE);
        investments.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
    }
}

/// `None` if stopped.
fn work_out_losses(losses: &Losses<'_>, threads: usize, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Vec<f64>> {
    let parts = threads.min(losses.max_parts()).max(1);
    std::thread::scope(|scope| {
        let spawn = |part: usize| scope.spawn(move || losses.of_part(part, parts, should_stop));
        let others: Vec<_> = (1..parts).map(spawn).collect();
        let mut sums = losses.of_part(0, parts, should_stop)?;
        for other in others {
            let part = other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            sums.iter_mut().zip(part).for_each(|(sum, loss)| *sum += loss);
        }
        Some(sums)
    })
}
