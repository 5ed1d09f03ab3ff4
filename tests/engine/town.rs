//! Seeded small networks, as plain lists that a failing test can shrink and print.

use std::ops::Range;

use gorg::{Instance, Options, Rule};

pub use crate::common::dice::Dice;
use crate::oracle::Oracle;

/// The seeds of a test that runs `count` of them by default.
pub fn seeds(count: u64) -> Range<u64> {
    0..count * std::env::var("GORG_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"))
}

impl Dice {
    pub fn value(&mut self, values: Values) -> f64 {
        match values {
            Values::Equal => 1.0,
            Values::Tied => self.within(1..=3) as f64,
            Values::OftenZero => self.within(0..=3) as f64,
            Values::Integers => self.within(5..=20) as f64,
            Values::Tenths => self.within(1..=30) as f64 / 10.0,
            Values::Real => 1.0 + self.share(),
            Values::Spread => 10f64.powf(9.0 * self.share() - 4.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Values {
    Equal,
    Tied,
    OftenZero,
    Integers,
    /// Sums of these tie but for rounding.
    Tenths,
    Real,
    /// Over nine orders of magnitude.
    Spread,
}

pub const USUAL: [Values; 6] =
    [Values::Equal, Values::Tied, Values::OftenZero, Values::Integers, Values::Tenths, Values::Real];

#[derive(Clone, Copy, Debug)]
pub struct Road {
    pub from: usize,
    pub to: usize,
    pub length: f64,
    pub cost: f64,
    pub built: bool,
    pub project: Option<usize>,
    /// In a directed town.
    pub two_way: bool,
    /// Of a two-way road, as a multiple of its length.
    pub back: f64,
    /// Its name in rules.
    pub id: Option<usize>,
    pub land: f64,
}

/// `Σ factor · road` lies in `range`.
#[derive(Clone, Debug)]
pub struct Condition {
    pub terms: Vec<(usize, f64)>,
    pub range: (f64, f64),
}

impl Road {
    pub fn new((from, to): (usize, usize), length: f64, cost: f64) -> Self {
        Self { from, to, length, cost, built: false, project: None, two_way: false, back: 1.0, id: None, land: 0.0 }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Town {
    /// The ids, in the order in which the instance numbers them.
    pub stops: Vec<usize>,
    pub roads: Vec<Road>,
    pub trips: Vec<(usize, usize, f64)>,
    /// Where a rotation takes each stop, if the network has one.
    pub rotation: Vec<usize>,
    /// The stops that no route may pass.
    pub closed: Vec<usize>,
    pub is_directed: bool,
    /// Of the trips between these stops.
    pub fallbacks: Vec<((usize, usize), f64)>,
    pub conditions: Vec<Condition>,
    pub most_land: Option<f64>,
}

pub fn all_pairs(stops: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..stops).flat_map(move |from| (from + 1..stops).map(move |to| (from, to)))
}

impl Town {
    pub fn empty(stops: usize) -> Self {
        Self { stops: (0..stops).collect(), ..Self::default() }
    }

    /// Anything that a user may bring: parallel, built and free links, several parts, stops without demand.
    pub fn odd(dice: &mut Dice, values: &[Values]) -> Self {
        let stops = dice.within(2..=8);
        let mut town = Self::empty(stops);
        let (lengths, costs, demands) = (dice.pick(values), dice.pick(values), dice.pick(values));
        let (has_costs, has_built, is_connected) = (dice.one_in(2), dice.one_in(3), !dice.one_in(6));
        for index in 1..=dice.within(stops - 1..=(2 * stops).min(14)) {
            let from = if is_connected && index < stops { index } else { dice.within(1..=stops - 1) };
            let length = dice.value(lengths);
            let road = Road::new(
                (from, dice.within(0..=from - 1)),
                length,
                if has_costs { dice.value(costs) } else { length },
            );
            town.roads.push(Road { built: has_built && dice.one_in(5), ..road });
        }
        let (sparsity, has_idle_stops) = (dice.pick(&[1, 1, 2, 5]), dice.one_in(2));
        let is_idle: Vec<bool> = (0..stops).map(|_| has_idle_stops && dice.one_in(3)).collect();
        for (from, to) in all_pairs(stops).filter(|&(from, to)| !is_idle[from] && !is_idle[to]) {
            if dice.one_in(sparsity) {
                town.trips.push((from, to, dice.value(demands)));
            }
        }
        town.shuffled(dice)
    }

    /// A dense network with many designs of nearly equal value, which presolve and the root seldom settle.
    pub fn knotty(dice: &mut Dice) -> Self {
        let stops = dice.within(6..=8);
        let mut town = Self::empty(stops);
        let mut chords: Vec<_> = all_pairs(stops).filter(|(from, to)| ![1, stops - 1].contains(&(to - from))).collect();
        dice.shuffle(&mut chords);
        chords.truncate(dice.within(6..=9));
        let even = [Values::Equal, Values::Tied, Values::Integers, Values::Real];
        let (lengths, costs, demands) = (dice.pick(&even), dice.pick(&even), dice.pick(&even));
        let (has_costs, has_oddities) = (dice.one_in(2), dice.one_in(4));
        for ends in (0..stops).map(|stop| (stop, (stop + 1) % stops)).chain(chords) {
            let length = if has_oddities && dice.one_in(12) { 0.0 } else { dice.value(lengths) };
            let road = Road::new(ends, length, if has_costs { dice.value(costs) } else { length });
            town.roads.push(Road { built: has_oddities && dice.one_in(12), ..road });
        }
        let (idle_stops, is_sparse) = (dice.pick(&[0, 0, 0, 1, 2]), dice.one_in(5));
        for (from, to) in all_pairs(stops - idle_stops) {
            if !is_sparse || dice.one_in(3) {
                town.trips.push((from, to, dice.value(demands)));
            }
        }
        town.shuffled(dice)
    }

    /// Odd or knotty.
    pub fn any(dice: &mut Dice) -> Self {
        if dice.one_in(2) { Self::odd(dice, &USUAL) } else { Self::knotty(dice) }
    }

    pub fn with_projects(mut self, dice: &mut Dice) -> Self {
        let (projects, sparsity) = (dice.within(1..=5), dice.within(1..=3));
        self.roads.iter_mut().for_each(|road| road.project = dice.one_in(sparsity).then(|| dice.within(1..=projects)));
        self
    }

    /// Mostly without the trips that then have no route.
    pub fn with_closed_stops(mut self, dice: &mut Dice) -> Self {
        let sparsity = dice.pick(&[1, 2, 3, 3, 5, 5, 5]);
        self.closed = (0..self.stops.len()).filter(|_| dice.one_in(sparsity)).collect();
        if dice.one_in(3) {
            self.trips.retain(|trip| self.closed.contains(&trip.0) && self.closed.contains(&trip.1));
        }
        self.mostly_with_routes(dice)
    }

    pub fn mostly_with_routes(mut self, dice: &mut Dice) -> Self {
        if !dice.one_in(10) {
            let trips = std::mem::take(&mut self.trips);
            let has_route = |trip: &(usize, usize, f64)| {
                let alone = Self { trips: vec![*trip], ..self.clone() };
                Oracle::new(&alone, &Options::default()).has_all_routes()
            };
            self.trips = trips.into_iter().filter(has_route).collect();
        }
        self
    }

    /// With projects, closed stops, or both.
    pub fn restricted(self, dice: &mut Dice) -> Self {
        match dice.within(1..=3) {
            1 => self.with_projects(dice),
            2 => self.with_closed_stops(dice),
            _ => self.with_projects(dice).with_closed_stops(dice),
        }
    }

    /// An orb-web with centre 0, in which `road` makes each link from its ends and its class under rotation.
    pub fn web(rings: usize, spokes: usize, mut road: impl FnMut((usize, usize), usize) -> Road) -> Self {
        let mut town = Self::empty(1 + rings * spokes);
        town.rotation = vec![0];
        town.rotation.extend((0..rings * spokes).map(|at| 1 + at / spokes * spokes + (at + 1) % spokes));
        for stop in 1..=rings * spokes {
            let ring = (stop - 1) / spokes;
            town.roads.push(road((stop.saturating_sub(spokes), stop), 2 * ring));
            town.roads.push(road((stop, town.rotation[stop]), 2 * ring + 1));
        }
        town
    }

    pub fn shuffled(mut self, dice: &mut Dice) -> Self {
        dice.shuffle(&mut self.stops);
        dice.shuffle(&mut self.roads);
        self
    }

    pub fn scaled(mut self, lengths: f64, costs: f64, demands: f64) -> Self {
        self.roads.iter_mut().for_each(|road| (road.length, road.cost) = (road.length * lengths, road.cost * costs));
        self.trips.iter_mut().for_each(|trip| trip.2 *= demands);
        self
    }

    pub fn instance(&self) -> Instance {
        let mut builder = Instance::builder();
        if self.is_directed {
            builder.keep_directions();
        }
        for stop in &self.stops {
            builder.stop(stop, None, None);
        }
        for road in &self.roads {
            match road.built {
                true => builder.built_link(road.from, road.to, road.length),
                false => builder.link_with_cost(road.from, road.to, road.length, road.cost),
            };
            if let Some(project) = road.project {
                builder.project(project);
            }
            if road.two_way {
                builder.back_length(road.back * road.length);
            }
            if let Some(id) = road.id {
                builder.link_id(format!("r{id}")).keep_link(format!("r{id}"));
            }
            if self.most_land.is_some() {
                builder.resource("land", road.land);
            }
        }
        for stop in &self.closed {
            builder.close_stop(stop);
        }
        for &(from, to, amount) in &self.trips {
            let fallback = self.fallbacks.iter().find(|(ends, _)| *ends == (from, to));
            builder.demand_with_fallback(from, to, amount, fallback.map_or(f64::INFINITY, |fallback| fallback.1));
        }
        builder.build().unwrap()
    }

    pub fn rules(&self) -> Vec<Rule> {
        let rule = |Condition { terms, range }: &Condition| {
            let sum: Vec<String> = terms.iter().map(|(id, factor)| format!("{factor:+} * r{id}")).collect();
            match (&terms[..], *range) {
                ([(id, 1.0)], (1.0, _)) => Rule::require(format!("r{id}")),
                ([(id, 1.0)], (_, 0.0)) => Rule::forbid(format!("r{id}")),
                (_, (f64::NEG_INFINITY, most)) => format!("{} <= {most}", sum.join(" ")).parse().unwrap(),
                (_, (least, f64::INFINITY)) => format!("{} >= {least}", sum.join(" ")).parse().unwrap(),
                (_, (value, _)) => format!("{} = {value}", sum.join(" ")).parse().unwrap(),
            }
        };
        self.conditions.iter().map(rule).chain(self.most_land.map(|most| Rule::limit("land", most))).collect()
    }

    /// The towns with one link or one trip less.
    pub fn smaller(&self) -> Vec<Self> {
        let mut towns = vec![self.clone(); self.trips.len() + self.roads.len()];
        for (index, town) in towns.iter_mut().enumerate() {
            match index.checked_sub(self.trips.len()) {
                None => drop(town.trips.remove(index)),
                Some(road) => drop(town.roads.remove(road)),
            }
        }
        // A rotation needs all its links.
        towns.truncate(if self.rotation.is_empty() { usize::MAX } else { self.trips.len() });
        let named = |town: &Self| town.roads.iter().filter(|road| road.id.is_some()).count();
        towns.retain(|town| named(town) == named(self) && !town.roads.is_empty());
        towns
    }
}
