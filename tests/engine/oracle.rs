//! The right answers, by Floyd–Warshall on sets of links.

use gorg::{Design, Instance, Options};

use crate::town::{Condition, Dice, Town, USUAL, all_pairs, seeds};

/// Budgets and stretches hold to this factor.
pub const SLACK: f64 = 1.0 + 1e-9;
const MAX_STOPS: usize = 16;

/// One bit per link.
pub type Links = u32;
type Distances = [[f64; MAX_STOPS]; MAX_STOPS];

pub struct Oracle {
    pub instance: Instance,
    connect_all: bool,
    max_detour: Option<f64>,
    price: f64,
    /// On the instance's links.
    conditions: Vec<Condition>,
    /// What a design takes or leaves as a whole, dearest first.
    choices: Vec<Links>,
    all: Links,
    ideal: Distances,
}

impl Oracle {
    pub fn new(town: &Town, options: &Options) -> Self {
        let instance = town.instance();
        let links = instance.links();
        let ends = |link: usize| (town.stops[links[link].from], town.stops[links[link].to]);
        let turned = |link: usize| {
            let (from, to) = (town.rotation[ends(link).0], town.rotation[ends(link).1]);
            (0..links.len()).find(|&other| [(from, to), (to, from)].contains(&ends(other)))
        };
        let orbit = |link: usize| {
            let images = std::iter::successors(Some(link), |&link| turned(link));
            images.take(links.len()).fold(0, |set, image| set | 1 << image)
        };
        let mut choices: Vec<Links> =
            (0..links.len()).map(|link| if options.symmetric { orbit(link) } else { 1 << link }).collect();
        for one in 0..links.len() {
            for other in
                (0..one).filter(|&other| links[one].project.is_some() && links[one].project == links[other].project)
            {
                let both = choices[one] | choices[other];
                members(both).for_each(|link| choices[link] = both);
            }
        }
        choices.sort_unstable();
        choices.dedup();
        choices.retain(|&choice| members(choice).all(|link| !links[link].built));
        let all = (1 << links.len()) - 1;
        let (connect_all, max_detour, ideal) = (options.connect_all, options.max_detour, distances(&instance, all));
        choices.sort_by(|&a, &b| links[b.ilog2() as usize].cost.total_cmp(&links[a.ilog2() as usize].cost));
        let named = |&(id, factor): &(usize, f64)| {
            (links.iter().position(|link| link.id == Some(format!("r{id}"))).unwrap(), factor)
        };
        let on_links =
            |condition: &Condition| Condition { terms: condition.terms.iter().map(named).collect(), ..*condition };
        let mut conditions: Vec<Condition> = town.conditions.iter().map(on_links).collect();
        conditions.extend(town.most_land.map(|most| {
            Condition {
                terms: (0..links.len())
                    .filter(|&link| !links[link].built)
                    .map(|link| (link, links[link].resources()[0]))
                    .collect(),
                range: (f64::NEG_INFINITY, most),
            }
        }));
        Self { instance, connect_all, max_detour, price: options.price.unwrap_or(0.0), conditions, choices, all, ideal }
    }

    pub fn keeps_rules(&self, links: Links) -> bool {
        self.conditions.iter().all(|Condition { terms, range }| {
            let sum: f64 = terms.iter().filter(|term| links >> term.0 & 1 == 1).map(|term| term.1).sum();
            (range.0..=range.1).contains(&sum)
        })
    }

    /// What is minimised, or infinity if a condition other than the budget fails.
    pub fn value(&self, links: Links) -> f64 {
        if self.keeps_rules(links) { self.routing(links) + self.price * self.cost(links) } else { f64::INFINITY }
    }

    fn ordered_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        all_pairs(self.instance.stops().len()).flat_map(|(from, to)| [(from, to), (to, from)])
    }

    pub fn cost(&self, links: Links) -> f64 {
        members(links).map(|link| &self.instance.links()[link]).filter(|link| !link.built).map(|link| link.cost).sum()
    }

    pub fn total_cost(&self) -> f64 {
        self.cost(self.all)
    }

    pub fn has_all_routes(&self) -> bool {
        self.routing(self.all).is_finite()
    }

    /// The routing cost, or infinity if a condition other than the budget and the rules fails.
    pub fn routing(&self, links: Links) -> f64 {
        let distance = distances(&self.instance, links);
        let is_broken = |(from, to): (usize, usize)| {
            self.connect_all && distance[from][to].is_infinite()
                || self.max_detour.is_some_and(|most| distance[from][to] > most * SLACK * self.ideal[from][to])
        };
        let is_whole = self.choices.iter().all(|&choice| [0, choice].contains(&(links & choice)));
        let fixed = self.choices.iter().fold(self.all, |rest, choice| rest & !choice);
        if !is_whole || links & fixed != fixed || self.ordered_pairs().any(is_broken) {
            return f64::INFINITY;
        }
        self.instance.demand().iter().map(|pair| pair.amount * distance[pair.from][pair.to].min(pair.fallback)).sum()
    }

    /// A link or project that the design of `links` can do without, and that is not among those `kept`.
    pub fn needless_choice(&self, links: Links, kept: Links) -> Option<Links> {
        let before = distances(&self.instance, links);
        self.choices.iter().copied().filter(|&choice| links & !kept & choice != 0).find(|&choice| {
            let after = distances(&self.instance, links & !choice);
            let is_no_longer = |pair: &gorg::Demand| {
                after[pair.from][pair.to].min(pair.fallback) <= before[pair.from][pair.to] * (1.0 + 1e-13)
            };
            self.instance.demand().iter().all(is_no_longer) && self.value(links & !choice).is_finite()
        })
    }

    pub fn maximum_detour(&self, links: Links) -> f64 {
        let distance = distances(&self.instance, links);
        let ratios = self.ordered_pairs().map(|(from, to)| distance[from][to] / self.ideal[from][to]);
        // `max` skips 0/0 and ∞/∞, which are no detour.
        ratios.fold(1.0, f64::max)
    }

    /// Every design that meets the conditions, with its building cost and its value.
    pub fn designs(&self) -> Vec<(Links, f64, f64)> {
        let without = |dropped: Links| members(dropped).fold(self.all, |links, choice| links & !self.choices[choice]);
        let designs =
            (0..1 << self.choices.len()).map(without).map(|links| (links, self.cost(links), self.value(links)));
        designs.filter(|design| design.2.is_finite()).collect()
    }

    /// The least value within `budget`, infinite if there is none, and a design that has it.
    pub fn best(&self, budget: f64) -> (f64, Links) {
        let mut best = (f64::INFINITY, 0);
        self.descend(&self.choices, self.all, 0, self.routing(self.all), &mut |links, kept, routing| {
            let value = routing + self.price * self.cost(links);
            if value < best.0 && self.cost(links) <= budget * SLACK && self.keeps_rules(links) {
                best = (value, links);
            }
            routing + self.price * self.cost(kept) < best.0 && self.cost(kept) <= budget * SLACK
        });
        best
    }

    /// The least cost of a design that meets the conditions.
    pub fn least_budget(&self) -> f64 {
        let mut least = f64::INFINITY;
        self.descend(&self.choices, self.all, 0, self.routing(self.all), &mut |links, kept, _| {
            if self.keeps_rules(links) {
                least = least.min(self.cost(links));
            }
            self.cost(kept) < least
        });
        least
    }

    /// A design within `budget` that is seldom a good one.
    pub fn random_design(&self, budget: f64, dice: &mut Dice) -> Option<Links> {
        let (mut choices, mut links) = (self.choices.clone(), self.all);
        dice.shuffle(&mut choices);
        for choice in choices {
            if (self.cost(links) > budget || dice.one_in(4)) && self.routing(links & !choice).is_finite() {
                links &= !choice;
            }
        }
        (self.cost(links) <= budget && self.value(links).is_finite()).then_some(links)
    }

    pub fn design(&self, links: Links) -> Design {
        Design::with_links(&self.instance, members(links))
    }

    /// Drops or keeps each choice in turn, for as long as `visit` wants to. Dropping links never mends a condition or
    /// lowers the routing cost, and keeping them never lowers the cost of what is `kept`.
    fn descend(
        &self,
        open: &[Links],
        links: Links,
        kept: Links,
        routing: f64,
        visit: &mut impl FnMut(Links, Links, f64) -> bool,
    ) {
        if routing.is_finite()
            && visit(links, kept, routing)
            && let Some((&choice, rest)) = open.split_first()
        {
            self.descend(rest, links & !choice, kept, self.routing(links & !choice), visit);
            self.descend(rest, links, kept | choice, routing, visit);
        }
    }
}

pub fn links_of(design: &Design) -> Links {
    design.links().fold(0, |links, link| links | 1 << link)
}

fn members(mut set: Links) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

fn distances(instance: &Instance, links: Links) -> Distances {
    let stops = instance.stops().len();
    let mut distance = [[f64::INFINITY; MAX_STOPS]; MAX_STOPS];
    (0..stops).for_each(|stop| distance[stop][stop] = 0.0);
    for link in members(links).map(|link| &instance.links()[link]) {
        for (from, to) in
            [(link.from, link.to), (link.to, link.from)].into_iter().take(if link.one_way { 1 } else { 2 })
        {
            distance[from][to] = link.length_from(from).min(distance[from][to]);
        }
    }
    for via in (0..stops).filter(|&via| instance.stops()[via].pass_through) {
        let onward = distance[via];
        for row in &mut distance[..stops] {
            let (first, mut to) = (row[via], 0);
            while to < stops {
                row[to] = if first + onward[to] < row[to] { first + onward[to] } else { row[to] };
                to += 1;
            }
        }
    }
    distance
}

#[test]
fn the_shortcuts_of_the_oracle_lose_no_design() {
    for seed in seeds(100) {
        let dice = &mut Dice::for_test("oracle", seed);
        let mut options = Options::default();
        (options.connect_all, options.max_detour) = (dice.one_in(3), dice.pick(&[None, Some(1.5)]));
        let town = Town::odd(dice, &USUAL).with_some_extensions(&mut options, dice);
        let oracle = Oracle::new(&town, &options);
        let (designs, budget) = (oracle.designs(), dice.share() * oracle.total_cost());
        let within = designs.iter().filter(|design| design.1 <= budget * SLACK);
        assert_eq!(oracle.best(budget).0, within.map(|design| design.2).fold(f64::INFINITY, f64::min));
        assert_eq!(oracle.least_budget(), designs.iter().map(|design| design.1).fold(f64::INFINITY, f64::min));
    }
}
