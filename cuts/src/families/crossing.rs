//! The inequality behind every connectivity family: enough links must cross a partition of the stops.
//!
//! Contract each part, and join two parts where they share a terminal component. A feasible design connects
//! whatever this joins, so its crossing links contain a spanning forest of the joins:
//!
//! `x(links between parts) ≥ (number of parts) − (number of components that the joins leave)`
//!
//! Closed stops, bundles, one-way links and rules only rule out further designs, and a price rules out none. So it
//! holds with them too. A pair with a fallback ties no stops into a terminal component.

use petgraph::unionfind::UnionFind;

use crate::cut::Cut;
use crate::point::Point;
use crate::tolerance::SUPPORT;

/// Smaller violations move the LP too little to be worth a row.
pub(super) const MIN_VIOLATION: f64 = 1e-3;

/// The inequality for the partition that `part_of` gives, if `point` violates it. Parts are numbered below the
/// number of stops.
pub(super) fn violated_crossing(point: &Point<'_>, part_of: impl Fn(usize) -> usize) -> Option<Cut> {
    let problem = point.problem();
    let mut joined = UnionFind::<usize>::new(problem.stop_count());
    let needed = (0..problem.stop_count())
        .filter(|&stop| problem.community(stop).is_some_and(|label| joined.union(part_of(stop), part_of(label))))
        .count() as f64;
    let crossing = || problem.links().iter().enumerate().filter(|(_, link)| part_of(link.from) != part_of(link.to));
    let present: f64 = crossing().map(|(index, _)| point.x()[index]).sum();
    if needed - present <= MIN_VIOLATION {
        return None;
    }
    // A tree has n − 1 links, so the bound can be put on the links within parts, where that takes fewer terms.
    if problem.forces_tree() && 2 * crossing().count() > problem.links().len() {
        let within = problem.links().iter().enumerate().filter(|(_, link)| part_of(link.from) == part_of(link.to));
        let spare = (problem.stop_count() - 1) as f64 - needed;
        let subtour = Cut::at_least(-spare).links(within.map(|(index, _)| (index, -1.0)));
        if subtour.violation(point) > (needed - present) / 2.0 {
            return Some(subtour);
        }
    }
    Some(Cut::at_least(needed).links(crossing().map(|(index, _)| (index, 1.0))))
}

/// The parts that the fully built links form. Splitting one never makes a crossing inequality more violated.
pub(super) fn contract_built_links(point: &Point<'_>) -> UnionFind<usize> {
    let mut parts = UnionFind::new(point.problem().stop_count());
    for (link, _) in point.problem().links().iter().zip(point.x()).filter(|&(_, &x)| x >= 1.0 - SUPPORT) {
        parts.union(link.from, link.to);
    }
    parts
}

/// The links in use between parts, as a network in which flow can be pushed either way.
pub(super) struct Residual {
    /// Per part: `(other part, arc)`. Arcs `a` and `a ^ 1` are the two directions of a link.
    pub arcs: Vec<Vec<(usize, usize)>>,
    pub capacity: Vec<f64>,
    /// Per part: the part and arc by which the last search came.
    came_by: Vec<Option<(usize, usize)>>,
    pub reached: Vec<usize>,
    /// Per part, whether flow may only begin or end there. Empty if it may pass through all.
    pub is_closed: Vec<bool>,
    /// The arcs that the searches have looked at.
    pub arcs_scanned: usize,
}

impl Residual {
    pub fn new(point: &Point<'_>, part_of: &[usize]) -> Self {
        let links = point.problem().links().iter().zip(point.x());
        let between_parts = links.map(|(link, &x)| (part_of[link.from], part_of[link.to], [x, x]));
        Self::with_capacities(part_of.len(), between_parts.filter(|&(from, to, [x, _])| from != to && x > SUPPORT))
    }

    /// Each of `links` has its two parts, and its capacities from the first to the second and back.
    pub fn with_capacities(parts: usize, links: impl Iterator<Item = (usize, usize, [f64; 2])>) -> Self {
        let mut arcs = vec![Vec::new(); parts];
        let mut capacity = Vec::new();
        for (from, to, capacities) in links {
            arcs[from].push((to, capacity.len()));
            arcs[to].push((from, capacity.len() + 1));
            capacity.extend(capacities);
        }
        Self { arcs, capacity, came_by: vec![None; parts], reached: Vec::new(), is_closed: Vec::new(), arcs_scanned: 0 }
    }

    pub fn has_reached(&self, part: usize) -> bool {
        self.came_by[part].is_some()
    }

    /// Pushes up to `limit` from `source` to the nearest part with `spare` capacity, and returns that part and the amount.
    /// If there is none, `reached` is the source's side of a minimum cut. `merged` renames parts joined since.
    pub fn push(
        &mut self,
        source: usize,
        limit: f64,
        merged: impl Fn(usize) -> usize,
        spare: impl Fn(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let sink = self.search(source, merged, |part| spare(part) > SUPPORT)?;
        Some((sink, self.push_along(source, sink, limit.min(spare(sink)))))
    }

    /// Whether `amount` flows from `source` to the sinks. If not, `reached` is the source's side of a minimum cut.
    /// The capacities stay as they are.
    pub fn sends(&mut self, amount: f64, source: usize, is_sink: impl Fn(usize) -> bool) -> bool {
        let mut missing = amount;
        let mut changed = Vec::new();
        while missing > 0.0
            && let Some(sink) = self.search(source, |part| part, &is_sink)
        {
            changed.extend(self.path(source, sink).flat_map(|arc| [arc, arc ^ 1]).map(|arc| (arc, self.capacity[arc])));
            missing -= self.push_along(source, sink, 1.0);
        }
        for (arc, capacity) in changed.into_iter().rev() {
            self.capacity[arc] = capacity;
        }
        missing <= 0.0
    }

    /// Breadth-first search for the nearest sink.
    fn search(
        &mut self,
        source: usize,
        merged: impl Fn(usize) -> usize,
        is_sink: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        for part in self.reached.drain(..) {
            self.came_by[part] = None;
        }
        self.came_by[source] = Some((source, 0));
        self.reached.push(source);
        let mut next = 0;
        while let Some(&part) = self.reached.get(next) {
            if part != source && is_sink(part) {
                return Some(part);
            }
            next += 1;
            if part != source && self.is_closed.get(part) == Some(&true) {
                continue;
            }
            self.arcs_scanned += self.arcs[part].len();
            for &(other, arc) in &self.arcs[part] {
                let other = merged(other);
                if self.capacity[arc] > SUPPORT && self.came_by[other].is_none() {
                    self.came_by[other] = Some((part, arc));
                    self.reached.push(other);
                }
            }
        }
        None
    }

    /// The arcs by which the last search came to `sink`.
    fn path(&self, source: usize, sink: usize) -> impl Iterator<Item = usize> + '_ {
        let steps =
            std::iter::successors(self.came_by[sink], move |&(part, _)| self.came_by[part].filter(|_| part != source));
        steps.map(|(_, arc)| arc)
    }

    fn push_along(&mut self, source: usize, sink: usize, limit: f64) -> f64 {
        let mut capacity = std::mem::take(&mut self.capacity);
        let amount = self.path(source, sink).fold(limit, |amount, arc| amount.min(capacity[arc]));
        for arc in self.path(source, sink) {
            capacity[arc] -= amount;
            capacity[arc ^ 1] += amount;
        }
        self.capacity = capacity;
        amount
    }
}
