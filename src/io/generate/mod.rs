//! Instances made from a specification.
//!
//! A specification must name the same instance in every release, so no rule here may change.

mod demand;
mod planar;
mod regular;

use std::path::Path;

use crate::io::escape::quoted;
use crate::model::limits::{MAX_PAIRS, MAX_STOPS, at_most};
use crate::model::{Error, Instance, InstanceBuilder, Result};
use demand::{MAX_STOPS_WITH_ALL_PAIRS, Random, WEIGHT_UNIT, Weight};

/// The specifications, for messages.
pub(crate) const FORMS: &str =
    "orbweb:RxS:unit|euclidean:DR,DS, parametric:S:unit|euclidean:C,O, grid:RxC:SEED or planar:N:SEED";

#[derive(Clone, Copy, Debug)]
enum Shape {
    OrbWeb { rings: usize, spokes: usize, euclidean: bool, weights: [Weight; 2] },
    Parametric { spokes: usize, euclidean: bool, weights: [Weight; 2] },
    Grid { rows: usize, columns: usize, seed: Option<u64> },
    Planar { stops: usize, seed: u64 },
}

/// A generator with its parameters.
#[derive(Clone, Debug)]
pub(crate) struct Specification {
    text: String,
    shape: Shape,
}

impl Specification {
    /// The specification that `name` is, unless it is a path.
    pub fn named(name: &Path) -> Option<Result<Self>> {
        let text = name.to_str()?.trim();
        let lower = text.to_lowercase();
        let parts: Vec<&str> = lower.split(':').map(str::trim).collect();
        let (shape, form) = match parts[..] {
            [_] => return None,
            ["orbweb", ..] => (orb_web(&parts[1..]), "orbweb:5x8:euclidean:1,1, with at least 1 ring and 3 spokes"),
            ["parametric", ..] => (parametric(&parts[1..]), "parametric:8:euclidean:10,1, with at least 3 spokes"),
            ["grid", ..] => (grid(&parts[1..]), "grid:4x6 or, with a seed, grid:4x6:1, with at least 2 stops"),
            ["planar", ..] => (planar(&parts[1..]), "planar:200:1, with at least 3 stops and a seed"),
            _ => return None,
        };
        let specification = shape.map(|shape| Self { text: text.to_owned(), shape });
        (!name.exists()).then(|| {
            specification
                .ok_or_else(|| Error::invalid(format!("cannot generate {}; write it like {form}", quoted(text))))
        })
    }

    /// With `network_only`, demand is left out where it would take most of the time.
    pub fn generate(&self, network_only: bool) -> Result<Instance> {
        let (stops, all_pairs) = match self.shape {
            Shape::OrbWeb { rings, spokes, .. } => (rings.saturating_mul(spokes).saturating_add(1), true),
            Shape::Parametric { spokes, .. } => (spokes.saturating_mul(2).saturating_add(1), true),
            Shape::Grid { rows, columns, seed } => (rows.saturating_mul(columns), seed.is_none()),
            Shape::Planar { stops, .. } => (stops, false),
        };
        let with_demand = !network_only || stops <= MAX_STOPS_WITH_ALL_PAIRS;
        let refuse = |reason: String| Error::invalid(format!("cannot generate {}: {reason}", self.text));
        at_most(stops, MAX_STOPS, "stops").map_err(refuse)?;
        let mut builder = Instance::builder();
        if with_demand {
            let pairs = if all_pairs || stops <= MAX_STOPS_WITH_ALL_PAIRS {
                stops * (stops - 1) / 2
            } else {
                stops * demand::PARTNERS
            };
            at_most(pairs, MAX_PAIRS, "pairs with demand").map_err(refuse)?;
            let reserved = builder.instance.demand.try_reserve_exact(pairs);
            reserved.map_err(|_| refuse(format!("{pairs} pairs do not fit in the memory available")))?;
        }
        self.shape.add_network(&mut builder);
        if with_demand {
            self.shape.add_demand(&mut builder);
        }
        builder.instance.name.clone_from(&self.text);
        builder.build()
    }
}

impl Shape {
    fn add_network(self, builder: &mut InstanceBuilder) {
        match self {
            Self::OrbWeb { rings, spokes, euclidean, .. } => regular::web(builder, rings, rings, spokes, euclidean),
            Self::Parametric { spokes, euclidean, .. } => regular::web(builder, 2, 1, spokes, euclidean),
            Self::Grid { rows, columns, .. } => regular::grid(builder, rows, columns),
            Self::Planar { stops, seed } => planar::network(builder, stops, &mut Random::for_network(seed)),
        }
    }

    fn add_demand(self, builder: &mut InstanceBuilder) {
        match self {
            Self::OrbWeb { spokes, weights, .. } => demand::orb_web(builder, spokes, weights),
            Self::Parametric { weights, .. } => {
                demand::all_pairs(builder, |from, _| weights[usize::from(from > 0)] as f64 / WEIGHT_UNIT as f64);
            }
            Self::Grid { seed: None, .. } => demand::all_pairs(builder, |_, _| 1.0),
            Self::Grid { seed: Some(seed), .. } | Self::Planar { seed, .. } => demand::gravity(builder, seed),
        }
    }
}

fn orb_web(parts: &[&str]) -> Option<Shape> {
    let (rings, spokes) = size(parts[0]).filter(|&(rings, spokes)| rings >= 1 && spokes >= 3)?;
    let (euclidean, weights) = lengths_and_weights(&parts[1..], "1,1")?;
    Some(Shape::OrbWeb { rings, spokes, euclidean, weights })
}

fn parametric(parts: &[&str]) -> Option<Shape> {
    let spokes = count(parts[0]).filter(|&spokes| spokes >= 3)?;
    let (euclidean, weights) = lengths_and_weights(&parts[1..], "10,1")?;
    Some(Shape::Parametric { spokes, euclidean, weights })
}

fn grid(parts: &[&str]) -> Option<Shape> {
    let (rows, columns) = size(parts[0]).filter(|&(rows, columns)| rows.saturating_mul(columns) >= 2)?;
    Some(Shape::Grid { rows, columns, seed: seed(&parts[1..])? })
}

fn planar(parts: &[&str]) -> Option<Shape> {
    Some(Shape::Planar { stops: count(parts[0]).filter(|&stops| stops >= 3)?, seed: seed(&parts[1..])?.unwrap_or(1) })
}

/// A number too large to hold is still a size, and is refused as one.
fn count(text: &str) -> Option<usize> {
    (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())).then(|| text.parse().unwrap_or(usize::MAX))
}

fn size(text: &str) -> Option<(usize, usize)> {
    let (first, second) = text.split_once(['x', '×'])?;
    count(first).zip(count(second))
}

/// The outer `None` is an error, and the inner one a seed left out.
fn seed(parts: &[&str]) -> Option<Option<u64>> {
    match parts {
        [] => Some(None),
        [seed] => seed.parse().ok().map(Some),
        _ => None,
    }
}

/// Whether lengths are Euclidean, and the two demand weights.
fn lengths_and_weights(parts: &[&str], usual_weights: &str) -> Option<(bool, [Weight; 2])> {
    let (lengths, weights) = match *parts {
        [] => ("euclidean", usual_weights),
        [lengths] => (lengths, usual_weights),
        [lengths, weights] => (lengths, weights),
        _ => return None,
    };
    let weight = |text: &str| {
        let value = text.trim().parse::<f64>().ok().filter(|value| (0.0..=1e9).contains(value))?;
        let millionths = (value * WEIGHT_UNIT as f64).round();
        (millionths / WEIGHT_UNIT as f64 == value).then_some(millionths as Weight)
    };
    let (first, second) = weights.split_once(',')?;
    matches!(lengths, "unit" | "euclidean").then_some((lengths == "euclidean", [weight(first)?, weight(second)?]))
}
