//! Checks the design, and walks the tree that rules out all designs below the lower bound.

use std::io::BufRead;

use crate::bound::Bound;
use crate::node::Node;
use crate::problem::Row;
use crate::routes::Network;
use crate::words::{MAX_CELLS, MAX_COUNT, Result, Stop, Words, add_product, misplaced, poll};

const MAX_DEPTH: usize = 1 << 13;

/// What a certificate proves, in the unit of its problem.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Claim {
    /// Per decision, whether a feasible design builds it; `None` if the certificate has no design.
    pub design: Option<Vec<bool>>,
    /// That design's value.
    pub value: i128,
    /// The same without the charges.
    pub travel: i128,
    /// No feasible design has a lower value. `None` if no design is feasible.
    pub lower_bound: Option<i128>,
}

/// A split whose second side is still to come, or under way.
struct Split {
    second_side: Option<Row>,
    states: Vec<Option<bool>>,
    is_empty: bool,
}

pub(crate) fn check(network: &Network, words: &mut Words<impl BufRead>, stop: Stop) -> Result<Claim> {
    let mut claim = Claim::default();
    match words.word()? {
        "design" => {
            let design = network.problem.charges.iter().map(|_| Ok(words.index(2)? == 1));
            claim = evaluate(network, design.collect::<Result<_>>()?, stop)?;
        }
        "no-design" => {}
        other => return Err(misplaced(other, "'design' or 'no-design'")),
    }
    claim.lower_bound = match words.word()? {
        "at-least" => Some(words.number(0..)?),
        "infeasible" => None,
        other => return Err(misplaced(other, "'at-least' or 'infeasible'")),
    };
    walk_tree(network, claim.lower_bound, words, stop)?;
    // Only the end of the file shows that its checksum is right.
    match words.word()? {
        "" => Ok(claim),
        other => Err(misplaced(other, "the end")),
    }
}

fn evaluate(network: &Network, design: Vec<bool>, stop: Stop) -> Result<Claim> {
    let problem = &network.problem;
    let sum = |row: &Row| row.terms.iter().filter(|term| design[term.0]).map(|term| term.1).sum::<i128>();
    if let Some(row) = problem.rows.iter().position(|row| sum(row) > row.limit) {
        return Err(format!("the design breaks the row {row}"));
    }
    let is_open = network.open_arcs(&design.iter().copied().map(Some).collect::<Vec<_>>());
    let mut travel = 0;
    for pairs in problem.pairs.chunk_by(|one, other| one.stops[1] == other.stops[1]) {
        poll(stop)?;
        let distances = network.distances_to(pairs[0].stops[1], &is_open);
        for pair in pairs {
            let length = distances[pair.stops[0]].into_iter().chain(pair.fallback).min();
            let length = length.ok_or_else(|| format!("the design has no route for the stops {:?}", pair.stops))?;
            add_product(&mut travel, pair.demand, length)?;
        }
    }
    let mut value = travel;
    for (&charge, &is_built) in problem.charges.iter().zip(&design) {
        add_product(&mut value, charge, is_built.into())?;
    }
    Ok(Claim { design: Some(design), value, travel, lower_bound: None })
}

/// Each design keeps one side of each split, and so comes to a leaf unless it is ruled out on the way.
fn walk_tree(network: &Network, claim: Option<i128>, words: &mut Words<impl BufRead>, stop: Stop) -> Result<()> {
    let decisions = network.problem.charges.len();
    // No value is below 0.
    let mut node =
        Node { states: vec![None; decisions], rows: network.problem.rows.clone(), is_empty: claim == Some(0) };
    let mut splits: Vec<Split> = Vec::new();
    loop {
        poll(stop)?;
        node.propagate();
        match words.word()? {
            "bound" => Bound::read(network, &node, words, stop)?.narrow(&mut node, claim),
            "split" => {
                let mut set = Vec::new();
                words.sparse_list(decisions, |_, decision| {
                    set.push(decision);
                    Ok(())
                })?;
                let count = words.index(MAX_COUNT)?;
                // Each level holds the states, and two rows with a term for each decision at most.
                if splits.len() == MAX_DEPTH || (splits.len() + 1) * 4 * decisions > MAX_CELLS {
                    return Err("the tree is too deep".to_owned());
                }
                let second_side = Some(Row::of_split(&set, count, true));
                splits.push(Split { second_side, states: node.states.clone(), is_empty: node.is_empty });
                node.rows.push(Row::of_split(&set, count, false));
            }
            "leaf" if !node.is_empty => return Err("the bounds above this leaf do not rule out its designs".to_owned()),
            "leaf" => loop {
                let Some(split) = splits.last_mut() else { return Ok(()) };
                node.rows.pop();
                if let Some(row) = split.second_side.take() {
                    node.rows.push(row);
                    (node.states, node.is_empty) = (std::mem::take(&mut split.states), split.is_empty);
                    break;
                }
                splits.pop();
            },
            other => return Err(misplaced(other, "'bound', 'split' or 'leaf'")),
        }
    }
}
