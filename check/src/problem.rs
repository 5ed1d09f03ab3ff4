//! The problem, in whole numbers.
//!
//! A *design* builds some of the decisions. It is *feasible* if it keeps all rows, and gives each pair without a fallback
//! a route. Its *value* is the charges of what it builds, and for each pair the demand times the shorter of its shortest
//! route and its fallback.

use std::io::BufRead;

use crate::words::{MAX_CELLS, MAX_COUNT, Result, Words};

/// No length, demand, fallback or coefficient is larger, so no sum of them overflows.
const MAX_NUMBER: i128 = 1 << 64;

/// What a certificate is about.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem {
    /// Values count in the first number times ten to the power of the second. No check rests on it.
    pub unit: (i128, i128),
    /// Whether links may be one-way.
    pub is_directed: bool,
    /// Per stop, whether routes may only begin or end there.
    pub is_closed: Vec<bool>,
    /// Per decision, what building it adds to the value.
    pub charges: Vec<i128>,
    /// The link e has the *arc* 2e, which leads from its first stop, and the arc 2e + 1, which leads back.
    pub links: Vec<Link>,
    /// The demand.
    pub pairs: Vec<Pair>,
    /// The budget and the rules.
    pub rows: Vec<Row>,
}

/// A link between two stops.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// Its first stop and its second.
    pub stops: [usize; 2],
    /// What passengers travel on it.
    pub length: i128,
    /// Whether routes may take only its first arc.
    pub is_one_way: bool,
    /// What builds it; `None` if it exists.
    pub decision: Option<usize>,
}

/// Passengers between two stops.
#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    /// Their origin and their destination.
    pub stops: [usize; 2],
    /// It is 0 for stops that must only be connected.
    pub demand: i128,
    /// The most that they travel; `None` if they need a route.
    pub fallback: Option<i128>,
}

/// The coefficients of the decisions that are built add up to at most the limit.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Decisions with their coefficients.
    pub terms: Vec<(usize, i128)>,
    /// The most that their sum may be.
    pub limit: i128,
}

impl Problem {
    pub(crate) fn read(words: &mut Words<impl BufRead>) -> Result<Self> {
        let mut problem = Self::default();
        words.expect("unit")?;
        problem.unit = (words.number(1..)?, words.number(..)?);
        words.expect("directed")?;
        problem.is_directed = words.index(2)? == 1;
        words.expect("stops")?;
        problem.is_closed = words.list(|words| Ok(words.index(2)? == 1))?;
        words.expect("decisions")?;
        problem.charges = words.list(|words| words.number(0..))?;
        let (stops, decisions) = (problem.is_closed.len(), problem.charges.len());
        words.expect("links")?;
        problem.links = words.list(|words| {
            Ok(Link {
                stops: [words.index(stops)?, words.index(stops)?],
                length: words.number(0..MAX_NUMBER)?,
                is_one_way: words.index(1 + usize::from(problem.is_directed))? == 1,
                decision: words.optional_index(decisions)?,
            })
        })?;
        words.expect("pairs")?;
        problem.pairs = words.list(|words| {
            Ok(Pair {
                stops: [words.index(stops)?, words.index(stops)?],
                demand: words.number(0..MAX_NUMBER)?,
                fallback: Some(words.number(-1..MAX_NUMBER)?).filter(|&fallback| fallback >= 0),
            })
        })?;
        words.expect("rows")?;
        let mut room = MAX_COUNT;
        problem.rows = words.list(|words| {
            let terms = words.list(|words| Ok((words.index(decisions)?, words.number(-MAX_NUMBER..MAX_NUMBER)?)))?;
            room = room.checked_sub(terms.len()).ok_or("the rows have too many terms")?;
            Ok(Row { terms, limit: words.number(..)? })
        })?;
        Ok(problem)
    }

    /// The stop that `arc` enters.
    pub(crate) fn head(&self, arc: usize) -> usize {
        self.links[arc / 2].stops[1 - arc % 2]
    }

    /// The trees of routes from the origin of `pair`, and to its destination. A stop has one tree for both, unless the
    /// problem is directed. Then those of the second kind are numbered after all of the first.
    pub(crate) fn trees(&self, pair: &Pair) -> [usize; 2] {
        [pair.stops[0], pair.stops[1] + self.tree_count() - self.is_closed.len()]
    }

    /// Those of all stops.
    pub fn tree_count(&self) -> usize {
        self.is_closed.len() * (1 + usize::from(self.is_directed))
    }

    /// Refuses a problem whose tolls, by tree and arc, would not fit into one table.
    pub(crate) fn check_size(&self) -> Result<()> {
        let mut has_pair = vec![false; self.tree_count()];
        self.pairs.iter().flat_map(|pair| self.trees(pair)).for_each(|tree| has_pair[tree] = true);
        let (trees, arcs) = (has_pair.into_iter().filter(|&has_pair| has_pair).count(), 2 * self.links.len());
        let fits = trees.saturating_mul(arcs) <= MAX_CELLS;
        if fits { Ok(()) } else { Err(format!("{trees} trees times {arcs} arcs are more than {MAX_CELLS}")) }
    }
}
