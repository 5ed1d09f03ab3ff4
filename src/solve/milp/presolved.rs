//! What gorg's presolve leaves of a problem, as an instance that a model can be made of.

use gorg_cuts::LinkState;
use gorg_cuts::engine::ProblemData;

use super::names::Names;
use crate::engine::presolve::{Depth, Presolved, Reduction, Steps, initial_states, presolve};
use crate::model::{Demand, Design, Instance, Link, Options, Result, Stop, StopTest};
use crate::solve::formulate::routing_problem;

pub(super) struct Reduced {
    /// Only the stops, links and demand. The rest is in `data`.
    pub instance: Instance,
    pub data: ProblemData,
    reduction: Reduction,
}

impl Reduced {
    /// `None` unless `options` ask for it, and also if presolve finds no design. The whole model then shows that.
    pub fn new(whole: &Instance, budget: f64, options: &Options, should_stop: StopTest<'_>) -> Result<Option<Self>> {
        if !options.presolve {
            return Ok(None);
        }
        let data = routing_problem(whole, budget, options)?;
        let Some(presolved) = presolve(&data, &initial_states(&data), Depth::Full, should_stop) else {
            return Ok(None);
        };
        let steps = Steps { confines: true, contracts: true, merges_chains: true };
        let Presolved { data, reduction } = presolved.shrunk(Depth::Full, steps, should_stop);
        Ok(Some(Self { instance: instance_of(&data), data, reduction }))
    }

    /// The design of the `whole` instance that has the links of the smaller one that are `chosen`.
    pub fn lift(&self, whole: &Instance, chosen: &[bool]) -> Design {
        Design::from_flags(whole, &self.reduction.lift(chosen))
    }

    /// A design of the smaller instance that is no worse.
    pub fn project(&self, whole: &Instance, design: &Design) -> Design {
        Design::from_flags(&self.instance, &self.reduction.project(&design.to_flags(whole)))
    }

    /// For each link, the name of its column. The way back of a link with two lengths, and a path of existing links, are
    /// no decisions of the user's.
    pub fn column_names(&self, whole: &Instance) -> Vec<String> {
        let names = Names::new(whole);
        let name = |link: usize| match self.reduction.kept.get(link).filter(|&&kept| kept < whole.links.len()) {
            Some(&kept) => format!("x_{}", names.link(kept)),
            None => format!("z_{}", link + 1),
        };
        (0..self.data.links.len()).map(name).collect()
    }

    /// One line for each candidate link of the `whole` instance that has no column, and may be built.
    pub fn legend(&self, whole: &Instance) -> Vec<String> {
        let (names, columns) = (Names::new(whole), self.column_names(whole));
        let line = |link: usize| match self.reduction.reduced_link(link) {
            Some(own) if self.reduction.kept[own] == link => None,
            Some(other) => Some(format!("x_{} = {}", names.link(link), columns[other])),
            None => (self.reduction.states[link] == LinkState::Built).then(|| format!("x_{} = 1", names.link(link))),
        };
        (0..whole.links.len()).filter(|&link| !whole.links[link].built).filter_map(line).collect()
    }
}

fn instance_of(data: &ProblemData) -> Instance {
    let stop = |stop: usize| Stop {
        pass_through: !data.is_closed(stop),
        ..Stop::new(data.ids.stop_id(stop).unwrap_or_default())
    };
    let links = data.links.iter().map(|&gorg_cuts::Link { from, to, length, cost, built, one_way, .. }| Link {
        from,
        to,
        cost,
        built,
        one_way,
        ..Link::of_length(length)
    });
    let pairs = data.pairs.iter().map(|pair| {
        let (from, to) = data.ordered(pair.from, pair.to);
        Demand { from, to, amount: pair.demand, forward: pair.demand, fallback: pair.fallback }
    });
    let mut instance = Instance::default();
    instance.stops = (0..data.stop_count).map(stop).collect();
    instance.links = links.collect();
    instance.is_directed = data.is_directed;
    instance.demand = pairs.collect();
    instance.demand.sort_by_key(|pair| (pair.from, pair.to));
    instance
}
