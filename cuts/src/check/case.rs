//! Small problems in terms that a user can state: drawn at random, and simplified step by step.

use gorg_graph::minimum_spanning_forest;
use rand::RngExt;
use rand_pcg::Pcg64;

use crate::data::{Goal, ProblemData};
use crate::row::Row;
use crate::{DetourLimit, Extension, Link, Pair, Problem, TOLERANCE};

const MAX_LINKS: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Case {
    pub stop_count: usize,
    pub links: Vec<Link>,
    pub pairs: Vec<Pair>,
    /// Without one, the cheapest design that meets the conditions is sought, and pairs need only be connected.
    pub budget: Option<f64>,
    pub connect_all: bool,
    pub max_detour: Option<f64>,
    pub group_size: usize,
    pub is_directed: bool,
    pub price: f64,
    /// The limit on a second resource, `land`.
    pub max_land: Option<f64>,
    /// Per link.
    pub attributes: Vec<Attributes>,
    /// Per stop.
    pub is_closed: Vec<bool>,
    ring_of: Vec<usize>,
}

/// What a file says of a link, besides what [`Link`] holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Attributes {
    pub project: Option<usize>,
    pub land: f64,
}

pub(super) fn pick<T: Copy>(random: &mut Pcg64, values: &[T]) -> T {
    values[random.random_range(0..values.len())]
}

/// A source of values that are all equal, often tied, at times zero, or seldom tied.
fn values(random: &mut Pcg64) -> impl Fn(&mut Pcg64) -> f64 + use<> {
    let (low, high, unit) = pick(random, &[(1, 1, 1.0), (1, 1, 1.0), (1, 3, 1.0), (0, 3, 1.0), (4, 40, 0.125)]);
    move |random| f64::from(random.random_range(low..=high)) * unit
}

impl Case {
    pub fn random(random: &mut Pcg64, allows_closed_stops: bool) -> Self {
        let (ends, ring_of) = if random.random_ratio(1, 4) { web(random) } else { (mesh(random), Vec::new()) };
        let stop_count = ends.iter().map(|&(from, to)| from.max(to) + 1).max().unwrap_or(0);
        let length = values(random);
        let cost = values(random);
        let demand = values(random);
        let has_costs = random.random();
        let has_built = random.random_ratio(1, 4);
        let mut links: Vec<Link> = Vec::new();
        for (from, to) in ends {
            let length = length(random);
            let cost = if has_costs { cost(random) } else { length };
            let link = Link::new(from, to, length, cost, has_built && random.random_ratio(1, 6));
            if links.iter().all(|other| can_coexist(&link, other)) {
                links.push(link);
            }
        }
        let density = pick(random, &[1.0, 1.0, 0.6, 0.25]);
        let first_stop = pick(random, &[0, 0, 0, 1]);
        let mut pairs = Vec::new();
        for (from, to) in (first_stop..stop_count).flat_map(|from| (from + 1..stop_count).map(move |to| (from, to))) {
            let pair = Pair::new(from, to, demand(random));
            if pair.demand > 0.0 && random.random_bool(density) {
                pairs.push(pair);
            }
        }
        let tree = tree_cost(stop_count, &links);
        let all = links.iter().map(|link| link.cost).sum::<f64>();
        let spare = pick(random, &[-0.15, 0.0, 0.0, 0.05, 0.15, 0.3, 0.5, 1.0]) * (all - tree);
        let budget = random.random_ratio(7, 8).then_some(((tree + spare).max(0.0) * 8.0).floor() / 8.0);
        if pairs.is_empty() && budget.is_some() {
            pairs.push(Pair::new(0, stop_count - 1, 1.0));
        }
        let has_limit = random.random_ratio(1, if budget.is_some() { 5 } else { 2 });
        let max_detour = has_limit.then(|| pick(random, &[1.0, 1.5, 2.0, 3.0]));
        let connect_all = random.random_ratio(1, 5);
        let group_size = pick(random, &[1, 1, 2, 6]);
        let has_projects = random.random_ratio(1, 5);
        let project =
            |link: &Link| pick(random, &[None, None, Some(1), Some(2)]).filter(|_| has_projects && !link.built);
        let attributes = links.iter().map(project).map(|project| Attributes { project, land: 0.0 }).collect();
        let has_closed_stops = allows_closed_stops && random.random_ratio(1, 4);
        let is_closed = (0..stop_count).map(|_| has_closed_stops && random.random_ratio(1, 3)).collect();
        Self {
            stop_count,
            links,
            pairs,
            budget,
            connect_all,
            max_detour,
            group_size,
            is_directed: false,
            price: 0.0,
            max_land: None,
            attributes,
            is_closed,
            ring_of,
        }
    }

    /// The same case, at times with each extension that is `supported`.
    pub fn extended(mut self, random: &mut Pcg64, supported: impl Fn(Extension) -> bool) -> Self {
        let [is_directed, has_fallbacks, has_price, has_rules] =
            [Extension::Directed, Extension::Fallback, Extension::Price, Extension::Rules]
                .map(|extension| supported(extension) && random.random_ratio(1, 5));
        self.is_directed = is_directed;
        for link in self.links.iter_mut().filter(|_| is_directed) {
            link.one_way = random.random_ratio(1, 3);
            if random.random() {
                (link.from, link.to) = (link.to, link.from);
            }
        }
        for pair in &mut self.pairs {
            if is_directed && random.random() {
                *pair = pair.with_ends(pair.to, pair.from);
            }
            if has_fallbacks && self.budget.is_some() {
                pair.fallback = pick(random, &[0.0, 1.0, 2.0, 2.5, 3.0, 4.5, 8.0, 100.0, f64::INFINITY]);
            }
        }
        if has_price && self.budget.is_some() {
            self.price = pick(random, &[0.5, 1.0, 4.0]);
        }
        if has_rules {
            let amounts: &[f64] = pick(random, &[&[0.0, 1.0, 2.0, 3.0], &[-1.0, 0.0, 0.0, 1.0, 1.0, 2.0]]);
            for (link, attributes) in self.links.iter().zip(&mut self.attributes) {
                attributes.land = if link.built { 0.0 } else { pick(random, amounts) };
            }
            self.max_land = Some((0.7 * self.attributes.iter().map(|link| link.land).sum::<f64>()).floor());
        }
        self
    }

    pub fn problem(&self) -> Problem {
        let goal = if self.budget.is_some() { Goal::Routing } else { Goal::Building };
        let mut data = ProblemData::new(goal, self.stop_count, self.links.clone());
        (data.is_directed, data.price) = (self.is_directed, self.price);
        let land = self.attributes.iter().map(|link| link.land).enumerate();
        data.rows.extend(self.max_land.map(|limit| Row::at_most(land.collect(), limit)));
        let both_ways =
            |from: usize, to: usize| [(from, to), (to, from)].into_iter().take(1 + usize::from(self.is_directed));
        match self.budget {
            Some(budget) => {
                data.budget = budget * (1.0 + TOLERANCE);
                data.pairs.clone_from(&self.pairs);
            }
            None => data.must_connect.extend(self.pairs.iter().map(|pair| (pair.from, pair.to))),
        }
        if self.connect_all {
            data.must_connect
                .extend((0..self.stop_count).flat_map(|from| (0..from).flat_map(move |to| both_ways(to, from))));
        }
        if self.is_closed.contains(&true) {
            data.is_closed.clone_from(&self.is_closed);
        }
        let links_of =
            |project| (0..self.links.len()).filter(|&link| self.attributes[link].project == Some(project)).collect();
        data.bundles = [1, 2].into_iter().map(links_of).filter(|links: &Vec<usize>| links.len() > 1).collect();
        if let Some(stretch) = self.max_detour {
            for link in self.links.iter().filter(|link| !link.built) {
                let ways = both_ways(link.from, link.to).filter(|&(from, _)| link.leaves(from));
                data.detours.extend(
                    ways.map(|(from, to)| DetourLimit::new(from, to, link.length * stretch * (1.0 + TOLERANCE))),
                );
            }
        }
        data.ring_of.clone_from(&self.ring_of);
        Problem::new(data)
    }

    /// The cases that are one step simpler, the greatest steps first. No chain of them is endless.
    pub fn simpler(&self) -> Vec<Self> {
        let mut cases: Vec<Self> =
            (0..self.stop_count).flat_map(|stop| self.cheaper(self.without_stop(stop))).collect();
        for index in 0..self.links.len() {
            cases.extend(
                self.cheaper(self.changed(|case| _ = (case.links.remove(index), case.attributes.remove(index)))),
            );
        }
        cases.extend((0..self.pairs.len()).map(|index| self.changed(|case| _ = case.pairs.remove(index))));
        cases.extend([
            self.changed(|case| case.connect_all = false),
            self.changed(|case| case.max_detour = None),
            self.changed(|case| case.group_size = 1),
            self.changed(|case| case.attributes.iter_mut().for_each(|link| link.project = None)),
            self.changed(|case| case.price = 0.0),
            self.changed(|case| case.max_land = None),
            self.changed(|case| case.pairs.iter_mut().for_each(|pair| pair.fallback = f64::INFINITY)),
            self.changed(|case| case.pairs.iter_mut().for_each(|pair| pair.demand = 1.0)),
        ]);
        cases.extend((0..self.stop_count).map(|stop| self.changed(|case| case.is_closed[stop] = false)));
        for (index, link) in self.links.iter().enumerate() {
            let plain = Link::new(link.from, link.to, 1.0, 1.0, false).with_one_way(link.one_way);
            for link in
                [plain, Link { length: 1.0, ..*link }, Link { length: link.length, ..plain }, link.with_one_way(false)]
            {
                cases.extend(self.cheaper(self.changed(|case| case.links[index] = link)));
            }
        }
        cases.retain(|case| case != self && case.can_be_written());
        cases
    }

    fn changed(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut case = self.clone();
        change(&mut case);
        case
    }

    /// `case` with this one's budget, and with a budget that leaves as much above a spanning tree.
    fn cheaper(&self, case: Self) -> [Self; 2] {
        let saved = tree_cost(self.stop_count, &self.links) - tree_cost(case.stop_count, &case.links);
        [case.changed(|case| case.budget = case.budget.map(|budget| (budget - saved).max(0.0))), case]
    }

    fn without_stop(&self, stop: usize) -> Self {
        let renumber = |from: &mut usize, to: &mut usize| {
            let stays = *from != stop && *to != stop;
            (*from, *to) = (*from - usize::from(*from > stop), *to - usize::from(*to > stop));
            stays
        };
        self.changed(|case| {
            case.stop_count -= 1;
            case.is_closed.remove(stop);
            let mut stays = self.links.iter().map(|link| link.from != stop && link.to != stop);
            case.attributes.retain(|_| stays.next() == Some(true));
            case.links.retain_mut(|link| renumber(&mut link.from, &mut link.to));
            case.pairs.retain_mut(|pair| renumber(&mut pair.from, &mut pair.to));
            if !case.ring_of.is_empty() {
                case.ring_of.remove(stop);
            }
        })
    }

    /// Whether files of links and demand can hold the case, so that it reads back the same.
    fn can_be_written(&self) -> bool {
        let has_link = |stop: usize| self.links.iter().any(|link| link.from == stop || link.to == stop);
        let is_kept = |(index, link): (usize, &Link)| self.links[..index].iter().all(|other| can_coexist(link, other));
        let has_demand = self.budget.is_none() || !self.pairs.is_empty();
        has_demand
            && !self.links.is_empty()
            && (0..self.stop_count).all(has_link)
            && self.links.iter().enumerate().all(is_kept)
    }
}

/// Of two links between the same stops, reading drops one unless the longer is cheaper.
fn can_coexist(a: &Link, b: &Link) -> bool {
    ![(b.from, b.to), (b.to, b.from)].contains(&(a.from, a.to)) || (a.length - b.length) * (a.cost - b.cost) < 0.0
}

fn tree_cost(stop_count: usize, links: &[Link]) -> f64 {
    let ends = |link: usize| (links[link].from, links[link].to);
    let cost = |link: usize| links[link].cost;
    minimum_spanning_forest(stop_count, 0..links.len(), ends, cost).into_iter().fold(0.0, |sum, link| sum + cost(link))
}

/// A random tree with further links, each with its lower end first.
fn mesh(random: &mut Pcg64) -> Vec<(usize, usize)> {
    let stops = random.random_range(3..=7);
    let count = random.random_range(stops..=MAX_LINKS);
    let link = |index: usize| {
        let to = if index < stops { index } else { random.random_range(1..stops) };
        (random.random_range(0..to), to)
    };
    (1..=count).map(link).collect()
}

/// The links of an orb-web, and each stop's ring.
fn web(random: &mut Pcg64) -> (Vec<(usize, usize)>, Vec<usize>) {
    let (rings, spokes) = pick(random, &[(1, 3), (1, 4), (1, 5), (2, 3), (2, 3)]);
    let links = (1..=rings * spokes).flat_map(|stop: usize| {
        let around = if stop.is_multiple_of(spokes) { (stop + 1 - spokes, stop) } else { (stop, stop + 1) };
        [(stop.saturating_sub(spokes), stop), around]
    });
    (links.collect(), (0..=rings * spokes).map(|stop: usize| stop.div_ceil(spokes)).collect())
}
