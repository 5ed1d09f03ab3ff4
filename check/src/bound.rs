//! A bound on the designs of a node, from tolls, levels and multipliers.
//!
//! Take a feasible design, and break ties so that each shortest route is unique. The routes from one stop then form a
//! *tree*: they enter each stop by at most one arc, take only links that are built, and take none both ways. The routes to
//! a stop do too, once they are reversed. Now let money change hands.
//!
//! 1. On each arc of its route, a pair pays a *toll* to the tree of its origin, and one to that of its destination.
//!    Its travel and tolls come to at least its cheapest way under those tolls.
//! 2. A tree *collects* the tolls of all its pairs on each of its arcs, which is at least what they paid.
//! 3. A tree pays a *rent* for each link that is built. That is at least the *level* of the stop that an arc enters and what
//!    is collected on it, for both arcs, and at least 0. So its rents less its tolls come to at least the sum of its
//!    levels, as long as only those stops have a level above 0 that it is sure to enter.
//!
//! So `scale · value ≥ Σ cheapest ways + Σ levels + Σ (scale · charge − rents)` over the decisions that are built. A row
//! holds, so any *multiplier* times its left side less its limit may be added on the right.

use std::io::BufRead;

use crate::node::Node;
use crate::routes::Network;
use crate::words::{Result, Stop, Words, add_product, poll};

/// For each feasible design of a node, `scale` times its value is at least `least`. Each free decision that it takes
/// against its reduced cost adds the size of that.
pub struct Bound {
    /// If it is 0, the bound can only show that there is no such design.
    pub scale: i128,
    /// `None` if some pair has no way.
    pub least: Option<i128>,
    /// Per decision, what building it adds.
    pub reduced_costs: Vec<i128>,
}

impl Bound {
    /// Reads what follows the word `bound`, and works it out.
    pub fn read(network: &Network, node: &Node, words: &mut Words<impl BufRead>, stop: Stop) -> Result<Self> {
        let (scale, unit) = (words.number(0..)?, words.number(1..)?);
        let mut sums = Sums { network, unit, least: 0, reduced_costs: vec![0; node.states.len()] };
        for (reduced_cost, &charge) in sums.reduced_costs.iter_mut().zip(&network.problem.charges) {
            add_product(reduced_cost, scale, charge)?;
        }
        sums.add_rows(node, words)?;
        let mut collected = vec![Vec::new(); network.problem.tree_count()];
        let has_ways = sums.add_pairs(node, scale, &mut collected, words, stop)?;
        for (tree, collected) in collected.iter().enumerate() {
            sums.add_tree(node, tree, collected, words)?;
        }
        let Sums { mut least, reduced_costs, .. } = sums;
        for (&reduced_cost, state) in reduced_costs.iter().zip(&node.states) {
            add_product(&mut least, reduced_cost, state.unwrap_or(reduced_cost < 0).into())?;
        }
        Ok(Self { scale, least: has_ways.then_some(least), reduced_costs })
    }

    /// The least value of a design of the node, if its decisions add `more`; `None` if there is no such design.
    pub fn value(&self, more: i128) -> Option<i128> {
        match self.least?.saturating_add(more.saturating_abs()) {
            ..=0 => Some(0),
            // Values are whole, so the quotient is rounded up.
            least => (least - 1).checked_div(self.scale).map(|quotient| quotient + 1),
        }
    }

    /// Rules out the designs of `node` that reach `claim` by this bound, or if there is none, that are infeasible.
    pub(crate) fn narrow(&self, node: &mut Node, claim: Option<i128>) {
        let reaches = |more: i128| self.value(more).is_none_or(|value| claim.is_some_and(|claim| value >= claim));
        node.is_empty |= reaches(0);
        for (state, &reduced_cost) in node.states.iter_mut().zip(&self.reduced_costs) {
            if state.is_none() && reaches(reduced_cost) {
                *state = Some(reduced_cost < 0);
            }
        }
    }
}

struct Sums<'a> {
    network: &'a Network,
    /// What tolls and levels count in.
    unit: i128,
    least: i128,
    reduced_costs: Vec<i128>,
}

impl Sums<'_> {
    fn add_rows(&mut self, node: &Node, words: &mut Words<impl BufRead>) -> Result<()> {
        words.expect("multipliers")?;
        words.sparse_list(node.rows.len(), |words, row| {
            let (row, multiplier) = (&node.rows[row], words.number(0..)?);
            add_product(&mut self.least, -multiplier, row.limit)?;
            row.terms
                .iter()
                .try_for_each(|&(decision, a)| add_product(&mut self.reduced_costs[decision], multiplier, a))
        })
    }

    /// Fills `collected`, which is by tree and arc. Says whether each pair has a way.
    fn add_pairs(
        &mut self,
        node: &Node,
        scale: i128,
        collected: &mut [Vec<i128>],
        words: &mut Words<impl BufRead>,
        stop: Stop,
    ) -> Result<bool> {
        let (network, problem) = (self.network, &self.network.problem);
        let is_open = network.open_arcs(&node.states);
        let (mut tolls, mut has_ways) = (vec![0; is_open.len()], true);
        words.expect("tolls")?;
        for pairs in problem.pairs.chunk_by(|one, other| one.stops[1] == other.stops[1]) {
            poll(stop)?;
            let to_go = network.distances_to(pairs[0].stops[1], &is_open);
            for pair in pairs {
                let (mut arcs, mut all_tolls, mut weight) = (Vec::new(), 0, 0);
                words.sparse_list(is_open.len(), |words, arc| {
                    arcs.push(arc);
                    // The tree of the destination holds the reverse of the arc.
                    for (tree, own_arc) in problem.trees(pair).into_iter().zip([arc, arc ^ 1]) {
                        let toll = words.number(0..)?;
                        collected[tree].resize(is_open.len(), 0);
                        add_product(&mut collected[tree][own_arc], toll, 1)?;
                        add_product(&mut tolls[arc], toll, self.unit)?;
                    }
                    add_product(&mut all_tolls, tolls[arc], 1)
                })?;
                add_product(&mut weight, scale, pair.demand)?;
                let trip = network.trip(pair, weight, (&tolls, all_tolls), (&is_open, &to_go))?;
                has_ways &= trip.is_some();
                add_product(&mut self.least, trip.unwrap_or(0), 1)?;
                arcs.into_iter().for_each(|arc| tolls[arc] = 0);
            }
        }
        words.expect("levels")?;
        Ok(has_ways)
    }

    /// `collected` is empty if the tree has collected nothing.
    fn add_tree(
        &mut self,
        node: &Node,
        tree: usize,
        collected: &[i128],
        words: &mut Words<impl BufRead>,
    ) -> Result<()> {
        let (network, problem) = (self.network, &self.network.problem);
        let mut levels = Vec::new();
        words.sparse_list(problem.is_closed.len(), |words, stop| {
            levels.resize(problem.is_closed.len(), 0);
            levels[stop] = words.number(..)?;
            if levels[stop] > 0 && !network.must_enter(tree, stop) {
                return Err(format!("the stop {stop} has a level above 0, but the tree {tree} need not enter it"));
            }
            add_product(&mut self.least, levels[stop], self.unit)
        })?;
        let is_used = !(levels.is_empty() && collected.is_empty());
        for (index, link) in problem.links.iter().enumerate().take_while(|_| is_used) {
            let mut rent = 0;
            for arc in [2 * index, 2 * index + 1] {
                let mut due = levels.get(problem.head(arc)).copied().unwrap_or(0);
                add_product(&mut due, collected.get(arc).copied().unwrap_or(0), 1)?;
                rent = due.max(rent);
            }
            match link.decision {
                None => add_product(&mut self.least, -rent, self.unit)?,
                Some(decision) if node.states[decision] == Some(false) => {}
                Some(decision) => add_product(&mut self.reduced_costs[decision], -rent, self.unit)?,
            }
        }
        Ok(())
    }
}
