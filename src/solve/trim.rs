//! Takes out of a design what it can do without: each link or project whose absence makes no trip longer and breaks
//! no condition.
//!
//! A search has no reason to do so, since such a link changes no routing cost. Dropping it raises no objective, so
//! what has been proved of the design still holds. What cannot go at first cannot go later either, unless a rule kept it.

use gorg_cuts::engine::{Activities, Bundles, ProblemData, Rows};
use gorg_graph::{DetourPaths, Graph, RouteSearch, Ties};

use crate::engine::search::PrimalSolution;
use crate::model::{Control, Design, Instance, Options, StopTest};

/// Trims designs of `data`, which is the routing problem of the instance and the options at any budget.
pub(super) struct Trimmer<'a> {
    instance: &'a Instance,
    data: &'a ProblemData,
    connects_all: bool,
    control: &'a Control,
    bundles: Bundles,
    rows: Rows,
    /// All trims share one grace period.
    is_overdue: Box<dyn Fn() -> bool + Sync + 'a>,
}

/// What is known of the passengers' routes.
enum Travel<'a> {
    Exact(Box<Ties<'a>>),
    /// Per link, the passengers on one shortest route for each pair.
    Loads(Vec<f64>),
}

impl Travel<'_> {
    fn needs(&self, link: usize) -> bool {
        match self {
            Self::Exact(ties) => ties.is_needed(link),
            Self::Loads(loads) => loads[link] > 0.0,
        }
    }

    fn may_take(&self, link: usize) -> bool {
        if let Self::Exact(ties) = self { ties.is_tight(link) } else { self.needs(link) }
    }
}

impl<'a> Trimmer<'a> {
    /// From now on, the time that `control` allows after a stop runs.
    pub fn new(instance: &'a Instance, data: &'a ProblemData, options: &Options, control: &'a Control) -> Self {
        let bundles = Bundles::new(data);
        let rows = Rows::new(&data.rows, &bundles, data.links.len());
        let is_overdue = Box::new(control.grace_period());
        Self { instance, data, connects_all: options.connect_all, control, bundles, rows, is_overdue }
    }

    /// A feasible `design` without what it can do without, but with all links of `kept`.
    ///
    /// If the time is up first, what nobody takes still goes, but two equally short routes may both stay.
    pub fn trim(&self, design: &Design, kept: Option<&Design>) -> Design {
        let Self { instance, data, bundles, control, is_overdue, .. } = self;
        let mut flags = design.to_flags(instance);
        let kept = kept.map_or_else(|| vec![false; flags.len()], |kept| kept.to_flags(instance));
        let may_go = |&first: &usize| bundles.of(first).iter().all(|&link| !data.links[link].built && !kept[link]);
        let candidates: Vec<usize> = bundles.firsts().filter(|&first| flags[first]).filter(may_go).collect();
        if candidates.is_empty() {
            return design.clone();
        }
        let graph = data.subgraph(|link| flags[link]);
        if is_overdue() || self.trim_exactly(&graph, &mut flags, &candidates).is_none() {
            let mut loads = instance.loads_of(&Design::from_flags(instance, &flags));
            // A way back counts with its link, whose bundle it is in.
            loads.resize(flags.len(), 0.0);
            self.drop_links(&graph, &mut flags, &candidates, Travel::Loads(loads), &control.grace_period());
        }
        Design::from_flags(instance, &flags)
    }

    /// The same for a solution of the search, whose objective falls by the price of what goes.
    pub fn trim_solution(&self, found: PrimalSolution) -> PrimalSolution {
        let design = self.trim(&Design::from_flags(self.instance, &found.design), None).to_flags(self.instance);
        let saved = self.data.cost(&found.design) - self.data.cost(&design);
        PrimalSolution { design, objective: (found.objective - self.data.price * saved).max(0.0) }
    }

    /// `None` if stopped.
    fn trim_exactly(&self, graph: &Graph, design: &mut [bool], candidates: &[usize]) -> Option<()> {
        let Self { instance, bundles, control, is_overdue, .. } = self;
        let sets: Vec<&[usize]> = candidates.iter().map(|&first| bundles.of(first)).collect();
        let trips = instance.trips();
        let has_room = |bytes: usize| control.fits_cache(bytes as u64);
        let ties = Ties::new((graph, instance.order()), design.len(), &trips, &sets, &has_room, is_overdue)?;
        self.drop_links(graph, design, candidates, Travel::Exact(Box::new(ties)), is_overdue)
    }

    /// Drops those of `candidates` that can go: first what nobody may take, and the dearest first. `None` if stopped.
    fn drop_links(
        &self,
        graph: &Graph,
        design: &mut [bool],
        candidates: &[usize],
        mut travel: Travel<'_>,
        should_stop: StopTest<'_>,
    ) -> Option<()> {
        let bundles = &self.bundles;
        let is_open = |&first: &usize| design[first] && !bundles.of(first).iter().any(|&link| travel.needs(link));
        let mut open: Vec<usize> = candidates.iter().copied().filter(is_open).collect();
        if open.is_empty() {
            return Some(());
        }
        open.sort_by(|&a, &b| bundles.cost(b).total_cmp(&bundles.cost(a)));
        open.sort_by_cached_key(|&first| bundles.of(first).iter().any(|&link| travel.may_take(link)));
        let mut place = vec![None; design.len()];
        open.iter().enumerate().for_each(|(index, &first)| place[first] = Some(index));

        let mut activities = Activities::new(&self.rows, design);
        let mut paths = DetourPaths::new(graph, &self.data.detours, design, should_stop)?;
        let mut search = RouteSearch::new(graph);
        loop {
            let mut has_dropped = false;
            for first in std::mem::take(&mut open) {
                (!should_stop()).then_some(())?;
                if !design[first] {
                    continue;
                }
                let (firsts, keeps_rules) = self.drop_with_dependants(first, design, &mut activities, &place);
                let links: Vec<usize> = firsts.iter().flat_map(|&first| bundles.of(first)).copied().collect();
                let is_allowed = keeps_rules
                    && (!self.connects_all || links.iter().all(|&link| self.has_way_around(link, design, &mut search)))
                    && paths.hold_without(&links, design, should_stop);
                let can_go = match &mut travel {
                    Travel::Exact(ties) if is_allowed => ties.try_drop(&links, should_stop) == Some(true),
                    _ => is_allowed,
                };
                if can_go {
                    has_dropped = true;
                    continue;
                }
                for &first in &firsts {
                    bundles.set(design, first, true);
                    activities.flip(first, true);
                }
                open.extend((!keeps_rules || firsts.len() > 1).then_some(first));
            }
            if !has_dropped {
                return Some(());
            }
        }
    }

    /// Drops the bundle of `first`, and those with a `place` among the open ones that the rules let stay only with it.
    /// Returns the first links of all these, and whether the rules hold.
    fn drop_with_dependants(
        &self,
        first: usize,
        design: &mut [bool],
        activities: &mut Activities<'_>,
        place: &[Option<usize>],
    ) -> (Vec<usize>, bool) {
        let mut dropped = Vec::new();
        let mut next = Some(first);
        while let Some(link) = next {
            self.bundles.set(design, link, false);
            activities.flip(link, false);
            dropped.push(link);
            let Some(row) = dropped.iter().find_map(|&link| activities.broken_by(link, false)) else {
                return (dropped, true);
            };
            let helping = row.terms.iter().filter(|&&(link, a)| a > 0.0 && design[link] && place[link].is_some());
            next = helping.map(|&(link, _)| link).min_by_key(|&link| place[link]);
        }
        (dropped, false)
    }

    /// All stops stay connected exactly if the ends of each dropped link do, since a route can take the way around.
    fn has_way_around(&self, link: usize, design: &[bool], search: &mut RouteSearch<'_>) -> bool {
        let link = &self.data.links[link];
        let leads_back_too = self.data.is_directed && !link.one_way;
        search.leads(link.from, link.to, design) && (!leads_back_too || search.leads(link.to, link.from, design))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::trials::{Dice, with_demand};
    use crate::model::unmet_condition;
    use crate::solve::formulate::routing_problem;

    #[test]
    fn without_time_what_nobody_takes_still_goes() {
        for seed in 0..60 {
            let dice = &mut Dice::new(seed);
            let instance = with_demand("grid:6x6", |_, _| f64::from(dice.one_in(60)));
            let options = Options { connect_all: dice.one_in(2), ..Options::default() };
            let (data, control) =
                (routing_problem(&instance, f64::INFINITY, &options).unwrap(), Control::new(&options));
            let trimmer =
                Trimmer { is_overdue: Box::new(|| true), ..Trimmer::new(&instance, &data, &options, &control) };
            let all = Design::complete(&instance);
            let (design, loads) = (trimmer.trim(&all, None), instance.loads_of(&all));
            let is_feasible = |design: &Design| unmet_condition(&instance, design, f64::INFINITY, &options).is_none();
            assert!(is_feasible(&design) && design != all, "seed {seed}");
            assert_eq!(instance.routing_cost(&design), instance.least_routing_cost(), "seed {seed}");
            for empty in design.links().filter(|&link| loads[link] == 0.0) {
                assert!(
                    !is_feasible(&Design::with_links(&instance, design.links().filter(|&link| link != empty))),
                    "seed {seed}"
                );
            }
        }
    }
}
