//! Draws the consequences of a node's decisions without an LP.

use gorg_cuts::LinkState::{self, Built, Excluded, Free};
use gorg_cuts::Problem;
use petgraph::unionfind::UnionFind;

use super::Search;
use super::domain::{Decision, Domain};
use crate::{Result, Technique};

/// Applies all rules until none changes anything. Returns false if no design is left.
pub(super) fn propagate(search: &Search<'_>, decisions: &[Decision], domain: &mut Domain) -> Result<bool> {
    let (problem, uses_budget) = (search.problem, search.settings.uses(Technique::Propagation));
    // Each rule narrows the domain, or returns false if it is empty.
    type Rule<'a> = &'a dyn Fn(&mut Domain) -> bool;
    let rules: [(&str, Rule<'_>); 4] = [
        ("the symmetry rule", &|domain| search.symmetry.propagate(decisions, domain)),
        ("the rule for rotation classes", &|domain| tie_bundles(problem, &mut domain.links)),
        ("the rule for tallies", &|domain| count_tallies(&search.tallies, domain)),
        ("budget propagation", &|domain| !uses_budget || fit_budget(problem, &mut domain.links)),
    ];
    loop {
        let free_before = domain.free_links().count();
        for (name, rule) in rules {
            let before = search.audit.as_ref().map(|audit| (audit, domain.clone()));
            let is_open = rule(domain);
            if let Some((audit, before)) = before {
                audit.check_narrowing(decisions, &before, is_open.then_some(domain), name)?;
            }
            if !is_open {
                return Ok(false);
            }
        }
        if domain.free_links().count() == free_before {
            return Ok(true);
        }
    }
}

fn tie_bundles(problem: &Problem, states: &mut [LinkState]) -> bool {
    problem.data().bundles.iter().all(|bundle| {
        let decided = bundle.iter().map(|&link| states[link]).find(|&state| state != Free).unwrap_or(Free);
        bundle.iter().all(|&link| [Free, decided].contains(&std::mem::replace(&mut states[link], decided)))
    })
}

fn count_tallies(tallies: &[Vec<usize>], domain: &mut Domain) -> bool {
    tallies.iter().zip(&domain.tallies).all(|(links, &(least, most))| {
        let count = |state| links.iter().filter(|&&link| domain.links[link] == state).count() as u32;
        let (built, possible) = (count(Built), links.len() as u32 - count(Excluded));
        for &link in links.iter().filter(|_| built == most || possible == least) {
            if domain.links[link] == Free {
                domain.links[link] = if built == most { Excluded } else { Built };
            }
        }
        built <= most && possible >= least
    })
}

/// Decides each link for which the other choice cannot be completed within the budget.
///
/// Where all stops must be connected, the cheapest completion is a minimum spanning tree over the built links. With
/// one more link it saves at most the dearest free link on the cycle that closes; without one of its links it must
/// pay for the cheapest link across the gap.
fn fit_budget(problem: &Problem, states: &mut [LinkState]) -> bool {
    let links = problem.links();
    let price: Vec<f64> =
        (0..links.len()).map(|link| if states[link] == Free { links[link].cost } else { 0.0 }).collect();
    let spent: f64 = (0..links.len()).filter(|&link| states[link] == Built).map(|link| links[link].cost).sum();
    // The margin keeps a sum that rounds differently from excluding a design that fits.
    let mut left = problem.budget() * (1.0 + 1e-12) - spent;
    if !problem.connects_all() {
        (0..links.len()).filter(|&link| price[link] > left).for_each(|link| states[link] = Excluded);
        return left >= 0.0;
    }
    let mut order: Vec<usize> = (0..links.len()).filter(|&link| states[link] != Excluded).collect();
    order.sort_unstable_by(|&a, &b| price[a].total_cmp(&price[b]).then(a.cmp(&b)));
    let mut parts = UnionFind::<usize>::new(problem.stop_count());
    let mut in_tree = vec![false; links.len()];
    for &link in &order {
        in_tree[link] = parts.union(links[link].from, links[link].to);
        left -= if in_tree[link] { price[link] } else { 0.0 };
    }
    let Some(tree) = RootedTree::new(problem, &in_tree).filter(|_| left >= 0.0) else { return false };
    let mut replacement = vec![f64::INFINITY; links.len()];
    for &link in order.iter().filter(|&&link| !in_tree[link]) {
        let mut dearest = 0.0f64;
        for replaced in tree.path(links[link].from, links[link].to) {
            dearest = dearest.max(price[replaced]);
            replacement[replaced] = replacement[replaced].min(price[link]);
        }
        if price[link] - dearest > left {
            states[link] = Excluded;
        }
    }
    for link in (0..links.len()).filter(|&link| in_tree[link]) {
        if replacement[link].is_infinite() || replacement[link] - price[link] > left {
            states[link] = Built;
        }
    }
    true
}

struct RootedTree {
    /// Each stop's parent and the link to it.
    parent: Vec<(usize, usize)>,
    depth: Vec<usize>,
}

impl RootedTree {
    /// `None` unless the links span all stops.
    fn new(problem: &Problem, in_tree: &[bool]) -> Option<Self> {
        let stops = problem.stop_count();
        let mut tree = Self { parent: vec![(0, usize::MAX); stops], depth: vec![0; stops] };
        let (mut open, mut reached) = (Vec::from_iter(0..stops.min(1)), 0);
        while let Some(stop) = open.pop() {
            reached += 1;
            for arc in problem.graph().arcs(stop) {
                if in_tree[arc.link()] && arc.link() != tree.parent[stop].1 {
                    (tree.parent[arc.head()], tree.depth[arc.head()]) = ((stop, arc.link()), tree.depth[stop] + 1);
                    open.push(arc.head());
                }
            }
        }
        (reached == stops).then_some(tree)
    }

    fn path(&self, mut from: usize, mut to: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::from_fn(move || {
            if self.depth[from] < self.depth[to] {
                std::mem::swap(&mut from, &mut to);
            }
            let (parent, link) = (from != to).then(|| self.parent[from])?;
            from = parent;
            Some(link)
        })
    }
}
