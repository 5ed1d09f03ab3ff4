//! Solves again with each project forced in or out.

use std::time::Instant;

use tracing::info;

use super::formulate::primal_solution;
use super::job::Job;
use crate::engine::search::{Role, Start};
use crate::engine::threads::on_own_threads;
use crate::model::{
    Alternative, Control, Design, Error, Instance, Limit, Objective, Options, Proof, Result, Rule, Solution,
    unmet_condition,
};

/// For each project, the best design that decides on it the other way than `solution` does; the best of them first. An
/// instance without projects gets one for each candidate link, and a solution without a design gets none.
///
/// `options` must ask the same question as those of `solution`. Their time limit holds for all alternatives together.
///
/// ```
/// use gorg::{Budget, Instance, Options};
///
/// let mut town = Instance::builder();
/// town.built_link("Mill", "Market", 9.0).demand("Mill", "Market", 10.0);
/// town.link_with_cost("Mill", "Market", 2.0, 5.0).project("tunnel");
/// town.link_with_cost("Mill", "Market", 4.0, 3.0).project("bridge");
/// let (town, options) = (town.build()?, Options::default());
/// let solution = gorg::solve(&town, Budget::Amount(6.0), &options)?;
/// assert_eq!((solution.value(), gorg::alternatives(&town, &solution, &options)?[0].value), (20.0, 40.0));
/// # Ok::<(), gorg::Error>(())
/// ```
pub fn alternatives(instance: &Instance, solution: &Solution, options: &Options) -> Result<Vec<Alternative>> {
    options.check()?;
    let Some(design) = &solution.design else { return Ok(Vec::new()) };
    design.check_fits(instance)?;
    let asked = Solution::new(instance, Objective::RoutingCost, None, Proof::INFEASIBLE, options);
    let question = |of: &Solution| (of.objective, of.price, of.rules.clone(), of.conditions);
    if question(&asked) != question(solution) {
        return Err(Error::invalid("alternatives need the price, the rules and the conditions of their solution"));
    }
    let started = options.started.or(Some(Instant::now()));
    let options = &Options { started, start: None, audit: None, progress: None, ..options.clone() };
    let items = Some(instance.projects()).filter(|projects| !projects.is_empty()).unwrap_or_else(|| instance.items());
    info!("solving {} alternative(s)", items.len());
    let mut search = Search { instance, solution, options, control: Control::new(options), found: Vec::new() };
    on_own_threads(options.thread_count(), || {
        items.iter().enumerate().try_for_each(|(index, links)| search.add(design, links, items.len() - index))
    })?;
    let mut found = search.found;
    found.sort_by(|a, b| a.value.total_cmp(&b.value));
    Ok(found)
}

struct Search<'a> {
    instance: &'a Instance,
    solution: &'a Solution,
    options: &'a Options,
    control: Control,
    found: Vec<Alternative>,
}

impl Search<'_> {
    /// Solves for `links`, with an even share of the time for so many `searches`.
    fn add(&mut self, design: &Design, links: &[usize], searches: usize) -> Result<()> {
        let Self { instance, solution, .. } = *self;
        let (is_forced_in, budget) = (!design.contains(links[0]), solution.budget.unwrap_or(f64::INFINITY));
        let mut options = self.options.for_step(1.0 / searches as f64);
        options.rules.push(Rule::decision(links[0], is_forced_in));
        // What an earlier alternative has found often decides on this project too.
        let is_opposite =
            |other: &&Alternative| other.design.as_ref().is_some_and(|own| own.contains(links[0]) == is_forced_in);
        let known = self.found.iter().filter(is_opposite).min_by(|a, b| a.value.total_cmp(&b.value));
        let mut alternative = Alternative {
            links: links.to_vec(),
            is_forced_in,
            status: solution.status,
            design: known.and_then(|known| known.design.clone()),
            value: known.map_or(f64::INFINITY, |known| known.value),
            // One more rule lowers no optimum.
            lower_bound: solution.lower_bound,
        };
        let is_late = options.time_limit.is_some_and(|left| left <= options.kept_time);
        if let Some(limit) = self.control.limit_reached().or(is_late.then_some(Limit::Time)) {
            alternative.lower_bound = alternative.lower_bound.min(alternative.value);
            alternative.status =
                Proof::Stopped { bound: alternative.lower_bound, limit }.status(alternative.value, options.gap);
        } else {
            let others = design.links().filter(|link| !links.contains(link));
            let turned = Design::with_links(instance, others.chain(links.iter().copied().filter(|_| is_forced_in)));
            let starts = alternative.design.iter().chain([&turned]);
            let feasible = starts.filter(|start| unmet_condition(instance, start, budget, &options).is_none());
            let best = feasible
                .map(|start| primal_solution(instance, start, &options))
                .min_by(|a, b| a.objective.total_cmp(&b.objective));
            let start =
                Start { best, hints: vec![turned.to_flags(instance)], bound: solution.lower_bound, ..Start::default() };
            let control = self.control.for_step(&options);
            let job = Job { role: Role::Auxiliary, start, ..Job::new(instance, budget, &options, &control) };
            let own = job.run_on_this_thread()?.solution;
            alternative = Alternative {
                value: own.value(),
                status: own.status,
                lower_bound: own.lower_bound,
                design: own.design,
                ..alternative
            };
        }
        self.found.push(alternative);
        Ok(())
    }
}
