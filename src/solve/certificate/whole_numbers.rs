//! Turns a problem into whole numbers. Stored certificates are compared with the result, so it is a part of their format.
//!
//! Decimals are kept exactly. Other numbers are rounded down, which lowers no design's value below the bound and makes
//! none infeasible.

use gorg_check::{Link, Pair, Problem, Row};
use gorg_cuts::engine::{Bundles, ProblemData};
use num_integer::Integer;

/// The numbers of one kind add up to at most so many digits. Products of two kinds then leave room within 128 bits.
const DIGITS: f64 = 16.0;
/// A decimal times a power of ten is whole within this share.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Numbers of two problems that differ by less than one part in this many were meant as equal, such as measured lengths.
const EQUAL_WITHIN: i128 = 1_000_000_000_000;

/// A problem in whole numbers, and how it relates to the one that it was made from.
pub(super) struct WholeProblem {
    pub problem: Problem,
    /// Per decision, its first link that is not built.
    pub first_links: Vec<usize>,
    /// For each pair, and then for each of those that must only be connected, its place among the whole problem's.
    pub pair_places: Vec<usize>,
    /// What 1 stands for in a value, and in each row. The budget is the first row, and the rules follow.
    pub unit: f64,
    pub row_units: Vec<f64>,
}

/// `digits` times ten to the power of `exponent`.
#[derive(Clone, Copy)]
struct Unit {
    digits: i128,
    exponent: i32,
    /// Whether the numbers that it was chosen for are its multiples.
    is_exact: bool,
}

impl Unit {
    /// The largest decimal of which all `numbers` are multiples, or else a power of ten. They add up to at most `total`.
    fn of(numbers: &[f64], total: f64) -> Self {
        let finest = if total > 0.0 { (total.log10() - DIGITS).ceil().max(f64::MIN_10_EXP.into()) as i32 } else { 0 };
        for exponent in (finest..=finest + DIGITS as i32).rev() {
            let (unit, power) = (Self { digits: 1, exponent, is_exact: true }, power_of_ten(-exponent));
            if numbers.iter().map(|number| number.abs() * power).all(|n| (n - n.round()).abs() <= ROUNDING * n) {
                let digits = unit.counts(numbers).into_iter().fold(0, |divisor: i128, count| divisor.gcd(&count));
                return Self { digits: digits.max(1), ..unit };
            }
        }
        Self { digits: 1, exponent: finest, is_exact: false }
    }

    fn counts(self, numbers: &[f64]) -> Vec<i128> {
        let power = power_of_ten(-self.exponent);
        let whole = |scaled: f64| if self.is_exact { scaled.round() } else { scaled.floor() };
        numbers.iter().map(|number| whole(number * power) as i128 / self.digits).collect()
    }

    fn size(self) -> f64 {
        self.digits as f64 * power_of_ten(self.exponent)
    }
}

/// Parsing gives the same bits on every machine, which `powi` does not promise.
fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

impl WholeProblem {
    pub fn new(data: &ProblemData) -> Self {
        let bundles = Bundles::new(data);
        let (mut first_links, mut decision_of) = (Vec::new(), vec![None; data.links.len()]);
        for first in bundles.firsts() {
            let new_links = || bundles.of(first).iter().copied().filter(|&link| !data.links[link].built);
            new_links().for_each(|link| decision_of[link] = Some(first_links.len()));
            first_links.extend(new_links().next());
        }
        let costs: Vec<f64> = first_links.iter().map(|&link| bundles.cost(link)).collect();

        let only_connected = data.must_connect.iter().map(|&(from, to)| gorg_graph::Pair::new(from, to, 0.0));
        let pairs: Vec<gorg_graph::Pair> = data.pairs.iter().copied().chain(only_connected).collect();
        let demands: Vec<f64> = pairs.iter().map(|pair| pair.demand).collect();
        let all_demand: f64 = demands.iter().sum();
        let demand_unit = Unit::of(&demands, all_demand);
        let lengths: Vec<f64> = data.links.iter().map(|link| link.length).collect();
        let fallbacks: Vec<f64> =
            pairs.iter().map(|pair| if pair.fallback.is_finite() { pair.fallback } else { 0.0 }).collect();
        // A charge counts as the length that one unit of demand would travel for it.
        let charges: Vec<f64> = costs.iter().map(|cost| data.price * cost / demand_unit.size()).collect();
        let charge_per_passenger = charges.iter().sum::<f64>() / (all_demand / demand_unit.size()).max(1.0);
        let length_unit =
            Unit::of(&[&lengths[..], &fallbacks, &charges].concat(), data.longest_trip() + charge_per_passenger);

        let link = |((link, length), &decision): ((&gorg_cuts::Link, i128), _)| Link {
            stops: [link.from, link.to],
            length,
            is_one_way: link.one_way,
            decision,
        };
        let (demands, fallbacks) = (demand_unit.counts(&demands), length_unit.counts(&fallbacks));
        let pair = |&index: &usize| Pair {
            stops: [pairs[index].from, pairs[index].to],
            demand: demands[index],
            fallback: pairs[index].fallback.is_finite().then_some(fallbacks[index]),
        };
        // The checker takes one search for each run of pairs with the same destination.
        let mut order: Vec<usize> = (0..pairs.len()).collect();
        order.sort_by_key(|&index| (pairs[index].to, pairs[index].from));
        let mut pair_places = vec![0; pairs.len()];
        order.iter().enumerate().for_each(|(place, &index)| pair_places[index] = place);

        let (rows, row_units) = rows(data, &bundles, &decision_of).iter().map(whole_row).unzip();
        let problem = Problem {
            unit: (length_unit.digits * demand_unit.digits, (length_unit.exponent + demand_unit.exponent).into()),
            is_directed: data.is_directed,
            is_closed: (0..data.stop_count).map(|stop| data.is_closed(stop)).collect(),
            charges: length_unit.counts(&charges),
            links: data.links.iter().zip(length_unit.counts(&lengths)).zip(&decision_of).map(link).collect(),
            pairs: order.iter().map(pair).collect(),
            rows,
        };
        Self { problem, first_links, pair_places, unit: length_unit.size() * demand_unit.size(), row_units }
    }

    /// What `count` units come to. A decimal comes out as it would be typed.
    pub fn value(&self, count: i128) -> f64 {
        let (digits, exponent) = self.problem.unit;
        format!("{}e{exponent}", count as f64 * digits as f64).parse().unwrap_or(f64::NAN)
    }

    /// The first part in which `other` is another problem.
    pub fn difference(&self, other: &Problem) -> Option<&'static str> {
        let own = &self.problem;
        let near = |&a: &i128, &b: &i128| a.abs_diff(b) <= (a / EQUAL_WITHIN).unsigned_abs();
        let links = |a: &Link, b: &Link| near(&a.length, &b.length) && Link { length: b.length, ..*a } == *b;
        let pairs = |a: &Pair, b: &Pair| {
            a.stops == b.stops
                && near(&a.demand, &b.demand)
                && agree(a.fallback.as_slice(), b.fallback.as_slice(), near)
        };
        let rows = |a: &Row, b: &Row| {
            near(&a.limit, &b.limit) && agree(&a.terms, &b.terms, |a, b| a.0 == b.0 && near(&a.1, &b.1))
        };
        let parts = [
            ("stops", own.is_closed == other.is_closed),
            ("directions", own.is_directed == other.is_directed),
            ("links", agree(&own.links, &other.links, links)),
            ("demand", agree(&own.pairs, &other.pairs, pairs)),
            ("costs", agree(&own.charges, &other.charges, near)),
            ("budget, costs or rules", agree(&own.rows, &other.rows, rows)),
            ("unit of length or demand", own.unit == other.unit),
        ];
        parts.into_iter().find(|&(_, is_same)| !is_same).map(|(part, _)| part)
    }
}

fn agree<T>(one: &[T], other: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(a, b)| is_same(a, b))
}

/// On decisions: the budget, the rules, and that a bundle with a built link is built.
fn rows(data: &ProblemData, bundles: &Bundles, decision_of: &[Option<usize>]) -> Vec<gorg_cuts::engine::Row> {
    use gorg_cuts::engine::Row;
    let budget = Row { terms: data.links.iter().map(|link| link.cost).enumerate().collect(), limit: data.budget };
    let on_decisions = |row: &Row| Row {
        limit: row.limit - row.activity(|link| data.links[link].built),
        ..row.mapped(|link| decision_of[link])
    };
    let begun = bundles
        .firsts()
        .map(|first| bundles.of(first))
        .filter(|links| links.iter().any(|&link| data.links[link].built));
    let completed = begun.filter_map(|links| links.iter().find_map(|&link| decision_of[link]));
    let completed = completed.map(|decision| Row { terms: vec![(decision, -1.0)], limit: -1.0 });
    [budget].iter().chain(&data.rows).map(on_decisions).chain(completed).collect()
}

fn whole_row(row: &gorg_cuts::engine::Row) -> (Row, f64) {
    let coefficients: Vec<f64> = row.terms.iter().map(|term| term.1).collect();
    let unit = Unit::of(&coefficients, coefficients.iter().map(|a| a.abs()).sum());
    let counts = unit.counts(&coefficients);
    let most: i128 = counts.iter().map(|a| a.abs()).sum();
    // The limit holds its tolerance already, and beyond the terms' reach any limit says the same.
    let limit = ((row.limit / unit.size()).floor() as i128).clamp(-most - 1, most);
    (Row { terms: row.terms.iter().map(|term| term.0).zip(counts).collect(), limit }, unit.size())
}
